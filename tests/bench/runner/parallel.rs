//! `Par` in wall time: on one thread and on all, against the same program with no `Par`, against
//! Rust with rayon, and against GHC's threaded runtime.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use crate::Outcome;
use crate::contenders::build_copy;
use crate::measure::{measure, median};
use crate::report::{Column, figures, figures_with_mean, markdown};
use crate::workloads::Size;

pub const NAME: &str = "parallel";

struct Workload {
    name: &'static str,
    small: u64,
    full: u64,
    has_haskell_twin: bool,
}

impl Workload {
    const fn new(name: &'static str, small: u64, full: u64) -> Workload {
        Workload {
            name,
            small,
            full,
            has_haskell_twin: false,
        }
    }

    const fn with_haskell_twin(mut self) -> Workload {
        self.has_haskell_twin = true;
        self
    }
}

const WORKLOADS: [Workload; 7] = [
    Workload::new("leaves", 100_000, 100_000_000).with_haskell_twin(),
    Workload::new("mandelbrot", 100, 2000),
    Workload::new("nqueens", 8, 13).with_haskell_twin(),
    Workload::new("sort", 50_000, 8_000_000),
    Workload::new("binarytrees", 10, 20),
    Workload::new("raytracer", 100, 3000),
    Workload::new("mapsearch", 50_000, 12_000_000),
];

/// The modules that the workloads import, from their folder.
const MODULES: [&str; 3] = [
    "size.wye",
    "../../../examples/ray_tracer/scene.wye",
    "../../../examples/ray_tracer/vector.wye",
];

/// All are in seconds.
struct Row {
    name: &'static str,
    sequential: f64,
    on_one_thread: f64,
    on_all_threads: f64,
    rayon: f64,
    haskell: Option<f64>,
    span: f64,
}

struct Bench<'a> {
    sources: &'a Path,
    folder: &'a Path,
    wyec: &'a Path,
    threads: usize,
    runs: u32,
}

pub fn compare(
    sources: &Path,
    folder: &Path,
    wyec: &Path,
    size: Size,
    runs: u32,
) -> Outcome<String> {
    let bench = Bench {
        sources,
        folder,
        wyec,
        threads: std::thread::available_parallelism()?.get(),
        runs,
    };
    let rayon = bench.build_rayon()?;
    let haskell = bench.build_haskell()?;
    let mut rows = Vec::new();
    for workload in &WORKLOADS {
        eprintln!("{}", workload.name);
        let size = match size {
            Size::Small => workload.small,
            Size::Full => workload.full,
        };
        rows.push(bench.compete(workload, &size.to_string(), &rayon, &haskell)?);
    }
    Ok(table(&rows, bench.threads))
}

