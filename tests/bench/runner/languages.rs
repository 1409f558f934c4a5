//! While against the same loop in Wye, and λF against Racket on the same files.

use std::path::Path;
use std::process::Command;

use crate::Outcome;
use crate::contenders::build_copy;
use crate::measure::race;
use crate::report::{self, Duel};

pub const NAME: &str = "languages";
const STEPS: &str = "1000000000";

pub fn compare(sources: &Path, folder: &Path, wyec: &Path, runs: u32) -> Outcome<String> {
    let compiled = |source: &str| -> Outcome<Command> {
        let executable = format!("{source}.out");
        let mut build = Command::new(wyec);
        build.args(["build", source, "-o", &executable]);
        build_copy(&sources.join(source), folder, &mut build)?;
        Ok(Command::new(folder.join(executable)))
    };
    let in_racket = |source: &str| -> Outcome<Command> {
        let mut build = Command::new("raco");
        build.args(["make", source]);
        build_copy(&sources.join(source), folder, &mut build)?;
        let mut command = Command::new("racket");
        command.arg(folder.join(source));
        Ok(command)
    };

    eprintln!("sum.while");
    let mut in_while = compiled("sum.while")?;
    in_while.arg(format!("n={STEPS}"));
    let mut in_wye = compiled("sum.wye")?;
    in_wye.arg(STEPS);
    let [own, wye] = race([in_while, in_wye], runs)?;
    let mut duels = vec![Duel::new("While: sum", own, "Wye", wye)];

    for name in ["fib", "quicksort"] {
        let source = format!("{name}.rkt");
        eprintln!("{source}");
        let commands = [
            compiled(&source)?,
            in_racket(&source)?,
            in_racket("empty.rkt")?,
        ];
        let [own, racket, start_up] = race(commands, runs)?;
        duels.push(Duel::new(
            &format!("λF: {name}"),
            own,
            "Racket",
            racket - start_up,
        ));
    }
    Ok(report::duels(&duels))
}
