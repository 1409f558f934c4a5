//! Inlay hints, signature help, the library's source, and how a quick fix is offered.

use serde_json::{Value, json};

use super::{Editor, edited, span};

/// The text with each hint in its place.
fn hinted(editor: &mut Editor, name: &str, text: &str) -> String {
    editor.open(name, text);
    let hints = editor.ask("inlayHint", name, (0, 0), "");
    let insertion = |hint: &Value| {
        let range = json!({ "start": hint["position"], "end": hint["position"] });
        json!({ "range": range, "newText": format!("‹{}›", hint["label"].as_str().unwrap()) })
    };
    edited(
        text,
        &hints.as_array().unwrap().iter().map(insertion).collect(),
    )
}

fn without_hints(text: &str) -> String {
    text.split(['‹', '›']).step_by(2).collect()
}

#[test]
fn inferred_types_stand_where_annotations_would() {
    let mut editor = Editor::start();
    for expected in [
        "let half x‹: float›‹ -> float› = x / 2.0;\nlet s‹: string› = \"😀\"; let t‹: int› = 1;",
        "let double x‹: 'a›‹ -> 'a where Add 'a› = x + x;",
        "let second a‹: 'a› b‹: 'b›‹ -> 'b› = { let kept‹: 'b› = b; kept };",
        "let next‹: int -> int› = \\n -> n % 2; let main ()‹ -> int› = let n‹: int› = 1 in n;",
        "let swap (a, b)‹ -> ('b, 'a)› = (b, a);",
        "let known (n: int) -> int = { let m‹: int› = n; m }; let k: int = 1;",
        "let wrong = absent; let cut = (;\nlet fine‹: [int]› = [n for n in [1]];",
    ] {
        assert_eq!(
            hinted(&mut editor, "a.wye", &without_hints(expected)),
            expected
        );
    }
    let expected = "bind next‹: int -> int› x <- x + 1 in next 1";
    assert_eq!(
        hinted(&mut editor, "a.ls", &without_hints(expected)),
        expected
    );

    editor.open("a.wye", "let a = 1;\nlet b = 2;\nlet c = 3;");
    let document = json!({ "uri": editor.uri("a.wye") });
    let parameters = json!({ "textDocument": document, "range": span((1, 0), (2, 0)) });
    let hints = editor.request("textDocument/inlayHint", parameters)["result"].take();
    let position = json!({ "line": 1, "character": 5 });
    assert_eq!(
        hints,
        json!([{ "position": position, "label": ": int", "kind": 1 }])
    );
}

#[test]
fn signature_help_knows_the_argument_that_is_being_typed() {
    let offsets = json!({ "parameterInformation": { "labelOffsetSupport": true } });
    let help = json!({ "signatureHelp": { "signatureInformation": offsets } });
    let mut editor = Editor::with(json!({ "textDocument": help }));
    editor
        .folder
        .write("lib.wye", "# Scales.\npub let scale by x = by * x / 1.0;");
    let start = "import lib; let pad width text = String.repeat width text;\n";
    editor.open("a.wye", start);
    let pad_width = "pad ‹(width: int)› -> (text: string) -> string";
    let pad_text = "pad (width: int) -> ‹(text: string)› -> string";
    let map_function = "map ‹(f: 'a -> 'b)› -> (xs: ['a]) -> ['b]";
    for (typed, expected) in [
        ("let a = pad ‸", pad_width),
        ("let a = pad 1‸", pad_width),
        ("let a = pad 1 ‸", pad_text),
        ("let a = pad (1 + ‸", pad_width),
        ("let a = pad (abs 1) \"a ‸b\";", pad_text),
        ("let a r = pad r.size.[0] ‸;", pad_text),
        ("let a = \"\\(pad 1 ‸)\";", pad_text),
        ("let a = List.map (pad ‸", pad_width),
        ("let a = List.map (\\x -> x ‸", map_function),
        ("let a = [1] |> List.map ‸", map_function),
        (
            "let a = 1 + lib.scale 2.0 ‸",
            "scale (by: float) -> ‹(x: float)› -> float",
        ),
        (
            "let a = { let own n = n % 2; own ‸1 };",
            "own ‹(n: int)› -> int",
        ),
        ("let a = pad‸", ""),
        ("let a = pad 1 \"\" ‸", ""),
        ("let a = pad (1;\nlet pad ‸", ""),
    ] {
        editor.change("a.wye", &format!("{start}{}", typed.replace('‸', "")));
        let before = typed.split('‸').next().unwrap();
        let position = (before.lines().count(), before.lines().last().unwrap().len());
        let help = editor.ask("signatureHelp", "a.wye", position, "");
        let signature = &help["signatures"][0];
        let mut label = signature["label"].as_str().unwrap_or("").to_owned();
        if let Some(active) = help["activeParameter"].as_u64() {
            let ends = &signature["parameters"][active as usize]["label"];
            label.insert(ends[1].as_u64().unwrap() as usize, '›');
            label.insert(ends[0].as_u64().unwrap() as usize, '‹');
        }
        assert_eq!(label, expected, "{typed}");
        if typed.contains("scale") {
            assert_eq!(signature["documentation"], "Scales.");
        }
    }
}

