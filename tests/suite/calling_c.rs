//! `extern`, and linking with objects and libraries.

use crate::support::{FOREIGN_SYSTEM, FOREIGN_TARGET, Folder, project};

const CBRT: &str = "extern pure cbrt: f64 -> f64;\nlet Main = print (cbrt 8.0);";
const TWICE: &str = "extern pure twice: i32 -> i32;\nlet Main = print (twice 21);";

/// A folder with `main.wye` and `part.c`.
fn with_c(wye: &str, c: &str) -> Folder {
    let folder = Folder::with_main(wye);
    folder.write("part.c", c);
    folder
}

fn twice() -> Folder {
    with_c(TWICE, "int twice(int n) { return 2 * n; }")
}

fn is_dynamic(folder: &Folder, executable: &str) -> bool {
    let headers = folder.shell(&format!("readelf -lW {executable}")).output();
    headers.contains("INTERP")
}

#[test]
fn an_executable_is_dynamic_only_if_it_needs_the_c_library() {
    let folder = twice();
    let built =
        "cc -c part.c && ar rc part.a part.o && wyec build main.wye --link part.a && ./main";
    assert_eq!(folder.shell(built).output(), "42\n");
    assert!(!is_dynamic(&folder, "main"));
    folder.wyec("build main.wye --link part.o -l c").output();
    assert!(is_dynamic(&folder, "main"));

    let needy = [
        "#include <stdlib.h>\nint twice(int n) { return n * atoi(\"2\"); }",
        "__thread int two = 2;\nint twice(int n) { return n * two; }",
        "int two;\n__attribute__((constructor)) static void start(void) { two = 2; }\n\
         int twice(int n) { return n * two; }",
        "static int own(int n) { return 2 * n; }\nstatic void *choose(void) { return own; }\n\
         int twice(int) __attribute__((ifunc(\"choose\")));",
    ];
    for source in needy {
        folder.write("part.c", source);
        let run = "cc -c part.c && wyec run main.wye --link part.o";
        assert_eq!(folder.shell(run).output(), "42\n", "{source}");
        let thin = "mkdir -p lib && ar rcT lib/thin.a part.o && \
                    wyec run main.wye --link lib/thin.a";
        assert_eq!(folder.shell(thin).output(), "42\n", "{source}");
    }
}

#[test]
fn an_extern_that_is_never_called_costs_nothing() {
    let folder = Folder::with_main("let Main = print 1;\n");
    folder.wyec("build main.wye -o plain").output();
    folder.write(
        "main.wye",
        "let Main = print 1;\nextern absent: string -> i32;",
    );
    folder.wyec("build main.wye").output();
    assert_eq!(folder.read("main").len(), folder.read("plain").len());
}

#[test]
fn a_shared_library_in_a_folder_is_found_again_at_run_time() {
    let folder = twice();
    let built = "mkdir lib && cc -shared -fPIC part.c -o lib/libpart.so.3 && \
                 wyec build main.wye -L lib -l part --depfile main.d && cd lib && ../main";
    assert_eq!(folder.shell(built).output(), "42\n");
    assert!(
        folder
            .read("main.d")
            .starts_with(b"./main: main.wye lib/libpart.so.3\n")
    );
}

#[test]
fn code_in_cpp_and_in_rust_can_unwind_within_itself() {
    let folder = twice();
    let cpp = r#"extern "C" int twice(int n) { try { throw n; } catch (int m) { return m + n; } }"#;
    let rust = r#"#[no_mangle] extern "C" fn twice(n: i32) -> i32 {
        std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(()))).unwrap_or(2 * n) }"#;
    folder.write("part.cc", cpp);
    folder.write("part.rs", rust);
    for run in [
        "g++ -c part.cc && wyec run main.wye --link part.o -l stdc++",
        "rustc --crate-type staticlib part.rs && wyec run main.wye --link libpart.a",
    ] {
        assert_eq!(folder.shell(run).output(), "42\n");
    }
}

#[test]
fn a_changed_object_is_linked_anew() {
    let folder = twice();
    let run = "cc -c part.c && wyec run main.wye --link part.o";
    assert_eq!(folder.shell(run).output(), "42\n");
    folder.write("part.c", "int twice(int n) { return 3 * n; }");
    assert_eq!(folder.shell(run).output(), "63\n");
}

