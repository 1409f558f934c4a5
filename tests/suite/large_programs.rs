//! Programs far larger than people write: each either works or is refused with a place.

use crate::support::Folder;

/// It is 1, which the compiler cannot know.
const ONE: &str = "let n = match IO.args () { [] => 1, _ => 2 };";

const CAP: &str = "ulimit -v 4194304";

fn repeated(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[track_caller]
fn prints(source: &str, expected: &str) {
    assert_eq!(
        Folder::with_main(source)
            .shell(&format!("{CAP}; wyec run main.wye"))
            .output()
            .trim_end(),
        expected
    );
}

#[test]
fn a_long_list_literal() {
    let sum = "let sum total xs = match xs { [] => total, x :: rest => sum (total + x) rest };";
    prints(
        &format!(
            "{sum} let Main = print (sum 0 [{}]);",
            repeated(100_000, |i| format!("{i}, "))
        ),
        "4999950000",
    );
}

#[test]
fn a_long_list_literal_of_computed_elements() {
    let elements = repeated(10_000, |i| {
        if i % 3 == 0 {
            format!("{i}, ")
        } else {
            format!("n * {i}, ")
        }
    });
    let source = format!("let Main = {{ {ONE} print ([{elements}] == List.range 0 10000) }};");
    prints(&source, "true");
    let module = Folder::with_main(&source)
        .wyec("build main.wye --emit llvm-ir -o -")
        .output();
    assert!(
        module
            .split("\ndefine ")
            .all(|function| function.lines().count() < 10_000)
    );
}

#[test]
fn a_long_sum_and_a_long_block() {
    prints(
        &format!("let Main = {{ {ONE} print (0{}) }};", " + n".repeat(10_000)),
        "10000",
    );
    let lets = repeated(10_000, |i| format!("let x{} = x{i} + n;\n", i + 1));
    prints(
        &format!("let Main = {{ {ONE} let x0 = 0; {lets} print x10000 }};"),
        "10000",
    );
}

#[test]
fn a_block_whose_variables_all_live_to_its_end() {
    let lets = repeated(3000, |i| format!("let x{i} = show (n + {i});"));
    let all = repeated(3000, |i| format!("x{i},"));
    let source =
        format!("let Main = {{ {ONE} {lets} print (String.length (String.concat [{all}])) }};");
    prints(&source, "10893");
    Folder::with_main(&source)
        .wyec("run main.wye --check-heap")
        .allocations();
}

#[test]
fn a_wide_record() {
    let fields = repeated(500, |i| format!("f{i}: int,"));
    let values = repeated(500, |i| format!("f{i} = n + {i},"));
    let main = format!(
        "{ONE} let r = {{ {values} }}; let s = {{ ..r, f7 = 0 }}; \
         print (s.f499, s == r, compare s r, String.length (show s))"
    );
    prints(
        &format!("type Wide = {{ {fields} }}; let Main = {{ {main} }};"),
        "(500, false, Less, 5784)",
    );
}

#[test]
fn a_match_with_many_arms() {
    let arms = repeated(5000, |i| format!("{i} => {},", i * 7));
    prints(
        &format!("let Main = {{ {ONE} print (match n + 4000 {{ {arms} _ => 0 }}) }};"),
        "28007",
    );
}

#[test]
fn a_sparse_match_on_a_wide_tuple() {
    let row = |i: usize| {
        repeated(6, |column| {
            if column == i % 6 || column == i / 26 {
                format!("V{},", i % 26)
            } else {
                "_,".into()
            }
        })
    };
    let variants = repeated(26, |i| format!("| V{i}"));
    let arms = repeated(150, |i| format!("({}) => {i},", row(i)));
    let value = "(if n == 1 then V9 else V0, V1, V25, V9, V25, V25)";
    prints(
        &format!(
            "type T = Other {variants}; let Main = {{ {ONE} print (match {value} {{ {arms} _ => \
             -1 }}) }};"
        ),
        "9",
    );
}

#[test]
fn a_long_chain_of_combinators() {
    let links = repeated(64, |i| format!("let p{} = compose p{i} p{};", i + 1, i / 2));
    prints(
        &format!(
            r"let compose f g x = f (g x);
              let Main = {{ {ONE} let p0 = \x -> x + n; {links} print (p64 1) }};"
        ),
        "14584",
    );
}

#[test]
fn what_cannot_fit_is_refused_with_a_place() {
    let doubling = repeated(40, |i| format!("let f{} x = f{i} (f{i} x);\n", i + 1));
    let branching = repeated(40, |i| {
        format!("let f{} x = f{i} [x] + f{i} (Some with x);\n", i + 1)
    });
    let programs = [
        (
            format!("let Main = {}1;", "(".repeat(1_000_000)),
            "Nested too deeply",
        ),
        (
            format!("let Main = {}1;", "- ".repeat(100_000)),
            "Nested too deeply",
        ),
        (
            format!("let f0 x = (x, x); {doubling} let Main = f40 1;"),
            "Type too large",
        ),
        (
            format!("let f0 x = 1; {branching} let Main = f40 1;"),
            "Too many instances",
        ),
        (" ".repeat(17 << 20), "File too large"),
    ];
    for (source, title) in programs {
        let outcome = Folder::with_main(&source).shell(&format!("{CAP}; wyec build main.wye"));
        outcome.assert_fails(1, title);
        outcome.assert_fails(1, "main.wye:");
    }
}

/// The lines of optimized Mono.
fn mono_lines(source: &str) -> usize {
    let listing =
        Folder::with_main(source).shell(&format!("{CAP}; wyec build main.wye --emit mono -o -"));
    listing.output().lines().count()
}

#[test]
fn a_chain_of_small_joins_is_not_copied_to_every_jump() {
    let nested = |depth| {
        let branches = repeated(depth, |i| format!("1 + (if n == {i} then {i} * n else "));
        format!(
            "let Main = {{ {ONE} print ({branches}n{}) }};",
            ")".repeat(depth)
        )
    };
    assert!(mono_lines(&nested(400)) < mono_lines(&nested(200)) * 5 / 2);
}

#[test]
fn inlining_does_not_double_reads_of_fields_without_end() {
    let doublings = repeated(40, |i| format!("let f{} s = f{i} (f{i} s);", i + 1));
    let source = format!(
        "type S = S with (S, int);
         let f0 s = match s {{ S with (next, _) => next }};
         {doublings}
         let never n = if n < 0 then never (n + 1) else error \"none\";
         let Main = {{ {ONE} match f40 (never n) {{ S with (_, k) => print k }} }};"
    );
    assert!(mono_lines(&source) < 100_000);
}

#[test]
fn a_long_function_still_builds_its_list_in_a_loop() {
    let steps = repeated(2100, |i| format!("let a{} = a{i} * 3 % 1000;", i + 1));
    let folder = Folder::with_main(&format!(
        "let go a0 k = if k == 0 then [] else {{ {steps} a2100 :: go a2100 (k - 1) }};
         let Main = {{ {ONE} print (List.length (go n 5000)) }};"
    ));
    assert_eq!(
        folder
            .shell("WYE_STACK=128K wyec run main.wye -O0")
            .output(),
        "5000\n"
    );
}

#[test]
fn a_recursion_with_many_parameters_and_a_large_frame() {
    let names = repeated(33, |i| format!(" p{i}"));
    let listed = repeated(33, |i| format!("p{i}, "));
    let sum = repeated(33, |i| format!(" + p{i}"));
    let arms = repeated(150, |i| format!("{0} => {0}{sum}, ", i + 100));
    let source = format!(
        "let go n{names} = match n {{ 0 => {{ print [{listed}]; 0 }}, {arms} \
           _ => 1 + go (n - 1){names} }};
        let Main = {{ {ONE} go n{} }};",
        repeated(33, |i| format!(" {i}"))
    );
    let printed = Folder::with_main(&source).wyec("run main.wye -O0").output();
    assert_eq!(printed, format!("{:?}\n", Vec::from_iter(0..33)));
}
