//! The workloads that `sizes.tsv` lists, and the contest on each.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Outcome;
use crate::contenders::{CONTENDERS, GHC, Setting};
use crate::measure::{Usage, measure};
use crate::report::Row;

#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    Full,
    Small,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Set {
    /// The optimizer was built on these.
    Tuned,
    /// These were written later, as a user of each language would. They have no Haskell.
    Everyday,
}

impl Set {
    pub const ALL: [Set; 2] = [Set::Tuned, Set::Everyday];

    pub fn name(self) -> &'static str {
        match self {
            Set::Tuned => "tuned",
            Set::Everyday => "everyday",
        }
    }
}

pub struct Workload {
    pub name: String,
    pub set: Set,
    pub sources: PathBuf,
    argument: String,
    /// The file that has what each program must print.
    expected: PathBuf,
}

pub fn read(root: &Path, size: Size) -> Outcome<Vec<Workload>> {
    let mut workloads = Vec::new();
    for line in fs::read_to_string(root.join("sizes.tsv"))?.lines().skip(1) {
        let [name, full, small, set, ..] = line.split('\t').collect::<Vec<_>>()[..] else {
            return Err(format!("`{line}` lacks a column").into());
        };
        let (argument, expected) = match size {
            Size::Full => (full, "expected.txt"),
            Size::Small => (small, "expected-small.txt"),
        };
        let Some(set) = Set::ALL.into_iter().find(|own| own.name() == set) else {
            return Err(format!("`{set}` is no set of workloads").into());
        };
        workloads.push(Workload {
            name: name.to_owned(),
            set,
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
            if index == GHC && self.set == Set::Everyday {
                continue;
            }
            contender.build(&self.sources, folder, wyec)?;
            for setting in contender.settings() {
                entries.push(Entry {
                    contender: index,
                    setting,
                    samples: Vec::new(),
                });
            }
        }
        for _ in 0..runs {
            for entry in &mut entries {
                let command = CONTENDERS[entry.contender].command(folder, entry.setting);
                entry.samples.push(self.run(command)?);
            }
        }
        let best = |contender: usize| {
            let own = entries.iter().filter(|entry| entry.contender == contender);
            let medians = own.map(|entry| Usage::median(&entry.samples));
            medians.reduce(Usage::least)
        };
        Ok(Row {
            name: &self.name,
            set: self.set,
            usages: (0..CONTENDERS.len()).map(best).collect(),
        })
    }

    /// Runs one of its programs, and checks what that prints.
    pub fn run(&self, mut command: Command) -> Outcome<Usage> {
        let (output, usage) = measure(command.arg(&self.argument))?;
        if output != fs::read(&self.expected)? {
            let printed = String::from_utf8_lossy(&output);
            return Err(format!("{command:?} printed {printed:?}").into());
        }
        Ok(usage)
    }
}
