//! From the syntax tree to Core: functions, expressions and formulas.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wyec_core::*;
use wyec_front::{Depth, Support, build, int_out_of_range};
use wyec_source::{Diagnostic, Diagnostics, Span, did_you_mean};

use crate::ast::{self, ExprKind as Syntax};

const BUILT_IN: [&str; 3] = ["not", "print_int", "print_bool"];

pub struct Translator<'a> {
    pub support: Support,
    pub diagnostics: &'a mut Diagnostics,
    /// The meanings of each name, the innermost last.
    values: FxHashMap<Rc<str>, Vec<BinderId>>,
    /// The names in scope, in the order in which they were bound.
    bound: Vec<Rc<str>>,
    /// The number of parameters of each function.
    arities: FxHashMap<BinderId, usize>,
    pub depth: Depth,
}

impl<'a> Translator<'a> {
    pub fn new(support: Support, diagnostics: &'a mut Diagnostics) -> Translator<'a> {
        let built_in = BUILT_IN.map(|name| support.variable(name));
        let (values, arities) = Default::default();
        let mut translator = Translator {
            support,
            diagnostics,
            values,
            bound: Vec::new(),
            arities,
            depth: Depth::default(),
        };
        BUILT_IN
            .into_iter()
            .zip(built_in.into_iter().flatten())
            .for_each(|(name, binder)| translator.enter(name.into(), binder));
        translator
    }

    pub fn top_level(&mut self, functions: &[ast::Function]) -> (Vec<BinderId>, Vec<Definition>) {
        let mut first_of: FxHashMap<&str, Span> = FxHashMap::default();
        for ast::Function { name, .. } in functions {
            if let Some(first) = first_of.insert(&name.kind, name.span) {
                let error = Diagnostic::error(
                    "Function defined twice",
                    name.span,
                    format!("`{}` is defined again here", name.kind),
                );
                self.diagnostics.push(
                    error
                        .related(first, "it is first defined here")
                        .hint("Rename one of them."),
                );
            }
        }
        let binders: Vec<BinderId> = functions
            .iter()
            .map(|function| self.declare(function))
            .collect();
        // A name that is defined twice means the first.
        functions
            .iter()
            .zip(&binders)
            .rev()
            .for_each(|(function, &binder)| self.enter(function.name.kind.clone(), binder));
        let definitions = functions
            .iter()
            .zip(&binders)
            .map(|(function, &binder)| self.function(function, binder))
            .collect();
        (binders, definitions)
    }

    pub fn enter(&mut self, name: Rc<str>, binder: BinderId) {
        self.values.entry(name.clone()).or_default().push(binder);
        self.bound.push(name);
    }

    pub fn scoped<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.bound.len();
        let result = translate(self);
        self.bound
            .drain(outer..)
            .for_each(|name| _ = self.values.get_mut(&name).and_then(Vec::pop));
        result
    }

    fn bind(&mut self, name: &ast::Name) -> BinderId {
        let binder = build::new_variable(&mut self.support.program, &name.kind, name.span);
        self.enter(name.kind.clone(), binder);
        binder
    }

    fn declare(&mut self, function: &ast::Function) -> BinderId {
        let binder = self.bind(&function.name);
        self.arities.insert(binder, function.parameters.len());
        binder
    }

    fn function(&mut self, function: &ast::Function, binder: BinderId) -> Definition {
        let value = self.scoped(|this| {
            let parameters =
                function
                    .parameters
                    .iter()
                    .map(|parameter| match parameter.kind.name() {
                        Some(name) => build::binding(this.bind(name), name.span),
                        None => Pattern::new(PatternKind::Wildcard, parameter.span),
                    });
            build::lambda(
                parameters.collect(),
                this.expr(&function.body),
                function.name.span.to(function.body.span),
            )
        });
        self.with_signature(
            function,
            Definition::new(build::binding(binder, function.name.span), value),
        )
    }

    fn name(&mut self, name: &str, span: Span) -> ExprKind {
        if let Some(&binder) = self.values.get(name).and_then(|meanings| meanings.last()) {
            return ExprKind::Variable(binder);
        }
        let hint = did_you_mean(name, self.bound.iter().rev().take(1000).map(|name| &**name));
        self.diagnostics.push(
            Diagnostic::error(
                "Unknown name",
                span,
                format!("`{name}` is not defined here"),
            )
            .hint_if(hint),
        );
        ExprKind::Invalid
    }

