//! Local functions with no annotation, comprehensions, and what the library hands to a callback.
//!
//! `#get` requires an index. Where it is not used, a wrong invariant shows as a check that was
//! removed.

use crate::refined::rule::Kind::{Array, Int, List};
use crate::refined::rule::{Rule, bounded, exact, rule};

const GET: &str = "let #get (#of: Array int) -> (#at: int | 0 <= #at && #at < Array.length #of) \
    -> int = #of.[#at];";

pub const LOOPS: &[Rule<'_>] = &[
    rule(Int, "{ let #a = $a; let #first () = #a.[0]; if «Array.length #a > 0» then #first () else 0 }"),
    rule(Int, "{ let #a = $a; let #up #i #sum = if «#i >= Array.length #a» then #sum \
        else #up (#i + 1) (max #sum #a.[#i]); #up («0 + 0») 0 }"),
    rule(Int, "{ let #a = $a; let #up #i = if #i == Array.length #a then 0 \
        else max (#get #a #i) (#up («#i + 1»)); #up 0 }").after(GET),
    rule(Int, "{ let #a = $a; let #down #i = if «#i < 0» then 0 \
        else max #a.[#i] (#down (#i - 1)); #down («Array.length #a - 1») }"),
    bounded(Int, "{ let #a = $a; let #within #lo #hi = if «#lo > #hi» then #lo else { \
        let #mid = (#lo + #hi) // 2; \
        if #a.[#mid] < $k then #within (#mid + 1) #hi else #within #lo (#mid - 1) }; \
        #within 0 («Array.length #a - 1») }", "0 <= ? && ? <= $a"),
    bounded(Int, "{ let #a = $a; let #find #i = if «#i >= Array.length #a» then None \
        else if #a.[#i] > $k then Some with («#i + 0») else #find (#i + 1); \
        match #find 0 { Some with #at => #at, None => -1 } }", "-1 <= ? && ? < $a"),
    exact(Int, "{ let #count #n #left = match #left { [] => #n, _ :: #rest => #count («#n + 1») #rest }; \
        #count 0 $xs }", "$xs"),
    exact(Int, "{ let #end = $n; let #up #i = if «#i < #end» then #up (#i + 1) else #i; #up 0 }", "$n").needing("$n >= 0"),
    rule(Int, "{ let #a = $a; let #even (#i, #sum) = if «#i < Array.length #a» \
        then #odd (#i + 1, max #sum #a.[#i]) else #sum; let #odd (#i, #sum) = \
        if «#i < Array.length #a» then #even (#i + 1, min #sum #a.[#i]) else #sum; #even (0, 0) }"),
    rule(Int, "{ let #a = $a; let #inner #i #j = if «#j < #i» then max #a.[#j] (#inner #i (#j + 1)) else 0; \
        let #outer #i = if «#i <= Array.length #a» then max (#inner #i 0) (#outer (#i + 1)) else 0; #outer 0 }"),
    rule(Int, "{ let #a = $a; let #at #i = #a.[#i]; let #x = $i; \
        if «0 <= #x && #x < Array.length #a» then max (#at #x) (#at 0) else 0 }"),
    bounded(Int, "{ let #a = $a; let #step #s = if «#s.#next < Array.length #a» \
        then #step { #next = #s.#next + 1, #best = if #a.[#s.#next] > $k then #s.#next else #s.#best } \
        else #s; (#step { #next = 0, #best = 0 }).#best }", "0 <= ? && ? <= $a")
        .after("type #State = { #next: int, #best: int };"),
    exact(List, "{ let #onto #done #left = match #left { [] => #done, #x :: #rest => #onto (#x :: #done) #rest }; \
        #onto $xs $ys }", "$xs + $ys"),
    exact(List, "[#x // 2 for #x in $xs]", "$xs"),
    bounded(List, "[#x for #x in $xs if #x > $k]", "? <= $xs"),
    exact(List, "{ let #a = $a; [#a.[#i] for #i in List.range 0 («Array.length #a + 0»)] }", "$a"),
    rule(List, "{ let #a = $a; [#get #a #j for #i in List.range 0 (Array.length #a) \
        for #j in List.range («#i - 0») (Array.length #a)] }").after(GET),
    exact(Array, "{ let #fill #i #b = if «#i < Array.length #b» then #fill (#i + 1) (Array.set #i #i #b) else #b; \
        #fill 0 $a }", "$a"),
    exact(Array, "{ let #a = $a; let #turn #i #j #b = if «#i < #j» then #turn (#i + 1) (#j - 1) (Array.swap #i #j #b) else #b; \
        #turn 0 («Array.length #a - 1») #a }", "$a"),
    exact(Array, "{ let #end = $n; let #grow #i #b = if «#i < #end» then #grow (#i + 1) (Array.push #i #b) else #b; \
        #grow 0 (Array.make 0 0) }", "$n").needing("$n >= 0"),
    exact(Array, "#merge $a $a2", "$a + $a2").after(
        "let #merge (#a: Array int) -> (#b: Array int) -> \
        (#r: Array int | «Array.length #r == Array.length #a + Array.length #b») = { \
        let #from #i #j #out = if «#i < Array.length #a» then #from (#i + 1) #j (Array.push #a.[#i] #out) \
        else if «#j < Array.length #b» then #from #i (#j + 1) (Array.push #b.[#j] #out) else #out; \
        #from 0 0 (Array.make 0 0) };"),
];

