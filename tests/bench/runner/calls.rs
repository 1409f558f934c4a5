//! What a call costs from Wye to C and from C to Wye, each against the same call from C to C.

use std::path::Path;
use std::process::Command;

use crate::Outcome;
use crate::contenders::build_copy;
use crate::measure::race;
use crate::report::{self, Duel};

pub const NAME: &str = "calls";
const ROUNDS: u32 = 200_000_000;

pub fn compare(sources: &Path, folder: &Path, wyec: &Path, runs: u32) -> Outcome<String> {
    let build = |compiler: &Path, source: &str, options: &str| {
        let mut command = Command::new(compiler);
        command.args(options.split(' '));
        build_copy(&sources.join(source), folder, &mut command)
    };
    let gcc = Path::new("gcc");
    build(gcc, "step.c", "-O2 -c step.c")?;
    build(gcc, "extern.c", "-O2 extern.c step.o -o c-calls-next")?;
    build(
        wyec,
        "extern.wye",
        "build extern.wye --link step.o -o wye-calls-c",
    )?;
    build(wyec, "step.wye", "build step.wye --emit staticlib")?;
    build(gcc, "host.c", "-O2 host.c step.o -o c-calls-step")?;
    build(gcc, "host.c", "-O2 host.c libstep.a -o c-calls-wye")?;

    let mut duels = Vec::new();
    for (name, executables) in [
        ("a pure `extern`", ["wye-calls-c", "c-calls-next"]),
        ("an `export`", ["c-calls-wye", "c-calls-step"]),
    ] {
        eprintln!("{name}");
        let commands = executables.map(|executable| {
            let mut command = Command::new(folder.join(executable));
            command.arg(ROUNDS.to_string());
            command
        });
        let [own, c] = race(commands, runs)?.map(|seconds| seconds * 1e9 / f64::from(ROUNDS));
        duels.push(Duel::new(name, own, "C", c));
    }
    Ok(report::duels_in("ns", &duels))
}
