//! The operations whose checks the prover has removed. Here they are checked all the same.

use wyec_core::{Operator, Unchecked};
use wyec_source::Span;

use crate::value::Value;
use crate::{Machine, Outcome, Stop};

impl<'p> Machine<'p, '_> {
    pub fn unchecked(
        &mut self,
        operation: Unchecked,
        operands: &[Value<'p>],
        span: Span,
    ) -> Outcome<Value<'p>> {
        match operation {
            // It has kept its check for overflow.
            Unchecked::Divisor(operator) if operands[1].int() != 0 => {
                self.operate(operator, operands, span)
            }
            Unchecked::Divisor(operator) | Unchecked::Division(operator) => {
                self.operate_as_proved(operator, operands, span)
            }
            Unchecked::Negate => {
                let operands = [Value::Int(0), operands[0].clone()];
                self.operate_as_proved(Operator::IntSubtract, &operands, span)
            }
            Unchecked::At => self.access(Operator::ArrayRead, operands, span),
            Unchecked::Get => {
                let operands = [1, 0].map(|position| operands[position].clone());
                self.access(Operator::ArrayRead, &operands, span)
            }
            Unchecked::Set => {
                let operands = [2, 0, 1].map(|position| operands[position].clone());
                self.access(Operator::ArrayWrite, &operands, span)
            }
        }
    }

    /// Carries out an operator that is said not to fail.
    pub fn operate_as_proved(
        &mut self,
        operator: Operator,
        operands: &[Value<'p>],
        span: Span,
    ) -> Outcome<Value<'p>> {
        self.operate(operator, operands, span)
            .map_err(|stop| match *stop {
                Stop::Failure(why, _) => {
                    let message = format!("a check that was removed would have failed: {why}");
                    Box::new(Stop::Disproved(message, span))
                }
                other => Box::new(other),
            })
    }

    /// The operands start with an array and an index.
    fn access(
        &mut self,
        operator: Operator,
        operands: &[Value<'p>],
        span: Span,
    ) -> Outcome<Value<'p>> {
        let length = Value::Int(operands[0].array().len() as i64);
        self.operate_as_proved(Operator::CheckIndex, &[operands[1].clone(), length], span)?;
        self.operate(operator, operands, span)
    }
}
