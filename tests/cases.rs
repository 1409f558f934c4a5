//! Runs every case of `tests/cases/*.toml` in every mode. The cases are model-written.

mod support;

use std::collections::BTreeMap;

use libtest_mimic::{Arguments, Failed, Trial};
use serde::Deserialize;
use wyec_driver::Optimization;

use crate::support::{FOREIGN_TARGET, Folder, WYEC, files_in, finish};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Group {
    /// The name of each source, unless the case has its own.
    file: String,
    /// The cases have refinements, and so run with each solver, and with `--check-proofs`.
    #[serde(default)]
    refined: bool,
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
    /// The value of `WYE_STACK`. A small one shows that a program needs no stack in proportion to
    /// its data.
    stack: Option<String>,
    exit: i32,
    stdout: String,
    /// In place of `stdout`, how it ends.
    stdout_ends: Option<String>,
    /// Texts that standard error must hold and must not, in any letter case.
    stderr_has: Vec<String>,
    stderr_not: Vec<String>,

    /// For a case that is too heavy for the interpreter, the emulator and the checking heap, the
    /// form that they run.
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

#[derive(Clone)]
struct Mode {
    name: String,
    flags: Vec<String>,
    is_slow: bool,
}

impl Mode {
    fn new(name: &str, flags: &[&str], is_slow: bool) -> Mode {
        Mode {
            name: name.to_owned(),
            flags: flags.iter().map(|&flag| flag.to_owned()).collect(),
            is_slow,
        }
    }

    fn reports_heap(&self) -> bool {
        let reports = |flag: &String| flag == "--check-heap" || flag == "--count-heap";
        self.flags.iter().any(reports)
    }
}

/// The cases take turns to go without each pass. With `WYEC_EVERY_PASS=1`, every case goes without
/// each.
///
/// `--count-heap` leaves the code as it is, so those modes test both what is shipped and its leaks.
fn modes(case_number: usize) -> Vec<Mode> {
    let mut modes = vec![
        Mode::new("O2", &["--count-heap"], false),
        Mode::new("O0", &["-O0"], false),
        Mode::new("interpret", &["--interpret"], true),
        Mode::new("foreign-O2", &[FOREIGN_TARGET, "--count-heap"], true),
        Mode::new("foreign-O0", &[FOREIGN_TARGET, "-O0", "--count-heap"], true),
        Mode::new("check-heap-O2", &["--check-heap"], true),
        Mode::new("check-heap-O0", &["--check-heap", "-O0"], true),
    ];
    for (index, pass) in Optimization::ALL
        .map(Optimization::name)
        .into_iter()
        .enumerate()
    {
        if index == case_number % Optimization::ALL.len()
            || std::env::var_os("WYEC_EVERY_PASS").is_some()
        {
            modes.push(Mode::new(
                &format!("without-{pass}"),
                &["--skip", pass, "--count-heap"],
                true,
            ));
        }
    }
    modes
}

fn main() {
    let mut trials = Vec::new();
    for path in files_in("tests/cases", "toml") {
        let group: Group = toml::from_str(&std::fs::read_to_string(&path).unwrap()).unwrap();
        for (number, mut case) in group.case.into_iter().enumerate() {
            case.file.get_or_insert_with(|| group.file.clone());
            // A program that is only checked, or is rejected, never gets as far as the modes
            // differ.
            let runs = case.command.is_none() && ![1, 2].contains(&case.exit);
            let with_cvc5 = group
                .refined
                .then(|| Mode::new("cvc5", &["--solver=cvc5"], true));
            let with_proofs_checked = (group.refined && runs)
                .then(|| Mode::new("check-proofs", &["--interpret", "--check-proofs"], true));
            let modes = if runs {
                modes(number)
            } else {
                vec![Mode::new("O2", &[], false)]
            };
            for mode in modes
                .into_iter()
                .chain(with_cvc5)
                .chain(with_proofs_checked)
            {
                let (name, case) = (
                    format!(
                        "{}::{}::{}",
                        path.file_stem().unwrap().display(),
                        case.name,
                        mode.name
                    ),
                    case.clone(),
                );
                trials.push(Trial::test(name, move || check(case, &mode)));
            }
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn check(mut case: Case, mode: &Mode) -> Result<(), Failed> {
    if let Some(small) = case.small.take().filter(|_| mode.is_slow) {
        (case.args, case.stack, case.stdout) = (small.args, small.stack, small.stdout);
        case.source = small
            .replace
            .into_iter()
            .fold(case.source, |source, (old, new)| source.replace(&old, &new));
    }
    // Without this pass, a function that builds a list takes stack for each element.
    case.stack
        .take_if(|_| mode.name == "without-modulo-cons" && case.exit == 0);
    let (folder, file) = (Folder::new(), case.file.unwrap());
    case.files
        .iter()
        .chain([(&file, &case.source)])
        .for_each(|(name, text)| folder.write(name, text));
    folder.write(".stdin", &case.stdin);

    let mut command = folder.command(WYEC);
    command
        .args(case.command.as_deref().unwrap_or("run").split(' '))
        .arg(file)
        .args(&case.flags)
        .args(&mode.flags);
    command.args(case.command.is_none().then_some("--"));
    command
        .args(&case.args)
        .envs(case.stack.map(|size| ("WYE_STACK", size)));
    let outcome = finish(command.stdin(std::fs::File::open(folder.path(".stdin"))?));

    let says = |text: &String| outcome.stderr.to_lowercase().contains(&text.to_lowercase());
    if outcome.status != Some(case.exit)
        || !case
            .stdout_ends
            .map_or(outcome.stdout == case.stdout, |end| {
                outcome.stdout.ends_with(&end)
            })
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
    if mode.reports_heap() && case.exit == 0 {
        outcome.allocations();
    }
    Ok(())
}
