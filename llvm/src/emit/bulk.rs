//! Tells which functions would cost LLVM more time than they are worth. Code that is so long mostly
//! runs through once.

use inkwell::values::{BasicValueEnum, PointerValue};
use rustc_hash::FxHashMap;
use wyec_low::{Calls, Function, VarId};

use super::{Built, Unit};

/// The size below which nothing is too costly.
const HARMLESS: usize = 1000;
/// How many variables may wait for a far use at once, and how many statements away a use is far.
const CROWD: usize = 200;
const FAR: usize = 16;

/// Whether the function is very long and could not be cut into pieces.
pub fn is_huge(function: &Function) -> bool {
    function.size() > 10_000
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
        let count = self.positions.len() as u32;
        self.memory = (count > 0)
            .then(|| {
                unit.builder
                    .build_alloca(unit.word.array_type(count), "slots")
            })
            .transpose()?;
        Ok(())
    }

    pub fn store(&self, unit: &Unit<'_, 'c>, var: VarId, value: BasicValueEnum<'c>) -> Built {
        self.address(unit, var).map_or(Ok(()), |slot| {
            unit.builder.build_store(slot?, value).map(drop)
        })
    }

    /// Gives the value itself if the variable has no slot.
    pub fn reload(
        &self,
        unit: &Unit<'_, 'c>,
        var: VarId,
        value: BasicValueEnum<'c>,
    ) -> Built<BasicValueEnum<'c>> {
        self.address(unit, var).map_or(Ok(value), |slot| {
            unit.builder.build_load(value.get_type(), slot?, "")
        })
    }

    fn address(&self, unit: &Unit<'_, 'c>, var: VarId) -> Option<Built<PointerValue<'c>>> {
        let (memory, &position) = self.memory.zip(self.positions.get(&var))?;
        // SAFETY: the memory has a word for each position.
        Some(unsafe {
            unit.builder
                .build_in_bounds_gep(unit.word, memory, &[unit.int(position)], "")
        })
    }
}

/// Numbers them, if too many are live at once.
fn far_used(function: &Function, calls: &Calls<'_>) -> Option<FxHashMap<VarId, u64>> {
    if function.size() < HARMLESS {
        return None;
    }
    // The first and the last step, in the order of the blocks, that mention each variable.
    let (mut lives, mut steps) = (vec![None; function.variables.len()], 0);
    let mut step = |variables: &mut dyn Iterator<Item = VarId>| {
        variables.for_each(|var| lives[var.index()].get_or_insert((steps, steps)).1 = steps);
        steps += 1;
    };
    for block in function.order().into_iter().map(|id| &function.blocks[id]) {
        step(&mut block.parameters.iter().copied());
        for statement in block
            .statements
            .iter()
            .filter(|statement| !statement.is_note())
        {
            step(
                &mut statement
                    .operands(calls)
                    .iter()
                    .filter_map(|operand| operand.0.var())
                    .chain(statement.results().iter().copied()),
            );
        }
        step(
            &mut function
                .exit_operands(&block.exit, calls)
                .iter()
                .filter_map(|operand| operand.0.var()),
        );
    }
    let (mut far, mut changes) = (FxHashMap::default(), vec![0; steps]);
    for (var, life) in function.variables.indices().zip(lives) {
        if let Some((first, last)) = life.filter(|(first, last)| last - first > FAR) {
            far.insert(var, far.len() as u64);
            changes[first] += 1;
            changes[last] -= 1;
        }
    }
    let mut live = 0isize;
    changes
        .into_iter()
        .any(|change| {
            live += change;
            live > CROWD as isize
        })
        .then_some(far)
}
