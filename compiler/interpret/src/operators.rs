//! The operators on numbers, arrays and boxes.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

use num_bigint::BigInt;
use rpds::Vector;
use wyec_core::{
    ArrayOperator, BigOperator, Family, FloatOperator, IntOperator, Operator, StateOperator,
};
use wyec_source::Span;

use crate::value::Value;
use crate::{Machine, Outcome, fail, memory, strings};

pub fn number<'p>(exact: i128, span: Span) -> Outcome<Value<'p>> {
    exact.try_into().map_or_else(
        |_| fail("integer overflow", span),
        |value| Ok(Value::Int(value)),
    )
}

pub fn order_of_floats(left: f64, right: f64, span: Span) -> Outcome<Ordering> {
    left.partial_cmp(&right)
        .map_or_else(|| fail("not a number", span), Ok)
}

impl<'p> Machine<'p, '_> {
    pub fn operate(
        &mut self,
        operator: Operator,
        operands: &[Value<'p>],
        span: Span,
    ) -> Outcome<Value<'p>> {
        assert!(!operator.is_proved(), "only the optimizer writes this");
        match operator.family() {
            Family::Int(operator) => on_ints(operator, operands, span),
            Family::Float(operator) => on_floats(operator, operands, span),
            Family::Array(operator) => on_arrays(operator, operands, span),
            Family::String(operator) => strings::operate(operator, operands, span),
            Family::Big(operator) => Ok(on_big_integers(operator, operands)),
            Family::State(operator) => Ok(self.on_state(operator, operands)),
            Family::System(operator) => self.interact(operator, operands, span),
        }
    }

    fn on_state(&mut self, operator: StateOperator, operands: &[Value<'p>]) -> Value<'p> {
        use StateOperator::*;
        let boxed = || match &operands[0] {
            Value::Box(contents) => contents,
            _ => panic!("this is not a box"),
        };
        match operator {
            BoxNew => Value::Box(Rc::new(RefCell::new(Value::list(Vec::new(), None)))),
            BoxRead => boxed().borrow().clone(),
            BoxWrite => {
                boxed().replace(operands[1].clone());
                Value::unit()
            }
            FreshIdentity => Value::Int(self.fresh_identity()),
            Rely => unreachable!("only the optimizer writes this"),
        }
    }
}

fn on_ints<'p>(operator: IntOperator, operands: &[Value<'p>], span: Span) -> Outcome<Value<'p>> {
    use IntOperator::*;
    let int = |index: usize| operands[index].int();
    let wide = |index: usize| i128::from(int(index));
    let floor_quotient = || {
        if wide(1) > 0 {
            wide(0).div_euclid(wide(1))
        } else {
            (-wide(0)).div_euclid(-wide(1))
        }
    };
    Ok(match operator {
        IntFloorDivide | IntModulo | IntQuotient | IntRemainder if int(1) == 0 => {
            return fail("division by zero", span);
        }
        IntAdd => number(wide(0) + wide(1), span)?,
        IntSubtract => number(wide(0) - wide(1), span)?,
        IntMultiply => number(wide(0) * wide(1), span)?,
        IntFloorDivide => number(floor_quotient(), span)?,
        IntModulo => number(wide(0) - floor_quotient() * wide(1), span)?,
        IntQuotient => number(wide(0) / wide(1), span)?,
        IntRemainder => number(wide(0) % wide(1), span)?,
        IntAbsolute => number(wide(0).abs(), span)?,
        IntTryAdd => Value::maybe_int(int(0).checked_add(int(1))),
        IntTrySubtract => Value::maybe_int(int(0).checked_sub(int(1))),
        IntTryMultiply => Value::maybe_int(int(0).checked_mul(int(1))),
        IntTest(test) => Value::bool(test.holds(int(0).cmp(&int(1)))),
        IntCompare => Value::ordering(int(0).cmp(&int(1))),
        IntToFloat => Value::Float(int(0) as f64),
        WrappingAdd => Value::Int(int(0).wrapping_add(int(1))),
        WrappingMultiply => Value::Int(int(0).wrapping_mul(int(1))),
        BitAnd => Value::Int(int(0) & int(1)),
        BitOr => Value::Int(int(0) | int(1)),
        BitXor => Value::Int(int(0) ^ int(1)),
        ShiftLeft => Value::Int(int(0) << int(1)),
        ShiftRight => Value::Int(int(0) >> int(1)),
        NaturalDivide | NaturalModulo => unreachable!("only the optimizer writes this"),
    })
}

fn on_floats<'p>(
    operator: FloatOperator,
    operands: &[Value<'p>],
    span: Span,
) -> Outcome<Value<'p>> {
    use FloatOperator::*;
    let float = |index: usize| operands[index].float();
    let to_int = |rounded: f64| {
        order_of_floats(rounded, 0.0, span).and_then(|_| number(rounded as i128, span))
    };
    Ok(match operator {
        FloatDivide if float(1) == 0.0 => return fail("division by zero", span),
        FloatAdd => Value::Float(float(0) + float(1)),
        FloatSubtract => Value::Float(float(0) - float(1)),
        FloatMultiply => Value::Float(float(0) * float(1)),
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
        IsNumber => unreachable!("only the optimizer writes this"),
    })
}

fn on_arrays<'p>(
    operator: ArrayOperator,
    operands: &[Value<'p>],
    span: Span,
) -> Outcome<Value<'p>> {
    use ArrayOperator::*;
    let int = |index: usize| operands[index].int();
    let array = |elements| Value::Array(Rc::new(elements));
    Ok(match operator {
        CheckIndex if (0..int(1)).contains(&int(0)) => Value::unit(),
        CheckIndex => {
            return fail(
                &format!(
                    "index out of bounds: the index is {} and the length is {}",
                    int(0),
                    int(1)
                ),
                span,
            );
        }
        ArrayNew => {
            memory::require_room_for_array(int(0))?;
            array(Vector::new())
        }
        ArrayLength => Value::Int(operands[0].array().len() as i64),
        ArrayRead => operands[0].array()[int(1) as usize].clone(),
        ArrayWrite => array(
            operands[0]
                .array()
                .set(int(1) as usize, operands[2].clone())
                .expect("the index has been checked"),
        ),
        ArrayClear => operands[0].clone(),
        ArrayPush | ArrayPut => array(operands[0].array().push_back(operands[1].clone())),
        ArrayShorten => array(operands[0].array().drop_last().expect("it is not empty")),
    })
}

fn on_big_integers<'p>(operator: BigOperator, operands: &[Value<'p>]) -> Value<'p> {
    use BigOperator::*;
    let big = |value: BigInt| Value::Big(Rc::new(value));
    match operator {
        BigFromInt => big(operands[0].int().into()),
        BigToInt => Value::maybe_int(operands[0].big().try_into().ok()),
        BigParse => big(operands[0]
            .str()
            .parse()
            .expect("the digits have been checked")),
        BigShow => Value::string(operands[0].big().to_string()),
        BigAdd => big(operands[0].big() + operands[1].big()),
        BigSubtract => big(operands[0].big() - operands[1].big()),
        BigMultiply => big(operands[0].big() * operands[1].big()),
        BigQuotient => big(operands[0].big() / operands[1].big()),
        BigCompare => Value::ordering(operands[0].big().cmp(operands[1].big())),
    }
}
