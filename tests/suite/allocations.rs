//! How many cells programs allocate, as `--count-heap` counts them.

use crate::support::{Folder, project};

const LIBRARY: &str = r#"
let size () = match IO.args () {
  [text] => match String.to_int text { Some with n => n, None => 0 },
  _ => 0,
};
let upto a b = if a > b then [] else a :: upto (a + 1) b;
let map f xs = match xs { [] => [], x :: rest => f x :: map f rest };
let keep f xs = match xs { [] => [], x :: rest => if f x then x :: keep f rest else keep f rest };
let fold f acc xs = match xs { [] => acc, x :: rest => fold f (f acc x) rest };
let reverse xs = fold (\later x -> x :: later) [] xs;
let sum xs = fold (+) 0 xs;
"#;

/// The cells that `expression` allocates for each step by which `n` grows.
#[track_caller]
fn cells_per_step(definitions: &str, expression: &str, level: &str) -> f64 {
    let folder = Folder::with_main(&format!(
        "{LIBRARY}{definitions}\nlet Main = {{ let n = size (); print ({expression}) }};"
    ));
    folder
        .wyec(&format!("build main.wye --count-heap {level}"))
        .output();
    let [few, many] =
        [1000, 2000].map(|size| folder.shell(&format!("./main {size}")).allocations());
    (many - few) as f64 / 1000.0
}

#[test]
fn mapping_over_an_unshared_list_allocates_no_cell() {
    for level in ["-O0", "--skip fuse"] {
        assert_eq!(cells_per_step("", "sum (upto 1 n)", level), 1.0);
        assert_eq!(
            cells_per_step("", r"sum (map (\x -> x + n) (map abs (upto 1 n)))", level),
            1.0
        );
        assert_eq!(
            cells_per_step("", "fold (+) 0.0 (map to_float (upto 1 n))", level),
            1.0
        );
    }
}

#[test]
fn an_argument_is_made_only_in_the_branch_that_uses_it() {
    for unused in [
        r#"Option.expect "no row \(i) of \(n)" row"#,
        r#"row |> Option.to_result ("row " + show i, [i]) |> Result.expect"#,
        r"Array.length (Option.with_default (Array.make 9 i) (Option.map (\_ -> rows) row))",
    ] {
        let sum = format!(
            r"let rows = Array.make n 1 in
              List.fold (\_ i -> let row = Array.try_get i rows in {unused}) 0 (List.range 0 n)"
        );
        assert_eq!(cells_per_step("", &sum, "-O2"), 0.0, "{unused}");
        assert!(
            cells_per_step("", &sum, "--skip sink-values") >= 1.0,
            "{unused}"
        );
    }
}

#[test]
fn a_pipeline_allocates_no_list() {
    for pipeline in [
        r"sum (keep (\x -> x % 3 == 0) (map (\x -> x * n) (upto 1 n)))",
        r"List.range 0 n |> List.map to_float |> List.filter (\x -> 1.0 / (x + 1.0) > 0.1)
          |> List.length",
        r"List.range 0 n |> List.any (\x -> x * x == -1)",
        r"List.range 0 n |> List.filter_map (\x -> if x > 3 then Some with (n // x) else None)
          |> List.sum",
        r"List.range 0 n |> List.reverse |> List.fold (\sum x -> sum // 2 + x) 0",
        r"List.range 0 n |> List.fold (\a i -> Array.set (i % 3) i a) (Array.make n 0) |> Array.length",
        r"Array.make n 1 |> Array.to_list |> List.fold Bits.xor (n + 1)",
        r"List.range 0 n |> List.map (\x -> x * 7 % 11) |> List.maximum",
        r"List.range 0 n |> List.minimum_on (\x -> x * 7 % 11)",
        r"List.range 0 n |> List.count (\i -> [i - 1, i + 1, 7] |> List.filter (\x -> x > 0) |> List.any (\x -> n % x == 0))",
        r"List.sum [x * x for x in List.range 0 n if x % 2 == 0]",
        r"List.sum [x * y for x in List.range 0 n for y in List.range 0 3 if x != y]",
        r"[(x, y) for x in List.range 0 n for y in List.range 0 3] |> List.map fst |> List.length",
    ] {
        assert_eq!(cells_per_step("", pipeline, "-O2"), 0.0, "{pipeline}");
    }

    let folder = Folder::new();
    folder
        .wyec(&format!(
            "build {} --count-heap -o main",
            project("tests/bench/pipeline/main.wye").display()
        ))
        .output();
    assert_eq!(
        folder.shell("./main 1").allocations(),
        folder.shell("./main 9").allocations()
    );
}