#[test]
fn another_machine_takes_objects_and_with_a_sysroot_libraries() {
    let folder = twice();
    let run = format!(
        "{FOREIGN_SYSTEM}-gcc -c part.c && wyec run main.wye {FOREIGN_TARGET} --link part.o"
    );
    assert_eq!(folder.shell(&run).output(), "42\n");
    folder
        .wyec("run main.wye --link part.o")
        .assert_fails(2, "part.o: it was not built for");

    folder.write("main.wye", CBRT);
    let run = format!("run main.wye {FOREIGN_TARGET} -l m");
    folder.wyec(&run).assert_fails(1, "--sysroot");
    let outcome = folder.wyec(&format!("{run} --sysroot /usr/{FOREIGN_SYSTEM}"));
    assert_eq!(outcome.output(), "2.0\n");
}

#[test]
fn what_is_missing_is_an_error_at_its_extern() {
    let folder = Folder::with_main(
        "extern getpid: () -> i32;\nextern \"getppidd\" parent: () -> i32;\n\
         let Main = print (getpid () + parent ());",
    );
    let short = |flags| folder.wyec(&format!("build main.wye --message-format short {flags}"));
    let both = short("");
    both.assert_fails(1, "main.wye:1:8: error: Missing C function");
    both.assert_fails(1, "main.wye:2:19: error: Missing C function");
    assert_eq!(both.stderr.lines().count(), 2);
    folder
        .wyec("build main.wye -l c")
        .assert_fails(1, "Did you mean `getppid`?");
    short("-l nowhere").assert_fails(1, "main.wye:2:19: error: Missing library");
    assert_eq!(folder.names(), ["main.wye"]);
}

#[test]
fn a_file_that_cannot_be_linked_is_explained() {
    let folder = with_c(
        TWICE,
        "int helper(int);\nint twice(int n) { return helper(n); }",
    );
    folder
        .shell("cc -c part.c && cp part.o twin.o && head -c 200 part.o >cut.o")
        .output();
    for (flags, message) in [
        ("--link absent.o", "cannot link with absent.o: No such file"),
        ("--link part.c", "compile it to an object first"),
        ("--link main.wye", "it is not an object"),
        ("--link cut.o", "it is cut short"),
        ("--link part.o", "part.o needs `helper`"),
        ("--link part.o --link twin.o", "`twice` is defined twice"),
        (
            "--link part.o --emit obj -o part.o",
            "it is one of the files to link",
        ),
        (
            "--link part.o --sysroot absent",
            "the sysroot is not a folder",
        ),
    ] {
        let outcome = folder.wyec(&format!("build main.wye {flags}"));
        outcome.assert_fails(2, message);
        assert_eq!(outcome.stderr.lines().count(), 1, "{}", outcome.stderr);
    }
}

#[test]
fn output_keeps_its_order_however_the_program_ends() {
    for (ending, status) in [
        ("()", 0),
        ("exit 3", 3),
        ("IO.exit 4", 4),
        ("error \"no\"", 70),
    ] {
        let folder = Folder::with_main(&format!(
            r#"extern printf: string -> i32 -> f64 -> i32;
               extern exit: i32 -> ();
               let Main = {{
                 print "a"; printf "%d %.1f\n" 1 2.5; print "b"; printf "%d %.1f\n" -3 4.0;
                 {ending}
               }};"#
        ));
        let outcome = folder.wyec("run main.wye -l c");
        assert_eq!(outcome.stdout, "a\n1 2.5\nb\n-3 4.0\n");
        assert_eq!(outcome.status, Some(status));
    }
}

#[test]
fn a_value_that_does_not_cross_is_an_error_at_the_call() {
    let folder = with_c(
        "",
        r#"const char *pick(unsigned char n) { return n == 0 ? 0 : n == 1 ? "\xff" : "é"; }
           const char *same(const char *text) { return text; }"#,
    );
    let externs = "extern pure pick: u8 -> string; extern pure same: string -> string;\n";
    folder.shell("cc -c part.c").output();
    for (call, message) in [
        ("pick 256", "integer overflow: 256 does not fit in u8"),
        ("pick -1", "integer overflow: -1 does not fit in u8"),
        ("pick 0", "C gave a null pointer for a string"),
        ("pick 1", "a string from C is not valid UTF-8"),
        ("same \"a\\0b\"", "a string for C holds a NUL character"),
    ] {
        folder.write("main.wye", format!("{externs}let Main = print ({call});"));
        let outcome = folder.wyec("run main.wye -O0 --link part.o");
        outcome.assert_fails(70, &format!("{message}\n  at main.wye:2:19"));
    }
}

