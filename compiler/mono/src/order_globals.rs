//! Puts each global after those that its initializer can reach.
//!
//! Front ends order constants by the names that they mention. That leaves out what is reached
//! through an instance, which is only known once classes have been resolved.

use index_vec::{IndexVec, index_vec};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use wyec_source::Diagnostic;

use crate::*;

/// Assumes that there is no constant closure yet.
pub fn order_globals(program: &mut Program) -> Result<(), Box<Diagnostic>> {
    let mentions = |function: FunctionId| -> Vec<FunctionId> {
        let target = |value: &Value| {
            if let Value::Global(global) = value {
                Some(program.globals[*global].initializer)
            } else {
                value.function()
            }
        };
        program.functions[function]
            .lets()
            .filter_map(|(_, value)| target(value))
            .collect()
    };
    let mentioned: IndexVec<FunctionId, Vec<FunctionId>> =
        program.functions.indices().map(mentions).collect();
    let mut initialized: IndexVec<FunctionId, Option<GlobalId>> =
        index_vec![None; program.functions.len()];
    program
        .globals
        .iter_enumerated()
        .for_each(|(id, global)| initialized[global.initializer] = Some(id));

    let edges = program
        .functions
        .indices()
        .flat_map(|from| mentioned[from].iter().map(move |to| (from.raw(), to.raw())));
    let graph = DiGraph::<(), ()>::from_edges(edges);
    let is_cycle =
        |nodes: &Vec<NodeIndex>| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]);
    if let Some(global) = kosaraju_scc(&graph)
        .into_iter()
        .filter(is_cycle)
        .flatten()
        .find_map(|node| initialized[node.index()])
    {
        let Global { name, span, .. } = &program.globals[global];
        let error = Diagnostic::error(
            "A constant needs its own value",
            *span,
            format!("`{name}` cannot be computed"),
        );
        return Err(Box::new(
            error.note("It uses a method whose instance needs it in turn."),
        ));
    }

    let mut order = Vec::new();
    let mut is_seen = index_vec![false; program.functions.len()];
    // A function is on the stack twice: to be entered, and then, marked, to be left.
    let mut pending: Vec<(FunctionId, bool)> = program
        .globals
        .iter()
        .rev()
        .map(|global| (global.initializer, false))
        .collect();
    while let Some((function, is_leaving)) = pending.pop() {
        if is_leaving {
            order.extend(initialized[function]);
        } else if !std::mem::replace(&mut is_seen[function], true) {
            pending.push((function, true));
            pending.extend(mentioned[function].iter().rev().map(|&next| (next, false)));
        }
    }
    program.global_order = order;
    Ok(())
}
