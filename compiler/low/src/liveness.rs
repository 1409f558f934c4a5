//! Where each reference is used for the last time.

use std::collections::BTreeSet;

use index_vec::IndexVec;

use crate::*;

#[derive(Default)]
pub struct BlockLiveness {
    /// The references that are used in the block or after it, its own parameters included.
    pub at_start: BTreeSet<VarId>,
    /// For each statement, the operands and results that are not used after it.
    pub dying: Vec<Vec<VarId>>,
    /// The operands of the exit that are not used after it.
    pub dying_at_exit: Vec<VarId>,
}

pub fn liveness(function: &Function, calls: &Calls<'_>) -> IndexVec<BlockId, BlockLiveness> {
    let mut blocks: IndexVec<BlockId, BlockLiveness> = function
        .blocks
        .iter()
        .map(|_| BlockLiveness::default())
        .collect();
    let is_reference = |var: &VarId| function.variables[*var].scalar == Scalar::Reference;
    let references = |operands: Vec<(Atom, Ownership)>| {
        operands
            .into_iter()
            .filter_map(|operand| operand.0.var())
            .filter(is_reference)
    };
    for id in function.order().into_iter().rev() {
        let Block {
            statements, exit, ..
        } = &function.blocks[id];
        let successors = exit.successors();
        let mut live: BTreeSet<VarId> = successors
            .iter()
            .flat_map(|&next| &blocks[next].at_start)
            .copied()
            .collect();
        successors
            .iter()
            .flat_map(|&next| &function.blocks[next].parameters)
            .for_each(|parameter| _ = live.remove(parameter));

        let dying_at_exit = references(function.exit_operands(exit, calls))
            .filter(|&var| live.insert(var))
            .collect();
        let mut dying = vec![Vec::new(); statements.len()];
        for (statement, dying) in statements.iter().zip(&mut dying).rev() {
            dying.extend(
                statement
                    .results()
                    .iter()
                    .copied()
                    .filter(|result| is_reference(result) && !live.remove(result)),
            );
            dying.extend(references(statement.operands(calls)).filter(|&var| live.insert(var)));
        }
        blocks[id] = BlockLiveness {
            at_start: live,
            dying,
            dying_at_exit,
        };
    }
    blocks
}
