//! What the primitives give, and the questions that their run-time checks raise.

use wyec_core::{Class, Comparison, Expr, Head, Operator, Primitive, TypeId, Unchecked};

use super::values::{Call, Value};
use super::{Checker, Mode};
use crate::Aim;
use crate::arithmetic::Rounding;
use crate::obligation::{Check, Claim, Culprit, Mention, Purpose, Removal, Replacement};
use crate::script::{FALSE, Fact, MIN_INT, ONE, Question, Sort, TRUE, Term, ZERO};

impl<'a> Checker<'a> {
    /// None if nothing is known of the result.
    pub(super) fn primitive(&mut self, primitive: Primitive, call: &Call<'a>) -> Option<Value<'a>> {
        let (ty, _) = self.signature(call.mention.ty);
        if self.is_overridden(primitive.class(), ty) {
            return None;
        }
        if let Primitive::Operator(operator) = primitive
            && let Some(result) = self.library_operator(operator, &call.arguments)
        {
            return Some(result);
        }
        match (primitive, &call.arguments[..]) {
            (Primitive::Fail | Primitive::FailAt, _) => {
                self.assume(FALSE);
                None
            }
            (
                Primitive::Test(test @ (Comparison::Equal | Comparison::NotEqual))
                | Primitive::PlainTest(test),
                [left, right],
            ) => {
                let is_equal = self.equal(left, right, ty);
                Some(Value::Bool(match test {
                    Comparison::Equal => is_equal,
                    _ => self.script.not(is_equal),
                }))
            }
            (Primitive::Cons, &[_, Value::Sized(rest, _)]) => {
                Some(Value::sized(self.script.add(rest, ONE)))
            }
            (Primitive::Add, &[Value::Sized(left, _), Value::Sized(right, _)]) => {
                Some(Value::sized(self.script.add(left, right)))
            }
            (Primitive::Compare, &[Value::Bool(left), Value::Bool(right)]) => {
                let left = self.script.choose(Sort::Int, left, ONE, ZERO);
                let right = self.script.choose(Sort::Int, right, ONE, ZERO);
                Some(self.ordering(left, right))
            }
            (_, &[Value::Int(operand)]) => self.on_int(primitive, operand, call),
            (_, &[Value::Int(left), Value::Int(right)]) => {
                self.on_ints(primitive, left, right, call)
            }
            _ => {
                self.keep_check(call.mention);
                None
            }
        }
    }

    /// Whether the program has an instance of its own that stands in for a primitive at this type.
    fn is_overridden(&self, class: Option<Class>, ty: TypeId) -> bool {
        let types = &self.program.types;
        let (Some(class), Some(head)) = (class, types.head(ty)) else {
            return false;
        };
        // The library's instances for bytes do as the primitives do for lists.
        ty != TypeId::BYTES
            && types
                .instances
                .contains_key(&(class, head, types.arguments(ty).len()))
    }

    fn on_int(
        &mut self,
        primitive: Primitive,
        operand: Term,
        call: &Call<'a>,
    ) -> Option<Value<'a>> {
        match primitive {
            Primitive::Negate => {
                let negated = self.script.subtract(ZERO, operand);
                Some(self.fitting(negated, call, Primitive::Unchecked(Unchecked::Negate)))
            }
            Primitive::Absolute => {
                let negated = self.script.subtract(ZERO, operand);
                let size = self.script.greatest(operand, negated);
                Some(self.fitting(size, call, proved(Operator::IntAbsolute)))
            }
            _ => None,
        }
    }

