//! Plans the work of code generation: which functions are worth optimizing, and how a large program
//! is divided among *units*, which can be compiled at the same time and kept for the next build.
//!
//! A plan depends on the program alone. It also changes little when the program does, since a unit
//! can be kept only if nothing in it has moved:
//!
//! | what an edit elsewhere would move | what keeps it still |
//! | --- | --- |
//! | the borders between units | `partition` picks them by a hash of the names beside them |
//! | the numbers of shapes | `shapes` places each by a hash of its structure |
//! | the names of symbols | `names` counts only among those that are much alike |
//! | the lines in error sites | the back end reads sites from a table |
//!
//! None of this bears on whether a kept unit is right: it is found by all of its content.

mod arguments;
mod crowds;
mod effort;
mod graph;
mod names;
mod partition;
mod shapes;
mod twins;

use std::hash::{BuildHasher, Hash};

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxBuildHasher, FxHashSet};
use wyec_low::{BlockId, Calls, Function, FunctionId, Program, SignatureId};

pub use arguments::KnownArguments;
pub use crowds::far_used;
pub use effort::Effort;
pub use names::Names;
pub use partition::{CodeUnit, Partition};
pub use shapes::ShapeNumbers;

use crate::graph::CallGraph;

pub struct Plan {
    /// Whether the program is more than one unit's worth, so that the time to build it matters.
    pub is_large: bool,
    pub efforts: IndexVec<FunctionId, Effort>,
    pub known_arguments: KnownArguments,
    pub shapes: ShapeNumbers,
    pub names: Names,
    /// None if the program is to be one module.
    pub partition: Option<Partition>,
    /// That of each function.
    pub signatures: IndexVec<FunctionId, SignatureId>,
    /// Those of the functions that call themselves.
    pub recursive_signatures: FxHashSet<SignatureId>,
}

/// Whether a program has more than `unit_size` of code, as [`Function::size`] measures it.
pub fn is_large(program: &Program, unit_size: usize) -> bool {
    program.functions.iter().map(Function::size).sum::<usize>() > unit_size
}

impl Plan {
    /// For one module, however large the program is.
    pub fn whole(program: &Program, unit_size: usize) -> Plan {
        Plan::undivided(program, unit_size).0
    }

    pub fn divided(program: &Program, unit_size: usize) -> Plan {
        let (mut plan, graph) = Plan::undivided(program, unit_size);
        plan.shapes = ShapeNumbers::steady(program);
        plan.names = Names::steady(program, &graph, &plan.shapes);
        let originals = twins::find(program, &graph, &plan);
        let partition = Partition::new(program, &graph, &plan, originals, unit_size);
        plan.partition = Some(partition);
        plan
    }

    /// For each block of a function, whether it had better be short than fast.
    pub fn cold_blocks(&self, program: &Program, id: FunctionId) -> IndexVec<BlockId, bool> {
        let function = &program.functions[id];
        if self.is_large {
            effort::cold_blocks(program, function)
        } else {
            index_vec![false; function.blocks.len()]
        }
    }

    fn undivided(program: &Program, unit_size: usize) -> (Plan, CallGraph) {
        let signatures = program.function_signatures();
        let calls = Calls {
            signatures: &program.signatures,
            of_function: &signatures,
        };
        let graph = CallGraph::new(program, &calls);
        let is_large = is_large(program, unit_size);
        let mut recursive_signatures = FxHashSet::default();
        for (id, function) in program.functions.iter_enumerated() {
            if function.calls(id) {
                recursive_signatures.insert(function.signature);
            }
        }
        let plan = Plan {
            is_large,
            efforts: effort::choose(program, &graph, &calls, is_large),
            known_arguments: if is_large {
                KnownArguments::find(program, &graph)
            } else {
                KnownArguments::default()
            },
            shapes: ShapeNumbers::in_order(program),
            names: Names::plain(program),
            partition: None,
            signatures,
            recursive_signatures,
        };
        (plan, graph)
    }
}

/// The same in every run of one wyec.
fn hash_of(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}
