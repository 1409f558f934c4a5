//! Copies one operator. It is folded, found to have been computed already, or rid of a check that
//! cannot fail.

use super::Simplifier;
use super::fold::fold;
use crate::*;

impl Simplifier<'_> {
    pub(super) fn operate(
        &mut self,
        ty: TypeId,
        mut operator: Operator,
        mut operands: Vec<Atom>,
    ) -> Atom {
        if let Some(constant) = fold(&mut self.builder, operator, &operands) {
            self.counts.simplified += 1;
            return constant;
        }
        if let Some(proved) = operator
            .proved()
            .filter(|_| self.cannot_fail(operator, &operands))
        {
            operands.truncate(operator.operands().len());
            operator = proved;
        }
        if let Some(remainder) = self.as_test_of_divisibility(operator, &operands) {
            operands[0] = self.operate(
                TypeId::INT,
                Operator::Proved(&Operator::IntRemainder),
                remainder,
            );
        }

        if operator == Operator::StringAppend
            && let Some(Value::Operate(Operator::AppendInt, shown)) =
                self.work.facts.definition(operands[1])
            && let [start, number] = shown[..]
            && start == self.builder.string("")
        {
            (operator, operands[1]) = (Operator::AppendInt, number);
        }

        // To share a string or an array would stop it from being updated in place.
        let is_repeatable = [
            TypeId::INT,
            TypeId::FLOAT,
            TypeId::BOOL,
            TypeId::UNIT,
            TypeId::ORDERING,
        ]
        .contains(&ty)
            && operator.effect().is_repeatable();
        let computation = (
            operator.unproved(),
            operands[..operator.operands().len()].to_vec(),
        );
        if let Some(earlier) = self.work.facts.result(&computation) {
            self.counts.simplified += 1;
            return earlier;
        }
        let result = self.remember(ty, Value::Operate(operator, operands));
        if is_repeatable {
            self.work.facts.learn_result(computation, result);
        } else if matches!(operator, Operator::ArrayWrite | Operator::ArrayClear)
            && let Some(length) = self
                .work
                .facts
                .result(&(Operator::ArrayLength, vec![computation.1[0]]))
        {
            self.work
                .facts
                .learn_result((Operator::ArrayLength, vec![result]), length);
        }
        result
    }

    fn cannot_fail(&self, operator: Operator, operands: &[Atom]) -> bool {
        let Some(right) = operands
            .get(1)
            .and_then(|&atom| self.builder.program.int(atom))
        else {
            return false;
        };
        match operator {
            Operator::IntAdd => self.work.facts.can_step(operands[0], right),
            Operator::IntSubtract => self.work.facts.can_step(operands[0], right.wrapping_neg()),
            Operator::IntFloorDivide
            | Operator::IntModulo
            | Operator::IntQuotient
            | Operator::IntRemainder => right > 0,
            _ => false,
        }
    }

    /// The operands of the modulo in `a % b == 0`. LLVM tests a remainder for zero with one
    /// multiplication.
    fn as_test_of_divisibility(&self, operator: Operator, operands: &[Atom]) -> Option<Vec<Atom>> {
        let Operator::IntTest(Comparison::Equal | Comparison::NotEqual) = operator else {
            return None;
        };
        match self.work.facts.definition(operands[0])? {
            Value::Operate(Operator::Proved(Operator::IntModulo), division)
                if self.builder.program.int(operands[1]) == Some(0) =>
            {
                Some(division.clone())
            }
            _ => None,
        }
    }
}
