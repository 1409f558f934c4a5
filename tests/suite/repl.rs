//! `wyec repl`, from a pipe and through a terminal.

use std::io::{Read, Write};
use std::process::Stdio;
use std::sync::mpsc;
use std::time::Duration;

use crate::support::{Folder, WYEC};

#[track_caller]
fn assert_session(folder: &Folder, language: &str, steps: &[(&str, &str)]) {
    let mut input = String::new();
    let mut expected = String::new();
    for (entry, answer) in steps {
        input += &format!("{entry}\n");
        if !answer.is_empty() {
            expected += &format!("{answer}\n");
        }
    }
    folder.write("input", input);
    let line = format!("wyec repl --lang {language} --message-format short < input 2>&1");
    assert_eq!(folder.shell(&line).output(), expected);
}

#[test]
fn wye_tells_a_let_in_from_a_definition() {
    let steps = [
        ("let x = 3", "x = 3 : int"),
        ("let x = x + 1 in\nx * 2", "8 : int"),
        ("x", "3 : int"),
        (
            "let? n = String.to_int \"4\" in Some with \"\\(n +\nx)\"",
            "Some with \"7\" : Option string",
        ),
        ("type Id = Id with int", "type Id"),
        ("let Id with raw = Id with 'a'", "raw = 97 : int"),
        ("let raw = Id with 1", "raw = Id with 1 : Id"),
    ];
    assert_session(&Folder::new(), "wye", &steps);
}

#[test]
fn wye_shows_values_and_types_and_survives_errors() {
    let folder = Folder::new();
    folder.write(
        "lib/shapes.wye",
        "import base;\npub let area r = base.three * r * r;\nlet Main = print 1;",
    );
    folder.write("lib/base.wye", "pub let three = 3;");
    let steps = [
        ("let x = 3", "x = 3 : int"),
        ("let add a =\n  a + x;", "add : int -> int"),
        (
            "if add 1 > 3\nthen \"yes\" else\n\"no\"",
            "\"yes\" : string",
        ),
        (
            "y + 1",
            "<entry 4>:1:1: error: Unknown name: `y` is not defined here",
        ),
        (
            "let z = 1 // 0",
            "error: division by zero\n  at <entry 5>:1:11",
        ),
        (
            "z",
            "<entry 6>:1:1: error: Unknown name: `z` is not defined here",
        ),
        (
            "let x = 10; let (p, q) = (1.5, [x])",
            "x = 10 : int\np = 1.5 : float\nq = [10] : [int]",
        ),
        ("print (add 1); add", "11\n<function> : int -> int"),
        ("type Coin = Heads | Tails", "type Coin"),
        (
            "instance Show Coin {\n  let show _ = \"coin\";\n}",
            "instance Show Coin",
        ),
        ("[Heads] # a comment", "[coin] : [Coin]"),
        (":type \\a -> a + a", "\\a -> a + a : 'a -> 'a where Add 'a"),
        (
            "1 +\n",
            "<entry 13>:1:4: error: Syntax error: the entry ends too soon",
        ),
        (":load lib/shapes.wye", "module base\narea : int -> int"),
        (
            ":load absent.wye",
            "error: cannot read absent.wye: No such file or directory (os error 2)",
        ),
        (
            "IO.read_line ()\nread by the program",
            "Some with \"read by the program\" : Option string",
        ),
        ("area 2\n:quit\narea 3", "12 : int"),
    ];
    assert_session(&folder, "wye", &steps);
    assert!(
        folder
            .shell("printf 'let twice n = n * 2\\n:llvm twice' | wyec repl")
            .output()
            .contains("define internal fastcc i64 @fn.twice(")
    );
}

