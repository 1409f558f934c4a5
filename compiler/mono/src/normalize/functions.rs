//! Functions: their definitions, their values and their calls.
//!
//! In a program that compares functions, a function value is a pair of an identity and a bare
//! function of one parameter. Identities are then ordinary ints, which no later pass can get wrong,
//! and other programs pay nothing.

use std::rc::Rc;

use wyec_core::{self as core, Definition, Expr, ExprKind, Order, Pattern, Primitive};
use wyec_source::Span;

use super::{Binding, Destination, Normalizer};
use crate::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    TopLevel,
    Local,
}

/// A function that equals itself wherever it is mentioned.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Identified {
    DefinedAt(Span),
    Primitive(Primitive),
}

/// The parameters and the body of directly nested lambdas.
fn uncurried(mut expr: &Expr) -> (Vec<&Pattern>, &Expr) {
    let mut all = Vec::new();
    while let ExprKind::Lambda(parameters, body) = &expr.kind {
        all.extend(parameters);
        expr = body;
    }
    (all, expr)
}

impl<'a> Normalizer<'a> {
    pub(super) fn declare_functions(
        &mut self,
        definitions: &'a [Definition],
        depth: Depth,
    ) -> Vec<FunctionId> {
        let outer = self.enclosing.clone();
        let mut declared = Vec::new();
        for Definition { pattern, value, .. } in definitions {
            let id = pattern.binder().expect("a function has a name");
            let (binder, arity) = (&self.source.binders[id], uncurried(value).0.len());
            let (name, identity) = match depth {
                Depth::TopLevel => (
                    binder.name.clone(),
                    self.fixed_identity(Identified::DefinedAt(binder.span)),
                ),
                Depth::Local => (
                    format!("{outer}.{}", binder.name).into(),
                    self.fresh_identity(),
                ),
            };
            let function = self.declare(name, value.ty, arity);
            self.builder
                .program
                .cold
                .extend(binder.is_cold.then_some(function));
            self.bindings.insert(
                id,
                Binding::Function {
                    function,
                    arity,
                    identity,
                },
            );
            declared.push(function);
        }
        declared
    }

    pub(super) fn lambda(&mut self, lambda: &'a Expr) -> Atom {
        let function = self.declare(
            format!("{}.lambda", self.enclosing).into(),
            lambda.ty,
            uncurried(lambda).0.len(),
        );
        self.define_lambda(function, lambda);
        let identity = self.fresh_identity();
        self.function_value(function, self.types[lambda.ty], identity)
    }

    /// A primitive that is mentioned without all its arguments.
    pub(super) fn primitive_value(&mut self, primitive: Primitive, mention: &Expr) -> Atom {
        let name = format!("{}.{}", self.enclosing, primitive.name()).into();
        let function = self.declare(name, mention.ty, primitive.arity());
        let result = self.types[self.split(mention.ty, primitive.arity()).1];
        self.define(
            function,
            mention.ty,
            primitive.arity(),
            Vec::new(),
            |this, operands| {
                let result = this.primitive(primitive, &operands, result, mention.span);
                this.builder.exit(Exit::Return(result));
            },
        );
        let identity = self.fixed_identity(Identified::Primitive(primitive));
        self.function_value(function, self.types[mention.ty], identity)
    }

    /// The types of the first `count` parameters of a function, and of what it gives for them.
    fn split(&self, mut ty: core::TypeId, count: usize) -> (Vec<TypeId>, core::TypeId) {
        let mut parameters = Vec::new();
        while let Some((parameter, result)) = self
            .source
            .types
            .as_function(ty)
            .filter(|_| parameters.len() < count)
        {
            parameters.push(self.types[parameter]);
            ty = result;
        }
        (parameters, ty)
    }

    /// How many of its `arity` arguments a function takes in one call.
    fn taken_at_once(&self, arity: usize) -> usize {
        if self.types.compares_functions {
            1
        } else {
            arity
        }
    }

    fn declare(&mut self, name: Rc<str>, ty: core::TypeId, arity: usize) -> FunctionId {
        let (_, result) = self.split(ty, self.taken_at_once(arity));
        self.builder.declare(name, self.types[result])
    }

