//! Which functions each function calls or mentions.

use index_vec::{IndexVec, index_vec};
use wyec_low::{Atom, BlockId, Callee, Calls, Exit, Function, FunctionId, Program, Static};

pub struct CallGraph {
    /// In the order of each function's text. The program's start is taken to mention all that are
    /// in static cells, and all that a library's host can call.
    pub edges: IndexVec<FunctionId, Vec<Edge>>,
    /// Whether it can be called other than by name.
    pub escapes: IndexVec<FunctionId, bool>,
    /// The functions that can be reached, as a search from the roots first meets them.
    pub preorder: Vec<FunctionId>,
    /// The same, each after those that it calls, other than round a cycle.
    pub postorder: Vec<FunctionId>,
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub target: FunctionId,
    pub kind: EdgeKind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum EdgeKind {
    /// A call that is made at most once each time its function is.
    Call,
    CallInLoop,
    /// A call after which the program is sure to fail.
    CallBeforeFailure,
    /// Its address goes into a closure.
    Address,
}

impl CallGraph {
    pub fn new(program: &Program, calls: &Calls<'_>) -> CallGraph {
        let mut edges: IndexVec<FunctionId, Vec<Edge>> = program
            .functions
            .iter()
            .map(|function| edges_of(function, calls))
            .collect();
        for data in &program.statics {
            if let Static::Cell(_, fields) = data {
                add_addresses(&mut edges[Program::ENTRY], fields.iter().copied());
            }
        }
        let entries = program.entries.iter();
        let called_by_host = entries.map(|entry| Atom::Code(entry.function));
        add_addresses(&mut edges[Program::ENTRY], called_by_host);
        let mut escapes = index_vec![false; edges.len()];
        for edge in edges.iter().flatten() {
            escapes[edge.target] |= edge.kind == EdgeKind::Address;
        }
        let mut graph = CallGraph {
            edges,
            escapes,
            preorder: Vec::new(),
            postorder: Vec::new(),
        };
        graph.search();
        graph
    }

    fn search(&mut self) {
        let mut is_met = index_vec![false; self.edges.len()];
        is_met[Program::ENTRY] = true;
        self.preorder.push(Program::ENTRY);
        let mut path = vec![(Program::ENTRY, self.edges[Program::ENTRY].iter())];
        while let Some((function, rest)) = path.last_mut() {
            let Some(&Edge { target, .. }) = rest.next() else {
                self.postorder.push(*function);
                path.pop();
                continue;
            };
            if !is_met[target] {
                is_met[target] = true;
                self.preorder.push(target);
                path.push((target, self.edges[target].iter()));
            }
        }
    }
}

fn edges_of(function: &Function, calls: &Calls<'_>) -> Vec<Edge> {
    let order = function.order();
    let always_fails = function.blocks_that_always_fail();
    let may_loop = blocks_that_may_loop(function, &order);
    let mut edges = Vec::new();
    for id in order {
        let kind = if always_fails[id] {
            EdgeKind::CallBeforeFailure
        } else if may_loop[id] {
            EdgeKind::CallInLoop
        } else {
            EdgeKind::Call
        };
        let block = &function.blocks[id];
        for statement in &block.statements {
            if let Some(target) = statement.direct_callee() {
                edges.push(Edge { target, kind });
            }
            let operands = statement.operands(calls).into_iter();
            add_addresses(&mut edges, operands.map(|(atom, _)| atom));
        }
        if let Exit::TailCall(Callee::Direct(target), _) = block.exit {
            edges.push(Edge { target, kind });
        }
        let operands = function.exit_operands(&block.exit, calls).into_iter();
        add_addresses(&mut edges, operands.map(|(atom, _)| atom));
    }
    edges
}

fn add_addresses(edges: &mut Vec<Edge>, atoms: impl Iterator<Item = Atom>) {
    for atom in atoms {
        if let Atom::Code(target) = atom {
            let kind = EdgeKind::Address;
            edges.push(Edge { target, kind });
        }
    }
}

/// For each block, whether some path from it starts the function again.
fn blocks_that_may_loop(function: &Function, order: &[BlockId]) -> IndexVec<BlockId, bool> {
    let mut may_loop = index_vec![false; function.blocks.len()];
    for &id in order.iter().rev() {
        let exit = &function.blocks[id].exit;
        may_loop[id] = matches!(exit, Exit::Loop(_))
            || exit.successors().into_iter().any(|next| may_loop[next]);
    }
    may_loop
}
