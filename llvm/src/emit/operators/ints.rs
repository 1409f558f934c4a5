//! The operators on ints that can fail, with their checks or without, and the comparisons.

use inkwell::IntPredicate::{self, EQ, NE, SGE, SGT, SLE, SLT, UGE};
use inkwell::values::{BasicValueEnum, IntValue};
use wyec_abi::{Comparison, Failure};

use super::{Operation, Words};
use crate::emit::Built;
use crate::emit::code::{Code, Odds};

#[derive(Clone, Copy)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
}

impl<'c> Code<'_, 'c> {
    pub(super) fn test_ints(&self, operation: Operation<'_, 'c>) -> Built<IntValue<'c>> {
        let predicate = match operation.comparison() {
            Comparison::Equal => EQ,
            Comparison::NotEqual => NE,
            Comparison::Less => SLT,
            Comparison::LessOrEqual => SLE,
            Comparison::Greater => SGT,
            Comparison::GreaterOrEqual => SGE,
        };
        self.widen(self.ints_are(predicate, operation.int(0), operation.int(1))?)
    }

    pub(super) fn compare_ints(&self, operation: Operation<'_, 'c>) -> Built<IntValue<'c>> {
        let is_less = self.ints_are(SLT, operation.int(0), operation.int(1))?;
        let is_greater = self.ints_are(SGT, operation.int(0), operation.int(1))?;
        self.ordering(is_less, is_greater)
    }

    pub(super) fn check_index(&self, operation: Operation<'_, 'c>) -> Built {
        self.check(operation, Failure::OutOfBounds, || {
            self.ints_are(UGE, operation.int(0), operation.int(1))
        })
    }

    pub(super) fn checked(
        &self,
        arithmetic: Arithmetic,
        operation: Operation<'_, 'c>,
    ) -> Built<IntValue<'c>> {
        if operation.operator.is_proved() {
            return self.without_overflow(arithmetic, operation);
        }
        let [result, overflows] = self.with_overflow(arithmetic, operation)?;
        self.check(operation, Failure::Overflow, || Ok(overflows))?;
        Ok(result)
    }

    /// Gives whether the result fits, and the result.
    pub(super) fn tried(
        &self,
        arithmetic: Arithmetic,
        operation: Operation<'_, 'c>,
    ) -> Built<Words<'c>> {
        let yes = self.unit.int(1).into();
        if operation.operator.is_proved() {
            let result = self.without_overflow(arithmetic, operation)?;
            return Ok(vec![yes, result.into()]);
        }
        let [result, overflows] = self.with_overflow(arithmetic, operation)?;
        let fits = self.widen(self.unit.builder.build_not(overflows, "")?)?;
        let likely_fits = self.intrinsic("llvm.expect", &[fits.into(), yes])?[0];
        Ok(vec![likely_fits, result.into()])
    }

    fn without_overflow(
        &self,
        arithmetic: Arithmetic,
        operation: Operation<'_, 'c>,
    ) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        let left = operation.int(0);
        let right = operation.int(1);
        match arithmetic {
            Arithmetic::Add => builder.build_int_nsw_add(left, right, ""),
            Arithmetic::Subtract => builder.build_int_nsw_sub(left, right, ""),
            Arithmetic::Multiply => builder.build_int_nsw_mul(left, right, ""),
        }
    }

    fn with_overflow(
        &self,
        arithmetic: Arithmetic,
        operation: Operation<'_, 'c>,
    ) -> Built<[IntValue<'c>; 2]> {
        let name = match arithmetic {
            Arithmetic::Add => "llvm.sadd.with.overflow",
            Arithmetic::Subtract => "llvm.ssub.with.overflow",
            Arithmetic::Multiply => "llvm.smul.with.overflow",
        };
        let results = self.intrinsic(name, &operation.operands[..2])?;
        Ok([results[0].into_int_value(), results[1].into_int_value()])
    }

    pub(super) fn absolute(&self, operation: Operation<'_, 'c>) -> Built<BasicValueEnum<'c>> {
        let value = operation.int(0);
        self.check(operation, Failure::Overflow, || {
            self.equals(value, i64::MIN)
        })?;
        let is_never_least = self.unit.context.bool_type().const_all_ones();
        Ok(self.intrinsic("llvm.abs", &[value.into(), is_never_least.into()])?[0])
    }

    /// LLVM moves the code for the last operand under the test, which it shares among rotations.
    pub(super) fn rotate_left_32_or(&self, operation: Operation<'_, 'c>) -> Built<IntValue<'c>> {
        let rotated = self.rotate_left_32(operation.int(0), operation.int(1))?;
        let rotated = (rotated, self.here());
        let is_wide = self.ints_are(UGE, operation.int(0), self.unit.int(1 << 32))?;
        let done = self.when(is_wide, Odds::Rarely, ["wide", "rotated"])?;
        self.meet(done, rotated, operation.int(2), "")
    }

    pub(super) fn quotient(&self, operation: Operation<'_, 'c>) -> Built<IntValue<'c>> {
        let dividend = operation.int(0);
        let divisor = operation.int(1);
        if positive(divisor).is_none() {
            self.check_divisor(operation)?;
            self.check(operation, Failure::Overflow, || {
                self.quotient_overflows(operation)
            })?;
        }
        let builder = &self.unit.builder;
        builder.build_int_signed_div(dividend, divisor, "")
    }

    pub(super) fn remainder(&self, operation: Operation<'_, 'c>) -> Built<IntValue<'c>> {
        let dividend = operation.int(0);
        let mut divisor = operation.int(1);
        if positive(divisor).is_none() {
            self.check_divisor(operation)?;
            // The machine would trap on the quotient, but the remainder by -1 is that by 1.
            let overflows = self.quotient_overflows(operation)?;
            divisor = self.select_int(overflows, self.unit.int(1), divisor)?;
        }
        let builder = &self.unit.builder;
        builder.build_int_signed_rem(dividend, divisor, "")
    }

    pub(super) fn floor_divide(&self, operation: Operation<'_, 'c>) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        let dividend = operation.int(0);
        let divisor = operation.int(1);
        if let Some(constant) = positive(divisor) {
            return self.floor_divide_by_constant(dividend, constant);
        }
        let quotient = self.quotient(operation)?;
        let remainder = builder.build_int_signed_rem(dividend, divisor, "")?;
        let went_up = self.quotient_went_up(remainder, divisor)?;
        builder.build_int_sub(quotient, self.widen(went_up)?, "")
    }

    pub(super) fn modulo(&self, operation: Operation<'_, 'c>) -> Built<IntValue<'c>> {
        let dividend = operation.int(0);
        let divisor = operation.int(1);
        if let Some(constant) = positive(divisor) {
            let quotient = self.floor_divide_by_constant(dividend, constant)?;
            return self.left_over(dividend, quotient, divisor);
        }
        let remainder = self.remainder(operation)?;
        let went_up = self.quotient_went_up(remainder, divisor)?;
        let correction = self.select_int(went_up, divisor, self.unit.int(0))?;
        self.unit.builder.build_int_add(remainder, correction, "")
    }

    /// Division by a constant follows Granlund and Montgomery, 1994. A dividend of 63 bits needs no
    /// correction, which LLVM would add for many divisors.
    pub(super) fn natural_divide(
        &self,
        dividend: IntValue<'c>,
        divisor: IntValue<'c>,
    ) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        let constant = match positive(divisor) {
            Some(constant) if !constant.is_power_of_two() => constant,
            _ => return builder.build_int_unsigned_div(dividend, divisor, ""),
        };
        let shift = 64 + constant.ilog2();
        let reciprocal = ((1u128 << shift) / u128::from(constant) + 1) as u64;

        let wide = self.unit.context.i128_type();
        let dividend = builder.build_int_z_extend(dividend, wide, "")?;
        let product = builder.build_int_mul(dividend, wide.const_int(reciprocal, false), "")?;
        let shift = wide.const_int(shift.into(), false);
        let quotient = builder.build_right_shift(product, shift, false, "")?;
        builder.build_int_truncate(quotient, self.unit.word, "")
    }

    pub(super) fn natural_modulo(
        &self,
        dividend: IntValue<'c>,
        divisor: IntValue<'c>,
    ) -> Built<IntValue<'c>> {
        if divisor.is_const() {
            let quotient = self.natural_divide(dividend, divisor)?;
            return self.left_over(dividend, quotient, divisor);
        }
        let builder = &self.unit.builder;
        builder.build_int_unsigned_rem(dividend, divisor, "")
    }

    fn floor_divide_by_constant(
        &self,
        dividend: IntValue<'c>,
        divisor: u64,
    ) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        if divisor.is_power_of_two() {
            let places = self.unit.int(divisor.ilog2().into());
            return builder.build_right_shift(dividend, places, true, "");
        }
        // For a negative n, the floor of n / d is ~(~n / d).
        let sign = builder.build_right_shift(dividend, self.unit.int(63), true, "")?;
        let natural = builder.build_xor(dividend, sign, "")?;
        let quotient = self.natural_divide(natural, self.unit.int(divisor))?;
        builder.build_xor(quotient, sign, "")
    }

    /// What a quotient that was rounded down leaves of its dividend.
    fn left_over(
        &self,
        dividend: IntValue<'c>,
        quotient: IntValue<'c>,
        divisor: IntValue<'c>,
    ) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        if let Some(constant) = positive(divisor)
            && constant.is_power_of_two()
        {
            return builder.build_and(dividend, self.unit.int(constant - 1), "");
        }
        let taken = builder.build_int_mul(quotient, divisor, "")?;
        builder.build_int_sub(dividend, taken, "")
    }

    /// Whether the machine's division, which left this remainder, gave more than the floor.
    fn quotient_went_up(
        &self,
        remainder: IntValue<'c>,
        divisor: IntValue<'c>,
    ) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        let zero = self.unit.int(0);
        let signs_differ = self.ints_are(SLT, builder.build_xor(remainder, divisor, "")?, zero)?;
        let is_inexact = self.ints_are(NE, remainder, zero)?;
        builder.build_and(signs_differ, is_inexact, "")
    }

    fn check_divisor(&self, operation: Operation<'_, 'c>) -> Built {
        self.check(operation, Failure::DivisionByZero, || {
            self.equals(operation.int(1), 0)
        })
    }

    fn quotient_overflows(&self, operation: Operation<'_, 'c>) -> Built<IntValue<'c>> {
        let is_least = self.equals(operation.int(0), i64::MIN)?;
        let is_negated = self.equals(operation.int(1), -1)?;
        self.unit.builder.build_and(is_least, is_negated, "")
    }

    fn equals(&self, value: IntValue<'c>, constant: i64) -> Built<IntValue<'c>> {
        self.ints_are(EQ, value, self.unit.int(constant as u64))
    }

    pub(super) fn ints_are(
        &self,
        predicate: IntPredicate,
        left: IntValue<'c>,
        right: IntValue<'c>,
    ) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        builder.build_int_compare(predicate, left, right, "")
    }
}

/// Its value, if it is a positive constant.
fn positive(value: IntValue<'_>) -> Option<u64> {
    let constant = value.get_sign_extended_constant()?;
    (constant > 0).then_some(constant as u64)
}
