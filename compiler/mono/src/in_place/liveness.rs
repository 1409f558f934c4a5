//! Which variables are yet to be used at the start of each block.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use crate::*;

/// A block's own parameters are not in its set.
pub type Liveness = IndexVec<BlockId, FxHashSet<VarId>>;

pub fn liveness(function: &Function) -> Liveness {
    liveness_by(function, |_| true)
}

/// Of the `let`s, only those with such a value count as uses.
pub fn liveness_by(function: &Function, counts: impl Fn(&Value) -> bool) -> Liveness {
    let mut liveness = index_vec![FxHashSet::default(); function.blocks.len()];
    for id in function.order().into_iter().rev() {
        let block = &function.blocks[id];
        let mut live = live_at_exit(&liveness, &block.exit);
        for (var, value) in block.lets.iter().rev() {
            live.remove(var);
            if counts(value) {
                live.extend(value.operands().filter_map(Atom::var));
            }
        }
        for parameter in &block.parameters {
            live.remove(parameter);
        }
        liveness[id] = live;
    }
    liveness
}

pub fn live_at_exit(liveness: &Liveness, exit: &Exit) -> FxHashSet<VarId> {
    let mut live: FxHashSet<VarId> = exit
        .operands()
        .iter()
        .filter_map(|atom| atom.var())
        .collect();
    for next in exit.successors() {
        live.extend(&liveness[next]);
    }
    live
}
