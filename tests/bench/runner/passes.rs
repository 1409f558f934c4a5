//! What each optimization gains: the workloads' time with `--skip`, over their time without.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use wyec_driver::Optimization;

use crate::Outcome;
use crate::contenders::build_copy;
use crate::measure::Usage;
use crate::report::{self, geometric_mean};
use crate::workloads::Workload;

pub const NAME: &str = "passes";

/// For one optimization, each workload whose executable it changes, with that ratio.
type Ratios<'a> = Vec<(&'a str, f64)>;

pub fn compare(workloads: &[Workload], folder: &Path, wyec: &Path, runs: u32) -> Outcome<String> {
    let optimizations = Optimization::chosen(2, &[]);
    let mut ratios: Vec<Ratios<'_>> = vec![Vec::new(); optimizations.len()];
    for workload in workloads {
        eprintln!("{} without each pass", workload.name);
        let folder = folder.join(&workload.name);
        let whole = build(workload, &folder, wyec, None)?;
        let mut changed = Vec::new();
        for (index, &optimization) in optimizations.iter().enumerate() {
            let executable = build(workload, &folder, wyec, Some(optimization))?;
            if fs::read(&executable)? != fs::read(&whole)? {
                changed.push((index, executable, Vec::new()));
            }
        }
        let mut samples_of_whole = Vec::new();
        for _ in 0..runs {
            samples_of_whole.push(workload.run(Command::new(&whole))?);
            for (_, executable, samples) in &mut changed {
                samples.push(workload.run(Command::new(executable))?);
            }
        }
        let seconds = Usage::median(&samples_of_whole).seconds;
        for (index, _, samples) in changed {
            ratios[index].push((&workload.name, Usage::median(&samples).seconds / seconds));
        }
    }
    Ok(table(&optimizations, &ratios))
}

fn build(
    workload: &Workload,
    folder: &Path,
    wyec: &Path,
    skipped: Option<Optimization>,
) -> Outcome<PathBuf> {
    let executable = skipped.map_or("whole", Optimization::name);
    let mut command = Command::new(wyec);
    command.args(["build", "main.wye", "-o", executable]);
    if skipped.is_some() {
        command.args(["--skip", executable]);
    }
    build_copy(&workload.sources.join("main.wye"), folder, &mut command)?;
    Ok(folder.join(executable))
}

fn table(optimizations: &[Optimization], ratios: &[Ratios<'_>]) -> String {
    let headings = [
        "without",
        "workloads changed",
        "their mean",
        "highest",
        "lowest",
    ];
    let mut columns = headings.map(|heading| vec![heading.to_owned()]);
    for (optimization, ratios) in optimizations.iter().zip(ratios) {
        let mut ordered = ratios.clone();
        ordered.sort_by(|one, other| one.1.total_cmp(&other.1));
        let values: Vec<f64> = ordered.iter().map(|&(_, ratio)| ratio).collect();
        let named = |end: Option<&(&str, f64)>| {
            end.map_or(String::new(), |(name, ratio)| format!("{name} {ratio:.2}"))
        };
        let mean = if values.is_empty() {
            String::new()
        } else {
            format!("{:.2}", geometric_mean(&values))
        };
        let cells = [
            format!("`{}`", optimization.name()),
            values.len().to_string(),
            mean,
            named(ordered.last()),
            named(ordered.first()),
        ];
        for (column, cell) in columns.iter_mut().zip(cells) {
            column.push(cell);
        }
    }
    report::markdown(&columns)
}
