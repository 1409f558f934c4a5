//! Runs a list of passes. Each is timed and counted, and its result may be printed and verified.

use std::fmt::Display;

use crate::{Optimization, Progress};

/// A debug build always does, and any other if `WYEC_VERIFY` is set.
pub fn verifies() -> bool {
    cfg!(debug_assertions) || std::env::var_os("WYEC_VERIFY").is_some()
}

pub fn verified<P>(program: &P, verify: fn(&P) -> Result<(), String>) {
    if verifies()
        && let Err(problem) = verify(program)
    {
        refuse(&problem);
    }
}

/// The report of a panic names the pass that [`Progress`] has last started.
pub fn refuse(problem: &str) -> ! {
    panic!("the verifier refuses the result: {problem}");
}

/// A whole program in one of the IRs.
pub trait Ir: Display {
    fn verify(&self) -> Result<(), String>;
}

pub enum Pass<P> {
    Required(&'static str, fn(&mut P)),
    /// It gives how often it fired.
    Optional(Optimization, fn(&mut P) -> usize),
    /// Optimizations that take turns on each function, and so end together. They run if the first
    /// does, and record their own counts.
    Interleaved(&'static [Optimization], fn(&mut P, &mut Runner<'_>)),
}

impl<P> Pass<P> {
    pub fn names(&self) -> Vec<&'static str> {
        match self {
            Pass::Required(name, _) => vec![name],
            Pass::Optional(optimization, _) => {
                vec![optimization.name()]
            }
            Pass::Interleaved(all, _) => all.iter().map(|part| part.name()).collect(),
        }
    }
}

pub struct Runner<'a> {
    pub optimizations: &'a [Optimization],
    pub progress: &'a mut Progress,
}

impl Runner<'_> {
    pub fn is_on(&self, optimization: Optimization) -> bool {
        self.optimizations.contains(&optimization)
    }

    pub fn run<P: Ir>(&mut self, program: &mut P, passes: &[Pass<P>]) {
        for pass in passes {
            let is_on = match *pass {
                Pass::Required(..) => true,
                Pass::Optional(optimization, _) => self.is_on(optimization),
                Pass::Interleaved(all, _) => self.is_on(all[0]),
            };
            if !is_on {
                continue;
            }
            let names = pass.names();
            self.progress.start(names[0]);
            match *pass {
                Pass::Required(_, run) => run(program),
                Pass::Optional(optimization, run) => {
                    let count = run(program);
                    self.progress.count(optimization, count);
                }
                Pass::Interleaved(_, run) => run(program, self),
            }
            // What the verifier refuses is most worth seeing, so it is printed first.
            for name in names {
                self.progress.list_after(name, program);
            }
            verified(program, P::verify);
        }
    }
}
