//! Random programs do the same with every optimization on, with all off, and with each off alone, and never leak.
//!
//! `WYEC_SEEDS=1000..2000 ./dev test generated` tries other programs.

use wyec_driver::Optimization;

use crate::generator;
use crate::support::Folder;

#[test]
fn optimization_changes_nothing_that_a_program_does() {
    let seeds = std::env::var("WYEC_SEEDS").unwrap_or("0..28".to_owned());
    let (first, end) = seeds.split_once("..").unwrap();
    let passes = Optimization::ALL.map(Optimization::name);
    for seed in first.parse::<u64>().unwrap()..end.parse().unwrap() {
        let source = generator::program(seed);
        let folder = Folder::with_main(&source);
        let run = |options: &str| {
            let outcome = folder.wyec(&format!("run main.wye --message-format short {options}"));
            let is_clean = !options.contains("--check-heap") || outcome.stderr.ends_with(" 0 leaked\n");
            assert!(outcome.status == Some(0) && is_clean, "seed {seed}, {options}:\n{source}\n{}", outcome.stderr);
            outcome.stdout
        };
        let plain = run(&format!("-O0 --check-heap --skip {}", passes.join(",")));
        for options in
            ["-O2", "-O2 --check-heap", &format!("-O2 --check-heap --skip {}", passes[seed as usize % passes.len()])]
        {
            assert!(run(options) == plain, "seed {seed} prints something else with {options}:\n{source}");
        }
    }
}