    pub(super) fn define_lambda(&mut self, function: FunctionId, lambda: &'a Expr) {
        let ((parameters, body), in_scope) = (uncurried(lambda), self.shown.len());
        self.define(
            function,
            lambda.ty,
            parameters.len(),
            Vec::new(),
            |this, arguments| {
                parameters
                    .into_iter()
                    .zip(arguments)
                    .for_each(|(parameter, argument)| this.destructure(parameter, argument));
                this.deliver(body, Destination::Return);
            },
        );
        self.shown.truncate(in_scope);
    }

    /// Writes a function that takes `arity` more arguments after the `given` ones; `body` gets them
    /// all.
    fn define(
        &mut self,
        function: FunctionId,
        ty: core::TypeId,
        arity: usize,
        mut given: Vec<Atom>,
        body: impl FnOnce(&mut Self, Vec<Atom>),
    ) {
        let taken = self.taken_at_once(arity);
        let (parameters, rest) = self.split(ty, taken);
        let parameters = self.builder.variables(&parameters);
        given.extend(parameters.iter().copied().map(Atom::Var));
        self.builder.begin(parameters);
        if taken == arity {
            body(self, given);
        } else {
            let inner = self.declare(
                self.builder.program.functions[function].name.clone(),
                rest,
                arity - taken,
            );
            self.define(inner, rest, arity - taken, given, body);
            let identity = self.fresh_identity();
            let value = self.function_value(inner, self.types[rest], identity);
            self.builder.exit(Exit::Return(value));
        }
        self.builder.finish(function);
    }

    fn fresh_identity(&mut self) -> Option<Atom> {
        let fresh = Value::Operate(Operator::FreshIdentity, Vec::new());
        self.types
            .compares_functions
            .then(|| self.builder.bind(TypeId::INT, fresh))
    }

    /// These are negative, and so unlike every fresh one.
    fn fixed_identity(&mut self, function: Identified) -> Option<Atom> {
        let next = -1 - self.identities.len() as i64;
        self.types.compares_functions.then(|| {
            self.builder
                .int(*self.identities.entry(function).or_insert(next))
        })
    }

    pub(super) fn function_value(
        &mut self,
        function: FunctionId,
        ty: TypeId,
        identity: Option<Atom>,
    ) -> Atom {
        let partial = Value::Partial(function, Vec::new());
        let Some(identity) = identity else {
            return self.builder.bind(ty, partial);
        };
        let bare = self
            .builder
            .bind(self.builder.program.types.fields(ty, 0)[1], partial);
        self.builder.construct(ty, 0, vec![identity, bare])
    }

    pub(super) fn application(
        &mut self,
        callee: &'a Expr,
        arguments: &'a [Expr],
        order: Order,
        whole: &Expr,
    ) -> Atom {
        let known = if let ExprKind::Variable(binder) = callee.kind {
            Some(self.bindings[&binder])
        } else {
            None
        };
        let (result, rest) = match (&callee.kind, known) {
            (ExprKind::Primitive(primitive), _) if arguments.len() >= primitive.arity() => {
                let mut operands = self.values(arguments);
                let rest = operands.split_off(primitive.arity());
                let result = self.types[self.split(callee.ty, primitive.arity()).1];
                (
                    self.primitive(*primitive, &operands, result, callee.span),
                    rest,
                )
            }
            (
                _,
                Some(Binding::Function {
                    function,
                    arity,
                    identity: None,
                }),
            ) => {
                let mut arguments = self.values(arguments);
                if arguments.len() < arity {
                    return self
                        .builder
                        .bind(self.types[whole.ty], Value::Partial(function, arguments));
                }
                let rest = arguments.split_off(arity);
                (self.builder.call(function, arguments), rest)
            }
            _ if order == Order::FunctionFirst => (self.value(callee), self.values(arguments)),
            _ => {
                let arguments = self.values(arguments);
                (self.value(callee), arguments)
            }
        };
        self.apply(result, rest)
    }

    pub(super) fn apply(&mut self, function: Atom, arguments: Vec<Atom>) -> Atom {
        if self.types.compares_functions || arguments.is_empty() {
            return arguments.into_iter().fold(function, |function, argument| {
                let bare = self.builder.fields(function, 0)[1];
                self.builder.apply(bare, vec![argument])
            });
        }
        self.builder.apply(function, arguments)
    }
}
