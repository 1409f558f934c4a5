//! Random programs do the same with every optimization on, with all off, and with each off alone, and never leak.
//!
//! `WYEC_SEEDS=1000..2000 ./dev test generated` tries other programs.

use wyec_driver::Optimization;

use crate::generator;
use crate::support::Folder;

/// The status that a shell gives for a limit on processor time.
const STOPPED: i32 = 128 + 24;

#[test]
fn optimization_changes_nothing_that_a_program_does() {
    let seeds = std::env::var("WYEC_SEEDS").unwrap_or("0..28".to_owned());
    let (first, end) = seeds.split_once("..").unwrap();
    let passes = Optimization::ALL.map(Optimization::name);
    let seeds = first.parse::<u64>().unwrap()..end.parse().unwrap();
    let mut compared = 0;
    for seed in seeds.clone() {
        let source = generator::program(seed);
        let folder = Folder::with_main(&source);
        // Every program ends, but now and then one does exponential work. Those are stopped, and counted out.
        let run = |options: &str, seconds: u32| {
            let built = folder.wyec(&format!("build main.wye --message-format short {options}"));
            assert_eq!(built.status, Some(0), "seed {seed}, {options}:\n{source}\n{}", built.stderr);
            let outcome = folder.shell(&format!("ulimit -S -t {seconds}; ./main | cksum"));
            let is_clean = !options.contains("--check-heap") || outcome.stderr.ends_with(" 0 leaked\n");
            let is_stopped = outcome.status == Some(STOPPED);
            assert!(
                is_stopped || (outcome.status == Some(0) && is_clean),
                "seed {seed}, {options}:\n{source}\n{}",
                outcome.stderr
            );
            (!is_stopped).then_some(outcome.stdout)
        };
        let Some(plain) = run(&format!("-O0 --check-heap --skip {}", passes.join(",")), 1) else { continue };
        for options in
            ["-O2", "-O2 --check-heap", &format!("-O2 --check-heap --skip {}", passes[seed as usize % passes.len()])]
        {
            assert!(
                run(options, 60).as_ref() == Some(&plain),
                "seed {seed} prints something else with {options}:\n{source}"
            );
        }
        compared += 1;
    }
    assert!(compared * 10 >= seeds.count() * 9, "only {compared} programs were quick enough to compare");
}
