//! From the syntax tree to Core: expressions. `bindings` has what `bind` and `fn` become.
//!
//! `bind p <- a in e` and `(fn p -> e) a` are one thing, and both become a definition in a block.
//! So an expression is translated together with the arguments that are waiting for it:
//!
//! ```text
//! (bind k <- 2 in fn f -> f k) g 5      waiting: 5, g
//!  bind k <- 2 in fn f -> f k           let k = 2;
//!                 fn f -> f k           let f = g;      waiting: 5
//!                         f k           f k 5
//! ```

use wyec_core::*;
use wyec_front::{Depth, Scopes, build};
use wyec_source::{Diagnostic, Diagnostics, Span};

use crate::ast::{self, ExprKind as Syntax};
use crate::bindings::as_statement;
use crate::types::WrittenVariable;

/// Gives the program, whose last statement defines the variable that has its result.
pub fn translate(syntax: &ast::Expr, diagnostics: &mut Diagnostics) -> (Program, BinderId) {
    let mut translator = Translator {
        program: Program::default(),
        diagnostics,
        scopes: Scopes::default(),
        type_variables: Vec::new(),
        depth: Depth::default(),
    };
    let not = translator.define_not(syntax.span);
    let mut value = translator.expr(syntax);

    let mut program = translator.program;
    program.statements.push(not);
    // The outermost `bind`s become top-level definitions, which functions need not capture.
    if let ExprKind::Block(outermost, inner) = value.kind {
        program.statements.extend(outermost);
        value = *inner;
    }
    let result = program.binders.push(Binder::new(
        "result".into(),
        syntax.span,
        Generality::Shared,
    ));
    program.statements.push(build::define(result, value));
    (program, result)
}

pub struct Translator<'a> {
    pub program: Program,
    pub diagnostics: &'a mut Diagnostics,
    pub scopes: Scopes<Meaning>,
    /// Those in scope, the innermost last.
    pub type_variables: Vec<WrittenVariable>,
    pub depth: Depth,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    Variable(BinderId),
    /// A `bind rec` that is no function is defining it, and so may not mention it.
    Unfinished,
}