    fn on_ints(
        &mut self,
        primitive: Primitive,
        left: Term,
        right: Term,
        call: &Call<'a>,
    ) -> Option<Value<'a>> {
        let operator = int_operator(primitive)?;
        let result = match operator {
            Operator::IntAdd => self.script.add(left, right),
            Operator::IntSubtract => self.script.subtract(left, right),
            Operator::IntMultiply => self.script.multiply(left, right),
            Operator::IntFloorDivide | Operator::IntQuotient => {
                return Some(self.quotient(operator, left, right, call));
            }
            Operator::IntModulo | Operator::IntRemainder => {
                return Some(self.remainder(operator, left, right, call));
            }
            Operator::IntTest(test) => return Some(Value::Bool(self.test(test, left, right))),
            Operator::IntCompare => return Some(self.ordering(left, right)),
            Operator::CheckIndex => {
                self.check_index(left, right);
                return None;
            }
            _ => return None,
        };
        Some(self.fitting(result, call, proved(operator)))
    }

    fn test(&mut self, test: Comparison, left: Term, right: Term) -> Term {
        match test {
            Comparison::Less => self.script.less(left, right),
            Comparison::LessOrEqual => self.script.at_most(left, right),
            Comparison::Greater => self.script.less(right, left),
            Comparison::GreaterOrEqual => self.script.at_most(right, left),
            Comparison::Equal => self.script.equal(left, right),
            Comparison::NotEqual => {
                let is_equal = self.script.equal(left, right);
                self.script.not(is_equal)
            }
        }
    }

    /// `Less`, `Equal` or `Greater`.
    fn ordering(&mut self, left: Term, right: Term) -> Value<'a> {
        if let (Term::Int(left), Term::Int(right)) = (left, right) {
            return self.data(Term::Int(1 + left.cmp(&right) as i128));
        }
        let formula = "(ite (< {0} {1}) 0 (ite (= {0} {1}) 1 2))";
        let variant = self.script.define(Sort::Int, formula, &[left, right]);
        self.data(variant)
    }

    pub(super) fn equal(&mut self, left: &Value<'a>, right: &Value<'a>, ty: TypeId) -> Term {
        if let (&Value::Int(left), &Value::Int(right)) | (&Value::Bool(left), &Value::Bool(right)) =
            (left, right)
        {
            return self.script.equal(left, right);
        }
        let is_equal = self.script.unknown("", Sort::Bool);
        if self.is_overridden(Some(Class::Eq), ty) {
            return is_equal;
        }
        match (left, right, self.program.types.head(ty)) {
            (&Value::Sized(left, _), &Value::Sized(right, _), _) => {
                let formula = "(and (=> {0} (= {1} {2})) (=> (= {1} {2} 0) {0}))";
                self.script.assert(formula, &[is_equal, left, right]);
            }
            // At a type variable there is no telling whether there is an instance.
            (Value::Data(left), Value::Data(right), Some(Head::Data(data))) => {
                let variants = &self.program.types.data[data].variants;
                let formula = if variants.iter().all(|variant| variant.fields.is_empty()) {
                    "(= {0} (= {1} {2}))"
                } else {
                    "(=> {0} (= {1} {2}))"
                };
                self.script
                    .assert(formula, &[is_equal, left.variant, right.variant]);
            }
            _ => {}
        }
        is_equal
    }

    /// The result of an operation that overflows unless it fits.
    fn fitting(&mut self, result: Term, call: &Call<'a>, unchecked: Primitive) -> Value<'a> {
        self.ask_to_remove(
            (Check::Overflow, &self.script.fits(result)),
            call,
            unchecked,
        );
        self.note_computed(result);
        Value::Int(result)
    }

    /// An int that the program has computed has 64 bits.
    pub(super) fn note_computed(&mut self, int: Term) {
        if self.mode == Mode::RefinedCode {
            let fits = self.on_path(self.script.fits(int));
            self.script.state(Fact::Machine(fits));
        }
    }

    fn quotient(
        &mut self,
        operator: Operator,
        dividend: Term,
        divisor: Term,
        call: &Call<'a>,
    ) -> Value<'a> {
        let is_nonzero = self.require_nonzero(divisor, call);
        let cannot_fail = self.script.fill(
            "(and {0} (not (and (= {1} {2}) (= {3} (- 1)))))",
            &[is_nonzero, dividend, MIN_INT, divisor],
        );
        self.ask_to_remove(
            (Check::Overflow, &cannot_fail),
            call,
            Primitive::Unchecked(Unchecked::Division(operator)),
        );
        self.check_at_run_time(is_nonzero, call, Unchecked::Divisor(operator));
        Value::Int(
            self.script
                .divide(dividend, divisor, rounding(operator))
                .quotient,
        )
    }

    fn remainder(
        &mut self,
        operator: Operator,
        dividend: Term,
        divisor: Term,
        call: &Call<'a>,
    ) -> Value<'a> {
        let is_nonzero = self.require_nonzero(divisor, call);
        self.check_at_run_time(is_nonzero, call, Unchecked::Division(operator));
        Value::Int(
            self.script
                .divide(dividend, divisor, rounding(operator))
                .remainder,
        )
    }

    /// Gives whether the divisor is other than zero, and obliges it to be where the language does.
    fn require_nonzero(&mut self, divisor: Term, call: &Call<'a>) -> Term {
        let is_nonzero = self.test(Comparison::NotEqual, divisor, ZERO);
        let is_required = match self.mode {
            Mode::Code | Mode::RefinedCode => self.proves_divisors,
            Mode::NewFormula => true,
            Mode::Formula => false,
        };
        if is_required && is_nonzero != TRUE {
            let culprit = Culprit {
                name: "this",
                term: divisor,
            };
            self.oblige(is_nonzero, call.last, Purpose::Divisor, Some(culprit));
        }
        is_nonzero
    }

    /// Whether the check stays or is proved, what follows may rely on it.
    fn check_at_run_time(&mut self, passes: Term, call: &Call<'a>, unchecked: Unchecked) {
        self.ask_to_remove(
            (Check::Divisor, &self.script.text(passes)),
            call,
            Primitive::Unchecked(unchecked),
        );
        if self.mode.runs() {
            self.assume(passes);
        }
    }

    /// Asks whether the call of a primitive could do without its check, which passes where the
    /// formula holds.
    fn ask_to_remove(&mut self, check: (Check, &str), call: &Call<'a>, replacement: Primitive) {
        // A polymorphic mention serves other types too, and one in the library other callers.
        let (operand, _) = self.signature(call.mention.ty);
        if operand == TypeId::INT && self.entered_at.is_none() {
            let operands: Vec<Term> = call.arguments.iter().filter_map(Value::term).collect();
            let replacement = Replacement::Primitive(replacement);
            self.ask_to_replace(call.mention, check, &operands, replacement);
        } else {
            self.keep_check(call.mention);
        }
    }

    pub(super) fn ask_to_replace(
        &mut self,
        mention: &Expr,
        (check, passes): (Check, &str),
        operands: &[Term],
        replacement: Replacement,
    ) {
        if self.mode != Mode::RefinedCode {
            return self.keep_check(mention);
        }
        let culprit = Culprit {
            name: "the index",
            term: operands[0],
        };
        let claim = Claim {
            violation: format!("(and {} (not {passes}))", self.script.text(self.path)),
            terms: [&[self.path], operands].concat(),
            witnesses: match self.aim {
                Aim::ListChecks => self.nearest_witnesses(),
                Aim::Verify | Aim::RemoveChecks => Vec::new(),
            },
            culprit: (check == Check::Index).then_some(culprit),
        };
        self.script.ask(Question::Optional(self.removals.len()));
        self.removals.push(Removal {
            claim,
            check,
            mention: Mention::of(mention).expect("a known function is named"),
            replacement,
        });
    }

    /// Other calls through the same mention may be proved, and this one is not.
    fn keep_check(&mut self, mention: &Expr) {
        self.unasked.extend(Mention::of(mention));
    }
}

/// What a primitive of two operands is at `int`.
fn int_operator(primitive: Primitive) -> Option<Operator> {
    match primitive {
        Primitive::Add => Some(Operator::IntAdd),
        Primitive::Subtract => Some(Operator::IntSubtract),
        Primitive::Multiply => Some(Operator::IntMultiply),
        Primitive::FloorDivide => Some(Operator::IntFloorDivide),
        Primitive::Modulo => Some(Operator::IntModulo),
        Primitive::Test(test) => Some(Operator::IntTest(test)),
        Primitive::Compare => Some(Operator::IntCompare),
        Primitive::Operator(operator) => Some(operator),
        _ => None,
    }
}

fn proved(operator: Operator) -> Primitive {
    Primitive::Operator(operator.proved().expect("it has a form without its check"))
}

fn rounding(division: Operator) -> Rounding {
    match division {
        Operator::IntFloorDivide | Operator::IntModulo => Rounding::Down,
        _ => Rounding::TowardZero,
    }
}
