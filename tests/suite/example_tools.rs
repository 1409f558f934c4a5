//! The examples that read data, on files as people save them.

use fastrand::Rng;

use crate::support::{Folder, Outcome, project};

/// The same text in each encoding and with each kind of line break that editors save.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let latin1 = text.chars().map(|c| u8::try_from(c).unwrap());
    vec![
        text.into(),
        text.trim_end().into(),
        text.replace('\n', "\r").into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        latin1.collect(),
        text.replacen('é', "e\u{301}", 1).into(),
    ]
}

#[test]
fn the_examples_pass_their_own_tests() {
    let paths = ["sha256", "csv_summary", "money", "split_bill"]
        .map(|name| format!("'{}'", project("examples").join(name).display()));
    let tested = Folder::new().shell(&format!("wyec test -O0 {}", paths.join(" ")));
    assert!(tested.output().ends_with("ok. 13 passed; 0 failed\n"));
}

#[test]
fn the_sha256_example_agrees_with_sha256sum() {
    let folder = Folder::with_example("sha256");
    let mut rng = Rng::with_seed(256);
    // The padding changes at 56 and 64 bytes, and a chunk has 65,536.
    for length in [0, 1, 55, 56, 63, 64, 65, 119, 120, 65_535, 65_536, 200_001] {
        let contents: Vec<u8> = (0..length).map(|_| rng.u8(..)).collect();
        folder.write(&format!("data/{length}"), contents);
    }
    folder.write("data/odd\\name\n é", "\u{feff}text\r\n");
    for arguments in ["data/*", "< data/200001", "data/1 - < data/56"] {
        let outcome = folder.shell(&format!("./main {arguments}"));
        outcome.allocations();
        let expected = folder.shell(&format!("sha256sum {arguments}")).output();
        assert_eq!(outcome.output(), expected);
    }
    let outcome = folder.shell("./main absent data data/0");
    outcome.assert_fails(
        1,
        "absent: no such file or folder\nsha256: data: it is a folder",
    );
    assert_eq!(outcome.stdout, folder.shell("sha256sum data/0").output());
}

const TABLE: &str = "\
name,price,note
Zoé,1500,\"one, \"\"two\"\"
three\"
Zoé,-2.5,
Al,n/a,x
";

const SUMMARY: &str = r#"3 rows
name: text, 2 distinct, commonest "Zoé" (2)
price: numbers, min -2.5, mean 748.75, max 1500, 1 missing
note: text, 2 distinct, commonest "one, \"two\"\nthree" (1), 1 missing
"#;

fn summarize(folder: &Folder, contents: impl AsRef<[u8]>) -> Outcome {
    folder.write("in.csv", contents);
    folder.shell("./main in.csv")
}

