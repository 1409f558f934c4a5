//! `wye.toml`, imports from a root or a dependency, and links.

use crate::support::Folder;

const MANIFEST: &str = "[dependencies]\ngeometry = { path = \"../geometry\" }\n";
const RUN: &str = "run --interpret app/src/main.wye";

fn project() -> Folder {
    let folder = Folder::new();
    folder.write("app/wye.toml", MANIFEST);
    folder.write(
        "app/src/main.wye",
        "import lib.money;\nimport geometry.area;\nlet Main = print (money.cents (area.square 3));\n",
    );
    folder.write("app/lib/money.wye", "pub let cents n = n * 100;\n");
    folder.write("geometry/wye.toml", "");
    folder.write("geometry/area.wye", "pub let square n = n * n;\n");
    folder
}

/// The status and the diagnostics of a check of the main file.
fn checked(folder: &Folder) -> (i32, String) {
    let outcome = folder.wyec("check app/src/main.wye --message-format short");
    (outcome.status.unwrap(), outcome.stderr)
}

#[test]
fn the_main_file_may_be_named_in_any_way() {
    let folder = project();
    folder
        .shell("ln -s app/src sources && ln -s app/src/main.wye start.wye")
        .output();
    for line in [
        "wyec run --interpret $PWD/app/src/main.wye",
        "cd app/src && wyec run --interpret main.wye",
        "cd app/lib && wyec run --interpret ./../src//main.wye",
        "cd app/src && wyec run --interpret --lang wye - < main.wye",
        "wyec run --interpret sources/main.wye",
        "wyec run --interpret start.wye",
    ] {
        assert_eq!(folder.shell(line).output(), "900\n", "{line}");
    }
}

#[test]
fn a_file_beside_comes_first_and_then_one_under_the_root() {
    let folder = project();
    folder.write("app/geometry/area.wye", "pub let square _ = 2;");
    assert_eq!(folder.wyec(RUN).output(), "200\n");
    folder.write("app/src/geometry/area.wye", "pub let square _ = 1;");
    assert_eq!(folder.wyec(RUN).output(), "100\n");
}

#[test]
fn a_dependency_has_its_own_root_and_its_own_dependencies() {
    let folder = project();
    folder.write("geometry/wye.toml", "dependencies.base.path = '../base'");
    folder.write("geometry/lib/money.wye", "pub let one = 1;");
    folder.write("base/two.wye", "pub let two = 2;");
    folder.write(
        "geometry/area.wye",
        "import lib.money; import base.two; pub let square _ = money.one + two.two;",
    );
    assert_eq!(folder.wyec(RUN).output(), "300\n");
    folder.write("app/src/main.wye", "import base.two;");
    folder.wyec(RUN).assert_fails(1, "Cannot import");
}

#[test]
fn one_file_is_one_module_by_any_path_or_link() {
    let folder = project();
    folder.write("geometry/ast.wye", "pub type Ast = Leaf;");
    folder.write(
        "app/src/main.wye",
        "import geometry.ast; import soft; import hard; import linked.ast as other;
         let Main = print [ast.Leaf, soft.Leaf, hard.Leaf, other.Leaf];",
    );
    let links = "cd app/src && ln -s ../../geometry/ast.wye soft.wye && \
        ln -s ../../geometry linked && ln ../../geometry/ast.wye hard.wye";
    folder.shell(links).output();
    assert_eq!(folder.wyec(RUN).output(), "[Leaf, Leaf, Leaf, Leaf]\n");

    let folder = Folder::with_main("import again.main;");
    folder.shell("ln -s . again").output();
    let cycle = folder.wyec("check main.wye");
    cycle.assert_fails(1, "main.wye -> again/main.wye.");
}

#[test]
fn a_linked_file_imports_from_beside_the_link_and_then_from_beside_its_target() {
    let folder = Folder::with_main("import tool; let Main = print tool.both;");
    folder.write(
        "far/tool.wye",
        "import a; import b; pub let both = (a.n, b.n);",
    );
    folder.write("a.wye", "pub let n = 1;");
    folder.write("far/a.wye", "pub let n = 2;");
    folder.write("far/b.wye", "pub let n = 3;");
    let outcome = folder.shell("ln -s far/tool.wye . && wyec run --interpret main.wye");
    assert_eq!(outcome.output(), "(1, 3)\n");
}

#[test]
fn a_folder_that_is_linked_into_a_project_can_import_from_its_root() {
    let folder = project();
    folder.write(
        "outside/tax.wye",
        "import lib.money; pub let n = money.cents 1;",
    );
    folder.write(
        "app/src/main.wye",
        "import extra.tax; let Main = print tax.n;",
    );
    folder.shell("ln -s ../outside app/extra").output();
    assert_eq!(folder.wyec(RUN).output(), "100\n");
}

#[test]
fn a_failed_import_lists_the_places_tried() {
    let folder = project();
    folder.write("app/src/main.wye", "import geometry.volume;");
    let expected = "app/src/main.wye:1:8: error: Cannot import: I cannot read \
        app/src/geometry/volume.wye: there is no such file, nor app/geometry/volume.wye, \
        nor geometry/volume.wye\n";
    assert_eq!(checked(&folder), (1, expected.to_owned()));
    for (source, hint) in [
        ("import geometry;", "Name one of its files"),
        ("import geomtry.area;", "the dependency `geometry`?"),
    ] {
        folder.write("app/src/main.wye", source);
        folder.wyec(RUN).assert_fails(1, hint);
    }
}

