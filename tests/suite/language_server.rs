//! `wyec lsp`, over its protocol and from Neovim.

mod assistance;
mod conversation;
mod editors;
mod fixes;
mod freshness;

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::support::{Folder, WYEC, examples};

struct Editor {
    folder: Folder,
    server: Child,
    replies: BufReader<ChildStdout>,
}

impl Editor {
    fn start() -> Editor {
        Editor::with(json!({ "textDocument": {
            "hover": { "contentFormat": ["markdown"] },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
        }}))
    }

    fn with(capabilities: Value) -> Editor {
        let mut editor = Editor::uninitialized();
        editor.initialize(capabilities);
        editor
    }

    fn uninitialized() -> Editor {
        let folder = Folder::new();
        // The limit only ends a test whose server has stopped answering.
        let mut server = folder
            .command("timeout")
            .args(["300", WYEC, "lsp"])
            .env("XDG_CACHE_HOME", folder.path(".cache"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        Editor {
            replies: BufReader::new(server.stdout.take().unwrap()),
            folder,
            server,
        }
    }

    /// Gives the server's capabilities.
    fn initialize(&mut self, capabilities: Value) -> Value {
        let parameters = json!({ "rootUri": self.uri(""), "capabilities": capabilities });
        let offered = self.request("initialize", parameters)["result"]["capabilities"].take();
        assert_eq!(offered["hoverProvider"], true);
        self.send(json!({ "method": "initialized", "params": {} }));
        offered
    }

    /// A name with a colon is a URI already.
    fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            return name.to_owned();
        }
        format!("file://{}", self.folder.path(name).display()).replace(' ', "%20")
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        self.send_body(message.to_string().as_bytes());
    }

    fn send_body(&mut self, body: &[u8]) {
        let header = format!("Content-Length: {}\r\n\r\n", body.len());
        self.send_bytes(&[header.as_bytes(), body].concat());
    }

    fn send_bytes(&mut self, bytes: &[u8]) {
        let input = self.server.stdin.as_mut().unwrap();
        input.write_all(bytes).unwrap();
    }

    fn receive(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut header = String::new();
            while !header.ends_with("\r\n\r\n") {
                let length = self.replies.read_line(&mut header).unwrap();
                assert!(length > 0, "the server has ended");
            }
            let length = header.trim().strip_prefix("Content-Length: ").unwrap();
            let mut body = vec![0; length.parse().unwrap()];
            self.replies.read_exact(&mut body).unwrap();
            let message: Value = serde_json::from_slice(&body).unwrap();
            if is_wanted(&message) {
                return message;
            }
        }
    }

    fn request(&mut self, method: &str, parameters: Value) -> Value {
        self.send(json!({ "id": 1, "method": method, "params": parameters }));
        self.receive(|message| message["id"] == 1 && message["method"].is_null())
    }

    fn diagnostics(&mut self, name: &str) -> Vec<String> {
        let uri = self.uri(name);
        let list =
            self.receive(|message| message["params"]["uri"] == uri)["params"]["diagnostics"].take();
        list.as_array()
            .unwrap()
            .iter()
            .map(|one| {
                format!(
                    "{} {}",
                    range(one),
                    one["message"].as_str().unwrap().split(':').next().unwrap()
                )
            })
            .collect()
    }

    /// It leaves out the language and the version, as a careless editor might.
    fn open_without_waiting(&mut self, name: &str, text: &str) {
        let parameters = json!({ "textDocument": { "uri": self.uri(name), "text": text } });
        self.send(json!({ "method": "textDocument/didOpen", "params": parameters }));
    }

    fn open(&mut self, name: &str, text: &str) -> Vec<String> {
        self.open_without_waiting(name, text);
        self.diagnostics(name)
    }

    fn change(&mut self, name: &str, text: &str) {
        let parameters = json!({
            "textDocument": { "uri": self.uri(name), "version": 2 },
            "contentChanges": [{ "text": text }],
        });
        self.send(json!({ "method": "textDocument/didChange", "params": parameters }));
    }

    /// The result, or the message of the error.
    fn ask(
        &mut self,
        request: &str,
        name: &str,
        (line, character): (usize, usize),
        new_name: &str,
    ) -> Value {
        let parameters = json!({
            "textDocument": { "uri": self.uri(name) },
            "position": { "line": line, "character": character },
            "newName": new_name,
            "range": span((0, 0), (9999, 0)),
        });
        let mut answer = self.request(&format!("textDocument/{request}"), parameters);
        assert_ne!(
            answer["error"]["code"], -32603,
            "{request} at {line}:{character}"
        );
        if answer["error"].is_null() {
            answer["result"].take()
        } else {
            answer["error"]["message"].take()
        }
    }

    fn hover(&mut self, name: &str, position: (usize, usize)) -> String {
        self.ask("hover", name, position, "")["contents"]["value"]
            .as_str()
            .unwrap_or("")
            .replace("```", "")
            .trim()
            .to_owned()
    }

    fn names(&mut self, request: &str, name: &str, position: (usize, usize)) -> Vec<String> {
        let list = self.ask(request, name, position, "");
        list.as_array()
            .unwrap()
            .iter()
            .map(|one| {
                one["label"]
                    .as_str()
                    .or(one["name"].as_str())
                    .unwrap()
                    .to_owned()
            })
            .collect()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.request("shutdown", Value::Null);
            self.send(json!({ "method": "exit" }));
            assert!(self.server.wait().unwrap().success());
        }
    }
}

