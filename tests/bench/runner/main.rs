//! Times each workload in Wye, OCaml, Haskell and Rust, by the method of `docs/performance.md`, and
//! prints tables. A run of all the workloads also draws `docs/speed.svg`.

mod calls;
mod chart;
mod compile_time;
mod contenders;
mod editing;
mod languages;
mod large_programs;
mod measure;
mod parallel;
mod proofs;
mod report;
mod workloads;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

use crate::workloads::{Size, Workload};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// Times the workloads of tests/bench against OCaml, GHC and Rust.
#[derive(Parser)]
#[command(name = "./dev bench")]
struct Arguments {
    /// The workloads to run, `languages` for While and λF, `calls` for C, `parallel`, `proofs`,
    /// `compile-time` or `editing` [default: all]
    workloads: Vec<String>,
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

impl Arguments {
    fn chooses(&self, name: &str) -> bool {
        self.workloads.is_empty() || self.workloads.iter().any(|chosen| chosen == name)
    }

    fn check_names(&self, workloads: &[Workload]) -> Outcome<()> {
        for name in &self.workloads {
            let is_table = [
                languages::NAME,
                calls::NAME,
                parallel::NAME,
                proofs::NAME,
                compile_time::NAME,
                editing::NAME,
            ]
            .contains(&name.as_str());
            if !is_table && !workloads.iter().any(|workload| workload.name == *name) {
                return Err(format!("there is no workload `{name}`").into());
            }
        }
        Ok(())
    }
}

fn run(arguments: &Arguments) -> Outcome<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let size = if arguments.small {
        Size::Small
    } else {
        Size::Full
    };
    let mut workloads = workloads::read(root, size)?;
    arguments.check_names(&workloads)?;
    workloads.retain(|workload| arguments.chooses(&workload.name));
    let wyec = fs::canonicalize(&arguments.wyec)?;
    let Arguments { scratch, runs, .. } = arguments;

    measure::use_default_stack()?;
    let mut rows = Vec::new();
    for workload in &workloads {
        rows.push(workload.compete(&scratch.join(&workload.name), &wyec, *runs)?);
    }
    if !rows.is_empty() {
        println!("{}", report::table(&rows));
    }
    if arguments.workloads.is_empty() && size == Size::Full {
        fs::write(root.join("../../docs/speed.svg"), chart::draw(&rows))?;
    }
    if arguments.chooses(languages::NAME) {
        let sources = root.join(languages::NAME);
        let folder = scratch.join(languages::NAME);
        println!("{}", languages::compare(&sources, &folder, &wyec, *runs)?);
    }
    if arguments.chooses(calls::NAME) {
        let folder = scratch.join(calls::NAME);
        println!(
            "{}",
            calls::compare(&root.join(calls::NAME), &folder, &wyec, *runs)?
        );
    }
    if arguments.chooses(proofs::NAME) {
        let folder = scratch.join(proofs::NAME);
        println!("{}", proofs::compare(root, &folder, &wyec, size, *runs)?);
    }
    if arguments.chooses(parallel::NAME) {
        let sources = root.join(parallel::NAME);
        let folder = scratch.join(parallel::NAME);
        println!(
            "{}",
            parallel::compare(&sources, &folder, &wyec, size, *runs)?
        );
    }
    if arguments.chooses(compile_time::NAME) {
        let folder = scratch.join(compile_time::NAME);
        let all = workloads::read(root, size)?;
        println!("{}", compile_time::compare(&folder, &wyec, &all, *runs)?);
    }
    if arguments.chooses(editing::NAME) {
        let folder = scratch.join(editing::NAME);
        println!("{}", editing::measure(&folder, &wyec, *runs)?);
    }
    Ok(())
}
