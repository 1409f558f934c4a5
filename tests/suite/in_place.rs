//! Arrays and strings that nobody else needs are updated in place, at every level.

use crate::support::{Folder, files_in, project};

/// What `./main` allocates for each further step, without what grows more slowly than that.
fn cells_per_step(folder: &Folder, way: &str) -> u64 {
    let allocations = |steps| folder.shell(&format!("./main {way} {steps}")).allocations();
    (allocations(600) - allocations(300) + 30) / 300
}

/// The ways of `in_place.wye` that copy when it is built with these flags.
fn ways_that_copy(flags: &str) -> Vec<String> {
    let source = std::fs::read_to_string(project("tests/programs/in_place.wye")).unwrap();
    let folder = Folder::with_main(&source);
    folder
        .wyec(&format!("build main.wye --check-heap {flags}"))
        .output();
    let expected = folder.wyec("run main.wye --interpret -- all 50").output();
    assert_eq!(folder.shell("./main all 50").output(), expected);

    let ways = folder.shell("./main").output();
    assert!(ways.lines().count() > 30);
    let copying = ways.lines().filter(|way| cells_per_step(&folder, way) > 0);
    copying.map(str::to_owned).collect()
}

#[test]
fn no_plain_update_copies() {
    for level in ["-O0", "-O2"] {
        assert_eq!(ways_that_copy(level), [""; 0], "at {level}");
    }
}

#[test]
fn no_plain_update_of_a_table_copies() {
    let source = std::fs::read_to_string(project("tests/programs/tables.wye")).unwrap();
    let folder = Folder::with_main(&source);
    let expected = folder.wyec("run main.wye --interpret").output();
    for (flags, copies) in [("-O0", false), ("-O2", false), ("--skip tables", true)] {
        let outcome = folder.wyec(&format!("run main.wye --report-copies {flags}"));
        assert_eq!(outcome.stderr != "copies: none\n", copies, "{outcome:#?}");
        assert_eq!(outcome.output(), expected);
    }
}

#[test]
fn no_optimization_holds_a_value_for_longer() {
    let source = std::fs::read_to_string(project("tests/programs/held.wye")).unwrap();
    let folder = Folder::with_main(&source);
    folder.wyec("build main.wye --report-copies").output();
    let outcome = folder.shell("ulimit -v 150000; WYE_STACK=8M ./main");
    assert_eq!(outcome.stderr, "copies: none\n");
    assert_eq!(outcome.output(), "(2002, 1001, 5000)\n(1001, 1000, 1)\n");
}

/// These need to see inside a function of the user's.
#[test]
fn a_debugger_costs_only_the_inlining_of_the_users_functions() {
    assert_eq!(
        ways_that_copy("-O0 -g"),
        ["index_by_call", "old_element_too"]
    );
}

#[test]
fn a_closure_holds_only_what_it_needs() {
    let program = |needed: &str| {
        format!(
            r"type State = {{ cells: Array int, pair: (Array int, int), step: int }};
              let hide k f = if k == 0 then f else hide (k - 1) f;
              let go n s = if n == 0 then s.cells.[1] else {{
                let later = hide 1 (\i -> i + {needed});
                let cells = Array.set 1 n s.cells;
                let row = Array.set 1 n (fst s.pair);
                go (n - 1) {{ cells = cells, pair = (row, 2), step = later n % 5 }}
              }};
              let start = \n -> {{ cells = Array.make n 0, pair = (Array.make n 0, 1), step = 1 }};
              let Main = match IO.args () {{
                [_, n] => print (go (String.to_int n |> Option.with_default 0) (start 9)),
                _ => (),
              }};"
        )
    };
    let closure = 1;
    for (needed, copies) in [
        ("s.step", 0),
        ("(match s.pair { (_, k) => k })", 0),
        ("snd s.pair + Array.length s.cells", 0),
        ("s.cells.[i % 9]", 1),
    ] {
        for level in ["-O0", "-O2"] {
            let folder = Folder::with_main(&program(needed));
            folder
                .wyec(&format!("build main.wye --check-heap {level}"))
                .output();
            assert_eq!(
                cells_per_step(&folder, "-"),
                closure + copies,
                "{needed} at {level}"
            );
        }
    }
}

#[test]
fn taking_an_element_out_never_copies_a_shared_array() {
    let folder = Folder::with_main(
        r#"let total k row = if k == 0 then 0 else row.[k] + total (k - 1) row;
           let attempt r g = if r < 0 then attempt 0 g else {
             let sum = total 2 g.[r];
             if sum > 0 then Some with (Array.set r (Array.make sum 0) g) else None
           };
           let search n g = if n == 0 then "none" else match attempt (n % 3) g {
             Some with found => show found,
             None => search (n - 1) g,
           };
           let Main = match IO.args () {
             [_, n] => print (search (Option.with_default 0 (String.to_int n))
                                     (Array.init 3 (\_ -> Array.make 3 0))),
             _ => (),
           };"#,
    );
    let built = folder.wyec("build main.wye --check-heap -O0 --stats");
    assert!(!built.stderr.contains("stats: vacate 0"), "{built:#?}");
    assert_eq!(cells_per_step(&folder, "-"), 0);
}

/// The programs are model-written, from the manual alone and with no thought for copies.
#[test]
fn plain_stateful_programs_copy_only_what_they_share() {
    let expected_copies = |name: &str| match name {
        // The rows of its table start as one array.
        "edit_distance" => "copies: 200 copies, 321600 bytes",
        // It looks at the unsorted array again.
        "quicksort" => "copies: 1 copy, 1600 bytes",
        _ => "copies: none",
    };
    let folder = Folder::new();
    for path in files_in("tests/programs/stateful", "wye") {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let run = |flags| folder.wyec(&format!("run {} {flags}", path.display()));
        let expected = run("--interpret").output();
        for flags in ["-O0 --report-copies", "-O2 --report-copies"] {
            let outcome = run(flags);
            assert_eq!(
                outcome.stderr.lines().next(),
                Some(expected_copies(name)),
                "{name} {flags}"
            );
            assert_eq!(outcome.output(), expected, "{name} {flags}");
        }
    }
}