#[test]
fn the_other_languages_keep_their_definitions() {
    let folder = Folder::new();
    let factorial = (
        "bind rec f n <-\n if n == 0 then 1 else n * f (n - 1)",
        "f : int -> int",
    );
    assert_session(
        &folder,
        "lambdascript",
        &[
            ("bind x <- 3", "x = 3 : int"),
            factorial,
            (
                "bind y <- 1 in (f x + y, \"a: b\")",
                "(7, \"a: b\") : (int, str)",
            ),
        ],
    );
    let steps = [
        (
            "func next (x: int): (r: int | r > x) =\n x + 1",
            "next : int -> int",
        ),
        ("print_int 4 + 6 / next 1", "4\n3 : int"),
        (
            "1 / next (0 - 1)",
            "<entry 3>:1:5: error: Possible division by zero: this could be 0",
        ),
        ("next 1 = 2", "true : bool"),
    ];
    assert_session(&folder, "yil", &steps);
    assert_session(
        &folder,
        "while",
        &[
            ("a := 1", "skip : unit\na = 1"),
            ("while !a < 5 do\n a := !a + 1", "skip : unit\na = 5"),
            ("!a * 2", "10 : int"),
        ],
    );
    assert_session(
        &folder,
        "lambda-f",
        &[
            ("(define (f x)\n (* x x))", ""),
            ("(define a 2) (f a)", "4"),
            ("(define a 5)", ""),
            ("(f a)", "25"),
        ],
    );
}

#[test]
fn comments_and_spaces_do_not_change_what_an_entry_is() {
    let folder = Folder::new();
    let wye = [
        ("let x = 1 # not the end;", "x = 1 : int"),
        ("class C 'a { f: 'a -> int; }", "class C"),
        ("instance C int { let f _ = 1; }", "instance C int"),
        ("instance C  int { let f _ = 2; }", "instance C int"),
        ("f x", "2 : int"),
    ];
    assert_session(&folder, "wye", &wye);
    let lambdascript = [("(* two *) bind y <- 2", "y = 2 : int"), ("y", "2 : int")];
    assert_session(&folder, "lambdascript", &lambdascript);
    let yil = [
        ("func /* func */ f x = 5", "f : int -> int"),
        ("f 1", "5 : int"),
    ];
    assert_session(&folder, "yil", &yil);
    folder.write("late.lf", "; a comment\n#lang racket\n(define b (+ 1 1))");
    let lambda_f = [
        ("(define a 1)", ""),
        (":load late.lf", ""),
        ("(+ a b)", "3"),
    ];
    assert_session(&folder, "lambda-f", &lambda_f);
}

/// `script` gives it a terminal. Each step types something, and waits for a text to appear.
fn type_at_terminal(folder: &Folder, steps: &[(&str, &str)]) {
    let mut command = folder.command("script");
    command
        .args(["-qec", &format!("exec '{WYEC}' repl"), "/dev/null"])
        .envs([
            ("TERM", "xterm".into()),
            ("XDG_STATE_HOME", folder.path("state")),
        ]);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut keyboard = child.stdin.take().unwrap();
    let screen = std::io::BufReader::new(child.stdout.take().unwrap());
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        for byte in screen.bytes().map_while(Result::ok) {
            if sender.send(byte).is_err() {
                break;
            }
        }
    });
    for (keys, awaited) in steps {
        keyboard.write_all(keys.as_bytes()).unwrap();
        let mut seen = Vec::new();
        while !seen.ends_with(awaited.as_bytes()) {
            let Ok(byte) = receiver.recv_timeout(Duration::from_secs(60)) else {
                child.kill().unwrap();
                child.wait().unwrap();
                panic!(
                    "{awaited:?} does not follow {keys:?}: {:?}",
                    String::from_utf8_lossy(&seen)
                );
            };
            seen.push(byte);
        }
    }
    keyboard.write_all(b"\x04").unwrap();
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_terminal_has_editing_history_and_interruption() {
    const UP: &str = "\x1b[A";
    let folder = Folder::new();
    let prompt = ("", "\x1b[K> ");
    let steps = [
        prompt,
        ("2 * 3\x011\r", "36 : int"),
        prompt,
        ("let spin n =\r", "| "),
        ("spin (n + 0)\r", "spin : int -> 'a"),
        prompt,
        ("print (String.reverse \"og\"); spin 1\r", "go\r\n"),
        ("\x03", "error: interrupted"),
        prompt,
        (
            "type T = L | N with (T, T); let grow n t = if n == \
             0 then t else grow (n - 1) (N with (t, t))\r",
            "grow : ",
        ),
        prompt,
        ("print (String.reverse \"og\"); grow 60 L\r", "go\r\n"),
        ("\x03", "error: interrupted"),
        prompt,
        ("1 + 1\r", "2 : int"),
        prompt,
    ];
    type_at_terminal(&folder, &steps);
    type_at_terminal(
        &folder,
        &[prompt, (&format!("{UP}0\r"), "11 : int"), prompt],
    );
}