#[test]
fn fusion_never_makes_an_array_shared() {
    let visit = r"let visit i seen = if i == 0 then Array.length seen else
          visit (i - 1) (upto 0 1 |> keep (\v -> seen.[v] < i)
            |> fold (\all v -> Array.set v i all) seen);
        let tally (counts, total) x = (Array.set (x % 9) total counts, total + x);";
    assert!(
        cells_per_step(visit, "visit n (Array.make 9 0)", "--skip fuse")
            >= cells_per_step(visit, "visit n (Array.make 9 0)", "-O2")
    );
    assert!(
        cells_per_step(
            visit,
            "snd (fold tally (Array.make 9 0, 0) (upto 1 n))",
            "-O2"
        ) <= 1.0
    );
}

#[test]
fn fusion_moves_no_update_ahead_of_a_read() {
    let between = "let near a i = if i > 2 then [] else a.[i] :: near a (i + 1);
        let go left a total = if left == 0 then total else {
          let fewer = left - 1;
          let xs = near a 0;
          let longer = Array.push left a;
          go fewer longer (fold (+) total xs)
        };";
    let of_elements = r"let rows g i = if i > 2 then [] else g.[i] :: rows g (i + 1);
        let grid () = Array.init 3 (\i -> Array.make 9 i);
        let bump total row = Array.length (Array.push total row);
        let go left total = if left == 0 then total
          else go (left - 1) (fold bump total (rows (grid ()) 0));";
    for (definitions, call) in [
        (between, "go n (Array.make 3 1) 0"),
        (of_elements, "go n 0"),
    ] {
        let main = format!("let Main = {{ let n = size (); print ({call}) }};");
        let listing = Folder::with_main(&format!("{LIBRARY}{definitions}{main}"))
            .wyec("build main.wye --emit mono -o - --stats");
        assert!(listing.stderr.contains("stats: fuse 0"), "{listing:#?}");
    }
}

#[test]
fn mapping_over_a_shared_list_copies_it_once() {
    assert_eq!(
        cells_per_step(
            "",
            "{ let xs = upto 1 n; sum (map abs xs) + sum xs }",
            "--skip fuse"
        ),
        2.0
    );
}

#[test]
fn filtering_reversing_and_joining_work_in_place() {
    assert_eq!(
        cells_per_step(
            "",
            r"sum (reverse (keep (\x -> x % 3 == 0) (upto 1 n)) + [1])",
            "--skip fuse"
        ),
        1.0
    );
}

#[test]
fn inserting_into_an_unshared_tree_allocates_only_the_new_node() {
    let tree = "type Tree = Leaf | Node with (Tree, int, Tree);
        let insert tree key = match tree {
          Leaf => Node with (Leaf, key, Leaf),
          Node with (l, k, r) => if key < k then Node with (insert l key, k, r) else Node with (l, \
          k, insert r key),
        };
        let build i tree = if i == 0 then tree else build (i - 1) (insert tree (i * 7919 % 1009));";
    assert_eq!(cells_per_step(tree, "build n Leaf == Leaf", "-O2"), 1.0);
}

#[test]
fn tuples_floats_and_plain_variants_are_never_boxed() {
    let step = "let step i (a, b) = if i % 2 == 0 then Ok with (Some with (a + 1, \
        b)) else Err with (b * 2.0);
        let loop i pair = if i == 0 then pair else
          loop (i - 1) (match step i pair { Ok with Some with next => next, Err with x => (0, x), \
          _ => pair });";
    for level in ["-O0", "-O2"] {
        assert_eq!(cells_per_step(step, "loop n (0, 0.0)", level), 0.0);
    }
}

