//! The operators, with their run-time checks. A failed check branches to a cold call that names its
//! site.
//!
//! `arithmetic` has those on ints that can fail, and `strings` those on strings.

use inkwell::intrinsics::Intrinsic;
use inkwell::values::{BasicMetadataValueEnum, BasicValueEnum, FloatValue, IntValue};
use inkwell::{FloatPredicate, IntPredicate};

use wyec_low::{Comparison, Operator};

use super::code::{Code, Odds};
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

impl<'c> Code<'_, 'c> {
    pub(super) fn operate(
        &self,
        operator: Operator,
        operands: &[BasicValueEnum<'c>],
    ) -> Built<Vec<BasicValueEnum<'c>>> {
        let Unit {
            builder,
            context,
            word,
            ..
        } = self.unit;
        let int = |index: usize| operands[index].into_int_value();
        let float = |index: usize| operands[index].into_float_value();
        let site = || operands[operands.len() - 1];
        if let Some(results) = self.arithmetic(operator, operands)? {
            return Ok(results);
        }
        if let Some(result) = self.on_string(operator, operands)? {
            return Ok(vec![result]);
        }
        let int_test =
            |comparison| builder.build_int_compare(predicates(comparison).0, int(0), int(1), "");
        let float_test = |comparison| {
            builder.build_float_compare(predicates(comparison).1, float(0), float(1), "")
        };
        let result: BasicValueEnum<'c> = match operator {
            Operator::IntTest(comparison) => self.widen(int_test(comparison)?)?.into(),
            Operator::IntCompare => {
                self.ordering(int_test(Comparison::Less)?, int_test(Comparison::Greater)?)?
            }
            Operator::IntToFloat => builder
                .build_signed_int_to_float(int(0), context.f64_type(), "")?
                .into(),
            Operator::FloatAdd => builder.build_float_add(float(0), float(1), "")?.into(),
            Operator::FloatSubtract => builder.build_float_sub(float(0), float(1), "")?.into(),
            Operator::FloatMultiply => builder.build_float_mul(float(0), float(1), "")?.into(),
            Operator::FloatDivide => {
                let is_zero = builder.build_float_compare(
                    FloatPredicate::OEQ,
                    float(1),
                    context.f64_type().const_zero(),
                    "",
                )?;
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
                self.ordering(
                    float_test(Comparison::Less)?,
                    float_test(Comparison::Greater)?,
                )?
            }
            Operator::FloatTruncate => self.truncate(float(0), site())?.into(),
            Operator::FloatFloor => {
                let truncated = self.truncate(float(0), site())?;
                let back = builder.build_signed_int_to_float(truncated, context.f64_type(), "")?;
                let went_up =
                    builder.build_float_compare(FloatPredicate::OGT, back, float(0), "")?;
                builder
                    .build_int_sub(truncated, self.widen(went_up)?, "")?
                    .into()
            }
            Operator::WrappingAdd => builder.build_int_add(int(0), int(1), "")?.into(),
            Operator::WrappingMultiply => builder.build_int_mul(int(0), int(1), "")?.into(),
            Operator::BitAnd => builder.build_and(int(0), int(1), "")?.into(),
            Operator::BitOr => builder.build_or(int(0), int(1), "")?.into(),
            Operator::BitXor => builder.build_xor(int(0), int(1), "")?.into(),
            Operator::ShiftLeft => builder.build_left_shift(int(0), int(1), "")?.into(),
            Operator::ShiftRight => builder.build_right_shift(int(0), int(1), true, "")?.into(),
            Operator::FloatSquareRoot => self.intrinsic("llvm.sqrt", operands)?[0],
            Operator::Rely => return Ok(Vec::new()),
            Operator::IsNumber => self
                .widen(builder.build_float_compare(FloatPredicate::ORD, float(0), float(0), "")?)?
                .into(),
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
            _ => {
                return self
                    .unit
                    .call_runtime(runtime::of_operator(operator), operands);
            }
        };
        Ok(vec![result])
    }

    /// Calls an intrinsic that is overloaded on the type of its first argument.
    pub(super) fn intrinsic(
        &self,
        name: &str,
        arguments: &[BasicValueEnum<'c>],
    ) -> Built<Vec<BasicValueEnum<'c>>> {
        let function = Intrinsic::find(name).and_then(|intrinsic| {
            intrinsic.get_declaration(&self.unit.module, &[arguments[0].get_type()])
        });
        let arguments: Vec<BasicMetadataValueEnum<'c>> =
            arguments.iter().map(|&argument| argument.into()).collect();
        self.unit.unpack(self.unit.builder.build_call(
            function.expect("LLVM has this intrinsic"),
            &arguments,
            "",
        )?)
    }

    pub(super) fn fail_if(
        &self,
        condition: IntValue<'c>,
        failure: Routine,
        arguments: &[BasicValueEnum<'c>],
    ) -> Built {
        let passed = self.when(condition, Odds::Rarely, ["failed", "checked"])?;
        self.fail(failure, arguments)?;
        self.enter(passed);
        Ok(())
    }

    pub(super) fn widen(&self, condition: IntValue<'c>) -> Built<IntValue<'c>> {
        self.unit
            .builder
            .build_int_z_extend(condition, self.unit.word, "")
    }

    /// 0, 1 or 2, as selects, which a switch on the result turns back into branches.
    pub(super) fn ordering(
        &self,
        is_less: IntValue<'c>,
        is_greater: IntValue<'c>,
    ) -> Built<BasicValueEnum<'c>> {
        let not_less =
            self.unit
                .builder
                .build_select(is_greater, self.unit.int(2), self.unit.int(1), "")?;
        self.unit
            .builder
            .build_select(is_less, self.unit.int(0).into(), not_less, "")
    }

    fn refuse_nan(&self, left: FloatValue<'c>, right: FloatValue<'c>, site: Site<'c>) -> Built {
        self.fail_if(
            self.unit
                .builder
                .build_float_compare(FloatPredicate::UNO, left, right, "")?,
            runtime::NOT_A_NUMBER,
            &[site],
        )
    }

    fn truncate(&self, value: FloatValue<'c>, site: Site<'c>) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        self.refuse_nan(value, value, site)?;
        let beyond = |predicate, limit| {
            builder.build_float_compare(predicate, value, value.get_type().const_float(limit), "")
        };
        let is_outside = builder.build_or(
            beyond(FloatPredicate::OLT, -INT_LIMIT)?,
            beyond(FloatPredicate::OGE, INT_LIMIT)?,
            "",
        )?;
        self.fail_if(is_outside, runtime::INTEGER_OVERFLOW, &[site])?;
        builder.build_float_to_signed_int(value, self.unit.word, "")
    }
}
