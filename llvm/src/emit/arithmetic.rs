//! The operators on ints that can fail, with their checks or without.

use inkwell::IntPredicate;
use inkwell::values::{BasicValueEnum, IntValue};
use wyec_low::Operator;

use super::code::{Code, FastPaths};
use super::{Built, runtime};

/// Where a failure is reported, unless the operator has been proved not to fail.
type Site<'c> = Option<BasicValueEnum<'c>>;

impl<'c> Code<'_, 'c> {
    /// None if the operator is not one of these.
    pub(super) fn arithmetic(
        &self,
        operator: Operator,
        operands: &[BasicValueEnum<'c>],
    ) -> Built<Option<Vec<BasicValueEnum<'c>>>> {
        use Operator::*;
        let (builder, plain) = (&self.unit.builder, operator.unproved());
        let int = |index: usize| operands[index].into_int_value();
        let site = operands.get(operator.operands().len()).copied();
        let result = match plain {
            IntAdd | IntSubtract | IntMultiply if site.is_none() => {
                self.exactly(plain, int(0), int(1))?
            }
            IntAdd | IntSubtract | IntMultiply if self.fast_paths == FastPaths::Called => {
                return Ok(None);
            }
            IntAdd | IntSubtract | IntMultiply => {
                let [result, overflows] = self.with_overflow(plain, operands)?;
                self.check(site, || Ok(overflows), runtime::INTEGER_OVERFLOW)
                    .map(|()| result)?
            }
            IntTryAdd | IntTrySubtract | IntTryMultiply if plain != operator => {
                return Ok(Some(vec![
                    self.unit.int(1).into(),
                    self.exactly(plain, int(0), int(1))?.into(),
                ]));
            }
            IntTryAdd | IntTrySubtract | IntTryMultiply => {
                let [result, overflows] = self.with_overflow(plain, operands)?;
                let fits = self.widen(builder.build_not(overflows, "")?)?;
                return Ok(Some(vec![
                    self.intrinsic("llvm.expect", &[fits.into(), self.unit.int(1).into()])?[0],
                    result.into(),
                ]));
            }
            IntFloorDivide | IntModulo => self.floor_divide(plain, int(0), int(1), site)?,
            IntQuotient => builder.build_int_signed_div(
                int(0),
                self.safe_divisor(plain, int(0), int(1), site)?,
                "",
            )?,
            IntRemainder => builder.build_int_signed_rem(
                int(0),
                self.safe_divisor(plain, int(0), int(1), site)?,
                "",
            )?,
            NaturalDivide => self.natural_divide(int(0), int(1))?,
            NaturalModulo if int(1).is_const() => {
                self.rest(int(0), self.natural_divide(int(0), int(1))?, int(1))?
            }
            NaturalModulo => builder.build_int_unsigned_rem(int(0), int(1), "")?,
            IntAbsolute => {
                self.check(
                    site,
                    || self.equals(int(0), i64::MIN),
                    runtime::INTEGER_OVERFLOW,
                )?;
                self.intrinsic(
                    "llvm.abs",
                    &[
                        operands[0],
                        self.unit.context.bool_type().const_all_ones().into(),
                    ],
                )?[0]
                    .into_int_value()
            }
            CheckIndex => {
                if site.is_some() {
                    let is_outside =
                        builder.build_int_compare(IntPredicate::UGE, int(0), int(1), "")?;
                    self.fail_if(is_outside, runtime::INDEX_OUT_OF_BOUNDS, operands)?;
                }
                return Ok(Some(Vec::new()));
            }
            _ => return Ok(None),
        };
        Ok(Some(vec![result.into()]))
    }

    fn check(
        &self,
        site: Site<'c>,
        fails: impl FnOnce() -> Built<IntValue<'c>>,
        failure: runtime::Routine,
    ) -> Built {
        site.map_or(Ok(()), |site| self.fail_if(fails()?, failure, &[site]))
    }

    fn equals(&self, value: IntValue<'c>, constant: i64) -> Built<IntValue<'c>> {
        self.unit.builder.build_int_compare(
            IntPredicate::EQ,
            value,
            self.unit.int(constant as u64),
            "",
        )
    }

    /// A sum, a difference or a product that is known to fit.
    fn exactly(
        &self,
        operator: Operator,
        left: IntValue<'c>,
        right: IntValue<'c>,
    ) -> Built<IntValue<'c>> {
        match operator {
            Operator::IntAdd | Operator::IntTryAdd => {
                self.unit.builder.build_int_nsw_add(left, right, "")
            }
            Operator::IntSubtract | Operator::IntTrySubtract => {
                self.unit.builder.build_int_nsw_sub(left, right, "")
            }
            _ => self.unit.builder.build_int_nsw_mul(left, right, ""),
        }
    }

    fn with_overflow(
        &self,
        operator: Operator,
        operands: &[BasicValueEnum<'c>],
    ) -> Built<[IntValue<'c>; 2]> {
        let name = match operator {
            Operator::IntAdd | Operator::IntTryAdd => "llvm.sadd.with.overflow",
            Operator::IntSubtract | Operator::IntTrySubtract => "llvm.ssub.with.overflow",
            _ => "llvm.smul.with.overflow",
        };
        let results = self.intrinsic(name, &operands[..2])?;
        Ok([0, 1].map(|index| results[index].into_int_value()))
    }

    /// Makes the checks of a division, and gives a divisor with which the machine will not trap.
    fn safe_divisor(
        &self,
        operator: Operator,
        dividend: IntValue<'c>,
        divisor: IntValue<'c>,
        site: Site<'c>,
    ) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        if positive(divisor).is_some() {
            return Ok(divisor);
        }
        self.check(site, || self.equals(divisor, 0), runtime::DIVISION_BY_ZERO)?;
        let overflows = || {
            builder.build_and(
                self.equals(dividend, i64::MIN)?,
                self.equals(divisor, -1)?,
                "",
            )
        };
        if matches!(operator, Operator::IntModulo | Operator::IntRemainder) {
            // The remainder by -1 is that by 1.
            return Ok(builder
                .build_select(overflows()?, self.unit.int(1), divisor, "")?
                .into_int_value());
        }
        self.check(site, overflows, runtime::INTEGER_OVERFLOW)
            .map(|()| divisor)
    }

    /// Division by a constant follows Granlund and Montgomery, 1994. A dividend of 63 bits needs no
    /// correction, which LLVM would add for many divisors.
    fn natural_divide(&self, dividend: IntValue<'c>, divisor: IntValue<'c>) -> Built<IntValue<'c>> {
        let (builder, wide) = (&self.unit.builder, self.unit.context.i128_type());
        let Some(constant) = positive(divisor).filter(|constant| !constant.is_power_of_two())
        else {
            return builder.build_int_unsigned_div(dividend, divisor, "");
        };
        let shift = 64 + constant.ilog2();
        let reciprocal =
            wide.const_int(((1u128 << shift) / u128::from(constant) + 1) as u64, false);
        let product = builder.build_int_mul(
            builder.build_int_z_extend(dividend, wide, "")?,
            reciprocal,
            "",
        )?;
        let quotient =
            builder.build_right_shift(product, wide.const_int(shift.into(), false), false, "")?;
        builder.build_int_truncate(quotient, self.unit.word, "")
    }

    fn rest(
        &self,
        dividend: IntValue<'c>,
        quotient: IntValue<'c>,
        divisor: IntValue<'c>,
    ) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        match positive(divisor).filter(|constant| constant.is_power_of_two()) {
            Some(power) => builder.build_and(dividend, self.unit.int(power - 1), ""),
            None => {
                builder.build_int_sub(dividend, builder.build_int_mul(quotient, divisor, "")?, "")
            }
        }
    }

    fn floor_divide(
        &self,
        operator: Operator,
        dividend: IntValue<'c>,
        divisor: IntValue<'c>,
        site: Site<'c>,
    ) -> Built<IntValue<'c>> {
        let (builder, zero) = (&self.unit.builder, self.unit.int(0));
        let quotient = match positive(divisor) {
            Some(power) if power.is_power_of_two() => builder.build_right_shift(
                dividend,
                self.unit.int(power.ilog2().into()),
                true,
                "",
            )?,
            // For a negative n, the floor of n / d is ~(~n / d).
            Some(_) => {
                let sign = builder.build_right_shift(dividend, self.unit.int(63), true, "")?;
                builder.build_xor(
                    self.natural_divide(builder.build_xor(dividend, sign, "")?, divisor)?,
                    sign,
                    "",
                )?
            }
            None => {
                let safe = self.safe_divisor(operator, dividend, divisor, site)?;
                let remainder = builder.build_int_signed_rem(dividend, safe, "")?;
                let signs_differ = builder.build_int_compare(
                    IntPredicate::SLT,
                    builder.build_xor(remainder, divisor, "")?,
                    zero,
                    "",
                )?;
                let went_up = builder.build_and(
                    signs_differ,
                    builder.build_not(self.equals(remainder, 0)?, "")?,
                    "",
                )?;
                if operator == Operator::IntModulo {
                    return builder.build_int_add(
                        remainder,
                        builder
                            .build_select(went_up, divisor, zero, "")?
                            .into_int_value(),
                        "",
                    );
                }
                builder.build_int_sub(
                    builder.build_int_signed_div(dividend, divisor, "")?,
                    self.widen(went_up)?,
                    "",
                )?
            }
        };
        if operator == Operator::IntModulo {
            self.rest(dividend, quotient, divisor)
        } else {
            Ok(quotient)
        }
    }
}

/// Its value, if it is a positive constant.
fn positive(value: IntValue<'_>) -> Option<u64> {
    value
        .get_sign_extended_constant()
        .filter(|&constant| constant > 0)
        .map(|constant| constant as u64)
}
