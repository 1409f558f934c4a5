//! Calls, and procedures as values. A known function or primitive is called directly.

use wyec_core::{Arm, BinderId, Expr, ExprKind, Pattern, PatternKind, Variant};
use wyec_front::build;
use wyec_source::{Span, count};

use super::{Function, Place, Translator};
use crate::builtins::{BUILTINS, Builtin, Kind};
use crate::term::{Term, TermKind};

/// The most arguments that a procedure value takes without a list.
const MAX_DIRECT: usize = 3;

fn variables(binders: &[BinderId], span: Span) -> Vec<Expr> {
    binders
        .iter()
        .map(|&binder| build::variable(binder, span))
        .collect()
}

fn wanted((least, is_exact): (usize, bool)) -> String {
    format!(
        "{}{}",
        if is_exact { "" } else { "at least " },
        count(least, "argument")
    )
}

impl Translator<'_> {
    pub(super) fn call(&mut self, callee: &Term, arguments: &[Term], span: Span) -> Expr {
        let known = if let TermKind::Variable(variable) = callee.kind {
            Some((variable, self.places[&variable]))
        } else {
            None
        };
        match (&callee.kind, known) {
            (TermKind::Builtin(builtin), _) => {
                let arguments = self.terms(arguments);
                self.call_builtin(builtin, arguments, span)
            }
            (_, Some((variable, Place::Function(function)))) => {
                let arguments = self.terms(arguments);
                let call = match arguments.len() == function.arity {
                    true => build::apply(build::variable(function.binder, span), arguments, span),
                    false => self.wrong_count(
                        build::site(span),
                        &self.variables[variable].name,
                        (function.arity, true),
                        build::list(arguments, span),
                    ),
                };
                build::block(self.guard(function, variable, callee.span), call)
            }
            _ => {
                let (callee, arguments) = (self.term(callee), self.terms(arguments));
                match arguments.len() {
                    count @ ..=MAX_DIRECT => self.at(
                        &format!("call{count}"),
                        [callee].into_iter().chain(arguments).collect(),
                        span,
                    ),
                    _ => self.at("call", vec![callee, build::list(arguments, span)], span),
                }
            }
        }
    }

    fn wrong_count(&self, site: Expr, name: &str, arity: (usize, bool), given: Expr) -> Expr {
        let span = given.span;
        self.support.call(
            "wrong_count",
            vec![
                site,
                build::string(name, span),
                build::string(&wanted(arity), span),
                given,
            ],
            span,
        )
    }

    fn call_builtin(&mut self, builtin: &Builtin, mut arguments: Vec<Expr>, span: Span) -> Expr {
        let (least, is_exact) = builtin.arity();
        if arguments.len() < least || (is_exact && arguments.len() > least) {
            return self.wrong_count(
                build::site(span),
                builtin.name(),
                builtin.arity(),
                build::list(arguments, span),
            );
        }
        let function = builtin.function;
        let boolean = |this: &Self, test| this.support.call("boolean", vec![test], span);
        // All the arguments are evaluated before any is looked at.
        let mut statements = Vec::new();
        let mut named = |this: &mut Self, arguments: Vec<Expr>| {
            arguments
                .into_iter()
                .map(|argument| this.temporary(argument, &mut statements))
                .collect::<Vec<_>>()
        };
        let result = match builtin.kind {
            Kind::Fixed(_) => self.at(function, arguments, span),
            Kind::Test(_) => boolean(self, self.at(function, arguments, span)),
            Kind::Usually { count, .. } if arguments.len() == count => {
                self.at(function, arguments, span)
            }
            Kind::Usually { .. } => self.at(
                &format!("{function}_all"),
                vec![build::list(arguments, span)],
                span,
            ),
            Kind::Any => self.at(function, vec![build::list(arguments, span)], span),
            Kind::Fold { unit, .. } => {
                while arguments.len() < 2 {
                    arguments.insert(0, self.fixnum(unit, span));
                }
                let operands = named(self, arguments);
                let step = |total, &next| {
                    let total = self.at(
                        function,
                        vec![build::variable(total, span), build::variable(next, span)],
                        span,
                    );
                    self.temporary(total, &mut statements)
                };
                build::variable(operands[1..].iter().fold(operands[0], step), span)
            }
            Kind::Order => {
                let operands = named(self, arguments);
                let is_alone = operands.len() == 1;
                let pairs: Vec<Expr> = match is_alone {
                    true => vec![self.at(function, variables(&[operands[0]; 2], span), span)],
                    false => operands
                        .windows(2)
                        .map(|pair| self.at(function, variables(pair, span), span))
                        .collect(),
                };
                let mut all = build::bool(true, span);
                for test in pairs {
                    let (earlier, test) = (
                        self.temporary(all, &mut statements),
                        self.temporary(test, &mut statements),
                    );
                    all = build::choose(
                        build::variable(earlier, span),
                        build::variable(test, span),
                        build::bool(false, span),
                        span,
                    );
                }
                boolean(
                    self,
                    if is_alone {
                        build::bool(true, span)
                    } else {
                        all
                    },
                )
            }
        };
        build::block(statements, result)
    }

    fn new_parameters(&mut self, count: usize, span: Span) -> Vec<BinderId> {
        (0..count)
            .map(|_| build::new_variable(&mut self.support.program, "argument", span))
            .collect()
    }

    pub(super) fn function_value(&mut self, function: Function, span: Span) -> Expr {
        let parameters = self.new_parameters(function.arity, span);
        let body = build::apply(
            build::variable(function.binder, span),
            variables(&parameters, span),
            span,
        );
        let name = self.support.program.binders[function.binder].name.clone();
        self.procedure(
            build::variable(function.identity, span),
            (&name, &parameters),
            body,
            span,
        )
    }

    /// The identities of primitives are negative, and so unlike every fresh one.
    pub(super) fn builtin_value(&mut self, builtin: &Builtin, span: Span) -> Expr {
        let index = BUILTINS
            .iter()
            .position(|other| other.names == builtin.names)
            .unwrap_or(0);
        let identity = build::int(-1 - index as i64, span);
        if let (count, true) = builtin.arity() {
            let parameters = self.new_parameters(count, span);
            let body = self.call_builtin(builtin, variables(&parameters, span), span);
            return self.procedure(identity, (builtin.name(), &parameters), body, span);
        }
        self.variadic(identity, span, |this, site, arguments| {
            let site = || build::variable(site, span);
            let texts =
                [builtin.name(), &wanted(builtin.arity())].map(|text| build::string(text, span));
            let checked = [site()].into_iter().chain(texts).chain([
                build::int(builtin.arity().0 as i64, span),
                build::variable(arguments, span),
            ]);
            let arguments = this.support.call("at_least", checked.collect(), span);
            match builtin.kind {
                Kind::Any => this
                    .support
                    .call(builtin.function, vec![site(), arguments], span),
                Kind::Order => {
                    let holds = this.support.call(
                        "in_order",
                        vec![
                            this.support.function(builtin.function, span),
                            site(),
                            arguments,
                        ],
                        span,
                    );
                    this.support.call("boolean", vec![holds], span)
                }
                _ => this.support.call(
                    &format!("{}_all", builtin.function),
                    vec![site(), arguments],
                    span,
                ),
            }
        })
    }

    /// `body` is given the variables of the call's site and of the list of arguments.
    fn variadic(
        &mut self,
        identity: Expr,
        span: Span,
        body: impl FnOnce(&mut Self, BinderId, BinderId) -> Expr,
    ) -> Expr {
        let own = self.new_parameters(2, span);
        let code = build::lambda(
            own.iter()
                .map(|&binder| build::binding(binder, span))
                .collect(),
            body(self, own[0], own[1]),
            span,
        );
        self.support.call("Variadic", vec![identity, code], span)
    }

    pub(super) fn procedure(
        &mut self,
        identity: Expr,
        (name, parameters): (&str, &[BinderId]),
        body: Expr,
        span: Span,
    ) -> Expr {
        let patterns = parameters
            .iter()
            .map(|&parameter| build::binding(parameter, span));
        if parameters.len() <= MAX_DIRECT {
            return self.support.call(
                &format!("Procedure{}", parameters.len()),
                vec![identity, build::lambda(patterns.collect(), body, span)],
                span,
            );
        }
        let link = |variant, fields| Pattern::new(PatternKind::Construct(variant, fields), span);
        let pattern = patterns.rfold(link(Variant::NIL, Vec::new()), |rest, first| {
            link(Variant::CONS, vec![first, rest])
        });
        self.variadic(identity, span, |this, site, arguments| {
            let otherwise = this.wrong_count(
                build::variable(site, span),
                name,
                (parameters.len(), true),
                build::variable(arguments, span),
            );
            let arms = vec![
                Arm { pattern, body },
                Arm {
                    pattern: Pattern::new(PatternKind::Wildcard, span),
                    body: otherwise,
                },
            ];
            Expr::new(
                ExprKind::Match(Box::new(build::variable(arguments, span)), arms),
                span,
            )
        })
    }
}
