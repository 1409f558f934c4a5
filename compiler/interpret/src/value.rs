//! Values and environments. Nothing here ever changes, but a box.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

use num_bigint::BigInt;
use rpds::Vector;
use wyec_core::{
    BinderId, Definition, Expr, ExprKind, Literal, Pattern, Primitive, TypeId, Variant,
};
use wyec_source::Span;

use crate::bytes::Bytes;
use crate::contracts::{Monitor, monitored};
use crate::memory::Nested;

#[derive(Clone)]
pub enum Value<'p> {
    Int(i64),
    Float(f64),
    String(Rc<Text>),
    Big(Rc<BigInt>),
    Box(Rc<RefCell<Value<'p>>>),
    /// The index of a variant, and its fields. A tuple is a variant too.
    Data(u32, Rc<Nested<Vec<Value<'p>>>>),
    Array(Rc<Vector<Value<'p>>>),
    Bytes(Rc<Bytes>),
    Function(Rc<Nested<Function<'p>>>),
}

pub struct Text {
    pub text: String,
    pub characters: usize,
}

pub struct Function<'p> {
    pub code: Code<'p>,
    /// Those that it has been given so far, which are too few.
    pub arguments: Vec<Value<'p>>,
    pub identity: Identity,
}

#[derive(Clone)]
pub enum Code<'p> {
    /// Its parameters, its body, and the variables around it.
    Lambda(&'p [Pattern], &'p Expr, Environment<'p>),
    /// The type of its mention, and the place that its errors name.
    Primitive(Primitive, TypeId, Span),
    Monitor(Monitor<'p>),
}

impl Code<'_> {
    pub fn arity(&self) -> usize {
        match self {
            Code::Lambda(parameters, ..) => parameters.len(),
            Code::Primitive(primitive, ..) => primitive.arity(),
            Code::Monitor(_) => 1,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Identity {
    DefinedAt(Span),
    Primitive(Primitive),
    Fresh(i64),
}

/// The variants of the type `Ordering`, in their order.
const ORDERINGS: [Ordering; 3] = [Ordering::Less, Ordering::Equal, Ordering::Greater];

/// Making values.
impl<'p> Value<'p> {
    pub fn literal(literal: &Literal) -> Value<'p> {
        match literal {
            Literal::Int(value) => Value::Int(*value),
            Literal::Float(value) => Value::Float(*value),
            Literal::String(text) => Value::string(&**text),
        }
    }

    pub fn data(variant: u32, fields: Vec<Value<'p>>) -> Value<'p> {
        Value::Data(variant, Rc::new(Nested::new(fields)))
    }

    pub fn unit() -> Value<'p> {
        Value::data(0, Vec::new())
    }

    pub fn bool(value: bool) -> Value<'p> {
        let variant = if value { Variant::TRUE } else { Variant::FALSE };
        Value::data(variant.index, Vec::new())
    }

    pub fn ordering(order: Ordering) -> Value<'p> {
        let variant = match order {
            Ordering::Less => 0,
            Ordering::Equal => 1,
            Ordering::Greater => 2,
        };
        Value::data(variant, Vec::new())
    }

    /// A pair of whether there is an int, and that int or 0.
    pub fn maybe_int(value: Option<i64>) -> Value<'p> {
        let parts = vec![Value::bool(value.is_some()), Value::Int(value.unwrap_or(0))];
        Value::data(0, parts)
    }

    pub fn string(text: impl Into<String>) -> Value<'p> {
        let text = text.into();
        let characters = text.chars().count();
        Value::String(Rc::new(Text { text, characters }))
    }

    pub fn bytes(contents: &[u8]) -> Value<'p> {
        Value::Bytes(Rc::new(Bytes::default().appended(contents)))
    }

    /// The elements, and then those of `rest`.
    pub fn list(elements: Vec<Value<'p>>, rest: Option<Value<'p>>) -> Value<'p> {
        let mut list = rest.unwrap_or_else(|| Value::data(Variant::NIL.index, Vec::new()));
        for element in elements.into_iter().rev() {
            list = Value::data(Variant::CONS.index, vec![element, list]);
        }
        list
    }

    pub fn function(code: Code<'p>, identity: Identity) -> Value<'p> {
        Value::partial(code, Vec::new(), identity)
    }

    pub fn partial(code: Code<'p>, arguments: Vec<Value<'p>>, identity: Identity) -> Value<'p> {
        Value::Function(Rc::new(Nested::new(Function {
            code,
            arguments,
            identity,
        })))
    }

    /// The value of a function that a statement defines.
    pub fn defined(
        definition: &'p Definition,
        environment: Environment<'p>,
        identity: Identity,
    ) -> Value<'p> {
        let ExprKind::Lambda(parameters, body) = &definition.value.kind else {
            panic!("this is not a lambda")
        };
        let code = Code::Lambda(parameters, body, environment.clone());
        let function = Value::function(code, identity);
        match &definition.contract {
            Some(contract) => monitored(contract, function, &environment),
            None => function,
        }
    }
}

