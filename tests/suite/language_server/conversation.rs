//! The protocol itself: its stages, bad messages, URIs, capabilities and edits.

use serde_json::{Value, json};

use super::{Editor, edited, range, span};

const NOTHING: [&str; 0] = [];

fn next_error(editor: &mut Editor) -> (Value, Value) {
    let mut message = editor.receive(|message| message["error"].is_object());
    assert!(message.get("id").is_some());
    (message["id"].take(), message["error"]["code"].take())
}

#[test]
fn requests_out_of_turn_are_refused_with_their_codes() {
    let mut editor = Editor::uninitialized();
    let code =
        |editor: &mut Editor, method| editor.request(method, json!({}))["error"]["code"].take();
    editor.open_without_waiting("early.wye", "let a = 1;");
    assert_eq!(code(&mut editor, "textDocument/hover"), -32002);
    editor.initialize(json!({}));
    assert_eq!(editor.hover("early.wye", (0, 4)), "");
    assert_eq!(code(&mut editor, "initialize"), -32600);
    assert_eq!(code(&mut editor, "textDocument/hover"), -32602);
    assert_eq!(code(&mut editor, "$/unheard-of"), -32601);
    let unopened = json!({ "textDocument": { "uri": editor.uri("absent.wye") } });
    let answer = editor.request("textDocument/unheard-of", unopened);
    assert_eq!(answer["error"]["code"], -32601);
    editor.request("shutdown", Value::Null);
    assert_eq!(code(&mut editor, "textDocument/hover"), -32600);
}