impl Bench<'_> {
    fn build_rayon(&self) -> Outcome<PathBuf> {
        let manifest = self.sources.join("rayon/Cargo.toml");
        let mut cargo = Command::new("cargo");
        cargo.args(["build", "--quiet", "--locked", "--release"]);
        cargo.arg("--manifest-path").arg(manifest);
        measure(cargo.arg("--target-dir").arg(self.folder.join("rayon")))?;
        Ok(self.folder.join("rayon/release/twins"))
    }

    fn build_haskell(&self) -> Outcome<PathBuf> {
        let folder = self.folder.join("haskell");
        let mut ghc = Command::new("ghc");
        ghc.args("-O2 -fllvm -threaded -rtsopts -outputdir obj Main.hs -o twins".split(' '));
        build_copy(&self.sources.join("haskell/Main.hs"), &folder, &mut ghc)?;
        Ok(folder.join("twins"))
    }

    /// Gives the executables of the workload and of its sequential twin, which is the same text with
    /// a `Par` of its own.
    fn build_wye(&self, name: &str) -> Outcome<[PathBuf; 2]> {
        let folder = self.folder.join(name);
        fs::create_dir_all(&folder)?;
        for module in MODULES.into_iter().chain(["sequential/Par.wye"]) {
            let source = self.sources.join(module);
            let file = source.file_name().ok_or("a module has a name")?;
            fs::copy(&source, folder.join(file))?;
        }
        let text = fs::read_to_string(self.sources.join(format!("{name}.wye")))?;
        fs::write(
            folder.join("sequential.wye"),
            format!("import Par;\n{text}"),
        )?;
        fs::write(folder.join("parallel.wye"), text)?;
        let programs = ["parallel", "sequential"];
        for program in programs {
            let mut wyec = Command::new(self.wyec);
            wyec.args(["build", &format!("{program}.wye"), "-o", program]);
            measure(wyec.current_dir(&folder))?;
        }
        Ok(programs.map(|program| folder.join(program)))
    }

    fn compete(
        &self,
        workload: &Workload,
        size: &str,
        rayon: &Path,
        haskell: &Path,
    ) -> Outcome<Row> {
        let name = workload.name;
        let [parallel, sequential] = self.build_wye(name)?;
        let command = |program: &Path, arguments: &[&str], variable: &str, value: &str| {
            let mut command = Command::new(program);
            command.args(arguments).env_clear().env(variable, value);
            command
        };
        let all = self.threads.to_string();
        let mut commands = vec![
            command(&sequential, &[size], "WYE_THREADS", "1"),
            command(&parallel, &[size], "WYE_THREADS", "1"),
            command(&parallel, &[size], "WYE_THREADS", &all),
            command(rayon, &[name, size], "RAYON_NUM_THREADS", &all),
        ];
        if workload.has_haskell_twin {
            let options = format!("-N{all} -A32m");
            commands.push(command(haskell, &[name, size], "GHCRTS", &options));
        }
        let seconds = wall_times(&mut commands, self.runs)?;
        Ok(Row {
            name,
            sequential: seconds[0],
            on_one_thread: seconds[1],
            on_all_threads: seconds[2],
            rayon: seconds[3],
            haskell: seconds.get(4).copied(),
            span: span(&mut command(&parallel, &[size], "WYE_SPAN", "1"))?,
        })
    }
}

/// The median of each, over interleaved runs. All must print the same.
fn wall_times(commands: &mut [Command], runs: u32) -> Outcome<Vec<f64>> {
    let mut samples = vec![Vec::new(); commands.len()];
    let mut answer = None;
    for _ in 0..runs {
        for (command, samples) in commands.iter_mut().zip(&mut samples) {
            let start = Instant::now();
            let (output, _) = measure(command)?;
            samples.push(start.elapsed().as_secs_f64());
            if *answer.get_or_insert_with(|| output.clone()) != output {
                return Err(format!("{command:?} disagrees with the sequential twin").into());
            }
        }
    }
    Ok(samples.into_iter().map(median).collect())
}

/// In seconds, from the report `work: N us, span: N us`.
fn span(command: &mut Command) -> Outcome<f64> {
    let report = String::from_utf8(command.output()?.stderr)?;
    let Some((_, span)) = report
        .trim_end()
        .trim_end_matches(" us")
        .split_once("span: ")
    else {
        return Err(format!("{command:?} has not reported its span: {report}").into());
    };
    Ok(span.parse::<f64>()? / 1e6)
}

fn table(rows: &[Row], threads: usize) -> String {
    let ratio = |heading: &str, of: fn(&Row) -> f64| {
        figures_with_mean(heading, rows.iter().map(of).collect())
    };
    let without_mean = |mut column: Column| {
        column.push(String::new());
        column
    };
    let texts = |heading: &str, of: fn(&Row) -> String| {
        let mut column = vec![heading.to_owned()];
        column.extend(rows.iter().map(of));
        column
    };
    let mut names = texts("workload", |row| row.name.to_owned());
    names.push("geometric mean".to_owned());
    let against_haskell = |row: &Row| match row.haskell {
        Some(seconds) => format!("{:.2}", row.on_all_threads / seconds),
        None => String::new(),
    };
    markdown(&[
        names,
        without_mean(figures(
            "twin's seconds",
            rows.iter().map(|row| row.sequential),
        )),
        ratio("1 thread / twin", |row| row.on_one_thread / row.sequential),
        ratio(&format!("{threads} threads / twin"), |row| {
            row.on_all_threads / row.sequential
        }),
        ratio("/ rayon", |row| row.on_all_threads / row.rayon),
        without_mean(texts("/ GHC", against_haskell)),
        without_mean(texts("work, ms", |row| {
            format!("{:.0}", row.on_one_thread * 1e3)
        })),
        without_mean(texts("span, ms", |row| format!("{:.2}", row.span * 1e3))),
    ])
}
