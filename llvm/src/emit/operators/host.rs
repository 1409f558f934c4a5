//! The operators of a library that take no call: those on the host's scalars, and the test of the
//! stack.

use std::mem::offset_of;

use inkwell::intrinsics::Intrinsic;
use inkwell::types::BasicType;
use inkwell::values::{BasicValue, BasicValueEnum, IntValue};
use inkwell::{AtomicOrdering, IntPredicate};
use wyec_abi::ThreadHead;

use super::Words;
use crate::emit::code::{Code, Odds};
use crate::emit::{Built, runtime};

impl<'c> Code<'_, 'c> {
    /// One of the arguments of the host's call.
    pub(super) fn host_word(
        &self,
        ty: impl BasicType<'c>,
        index: IntValue<'c>,
    ) -> Built<BasicValueEnum<'c>> {
        let unit = self.unit;
        let field = unit.thread_word(offset_of!(ThreadHead, host_words))?;
        let words = unit.builder.build_load(unit.pointer, field, "words")?;
        // SAFETY: inkwell's condition is that the indices suit the type, and one index suits any
        // type.
        let word = unsafe {
            unit.builder
                .build_gep(unit.word, words.into_pointer_value(), &[index], "")
        }?;
        unit.builder.build_load(ty, word, "")
    }

    pub(super) fn give(
        &self,
        address: IntValue<'c>,
        value: impl BasicValue<'c>,
    ) -> Built<Words<'c>> {
        let builder = &self.unit.builder;
        let destination = builder.build_int_to_ptr(address, self.unit.pointer, "")?;
        builder.build_store(destination, value)?;
        Ok(Vec::new())
    }

    pub(super) fn give_bool(&self, address: IntValue<'c>, value: IntValue<'c>) -> Built<Words<'c>> {
        let byte = self.unit.context.i8_type();
        self.give(
            address,
            self.unit.builder.build_int_truncate(value, byte, "")?,
        )
    }

    pub(super) fn check_stack(&self) -> Built<Words<'c>> {
        let unit = self.unit;
        let stack_pointer = Intrinsic::find("llvm.stacksave")
            .and_then(|intrinsic| intrinsic.get_declaration(&unit.module, &[unit.pointer.into()]))
            .expect("LLVM has this intrinsic");
        let here = unit.unpack(unit.builder.build_call(stack_pointer, &[], "")?)?[0];
        let here = unit
            .builder
            .build_ptr_to_int(here.into_pointer_value(), unit.word, "")?;
        let field = unit.thread_word(offset_of!(ThreadHead, stack_limit))?;
        let limit = unit
            .builder
            .build_load(unit.word, field, "limit")?
            .into_int_value();
        if unit.program.has_tasks {
            // Another thread raises the limit to cancel a task, so a loop must read it each time.
            let load = limit.as_instruction().expect("a load is never folded");
            load.set_atomic_ordering(AtomicOrdering::Monotonic)
                .expect("it is a load");
        }
        let is_over = unit
            .builder
            .build_int_compare(IntPredicate::ULT, here, limit, "")?;
        let fits = self.when(is_over, Odds::Rarely, ["failed", "fits"])?;
        self.fail(runtime::STACK_OVERFLOW, &[])?;
        self.enter(fits);
        Ok(Vec::new())
    }
}
