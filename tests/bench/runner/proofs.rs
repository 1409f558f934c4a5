//! What proofs gain: the refined examples as they are built, against the same with their checks.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::Outcome;
use crate::contenders::build_copy;
use crate::measure::race;
use crate::report::{self, Duel};
use crate::workloads::Size;

pub const NAME: &str = "proofs";

/// Each with its full size, which takes some tenths of a second.
const EXAMPLES: [(&str, u32); 4] = [
    ("ring_buffer", 5_000_000),
    ("binary_heap", 5_000_000),
    ("matrix_product", 500),
    ("quicksort", 700),
];
const SMALL_SIZE: u32 = 20;

/// `root` is the folder of the benchmark's sources.
pub fn compare(root: &Path, folder: &Path, wyec: &Path, size: Size, runs: u32) -> Outcome<String> {
    fs::create_dir_all(folder)?;
    for (example, _) in EXAMPLES {
        let file = format!("{example}.wye");
        fs::copy(root.join("../../examples").join(&file), folder.join(file))?;
    }
    let executables = [("proved", &[][..]), ("checked", &["--skip", "proofs"])];
    for (executable, options) in executables {
        let mut build = Command::new(wyec);
        build.args(["build", "load.wye", "-o", executable]);
        build.args(options);
        build_copy(&root.join(NAME).join("load.wye"), folder, &mut build)?;
    }

    let mut duels = Vec::new();
    for (example, full_size) in EXAMPLES {
        eprintln!("{example}");
        let size = match size {
            Size::Full => full_size,
            Size::Small => SMALL_SIZE,
        };
        let commands = executables.map(|(executable, _)| {
            let mut command = Command::new(folder.join(executable));
            command.arg(example).arg(size.to_string());
            command
        });
        let [proved, checked] = race(commands, runs)?;
        duels.push(Duel::new(example, proved, "--skip proofs", checked));
    }
    Ok(report::duels(&duels))
}
