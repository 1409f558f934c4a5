//! Where each reference is used for the last time.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};

use crate::*;

#[derive(Clone, Default)]
pub struct BlockLiveness {
    /// The references that are used in the block or after it, its own parameters included.
    pub at_start: BTreeSet<VarId>,
    /// For each statement, the operands and results that are not used after it.
    pub dying: Vec<Vec<VarId>>,
    /// The operands of the exit that are not used after it.
    pub dying_at_exit: Vec<VarId>,
}

pub fn liveness(function: &Function, calls: &Calls<'_>) -> IndexVec<BlockId, BlockLiveness> {
    let mut blocks = index_vec![BlockLiveness::default(); function.blocks.len()];
    for id in function.order().into_iter().rev() {
        let Block {
            statements, exit, ..
        } = &function.blocks[id];
        let mut live = Live {
            function,
            references: BTreeSet::new(),
        };
        for next in exit.successors() {
            live.references.extend(&blocks[next].at_start);
            for parameter in &function.blocks[next].parameters {
                live.references.remove(parameter);
            }
        }

        let dying_at_exit = live.read(function.exit_operands(exit, calls));
        let mut dying = vec![Vec::new(); statements.len()];
        for (index, statement) in statements.iter().enumerate().rev() {
            dying[index] = live.define(statement.results());
            dying[index].extend(live.read(statement.operands(calls)));
        }
        blocks[id] = BlockLiveness {
            at_start: live.references,
            dying,
            dying_at_exit,
        };
    }
    blocks
}

/// The references that are used after some point, which moves backwards through a block.
struct Live<'a> {
    function: &'a Function,
    references: BTreeSet<VarId>,
}

impl Live<'_> {
    /// Steps back over a definition. Gives the references that nothing uses.
    fn define(&mut self, results: &[VarId]) -> Vec<VarId> {
        let mut unused = Vec::new();
        for &result in results {
            if self.function.is_counted(Atom::Var(result)) && !self.references.remove(&result) {
                unused.push(result);
            }
        }
        unused
    }

    /// Steps back over a use. Gives the references whose last use it is.
    fn read(&mut self, operands: Vec<(Atom, Ownership)>) -> Vec<VarId> {
        let mut last = Vec::new();
        for var in operands.into_iter().filter_map(|(atom, _)| atom.var()) {
            if self.function.is_counted(Atom::Var(var)) && self.references.insert(var) {
                last.push(var);
            }
        }
        last
    }
}
