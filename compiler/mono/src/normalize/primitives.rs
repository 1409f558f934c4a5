//! Picks the code for each primitive, now that the types of its operands are known.

use wyec_core::{self as core, Primitive, Unchecked};
use wyec_source::Span;

use super::Normalizer;
use super::derive::Derived;
use crate::*;

impl Normalizer<'_> {
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        operands: &[Atom],
        result: TypeId,
        span: Span,
    ) -> Atom {
        if let Some(result) = self.by_instance(primitive, operands) {
            return result;
        }
        let site = self.site(span);
        let ty = self.builder.program.type_of(operands[0]);
        let by_type = |int, float| if ty == TypeId::INT { int } else { float };
        let operator = match primitive {
            Primitive::Add if ty == TypeId::STRING => Operator::StringAppend,
            Primitive::Add if self.builder.program.types.data(ty).is_some() => {
                return self.call_derived(Derived::Concatenate, ty, operands.to_vec());
            }
            Primitive::Add => by_type(Operator::IntAdd, Operator::FloatAdd),
            Primitive::Subtract => by_type(Operator::IntSubtract, Operator::FloatSubtract),
            Primitive::Multiply => by_type(Operator::IntMultiply, Operator::FloatMultiply),
            Primitive::Divide => Operator::FloatDivide,
            Primitive::FloorDivide if ty == TypeId::FLOAT => {
                let divisor = self
                    .builder
                    .operate(Operator::IntToFloat, &operands[1..], site);
                let quotient =
                    self.builder
                        .operate(Operator::FloatDivide, &[operands[0], divisor], site);
                return self
                    .builder
                    .operate(Operator::FloatFloor, &[quotient], site);
            }
            Primitive::FloorDivide => Operator::IntFloorDivide,
            Primitive::Modulo => Operator::IntModulo,
            Primitive::Negate if ty == TypeId::INT => {
                let zero = self.builder.int(0);
                return self
                    .builder
                    .operate(Operator::IntSubtract, &[zero, operands[0]], site);
            }
            Primitive::Negate => Operator::FloatNegate,
            Primitive::Absolute => by_type(Operator::IntAbsolute, Operator::FloatAbsolute),
            Primitive::Test(comparison) | Primitive::PlainTest(comparison)
                if ty == TypeId::INT || ty == TypeId::FLOAT =>
            {
                by_type(
                    Operator::IntTest(comparison),
                    Operator::FloatTest(comparison),
                )
            }
            Primitive::Test(Comparison::NotEqual) | Primitive::PlainTest(Comparison::NotEqual) => {
                let equal = self.equal(operands[0], operands[1], site);
                return self.not(equal);
            }
            Primitive::Test(_) | Primitive::PlainTest(_) => {
                return self.equal(operands[0], operands[1], site);
            }
            Primitive::Compare => return self.compare(operands[0], operands[1], site),
            Primitive::Abbreviate if ty == TypeId::STRING => Operator::StringPrefix,
            Primitive::Abbreviate => return self.builder.int(0),
            Primitive::Cons => {
                return self.builder.construct(
                    result,
                    core::Variant::CONS.index,
                    operands.to_vec(),
                );
            }
            Primitive::FromInt if result == TypeId::INT => return operands[0],
            Primitive::ToFloat | Primitive::FromInt => Operator::IntToFloat,
            Primitive::ToInt => Operator::FloatTruncate,
            Primitive::Show => return self.show(operands[0], site),
            Primitive::Print => {
                let text = self.show(operands[0], site);
                let unit = self.builder.operate(Operator::PrintLine, &[text], site);
                return if result == TypeId::STRING { text } else { unit };
            }
            Primitive::Fail | Primitive::FailAt => {
                // What follows is written in a join that nothing jumps to.
                let after = self.builder.join(&[result]);
                self.builder
                    .exit(Exit::Fail(if primitive == Primitive::Fail {
                        [operands[0], site]
                    } else {
                        [operands[1], operands[0]]
                    }));
                return self.builder.enter(after)[0];
            }
            Primitive::Site => return site,
            Primitive::Unchecked(operation) => {
                return self.unchecked(operation, operands, result, site);
            }
            Primitive::Operator(proved @ Operator::Proved(_)) => {
                self.builder.operate(Operator::Rely, &[], site);
                proved
            }
            Primitive::Operator(operator) => {
                return self.builder.operate_as(
                    result,
                    operator,
                    &operands[..operator.operands().len()],
                    site,
                );
            }
        };
        self.builder.operate(operator, operands, site)
    }

    fn unchecked(
        &mut self,
        operation: Unchecked,
        operands: &[Atom],
        result: TypeId,
        site: Atom,
    ) -> Atom {
        let (zero, proved) = (self.builder.int(0), |operator: Operator| {
            operator.proved().unwrap_or(operator)
        });
        let (operator, operands) = match operation {
            Unchecked::Negate => (proved(Operator::IntSubtract), vec![zero, operands[0]]),
            Unchecked::Divisor(operator) => {
                // Only a division by -1 can overflow.
                let after = self.builder.join(&[result]);
                let other = self.builder.expect(operands[1], -1);
                let negated =
                    self.builder
                        .operate(Operator::IntSubtract, &[zero, operands[0]], site);
                self.builder.exit(Exit::Jump(after, vec![negated]));
                self.builder.enter(other);
                let quotient =
                    self.unchecked(Unchecked::Division(operator), operands, result, site);
                self.builder.exit(Exit::Jump(after, vec![quotient]));
                return self.builder.enter(after)[0];
            }
            Unchecked::Division(operator) => (proved(operator), operands.to_vec()),
            Unchecked::At => (Operator::ArrayRead, operands.to_vec()),
            Unchecked::Get => (Operator::ArrayRead, vec![operands[1], operands[0]]),
            Unchecked::Set => (
                Operator::ArrayWrite,
                vec![operands[2], operands[0], operands[1]],
            ),
        };
        // Nothing can go wrong in a division by a positive constant, wherever it stands.
        if !matches!(operation, Unchecked::Division(_))
            || self
                .builder
                .program
                .int(operands[1])
                .is_none_or(|divisor| divisor <= 0)
        {
            self.builder.operate(Operator::Rely, &[], site);
        }
        self.builder.operate_as(result, operator, &operands, site)
    }

    pub(super) fn not(&mut self, condition: Atom) -> Atom {
        self.is_variant(condition, false.into())
    }
}
