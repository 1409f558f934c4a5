//! Calls to the runtime. Each routine is declared when it is first called, as `wyec-abi` describes
//! it.

use inkwell::GlobalVisibility;
use inkwell::attributes::AttributeLoc;
use inkwell::module::Linkage;
use inkwell::types::{BasicMetadataTypeEnum, FunctionType};
use inkwell::values::{
    BasicMetadataValueEnum, BasicValueEnum, CallSiteValue, FunctionValue, GlobalValue, PointerValue,
};
pub use wyec_abi::routines::*;
use wyec_abi::{HEAP_OFFSET, HeapHead, WORD_BYTES};
use wyec_low::Scalar;

use super::calls::PRESERVE_MOST;
use super::{Built, Unit};

/// Tells LLVM that the symbol is in the same executable, and needs no table to reach.
fn mark_as_linked_in(symbol: GlobalValue<'_>) {
    symbol.set_visibility(GlobalVisibility::Hidden);
}

fn attributes(conduct: Conduct) -> &'static [&'static str] {
    match conduct {
        Conduct::Any => &["nounwind"],
        Conduct::OnlyReads => &["nounwind", "willreturn", "memory"],
        Conduct::NeverReturns => &["nounwind", "noreturn", "cold"],
    }
}

impl<'c> Unit<'_, 'c> {
    /// The address of the allocator's [`HeapHead`].
    pub(super) fn heap(&self) -> Built<PointerValue<'c>> {
        const NAME: &str = "wyec_heap";
        if self.is_threaded() {
            return self.thread_word(HEAP_OFFSET);
        }
        let heap = self.module.get_global(NAME).unwrap_or_else(|| {
            let words = size_of::<HeapHead>() / WORD_BYTES;
            let heap = self
                .module
                .add_global(self.word.array_type(words as u32), None, NAME);
            mark_as_linked_in(heap);
            heap
        });
        Ok(heap.as_pointer_value())
    }

    pub(super) fn call_runtime(
        &self,
        routine: Routine,
        arguments: &[BasicValueEnum<'c>],
    ) -> Built<Vec<BasicValueEnum<'c>>> {
        self.unpack(self.call_function(self.declare_routine(routine), arguments)?)
    }

    /// Calls a routine through a wrapper that saves the registers, so that a rare slow path does
    /// not make its function spill on the fast one.
    pub(super) fn call_rarely(
        &self,
        routine: Routine,
        arguments: &[BasicValueEnum<'c>],
    ) -> Built<Vec<BasicValueEnum<'c>>> {
        // With its dot, it cannot be the name of a C function.
        let name = &routine.symbol.replace("wyec_", "rarely.");
        let wrapper = match self.module.get_function(name) {
            Some(wrapper) => wrapper,
            None => self.define_wrapper(name, routine)?,
        };
        let call = self.call_function(wrapper, arguments)?;
        call.set_call_convention(PRESERVE_MOST);
        self.unpack(call)
    }

    pub(super) fn routine_type(&self, routine: Routine) -> FunctionType<'c> {
        let parameters: Vec<BasicMetadataTypeEnum<'c>> = routine
            .parameters
            .iter()
            .map(|&word| self.scalar_type(word.into()).into())
            .collect();
        let results: Vec<Scalar> = routine.results.iter().map(|&word| word.into()).collect();
        self.function_type(&parameters, &results)
    }

    fn declare_routine(&self, routine: Routine) -> FunctionValue<'c> {
        if let Some(function) = self.module.get_function(routine.symbol) {
            return function;
        }
        let ty = self.routine_type(routine);
        let function = self.module.add_function(routine.symbol, ty, None);
        self.add_attributes(function, attributes(routine.conduct));
        mark_as_linked_in(function.as_global_value());
        function
    }

    fn call_function(
        &self,
        function: FunctionValue<'c>,
        arguments: &[BasicValueEnum<'c>],
    ) -> Built<CallSiteValue<'c>> {
        let arguments: Vec<BasicMetadataValueEnum<'c>> =
            arguments.iter().map(|&argument| argument.into()).collect();
        self.builder.build_call(function, &arguments, "")
    }

    fn define_wrapper(&self, name: &str, routine: Routine) -> Built<FunctionValue<'c>> {
        let caller = self.builder.get_insert_block();
        let ty = self.routine_type(routine);
        let wrapper = self.module.add_function(name, ty, Some(Linkage::Internal));
        wrapper.set_call_conventions(PRESERVE_MOST);
        self.add_attributes(wrapper, &["nounwind", "noinline", "cold"]);
        // Each of those that are called so gives a cell, and never an immediate.
        if routine.results == [Word::Pointer] {
            wrapper.add_attribute(AttributeLoc::Return, self.attribute("nonnull"));
        }
        let start = self.context.append_basic_block(wrapper, "start");
        self.builder.position_at_end(start);
        let call = self.call_function(self.declare_routine(routine), &wrapper.get_params())?;
        match call.try_as_basic_value().basic() {
            Some(result) => self.builder.build_return(Some(&result))?,
            None => self.builder.build_return(None)?,
        };
        if let Some(caller) = caller {
            self.builder.position_at_end(caller);
        }
        Ok(wrapper)
    }
}
