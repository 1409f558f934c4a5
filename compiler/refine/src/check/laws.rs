//! What the library's functions give.

use wyec_core::{Gives, Unchecked};

use super::Checker;
use super::values::{Call, Value};
use crate::script::{Sort, Term, ZERO};

impl<'a> Checker<'a> {
    /// None if nothing is known of the result.
    pub(super) fn law(&mut self, gives: Gives, call: &Call<'a>) -> Option<Value<'a>> {
        let term = |position: usize| call.arguments[position].term();
        let script = &mut *self.script;
        Some(match gives {
            Gives::Negation => Value::Bool(script.not(term(0)?)),
            Gives::Least | Gives::Greatest => {
                let [Value::Int(left), Value::Int(right)] = call.arguments[..] else {
                    return None;
                };
                match gives {
                    Gives::Least => Value::Int(script.least(left, right)),
                    _ => Value::Int(script.greatest(left, right)),
                }
            }
            Gives::Part(index) => call.arguments[0].part(index),
            Gives::Length => {
                self.note_computed(term(0)?);
                Value::Int(term(0)?)
            }
            Gives::IsEmpty => Value::Bool(script.equal(term(0)?, ZERO)),
            Gives::AsLong(position, 0) => Value::Sized(term(position)?),
            Gives::AsLong(position, more) => {
                Value::Sized(script.add(term(position)?, Term::Int(more.into())))
            }
            Gives::Counted => Value::Sized(script.greatest(term(0)?, ZERO)),
            Gives::Range => {
                let distance = script.subtract(term(1)?, term(0)?);
                Value::Sized(script.greatest(distance, ZERO))
            }
            Gives::Taken | Gives::Dropped => {
                let wanted = script.greatest(term(0)?, ZERO);
                let taken = script.least(wanted, term(1)?);
                match gives {
                    Gives::Taken => Value::Sized(taken),
                    _ => Value::Sized(script.subtract(term(1)?, taken)),
                }
            }
            Gives::Indexed(operation) => return self.indexed(operation, call),
        })
    }

    fn indexed(&mut self, operation: Unchecked, call: &Call<'a>) -> Option<Value<'a>> {
        let ([Value::Sized(length), Value::Int(index)]
        | [Value::Int(index), .., Value::Sized(length)]) = call.arguments[..]
        else {
            self.keep_check(call);
            return None;
        };
        let is_inside = self
            .script
            .define(Sort::Bool, "(< (- 1) {0} {1})", &[index, length]);
        self.check_at_run_time(is_inside, call, operation);
        match operation {
            Unchecked::Set => Some(Value::Sized(length)),
            _ => None,
        }
    }
}
