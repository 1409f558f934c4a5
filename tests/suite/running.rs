//! How compiled programs meet the system: pipes, terminals, and the limits of stack and memory.

use std::os::unix::ffi::OsStrExt;

use crate::support::{FOREIGN_TARGET, Folder, finish};

fn built(source: &str) -> Folder {
    let folder = Folder::with_main(source);
    folder.wyec("build main.wye").output();
    folder
}

const COUNT_FOR_EVER: &str = "let count n = { print n; count (n + 1) }; let Main = count 0;";

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let outcome = built(COUNT_FOR_EVER).shell("./main | head -n 2");
    assert_eq!(
        (outcome.status, &*outcome.stdout, &*outcome.stderr),
        (Some(0), "0\n1\n", "")
    );
}

#[test]
fn a_full_disk_is_reported() {
    built("let Main = print 1;")
        .shell("./main > /dev/full")
        .assert_fails(70, "the disk is full");
}

#[test]
fn output_is_line_by_line_on_a_terminal_and_buffered_elsewhere() {
    // The program is killed in its endless loop by a limit on processor time, so only what it has
    // written is seen.
    let folder = built("let spin n = spin n; let Main = { print \"first\"; spin 0 };");
    assert!(
        folder
            .shell("script -qc 'ulimit -t 1; ./main' /dev/null")
            .stdout
            .starts_with("first\r\n")
    );
    assert_eq!(folder.shell("ulimit -t 1; ./main | cat").stdout, "");
}

#[test]
fn output_larger_than_the_buffer_arrives_whole_and_in_order() {
    let source = r#"let double n s = if n == 0 then s else double (n - 1) (s + s);
        let lines n = if n == 0 then () else { print n; lines (n - 1) };
        let Main = { lines 30000; print (double 17 "é"); print "end" };"#;
    let lines: String = (1..=30000).rev().map(|n| format!("{n}\n")).collect();
    assert!(built(source).shell("./main").output() == lines + &"é".repeat(1 << 17) + "\nend\n");
}

#[test]
fn the_stack_can_be_sized_and_shrinks_under_a_limit() {
    let folder = built(
        "let depth n = if n == 0 then 0 else 1 + depth (n - 1); let Main = print (depth 1000000);",
    );
    assert_eq!(
        folder
            .shell("ulimit -s 64; ./main; ulimit -v 200000; ./main")
            .output(),
        "1000000\n1000000\n"
    );
    folder
        .shell("WYE_STACK=1M ./main")
        .assert_fails(70, "error: stack overflow");
    folder
        .shell("WYE_STACK=large ./main")
        .assert_fails(70, "WYE_STACK");
}

#[test]
fn running_out_of_memory_is_reported() {
    for growth in [
        "n :: kept) ; let start = []",
        "kept + kept + show n); let start = \"\"",
    ] {
        let source = format!(
            "let grow n kept = if n < 0 then kept else grow (n + 1) ({growth}; \
             let Main = {{ print 1; print (grow 0 start) }};"
        );
        let outcome = built(&source).shell("ulimit -v 300000; ./main");
        outcome.assert_fails(70, "error: out of memory");
        assert_eq!(outcome.stdout, "1\n");
    }
}

#[test]
fn an_argument_that_is_not_utf_8_is_an_error() {
    let folder = built("let Main = print (IO.args ());");
    finish(
        folder
            .command("./main")
            .arg(std::ffi::OsStr::from_bytes(b"caf\xe9")),
    )
    .assert_fails(70, "not valid UTF-8");
}

#[test]
fn both_targets_report_the_end_of_memory_and_of_the_stack() {
    // All of these are live across the recursive call, so one frame has many pages.
    let names: Vec<String> = (0..1500).map(|i| format!("x{i}")).collect();
    let lets: String = names
        .iter()
        .map(|name| format!("let {name} = IO.now ();"))
        .collect();
    let folder = Folder::with_main(&format!(
        r#"let wide n = {{ {lets} wide (n + 1) - {} }};
        let deep n = 1 + deep (n + 1);
        let grow n kept = if n < 0 then kept else grow (n + 1) (Array.make 100000 n :: kept);
        let Main = {{ print "start"; print (match IO.args () {{
          ["wide"] => wide 0,
          ["deep"] => deep 0,
          ["grow"] => List.length (grow 0 []),
          [size] => Array.length (Array.make (Option.with_default 0 (String.to_int size)) 1.5),
          _ => 0,
        }}) }};"#,
        names.join(" - ")
    ));
    let foreign_emulator = if cfg!(target_arch = "aarch64") {
        "qemu-x86_64"
    } else {
        "qemu-aarch64"
    };
    for (target, emulator) in [("", ""), (FOREIGN_TARGET, foreign_emulator)] {
        folder.wyec(&format!("build main.wye {target}")).output();
        let runs = [
            ("wide", "stack overflow"),
            ("deep", "stack overflow"),
            ("grow", "out of memory"),
            ("1000000000000000", "out of memory"),
            ("9223372036854775807", "out of memory"),
        ];
        for (argument, message) in runs {
            let outcome = folder.shell(&format!("ulimit -v 800000; {emulator} ./main {argument}"));
            assert_eq!(
                (outcome.status, &*outcome.stdout, &*outcome.stderr),
                (Some(70), "start\n", &*format!("error: {message}\n")),
                "{target} {argument}"
            );
        }
    }
}
