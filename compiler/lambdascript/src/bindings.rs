//! What `bind` and `fn` become. Their patterns may fail, and those of Core's definitions and
//! lambdas may not, so such a pattern moves into a match:
//!
//! ```text
//! bind x :: _ <- e in ...          let (x,) = { let value = e; match value { x :: _ => (x,) } };
//! fn a -> fn 0 -> fn b -> e        \a argument -> match argument { 0 => \b -> e }
//! ```

use wyec_core::*;
use wyec_front::build;
use wyec_source::Span;

use crate::ast::{self, ExprKind as Syntax, always_matches};
use crate::translate::{Meaning, Translator};

impl Translator<'_> {
    pub fn binding(&mut self, binding: &ast::Binding) -> Definition {
        let outer = self.type_variables.len();
        let annotation = self.annotation(&binding.target);
        // The type variables of the parameters are the `bind`'s own too.
        for parameter in &binding.parameters {
            self.annotation(parameter);
        }
        let variables = self.type_variables_since(outer);

        let recursive = if binding.is_recursive {
            self.enter_recursive(binding)
        } else {
            None
        };
        let value = if binding.parameters.is_empty() {
            self.expr(&binding.value)
        } else {
            self.function(binding.parameters.iter().collect(), &binding.value)
        };
        let definition = match recursive {
            Some(name) => Definition {
                annotation,
                ..Definition::new(name, value)
            },
            None => self.definition(&binding.target.pattern, annotation, value),
        };
        Definition {
            variables,
            ..definition
        }
    }

    /// Brings the names of a `bind rec` into scope for its own value. Gives the pattern if that is
    /// the name of a function, the only kind that may be used there.
    fn enter_recursive(&mut self, binding: &ast::Binding) -> Option<Pattern> {
        let pattern = self.pattern(&binding.target.pattern, Generality::Shared);
        let is_function =
            !binding.parameters.is_empty() || matches!(binding.value.kind, Syntax::Fn(..));
        if is_function && pattern.binder().is_some() {
            self.enter(&pattern);
            return Some(pattern);
        }
        for binder in pattern.binders() {
            self.scopes.bind(
                self.program.binders[binder].name.clone(),
                Meaning::Unfinished,
            );
        }
        None
    }

    /// Binds a pattern's names so that they generalize. If it can fail, they are taken out of a
    /// match as a vector.
    pub fn definition(
        &mut self,
        pattern: &ast::Pattern,
        annotation: Option<Annotation>,
        value: Expr,
    ) -> Definition {
        if always_matches(pattern) {
            let pattern = self.pattern(pattern, Generality::Shared);
            return Definition {
                annotation,
                ..Definition::new(pattern, value)
            };
        }
        let span = pattern.span;
        let whole = build::new_variable(&mut self.program, "value", span);
        let value = Definition {
            annotation,
            ..Definition::new(build::binding(whole, span), value)
        };

        let pattern = self.pattern(pattern, Generality::Monomorphic);
        let inner = pattern.binders();
        let mut outer = Vec::new();
        for &binder in &inner {
            let mut copy = self.program.binders[binder].clone();
            copy.generality = Generality::Shared;
            outer.push(build::binding(self.program.binders.push(copy), span));
        }
        let vector = matched(
            whole,
            pattern,
            build::tuple(build::variables(&inner, span), span),
        );
        Definition::new(
            build::tuple_pattern(outer, span),
            build::block(vec![Statement::Constant(value)], vector),
        )
    }

    /// Nested `fn`s become one lambda, up to the first pattern that can fail, which must do so when
    /// it gets its argument.
    pub fn function<'e>(
        &mut self,
        mut parameters: Vec<&'e ast::Parameter>,
        mut body: &'e ast::Expr,
    ) -> Expr {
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

    /// With no parameters left, it is the body.
    fn lambda(&mut self, parameters: &[&ast::Parameter], body: &ast::Expr, span: Span) -> Expr {
        if parameters.is_empty() {
            return self.expr(body);
        }
        let mut patterns = Vec::new();
        let mut checks = Vec::new();
        let mut fallible = None;
        for parameter in parameters {
            let (whole, pattern) = self.parameter(parameter, &mut checks);
            let at = pattern.span;
            if !always_matches(&parameter.pattern) {
                patterns.push(build::binding(whole, at));
                fallible = Some((whole, pattern));
                break;
            }
            patterns.push(match pattern.binder() {
                Some(_) => pattern,
                None => Pattern::new(PatternKind::Bind(whole, Box::new(pattern)), at),
            });
        }
        let mut body = self.lambda(&parameters[patterns.len()..], body, span);
        if let Some((whole, pattern)) = fallible {
            body = matched(whole, pattern, body);
        }
        build::lambda(patterns, build::block(checks, body), span)
    }

    /// Gives a variable for the whole argument, and the pattern, whose names are now in scope. An
    /// annotation becomes one of the `checks`.
    fn parameter(
        &mut self,
        parameter: &ast::Parameter,
        checks: &mut Vec<Statement>,
    ) -> (BinderId, Pattern) {
        let span = parameter.pattern.span;
        let outer = self.type_variables.len();
        let annotation = self.annotation(parameter);
        let pattern = self.pattern(&parameter.pattern, Generality::Monomorphic);
        self.enter(&pattern);
        let whole = match pattern.binder() {
            Some(name) => name,
            None => build::new_variable(&mut self.program, "argument", span),
        };
        if annotation.is_some() {
            checks.push(Statement::Constant(Definition {
                annotation,
                variables: self.type_variables_since(outer),
                ..Definition::new(build::wildcard(span), build::variable(whole, span))
            }));
        }
        (whole, pattern)
    }
}

fn matched(value: BinderId, pattern: Pattern, body: Expr) -> Expr {
    let span = pattern.span;
    build::matching(
        build::variable(value, span),
        vec![Arm { pattern, body }],
        span,
    )
}

/// A named lambda is a function, whose calls are direct.
pub fn as_statement(definition: Definition) -> Statement {
    let is_lambda = matches!(definition.value.kind, ExprKind::Lambda(..));
    if is_lambda && definition.pattern.binder().is_some() {
        Statement::Functions(vec![definition])
    } else {
        Statement::Constant(definition)
    }
}
