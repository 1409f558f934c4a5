//! The examples that have annotations only on their types and their public functions, and the list
//! of the checks that stay.

use std::fs;

use crate::support::{Folder, project};

const SOLVERS: [&str; 2] = ["z3", "cvc5"];

/// Each with some of its text, and what an off-by-one makes of that.
const EXAMPLES: [(&str, [(&str, &str); 2]); 4] = [
    (
        "ring_buffer",
        [
            ("steps < room", "steps <= room"),
            ("if ring.count < Array", "if ring.count <= Array"),
        ],
    ),
    (
        "binary_heap",
        [
            ("size = queue.size + 1", "size = queue.size + 2"),
            ("let size = queue.size - 1", "let size = queue.size - 2"),
        ],
    ),
    (
        "matrix_product",
        [
            ("k == a.columns", "k > a.columns"),
            ("(i // columns)", "((i + 1) // columns)"),
        ],
    ),
    (
        "quicksort",
        [
            ("let last = to - 1", "let last = to"),
            ("(border + 1) to", "(border + 2) to"),
        ],
    ),
];

fn source_of(example: &str) -> String {
    fs::read_to_string(project("examples").join(format!("{example}.wye"))).unwrap()
}

#[test]
fn no_example_keeps_a_bounds_check() {
    for (example, _) in EXAMPLES {
        let folder = Folder::with_main(&source_of(example));
        // Without the optimizer, only a proof removes one.
        let checks_an_index = |options: &str| {
            let command = format!("build main.wye -O0 --emit llvm-ir -o - {options}");
            folder.wyec(&command).output().contains("out_of_bounds")
        };
        assert!(checks_an_index("--skip proofs"), "{example}");
        for solver in SOLVERS {
            assert!(!checks_an_index(&format!("--solver {solver}")), "{example}");
            let listing = folder.wyec(&format!("check --checks main.wye --solver {solver}"));
            assert!(!listing.output().contains("index"), "{example}");
        }
    }
}

#[test]
fn an_off_by_one_in_each_example_is_refused_with_a_counterexample() {
    for (example, mistakes) in EXAMPLES {
        let source = source_of(example);
        for ((right, wrong), solver) in mistakes.into_iter().zip(SOLVERS) {
            assert_eq!(source.matches(right).count(), 1, "{right}");
            let folder = Folder::with_main(&source.replace(right, wrong));
            let outcome = folder.wyec(&format!("check main.wye --solver {solver}"));
            outcome.assert_fails(1, "For example, ");
        }
    }
}

#[test]
fn an_off_by_one_that_only_an_index_would_show_brings_back_its_check() {
    let source = source_of("binary_heap").replace("child < size", "child <= size + 1");
    let listing = Folder::with_main(&source).wyec("check --checks main.wye");
    assert!(listing.output().contains("index check. For example, "));
}

#[test]
fn the_checks_that_stay_are_listed_with_examples() {
    let folder = Folder::with_main(
        "let a (xs: Array int | Array.length xs == 2) -> (i: int | 0 <= i && i <= 2) -> int = xs.[i];
let b (n: int | 0 <= n && n < 9) -> int = 9 // n + 9 % (n + 1);
let c (n: int | n >= 0) -> int = n + 1;
let d (n: int | n < 0) -> int = Math.min_int // n;
let e (xs: Array int | Array.length xs == 2) -> int = { let up i = if i > 2 then 0 else max xs.[i] (up (i + 1)); up 0 };
let plain xs i = xs.[i] + 1;",
    );
    for solver in SOLVERS {
        assert_eq!(
            folder
                .wyec(&format!("check --checks main.wye --solver {solver}"))
                .output(),
            "\
main.wye:1:86: index check. For example, when `Array.length xs = 2` and `i = 2`, the index is 2.
main.wye:2:45: divisor check. For example, it fails when `n = 0`.
main.wye:3:36: overflow check. For example, it fails when `n = 9223372036854775807`.
main.wye:4:46: overflow check. For example, it fails when `n = -1`.
main.wye:5:93: index check. For example, when `Array.length xs = 2` and `i = 2`, the index is 2.
"
        );
    }
    folder
        .wyec("check --checks main.wye --solver ./z3")
        .assert_fails(2, "No solver");
}

#[test]
fn an_example_names_no_variable_that_a_comprehension_makes() {
    let folder = Folder::with_main(
        "let picks (a: Array int | Array.length a == 2) -> [int] =
  [a.[i] for i in List.filter (\\x -> x > 0) (List.range 0 3)];",
    );
    assert_eq!(
        folder.wyec("check --checks main.wye").output(),
        "main.wye:2:4: index check. For example, when `Array.length a = 2` and `i = 2`, the index \
         is 2.\n"
    );
}

#[test]
fn the_emitted_questions_have_the_inferred_invariants() {
    let folder = Folder::with_main(&source_of("quicksort"));
    let answers = folder.shell("wyec build main.wye --emit smt -o - | z3 -in");
    let answers = answers.output();
    assert!(answers.lines().count() > 10 && answers.lines().all(|line| line == "unsat"));
}
