//! Picks the code for each primitive, now that the types of its operands are known.

use wyec_core::{Primitive, Unchecked};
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
        let site = self.site(span);
        // `show` has its own way to call an instance.
        if primitive != Primitive::Show
            && let Some(result) = self.by_instance(primitive, operands, site)
        {
            return result;
        }
        let first = operands[0];
        let ty = self.builder.program.type_of(first);
        let by_type = |int, float| if ty == TypeId::INT { int } else { float };
        let operator = match primitive {
            Primitive::Add => return self.add(first, operands[1], site),
            Primitive::Subtract => by_type(Operator::IntSubtract, Operator::FloatSubtract),
            Primitive::Multiply => by_type(Operator::IntMultiply, Operator::FloatMultiply),
            Primitive::Divide => Operator::FloatDivide,
            Primitive::FloorDivide => return self.floor_divide(first, operands[1], site),
            Primitive::Modulo => Operator::IntModulo,
            Primitive::Negate if ty == TypeId::INT => {
                return self.negate(first, site);
            }
            Primitive::Negate => Operator::FloatNegate,
            Primitive::Absolute => by_type(Operator::IntAbsolute, Operator::FloatAbsolute),
            Primitive::Test(comparison) | Primitive::PlainTest(comparison) => {
                return self.holds(comparison, first, operands[1], site);
            }
            Primitive::Compare => return self.compare(first, operands[1], site),
            Primitive::Abbreviate if ty == TypeId::STRING => Operator::StringPrefix,
            Primitive::Abbreviate => return self.builder.int(0),
            Primitive::Hash => return self.hash(first, site),
            Primitive::Cons => return self.cons(first, operands[1]),
            Primitive::FromInt if result == TypeId::INT => return first,
            Primitive::ToFloat | Primitive::FromInt => Operator::IntToFloat,
            Primitive::ToInt => Operator::FloatTruncate,
            Primitive::Show => return self.show(first, site),
            Primitive::Print => return self.print(first, result, site),
            Primitive::Fail => return self.fail(first, site, result),
            Primitive::FailAt => return self.fail(operands[1], first, result),
            Primitive::Site => return site,
            Primitive::Unchecked(operation) => {
                return self.unchecked(operation, operands, result, site);
            }
            Primitive::Operator(proved @ Operator::Proved(_)) => {
                self.builder.operate(Operator::Rely, &[], site);
                proved
            }
            Primitive::Operator(operator) => {
                // One that has no operand is given `()`.
                let operands = &operands[..operator.operands().len()];
                return self
                    .builder
                    .operate_as(result, operator.in_mono(), operands, site);
            }
        };
        self.builder.operate(operator, operands, site)
    }

    fn add(&mut self, left: Atom, right: Atom, site: Atom) -> Atom {
        let operator = match self.builder.program.type_of(left) {
            TypeId::INT => Operator::IntAdd,
            TypeId::FLOAT => Operator::FloatAdd,
            TypeId::STRING => Operator::StringAppend,
            list => return self.call_derived(Derived::Concatenate, list, vec![left, right]),
        };
        self.builder.operate(operator, &[left, right], site)
    }

    fn floor_divide(&mut self, dividend: Atom, divisor: Atom, site: Atom) -> Atom {
        let builder = &mut self.builder;
        if builder.program.type_of(dividend) == TypeId::INT {
            return builder.operate(Operator::IntFloorDivide, &[dividend, divisor], site);
        }
        let divisor = builder.operate(Operator::IntToFloat, &[divisor], site);
        let quotient = builder.operate(Operator::FloatDivide, &[dividend, divisor], site);
        builder.operate(Operator::FloatFloor, &[quotient], site)
    }

    fn negate(&mut self, int: Atom, site: Atom) -> Atom {
        let zero = self.builder.int(0);
        self.builder
            .operate(Operator::IntSubtract, &[zero, int], site)
    }

    fn holds(&mut self, comparison: Comparison, left: Atom, right: Atom, site: Atom) -> Atom {
        let operator = match self.builder.program.type_of(left) {
            TypeId::INT => Operator::IntTest(comparison),
            TypeId::FLOAT => Operator::FloatTest(comparison),
            _ if comparison == Comparison::NotEqual => {
                let is_equal = self.equal(left, right, site);
                return self.not(is_equal);
            }
            _ => return self.equal(left, right, site),
        };
        self.builder.operate(operator, &[left, right], site)
    }

    fn print(&mut self, value: Atom, result: TypeId, site: Atom) -> Atom {
        let text = self.show(value, site);
        let unit = self.builder.operate(Operator::PrintLine, &[text], site);
        if result == TypeId::STRING { text } else { unit }
    }

    /// What follows is written in a join that nothing jumps to.
    fn fail(&mut self, message: Atom, site: Atom, result: TypeId) -> Atom {
        let after = self.builder.join(&[result]);
        self.mark_failure();
        self.builder.exit(Exit::Fail([message, site]));
        self.builder.enter(after)[0]
    }

    fn unchecked(
        &mut self,
        operation: Unchecked,
        operands: &[Atom],
        result: TypeId,
        site: Atom,
    ) -> Atom {
        let (operator, operands) = match (operation, operands) {
            (Unchecked::Negate, &[int]) => {
                let zero = self.builder.int(0);
                (proved(Operator::IntSubtract), vec![zero, int])
            }
            (Unchecked::Divisor(operator), &[dividend, divisor]) => {
                return self.divide_by_nonzero(operator, dividend, divisor, site);
            }
            (Unchecked::Division(operator), &[dividend, divisor]) => {
                return self.divide_unchecked(operator, dividend, divisor, site);
            }
            (Unchecked::At, &[array, index]) | (Unchecked::Get, &[index, array]) => {
                (Operator::ArrayRead, vec![array, index])
            }
            (Unchecked::Set, &[index, element, array]) => {
                (Operator::ArrayWrite, vec![array, index, element])
            }
            _ => unreachable!("a primitive is given all its operands"),
        };
        self.builder.operate(Operator::Rely, &[], site);
        self.builder.operate_as(result, operator, &operands, site)
    }

    /// Only a division by -1 can overflow.
    fn divide_by_nonzero(
        &mut self,
        operator: Operator,
        dividend: Atom,
        divisor: Atom,
        site: Atom,
    ) -> Atom {
        let after = self.builder.join(&[TypeId::INT]);
        let other = self.builder.expect(divisor, -1);
        let negated = self.negate(dividend, site);
        self.builder.exit(Exit::Jump(after, vec![negated]));
        self.builder.enter(other);
        let quotient = self.divide_unchecked(operator, dividend, divisor, site);
        self.builder.exit(Exit::Jump(after, vec![quotient]));
        self.builder.enter(after)[0]
    }

    fn divide_unchecked(
        &mut self,
        operator: Operator,
        dividend: Atom,
        divisor: Atom,
        site: Atom,
    ) -> Atom {
        // Nothing can go wrong in a division by a positive constant, wherever it stands.
        let constant = self.builder.program.int(divisor);
        if constant.is_none_or(|divisor| divisor <= 0) {
            self.builder.operate(Operator::Rely, &[], site);
        }
        self.builder
            .operate(proved(operator), &[dividend, divisor], site)
    }

    pub(super) fn not(&mut self, condition: Atom) -> Atom {
        self.is_variant(condition, false.into())
    }
}

/// Its form without a check, if it has one.
fn proved(operator: Operator) -> Operator {
    operator.proved().unwrap_or(operator)
}
