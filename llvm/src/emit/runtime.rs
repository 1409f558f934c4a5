//! Calls to the runtime. Each routine is declared when it is first called, as `wyec-abi` describes
//! it.

use inkwell::attributes::AttributeLoc;
use inkwell::module::Linkage;
use inkwell::types::{BasicMetadataTypeEnum, FunctionType};
use inkwell::values::{
    BasicMetadataValueEnum, BasicValueEnum, CallSiteValue, FunctionValue, PointerValue,
};
pub use wyec_abi::routines::*;
use wyec_abi::{HEAP_OFFSET, HeapHead, WORD_BYTES};
use wyec_low::Scalar;

use super::calls::PRESERVE_MOST;
use super::symbols::mark_as_linked_in;
use super::{Built, Part, Unit};
use crate::backtraces;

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
        let call = self.call_function(self.wrapper(routine)?, arguments)?;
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
        if self.program.debugging.is_some() && routine.parameters.contains(&Word::Site) {
            let may_fail = self
                .context
                .create_string_attribute(backtraces::MAY_FAIL, "");
            function.add_attribute(AttributeLoc::Function, may_fail);
            // Each call keeps its own line.
            self.add_attributes(function, &["nomerge"]);
        }
        function
    }

    fn call_function(
        &self,
        function: FunctionValue<'c>,
        arguments: &[BasicValueEnum<'c>],
    ) -> Built<CallSiteValue<'c>> {
        let mut words: Vec<BasicMetadataValueEnum<'c>> = Vec::new();
        for &argument in arguments {
            words.push(self.unpin_site(argument)?.into());
        }
        self.builder.build_call(function, &words, "")
    }

    /// Declares a function of the routine's type that all the program's code may call.
    pub(super) fn add_support_function(&self, name: &str, like: Routine) -> FunctionValue<'c> {
        let function = self
            .module
            .add_function(name, self.routine_type(like), None);
        if self.is_whole() {
            function.set_linkage(Linkage::Internal);
        } else {
            mark_as_linked_in(function.as_global_value());
        }
        function
    }

    /// A unit of code only declares it.
    pub(super) fn wrapper(&self, routine: Routine) -> Built<FunctionValue<'c>> {
        let name = format!("rarely.{}", routine.symbol.trim_start_matches("wyec_"));
        if let Some(wrapper) = self.module.get_function(&name) {
            return Ok(wrapper);
        }
        let wrapper = self.add_support_function(&name, routine);
        wrapper.set_call_conventions(PRESERVE_MOST);
        self.add_attributes(wrapper, &["noinline", "cold"]);
        self.add_attributes(wrapper, attributes(routine.conduct));
        // Each of those that are called so gives a cell, and never an immediate.
        if routine.results == [Word::Pointer] {
            wrapper.add_attribute(AttributeLoc::Return, self.attribute("nonnull"));
        }
        if let Part::Code(_) = self.part {
            self.needs.borrow_mut().wrappers.push(routine);
            return Ok(wrapper);
        }
        let caller = self.builder.get_insert_block();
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
