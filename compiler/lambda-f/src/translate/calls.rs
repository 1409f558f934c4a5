//! Calls. A known function or primitive is called directly.

use wyec_core::{BinderId, Expr, Statement};
use wyec_front::build;
use wyec_source::Span;

use super::procedures::MAX_DIRECT;
use super::{Function, Place, Translator};
use crate::builtins::{Arity, Builtin, Kind};
use crate::term::{Term, TermKind, VariableId};

impl Translator<'_> {
    pub(super) fn call(&mut self, callee: &Term, arguments: &[Term], span: Span) -> Expr {
        if let TermKind::Builtin(builtin) = callee.kind {
            let arguments = self.terms(arguments);
            return self.call_builtin(builtin, arguments, span);
        }
        if let TermKind::Variable(variable) = callee.kind
            && let Place::Function(function) = self.places[&variable]
        {
            let arguments = self.terms(arguments);
            let call = self.call_function(function, variable, arguments, span);
            return self.guarded(function, variable, callee.span, call);
        }
        let callee = self.term(callee);
        let arguments = self.terms(arguments);
        self.call_value(callee, arguments, span)
    }

    fn call_function(
        &self,
        function: Function,
        variable: VariableId,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Expr {
        if arguments.len() == function.arity {
            return build::apply(build::variable(function.binder, span), arguments, span);
        }
        let name = &self.variables[variable].name;
        let given = build::list(arguments, span);
        self.wrong_count(
            build::site(span),
            name,
            Arity::Exactly(function.arity),
            given,
        )
    }

    fn call_value(&self, callee: Expr, mut arguments: Vec<Expr>, span: Span) -> Expr {
        let count = arguments.len();
        if count > MAX_DIRECT {
            return self
                .support
                .call_at("call", vec![callee, build::list(arguments, span)], span);
        }
        arguments.insert(0, callee);
        self.support
            .call_at(&format!("call{count}"), arguments, span)
    }

    /// Fails, once the list of `given` arguments has been evaluated.
    pub(super) fn wrong_count(&self, site: Expr, name: &str, arity: Arity, given: Expr) -> Expr {
        let span = given.span;
        let wanted = build::string(&arity.to_string(), span);
        self.support.call(
            "wrong_count",
            vec![site, build::string(name, span), wanted, given],
            span,
        )
    }

    pub(super) fn call_builtin(
        &mut self,
        builtin: &Builtin,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Expr {
        if !builtin.arity().allows(arguments.len()) {
            let given = build::list(arguments, span);
            return self.wrong_count(build::site(span), builtin.name(), builtin.arity(), given);
        }
        let function = builtin.function;
        let support = &self.support;
        match builtin.kind {
            Kind::Fixed(_) => support.call_at(function, arguments, span),
            Kind::Test(_) => support.call(
                "boolean",
                vec![support.call_at(function, arguments, span)],
                span,
            ),
            Kind::Usually { count, .. } if arguments.len() == count => {
                support.call_at(function, arguments, span)
            }
            Kind::Usually { .. } => support.call_at(
                &builtin.function_of_all(),
                vec![build::list(arguments, span)],
                span,
            ),
            Kind::Any => support.call_at(function, vec![build::list(arguments, span)], span),
            Kind::Fold { unit, .. } => self.fold(function, unit, arguments, span),
            Kind::Order => self.order(function, arguments, span),
        }
    }

    /// All the arguments are evaluated before any is looked at.
    fn evaluate_all(
        &mut self,
        arguments: Vec<Expr>,
        statements: &mut Vec<Statement>,
    ) -> Vec<BinderId> {
        arguments
            .into_iter()
            .map(|argument| self.temporary(argument, statements))
            .collect()
    }

    /// `(- a b c)` is `(a - b) - c`, and `(- a)` is `0 - a`.
    fn fold(&mut self, function: &str, unit: i64, mut arguments: Vec<Expr>, span: Span) -> Expr {
        while arguments.len() < 2 {
            arguments.insert(0, self.fixnum(unit, span));
        }
        let mut statements = Vec::new();
        let operands = self.evaluate_all(arguments, &mut statements);
        let mut total = operands[0];
        for &next in &operands[1..] {
            let step = self
                .support
                .call_at(function, build::variables(&[total, next], span), span);
            total = self.temporary(step, &mut statements);
        }
        build::block(statements, build::variable(total, span))
    }

    /// `(< a b c)` compares every pair of neighbours, even after one has failed, since that checks
    /// that they are numbers. For the same reason, `(< a)` compares `a` with itself.
    fn order(&mut self, function: &str, arguments: Vec<Expr>, span: Span) -> Expr {
        let mut statements = Vec::new();
        let operands = self.evaluate_all(arguments, &mut statements);
        let mut all = build::bool(true, span);
        if let [only] = operands[..] {
            let check = self
                .support
                .call_at(function, build::variables(&[only, only], span), span);
            statements.push(build::run(check));
        }
        for pair in operands.windows(2) {
            let test = self
                .support
                .call_at(function, build::variables(pair, span), span);
            let earlier = build::variable(self.temporary(all, &mut statements), span);
            let test = build::variable(self.temporary(test, &mut statements), span);
            all = build::choose(earlier, test, build::bool(false, span), span);
        }
        build::block(statements, self.support.call("boolean", vec![all], span))
    }
}
