//! Finds, for each function type, the closures that can have it and the numbers of arguments that
//! it is called with.
//!
//! A closure has one code pointer for each such number, usually just one. The code behind it is
//! written for exactly that many arguments, so a call never has to ask a closure for its arity.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use wyec_mono::{Constant, FunctionId, Program, Reachable, TypeId, Value};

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

pub fn find_families(program: &Program, reachable: &Reachable) -> FxHashMap<TypeId, Family> {
    let mut pending = Vec::new();
    for &id in &reachable.constants {
        if let Constant::Partial(ty, function, captured) = &program.constants[id] {
            pending.push((
                *ty,
                Finding::Made(Closure {
                    function: *function,
                    captured: captured.len(),
                }),
            ));
        }
    }
    for (var, value) in reachable
        .functions
        .iter()
        .flat_map(|&id| program.functions[id].lets())
    {
        match value {
            Value::Partial(function, captured) => {
                pending.push((
                    program.variables[*var].ty,
                    Finding::Made(Closure {
                        function: *function,
                        captured: captured.len(),
                    }),
                ));
            }
            Value::Apply(callee, arguments) => {
                pending.push((program.type_of(*callee), Finding::Called(arguments.len())))
            }
            _ => {}
        }
    }

    // Too few arguments make a further closure, and too many a further call.
    let mut families: FxHashMap<TypeId, Family> = FxHashMap::default();
    while let Some((ty, finding)) = pending.pop() {
        let family = families.entry(ty).or_default();
        let meetings: Vec<(Closure, usize)> = match finding {
            Finding::Made(closure) if family.closures.insert(closure) => family
                .argument_counts
                .iter()
                .map(|&count| (closure, count))
                .collect(),
            Finding::Called(count) if family.argument_counts.insert(count) => family
                .closures
                .iter()
                .map(|&closure| (closure, count))
                .collect(),
            Finding::Made(_) | Finding::Called(_) => continue,
        };
        for (closure, count) in meetings {
            let missing = program.functions[closure.function].parameters().len() - closure.captured;
            if count < missing {
                pending.push((
                    program.types.applied(ty, count),
                    Finding::Made(Closure {
                        captured: closure.captured + count,
                        ..closure
                    }),
                ));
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
