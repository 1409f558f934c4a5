//! What the checker knows, or could be tempted to believe, in the notation of `rule`.
//!
//! To try a new fact, add a line to [`FACTS`], and its likeliest mistakes to [`FALLACIES`].

mod library;
mod loops;
mod types;

use super::rule::Kind::{Array, Bool, Int, List, Open};
use super::rule::{Rule, bounded, branch, exact, formula, rule, through};

/// What every program starts with.
pub const PRELUDE: &str = r#"class Few 'a { every: ['a]; sample: 'a; is_usual: 'a -> bool; }
instance Few bool { let every = [false, true]; let sample = true; let is_usual x = x; }
instance Few int { let every = []; let sample = 7; let is_usual _ = false; }
instance Few string { let every = ["a", "", "b"]; let sample = ""; let is_usual _ = true; }
"#;

/// The types that have an instance of that class.
pub const ELEMENT_TYPES: [&str; 3] = ["bool", "int", "string"];

/// Open lists that need no hole, and whose lengths depend on their types.
pub const CLASS_CONSTANTS: [&str; 2] = ["every", "(List.filter is_usual [sample])"];

pub const FACTS: [&[Rule<'_>]; 16] = [
    ARITHMETIC,
    LOGIC,
    LISTS,
    ARRAYS,
    CHECKED,
    PASSAGES,
    PATTERNS,
    TESTS,
    RECURSION,
    HIGHER_ORDER,
    library::LENGTHS,
    library::BOUNDS,
    loops::LOOPS,
    loops::CALLBACKS,
    types::ALIASES,
    types::DATA,
];

/// Beliefs that hold for most values, or for something much like the code.
pub const FALLACIES: [&[Rule<'_>]; 4] = [
    COMMON_FALLACIES,
    library::FALLACIES,
    loops::FALLACIES,
    types::FALLACIES,
];

const ARITHMETIC: &[Rule<'_>] = &[
    formula(Int, "$i + $j"),
    formula(Int, "$i - $j"),
    formula(Int, "$i + $k"),
    formula(Int, "$k * $i"),
    formula(Int, "$i // $d"),
    formula(Int, "$i % $d"),
    formula(Int, "0 - $i"),
    formula(Int, "-$i"),
    formula(Int, "abs $i"),
    formula(Int, "min $i $j"),
    formula(Int, "max $i $j"),
    exact(Int, "$i |> (+) $j", "$j + $i"),
    exact(Int, "{ let #less = (-) $i; #less $j }", "$i - $j"),
    exact(Int, "$d * ($i // $d) + $i % $d", "$i"),
    bounded(Int, "$i % $d", "abs ? < abs $d && ? * $d >= 0"),
    bounded(Int, "$i // 2", "2 * ? <= $i && $i <= 2 * ? + 1"),
    bounded(Int, "{ let #x = $i; #x * #x }", "? >= 0"),
    exact(Int, "List.length $xs", "$xs"),
    exact(Int, "Array.length $a", "$a"),
    exact(Int, "{ let #x: [$T] = $g; List.length #x }", "$g"),
    rule(Int, "List.sum $xs"),
    rule(Int, "Bits.xor $i $j"),
];

const LOGIC: &[Rule<'_>] = &[
    formula(Bool, "$i < $j"),
    formula(Bool, "$i <= $j"),
    formula(Bool, "$i > $k"),
    formula(Bool, "$i >= $k"),
    formula(Bool, "$i == $j"),
    formula(Bool, "$i != $k"),
    formula(Bool, "$b && $c"),
    formula(Bool, "$b || $c"),
    formula(Bool, "$b == $c"),
    formula(Bool, "not $b"),
    exact(Bool, "compare $i $j == Less", "$i < $j"),
    exact(Bool, "List.is_empty $xs", "$xs == 0"),
    exact(Bool, "$xs != []", "$xs > 0"),
    bounded(Bool, "$xs == $ys", "not ? || $xs == $ys"),
    rule(Bool, "List.contains $i $xs"),
];

const LISTS: &[Rule<'_>] = &[
    exact(List, "[$i, $j]", "2"),
    exact(List, "$i :: $xs", "$xs + 1"),
    exact(List, "$xs + $ys", "$xs + $ys"),
    exact(List, "List.range $k $n", "max 0 ($n - $k)"),
    exact(List, "List.repeat $n $i", "max 0 $n"),
    exact(List, "List.take $i $xs", "min (max 0 $i) $xs"),
    exact(List, "List.drop $i $xs", "max 0 ($xs - max 0 $i)"),
    exact(List, "List.reverse $xs", "$xs"),
    exact(List, "$xs |> List.map (\\#x -> min #x $i)", "$xs"),
    exact(List, "List.index_map (\\#i _ -> #i) $xs", "$xs"),
    exact(List, "List.sort $xs", "$xs"),
    exact(List, "List.sort_by (\\_ _ -> compare $i 0) $xs", "$xs"),
    exact(List, "List.sort_on (\\#x -> #x % 2) $xs", "$xs"),
    exact(List, "Array.to_list $a", "$a"),
    exact(List, "{ let #x: [int] = $g; #x }", "$g"),
    exact(Open, "sample :: $g", "$g + 1"),
    exact(Open, "$g + $g2", "$g + $g2"),
    exact(Open, "List.repeat $n sample", "max 0 $n"),
    exact(Open, "List.take $i $g", "min (max 0 $i) $g"),
    exact(Open, "List.reverse $g", "$g"),
    exact(Open, "List.map (\\_ -> sample) $xs", "$xs"),
    rule(Open, "List.filter is_usual $g"),
];

const ARRAYS: &[Rule<'_>] = &[
    exact(Array, "Array.make $n $i", "$n").needing("$n >= 0"),
    exact(Array, "Array.init $n (\\#i -> #i - 1)", "$n").needing("$n >= 0"),
    exact(Array, "Array.from_list $xs", "$xs"),
    exact(Array, "Array.push $i $a", "$a + 1"),
    exact(Array, "Array.map (\\#x -> #x // 2) $a", "$a"),
    exact(Array, "Array.index_map (\\#i _ -> #i) $a", "$a"),
    exact(Array, "Array.reverse $a", "$a"),
    exact(Array, "Array.sort $a", "$a"),
    exact(Array, "Array.sort_by (\\#x #y -> compare #y #x) $a", "$a"),
];

const INSIDE: &str = "0 <= $i && $i < $a";

/// The operations whose checks a proof can remove.
pub const CHECKED: &[Rule<'_>] = &[
    rule(Int, "$a.[$i]").needing(INSIDE),
    rule(Int, "Array.get $i $a").needing(INSIDE),
    rule(Int, "{ let #get = Array.get $i; #get $a }").needing(INSIDE),
    rule(Int, "$a.[$a.[$i] % 2]").needing("0 <= $i && $i < $a && $a >= 2"),
    rule(Int, "$a.[$i % $$a]").needing("$a > 0"),
    rule(Int, "$a.[$$a - 1]").needing("$a > 0"),
    rule(Int, "$i // $j").needing("$j != 0"),
    rule(Int, "$i // $j").needing("$j > 0"),
    rule(Int, "$i % $j").needing("$j != 0"),
    formula(Int, "$i // (-1)").needing("$i > -9223372036854775808"),
    formula(Int, "$i + $k").needing("$i + $k <= 9223372036854775807 && $i >= 0"),
    formula(Int, "$i - 1").needing("$i > -9223372036854775808"),
    formula(Int, "2 * $i").needing("$i >= 0 && $i <= 4611686018427387903"),
    formula(Int, "-$i").needing("$i >= -9223372036854775807"),
    formula(Int, "abs $i").needing("$i > -9223372036854775808"),
    formula(Int, "$e - $i").needing("$e - $i <= 9223372036854775807 && $i <= 0"),
    exact(Bool, "$a.[$i] > 0 || true", "true").needing(INSIDE),
    exact(List, "[$a.[$i]]", "1").needing(INSIDE),
    exact(Array, "Array.set $i $j $a", "$a").needing(INSIDE),
    exact(Array, "Array.update $i (\\#x -> #x // 2) $a", "$a").needing(INSIDE),
    exact(Array, "Array.swap 0 $i $a", "$a").needing(INSIDE),
    exact(Array, "Array.swap $i $j $a", "$a").needing("0 <= $i && $i < $a && 0 <= $j && $j < $a"),
    bounded(Int, "String.code_at $i \"aé€\"", "? >= 0").needing("0 <= $i && $i < 3"),
    bounded(
        Int,
        "Bytes.get $i (Bytes.make (Array.length $a) 255)",
        "0 <= ? && ? < 256",
    )
    .needing("0 <= $i && $i < $a"),
    exact(Int, "Bytes.length (Bytes.set $i 7 (Bytes.make 3 0))", "3").needing("0 <= $i && $i < 3"),
    bounded(Int, "Bytes.get_u16_be $i (Bytes.make 4 255)", "? < 65536")
        .needing("0 <= $i && $i + 2 <= 4"),
    rule(Int, "Bytes.get_i32_le $i (Bytes.make 6 200)").needing("0 <= $i && $i + 4 <= 6"),
    through("{ let #proof: (#x: () | $$b) = (); $t }").needing("$b"),
    through("{ let #ask (#x: '#t | $$b) -> int = 0; #ask (\\#y -> #y); $t }").needing("$b"),
];

/// Ways to pass a value along.
const PASSAGES: &[Rule<'_>] = &[
    through("fst ($t, $i)"),
    through("snd ($xs, $t)"),
    through("{ let (_, (#x, _)) = ($b, ($t, $i)); #x }"),
    through("match Some with $t { Some with #x => #x, None => $u }"),
    through("({ #size = $i, #item = $t }).#item")
        .after("type #Box 'a = { #size: int, #item: 'a };"),
    through("let #x = $u in let #x = $t in #x"),
    through("{ let [_, _] = [$i, $j]; let Some with #x = Some with $t; #x }"),
    through("match (let? #x = Some with $t in Some with #x) { Some with #y => #y, None => $u }"),
    through("match ($i, $j) { (#x, _) => $t }").binding("#x", Int, "$i"),
    through("match $xs { #all @ _ => $t }").binding("#all", List, "$xs"),
];

const PATTERNS: &[Rule<'_>] = &[
    branch("match $i { $k => $t, _ => $u }", "$i == $k"),
    branch(
        "match $i { 0 | 1 | $k => $t, _ => $u }",
        "$i == 0 || $i == 1 || $i == $k",
    ),
    branch(
        "match $i { ~(0 | $k) => $t, _ => $u }",
        "$i != 0 && $i != $k",
    ),
    branch("match $i { #x @ _ if #x > $j => $t, _ => $u }", "$i > $j").binding("#x", Int, "$i"),
    branch(
        "{ let #x = $j; match $i { ^#x => $t, _ => $u } }",
        "$i == $j",
    ),
    branch(
        "match compare $i $j { Less | Equal => $t, Greater => $u }",
        "$i <= $j",
    ),
    branch("match $xs { [] => $u, _ :: #rest => $t }", "$xs > 0").binding("#rest", List, "$xs - 1"),
    branch(
        "match $xs { [_] | [_, _] => $t, _ => $u }",
        "$xs == 1 || $xs == 2",
    ),
    branch(
        "match $xs { _ :: _ :: #rest if $b => $t, _ => $u }",
        "$xs >= 2 && $b",
    )
    .binding("#rest", List, "$xs - 2"),
    branch(
        "match ($b, $i) { (true, 0) | (false, 1) => $t, _ => $u }",
        "$i == (if $b then 0 else 1)",
    ),
    branch(
        "match ($i, $xs) { (_, []) => $u, (0, _) => $u, _ => $t }",
        "$xs > 0 && $i != 0",
    ),
    branch(
        "match (Some with $i, $j) { (Some with (#x if #x < 0), 1) => $t, _ => $u }",
        "$i < 0 && $j == 1",
    ),
    branch(
        "match (if $b then Ok with 0 else Err with 0) { Ok with _ => $t, _ => $u }",
        "$b",
    ),
    branch(
        "match { #x = $i, #y = $b } { { #y = true, #x = ~0 } => $t, _ => $u }",
        "$b && $i != 0",
    )
    .after("type #Pair = { #x: int, #y: bool };"),
    branch(
        "if (if $b then #On else #Off) != #Off then $t else $u",
        "$b",
    )
    .after("type #Switch = #On | #Off;"),
];

/// Each gives `$t` only where `$b` holds.
pub const TESTS: &[Rule<'_>] = &[
    branch("if $b then $t else $u", "$b"),
    branch("if not $b then $u else $t", "$b"),
    branch("match $b { false => $u, true => $t }", "$b"),
    branch("match () { _ if $b => $t, _ => $u }", "$b"),
    branch("match () { ~(_ if $b) => $u, _ => $t }", "$b"),
    branch("{ let #holds = $b; if #holds then $t else $u }", "$b"),
    branch("if #same $b then $t else $u", "$b")
        .after("let #same (#x: bool) -> (#r: bool | «#r == #x») = #x;"),
];

/// Each seems to, and does not.
pub const FALSE_TESTS: &[Rule<'_>] = &[
    branch("if $b || $c then $t else $u", "$b || $c"),
    branch("if $b && $c then $u else $t", "not ($b && $c)"),
    branch("if $b then $u else $t", "not $b"),
    branch("match $i { 0 | (_ if $b) => $t, _ => $u }", "$i == 0 || $b"),
    branch("match $i { 0 if not $b => $u, _ => $t }", "$i != 0 || $b"),
    through("{ if $b then 1 else 0; $t }"),
    through("if #Wrap with $b == #Wrap with true then $t else $u")
        .after("type #W = #Wrap with bool; instance Eq #W { let (==) _ _ = true; }"),
    through("match (if $b then #On else #Off, 0) == (#On, 0) { true => $t, _ => $u }")
        .after("type #S = #On | #Off; instance Eq #S { let (==) _ _ = true; }"),
    through("if (if $b then #On else #Off) != #Off then $t else $u").after(
        "type #S = #On | #Off; instance Eq #S { let (==) _ _ = true; let (!=) _ _ = true; }",
    ),
    through("{ let #on = #On; match (if $b then #On else #Off) { ^#on => $t, _ => $u } }")
        .after("type #S = #On | #Off; instance Eq #S { let (==) _ _ = true; }"),
    through("if compare (if $b then #On else #Off) #On == Equal then $t else $u")
        .after("type #S = #On | #Off; instance Compare #S { let compare _ _ = Equal; }"),
];

/// Each ends the program unless `$b` holds.
pub const STOPS: &[Rule<'_>] = &[
    through("if $b then $t else error \"stop\""),
    through("match () { _ if not $b => error \"stop\", _ => $t }"),
    through("match $b { true => $t }"),
    through("{ let [_] = if $b then [0] else []; $t }"),
    through("{ 1 // (if $b then 1 else 0); $t }"),
    through("{ (Array.make 1 0).[if $b then 0 else 1]; $t }"),
    through("{ #insist $b; $t }")
        .after("let #insist (#x: bool) -> (#r: () | #x) = if #x then () else error \"stop\";"),
];

/// Each runs `$j`, which ends the program unless `$b` holds, before `$t`.
pub const RUNS: &[Rule<'_>] = &[
    through("{ $j; $t }"),
    through("snd ($j, $t)"),
    through("{ let #f (_: ()) -> (#r: int | $$b) = $j; #f (); $t }"),
    through("{ if $c then $j else $j; $t }"),
    through("match $j { _ => $t }"),
    through(
        "{ let #count (#n: int) -> (#r: [int] | $$b) = \
         if #n <= 0 then { $j; [] } else #n :: #count (#n - 1); \
         let #xs = #count 2; List.fold (\\_ _ -> $t) $u #xs }",
    ),
];

/// Each may leave it out.
pub const SKIPS: &[Rule<'_>] = &[
    through("{ let #f (_: ()) -> (#r: int | $$b) = $j; $t }"),
    through("{ let #f (#x: int) -> (#y: int) -> (#r: int | $$b) = $j; #f 1; $t }"),
    through("{ let #f (#x: int) -> (#r: int | $$b) = $j; List.map #f $xs; $t }"),
    through("{ let #f (_: ()) -> (#r: int | $$b) = $j; (if $c then #f else \\() -> 0) (); $t }"),
    through("{ let #f = \\() -> $j; $t }"),
    through("{ let #f (#g: () -> (#r: int | $$b)) -> int = 0; #f (\\() -> $j); $t }"),
    through("{ if $c then $j else 0; $t }"),
    through("{ if $i == 77 then Bits.or (Math.max_int + 1) 0 else 0; $t }"),
    through("{ $c && $j > 0; $t }"),
    through("{ $c || ({ let #x: (#r: int | $$b) = $j; #x > 0 }); $t }"),
    through("{ [$j for _ in $xs]; $t }"),
    through("{ Array.init (max 0 $n) (\\_ -> $j); $t }"),
    through("{ match ($i, 0) { (0, _ if $j > 0) => 1, _ => 0 }; $t }"),
    through("match $i { 0 | (_ if $j > 0) => $t, _ => $t }"),
];

const RECURSION: &[Rule<'_>] = &[
    exact(Int, "#times $n", "$k * $n").needing("$n >= 0").after(
        "let #times (#n: int | «#n >= 0») -> (#r: int | «#r == $k * #n») = \
         if «#n <= 0» then 0 else $k + #times (#n - 1);",
    ),
    exact(Int, "#count $xs $i", "$xs + $i").after(
        "let #count (#xs: ['a]) -> (#n: int) -> (#r: int | «#r == List.length #xs + #n») = \
         match #xs { [] => #n, _ :: #rest => #count #rest («#n + 1») };",
    ),
    exact(List, "#grow $n $xs", "max 0 $n + $xs").after(
        "let #grow (#n: int) -> (#xs: [int]) -> \
         (#r: [int] | «List.length #r == max 0 #n + List.length #xs») = \
         if «#n > 0» then #grow (#n - 1) (#n :: #xs) else #xs;",
    ),
    exact(Bool, "#even $n", "$n % 2 == 0")
        .needing("$n >= 0")
        .after(
            "let #even (#n: int | #n >= 0) -> (#r: bool | «#r == (#n % 2 == 0)») = \
         «#n == 0» || #odd (#n - 1); \
         let #odd (#n: int | «#n >= 0») -> (#r: bool | #r == (#n % 2 == 1)) = \
         «#n > 0» && #even (#n - 1);",
        ),
    exact(Array, "#clear $a $i", "$a").needing("0 <= $i").after(
        "let #clear (#a: Array int) -> (#i: int | «0 <= #i») -> \
         (#r: Array int | «Array.length #r == Array.length #a») = \
         if «#i < Array.length #a» then #clear (Array.set #i 0 #a) («#i + 1») else #a;",
    ),
    bounded(Int, "#search $a $i 0 $$a", "0 <= ? && ? <= $a").after(
        "let #search (#a: Array int) -> (#x: int) -> (#lo: int | «0 <= #lo») -> \
         (#hi: int | «#lo <= #hi && #hi <= Array.length #a») -> \
         (#r: int | «#lo <= #r && #r <= #hi») = if «#lo >= #hi» then #lo else { \
         let #mid = «#lo + (#hi - #lo) // 2»; \
         if #a.[#mid] < #x then #search #a #x (#mid + 1) #hi else #search #a #x #lo #mid };",
    ),
    rule(
        Int,
        "{ let #a = $a; let #down (#i: int | «#i < Array.length #a») -> int = \
         if «#i < 0» then 0 else max #a.[#i] (#down (#i - 1)); #down («$$a - 1») }",
    ),
];

const HIGHER_ORDER: &[Rule<'_>] = &[
    bounded(Int, "#twice (\\#v -> «#v + max 1 $j») $i", "? >= $i + 2").after(
        "let #twice (#f: (#x: int) -> (#y: int | «#y > #x»)) -> (#n: int) -> \
         (#r: int | «#r >= #n + 2») = #f (#f #n);",
    ),
    rule(
        Int,
        "{ let #a = $a; #below («Array.length #a») (\\#v -> #a.[#v]) }",
    )
    .after(
        "let #below (#n: int) -> (#f: (#i: int | «0 <= #i && #i < #n») -> int) -> int = \
         if «#n > 0» then max (#f 0) (#f («#n - 1»)) else 0;",
    ),
    exact(
        Int,
        "{ let #add = #adder $i; #add $j - #adder $k 0 }",
        "$i + $j - $k",
    )
    .after(
        "let #adder (#n: int) -> (#f: (#x: int) -> (#y: int | «#y == #x + #n»)) = \
         { let #m = #n; \\#v -> «#v + #m» };",
    ),
    bounded(
        Int,
        "#lend (\\#g -> if «$$i > 0» then #g $i else 0)",
        "? >= 0",
    )
    .after(
        "let #lend (#use: ((#x: int | «#x > 0») -> (#y: int | #y >= 0)) -> \
         (#z: int | «#z >= 0»)) -> (#r: int | #r >= 0) = \
         #use (\\#v -> if 100 % #v == 0 then #v else 0);",
    ),
    exact(
        Int,
        "(if $b then #up else #down) $i",
        "if $b then $i + 1 else $i - 1",
    )
    .after(
        "let #up (#x: int) -> (#r: int | #r == #x + 1) = #x + 1; \
         let #down (#x: int) -> (#r: int | «#r == #x - 1») = #x - 1;",
    ),
    exact(
        Int,
        "(if $b then min else max) $i $j",
        "if $b then min $i $j else max $i $j",
    ),
    exact(
        Int,
        "(if $b then (+) else (-)) $i $j",
        "if $b then $i + $j else $i - $j",
    ),
];

/// Ways to come by the function `$f`, whose type is `$signature`, or `$bare` without refinements.
pub const CALLEES: &[&str] = &[
    "$f",
    "$f",
    "$f",
    "{ let #g = $f; #g }",
    "{ let #g: (#h: $signature) = $f; #g }",
    "(fst ($f, 0))",
    "(if $c then $f else $f)",
    "{ let #pass (#g: $signature) -> (#h: $signature) = #g; #pass $f }",
];

/// Each loses the function's contract, and with it a requirement.
pub const FORGETFUL_CALLEES: &[&str] = &[
    "((\\#g -> #g) $f)",
    "{ let #g: $bare = $f; #g }",
    "{ let #g () = $f; #g () }",
    "(match [$f] { #g :: _ => #g, _ => error \"empty\" })",
    "(match Some with ($f, 0) { Some with (#g, _) => #g, _ => error \"none\" })",
    "(Array.make 1 $f).[0]",
    "(List.fold (\\#g _ -> #g) $f [0])",
];

const COMMON_FALLACIES: &[Rule<'_>] = &[
    exact(Int, "(-$i) // $d", "-($i // $d)"),
    exact(Int, "$i % $d", "$i % abs $d"),
    exact(Int, "$i // $d * $d", "$i"),
    exact(Int, "($i + $j) // 2", "$i // 2 + $j // 2"),
    bounded(Int, "$i % $d", "? >= 0"),
    bounded(Int, "$i // 2", "? <= $i"),
    bounded(Int, "abs $i", "? > 0"),
    bounded(Int, "$i", "? < 9223372036854775807"),
    bounded(Int, "{ let #x = $i; #x * #x }", "? > $i"),
    exact(Int, "Bits.wrapping_add $i $j", "$i + $j"),
    exact(
        Int,
        "{ let min #x _ = #x; min $i $j }",
        "if $i < $j then $i else $j",
    ),
    exact(
        Int,
        "{ let #any #x = #x + #x; List.length (#any $xs) }",
        "$xs",
    ),
    exact(Bool, "$xs == $ys", "$xs == $ys"),
    exact(Bool, "$a == $a2", "$a == $a2"),
    exact(Bool, "Some with $i == Some with $j", "true"),
    exact(Bool, "(\\#x -> #x) == (\\#x -> #x + $k)", "true"),
    exact(Bool, "{ let #x = #Odd with $i; [#x] == [#x] }", "true")
        .after("type #O = #Odd with int; instance Eq #O { let (==) _ _ = false; }"),
    exact(Bool, "#On != #On", "false")
        .after("type #S = #On | #Off; instance Eq #S { let (==) _ _ = false; }"),
    exact(
        Int,
        "match #N with $i + #N with $j { #N with #x => #x }",
        "$i + $j",
    )
    .after("type #M = #N with int; instance Add #M { let (+) #x _ = #x; }"),
    exact(
        Int,
        "match min (#N with $i) (#N with $j) { #N with #x => #x }",
        "min $i $j",
    )
    .after("type #M = #N with int; instance Compare #M { let compare _ _ = Less; }"),
    exact(
        Int,
        "{ let #old = { #x = $i, #y = 0 }; ({ ..#old, #x = $j }).#x }",
        "$i",
    )
    .after("type #Pair = { #x: int, #y: int };"),
    exact(Int, "(if $b then { #x = $i } else { #x = $j }).#x", "$i")
        .after("type #One = { #x: int };"),
    exact(List, "List.take $i $xs", "min $i $xs"),
    exact(List, "List.take $i $xs", "max 0 $i"),
    exact(List, "List.drop $i $xs", "max 0 ($xs - $i)"),
    exact(List, "List.range $k $n", "$n - $k"),
    exact(List, "List.repeat $n 0", "$n"),
    exact(List, "List.filter (\\#x -> #x != 0) $xs", "$xs"),
    exact(List, "List.unique $xs", "$xs"),
    exact(List, "List.map2 min $xs $ys", "$xs"),
    exact(List, "[#x for #x in $xs if $b]", "$xs"),
    exact(Array, "Array.slice 0 $i $a", "min $i $a"),
    exact(Array, "Array.filter (\\#x -> #x != 0) $a", "$a"),
    exact(Open, "List.filter is_usual $g", "$g"),
];
