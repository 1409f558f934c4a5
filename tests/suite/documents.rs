//! The examples, the workloads and the code in the docs do what they say.
//!
//! In a document, a block that is marked with a source extension is a whole program. If an `output`
//! block follows, that is all that running it writes; otherwise it passes `check` in silence. In a
//! `console` block, each line after `$ ` is run in a folder that has `examples/`, and must write
//! the lines below it, where `...` stands for any number of lines.

use std::fs;

use wyec_driver::Language;

use crate::support::{Folder, examples, files_in, project};

/// Each fenced block's language and text.
fn blocks(document: &str) -> Vec<(&str, &str)> {
    document
        .split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.split_once('\n'))
        .collect()
}

fn matches(expected: &str, actual: &str) -> bool {
    let mut parts = expected.split("...\n");
    let rest = actual.strip_prefix(parts.next().unwrap());
    let rest =
        rest.and_then(|rest| parts.try_fold(rest, |rest, part| Some(rest.split_once(part)?.1)));
    rest.is_some_and(|rest| rest.is_empty() || expected.ends_with("...\n"))
}

#[test]
fn the_code_in_the_docs_runs_as_shown() {
    let mut checked = 0;
    for path in files_in("docs", "md")
        .into_iter()
        .chain([project("README.md")])
    {
        let document = fs::read_to_string(&path).unwrap();
        let blocks = blocks(&document);
        for (index, &block) in blocks.iter().enumerate() {
            let check_program = |command: &str, expected: &str| {
                let (folder, file) = (Folder::new(), format!("main.{}", block.0));
                folder.write(&file, block.1);
                assert_eq!(
                    folder
                        .shell(&format!("wyec {command} {file} 2>&1"))
                        .stdout
                        .trim_end(),
                    expected.trim_end(),
                    "in {}",
                    path.display()
                );
            };
            let is_program = Language::of_extension(block.0).is_some();
            match (block, blocks.get(index + 1)) {
                (_, Some(&("output", output))) if is_program => check_program("run", output),
                _ if is_program => check_program("check", ""),
                (("console", session), _) => check_session(session),
                _ => continue,
            }
            checked += 1;
        }
    }
    assert!(checked > 10);
}

fn check_session(session: &str) {
    let folder = Folder::new();
    std::os::unix::fs::symlink(project("examples"), folder.path("examples")).unwrap();
    for step in format!("\n{session}").split("\n$ ").skip(1) {
        let step = format!("{}\n", step.trim_end());
        let (line, expected) = step.split_once('\n').unwrap();
        let actual = format!(
            "{}\n",
            folder.shell(&format!("({line}) 2>&1")).stdout.trim_end()
        );
        let actual = actual.trim_start_matches('\n');
        assert!(matches(expected, actual), "$ {line}\n{actual}");
    }
}

#[test]
fn each_example_prints_what_its_last_comment_says() {
    for path in examples() {
        let source = fs::read_to_string(&path).unwrap();
        // Each line of the output is indented by two characters, the first of which may start a
        // comment.
        let lines = source
            .split_once(" Output:\n")
            .unwrap()
            .1
            .lines()
            .filter(|line| !["*)", "*/"].contains(line));
        let expected: String = lines
            .map(|line| format!("{}\n", line.get(2..).unwrap_or("")))
            .collect();
        let outcome = Folder::new().shell(&format!("wyec run --check-heap '{}'", path.display()));
        outcome.allocations();
        assert_eq!(outcome.stderr.lines().count(), 1, "{}", outcome.stderr);
        assert_eq!(outcome.output(), expected);
    }
}

#[test]
fn each_workload_is_right_at_its_small_size() {
    for line in fs::read_to_string(project("tests/bench/sizes.tsv"))
        .unwrap()
        .lines()
        .skip(1)
    {
        let columns: Vec<&str> = line.split('\t').collect();
        let folder = project("tests/bench").join(columns[0]);
        let run = |options| {
            Folder::new().shell(&format!(
                "wyec run '{}/main.wye' {options} -- {}",
                folder.display(),
                columns[2]
            ))
        };
        run("--check-heap").allocations();
        run("--count-heap").allocations();
        assert_eq!(
            run("").output(),
            fs::read_to_string(folder.join("expected-small.txt")).unwrap()
        );
    }
}
