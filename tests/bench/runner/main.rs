//! Times each workload in Wye, OCaml, Haskell and Rust, by the method of `docs/performance.md`, and
//! prints tables. A run of the tuned set also draws `docs/speed.svg`.

mod calls;
mod chart;
mod compile_time;
mod contenders;
mod editing;
mod languages;
mod large_programs;
mod measure;
mod parallel;
mod passes;
mod proofs;
mod report;
mod workloads;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

use crate::workloads::{Set, Size, Workload};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// Times the workloads of tests/bench against OCaml, GHC and Rust.
#[derive(Parser)]
#[command(name = "./dev bench")]
struct Arguments {
    /// Workloads, the sets `tuned` and `everyday`, or the tables `passes`, `languages`, `calls`,
    /// `proofs`, `parallel`, `compile-time` and `editing` [default: all]
    names: Vec<String>,
    /// How often each program runs; the median counts
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Use the small sizes, which only shows that everything builds and agrees
    #[arg(long)]
    small: bool,
    /// The compiler to measure
    #[arg(long)]
    wyec: PathBuf,
    /// Where to build
    #[arg(long)]
    scratch: PathBuf,
}

fn main() -> ExitCode {
    // No build uses the user's cache. Those that time the cache have one of their own.
    // SAFETY: there is no other thread.
    unsafe { std::env::set_var("WYEC_CACHE_MIB", "0") };
    match run(&Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

/// What each table is made with.
struct Bench<'a> {
    /// This crate's folder.
    root: &'a Path,
    wyec: &'a Path,
    workloads: &'a [Workload],
    size: Size,
    runs: u32,
}

/// Makes a table, and builds what that takes in a folder.
type Table = fn(&Bench<'_>, &Path) -> Outcome<String>;

/// Those that follow the two sets of workloads.
const TABLES: [(&str, Table); 7] = [
    (passes::NAME, |bench, folder| {
        passes::compare(bench.workloads, folder, bench.wyec, bench.runs)
    }),
    (languages::NAME, |bench, folder| {
        let sources = bench.root.join(languages::NAME);
        languages::compare(&sources, folder, bench.wyec, bench.runs)
    }),
    (calls::NAME, |bench, folder| {
        let sources = bench.root.join(calls::NAME);
        calls::compare(&sources, folder, bench.wyec, bench.runs)
    }),
    (proofs::NAME, |bench, folder| {
        proofs::compare(bench.root, folder, bench.wyec, bench.size, bench.runs)
    }),
    (parallel::NAME, |bench, folder| {
        let sources = bench.root.join(parallel::NAME);
        parallel::compare(&sources, folder, bench.wyec, bench.size, bench.runs)
    }),
    (compile_time::NAME, |bench, folder| {
        compile_time::compare(folder, bench.wyec, bench.workloads, bench.runs)
    }),
    (editing::NAME, |bench, folder| {
        editing::measure(folder, bench.wyec, bench.runs)
    }),
];

impl Arguments {
    fn chooses(&self, name: &str) -> bool {
        self.names.is_empty() || self.names.iter().any(|chosen| chosen == name)
    }

    fn check_names(&self, workloads: &[Workload]) -> Outcome<()> {
        let mut known: Vec<&str> = workloads.iter().map(|workload| &*workload.name).collect();
        known.extend(Set::ALL.map(Set::name));
        known.extend(TABLES.map(|(name, _)| name));
        match self
            .names
            .iter()
            .find(|name| !known.contains(&name.as_str()))
        {
            Some(name) => Err(format!("there is no workload `{name}`").into()),
            None => Ok(()),
        }
    }
}

fn run(arguments: &Arguments) -> Outcome<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let size = if arguments.small {
        Size::Small
    } else {
        Size::Full
    };
    let bench = Bench {
        root,
        wyec: &fs::canonicalize(&arguments.wyec)?,
        workloads: &workloads::read(root, size)?,
        size,
        runs: arguments.runs,
    };
    arguments.check_names(bench.workloads)?;
    measure::use_default_stack()?;
    for set in Set::ALL {
        run_set(&bench, set, arguments)?;
    }
    for (name, table) in TABLES {
        if arguments.chooses(name) {
            println!("{}", table(&bench, &arguments.scratch.join(name))?);
        }
    }
    Ok(())
}

fn run_set(bench: &Bench<'_>, set: Set, arguments: &Arguments) -> Outcome<()> {
    let is_whole = arguments.chooses(set.name());
    let mut rows = Vec::new();
    for workload in bench.workloads {
        if workload.set == set && (is_whole || arguments.chooses(&workload.name)) {
            let folder = arguments.scratch.join(&workload.name);
            rows.push(workload.compete(&folder, bench.wyec, bench.runs)?);
        }
    }
    if !rows.is_empty() {
        println!("{}", report::table(&rows));
    }
    if set == Set::Tuned && is_whole && bench.size == Size::Full {
        fs::write(bench.root.join("../../docs/speed.svg"), chart::draw(&rows))?;
    }
    Ok(())
}
