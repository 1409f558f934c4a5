//! Each quick fix, applied. In a case, `‹old→new›` marks what the fix changes.

use super::{Editor, edited};

const LIBRARY: &str = "pub type Coin = Head | Tail with int;\n# Hidden.\nlet secret = 1;\n";

fn side(case: &str, number: usize) -> String {
    let parts = case.split(['‹', '›']).enumerate();
    parts
        .map(|(at, part)| match at % 2 {
            0 => part,
            _ => part.split('→').nth(number).unwrap(),
        })
        .collect()
}

/// The first fix must give the new text, and that must have no diagnostic.
fn assert_mended(name: &str, cases: &[&str]) {
    let mut editor = Editor::start();
    editor.folder.write("lib.wye", LIBRARY);
    let mut wrong = Vec::new();
    for case in cases {
        let (old, new) = (side(case, 0), side(case, 1));
        let found = editor.open(name, &old);
        let actions = editor.ask("codeAction", name, (0, 0), "");
        let edits = &actions[0]["edit"]["changes"][editor.uri(name)];
        let mended = edits.is_array().then(|| edited(&old, edits));
        let left = editor.open(name, &new);
        if mended != Some(new) || !left.is_empty() {
            wrong.push(format!(
                "{case}\n  {found:?} gave {mended:?}, and left {left:?}"
            ));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn syntax_is_mended() {
    assert_mended(
        "a.wye",
        &[
            "let a = 1‹→;›\nlet b = 2;",
            "let a = 1‹→;›",
            "let a = (1 + 2‹→)›;",
            "let a = [(1, 2)‹→]›;",
            "let f x = match x { 0 ‹->→=>› 1, _ => 2 };",
            "let f x = match x {\n  0 => 1‹→,›\n  _ => 2,\n};",
            "let f x = match x {\n  0 => x‹→,›\n  1 => 2,\n  _ => 3,\n};",
            "let f x = match x { 0 => 1 ‹|→,› _ => 2 };",
            "let f x = match x { Some‹→ with› y => y, None => 0 };",
            "let f = \\x ‹=>→->› x;",
            "let f = ‹fun →\\›x y -> x;",
            "let f = ‹fn →\\›x ‹=>→->› x;",
            "let f x = if x ‹=→==› 1 then 2 else 3;",
            "let f x = if x then print 1‹→ else ()›;",
            "let f x = x ‹<>→!=› 1;",
            "let f x = x ‹===→==› 1;",
            "let f x = x ‹|→||› true;",
            "let a = [1] ‹++→+› [2];",
            "let a = (1 ‹:→::› []);",
            "let a = 1.‹→0› + 2.0;",
            "let a = ‹→0›.5;",
            "let a = List.map ‹→(›\\x -> x + 1‹→)›;",
            "let a = 1 + ‹→(›if true then 1 else 2‹→)›;",
            "let a = 1 + ‹→(›match 1 { _ => 2 }‹→)› + 3;",
            "let a = show ‹→(›Some with (1, 2)‹→)›;",
            "let a () = { print 1‹;→› };",
            "type P = { x: int, y: int }; let p = { x = 1‹;→,› y = 2 };",
            "type P = { x: int }; let p = { x‹:→ =› 1 };",
            "type T = ‹|→› A | B;",
            "type T = A‹→ with› int | B;",
            "let f r = let? x = r‹;→ in› Ok with x;",
            "let a = ‹//→#› so far\n  1;",
            "let a = ‹!→not ›true;",
            "let a = true ‹&→&&› false;",
            "let a = 2 ‹–→-› 1;",
            "let a = ‹“→\"›a‹”→\"›;",
            "let a = \"‹→\\›\\d\";",
        ],
    );
}

#[test]
fn names_and_habits_are_mended() {
    assert_mended(
        "a.wye",
        &[
            "let length = 1; let a = (\"😀\", ‹lenght→length›);",
            "let a = List.‹lenght→length›;",
            "let a = ‹Lsit→List›.length;",
            "let a = ‹Soem→Some› with 1;",
            "let a = Some‹→ with› 1;",
            "let a = List.map ‹Some→(\\x -> Some with x)› [1];",
            "let a: ‹flaot→float› = 1.0;",
            "let a: ‹unit→()› = ();",
            "let f (x: ‹a→'a›) -> int = 1;",
            "type P = { width: int }; let f (p: P) -> int = p.‹widht→width›;",
            "instance ‹Shwo→Show› T { let show _ = \"\"; } type T = T;",
            "type A = ‹B int→B with int›;",
            "‹→import lib;\n›let a = lib.Head;",
            "type R = { a: int, size: int }; let r sise = { a = 1, ‹→size = ›sise };",
            "type R = { a: int, size: int }; let r sise = { a = 1, size‹→ = sise› };",
            "type R = { a: int, size: int }; let r size = { a = 1, ‹sise→size› };",
            "type R = { a: int, size: int }; let r { a, ‹→size = ›sise } = a + sise;",
            "‹→import lib;\r\n›let a = lib.Head;\r\n",
            "#!/usr/bin/env wyec\n‹→import lib;\n›let a = lib.Head;",
            "let ‹rec →›f n = if n == 0 then 0 else f (n - 1); let a = f 1;",
            "let f a b = a ‹mod→%› b;",
            "let f a b = a ‹and→&&› b;",
            "let f x = match x { Some‹→ with _› => 1, None => 0 };",
            "let f x = match x + 1 { total‹→ @ _› => total };",
            "let Main‹ ()→› = print 1;",
            "let f n = { ‹→let _ = ›n + 1; 2 };",
        ],
    );
    assert_mended("a.ls", &["bind length <- 1 in ‹lenght→length›"]);
    assert_mended("a.lf", &["(define length 1) ‹lenght→length›"]);
    assert_mended("a.while", &["a := 1; b := ‹→!›a + 1"]);
    assert_mended("wye.toml", &["[‹dependences→dependencies›]"]);
}

#[test]
fn types_are_mended() {
    assert_mended(
        "a.wye",
        &[
            "let a = 7 ‹/→//› 2;",
            "let f (n: int) -> float = 1.5 * ‹→to_float ›n;",
            "let f (n: int) -> float = Math.sqrt ‹→(to_float ›n‹→)›;",
            "let a = 1.5 * ‹2→2.0›;",
            "let a = Math.sqrt (‹→to_float (›1 + 1‹→)›);",
            "let a: int = ‹→to_int (›1.5 * 2.0‹→)›;",
            "let a = \"n: \" + ‹→show ›1;",
            "let n = 3; let a = n -‹→ ›1;",
            "let xs = Array.make 1 0; let a = xs‹ →.›[0];",
            "type P = { x: int, y: int }; let p () = { ‹→y = error \"to do\", ›x = 1 };",
        ],
    );
}

#[test]
fn every_missing_arm_is_added_in_the_layout_of_the_others() {
    let cases = [
        "let f x = match x { None => 0‹→, Some with _ => …› };",
        "let f x = (match x { 0 => 0,‹→ _ => …› });",
        "let f x = match x {\n    [] => (0)‹→,› # none\n‹→    _ :: _ => …,\n›  };",
        "type T = A | B with int | C;\nlet f x = match x {\n  B with 0 =>\n    1,\n\
         ‹→  A => …,\n  C => …,\n  B with _ => …,\n›};",
        "let f x = match x { (true, true) => 0‹→, (false, _) => …, (true, false) => …› };",
        "import lib as L; let f x = match x { L.Head => 0‹→, L.Tail with _ => …› };",
    ];
    let cases = cases.map(|case| case.replace('…', "error \"to do\""));
    assert_mended("a.wye", &cases.each_ref().map(String::as_str));
}

#[test]
fn a_fix_may_be_in_another_file_and_a_guess_that_does_not_parse_is_not_offered() {
    let mut editor = Editor::start();
    editor.folder.write("lib.wye", LIBRARY);
    editor.open("a.wye", "import lib; let a = lib.secret;");
    let actions = editor.ask("codeAction", "a.wye", (0, 0), "");
    let edits = &actions[0]["edit"]["changes"][editor.uri("lib.wye")];
    let public = LIBRARY.replace("let secret", "pub let secret");
    assert_eq!(edited(LIBRARY, edits), public);

    editor.open("a.wye", "let f x = x -> 1;");
    let actions = editor.ask("codeAction", "a.wye", (0, 0), "");
    assert_eq!(actions, serde_json::json!([]));
}
