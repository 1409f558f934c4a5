//! What each optimization does, and the flags that show it.

use wyec_driver::{Optimization, pass_names};

use crate::support::{Folder, project};

const PIPELINE: &str = r"
let Main = print (List.sum (List.map (\x -> x * 2) (List.range 0 (3 + List.length (IO.args ())))));
";

/// What `--stats` says of one optimization, if it ran.
fn fired(stats: &str, optimization: &str) -> Option<usize> {
    let start = format!("stats: {optimization} ");
    let count = stats.lines().find_map(|line| line.strip_prefix(&start))?;
    Some(count.parse().unwrap())
}

#[test]
fn stats_count_what_each_optimization_did() {
    let folder = Folder::with_main(PIPELINE);
    let outcome = folder.wyec("run main.wye --stats");
    assert!(fired(&outcome.stderr, "fuse") >= Some(2), "{outcome:#?}");
    assert!(fired(&outcome.stderr, "specialize") >= Some(1));
    assert_eq!(fired(&outcome.stderr, "peel"), Some(0));
    assert_eq!(outcome.output(), "6\n");

    let skipping = folder.wyec("build main.wye --emit low --stats --skip simplify");
    assert_eq!(fired(&skipping.stderr, "fuse"), None);
    assert!(fired(&skipping.stderr, "proofs").is_some());
}

#[test]
fn the_program_can_be_printed_after_every_pass() {
    let folder = Folder::with_main(PIPELINE);
    // It is the one pass that runs only in the place of another.
    let at_o0 = folder.wyec("build main.wye -O0 --emit low --print-after expose");
    assert!(at_o0.stderr.starts_with("# after expose\n"));
    let all: Vec<&str> = pass_names()
        .into_iter()
        .filter(|&pass| pass != "expose")
        .collect();
    let outcome = folder.wyec(&format!(
        "build main.wye --emit low -o - --print-after {}",
        all.join(",")
    ));
    let headings: Vec<&str> = outcome
        .stderr
        .lines()
        .filter_map(|line| line.strip_prefix("# after "))
        .collect();
    assert_eq!(headings, all);
    assert!(outcome.stderr.ends_with(&format!("{}\n", outcome.stdout)));
}

#[test]
fn an_unknown_pass_is_refused_with_the_known_ones() {
    let outcome = Folder::with_main(PIPELINE).wyec("build main.wye --print-after fuze");
    outcome.assert_fails(2, &pass_names().join(", "));
}

/// The functions of a listing whose names start with `it`, which are the ones that an example is
/// about.
fn subjects(listing: &str) -> String {
    let is_subject = |function: &&str| function.starts_with("fun it");
    let functions = listing.split("\n\n").map(str::trim).filter(is_subject);
    functions.collect::<Vec<_>>().join("\n\n")
}

/// `tests/passes` has a program for each optimization. Its first line gives the flags.
#[test]
fn each_optimization_does_what_it_did() {
    for name in Optimization::ALL.map(Optimization::name) {
        let source = std::fs::read_to_string(project(&format!("tests/passes/{name}.wye"))).unwrap();
        let flags = source.lines().next().unwrap().strip_prefix("# ").unwrap();
        let folder = Folder::with_main(&source);
        let build = |more: &str| folder.wyec(&format!("build main.wye -o - {flags} {more}"));
        let with_it = build("--stats");
        assert!(
            fired(&with_it.stderr, name) > Some(0),
            "{name}: {with_it:#?}"
        );
        let after = subjects(&with_it.output());
        let before = subjects(&build(&format!("--skip {name}")).output());
        assert_ne!(before, after, "{name}");
        insta::assert_snapshot!(
            name,
            format!("{source}\n--- without\n{before}\n\n--- with\n{after}")
        );
    }
}
