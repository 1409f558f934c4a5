//! Tells which functions would cost LLVM more time than they are worth. Code that is so long mostly
//! runs through once.

use index_vec::{IndexVec, index_vec};
use inkwell::values::{BasicValueEnum, PointerValue};
use rustc_hash::FxHashMap;
use wyec_low::{Atom, Calls, Function, Ownership, VarId, limits};

use super::{Built, Unit};

/// Whether the function is very long and could not be cut into pieces.
pub fn is_huge(function: &Function) -> bool {
    function.size() > limits::HUGE_FUNCTION
}

/// LLVM's time grows with a function's length times the number of its live values. Where that is
/// large, the variables that are used far from their definitions are kept in memory instead.
#[derive(Default)]
pub struct Slots<'c> {
    positions: FxHashMap<VarId, u64>,
    memory: Option<PointerValue<'c>>,
}

impl<'c> Slots<'c> {
    pub fn if_crowded(function: &Function, calls: &Calls<'_>) -> Option<Slots<'c>> {
        far_used(function, calls).map(|positions| Slots {
            positions,
            memory: None,
        })
    }

    pub fn allocate(&mut self, unit: &Unit<'_, 'c>) -> Built {
        if !self.positions.is_empty() {
            let ty = unit.word.array_type(self.positions.len() as u32);
            self.memory = Some(unit.builder.build_alloca(ty, "slots")?);
        }
        Ok(())
    }

    pub fn store(&self, unit: &Unit<'_, 'c>, var: VarId, value: BasicValueEnum<'c>) -> Built {
        if let Some(slot) = self.address(unit, var)? {
            unit.builder.build_store(slot, value)?;
        }
        Ok(())
    }

    /// Gives the value itself if the variable has no slot.
    pub fn reload(
        &self,
        unit: &Unit<'_, 'c>,
        var: VarId,
        value: BasicValueEnum<'c>,
    ) -> Built<BasicValueEnum<'c>> {
        match self.address(unit, var)? {
            Some(slot) => unit.builder.build_load(value.get_type(), slot, ""),
            None => Ok(value),
        }
    }

    fn address(&self, unit: &Unit<'_, 'c>, var: VarId) -> Built<Option<PointerValue<'c>>> {
        let (Some(memory), Some(&position)) = (self.memory, self.positions.get(&var)) else {
            return Ok(None);
        };
        let position = unit.int(position);
        // SAFETY: the memory has a word for each position.
        unsafe {
            unit.builder
                .build_in_bounds_gep(unit.word, memory, &[position], "")
        }
        .map(Some)
    }
}

/// Numbers them, if too many are live at once.
fn far_used(function: &Function, calls: &Calls<'_>) -> Option<FxHashMap<VarId, u64>> {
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
