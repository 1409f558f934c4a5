//! Decides which tail calls must take no stack: those on a cycle of tail calls.
//!
//! Any other can only add a bounded number of frames, so it becomes an ordinary call. That frees
//! its caller to lend arguments and drop them afterwards, and frees both functions from the limits
//! of the convention for tail calls.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::*;

pub fn classify_tail_calls(program: &mut Program) {
    let of_function = &program.function_signatures();
    let calls = Calls {
        signatures: &program.signatures,
        of_function,
    };
    let mut graph = DiGraph::<(), ()>::new();
    program
        .signatures
        .iter()
        .for_each(|_| _ = graph.add_node(()));
    for function in &program.functions {
        for block in &function.blocks {
            if let Exit::TailCall(callee, _) = block.exit {
                graph.add_edge(
                    NodeIndex::new(function.signature.index()),
                    NodeIndex::new(calls.signature(callee).index()),
                    (),
                );
            }
        }
    }
    let mut component = vec![0; program.signatures.len()];
    for (number, nodes) in kosaraju_scc(&graph).into_iter().enumerate() {
        nodes
            .into_iter()
            .for_each(|node| component[node.index()] = number);
    }

    let mut in_cycles = Vec::new();
    for function in &mut program.functions {
        for id in function.blocks.indices() {
            let Exit::TailCall(callee, arguments) = &mut function.blocks[id].exit else {
                continue;
            };
            if component[calls.signature(*callee).index()] == component[function.signature.index()]
            {
                in_cycles.push(function.signature);
                continue;
            }
            let (callee, arguments) = (*callee, std::mem::take(arguments));
            let results: Vec<VarId> = calls.signatures[function.signature]
                .results
                .iter()
                .map(|&scalar| function.new_variable(scalar))
                .collect();
            function.blocks[id].exit =
                Exit::Return(results.iter().copied().map(Atom::Var).collect());
            function.blocks[id].statements.push(Statement::Call {
                results,
                callee,
                arguments,
            });
        }
    }
    in_cycles
        .into_iter()
        .for_each(|signature| program.signatures[signature].is_in_tail_cycle = true);
}