#[test]
fn a_mistake_in_a_manifest_is_reported_once_and_at_its_place() {
    let folder = project();
    for (entry, expected) in [
        (&b"geometry = { path = \"../geometry }"[..], "Invalid TOML"),
        (b"geometry = {}\ngeometry = {}", "3:1: error: Invalid TOML"),
        (b"geometry = \"1.0\"", "2:12: error: Wrong kind of value"),
        (b"geometry = { path = 1 }", "2:21: error: Wrong kind of"),
        (b"geometry = {}", "2:1: error: Dependency without a path"),
        (b"geometry.path = 'gone'", "2:17: error: Missing dependency"),
        (b"geometry.path = 'wye.toml'", "app/wye.toml is a file"),
        (b"geometry.path = 'caf\xe9'", "2:21: error: Not UTF-8"),
        (
            b"geometry.path = '../geometry'\nmy-lib.path = 'lib'",
            "3:1: error: Unusable dependency name",
        ),
    ] {
        folder.write("app/wye.toml", [b"[dependencies]\n", entry].concat());
        let (status, said) = checked(&folder);
        assert_eq!((status, said.lines().count()), (1, 1), "{said}");
        assert!(said.starts_with("app/wye.toml:"), "{said}");
        assert!(said.contains(expected), "{said}");
    }
    folder.shell("rm app/wye.toml; mkdir app/wye.toml").output();
    folder.wyec(RUN).assert_fails(1, "Unreadable manifest");
}

#[test]
fn a_cycle_of_dependencies_is_an_error() {
    let folder = project();
    folder.write("geometry/wye.toml", "[dependencies]\napp.path = '../app'");
    let (_, said) = checked(&folder);
    assert!(said.starts_with("geometry/wye.toml:2:12: error: Dependency cycle"));
    let chain = "app/wye.toml -> geometry/wye.toml -> app/wye.toml";
    folder.wyec(RUN).assert_fails(1, chain);
}

#[test]
fn an_unknown_key_is_a_warning() {
    let folder = project();
    folder.write("app/wye.toml", format!("edition = 2\n{MANIFEST}"));
    let (status, said) = checked(&folder);
    assert_eq!(status, 0);
    assert!(said.starts_with("app/wye.toml:1:1: warning: Unknown key"));
    let in_full = folder.wyec("check app/src/main.wye").stderr;
    assert!(in_full.contains("A key here can be `dependencies` or `link`."));
}

#[test]
fn a_manifest_is_read_as_editors_save_it() {
    let folder = project();
    let windows = format!("\u{feff}{}", MANIFEST.replace('\n', "\r\n"));
    let utf_16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin_1 = [b"# caf\xe9\n", MANIFEST.as_bytes()].concat();
    for bytes in [windows.into_bytes(), utf_16, latin_1] {
        folder.write("app/wye.toml", bytes);
        assert_eq!(checked(&folder), (0, String::new()));
    }
}

#[test]
fn the_depfile_has_the_manifests_and_the_output_no_trace_of_the_folder() {
    let folder = project();
    folder.write("geometry/area.wye", "pub let square n = n // (n - 3);");
    let build = "cd app/src && wyec build main.wye -O0 -o out --depfile out.d && head -1 out.d";
    assert_eq!(
        folder.shell(build).output(),
        "out: main.wye ../wye.toml ../../geometry/wye.toml ../lib/money.wye ../../geometry/area.wye\n"
    );
    let again = "wyec build $PWD/app/src/main.wye -O0 -o out && cmp out app/src/out && ./out";
    let outcome = folder.shell(again);
    outcome.assert_fails(70, "at geometry/area.wye:1:");
}

#[test]
fn check_test_and_fmt_take_the_whole_project_and_no_other() {
    let folder = project();
    folder.write(
        "app/tests/cents.wye",
        "import lib.money;\nlet test_cents () =  money.cents 1 == 100;\n",
    );
    folder.write("app/vendor/wye.toml", "");
    folder.write("app/vendor/broken.wye", "let");
    let in_sources = |command: &str| folder.shell(&format!("cd app/src && wyec {command}"));
    assert_eq!(in_sources("check").output(), "");
    assert!(in_sources("test -O0").output().contains("ok. 1 passed"));
    assert_eq!(in_sources("fmt --check").stdout, "../tests/cents.wye\n");
    in_sources("check ..").assert_fails(1, "broken.wye");

    folder.write("app/lib/money.wye", "pub let cents n = n * hundred;");
    for command in ["check", "test"] {
        let outcome = in_sources(&format!("{command} --message-format short"));
        assert_eq!(outcome.status, Some(1));
        assert_eq!(outcome.stderr.lines().count(), 1, "{outcome:?}");
    }
    folder.wyec("check").assert_fails(2, "no wye.toml");
}

#[test]
fn the_repl_follows_the_project_of_its_folder_or_of_a_loaded_file() {
    let folder = project();
    let typed = "cd app/lib && printf 'import geometry.area\\narea.square 4\\n' | wyec repl";
    assert!(folder.shell(typed).output().ends_with("16 : int\n"));
    let loaded = "echo 'money.cents (area.square 2)' | wyec repl app/src/main.wye";
    assert!(folder.shell(loaded).output().ends_with("400 : int\n"));
}
