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
//! With `Par`, that test is also how a task learns that it has been cancelled. So each round of a
//! loop gets one too, unless it only goes through arrays, which LLVM could then not vectorize.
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

    let exclusive = reaching(program, &graph, is_shared);
    let forking = reaching(program, &graph, |operator| operator == Operator::Fork);
    for entry in &mut program.entries {
        entry.is_exclusive = exclusive[of_function[entry.function]];
        entry.forks = forking[of_function[entry.function]];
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
        if program.has_tasks {
            check_each_round(function);
        }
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

/// For each signature, whether a call can come to such an operator.
fn reaching(
    program: &Program,
    graph: &CallGraph,
    is_sought: fn(Operator) -> bool,
) -> IndexVec<SignatureId, bool> {
    let is_sought = |statement: &Statement| matches!(statement, Statement::Operate { operator, .. } if is_sought(*operator));
    let mut reaches = index_vec![false; program.signatures.len()];
    let mut search = Dfs::empty(Reversed(graph));
    for function in &program.functions {
        if function.statements().any(is_sought) {
            search.move_to(node(function.signature));
            while let Some(caller) = search.next(Reversed(graph)) {
                reaches[SignatureId::new(caller.index())] = true;
            }
        }
    }
    reaches
}

fn is_shared(operator: Operator) -> bool {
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
        match block.statements.iter().position(is_risky) {
            Some(index) => block.statements.insert(index, check()),
            None => unchecked.extend(block.exit.children()),
        }
    }
}

fn check_each_round(function: &mut Function) {
    let is_on_array = |statement: &Statement| matches!(statement, Statement::Array { .. });
    let calls_nothing = function.statements().all(|own| callee_of(own).is_none());
    if calls_nothing && function.statements().any(is_on_array) {
        return;
    }
    for block in &mut function.blocks {
        if matches!(block.exit, Exit::Loop(_) | Exit::TailCall(..)) {
            block.statements.push(check());
        }
    }
}

fn check() -> Statement {
    Statement::Operate {
        results: Vec::new(),
        operator: Operator::CheckStack,
        operands: Vec::new(),
    }
}
