//! `--report-copies`.

use crate::support::{FOREIGN_TARGET, Folder};

const LEVELS: [&str; 4] = ["-O0", "-O1", "-O2", "-O2 -g"];

#[track_caller]
fn report(source: &str, options: &str) -> String {
    let folder = Folder::with_main(source);
    folder
        .wyec(&format!("run main.wye --report-copies {options}"))
        .stderr
}

#[test]
fn each_place_is_listed_with_the_largest_first() {
    let source = "\
let n = 10;
let Main = {
  let (a, s) = (Array.make (n + List.length (IO.args ())) 0, String.repeat n \"abc\");
  let later = List.map (\\i -> Array.set i 1 a) (List.range 0 3);
  print (later, List.map (\\i -> s + show i) (List.range 0 9), a, s)
};";
    for level in LEVELS.into_iter().chain([FOREIGN_TARGET]) {
        assert_eq!(
            report(source, level),
            "copies: 12 copies, 510 bytes\n  main.wye:5:35: 9 copies, 270 bytes\n  \
             main.wye:4:31: 3 copies, 240 bytes\n",
            "{level}"
        );
    }
}

#[test]
fn a_copy_in_the_library_is_blamed_on_its_caller() {
    let source = "\
let bump x = x + 1;
let Main = {
  let a = Array.make (List.length (IO.args ()) + 2) 0;
  let b = Array.update 0 bump a;
  let parts = [String.repeat a.[0] \"b\" + \"a\", \"c\"];
  let joined = String.join \", \" parts;
  print (b, a, parts, joined)
};";
    for level in LEVELS {
        assert_eq!(
            report(source, level),
            "copies: 2 copies, 17 bytes\n  main.wye:4:11: 1 copy, 16 bytes\n  \
             main.wye:6:16: 1 copy, 1 byte\n",
            "{level}"
        );
    }
}

#[test]
fn growing_and_starting_from_a_literal_are_no_copies() {
    let source = r#"let Main = {
      let a = List.fold (\a i -> Array.push i a) (Array.make 0 0) (List.range 0 1000);
      print (String.length (List.fold (\s i -> s + show i) "numbers: " (Array.to_list a)))
    };"#;
    for level in LEVELS {
        assert_eq!(report(source, level), "copies: none\n", "{level}");
    }
}

#[test]
fn the_report_comes_however_the_program_ends() {
    let copy = "let a = Array.make 1 0; print (Array.push 1 a, a)";
    let listed = "copies: 1 copy, 8 bytes\n  main.wye:1:45: 1 copy, 8 bytes\n";
    let ending = |end: &str, options| report(&format!("let Main = {{ {copy}; {end} }};"), options);
    assert_eq!(ending("IO.exit 3", ""), listed);
    assert!(ending("error \"no\"", "").ends_with(listed));
    assert!(ending("()", "--count-heap").starts_with(listed));
}

#[test]
fn each_test_has_its_report() {
    let folder = Folder::with_main(
        "let test_push () = { let a = Array.make 1 0; show (Array.push 1 a) != show a };",
    );
    let outcome = folder.wyec("test main.wye --report-copies");
    assert!(
        outcome.stderr.contains("main.wye:1:52: 1 copy, 8 bytes"),
        "{outcome:#?}"
    );
    assert!(outcome.output().contains("1 passed"));
}

#[test]
fn a_program_that_does_not_ask_has_no_code_for_it() {
    let folder = Folder::with_main("let Main = print (Array.push 1 (Array.make 1 0));");
    let ir = folder.wyec("build main.wye --emit llvm-ir -o -").output();
    assert_eq!(ir.matches("wyec_blamed").count(), 1, "{ir}");
}