    fn number(&mut self, digits: &str, span: Span) -> ExprKind {
        let value = digits
            .parse()
            .map_err(|_| self.diagnostics.push(int_out_of_range(span)));
        ExprKind::Literal(Literal::Int(value.unwrap_or(0)))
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
                    statements.push(Statement::Constant(Definition::new(
                        build::binding(self.bind(name), name.span),
                        value,
                    )));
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
        let negation = |operand| {
            build::choose(
                operand,
                build::bool(false, span),
                build::bool(true, span),
                span,
            )
        };
        match &expr.kind {
            Syntax::Parenthesized(_) | Syntax::Let(..) | Syntax::Function(..) => {
                unreachable!("these make a block")
            }
            Syntax::Number(digits) => self.number(digits, span),
            Syntax::Bool(value) => build::bool(*value, span).kind,
            Syntax::Name(name) => self.name(name, span),
            Syntax::Apply(function, arguments) => self.application(function, arguments).kind,
            Syntax::Operation(operator, left, right) => {
                build::primitive(
                    operator.kind,
                    vec![self.expr(left), self.expr(right)],
                    operator.span,
                )
                .kind
            }
            Syntax::Negate(operand) => match &operand.kind {
                Syntax::Number(digits) => self.number(&format!("-{digits}"), span),
                _ => {
                    let sign = Span {
                        end: span.start + 1,
                        ..span
                    };
                    build::primitive(
                        Primitive::Operator(Operator::IntSubtract),
                        vec![build::int(0, sign), self.expr(operand)],
                        sign,
                    )
                    .kind
                }
            },
            Syntax::Not(operand) => negation(self.expr(operand)).kind,
            Syntax::Logical(connective, left, right) => {
                [left, right]
                    .into_iter()
                    .for_each(|side| self.warn_of_implication(side, *connective));
                ExprKind::Logical(
                    *connective,
                    Box::new(self.expr(left)),
                    Box::new(self.expr(right)),
                )
            }
            Syntax::Implies(premise, _, conclusion) => ExprKind::Logical(
                Connective::Or,
                Box::new(negation(self.expr(premise))),
                Box::new(self.expr(conclusion)),
            ),
            Syntax::If(condition, yes, no) => {
                build::choose(self.expr(condition), self.expr(yes), self.expr(no), span).kind
            }
        }
    }

    fn warn_of_implication(&mut self, side: &ast::Expr, connective: Connective) {
        if let Syntax::Implies(_, arrow, _) = &side.kind {
            let message = format!(
                "this binds more tightly than the `{}` beside it",
                connective.symbol()
            );
            let warning = Diagnostic::warning("Surprising precedence", arrow.span, message);
            self.diagnostics
                .push(warning.hint("Add parentheses to say which you mean."));
        }
    }

    /// `f a b` calls `f a` before it evaluates `b`. Where nothing could show that, one call takes
    /// both.
    fn application(&mut self, function: &ast::Expr, arguments: &[ast::Expr]) -> Expr {
        let (mut function, mut group) = (self.expr(function), Vec::<Expr>::new());
        let arity = if let ExprKind::Variable(binder) = function.kind {
            self.arities.get(&binder).copied()
        } else {
            None
        };
        let call = |function: Expr, group: Vec<Expr>| {
            let span = group
                .iter()
                .fold(function.span, |span, argument| span.to(argument.span));
            build::apply(function, group, span)
        };
        if self
            .depth
            .enter(arguments.len(), function.span, self.diagnostics)
            .is_none()
        {
            return Expr::new(ExprKind::Invalid, function.span);
        }
        for (index, argument) in arguments.iter().enumerate() {
            let argument = self.expr(argument);
            if index >= arity.unwrap_or(1) && !argument.is_value() {
                function = call(function, std::mem::take(&mut group));
            }
            group.push(argument);
        }
        self.depth.leave(arguments.len());
        call(function, group)
    }
}
