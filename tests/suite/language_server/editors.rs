//! Neovim, and the files for other editors.

use serde_json::Value;

use crate::support::{Folder, project};

/// The first block of the manual's page on editors that has this mark.
fn documented(mark: &str) -> String {
    let page = std::fs::read_to_string(project("docs/editors.md")).unwrap();
    page.split_once(&format!("```{mark}\n"))
        .unwrap()
        .1
        .split_once("```")
        .unwrap()
        .0
        .to_owned()
}

#[test]
fn neovim_shows_a_diagnostic_and_a_type_with_the_documented_lines() {
    let folder = Folder::with_main("let é = 1;\nlet half x = x / 2.0;");
    folder.write("init.lua", documented("lua"));
    folder.write(
        "probe.lua",
        r#"vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end)
        local document = { uri = vim.uri_from_bufnr(0) }
        local where = { textDocument = document, position = { line = 1, character = 5 } }
        local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/hover", where, 60000))
        io.stdout:write(vim.diagnostic.get(0)[1].message, answer.result.contents.value)"#,
    );
    let shown = folder
        .shell(
            "HOME=$PWD nvim --headless -n -i NONE -u init.lua main.wye -c 'luafile probe.lua' \
            -c 'qall!'",
        )
        .output();
    assert!(
        shown.starts_with("Unexpected character") && shown.contains("half : float -> float"),
        "{shown}"
    );
}

#[test]
fn the_other_editors_files_are_well_formed_and_know_every_keyword() {
    let helix: toml::Table = documented("toml").parse().unwrap();
    assert_eq!(
        helix["language-server"]["wyec"]["args"][0].as_str(),
        Some("lsp")
    );
    let read = |name: &str| {
        serde_json::from_slice::<Value>(
            &std::fs::read(project("compiler/editor/vscode").join(name)).unwrap(),
        )
        .unwrap()
    };
    let grammar = read(
        read("package.json")["contributes"]["grammars"][0]["path"]
            .as_str()
            .unwrap(),
    );
    let rules = grammar["patterns"]
        .as_array()
        .unwrap()
        .iter()
        .filter_map(|rule| rule["match"].as_str());
    let words: Vec<&str> = rules.flat_map(|rule| rule.split(['(', '|', ')'])).collect();
    for keyword in wyec_wye::KEYWORDS {
        assert!(words.contains(&keyword), "{keyword}");
    }
}

/// Neovim makes the edits, sends them as ranges, and applies what the server offers.
#[test]
fn neovim_edits_asks_and_mends() {
    let folder = Folder::new();
    folder.write("wye.toml", "");
    folder.write("lib/coin.wye", "pub type Coin = Head | Tail | Edge;\n");
    folder.write(
        "src/main.wye",
        "import lib.coin;\r\nlet name c = match c {\r\n  coin.Head => \"😀\"\r\n};\r\n",
    );
    folder.write("init.lua", documented("lua"));
    let script = project("tests/suite/language_server/session.lua");
    let shown = folder.shell(&format!(
        "HOME=$PWD XDG_CACHE_HOME=$PWD/cache nvim --headless -n -i NONE -u init.lua src/main.wye \
         -c 'luafile {}' -c 'qall!'",
        script.display()
    ));
    let expected = r#"sync: 2
diagnostic: Missing case
fix: Add the missing arms
hints: : Coin| -> string
signature: map (f: 'a -> 'b) -> (xs: ['a]) -> ['b] at 1
diagnostic: Unknown name
fix: Change to `name`
diagnostic: Missing case
library: List.wye: pub let map
import lib.coin;
let name c = match c {
  coin.Head => "😀",
  coin.Tail => error "to do",
  coin.Edge => error "to do",
};
let all = ("😀", List.map name [])
;
"#;
    assert_eq!(shown.stdout, expected, "{}", shown.stderr);
}

#[test]
fn the_vsix_starts_the_server_for_each_language() {
    let folder = Folder::new();
    let pack = project("compiler/editor/pack-vsix");
    let start = project("tests/suite/language_server/start_extension.js");
    let registered = folder.shell(&format!(
        "'{}' 1.2.3 . >&2 && unzip -q wyec-1.2.3.vsix && node '{}' extension",
        pack.display(),
        start.display()
    ));
    let registered = registered.output();
    for feature in ["Hover", "InlayHints", "SignatureHelp", "CodeActions"] {
        let provider = format!("register{feature}Provider");
        assert!(registered.contains(&provider), "{registered}");
    }

    let manifest: Value = serde_json::from_slice(&folder.read("extension/package.json")).unwrap();
    assert_eq!(manifest["version"], "1.2.3");
    let events = manifest["activationEvents"].as_array().unwrap();
    for language in wyec_driver::Language::ALL {
        assert!(events.contains(&format!("onLanguage:{}", language.name()).into()));
    }
    assert!(!folder.read("extension.vsixmanifest").is_empty());
}