pub const CALLBACKS: &[Rule<'_>] = &[
    rule(Int, "{ let #a = $a; (if $b then #first else #last) (\\#x -> { let #up #i = { let #j = #i + 1; \
        if «#j < Array.length #a» then max #a.[#j] (#up #j) else #x }; #up 0 }) }")
        .after("let #first (#f: (#x: int | #x > 0) -> int) -> int = #f 1; let #last (#f: (#x: int | #x < 0) -> int) -> int = #f (-1);"),
    exact(Array, "{ let #a = $a; Array.init («Array.length #a + 0») (\\#i -> #a.[#i]) }", "$a"),
    exact(Array, "{ let #a = $a; Array.index_map (\\#i _ -> #a.[«Array.length #a - 1 - #i»]) #a }", "$a"),
    exact(List, "{ let #xs = $xs; let #a = Array.from_list #xs; #xs |> List.index_map (\\#i _ -> #get #a («#i + 0»)) }", "$xs").after(GET),
    exact(List, "{ let #a = $a; List.map (#get #a) (List.range 0 («Array.length #a + 0»)) }", "$a").after(GET),
    rule(List, "{ let #a = $a; List.range («0 + 0») (Array.length #a) |> List.reverse |> List.drop $k \
        |> List.filter (\\#i -> #a.[#i] > 0) |> List.sort_on (\\#i -> #a.[#i]) }"),
    rule(Int, "{ let #a = $a; List.fold (\\#best #i -> max #best #a.[«#i - 1»]) 0 (List.range 1 (Array.length #a + 1)) }"),
    rule(Int, "{ let #a = $a; match (if $b then List.range 0 (Array.length #a) else List.range («1 - 0») 0) \
        { _ :: #i :: _ | [#i] => #a.[#i], [] => 0 } }"),
    bounded(Int, "List.fold (\\#best #i -> if #i % 2 == 0 then «#i + 0» else #best) 0 (List.range 0 (Array.length $a))", "? >= 0"),
    bounded(Int, "Array.fold (\\#n #x -> «#n + abs #x») 1 $a", "? >= 1"),
    exact(Array, "{ let #a = $a; List.range 0 («Array.length #a + 0») |> List.fold (\\#b #i -> Array.set #i #a.[#i] #b) #a }", "$a"),
    exact(Array, "fst (List.fold_right (\\(#b, #n) #x -> (Array.reverse #b, #x)) ($a, 0) $xs)", "$a"),
];

/// In the first few, a function is also called by something that its definition does not see.
pub const FALLACIES: &[Rule<'_>] = &[
    rule(Int, "{ let #a = Array.make 1 0; let #at #i = #a.[#i]; #at 0 + List.length (List.map #at $xs) }"),
    rule(Int, "{ let #a = Array.make 1 0; let #at #i = #a.[#i]; #at 0 + (match [#at] { #f :: _ => #f $i, [] => 0 }) }"),
    rule(Int, "{ let #a = Array.make 1 0; let #at #i #j = #a.[#i + #j]; let #f = #at 0; #f 0 + (\\#g -> #g $i) #f }"),
    rule(Int, "{ let #a = Array.make 1 0; let #at #i = #a.[#i]; #at 0 + (if $b then #at else abs) $i }"),
    rule(Int, "snd #made $i").after("let #made: (#p: (int, int -> int) | true) = { let #a = Array.make 1 0; let #at #i = #a.[#i]; (#at 0, #at) };"),
    rule(Int, "snd #made $i").after("let #made = { let #at #i = #positive #i; (#at 1, #at) }; \
        let #positive (#n: int | #n > 0) -> int = #n;"),
    exact(Int, "{ let #end = $n; let #up #i = if #i < #end then #up (#i + 1) else #i; #up 0 }", "$n"),
    bounded(Int, "{ let #end = $n; let #up #i = if #i < #end then #up (#i + 2) else #i; #up 0 }", "? <= max 0 $n"),
    bounded(Int, "{ let #down #i = if #i > -3 then #down (#i - 1) else #i; #down 1 }", "? >= -1"),
    bounded(Int, "List.fold (\\#n #x -> #n + #x) 0 $xs", "? >= 0"),
    bounded(Int, "List.fold (\\#n -> \\#x -> #n - 1) 1 $xs", "? >= 0"),
    bounded(Int, "List.fold (-) 0 (List.range 0 $n)", "? >= 0"),
    exact(List, "[#x for #x in $xs for _ in $ys]", "$xs"),
    exact(List, "[1 for 0 in $xs]", "$xs"),
    rule(List, "{ let #a = $a; List.range 0 (Array.length #a) |> List.map (\\#i -> #i + 1) |> List.map (\\#i -> #a.[#i]) }"),
    rule(List, "{ let #a = $a; [#a.[#i] for #i in $i :: List.range 0 (Array.length #a)] }"),
    rule(List, "{ let #a = $a; List.map (\\#i -> #a.[#i]) (List.range 0 (Array.length #a) + $xs) }"),
    rule(List, "{ let #a = $a; List.map (\\#i -> #a.[#i]) (List.intersperse $i (List.range 0 (Array.length #a))) }"),
    rule(List, "{ let #a = $a; List.map2 (\\_ #i -> #a.[#i]) (List.range 0 (Array.length #a)) $xs }"),
    rule(List, "{ let #a = $a; List.index_map (\\#i _ -> #a.[#i]) $xs }"),
    exact(Array, "List.fold (\\#b #x -> Array.push #x #b) $a $xs", "$a"),
];