fn span(start: (usize, usize), end: (usize, usize)) -> Value {
    let position = |(line, character)| json!({ "line": line, "character": character });
    json!({ "start": position(start), "end": position(end) })
}

/// The text after edits of the protocol. Its lines end in LF.
fn edited(text: &str, edits: &Value) -> String {
    let mut units: Vec<u16> = text.encode_utf16().collect();
    let offset = |position: &Value| {
        let lines = text.split_inclusive('\n');
        let before = lines.take(position["line"].as_u64().unwrap() as usize);
        let start: usize = before.map(|line| line.encode_utf16().count()).sum();
        start + position["character"].as_u64().unwrap() as usize
    };
    let mut edits: Vec<&Value> = edits.as_array().unwrap().iter().collect();
    edits.sort_by_key(|edit| offset(&edit["range"]["start"]));
    for edit in edits.iter().rev() {
        let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
        units.splice(range, edit["newText"].as_str().unwrap().encode_utf16());
    }
    String::from_utf16(&units).unwrap()
}

fn range(of: &Value) -> String {
    let Value::Object(range) = &of["range"] else {
        panic!("{of} has no range")
    };
    format!(
        "{}:{}-{}",
        range["start"]["line"], range["start"]["character"], range["end"]["character"]
    )
}

fn place(location: &Value) -> String {
    format!(
        "{} {}",
        location["uri"]
            .as_str()
            .unwrap()
            .rsplit('/')
            .next()
            .unwrap(),
        range(location)
    )
}

#[test]
fn each_language_has_diagnostics_types_definitions_and_symbols() {
    let mut editor = Editor::start();
    let languages = [
        (
            "a.wye",
            "let next x = x + 1;\nlet Main = next §;",
            12,
            "next : int -> int",
            "0:4-8",
            "\"a\"",
            "1:16-19 Type mismatch",
        ),
        (
            "a.ls",
            "bind next x <- x + 1 in\nnext §",
            0,
            "next : int -> int",
            "0:5-9",
            "y",
            "1:5-6 Unknown name",
        ),
        (
            "a.yil",
            "func next (x: int | x > 0) = x + 1\nfunc main a = next §",
            15,
            "next : int -> int",
            "0:5-9",
            "a",
            "1:19-20 Unmet requirement",
        ),
        (
            "a.while",
            "next := 1;\n!next + §",
            2,
            "next : int",
            "0:0-4",
            "true",
            "1:8-12 Type mismatch",
        ),
        (
            "a.lf",
            "(define (next x) x)\n(next §)",
            5,
            "next : any",
            "0:9-13",
            "y",
            "1:6-7 Unknown name",
        ),
    ];
    for (name, text, column, ty, definition, mistake, error) in languages {
        assert_eq!(editor.open(name, &text.replace('§', mistake)), [error]);
        assert_eq!(editor.hover(name, (1, column)), ty);
        assert_eq!(
            range(&editor.ask("definition", name, (1, column), "")),
            definition
        );
        assert_eq!(editor.names("documentSymbol", name, (0, 0))[0], "next");
        editor.change(name, &text.replace('§', "1"));
        assert_eq!(editor.diagnostics(name), [""; 0]);
    }
    assert_eq!(
        editor.open("refined.wye", "let a: (n: int | n > 0) = 0;"),
        ["0:26-27 Broken promise"]
    );
}

