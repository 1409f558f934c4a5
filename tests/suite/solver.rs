//! The solver's process: its replies, its failures, and the budget of the optional questions.

use crate::support::{Folder, project};

const SOLVERS: [&str; 2] = ["z3", "cvc5"];

const REFINED: &str =
    "let half (n: int | n >= 0) -> (r: int | 2 * r <= n) = n // 2; let Main = print (half 5);";

/// A folder in which `./z3` is this shell script.
fn with_solver(script: &str) -> Folder {
    let folder = Folder::with_main(REFINED);
    folder.write("z3", format!("#!/bin/sh\n{script}\n"));
    folder.shell("chmod +x z3").output();
    folder
}

#[test]
fn a_solver_in_trouble_is_an_error_and_never_a_pass() {
    let answering = |answer| {
        format!("while read -r line; do case $line in *check-sat*) echo '{answer}';; esac; done")
    };
    for (script, status, message) in [
        ("exit 0".to_owned(), 2, "stopped without an answer"),
        ("kill -SEGV $$".to_owned(), 2, "stopped without an answer"),
        ("exec sleep 60".to_owned(), 1, "gave no answer in 1 s"),
        ("exec yes '('".to_owned(), 0, "solver"),
        (answering("unsatisfied"), 2, "answered `unsatisfied`"),
        (answering("unknown"), 1, "Undecided refinement"),
    ] {
        let outcome = with_solver(&script).wyec("build main.wye --solver ./z3 --solver-timeout 1");
        assert!(
            outcome.status != Some(0) && (status == 0 || outcome.status == Some(status)),
            "{script}: {outcome:?}"
        );
        assert!(
            outcome.stderr.contains(message) && outcome.stderr.contains("main.wye:1:"),
            "{script}: {outcome:?}"
        );
    }
    Folder::with_main(REFINED)
        .wyec("check main.wye --solver ./z3")
        .assert_fails(2, "Install the package z3");
    Folder::with_main(REFINED)
        .wyec("check main.wye --solver yices")
        .assert_fails(2, "z3 or cvc5");
}

#[test]
fn a_program_without_refinements_needs_no_solver() {
    let folder = Folder::with_main("let Main = print (1 + 1);");
    folder.write("main.yil", "func main n = print_int ((n + 4) / 2)");
    assert_eq!(
        ["wye", "yil"].map(|kind| folder
            .wyec(&format!("run main.{kind} --solver ./z3"))
            .output()),
        ["2\n"; 2]
    );
}

#[test]
fn one_process_serves_all_linear_questions() {
    let folder = with_solver("echo started >> log; exec z3 \"$@\"");
    folder
        .wyec(&format!(
            "build {} --solver ./z3",
            project("examples/binary_search.wye").display()
        ))
        .output();
    assert_eq!(folder.read("log"), b"started\n");
}

#[test]
fn the_emitted_obligations_are_a_script_for_either_solver() {
    let folder = Folder::new();
    folder.write(
        "a\n(exit).yil",
        "func f (x: int | x > 0) (y: int): (r: int | r > 0 && r > 1) = x",
    );
    for solver in ["z3 -in", "cvc5 --lang=smt2 --incremental"] {
        assert_eq!(
            folder
                .shell(&format!("wyec build *.yil --emit smt -o - | {solver}"))
                .output(),
            "unsat\nsat\n"
        );
    }
}

/// A folder with this program, in which `./z3` or `./cvc5` is a shell script. In that, `real` is
/// the solver itself.
fn with_wrapper(solver: &str, script: &str, source: &str) -> Folder {
    let folder = Folder::with_main(source);
    let real = format!("arguments=\"$*\"\nreal() {{ {solver} $arguments; }}");
    folder.write(solver, format!("#!/bin/sh\n{real}\n{script}\n"));
    folder.shell(&format!("chmod +x {solver}")).output();
    folder
}

/// The first promise is kept and the second is not, so an answer that comes late proves it.
const TRUE_THEN_FALSE: &str = "\
let good (x: int | x > 0) -> (r: int | r > 0) = x;
let bad (x: int) -> (r: int | r > 0) = x;
let Main = print (good 1);
";

#[test]
fn a_reply_that_is_out_of_step_is_not_believed() {
    let late = r#"real | while read -r line; do
        case $line in *sat) [ -z "$held" ] || echo $held; held=$line;; *) echo "$line";; esac
    done"#;
    for (script, message) in [
        ("echo unsat; real", "answered `unsat unsat`"),
        ("real | sed -u '/^unsat/p'", "answered `unsat unsat`"),
        ("real | sed -u '/end 1/a unsat'", "answered `unsat sat`"),
        ("real | sed -u '/^sat/d'", "skipped a question"),
        (late, "skipped a question"),
        ("real | sed -u 's/end 2/end 1/'", "end 1"),
        ("echo '(error \"no\")'; real", "answered `(error \"no\")`"),
        ("real | sed -u '/^unsat/a (error)'", "`unsat (error)`"),
        ("real | sed -u 's/^((x/((y/'", "answered `((y"),
        ("sed -u '/check-sat/q' | real", "stopped without an answer"),
    ] {
        for solver in SOLVERS {
            let folder = with_wrapper(solver, script, TRUE_THEN_FALSE);
            let outcome = folder.wyec(&format!("check main.wye --solver ./{solver}"));
            outcome.assert_fails(2, message);
        }
    }
}

