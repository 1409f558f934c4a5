//! The functions of the runtime crate, as compiled code sees them. Each is declared when it is
//! first called.

use inkwell::GlobalVisibility;
use inkwell::attributes::AttributeLoc;
use inkwell::module::Linkage;
use inkwell::types::BasicMetadataTypeEnum;
use inkwell::values::{BasicMetadataValueEnum, BasicValueEnum, FunctionValue, GlobalValue};
use wyec_low::Operator;
use wyec_low::Scalar::{self, Address};

use super::calls::PRESERVE_MOST;
use super::{Built, Unit};

/// Its parameters have the types of the arguments that it is given.
#[derive(Clone, Copy)]
pub struct Routine {
    /// What follows `wyec_` in its symbol.
    name: &'static str,
    results: &'static [Scalar],
    /// `memory` means that it only reads, and only through its arguments.
    attributes: &'static [&'static str],
}

const fn routine(name: &'static str, results: &'static [Scalar]) -> Routine {
    Routine {
        name,
        results,
        attributes: &["nounwind"],
    }
}

pub fn of_operator(operator: Operator) -> Routine {
    use Operator::*;
    let plain = routine(operator.name(), Scalar::of(operator.result()));
    match operator {
        StringEqual | StringCompare | StringCode | StringOffset | StringFind => Routine {
            attributes: &["nounwind", "willreturn", "memory"],
            ..plain
        },
        _ => plain,
    }
}

const fn failure(name: &'static str) -> Routine {
    Routine {
        name,
        results: &[],
        attributes: &["nounwind", "noreturn", "cold"],
    }
}

pub const ALLOCATE: Routine = routine("allocate", &[Address]);
pub const FREE: Routine = routine("free", &[]);
pub const DUP: Routine = routine("dup", &[]);
pub const DROP: Routine = routine("drop", &[]);
pub const PARK: Routine = routine("park", &[]);
pub const DESTROY_ANY: Routine = routine("destroy_any", &[]);
pub const CHECK_LIVE: Routine = routine("check_live", &[]);
pub const COUNT_HEAP: Routine = routine("count_heap", &[]);
pub const REFILL: Routine = routine("refill", &[Address]);
pub const ARRAY_NEW: Routine = routine("array_new", &[Address]);
pub const ARRAY_RESERVE: Routine = routine("array_reserve", &[Address]);

pub const FAIL: Routine = failure("fail");
pub const INTEGER_OVERFLOW: Routine = failure("integer_overflow");
pub const DIVISION_BY_ZERO: Routine = failure("division_by_zero");
pub const INDEX_OUT_OF_BOUNDS: Routine = failure("index_out_of_bounds");
pub const NOT_A_NUMBER: Routine = failure("not_a_number");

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
        let name = format!("wyec_{}", routine.name);
        let function = self.module.get_function(&name).unwrap_or_else(|| {
            let parameters: Vec<BasicMetadataTypeEnum<'c>> = arguments
                .iter()
                .map(|argument| argument.get_type().into())
                .collect();
            let function = self.module.add_function(
                &name,
                self.function_type(&parameters, routine.results),
                None,
            );
            self.add_attributes(function, routine.attributes);
            mark_as_linked_in(function.as_global_value());
            function
        });
        let arguments: Vec<BasicMetadataValueEnum<'c>> =
            arguments.iter().map(|&argument| argument.into()).collect();
        self.unpack(self.builder.build_call(function, &arguments, "")?)
    }

    /// Calls a routine through a wrapper that saves the registers, so that a rare slow path does
    /// not make its function spill on the fast one.
    pub(super) fn call_rarely(
        &self,
        routine: Routine,
        arguments: &[BasicValueEnum<'c>],
    ) -> Built<Vec<BasicValueEnum<'c>>> {
        let wrapper = self
            .module
            .get_function(routine.name)
            .map_or_else(|| self.define_wrapper(routine, arguments), Ok)?;
        let arguments: Vec<BasicMetadataValueEnum<'c>> =
            arguments.iter().map(|&argument| argument.into()).collect();
        let call = self.builder.build_call(wrapper, &arguments, "")?;
        call.set_call_convention(PRESERVE_MOST);
        self.unpack(call)
    }

    fn define_wrapper(
        &self,
        routine: Routine,
        arguments: &[BasicValueEnum<'c>],
    ) -> Built<FunctionValue<'c>> {
        let caller = self.builder.get_insert_block();
        let parameters: Vec<BasicMetadataTypeEnum<'c>> = arguments
            .iter()
            .map(|argument| argument.get_type().into())
            .collect();
        let wrapper = self.module.add_function(
            routine.name,
            self.function_type(&parameters, routine.results),
            Some(Linkage::Internal),
        );
        wrapper.set_call_conventions(PRESERVE_MOST);
        self.add_attributes(wrapper, &["nounwind", "noinline", "cold"]);
        if routine.results == [Address] {
            wrapper.add_attribute(AttributeLoc::Return, self.attribute("nonnull"));
        }
        self.builder
            .position_at_end(self.context.append_basic_block(wrapper, "start"));
        let results = self.call_runtime(routine, &wrapper.get_params())?;
        self.builder
            .build_return(results.first().map(|result| result as _))?;
        caller
            .into_iter()
            .for_each(|block| self.builder.position_at_end(block));
        Ok(wrapper)
    }
}