/// Opens the file of a definition, as an editor would. Gives its URI and its text.
fn follow(
    editor: &mut Editor,
    from: &str,
    position: (usize, usize),
    name: &str,
) -> (String, String) {
    let location = editor.ask("definition", from, position, "");
    let uri = location["uri"].as_str().unwrap().to_owned();
    let text = std::fs::read_to_string(uri.strip_prefix("file://").unwrap()).unwrap();
    let renamed = edited(
        &text,
        &json!([{ "range": location["range"], "newText": "§" }]),
    );
    assert_eq!(renamed.replace('§', name), text);
    assert_eq!(editor.open(&uri, &text), [""; 0]);
    (uri, text)
}

#[test]
fn a_definition_in_the_library_opens_as_a_file_that_can_be_explored() {
    let mut editor = Editor::start();
    editor.open("a.wye", "let a = (Set.size, Some with 1, BigInt.from_int);");
    assert!(
        follow(&mut editor, "a.wye", (0, 20), "Some")
            .0
            .ends_with("/prelude.wye")
    );
    follow(&mut editor, "a.wye", (0, 40), "from_int");
    let (set, text) = follow(&mut editor, "a.wye", (0, 14), "size");
    let mut lines = text.lines().enumerate();
    let (line, column) = lines
        .find_map(|(number, line)| Some((number, line.find("Map.insert")? + 4)))
        .unwrap();
    assert!(editor.hover(&set, (line, column)).starts_with("insert : "));
    assert!(
        follow(&mut editor, &set, (line, column), "insert")
            .0
            .ends_with("/Map.wye")
    );
    let refusal = editor.ask("rename", &set, (line, column), "other");
    assert!(refusal.as_str().unwrap().contains("library"));
}

#[test]
fn a_fix_is_offered_on_its_line_as_an_action_or_as_a_command() {
    let text = "let length = 1;\nlet a = lenght;";
    let ask = |editor: &mut Editor, line, only: Value| {
        let parameters = json!({
            "textDocument": { "uri": editor.uri("a.wye") },
            "range": span((line, 0), (line, 0)),
            "context": { "diagnostics": [], "only": only },
        });
        editor.request("textDocument/codeAction", parameters)["result"].take()
    };
    let mut editor = Editor::start();
    editor.open("a.wye", text);
    assert_eq!(ask(&mut editor, 0, json!(null)), json!([]));
    assert_eq!(ask(&mut editor, 1, json!(["refactor"])), json!([]));
    let action = ask(&mut editor, 1, json!(["quickfix"]))[0].take();
    assert_eq!(action["kind"], "quickfix");
    assert_eq!(action["diagnostics"][0]["range"], span((1, 8), (1, 14)));

    let mut editor = Editor::with(json!({ "workspace": { "applyEdit": true } }));
    editor.open("a.wye", text);
    let command = ask(&mut editor, 1, json!(null))[0].take();
    editor.send(json!({ "id": 9, "method": "workspace/executeCommand", "params": command }));
    let asked = editor.receive(|message| message["method"] == "workspace/applyEdit");
    let edits = &asked["params"]["edit"]["changes"][editor.uri("a.wye")];
    assert_eq!(edited(text, edits), text.replace("lenght", "length"));
}
