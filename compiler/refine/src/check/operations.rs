//! What the primitives and the library's laws give, and the questions that their run-time checks
//! raise.

use wyec_core::*;
use wyec_source::Span;

use super::values::Value;
use super::{Checker, Mode};
use crate::arithmetic::Rounding;
use crate::obligation::{Culprit, Mention, Purpose, Removal};
use crate::script::{FALSE, Fact, MIN_INT, Question, Sort, TRUE, Term, ZERO};

/// The arguments, with their places.
type Given<'a> = [(Value<'a>, Span)];

impl<'a> Checker<'a> {
    /// Whether the program has an instance of its own that stands in for the primitive at this
    /// type.
    fn is_overridden(&self, class: Option<Class>, ty: TypeId) -> bool {
        let types = &self.program.types;
        class.zip(types.head(ty)).is_some_and(|(class, head)| {
            types
                .instances
                .contains_key(&(class, head, types.arguments(ty).len()))
        })
    }

    /// None if nothing is known of the result.
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        mention: &Expr,
        given: &Given<'a>,
    ) -> Option<Value<'a>> {
        use Operator::*;
        let ty = self.program.types.as_function(mention.ty)?.0;
        if self.is_overridden(primitive.class(), ty) {
            return None;
        }
        let (first, second) = (&given[0].0, given.get(1).map(|second| &second.0));
        let operator = match (primitive, first, second) {
            (Primitive::Fail | Primitive::FailAt, ..) => {
                self.assume(FALSE);
                return None;
            }
            (
                Primitive::Test(test @ (Comparison::Equal | Comparison::NotEqual))
                | Primitive::PlainTest(test),
                _,
                Some(second),
            ) => {
                let is_equal = self.equal(first, second, ty);
                return Some(Value::Bool(if test == Comparison::Equal {
                    is_equal
                } else {
                    self.script.not(is_equal)
                }));
            }
            (Primitive::Cons, _, Some(&Value::Sized(rest))) => {
                return Some(Value::Sized(self.script.add(rest, Term::Int(1))));
            }
            (Primitive::Add, &Value::Sized(left), Some(&Value::Sized(right))) => {
                return Some(Value::Sized(self.script.add(left, right)));
            }
            // A polymorphic mention serves other types too, so only one at `int` may lose its
            // check.
            _ if ty != TypeId::INT => return None,
            (Primitive::Negate | Primitive::Absolute, &Value::Int(operand), _) => {
                let negated = self.script.subtract(ZERO, operand);
                let (result, unchecked) = match primitive {
                    Primitive::Negate => (negated, Primitive::Unchecked(Unchecked::Negate)),
                    _ => (
                        self.script.greatest(operand, negated),
                        Primitive::Operator(Proved(&IntAbsolute)),
                    ),
                };
                return Some(self.fitting(result, mention, unchecked));
            }
            (Primitive::Compare, &Value::Int(left), Some(&Value::Int(right))) => {
                let variant = self.script.define(
                    Sort::Int,
                    "(ite (< {0} {1}) 0 (ite (= {0} {1}) 1 2))",
                    &[left, right],
                );
                return Some(self.data(variant));
            }
            (Primitive::Add, ..) => IntAdd,
            (Primitive::Subtract, ..) => IntSubtract,
            (Primitive::Multiply, ..) => IntMultiply,
            (Primitive::FloorDivide, ..) => IntFloorDivide,
            (Primitive::Modulo, ..) => IntModulo,
            (Primitive::Test(test), ..) => IntTest(test),
            (Primitive::Operator(operator), ..) => operator,
            _ => return None,
        };
        let &[(Value::Int(left), _), (Value::Int(right), divisor)] = given else {
            self.unasked.extend(Mention::of(mention));
            return None;
        };
        let result = match operator {
            IntTest(Comparison::Less) => {
                return Some(Value::Bool(self.script.less(left, right)));
            }
            IntTest(Comparison::LessOrEqual) => {
                return Some(Value::Bool(self.script.at_most(left, right)));
            }
            IntTest(Comparison::Greater) => {
                return Some(Value::Bool(self.script.less(right, left)));
            }
            IntTest(Comparison::GreaterOrEqual) => {
                return Some(Value::Bool(self.script.at_most(right, left)));
            }
            IntFloorDivide | IntModulo | IntQuotient | IntRemainder => {
                return Some(self.division(operator, [left, right], divisor, mention));
            }
            IntAdd => self.script.add(left, right),
            IntSubtract => self.script.subtract(left, right),
            IntMultiply => self.script.multiply(left, right),
            _ => return None,
        };
        Some(self.fitting(result, mention, Primitive::Operator(operator.proved()?)))
    }

    pub(super) fn equal(&mut self, left: &Value<'a>, right: &Value<'a>, ty: TypeId) -> Term {
        let is_plain = !self.is_overridden(Some(Class::Eq), ty);
        let is_equal = match (left, right) {
            (&Value::Int(left), &Value::Int(right)) | (&Value::Bool(left), &Value::Bool(right))
                if is_plain =>
            {
                return self.script.equal(left, right);
            }
            _ => self.script.unknown("", Sort::Bool),
        };
        match (left, right, self.program.types.head(ty)) {
            _ if !is_plain => {}
            (&Value::Sized(left), &Value::Sized(right), _) => {
                self.script.assert(
                    "(and (=> {0} (= {1} {2})) (=> (= {1} {2} 0) {0}))",
                    &[is_equal, left, right],
                );
            }
            (&Value::Data(left, _), &Value::Data(right, _), Some(Head::Data(data))) => {
                let is_enumeration = self.program.types.data[data]
                    .variants
                    .iter()
                    .all(|variant| variant.fields.is_empty());
                self.script.assert(
                    if is_enumeration {
                        "(= {0} (= {1} {2}))"
                    } else {
                        "(=> {0} (= {1} {2}))"
                    },
                    &[is_equal, left, right],
                );
            }
            _ => {}
        }
        is_equal
    }

    /// Asks whether the operation could do without its check, which is the formula `passes`.
    fn ask_to_remove(&mut self, passes: &str, mention: &Expr, replacement: Primitive) {
        let mention = Mention::of(mention).expect("a known function is named");
        if self.mode != Mode::RemovingChecks {
            self.unasked.push(mention);
            return;
        }
        let path = self.script.text(self.path);
        self.script.ask(Question::Optional(self.removals.len()));
        self.removals.push(Removal {
            violation: format!("(and {path} (not {passes}))"),
            mention,
            replacement,
        });
    }

    fn fitting(&mut self, result: Term, mention: &Expr, unchecked: Primitive) -> Value<'a> {
        let fits = self.script.fits(result);
        self.ask_to_remove(&fits, mention, unchecked);
        if self.mode == Mode::RemovingChecks {
            let path = self.script.text(self.path);
            self.script
                .state(Fact::Machine(format!("(=> {path} {fits})")));
        }
        Value::Int(result)
    }

    fn division(
        &mut self,
        operator: Operator,
        [dividend, divisor]: [Term; 2],
        span: Span,
        mention: &Expr,
    ) -> Value<'a> {
        let is_zero = self.script.equal(divisor, ZERO);
        let is_nonzero = self.script.not(is_zero);
        let is_code = matches!(self.mode, Mode::Code | Mode::RemovingChecks);
        if is_nonzero != TRUE
            && (self.mode == Mode::NewFormula || (is_code && self.proves_divisors))
        {
            self.oblige(
                is_nonzero,
                span,
                Purpose::Divisor,
                Some(Culprit {
                    name: "this",
                    term: divisor,
                }),
            );
        }
        let is_quotient = matches!(operator, Operator::IntFloorDivide | Operator::IntQuotient);
        if is_quotient {
            let fits = self.script.fill(
                "(and {0} (not (and (= {1} {2}) (= {3} (- 1)))))",
                &[is_nonzero, dividend, MIN_INT, divisor],
            );
            self.ask_to_remove(
                &fits,
                mention,
                Primitive::Unchecked(Unchecked::Division(operator)),
            );
        }
        let unchecked = if is_quotient {
            Unchecked::Divisor(operator)
        } else {
            Unchecked::Division(operator)
        };
        self.ask_to_remove(
            &self.script.text(is_nonzero),
            mention,
            Primitive::Unchecked(unchecked),
        );
        if is_code {
            self.assume(is_nonzero);
        }
        let rounding = if matches!(operator, Operator::IntFloorDivide | Operator::IntModulo) {
            Rounding::Down
        } else {
            Rounding::TowardZero
        };
        Value::Int(self.script.divide(dividend, divisor, rounding)[usize::from(!is_quotient)])
    }

    /// None if nothing is known of the result.
    pub(super) fn library(
        &mut self,
        gives: Gives,
        mention: &Expr,
        given: &Given<'a>,
    ) -> Option<Value<'a>> {
        let term = |position: usize| match given[position].0 {
            Value::Int(term) | Value::Bool(term) | Value::Sized(term) => Some(term),
            _ => None,
        };
        let script = &mut self.script;
        Some(match gives {
            Gives::Negation => Value::Bool(script.not(term(0)?)),
            Gives::Least | Gives::Greatest => {
                let &[(Value::Int(left), _), (Value::Int(right), _)] = given else {
                    return None;
                };
                let result = if gives == Gives::Least {
                    script.least(left, right)
                } else {
                    script.greatest(left, right)
                };
                Some(Value::Int(result))
                    .filter(|_| !self.is_overridden(Some(Class::Compare), TypeId::INT))?
            }
            Gives::Part(index) => {
                if let Value::Tuple(parts) = &given[0].0 {
                    parts[index].clone()
                } else {
                    Value::Anything
                }
            }
            Gives::Length => Value::Int(term(0)?),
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
                Value::Sized(if gives == Gives::Taken {
                    taken
                } else {
                    script.subtract(term(1)?, taken)
                })
            }
            Gives::Indexed(operation) => {
                let (index, array) = if operation == Unchecked::At {
                    (1, 0)
                } else {
                    (0, given.len() - 1)
                };
                let Some((index, length)) = term(index).zip(term(array)) else {
                    self.unasked.extend(Mention::of(mention));
                    return None;
                };
                let is_inside = script.define(Sort::Bool, "(< (- 1) {0} {1})", &[index, length]);
                self.ask_to_remove(
                    &self.script.text(is_inside),
                    mention,
                    Primitive::Unchecked(operation),
                );
                self.assume(is_inside);
                if operation == Unchecked::Set {
                    Value::Sized(length)
                } else {
                    Value::Anything
                }
            }
        })
    }
}
