//! While against the same loop in Wye, and λF against Racket on the same files.

use std::path::Path;
use std::process::Command;

use crate::contenders::build_copy;
use crate::measure::{Usage, measure};
use crate::{Outcome, report};

pub const NAME: &str = "languages";
const STEPS: &str = "1000000000";

pub fn compare(sources: &Path, folder: &Path, wyec: &Path, runs: u32) -> Outcome<String> {
    let compiled = |source: &str, argument: Option<String>| -> Outcome<Command> {
        let executable = format!("{source}.out");
        build_copy(&sources.join(source), folder, Command::new(wyec).args(["build", source, "-o", &executable]))?;
        let mut command = Command::new(folder.join(executable));
        command.args(argument);
        Ok(command)
    };
    let in_racket = |source: &str| -> Outcome<Command> {
        build_copy(&sources.join(source), folder, Command::new("raco").args(["make", source]))?;
        let mut command = Command::new("racket");
        command.arg(folder.join(source));
        Ok(command)
    };

    let mut lines = vec![["program", "CPU seconds", "peer", "its seconds", "ratio"].map(str::to_owned).to_vec()];
    let mut add = |name: &str, own: f64, peer: &str, other: f64| {
        lines.push(vec![
            name.to_owned(),
            format!("{own:.2}"),
            peer.to_owned(),
            format!("{other:.2}"),
            format!("{:.2}", own / other),
        ]);
    };
    eprintln!("sum.while");
    let [own, wye] =
        race([compiled("sum.while", Some(format!("n={STEPS}")))?, compiled("sum.wye", Some(STEPS.to_owned()))?], runs)?;
    add("While: sum", own, "Wye", wye);
    for name in ["fib", "quicksort"] {
        let source = format!("{name}.rkt");
        eprintln!("{source}");
        let [own, racket, start_up] =
            race([compiled(&source, None)?, in_racket(&source)?, in_racket("empty.rkt")?], runs)?;
        add(&format!("λF: {name}"), own, "Racket", racket - start_up);
    }
    Ok(report::markdown(lines))
}

/// The median seconds of each command, over interleaved runs. The first two must start with the same line.
fn race<const N: usize>(mut commands: [Command; N], runs: u32) -> Outcome<[f64; N]> {
    let mut samples = [const { Vec::new() }; N];
    for _ in 0..runs {
        let mut answers = Vec::new();
        for (command, samples) in commands.iter_mut().zip(&mut samples) {
            let (output, usage) = measure(command)?;
            answers.push(String::from_utf8(output)?.lines().next().map(str::to_owned));
            samples.push(usage);
        }
        if answers[0] != answers[1] {
            return Err(format!("{:?} and {:?} disagree: {answers:?}", commands[0], commands[1]).into());
        }
    }
    Ok(samples.map(|samples| Usage::median(&samples).seconds))
}