#[test]
fn the_csv_example_reads_one_table_however_it_is_saved_and_says_what_it_doubts() {
    let folder = Folder::with_example("csv_summary");
    let with = |separator: &str| {
        TABLE
            .replace(',', separator)
            .replace(&format!("one{separator}"), "one,")
    };
    let mut forms = saved_forms(TABLE);
    for text in [
        with("\t"),
        with(", "),
        with(";").replace("1500", "1.500").replace("2.5", "2,5"),
        format!("sep=|\n{}", with("|")),
        TABLE.replace("1500", "\"1,500\"").replace("-2.5", "(2.5)"),
        format!("\n{TABLE},,\n \n"),
    ] {
        forms.push(text.into());
    }
    for form in forms {
        let outcome = summarize(&folder, &form);
        outcome.allocations();
        assert!(!outcome.stderr.contains("warning"), "{outcome:#?}");
        assert_eq!(outcome.output(), SUMMARY, "{}", form.escape_ascii());
    }
    assert_eq!(folder.shell("./main < in.csv").output(), SUMMARY);

    for (text, warning) in [
        (format!("Prices,,\n{TABLE}"), "line 1: left out as a title"),
        (
            format!("{TABLE}Total,1497.5,"),
            "line 6: left out as a total",
        ),
    ] {
        let outcome = summarize(&folder, text);
        assert!(outcome.stderr.contains(warning), "{outcome:#?}");
        assert_eq!(outcome.output(), SUMMARY);
    }
    for (text, warning) in [
        ("a;b\nx;1.500", "line 2: b: took \"1.500\" for 1500"),
        ("a,b\nx,1\ny,2\nz,ca. 3", "line 4: b: left out \"ca. 3\""),
        (
            "a,b\nx,1 kg\ny,2 kg\nz,3 lb",
            "line 4: b: left out \"3 lb\"",
        ),
        (
            "a,b\nOslo,1\noslo.,2",
            "\"Oslo\" and \"oslo.\" count as different",
        ),
        ("a,b,c\n1,2,3\n1,2", "line 3: its last cells are missing"),
        ("1,2\n3,4", "taken for the names"),
    ] {
        summarize(&folder, text).assert_fails(0, warning);
    }
    for (text, error) in [
        ("a,b\n1,\"2\n3,4", "line 2: a quote is never closed"),
        ("a,b\n1,\"2\"x", "line 2: text follows a closing quote"),
        (
            "a,b,c\n1,2,3\n1,2,3,4",
            "line 3 has more cells than the header",
        ),
        ("PK\x03\x04\0\0", "it is not text"),
        ("", "there is no table"),
    ] {
        summarize(&folder, text).assert_fails(1, error);
    }
}

#[test]
fn the_project_example_splits_a_bill_however_it_is_saved() {
    let folder = Folder::with_example("split_bill/src");
    for form in saved_forms("Zoé: 10 # tea\nAl: 0\n\nzoé : 0,01\nBo: 2.5\n") {
        folder.write("bill", form);
        let outcome = folder.shell("./main bill");
        outcome.allocations();
        assert_eq!(outcome.output(), "Al pays Zoé 4.17\nBo pays Zoé 1.67\n");
    }
    folder.write("bill", "Al: 1\nBo: 1,250");
    folder
        .shell("./main bill")
        .assert_fails(1, "bill: line 2: `1,250` is no amount");
}

#[test]
fn the_json_example_formats_and_locates_errors() {
    let folder = Folder::with_example("json");
    folder.write(
        "in",
        r#" {"a": [1, -0.5e+3, true, null, {}], "\u00e9\ud83d\ude00\n\u0001": []} "#,
    );
    let expected = "{\n  \"a\": [\n    1,\n    -0.5e+3,\n    true,\n    null,\n    {}\n  ],\n  \
        \"é😀\\n\\u0001\": []\n}\n";
    let outcome = folder.shell("./main < in");
    outcome.allocations();
    assert_eq!(outcome.output(), expected);
    assert_eq!(folder.shell("./main < in | ./main").output(), expected);
    folder
        .shell(r"printf '[1,\n 2 3]' | ./main")
        .assert_fails(1, "line 2, column 4: expected `,` or `]`");
    for wrong in [
        "",
        "01",
        "1.",
        "[1,]",
        r#""\ud83d""#,
        r#""a"#,
        "nul",
        r#"{"a" 1}"#,
    ] {
        folder.write("in", wrong);
        folder.shell("./main < in").assert_fails(1, "expected");
    }
}

#[test]
fn the_word_frequency_example_counts_across_files() {
    let folder = Folder::with_example("word_frequency");
    folder.write("a", "\u{feff}The cat, the ÉTÉ.\r\n");
    folder.write("b", "e\u{301}té: the end");
    let outcome = folder.shell("./main --top 3 a b");
    outcome.allocations();
    assert_eq!(outcome.output(), "      3 the\n      2 été\n      1 cat\n");
    folder
        .shell("./main a absent")
        .assert_fails(1, "absent: no such file or folder");
    folder.shell("./main").assert_fails(2, "usage");
}
