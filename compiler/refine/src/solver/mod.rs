//! Which solver to run, and how each kind is told its limits.

mod child;
mod memory;
mod process;

use std::str::FromStr;
use std::time::Duration;

pub use memory::Memory;
pub(crate) use process::{Answer, Process, Trouble};

/// Which solver to start.
#[derive(Clone)]
pub struct Solver {
    pub(crate) program: String,
    kind: Kind,
    pub(crate) patience: Duration,
    memory: Option<&'static dyn Memory>,
}

#[derive(Clone, Copy)]
enum Kind {
    Z3,
    Cvc5,
}

/// What a process is asked.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Task {
    /// Any number of linear questions that must be proved.
    Required,
    /// One such question, with the definitions of its products.
    NonLinear,
    /// Any number of linear questions that would each remove a check.
    Optional,
    /// Any number of linear questions about the guessed invariants of loops.
    Inference,
}

/// An optional question that keeps within its steps takes a small part of this. It is there only
/// for a solver that hangs.
const OPTIONAL_PATIENCE: Duration = Duration::from_secs(3);

impl Default for Solver {
    fn default() -> Solver {
        Solver {
            program: "z3".to_owned(),
            kind: Kind::Z3,
            patience: Duration::from_secs(Solver::DEFAULT_SECONDS.into()),
            memory: None,
        }
    }
}

impl FromStr for Solver {
    type Err = &'static str;

    fn from_str(program: &str) -> Result<Solver, &'static str> {
        let file = program.rsplit('/').next().unwrap_or(program);
        let kind = if file.contains("z3") {
            Kind::Z3
        } else if file.contains("cvc5") {
            Kind::Cvc5
        } else {
            return Err("the solver must be z3 or cvc5");
        };
        Ok(Solver {
            program: program.to_owned(),
            kind,
            ..Solver::default()
        })
    }
}

impl Solver {
    pub const DEFAULT_SECONDS: u32 = 10;

    /// As a command names it.
    pub fn program(&self) -> &str {
        &self.program
    }

    pub fn with_patience(self, seconds: u32) -> Solver {
        Solver {
            patience: Duration::from_secs(seconds.into()),
            ..self
        }
    }

    pub fn with_memory(self, memory: &'static dyn Memory) -> Solver {
        Solver {
            memory: Some(memory),
            ..self
        }
    }

    fn patience_for(&self, task: Task) -> Duration {
        match task {
            Task::Required | Task::NonLinear | Task::Inference => self.patience,
            Task::Optional => self.patience.min(OPTIONAL_PATIENCE),
        }
    }

    /// The work that may go into one question, in the solver's own units. Unlike a time, it gives
    /// the same answers on every machine.
    ///
    /// Of 210 optional questions from the tests and examples, 145 are true. z3 proved them all in
    /// 1,000 steps each, while a chain of remainders that it gave up on took 0.04 s at 2,000 and
    /// 0.19 s at 8,000. cvc5 proved 80 in 300 steps, 144 in 1,000 and all in 5,000. The steps of a
    /// required question come to a few seconds at most.
    fn steps(&self, task: Task) -> u32 {
        match (self.kind, task) {
            (Kind::Z3, Task::Required | Task::NonLinear) => 3_000_000,
            (Kind::Cvc5, Task::Required | Task::NonLinear) => 300_000,
            (Kind::Z3, Task::Inference) => 300_000,
            (Kind::Cvc5, Task::Inference) => 100_000,
            (Kind::Z3, Task::Optional) => 4_000,
            (Kind::Cvc5, Task::Optional) => 5_000,
        }
    }

    fn arguments(&self, task: Task) -> String {
        // The solver's own limits end it if wyec is killed while it works.
        let backstop = self.patience.as_millis() + 1000;
        match (self.kind, task) {
            (Kind::Z3, Task::Required | Task::Optional | Task::Inference) => "-in -smt2".to_owned(),
            (Kind::Z3, Task::NonLinear) => format!("-in -smt2 -t:{backstop}"),
            (Kind::Cvc5, Task::Required | Task::Optional | Task::Inference) => {
                format!("--lang=smt2 --tlimit-per={backstop} --incremental")
            }
            (Kind::Cvc5, Task::NonLinear) => format!("--lang=smt2 --tlimit-per={backstop}"),
        }
    }

    /// The commands that come before any fact.
    fn preamble(&self, task: Task) -> String {
        let limit = match self.kind {
            Kind::Z3 => String::new(),
            Kind::Cvc5 => format!("(set-option :rlimit-per {})\n", self.steps(task)),
        };
        let logic = match task {
            Task::Required | Task::Optional | Task::Inference => "QF_LIA",
            Task::NonLinear => "QF_NIA",
        };
        format!("{limit}(set-option :produce-models true)\n(set-logic {logic})")
    }

    /// The commands that ask whether the facts can all hold.
    fn check_command(&self, task: Task) -> String {
        match self.kind {
            // A limit that is set at a `push` is shared by all the questions up to its `pop`.
            Kind::Z3 => format!(
                "(set-option :rlimit {})\n(check-sat)\n(set-option :rlimit 0)",
                self.steps(task)
            ),
            Kind::Cvc5 => "(check-sat)".to_owned(),
        }
    }
}
