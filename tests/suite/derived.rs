//! What the code costs that the compiler writes by itself, to match, show and compare values.

use crate::support::Folder;

const LEVELS: [&str; 2] = ["-O0", "-O2"];

/// The allocations of a program at sizes 1,000 and 2,000, which it has as `n`.
#[track_caller]
fn allocations(definitions: &str, expression: &str, level: &str) -> [u64; 2] {
    let size = "IO.args () |> List.first |> Option.and_then String.to_int |> Option.with_default 0";
    let folder = Folder::with_main(&format!(
        "{definitions}\nlet Main = {{ let n = {size}; print ({expression}) }};"
    ));
    folder
        .wyec(&format!("build main.wye --check-heap {level}"))
        .output();
    [1000, 2000].map(|size| folder.shell(&format!("./main {size}")).allocations())
}

/// The whole allocations for each step by which `n` grows. The doubling of a string adds none.
#[track_caller]
fn per_step(definitions: &str, expression: &str, level: &str) -> u64 {
    let [few, many] = allocations(definitions, expression, level);
    (many - few) / 1000
}

/// To show a level takes no string of its own, which would be a copy of all that is inside it.
#[test]
fn showing_makes_one_string_at_any_depth() {
    let definitions = r#"
        type T = End | A with (Array T) | M with (Map int T) | S with (Set T) | R with R | U with U;
        type R = { inner: T };
        type U = Own with T;
        let brackets t = "<" + show t + ">";
        instance Show U { let show u = match u { Own with t => brackets t + "!" }; }
        let set t = S with Set.from_list [R with { inner = U with Own with t }];
        let level t = A with Array.make 1 (M with Map.from_list [(1, set t)]);
        let nest n t = if n == 0 then t else nest (n - 1) (level t);
        let first list = match list { [only] => only, _ => error "not one" };
        let depth n t = match t {
          A with array => depth (n + 1) (first (Array.to_list array)),
          M with map => depth (n + 1) (snd (first (Map.to_list map))),
          S with set => depth (n + 1) (first (Set.to_list set)),
          R with { inner = U with Own with inner } => depth (n + 1) inner,
          _ => n,
        };
    "#;
    // An array, a map and a set are shown by way of a list, so the walk makes those too.
    let cost = |uses| {
        let expression = format!("{{ let t = nest n End; ({uses}, t == End) }}");
        per_step(definitions, &expression, "-O0")
    };
    assert_eq!(cost("String.length (show t)"), cost("depth 0 t"));
}

#[test]
fn a_string_that_an_instance_has_computed_goes_on_growing_in_place() {
    let definitions = r#"
        type T = End | Link with T;
        instance Show T {
          let show t = match t { End => "", Link with u => { let text = show u; text + "x" } };
        }
        let nest n t = if n == 0 then t else nest (n - 1) (Link with t);
    "#;
    for level in LEVELS {
        let expression = "String.length (show (nest n End))";
        assert_eq!(per_step(definitions, expression, level), 1, "{level}");
    }
}

/// Each comparison of two leaves prints a line.
#[test]
fn comparing_looks_at_each_part_once() {
    let source = r#"
        type Leaf = Leaf with int;
        instance Eq Leaf { let (==) _ _ = { print "."; true }; }
        instance Compare Leaf { let compare _ _ = { print "."; Equal }; }
        type T = End | A with (Array T, Leaf) | M with (Map int T, Leaf) | L with ([T], Leaf);
        let leaf = Leaf with 0;
        let map t = M with (Map.from_list [(1, L with ([t], leaf))], leaf);
        let level t = A with (Array.make 1 (map t), leaf);
        let nest n t = if n == 0 then t else nest (n - 1) (level t);
        let Main = { let t = nest 100 End; print (t == t, t != t, compare t t) };
    "#;
    let output = Folder::with_main(source).wyec("run main.wye").output();
    assert_eq!(output, ".\n".repeat(3 * 300) + "(true, false, Equal)\n");
}

#[test]
fn comparing_functions_copies_no_array() {
    let definitions = r"
        let fill a i = if i == 0 then a else fill (Array.set 0 i a) (i - 1);
        let put a i = Array.set 0 i a;
        let repeat step a i = if i == 0 then a else repeat step (step a i) (i - 1);
        let unknown n = if n > 0 then put else \a _ -> a;
    ";
    let updates = "(fill (Array.make 9 0) n).[0], (repeat (unknown n) (Array.make 9 0) n).[0]";
    for level in LEVELS {
        let cost = |compared| per_step(definitions, &format!("{compared}, {updates}"), level);
        assert_eq!(cost("not == not"), 0, "{level}");
        assert_eq!(cost("put == fill"), 0, "{level}");
        // Between its two arguments the unknown function now makes a closure, but still no copy.
        assert!(cost("put (Array.make 1 0) == put (Array.make 1 0)") <= 1);
    }
}

#[test]
fn a_decision_tree_is_linear_in_the_arms() {
    let kinds: [fn(usize) -> String; 4] = [
        |i| format!("\"{i}\""),
        |i| format!("({}, \"{}\")", i / 20, i % 20),
        |i| format!("(Some with (x if x > {i}), {i})"),
        |i| match i % 3 {
            0 => format!("({i}, _, _)"),
            1 => format!("(_, {i}, _)"),
            _ => format!("(_, _, {i} | -{i})"),
        },
    ];
    for kind in kinds {
        let [few, many] = [200, 800].map(|count| {
            let arms: String = (0..count).map(|i| format!("{} => {i},", kind(i))).collect();
            let source = format!("let Main = [\\v -> match v {{ {arms} _ => 0 }}];");
            let mono = Folder::with_main(&source).wyec("build main.wye -O0 --emit mono -o -");
            mono.output().lines().count()
        });
        assert!(few > 200 && many < 5 * few, "{}: {few}, {many}", kind(1));
    }
}
