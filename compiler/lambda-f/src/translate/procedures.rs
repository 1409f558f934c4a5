//! Procedures as values. Each has an identity, by which `equal?` tells it from the others.

use wyec_core::{Arm, BinderId, Expr, Operator};
use wyec_front::build;
use wyec_source::Span;

use super::{Function, Translator};
use crate::builtins::{Arity, Builtin, Kind};
use crate::term::{Term, VariableId};

/// The most arguments that a procedure value takes without a list. `support.wye` has a variant and
/// a `call` for each number up to this one.
pub const MAX_DIRECT: usize = 3;

pub fn fresh_identity(span: Span) -> Expr {
    build::operator(Operator::FreshIdentity, Vec::new(), span)
}

/// The parameters of a procedure that takes any number of arguments.
#[derive(Clone, Copy)]
struct Variadic {
    /// The place of the call.
    site: BinderId,
    list: BinderId,
}

impl Translator<'_> {
    pub(super) fn lambda_value(
        &mut self,
        parameters: &[VariableId],
        body: &Term,
        span: Span,
    ) -> Expr {
        let parameters: Vec<BinderId> = parameters
            .iter()
            .map(|&parameter| self.plain(parameter))
            .collect();
        let body = self.term(body);
        self.procedure(
            fresh_identity(span),
            "this procedure",
            &parameters,
            body,
            span,
        )
    }

    pub(super) fn function_value(&mut self, function: Function, span: Span) -> Expr {
        let parameters = self.new_parameters(function.arity, span);
        let callee = build::variable(function.binder, span);
        let body = build::apply(callee, build::variables(&parameters, span), span);
        let name = self.support.program.binders[function.binder].name.clone();
        self.procedure(
            build::variable(function.identity, span),
            &name,
            &parameters,
            body,
            span,
        )
    }

    pub(super) fn builtin_value(&mut self, builtin: &Builtin, span: Span) -> Expr {
        let identity = build::int(builtin.identity(), span);
        match builtin.arity() {
            Arity::Exactly(count) => {
                let parameters = self.new_parameters(count, span);
                let body = self.call_builtin(builtin, build::variables(&parameters, span), span);
                self.procedure(identity, builtin.name(), &parameters, body, span)
            }
            Arity::AtLeast(least) => {
                let parameters = self.new_variadic(span);
                let body = self.apply_builtin(builtin, least, parameters, span);
                self.variadic(identity, parameters, body, span)
            }
        }
    }

    /// Calls a primitive with a list, which must have `least` elements.
    fn apply_builtin(
        &self,
        builtin: &Builtin,
        least: usize,
        parameters: Variadic,
        span: Span,
    ) -> Expr {
        let support = &self.support;
        let site = || build::variable(parameters.site, span);
        let check = vec![
            site(),
            build::string(builtin.name(), span),
            build::string(&builtin.arity().to_string(), span),
            build::int(least as i64, span),
            build::variable(parameters.list, span),
        ];
        let list = support.call("at_least", check, span);
        match builtin.kind {
            Kind::Any => support.call(builtin.function, vec![site(), list], span),
            Kind::Order => {
                let test = support.function(builtin.function, span);
                let holds = support.call("in_order", vec![test, site(), list], span);
                support.call("boolean", vec![holds], span)
            }
            Kind::Fold { .. } | Kind::Usually { .. } => {
                support.call(&builtin.function_of_all(), vec![site(), list], span)
            }
            Kind::Fixed(_) | Kind::Test(_) => unreachable!("these take an exact number"),
        }
    }

    /// One that takes exactly these parameters.
    fn procedure(
        &mut self,
        identity: Expr,
        name: &str,
        parameters: &[BinderId],
        body: Expr,
        span: Span,
    ) -> Expr {
        let count = parameters.len();
        let patterns = parameters
            .iter()
            .map(|&parameter| build::binding(parameter, span))
            .collect();
        if count <= MAX_DIRECT {
            let code = build::lambda(patterns, body, span);
            return self
                .support
                .call(&format!("Procedure{count}"), vec![identity, code], span);
        }
        let variadic = self.new_variadic(span);
        let site = build::variable(variadic.site, span);
        let list = || build::variable(variadic.list, span);
        let refusal = self.wrong_count(site, name, Arity::Exactly(count), list());
        let arms = vec![
            Arm {
                pattern: build::list_pattern(patterns, span),
                body,
            },
            Arm {
                pattern: build::wildcard(span),
                body: refusal,
            },
        ];
        self.variadic(
            identity,
            variadic,
            build::matching(list(), arms, span),
            span,
        )
    }

    fn variadic(&self, identity: Expr, parameters: Variadic, body: Expr, span: Span) -> Expr {
        let patterns = vec![
            build::binding(parameters.site, span),
            build::binding(parameters.list, span),
        ];
        self.support.call(
            "Variadic",
            vec![identity, build::lambda(patterns, body, span)],
            span,
        )
    }

    fn new_parameter(&mut self, span: Span) -> BinderId {
        build::new_variable(&mut self.support.program, "argument", span)
    }

    fn new_parameters(&mut self, count: usize, span: Span) -> Vec<BinderId> {
        (0..count).map(|_| self.new_parameter(span)).collect()
    }

    fn new_variadic(&mut self, span: Span) -> Variadic {
        Variadic {
            site: self.new_parameter(span),
            list: self.new_parameter(span),
        }
    }
}
