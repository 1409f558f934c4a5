//! What the checker knows of a value.

use std::rc::Rc;

use wyec_core::*;
use wyec_source::Span;

use super::{Checker, Mode};
use crate::obligation::Witness;
use crate::script::{Fact, Sort, Term};

/// The largest tuple type whose parts are followed.
const LARGEST_TUPLE: u32 = 64;

#[derive(Clone)]
pub enum Value<'a> {
    Int(Term),
    Bool(Term),
    /// A list or an array, by its length.
    Sized(Term),
    Tuple(Rc<[Value<'a>]>),
    /// The index of its variant, and an identity under which its fields are kept.
    Data(Term, usize),
    Function(Rc<Function<'a>>),
    /// If it is a function, it takes any argument and promises nothing. A function inside it asks
    /// for nothing either.
    Anything,
}

pub enum Function<'a> {
    /// Only its contract is known: those of its parameter and its result.
    Promised(&'a [Contract; 2], Scope<'a>),
    /// The first if the condition holds, and otherwise the second.
    Chosen(Term, [Value<'a>; 2]),
    /// A built-in function, where it is mentioned, with the arguments that it has so far and their
    /// places.
    Known(Known, &'a Expr, Vec<(Value<'a>, Span)>),
    /// An argument that is a lambda. Its body is checked once it is known what is expected of it.
    Unchecked(&'a Expr),
}

#[derive(Clone, Copy)]
pub enum Known {
    Primitive(Primitive),
    Library(Law),
}

/// The values of a contract's subjects, for one use of it.
#[derive(Clone, Default)]
pub struct Scope<'a>(Option<Rc<(BinderId, Value<'a>, Scope<'a>)>>);

impl<'a> Scope<'a> {
    pub fn with(&self, subject: BinderId, value: Value<'a>) -> Scope<'a> {
        Scope(Some(Rc::new((subject, value, self.clone()))))
    }

    pub fn find(&self, subject: BinderId) -> Option<&Value<'a>> {
        let mut entries = std::iter::successors(self.0.as_deref(), |entry| entry.2.0.as_deref());
        entries
            .find(|entry| entry.0 == subject)
            .map(|entry| &entry.1)
    }
}

impl<'a> Checker<'a> {
    /// A value of which nothing is known but its type. An example gives its value, if it has a
    /// name.
    pub(super) fn unknown(&mut self, ty: TypeId, name: &str) -> Value<'a> {
        let types = &self.program.types;
        let (term, value, label) = match types.head(ty) {
            Some(Head::Int) => {
                let term = self.script.unknown(name, Sort::Int);
                (term, Value::Int(term), name.to_owned())
            }
            Some(Head::Data(DataId::BOOL)) => {
                let term = self.script.unknown(name, Sort::Bool);
                (term, Value::Bool(term), name.to_owned())
            }
            Some(Head::Data(data @ (DataId::LIST | DataId::ARRAY))) => {
                let term = self.script.unknown(name, Sort::Int);
                self.script.assert("(>= {0} 0)", &[term]);
                let operand = if name.contains(' ') {
                    format!("({name})")
                } else {
                    name.to_owned()
                };
                (
                    term,
                    Value::Sized(term),
                    format!("{}.length {operand}", types.data[data].name),
                )
            }
            Some(Head::Data(data)) => {
                let variant = self.script.unknown("variant", Sort::Int);
                self.script.assert(
                    "(< (- 1) {0} {1})",
                    &[variant, Term::Int(types.data[data].variants.len() as i128)],
                );
                return self.data(variant);
            }
            Some(Head::Tuple) if self.follows_parts(ty) => {
                return Value::Tuple(
                    types
                        .arguments(ty)
                        .iter()
                        .map(|&part| self.unknown(part, ""))
                        .collect(),
                );
            }
            _ => return Value::Anything,
        };
        if !matches!(value, Value::Bool(_)) {
            let fits = self.script.fits(term);
            self.script.state(Fact::Machine(fits));
        }
        self.witnesses.extend((!name.is_empty()).then_some(Witness {
            name: label,
            term,
            is_call: name.contains(' '),
        }));
        value
    }

    pub(super) fn follows_parts(&self, tuple: TypeId) -> bool {
        self.program.types.size(tuple) <= LARGEST_TUPLE
    }

    pub(super) fn data(&mut self, variant: Term) -> Value<'a> {
        self.identities += 1;
        Value::Data(variant, self.identities)
    }

    /// Gives a name in examples to an unknown that has none.
    pub(super) fn christen(&mut self, value: &Value<'a>, binder: BinderId) {
        let Binder { name, ty, .. } = &self.program.binders[binder];
        let (label, term) = match (value, self.program.types.head(*ty)) {
            (Value::Int(term) | Value::Bool(term), _) => (name.to_string(), *term),
            (Value::Sized(term), Some(Head::Data(data))) => (
                format!("{}.length {name}", self.program.types.data[data].name),
                *term,
            ),
            _ => return,
        };
        // The variable that a call's result is given reads better than the call.
        self.witnesses
            .pop_if(|last| last.is_call && last.term == term);
        let is_named = self
            .witnesses
            .iter()
            .rev()
            .take(16)
            .any(|witness| witness.term == term);
        if self.script.is_unknown(term)
            && !is_named
            && !matches!(self.mode, Mode::Formula | Mode::NewFormula)
        {
            self.witnesses.push(Witness {
                name: label,
                term,
                is_call: false,
            });
        }
    }

    /// A value of a polymorphic type may be used at one that says more.
    pub(super) fn at_type(&mut self, value: Value<'a>, ty: TypeId) -> Value<'a> {
        if let Value::Anything = value {
            self.unknown(ty, "")
        } else {
            value
        }
    }

    /// The first if the condition holds, and otherwise the second.
    pub(super) fn merge(
        &mut self,
        condition: Term,
        yes: Value<'a>,
        no: Value<'a>,
        ty: TypeId,
    ) -> Value<'a> {
        match (self.at_type(yes, ty), self.at_type(no, ty)) {
            (Value::Int(yes), Value::Int(no)) => {
                Value::Int(self.script.choose(Sort::Int, condition, yes, no))
            }
            (Value::Bool(yes), Value::Bool(no)) => {
                Value::Bool(self.script.choose(Sort::Bool, condition, yes, no))
            }
            (Value::Sized(yes), Value::Sized(no)) => {
                Value::Sized(self.script.choose(Sort::Int, condition, yes, no))
            }
            (Value::Data(yes, _), Value::Data(no, _)) => {
                let variant = self.script.choose(Sort::Int, condition, yes, no);
                self.data(variant)
            }
            (Value::Tuple(yes), Value::Tuple(no)) => {
                let parts = yes.iter().zip(&*no).zip(self.program.types.arguments(ty));
                Value::Tuple(
                    parts
                        .map(|((yes, no), &ty)| self.merge(condition, yes.clone(), no.clone(), ty))
                        .collect(),
                )
            }

            (yes @ Value::Tuple(_), no) | (yes, no @ Value::Tuple(_)) => {
                // One side is too large to follow, and stands for as many unknown parts.
                let count = self.program.types.arguments(ty).len();
                let spread = |side| {
                    if let Value::Tuple(_) = side {
                        side
                    } else {
                        Value::Tuple(vec![Value::Anything; count].into())
                    }
                };
                self.merge(condition, spread(yes), spread(no), ty)
            }
            (yes @ Value::Function(_), no) | (yes, no @ Value::Function(_)) => {
                Value::Function(Rc::new(Function::Chosen(condition, [yes, no])))
            }
            _ => Value::Anything,
        }
    }

    pub(super) fn truth(&mut self, value: Value<'a>) -> Term {
        if let Value::Bool(term) = value {
            term
        } else {
            self.script.unknown("", Sort::Bool)
        }
    }
}
