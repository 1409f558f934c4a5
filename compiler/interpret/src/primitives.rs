//! The overloaded primitives: by a type's own instance if it has one, and otherwise by the type.

use wyec_core::*;
use wyec_source::Span;

use crate::value::Value;
use crate::{Machine, Outcome, fail};

impl<'p> Machine<'p, '_> {
    pub fn primitive(
        &mut self,
        primitive: Primitive,
        ty: TypeId,
        span: Span,
        operands: &[Value<'p>],
    ) -> Outcome<Value<'p>> {
        let signature = self.types.as_function(ty);
        let (ty, result) = signature.expect("a primitive is a function");
        if primitive.class().is_some()
            && let Some(value) = self.by_instance(primitive, ty, operands, span)?
        {
            return Ok(value);
        }

        let first = &operands[0];
        let by_type = |int, float| if ty == TypeId::INT { int } else { float };
        let operator = match primitive {
            Primitive::Unchecked(operation) => return self.unchecked(operation, operands, span),
            Primitive::Operator(Operator::Proved(operator)) => {
                return self.operate_as_proved(*operator, operands, span);
            }
            Primitive::Operator(operator) => operator,

            Primitive::Add if ty == TypeId::STRING => Operator::StringAppend,
            Primitive::Add if matches!(first, Value::Data(..)) => {
                let front = first.elements().cloned().collect();
                return Ok(Value::list(front, Some(operands[1].clone())));
            }
            Primitive::Add => by_type(Operator::IntAdd, Operator::FloatAdd),
            Primitive::Subtract => by_type(Operator::IntSubtract, Operator::FloatSubtract),
            Primitive::Multiply => by_type(Operator::IntMultiply, Operator::FloatMultiply),
            Primitive::Divide => Operator::FloatDivide,
            Primitive::FloorDivide if ty == TypeId::FLOAT => {
                let operands = [first.clone(), Value::Float(operands[1].int() as f64)];
                let quotient = self.operate(Operator::FloatDivide, &operands, span)?;
                return self.operate(Operator::FloatFloor, &[quotient], span);
            }
            Primitive::FloorDivide => Operator::IntFloorDivide,
            Primitive::Modulo => Operator::IntModulo,
            Primitive::Negate if ty == TypeId::INT => {
                return self.operate(Operator::IntSubtract, &[Value::Int(0), first.clone()], span);
            }
            Primitive::Negate => Operator::FloatNegate,
            Primitive::Absolute => by_type(Operator::IntAbsolute, Operator::FloatAbsolute),

            Primitive::Test(test @ (Comparison::Equal | Comparison::NotEqual))
            | Primitive::PlainTest(test) => {
                let is_equal = self.equal(first, &operands[1], ty, span)?;
                return Ok(Value::bool(is_equal == (test == Comparison::Equal)));
            }
            Primitive::Test(test) => by_type(Operator::IntTest(test), Operator::FloatTest(test)),
            Primitive::Compare => {
                let order = self.compare(first, &operands[1], ty, span)?;
                return Ok(Value::ordering(order));
            }
            Primitive::Abbreviate if ty == TypeId::STRING => Operator::StringPrefix,
            Primitive::Abbreviate => return Ok(Value::Int(0)),
            Primitive::Hash => return self.hash(first, ty, span),

            Primitive::Cons => return Ok(Value::data(Variant::CONS.index, operands.to_vec())),
            Primitive::FromInt if result == TypeId::INT => return Ok(first.clone()),
            Primitive::ToFloat | Primitive::FromInt => Operator::IntToFloat,
            Primitive::ToInt => Operator::FloatTruncate,
            Primitive::Show => return Ok(Value::string(self.show(first, ty, span)?)),
            Primitive::Print => {
                let text = Value::string(self.show(first, ty, span)?);
                let unit = self.operate(Operator::PrintLine, std::slice::from_ref(&text), span)?;
                return Ok(if result == TypeId::STRING { text } else { unit });
            }

            Primitive::Fail => return fail(first.str(), span),
            Primitive::FailAt => return fail(operands[1].str(), self.sites[first.int() as usize]),
            Primitive::Site => {
                let (index, _) = self.sites.insert_full(span);
                return Ok(Value::Int(index as i64));
            }
        };
        self.operate(operator, operands, span)
    }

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
        let arguments = operands.iter().copied().cloned().collect();
        Ok(Some(self.call(method, arguments)?))
    }

    /// What an instance leaves out follows from the rest. None if the type has no instance.
    fn by_instance(
        &mut self,
        primitive: Primitive,
        ty: TypeId,
        operands: &[Value<'p>],
        span: Span,
    ) -> Outcome<Option<Value<'p>>> {
        let operands: Vec<&Value<'p>> = operands.iter().collect();
        if let Some(result) = self.method(primitive, ty, &operands, span)? {
            return Ok(Some(result));
        }
        let less = Primitive::Test(Comparison::Less);
        let opposite = |value: Value<'p>| Value::bool(!value.is_true());
        match (primitive, &operands[..]) {
            (Primitive::Negate, &[value]) => {
                match self.method(Primitive::Subtract, ty, &[value, value], span)? {
                    Some(zero) => self.method(Primitive::Subtract, ty, &[&zero, value], span),
                    None => Ok(None),
                }
            }
            (Primitive::Test(Comparison::Greater), &[left, right]) => {
                self.method(less, ty, &[right, left], span)
            }
            (Primitive::Test(Comparison::LessOrEqual), &[left, right]) => {
                Ok(self.method(less, ty, &[right, left], span)?.map(opposite))
            }
            (Primitive::Test(Comparison::GreaterOrEqual), &[left, right]) => {
                Ok(self.method(less, ty, &[left, right], span)?.map(opposite))
            }
            _ => Ok(None),
        }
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
}
