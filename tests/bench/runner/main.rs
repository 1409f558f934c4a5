//! Times each workload in Wye, OCaml, Haskell and Rust, by the method of `docs/performance.md`, and
//! prints tables. A run of all the workloads also draws `docs/speed.svg`.

mod chart;
mod compile_time;
mod contenders;
mod languages;
mod measure;
mod report;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

use crate::contenders::{CONTENDERS, Contender};
use crate::measure::{Usage, measure};
use crate::report::Row;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// Times the workloads of tests/bench against OCaml, GHC and Rust.
#[derive(Parser)]
#[command(name = "./dev bench")]
struct Arguments {
    /// The workloads to run, `languages` for While and λF, or `compile-time` [default: all]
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
    match run(&Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &Arguments) -> Outcome<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let table = fs::read_to_string(root.join("sizes.tsv"))?;
    let mut workloads: Vec<Vec<&str>> = table
        .lines()
        .skip(1)
        .map(|line| line.split('\t').collect())
        .collect();
    if let Some(unknown) = arguments.workloads.iter().find(|&name| {
        ![languages::NAME, compile_time::NAME].contains(&name.as_str())
            && !workloads.iter().any(|columns| columns[0] == name)
    }) {
        return Err(format!("there is no workload `{unknown}`").into());
    }
    let is_chosen = |name: &str| {
        arguments.workloads.is_empty() || arguments.workloads.iter().any(|chosen| chosen == name)
    };
    workloads.retain(|columns| is_chosen(columns[0]));
    let wyec = fs::canonicalize(&arguments.wyec)?;

    measure::use_default_stack()?;
    let mut rows = Vec::new();
    for columns in workloads {
        let (name, size, expected) = match arguments.small {
            false => (columns[0], columns[1], "expected.txt"),
            true => (columns[0], columns[2], "expected-small.txt"),
        };
        eprintln!("{name} {size}");
        let folder = arguments.scratch.join(name);
        for contender in &CONTENDERS {
            contender.build(&root.join(name), &folder, &wyec)?;
        }
        rows.push(Row {
            name,
            usages: compete(
                &folder,
                size,
                &fs::read(root.join(name).join(expected))?,
                arguments.runs,
            )?,
        });
    }
    if !rows.is_empty() {
        println!("{}", report::table(&rows));
    }
    if arguments.workloads.is_empty() && !arguments.small {
        fs::write(root.join("../../docs/speed.svg"), chart::draw(&rows))?;
    }
    if is_chosen(languages::NAME) {
        let folder = arguments.scratch.join(languages::NAME);
        println!(
            "{}",
            languages::compare(&root.join(languages::NAME), &folder, &wyec, arguments.runs)?
        );
    }
    if is_chosen(compile_time::NAME) {
        println!(
            "{}",
            compile_time::compare(
                &arguments.scratch.join(compile_time::NAME),
                &wyec,
                arguments.runs
            )?
        );
    }
    Ok(())
}

/// For each contender, the least median time and the least median memory among its settings. The
/// runs are interleaved, so that a change in the machine's speed falls on all alike.
fn compete(folder: &Path, size: &str, expected: &[u8], runs: u32) -> Outcome<Vec<Usage>> {
    let mut entries: Vec<(&Contender, _, Vec<Usage>)> = CONTENDERS
        .iter()
        .flat_map(|contender| {
            contender
                .settings()
                .map(move |setting| (contender, setting, Vec::new()))
        })
        .collect();
    for _ in 0..runs {
        for (contender, setting, samples) in &mut entries {
            let (output, usage) = measure(contender.command(folder, *setting).arg(size))?;
            if output != expected {
                return Err(format!(
                    "{} printed {:?} in {}",
                    contender.name,
                    String::from_utf8_lossy(&output),
                    folder.display()
                )
                .into());
            }
            samples.push(usage);
        }
    }
    let best = |contender: &Contender| {
        let own = entries
            .iter()
            .filter(|entry| entry.0.name == contender.name);
        own.map(|entry| Usage::median(&entry.2))
            .reduce(Usage::least)
    };
    Ok(CONTENDERS.iter().filter_map(best).collect())
}
