//! Copies one operator. It is folded, found to have been computed already, or made cheaper.

use super::Simplifier;
use super::facts::Computation;
use super::fold::fold;
use crate::*;

impl Simplifier<'_> {
    pub(super) fn operate(&mut self, ty: TypeId, operator: Operator, operands: Vec<Atom>) -> Atom {
        if let Some(constant) = fold(&mut self.builder, operator, &operands) {
            self.round.folded += 1;
            return constant;
        }
        let (operator, operands) = self.cheapest_form(operator, operands);
        let computation = Computation::new(operator, &operands);
        if let Some(earlier) = self.facts().result(&computation) {
            self.round.folded += 1;
            return earlier;
        }

        let result = self.remember(ty, Value::Operate(operator, operands.clone()));
        if self.can_be_shared(ty, operator) {
            self.caller.facts.learn_result(computation, result);
        } else if matches!(operator, Operator::ArrayWrite | Operator::ArrayClear) {
            self.learn_same_length(result, operands[0]);
        }
        result
    }

    /// Whether one result may stand for a later one. To share a string or an array would stop it
    /// from being updated in place, unless it is an element, which its array holds until the later
    /// read in any case. One variable for that shows `vacate` what is written back.
    fn can_be_shared(&self, ty: TypeId, operator: Operator) -> bool {
        let scalars = [
            TypeId::INT,
            TypeId::FLOAT,
            TypeId::BOOL,
            TypeId::UNIT,
            TypeId::ORDERING,
        ];
        let is_element =
            operator == Operator::ArrayRead && self.program().types.holds_updatable(ty);
        (scalars.contains(&ty) || is_element) && operator.effect().is_repeatable()
    }

    fn learn_same_length(&mut self, new: Atom, old: Atom) {
        let length_of = |array| Computation::new(Operator::ArrayLength, &[array]);
        if let Some(length) = self.facts().result(&length_of(old)) {
            self.caller.facts.learn_result(length_of(new), length);
        }
    }

    fn cheapest_form(
        &mut self,
        operator: Operator,
        mut operands: Vec<Atom>,
    ) -> (Operator, Vec<Atom>) {
        if let Some(proved) = operator.proved()
            && self.cannot_fail(operator, &operands)
        {
            operands.truncate(operator.operands().len());
            return (proved, operands);
        }
        if let Some(division) = self.tested_for_divisibility(operator, &operands) {
            let remainder = Operator::Proved(&Operator::IntRemainder);
            operands[0] = self.operate(TypeId::INT, remainder, division);
            return (operator, operands);
        }
        if operator == Operator::StringAppend
            && let Some(number) = self.shown_int(operands[1])
        {
            return (Operator::AppendInt, vec![operands[0], number]);
        }
        (operator, operands)
    }

    fn cannot_fail(&self, operator: Operator, operands: &[Atom]) -> bool {
        let Some(right) = operands.get(1).and_then(|&atom| self.program().int(atom)) else {
            return false;
        };
        match operator {
            Operator::IntAdd => self.facts().can_step(operands[0], right),
            Operator::IntSubtract => self.facts().can_step(operands[0], right.wrapping_neg()),
            Operator::IntFloorDivide
            | Operator::IntModulo
            | Operator::IntQuotient
            | Operator::IntRemainder => right > 0,
            _ => false,
        }
    }

    /// The operands of the modulo in `a % b == 0`. LLVM tests a remainder for zero with one
    /// multiplication.
    fn tested_for_divisibility(&self, operator: Operator, operands: &[Atom]) -> Option<Vec<Atom>> {
        if let Operator::IntTest(Comparison::Equal | Comparison::NotEqual) = operator
            && self.program().int(operands[1]) == Some(0)
            && let Value::Operate(Operator::Proved(Operator::IntModulo), division) =
                self.facts().definition(operands[0])?
        {
            return Some(division.clone());
        }
        None
    }

    /// The int that a string was made to show.
    fn shown_int(&mut self, text: Atom) -> Option<Atom> {
        let Value::Operate(Operator::AppendInt, operands) = self.facts().definition(text)? else {
            return None;
        };
        let start = operands[0];
        let number = operands[1];
        (start == self.builder.string("")).then_some(number)
    }
}
