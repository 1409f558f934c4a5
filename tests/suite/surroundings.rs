//! wyec and its programs where the system is not as usual: under limits, with streams that are
//! closed or shared, and with no `/proc` or no files in memory.

use std::os::unix::process::CommandExt;

use crate::support::{FOREIGN_TARGET, Folder, WYEC, finish};

#[test]
fn an_output_that_names_an_open_stream_is_added_to_it() {
    let folder = Folder::with_main("let Main = 1;");
    let core = folder.wyec("build main.wye --emit core -o -").output();
    for output in ["/dev/stdout >>", "/dev/fd/5 5>>", "link 2>>"] {
        let script = format!(
            "ln -sf /dev/stderr link; echo first > log
             wyec build main.wye --emit core -o {output} log && cat log"
        );
        assert_eq!(folder.shell(&script).output(), format!("first\n{core}"));
    }
    let build = "wyec build main.wye --emit core -o";
    let onto_source = folder.shell(&format!("{build} /dev/stdout >> main.wye"));
    onto_source.assert_fails(2, "it is the source file");
    let not_open = folder.shell(&format!("{build} /dev/fd/9 9>&-"));
    not_open.assert_fails(2, "cannot write /dev/fd/9");
}

#[test]
fn a_limit_on_the_size_of_files_gives_an_error() {
    let folder = Folder::with_main(r#"let Main = print (String.repeat 5000 "x");"#);
    folder.wyec("build main.wye -O0").output();
    for program in ["./main", "wyec run main.wye --interpret"] {
        let outcome = folder.shell(&format!("ulimit -f 1; {program} > out"));
        outcome.assert_fails(70, "cannot write to standard output: the file is too large");
    }
    for command in ["man > out", "build main.wye -O0", "run main.wye -O0"] {
        let outcome = folder.shell(&format!("ulimit -f 1; wyec {command}"));
        outcome.assert_fails(2, "File too large");
    }
}

#[test]
fn a_closed_stream_stays_closed_for_wyec_and_for_what_it_runs() {
    let folder = Folder::with_main("let Main = { print 1; IO.flush (); print (IO.read_all ()) };");
    for run in ["wyec run main.wye -O0", "wyec run main.wye --interpret"] {
        let outcome = folder.shell(&format!("{run} <&-"));
        outcome.assert_fails(70, "standard input: it is not open");
        let outcome = folder.shell(&format!("{run} >&-"));
        outcome.assert_fails(70, "cannot write to standard output");
    }
    folder.write(
        "lost.wye",
        r#"let Main = Result.expect (IO.write_file "/dev/stdout" "x");"#,
    );
    let outcome = folder.shell("wyec run lost.wye --interpret >&-");
    outcome.assert_fails(70, "/dev/stdout");
    let outcome = folder.shell("wyec --help >/dev/full");
    outcome.assert_fails(2, "cannot write to standard output");
    let outcome = folder.shell("wyec check - --lang wye <&-");
    outcome.assert_fails(2, "cannot read <stdin>");
    let outcome = folder.shell("wyec build main.wye --emit core -o - >&-");
    outcome.assert_fails(2, "cannot write to standard output");
}

const WITH_TEST: &str = "let test_one () = true; let Main = { print (IO.args ()); IO.exit 3 };";

/// Has `memfd_create` fail in this process and its children, as under `vm.memfd_noexec=2`.
fn forbid_memory_files() -> std::io::Result<()> {
    use libc::*;
    let step = |code: u32, jf, k| sock_filter {
        code: code as u16,
        jt: 0,
        jf,
        k,
    };
    let mut steps = [
        step(BPF_LD | BPF_W | BPF_ABS, 0, 0),
        step(BPF_JMP | BPF_JEQ | BPF_K, 1, SYS_memfd_create as u32),
        step(BPF_RET | BPF_K, 0, SECCOMP_RET_ERRNO | EACCES as u32),
        step(BPF_RET | BPF_K, 0, SECCOMP_RET_ALLOW),
    ];
    let filter = sock_fprog {
        len: steps.len() as u16,
        filter: steps.as_mut_ptr(),
    };
    // SAFETY: the filter outlives the call.
    let is_set = unsafe {
        prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0
            && prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &raw const filter) == 0
    };
    if is_set {
        Ok(())
    } else {
        Err(std::io::Error::last_os_error())
    }
}

fn without_memory_files(arguments: &str) -> crate::support::Outcome {
    let folder = Folder::with_main(WITH_TEST);
    let temporary = Folder::new();
    let mut command = folder.command(WYEC);
    command.args(arguments.split(' '));
    command.env("TMPDIR", temporary.path(""));
    // SAFETY: the function only makes system calls.
    let outcome = finish(unsafe { command.pre_exec(forbid_memory_files) });
    assert_eq!(temporary.names(), [""; 0]);
    outcome
}

#[test]
fn programs_run_without_files_in_memory() {
    let outcome = without_memory_files("run main.wye -O0 -- a");
    assert_eq!((outcome.status, &*outcome.stdout), (Some(3), "[\"a\"]\n"));
    assert!(without_memory_files("test -O0").output().contains("ok"));
}

#[test]
fn emulated_programs_run_without_files_in_memory() {
    let outcome = without_memory_files(&format!("run main.wye -O0 {FOREIGN_TARGET} -- a"));
    assert_eq!((outcome.status, &*outcome.stdout), (Some(3), "[\"a\"]\n"));
}

#[test]
fn programs_run_without_proc_and_with_a_temporary_folder_that_runs_nothing() {
    let folder = Folder::with_main(WITH_TEST);
    let outcome = folder.shell(
        "mkdir tmp user; export TMPDIR=$PWD/tmp XDG_RUNTIME_DIR=$PWD/user
         unshare -Urm sh -c 'mount -t tmpfs none /proc && mount -t tmpfs -o noexec none tmp &&
           wyec run main.wye -O0 -- a; echo $?; ls -A tmp user'",
    );
    assert_eq!(outcome.output(), "[\"a\"]\n3\ntmp:\n\nuser:\n");
}

#[test]
fn the_history_ignores_a_relative_folder_and_is_private() {
    let outcome = Folder::new().shell(
        "HOME=$PWD/home XDG_STATE_HOME=relative script -qec 'wyec repl' /dev/null <<< :quit > /dev/null
         ls; stat -c %a home/.local home/.local/state home/.local/state/wyec",
    );
    assert_eq!(outcome.output(), "home\n700\n700\n700\n");
}

#[test]
fn the_choice_of_colour_reaches_usage_errors() {
    let has_colour = |line: &str| {
        let outcome = Folder::new().shell(&format!("unset NO_COLOR; TERM=xterm {line}"));
        (outcome.stdout + &outcome.stderr).contains('\x1b')
    };
    assert!(has_colour("script -qc 'wyec build --wrong' /dev/null"));
    assert!(!has_colour(
        "script -qc 'wyec build --wrong --color never' /dev/null"
    ));
    assert!(!has_colour(
        "script -qc 'wyec --color=never --help' /dev/null"
    ));
    assert!(has_colour("wyec build --color always"));
}
