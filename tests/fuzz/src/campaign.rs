//! Goes through a range of seeds on several threads, and reports as it goes.

use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use crate::compiler::Compiler;
use crate::tally::Tally;

const BETWEEN_PROGRESS_LINES: Duration = Duration::from_secs(30);

#[derive(clap::Args)]
pub struct Campaign {
    /// The compiler to try
    #[arg(long)]
    pub wyec: PathBuf,
    /// The first seed
    #[arg(long, default_value_t = 0)]
    pub from: u64,
    /// How many seeds
    #[arg(long, default_value_t = 50_000)]
    pub count: u64,
    /// Start no more builds after this time
    #[arg(long)]
    pub seconds: Option<u64>,
    /// How many programs are built into one executable
    #[arg(long, default_value_t = 50, value_parser = clap::value_parser!(u64).range(1..))]
    pub together: u64,
    /// How many builds at once [default: one for each processor]
    #[arg(long)]
    pub jobs: Option<usize>,
    /// Stop after this many faults
    #[arg(long, default_value_t = 1)]
    pub faults: usize,
}

/// Tries the programs of some seeds. It is also given the number of the round, which depends only
/// on the seeds and on how many go together.
pub type Round<'a> = &'a (dyn Fn(&Compiler, Range<u64>, u64) -> io::Result<Tally> + Sync);

struct Progress {
    seeds: u64,
    total: Tally,
    start: Instant,
    last_line: Instant,
}

impl Campaign {
    pub fn run(&self, round: Round<'_>) -> io::Result<ExitCode> {
        let compiler = Compiler::new(&self.wyec)?;
        let end = self.from.saturating_add(self.count);
        let next_seed = AtomicU64::new(self.from);
        let progress = Mutex::new(Progress {
            seeds: 0,
            total: Tally::default(),
            start: Instant::now(),
            last_line: Instant::now(),
        });
        let progress = || progress.lock().expect("no thread has panicked");
        let work = || -> io::Result<()> {
            loop {
                let first = next_seed.fetch_add(self.together, Relaxed);
                if first >= end || self.should_stop(&progress()) {
                    return Ok(());
                }
                let seeds = first..end.min(first + self.together);
                let tally = round(&compiler, seeds.clone(), first / self.together)?;
                progress().add(seeds, tally);
            }
        };

        let jobs = self.jobs.unwrap_or(thread::available_parallelism()?.get());
        thread::scope(|scope| -> io::Result<()> {
            let mut workers = Vec::new();
            for _ in 0..jobs {
                let builder = thread::Builder::new().stack_size(wyec_driver::STACK_BYTES);
                workers.push(builder.spawn_scoped(scope, work)?);
            }
            for worker in workers {
                worker.join().expect("the generator does not panic")?;
            }
            Ok(())
        })?;

        let mut progress = progress();
        for (name, times) in &progress.total.counts {
            println!("{times:>10} {name}");
        }
        progress.print_line();
        Ok(ExitCode::from(u8::from(!progress.total.faults.is_empty())))
    }

    fn should_stop(&self, progress: &Progress) -> bool {
        let spent = progress.start.elapsed().as_secs();
        progress.total.faults.len() >= self.faults
            || self.seconds.is_some_and(|seconds| spent >= seconds)
    }
}

impl Progress {
    fn add(&mut self, seeds: Range<u64>, tally: Tally) {
        for report in &tally.faults {
            println!("{report}");
        }
        self.seeds += seeds.end - seeds.start;
        self.total.add(tally);
        if self.last_line.elapsed() >= BETWEEN_PROGRESS_LINES {
            self.print_line();
        }
    }

    fn print_line(&mut self) {
        let seconds = self.start.elapsed().as_secs();
        println!("{} seeds in {seconds} s: {}", self.seeds, self.total);
        self.last_line = Instant::now();
    }
}
