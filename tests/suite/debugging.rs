//! `-g`, as gdb sees it.

use crate::support::{FOREIGN_TARGET, Folder, examples, finish};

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
        "= 30",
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
            "wyec build '{}' {options} -g --emit obj -o main.o && \
             llvm-dwarfdump-22 --verify main.o",
            path.display()
        );
        assert!(folder.shell(&verify).output().contains("No errors"));
    }
}

#[test]
fn tail_calls_and_list_building_take_no_more_stack() {
    let folder = Folder::with_main(
        "let upto n = if n == 0 then [] else { let m = n - 1; n :: upto m };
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
