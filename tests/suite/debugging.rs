//! `-g`, as gdb sees it.

use crate::support::{FOREIGN_TARGET, Folder, examples, finish, project};

const PROGRAM: &str = r#"import shapes;
let limit = 10;
let scale factor n = {
  let big = n > limit;
  let result = factor * to_float n;
  if big then
    result
  else
    0.0
};
let Main = {
  let x = 20;
  let y = { let x = 3; x + 1 };
  print (scale 1.5 x);
  List.each (\k ->
    print (shapes.factorial (k + y))) [1]
};
"#;

const SHAPES: &str = "pub let factorial n =\n  if n == 0 then 1\n  else n * factorial (n - 1);\n";

fn gdb(folder: &Folder, build: &str, commands: &[&str]) -> String {
    folder.wyec(&format!("build -g {build}")).output();
    let commands = commands.iter().flat_map(|&command| ["-ex", command]);
    let outcome = finish(
        folder
            .command("gdb")
            .args(["-nx", "-q", "-batch"])
            .args(["-iex", "add-auto-load-safe-path /"])
            .env("LC_ALL", "C.UTF-8")
            .args(commands)
            .arg("./main"),
    );
    outcome.stdout + &outcome.stderr
}

fn program() -> Folder {
    let folder = Folder::with_main(PROGRAM);
    folder.write("shapes.wye", SHAPES);
    folder
}

#[track_caller]
fn assert_in_order(text: &str, parts: &[&str]) {
    let mut rest = text;
    for part in parts {
        match rest.split_once(part) {
            Some((_, after)) => rest = after,
            None => panic!("no `{part}` in its place:\n{text}"),
        }
    }
}

#[test]
fn gdb_breaks_on_a_line_steps_and_prints_variables() {
    let commands = [
        "break main.wye:5",
        "run",
        "print big",
        "next",
        "print result",
        "next",
        "print limit",
        "up",
        "print x",
        "print y",
    ];
    let expected = [
        "scale (factor=1.5, n=20) at main.wye:5",
        "= true",
        "6\t  if big then",
        "= 30.0",
        "7\t    result",
        "= 10",
        "Main () at main.wye:14",
        "= 20",
        "= 4",
    ];
    assert_in_order(&gdb(&program(), "-O0 main.wye", &commands), &expected);
}

#[test]
fn a_backtrace_has_source_names_through_the_library_and_other_files() {
    let text = gdb(
        &program(),
        "-O0 main.wye",
        &["break factorial if n == 3", "run", "backtrace"],
    );
    let frames = [
        "factorial (n=3) at shapes.wye:2",
        "factorial (n=5) at shapes.wye:3",
        "Main.lambda (y=4, k=1) at main.wye:16",
        "each",
        "Main () at main.wye:15",
    ];
    assert_in_order(&text, &frames);
    assert!(
        !text.contains("Backtrace stopped") && !text.contains("??"),
        "{text}"
    );
}

#[test]
fn step_enters_a_function_of_the_users_and_not_the_library() {
    let folder = Folder::with_main(
        "let half n =\n  n // 2;\nlet Main = {\n  let a = Array.make 4 0;\n  let b = \
         half a.[1];\n  print b\n};",
    );
    assert_in_order(
        &gdb(
            &folder,
            "-O0 main.wye",
            &["break main.wye:4", "run", "step", "step", "frame"],
        ),
        &["5\t  let b", "#0  half (n=0) at main.wye:2"],
    );
}

#[test]
fn optimized_code_keeps_its_lines_and_its_names() {
    let folder = Folder::with_main(
        "let tree n =\n  if n < 2 then { print n; 1 }\n  else tree (n - 1) + tree (n - 2);\n\
         let Main = print (tree (IO.now () % 2 + 9));",
    );
    assert_in_order(
        &gdb(
            &folder,
            "main.wye",
            &["break main.wye:2", "run", "backtrace"],
        ),
        &["Breakpoint 1", "tree () at main.wye:"],
    );
    assert!(folder.shell("llvm-nm-22 main").output().contains("fn.tree"));
}

#[test]
fn another_language_can_be_debugged() {
    let folder = Folder::new();
    folder.write(
        "main.yil",
        "func double (n: int): int =\n  n + n\nfunc main (a: int): int =\n  print_int (double a)\n",
    );
    assert_in_order(
        &gdb(
            &folder,
            "-O0 main.yil",
            &["break double", "run 21", "backtrace"],
        ),
        &["double (n=21) at main.yil:2", "main (a=21) at main.yil:4"],
    );
}

