//! The interpreter meets the system as a compiled program does, and finds a false proof out.

use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::time::Duration;

use crate::support::{Folder, Outcome, WYEC};

const INTERPRET: &str = "wyec run --interpret main.wye";

/// Runs a line of shell with the compiled program, and then with the interpreter, in the place of
/// `PROGRAM`. Gives the outcome, which must be the same.
#[track_caller]
fn in_both_ways(source: &str, line: &str) -> Outcome {
    let folder = Folder::with_main(source);
    folder.wyec("build main.wye").output();
    let compiled = folder.shell(&line.replace("PROGRAM", "./main"));
    let interpreted = folder.shell(&line.replace("PROGRAM", INTERPRET));
    assert_eq!(compiled, interpreted);
    compiled
}

#[test]
fn floats_show_alike() {
    // A float with few bits after its point often lies halfway between two shortest texts.
    let source = r#"
        let power n = Math.pow 2.0 (to_float n);
        let show_some n generator = if n == 0 then () else {
          let (whole, later) = Random.between 1 9007199254740992 generator;
          let x = to_float whole;
          print (x * power (n % 12 - 8), x * power (n - 1100), power (n - 1075), power (n // 2));
          print (String.fixed (n % 4) (x * power -3), String.to_float (show x) == Some with x);
          print (Math.sin x, Math.cos x, Math.tan x, Math.log x, Math.exp (x * power -48));
          show_some (n - 1) later
        };
        let Main = show_some 2000 (Random.seed 1);"#;
    assert_eq!(
        in_both_ways(source, "PROGRAM").output().lines().count(),
        6000
    );
}

#[test]
fn a_stream_that_does_not_block_is_waited_for() {
    let folder = Folder::with_main(
        r#"let Main = {
             IO.put "?";
             let line = Option.expect "a line" (IO.read_line ());
             List.each (\_ -> { IO.put line; IO.put_error line }) (List.range 0 500)
           };"#,
    );
    let (mut ours, theirs) = UnixStream::pair().unwrap();
    theirs.set_nonblocking(true).unwrap();
    let theirs = OwnedFd::from(theirs);
    let mut child = folder
        .command(WYEC)
        .args(["run", "--interpret", "main.wye"])
        .stdin(theirs.try_clone().unwrap())
        .stdout(theirs.try_clone().unwrap())
        .stderr(theirs)
        .spawn()
        .unwrap();
    ours.read_exact(&mut [0]).unwrap();
    // During the first pause the program finds no input, and during the second no room.
    let pause = Duration::from_millis(100);
    std::thread::sleep(pause);
    writeln!(ours, "{}", "x".repeat(1000)).unwrap();
    std::thread::sleep(pause);
    let mut written = String::new();
    ours.read_to_string(&mut written).unwrap();
    assert!(child.wait().unwrap().success());
    assert!(written == "x".repeat(1_000_000));
}

#[test]
fn a_stream_that_fails_is_reported() {
    let source = r#"let Main = { IO.put "a"; IO.exit 3 };"#;
    in_both_ways(source, "PROGRAM > /dev/full").assert_fails(70, "the disk is full");
    in_both_ways(source, "PROGRAM 1< /dev/null").assert_fails(70, "cannot write");
    in_both_ways("let Main = IO.read_line ();", "PROGRAM 0> /dev/null")
        .assert_fails(70, "standard input: it is not open");
}

#[test]
fn a_terminal_shows_a_part_of_a_line_at_once() {
    let folder = Folder::with_main(r#"let spin n = spin n; let Main = { IO.put "a"; spin 0 };"#);
    let outcome = folder.shell(&format!("script -qc 'ulimit -t 1; {INTERPRET}' /dev/null"));
    assert!(outcome.stdout.starts_with('a'), "{outcome:?}");
}

#[test]
fn a_full_heap_is_a_run_time_error_after_earlier_output() {
    let folder = Folder::with_main(
        r#"let cells kept = cells (0 :: kept);
           let double text = double (text + text);
           let Main = { IO.put "start"; match IO.args () {
             ["cells"] => cells [],
             ["text"] => double "a",
             [size] => Array.length (Array.make (Option.with_default 0 (String.to_int size)) 1.5),
             _ => 0,
           } };"#,
    );
    let limited = "ulimit -v 600000;";
    let runs = [
        (limited, "cells"),
        (limited, "text"),
        (limited, "100000000"),
        ("", "10000000000000"),
        ("", "9223372036854775807"),
    ];
    for (limit, argument) in runs {
        let outcome = folder.shell(&format!("{limit} {INTERPRET} -- {argument}"));
        assert_eq!(
            (outcome.status, &*outcome.stdout, &*outcome.stderr),
            (Some(70), "start", "error: out of memory\n"),
            "{argument}"
        );
    }
}

/// Runs a program whose proofs come from a solver that agrees to anything.
fn run_on_false_proofs(source: &str) -> Outcome {
    let folder = Folder::with_main(source);
    folder.write("z3", GULLIBLE_SOLVER);
    folder.shell(&format!(
        "chmod +x z3 && {INTERPRET} --check-proofs --solver ./z3"
    ))
}

/// The real solver, with every `sat` turned round.
const GULLIBLE_SOLVER: &str = "#!/bin/sh\nz3 \"$@\" | sed -u 's/^sat$/unsat/'\n";

#[test]
fn a_false_proof_is_reported_as_a_bug_with_its_place() {
    // Each program fails at the `^`, which is taken out.
    let conditions = [
        "let f (x: int | ^x > 0) -> int = x; let Main = f 0;",
        "let f (x: int) -> (r: int | ^r > x) = x; let Main = List.map f [1];",
        "let f (x: int | ^x > 0) -> (y: int) -> int = y; let Main = f 0;",
        "let k: (n: int | ^n == 1) = 2; let Main = ();",
        "let Main = { let n = 1; let xs: (l: [int] | ^List.length l > n) = [1]; () };",
        "let Main = { let n = 1; let f (x: int | ^x < n) -> int = x; f 1 };",
        "let f (g: (x: int) -> (y: int | ^y > x)) -> int = g 1; let Main = f (\\x -> x);",
        "let f (g: (x: int | ^x > 1) -> int) -> int = g 1; let Main = f (\\x -> x);",
        "let f (xs: ['a]) -> (r: ['a] | ^List.is_empty r) = xs; let Main = (f [], f [\"\"]);",
        "let f (x: int | ^x + 1 <= x) -> int = x; let Main = f Math.max_int;",
    ];
    let checks = [
        "let f (a: Array int) -> (i: int | i > 0) -> int = ^a.[i]; \
         let Main = f (Array.make 1 0) 1;",
        "let f (i: int | i < 0) -> Array int = ^Array.set i 0 (Array.make 1 0); let Main = f -1;",
        "let f (x: int | x >= 0) -> int = 1 ^// x; let Main = f 0;",
        "let f (x: int | x >= 0) -> int = x ^+ 1; let Main = f Math.max_int;",
        "let f (x: int | x < 0) -> int = ^-x; let Main = f Math.min_int;",
    ];
    let kinds = [
        (&conditions[..], "a proved condition is false"),
        (&checks[..], "a check that was removed would have failed"),
    ];
    for (programs, message) in kinds {
        for program in programs {
            let outcome = run_on_false_proofs(&program.replace('^', ""));
            let column = program.find('^').unwrap() + 1;
            outcome.assert_fails(101, message);
            outcome.assert_fails(101, "a bug in wyec");
            outcome.assert_fails(101, &format!("at main.wye:1:{column}\n"));
        }
    }
}

#[test]
fn checking_proofs_changes_nothing_in_a_true_program() {
    let folder = Folder::with_main(
        "let next (x: int) -> (r: int | r > x) = x + 1;
         let same (f: (x: int) -> (y: int | y > x)) -> bool = f == next;
         let below (x: int | (x + 1) // 2 > 0) -> int = x;
         let top = 9223372036854775807;
         let Main = { print (same next, same (\\x -> x + 2), below top); next top };",
    );
    let outcome = folder.shell(&format!("{INTERPRET} --check-proofs"));
    outcome.assert_fails(70, "integer overflow");
    assert_eq!(outcome.stdout, "(true, false, 9223372036854775807)\n");
}
