//! Depfiles, completions and the manual page, each in the hands of the tool that it is for.

use crate::support::Folder;

fn project() -> Folder {
    let folder = Folder::new();
    folder.write(
        "my src/main.wye",
        "import util.text; let Main = print text.greeting;",
    );
    folder.write(
        "my src/util/text.wye",
        "import base; pub let greeting = String.to_upper base.word;",
    );
    folder.write("my src/util/base.wye", "pub let word = \"one\";");
    folder
}

/// The other files are made old, so that no test depends on how fine the clock is.
const CHANGE: &str = r#"find . -type f -exec touch -d '1 hour ago' {} + &&
    echo 'pub let word = "two";' > 'my src/util/base.wye'"#;

#[test]
fn ninja_rebuilds_after_an_imported_file_changes() {
    let folder = project();
    folder.write(
        "build.ninja",
        "rule wyec\n  command = \
        wyec build $in -o $out --depfile $out.d\n  depfile = $out.d\n  deps = gcc\n\
        build app: wyec my$ src/main.wye\n",
    );
    assert!(folder.shell("ninja && ./app").output().ends_with("ONE\n"));
    assert!(folder.shell("ninja").output().contains("no work to do"));
    folder.write("my src/util/base.wye", "pub let word = \"two\";");
    assert!(
        folder
            .shell("touch -d '2 seconds' 'my src/util/base.wye' && ninja && ./app")
            .output()
            .ends_with("TWO\n")
    );
}

#[test]
fn make_rebuilds_after_an_import_changes_or_goes() {
    let folder = project();
    folder.write(
        "Makefile",
        "app:\n\twyec build 'my src/main.wye' -o $@ --depfile $@.d\n-include app.d\n",
    );
    assert_eq!(
        folder.shell("make -s && make -q && ./app").output(),
        "ONE\n"
    );
    assert_eq!(
        folder
            .shell(&format!("{CHANGE} && make -s && ./app"))
            .output(),
        "TWO\n"
    );
    folder.write("my src/util/text.wye", "pub let greeting = 3;");
    assert_eq!(
        folder
            .shell("rm 'my src/util/base.wye' && make -s && ./app")
            .output(),
        "3\n"
    );
}

#[test]
fn a_depfile_replaces_no_source_and_needs_an_output() {
    let folder = Folder::with_main("let Main = 1;");
    folder
        .wyec("build main.wye --depfile main.wye")
        .assert_fails(2, "source file");
    folder
        .wyec("build main.wye --emit asm -o - --depfile main.d")
        .assert_fails(2, "-o");
    assert_eq!(folder.names(), ["main.wye"]);
}

#[test]
fn bash_completes_subcommands_and_values() {
    let complete = |words: &str, last: usize| {
        let line = format!(
            "source <(wyec completions bash); COMP_WORDS=({words}) COMP_CWORD={last}; \
             _wyec wyec ${{COMP_WORDS[{last}]}} ${{COMP_WORDS[{last} - 1]}}; echo ${{COMPREPLY[@]}}"
        );
        Folder::new().shell(&line).output()
    };
    assert_eq!(
        [
            complete("wyec bu", 1),
            complete("wyec build --emit llvm", 3)
        ],
        ["build\n", "llvm-ir llvm-bc\n"]
    );
    assert!(
        Folder::new()
            .shell("wyec completions zsh && wyec completions fish")
            .output()
            .contains("#compdef wyec")
    );
}

#[test]
fn man_shows_every_subcommand_and_its_options() {
    let page = Folder::new()
        .shell("wyec man | LC_ALL=C.UTF-8 man -l -")
        .output();
    let parts = [
        "WYEC BUILD",
        "WYEC FMT",
        "--depfile",
        "--check",
        "EXIT STATUS",
        "WYE_STACK",
    ];
    for part in parts {
        assert!(page.contains(part), "{part}");
    }
}

#[test]
fn make_follows_files_in_a_folder_with_any_sign_in_its_name() {
    for name in ["a=b", "a;b", "a|b", "a%b", "a*b", "a[x]b", "a:$#b", r"a\b"] {
        let folder = Folder::new();
        folder.write(&format!("{name}/main.wye"), "import x; let Main = 1;");
        folder.write(&format!("{name}/x.wye"), "");
        folder.write("Makefile", "app:\n\ttrue\ninclude app.d\n");
        let script = format!(
            "wyec build '{name}/main.wye' --emit core -o app --depfile app.d
             touch -d '2 hours ago' '{name}'/*; touch -d '1 hour ago' app
             mkdir axb; touch axb/x.wye axb/main.wye
             make -q; echo $?
             touch '{name}/x.wye'; make -q; echo $?
             rm '{name}/x.wye'; make -q; echo $?"
        );
        assert_eq!(folder.shell(&script).output(), "0\n1\n1\n", "{name}");
    }
}

#[test]
fn ninja_follows_a_folder_with_an_equals_sign() {
    let folder = Folder::new();
    folder.write("a=b/main.wye", "import x; let Main = 1;");
    folder.write("a=b/x.wye", "");
    folder.write(
        "build.ninja",
        "rule wyec\n  command = wyec build $in --emit core -o $out --depfile $out.d\n  \
        depfile = $out.d\n  deps = gcc\nbuild app: wyec a=b/main.wye\n",
    );
    assert!(folder.shell("ninja && ninja").output().contains("no work"));
    let changed = folder.shell("touch -d '2 seconds' a=b/x.wye && ninja");
    assert!(!changed.output().contains("no work"));
}

#[test]
fn a_name_that_make_cannot_read_is_refused_only_for_a_depfile() {
    let folder = Folder::new();
    folder.write("a\nb/main.wye", "let Main = 1;");
    let build = "wyec build a*b/main.wye --emit core";
    let outcome = folder.shell(&format!("{build} --depfile main.d"));
    outcome.assert_fails(2, "it has a control character");
    assert_eq!(folder.names(), ["a\nb"]);
    folder.shell(build).output();
}
