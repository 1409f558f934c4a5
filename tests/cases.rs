//! Runs every case of `tests/cases/*.toml` in every mode. The cases are model-written.

mod support;

use std::collections::BTreeMap;
use std::fs::{self, File};

use libtest_mimic::{Arguments, Failed, Trial};
use serde::Deserialize;
use wyec_driver::Optimization;

use crate::support::{FOREIGN_TARGET, Folder, Outcome, WYEC, files_in, finish};

const REJECTED: i32 = 1;
const WRONG_CALL: i32 = 2;
const RUN_TIME_ERROR: i32 = 70;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Group {
    /// The name of each source, unless the case has its own.
    file: String,
    /// The cases have refinements, and so run with each solver, and with `--check-proofs`.
    #[serde(default)]
    refined: bool,
    /// The cases use `Par`, and so run on several numbers of threads, and under stress.
    #[serde(default)]
    parallel: bool,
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
    /// Texts that standard error must hold, in any letter case. A case that must fail names its
    /// message here. With none, a status other than 0 is the program's own, and comes in silence.
    stderr_has: Vec<String>,
    /// Texts that it must not hold.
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

impl Case {
    /// Whether it is refused before it runs.
    fn is_refused(&self) -> bool {
        [REJECTED, WRONG_CALL].contains(&self.exit)
    }

    fn must_fail(&self) -> bool {
        self.is_refused() || self.exit == RUN_TIME_ERROR
    }

    /// A place and the word "error" fit any failure, so they are not enough.
    fn names_its_message(&self) -> bool {
        let is_telling = |word: &str| {
            let word = word.trim_end_matches(':');
            word.contains(char::is_alphabetic)
                && !word.contains(':')
                && !["error", "at"].contains(&word)
        };
        self.stderr_has
            .iter()
            .flat_map(|text| text.split_whitespace())
            .any(is_telling)
    }

    fn adapt_to(&mut self, mode: &Mode) {
        if mode.speed == Speed::Slow
            && let Some(small) = self.small.take()
        {
            self.args = small.args;
            self.stack = small.stack;
            self.stdout = small.stdout;
            if let Some((old, new)) = small.replace {
                self.source = self.source.replace(&old, &new);
            }
        }
        // Without this pass, a function that builds a list takes stack for each element.
        if mode.name == "without-modulo-cons" && self.exit == 0 {
            self.stack = None;
        }
    }

    fn run(&self, mode: &Mode) -> Result<Outcome, Failed> {
        let file = self.file.as_ref().expect("the group has given it one");
        let folder = Folder::new();
        for (name, text) in &self.files {
            folder.write(name, text);
        }
        folder.write(file, &self.source);
        folder.write(".stdin", &self.stdin);

        let mut command = folder.command(WYEC);
        command.args(self.command.as_deref().unwrap_or("run").split(' '));
        command.arg(file).args(&self.flags).args(&mode.flags);
        if self.command.is_none() {
            command.arg("--");
        }
        command.args(&self.args);
        if let Some(size) = &self.stack {
            command.env("WYE_STACK", size);
        }
        command.envs(mode.variables.iter().copied());
        Ok(finish(command.stdin(File::open(folder.path(".stdin"))?)))
    }

    fn accepts(&self, outcome: &Outcome) -> bool {
        let has_output = match &self.stdout_ends {
            Some(end) => outcome.stdout.ends_with(end),
            None => outcome.stdout == self.stdout,
        };
        let stderr = outcome.stderr.to_lowercase();
        let says = |text: &String| stderr.contains(&text.to_lowercase());
        let must_be_silent = self.exit != 0 && self.stderr_has.is_empty();
        let is_silent = stderr.lines().all(|line| line.starts_with("heap: "));
        outcome.status == Some(self.exit)
            && has_output
            && self.stderr_has.iter().all(says)
            && !self.stderr_not.iter().any(says)
            && (is_silent || !must_be_silent)
    }
}

#[derive(Clone)]
struct Mode {
    name: String,
    flags: Vec<String>,
    variables: Vec<(&'static str, &'static str)>,
    speed: Speed,
}

#[derive(Clone, Copy, PartialEq)]
enum Speed {
    Fast,
    /// It runs the small form of a case.
    Slow,
}

impl Mode {
    fn new(name: &str, flags: &[&str], speed: Speed) -> Mode {
        let flags = flags.iter().map(|&flag| flag.to_owned()).collect();
        Mode {
            name: name.to_owned(),
            flags,
            variables: Vec::new(),
            speed,
        }
    }

    fn on_threads(mut self, threads: &'static str) -> Mode {
        self.name += &format!("-on-{threads}");
        self.variables.push(("WYE_THREADS", threads));
        self
    }

    fn under_stress(mut self) -> Mode {
        self.name += "-stressed";
        self.variables.push(("WYE_STRESS", "1"));
        self
    }

    fn reports_heap(&self) -> bool {
        let reports = |flag: &String| flag == "--check-heap" || flag == "--count-heap";
        self.flags.iter().any(reports)
    }
}

fn modes(group: &Group, case: &Case, case_number: usize) -> Vec<Mode> {
    // A program that is only checked, or is rejected, never gets as far as the modes differ.
    let runs = case.command.is_none() && !case.is_refused();
    let mut modes = if runs && group.parallel {
        parallel_modes()
    } else if runs {
        running_modes(case_number)
    } else {
        vec![Mode::new("O2", &[], Speed::Fast)]
    };
    if group.refined {
        modes.push(Mode::new("cvc5", &["--solver=cvc5"], Speed::Slow));
    }
    if group.refined && runs {
        let flags = ["--interpret", "--check-proofs"];
        modes.push(Mode::new("check-proofs", &flags, Speed::Slow));
    }
    modes
}

/// The cases take turns to go without each pass. With `WYEC_EVERY_PASS=1`, every case goes without
/// each.
///
/// `--count-heap` leaves the code as it is, so those modes test both what is shipped and its leaks.
fn running_modes(case_number: usize) -> Vec<Mode> {
    use Speed::{Fast, Slow};
    let mut modes = vec![
        Mode::new("O2", &["--count-heap"], Fast),
        Mode::new("O0", &["-O0"], Fast),
        Mode::new("interpret", &["--interpret"], Slow),
        Mode::new("foreign-O2", &[FOREIGN_TARGET, "--count-heap"], Slow),
        Mode::new("foreign-O0", &[FOREIGN_TARGET, "-O0", "--count-heap"], Slow),
        Mode::new("check-heap-O2", &["--check-heap"], Slow),
        Mode::new("check-heap-O0", &["--check-heap", "-O0"], Slow),
    ];
    let passes = Optimization::ALL.map(Optimization::name);
    let skips_each = std::env::var_os("WYEC_EVERY_PASS").is_some();
    // Every eighth is also divided into units, as a large program is.
    if skips_each || case_number.is_multiple_of(8) {
        modes.push(Mode::new(
            "units",
            &["--unit-size=20", "--count-heap"],
            Slow,
        ));
    }
    for (index, pass) in passes.into_iter().enumerate() {
        if skips_each || index == case_number % passes.len() {
            let flags = ["--skip", pass, "--count-heap"];
            modes.push(Mode::new(&format!("without-{pass}"), &flags, Slow));
        }
    }
    modes
}

/// Stress makes a task of every fork, and so is for the small form of a case.
fn parallel_modes() -> Vec<Mode> {
    use Speed::{Fast, Slow};
    let foreign = Mode::new("foreign-O2", &[FOREIGN_TARGET, "--count-heap"], Slow);
    let checked = Mode::new("check-heap-O2", &["--check-heap"], Slow);
    let unoptimized = Mode::new("O0", &["-O0", "--count-heap"], Slow);
    vec![
        Mode::new("O0", &["-O0"], Fast).on_threads("1"),
        Mode::new("O2", &["--count-heap"], Fast).on_threads("2"),
        Mode::new("interpret", &["--interpret"], Slow),
        foreign.on_threads("7").under_stress(),
        checked.on_threads("7").under_stress(),
        unoptimized.on_threads("2").under_stress(),
    ]
}

fn main() {
    let mut trials = Vec::new();
    for path in files_in("tests/cases", "toml") {
        let group: Group = toml::from_str(&fs::read_to_string(&path).unwrap()).unwrap();
        let topic = path.file_stem().unwrap().display();
        for (number, case) in group.case.iter().enumerate() {
            for mode in modes(&group, case, number) {
                let name = format!("{topic}::{}::{}", case.name, mode.name);
                let mut case = case.clone();
                case.file.get_or_insert_with(|| group.file.clone());
                trials.push(Trial::test(name, move || check(case, &mode)));
            }
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn check(mut case: Case, mode: &Mode) -> Result<(), Failed> {
    if case.must_fail() && !case.names_its_message() {
        return Err("a case that must fail needs words of its message in `stderr_has`".into());
    }
    case.adapt_to(mode);
    let outcome = case.run(mode)?;
    if !case.accepts(&outcome) {
        let expected = (case.exit, case.stdout, case.stderr_has, case.stderr_not);
        let found = (outcome.status, outcome.stdout);
        return Err(format!(
            "expected {expected:?}\n   found {found:?}\n{}",
            outcome.stderr
        )
        .into());
    }
    if mode.reports_heap() && case.exit == 0 {
        outcome.allocations();
    }
    Ok(())
}
