//! Writes random Wye programs that are well typed and end.
//!
//! The shapes of programs are data: each file of `tests/fuzz/families` has the rules for one
//! family, in the notation that `grammar` describes. `expand` follows the rules, and knows which
//! variables are in `scope`. What depends on the parts of a declared type is written by `data` and
//! `patterns`. Last, `support` adds the definitions that the text mentions.
//!
//! A program is small, since a fault seldom needs much code, and many programs find more than few.
//! It has only a few types, so that its variables often fit and their values come to be shared.

mod data;
mod expand;
mod grammar;
mod patterns;
mod scope;
mod support;
mod types;

use fastrand::Rng;

use self::data::Declaration;
use self::grammar::Trait;
use self::scope::Scope;
use self::types::Type;
use crate::program::{NEXT_FILE, Program, second_module_name};

/// One comparison of functions changes how a whole executable represents them. So the programs
/// that have one come in runs of seeds, and most executables have none.
const SEEDS_IN_A_RUN: u64 = 50;
const RUNS_FOR_EACH_WITH_IDENTITIES: u64 = 13;
/// So does one fork change all its counting.
const RUNS_FOR_EACH_WITH_FORKS: u64 = 7;

struct Generator {
    rng: Rng,
    traits: Vec<Trait>,
    /// The types that are chosen where any will do.
    palette: Vec<Type>,
    declarations: Vec<Declaration>,
    scope: Scope,
    names: usize,
    /// How many more expressions may be more than a variable or a leaf.
    fuel: u32,
    /// The rules that are being expanded, the outermost first.
    active_rules: Vec<&'static str>,
    top_level: String,
    second_file: String,
}

pub fn generate(seed: u64) -> Program {
    let is_parallel = seed / SEEDS_IN_A_RUN % RUNS_FOR_EACH_WITH_FORKS == 5;
    write(seed, is_parallel.then_some(Trait::Parallel))
}

/// One that uses `Par`, whatever the seed.
pub fn generate_parallel(seed: u64) -> Program {
    write(seed, Some(Trait::Parallel))
}

fn write(seed: u64, given: Option<Trait>) -> Program {
    let mut generator = Generator::new(seed, given);
    let module = second_module_name(seed);
    generator.scope.define("Module", module);
    let rule = match given {
        Some(Trait::Parallel) => "parallel_main",
        _ => "main",
    };
    let main = generator.include(rule, None, 1);
    let mut text = generator.with_support(&format!("{}{main}\n", generator.top_level));
    if !generator.second_file.is_empty() {
        text.push(NEXT_FILE);
        text += &generator.with_support(&generator.second_file);
    }
    Program::new(seed, text)
}

impl Generator {
    fn new(seed: u64, given: Option<Trait>) -> Generator {
        let mut rng = Rng::with_seed(seed);
        let mut traits = Vec::from_iter(given);
        if rng.u8(..3) == 0 {
            traits.push(Trait::Risky);
        }
        if seed / SEEDS_IN_A_RUN % RUNS_FOR_EACH_WITH_IDENTITIES == 4 {
            traits.push(Trait::Identities);
        }
        let fuel = if rng.u8(..40) == 0 { 120 } else { 24 };
        let mut generator = Generator {
            rng,
            traits,
            palette: vec![Type::int()],
            declarations: Vec::new(),
            scope: Scope::default(),
            names: 0,
            fuel,
            active_rules: Vec::new(),
            top_level: String::new(),
            second_file: String::new(),
        };
        for _ in 0..2 {
            let ty = generator.type_by_rule("type");
            generator.palette.push(ty);
        }
        generator
    }

    fn one_in(&mut self, times: u32) -> bool {
        self.rng.u32(..times) == 0
    }

    fn pick<T: Clone>(&mut self, all: &[T]) -> T {
        all[self.rng.usize(..all.len())].clone()
    }

    /// No two names of a program have the same number, so none hides another.
    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// What `write` brings into scope leaves it again afterwards.
    fn scoped(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.scope.open();
        let text = write(self);
        self.scope.return_to(outer);
        text
    }
}
