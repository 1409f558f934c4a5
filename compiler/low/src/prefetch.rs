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
//! It assumes nothing, and runs last so that no other pass meets its statements.

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::*;

/// More would crowd out the fetch that is needed.
const MOST_CHILDREN: usize = 4;

/// Gives the number of children that are asked for.
pub fn prefetch_children(program: &mut Program) -> usize {
    let mut prefetched = 0;
    for (id, function) in program.functions.iter_mut_enumerated() {
        if recurses_once(function, id) {
            let steps = steps(function, id);
            for block in &mut function.blocks {
                prefetched += insert_prefetches(block, &steps);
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
fn insert_prefetches(block: &mut Block, steps: &FxHashMap<Atom, Atom>) -> usize {
    let mut parents = Vec::new();
    let mut prefetches = Vec::new();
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
            prefetches.push((
                index,
                Statement::Prefetch {
                    reference: result,
                    like: shape,
                },
            ));
        }
    }
    if !(2..=MOST_CHILDREN).contains(&parents.len()) || !parents.iter().all_equal() {
        return 0;
    }
    for (load, prefetch) in prefetches.into_iter().rev() {
        block.statements.insert(load + 1, prefetch);
    }
    parents.len()
}
