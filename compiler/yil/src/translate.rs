//! From the syntax tree to Core: functions, expressions and formulas.

use rustc_hash::FxHashMap;
use wyec_core::*;
use wyec_front::{Depth, Scopes, Support, build, int_out_of_range};
use wyec_source::{Diagnostic, Diagnostics, Span};

use crate::ast::{self, ExprKind as Syntax};

const BUILT_IN: [&str; 3] = ["not", "print_int", "print_bool"];

pub struct Translator<'a> {
    pub support: Support,
    pub diagnostics: &'a mut Diagnostics,
    pub scopes: Scopes<BinderId>,
    /// The number of parameters of each function.
    arities: FxHashMap<BinderId, usize>,
    pub depth: Depth,
}

impl<'a> Translator<'a> {
    pub fn new(support: Support, diagnostics: &'a mut Diagnostics) -> Translator<'a> {
        let mut scopes = Scopes::default();
        for name in BUILT_IN {
            scopes.bind(
                name.into(),
                support.variable(name).expect("the support defines it"),
            );
        }
        Translator {
            support,
            diagnostics,
            scopes,
            arities: FxHashMap::default(),
            depth: Depth::default(),
        }
    }

    pub fn top_level(&mut self, functions: &[ast::Function]) -> (Vec<BinderId>, Vec<Definition>) {
        self.check_names_differ(functions);
        let binders: Vec<BinderId> = functions
            .iter()
            .map(|function| self.declare(function))
            .collect();
        // A name that is defined twice means the first.
        for (function, &binder) in functions.iter().zip(&binders).rev() {
            self.scopes.bind(function.name.kind.clone(), binder);
        }
        let mut definitions = Vec::new();
        for (function, &binder) in functions.iter().zip(&binders) {
            definitions.push(self.function(function, binder));
        }
        (binders, definitions)
    }

    fn check_names_differ(&mut self, functions: &[ast::Function]) {
        let mut places: FxHashMap<&str, Span> = FxHashMap::default();
        for ast::Function { name, .. } in functions {
            let first = *places.entry(&name.kind).or_insert(name.span);
            if first != name.span {
                let message = format!("`{}` is defined again here", name.kind);
                let error = Diagnostic::error("Function defined twice", name.span, message)
                    .related(first, "it is first defined here")
                    .hint("Rename one of them.");
                self.diagnostics.push(error);
            }
        }
    }

    pub fn scoped<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scopes.mark();
        let result = translate(self);
        self.scopes.leave(outer);
        result
    }

    fn bind(&mut self, name: &ast::Name) -> BinderId {
        let binder = build::new_variable(&mut self.support.program, &name.kind, name.span);
        self.scopes.bind(name.kind.clone(), binder);
        binder
    }

    fn declare(&mut self, function: &ast::Function) -> BinderId {
        let binder = self.bind(&function.name);
        self.arities.insert(binder, function.parameters.len());
        binder
    }

    fn function(&mut self, function: &ast::Function, binder: BinderId) -> Definition {
        let ast::Function {
            name,
            parameters,
            body,
            ..
        } = function;
        let value = self.scoped(|this| {
            let parameters = parameters
                .iter()
                .map(|parameter| this.parameter(parameter))
                .collect();
            build::lambda(parameters, this.expr(body), name.span.to(body.span))
        });
        self.with_signature(
            function,
            Definition::new(build::binding(binder, name.span), value),
        )
    }

    fn parameter(&mut self, parameter: &ast::Type) -> Pattern {
        match parameter.kind.name() {
            Some(name) => build::binding(self.bind(name), name.span),
            None => build::wildcard(parameter.span),
        }
    }

    fn name(&mut self, name: &str, span: Span) -> ExprKind {
        if let Some(binder) = self.scopes.find(name) {
            return ExprKind::Variable(binder);
        }
        self.diagnostics.push(self.scopes.unknown(name, span));
        ExprKind::Invalid
    }

    fn number(&mut self, digits: &str, span: Span) -> ExprKind {
        let value = digits.parse().unwrap_or_else(|_| {
            self.diagnostics.push(int_out_of_range(span));
            0
        });
        ExprKind::Literal(Literal::Int(value))
    }

    pub fn expr(&mut self, expr: &ast::Expr) -> Expr {
        if self.depth.enter(1, expr.span, self.diagnostics).is_none() {
            return Expr::new(ExprKind::Invalid, expr.span);
        }
        let result = self.scoped(|this| this.block(expr));
        self.depth.leave(1);
        result
    }

