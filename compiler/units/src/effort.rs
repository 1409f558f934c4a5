//! Decides how much time each function is worth.
//!
//! Optimizing a statement takes as long as running it many thousand times. So a function is not
//! optimized if it provably runs only a few times. Runs are counted down the call graph:
//!
//! ```text
//! Main = { setup (); setup (); print (search 0) }       Main: 1, setup: 2
//! search n = if fits n then report n else search (n + 1)
//!                                  search: 1, but it loops; fits: unbounded; report: 1
//! ```
//!
//! A function that is on a cycle of calls, or is called from one, or is in a closure, has no bound.

use index_vec::{IndexVec, index_vec};
use wyec_low::{BlockId, Calls, Function, FunctionId, Program, Statement, limits};

use crate::far_used;
use crate::graph::{CallGraph, EdgeKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Effort {
    /// No optimization, and calls to the runtime in place of its fast paths.
    Quick,
    /// It may be hot, but is so long that only passes which take linear time can be afforded.
    Moderate,
    Thorough,
}

const UNBOUNDED: usize = usize::MAX;

/// In a small program, code that runs once is optimized too: that takes no time that anyone
/// notices, and what it knows of its arguments helps the loops that are inlined into it.
pub fn choose(
    program: &Program,
    graph: &CallGraph,
    calls: &Calls<'_>,
    is_large: bool,
) -> IndexVec<FunctionId, Effort> {
    let runs = count_runs(graph);
    let mut efforts = IndexVec::new();
    for (id, function) in program.functions.iter_enumerated() {
        let is_seldom = runs[id] <= limits::FEW_RUNS && function.loops().next().is_none();
        let is_quick =
            function.is_rare || (is_large && is_seldom) || far_used(function, calls).is_some();
        efforts.push(if is_quick {
            Effort::Quick
        } else if function.size() > limits::HUGE_FUNCTION {
            Effort::Moderate
        } else {
            Effort::Thorough
        });
    }
    efforts
}

/// Those that lead only to an error, and those that call a last resort.
pub fn cold_blocks(program: &Program, function: &Function) -> IndexVec<BlockId, bool> {
    let mut is_cold = function.blocks_that_always_fail();
    for (id, block) in function.blocks.iter_enumerated() {
        let mut callees = block.statements.iter().filter_map(Statement::direct_callee);
        is_cold[id] |= callees.any(|callee| program.functions[callee].is_rare);
    }
    is_cold
}

/// The most times that each function can be called.
fn count_runs(graph: &CallGraph) -> IndexVec<FunctionId, usize> {
    let mut runs = index_vec![0_usize; graph.edges.len()];
    // How many calls of each are still to be counted. For one on a cycle, some always are.
    let mut uncounted = index_vec![0_usize; graph.edges.len()];
    for edge in graph.preorder.iter().flat_map(|&id| &graph.edges[id]) {
        let runs = &mut runs[edge.target];
        match edge.kind {
            EdgeKind::Call => uncounted[edge.target] += 1,
            EdgeKind::CallBeforeFailure => *runs = runs.saturating_add(1),
            EdgeKind::CallInLoop | EdgeKind::Address => *runs = UNBOUNDED,
        }
    }
    runs[Program::ENTRY] = 1;

    let mut ready = graph.preorder.clone();
    ready.retain(|&id| uncounted[id] == 0);
    let mut bounds = index_vec![UNBOUNDED; graph.edges.len()];
    while let Some(caller) = ready.pop() {
        bounds[caller] = runs[caller];
        for edge in &graph.edges[caller] {
            if edge.kind == EdgeKind::Call {
                runs[edge.target] = runs[edge.target].saturating_add(runs[caller]);
                uncounted[edge.target] -= 1;
                if uncounted[edge.target] == 0 {
                    ready.push(edge.target);
                }
            }
        }
    }
    bounds
}
