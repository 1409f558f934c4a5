//! Asks early for both children of a node that a search is about to choose between.
//!
//! The processor guesses the branch, and fetches only the child that it has guessed. In a search it
//! is wrong half the time, and the other child's cache miss then starts late. A walk that visits
//! both children gains nothing, and is left alone.
//!
//! ```text
//! l = tree.0; r = tree.2                     l = tree.0; prefetch l; r = tree.2; prefetch r
//! if key < k then loop(l) else loop(r)  ==>  if key < k then loop(l) else loop(r)
//! ```
//!
//! A *quick* search only compares words of the node, and loops on one child or the other. LLVM
//! then chooses without a branch, so the right child is fetched at once, and a prefetch would only
//! take time. There the children are *preloaded* instead. Otherwise LLVM chooses between their
//! addresses, and loads the child only after the comparison.
//!
//! It assumes nothing.

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use wyec_abi::Family;

use crate::*;

/// More would crowd out the fetch that is needed.
/// Neither 2 nor 8 changes any workload of the benchmark.
const MOST_CHILDREN: usize = 4;

#[derive(Clone, Copy)]
enum Hint {
    Prefetch,
    Preload,
}

/// Gives the number of children that are asked for.
pub fn prefetch_children(program: &mut Program) -> usize {
    let mut prefetched = 0;
    for (id, function) in program.functions.iter_mut_enumerated() {
        if recurses_once(function, id) {
            let steps = steps(function, id);
            let hint = if is_quick(function) {
                Hint::Preload
            } else {
                Hint::Prefetch
            };
            for block in &mut function.blocks {
                prefetched += insert_hints(block, &steps, hint);
            }
        }
    }
    prefetched
}

/// Whether some path recurses, and none does so twice.
fn recurses_once(function: &Function, id: FunctionId) -> bool {
    let mut most: IndexVec<BlockId, usize> = index_vec![0; function.blocks.len()];
    for block_id in function.order().into_iter().rev() {
        let block = &function.blocks[block_id];
        let later = block
            .exit
            .successors()
            .into_iter()
            .map(|next| most[next])
            .max();
        most[block_id] = block.recursions(id).len() + later.unwrap_or(0);
    }
    most[Function::ENTRY] == 1
}

/// Whether it reads only its own node, and a last test goes straight to one of two loops.
fn is_quick(function: &Function) -> bool {
    let is_plain = |statement: &Statement| match statement {
        Statement::Load { cell, .. } => atoms(function.parameters()).contains(cell),
        Statement::Operate { operator, .. } => {
            matches!(operator.family(), Family::Int(_) | Family::Float(_))
        }
        Statement::AssumeImmediate(_) | Statement::Dup(_) | Statement::Note(_) => true,
        _ => false,
    };
    let only_loops = |&id: &BlockId| {
        let Block {
            statements, exit, ..
        } = &function.blocks[id];
        let is_note = |statement: &Statement| matches!(statement, Statement::Note(_));
        matches!(exit, Exit::Loop(_)) && statements.iter().all(is_note)
    };
    let chooses_a_loop = |block: &Block| {
        let arms = block.exit.successors();
        arms.len() == 2 && arms.iter().all(only_loops)
    };
    let mut statements = function.blocks.iter().flat_map(|block| &block.statements);
    statements.all(is_plain) && function.blocks.iter().any(chooses_a_loop)
}

/// Each value that a recursion is given, directly or through joins, with the parameter that it goes
/// to.
fn steps(function: &Function, id: FunctionId) -> FxHashMap<Atom, Atom> {
    let mut steps = FxHashMap::default();
    for block_id in function.order().into_iter().rev() {
        let block = &function.blocks[block_id];
        for arguments in block.recursions(id) {
            steps.extend(arguments.iter().copied().zip(atoms(function.parameters())));
        }
        if let Exit::Jump(target, arguments) = &block.exit {
            for (&joined, &argument) in function.blocks[*target].parameters.iter().zip(arguments) {
                if let Some(&parameter) = steps.get(&Atom::Var(joined)) {
                    steps.insert(argument, parameter);
                }
            }
        }
    }
    steps
}

/// Asks for the children that the block loads, if they are a few of one node. Gives their number.
fn insert_hints(block: &mut Block, steps: &FxHashMap<Atom, Atom>, hint: Hint) -> usize {
    let mut parents = Vec::new();
    let mut hints = Vec::new();
    for (index, statement) in block.statements.iter().enumerate() {
        if let Statement::Load {
            result,
            cell,
            shape,
            ..
        } = *statement
            && steps.get(&Atom::Var(result)) == Some(&cell)
        {
            parents.push(cell);
            let statement = match hint {
                Hint::Prefetch => Statement::Prefetch {
                    reference: result,
                    like: shape,
                },
                Hint::Preload => Statement::Preload(result),
            };
            hints.push((index, statement));
        }
    }
    if !(2..=MOST_CHILDREN).contains(&parents.len()) || !parents.iter().all_equal() {
        return 0;
    }
    for (load, statement) in hints.into_iter().rev() {
        block.statements.insert(load + 1, statement);
    }
    parents.len()
}
