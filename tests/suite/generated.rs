//! A quick, fixed part of what `./dev fuzz` does at length.

use fastrand::Rng;
use wyec_driver::Language;
use wyec_fuzz::{Verdict, generate, try_seeds, try_source};

use crate::support::{WYEC, files_in};

#[test]
fn the_interpreter_and_every_build_agree() {
    let statuses: Vec<i32> = (0..21)
        .map(|seed| seed..seed + 1)
        .chain((3..9).map(|ten| ten * 10..ten * 10 + 10))
        .flat_map(|seeds| try_seeds(WYEC.as_ref(), seeds).unwrap())
        .filter_map(|verdict| match verdict {
            Verdict::Agreed(status) => Some(status),
            Verdict::TooSlow => None,
            Verdict::Fault(report) => panic!("{report}"),
        })
        .collect();
    assert!(
        statuses.len() >= 75 && statuses.contains(&0) && statuses.contains(&70),
        "{statuses:?}"
    );
}

#[test]
fn shrinking_keeps_only_what_matters() {
    let has_update = |source: &str| source.contains("Array.set");
    let program = (0..)
        .map(generate)
        .find(|program| has_update(&program.source()) && program.source().len() > 4000)
        .unwrap();
    let (before, least) = (
        program.source(),
        program.shrink(&mut { has_update }).source(),
    );
    let own_length = |source: &str| {
        source
            .lines()
            .filter(|line| line.contains(" v"))
            .map(str::len)
            .sum::<usize>()
    };
    assert!(
        has_update(&least) && own_length(&least) * 4 < own_length(&before),
        "{least}"
    );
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
            let (at, from, length) = (
                rng.usize(..bytes.len() - 20),
                rng.usize(..bytes.len() - 20),
                rng.usize(..20),
            );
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
