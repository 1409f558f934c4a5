//! What the checker knows of a value, and of one that is either of two.

use std::rc::Rc;

use wyec_core::{BinderId, Contract, Expr, Head, Pattern, Primitive, TypeId};
use wyec_source::Span;

use super::Checker;
use crate::script::{Sort, Term};

/// The most functions that one value is followed as. Each call tries them all, and a chain of
/// `if`s can double their number at each link.
const MAX_CHOICES: usize = 256;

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
    /// That of a list or an array.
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

    /// The int, the bool or the length.
    pub fn term(&self) -> Option<Term> {
        match *self {
            Value::Int(term) | Value::Bool(term) | Value::Sized(term) => Some(term),
            Value::Tuple(_) | Value::Data(..) | Value::Function(_) | Value::Anything => None,
        }
    }

    fn choices(&self) -> usize {
        match self {
            Value::Function(function) => match **function {
                Function::Chosen { choices, .. } => choices,
                Function::Promised(..) | Function::Known(_) | Function::Unchecked(_) => 1,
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

/// A field of one value of a declared type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Field {
    pub identity: usize,
    pub variant: u32,
    pub index: usize,
    /// That of an unknown field. A polymorphic value such as `None` is matched at many.
    pub ty: Option<TypeId>,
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
            [Value::Sized(yes), Value::Sized(no)] => {
                Value::Sized(self.script.choose(Sort::Int, condition, yes, no))
            }
            [Value::Data(yes, _), Value::Data(no, _)] => {
                let variant = self.script.choose(Sort::Int, condition, yes, no);
                self.data(variant)
            }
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
