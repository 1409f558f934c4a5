//! Subcommands, options, outputs and exit statuses.

use crate::support::{FOREIGN_TARGET, Folder, Outcome, WYEC, finish};

const HELLO: &str = "let Main = print \"hello\";";

#[test]
fn build_writes_a_small_static_executable_named_after_the_source() {
    for (target, machine) in [
        ("--target=x86_64", "X86-64"),
        ("--target=aarch64", "AArch64"),
    ] {
        let folder = Folder::new();
        folder.write("src/hello.wye", HELLO);
        assert_eq!(
            folder
                .wyec(&format!("build src/hello.wye {target}"))
                .output(),
            ""
        );
        assert_eq!(folder.names(), ["hello", "src"]);
        assert!(folder.read("hello").len() < 100_000);
        let headers = folder
            .shell("llvm-readelf-22 --file-header --program-headers hello")
            .output();
        assert!(headers.contains(machine));
        assert!(
            !headers.contains("INTERP") && !headers.contains("DYNAMIC"),
            "{headers}"
        );
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_folder() {
    let source = "let Main = print (1 // 0);";
    let near = Folder::with_main(source);
    let far = Folder::new();
    far.write("a b/é/main.wye", source);
    near.wyec("build main.wye").output();
    finish(
        far.command(WYEC)
            .arg("build")
            .arg(far.path("a b/é/main.wye"))
            .args(["-o", "other"]),
    )
    .output();
    assert!(near.read("main") == far.read("other"));
}

#[test]
fn every_kind_of_output_has_its_name_and_its_form() {
    let folder = Folder::with_main(HELLO);
    let kinds: [(&str, &str, &[u8]); 7] = [
        ("obj", "main.o", b"\x7fELF"),
        ("asm", "main.s", b"\t."),
        ("llvm-ir", "main.ll", b"; ModuleID"),
        ("llvm-bc", "main.bc", b"BC\xc0\xde"),
        ("core", "main.core", b"type Option"),
        ("mono", "main.mono", b"global @Main"),
        ("low", "main.low", b"static $0"),
    ];
    for (kind, name, start) in kinds {
        folder
            .wyec(&format!("build main.wye --emit {kind}"))
            .output();
        assert!(folder.read(name).starts_with(start), "{kind}");
        folder
            .shell(&format!(
                "wyec build main.wye --emit {kind} -o - | cmp - {name}"
            ))
            .output();
    }
    assert!(
        folder
            .shell("llvm-dis-22 main.bc -o - && llvm-mc-22 main.s")
            .output()
            .contains("wyec_main")
    );
    assert!(!folder.read("main.s").contains(&0));
}

#[test]
fn run_passes_on_the_arguments_and_the_status_and_leaves_nothing() {
    let folder = Folder::with_main("let Main = { print (IO.args ()); error \"stop\" };");
    for target in ["", FOREIGN_TARGET] {
        let outcome = folder.shell(&format!(
            "mkdir -p tmp && TMPDIR=$PWD/tmp wyec run main.wye {target} -- -O0 --help; s=$?; \
             rmdir tmp && exit $s"
        ));
        assert_eq!(
            (outcome.status, &*outcome.stdout),
            (Some(70), "[\"-O0\", \"--help\"]\n")
        );
        assert_eq!(outcome.stderr, "error: stop\n  at main.wye:1:34\n");
        assert_eq!(folder.names(), ["main.wye"]);
    }
}

#[test]
fn an_output_never_replaces_a_source() {
    let folder = Folder::with_main(HELLO);
    folder.write("bare", HELLO);
    folder.write("other.wye", HELLO);
    folder
        .shell("ln -s other.wye soft && ln main.wye hard")
        .output();
    for call in [
        "main.wye -o main.wye",
        "main.wye -o ./other.wye",
        "main.wye -o soft",
        "main.wye -o hard",
        "bare --lang wye",
    ] {
        folder
            .wyec(&format!("build {call}"))
            .assert_fails(2, "source file");
    }
    assert!(
        ["main.wye", "other.wye", "bare"]
            .iter()
            .all(|name| folder.read(name) == HELLO.as_bytes())
    );
}

#[test]
fn a_failed_build_leaves_the_previous_output_and_nothing_else() {
    let folder = Folder::with_main(HELLO);
    folder.write("main", "previous");
    folder.write("wrong.wye", "let Main = 1 +;");
    folder.write("bin/ld.lld-22", "#!/bin/sh\nkill -9 $$\n");
    folder
        .wyec("build wrong.wye -o main")
        .assert_fails(1, "wrong.wye:1:15");
    folder
        .shell("chmod +x bin/* && PATH=$PWD/bin:$PATH TMPDIR=$PWD wyec build main.wye")
        .assert_fails(2, "the linker failed");
    assert_eq!(folder.read("main"), b"previous");
    assert_eq!(folder.names(), ["bin", "main", "main.wye", "wrong.wye"]);
}

#[test]
fn a_pipe_as_the_output_is_written_and_not_replaced() {
    let line =
        "mkfifo pipe; cat pipe & wyec build main.wye --emit mono -o pipe; wait; test -p pipe";
    assert!(
        Folder::with_main(HELLO)
            .shell(line)
            .output()
            .contains("hello")
    );
}

#[test]
fn a_missing_tool_is_named_with_its_package() {
    let folder = Folder::with_main(HELLO);
    folder
        .shell("mkdir bin && ln -s \"$(command -v ld.lld-22 || command -v ld.lld)\" bin/ld.lld-22")
        .output();
    let with_path = |path: &str, arguments: &[&str]| {
        finish(
            folder
                .command(WYEC)
                .args(arguments)
                .env("PATH", folder.path(path)),
        )
    };
    with_path("nowhere", &["build", "main.wye"]).assert_fails(2, "lld-22");
    with_path("bin", &["run", "main.wye", FOREIGN_TARGET]).assert_fails(2, "qemu-user");
    assert!(
        with_path("bin", &["targets"])
            .output()
            .contains("qemu-user")
    );
}

#[test]
fn wrong_calls_exit_with_2() {
    let folder = Folder::with_main(HELLO);
    folder.write("notes.txt", HELLO);
    folder.write("main.lf", "1");
    let calls = [
        ("build absent.wye", "absent.wye"),
        ("build .", "directory"),
        ("build notes.txt", "--lang"),
        ("build main.wye -O4", "0..=3"),
        (
            "build main.wye --target riscv64",
            "aarch64-unknown-linux-gnu",
        ),
        (
            "build main.wye --target x86_64 --cpu skylak",
            "Did you mean `skylake`?",
        ),
        (
            &format!("build main.wye --cpu native {FOREIGN_TARGET}"),
            "native",
        ),
        ("build main.wye -o absent/main", "folder"),
        ("build main.wye -o .", "folder"),
        ("check main.wye --dialect order=right", "dialect"),
        ("check main.wye --lang cobol", "wye"),
        ("run main.wye --emit asm", "wyec build"),
        ("check main.lf --types", "untyped"),
        ("check main.lf --dialect naive", "KEY=VALUE"),
        ("trace main.wye", "While"),
        ("", "Usage"),
    ];
    for (call, message) in calls {
        folder.wyec(call).assert_fails(2, message);
    }
}

#[test]
fn processors_and_levels_can_be_chosen() {
    let folder = Folder::with_main(HELLO);
    for options in ["--cpu native", "-O1", "-O0 -O3"] {
        assert_eq!(
            folder.wyec(&format!("run main.wye {options}")).output(),
            "hello\n"
        );
    }
    let module = folder
        .wyec("build main.wye --target arm64 --cpu cortex-a72 --emit llvm-ir -o -")
        .output();
    assert!(
        module.contains(r#""target-cpu"="cortex-a72""#)
            && module.contains("aarch64-unknown-linux-gnu")
    );
}

#[test]
fn targets_are_listed_and_both_are_built_in() {
    let listing = Folder::new().wyec("targets").output();
    let triples: Vec<&str> = listing
        .lines()
        .filter_map(|line| line.split(' ').next())
        .collect();
    assert_eq!(
        triples,
        ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu"]
    );
    assert!(!listing.contains("cannot"), "{listing}");
}

#[test]
fn timings_name_the_passes_that_ran() {
    let outcome = Folder::with_main(HELLO).wyec("run main.wye --timings --skip reuse");
    let passes: Vec<&str> = outcome
        .stderr
        .lines()
        .filter_map(|line| line.split(' ').next())
        .collect();
    assert!(
        ["infer", "simplify", "link", "total"]
            .iter()
            .all(|pass| passes.contains(pass))
            && !passes.contains(&"reuse")
    );
    assert_eq!(outcome.output(), "hello\n");
}

#[test]
fn wyec_needs_no_file_beside_itself() {
    let folder = Folder::with_main(HELLO);
    let line =
        format!("cp '{WYEC}' copy && ./copy run main.wye && ./copy run main.wye {FOREIGN_TARGET}");
    assert_eq!(folder.shell(&line).output(), "hello\nhello\n");
}

#[test]
fn a_full_or_unwritable_folder_leaves_the_previous_output() {
    let folder = Folder::with_main(HELLO);
    folder.write("main.ll", "previous");
    // A limit on the size of files fails a write part of the way through, as a full disk does.
    folder
        .shell("ulimit -f 1; wyec build main.wye --emit llvm-ir")
        .assert_fails(2, "main.ll: File too large");
    // Not even root can make a file there.
    folder
        .wyec("build main.wye -o /proc/self/main")
        .assert_fails(2, "cannot write");
    assert_eq!(folder.read("main.ll"), b"previous");
    assert_eq!(folder.names(), ["main.ll", "main.wye"]);
}

/// Builds with a linker that sends wyec a signal.
fn signalled(signal: &str) -> Outcome {
    let folder = Folder::with_main(HELLO);
    folder.write("main", "previous");
    folder.write(
        "bin/ld.lld-22",
        format!("#!/bin/sh\nkill -{signal} $PPID; sleep 1\n"),
    );
    let outcome = folder.shell(
        "chmod +x bin/* && PATH=$PWD/bin:$PATH TMPDIR=$PWD env --default-signal wyec \
            build main.wye",
    );
    assert_eq!(folder.read("main"), b"previous");
    assert_eq!(folder.names(), ["bin", "main", "main.wye"]);
    outcome
}

#[test]
fn an_interrupted_build_leaves_the_previous_output_and_nothing_else() {
    for signal in ["INT", "TERM", "KILL"] {
        assert_eq!(signalled(signal).status, None);
    }
}

#[test]
fn a_crash_is_called_our_bug_and_names_the_pass() {
    signalled("ABRT").assert_fails(
        101,
        "internal error in the pass `link`. This is a bug in wyec",
    );
}

#[test]
fn builds_at_the_same_time_do_not_collide() {
    let folder = Folder::with_main(HELLO);
    let line = "for level in 0 1 2 3 0 1; do wyec build main.wye -O$level & jobs+=($!); done; \
        for job in ${jobs[@]}; do wait $job || exit; done; ./main";
    assert_eq!(folder.shell(line).output(), "hello\n");
    assert_eq!(folder.names(), ["main", "main.wye"]);
}

#[test]
fn the_processors_of_a_target_are_listed_one_to_a_line() {
    let listed = Folder::with_main("")
        .wyec("targets --cpus aarch64")
        .output();
    assert!(listed.lines().any(|line| line == "cortex-a53"), "{listed}");
    assert!(!listed.contains(' '), "{listed}");
}
