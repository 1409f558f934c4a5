//! Values and environments. Nothing here ever changes, but a box.

use std::cell::RefCell;
use std::rc::Rc;

use num_bigint::BigInt;
use rpds::Vector;
use wyec_core::{BinderId, Definition, Expr, Primitive, Variant};
use wyec_source::Span;

use crate::memory::Nested;

#[derive(Clone)]
pub enum Value<'p> {
    Int(i64),
    Float(f64),
    String(Rc<Text>),
    /// These two have the type `string` in Core.
    Big(Rc<BigInt>),
    Box(Rc<RefCell<Value<'p>>>),
    /// The index of a variant, and its fields. A tuple is a variant too.
    Data(u32, Rc<Nested<Vec<Value<'p>>>>),
    Array(Rc<Vector<Value<'p>>>),
    Function(Rc<Function<'p>>),
}

pub struct Text {
    pub text: String,
    pub characters: usize,
}

pub struct Function<'p> {
    /// A lambda, or the mention of a primitive.
    pub code: &'p Expr,
    pub environment: Environment<'p>,
    pub arguments: Nested<Vec<Value<'p>>>,
    pub identity: Identity,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Identity {
    DefinedAt(Span),
    Primitive(Primitive),
    Fresh(i64),
}

/// The methods that take a value apart trust the program's types.
impl<'p> Value<'p> {
    pub fn data(variant: u32, fields: Vec<Value<'p>>) -> Value<'p> {
        Value::Data(variant, Rc::new(Nested(fields)))
    }

    pub fn unit() -> Value<'p> {
        Value::data(0, Vec::new())
    }

    pub fn bool(value: bool) -> Value<'p> {
        Value::data(value.into(), Vec::new())
    }

    pub fn ordering(order: std::cmp::Ordering) -> Value<'p> {
        Value::data((order as i32 + 1) as u32, Vec::new())
    }

    pub fn maybe_int(value: Option<i64>) -> Value<'p> {
        Value::data(
            0,
            vec![Value::bool(value.is_some()), Value::Int(value.unwrap_or(0))],
        )
    }

    pub fn string(text: impl Into<String>) -> Value<'p> {
        let text = text.into();
        Value::String(Rc::new(Text {
            characters: text.chars().count(),
            text,
        }))
    }

    pub fn list(elements: Vec<Value<'p>>, rest: Option<Value<'p>>) -> Value<'p> {
        let rest = rest.unwrap_or_else(|| Value::data(Variant::NIL.index, Vec::new()));
        elements.into_iter().rfold(rest, |rest, first| {
            Value::data(Variant::CONS.index, vec![first, rest])
        })
    }

    pub fn function(code: &'p Expr, environment: Environment<'p>, identity: Identity) -> Value<'p> {
        Value::Function(Rc::new(Function {
            code,
            environment,
            arguments: Nested(Vec::new()),
            identity,
        }))
    }

    pub fn top_level(lambda: &'p Expr, place: Span) -> Value<'p> {
        Value::function(lambda, Environment::default(), Identity::DefinedAt(place))
    }

    pub fn int(&self) -> i64 {
        if let Value::Int(value) = self {
            *value
        } else {
            panic!("this is not an int")
        }
    }

    pub fn float(&self) -> f64 {
        if let Value::Float(value) = self {
            *value
        } else {
            panic!("this is not a float")
        }
    }

    pub fn text(&self) -> &Text {
        if let Value::String(text) = self {
            text
        } else {
            panic!("this is not a string")
        }
    }

    pub fn str(&self) -> &str {
        &self.text().text
    }

    pub fn big(&self) -> &BigInt {
        if let Value::Big(value) = self {
            value
        } else {
            panic!("this is not a big integer")
        }
    }

    pub fn array(&self) -> &Vector<Value<'p>> {
        if let Value::Array(elements) = self {
            elements
        } else {
            panic!("this is not an array")
        }
    }

    pub fn parts(&self) -> (u32, &[Value<'p>]) {
        if let Value::Data(variant, fields) = self {
            (*variant, &fields.0)
        } else {
            panic!("this is not a variant")
        }
    }

    pub fn is_true(&self) -> bool {
        self.parts().0 == Variant::TRUE.index
    }

    pub fn elements(&self) -> impl Iterator<Item = &Value<'p>> {
        std::iter::successors(Some(self), |list| list.parts().1.get(1))
            .filter_map(|list| list.parts().1.first())
    }
}

/// The local variables, the latest first.
#[derive(Clone, Default)]
pub struct Environment<'p>(Option<Rc<Frame<'p>>>);

struct Frame<'p> {
    entry: Entry<'p>,
    outer: Nested<Environment<'p>>,
}

enum Entry<'p> {
    Value(BinderId, Value<'p>),
    /// Functions that see one another, and the first of their identities. Each is made when it is
    /// mentioned.
    Functions(&'p [Definition], i64),
}

impl<'p> Environment<'p> {
    fn add(&mut self, entry: Entry<'p>) {
        *self = Environment(Some(Rc::new(Frame {
            entry,
            outer: Nested(std::mem::take(self)),
        })));
    }

    pub fn bind(&mut self, binder: BinderId, value: Value<'p>) {
        self.add(Entry::Value(binder, value));
    }

    pub fn bind_functions(&mut self, functions: &'p [Definition], first_identity: i64) {
        self.add(Entry::Functions(functions, first_identity));
    }

    pub fn find(&self, wanted: BinderId) -> Option<Value<'p>> {
        let mut frames = std::iter::successors(self.0.as_ref(), |frame| frame.outer.0.0.as_ref());
        frames.find_map(|frame| match &frame.entry {
            Entry::Value(binder, value) => (*binder == wanted).then(|| value.clone()),
            Entry::Functions(functions, first) => {
                let index = functions
                    .iter()
                    .position(|function| function.pattern.binder() == Some(wanted))?;
                let identity = Identity::Fresh(first + index as i64);
                Some(Value::function(
                    &functions[index].value,
                    Environment(Some(frame.clone())),
                    identity,
                ))
            }
        })
    }
}
