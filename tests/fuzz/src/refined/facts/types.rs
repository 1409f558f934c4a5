//! Refined aliases, the invariants of records and variants, and the fields of other data.

use crate::refined::rule::Kind::{Array, Bool, Int, List};
use crate::refined::rule::{Rule, bounded, branch, exact, rule};

const NAT: &str = "type #Nat = (#n: int | «#n >= 0»);";
const STEP: &str = "type #Nat = (#n: int | «#n >= 0»); type #Step = (#x: #Nat) -> (#y: #Nat | «#y > #x»); \
    let #up: #Step = \\#v -> «#v + 1»;";
const SPAN: &str = "type #Span = { #from: int, #to: (#t: int | «#t >= #from») };";
const CURSOR: &str = "type #Cursor 'a = { #items: Array 'a, #at: (#i: int | «0 <= #i && #i < Array.length #items») }; \
    let #read #c = #c.#items.[#c.#at]; \
    let #next #c = { ..#c, #at = if «#c.#at + 1 < Array.length #c.#items» then #c.#at + 1 else 0 };";
const GRID: &str = "type #Nat = (#n: int | #n >= 0); \
    type #Grid = { #rows: #Nat, #width: #Nat, #cells: (#c: Array int | «Array.length #c == #rows * #width») }; \
    let #cell (#g: #Grid) -> (#y: int) -> (#x: int) -> int = \
    if «0 <= #y && #y < #g.#rows» && «0 <= #x && #x < #g.#width» then #g.#cells.[#y * #g.#width + #x] else 0;";
const NEVER: &str = "type #Never = { #k: (#n: int | false) };";

pub const ALIASES: &[Rule<'_>] = &[
    bounded(Int, "{ let #v: #Nat = $i; #v }", "? >= 0").needing("$i >= 0").after(NAT),
    bounded(Int, "{ let #v: (#s: #Nat | «#s < 5») = $i % 5; #v }", "0 <= ? && ? < 5").after(NAT),
    bounded(Int, "{ let #top = $i; type #Below = (#n: int | «#n <= #top»); let #v: #Below = «min #top $j»; #v }", "? <= $i"),
    bounded(Int, "#digit $i", "0 <= ? && ? < 10").after("type #Digit = (#n: int | «0 <= #n && #n < #base»); \
        let #digit (#x: int) -> #Digit = #x % #base; let #base = 10;"),
    bounded(Int, "#up (#up $i)", "? >= $i + 2").needing("$i >= 0").after(STEP),
    bounded(Int, "{ let #p: (#Step, #Nat) = (#up, 1); fst #p (snd #p) }", "? > 1").after(STEP),
    bounded(Int, "{ let #o: Option #Nat = if «$$i >= 0» then Some with $i else None; \
        match #o { Some with #v => #v, None => 0 } }", "? >= 0").after(NAT),
    bounded(Int, "{ let #r: Result #Nat (#e: int | «#e < 0») = if «$$i >= 0» then Ok with $i else Err with $i; \
        match #r { Ok with #v => #v, Err with #v => -1 - #v } }", "? >= 0").after(NAT),
    bounded(Int, "{ let (#lo, #hi): ((#l: int), (#h: int | «#h >= #l»)) = (min $i $j, max $i $j); #hi - #lo }", "? >= 0"),
    exact(Int, "{ let #p: (#s: (int, int) | «fst #s + snd #s == $$i») = ($i // 2, $i - $i // 2); fst #p + snd #p }", "$i"),
    bounded(List, "{ let #v: #Full int = $xs; #v }", "? > 0").needing("$xs > 0")
        .after("type #Full 'a = (#xs: ['a] | «List.length #xs > 0»);"),
];

