//! The operators, with their run-time checks. A failed check branches to a cold call that names its site.

use std::mem::offset_of;

use inkwell::intrinsics::Intrinsic;
use inkwell::values::{BasicMetadataValueEnum, BasicValueEnum, FloatValue, IntValue};
use inkwell::{FloatPredicate, IntPredicate};
use wyec_abi::StringHead;
use wyec_low::{Comparison, Operator, Scalar};

use super::cells::{FastPaths, Memory};
use super::function::{Body, Odds};
use super::runtime::{self, Routine};
use super::{Built, Unit};

/// 2 to the 63rd: the first float that is too large for an int.
const INT_LIMIT: f64 = 9_223_372_036_854_775_808.0;

type Site<'c> = BasicValueEnum<'c>;

fn predicates(comparison: Comparison) -> (IntPredicate, FloatPredicate) {
    match comparison {
        Comparison::Equal => (IntPredicate::EQ, FloatPredicate::OEQ),
        Comparison::NotEqual => (IntPredicate::NE, FloatPredicate::ONE),
        Comparison::Less => (IntPredicate::SLT, FloatPredicate::OLT),
        Comparison::LessOrEqual => (IntPredicate::SLE, FloatPredicate::OLE),
        Comparison::Greater => (IntPredicate::SGT, FloatPredicate::OGT),
        Comparison::GreaterOrEqual => (IntPredicate::SGE, FloatPredicate::OGE),
    }
}

