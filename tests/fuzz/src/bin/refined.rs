//! Looks for false proofs in many generated programs that have refinements.

use std::io;
use std::process::ExitCode;

use clap::Parser;
use wyec_fuzz::refined::{Draft, try_refined, try_refined_yil};
use wyec_fuzz::{Build, Campaign};

/// For so many seeds of Wye, one of Yil is tried.
const WYE_FOR_EACH_YIL: u64 = 10;

#[derive(Parser)]
#[command(name = "./dev fuzz refined")]
struct Options {
    #[command(flatten)]
    campaign: Campaign,
    /// Only check and interpret the programs, and build none
    #[arg(long)]
    no_builds: bool,
    /// Only print the first seed's program, with the units that would be refused
    #[arg(long)]
    print: bool,
}

fn main() -> io::Result<ExitCode> {
    let options = Options::parse();
    if options.print {
        print!("{}", Draft::new(options.campaign.from).program());
        return Ok(ExitCode::SUCCESS);
    }
    options.campaign.run(&|compiler, seeds, round| {
        let builds = if options.no_builds {
            Vec::new()
        } else {
            Build::for_round(round)
        };
        let mut tally = try_refined(compiler, seeds.clone(), &builds)?;
        let [first, end] = [seeds.start, seeds.end].map(|seed| seed.div_ceil(WYE_FOR_EACH_YIL));
        tally.add(try_refined_yil(first..end));
        Ok(tally)
    })
}
