//! Computes operators on constants. One that would fail is left for the program to run.

use std::cmp::Ordering;

use crate::builder::Builder;
use crate::*;

pub fn fold(builder: &mut Builder<'_>, operator: Operator, operands: &[Atom]) -> Option<Atom> {
    let mut constants = Vec::new();
    for operand in &operands[..operator.operands().len()] {
        constants.push(builder.program.constants[operand.constant()?].clone());
    }
    let operator = operator.unproved();
    match constants[..] {
        [Constant::Int(value)] => on_int(builder, operator, value),
        [Constant::String(ref text)] => on_string(builder, operator, text),
        [Constant::Int(left), Constant::Int(right)] => on_ints(builder, operator, left, right),
        [Constant::Float(left), Constant::Float(right)] => on_floats(
            builder,
            operator,
            f64::from_bits(left),
            f64::from_bits(right),
        ),
        [Constant::String(ref left), Constant::String(ref right)] => {
            on_order(builder, operator, left.cmp(right))
        }
        [Constant::String(ref text), Constant::Int(index)] => {
            on_character(builder, operator, text, index)
        }
        _ => None,
    }
}

fn on_int(builder: &mut Builder<'_>, operator: Operator, value: i64) -> Option<Atom> {
    match operator {
        Operator::IntToFloat => Some(builder.float(value as f64)),
        _ => None,
    }
}

fn on_string(builder: &mut Builder<'_>, operator: Operator, text: &str) -> Option<Atom> {
    match operator {
        Operator::StringBytes => Some(builder.int(text.len() as i64)),
        Operator::StringLength => Some(builder.int(text.chars().count() as i64)),
        _ => None,
    }
}

fn on_character(
    builder: &mut Builder<'_>,
    operator: Operator,
    text: &str,
    index: i64,
) -> Option<Atom> {
    if operator != Operator::StringCode {
        return None;
    }
    let character = text.chars().nth(usize::try_from(index).ok()?)?;
    Some(builder.int(u32::from(character).into()))
}

fn on_ints(builder: &mut Builder<'_>, operator: Operator, left: i64, right: i64) -> Option<Atom> {
    if let Some(result) = arithmetic(operator, left, right) {
        return Some(builder.int(result));
    }
    if operator == Operator::CheckIndex && (0..right).contains(&left) {
        return Some(builder.construct(TypeId::UNIT, 0, Vec::new()));
    }
    on_order(builder, operator, left.cmp(&right))
}

/// For the operators that make an int of two.
pub fn arithmetic(operator: Operator, left: i64, right: i64) -> Option<i64> {
    match operator {
        Operator::IntAdd => left.checked_add(right),
        Operator::IntSubtract => left.checked_sub(right),
        Operator::IntMultiply => left.checked_mul(right),
        Operator::WrappingAdd => Some(left.wrapping_add(right)),
        Operator::BitAnd => Some(left & right),
        Operator::BitOr => Some(left | right),
        Operator::BitXor => Some(left ^ right),
        Operator::ShiftLeft => left.checked_shl(right.try_into().ok()?),
        Operator::ShiftRight => left.checked_shr(right.try_into().ok()?),
        // With a positive divisor, Euclidean division rounds down.
        Operator::IntFloorDivide if right > 0 => Some(left.div_euclid(right)),
        Operator::IntModulo if right > 0 => Some(left.rem_euclid(right)),
        _ => None,
    }
}

fn on_floats(builder: &mut Builder<'_>, operator: Operator, left: f64, right: f64) -> Option<Atom> {
    let result = match operator {
        Operator::FloatAdd => left + right,
        Operator::FloatSubtract => left - right,
        Operator::FloatMultiply => left * right,
        Operator::FloatDivide if right != 0.0 => left / right,
        _ => return on_order(builder, operator, left.partial_cmp(&right)?),
    };
    // The bits of a NaN depend on the machine that made it.
    if result.is_nan() {
        return None;
    }
    Some(builder.float(result))
}

fn on_order(builder: &mut Builder<'_>, operator: Operator, order: Ordering) -> Option<Atom> {
    match operator {
        Operator::IntCompare | Operator::FloatCompare | Operator::StringCompare => {
            let variant = match order {
                Ordering::Less => 0,
                Ordering::Equal => 1,
                Ordering::Greater => 2,
            };
            Some(builder.construct(TypeId::ORDERING, variant, Vec::new()))
        }
        Operator::StringEqual => Some(builder.bool(order.is_eq())),
        Operator::IntTest(test) | Operator::FloatTest(test) => {
            Some(builder.bool(test.holds(order)))
        }
        _ => None,
    }
}
