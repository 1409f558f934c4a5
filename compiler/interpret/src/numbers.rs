//! The operators on ints, floats and big integers.

use std::cmp::Ordering;
use std::rc::Rc;

use num_bigint::BigInt;
use wyec_core::{BigOperator, FloatOperator, IntOperator, hashing};
use wyec_source::Span;

use crate::hash::hash_bytes;
use crate::value::Value;
use crate::{Outcome, fail};

pub fn on_ints<'p>(
    operator: IntOperator,
    operands: &[Value<'p>],
    span: Span,
) -> Outcome<Value<'p>> {
    use IntOperator::*;
    let int = |index: usize| operands[index].int();
    // Nothing overflows in 128 bits, so each result is exact before it is checked.
    let wide = |index: usize| i128::from(int(index));
    let divisor = || match wide(1) {
        0 => fail("division by zero", span),
        other => Ok(other),
    };
    Ok(match operator {
        IntAdd => fitting(wide(0) + wide(1), span)?,
        IntSubtract => fitting(wide(0) - wide(1), span)?,
        IntMultiply => fitting(wide(0) * wide(1), span)?,
        IntFloorDivide => fitting(floor_quotient(wide(0), divisor()?), span)?,
        IntModulo => {
            let quotient = floor_quotient(wide(0), divisor()?);
            fitting(wide(0) - quotient * wide(1), span)?
        }
        IntQuotient => fitting(wide(0) / divisor()?, span)?,
        IntRemainder => fitting(wide(0) % divisor()?, span)?,
        MultiplyModulo => fitting(wide(0) * wide(1) % wide(2), span)?,
        IntAbsolute => fitting(wide(0).abs(), span)?,
        IntTryAdd => Value::maybe_int(int(0).checked_add(int(1))),
        IntTrySubtract => Value::maybe_int(int(0).checked_sub(int(1))),
        IntTryMultiply => Value::maybe_int(int(0).checked_mul(int(1))),
        IntTest(test) => Value::bool(test.holds(int(0).cmp(&int(1)))),
        IntCompare => Value::ordering(int(0).cmp(&int(1))),
        IntToFloat => Value::Float(int(0) as f64),
        WrappingAdd => Value::Int(int(0).wrapping_add(int(1))),
        WrappingSubtract => Value::Int(int(0).wrapping_sub(int(1))),
        WrappingMultiply => Value::Int(int(0).wrapping_mul(int(1))),
        BitAnd => Value::Int(int(0) & int(1)),
        BitOr => Value::Int(int(0) | int(1)),
        BitXor => Value::Int(int(0) ^ int(1)),
        ShiftLeft => Value::Int(int(0) << int(1)),
        ShiftRight => Value::Int(int(0) >> int(1)),
        RotateLeft => Value::Int(int(0).rotate_left(int(1) as u32)),
        RotateLeft32 => Value::Int((int(0) as u32).rotate_left(int(1) as u32).into()),
        LeadingZeros => Value::Int(int(0).leading_zeros().into()),
        TrailingZeros => Value::Int(int(0).trailing_zeros().into()),
        CountOnes => Value::Int(int(0).count_ones().into()),
        SwapBytes => Value::Int(int(0).swap_bytes()),
        HashWord => Value::Int(hashing::word(int(0) as u64, int(1) as u64) as i64),
        Choose => Value::Int(int(if operands[0].is_true() { 1 } else { 2 })),
        NaturalDivide | NaturalModulo | RotateLeft32Or => {
            unreachable!("only the optimizer writes this")
        }
    })
}

fn fitting<'p>(exact: i128, span: Span) -> Outcome<Value<'p>> {
    match i64::try_from(exact) {
        Ok(value) => Ok(Value::Int(value)),
        Err(_) => fail("integer overflow", span),
    }
}

fn floor_quotient(dividend: i128, divisor: i128) -> i128 {
    if divisor > 0 {
        dividend.div_euclid(divisor)
    } else {
        (-dividend).div_euclid(-divisor)
    }
}

