//! Code whose only purpose is to steer LLVM or the processor: choices with no branch, and early
//! loads.

use inkwell::IntPredicate;
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::types::FunctionType;
use inkwell::values::{BasicValue, BasicValueEnum, CallSiteValue, IntValue, PointerValue};
use wyec_low::ShapeId;

use super::Built;
use super::code::Code;

/// Values of the attribute `memory`. The second keeps code out of the way of all real memory.
const NO_MEMORY: u64 = 0;
const ONLY_HIDDEN_MEMORY: u64 = 0b11_00;

impl<'c> Code<'_, 'c> {
    /// The first value if the bool holds, and else the second. LLVM is told to make no branch of it.
    pub(super) fn select(
        &self,
        holds: IntValue<'c>,
        yes: BasicValueEnum<'c>,
        no: BasicValueEnum<'c>,
    ) -> Built<BasicValueEnum<'c>> {
        let builder = &self.unit.builder;
        let holds = builder.build_int_compare(IntPredicate::NE, holds, self.unit.int(0), "")?;
        let chosen = builder.build_select(holds, yes, no, "")?;
        if let Some(select) = chosen.as_instruction_value() {
            self.unit.annotate(
                select,
                "unpredictable",
                self.unit.context.metadata_node(&[]),
            );
        }
        Ok(chosen)
    }

    /// Passes a reference through empty assembly. LLVM would bring back the branch of a choice
    /// between one that it knows to be a cell and one that it does not.
    pub(super) fn disguise(&self, value: BasicValueEnum<'c>) -> Built<BasicValueEnum<'c>> {
        let BasicValueEnum::PointerValue(reference) = value else {
            return Ok(value);
        };
        let ty = self
            .unit
            .pointer
            .fn_type(&[self.unit.pointer.into()], false);
        let call = self.empty_assembly(ty, "=r,0", NO_MEMORY, reference)?;
        call.add_attribute(AttributeLoc::Function, self.unit.attribute("willreturn"));
        Ok(self.unit.unpack(call)?[0])
    }

    /// A cell may lie across two lines of the cache, so both its ends are asked for.
    pub(super) fn prefetch(&self, reference: PointerValue<'c>, like: ShapeId) -> Built {
        let flag = |number| self.unit.context.i32_type().const_int(number, false).into();
        let [to_read, into_nearest, as_data] = [0, 3, 1].map(flag);
        let last = self
            .unit
            .int(self.unit.program.shapes[like].fields.len() as u64);
        let builder = &self.unit.builder;
        // The reference may be an immediate, so the address is not said to be in bounds.
        // SAFETY: inkwell's condition is that the indices suit the type, and one index suits any
        // type.
        let end = unsafe { builder.build_gep(self.unit.word, reference, &[last], "") }?;
        for address in [reference, end] {
            self.intrinsic(
                "llvm.prefetch",
                &[address.into(), to_read, into_nearest, as_data],
            )?;
        }
        Ok(())
    }

    /// Empty assembly that needs the reference in a register. LLVM cannot move its load past that.
    pub(super) fn preload(&self, reference: PointerValue<'c>) -> Built {
        let ty = self
            .unit
            .context
            .void_type()
            .fn_type(&[self.unit.pointer.into()], false);
        self.empty_assembly(ty, "r", ONLY_HIDDEN_MEMORY, reference)
            .map(drop)
    }

    fn empty_assembly(
        &self,
        ty: FunctionType<'c>,
        constraints: &str,
        memory: u64,
        operand: PointerValue<'c>,
    ) -> Built<CallSiteValue<'c>> {
        let context = self.unit.context;
        let has_effects = memory != NO_MEMORY;
        let [aligns_stack, can_throw] = [false, false];
        let assembly = context.create_inline_asm(
            ty,
            String::new(),
            constraints.to_owned(),
            has_effects,
            aligns_stack,
            None,
            can_throw,
        );
        let builder = &self.unit.builder;
        let call = builder.build_indirect_call(ty, assembly, &[operand.into()], "")?;
        let memory =
            context.create_enum_attribute(Attribute::get_named_enum_kind_id("memory"), memory);
        for attribute in [memory, self.unit.attribute("nounwind")] {
            call.add_attribute(AttributeLoc::Function, attribute);
        }
        Ok(call)
    }
}
