//! The functions of the runtime crate, as compiled code sees them. Each is declared when it is first called.

use inkwell::GlobalVisibility;
use inkwell::attributes::AttributeLoc;
use inkwell::module::Linkage;
use inkwell::types::BasicMetadataTypeEnum;
use inkwell::values::{BasicMetadataValueEnum, BasicValueEnum, FunctionValue, GlobalValue};
use wyec_low::Scalar::{self, Address, Int, Reference};

use super::{Built, Unit};

/// Its parameters have the types of the arguments that it is given.
#[derive(Clone, Copy)]
pub struct Routine {
    name: &'static str,
    results: &'static [Scalar],
    attributes: &'static [&'static str],
}

const fn routine(name: &'static str, results: &'static [Scalar]) -> Routine {
    Routine { name, results, attributes: &["nounwind"] }
}

const fn failure(name: &'static str) -> Routine {
    Routine { name, results: &[], attributes: &["nounwind", "noreturn", "cold"] }
}

pub const ALLOCATE: Routine = routine("wyec_allocate", &[Address]);
pub const FREE: Routine = routine("wyec_free", &[]);
pub const DUP: Routine = routine("wyec_dup", &[]);
pub const DROP: Routine = routine("wyec_drop", &[]);
pub const DESTROY: Routine = routine("wyec_destroy", &[]);
pub const CHECK_LIVE: Routine = routine("wyec_check_live", &[]);
const REFILL: Routine = routine("wyec_refill", &[Address]);

pub const FAIL: Routine = failure("wyec_fail");
pub const INTEGER_OVERFLOW: Routine = failure("wyec_integer_overflow");
pub const DIVISION_BY_ZERO: Routine = failure("wyec_division_by_zero");
pub const NOT_A_NUMBER: Routine = failure("wyec_not_a_number");

pub const ADD: Routine = routine("wyec_add", &[Int]);
pub const SUBTRACT: Routine = routine("wyec_subtract", &[Int]);
pub const MULTIPLY: Routine = routine("wyec_multiply", &[Int]);

pub const STRING_EQUAL: Routine = routine("wyec_string_equal", &[Int]);
pub const STRING_COMPARE: Routine = routine("wyec_string_compare", &[Int]);
pub const STRING_APPEND: Routine = routine("wyec_string_append", &[Reference]);
pub const APPEND_INT: Routine = routine("wyec_append_int", &[Reference]);
pub const APPEND_FLOAT: Routine = routine("wyec_append_float", &[Reference]);
pub const APPEND_QUOTED: Routine = routine("wyec_append_quoted", &[Reference]);
pub const PARSE_INT: Routine = routine("wyec_parse_int", &[Int, Int]);
pub const PRINT_LINE: Routine = routine("wyec_print_line", &[]);
pub const ARGUMENT_COUNT: Routine = routine("wyec_argument_count", &[Int]);
pub const ARGUMENT: Routine = routine("wyec_argument", &[Reference]);

/// LLVM's number for `preserve_mostcc`, under which the callee saves nearly every register.
const PRESERVE_MOST: u32 = 14;

/// Tells LLVM that the symbol is in the same executable, and needs no table to reach.
pub fn mark_as_linked_in(symbol: GlobalValue<'_>) {
    symbol.set_visibility(GlobalVisibility::Hidden);
}

impl<'c> Unit<'_, 'c> {
    pub(super) fn call_runtime(
        &self,
        routine: Routine,
        arguments: &[BasicValueEnum<'c>],
    ) -> Built<Vec<BasicValueEnum<'c>>> {
        let function = self.module.get_function(routine.name).unwrap_or_else(|| {
            let parameters: Vec<BasicMetadataTypeEnum<'c>> =
                arguments.iter().map(|argument| argument.get_type().into()).collect();
            let function =
                self.module.add_function(routine.name, self.function_type(&parameters, routine.results), None);
            self.add_attributes(function, routine.attributes);
            mark_as_linked_in(function.as_global_value());
            function
        });
        let arguments: Vec<BasicMetadataValueEnum<'c>> = arguments.iter().map(|&argument| argument.into()).collect();
        self.unpack(self.builder.build_call(function, &arguments, "")?)
    }

    /// Calls `wyec_refill` through a wrapper that saves the registers, so that an allocation's rare slow path does not
    /// make its function spill on the fast one.
    pub(super) fn refill(&self, words: u32) -> Built<BasicValueEnum<'c>> {
        let wrapper = self.module.get_function("refill").map_or_else(|| self.define_refill(), Ok)?;
        let call = self.builder.build_call(wrapper, &[self.int(words.into()).into()], "")?;
        call.set_call_convention(PRESERVE_MOST);
        Ok(self.unpack(call)?[0])
    }

    fn define_refill(&self) -> Built<FunctionValue<'c>> {
        let caller = self.builder.get_insert_block();
        let wrapper = self.module.add_function(
            "refill",
            self.pointer.fn_type(&[self.word.into()], false),
            Some(Linkage::Internal),
        );
        wrapper.set_call_conventions(PRESERVE_MOST);
        self.add_attributes(wrapper, &["nounwind", "noinline", "cold"]);
        wrapper.add_attribute(AttributeLoc::Return, self.attribute("nonnull"));
        self.builder.position_at_end(self.context.append_basic_block(wrapper, "start"));
        self.builder.build_return(Some(&self.call_runtime(REFILL, &wrapper.get_params())?[0]))?;
        caller.into_iter().for_each(|block| self.builder.position_at_end(block));
        Ok(wrapper)
    }
}