    /// A chain of definitions is one block.
    fn block(&mut self, mut expr: &ast::Expr) -> Expr {
        let mut statements = Vec::new();
        loop {
            expr = match &expr.kind {
                Syntax::Parenthesized(inner) => inner,
                Syntax::Let(name, value, body) => {
                    let value = self.expr(value);
                    let pattern = build::binding(self.bind(name), name.span);
                    statements.push(Statement::Constant(Definition::new(pattern, value)));
                    body
                }
                Syntax::Function(function, body) => {
                    let binder = self.declare(function);
                    statements.push(Statement::Functions(vec![self.function(function, binder)]));
                    body
                }
                _ => return build::block(statements, Expr::new(self.plain(expr), expr.span)),
            }
        }
    }

    fn plain(&mut self, expr: &ast::Expr) -> ExprKind {
        let span = expr.span;
        match &expr.kind {
            Syntax::Parenthesized(_) | Syntax::Let(..) | Syntax::Function(..) => {
                unreachable!("these make a block")
            }
            Syntax::Number(digits) => self.number(digits, span),
            Syntax::Bool(value) => build::bool(*value, span).kind,
            Syntax::Name(name) => self.name(name, span),
            Syntax::Apply(function, arguments) => self.application(function, arguments).kind,
            Syntax::Operation(operator, left, right) => {
                let operands = vec![self.expr(left), self.expr(right)];
                build::primitive(operator.kind, operands, operator.span).kind
            }
            Syntax::Negate(operand) => self.negation(operand, span),
            Syntax::Not(operand) => build::not(self.expr(operand), span).kind,
            Syntax::Logical(connective, left, right) => {
                self.warn_of_implication(left, *connective);
                self.warn_of_implication(right, *connective);
                build::logical(*connective, self.expr(left), self.expr(right), span).kind
            }
            Syntax::Implies(premise, _, conclusion) => {
                let denial = build::not(self.expr(premise), span);
                build::logical(Connective::Or, denial, self.expr(conclusion), span).kind
            }
            Syntax::If(condition, yes, no) => {
                build::choose(self.expr(condition), self.expr(yes), self.expr(no), span).kind
            }
        }
    }

    /// The sign of a number is part of it, so that the least int can be written.
    fn negation(&mut self, operand: &ast::Expr, span: Span) -> ExprKind {
        if let Syntax::Number(digits) = &operand.kind {
            return self.number(&format!("-{digits}"), span);
        }
        let sign = Span {
            end: span.start + 1,
            ..span
        };
        let operands = vec![build::int(0, sign), self.expr(operand)];
        build::operator(Operator::IntSubtract, operands, sign).kind
    }

    fn warn_of_implication(&mut self, side: &ast::Expr, connective: Connective) {
        if let Syntax::Implies(_, arrow, _) = &side.kind {
            let symbol = connective.symbol();
            let message = format!("this binds more tightly than the `{symbol}` beside it");
            let warning = Diagnostic::warning("Surprising precedence", arrow.span, message)
                .hint("Add parentheses to say which you mean.");
            self.diagnostics.push(warning);
        }
    }

    /// `f a b` calls `f a` before it evaluates `b`. Where nothing could show that, one call takes
    /// both: if `f` still waits for `b`, or if `b` is a value already.
    fn application(&mut self, function: &ast::Expr, arguments: &[ast::Expr]) -> Expr {
        let mut function = self.expr(function);
        if self
            .depth
            .enter(arguments.len(), function.span, self.diagnostics)
            .is_none()
        {
            return Expr::new(ExprKind::Invalid, function.span);
        }
        let awaited = match function.kind {
            ExprKind::Variable(binder) => self.arities.get(&binder).copied().unwrap_or(1),
            _ => 1,
        };
        let mut group = Vec::new();
        for (index, argument) in arguments.iter().enumerate() {
            let argument = self.expr(argument);
            if index >= awaited && !argument.is_value() {
                function = call(function, std::mem::take(&mut group));
            }
            group.push(argument);
        }
        self.depth.leave(arguments.len());
        call(function, group)
    }
}

fn call(function: Expr, arguments: Vec<Expr>) -> Expr {
    let last = arguments.last().expect("a call has an argument");
    let span = function.span.to(last.span);
    build::apply(function, arguments, span)
}
