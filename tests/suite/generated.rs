//! A quick, fixed part of what `./dev fuzz` does at length.

use std::collections::HashSet;

use fastrand::Rng;
use wyec_driver::Language;
use wyec_fuzz::refined::{self, try_refined, try_refined_yil};
use wyec_fuzz::{
    Build, Compiler, Program, Tally, compare, generate, generate_parallel, try_source,
};

use crate::support::{WYEC, files_in};

#[test]
fn the_interpreter_and_every_build_agree() {
    let compiler = Compiler::new(WYEC.as_ref()).unwrap();
    let mut total = Tally::default();
    for round in 0..10 {
        let programs: Vec<Program> = (round * 12..(round + 1) * 12).map(generate).collect();
        total.add(compare(&compiler, &programs, &Build::for_round(round)).unwrap());
    }
    assert!(total.faults.is_empty(), "{}", total.faults.join("\n"));
    for pass in ["inline", "specialize", "fuse", "reuse", "version-loops"] {
        assert!(total.counts[pass] > 0, "{pass} never fires");
    }
    assert!(total.agreed >= 115, "{total}");
    assert!(
        0 < total.errors && total.errors < total.inputs / 2,
        "{total}"
    );
}

#[test]
fn programs_with_forks_agree_under_stress() {
    let compiler = Compiler::new(WYEC.as_ref()).unwrap();
    let programs: Vec<Program> = (0..16).map(generate_parallel).collect();
    let total = compare(&compiler, &programs, &[Build::at_level(2)]).unwrap();
    assert!(total.faults.is_empty(), "{}", total.faults.join("\n"));
    assert!(total.agreed >= 15, "{total}");
}

#[test]
fn what_is_proved_of_generated_programs_holds() {
    let compiler = Compiler::new(WYEC.as_ref()).unwrap();
    let mut total = try_refined(&compiler, 0..30, &[Build::at_level(2)]).unwrap();
    total.add(try_refined_yil(0..10));
    assert!(total.faults.is_empty(), "{}", total.faults.join("\n"));
    assert!(total.agreed >= 25, "{total}");
    for verdict in [
        refined::ACCEPTED_IN_BAD_FAITH,
        refined::REFUSED_IN_BAD_FAITH,
    ] {
        assert!(total.counts[verdict] >= 10, "{:?}", total.counts);
    }
}

#[test]
fn the_rules_are_followed_to_the_end_and_seldom_repeat_themselves() {
    let sources: HashSet<String> = (0..3000).map(|seed| generate(seed).source()).collect();
    assert!(sources.len() > 2950, "only {} differ", sources.len());
    for source in sources {
        assert!(!source.contains(['‹', '«', '⟨', '⟪', '⟦', '¦']), "{source}");
    }
}

#[test]
fn shrinking_keeps_only_what_matters() {
    let has_update = |program: &Program| program.source().contains("Array.set");
    let is_long = |program: &Program| (1500..4000).contains(&program.source().len());
    let program = (0..)
        .map(generate)
        .filter(is_long)
        .find(has_update)
        .unwrap();
    let length = program.source().len();
    let least = program.shrink(&mut { has_update });
    assert!(has_update(&least), "{least}");
    assert!(least.source().len() * 2 < length, "{least}");
}

#[test]
fn a_mangled_example_gives_a_result_or_a_diagnostic() {
    let mut rng = Rng::with_seed(7);
    for language in Language::ALL {
        let examples: Vec<Vec<u8>> = files_in("examples", language.extensions()[0])
            .iter()
            .map(|path| std::fs::read(path).unwrap())
            .collect();
        for _ in 0..150 {
            let mut bytes = rng.choice(&examples).unwrap().clone();
            let at = rng.usize(..bytes.len() - 20);
            let from = rng.usize(..bytes.len() - 20);
            let length = rng.usize(..20);
            let piece = if rng.u8(..5) == 0 {
                vec![rng.u8(..)]
            } else {
                bytes[from..from + length].to_vec()
            };
            bytes.splice(at..at + rng.usize(..20), piece);
            try_source(language, &bytes);
        }
    }
}
