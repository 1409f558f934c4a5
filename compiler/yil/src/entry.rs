//! The start of a program: it reads the arguments of `main`, checks their refinements, and exits
//! with the result.
//!
//! ```text
//! func main (n: int | n + 1 > 0) = ...
//!
//! expect_arguments 1;
//! let n = argument 0;
//! require "n" n (integer_compare (integer_add (Small n) (Small 1)) (Small 0) > 0);
//! finish (main n)
//! ```
//!
//! A refinement speaks of unbounded integers, so its terms are computed with those.

use rustc_hash::FxHashMap;
use wyec_core::*;
use wyec_front::{Support, build};
use wyec_source::Span;

use crate::{MAIN, ast};

pub fn entry(support: &mut Support, syntax: &ast::Function, main: &Definition) -> Statement {
    let span = syntax.name.span;
    let mut entry = Entry {
        support,
        statements: Vec::new(),
        subjects: FxHashMap::default(),
    };
    let arguments = entry.read_arguments(&syntax.parameters, span);
    if let Some(annotation) = main.annotation
        && let Some(contract) = &main.contract
    {
        entry.check_arguments(&arguments, annotation.ty, contract);
    }
    let status = entry.call_main(main, &arguments, span);
    let finish = entry.support.call("finish", vec![status], span);
    let body = build::block(entry.statements, finish);

    let whole = build::new_variable(&mut support.program, MAIN, span);
    support.program.binders[whole].is_trusted = true;
    build::define(whole, body)
}

struct Entry<'a> {
    support: &'a mut Support,
    statements: Vec<Statement>,
    /// The variable that holds the argument for each subject of the contract.
    subjects: FxHashMap<BinderId, BinderId>,
}

impl Entry<'_> {
    /// Gives their variables.
    fn read_arguments(&mut self, parameters: &[ast::Type], span: Span) -> Vec<BinderId> {
        let count = build::int(parameters.len() as i64, span);
        let check = self.support.call_at("expect_arguments", vec![count], span);
        self.statements.push(build::run(check));

        let mut arguments = Vec::new();
        for (index, ast::Type { kind, span }) in (0..).zip(parameters) {
            let name = kind.name().map_or("_", |name| &name.kind);
            let argument = build::new_variable(&mut self.support.program, name, *span);
            let value = self
                .support
                .call_at("argument", vec![build::int(index, *span)], *span);
            self.statements.push(build::define(argument, value));
            arguments.push(argument);
        }
        arguments
    }

    /// `ty` and `contract` are those of a function that takes the arguments.
    fn check_arguments(&mut self, arguments: &[BinderId], mut ty: TypeId, mut contract: &Contract) {
        for &argument in arguments {
            let types = &self.support.program.types;
            let Some((own_type, later_type)) = types.as_function(ty) else {
                return;
            };
            let Some([own, later]) = contract.function() else {
                return;
            };
            // With a parameter that is not an int there is an error, and nothing runs.
            if types.head(own_type).is_some_and(|head| head != Head::Int) {
                return;
            }
            self.subjects.insert(own.subject, argument);
            for condition in &own.conditions {
                self.require(argument, condition);
            }
            ty = later_type;
            contract = later;
        }
    }

    fn require(&mut self, argument: BinderId, condition: &Expr) {
        let Some(holds) = self.formula(condition) else {
            return;
        };
        let span = condition.span;
        let name = build::string(&self.support.program.binders[argument].name, span);
        let parts = vec![name, build::variable(argument, span), holds];
        self.statements
            .push(build::run(self.support.call_at("require", parts, span)));
    }

    /// The call goes through a variable whose annotation states the rule on the type of `main`.
    fn call_main(&mut self, main: &Definition, arguments: &[BinderId], span: Span) -> Expr {
        const RULE: &str = "`main` takes ints from the command line, and gives the exit status.";
        let program = &mut self.support.program;
        let ty = program
            .types
            .function(&vec![TypeId::INT; arguments.len()], TypeId::INT);
        let function = build::new_variable(program, MAIN, span);
        let own = main.pattern.binder().expect("a function has a name");
        self.statements.push(Statement::Constant(Definition {
            annotation: Some(Annotation {
                ty,
                source: Demand::Rule(RULE),
            }),
            ..Definition::new(build::binding(function, span), build::variable(own, span))
        }));
        build::apply(
            build::variable(function, span),
            build::variables(arguments, span),
            span,
        )
    }

    /// The code for a formula. This and [`Entry::term`] give None for what is not of their type.
    /// Unless the other can take it, that is an error which inference reports.
    fn formula(&self, expr: &Expr) -> Option<Expr> {
        let span = expr.span;
        Some(match &expr.kind {
            ExprKind::Construct(variant, _) => build::bool(*variant == Variant::TRUE, span),
            ExprKind::Logical(connective, left, right) => {
                build::logical(*connective, self.formula(left)?, self.formula(right)?, span)
            }
            ExprKind::If(condition, yes, no) => build::choose(
                self.formula(condition)?,
                self.formula(yes)?,
                self.formula(no)?,
                span,
            ),
            ExprKind::Apply(function, operands, _) => self.predicate(function, operands, span)?,
            _ => return None,
        })
    }

    fn predicate(&self, function: &Expr, operands: &[Expr], span: Span) -> Option<Expr> {
        match (&function.kind, operands) {
            (&ExprKind::Variable(callee), [operand])
                if Some(callee) == self.support.variable("not") =>
            {
                Some(self.support.call("not", vec![self.formula(operand)?], span))
            }
            (
                &ExprKind::Primitive(
                    Primitive::PlainTest(test) | Primitive::Operator(Operator::IntTest(test)),
                ),
                [left, right],
            ) => self.comparison(test, left, right, span),
            _ => None,
        }
    }

    fn comparison(&self, test: Comparison, left: &Expr, right: &Expr, span: Span) -> Option<Expr> {
        let sides = if let Some(left) = self.term(left) {
            let order = self
                .support
                .call("integer_compare", vec![left, self.term(right)?], span);
            vec![order, build::int(0, span)]
        } else if matches!(test, Comparison::Equal | Comparison::NotEqual) {
            vec![self.formula(left)?, self.formula(right)?]
        } else {
            return None;
        };
        Some(build::primitive(Primitive::Test(test), sides, span))
    }

    fn term(&self, expr: &Expr) -> Option<Expr> {
        let span = expr.span;
        let small = |int| self.support.call("Small", vec![int], span);
        Some(match &expr.kind {
            ExprKind::Literal(Literal::Int(value)) => small(build::int(*value, span)),
            ExprKind::Variable(subject) => {
                small(build::variable(*self.subjects.get(subject)?, span))
            }
            ExprKind::Apply(function, operands, _) => {
                let name = unbounded(function)?;
                let operands = operands.iter().map(|operand| self.term(operand));
                self.support
                    .call(name, operands.collect::<Option<_>>()?, span)
            }
            _ => return None,
        })
    }
}

/// The function of the support that does an operator's work on unbounded integers.
fn unbounded(function: &Expr) -> Option<&'static str> {
    let ExprKind::Primitive(Primitive::Operator(operator)) = function.kind else {
        return None;
    };
    match operator {
        Operator::IntAdd => Some("integer_add"),
        Operator::IntSubtract => Some("integer_subtract"),
        Operator::IntMultiply => Some("integer_multiply"),
        Operator::IntQuotient => Some("integer_quotient"),
        Operator::IntRemainder => Some("integer_remainder"),
        _ => None,
    }
}
