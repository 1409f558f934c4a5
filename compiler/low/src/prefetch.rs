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
use rustc_hash::FxHashMap;

use crate::*;

/// More would crowd out the fetch that is needed.
const MOST_CHILDREN: usize = 4;

pub fn prefetch_children(program: &mut Program) {
    for (id, function) in program.functions.iter_mut_enumerated() {
        if recurses_once(function, id) {
            let steps = steps(function, id);
            function
                .blocks
                .iter_mut()
                .for_each(|block| insert(block, &steps));
        }
    }
}

/// The arguments of each call that the block makes of its own function.
fn recursions(block: &Block, id: FunctionId) -> impl Iterator<Item = &[Atom]> {
    let calls = block
        .statements
        .iter()
        .filter_map(move |statement| match statement {
            Statement::Call {
                callee: Callee::Direct(callee),
                arguments,
                ..
            } if *callee == id => Some(&arguments[..]),
            _ => None,
        });
    calls.chain(if let Exit::Loop(round) = &block.exit {
        Some(&round.arguments[..])
    } else {
        None
    })
}

/// Whether some path recurses, and none does so twice.
fn recurses_once(function: &Function, id: FunctionId) -> bool {
    let mut most: IndexVec<BlockId, usize> = index_vec![0; function.blocks.len()];
    for block in function.order().into_iter().rev() {
        let later = function.blocks[block]
            .exit
            .successors()
            .into_iter()
            .map(|next| most[next])
            .max();
        most[block] = recursions(&function.blocks[block], id).count() + later.unwrap_or(0);
    }
    most[Function::ENTRY] == 1
}

/// Each value that a recursion is given, directly or through joins, with the parameter that it goes
/// to.
fn steps(function: &Function, id: FunctionId) -> FxHashMap<Atom, Atom> {
    let mut steps = FxHashMap::default();
    for block in function
        .order()
        .into_iter()
        .rev()
        .map(|block| &function.blocks[block])
    {
        for arguments in recursions(block, id) {
            steps.extend(
                arguments
                    .iter()
                    .copied()
                    .zip(function.parameters().iter().copied().map(Atom::Var)),
            );
        }
        if let Exit::Jump(target, arguments) = &block.exit {
            for (&joined, &argument) in function.blocks[*target].parameters.iter().zip(arguments) {
                steps.extend(
                    steps
                        .get(&Atom::Var(joined))
                        .map(|&parameter| (argument, parameter)),
                );
            }
        }
    }
    steps
}

fn insert(block: &mut Block, steps: &FxHashMap<Atom, Atom>) {
    let children =
        block
            .statements
            .iter()
            .enumerate()
            .filter_map(|(at, statement)| match *statement {
                Statement::Load {
                    result,
                    cell,
                    shape,
                    ..
                } if steps.get(&Atom::Var(result)) == Some(&cell) => Some((
                    cell,
                    at,
                    Statement::Prefetch {
                        reference: result,
                        like: shape,
                    },
                )),
                _ => None,
            });
    let children: Vec<_> = children.collect();
    if (2..=MOST_CHILDREN).contains(&children.len())
        && children.iter().all(|child| child.0 == children[0].0)
    {
        children
            .into_iter()
            .rev()
            .for_each(|(_, at, prefetch)| block.statements.insert(at + 1, prefetch));
    }
}