#[test]
fn an_editor_that_never_waits_gets_its_diagnostics_too() {
    let mut editor = Editor::start();
    editor.open_without_waiting("a.wye", "let a = b;");
    editor.change("a.wye", "let a = 1;");
    assert_eq!(
        [
            editor.diagnostics("a.wye").len(),
            editor.diagnostics("a.wye").len()
        ],
        [1, 0]
    );
}

#[test]
fn positions_count_utf_16_whatever_the_line_breaks() {
    let mut editor = Editor::start();
    assert_eq!(
        editor.open(
            "a b.wye",
            "# é\r\nlet a = (\"é😀\", b, c); let b = 1.5;\r\n"
        ),
        ["1:19-20 Unknown name"]
    );
    assert_eq!(editor.hover("a b.wye", (1, 16)), "b : float");
    assert_eq!(
        place(&editor.ask("definition", "a b.wye", (1, 16), "")),
        "a%20b.wye 1:27-28"
    );
    assert_eq!(editor.hover("a b.wye", (99, 99)), "");
}

const SHAPES: &str = "pub type Shape = Dot | Box with Size;
pub type Size = { side: int };
# How much it covers.
pub let area s = match s { Dot => 0, Box with { side = n } => n * n };
pub class Named 'a { name: 'a -> string; }
let hidden = 1;
";