/// Taking values apart, which trusts the program's types.
impl<'p> Value<'p> {
    pub fn int(&self) -> i64 {
        match self {
            Value::Int(value) => *value,
            _ => panic!("this is not an int"),
        }
    }

    pub fn float(&self) -> f64 {
        match self {
            Value::Float(value) => *value,
            _ => panic!("this is not a float"),
        }
    }

    pub fn text(&self) -> &Text {
        match self {
            Value::String(text) => text,
            _ => panic!("this is not a string"),
        }
    }

    pub fn str(&self) -> &str {
        &self.text().text
    }

    pub fn big(&self) -> &BigInt {
        match self {
            Value::Big(value) => value,
            _ => panic!("this is not a big integer"),
        }
    }

    pub fn array(&self) -> &Vector<Value<'p>> {
        match self {
            Value::Array(elements) => elements,
            _ => panic!("this is not an array"),
        }
    }

    pub fn as_bytes(&self) -> &Bytes {
        match self {
            Value::Bytes(bytes) => bytes,
            _ => panic!("these are not bytes"),
        }
    }

    pub fn as_function(&self) -> &Function<'p> {
        match self {
            Value::Function(function) => function,
            _ => panic!("this is not a function"),
        }
    }

    pub fn variant(&self) -> u32 {
        match self {
            Value::Data(variant, _) => *variant,
            _ => panic!("this is not a variant"),
        }
    }

    pub fn fields(&self) -> &[Value<'p>] {
        match self {
            Value::Data(_, fields) => fields,
            _ => panic!("this is not a variant"),
        }
    }

    pub fn is_true(&self) -> bool {
        self.variant() == Variant::TRUE.index
    }

    pub fn as_ordering(&self) -> Ordering {
        ORDERINGS[self.variant() as usize]
    }

    /// Those of a list.
    pub fn elements(&self) -> impl Iterator<Item = &Value<'p>> {
        let mut list = self;
        std::iter::from_fn(move || {
            let [first, rest] = list.fields() else {
                return None;
            };
            list = rest;
            Some(first)
        })
    }
}

#[derive(Clone, Default)]
pub struct Environment<'p> {
    /// The local variables, the latest first.
    frames: Option<Rc<Nested<Frame<'p>>>>,
    /// In a function that blames its caller, the place that stands for all of its own.
    caller: Option<Span>,
}

struct Frame<'p> {
    entry: Entry<'p>,
    outer: Environment<'p>,
}

enum Entry<'p> {
    Value(BinderId, Value<'p>),
    /// Functions that see one another, and the first of their identities. Each is made when it is
    /// mentioned, so that no frame holds itself.
    Functions(&'p [Definition], i64),
}

impl<'p> Environment<'p> {
    pub fn called_at(caller: Span) -> Environment<'p> {
        Environment {
            frames: None,
            caller: Some(caller),
        }
    }

    /// The place that an error names, if it is at this one.
    pub fn blame(&self, span: Span) -> Span {
        self.caller.unwrap_or(span)
    }

    pub fn bind(&mut self, binder: BinderId, value: Value<'p>) {
        self.add(Entry::Value(binder, value));
    }

    pub fn bind_functions(&mut self, functions: &'p [Definition], first_identity: i64) {
        self.add(Entry::Functions(functions, first_identity));
    }

    fn add(&mut self, entry: Entry<'p>) {
        let outer = std::mem::take(self);
        self.caller = outer.caller;
        self.frames = Some(Rc::new(Nested::new(Frame { entry, outer })));
    }

    pub fn find(&self, wanted: BinderId) -> Option<Value<'p>> {
        let mut environment = self;
        while let Some(frame) = &environment.frames {
            match &frame.entry {
                Entry::Value(binder, value) => {
                    if *binder == wanted {
                        return Some(value.clone());
                    }
                }
                Entry::Functions(functions, first_identity) => {
                    for (function, identity) in functions.iter().zip(*first_identity..) {
                        if function.pattern.binder() == Some(wanted) {
                            let identity = Identity::Fresh(identity);
                            return Some(Value::defined(function, environment.clone(), identity));
                        }
                    }
                }
            }
            environment = &frame.outer;
        }
        None
    }
}
