//! The flags that show the passes at work.

use wyec_driver::pass_names;

use crate::support::Folder;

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
    let all = pass_names();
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