#[test]
fn what_c_writes_is_a_new_value() {
    let folder = with_c(
        r#"extern pure bump: InOut (Array int) -> Array int -> i64 -> ();
           extern pure strtol: string -> Out string -> i32 -> i64;
           extern pure strchr: string -> i32 -> Option string;
           let repeat n xs = if n == 0 then xs else repeat (n - 1) (bump xs ones 3);
           let ones = Array.make 3 1;
           let Main = {
             let old = Array.from_list [1, 2, 3];
             print (bump old old 3, old);
             print (repeat 1000 (Array.make 3 0));
             print (strtol "12 monkeys" 10, strchr "a=b" 61, strchr "ab" 61);
             print (strchr (String.slice 1 400 (String.repeat 400 "x" + "=")) 61)
           };"#,
        "void bump(long *sums, const long *steps, long count) {\
           while (count--) sums[count] += steps[count]; }",
    );
    folder.shell("cc -c part.c").output();
    for level in ["-O0", "-O2"] {
        let outcome = folder.wyec(&format!("run main.wye {level} --link part.o --check-heap"));
        assert!(outcome.allocations() < 200, "{outcome:?}");
        assert_eq!(
            outcome.output(),
            "(Array.from_list [2, 4, 6], Array.from_list [1, 2, 3])\n\
             Array.from_list [1000, 1000, 1000]\n\
             ((12, \" monkeys\"), Some with \"=b\", None)\nNone\n"
        );
    }
}

#[test]
fn tasks_call_c_at_once_if_it_is_pure_and_else_in_order() {
    let folder = with_c(
        r#"extern pure meet: i64 -> i64;
           extern printf: string -> i64 -> i32;
           let Main = {
             print (Par.both (\() -> meet 1) (\() -> meet 2));
             Par.init 6 (\i -> if i % 2 == 0 then print i else { printf "%ld\n" i; () })
           };"#,
        "#include <unistd.h>\nstatic _Atomic int arrived;\nstatic __thread long own;\n\
         long meet(long side) { own = side; arrived++; \
         while (arrived < 2) usleep(100); return own; }",
    );
    let run = "cc -c part.c && WYE_THREADS=3 WYE_STRESS=1 wyec run main.wye --link part.o";
    assert_eq!(folder.shell(run).output(), "(1, 2)\n0\n1\n2\n3\n4\n5\n");
}

#[test]
fn c_cannot_make_a_value_that_has_an_invariant() {
    let folder = Folder::new();
    folder.write(
        "main.wye",
        "extern getenv: string -> Never;\ntype Never = Never with (p: Pointer | false);",
    );
    let outcome = folder.wyec("check main.wye");
    outcome.assert_fails(1, "an `extern` cannot have a refinement");
}

#[test]
fn a_pure_call_stays_under_its_guard() {
    let folder = Folder::with_main(
        "extern pure strlen: Pointer -> u64;\n\
         let total p n sum = if n == 0 then sum else\n\
           total p (n - 1) (sum + (if Pointer.is_null p then 1 else strlen p));\n\
         let Main = print (total (Pointer.from_address (List.length (IO.args ()))) 100 0);",
    );
    assert_eq!(folder.wyec("run main.wye -l c").output(), "100\n");
}

#[test]
fn the_interpreter_and_the_repl_say_what_they_cannot_call() {
    let folder = Folder::with_main(CBRT);
    let refusal = "cannot call the C function `cbrt`";
    folder
        .wyec("run main.wye --interpret")
        .assert_fails(70, refusal);
    folder.write(
        "entries",
        "extern pure cbrt: f64 -> f64;\n:type cbrt\ncbrt 8.0\n1 + 1\n",
    );
    let session = folder.shell("wyec repl <entries 2>&1").stdout;
    for part in ["float -> float", refusal, "2"] {
        assert!(session.contains(part), "{session}");
    }
}

