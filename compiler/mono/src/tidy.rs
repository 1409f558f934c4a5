//! Removes what a function does not need: unused pure `let`s, unused parameters of joins, and joins
//! that are jumped to once or never. It runs at every level, and guarantees that the blocks are
//! those of the tree and no others.
//!
//! ```text
//! join j(a, b) { return a }
//! c = (x, x); jump j(x, c)        ==>        a = x; return a
//! ```

use std::rc::Rc;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use crate::*;

type Blocks = IndexVec<BlockId, Block>;
type Variables = IndexVec<VarId, Variable>;

pub fn tidy(program: &mut Program) {
    program
        .functions
        .iter_mut()
        .for_each(|function| tidy_function(Rc::make_mut(function), &program.variables));
}

pub(crate) fn tidy_function(function: &mut Function, variables: &Variables) {
    let (order, jumps) = reachable_blocks(function);
    remove_unused(&mut function.blocks, &order, &jumps, variables);
    function.blocks = merge(&mut function.blocks, &jumps);
}

/// The blocks that can run, in order, and how many of them jump to each.
fn reachable_blocks(function: &Function) -> (Vec<BlockId>, IndexVec<BlockId, u32>) {
    let mut jumps = index_vec![0; function.blocks.len()];
    let mut is_reached = index_vec![false; function.blocks.len()];
    is_reached[Function::ENTRY] = true;
    let mut order = function.order();
    order.retain(|&block| {
        match &function.blocks[block].exit {
            _ if !is_reached[block] => {}
            Exit::Join { scope, .. } => is_reached[*scope] = true,
            Exit::Jump(target, _) => {
                is_reached[*target] = true;
                jumps[*target] += 1;
            }
            exit => exit
                .children()
                .into_iter()
                .for_each(|child| is_reached[child] = true),
        }
        is_reached[block]
    });
    (order, jumps)
}

fn remove_unused(
    blocks: &mut Blocks,
    order: &[BlockId],
    jumps: &IndexVec<BlockId, u32>,
    variables: &Variables,
) {
    let mut used: FxHashSet<VarId> = FxHashSet::default();
    let mut kept: IndexVec<BlockId, Vec<bool>> = index_vec![Vec::new(); blocks.len()];
    for &id in order.iter().rev() {
        let Block {
            parameters,
            lets,
            exit,
        } = &mut blocks[id];
        if let Exit::Jump(target, arguments) = exit {
            let mut is_kept = kept[*target].iter();
            arguments.retain(|_| is_kept.next() == Some(&true));
        }
        used.extend(exit.operands().iter().filter_map(|atom| atom.var()));
        lets.reverse();
        lets.retain(|(var, value)| {
            let is_needed = used.contains(var) || !value.is_pure() || variables[*var].is_marker;
            used.extend(value.operands().filter_map(Atom::var).filter(|_| is_needed));
            is_needed
        });
        lets.reverse();
        if jumps[id] > 0 {
            kept[id] = parameters
                .iter()
                .map(|parameter| used.contains(parameter))
                .collect();
            parameters.retain(|parameter| used.contains(parameter));
        }
    }
}

/// Moves the blocks to a new tree, putting the body of each join with one jump in the place of that
/// jump.
fn merge(old: &mut Blocks, jumps: &IndexVec<BlockId, u32>) -> Blocks {
    let mut new: Blocks = index_vec![Block::default()];
    let mut moved_to = index_vec![Function::ENTRY; old.len()];
    let mut pending = vec![Function::ENTRY];
    while let Some(id) = pending.pop() {
        let mut block = std::mem::take(&mut old[id]);
        loop {
            let (next, arguments) = match &block.exit {
                Exit::Join { scope, body } if jumps[*body] <= 1 => (*scope, &[][..]),
                Exit::Jump(target, arguments) if jumps[*target] == 1 => (*target, &arguments[..]),
                _ => break,
            };
            let Block {
                parameters,
                lets,
                exit,
            } = std::mem::take(&mut old[next]);
            block.lets.extend(
                parameters
                    .into_iter()
                    .zip(arguments.iter().copied().map(Value::Atom))
                    .chain(lets),
            );
            block.exit = exit;
        }
        for child in block.exit.children() {
            moved_to[child] = new.push(Block::default());
            pending.push(child);
        }
        let rename = |block: &mut BlockId| *block = moved_to[*block];
        match &mut block.exit {
            Exit::Join { scope, body } => [scope, body].into_iter().for_each(rename),
            Exit::Jump(target, _) => rename(target),
            Exit::Switch { cases, default, .. } => cases
                .iter_mut()
                .map(|(_, block)| block)
                .chain(default)
                .for_each(rename),
            Exit::Return(_) | Exit::Fail(_) | Exit::Unreachable => {}
        }
        new[moved_to[id]] = block;
    }
    new
}
