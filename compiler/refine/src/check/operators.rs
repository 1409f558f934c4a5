//! What is known of the operators that only the library reaches: those on arrays, strings, bytes
//! and bits. None of them has a check to remove.

use wyec_core::{Operator, TypeId};

use super::Checker;
use super::values::Value;
use crate::arithmetic::Rounding;
use crate::script::{Fact, ONE, Term, ZERO};

impl<'a> Checker<'a> {
    /// None if nothing is known of the result.
    pub(super) fn library_operator(
        &mut self,
        operator: Operator,
        operands: &[Value<'a>],
    ) -> Option<Value<'a>> {
        use Operator::*;
        use Value::{Int, Sized};
        let length = match (operator, operands) {
            (ArrayLength | BytesLength | StringLength, &[Sized(length, _)]) => {
                return Some(Int(length));
            }
            (ArrayNew | BytesNew, _) => ZERO,
            (BytesMake, &[Int(length), _]) => length,
            (ArrayWrite | ArrayClear | ArrayVacate | BytesWrite, &[Sized(length, _), ..]) => length,
            (ArrayPush | ArrayPut | BytesPush | BytesPut | AppendCode, &[Sized(length, _), _]) => {
                self.script.add(length, ONE)
            }
            (ArrayShorten, &[Sized(length, _)]) => self.script.subtract(length, ONE),
            (ArraySlice | BytesSlice, &[_, Int(from), Int(to)]) => self.script.subtract(to, from),
            _ => return self.int_operator(operator, operands),
        };
        Some(Value::sized(length))
    }

    fn int_operator(&mut self, operator: Operator, operands: &[Value<'a>]) -> Option<Value<'a>> {
        use Operator::*;
        if let (ShiftRight, &[Value::Int(int), Value::Int(Term::Int(places @ 0..64))]) =
            (operator, operands)
        {
            let division = self
                .script
                .divide(int, Term::Int(1 << places), Rounding::Down);
            return Some(Value::Int(division.quotient));
        }
        // The result is `{0}`, and the operands follow.
        let bounds = match operator {
            BytesRead => "(<= 0 {0} 255)",
            StringCode => "(<= 0 {0} 1114111)",
            CountOnes | LeadingZeros | TrailingZeros => "(<= 0 {0} 64)",
            ShiftRight => "(or (<= 0 {0} {1}) (<= {1} {0} (- 1)))",
            BitAnd => "(and (=> (>= {1} 0) (<= 0 {0} {1})) (=> (>= {2} 0) (<= 0 {0} {2})))",
            BitOr => "(=> (and (>= {1} 0) (>= {2} 0)) (and (<= {1} {0} (+ {1} {2})) (<= {2} {0})))",
            BitXor => "(=> (and (>= {1} 0) (>= {2} 0)) (<= 0 {0} (+ {1} {2})))",
            _ => return None,
        };
        let result = self.unknown(TypeId::INT, "");
        let terms: Option<Vec<Term>> = [&result]
            .into_iter()
            .chain(operands)
            .map(Value::term)
            .collect();
        // The result has 64 bits, and so may bound an operand that is computed only on this path.
        let holds = self.on_path(self.script.fill(bounds, &terms?));
        self.script.state(Fact::Observed(holds));
        Some(result)
    }
}
