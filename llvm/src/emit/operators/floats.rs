//! The operators on floats that have a check, and the conversions.

use inkwell::FloatPredicate::{self, OEQ, OGE, OGT, OLE, OLT, ONE, ORD, UEQ, UGE, UNO};
use inkwell::values::{FloatValue, IntValue};
use wyec_abi::{Comparison, Failure};

use super::Operation;
use crate::emit::Built;
use crate::emit::code::Code;

/// 2 to the 63rd: the first float that is too large for an int.
const INT_LIMIT: f64 = 9_223_372_036_854_775_808.0;

impl<'c> Code<'_, 'c> {
    pub(super) fn test_floats(&self, operation: Operation<'_, 'c>) -> Built<IntValue<'c>> {
        let [left, right] = self.comparable_operands(operation)?;
        let predicate = match operation.comparison() {
            Comparison::Equal => OEQ,
            Comparison::NotEqual => ONE,
            Comparison::Less => OLT,
            Comparison::LessOrEqual => OLE,
            Comparison::Greater => OGT,
            Comparison::GreaterOrEqual => OGE,
        };
        self.widen(self.floats_are(predicate, left, right)?)
    }

    pub(super) fn compare_floats(&self, operation: Operation<'_, 'c>) -> Built<IntValue<'c>> {
        let [left, right] = self.comparable_operands(operation)?;
        let is_less = self.floats_are(OLT, left, right)?;
        let is_greater = self.floats_are(OGT, left, right)?;
        self.ordering(is_less, is_greater)
    }

    pub(super) fn divide_floats(&self, operation: Operation<'_, 'c>) -> Built<FloatValue<'c>> {
        let dividend = operation.float(0);
        let divisor = operation.float(1);
        let zero = divisor.get_type().const_zero();
        if !operation.operator.is_proved() {
            // x86-64 has one jump for "equal or NaN", but needs two for "equal".
            self.check_if(self.floats_are(UEQ, divisor, zero)?, || {
                self.check(operation, Failure::DivisionByZero, || {
                    self.floats_are(ORD, divisor, zero)
                })
            })?;
        }
        self.unit.builder.build_float_div(dividend, divisor, "")
    }

    pub(super) fn is_number(&self, value: FloatValue<'c>) -> Built<IntValue<'c>> {
        self.widen(self.floats_are(ORD, value, value)?)
    }

    pub(super) fn int_to_float(&self, value: IntValue<'c>) -> Built<FloatValue<'c>> {
        let ty = self.unit.context.f64_type();
        self.unit.builder.build_signed_int_to_float(value, ty, "")
    }

    pub(super) fn truncate(&self, operation: Operation<'_, 'c>) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        let value = operation.float(0);
        let limit = |sign: f64| value.get_type().const_float(sign * INT_LIMIT);
        let size = self.intrinsic("llvm.fabs", &[value.into()])?[0].into_float_value();
        self.check_if(self.floats_are(UGE, size, limit(1.0))?, || {
            self.check(operation, Failure::NotANumber, || {
                self.floats_are(UNO, value, value)
            })?;
            self.check(operation, Failure::Overflow, || {
                self.floats_are(ONE, value, limit(-1.0))
            })
        })?;
        builder.build_float_to_signed_int(value, self.unit.word, "")
    }

    pub(super) fn floor(&self, operation: Operation<'_, 'c>) -> Built<IntValue<'c>> {
        let truncated = self.truncate(operation)?;
        let went_up = self.floats_are(OGT, self.int_to_float(truncated)?, operation.float(0))?;
        let builder = &self.unit.builder;
        builder.build_int_sub(truncated, self.widen(went_up)?, "")
    }

    /// Checks that neither is NaN.
    fn comparable_operands(&self, operation: Operation<'_, 'c>) -> Built<[FloatValue<'c>; 2]> {
        let left = operation.float(0);
        let right = operation.float(1);
        self.check(operation, Failure::NotANumber, || {
            self.floats_are(UNO, left, right)
        })?;
        Ok([left, right])
    }

    fn floats_are(
        &self,
        predicate: FloatPredicate,
        left: FloatValue<'c>,
        right: FloatValue<'c>,
    ) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        builder.build_float_compare(predicate, left, right, "")
    }
}