#[test]
fn a_process_that_reports_a_limit_is_replaced() {
    // The first process goes on to say `unsat` to everything.
    let script = r#"[ -e started ] && { real; exit; }
        touch started
        echo '(error "line 9 column 7: max. resource limit exceeded")'
        real | sed -u 's/^sat/unsat/'"#;
    for solver in SOLVERS {
        let folder = with_wrapper(solver, script, TRUE_THEN_FALSE);
        let outcome = folder.wyec(&format!("check main.wye --solver ./{solver}"));
        outcome.assert_fails(1, "Undecided refinement");
        outcome.assert_fails(1, "Broken promise");
        outcome.assert_fails(1, "main.wye:2:");
    }
}

/// A function with two checks on each of so many lines, none of which can be removed.
fn long_sum(name: &str, lines: usize) -> String {
    let mut text = format!("let {name} (h0: int | h0 >= 0) -> (xs: Array int) -> int = {{\n");
    for line in 0..lines {
        text += &format!("  let h{} = h{line} + xs.[{line}];\n", line + 1);
    }
    text + &format!("  h{lines}\n}};\n")
}

#[test]
fn a_long_function_does_not_hide_a_broken_promise() {
    let source = format!(
        "let bad (x: int) -> (r: int | r > 0) = x;\n\
         let small (x: int | x >= 0 && x < 10) -> int = {};\n\
         {}let Main = print (bad (-5), small 1, total 1 (Array.make 500 1));",
        ["x"; 40].join(" + "),
        long_sum("total", 425),
    );
    for solver in SOLVERS {
        let outcome = Folder::with_main(&source).wyec(&format!("run main.wye --solver {solver}"));
        outcome.assert_fails(1, "Broken promise");
        outcome.assert_fails(1, "main.wye:1:");
    }
}

const INDEXING: &str = "
let pick (a: Array int) -> (i: int | 0 <= i && i < Array.length a) -> int = a.[i];
let Main = { let n = List.length (IO.args ()); print (pick (Array.make (n + 1) 7) n) };
";

fn keeps_index_check(folder: &Folder, solver: &str) -> bool {
    let options = format!("--solver ./{solver} --solver-timeout 5");
    let core = folder.wyec(&format!("build main.wye --emit core -o - {options}"));
    !core.output().contains("unchecked")
}

#[test]
fn trouble_with_an_optional_question_only_keeps_the_check() {
    // The optional questions follow the `reset`.
    let then = |rest: &str| format!("sed -u '/(reset)/Q' | real; {rest}");
    for solver in SOLVERS {
        let keeps =
            |script: &str| keeps_index_check(&with_wrapper(solver, script, INDEXING), solver);
        assert!(!keeps("real"));
        for rest in ["exit", "echo '(error)'", "echo unknown", "exec yes unsat"] {
            assert!(keeps(&then(rest)), "{solver}: {rest}");
        }
    }
    let hanging = with_wrapper("z3", &then("exec sleep 60"), INDEXING);
    assert!(keeps_index_check(&hanging, "z3"));
}

/// Runs wyec, and gives all that it has told the solver.
fn conversation(solver: &str, source: &str, command: &str) -> String {
    let logged = r#"while read -r line; do echo "$line" >> log; echo "$line"; done | real"#;
    let folder = with_wrapper(solver, logged, source);
    folder
        .wyec(&format!("{command} main.wye --solver ./{solver}"))
        .output();
    String::from_utf8(folder.read("log")).unwrap()
}

#[test]
fn check_and_build_ask_the_required_questions_alike() {
    let source = std::fs::read_to_string(project("examples/binary_search.wye")).unwrap();
    for solver in SOLVERS {
        let checking = conversation(solver, &source, "check");
        let building = conversation(solver, &source, "build --emit core");
        assert!(checking.contains("check-sat"));
        assert!(building.starts_with(&checking) && building.len() > checking.len());
    }
}

#[test]
fn a_long_function_leaves_some_of_the_budget_to_the_next() {
    let source = long_sum("total", 425) + INDEXING;
    let told = conversation("z3", &source, "build --emit core");
    let asked = told.matches("check-sat").count();
    assert!((100..425).contains(&asked), "{asked} questions");
    assert!(!keeps_index_check(
        &with_wrapper("z3", "real", &source),
        "z3"
    ));
}

#[test]
fn a_hint_blames_products_only_if_there_is_one() {
    let blames_products = |body: &str| {
        let source = format!("let f (x: int) -> (y: int) -> (r: int | r > 0) = {body};");
        let folder = with_wrapper("z3", "echo unknown", &source);
        let outcome = folder.wyec("check main.wye --solver ./z3");
        outcome.assert_fails(1, "Undecided refinement");
        outcome.stderr.contains("Products")
    };
    assert!(blames_products("x * y") && blames_products("x // y"));
    assert!(!blames_products("3 * x + y // 7"));
}