impl<'c> Body<'_, 'c> {
    pub(super) fn operate(
        &self,
        operator: Operator,
        operands: &[BasicValueEnum<'c>],
    ) -> Built<Vec<BasicValueEnum<'c>>> {
        let Unit { builder, context, word, .. } = self.unit;
        let int = |index: usize| operands[index].into_int_value();
        let float = |index: usize| operands[index].into_float_value();
        let site = || operands[operands.len() - 1];
        let in_runtime =
            || self.unit.call_runtime(runtime::routine(operator.name(), Scalar::of(operator.result())), operands);
        let int_test = |comparison| builder.build_int_compare(predicates(comparison).0, int(0), int(1), "");
        let float_test = |comparison| builder.build_float_compare(predicates(comparison).1, float(0), float(1), "");
        let result: BasicValueEnum<'c> = match operator {
            Operator::IntAdd | Operator::IntSubtract | Operator::IntMultiply
                if self.fast_paths == FastPaths::Called =>
            {
                return in_runtime();
            }
            Operator::IntAdd => self.checked("sadd", int(0), int(1), site())?.into(),
            Operator::IntSubtract => self.checked("ssub", int(0), int(1), site())?.into(),
            Operator::IntMultiply => self.checked("smul", int(0), int(1), site())?.into(),
            Operator::IntFloorDivide | Operator::IntModulo => self.divide(operator, int(0), int(1), site())?.into(),
            Operator::IntQuotient => builder
                .build_int_signed_div(int(0), self.checked_divisor(operator, int(0), int(1), site())?, "")?
                .into(),
            Operator::IntRemainder => builder
                .build_int_signed_rem(int(0), self.checked_divisor(operator, int(0), int(1), site())?, "")?
                .into(),
            Operator::IntTryAdd => return self.attempt("sadd", operands),
            Operator::IntTrySubtract => return self.attempt("ssub", operands),
            Operator::IntTryMultiply => return self.attempt("smul", operands),
            Operator::IntAbsolute => {
                self.fail_if(self.equals(int(0), i64::MIN)?, runtime::INTEGER_OVERFLOW, &[site()])?;
                self.intrinsic("llvm.abs", &[operands[0], context.bool_type().const_all_ones().into()])?[0]
            }
            Operator::IntTest(comparison) => self.widen(int_test(comparison)?)?.into(),
            Operator::IntCompare => self.ordering(int_test(Comparison::Less)?, int_test(Comparison::Greater)?)?,
            Operator::IntToFloat => builder.build_signed_int_to_float(int(0), context.f64_type(), "")?.into(),
            Operator::FloatAdd => builder.build_float_add(float(0), float(1), "")?.into(),
            Operator::FloatSubtract => builder.build_float_sub(float(0), float(1), "")?.into(),
            Operator::FloatMultiply => builder.build_float_mul(float(0), float(1), "")?.into(),
            Operator::FloatDivide => {
                let is_zero =
                    builder.build_float_compare(FloatPredicate::OEQ, float(1), context.f64_type().const_zero(), "")?;
                self.fail_if(is_zero, runtime::DIVISION_BY_ZERO, &[site()])?;
                builder.build_float_div(float(0), float(1), "")?.into()
            }
            Operator::FloatNegate => builder.build_float_neg(float(0), "")?.into(),
            Operator::FloatAbsolute => self.intrinsic("llvm.fabs", operands)?[0],
            Operator::FloatTest(comparison) => {
                self.refuse_nan(float(0), float(1), site())?;
                self.widen(float_test(comparison)?)?.into()
            }
            Operator::FloatCompare => {
                self.refuse_nan(float(0), float(1), site())?;
                self.ordering(float_test(Comparison::Less)?, float_test(Comparison::Greater)?)?
            }
            Operator::FloatTruncate => self.truncate(float(0), site())?.into(),
            Operator::FloatFloor => {
                let truncated = self.truncate(float(0), site())?;
                let back = builder.build_signed_int_to_float(truncated, context.f64_type(), "")?;
                let went_up = builder.build_float_compare(FloatPredicate::OGT, back, float(0), "")?;
                builder.build_int_sub(truncated, self.widen(went_up)?, "")?.into()
            }
            Operator::WrappingAdd => builder.build_int_add(int(0), int(1), "")?.into(),
            Operator::WrappingMultiply => builder.build_int_mul(int(0), int(1), "")?.into(),
            Operator::BitAnd => builder.build_and(int(0), int(1), "")?.into(),
            Operator::BitOr => builder.build_or(int(0), int(1), "")?.into(),
            Operator::BitXor => builder.build_xor(int(0), int(1), "")?.into(),
            Operator::ShiftLeft => builder.build_left_shift(int(0), int(1), "")?.into(),
            Operator::ShiftRight => builder.build_right_shift(int(0), int(1), true, "")?.into(),
            Operator::FloatSquareRoot => self.intrinsic("llvm.sqrt", operands)?[0],
            Operator::CheckIndex => {
                let is_outside = builder.build_int_compare(IntPredicate::UGE, int(0), int(1), "")?;
                self.fail_if(is_outside, runtime::INDEX_OUT_OF_BOUNDS, operands)?;
                return Ok(Vec::new());
            }
            Operator::StringBytes => self.string_word(operands[0], offset_of!(StringHead, length))?.into(),
            Operator::StringLength => self.string_word(operands[0], offset_of!(StringHead, characters))?.into(),
            Operator::StringByte => self.string_byte(operands[0], int(1))?,
            Operator::FreshIdentity => {
                let counter = self.unit.scratch("identities", *word);
                let next = builder.build_int_add(
                    builder.build_load(*word, counter, "")?.into_int_value(),
                    self.unit.int(1),
                    "",
                )?;
                builder.build_store(counter, next)?;
                next.into()
            }
            _ => return in_runtime(),
        };
        Ok(vec![result])
    }

    fn string_word(&self, string: BasicValueEnum<'c>, offset: usize) -> Built<IntValue<'c>> {
        self.check_live(string.into_pointer_value())?;
        let address = self.head_word(string.into_pointer_value(), offset)?;
        Ok(self.load(self.unit.word, address, Memory::Length, "")?.into_int_value())
    }

    /// Outside the string it reads the last byte of the head, and gives -1, so that it needs no branch.
    fn string_byte(&self, string: BasicValueEnum<'c>, offset: IntValue<'c>) -> Built<BasicValueEnum<'c>> {
        let (builder, byte, none) = (&self.unit.builder, self.unit.context.i8_type(), self.unit.word.const_all_ones());
        let is_inside = builder.build_int_compare(
            IntPredicate::ULT,
            offset,
            self.string_word(string, offset_of!(StringHead, length))?,
            "",
        )?;
        let first = self.head_word(string.into_pointer_value(), size_of::<StringHead>())?;
        let offset = builder.build_select(is_inside, offset, none, "")?.into_int_value();
        // SAFETY: inkwell's condition is that the indices suit the type, and one index suits any type.
        let address = unsafe { builder.build_in_bounds_gep(byte, first, &[offset], "") }?;
        builder.build_select(
            is_inside,
            self.widen(self.load(byte, address, Memory::Element, "")?.into_int_value())?,
            none,
            "",
        )
    }

    /// Calls an intrinsic that is overloaded on the type of its first argument.
    fn intrinsic(&self, name: &str, arguments: &[BasicValueEnum<'c>]) -> Built<Vec<BasicValueEnum<'c>>> {
        let function = Intrinsic::find(name)
            .and_then(|intrinsic| intrinsic.get_declaration(&self.unit.module, &[arguments[0].get_type()]));
        let arguments: Vec<BasicMetadataValueEnum<'c>> = arguments.iter().map(|&argument| argument.into()).collect();
        self.unit.unpack(self.unit.builder.build_call(function.expect("LLVM has this intrinsic"), &arguments, "")?)
    }

    fn fail_if(&self, condition: IntValue<'c>, failure: Routine, arguments: &[BasicValueEnum<'c>]) -> Built {
        let passed = self.when(condition, Odds::Rarely, ["failed", "checked"])?;
        self.fail(failure, arguments)?;
        self.enter(passed);
        Ok(())
    }

    fn equals(&self, value: IntValue<'c>, constant: i64) -> Built<IntValue<'c>> {
        self.unit.builder.build_int_compare(IntPredicate::EQ, value, self.unit.int(constant as u64), "")
    }

    fn widen(&self, condition: IntValue<'c>) -> Built<IntValue<'c>> {
        self.unit.builder.build_int_z_extend(condition, self.unit.word, "")
    }

    /// 0, 1 or 2, as selects, which a switch on the result turns back into branches.
    fn ordering(&self, is_less: IntValue<'c>, is_greater: IntValue<'c>) -> Built<BasicValueEnum<'c>> {
        let not_less = self.unit.builder.build_select(is_greater, self.unit.int(2), self.unit.int(1), "")?;
        self.unit.builder.build_select(is_less, self.unit.int(0).into(), not_less, "")
    }

    fn checked(&self, operation: &str, left: IntValue<'c>, right: IntValue<'c>, site: Site<'c>) -> Built<IntValue<'c>> {
        let results = self.intrinsic(&format!("llvm.{operation}.with.overflow"), &[left.into(), right.into()])?;
        self.fail_if(results[1].into_int_value(), runtime::INTEGER_OVERFLOW, &[site])?;
        Ok(results[0].into_int_value())
    }

    /// Gives whether the result fits, which it is expected to, and the result.
    fn attempt(&self, operation: &str, operands: &[BasicValueEnum<'c>]) -> Built<Vec<BasicValueEnum<'c>>> {
        let results = self.intrinsic(&format!("llvm.{operation}.with.overflow"), operands)?;
        let fits = self.widen(self.unit.builder.build_not(results[1].into_int_value(), "")?)?;
        Ok(vec![self.intrinsic("llvm.expect", &[fits.into(), self.unit.int(1).into()])?[0], results[0]])
    }

    /// Makes the checks of a division, and gives a divisor with which the machine will not trap.
    fn checked_divisor(
        &self,
        operator: Operator,
        dividend: IntValue<'c>,
        divisor: IntValue<'c>,
        site: Site<'c>,
    ) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        self.fail_if(self.equals(divisor, 0)?, runtime::DIVISION_BY_ZERO, &[site])?;
        let overflows = builder.build_and(self.equals(dividend, i64::MIN)?, self.equals(divisor, -1)?, "")?;
        if matches!(operator, Operator::IntModulo | Operator::IntRemainder) {
            // The remainder by -1 is that by 1.
            return Ok(builder.build_select(overflows, self.unit.int(1), divisor, "")?.into_int_value());
        }
        self.fail_if(overflows, runtime::INTEGER_OVERFLOW, &[site]).map(|()| divisor)
    }

    fn divide(
        &self,
        operator: Operator,
        dividend: IntValue<'c>,
        divisor: IntValue<'c>,
        site: Site<'c>,
    ) -> Built<IntValue<'c>> {
        let (builder, zero) = (&self.unit.builder, self.unit.int(0));
        let known = divisor.get_sign_extended_constant().filter(|&divisor| divisor > 0).map(|divisor| divisor as u64);
        let quotient = match known {
            Some(power) if power.is_power_of_two() && operator == Operator::IntModulo => {
                return builder.build_and(dividend, self.unit.int(power - 1), "");
            }
            Some(power) if power.is_power_of_two() => {
                builder.build_right_shift(dividend, self.unit.int(power.ilog2().into()), true, "")?
            }
            // For a negative n, the floor of n / d is ~(~n / d). An unsigned division needs no correction afterwards.
            Some(_) => {
                let sign = builder.build_right_shift(dividend, self.unit.int(63), true, "")?;
                builder.build_xor(
                    builder.build_int_unsigned_div(builder.build_xor(dividend, sign, "")?, divisor, "")?,
                    sign,
                    "",
                )?
            }
            None => {
                let safe = self.checked_divisor(operator, dividend, divisor, site)?;
                let remainder = builder.build_int_signed_rem(dividend, safe, "")?;
                let signs_differ = builder.build_int_compare(
                    IntPredicate::SLT,
                    builder.build_xor(remainder, divisor, "")?,
                    zero,
                    "",
                )?;
                let went_up =
                    builder.build_and(signs_differ, builder.build_not(self.equals(remainder, 0)?, "")?, "")?;
                if operator == Operator::IntModulo {
                    return builder.build_int_add(
                        remainder,
                        builder.build_select(went_up, divisor, zero, "")?.into_int_value(),
                        "",
                    );
                }
                builder.build_int_sub(builder.build_int_signed_div(dividend, divisor, "")?, self.widen(went_up)?, "")?
            }
        };
        match operator {
            Operator::IntModulo => builder.build_int_sub(dividend, builder.build_int_mul(quotient, divisor, "")?, ""),
            _ => Ok(quotient),
        }
    }

    fn refuse_nan(&self, left: FloatValue<'c>, right: FloatValue<'c>, site: Site<'c>) -> Built {
        self.fail_if(
            self.unit.builder.build_float_compare(FloatPredicate::UNO, left, right, "")?,
            runtime::NOT_A_NUMBER,
            &[site],
        )
    }

    fn truncate(&self, value: FloatValue<'c>, site: Site<'c>) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        self.refuse_nan(value, value, site)?;
        let beyond =
            |predicate, limit| builder.build_float_compare(predicate, value, value.get_type().const_float(limit), "");
        let is_outside =
            builder.build_or(beyond(FloatPredicate::OLT, -INT_LIMIT)?, beyond(FloatPredicate::OGE, INT_LIMIT)?, "")?;
        self.fail_if(is_outside, runtime::INTEGER_OVERFLOW, &[site])?;
        builder.build_float_to_signed_int(value, self.unit.word, "")
    }
}