#[test]
fn a_bad_message_gets_an_error_and_the_next_an_answer() {
    let mut editor = Editor::start();
    editor.open("a.wye", "let a = 1;");
    for (body, id, code) in [
        (&b"{\"id\": 7, \"method\""[..], json!(null), -32700),
        (b"", json!(null), -32700),
        (br#"{"id": "x", "method": "\ud800"}"#, json!("x"), -32700),
        (b"[]", json!(null), -32600),
        (br#"{"id": 8, "method": 1}"#, json!(8), -32600),
        (
            br#"{"id": 4294967296, "method": "m"}"#,
            json!(1_i64 << 32),
            -32601,
        ),
    ] {
        editor.send_body(body);
        assert_eq!(next_error(&mut editor), (id, json!(code)));
    }
    for bytes in [
        "Content-Length: many\r\n\r\n{}",
        "Content-Length: 2\r\n\r\n{\"a\": 1}",
    ] {
        editor.send_bytes(bytes.as_bytes());
        assert_eq!(next_error(&mut editor).1, -32700);
        assert_eq!(editor.hover("a.wye", (0, 4)), "a : int");
    }
}

#[test]
fn a_text_that_is_not_unicode_is_still_followed() {
    let mut editor = Editor::start();
    for flaw in [&br"\ud83d"[..], br"\ude00", b"\xe9"] {
        let uri = editor.uri("a.wye");
        let start = format!(
            r#"{{"method": "textDocument/didOpen", "params": {{"textDocument": {{"uri": "{uri}",
                "text": "let a = (\"\\\\ud800 \ud83d\ude00"#
        );
        editor.send_body(&[start.as_bytes(), flaw, br#"\", b);"}}}"#].concat());
        assert_eq!(next_error(&mut editor), (json!(null), json!(-32700)));
        assert_eq!(editor.diagnostics("a.wye"), ["0:24-25 Unknown name"]);
    }
}

#[test]
fn a_uri_in_any_form_imports_and_comes_back_as_it_was_written() {
    let mut editor = Editor::start();
    editor.folder.write("lib.wye", "pub let one = 1;");
    let path = editor.folder.path("main.wye").display().to_string();
    let text = "import lib; let two = lib.one + 1;";
    for uri in [
        format!("file:{path}"),
        format!("file://localhost{path}"),
        format!("file://{}", path.replace("main", "m%61in")),
        format!("git:{path}?%7B%22ref%22%3A%22a/b%22%7D"),
        "untitled:Untitled-1".to_owned(),
    ] {
        assert_eq!(editor.open(&uri, text), NOTHING, "{uri}");
        assert_eq!(editor.ask("definition", &uri, (0, 17), "")["uri"], uri);
        let changes = editor.ask("rename", &uri, (0, 17), "sum")["changes"].take();
        assert_eq!(edited(text, &changes[&uri]), text.replace("two", "sum"));
    }

    // An old version neither stands in for its file, nor is renamed along with it.
    let old = format!("git:{}?HEAD", editor.folder.path("lib.wye").display());
    editor.open(&old, "pub let one = \"1\";");
    assert_eq!(editor.open("main.wye", text), NOTHING);
    let changes = editor.ask("rename", "main.wye", (0, 27), "unit")["changes"].take();
    let uris: Vec<&String> = changes.as_object().unwrap().keys().collect();
    assert!(uris.len() == 3 && !uris.iter().any(|uri| uri.starts_with("git:")));
}

#[test]
fn an_editor_gets_only_what_it_can_take() {
    let text = "# One.\n# Two.\ntype T = A | B;\nlet f (a: int) -> int = \"\";";
    let mut plain = Editor::uninitialized();
    assert_eq!(plain.initialize(json!({}))["renameProvider"], true);
    plain.open_without_waiting("a.wye", text);
    let published = plain.receive(|message| message["params"]["diagnostics"].is_array());
    assert!(published["params"]["diagnostics"][0]["relatedInformation"].is_null());
    let expected = json!({ "kind": "plaintext", "value": "type T = A | B;\n\nOne.\nTwo." });
    assert_eq!(
        plain.ask("hover", "a.wye", (2, 5), "")["contents"],
        expected
    );
    let symbols = plain.ask("documentSymbol", "a.wye", (0, 0), "");
    assert_eq!(symbols[1]["containerName"], "T");
    assert_eq!(range(&symbols[1]["location"]), "2:9-10");
    let completions = plain.ask("completion", "a.wye", (4, 0), "");
    for item in [symbols, completions]
        .iter()
        .flat_map(|all| all.as_array().unwrap())
    {
        assert!(item["kind"].as_u64().unwrap() <= 18, "{item}");
    }

    let mut rich = Editor::uninitialized();
    let offered = rich.initialize(json!({ "textDocument": {
        "hover": { "contentFormat": ["html", "markdown", "plaintext"] },
        "rename": { "prepareSupport": true },
        "publishDiagnostics": { "relatedInformation": true },
        "documentSymbol": {
            "hierarchicalDocumentSymbolSupport": true,
            "symbolKind": { "valueSet": (1..=26).collect::<Vec<_>>() },
        },
    }}));
    assert_eq!(offered["renameProvider"]["prepareProvider"], true);
    rich.open_without_waiting("a.wye", text);
    let published = rich.receive(|message| message["params"]["diagnostics"].is_array());
    assert!(published["params"]["diagnostics"][0]["relatedInformation"][0].is_object());
    let expected =
        json!({ "kind": "markdown", "value": "```\ntype T = A | B;\n```\nOne.  \nTwo." });
    assert_eq!(rich.ask("hover", "a.wye", (2, 5), "")["contents"], expected);
    let symbols = rich.ask("documentSymbol", "a.wye", (0, 0), "");
    assert_eq!(symbols[0]["children"][0]["kind"], 22);
}

#[test]
fn a_byte_order_mark_counts_where_the_editor_has_it() {
    let mut editor = Editor::start();
    let library = "pub let one = 1;";
    editor.folder.write("lib.wye", format!("\u{feff}{library}"));
    let text = "\u{feff}import lib; let a = lib.one;\nlet b = lib.one;";
    editor.open("main.wye", text);
    assert_eq!(editor.hover("main.wye", (0, 17)), "a : int");
    let changes = editor.ask("rename", "main.wye", (1, 13), "unit")["changes"].take();
    for (name, text) in [("main.wye", text), ("lib.wye", library)] {
        let edits = &changes[editor.uri(name)];
        assert_eq!(edited(text, edits), text.replace("one", "unit"));
    }
    editor.open("lib.wye", &format!("\u{feff}{library}"));
    assert_eq!(
        range(&editor.ask("definition", "main.wye", (1, 13), "")),
        "0:9-12"
    );
}

/// The server's text shows in the formatter's, which keeps what a string holds.
#[test]
fn random_edits_leave_the_server_with_the_editors_text() {
    let mut random = fastrand::Rng::with_seed(17);
    let pieces = ["a", "é", "😀", " ", "x\ny", "x\r\ny", "x\ry"];
    let mut editor = Editor::start();
    let mut text = "let  s = \"\";".to_owned();
    editor.open("a.wye", &text);
    for version in 1..40 {
        let mut changes = Vec::new();
        for _ in 0..random.usize(1..4) {
            let is_place = |at: &usize| text.is_char_boundary(*at) && !text[..*at].ends_with('\r');
            let places: Vec<usize> = (10..text.len() - 1).filter(is_place).collect();
            let first = random.usize(..places.len());
            let last = (first + random.usize(..3)).min(places.len() - 1);
            let [start, end] = [first, last].map(|place| {
                let before = text[..places[place]]
                    .replace("\r\n", "\n")
                    .replace('\r', "\n");
                let line = before.rsplit('\n').next().unwrap();
                (before.matches('\n').count(), line.encode_utf16().count())
            });
            let new = pieces[random.usize(..pieces.len())];
            changes.push(json!({ "range": span(start, end), "text": new }));
            text.replace_range(places[first]..places[last], new);
        }
        let document = json!({ "uri": editor.uri("a.wye"), "version": version });
        let parameters = json!({ "textDocument": document, "contentChanges": changes });
        editor.send(json!({ "method": "textDocument/didChange", "params": parameters }));
        let formatted = editor.ask("formatting", "a.wye", (0, 0), "")[0]["newText"].take();
        let expected = text.replace("\r\n", "\n").replace('\r', "\n");
        let string = |text: &str| text.split('"').nth(1).unwrap().to_owned();
        assert_eq!(string(formatted.as_str().unwrap()), string(&expected));
    }
}
