//! While against the same loop in Wye, and λF against Racket on the same files.

use std::path::Path;
use std::process::Command;

use crate::contenders::build_copy;
use crate::measure::race;
use crate::{Outcome, report};

pub const NAME: &str = "languages";
const STEPS: &str = "1000000000";

pub fn compare(sources: &Path, folder: &Path, wyec: &Path, runs: u32) -> Outcome<String> {
    let compiled = |source: &str, argument: Option<String>| -> Outcome<Command> {
        let executable = format!("{source}.out");
        build_copy(
            &sources.join(source),
            folder,
            Command::new(wyec).args(["build", source, "-o", &executable]),
        )?;
        let mut command = Command::new(folder.join(executable));
        command.args(argument);
        Ok(command)
    };
    let in_racket = |source: &str| -> Outcome<Command> {
        build_copy(
            &sources.join(source),
            folder,
            Command::new("raco").args(["make", source]),
        )?;
        let mut command = Command::new("racket");
        command.arg(folder.join(source));
        Ok(command)
    };

    let mut duels = Vec::new();
    let mut add = |name: &str, own: f64, peer: &'static str, other: f64| {
        duels.push((name.to_owned(), own, peer, other))
    };
    eprintln!("sum.while");
    let [own, wye] = race(
        [
            compiled("sum.while", Some(format!("n={STEPS}")))?,
            compiled("sum.wye", Some(STEPS.to_owned()))?,
        ],
        runs,
    )?;
    add("While: sum", own, "Wye", wye);
    for name in ["fib", "quicksort"] {
        let source = format!("{name}.rkt");
        eprintln!("{source}");
        let [own, racket, start_up] = race(
            [
                compiled(&source, None)?,
                in_racket(&source)?,
                in_racket("empty.rkt")?,
            ],
            runs,
        )?;
        add(&format!("λF: {name}"), own, "Racket", racket - start_up);
    }
    Ok(report::duels(&duels))
}
