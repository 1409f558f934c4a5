//! Decides which tail calls must take no stack: those on a cycle of tail calls.
//!
//! Any other can only add a bounded number of frames, so it becomes an ordinary call. That frees
//! its caller to lend arguments and drop them afterwards, and frees both functions from the limits
//! of the convention for tail calls.

use index_vec::{IndexVec, index_vec};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::*;

pub fn classify_tail_calls(program: &mut Program) {
    let of_function = &program.function_signatures();
    let calls = Calls {
        signatures: &program.signatures,
        of_function,
    };
    let components = components(program, &calls);

    let mut in_cycles = Vec::new();
    for function in &mut program.functions {
        for id in function.blocks.indices() {
            let Exit::TailCall(callee, arguments) = &function.blocks[id].exit else {
                continue;
            };
            if components[calls.signature(*callee)] == components[function.signature] {
                in_cycles.push(function.signature);
            } else {
                let results = &calls.signatures[function.signature].results;
                let call = function.calling_block(*callee, arguments.clone(), results);
                function.blocks[id].append(call);
            }
        }
    }
    for signature in in_cycles {
        program.signatures[signature].is_in_tail_cycle = true;
    }
}

/// Numbers the signatures so that two have the same number if tail calls lead from each to the
/// other.
fn components(program: &Program, calls: &Calls<'_>) -> IndexVec<SignatureId, usize> {
    let mut graph = DiGraph::<SignatureId, ()>::new();
    let nodes: IndexVec<SignatureId, NodeIndex> = program
        .signatures
        .indices()
        .map(|id| graph.add_node(id))
        .collect();
    for function in &program.functions {
        for block in &function.blocks {
            if let Exit::TailCall(callee, _) = block.exit {
                graph.add_edge(
                    nodes[function.signature],
                    nodes[calls.signature(callee)],
                    (),
                );
            }
        }
    }
    let mut components = index_vec![0; nodes.len()];
    for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        for node in members {
            components[graph[node]] = number;
        }
    }
    components
}
