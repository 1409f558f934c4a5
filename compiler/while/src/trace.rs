//! The configurations of a run, as lines of text.

use itertools::Itertools;
use num_bigint::BigInt;
use wyec_source::{FileId, SourceMap};

use crate::ast::{Expr, Location};
use crate::dialect::Dialect;
use crate::parse::parse_checked;
use crate::print::written;
use crate::step::{Machine, Stop, Store, is_value};

/// Gives the first configuration and then one for each step, with the rules that led to it.
pub struct Trace {
    machine: Machine,
    expr: Expr,
    stage: Stage,
}

enum Stage {
    Unstarted,
    Running,
    Stuck,
}

impl Trace {
    /// The file has passed its checks. Each argument is `location=integer`.
    pub fn new(
        file: FileId,
        sources: &SourceMap,
        dialect: Dialect,
        arguments: &[String],
    ) -> Result<Trace, Stop> {
        let expr = parse_checked(file, &sources[file]);
        let mut store = Store::new();
        for argument in arguments {
            let Some((name, value)) = entry(argument) else {
                let message = format!(
                    "the argument `{argument}` is not a location and its value, such as `n=5`"
                );
                return Err(Stop {
                    message,
                    span: expr.span,
                });
            };
            store.insert(name, value);
        }
        let machine = Machine::new(&expr, dialect, store);
        Ok(Trace {
            machine,
            expr,
            stage: Stage::Unstarted,
        })
    }

    fn configuration(&self) -> String {
        let mut store = self
            .machine
            .store
            .iter()
            .map(|(name, value)| format!("{name} ↦ {value}"));
        format!("⟨{}, {{{}}}⟩", written(&self.expr), store.join(", "))
    }

    fn step(&mut self) -> Result<String, Stop> {
        match self.machine.step(&self.expr) {
            Ok(next) => self.expr = next,
            Err(stop) => {
                self.stage = Stage::Stuck;
                return Err(stop);
            }
        }
        let mut rules = self.machine.rules.iter().map(|rule| format!("({rule})"));
        Ok(format!(
            "→ {}  by {}",
            self.configuration(),
            rules.join(" ")
        ))
    }
}

impl Iterator for Trace {
    type Item = Result<String, Stop>;

    fn next(&mut self) -> Option<Result<String, Stop>> {
        match self.stage {
            Stage::Unstarted => {
                self.stage = Stage::Running;
                Some(Ok(format!("  {}", self.configuration())))
            }
            Stage::Running if !is_value(&self.expr) => Some(self.step()),
            Stage::Running | Stage::Stuck => None,
        }
    }
}

fn entry(argument: &str) -> Option<(Location, BigInt)> {
    let (name, value) = argument.split_once('=')?;
    let is_name = name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let digits = value.strip_prefix('-').unwrap_or(value);
    if !is_name || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    Some((name.into(), value.parse().ok()?))
}
