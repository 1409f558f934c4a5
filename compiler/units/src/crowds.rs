//! Finds the functions in which very many values are live at once. LLVM's time grows with a
//! function's length times their number.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use wyec_low::{Atom, Calls, Function, Ownership, VarId, limits};

/// Numbers the variables that are used far from their definitions, if too many are live at once.
pub fn far_used(function: &Function, calls: &Calls<'_>) -> Option<FxHashMap<VarId, u64>> {
    if function.size() < limits::CROWDED_FUNCTION {
        return None;
    }
    let steps = mentions_by_step(function, calls);
    // The first and the last step that mention each variable.
    let mut lives: IndexVec<VarId, Option<(usize, usize)>> =
        index_vec![None; function.variables.len()];
    for (step, variables) in steps.iter().enumerate() {
        for &var in variables {
            let (_, last) = lives[var].get_or_insert((step, step));
            *last = step;
        }
    }

    let mut far = FxHashMap::default();
    let mut changes = vec![0_isize; steps.len()];
    for (var, &life) in lives.iter_enumerated() {
        if let Some((first, last)) = life
            && last - first > limits::FAR
        {
            far.insert(var, far.len() as u64);
            changes[first] += 1;
            changes[last] -= 1;
        }
    }
    let mut live = 0;
    for change in changes {
        live += change;
        if live > limits::CROWD as isize {
            return Some(far);
        }
    }
    None
}

/// The variables of each block's start, each statement and each exit, in the order of the blocks.
fn mentions_by_step(function: &Function, calls: &Calls<'_>) -> Vec<Vec<VarId>> {
    let variables = |operands: Vec<(Atom, Ownership)>| -> Vec<VarId> {
        operands
            .into_iter()
            .filter_map(|(atom, _)| atom.var())
            .collect()
    };
    let mut steps = Vec::new();
    for id in function.order() {
        let block = &function.blocks[id];
        steps.push(block.parameters.clone());
        for statement in block
            .statements
            .iter()
            .filter(|statement| !statement.is_note())
        {
            let mut mentioned = variables(statement.operands(calls));
            mentioned.extend(statement.results());
            steps.push(mentioned);
        }
        steps.push(variables(function.exit_operands(&block.exit, calls)));
    }
    steps
}
