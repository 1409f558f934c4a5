//! From the syntax tree to Core.
//!
//! `bind p <- a in e` and `(fn p -> e) a` are one thing, and both become a definition in a block.
//! So an expression is translated together with the arguments that are waiting for it.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wyec_core::*;
use wyec_front::{Depth, build};
use wyec_source::{Diagnostic, Diagnostics, Span, did_you_mean};

use crate::ast::{self, ExprKind as Syntax, always_matches};

/// Gives the program, whose last statement defines the variable that has its result.
pub fn translate(syntax: &ast::Expr, diagnostics: &mut Diagnostics) -> (Program, BinderId) {
    let mut translator = Translator {
        program: Program::default(),
        diagnostics,
        values: FxHashMap::default(),
        bound: Vec::new(),
        type_variables: Vec::new(),
        depth: Depth::default(),
    };
    let span = syntax.span;
    let mut statements = vec![translator.define_not(span)];
    // The outermost `bind`s become top-level definitions, which functions need not capture.
    let value = match translator.expr(syntax) {
        Expr {
            kind: ExprKind::Block(outermost, value),
            ..
        } => {
            statements.extend(outermost);
            *value
        }
        value => value,
    };
    let mut program = translator.program;
    let result = program
        .binders
        .push(Binder::new("result".into(), span, Generality::Shared));
    statements.push(build::define(result, value));
    (
        Program {
            statements,
            ..program
        },
        result,
    )
}

pub struct Translator<'a> {
    pub program: Program,
    pub diagnostics: &'a mut Diagnostics,
    /// The meanings of each name, the innermost last. `None` is a `bind rec` that may not mention
    /// itself.
    values: FxHashMap<Rc<str>, Vec<Option<BinderId>>>,
    /// The names in scope, in the order in which they were bound.
    bound: Vec<Rc<str>>,
    /// The written type variables in scope, and how often each has been mentioned.
    pub type_variables: Vec<(Rc<str>, TypeVariable, usize)>,
    pub depth: Depth,
}

