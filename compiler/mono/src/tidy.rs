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
/// How many blocks jump to each.
type Jumps = IndexVec<BlockId, u32>;

pub fn tidy(program: &mut Program) {
    for function in &mut program.functions {
        tidy_function(Rc::make_mut(function), &program.variables);
    }
}

pub(crate) fn tidy_function(function: &mut Function, variables: &Variables) {
    let (order, jumps) = reachable_blocks(function);
    remove_unused(&mut function.blocks, &order, &jumps, variables);
    function.blocks = merge(&mut function.blocks, &jumps);
}

/// The blocks that can run, in order, and their jumps.
fn reachable_blocks(function: &Function) -> (Vec<BlockId>, Jumps) {
    let mut order = Vec::new();
    let mut jumps = index_vec![0; function.blocks.len()];
    let mut is_reached = index_vec![false; function.blocks.len()];
    is_reached[Function::ENTRY] = true;
    for block in function.order() {
        if !is_reached[block] {
            continue;
        }
        order.push(block);
        let exit = &function.blocks[block].exit;
        for next in exit.successors() {
            is_reached[next] = true;
        }
        if let Exit::Jump(target, _) = exit {
            jumps[*target] += 1;
        }
    }
    (order, jumps)
}

/// Goes backwards, so that it meets every use before the definition, and a join before its jumps.
fn remove_unused(blocks: &mut Blocks, order: &[BlockId], jumps: &Jumps, variables: &Variables) {
    let mut used: FxHashSet<VarId> = FxHashSet::default();
    let mut kept_positions: IndexVec<BlockId, Vec<usize>> = index_vec![Vec::new(); blocks.len()];
    for &id in order.iter().rev() {
        let Block {
            parameters,
            lets,
            exit,
        } = &mut blocks[id];
        if let Exit::Jump(target, arguments) = exit {
            *arguments = kept_positions[*target]
                .iter()
                .map(|&at| arguments[at])
                .collect();
        }
        used.extend(exit.operands().iter().filter_map(|atom| atom.var()));

        for (var, value) in std::mem::take(lets).into_iter().rev() {
            if used.contains(&var) || !value.is_pure() || variables[var].is_marker {
                used.extend(value.operands().filter_map(Atom::var));
                lets.push((var, value));
            }
        }
        lets.reverse();

        if jumps[id] > 0 {
            kept_positions[id] = (0..parameters.len())
                .filter(|&at| used.contains(&parameters[at]))
                .collect();
            parameters.retain(|parameter| used.contains(parameter));
        }
    }
}

/// Moves the blocks to a new tree, putting the body of each join with one jump in the place of that
/// jump.
fn merge(old: &mut Blocks, jumps: &Jumps) -> Blocks {
    let mut new: Blocks = index_vec![Block::default()];
    let mut moved_to = index_vec![Function::ENTRY; old.len()];
    let mut pending = vec![Function::ENTRY];
    while let Some(id) = pending.pop() {
        let mut block = take_straight_run(old, id, jumps);
        for child in block.exit.children() {
            moved_to[child] = new.push(Block::default());
            pending.push(child);
        }
        for named in block.exit.blocks_mut() {
            *named = moved_to[*named];
        }
        new[moved_to[id]] = block;
    }
    new
}

/// One block made of this one and those that follow it with no choice and no meeting of paths.
fn take_straight_run(blocks: &mut Blocks, first: BlockId, jumps: &Jumps) -> Block {
    let mut run = std::mem::take(&mut blocks[first]);
    loop {
        let next = match run.exit {
            Exit::Join { scope, body } if jumps[body] <= 1 => scope,
            Exit::Jump(target, _) if jumps[target] == 1 => target,
            _ => return run,
        };
        let next = std::mem::take(&mut blocks[next]);
        for (parameter, &argument) in next.parameters.into_iter().zip(run.exit.operands()) {
            run.lets.push((parameter, Value::Atom(argument)));
        }
        run.lets.extend(next.lets);
        run.exit = next.exit;
    }
}