#[test]
fn debug_information_is_valid_and_changes_no_result() {
    let options = ["-O0", "-O2", &format!("-O0 {FOREIGN_TARGET}")];
    for (path, options) in examples().iter().zip(options.iter().cycle()) {
        let folder = Folder::new();
        let run = format!("wyec run '{}' {options}", path.display());
        assert_eq!(
            folder.shell(&format!("{run} -g")),
            folder.shell(&format!("{run} -O0"))
        );
        let verify = format!(
            "wyec build '{}' {options} -g -o main && llvm-dwarfdump-22 --verify main",
            path.display()
        );
        assert!(folder.shell(&verify).output().contains("No errors"));
    }
}

#[test]
fn types_that_are_described_alike_can_be_debugged() {
    let folder = Folder::new();
    let module = "type Pair = { name: string, size: int };
        let shown pairs = { let both = (pairs, [pairs]); print both };
        pub let run name = { let pairs = Array.make 2 { name = name, size = 1 }; shown pairs };";
    let mut imports = String::new();
    let mut calls = String::new();
    for index in 0..20 {
        folder.write(&format!("part{index}.wye"), module);
        imports += &format!("import part{index};\n");
        calls += &format!("part{index}.run \"a\";\n");
    }
    folder.write("main.wye", format!("{imports}let Main = {{ {calls} () }};"));
    let verify = "wyec build main.wye -O0 -g -o main && llvm-dwarfdump-22 --verify main";
    assert!(folder.shell(verify).output().contains("No errors"));
}

#[test]
fn tail_calls_and_list_building_take_no_more_stack() {
    let folder = Folder::with_main(
        "let upto n = if n == 0 then [] else { let rest = upto (n - 1); n :: rest };
         let even n = n == 0 || odd (n - 1); let odd n = n != 0 && even (n - 1);
         let Main = print (List.length (upto 1000000), even 1000000);",
    );
    assert_eq!(
        folder
            .shell("export WYE_STACK=64K; wyec run -g -O0 main.wye && wyec run -g main.wye")
            .output(),
        "(1000000, true)\n".repeat(2)
    );
}

#[test]
fn gdb_shows_each_value_as_the_program_prints_it() {
    let source = std::fs::read_to_string(project("tests/programs/shown.wye")).unwrap();
    let folder = Folder::with_main(&source);
    let stop = source.lines().position(|line| line.contains("show heap"));
    let mut commands = vec![
        format!("break main.wye:{}", stop.unwrap() + 1),
        "run".into(),
    ];
    let definitions = source
        .lines()
        .filter_map(|line| line.strip_prefix("  let "));
    for definition in definitions.skip(1) {
        commands.push(format!("print {}", definition.split(' ').next().unwrap()));
    }
    let commands: Vec<&str> = commands.iter().map(String::as_str).collect();
    let session = gdb(&folder, "-O0 --check-heap main.wye", &commands);
    let values = session.lines().filter(|line| line.starts_with('$'));
    let shown: Vec<&str> = values
        .map(|line| line.split_once(" = ").unwrap().1)
        .collect();

    let outcome = folder.shell("llvm-dwarfdump-22 --verify --quiet main && ./main");
    outcome.allocations();
    let printed = outcome.output();
    let mut expected: Vec<&str> = printed.lines().collect();
    // The two strings are printed in lists, for their quotes.
    for string in &mut expected[..2] {
        *string = string.trim_matches(['[', ']']);
    }
    assert_eq!(shown, expected, "{session}");
}

#[test]
fn a_value_outlives_its_last_use_unless_it_is_updated_in_place() {
    let folder = Folder::with_main(
        r#"type Item = { name: string, counts: Array int };
        let names = List.map show [1, 2];
        let first item unused xs =
          item.counts.[0];
        let Main = {
          let numbers = List.range 0 1000;
          let title = "t" + show (List.length numbers);
          let old = Array.make 2 0;
          let new = Array.set 0 5 old;
          print (first { name = "n", counts = new } (title + "!") (List.take 2 numbers))
        };"#,
    );
    let commands = [
        "break main.wye:10",
        "break first",
        "run",
        "set print elements 5",
        "info locals",
        "print names",
        "continue",
        "print item.counts",
        "whatis xs",
    ];
    let expected = [
        "new = Array.from_list [5, 0]",
        "old = <moved>",
        "title = \"t1000\"",
        "numbers = [0, 1, 2, 3, 4, ...]",
        "= [\"1\", \"2\"]",
        "first (item={ name = \"n\", counts = Array.from_list [5, 0] }, unused=\"t1000\"..., xs=[0, 1])",
        "= Array.from_list [5, 0]",
        "type = [int]",
    ];
    let session = gdb(&folder, "-O0 --check-heap main.wye", &commands);
    assert_in_order(&session, &expected);
}

