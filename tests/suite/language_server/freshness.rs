//! Files that change behind the editor's back, links, and projects.

use serde_json::json;

use super::{Editor, edited, place};

const NOTHING: [&str; 0] = [];
const MAIN: &str = "import lib; let a = lib.one;";

#[test]
fn no_answer_rests_on_the_old_text_of_an_import() {
    let mut editor = Editor::start();
    editor
        .folder
        .write("lib.wye", "pub let one = 1; pub let two = 2;");
    editor.open("main.wye", MAIN);
    assert_eq!(editor.hover("main.wye", (0, 16)), "a : int");
    // It has the same length, and may have the same time.
    let swapped = "pub let two = 2; pub let one =[];";
    editor.folder.write("lib.wye", swapped);
    let changes = editor.ask("rename", "main.wye", (0, 25), "new")["changes"].take();
    let edits = &changes[editor.uri("lib.wye")];
    assert_eq!(edited(swapped, edits), swapped.replace("one", "new"));
    assert_eq!(editor.hover("main.wye", (0, 16)), "a : ['a]");
}

#[test]
fn diagnostics_follow_the_disk_with_or_without_a_watcher() {
    let mut editor = Editor::start();
    assert_eq!(editor.open("main.wye", MAIN), ["0:7-10 Cannot import"]);
    editor.folder.write("lib.wye", "pub let one = 1;");
    assert_eq!(editor.diagnostics("main.wye"), NOTHING);

    let mut editor = Editor::with(json!({ "workspace": {
        "didChangeWatchedFiles": { "dynamicRegistration": true },
        "inlayHint": { "refreshSupport": true },
    }}));
    let asked = editor.receive(|message| message["method"] == "client/registerCapability");
    let watchers = json!([{ "globPattern": "**/*.wye" }, { "globPattern": "**/wye.toml" }]);
    let registration = &asked["params"]["registrations"][0];
    assert_eq!(registration["registerOptions"]["watchers"], watchers);
    editor.send(json!({ "id": asked["id"], "result": null }));
    editor.open("main.wye", MAIN);
    editor.folder.write("lib.wye", "pub let one = 1;");
    let changes = json!({ "changes": [{ "uri": editor.uri("lib.wye"), "type": 1 }] });
    editor.send(json!({ "method": "workspace/didChangeWatchedFiles", "params": changes }));
    editor.receive(|message| message["method"] == "workspace/inlayHint/refresh");
    assert_eq!(editor.diagnostics("main.wye"), NOTHING);
}

#[test]
fn an_open_document_stands_in_for_its_file_through_a_link_or_before_it_is_saved() {
    let mut editor = Editor::start();
    editor.folder.write("real/lib.wye", "pub let one = 1;");
    editor.folder.shell("ln -s real/lib.wye .").output();
    editor.open("main.wye", MAIN);
    editor.open("real/lib.wye", "pub let one = 1.5;");
    assert_eq!(editor.hover("main.wye", (0, 16)), "a : float");
    let changes = editor.ask("rename", "main.wye", (0, 25), "new")["changes"].take();
    let uris: Vec<String> = changes.as_object().unwrap().keys().cloned().collect();
    assert_eq!(uris, [editor.uri("main.wye"), editor.uri("real/lib.wye")]);

    editor.open("unmade/new.wye", "pub let one = \"\";");
    editor.change("main.wye", "import unmade.new; let a = new.one;");
    assert_eq!(editor.hover("main.wye", (0, 23)), "a : string");
}

#[test]
fn the_server_follows_the_project() {
    let mut editor = Editor::start();
    let manifest = "[dependencies]\ngeometry = { path = \"../geometry\" }\n";
    editor.folder.write("app/wye.toml", manifest);
    editor.folder.write("geometry/area.wye", "pub let one = 1;");
    let text = "import geometry.area; let a = area.one;";
    editor.folder.write("app/tests/other.wye", text);
    assert_eq!(editor.open("app/src/main.wye", text), NOTHING);
    let definition = editor.ask("definition", "app/src/main.wye", (0, 36), "");
    assert_eq!(definition["uri"], editor.uri("geometry/area.wye"));
    let found = editor.ask("references", "app/src/main.wye", (0, 36), "");
    let places: Vec<String> = found.as_array().unwrap().iter().map(place).collect();
    assert_eq!(
        places,
        ["main.wye 0:35-38", "other.wye 0:35-38", "area.wye 0:8-11"]
    );

    // A new file in a place that was tried in vain takes over the import.
    editor
        .folder
        .write("app/geometry/area.wye", "pub let one = 1.0;");
    assert_eq!(editor.hover("app/src/main.wye", (0, 26)), "a : float");

    let broken = manifest.replace("../geometry", "../gone") + "[tool]";
    editor.open_without_waiting("app/wye.toml", &broken);
    let shown = editor.diagnostics("app/src/main.wye");
    assert!(
        matches!(&shown[..], [only] if only.starts_with("0:0-0 In ")),
        "{shown:?}"
    );
    let expected = ["1:20-29 Missing dependency", "2:1-5 Unknown key"];
    assert_eq!(editor.diagnostics("app/wye.toml"), expected);
}