#[test]
fn the_new_words_are_still_names() {
    let folder = Folder::with_main(
        "type i32 = Narrow;\ntype Pointer = { extern: int };\n\
         let pure = 1;\nlet export extern = extern + pure;\nlet extern pure: int -> int = pure;\n\
         let Main = { export 1; print (extern (export { extern = 2 }.extern), Narrow) };",
    );
    assert_eq!(folder.wyec("run main.wye").output(), "(3, Narrow)\n");
}

#[test]
fn externs_and_exports_are_formatted() {
    let folder = Folder::with_main(
        "pub  extern pure\"cbrt\"root :f64->f64 ;extern f:Out  i32->();\nexport  let g x=x+1;",
    );
    assert_eq!(
        folder.shell("wyec fmt - <main.wye").output(),
        "pub extern pure \"cbrt\" root: f64 -> f64;\nextern f: Out i32 -> ();\n\
         export let g x = x + 1;\n"
    );
}

#[test]
fn sqlite_is_used_through_opaque_pointers() {
    let source = project("examples/c/sqlite.wye");
    let run = format!("wyec run '{}' -l sqlite3 --check-heap", source.display());
    let outcome = Folder::new().shell(&run);
    outcome.allocations();
    assert_eq!(
        outcome.output(),
        "Jupiter has 95 moons\nMars has 2 moons\nno such table: stars\n"
    );
}

#[test]
fn memory_is_read_through_a_pointer() {
    let folder = Folder::with_main(
        "extern strdup: string -> Pointer;\nextern free: Pointer -> ();\n\
         let Main = { let text = strdup \"abc\";\n\
           print (Pointer.to_string (Pointer.offset 1 text), Bytes.to_hex (Pointer.to_bytes 4 text));\n\
           free text; Pointer.to_bytes 1 Pointer.null };",
    );
    let outcome = folder.wyec("run main.wye -l c");
    assert_eq!(outcome.stdout, "(Some with \"bc\", \"61626300\")\n");
    outcome.assert_fails(70, "cannot read from a null pointer\n  at main.wye:5:");
}

#[test]
fn what_zlib_compresses_gzip_restores() {
    let (source, data) = (project("examples/c/gzip.wye"), project("docs/library.md"));
    let run = format!(
        "wyec run '{0}' -l z --check-heap <'{1}' >out.gz && gzip -d <out.gz | cmp - '{1}'",
        source.display(),
        data.display()
    );
    let folder = Folder::new();
    let outcome = folder.shell(&run);
    outcome.allocations();
    outcome.output();
    assert!(folder.read("out.gz").len() < data.metadata().unwrap().len() as usize / 2);
}

#[test]
fn a_project_gives_its_link_settings_to_programs_that_have_an_extern() {
    let folder = Folder::new();
    folder.write(
        "app/wye.toml",
        "[dependencies]\nparts = { path = \"../parts\" }\n",
    );
    folder.write("app/plain.wye", "let Main = print 1;");
    folder.write(
        "app/main.wye",
        "import parts.c;\nlet Main = print (c.twice 21, c.getuid () >= 0);",
    );
    folder.write(
        "parts/wye.toml",
        "[link]\nfiles = [\"part.o\"]\nlibraries = [\"c\"]\n",
    );
    folder.write(
        "parts/c.wye",
        "pub extern pure twice: i32 -> i32;\npub extern getuid: () -> u32;",
    );
    for factor in [2, 3] {
        folder.write(
            "parts/part.c",
            format!("int twice(int n) {{ return {factor} * n; }}"),
        );
        let run = "(cd parts && cc -c part.c) && wyec run app/main.wye";
        assert_eq!(
            folder.shell(run).output(),
            format!("({}, true)\n", 21 * factor)
        );
    }
    folder.wyec("build app/plain.wye").output();
    assert!(!is_dynamic(&folder, "plain"));
    folder.write("parts/wye.toml", "[link]\nlibraries = \"c\"\n");
    folder
        .wyec("check app/main.wye")
        .assert_fails(1, "I expected a list of strings");
}
