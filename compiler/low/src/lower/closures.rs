//! Finds, for each function type, the closures that can have it and the numbers of arguments that
//! it is called with.
//!
//! A closure has one code pointer for each such number, usually just one. The code behind it is
//! written for exactly that many arguments, so a call never has to ask a closure for its arity.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use wyec_mono::{Constant, FunctionId, Operator, Program, Reachable, TypeId, Value};

/// A function, and how many of its arguments a closure holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Closure {
    pub function: FunctionId,
    pub captured: usize,
}

#[derive(Default)]
pub struct Family {
    pub closures: IndexSet<Closure, FxBuildHasher>,
    /// In the order of the code pointers.
    pub argument_counts: BTreeSet<usize>,
}

enum Finding {
    Made(Closure),
    Called(usize),
}

impl Finding {
    fn made(function: FunctionId, captured: usize) -> Finding {
        Finding::Made(Closure { function, captured })
    }
}

/// The closures that the program's text makes and the calls that it has, each with its type.
fn written_findings(program: &Program, reachable: &Reachable) -> Vec<(TypeId, Finding)> {
    let mut findings = Vec::new();
    for &id in &reachable.constants {
        if let Constant::Partial(ty, function, captured) = &program.constants[id] {
            findings.push((*ty, Finding::made(*function, captured.len())));
        }
    }
    for (var, value) in reachable
        .functions
        .iter()
        .flat_map(|&id| program.functions[id].lets())
    {
        match value {
            Value::Partial(function, captured) => {
                let ty = program.variables[*var].ty;
                findings.push((ty, Finding::made(*function, captured.len())));
            }
            Value::Apply(callee, arguments) => {
                findings.push((program.type_of(*callee), Finding::Called(arguments.len())));
            }
            // The runtime calls it.
            Value::Operate(Operator::Fork | Operator::Withdraw, task) => {
                findings.push((program.type_of(task[0]), Finding::Called(1)));
            }
            _ => {}
        }
    }
    findings
}

impl Family {
    /// Gives the pairs of a closure and a number of arguments that are new.
    fn add(&mut self, finding: Finding) -> Vec<(Closure, usize)> {
        match finding {
            Finding::Made(closure) => {
                if !self.closures.insert(closure) {
                    return Vec::new();
                }
                self.argument_counts
                    .iter()
                    .map(|&count| (closure, count))
                    .collect()
            }
            Finding::Called(count) => {
                if !self.argument_counts.insert(count) {
                    return Vec::new();
                }
                self.closures
                    .iter()
                    .map(|&closure| (closure, count))
                    .collect()
            }
        }
    }
}

pub fn find_families(program: &Program, reachable: &Reachable) -> FxHashMap<TypeId, Family> {
    let mut pending = written_findings(program, reachable);
    // Too few arguments make a further closure, and too many a further call.
    let mut families: FxHashMap<TypeId, Family> = FxHashMap::default();
    while let Some((ty, finding)) = pending.pop() {
        for (closure, count) in families.entry(ty).or_default().add(finding) {
            let missing = program.functions[closure.function].parameters().len() - closure.captured;
            if count < missing {
                let further = Finding::made(closure.function, closure.captured + count);
                pending.push((program.types.applied(ty, count), further));
            } else if count > missing {
                pending.push((
                    program.types.applied(ty, missing),
                    Finding::Called(count - missing),
                ));
            }
        }
    }
    families
}