const MAIN: &str = "import shapes;
instance shapes.Named shapes.Shape { let name _ = \"shape\"; }
let side: shapes.Size = { side = 2 };
let Main = { let total = shapes.area (shapes.Box with side); \
print (total + side.side, shapes.name shapes.Dot) };
";

fn two_files() -> Editor {
    let mut editor = Editor::start();
    editor.folder.write("shapes.wye", SHAPES);
    editor.folder.write(
        "other.wye",
        "import shapes as S; let a = S.area S.Dot; let area = 1;",
    );
    assert_eq!(editor.open("main.wye", MAIN), [""; 0]);
    editor
}

#[test]
fn references_and_renaming_reach_every_kind_of_name_in_every_file() {
    let mut editor = two_files();
    assert_eq!(
        editor.hover("main.wye", (3, 33)),
        "area : Shape -> int\n\nHow much it covers."
    );
    let expected = [
        (
            (3, 33),
            "main.wye 3:32-36, other.wye 0:30-34, shapes.wye 3:8-12",
        ),
        (
            (3, 46),
            "main.wye 3:45-48, shapes.wye 0:23-26, shapes.wye 3:37-40",
        ),
        (
            (2, 18),
            "main.wye 2:17-21, shapes.wye 0:32-36, shapes.wye 1:9-13",
        ),
        (
            (2, 27),
            "main.wye 2:26-30, main.wye 3:81-85, shapes.wye 1:18-22, shapes.wye 3:48-52",
        ),
        ((2, 5), "main.wye 2:4-8, main.wye 3:54-58, main.wye 3:76-80"),
        ((1, 17), "main.wye 1:16-21, shapes.wye 4:10-15"),
        (
            (1, 42),
            "main.wye 1:41-45, main.wye 3:94-98, shapes.wye 4:21-25",
        ),
    ];
    for (position, places) in expected {
        let found: Vec<String> = editor
            .ask("references", "main.wye", position, "")
            .as_array()
            .unwrap()
            .iter()
            .map(place)
            .collect();
        assert_eq!(found.join(", "), places);
        let changes = editor.ask("rename", "main.wye", position, "fresh")["changes"].take();
        let edits = changes
            .as_object()
            .unwrap()
            .iter()
            .flat_map(|(uri, edits)| {
                edits
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(move |edit| place(&json!({ "uri": uri, "range": edit["range"] })))
            });
        assert_eq!(edits.collect::<Vec<_>>(), found);
    }
}

/// The text after the name at the first `at` in it has become `new`.
fn with_new_name(editor: &mut Editor, text: &str, at: &str) -> String {
    let position = (0, text.find(at).unwrap());
    let answer = editor.ask("rename", "main.wye", position, "new");
    edited(text, &answer["changes"][editor.uri("main.wye")])
}

#[test]
fn names_are_followed_through_puns_holes_and_alternatives() {
    let text = concat!(
        "type P = { x: int, y: int }; type L = { p: P }; ",
        r#"let f ({ x, y = 0 } | { x, }) l = let y = x in let y = y in "#,
        r#"("\(x)", { x, y }, { ..l, p.x = y }); "#,
        "let (Ok with v | Err with v) = Ok with 1; let g r = let? w = r in Ok with (v + w);",
    );
    let mut editor = Editor::start();
    editor.open("main.wye", text);
    let renamings: [(&str, &[(&str, &str)]); 5] = [
        (
            "x: int",
            &[
                ("x: int", "new: int"),
                ("{ x,", "{ new = x,"),
                ("p.x", "p.new"),
            ],
        ),
        (
            "x, })",
            &[
                ("{ x,", "{ x = new,"),
                ("y = x", "y = new"),
                ("(x)", "(new)"),
            ],
        ),
        (
            "y }, {",
            &[
                ("let y = y", "let new = y"),
                ("x, y }", "x, y = new }"),
                ("p.x = y", "p.x = new"),
            ],
        ),
        ("v) =", &[("with v", "with new"), ("(v", "(new")]),
        ("w);", &[("w = r", "new = r"), ("+ w", "+ new")]),
    ];
    for (at, changes) in renamings {
        let change = |text: String, &(old, new): &(&str, &str)| text.replace(old, new);
        let expected = changes.iter().fold(text.to_owned(), change);
        assert_eq!(with_new_name(&mut editor, text, at), expected);
    }
    for (at, shown) in [("x)\"", "x : int"), ("x, })", "x : int"), ("p.x", "p : P")] {
        assert_eq!(editor.hover("main.wye", (0, text.find(at).unwrap())), shown);
    }
}

#[test]
fn a_warning_does_not_hide_the_error_that_a_renaming_would_cause() {
    let mut editor = Editor::start();
    let text = "type T = Aa | B; let Main = 1; let m v = match v { 1 => 1 };";
    assert_eq!(editor.open("a.wye", text).len(), 1);
    for (column, name, why) in [(9, "B", "clash"), (21, "start", "starts at")] {
        let refusal = editor.ask("rename", "a.wye", (0, column), name);
        assert!(refusal.as_str().unwrap().contains(why), "{refusal}");
    }
}

#[test]
fn a_renamed_extern_calls_the_same_function_of_c() {
    let mut editor = Editor::start();
    let new = "extern pure \"floor\" ceil: f64 -> f64; let a = ceil 1.5;";
    for old in [
        "extern pure floor: f64 -> f64; let a = floor 1.5;",
        "extern pure \"floor\" down: f64 -> f64; let a = down 1.5;",
    ] {
        editor.open("a.wye", old);
        let position = (0, old.find(':').unwrap() - 1);
        let changes = editor.ask("rename", "a.wye", position, "ceil")["changes"].take();
        assert_eq!(edited(old, &changes[editor.uri("a.wye")]), new);
    }
}

#[test]
fn a_renaming_that_would_change_the_meaning_is_refused() {
    let mut editor = two_files();
    for (position, name, why) in [
        ((3, 18), "side", "clash"),
        ((3, 33), "hidden", "clash"),
        ((3, 18), "match", "cannot be a name"),
        ((0, 8), "x", "file"),
    ] {
        assert!(
            editor
                .ask("rename", "main.wye", position, name)
                .as_str()
                .unwrap()
                .contains(why),
            "{name}"
        );
    }
    editor.change("main.wye", "let a = List.length []; let b = a +;");
    assert!(
        editor
            .ask("rename", "main.wye", (0, 14), "x")
            .as_str()
            .unwrap()
            .contains("library")
    );
    assert!(
        editor
            .ask("rename", "main.wye", (0, 4), "x")
            .as_str()
            .unwrap()
            .contains("Mend the error")
    );
}

#[test]
fn a_list_of_functions_is_listed_as_a_constant() {
    const FUNCTION: u8 = 12;
    const CONSTANT: u8 = 14;
    let mut editor = Editor::start();
    editor.open("a.ls", "bind f x <- x in bind fs <- f :: [] in fs");
    let symbols = editor.ask("documentSymbol", "a.ls", (0, 0), "");
    assert_eq!(symbols[0]["kind"], FUNCTION);
    assert_eq!(symbols[1]["kind"], CONSTANT);
}

#[test]
fn an_unsaved_import_counts() {
    let mut editor = two_files();
    editor.open_without_waiting("shapes.wye", &SHAPES.replace("hidden = 1", "hidden = x"));
    assert!(
        matches!(&editor.diagnostics("main.wye")[..], [only] if only.starts_with("0:7-13 In "))
    );
}

#[test]
fn completion_works_in_a_half_typed_statement() {
    let mut editor = two_files();
    let mut complete = |typed: &str| {
        editor.change(
            "main.wye",
            &format!("{MAIN}let more given = {{ let local = 1; {typed}"),
        );
        editor.names("completion", "main.wye", (4, 999))
    };
    assert_eq!(
        complete("shapes."),
        ["Box", "Dot", "Named", "Shape", "Size", "area", "name"]
    );
    assert_eq!(complete("side.s"), ["side"]);
    let has = |names: Vec<String>, wanted: &[&str]| {
        wanted
            .iter()
            .all(|name| names.iter().any(|own| own == name))
    };
    assert!(has(complete("List.ma"), &["map", "fold"]));
    assert!(has(
        complete("lo"),
        &[
            "local", "given", "side", "shapes", "List", "Some", "show", "match"
        ]
    ));
}

#[test]
fn formatting_replaces_the_text_unless_it_is_broken() {
    let mut editor = Editor::start();
    editor.open("a.wye", "let  a=\"é\";");
    let edits = editor.ask("formatting", "a.wye", (0, 0), "");
    assert_eq!(
        (range(&edits[0]), &edits[0]["newText"]),
        ("0:0-11".to_owned(), &json!("let a = \"é\";\n"))
    );
    editor.change("a.wye", "let a = (");
    assert_eq!(editor.ask("formatting", "a.wye", (0, 0), ""), Value::Null);
    assert_eq!(
        editor.request("workspace/unheard-of", json!({}))["error"]["code"],
        -32601
    );
}

#[test]
fn it_survives_every_prefix_of_an_example_in_each_language() {
    let mut editor = Editor::start();
    for path in examples()
        .into_iter()
        .filter(|path| path.extension().unwrap() != "wye" || path.ends_with("queens.wye"))
    {
        let name = path.file_name().unwrap().to_str().unwrap();
        let source = std::fs::read_to_string(&path).unwrap();
        editor.open(name, "");
        let requests = [
            "hover",
            "definition",
            "documentSymbol",
            "completion",
            "references",
            "rename",
            "formatting",
            "inlayHint",
            "signatureHelp",
            "codeAction",
        ];
        for (prefix, request) in (0..=source.len())
            .filter_map(|end| source.get(..end))
            .zip(requests.iter().cycle())
        {
            editor.change(name, prefix);
            assert!(
                editor
                    .diagnostics(name)
                    .iter()
                    .all(|message| !message.contains("Internal")),
                "{prefix}"
            );
            editor.ask(request, name, (prefix.matches('\n').count(), 999), "other");
        }
    }
}