impl Translator<'_> {
    fn define_not(&mut self, span: Span) -> Statement {
        let [not, operand] =
            ["not", "operand"].map(|name| build::new_variable(&mut self.program, name, span));
        self.enter(&[not]);
        let body = build::choose(
            build::variable(operand, span),
            build::bool(false, span),
            build::bool(true, span),
            span,
        );
        Statement::Functions(vec![Definition::new(
            build::binding(not, span),
            build::lambda(vec![build::binding(operand, span)], body, span),
        )])
    }

    fn bind_name(&mut self, name: Rc<str>, meaning: Option<BinderId>) {
        self.values.entry(name.clone()).or_default().push(meaning);
        self.bound.push(name);
    }

    fn enter(&mut self, binders: &[BinderId]) {
        binders.iter().for_each(|&binder| {
            self.bind_name(self.program.binders[binder].name.clone(), Some(binder))
        });
    }

    fn scoped<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.bound.len(), self.type_variables.len());
        let result = translate(self);
        self.bound
            .drain(outer.0..)
            .for_each(|name| _ = self.values.get_mut(&name).and_then(Vec::pop));
        self.type_variables.truncate(outer.1);
        result
    }

    fn name(&mut self, name: &str, span: Span) -> ExprKind {
        let error = match self.values.get(name).and_then(|meanings| meanings.last()) {
            Some(&Some(binder)) => return ExprKind::Variable(binder),
            Some(None) => Diagnostic::error(
                "A value needs itself",
                span,
                format!("this is the `{name}` that is being defined"),
            )
            .note("Only a function can be recursive: `bind rec` needs parameters, or a `fn` right after its `<-`."),
            None => Diagnostic::error("Unknown name", span, format!("`{name}` is not defined here"))
                .hint_if(did_you_mean(name, self.bound.iter().rev().take(1000).map(|name| &**name))),
        };
        self.diagnostics.push(error);
        ExprKind::Invalid
    }

    fn exprs(&mut self, exprs: &[ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn expr(&mut self, expr: &ast::Expr) -> Expr {
        self.scoped(|this| this.applied(expr, Vec::new()))
    }

    /// The expression, applied to the `waiting` arguments, of which the last comes first.
    fn applied(&mut self, expr: &ast::Expr, waiting: Vec<Expr>) -> Expr {
        if self.depth.enter(1, expr.span, self.diagnostics).is_none() {
            return Expr::new(ExprKind::Invalid, expr.span);
        }
        let result = self.applied_within_limit(expr, waiting);
        self.depth.leave(1);
        result
    }

    fn applied_within_limit(&mut self, mut expr: &ast::Expr, mut waiting: Vec<Expr>) -> Expr {
        let mut statements = Vec::new();
        let function = loop {
            match &expr.kind {
                Syntax::Bind(binding, body) => {
                    let statement = self.scoped(|this| this.binding(binding));
                    self.enter(&statement.definitions()[0].pattern.binders());
                    statements.push(statement);
                    expr = body;
                }
                Syntax::Apply(function, argument) => {
                    waiting.push(self.expr(argument));
                    break self.applied(function, waiting);
                }
                Syntax::Fn(parameter, body) if !waiting.is_empty() => {
                    let argument = waiting.remove(waiting.len() - 1);
                    break self.applied_fn(parameter, argument, body, waiting);
                }
                _ => {
                    break waiting
                        .into_iter()
                        .rfold(Expr::new(self.plain(expr), expr.span), apply);
                }
            }
        };
        build::block(statements, function)
    }

    fn applied_fn(
        &mut self,
        parameter: &ast::Parameter,
        argument: Expr,
        body: &ast::Expr,
        waiting: Vec<Expr>,
    ) -> Expr {
        let outer = self.type_variables.len();
        let annotation = self.annotation(parameter);
        let own = self.type_variables[outer..].to_vec();
        let mut definition = self.definition(&parameter.pattern, annotation, argument);
        self.enter(&definition.pattern.binders());
        let body = self.applied(body, waiting);

        // A variable that the body shares must outlive the definition, and so cannot generalize
        // with it.
        let mut earlier = Definition::new(
            Pattern::new(PatternKind::Wildcard, body.span),
            build::tuple(Vec::new(), body.span),
        );
        for (before, after) in own.iter().zip(&self.type_variables[outer..]) {
            if after.2 > before.2 {
                &mut earlier
            } else {
                &mut definition
            }
            .variables
            .push(before.1);
        }
        let earlier = (!earlier.variables.is_empty()).then_some(Statement::Constant(earlier));
        build::block(
            earlier
                .into_iter()
                .chain([as_statement(definition)])
                .collect(),
            body,
        )
    }

    fn plain(&mut self, expr: &ast::Expr) -> ExprKind {
        let mut boxed = |expr| Box::new(self.expr(expr));
        match &expr.kind {
            Syntax::Apply(..) | Syntax::Bind(..) => {
                unreachable!("these take the waiting arguments")
            }
            Syntax::Logical(connective, left, right) => {
                ExprKind::Logical(*connective, boxed(left), boxed(right))
            }
            Syntax::If(condition, yes, no) => ExprKind::If(boxed(condition), boxed(yes), boxed(no)),
            Syntax::Literal(literal) => ExprKind::Literal(literal.clone()),
            Syntax::Name(name) => self.name(name, expr.span),
            Syntax::Construct(variant, fields) if fields.is_empty() => {
                ExprKind::Construct(*variant, Vec::new())
            }
            Syntax::Construct(_, fields) => {
                build::primitive(Primitive::Cons, self.exprs(fields), expr.span).kind
            }
            Syntax::Vector(elements) => ExprKind::Tuple(self.exprs(elements)),
            Syntax::Operation(operator, operands) => {
                build::primitive(operator.kind, self.exprs(operands), operator.span).kind
            }
            Syntax::Fn(parameter, body) => self.function(&[parameter], body).kind,
            Syntax::Switch(scrutinee, arms) => {
                let scrutinee = boxed(scrutinee);
                let arms = arms.iter().map(|(pattern, body)| {
                    let pattern = self.pattern(pattern, Generality::Monomorphic);
                    let body = self.scoped(|this| {
                        this.enter(&pattern.binders());
                        this.expr(body)
                    });
                    Arm { pattern, body }
                });
                ExprKind::Match(scrutinee, arms.collect())
            }
        }
    }

    fn binding(
        &mut self,
        ast::Binding {
            is_recursive,
            target,
            parameters,
            value,
        }: &ast::Binding,
    ) -> Statement {
        let outer = self.type_variables.len();
        let annotation = self.annotation(target);
        // The annotations of the parameters are the `bind`'s own too.
        parameters
            .iter()
            .for_each(|parameter| _ = self.annotation(parameter));
        let variables = self.type_variables[outer..]
            .iter()
            .map(|entry| entry.1)
            .collect();

        let is_function = !parameters.is_empty() || matches!(value.kind, Syntax::Fn(..));
        let own = is_recursive.then(|| self.pattern(&target.pattern, Generality::Shared));
        let function = own
            .as_ref()
            .and_then(Pattern::binder)
            .filter(|_| is_function);
        for binder in own.iter().flat_map(Pattern::binders) {
            self.bind_name(self.program.binders[binder].name.clone(), function);
        }
        let value = if parameters.is_empty() {
            self.expr(value)
        } else {
            self.function(&parameters.iter().collect::<Vec<_>>(), value)
        };
        match own.filter(|_| function.is_some()) {
            Some(pattern) => as_statement(Definition {
                annotation,
                variables,
                ..Definition::new(pattern, value)
            }),
            None => as_statement(Definition {
                variables,
                ..self.definition(&target.pattern, annotation, value)
            }),
        }
    }

    /// Binds a pattern's names so that they generalize. If it can fail, they are taken out of a
    /// match as a vector.
    fn definition(
        &mut self,
        pattern: &ast::Pattern,
        annotation: Option<Annotation>,
        value: Expr,
    ) -> Definition {
        let span = pattern.span;
        if always_matches(pattern) {
            return Definition {
                annotation,
                ..Definition::new(self.pattern(pattern, Generality::Shared), value)
            };
        }
        let whole = build::new_variable(&mut self.program, "value", span);
        let value = Definition {
            annotation,
            ..Definition::new(build::binding(whole, span), value)
        };
        let pattern = self.pattern(pattern, Generality::Monomorphic);
        let inner = pattern.binders();
        let outer = inner.iter().map(|&binder| {
            let copy = Binder {
                generality: Generality::Shared,
                ..self.program.binders[binder].clone()
            };
            build::binding(self.program.binders.push(copy), span)
        });
        let outer = Pattern::new(PatternKind::Tuple(outer.collect()), span);
        let names = build::tuple(
            inner
                .into_iter()
                .map(|binder| build::variable(binder, span))
                .collect(),
            span,
        );
        Definition::new(
            outer,
            build::block(
                vec![Statement::Constant(value)],
                matched(whole, pattern, names),
            ),
        )
    }

    /// Nested `fn`s become one lambda, up to the first pattern that can fail, which must do so when
    /// it gets its argument.
    fn function(&mut self, parameters: &[&ast::Parameter], mut body: &ast::Expr) -> Expr {
        let mut parameters = parameters.to_vec();
        while let Syntax::Fn(parameter, inner) = &body.kind {
            parameters.push(parameter);
            body = inner;
        }
        let span = parameters[0].pattern.span.to(body.span);
        if self
            .depth
            .enter(parameters.len(), span, self.diagnostics)
            .is_none()
        {
            return Expr::new(ExprKind::Invalid, span);
        }
        let function = self.lambda(&parameters, body, span);
        self.depth.leave(parameters.len());
        function
    }

    fn lambda(&mut self, parameters: &[&ast::Parameter], body: &ast::Expr, span: Span) -> Expr {
        let (mut patterns, mut checks, mut fallible) = (Vec::new(), Vec::new(), None);
        for parameter in parameters {
            let outer = self.type_variables.len();
            let (annotation, at) = (self.annotation(parameter), parameter.pattern.span);
            let pattern = self.pattern(&parameter.pattern, Generality::Monomorphic);
            self.enter(&pattern.binders());
            let whole = pattern
                .binder()
                .unwrap_or_else(|| build::new_variable(&mut self.program, "argument", at));
            if annotation.is_some() {
                let variables = self.type_variables[outer..]
                    .iter()
                    .map(|entry| entry.1)
                    .collect();
                let check = Definition::new(
                    Pattern::new(PatternKind::Wildcard, at),
                    build::variable(whole, at),
                );
                checks.push(Statement::Constant(Definition {
                    annotation,
                    variables,
                    ..check
                }));
            }
            if !always_matches(&parameter.pattern) {
                patterns.push(build::binding(whole, at));
                fallible = Some((whole, pattern));
                break;
            }
            patterns.push(if pattern.binder().is_some() {
                pattern
            } else {
                Pattern::new(PatternKind::Bind(whole, Box::new(pattern)), at)
            });
        }
        let rest = &parameters[patterns.len()..];
        let body = if rest.is_empty() {
            self.expr(body)
        } else {
            self.lambda(rest, body, span)
        };
        let body = if let Some((whole, pattern)) = fallible {
            matched(whole, pattern, body)
        } else {
            body
        };
        build::lambda(patterns, build::block(checks, body), span)
    }
}

fn matched(value: BinderId, pattern: Pattern, body: Expr) -> Expr {
    let span = pattern.span;
    Expr::new(
        ExprKind::Match(
            Box::new(build::variable(value, span)),
            vec![Arm { pattern, body }],
        ),
        span,
    )
}

/// A named lambda is a function, whose calls are direct.
fn as_statement(definition: Definition) -> Statement {
    let is_function = definition.pattern.binder().is_some()
        && matches!(definition.value.kind, ExprKind::Lambda(..));
    if is_function {
        Statement::Functions(vec![definition])
    } else {
        Statement::Constant(definition)
    }
}

/// `f a b` calls `f a` before it evaluates `b`. Where nothing could show that, one call takes both.
fn apply(function: Expr, argument: Expr) -> Expr {
    let span = function.span.to(argument.span);
    match function.kind {
        ExprKind::Apply(callee, mut arguments, _)
            if argument.is_value() && !matches!(callee.kind, ExprKind::Primitive(_)) =>
        {
            arguments.push(argument);
            build::apply(*callee, arguments, span)
        }
        _ => build::apply(function, vec![argument], span),
    }
}