pub const DATA: &[Rule<'_>] = &[
    exact(Int, "({ #from = $i, #to = $j }).#to", "$j").needing("$j >= $i").after(SPAN),
    bounded(Int, "match [{ #from = $i, #to = $j }] { #s :: _ => #s.#to - #s.#from, [] => 0 }", "? >= 0").needing("$j >= $i").after(SPAN),
    bounded(Bool, "{ let #s = (\\#v -> #v) { #from = 0, #to = $n }; #s.#to >= #s.#from }", "?").needing("$n >= 0").after(SPAN),
    bounded(Int, "{ let #s = (Array.make 1 { #from = $k, #to = 4 }).[0]; \
        let { #from, #to } = { ..#s, #to = «#s.#to + abs $n» }; #to - #from }", "? >= 0").after(SPAN),
    bounded(Int, "{ let #w = (\\#v -> #v) { #span = { #from = 0, #to = 3 }, #focus = 1 }; \
        let #moved = { ..#w, #span.#to = «#w.#span.#to + 1», #focus = «#w.#focus + 1» }; #moved.#span.#to - #moved.#focus }", "? >= 0")
        .after("type #Span = { #from: int, #to: (#t: int | #t >= #from) }; \
            type #Window = { #span: #Span, #focus: (#f: int | «#span.#from <= #f && #f <= #span.#to») };"),
    rule(Int, "#read (#next (#next { #items = $a, #at = $i }))").needing("0 <= $i && $i < $a").after(CURSOR),
    bounded(Array, "(List.fold (\\#s _ -> #next #s) { #items = $a, #at = 0 } $xs).#items", "? > 0").needing("$a > 0").after(CURSOR),
    rule(Int, "#cell { #rows = 2, #width = $n, #cells = Array.make («2 * $n + 0») 1 } $i $j").needing("$n >= 0").after(GRID),
    bounded(Int, "match (\\#v -> #v) (if $b then #Dot else #Circle with $i) { #Dot => 1, #Circle with #v => #v }", "? > 0")
        .needing("$i > 0").after("type #Shape = #Dot | #Circle with (#r: int | «#r > 0»);"),
    bounded(Int, "((\\#v -> #v) { #run = \\#v -> «#v + 1» }).#run $i", "? > $i").needing("$i >= 0")
        .after("type #Counter = { #run: (#x: int | «#x >= 0») -> (#y: int | «#y > #x») };"),
    bounded(Int, "{ let #s: #Small = #one; #s.#size }", "? <= 3").after("class #Has 'a { #one: 'a; } \
        type #Small = { #size: (#n: int | «#n <= #most») }; let #most = «3 + 0»; \
        instance #Has #Small { let #one = { #size = «3 + 0» }; }"),
    exact(Int, "#options.#depth + List.length #options.#names", "$k + 1")
        .after("type #Options = { #depth: int, #names: [string] }; let #options = { #depth = $k, #names = [\"a\"] };"),
    exact(Int, "#options.#depth", "$k").after("type #Options = { #depth: int }; \
        let #options: (#o: #Options | «#o.#depth == $k») = { #depth = $k };"),
    branch("(if $b then { #x = $t } else { #x = $u }).#x", "$b").after("type #One 'a = { #x: 'a };"),
    branch("match (if $b then Some with $t else None) { Some with #x => #x, None => $u }", "$b"),
    branch("match (if $b then Ok with $t else Err with $u) { Ok with #x | Err with #x => #x }", "$b"),
];

pub const FALLACIES: &[Rule<'_>] = &[
    rule(Int, "({ #from = $i, #to = $j }).#to").after(SPAN),
    rule(Int, "{ let #s = { #from = 0, #to = 1 }; ({ ..#s, #from = $i }).#to }").after(SPAN),
    rule(Int, "#read { ..(#next { #items = Array.make 2 0, #at = 0 }), #items = $a }").after(CURSOR),
    rule(Int, "(\\#f -> #f $i) #up").after(STEP),
    rule(Int, "{ let #p: (#Step, #Nat) = (#up, 1); (\\(#f, _) -> #f $i) #p }").after(STEP),
    rule(Int, "{ let (#f, _): (#Step, ['#t]) = (#up, []); #f $i }").after(STEP),
    rule(Int, "match [{ #run = \\#v -> #v }] { { #run } :: _ => #run $i, [] => 0 }")
        .after("type #Counter = { #run: (#x: int | #x >= 0) -> int };"),
    bounded(Int, "{ let #o: Option #Nat = (\\#v -> Some with #v) $i; match #o { Some with #v => #v, None => 0 } }", "? >= 0").after(NAT),
    bounded(Int, "{ let #o: Option #Never = None; let #look #x = match #o { Some with #v => #v.#k, None => #x + 0 }; #look $i }", "? >= 0").after(NEVER),
    bounded(Int, "{ let #all: [#Never] = List.drop 1 []; List.map (\\#v -> #v.#k) #all; $i }", "? >= 0").after(NEVER),
    exact(Int, "match (if $b then Some with $i else Some with $j) { Some with #x => #x, None => 0 }", "$i"),
    exact(Int, "match ($i, $j) { (#x, 0) | (_, #x) => #x }", "$i"),
];
