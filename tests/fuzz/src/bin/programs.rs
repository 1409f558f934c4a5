//! Compares the interpreter with the builds on many generated programs.

use std::io;
use std::process::ExitCode;

use clap::Parser;
use wyec_fuzz::{Build, Campaign, Compiler, Program, Tally, compare, generate, generate_parallel};

#[derive(Parser)]
#[command(name = "./dev fuzz programs")]
struct Options {
    #[command(flatten)]
    campaign: Campaign,
    /// Leave out the programs that do not have this text
    #[arg(
        long,
        value_name = "TEXT",
        default_value = "",
        hide_default_value = true
    )]
    containing: String,
    /// Have every program use `Par`, and not only some
    #[arg(long)]
    parallel: bool,
    /// Run only wyec's own passes and their verifiers, and neither LLVM nor the programs
    #[arg(long)]
    passes_only: bool,
    /// Only print the first seed's program
    #[arg(long)]
    print: bool,
}

fn main() -> io::Result<ExitCode> {
    let options = Options::parse();
    let generate = if options.parallel {
        generate_parallel
    } else {
        generate
    };
    if options.print {
        print!("{}", generate(options.campaign.from));
        return Ok(ExitCode::SUCCESS);
    }
    options.campaign.run(&|compiler, seeds, round| {
        let mut programs: Vec<Program> = seeds.map(generate).collect();
        programs.retain(|program| program.source().contains(&options.containing));
        if programs.is_empty() {
            return Ok(Tally::default());
        }
        let builds = Build::for_round(round);
        if options.passes_only {
            run_passes(compiler, &programs, &builds)
        } else {
            compare(compiler, &programs, &builds)
        }
    })
}

fn run_passes(compiler: &Compiler, programs: &[Program], builds: &[Build]) -> io::Result<Tally> {
    let mut tally = Tally::default();
    let programs: Vec<&Program> = programs.iter().collect();
    for build in builds {
        match compiler.optimize(&programs, build)? {
            Ok(optimized) => {
                for (pass, times) in optimized.fired {
                    tally.count(&pass, times);
                }
            }
            Err(outcome) => tally.faults.push(format!(
                "the seeds from {} do not build with {}\n{}",
                programs[0].seed,
                build.options().join(" "),
                outcome.stderr
            )),
        }
    }
    Ok(tally)
}
