//! Snapshots of what wyec says about the programs in `tests/diagnostics`. Each message shows the
//! source that it is about.

use wyec_driver::{Compilation, Dialect, Language};
use wyec_source::{Color, Format, render};

use crate::support::{Folder, examples, files_in};

#[test]
fn messages_read_as_they_did() {
    for path in Language::ALL
        .iter()
        .flat_map(|language| files_in("tests/diagnostics", language.extensions()[0]))
    {
        let folder = Folder::new();
        let name = path.file_name().unwrap().to_str().unwrap();
        folder.write(name, std::fs::read(&path).unwrap());
        let outcome = folder.wyec(&format!("build {name}"));
        let has_errors = outcome.stderr.lines().any(|line| line.starts_with("error"));
        assert_eq!(
            outcome.status,
            Some(has_errors.into()),
            "{}",
            outcome.stderr
        );
        insta::assert_snapshot!(
            path.file_stem().unwrap().to_str().unwrap(),
            outcome.stderr,
            name
        );
    }
}

/// The hints for a main file, beside some files that it may import.
fn hints_beside_modules(main: &str) -> Vec<String> {
    let folder = Folder::with_main(main);
    folder.write("tokens.wye", "pub type Token = { text: string };");
    folder.write(
        "syntax.wye",
        "import tokens;
         pub type Op = Push with int | Stop;
         pub class Sized 'a { size: 'a -> int; }
         pub let start = 0;
         let secret = 1;",
    );
    let said = folder.wyec("check main.wye").stderr;
    let hints = said.lines().filter_map(|line| line.strip_prefix("Hint: "));
    hints.map(str::to_owned).collect()
}

#[test]
fn a_name_of_an_imported_file_is_offered_with_its_module() {
    for (mistake, meant) in [
        ("let a = Push with 1;", "`S.Push`"),
        (
            "let a x = match x { Push with n => n, _ => 0 };",
            "`S.Push`",
        ),
        ("let a x = match x { Stop => 1, _ => 0 };", "`S.Stop`"),
        ("let a = start;", "`S.start`"),
        ("type Program = [Op];", "`S.Op`"),
        ("instance Sized int { let size n = n; }", "`S.Sized`"),
    ] {
        let hints = hints_beside_modules(&format!("import syntax as S; {mistake}"));
        let hint = format!("Did you mean {meant}?");
        assert_eq!(hints, [hint], "{mistake}");
    }
    assert!(hints_beside_modules("import syntax; let a = secret;").is_empty());
}

#[test]
fn a_field_that_is_out_of_scope_names_its_record() {
    let hints = hints_beside_modules("import syntax; let a token = token.text;");
    assert!(hints[0].starts_with("The fields of `Token` are in scope"));
}

#[test]
fn a_variant_before_a_list_is_offered_parentheses() {
    let hint = "`with` binds more tightly than `::`. \
                To make all of it the field, add parentheses: `Some with (a :: b)`.";
    for mistake in [
        "let a c xs = if c then None else Some with 1 :: xs;",
        "let a c xs = if c then Some with 1 :: xs else None;",
        "let a xs = Option.is_some (Some with 1 :: xs);",
    ] {
        assert_eq!(hints_beside_modules(mistake), [hint], "{mistake}");
    }
    assert!(hints_beside_modules("let a c = if c then 0 else Some with 1 :: [];").is_empty());
}

#[test]
fn short_and_json_messages_take_a_line_each() {
    let folder = Folder::with_main("let é = 1;\nlet a = \"é\" + lenght;\nlet length = 1 + 1.0;");
    let short = folder.wyec("check main.wye --message-format short").stderr;
    assert_eq!(
        short.lines().nth(1),
        Some("main.wye:2:15: error: Unknown name: `lenght` is not defined here")
    );
    assert_eq!(short.lines().count(), 3);

    let json = folder.wyec("--message-format json check main.wye").stderr;
    let objects: Vec<serde_json::Value> = json
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let fields = ["severity", "file", "line", "column", "end_column", "hint"]
        .map(|key| objects[1][key].to_string());
    assert_eq!(
        fields.join(" "),
        r#""error" "main.wye" 2 15 21 "Did you mean `length`?""#
    );
    assert_eq!(objects[2]["related"][0]["location"], "main.wye:3:14");
}

#[test]
fn escapes_reach_the_terminal_only_as_colour_that_was_asked_for() {
    let folder = Folder::with_main("let a = \"\x1b[2J\" + 1;");
    assert!(!folder.wyec("check main.wye").stderr.contains('\x1b'));
    let coloured = folder.wyec("check main.wye --color always").stderr;
    assert!(coloured.contains("\x1b[31m") && !coloured.contains("\x1b[2J"));
}

#[test]
fn a_long_line_is_shown_in_part() {
    let outcome = Folder::with_main(&format!("let a = [{}\"é\"];", "1, ".repeat(10_000)))
        .wyec("check main.wye");
    outcome.assert_fails(1, "main.wye:1:30010");
    assert!(outcome.stderr.len() < 1000);
}

#[test]
fn every_prefix_of_a_program_gets_an_answer_and_not_a_crash() {
    for path in examples() {
        let source = std::fs::read_to_string(&path).unwrap();
        let dialect = Language::of_path(&path).unwrap().dialect("").unwrap();
        let prefixes = (0..source.len())
            .step_by(3)
            .filter_map(|end| source.get(..end));
        let rejected = prefixes.filter(|prefix| is_rejected(dialect, prefix));
        assert!(rejected.count() > 0);
    }
}

/// Every diagnostic must have a place in the text.
fn is_rejected(dialect: Dialect, text: &str) -> bool {
    let mut compilation = Compilation::default();
    let read = |_: &str| Err("it is absent".to_owned());
    let checked = compilation.check(dialect, "prefix", text.as_bytes(), &read);
    assert_eq!(checked.is_none(), compilation.diagnostics.has_errors());
    for diagnostic in compilation.diagnostics.take() {
        let shown = render(&diagnostic, &compilation.sources, Format::Human(Color::Off));
        assert!(shown.contains("prefix:"), "{shown}");
    }
    checked.is_none()
}
