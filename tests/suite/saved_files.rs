//! Source files as people and their editors save them.

use wyec_driver::Language;

use crate::support::{Folder, WYEC, files_in, finish};

fn utf_16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn comment(language: Language, text: &str) -> String {
    match language {
        Language::Wye | Language::While => format!("# {text}\n"),
        Language::LambdaScript => format!("(* {text} *)\n"),
        Language::Yil => format!("// {text}\n"),
        Language::LambdaF => format!("; {text}\n"),
    }
}

#[test]
fn every_form_of_a_file_gives_the_same_result() {
    let programs = [
        (Language::Wye, "let Main =\n  print \"é\n😀\";\n", "é\n😀\n"),
        (
            Language::LambdaScript,
            "bind a <- \"é\" in\n  a\n",
            "str: \"é\"\n",
        ),
        (Language::Yil, "func main a =\n  print_int 7\n", "7\n"),
        (Language::While, "a := 1;\n  !a ≤ 2\n", "true\na = 1\n"),
        (Language::LambdaF, "((λ (a)\n  a) 7)\n", "7\n"),
    ];
    for (language, program, expected) in programs {
        let text = comment(language, "note") + program;
        let extension = language.extensions()[0];
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let legacy = comment(language, "caf~")
            .bytes()
            .map(|byte| if byte == b'~' { 0xe9 } else { byte })
            .chain(program.bytes())
            .collect();
        let forms: [Vec<u8>; 10] = [
            marked.clone().into(),
            utf_16(&marked, u16::to_le_bytes),
            utf_16(&marked, u16::to_be_bytes),
            utf_16(&text, u16::to_le_bytes),
            text.replace('\n', "\r").into(),
            text.replace("  ", "\t").into(),
            text.replace(' ', "\u{a0}").into(),
            text.trim_end().into(),
            format!("#!/usr/bin/env -S wyec run\n{text}").into(),
            legacy,
        ];
        let folder = Folder::new();
        let run = |name: &str, bytes: &[u8]| {
            folder.write(name, bytes);
            finish(
                folder
                    .command(WYEC)
                    .args(["run", "--interpret", &format!("./{name}")]),
            )
            .output()
        };
        for form in &forms {
            assert_eq!(
                run(&format!("main.{extension}"), form),
                expected,
                "{form:?}"
            );
        }
        assert_eq!(
            run(
                &format!("-a \"b\" 'é'.{}", extension.to_uppercase()),
                text.as_bytes()
            ),
            expected
        );
        assert_eq!(
            folder
                .shell(&format!(
                    "wyec run - --lang {} < main.{extension}",
                    language.name()
                ))
                .output(),
            expected
        );
    }
}

#[test]
fn a_name_with_a_leading_dash_builds() {
    let folder = Folder::new();
    folder.write("-x.wye", "let Main = print 1;");
    assert_eq!(
        folder
            .shell("wyec build -- -x.wye && ./-x && wyec run -- -x.wye a && wyec run -x.wye -O0")
            .output(),
        "1\n1\n1\n"
    );
}

#[test]
fn a_legacy_encoding_outside_a_comment_is_named_as_the_cause() {
    let folder = Folder::new();
    for (name, bytes, place) in [
        (
            "a.wye",
            &b"let Main =\n  print \"caf\xe9\";"[..],
            "a.wye:2:13",
        ),
        ("a.ls", b"\"\xe9\"", "a.ls:1:2"),
        ("a.lf", b"(define caf\xe9 1)", "a.lf:1:12"),
        ("a.yil", b"func \xe9", "a.yil:1:6"),
    ] {
        folder.write(name, bytes);
        let outcome = folder.wyec(&format!("check {name}"));
        for part in [place, "UTF-8", "code page"] {
            outcome.assert_fails(1, part);
        }
    }
}

#[test]
fn curly_quotes_and_dashes_are_named() {
    for language in Language::ALL {
        let folder = Folder::new();
        let name = format!("main.{}", language.extensions()[0]);
        let example =
            std::fs::read_to_string(&files_in("examples", language.extensions()[0])[0]).unwrap();
        for (character, description) in [
            ('“', "a curly quote (U+201C)"),
            ('–', "a dash (U+2013)"),
            ('−', "a dash (U+2212)"),
        ] {
            folder.write(&name, format!("{character}1\n{example}"));
            folder
                .wyec(&format!("check {name}"))
                .assert_fails(1, description);
        }
    }
}

#[test]
fn a_caret_stands_under_its_cause_after_wide_characters() {
    let stderr = Folder::with_main("let a = (\"日本😀\", x);")
        .wyec("check main.wye")
        .stderr;
    let caret = stderr
        .lines()
        .find_map(|line| line.split_once('│')?.1.strip_suffix('┬'))
        .unwrap();
    assert_eq!(caret.len(), " let a = (\"112233\", ".len(), "{stderr}");
}

#[test]
fn no_control_character_reaches_the_terminal_from_a_text_or_a_name() {
    let folder = Folder::new();
    folder.write("a\x1b[2J.wye", "let a = \"\x07\u{9b}\u{202e}\" + 1; \x1b");
    for format in ["human", "short", "json"] {
        let stderr = folder
            .shell(&format!(
                "wyec check --message-format {format} a*.wye; wyec check $'\\e'.wye"
            ))
            .stderr;
        assert!(
            stderr.contains("error") && !stderr.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']),
            "{stderr:?}"
        );
    }
}
