//! Compares the interpreter with the builds on many generated programs.

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use clap::Parser;
use wyec_fuzz::{Verdict, generate, try_seeds};

#[derive(Parser)]
#[command(name = "./dev fuzz programs")]
struct Options {
    /// The compiler to try
    #[arg(long)]
    wyec: PathBuf,
    /// The first seed
    #[arg(long, default_value_t = 0)]
    from: u64,
    /// How many seeds
    #[arg(long, default_value_t = 20_000)]
    count: u64,
    /// How many are built into one executable
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..))]
    together: u64,
    /// How many builds at once [default: one for each processor]
    #[arg(long)]
    jobs: Option<usize>,
    /// Stop after this many faults
    #[arg(long, default_value_t = 1)]
    faults: u64,
    /// Only print the first seed's program
    #[arg(long)]
    print: bool,
}

fn main() -> io::Result<ExitCode> {
    let options = Options::parse();
    if options.print {
        print!("{}", generate(options.from).source());
        return Ok(ExitCode::SUCCESS);
    }
    let wyec = options.wyec.canonicalize()?;
    let [started, ended, failed, slow, faults] = [0; 5].map(AtomicU64::new);
    let summary = || {
        let [ended, failed, slow, faults] =
            [&ended, &failed, &slow, &faults].map(|count| count.load(Relaxed));
        println!(
            "{} programs agree, {failed} of them on a run-time error; {slow} too slow to compare; {faults} faults",
            ended + failed
        );
    };
    let work = || {
        while let (number, true) = (
            started.fetch_add(options.together, Relaxed),
            faults.load(Relaxed) < options.faults,
        ) && number < options.count
        {
            let end = options.count.min(number + options.together);
            for verdict in try_seeds(&wyec, options.from + number..options.from + end)? {
                let count = match verdict {
                    Verdict::Agreed(0) => &ended,
                    Verdict::Agreed(_) => &failed,
                    Verdict::TooSlow => &slow,
                    Verdict::Fault(report) => {
                        println!("{report}");
                        &faults
                    }
                };
                count.fetch_add(1, Relaxed);
            }
            (number / 500 < end / 500 && end < options.count).then(summary);
        }
        io::Result::Ok(())
    };
    let jobs = options
        .jobs
        .unwrap_or(std::thread::available_parallelism()?.get());
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..jobs)
            .map(|_| {
                std::thread::Builder::new()
                    .stack_size(wyec_driver::STACK_BYTES)
                    .spawn_scoped(scope, work)
            })
            .collect::<io::Result<_>>()?;
        workers
            .into_iter()
            .try_for_each(|worker| worker.join().expect("the generator does not panic"))
    })?;
    summary();
    Ok(ExitCode::from(u8::from(faults.load(Relaxed) > 0)))
}
