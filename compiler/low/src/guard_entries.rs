//! Prepares a library for its host, whose threads call it at once, and whose signals it must leave
//! alone. It does nothing to a program with no entries, and comes after every pass that moves calls.
//!
//! A stack overflow cannot be caught as a fault, so each call that may recurse first tests the
//! stack's limit. All others together need only a bounded stack, for which the runtime leaves room.
//!
//! ```text
//! sum(xs) = switch xs                    sum(xs) = switch xs
//!   Nil: return 0                ==>       Nil: return 0
//!   Cons: n = call sum(xs.1)               Cons: check_stack(); n = call sum(xs.1)
//! ```
//!
//! An entry that can reach I/O or a handle is marked as exclusive, since all threads share those.

use index_vec::{IndexVec, index_vec};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Reversed};
use wyec_abi::Family;

use crate::*;

/// Its nodes are the signatures, in their order.
type CallGraph = DiGraph<(), ()>;

pub fn guard_entries(program: &mut Program) {
    if program.entries.is_empty() {
        return;
    }
    let of_function = &program.function_signatures();
    let calls = Calls {
        signatures: &program.signatures,
        of_function,
    };
    let graph = call_graph(program, &calls);

    let exclusive = reaching_what_is_shared(program, &graph);
    for entry in &mut program.entries {
        entry.is_exclusive = exclusive[of_function[entry.function]];
    }

    let mut cycles = index_vec![0; program.signatures.len()];
    for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        for member in members {
            cycles[SignatureId::new(member.index())] = number;
        }
    }
    for function in &mut program.functions {
        let own = cycles[function.signature];
        check_stack(function, |callee| cycles[calls.signature(callee)] == own);
    }
}

fn node(signature: SignatureId) -> NodeIndex {
    NodeIndex::new(signature.index())
}

fn call_graph(program: &Program, calls: &Calls<'_>) -> CallGraph {
    let mut graph = CallGraph::new();
    for _ in &program.signatures {
        graph.add_node(());
    }
    for function in &program.functions {
        let mut add = |callee| {
            graph.add_edge(node(function.signature), node(calls.signature(callee)), ());
        };
        for block in &function.blocks {
            block
                .statements
                .iter()
                .filter_map(callee_of)
                .for_each(&mut add);
            if let Exit::TailCall(callee, _) = block.exit {
                add(callee);
            }
        }
    }
    graph
}

fn callee_of(statement: &Statement) -> Option<Callee> {
    match statement {
        Statement::Call { callee, .. } => Some(*callee),
        _ => None,
    }
}

fn reaching_what_is_shared(program: &Program, graph: &CallGraph) -> IndexVec<SignatureId, bool> {
    let mut reaches = index_vec![false; program.signatures.len()];
    let mut search = Dfs::empty(Reversed(graph));
    for function in &program.functions {
        if function.statements().any(uses_what_is_shared) {
            search.move_to(node(function.signature));
            while let Some(caller) = search.next(Reversed(graph)) {
                reaches[SignatureId::new(caller.index())] = true;
            }
        }
    }
    reaches
}

fn uses_what_is_shared(statement: &Statement) -> bool {
    let Statement::Operate { operator, .. } = statement else {
        return false;
    };
    match operator.family() {
        Family::System(_) => operator.effect() == Effect::Ordered,
        _ => matches!(operator, Operator::TakeHandle | Operator::GiveHandle),
    }
}

/// One test serves all the calls that follow it, since they start from the same frame.
fn check_stack(function: &mut Function, may_recurse: impl Fn(Callee) -> bool) {
    let mut unchecked = vec![Function::ENTRY];
    while let Some(id) = unchecked.pop() {
        let block = &mut function.blocks[id];
        let is_risky = |statement: &Statement| callee_of(statement).is_some_and(&may_recurse);
        let check = Statement::Operate {
            results: Vec::new(),
            operator: Operator::CheckStack,
            operands: Vec::new(),
        };
        match block.statements.iter().position(is_risky) {
            Some(index) => block.statements.insert(index, check),
            None => unchecked.extend(block.exit.children()),
        }
    }
}
