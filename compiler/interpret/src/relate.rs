//! `==` and `compare`, which go by structure until they meet a type with an instance of its own.

use std::cmp::Ordering;

use wyec_core::{Comparison, Primitive, TypeId};
use wyec_source::Span;

use crate::numbers::order_of_floats;
use crate::value::Value;
use crate::{Machine, Outcome};

impl<'p> Machine<'p, '_> {
    pub fn equal(
        &mut self,
        left: &Value<'p>,
        right: &Value<'p>,
        ty: TypeId,
        span: Span,
    ) -> Outcome<bool> {
        let order = self.relate(Primitive::Test(Comparison::Equal), [left, right], ty, span)?;
        Ok(order.is_eq())
    }

    pub fn compare(
        &mut self,
        left: &Value<'p>,
        right: &Value<'p>,
        ty: TypeId,
        span: Span,
    ) -> Outcome<Ordering> {
        self.relate(Primitive::Compare, [left, right], ty, span)
    }

    /// For `==`, any order but equality only means that they differ.
    fn relate(
        &mut self,
        primitive: Primitive,
        sides: [&Value<'p>; 2],
        ty: TypeId,
        span: Span,
    ) -> Outcome<Ordering> {
        if let Some(result) = self.method(primitive, ty, &sides, span)? {
            return Ok(match primitive {
                Primitive::Compare => result.as_ordering(),
                _ => equal_if(result.is_true()),
            });
        }
        match sides {
            [Value::Int(left), Value::Int(right)] => Ok(left.cmp(right)),
            [Value::Float(left), Value::Float(right)] => order_of_floats(*left, *right, span),
            [Value::String(left), Value::String(right)] => Ok(left.text.cmp(&right.text)),
            [Value::Function(left), Value::Function(right)] => {
                Ok(equal_if(left.identity == right.identity))
            }
            _ => self.deeper(|this| this.relate_variants(primitive, sides, ty, span)),
        }
    }

    fn relate_variants(
        &mut self,
        primitive: Primitive,
        [left, right]: [&Value<'p>; 2],
        ty: TypeId,
        span: Span,
    ) -> Outcome<Ordering> {
        if left.variant() != right.variant() {
            return Ok(left.variant().cmp(&right.variant()));
        }
        for (index, field_type) in self.field_types(ty, left.variant()).into_iter().enumerate() {
            let fields = [&left.fields()[index], &right.fields()[index]];
            let order = self.relate(primitive, fields, field_type, span)?;
            if order.is_ne() {
                return Ok(order);
            }
        }
        Ok(Ordering::Equal)
    }
}

fn equal_if(is_equal: bool) -> Ordering {
    if is_equal {
        Ordering::Equal
    } else {
        Ordering::Less
    }
}
