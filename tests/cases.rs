//! Runs every case of `tests/cases/*.toml` in every mode. The cases are model-written.

mod support;

use std::collections::BTreeMap;

use libtest_mimic::{Arguments, Failed, Trial};
use serde::Deserialize;

use crate::support::{FOREIGN_TARGET, Folder, WYEC, files_in, finish};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Group {
    /// The name of each source, unless the case has its own.
    file: String,
    case: Vec<Case>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Case {
    name: String,
    source: String,
    file: Option<String>,
    /// Further files, by path.
    files: BTreeMap<String, String>,
    /// `run`, unless this says otherwise.
    command: Option<String>,
    flags: Vec<String>,
    args: Vec<String>,
    stdin: String,
    /// The value of `WYE_STACK`. A small one shows that a program needs no stack in proportion to its data.
    stack: Option<String>,
    exit: i32,
    stdout: String,
    /// In place of `stdout`, how it ends.
    stdout_ends: Option<String>,
    /// Texts that standard error must hold and must not, in any letter case.
    stderr_has: Vec<String>,
    stderr_not: Vec<String>,
    /// For a case that is too heavy for the emulator and the checking heap, the form that they run.
    small: Option<Small>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Small {
    /// A text of the source, and what to put in its place.
    replace: Option<(String, String)>,
    args: Vec<String>,
    stack: Option<String>,
    stdout: String,
}

struct Mode {
    name: &'static str,
    flags: &'static [&'static str],
    is_slow: bool,
}

static MODES: [Mode; 6] = [
    Mode { name: "O2", flags: &[], is_slow: false },
    Mode { name: "O0", flags: &["-O0"], is_slow: false },
    Mode { name: "foreign-O2", flags: &[FOREIGN_TARGET], is_slow: true },
    Mode { name: "foreign-O0", flags: &[FOREIGN_TARGET, "-O0"], is_slow: true },
    Mode { name: "check-heap-O2", flags: &["--check-heap"], is_slow: true },
    Mode { name: "check-heap-O0", flags: &["--check-heap", "-O0"], is_slow: true },
];

fn main() {
    let mut trials = Vec::new();
    for path in files_in("tests/cases", "toml") {
        let group: Group = toml::from_str(&std::fs::read_to_string(&path).unwrap()).unwrap();
        for mut case in group.case {
            case.file.get_or_insert_with(|| group.file.clone());
            // A program that is only checked, or is rejected, never gets as far as the modes differ.
            let modes = if case.command.is_none() && ![1, 2].contains(&case.exit) { &MODES[..] } else { &MODES[..1] };
            for mode in modes {
                let (name, case) =
                    (format!("{}::{}::{}", path.file_stem().unwrap().display(), case.name, mode.name), case.clone());
                trials.push(Trial::test(name, move || check(case, mode)));
            }
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn check(mut case: Case, mode: &Mode) -> Result<(), Failed> {
    if let Some(small) = case.small.take().filter(|_| mode.is_slow) {
        (case.args, case.stack, case.stdout) = (small.args, small.stack, small.stdout);
        case.source = small.replace.into_iter().fold(case.source, |source, (old, new)| source.replace(&old, &new));
    }
    let (folder, file) = (Folder::new(), case.file.unwrap());
    case.files.iter().chain([(&file, &case.source)]).for_each(|(name, text)| folder.write(name, text));
    folder.write(".stdin", &case.stdin);

    let mut command = folder.command(WYEC);
    command.args(case.command.as_deref().unwrap_or("run").split(' ')).arg(file).args(&case.flags);
    if case.command.is_none() {
        command.args(mode.flags).arg("--");
    }
    command.args(&case.args).envs(case.stack.map(|size| ("WYE_STACK", size)));
    let outcome = finish(command.stdin(std::fs::File::open(folder.path(".stdin"))?));

    let says = |text: &String| outcome.stderr.to_lowercase().contains(&text.to_lowercase());
    if outcome.status != Some(case.exit)
        || !case.stdout_ends.map_or(outcome.stdout == case.stdout, |end| outcome.stdout.ends_with(&end))
        || !case.stderr_has.iter().all(says)
        || case.stderr_not.iter().any(says)
    {
        let expected = (case.exit, case.stdout, case.stderr_has, case.stderr_not);
        return Err(format!(
            "expected {expected:?}\n   found {:?}\n{}",
            (outcome.status, &outcome.stdout),
            outcome.stderr
        )
        .into());
    }
    if mode.flags.contains(&"--check-heap") && case.exit == 0 {
        outcome.allocations();
    }
    Ok(())
}