#[test]
fn known_calls_and_closed_functions_allocate_nothing() {
    let calls = r"let twice f x = f (f x);
        let loop i total = {
          let add x = x + i;
          if i == 0 then total else loop (i - 1) (twice (\x -> x + 1) (add total))
        };";
    assert_eq!(cells_per_step(calls, "loop n 0", "-O0"), 0.0);
}

#[test]
fn a_closure_is_one_cell_until_it_is_specialized_away() {
    let calls = r"let repeat k f x = if k == 0 then x else repeat (k - 1) f (f x);
        let loop i total = if i == 0 then total else loop (i - 1) (repeat 3 (\x -> x + i) total);";
    assert_eq!(cells_per_step(calls, "loop n 0", "-O0"), 1.0);
    assert_eq!(cells_per_step(calls, "loop n 0", "-O2"), 0.0);
}

#[test]
fn constants_are_static() {
    let pick = r#"let loop i last =
        if i == 0 then last else loop (i - 1) (if i % 2 == 0 then [("a", [1.5])] else []);"#;
    assert_eq!(cells_per_step(pick, "loop n []", "-O0"), 0.0);
}

#[test]
fn appending_to_an_unshared_string_only_doubles_it() {
    let grow = r#"let grow i text = if i == 0 then text else grow (i - 1) (text + "ab");"#;
    assert!(cells_per_step(grow, r#"grow n "" == """#, "-O2") <= 0.002);
}

#[test]
fn small_integers_and_known_calls_allocate_nothing_in_while_and_lambda_f() {
    let programs = [
        (
            "main.while",
            "i := 0; while !i < STEPS do (j := 0; while !j < 2 do j := !j + 1; \
             i := !i + !j * !j - 3); i := 0",
        ),
        (
            "main.lf",
            "(define (loop i sum) (if (<= 1 i STEPS) (loop (+ i 1) (modulo (+ sum (* i i) 1) 7)) \
             (zero? sum))) (void (loop 1 0))",
        ),
    ];
    for (name, source) in programs {
        let [few, many] = ["10", "1000"].map(|steps| {
            let folder = Folder::new();
            folder.write(name, source.replace("STEPS", steps));
            folder
                .wyec(&format!("run {name} --count-heap"))
                .allocations()
        });
        assert_eq!(few, many, "{name}");
    }
}

#[test]
fn a_million_writes_copy_no_array_whatever_holds_it() {
    let holders = [
        ("a", "Array.set (i % 9) i h"),
        (
            "(a, 0)",
            "(Array.set (i % 9) (fst h).[0] (fst h), snd h + 1)",
        ),
        (
            "{ cells = a, steps = 0 }",
            "{ ..h, cells = Array.set (i % 9) h.steps h.cells }",
        ),
        (
            "{ cells = a, steps = 0 }",
            "{ cells = Array.set (i % 9) i h.cells, steps = h.steps + 1 }",
        ),
        (
            "{ items = a, next = None }",
            "{ ..h, items = Array.set (i % 9) i h.items }",
        ),
        (
            "{ items = a, next = None }",
            "{ items = Array.set (i % 9) i h.items, next = h.next }",
        ),
        (
            "Array.from_list [a]",
            "Array.update 0 (Array.set (i % 9) i) h",
        ),
        (
            "Array.from_list [{ cells = a, steps = 0 }]",
            r"Array.update 0 (\w -> { ..w, cells = Array.set 1 i w.cells }) h",
        ),
    ];
    for (holder, write) in holders {
        let folder = Folder::with_main(&format!(
            "type World = {{ cells: Array int, steps: int }};
             type Chain = {{ items: Array int, next: Option Chain }};
             let run i h = if i == 1000000 then h else run (i + 1) ({write});
             let Main = {{ let a = Array.make 9 0; print (run 0 ({holder})) }};"
        ));
        let cells = folder.wyec("run main.wye --count-heap").allocations();
        assert!(cells < 100, "{write} allocates {cells} cells");
    }
}

#[test]
fn appending_to_an_unshared_array_or_string_rarely_allocates() {
    let definitions = "let grow i (a, s) = if i == 0 then (Array.length a, \
        String.length s) else grow (i - 1) (Array.push i a, s + \"é\");";
    for level in ["-O0", "-O2"] {
        assert!(cells_per_step(definitions, "grow n (Array.from_list [], \"\")", level) < 0.01);
    }
}
