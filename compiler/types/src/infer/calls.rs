//! Calls, whose errors name the function and the argument's position.

use wyec_core::{Expr, ExprKind, Head, Order, TypeId};

use super::Inference;
use crate::explain::{self, Callee, Reason, Subject};

impl Inference<'_> {
    /// Gives the type of the result.
    pub(super) fn apply(
        &mut self,
        function: &mut Expr,
        arguments: &mut [Expr],
        order: Order,
    ) -> TypeId {
        if order == Order::ArgumentsFirst {
            for argument in arguments.iter_mut() {
                self.infer(argument);
            }
        }
        let mut rest = self.infer(function);
        let callee = self.callee(function, &arguments[0]);
        if let ExprKind::Variable(binder) = head_of(function).kind
            && self.unfinished.contains_key(&binder)
        {
            self.recursive_call = Some(binder);
        }

        let first = arguments[0].span;
        for (index, argument) in arguments.iter_mut().enumerate() {
            let (parameter, result) = self.as_function(rest).unwrap_or_else(|| {
                let whole = self.unifier.resolve(function.ty);
                let types = &*self.unifier.types;
                let error = explain::too_many_arguments(types, &callee, whole, index, argument);
                // An unknown name there, such as `and`, has been reported and explains it.
                if !matches!(argument.kind, ExprKind::Invalid) {
                    self.diagnostics.push(error);
                }
                (TypeId::UNKNOWN, TypeId::UNKNOWN)
            });
            let reason = Reason::Argument(callee.clone(), index + supplied(function), first);
            let is_right = self.argument(argument, parameter, order, &reason);
            // One wrong argument often makes the others look wrong too, as when parentheses are
            // missing.
            let is_own_error = !is_right && (callee.is_operator() || is_simple(argument));
            rest = if is_own_error {
                TypeId::UNKNOWN
            } else {
                result
            };
        }
        rest
    }

    /// Makes the type that of a function, if it can be. Gives its parameter and its result.
    fn as_function(&mut self, ty: TypeId) -> Option<(TypeId, TypeId)> {
        if let Some(known) = self.unifier.types.as_function(self.unifier.shallow(ty)) {
            return Some(known);
        }
        let (function, parts) = self.shaped_like(ty, Head::Function, 2);
        self.unifier.unify(ty, function).ok()?;
        Some((parts[0], parts[1]))
    }

    /// Gives whether it found no error.
    fn argument(
        &mut self,
        argument: &mut Expr,
        expected: TypeId,
        order: Order,
        reason: &Reason,
    ) -> bool {
        if order == Order::ArgumentsFirst {
            return self.require(Subject::Expr, argument.span, argument.ty, expected, reason);
        }
        let errors = self.diagnostics.error_count();
        self.check(argument, expected, reason);
        self.diagnostics.error_count() == errors
    }

    fn callee(&self, function: &Expr, first: &Expr) -> Callee {
        // The function of an inner call is not to blame if its result takes no argument.
        let is_result = matches!(function.kind, ExprKind::Apply(..))
            && self.head(function.ty) != Some(Head::Function);
        let head = if is_result {
            function
        } else {
            head_of(function)
        };
        let mut callee = Callee {
            span: head.span,
            name: None,
            primitive: None,
            first_variant: None,
        };
        if let ExprKind::Construct(variant, fields) = &first.kind
            && fields.len() == 1
        {
            callee.first_variant = Some(self.unifier.types.variant(*variant).name.clone());
        }
        match head.kind {
            ExprKind::Variable(binder) => callee.name = Some(self.binders[binder].name.clone()),
            ExprKind::Primitive(primitive) => {
                callee.name = Some(primitive.name().into());
                if supplied(function) == 0 {
                    callee.primitive = Some(primitive);
                }
            }
            _ => {}
        }
        callee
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
