//! `wyec fmt`.

use fastrand::Rng;
use wyec_driver::{Compilation, Dialect};
use wyec_fuzz::Program;
use wyec_source::{Diagnostics, SourceMap};

use crate::support::{Folder, project};

fn format(text: &str) -> String {
    let mut sources = SourceMap::default();
    let file = sources.add("main.wye", text.to_owned());
    wyec_wye::format(file, &sources[file], &mut Diagnostics::default())
        .unwrap_or_else(|| panic!("this does not parse:\n{text}"))
}

/// Typed Core, which has no places in it. Any import is of the last of the program's files.
fn meaning(text: &str, program: &Program) -> String {
    let imported = program.files().pop().unwrap().source;
    let read = |_: &str| Ok(imported.clone().into_bytes());
    let checked =
        Compilation::default().check_types(Dialect::Wye, "main.wye", text.as_bytes(), &read);
    checked.unwrap().core.to_string()
}

/// Puts comments and line breaks at spaces, and after some punctuation. Gives the number of
/// comments too.
fn litter(source: &str, rng: &mut Rng) -> (String, usize) {
    let rarity = rng.u8(2..40);
    let mut text = String::new();
    let mut comments = 0;
    // The quotes and the parentheses that are open, those of holes too.
    let mut open = Vec::new();
    for character in source.chars() {
        match (open.last(), character) {
            (Some('"'), '"') | (Some('('), ')') => drop(open.pop()),
            (Some('"'), '(') if !text.ends_with('\\') => {}
            (_, '"' | '(') => open.push(character),
            _ => {}
        }
        text.push(character);
        if open.last() != Some(&'"') && " ,;[{".contains(character) && rng.u8(..rarity) == 0 {
            let forms = [
                "# c§\n",
                "(* c§ *)",
                "\n# c§\n",
                "\n\n(* c§\n more *)\n",
                "(* c§ *)\n",
            ];
            text += &format!(
                " {} ",
                rng.choice(forms)
                    .unwrap()
                    .replace('§', &format!("{comments}!"))
            );
            text += rng.choice(["", "", "\n", "\n\n\n\t"]).unwrap();
            comments += 1;
        }
    }
    (text, comments)
}

#[test]
fn attributes_have_a_line_of_their_own() {
    assert_eq!(
        format("# why\n@ cold\n@unchecked ( get ) pub let f x = x; @cold let g x = x;"),
        "# why\n@cold @unchecked(get)\npub let f x = x;\n@cold\nlet g x = x;\n"
    );
}

#[test]
fn it_keeps_the_meaning_and_every_comment_and_is_stable() {
    for seed in 0..150 {
        let program = wyec_fuzz::generate(seed);
        let source = program.source();
        let (littered, comments) = litter(&source, &mut Rng::with_seed(seed));
        let once = format(&littered);
        assert!(format(&once) == once, "seed {seed} is not stable:\n{once}");
        assert!(
            meaning(&once, &program) == meaning(&source, &program),
            "seed {seed} means something else:\n{once}"
        );
        let rest = (0..comments).try_fold(&*once, |rest, number| {
            Some(rest.split_once(&format!("c{number}!"))?.1)
        });
        assert!(rest.is_some(), "seed {seed} has lost a comment:\n{once}");
        assert!(
            format(&source.replace(" = ", "  =\n ").replace(", ", " ,")) == format(&source)
                || source.contains("coin "),
            "seed {seed} depends on its layout"
        );
    }
}

#[test]
fn the_style_is_as_it_was() {
    insta::assert_snapshot!(format(
        &std::fs::read_to_string(project("tests/suite/unformatted.txt")).unwrap()
    ));
}

#[test]
fn all_our_own_wye_is_formatted() {
    let folders = ["compiler", "examples", "tests/bench"]
        .map(|folder| format!("'{}'", project(folder).display()));
    let outcome = Folder::new().shell(&format!("wyec fmt --check {}", folders.join(" ")));
    assert_eq!(outcome.stdout, "");
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
}

#[test]
fn it_takes_files_folders_and_standard_input_and_leaves_what_it_cannot_parse() {
    let messy = "let  a=1 ;\r\n";
    let tidy = "let a = 1;\n";
    let broken = "let  a = (1;";
    let folder = Folder::new();
    for (name, text) in [
        ("src/a.wye", messy),
        ("src/b.wye", broken),
        ("src/deep/c.Y", messy),
        ("src/.hidden/d.wye", messy),
        ("src/e.ls", "1  +1"),
    ] {
        folder.write(name, text);
    }
    folder.write("src/legacy.wye", b"let  a = 1; # caf\xe9");
    assert_eq!(folder.shell("wyec fmt - < src/a.wye").output(), tidy);
    let checked = folder.wyec("fmt --check src/a.wye src/deep");
    assert_eq!(
        (checked.status, &*checked.stdout, folder.read("src/a.wye")),
        (Some(1), "src/a.wye\nsrc/deep/c.Y\n", messy.into())
    );

    let outcome = folder.shell("chmod 750 src/a.wye && wyec fmt src");
    outcome.assert_fails(1, "b.wye:1:");
    outcome.assert_fails(1, "legacy.wye:1:18");
    let texts = [
        ("src/a.wye", tidy),
        ("src/b.wye", broken),
        ("src/deep/c.Y", tidy),
        ("src/.hidden/d.wye", messy),
    ];
    for (name, text) in texts {
        assert_eq!(folder.read(name), text.as_bytes(), "{name}");
    }
    assert_eq!(folder.read("src/legacy.wye"), b"let  a = 1; # caf\xe9");
    assert_eq!(
        folder
            .shell("wyec fmt --check src/a.wye && stat -c %a src/a.wye")
            .output(),
        "750\n"
    );
    folder.wyec("fmt src/e.ls").assert_fails(2, "only Wye");
}
