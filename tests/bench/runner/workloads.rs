//! The workloads that `sizes.tsv` lists, and the contest on each.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Outcome;
use crate::contenders::{CONTENDERS, Setting};
use crate::measure::{Usage, measure};
use crate::report::Row;

#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    Full,
    Small,
}

pub struct Workload {
    pub name: String,
    pub sources: PathBuf,
    argument: String,
    /// The file that has what each program must print.
    expected: PathBuf,
}

pub fn read(root: &Path, size: Size) -> Outcome<Vec<Workload>> {
    let mut workloads = Vec::new();
    for line in fs::read_to_string(root.join("sizes.tsv"))?.lines().skip(1) {
        let [name, full, small, ..] = line.split('\t').collect::<Vec<_>>()[..] else {
            return Err(format!("`{line}` lacks a size").into());
        };
        let (argument, expected) = match size {
            Size::Full => (full, "expected.txt"),
            Size::Small => (small, "expected-small.txt"),
        };
        workloads.push(Workload {
            name: name.to_owned(),
            sources: root.join(name),
            argument: argument.to_owned(),
            expected: root.join(name).join(expected),
        });
    }
    Ok(workloads)
}

/// The runs of one contender under one of its settings.
struct Entry {
    /// Its place in [`CONTENDERS`].
    contender: usize,
    setting: Setting,
    samples: Vec<Usage>,
}

impl Workload {
    /// For each contender, the least median time and the least median memory among its settings.
    /// The runs are interleaved, so that a change in the machine's speed falls on all alike.
    pub fn compete(&self, folder: &Path, wyec: &Path, runs: u32) -> Outcome<Row<'_>> {
        eprintln!("{} {}", self.name, self.argument);
        let mut entries = Vec::new();
        for (index, contender) in CONTENDERS.iter().enumerate() {
            contender.build(&self.sources, folder, wyec)?;
            for setting in contender.settings() {
                entries.push(Entry {
                    contender: index,
                    setting,
                    samples: Vec::new(),
                });
            }
        }
        let expected = fs::read(&self.expected)?;
        for _ in 0..runs {
            for entry in &mut entries {
                let usage = self.run(entry, folder, &expected)?;
                entry.samples.push(usage);
            }
        }
        let best = |contender: usize| {
            let own = entries.iter().filter(|entry| entry.contender == contender);
            let medians = own.map(|entry| Usage::median(&entry.samples));
            medians.reduce(Usage::least).expect("each has a setting")
        };
        Ok(Row {
            name: &self.name,
            usages: (0..CONTENDERS.len()).map(best).collect(),
        })
    }

    fn run(&self, entry: &Entry, folder: &Path, expected: &[u8]) -> Outcome<Usage> {
        let contender = &CONTENDERS[entry.contender];
        let mut command = contender.command(folder, entry.setting);
        let (output, usage) = measure(command.arg(&self.argument))?;
        if output != expected {
            let printed = String::from_utf8_lossy(&output);
            let name = contender.name;
            return Err(format!("{name} printed {printed:?} in {}", folder.display()).into());
        }
        Ok(usage)
    }
}