impl Translator<'_> {
    fn define_not(&mut self, span: Span) -> Statement {
        let not = build::new_variable(&mut self.program, "not", span);
        let operand = build::new_variable(&mut self.program, "operand", span);
        self.scopes.bind("not".into(), Meaning::Variable(not));
        let body = build::not(build::variable(operand, span), span);
        build::function(not, vec![build::binding(operand, span)], body, span)
    }

    /// Brings a pattern's variables into scope.
    pub fn enter(&mut self, pattern: &Pattern) {
        for binder in pattern.binders() {
            let name = self.program.binders[binder].name.clone();
            self.scopes.bind(name, Meaning::Variable(binder));
        }
    }

    fn scoped<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) -> T {
        let outer_values = self.scopes.mark();
        let outer_types = self.type_variables.len();
        let result = translate(self);
        self.scopes.leave(outer_values);
        self.type_variables.truncate(outer_types);
        result
    }

    fn name(&mut self, name: &str, span: Span) -> ExprKind {
        let error = match self.scopes.find(name) {
            Some(Meaning::Variable(binder)) => return ExprKind::Variable(binder),
            Some(Meaning::Unfinished) => needs_itself(name, span),
            None => self.scopes.unknown(name, span),
        };
        self.diagnostics.push(error);
        ExprKind::Invalid
    }

    fn exprs(&mut self, exprs: &[ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub fn expr(&mut self, expr: &ast::Expr) -> Expr {
        self.scoped(|this| this.applied(expr, Vec::new()))
    }

    /// The expression, applied to the `waiting` arguments, of which the last comes first.
    fn applied(&mut self, mut expr: &ast::Expr, waiting: Vec<Expr>) -> Expr {
        if self.depth.enter(1, expr.span, self.diagnostics).is_none() {
            return Expr::new(ExprKind::Invalid, expr.span);
        }
        let mut statements = Vec::new();
        while let Syntax::Bind(binding, body) = &expr.kind {
            let definition = self.scoped(|this| this.binding(binding));
            self.enter(&definition.pattern);
            statements.push(as_statement(definition));
            expr = body;
        }
        let result = self.applied_after_binds(expr, waiting);
        self.depth.leave(1);
        build::block(statements, result)
    }

    fn applied_after_binds(&mut self, expr: &ast::Expr, mut waiting: Vec<Expr>) -> Expr {
        if let Syntax::Apply(function, argument) = &expr.kind {
            waiting.push(self.expr(argument));
            return self.applied(function, waiting);
        }
        if let Syntax::Fn(parameter, body) = &expr.kind
            && let Some(argument) = waiting.pop()
        {
            return self.applied_fn(parameter, argument, body, waiting);
        }
        let function = Expr::new(self.plain(expr), expr.span);
        waiting.into_iter().rfold(function, apply)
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
        self.enter(&definition.pattern);
        let body = self.applied(body, waiting);

        // A type variable that the body shares must outlive the definition, and so cannot
        // generalize with it. An empty definition before that one owns those.
        let mut shared = Vec::new();
        for (before, after) in own.iter().zip(&self.type_variables[outer..]) {
            if after.mentions > before.mentions {
                shared.push(before.variable);
            } else {
                definition.variables.push(before.variable);
            }
        }
        let mut statements = Vec::new();
        if !shared.is_empty() {
            let empty = Definition::new(build::wildcard(body.span), build::unit(body.span));
            statements.push(Statement::Constant(Definition {
                variables: shared,
                ..empty
            }));
        }
        statements.push(as_statement(definition));
        build::block(statements, body)
    }

    fn plain(&mut self, expr: &ast::Expr) -> ExprKind {
        let span = expr.span;
        match &expr.kind {
            Syntax::Apply(..) | Syntax::Bind(..) => {
                unreachable!("these take the waiting arguments")
            }
            Syntax::Logical(connective, left, right) => {
                build::logical(*connective, self.expr(left), self.expr(right), span).kind
            }
            Syntax::If(condition, yes, no) => {
                build::choose(self.expr(condition), self.expr(yes), self.expr(no), span).kind
            }
            Syntax::Literal(literal) => ExprKind::Literal(literal.clone()),
            Syntax::Name(name) => self.name(name, span),
            Syntax::Construct(Variant::CONS, fields) => {
                build::primitive(Primitive::Cons, self.exprs(fields), span).kind
            }
            Syntax::Construct(constant, _) => ExprKind::Construct(*constant, Vec::new()),
            Syntax::Vector(elements) => ExprKind::Tuple(self.exprs(elements)),
            Syntax::Operation(operator, operands) => {
                build::primitive(operator.kind, self.exprs(operands), operator.span).kind
            }
            Syntax::Fn(parameter, body) => self.function(vec![parameter], body).kind,
            Syntax::Switch(scrutinee, arms) => {
                let scrutinee = self.expr(scrutinee);
                let arms = arms.iter().map(|(pattern, body)| self.arm(pattern, body));
                build::matching(scrutinee, arms.collect(), span).kind
            }
        }
    }

    fn arm(&mut self, pattern: &ast::Pattern, body: &ast::Expr) -> Arm {
        let pattern = self.pattern(pattern, Generality::Monomorphic);
        let body = self.scoped(|this| {
            this.enter(&pattern);
            this.expr(body)
        });
        Arm { pattern, body }
    }
}

fn needs_itself(name: &str, span: Span) -> Diagnostic {
    let message = format!("this is the `{name}` that is being defined");
    Diagnostic::error("A value needs itself", span, message).note(
        "Only a function can be recursive: \
         `bind rec` needs parameters, or a `fn` right after its `<-`.",
    )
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
