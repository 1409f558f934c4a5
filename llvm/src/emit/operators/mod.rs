//! The operators, with their run-time checks. A failed check branches to a cold call that names its
//! site.
//!
//! An operator's declaration says whether it is a call or is written here. Those that take more
//! than an instruction are in `ints`, `floats`, `bits` and `strings`.

mod bits;
mod floats;
mod foreign;
mod host;
mod ints;
mod strings;

use inkwell::intrinsics::Intrinsic;
use inkwell::values::{BasicMetadataValueEnum, BasicValueEnum, FloatValue, IntValue, PointerValue};
use wyec_abi::{Comparison, Effect, Failure, Family, Implementation, Inline, Operator};

use self::ints::Arithmetic::{Add, Multiply, Subtract};
use super::Built;
use super::code::{Code, FastPaths, Odds};
use super::runtime::{FRESH_IDENTITY, Routine};

type Words<'c> = Vec<BasicValueEnum<'c>>;

/// One use of an operator.
#[derive(Clone, Copy)]
struct Operation<'a, 'c> {
    operator: Operator,
    /// The site is the last, if the operator takes one.
    operands: &'a [BasicValueEnum<'c>],
}

impl<'c> Operation<'_, 'c> {
    fn int(self, index: usize) -> IntValue<'c> {
        self.operands[index].into_int_value()
    }

    fn float(self, index: usize) -> FloatValue<'c> {
        self.operands[index].into_float_value()
    }

    fn pointer(self, index: usize) -> PointerValue<'c> {
        self.operands[index].into_pointer_value()
    }

    fn comparison(self) -> Comparison {
        let (Operator::IntTest(comparison) | Operator::FloatTest(comparison)) = self.operator
        else {
            panic!("`{}` is not a test", self.operator)
        };
        comparison
    }

    /// Where the inline code leaves rare operands.
    fn routine(self) -> Routine {
        let Implementation::Both(_, routine) = self.operator.implementation() else {
            panic!("`{}` is not declared with a routine", self.operator)
        };
        routine
    }
}

