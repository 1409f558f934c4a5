//! Each language reports all of a file's syntax errors, and none that is not there.

use fastrand::Rng;
use wyec_driver::{Compilation, Language};
use wyec_source::Diagnostic;

use crate::support::examples;

fn errors(name: &str, text: &str) -> Vec<Diagnostic> {
    let dialect = Language::of_path(name.as_ref())
        .unwrap()
        .dialect("")
        .unwrap();
    let mut compilation = Compilation::default();
    compilation.infer(dialect, name, text.as_bytes(), &|_| Err(String::new()));
    compilation.diagnostics.take()
}

/// The line of each.
fn error_lines(name: &str, text: &str) -> Vec<usize> {
    let errors = errors(name, text);
    let line = |offset: u32| text[..offset as usize].matches('\n').count() + 1;
    errors
        .iter()
        .map(|error| line(error.cause.span.start))
        .collect()
}

/// The lines with an error start with `!`, which is no part of the program.
#[track_caller]
fn assert_errors(name: &str, lines: &[&str]) {
    let text: Vec<&str> = lines.iter().map(|line| &line[1..]).collect();
    let marked = (1..).zip(lines).filter(|(_, line)| line.starts_with('!'));
    let expected: Vec<usize> = marked.map(|(number, _)| number).collect();
    assert_eq!(error_lines(name, &text.join("\n")), expected);
}

#[test]
fn lambdascript_goes_on_at_the_next_binding_or_arm() {
    let lines = [
        "!bind a <- 1 + * 2 in",
        " bind f x <-",
        "   switch x =>",
        "!  | [] -> (1, )",
        "   | y :: _ -> (bind z <- y in z, 2)",
        "   | _ -> if x then 1",
        "!  end",
        " in",
        "!bind in <- 3 in",
        "!bind b <- 1 $ 2 in",
        "!bind c <- (1 in",
        "!f a +",
    ];
    assert_errors("a.ls", &lines);
}

#[test]
fn yil_goes_on_at_the_next_function_or_binding() {
    let lines = [
        "!func a (x: int | x > ): int = x",
        " func b (x: int): int =",
        "!  let y = x + in",
        "   func inner z = z in",
        "   if x > 0 {",
        "!    let z = * 2 in",
        "     z",
        "   } else { 0 }",
        "!func c x = x)",
        "!rec func = 1",
        " func main n = b n",
    ];
    assert_errors("a.yil", &lines);
}

#[test]
fn while_goes_on_at_the_next_command() {
    let lines = [
        "!a := ;",
        "!while !a > do (",
        "   b := 1;",
        "!  c := b;",
        "   if true then {",
        "!    d := 1 + + 2;",
        "     e := 2",
        "   } else skip",
        " );",
        "!f := 1);",
        " g := 2",
        "!h := 3;",
        "!i := 4 ? 5;",
        "!j := (6",
    ];
    assert_errors("a.while", &lines);
    assert_eq!(error_lines("a.while", "a := * 1; b := * 2"), [1, 1]);
}

#[test]
fn lambda_f_goes_on_at_the_next_form() {
    let lines = [
        "!(define a 1))",
        "!(define b [1 2))",
        " (define (c x)",
        "!  (+ x 1)",
        " (define d 2)",
        "!(define (e x) (list x",
        " (c d)",
    ];
    assert_errors("a.lf", &lines);
}

#[test]
fn one_slip_is_one_error() {
    let mut rng = Rng::with_seed(3);
    let mut refused = 0;
    for path in examples() {
        let name = path.file_name().unwrap().to_str().unwrap();
        if name.ends_with(".wye") {
            continue;
        }
        let source = std::fs::read_to_string(&path).unwrap();
        let spaces: Vec<usize> = source.match_indices(' ').map(|(at, _)| at).collect();
        for _ in 0..50 {
            let mut text = source.clone();
            let slip = rng.choice([" ) ", " ( ", " * ", " then ", " in ", " ; ", " $ "]);
            text.insert_str(*rng.choice(&spaces).unwrap(), slip.unwrap());
            let count = syntax_errors(name, &text);
            assert!(count <= 1, "{count} errors in:\n{text}");
            refused += count;
        }
    }
    assert!(refused > 50);
}

fn syntax_errors(name: &str, text: &str) -> usize {
    let errors = errors(name, text);
    errors.iter().filter(|error| error.syntax.is_some()).count()
}
