//! Computes operators on constants. One that would fail is left for the program to run.

use std::cmp::Ordering;

use crate::builder::Builder;
use crate::*;

pub fn fold(builder: &mut Builder<'_>, operator: Operator, operands: &[Atom]) -> Option<Atom> {
    let constant =
        |index: usize| Some(builder.program.constants[operands.get(index)?.constant()?].clone());
    let operator = operator.unproved();
    match (operator, constant(0)?) {
        (Operator::StringBytes, Constant::String(text)) => {
            return Some(builder.int(text.len() as i64));
        }
        (Operator::StringLength, Constant::String(text)) => {
            return Some(builder.int(text.chars().count() as i64));
        }
        (Operator::IntToFloat, Constant::Int(value)) => {
            return Some(
                builder
                    .program
                    .constants
                    .add(Constant::Float((value as f64).to_bits())),
            );
        }
        _ => {}
    }
    match (constant(0)?, constant(1)?) {
        (Constant::String(text), Constant::Int(index)) if operator == Operator::StringCode => {
            Some(builder.int(u32::from(text.chars().nth(index.try_into().ok()?)?).into()))
        }
        (Constant::Int(left), Constant::Int(right)) => match operator {
            Operator::CheckIndex if (0..right).contains(&left) => {
                Some(builder.construct(TypeId::UNIT, 0, Vec::new()))
            }
            Operator::IntAdd => Some(builder.int(left.checked_add(right)?)),
            Operator::IntSubtract => Some(builder.int(left.checked_sub(right)?)),
            Operator::IntMultiply => Some(builder.int(left.checked_mul(right)?)),
            // With a positive divisor, Euclidean division rounds down.
            Operator::IntFloorDivide if right > 0 => Some(builder.int(left.div_euclid(right))),
            Operator::IntModulo if right > 0 => Some(builder.int(left.rem_euclid(right))),
            _ => fold_order(builder, operator, left.cmp(&right)),
        },
        (Constant::Float(left), Constant::Float(right)) => {
            let (left, right) = (f64::from_bits(left), f64::from_bits(right));
            let result = match operator {
                Operator::FloatAdd => left + right,
                Operator::FloatSubtract => left - right,
                Operator::FloatMultiply => left * right,
                Operator::FloatDivide if right != 0.0 => left / right,
                _ => return fold_order(builder, operator, left.partial_cmp(&right)?),
            };
            // The bits of a NaN depend on the machine that made it.
            (!result.is_nan()).then(|| {
                builder
                    .program
                    .constants
                    .add(Constant::Float(result.to_bits()))
            })
        }
        (Constant::String(left), Constant::String(right)) => {
            fold_order(builder, operator, left.cmp(&right))
        }
        _ => None,
    }
}

fn fold_order(builder: &mut Builder<'_>, operator: Operator, order: Ordering) -> Option<Atom> {
    let holds = match operator {
        Operator::IntCompare | Operator::FloatCompare | Operator::StringCompare => {
            return Some(builder.construct(
                TypeId::ORDERING,
                (order as i32 + 1) as u32,
                Vec::new(),
            ));
        }
        Operator::StringEqual => order.is_eq(),
        Operator::IntTest(comparison) | Operator::FloatTest(comparison) => comparison.holds(order),
        _ => return None,
    };
    Some(builder.bool(holds))
}