impl<'c> Code<'_, 'c> {
    pub(super) fn operate(
        &self,
        operator: Operator,
        operands: &[BasicValueEnum<'c>],
    ) -> Built<Words<'c>> {
        let operation = Operation { operator, operands };
        if matches!(operator.family(), Family::System(_)) && operator.effect() == Effect::Ordered {
            self.await_turn()?;
        }
        match operator.implementation() {
            Implementation::Inline(inline) => self.write_inline(inline, operation),
            Implementation::Runtime(routine) => self.call_operator(routine, operation),
            Implementation::Both(inline, routine) => {
                if self.fast_paths == FastPaths::Inline || operator.is_proved() {
                    self.write_inline(inline, operation)
                } else {
                    self.call_operator(routine, operation)
                }
            }
            Implementation::SameAs(other) => unreachable!("Mono has only `{other}`"),
            Implementation::Foreign => match operator {
                Operator::Foreign(foreign) => self.call_c(&foreign.prototype, operands),
                _ => unreachable!("the table has no C function"),
            },
            Implementation::Lowered(_) => unreachable!("Low has a statement for `{operator}`"),
        }
    }

    fn call_operator(&self, routine: Routine, operation: Operation<'_, 'c>) -> Built<Words<'c>> {
        let mut arguments = operation.operands.to_vec();
        // The routine of a proved operator still takes a site, which it will not use.
        if operation.operator.is_proved() && operation.operator.unproved().takes_site() {
            arguments.push(self.unit.int(0).into());
        }
        self.unit.call_runtime(routine, &arguments)
    }

    fn write_inline(&self, inline: Inline, operation: Operation<'_, 'c>) -> Built<Words<'c>> {
        let builder = &self.unit.builder;
        let int = |index| operation.int(index);
        let float = |index| operation.float(index);
        let result: BasicValueEnum<'c> = match inline {
            Inline::IntTest => self.test_ints(operation)?.into(),
            Inline::IntCompare => self.compare_ints(operation)?.into(),
            Inline::IntAdd => self.checked(Add, operation)?.into(),
            Inline::IntSubtract => self.checked(Subtract, operation)?.into(),
            Inline::IntMultiply => self.checked(Multiply, operation)?.into(),
            Inline::IntTryAdd => return self.tried(Add, operation),
            Inline::IntTrySubtract => return self.tried(Subtract, operation),
            Inline::IntTryMultiply => return self.tried(Multiply, operation),
            Inline::IntFloorDivide => self.floor_divide(operation)?.into(),
            Inline::IntModulo => self.modulo(operation)?.into(),
            Inline::IntQuotient => self.quotient(operation)?.into(),
            Inline::IntRemainder => self.remainder(operation)?.into(),
            Inline::NaturalDivide => self.natural_divide(int(0), int(1))?.into(),
            Inline::NaturalModulo => self.natural_modulo(int(0), int(1))?.into(),
            Inline::IntAbsolute => self.absolute(operation)?,
            Inline::IntToFloat => self.int_to_float(int(0))?.into(),
            Inline::Choose => self.select(int(0), int(1).into(), int(2).into())?,
            Inline::WrappingAdd => builder.build_int_add(int(0), int(1), "")?.into(),
            Inline::WrappingSubtract => builder.build_int_sub(int(0), int(1), "")?.into(),
            Inline::WrappingMultiply => builder.build_int_mul(int(0), int(1), "")?.into(),
            Inline::BitAnd => builder.build_and(int(0), int(1), "")?.into(),
            Inline::BitOr => builder.build_or(int(0), int(1), "")?.into(),
            Inline::BitXor => builder.build_xor(int(0), int(1), "")?.into(),
            Inline::ShiftLeft => builder.build_left_shift(int(0), int(1), "")?.into(),
            Inline::ShiftRight => builder.build_right_shift(int(0), int(1), true, "")?.into(),
            Inline::RotateLeft => self.rotate_left(int(0), int(1))?.into(),
            Inline::RotateLeft32 => self.rotate_left_32(int(0), int(1))?.into(),
            Inline::RotateLeft32Or => self.rotate_left_32_or(operation)?.into(),
            Inline::LeadingZeros => self.count_zeros("llvm.ctlz", int(0))?,
            Inline::TrailingZeros => self.count_zeros("llvm.cttz", int(0))?,
            Inline::CountOnes => self.intrinsic("llvm.ctpop", operation.operands)?[0],
            Inline::SwapBytes => self.intrinsic("llvm.bswap", operation.operands)?[0],
            Inline::HashWord => self.hash_word(int(0), int(1), self.unit.int(0))?.into(),
            Inline::CheckIndex => {
                self.check_index(operation)?;
                return Ok(Vec::new());
            }

            Inline::FloatTest => self.test_floats(operation)?.into(),
            Inline::FloatCompare => self.compare_floats(operation)?.into(),
            Inline::FloatAdd => builder.build_float_add(float(0), float(1), "")?.into(),
            Inline::FloatSubtract => builder.build_float_sub(float(0), float(1), "")?.into(),
            Inline::FloatMultiply => builder.build_float_mul(float(0), float(1), "")?.into(),
            Inline::FloatDivide => self.divide_floats(operation)?.into(),
            Inline::IsNumber => self.is_number(float(0))?.into(),
            Inline::FloatNegate => builder.build_float_neg(float(0), "")?.into(),
            Inline::FloatAbsolute => self.intrinsic("llvm.fabs", operation.operands)?[0],
            Inline::FloatSquareRoot => self.intrinsic("llvm.sqrt", operation.operands)?[0],
            Inline::FloatTruncate => self.truncate(operation)?.into(),
            Inline::FloatFloor => self.floor(operation)?.into(),
            Inline::FloatToBits => builder.build_bit_cast(float(0), self.unit.word, "")?,
            Inline::FloatToBits32 => self.float_to_bits_32(float(0))?.into(),
            Inline::FloatFromBits => self.float_from_bits(int(0))?,
            Inline::FloatFromBits32 => self.float_from_bits_32(int(0))?.into(),

            Inline::StringEqual => self.equal_strings(operation)?.into(),
            Inline::StringCompare => self.compare_strings(operation)?.into(),
            Inline::HashString => self.hash_string(operation)?.into(),
            Inline::StringPrefix => self.string_prefix(operation)?.into(),
            Inline::StringBytes => self.string_bytes(operation.pointer(0))?.into(),
            Inline::StringLength => self.string_characters(operation.pointer(0))?.into(),
            Inline::StringByte => self.string_byte(operation)?,
            Inline::StringCode => self.string_code(operation)?,
            Inline::StringOffset => self.string_offset(operation)?,
            Inline::AppendCode => self.append_code(operation)?,

            Inline::HostInt => self.host_word(self.unit.word, int(0))?,
            Inline::HostFloat => self.host_word(self.unit.context.f64_type(), int(0))?,
            Inline::GiveInt | Inline::GiveFloat => return self.give(int(0), operation.operands[1]),
            Inline::GiveBool => return self.give_bool(int(0), int(1)),
            Inline::CheckStack => return self.check_stack(),

            Inline::FreshIdentity => self.fresh_identity()?.into(),
            Inline::ShouldFork => self.should_fork()?,
            Inline::Rely => return Ok(Vec::new()),
        };
        Ok(vec![result])
    }

    /// Ends the program at the operation's site where the condition holds. A proved operation has
    /// no check.
    fn check(
        &self,
        operation: Operation<'_, 'c>,
        failure: Failure,
        condition: impl FnOnce() -> Built<IntValue<'c>>,
    ) -> Built {
        let Operation { operator, operands } = operation;
        if operator.is_proved() {
            return Ok(());
        }
        assert!(
            operator.failures().contains(&failure),
            "`{operator}` is not declared to fail with {failure:?}"
        );
        let routine = failure.routine().expect("inline code can report it");
        // It takes the site, and any operands that its message gives.
        let arguments = &operands[operands.len() - routine.parameters.len()..];
        let passed = self.when(condition()?, Odds::Rarely, ["failed", "checked"])?;
        self.fail(routine, arguments)?;
        self.enter(passed);
        Ok(())
    }

    /// Makes the checks only where one cheap test shows that they might fail.
    fn check_if(&self, is_suspect: IntValue<'c>, checks: impl FnOnce() -> Built) -> Built {
        let cleared = self.when(is_suspect, Odds::Rarely, ["suspect", "cleared"])?;
        checks()?;
        self.continue_in(cleared)
    }

    fn fresh_identity(&self) -> Built<IntValue<'c>> {
        if self.unit.is_threaded() {
            return Ok(self.unit.call_runtime(FRESH_IDENTITY, &[])?[0].into_int_value());
        }
        let builder = &self.unit.builder;
        let counter = self.unit.scratch("identities", self.unit.word);
        let last = builder.build_load(self.unit.word, counter, "")?;
        let next = builder.build_int_add(last.into_int_value(), self.unit.int(1), "")?;
        builder.build_store(counter, next)?;
        Ok(next)
    }

    /// Calls an intrinsic that is overloaded on the type of its first argument.
    pub(super) fn intrinsic(
        &self,
        name: &str,
        arguments: &[BasicValueEnum<'c>],
    ) -> Built<Words<'c>> {
        let overloads = [arguments[0].get_type()];
        let function = Intrinsic::find(name)
            .and_then(|intrinsic| intrinsic.get_declaration(&self.unit.module, &overloads))
            .expect("LLVM has this intrinsic");
        let arguments: Vec<BasicMetadataValueEnum<'c>> =
            arguments.iter().map(|&argument| argument.into()).collect();
        let call = self.unit.builder.build_call(function, &arguments, "")?;
        self.unit.unpack(call)
    }

    pub(super) fn widen(&self, condition: IntValue<'c>) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        builder.build_int_z_extend(condition, self.unit.word, "")
    }

    /// 0, 1 or 2, as selects, which a switch on the result turns back into branches.
    fn ordering(&self, is_less: IntValue<'c>, is_greater: IntValue<'c>) -> Built<IntValue<'c>> {
        let [less, equal, greater] = [0, 1, 2].map(|index| self.unit.int(index));
        let not_less = self.select_int(is_greater, greater, equal)?;
        self.select_int(is_less, less, not_less)
    }

    fn select_int(
        &self,
        condition: IntValue<'c>,
        yes: IntValue<'c>,
        no: IntValue<'c>,
    ) -> Built<IntValue<'c>> {
        let chosen = self.unit.builder.build_select(condition, yes, no, "")?;
        Ok(chosen.into_int_value())
    }
}
