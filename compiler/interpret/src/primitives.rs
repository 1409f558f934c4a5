//! The overloaded primitives: by a type's own instance if it has one, and otherwise by the form of
//! the value.

use std::cmp::Ordering;

use wyec_core::*;
use wyec_source::Span;

use crate::operators::{number, order_of_floats};
use crate::value::Value;
use crate::{Machine, Outcome, fail};

impl<'p> Machine<'p, '_> {
    /// None if the type has no instance that defines it.
    pub fn method(
        &mut self,
        primitive: Primitive,
        ty: TypeId,
        operands: &[&Value<'p>],
        span: Span,
    ) -> Outcome<Option<Value<'p>>> {
        let Some(&method) = self.overrides.get(&(primitive, ty)) else {
            return Ok(None);
        };
        let method = self.global(method, span)?;
        self.call(
            method,
            operands.iter().map(|&operand| operand.clone()).collect(),
        )
        .map(Some)
    }

    /// What an instance leaves out follows from the rest.
    fn by_instance(
        &mut self,
        primitive: Primitive,
        ty: TypeId,
        operands: &[Value<'p>],
        span: Span,
    ) -> Outcome<Option<Value<'p>>> {
        if let Some(result) =
            self.method(primitive, ty, &operands.iter().collect::<Vec<_>>(), span)?
        {
            return Ok(Some(result));
        }
        let (less, opposite) = (Primitive::Test(Comparison::Less), |value: Value<'p>| {
            Value::bool(!value.is_true())
        });
        Ok(match (primitive, operands) {
            (Primitive::Negate, [value]) => {
                match self.method(Primitive::Subtract, ty, &[value, value], span)? {
                    Some(zero) => self.method(Primitive::Subtract, ty, &[&zero, value], span)?,
                    None => None,
                }
            }
            (Primitive::Test(Comparison::Greater), [left, right]) => {
                self.method(less, ty, &[right, left], span)?
            }
            (Primitive::Test(Comparison::LessOrEqual), [left, right]) => {
                self.method(less, ty, &[right, left], span)?.map(opposite)
            }
            (Primitive::Test(Comparison::GreaterOrEqual), [left, right]) => {
                self.method(less, ty, &[left, right], span)?.map(opposite)
            }
            _ => None,
        })
    }

    pub fn primitive(
        &mut self,
        primitive: Primitive,
        mention: &Expr,
        operands: &[Value<'p>],
    ) -> Outcome<Value<'p>> {
        let (span, (ty, result)) = (
            mention.span,
            self.types
                .as_function(mention.ty)
                .expect("a primitive is a function"),
        );
        if primitive.class().is_some()
            && let Some(result) = self.by_instance(primitive, ty, operands, span)?
        {
            return Ok(result);
        }
        let (first, last) = (&operands[0], &operands[operands.len() - 1]);
        let by_type = |int, float| if ty == TypeId::INT { int } else { float };
        let operator = match primitive {
            Primitive::Unchecked(_) => unreachable!("the interpreter relies on no proof"),
            Primitive::Operator(operator) => operator,
            Primitive::Add if ty == TypeId::STRING => Operator::StringAppend,
            Primitive::Add if matches!(first, Value::Data(..)) => {
                return Ok(Value::list(
                    first.elements().cloned().collect(),
                    Some(last.clone()),
                ));
            }
            Primitive::Add => by_type(Operator::IntAdd, Operator::FloatAdd),
            Primitive::Subtract => by_type(Operator::IntSubtract, Operator::FloatSubtract),
            Primitive::Multiply => by_type(Operator::IntMultiply, Operator::FloatMultiply),
            Primitive::Divide => Operator::FloatDivide,
            Primitive::FloorDivide if ty == TypeId::FLOAT => {
                let quotient = self.operate(
                    Operator::FloatDivide,
                    &[first.clone(), Value::Float(last.int() as f64)],
                    span,
                )?;
                return self.operate(Operator::FloatFloor, &[quotient], span);
            }
            Primitive::FloorDivide => Operator::IntFloorDivide,
            Primitive::Modulo => Operator::IntModulo,
            Primitive::Negate if ty == TypeId::INT => {
                return number(-i128::from(first.int()), span);
            }
            Primitive::Negate => Operator::FloatNegate,
            Primitive::Absolute => by_type(Operator::IntAbsolute, Operator::FloatAbsolute),
            Primitive::Test(test @ (Comparison::Equal | Comparison::NotEqual))
            | Primitive::PlainTest(test) => {
                return Ok(Value::bool(
                    self.equal(first, last, ty, span)? == (test == Comparison::Equal),
                ));
            }
            Primitive::Test(test) => by_type(Operator::IntTest(test), Operator::FloatTest(test)),
            Primitive::Compare => return self.compare(first, last, ty, span).map(Value::ordering),
            Primitive::Abbreviate if ty == TypeId::STRING => Operator::StringPrefix,
            Primitive::Abbreviate => return Ok(Value::Int(0)),
            Primitive::Cons => return Ok(Value::data(Variant::CONS.index, operands.to_vec())),
            Primitive::FromInt if result == TypeId::INT => return Ok(first.clone()),
            Primitive::ToFloat | Primitive::FromInt => Operator::IntToFloat,
            Primitive::ToInt => Operator::FloatTruncate,
            Primitive::Show => return self.show(first, ty, span).map(Value::string),
            Primitive::Print => {
                let text = [Value::string(self.show(first, ty, span)?)];
                let unit = self.operate(Operator::PrintLine, &text, span)?;
                return Ok(if result == TypeId::STRING {
                    text[0].clone()
                } else {
                    unit
                });
            }
            Primitive::Fail => return fail(first.str(), span),
            Primitive::FailAt => return fail(last.str(), self.sites[first.int() as usize]),
            Primitive::Site => return Ok(Value::Int(self.sites.insert_full(span).0 as i64)),
        };
        self.operate(operator, operands, span)
    }

    /// The types of the fields of one of the type's variants.
    pub fn field_types(&mut self, ty: TypeId, index: u32) -> Vec<TypeId> {
        let arguments = self.types.arguments(ty).to_vec();
        if let Some(Head::Data(data)) = self.types.head(ty) {
            self.types.fields(Variant { data, index }, &arguments)
        } else {
            arguments
        }
    }

    pub fn equal(
        &mut self,
        left: &Value<'p>,
        right: &Value<'p>,
        ty: TypeId,
        span: Span,
    ) -> Outcome<bool> {
        self.relate(Primitive::Test(Comparison::Equal), [left, right], ty, span)
            .map(Ordering::is_eq)
    }

    fn compare(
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
            // `true` and `Equal` are both the second variant.
            return Ok(result.parts().0.cmp(&1));
        }
        Ok(match sides {
            [Value::Int(left), Value::Int(right)] => left.cmp(right),
            [Value::Float(left), Value::Float(right)] => order_of_floats(*left, *right, span)?,
            [Value::String(left), Value::String(right)] => left.text.cmp(&right.text),
            [Value::Function(left), Value::Function(right)] => {
                (left.identity == right.identity).cmp(&true)
            }
            [Value::Data(variant, left), Value::Data(other, right)] if variant == other => {
                for ((left, right), ty) in left
                    .0
                    .iter()
                    .zip(&right.0)
                    .zip(self.field_types(ty, *variant))
                {
                    let order =
                        self.deeper(|this| this.relate(primitive, [left, right], ty, span))?;
                    if order.is_ne() {
                        return Ok(order);
                    }
                }
                Ordering::Equal
            }
            [left, right] => left.parts().0.cmp(&right.parts().0),
        })
    }
}
