//! Expressions, but for calls and records.

use wyec_core::{Arm, BinderId, DataId, Expr, ExprKind, Head, Pattern, Primitive, TypeId, Variant};
use wyec_source::Span;

use super::Inference;
use crate::explain::{Reason, Subject};

impl Inference<'_> {
    pub(super) fn infer(&mut self, expr: &mut Expr) -> TypeId {
        expr.ty = match expr.kind {
            // The function of a call is nearly always one of these, and needs no variable.
            ExprKind::Primitive(primitive) => self.unifier.signature(primitive, expr.span),
            ExprKind::Variable(binder) => {
                self.count_mention(binder);
                self.instantiate(binder, expr.span)
            }
            _ => {
                let ty = self.unifier.fresh();
                self.check(expr, ty, &Reason::Use);
                ty
            }
        };
        expr.ty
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
            ExprKind::Variable(binder) => self.variable(*binder, span),
            ExprKind::Lambda(parameters, body) => self.lambda(parameters, body, expected, reason),
            ExprKind::Apply(function, arguments, order) => {
                if let ExprKind::Primitive(Primitive::Cons) = function.kind
                    && let ExprKind::Construct(variant, fields) = &arguments[0].kind
                    && fields.len() == 1
                {
                    self.listed_variants.insert(span, *variant);
                }
                self.apply(function, arguments, *order)
            }
            ExprKind::Construct(variant, fields) => {
                self.construct(*variant, fields, expected, reason)
            }
            ExprKind::Tuple(elements) => self.tuple(elements, expected, reason),
            ExprKind::List(elements) => {
                let (ty, parts) = self.shaped_like(expected, Head::Data(DataId::LIST), 1);
                self.alike("element", elements, parts[0], reason);
                ty
            }
            ExprKind::Logical(connective, left, right) => {
                self.check(left, TypeId::BOOL, &Reason::Operand(*connective));
                self.check(right, TypeId::BOOL, &Reason::Operand(*connective));
                TypeId::BOOL
            }
            // These leave it to their parts to have the expected type.
            ExprKind::If(condition, yes, no) => {
                self.check(condition, TypeId::BOOL, &Reason::Condition);
                return self.alike("branch", [&mut **yes, no], expected, reason);
            }
            ExprKind::Match(scrutinee, arms) => {
                return self.arms(scrutinee, arms, expected, reason);
            }
            ExprKind::Try(source, arm) => return self.attempt(source, arm, expected, reason),
            ExprKind::Block(statements, result) => {
                for statement in statements {
                    self.statement(statement);
                }
                return self.check(result, expected, reason);
            }
        };
        self.require(Subject::Expr, span, found, expected, reason);
        self.recursive_call = outer_call;
    }

    fn variable(&mut self, binder: BinderId, span: Span) -> TypeId {
        if self.count_mention(binder) {
            self.recursive_call = Some(binder);
        }
        self.instantiate(binder, span)
    }

    /// Only those of unfinished functions are counted. Gives whether it is one.
    fn count_mention(&mut self, binder: BinderId) -> bool {
        let mentions = self.unfinished.get_mut(&binder);
        mentions.map(|mentions| *mentions += 1).is_some()
    }

    fn tuple(&mut self, elements: &mut [Expr], expected: TypeId, reason: &Reason) -> TypeId {
        let (ty, parts) = self.shaped_like(expected, Head::Tuple, elements.len());
        for (element, part) in elements.iter_mut().zip(parts) {
            self.check(element, part, reason);
        }
        ty
    }

    fn arms(&mut self, scrutinee: &mut Expr, arms: &mut [Arm], expected: TypeId, reason: &Reason) {
        let ty = self.infer(scrutinee);
        for arm in arms.iter_mut() {
            self.pattern(&mut arm.pattern, ty, &Reason::Scrutinee(scrutinee.span));
        }
        let bodies = arms.iter_mut().map(|arm| &mut arm.body);
        self.alike("arm", bodies, expected, reason);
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
        let first_decides = match reason {
            Reason::Use => true,
            Reason::Annotation(_) => false,
            _ => self.head(expected).is_none(),
        };
        let mut reason = reason.clone();
        for (index, expr) in exprs.into_iter().enumerate() {
            self.check(expr, expected, &reason);
            if index == 0 && first_decides {
                reason = Reason::Like(what, result_span(expr));
            }
        }
    }

    fn construct(
        &mut self,
        variant: Variant,
        fields: &mut [Expr],
        expected: TypeId,
        reason: &Reason,
    ) -> TypeId {
        let (ty, declared) = self.shaped_like_variant(expected, variant);
        // Whatever has fixed the type's arguments is then the better reason for a field's type.
        let is_imposed = !self.unifier.types.arguments(ty).is_empty()
            && ty == self.unifier.shallow(expected)
            && !matches!(reason, Reason::Use);
        let reason = if is_imposed {
            reason
        } else {
            &Reason::Field(variant)
        };
        for (field, ty) in fields.iter_mut().zip(declared) {
            self.check(field, ty, reason);
        }
        ty
    }

    fn lambda(
        &mut self,
        parameters: &mut [Pattern],
        body: &mut Expr,
        expected: TypeId,
        reason: &Reason,
    ) -> TypeId {
        let mut parameter_types = Vec::new();
        let mut result = expected;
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
        for (parameter, ty) in parameters.iter_mut().zip(parameter_types) {
            self.pattern(parameter, ty, reason);
        }
        let outer_call = self.recursive_call.take();
        self.check(body, result, reason);
        self.recursive_call = outer_call;
        ty
    }
}

/// The place of the part that gives the expression its value.
pub(super) fn result_span(mut expr: &Expr) -> Span {
    loop {
        expr = match &expr.kind {
            ExprKind::Block(_, result) => result,
            ExprKind::Try(_, arm) => &arm.body,
            _ => return expr.span,
        };
    }
}
