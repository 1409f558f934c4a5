//! Functions: their definitions and their calls. [`super::values`] makes values of them.

use std::rc::Rc;

use wyec_core::{self as core, BinderId, Definition, Expr, ExprKind, Order, Pattern, Primitive};
use wyec_source::Span;

use super::values::Identified;
use super::{Binding, Destination, Normalizer};
use crate::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    TopLevel,
    Local,
}

/// A function whose code is known. It takes all its arguments in one call.
#[derive(Clone, Copy)]
pub struct Known {
    pub function: FunctionId,
    /// It counts a hidden site.
    pub arity: usize,
}

/// A call whose parts have all been evaluated.
#[derive(Clone)]
pub struct Call {
    callee: Callee,
    arguments: Vec<Atom>,
    result: TypeId,
}

#[derive(Clone, Copy)]
enum Callee {
    /// It is given all its operands, and gives a `result` for those.
    Primitive {
        primitive: Primitive,
        result: TypeId,
        span: Span,
    },
    Known(Known),
    Value(Atom),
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
        definitions
            .iter()
            .map(|definition| self.declare_function(definition, depth))
            .collect()
    }

    fn declare_function(&mut self, definition: &'a Definition, depth: Depth) -> FunctionId {
        let id = definition.pattern.binder().expect("a function has a name");
        let binder = &self.source.binders[id];
        let lambda = &definition.value;
        let ty = self.types[lambda.ty];
        let name = match depth {
            Depth::TopLevel => binder.name.clone(),
            Depth::Local => format!("{}.{}", self.enclosing, binder.name).into(),
        };
        let identity = match depth {
            Depth::TopLevel => self.fixed_identity(ty, Identified::DefinedAt(binder.span)),
            Depth::Local => self.fresh_identity(ty),
        };
        let mut known = self.declare_lambda(name, lambda);
        known.arity += usize::from(self.blames_caller(id));
        if binder.is_cold {
            self.builder.program.cold.insert(known.function);
        }
        if let Some(access) = binder.access
            && self.is_quiet_key(self.types[uncurried(lambda).0[0].ty])
        {
            self.builder.program.accesses.insert(known.function, access);
        }
        let binding = Binding::Function {
            known,
            identity,
            lambda,
        };
        self.bindings.insert(id, binding);
        known.function
    }

    fn declare_lambda(&mut self, name: Rc<str>, lambda: &Expr) -> Known {
        let (parameters, body) = uncurried(lambda);
        Known {
            function: self.builder.declare(name, self.types[body.ty]),
            arity: parameters.len(),
        }
    }

    pub(super) fn define_lambda(&mut self, function: FunctionId, lambda: &'a Expr) {
        self.write_lambda(function, Vec::new(), lambda, Destination::Return);
    }

    /// Writes a function that takes the `leading` parameters, and then those of the lambda.
    pub(super) fn write_lambda(
        &mut self,
        function: FunctionId,
        leading: Vec<VarId>,
        lambda: &'a Expr,
        destination: Destination,
    ) {
        let (patterns, body) = uncurried(lambda);
        let types: Vec<TypeId> = patterns.iter().map(|one| self.types[one.ty]).collect();
        let parameters = self.builder.variables(&types);
        self.builder.begin([&leading[..], &parameters].concat());
        self.in_scope(|this| {
            for (pattern, parameter) in patterns.into_iter().zip(parameters) {
                this.destructure(pattern, Atom::Var(parameter));
            }
            this.deliver(body, destination);
        });
        self.builder.finish(function);
    }

    pub(super) fn lambda(&mut self, lambda: &'a Expr) -> Atom {
        let known = self.declare_lambda(format!("{}.lambda", self.enclosing).into(), lambda);
        self.define_lambda(known.function, lambda);
        self.partial_application(known, Vec::new(), self.types[lambda.ty])
    }

    /// A primitive that is mentioned without all its arguments.
    pub(super) fn primitive_value(&mut self, primitive: Primitive, mention: &Expr) -> Atom {
        let arity = primitive.arity();
        let (parameters, result) = self.split(mention.ty, arity);
        let name = format!("{}.{}", self.enclosing, primitive.name());
        let function = self.builder.declare(name.into(), result);
        self.write_function(function, &parameters, |this, operands| {
            let result = this.primitive(primitive, operands, result, mention.span);
            this.builder.exit(Exit::Return(result));
        });

        let ty = self.types[mention.ty];
        let identity = self.fixed_identity(ty, Identified::Primitive(primitive));
        self.function_value(Known { function, arity }, Vec::new(), ty, identity)
    }

    /// Writes a function of the compiler's own. `body` gets its parameters.
    pub(super) fn write_function(
        &mut self,
        function: FunctionId,
        parameters: &[TypeId],
        body: impl FnOnce(&mut Self, &[Atom]),
    ) {
        let parameters = self.builder.variables(parameters);
        self.builder.begin(parameters);
        let parameters = self.builder.enter(Function::ENTRY);
        body(self, &parameters);
        self.builder.finish(function);
    }

    /// The types of the first `count` parameters of a function, and of what it gives for them.
    fn split(&self, mut ty: core::TypeId, count: usize) -> (Vec<TypeId>, TypeId) {
        let mut parameters = Vec::new();
        for _ in 0..count {
            let parts = self.source.types.as_function(ty);
            let (parameter, result) = parts.expect("Core is well typed");
            parameters.push(self.types[parameter]);
            ty = result;
        }
        (parameters, self.types[ty])
    }

    pub(super) fn known(&self, binder: BinderId) -> Option<Known> {
        match self.bindings[&binder] {
            Binding::Function { known, .. } => Some(known),
            Binding::Local(_) | Binding::Global(_) => None,
        }
    }

    /// The callee that an expression names, if it can take `count` arguments unevaluated.
    fn named_callee(&self, function: &Expr, count: usize) -> Option<Callee> {
        match function.kind {
            ExprKind::Variable(binder) => self.known(binder).map(Callee::Known),
            ExprKind::Primitive(primitive) if count >= primitive.arity() => {
                Some(Callee::Primitive {
                    primitive,
                    result: self.split(function.ty, primitive.arity()).1,
                    span: function.span,
                })
            }
            _ => None,
        }
    }

    /// Evaluates the function and the arguments.
    pub(super) fn prepare_call(
        &mut self,
        function: &'a Expr,
        arguments: &'a [Expr],
        order: Order,
        result: TypeId,
    ) -> Call {
        let mut callee = self.named_callee(function, arguments.len());
        if callee.is_none() && order == Order::FunctionFirst {
            callee = Some(Callee::Value(self.value(function)));
        }
        let mut all = match function.kind {
            ExprKind::Variable(binder) => self.hidden_arguments_at(binder, function.span),
            _ => Vec::new(),
        };
        all.extend(self.values(arguments));
        Call {
            callee: callee.unwrap_or_else(|| Callee::Value(self.value(function))),
            arguments: all,
            result,
        }
    }

    pub(super) fn make_call(&mut self, call: Call) -> Atom {
        match call.callee {
            Callee::Primitive {
                primitive,
                result,
                span,
            } => {
                let (operands, rest) = call.arguments.split_at(primitive.arity());
                let result = self.primitive(primitive, operands, result, span);
                self.apply(result, rest)
            }
            Callee::Known(known) if call.arguments.len() < known.arity => {
                self.partial_application(known, call.arguments, call.result)
            }
            Callee::Known(Known { function, arity }) => {
                let (arguments, rest) = call.arguments.split_at(arity);
                let result = self.builder.call(function, arguments.to_vec());
                self.apply(result, rest)
            }
            Callee::Value(function) => self.apply(function, &call.arguments),
        }
    }
}
