//! Expressions.

use wyec_core::{Arm, Expr, ExprKind, Head, Literal, Order, Pattern, TypeId, Variant};
use wyec_source::Span;

use super::{Inference, Subject};
use crate::explain::{self, Callee, Reason};

impl Inference<'_> {
    pub(super) fn infer(&mut self, expr: &mut Expr) -> TypeId {
        let ty = self.unifier.fresh();
        self.check(expr, ty, &Reason::Use);
        ty
    }

    pub(super) fn check(&mut self, expr: &mut Expr, expected: TypeId, reason: &Reason) {
        expr.ty = expected;
        let span = expr.span;
        let outer_call = self.recursive_call;
        let found = match &mut expr.kind {
            ExprKind::Invalid => TypeId::UNKNOWN,
            ExprKind::Literal(literal) => literal.ty(),
            ExprKind::Record(record) => self.record(record, span, expected),
            ExprKind::Primitive(primitive) => self.unifier.signature(*primitive, span),
            ExprKind::Variable(id) => {
                if let Some(mentions) = self.unfinished.get_mut(id) {
                    *mentions += 1;
                    self.recursive_call = Some(*id);
                }
                let binder = &self.binders[*id];
                self.unifier
                    .instantiate(binder.ty, &binder.quantified, span)
            }
            ExprKind::Lambda(parameters, body) => self.lambda(parameters, body, expected, reason),
            ExprKind::Apply(function, arguments, order) => self.apply(function, arguments, *order),
            ExprKind::Construct(variant, fields) => {
                self.construct(*variant, fields, expected, reason)
            }
            ExprKind::Tuple(elements) => {
                let (ty, parts) = self.shaped_like(expected, Head::Tuple, elements.len());
                elements
                    .iter_mut()
                    .zip(parts)
                    .for_each(|(element, part)| self.check(element, part, reason));
                ty
            }
            ExprKind::List(elements) => {
                let (ty, parts) = self.shaped_like(expected, Head::Data(Variant::NIL.data), 1);
                self.alike("element", elements.iter_mut(), parts[0], reason);
                ty
            }
            ExprKind::If(condition, yes, no) => {
                self.check(condition, TypeId::BOOL, &Reason::Condition);
                return self.alike("branch", [&mut **yes, no], expected, reason);
            }
            ExprKind::Logical(connective, left, right) => {
                [left, right]
                    .into_iter()
                    .for_each(|side| self.check(side, TypeId::BOOL, &Reason::Operand(*connective)));
                TypeId::BOOL
            }
            ExprKind::Match(scrutinee, arms) => {
                let ty = self.infer(scrutinee);
                arms.iter_mut().for_each(|arm| {
                    self.pattern(&mut arm.pattern, ty, &Reason::Scrutinee(scrutinee.span))
                });
                return self.alike(
                    "arm",
                    arms.iter_mut().map(|Arm { body, .. }| body),
                    expected,
                    reason,
                );
            }
            ExprKind::Block(statements, result) => {
                statements
                    .iter_mut()
                    .for_each(|statement| self.statement(statement));
                return self.check(result, expected, reason);
            }
        };
        self.require(Subject::Expr, span, found, expected, reason);
        self.recursive_call = outer_call;
    }

    /// Checks expressions that must all have one type. Unless that is known already, the first
    /// decides it.
    fn alike<'e>(
        &mut self,
        what: &'static str,
        exprs: impl IntoIterator<Item = &'e mut Expr>,
        expected: TypeId,
        reason: &Reason,
    ) {
        let is_open = self
            .unifier
            .types
            .head(self.unifier.shallow(expected))
            .is_none();
        let mut reason = reason.clone();
        for (index, expr) in exprs.into_iter().enumerate() {
            self.check(expr, expected, &reason);
            if index == 0
                && (is_open || matches!(reason, Reason::Use))
                && !matches!(reason, Reason::Annotation(_))
            {
                reason = Reason::Like(what, result_span(expr));
            }
        }
    }

    /// A type with this head, and its arguments: `expected` itself if it is one, else one with new
    /// variables.
    pub(super) fn shaped_like(
        &mut self,
        expected: TypeId,
        head: Head,
        arity: usize,
    ) -> (TypeId, Vec<TypeId>) {
        let (types, known) = (&self.unifier.types, self.unifier.shallow(expected));
        if types.head(known) == Some(head) && types.arguments(known).len() == arity {
            return (known, types.arguments(known).to_vec());
        }
        let part = |_| {
            if known == TypeId::UNKNOWN {
                known
            } else {
                self.unifier.fresh()
            }
        };
        let arguments: Vec<TypeId> = (0..arity).map(part).collect();
        (self.unifier.types.applied(head, &arguments), arguments)
    }

    fn construct(
        &mut self,
        variant: Variant,
        fields: &mut [Expr],
        expected: TypeId,
        reason: &Reason,
    ) -> TypeId {
        let arity = self.unifier.types.data[variant.data].parameters.len();
        let (ty, arguments) = self.shaped_like(expected, Head::Data(variant.data), arity);
        let is_imposed =
            arity > 0 && ty == self.unifier.shallow(expected) && !matches!(reason, Reason::Use);
        let reason = if is_imposed {
            reason
        } else {
            &Reason::Field(variant)
        };
        let declared = self.unifier.types.fields(variant, &arguments);
        fields
            .iter_mut()
            .zip(declared)
            .for_each(|(field, ty)| self.check(field, ty, reason));
        ty
    }

    fn lambda(
        &mut self,
        parameters: &mut [Pattern],
        body: &mut Expr,
        expected: TypeId,
        reason: &Reason,
    ) -> TypeId {
        let (mut parameter_types, mut result) = (Vec::new(), expected);
        for _ in 0..parameters.len() {
            let (_, parts) = self.shaped_like(result, Head::Function, 2);
            parameter_types.push(parts[0]);
            result = parts[1];
        }
        // The function's shape is settled before its body, which may call it. If that fails, the
        // caller says so.
        let ty = self.unifier.types.function(&parameter_types, result);
        let reason = if self.unifier.unify(expected, ty).is_ok() {
            reason
        } else {
            &Reason::Use
        };
        parameters
            .iter_mut()
            .zip(parameter_types)
            .for_each(|(parameter, ty)| self.pattern(parameter, ty, reason));
        let outer_call = self.recursive_call.take();
        self.check(body, result, reason);
        self.recursive_call = outer_call;
        ty
    }

    fn apply(&mut self, function: &mut Expr, arguments: &mut [Expr], order: Order) -> TypeId {
        let mut inferred = Vec::new();
        if order == Order::ArgumentsFirst {
            inferred = arguments
                .iter_mut()
                .map(|argument| self.infer(argument))
                .collect();
        }
        let whole = self.infer(function);
        let callee = self.callee(function);
        let is_operator = callee
            .primitive
            .is_some_and(|primitive| primitive.is_operator());
        if let ExprKind::Variable(binder) = head_of(function).kind
            && self.unfinished.contains_key(&binder)
        {
            self.recursive_call = Some(binder);
        }

        let first = arguments[0].span;
        let mut rest = whole;
        for (index, argument) in arguments.iter_mut().enumerate() {
            let (ty, mut parts) = self.shaped_like(rest, Head::Function, 2);
            if self.unifier.unify(rest, ty).is_err() {
                let is_negative = match argument.kind {
                    ExprKind::Literal(Literal::Int(value)) => value < 0,
                    ExprKind::Literal(Literal::Float(value)) => value < 0.0,
                    _ => false,
                };
                let whole = self.unifier.resolve(whole);
                let error = explain::too_many_arguments(
                    self.unifier.types,
                    &callee,
                    whole,
                    index,
                    (argument.span, is_negative),
                );
                self.diagnostics.push(error);
                parts = vec![TypeId::UNKNOWN; 2];
            }
            let (errors, reason) = (
                self.diagnostics.error_count(),
                Reason::Argument(callee.clone(), index + supplied(function), first),
            );
            match inferred.get(index) {
                Some(&found) => {
                    _ = self.require(Subject::Expr, argument.span, found, parts[0], &reason)
                }
                None => self.check(argument, parts[0], &reason),
            }
            // One wrong argument often makes the others look wrong too, as when parentheses are
            // missing.
            let is_own_error =
                self.diagnostics.error_count() > errors && (is_operator || is_simple(argument));
            rest = if is_own_error {
                TypeId::UNKNOWN
            } else {
                parts[1]
            };
        }
        rest
    }

    fn callee(&self, function: &Expr) -> Callee {
        let head = head_of(function);
        let (name, primitive) = match head.kind {
            ExprKind::Variable(binder) => (Some(self.binders[binder].name.clone()), None),
            ExprKind::Primitive(primitive) => (Some(primitive.name().into()), Some(primitive)),
            _ => (None, None),
        };
        match function.kind {
            ExprKind::Apply(..)
                if self
                    .unifier
                    .types
                    .as_function(self.unifier.shallow(function.ty))
                    .is_none() =>
            {
                Callee {
                    span: function.span,
                    name: None,
                    primitive: None,
                }
            }
            _ => Callee {
                span: head.span,
                name,
                primitive: primitive.filter(|_| supplied(function) == 0),
            },
        }
    }
}

/// The function at the bottom of a partial application.
fn head_of(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Apply(function, _, Order::FunctionFirst) => head_of(function),
        _ => expr,
    }
}

/// How many arguments that function has been given.
fn supplied(expr: &Expr) -> usize {
    match &expr.kind {
        ExprKind::Apply(function, arguments, Order::FunctionFirst) => {
            supplied(function) + arguments.len()
        }
        _ => 0,
    }
}

fn is_simple(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Variable(_) | ExprKind::Literal(_) | ExprKind::Primitive(_)
    )
}

/// The place of the part that gives the expression its value.
fn result_span(expr: &Expr) -> Span {
    match &expr.kind {
        ExprKind::Block(_, result) => result_span(result),
        _ => expr.span,
    }
}
