//! What the checker knows of a value, and of one that is either of two.

use std::rc::Rc;

use wyec_core::{BinderId, Expr, Head, Pattern, Primitive, TypeId};
use wyec_source::Span;

use super::Checker;
use super::data::Data;
use super::goals::Goal;
use super::loops::Loop;
use crate::script::{Sort, Term};

/// The most functions that one value is followed as. Each call tries them all, and a chain of
/// `if`s can double their number at each link.
const MAX_CHOICES: usize = 256;

#[derive(Clone)]
pub enum Value<'a> {
    Int(Term),
    Bool(Term),
    /// A list, an array or a string, by its length. A list of ints may have a range too.
    Sized(Term, Option<Range>),
    Tuple(Rc<[Value<'a>]>),
    Data(Rc<Data<'a>>),
    Function(Rc<Function<'a>>),
    /// If it is a function, it takes any argument and promises nothing. A function inside it asks
    /// for nothing either.
    Anything,
}

/// Each element of a list is at least `low`, and below `high`.
#[derive(Clone, Copy)]
pub struct Range {
    pub low: Term,
    pub high: Term,
}

pub enum Function<'a> {
    /// Only its contract is known.
    Promised(Goal<'a>),
    /// A local function whose contract is guessed, with the arguments that it has so far.
    Loop(Rc<Loop<'a>>, Vec<Value<'a>>),
    /// The first if the condition holds, and otherwise the second.
    Chosen {
        condition: Term,
        sides: [Value<'a>; 2],
        choices: usize,
    },
    Known(Call<'a>),
    /// An argument that is a lambda. Its body is checked once it is known what is expected of it.
    Unchecked(&'a Expr),
}

/// A function whose meaning the checker knows, with the arguments that it has so far.
#[derive(Clone)]
pub struct Call<'a> {
    pub callee: Known<'a>,
    pub mention: &'a Expr,
    pub arguments: Vec<Value<'a>>,
    /// The place of the last argument.
    pub last: Span,
}

#[derive(Clone, Copy)]
pub enum Known<'a> {
    Primitive(Primitive),
    /// That of a list, an array or a string.
    Length,
    /// A function of the library, with its parameters and its body.
    Transparent(&'a [Pattern], &'a Expr),
}

impl Known<'_> {
    pub fn arity(self) -> usize {
        match self {
            Known::Primitive(primitive) => primitive.arity(),
            Known::Length => 1,
            Known::Transparent(parameters, _) => parameters.len(),
        }
    }
}

impl<'a> Value<'a> {
    pub fn function(function: Function<'a>) -> Value<'a> {
        Value::Function(Rc::new(function))
    }

    pub fn sized(length: Term) -> Value<'a> {
        Value::Sized(length, None)
    }

    pub fn unchecked_lambda(&self) -> Option<&'a Expr> {
        match self {
            Value::Function(function) => match **function {
                Function::Unchecked(lambda) => Some(lambda),
                _ => None,
            },
            _ => None,
        }
    }

    /// The int, the bool or the length.
    pub fn term(&self) -> Option<Term> {
        match *self {
            Value::Int(term) | Value::Bool(term) | Value::Sized(term, _) => Some(term),
            Value::Tuple(_) | Value::Data(..) | Value::Function(_) | Value::Anything => None,
        }
    }

    fn choices(&self) -> usize {
        match self {
            Value::Function(function) => match **function {
                Function::Chosen { choices, .. } => choices,
                Function::Promised(_)
                | Function::Loop(..)
                | Function::Known(_)
                | Function::Unchecked(_) => 1,
            },
            _ => 1,
        }
    }

    /// One of a tuple's parts, even if those are not followed.
    pub fn part(&self, index: usize) -> Value<'a> {
        match self {
            Value::Tuple(parts) => parts[index].clone(),
            _ => Value::Anything,
        }
    }
}

/// The values of a contract's subjects, for one use of it.
#[derive(Clone, Default)]
pub struct Scope<'a>(Option<Rc<Binding<'a>>>);

struct Binding<'a> {
    subject: BinderId,
    value: Value<'a>,
    outer: Scope<'a>,
}

impl<'a> Scope<'a> {
    pub fn with(&self, subject: BinderId, value: Value<'a>) -> Scope<'a> {
        let outer = self.clone();
        Scope(Some(Rc::new(Binding {
            subject,
            value,
            outer,
        })))
    }

    pub fn find(&self, subject: BinderId) -> Option<&Value<'a>> {
        let mut scope = self;
        while let Some(binding) = &scope.0 {
            if binding.subject == subject {
                return Some(&binding.value);
            }
            scope = &binding.outer;
        }
        None
    }
}

impl<'a> Checker<'a> {
    /// The first if the condition holds, and otherwise the second. `span` is the choice's place.
    pub(super) fn merge(
        &mut self,
        condition: Term,
        [yes, no]: [Value<'a>; 2],
        ty: TypeId,
        span: Span,
    ) -> Value<'a> {
        let sides = [self.at_type(yes, ty), self.at_type(no, ty)];
        match sides {
            [Value::Int(yes), Value::Int(no)] => {
                Value::Int(self.script.choose(Sort::Int, condition, yes, no))
            }
            [Value::Bool(yes), Value::Bool(no)] => {
                Value::Bool(self.script.choose(Sort::Bool, condition, yes, no))
            }
            [Value::Sized(yes, yes_range), Value::Sized(no, no_range)] => {
                let mut choose = |yes, no| self.script.choose(Sort::Int, condition, yes, no);
                let range = yes_range.zip(no_range).map(|(yes, no)| Range {
                    low: choose(yes.low, no.low),
                    high: choose(yes.high, no.high),
                });
                Value::Sized(choose(yes, no), range)
            }
            [Value::Data(yes), Value::Data(no)] => self.merge_data(condition, [yes, no], span),
            [Value::Tuple(_), _] | [_, Value::Tuple(_)] => {
                self.merge_tuples(condition, &sides, ty, span)
            }
            [Value::Function(_), _] | [_, Value::Function(_)] => {
                self.merge_functions(condition, sides, ty, span)
            }
            _ => Value::Anything,
        }
    }

    fn merge_tuples(
        &mut self,
        condition: Term,
        [yes, no]: &[Value<'a>; 2],
        ty: TypeId,
        span: Span,
    ) -> Value<'a> {
        // In a transparent function it may be a type variable. Its arguments have escaped.
        if self.program.types.head(ty) != Some(Head::Tuple) {
            return Value::Anything;
        }
        let mut parts = Vec::new();
        for (index, &ty) in self.program.types.arguments(ty).iter().enumerate() {
            parts.push(self.merge(condition, [yes.part(index), no.part(index)], ty, span));
        }
        Value::Tuple(parts.into())
    }

    fn merge_functions(
        &mut self,
        condition: Term,
        sides: [Value<'a>; 2],
        ty: TypeId,
        span: Span,
    ) -> Value<'a> {
        let choices = sides[0].choices() + sides[1].choices();
        let chosen = Value::function(Function::Chosen {
            condition,
            sides,
            choices,
        });
        if choices <= MAX_CHOICES {
            return chosen;
        }
        self.escape(&chosen, ty, span);
        Value::Anything
    }
}
