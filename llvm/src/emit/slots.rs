//! LLVM's time grows with a function's length times the number of its live values. Where that is
//! large, the variables that are used far from their definitions are kept in memory instead.

use inkwell::values::{BasicValueEnum, PointerValue};
use rustc_hash::FxHashMap;
use wyec_low::{Calls, Function, VarId};
use wyec_units::far_used;

use super::{Built, Unit};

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
