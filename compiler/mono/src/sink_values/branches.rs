//! Finds the lowest blocks of a function in which a value can be made for all its uses, and still at
//! most once on any path.

use index_vec::{IndexVec, index_vec};

use crate::*;

pub struct Tree<'a> {
    function: &'a Function,
    positions: IndexVec<BlockId, Position>,
}

#[derive(Clone, Copy)]
struct Position {
    parent: BlockId,
    /// The numbers, in order, of the block and of the last one below it.
    first: usize,
    last: usize,
}

impl<'a> Tree<'a> {
    pub fn of(function: &'a Function) -> Tree<'a> {
        let root = Position {
            parent: Function::ENTRY,
            first: 0,
            last: 0,
        };
        let mut positions = index_vec![root; function.blocks.len()];
        let order = function.order();
        for (number, &id) in order.iter().enumerate() {
            positions[id].first = number;
            positions[id].last = number;
            for child in function.blocks[id].exit.children() {
                positions[child].parent = id;
            }
        }
        for &id in order.iter().rev() {
            let Position { parent, last, .. } = positions[id];
            positions[parent].last = positions[parent].last.max(last);
        }
        Tree {
            function,
            positions,
        }
    }

    /// Whether the second is the first, or is below it.
    fn holds(&self, upper: BlockId, lower: BlockId) -> bool {
        let Position { first, last, .. } = self.positions[upper];
        (first..=last).contains(&self.positions[lower].first)
    }

    /// The lowest block that holds both.
    fn meeting(&self, mut one: BlockId, mut other: BlockId) -> BlockId {
        loop {
            if self.holds(one, other) {
                return one;
            } else if self.holds(other, one) {
                return other;
            }
            one = self.positions[one].parent;
            other = self.positions[other].parent;
        }
    }

    /// Adds a use to some branches, of which no path takes two, and keeps them so.
    pub fn add_use(&self, branches: &mut Vec<BlockId>, mut new: BlockId) {
        let is_crowded = branches.len() >= limits::SUNK_COPIES;
        for branch in branches.iter().copied() {
            let meeting = self.meeting(new, branch);
            let are_apart = meeting != new
                && meeting != branch
                && matches!(self.function.blocks[meeting].exit, Exit::Switch { .. });
            if is_crowded || !are_apart {
                new = meeting;
            }
        }
        branches.retain(|&branch| !self.holds(new, branch));
        branches.push(new);
    }

    /// The lowest block that holds them all, if every path from there takes one. Copies would then
    /// gain nothing.
    pub fn unavoidable(&self, branches: &[BlockId]) -> Option<BlockId> {
        let all = branches.iter().copied();
        let top = all.reduce(|one, other| self.meeting(one, other))?;
        let mut pending = vec![top];
        while let Some(block) = pending.pop() {
            if branches.contains(&block) {
                continue;
            }
            let exit = &self.function.blocks[block].exit;
            let has_branch = |&child: &BlockId| branches.iter().any(|&own| self.holds(child, own));
            let mut children = exit.children();
            if let Exit::Join { .. } = exit {
                children.retain(has_branch);
            }
            if !children.iter().all(has_branch) {
                return None;
            }
            pending.extend(children);
        }
        Some(top)
    }
}