const NESTED: &str = r#"import checks;
let middle n =
  1 + checks.inner (n + 1);
let outer ns =
  List.map (\n ->
    2 * middle n) ns;
let Main = {
  let ns = List.filter_map String.to_int (IO.args ());
  print (outer ns);
  print "end"
};
"#;

const CHECKS: &str = r#"let down n =
  1 + down (n + 1);
pub let inner n =
  if n == 1 then error "one"
  else if n == 2 then String.length (String.from_code (n - 9))
  else if n == 3 then down n
  else 100 // n;
"#;

fn nested() -> Folder {
    let folder = Folder::with_main(NESTED);
    folder.write("checks.wye", CHECKS);
    folder
}

#[test]
fn inlined_calls_have_frames() {
    let commands = ["break wyec_division_by_zero", "run -1", "backtrace"];
    let frames = [
        "inner () at checks.wye:7",
        "middle () at main.wye:3",
        "outer.lambda () at main.wye:6",
        "outer () at main.wye:5",
        "Main () at main.wye:9",
    ];
    let folder = nested();
    assert_in_order(&gdb(&folder, "main.wye", &commands), &frames);
    let symbols = folder.shell("llvm-dwarfdump-22 --verify --quiet main && llvm-nm-22 main");
    assert!(!symbols.output().contains("fn.middle"));
}

fn check_backtraces(options: &str) {
    let folder = nested();
    let callers = "  middle at main.wye:3\n  outer.lambda at main.wye:6\n  \
        outer at main.wye:5\n  Main at main.wye:9\n";
    let calls = |argument: &str| {
        let run = format!("WYE_STACK=1M wyec run main.wye -g {options} -- {argument}");
        let outcome = folder.shell(&run);
        outcome.assert_fails(70, "\nbacktrace:\n");
        outcome
            .stderr
            .split_once("backtrace:\n")
            .unwrap()
            .1
            .to_owned()
    };
    for (argument, line) in [("5 6 -1", 7), ("0", 4), ("1", 5)] {
        let expected = format!("  inner at checks.wye:{line}\n{callers}");
        assert_eq!(calls(argument), expected, "{options}");
    }
    let overflow = calls("2");
    let repeated = [
        "  down at checks.wye:2\n  ... the same ",
        " more times\n  inner at checks.wye:6\n",
    ];
    assert_in_order(&overflow, &repeated);
    assert!(overflow.ends_with(callers), "{overflow}");
}

#[test]
fn a_run_time_error_has_a_backtrace() {
    check_backtraces("-O0");
    check_backtraces("-O2");
}

#[test]
fn the_other_target_has_backtraces_too() {
    check_backtraces(&format!("-O1 {FOREIGN_TARGET}"));
}

#[test]
fn a_long_backtrace_is_cut_and_only_debugging_pays_for_one() {
    let folder = Folder::with_main(
        "let a n = 1 + b (n - 1);\nlet b n = 1 // n + a n;\nlet Main = print (a 1000);",
    );
    let outcome = folder.wyec("run main.wye -g -O0");
    outcome.assert_fails(70, "  a at main.wye:1\n  ...\n");
    assert_eq!(outcome.stderr.lines().count(), 54);

    let plain = folder.wyec("run main.wye -O0 -o main");
    assert_eq!(
        plain.stderr,
        "error: division by zero\n  at main.wye:2:13\n"
    );
    let found = folder.shell("grep -c -e backtrace: -e wye-printers main");
    assert_eq!(found.stdout, "0\n");
}

#[test]
fn a_variable_may_be_shown_in_one_arm_and_forgotten_in_another() {
    let folder = Folder::with_main(
        "let size found = 1 + (match found { Some with (xs @ (_ :: _)) if List.length xs > 1 => 2,
           Some with ys => List.length ys, None => 0 });
         let Main = print (size (Some with IO.args ()));",
    );
    let outcome = folder.wyec("run main.wye -g -O0 --check-heap -- a");
    outcome.allocations();
    assert_eq!(outcome.output(), "2\n");
}

#[test]
fn gdb_stops_on_each_line_that_follows_a_call() {
    let folder = Folder::with_main(
        "let say n = print n;\nlet Main = {\n  say 1;\n  say 2;\n  say 3;\n  say 4\n};",
    );
    let commands = ["break main.wye:4", "run", "next", "next"];
    let session = gdb(&folder, "-O0 main.wye", &commands);
    assert_in_order(&session, &["4\t  say 2", "5\t  say 3", "6\t  say 4"]);
}
