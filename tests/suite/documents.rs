//! The examples, the workloads and the code in the docs do what they say.
//!
//! In a document, a block that is marked with a source extension is a whole program. If an `output`
//! block follows, that is all that running it writes; otherwise it passes `check` in silence. Its
//! exit status is 0, unless the mark gives another, as in `output status=70`.
//!
//! In a `console` block, each line after `$ ` is run in a folder that has `examples/`, and must
//! write the lines below it, where `...` stands for any number of lines. Its exit status is 0,
//! unless the next command is `echo $?`, which shows it. As at a terminal, the lines of a
//! here-document start with `>`.

use std::fs;

use wyec_driver::Language;

use crate::support::{Folder, examples, files_in, project};

/// A fenced block.
struct Block<'d> {
    mark: &'d str,
    text: &'d str,
}

impl Block<'_> {
    /// The exit status, if this is an `output` block.
    fn status(&self) -> Option<i32> {
        match self.mark.strip_prefix("output")? {
            "" => Some(0),
            rest => Some(rest.strip_prefix(" status=").unwrap().parse().unwrap()),
        }
    }
}

fn blocks(document: &str) -> Vec<Block<'_>> {
    let fenced = document.split("```").skip(1).step_by(2);
    let parts = fenced.filter_map(|block| block.split_once('\n'));
    parts.map(|(mark, text)| Block { mark, text }).collect()
}

#[test]
fn the_code_in_the_docs_runs_as_shown() {
    let mut pages = files_in("docs", "md");
    pages.push(project("README.md"));
    let mut checked = 0;
    for path in pages {
        println!("{}", path.display());
        let document = fs::read_to_string(&path).unwrap();
        let blocks = blocks(&document);
        for (index, block) in blocks.iter().enumerate() {
            if Language::of_extension(block.mark).is_some() {
                check_program(block, blocks.get(index + 1));
                checked += 1;
            } else if block.mark == "console" {
                check_session(block.text);
                checked += 1;
            }
        }
    }
    assert!(checked > 10);
}

fn check_program(program: &Block<'_>, next: Option<&Block<'_>>) {
    let (subcommand, output, status) = match (next, next.and_then(Block::status)) {
        (Some(output), Some(status)) => ("run", output.text, status),
        _ => ("check", "", 0),
    };
    let folder = Folder::new();
    let file = format!("main.{}", program.mark);
    folder.write(&file, program.text);
    let outcome = folder.shell(&format!("wyec {subcommand} {file} 2>&1"));
    assert_eq!(
        outcome.stdout.trim_end(),
        output.trim_end(),
        "of\n{}",
        program.text
    );
    assert_eq!(
        outcome.status,
        Some(status),
        "the status of\n{}",
        program.text
    );
}

fn check_session(session: &str) {
    let folder = Folder::new();
    std::os::unix::fs::symlink(project("examples"), folder.path("examples")).unwrap();
    let session = format!("\n{session}");
    let steps = session.split("\n$ ").skip(1);
    let mut steps = steps.map(command_and_output).peekable();
    while let Some((line, expected)) = steps.next() {
        let outcome = folder.shell(&format!("({line}\n) 2>&1"));
        let actual = whole_lines(&outcome.stdout);
        assert!(
            matches(&whole_lines(expected), &actual),
            "$ {line}\n{actual}"
        );
        let status = match steps.next_if(|(line, _)| line == "echo $?") {
            Some((_, shown)) => shown.trim().parse().unwrap(),
            None => 0,
        };
        assert_eq!(
            outcome.status,
            Some(status),
            "the status of `{line}`; `echo $?` shows it"
        );
    }
}

fn command_and_output(step: &str) -> (String, &str) {
    let (first, mut rest) = step.split_once('\n').unwrap_or((step, ""));
    let mut command = first.to_owned();
    while first.contains(" <<'")
        && let Some(more) = rest.strip_prefix('>')
    {
        let (line, later) = more.split_once('\n').unwrap_or((more, ""));
        command += &format!("\n{}", line.strip_prefix(' ').unwrap_or(line));
        rest = later;
    }
    (command, rest)
}

/// The text with no empty line at either end.
fn whole_lines(text: &str) -> String {
    let lines = text.trim_end().trim_start_matches('\n').lines();
    lines.map(|line| format!("{line}\n")).collect()
}

fn matches(expected: &str, actual: &str) -> bool {
    let mut parts = expected.split("...\n");
    let Some(mut rest) = actual.strip_prefix(parts.next().unwrap()) else {
        return false;
    };
    for part in parts {
        match rest.split_once(part) {
            Some((_skipped, after)) => rest = after,
            None => return false,
        }
    }
    rest.is_empty() || expected.ends_with("...\n")
}

#[test]
fn each_example_prints_what_its_last_comment_says() {
    for path in examples() {
        let source = fs::read_to_string(&path).unwrap();
        let (_, comment) = source.split_once(" Output:\n").unwrap();
        let mut expected = String::new();
        for line in comment.lines().filter(|line| !["*)", "*/"].contains(line)) {
            // Each line is indented by two characters, the first of which may start a comment.
            expected += &format!("{}\n", line.get(2..).unwrap_or(""));
        }
        let outcome = Folder::new().shell(&format!("wyec run --check-heap '{}'", path.display()));
        outcome.allocations();
        assert_eq!(outcome.stderr.lines().count(), 1, "{}", outcome.stderr);
        assert_eq!(outcome.output(), expected);
    }
}

#[test]
fn each_workload_is_right_at_its_small_size() {
    let sizes = fs::read_to_string(project("tests/bench/sizes.tsv")).unwrap();
    for line in sizes.lines().skip(1) {
        let [name, _, small, ..] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("`{line}` lacks a size")
        };
        let folder = project("tests/bench").join(name);
        let source = folder.join("main.wye");
        let run = |options| {
            Folder::new().shell(&format!(
                "wyec run '{}' {options} -- {small}",
                source.display()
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