pub fn on_floats<'p>(
    operator: FloatOperator,
    operands: &[Value<'p>],
    span: Span,
) -> Outcome<Value<'p>> {
    use FloatOperator::*;
    let float = |index: usize| operands[index].float();
    // The cast saturates, so an infinity does not fit either.
    let to_int = |whole: f64| fitting(number(whole, span)? as i128, span);
    Ok(match operator {
        FloatAdd => Value::Float(float(0) + float(1)),
        FloatSubtract => Value::Float(float(0) - float(1)),
        FloatMultiply => Value::Float(float(0) * float(1)),
        FloatDivide if float(1) == 0.0 => return fail("division by zero", span),
        FloatDivide => Value::Float(float(0) / float(1)),
        FloatNegate => Value::Float(-float(0)),
        FloatAbsolute => Value::Float(float(0).abs()),
        FloatTest(test) => Value::bool(test.holds(order_of_floats(float(0), float(1), span)?)),
        FloatCompare => Value::ordering(order_of_floats(float(0), float(1), span)?),
        FloatTruncate => to_int(float(0).trunc())?,
        FloatFloor => to_int(float(0).floor())?,
        FloatSquareRoot => Value::Float(float(0).sqrt()),
        RoundDown => Value::Float(float(0).floor()),
        Round => Value::Float(float(0).round()),
        Power => Value::Float(libm::pow(float(0), float(1))),
        Exponential => Value::Float(libm::exp(float(0))),
        Logarithm => Value::Float(libm::log(float(0))),
        Sine => Value::Float(libm::sin(float(0))),
        Cosine => Value::Float(libm::cos(float(0))),
        Tangent => Value::Float(libm::tan(float(0))),
        Arctangent => Value::Float(libm::atan2(float(0), float(1))),
        Arcsine => Value::Float(libm::asin(float(0))),
        Arccosine => Value::Float(libm::acos(float(0))),
        ArctangentOfSlope => Value::Float(libm::atan(float(0))),
        HyperbolicSine => Value::Float(libm::sinh(float(0))),
        HyperbolicCosine => Value::Float(libm::cosh(float(0))),
        HyperbolicTangent => Value::Float(libm::tanh(float(0))),
        HyperbolicArcsine => Value::Float(libm::asinh(float(0))),
        HyperbolicArccosine => Value::Float(libm::acosh(float(0))),
        HyperbolicArctangent => Value::Float(libm::atanh(float(0))),
        BinaryLogarithm => Value::Float(libm::log2(float(0))),
        DecimalLogarithm => Value::Float(libm::log10(float(0))),
        LogarithmOfOnePlus => Value::Float(libm::log1p(float(0))),
        ExponentialLessOne => Value::Float(libm::expm1(float(0))),
        CubeRoot => Value::Float(libm::cbrt(float(0))),
        RoundTowardZero => Value::Float(libm::trunc(float(0))),
        Hypotenuse => Value::Float(libm::hypot(float(0), float(1))),
        FloatRemainder => Value::Float(libm::fmod(float(0), float(1))),
        FloatToBits => Value::Int(float(0).to_bits() as i64),
        FloatToBits32 => Value::Int((float(0) as f32).to_bits().into()),
        FloatFromBits => Value::Float(f64::from_bits(operands[0].int() as u64)),
        FloatFromBits32 => Value::Float(f32::from_bits(operands[0].int() as u32).into()),
        IsNumber => Value::bool(!float(0).is_nan()),
    })
}

/// The float, which is about to be looked at and so may not be a NaN.
pub fn number(value: f64, span: Span) -> Outcome<f64> {
    if value.is_nan() {
        return fail("not a number", span);
    }
    Ok(value)
}

pub fn order_of_floats(left: f64, right: f64, span: Span) -> Outcome<Ordering> {
    match left.partial_cmp(&right) {
        Some(order) => Ok(order),
        None => fail("not a number", span),
    }
}

pub fn on_big_integers<'p>(operator: BigOperator, operands: &[Value<'p>]) -> Value<'p> {
    use BigOperator::*;
    let big = |index: usize| operands[index].big();
    let new = |value: BigInt| Value::Big(Rc::new(value));
    match operator {
        BigFromInt => new(operands[0].int().into()),
        BigToInt => Value::maybe_int(big(0).try_into().ok()),
        BigParse => {
            let digits = operands[0].str();
            new(digits.parse().expect("the digits have been checked"))
        }
        BigShow => Value::string(big(0).to_string()),
        BigAdd => new(big(0) + big(1)),
        BigSubtract => new(big(0) - big(1)),
        BigMultiply => new(big(0) * big(1)),
        BigQuotient => new(big(0) / big(1)),
        BigCompare => Value::ordering(big(0).cmp(big(1))),
        HashBig => hash_bytes(&operands[0], &big(1).to_signed_bytes_le()),
    }
}
