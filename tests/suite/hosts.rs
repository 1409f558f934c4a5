//! Libraries, called from C, C++, Rust and Python. `tests/hosts` has a library and its hosts.

use crate::support::{FOREIGN_SYSTEM, FOREIGN_TARGET, Folder, project};

const STRICT: &str = "-Wall -Wextra -Werror -pedantic";
/// Debian's, which has Debian's NumPy.
const PYTHON: &str = "/usr/bin/python3";
const IN_ORDER: &str = "one\ntwo\nthree\n";

fn copy_of(source: &str) -> Folder {
    let folder = Folder::new();
    folder
        .shell(&format!("cp -r '{}'/. .", project(source).display()))
        .output();
    folder
}

fn build_both(folder: &Folder, flags: &str) {
    for name in ["parts", "other"] {
        let outcome = folder.wyec(&format!("build {name}.wye {flags}"));
        assert_eq!((outcome.status, &*outcome.stderr), (Some(0), ""));
    }
}

#[test]
fn a_c_host_has_two_libraries_and_a_million_errors_leak_little() {
    let folder = copy_of("tests/hosts");
    build_both(&folder, "--emit staticlib");
    folder
        .shell(&format!(
            "gcc {STRICT} -g host.c libparts.a libother.a -o host"
        ))
        .output();

    let outcome = folder.shell("./host 1000000");
    assert_eq!(outcome.stdout, IN_ORDER, "{}", outcome.stderr);
    let grown_kilobytes: i64 = outcome.stderr.trim().parse().unwrap();
    assert!(grown_kilobytes < 8000, "{grown_kilobytes}");

    let checked = folder.shell("valgrind -q --leak-check=full --error-exitcode=9 ./host 20000");
    assert_eq!(checked.stderr.lines().count(), 1, "{}", checked.stderr);
    assert_eq!(checked.output(), IN_ORDER);
}

#[test]
fn a_cpp_host_has_them_with_the_checking_heap() {
    let folder = copy_of("tests/hosts");
    build_both(&folder, "--emit staticlib -O0 -g --check-heap");
    let run = format!("g++ {STRICT} -x c++ host.c -x none libparts.a libother.a && ./a.out 200");
    assert_eq!(folder.shell(&run).output(), IN_ORDER);
}

#[test]
fn a_host_on_the_other_machine_has_a_static_and_a_shared_one() {
    let folder = copy_of("tests/hosts");
    folder
        .wyec(&format!(
            "build parts.wye --emit staticlib {FOREIGN_TARGET}"
        ))
        .output();
    folder
        .wyec(&format!(
            "build other.wye --emit sharedlib {FOREIGN_TARGET}"
        ))
        .output();
    let architecture = FOREIGN_SYSTEM.split('-').next().unwrap();
    let run = format!(
        "{FOREIGN_SYSTEM}-gcc host.c libparts.a -L. -lother -Wl,-rpath,. && \
         qemu-{architecture} -L /usr/{FOREIGN_SYSTEM} a.out 20000"
    );
    assert_eq!(folder.shell(&run).output(), IN_ORDER);
}

#[test]
fn par_has_workers_in_a_library_and_its_errors_are_the_sequential_ones() {
    let folder = copy_of("tests/hosts");
    let built = format!(
        "wyec build parallel.wye --emit staticlib && gcc {STRICT} parallel.c libparallel.a"
    );
    folder.shell(&built).output();
    for settings in [
        "WYE_THREADS=2",
        "WYE_THREADS=5",
        "WYE_THREADS=3 WYE_STRESS=1",
    ] {
        let outcome = folder.shell(&format!("{settings} ./a.out 100"));
        assert_eq!(outcome.output(), "0\n1\n2\n", "with {settings}");
    }
}

#[test]
fn python_passes_what_it_has_and_gets_exceptions() {
    let folder = copy_of("tests/hosts");
    let missing = folder.wyec("build parts.wye --emit python -O0");
    missing.assert_fails(1, "nothing that is linked defines `host_double`");
    folder.write("double.c", "long host_double(long n) { return 2 * n; }");
    let run = format!(
        "cc -fPIC -c double.c && wyec build parts.wye --emit python -O1 --link double.o && \
         {PYTHON} -W error host.py"
    );
    assert_eq!(folder.shell(&run).output(), "done\n");
}

#[test]
fn the_examples_run_in_c_python_and_rust() {
    let folder = copy_of("examples/library");
    let error = "`mean` requires Array.length xs > 0\n  at stats.wye:4:12";
    let c = "wyec build stats.wye --emit sharedlib && \
             cc host.c -L. -lstats -Wl,-rpath,. && ./a.out";
    assert_eq!(
        folder.shell(c).output(),
        format!("mean 2.5\nerror: {error}\nleast 1 of 3\nbe 2\n")
    );
    let python = format!("wyec build stats.wye --emit python && {PYTHON} host.py");
    assert_eq!(
        folder.shell(&python).output(),
        format!("mean 2.5\nsorted [1.0, 2.5, 4.0]\nbe 2\nerror: {error}\n")
    );
    let rust = format!(
        "cd rust && '{}' run -q --offline --target-dir target",
        env!("CARGO")
    );
    assert_eq!(
        folder.shell(&rust).output(),
        format!("Ok(2.5)\nErr({error:?})\n")
    );
}

#[test]
fn a_library_shows_only_its_exports() {
    let folder = copy_of("tests/hosts");
    let run = "wyec build other.wye --emit staticlib && wyec build other.wye --emit sharedlib && \
               (nm -g --defined-only libother.a; nm -D --defined-only libother.so) | \
               awk 'NF == 3 { print $3 }'";
    let exports = "other_error\nother_fail\nother_free\nother_range\n";
    assert_eq!(folder.shell(run).output(), exports.repeat(2));
}

#[test]
fn the_header_has_the_declarations_and_their_comments() {
    let folder = copy_of("tests/hosts");
    folder.wyec("build parts.wye --emit staticlib -O0").output();
    insta::assert_snapshot!("header", String::from_utf8(folder.read("parts.h")).unwrap());
}

#[test]
fn a_constant_that_fails_makes_every_call_fail() {
    let folder = Folder::new();
    folder.write(
        "my-lib.wye",
        "let none = 1 // List.length [];\nexport let get () = none;",
    );
    let run = format!(
        "wyec build my-lib.wye --emit python && {PYTHON} -c 'import my_lib\n\
         for _ in 1, 2:\n  try: my_lib.get()\n  except my_lib.Error as error: print(error)'"
    );
    let error = "division by zero\n  at my-lib.wye:1:14\n";
    assert_eq!(folder.shell(&run).output(), error.repeat(2));
}

#[test]
fn what_cannot_be_exported_is_explained() {
    let folder = Folder::new();
    for (source, status, message) in [
        ("let Main = 1;", 1, "Nothing to export"),
        (
            "export let same x = x;",
            1,
            "`same` has the type `'a -> 'a`",
        ),
        (
            "export let free () = 1;",
            1,
            "in C this would be `main_free`",
        ),
        (
            "export let f (g: int -> (r: int | r > 0)) -> int = g 1;",
            1,
            "cannot be tested",
        ),
        (
            "export let f (xs: [int]) -> int = 1;",
            0,
            "no export gives the `[int]`",
        ),
    ] {
        folder.write("main.wye", source);
        folder
            .wyec("build main.wye --emit staticlib -O0")
            .assert_fails(status, message);
    }
}

#[test]
fn the_second_file_goes_beside_the_library_and_replaces_only_its_like() {
    let folder = Folder::with_main("export let one = 1;\nlet Main = print (one + 1);");
    assert_eq!(folder.wyec("run main.wye").output(), "2\n");
    folder.write("main.h", "/* Mine. */\n");
    folder
        .wyec("build main.wye --emit staticlib")
        .assert_fails(2, "wyec did not write it");
    assert_eq!(folder.names(), ["main.h", "main.wye"]);
    let run = "mkdir out && wyec build main.wye --emit staticlib -o out/one.a && \
               wyec build main.wye --emit sharedlib -o out && \
               wyec build main.wye --emit python -o out/one.py && ls out";
    assert_eq!(
        folder.shell(run).output(),
        "libmain.so\nmain.h\none.a\none.py\n"
    );
}

#[test]
fn a_refined_alias_is_tested_at_the_border_or_refused() {
    let types = "type Nat = (n: int | n >= 0);\ntype Digit = (d: Nat | d < 10);
        type Step = (x: Nat) -> int; let step: Step = \\x -> x;\n";
    let folder = Folder::new();
    folder.write(
        "digits.wye",
        format!("{types}export let add (a: Digit) -> (b: Digit | b > a) -> Nat = a + b;"),
    );
    folder.write(
        "host.c",
        r#"#include <stdio.h>
        #include "digits.h"
        int main(void) {
            int64_t pairs[][2] = {{1, 2}, {-1, 2}, {1, 10}, {2, 2}}, sum;
            for (int i = 0; i < 4; i++) puts(digits_add(pairs[i][0], pairs[i][1], &sum) ? digits_error() : "fine");
        }"#,
    );
    let run = "wyec build digits.wye --emit sharedlib -O0 && \
               cc host.c -L. -ldigits -Wl,-rpath,. && ./a.out | grep -v ' at '";
    assert_eq!(
        folder.shell(run).output(),
        "fine\n`Nat` requires n >= 0\n`Digit` requires d < 10\n`add` requires b > a\n"
    );
    for (export, message) in [
        ("f: Step = step", "cannot be tested"),
        ("f (n: int) -> (Step, int) = (step, n)", "cannot be tested"),
        ("f (p: (Nat, int)) -> int = fst p", "cannot be tested"),
        ("f (p: Option Nat) -> int = 0", "cannot be tested"),
        ("f = step", "Requirement lost"),
    ] {
        folder.write("bad.wye", format!("{types}export let {export};"));
        let outcome = folder.wyec("build bad.wye --emit sharedlib");
        outcome.assert_fails(1, message);
    }
}
