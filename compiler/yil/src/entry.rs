//! The start of a program: it reads the arguments of `main`, checks their refinements, and exits
//! with the result.
//!
//! A refinement speaks of unbounded integers, so its terms are computed with those.

use rustc_hash::FxHashMap;
use wyec_core::*;
use wyec_front::{Support, build};

use crate::ast;

pub fn entry(support: &mut Support, syntax: &ast::Function, main: &Definition) -> Statement {
    let span = syntax.name.span;
    let count = build::int(syntax.parameters.len() as i64, span);
    let mut statements = vec![build::run(support.call(
        "expect_arguments",
        vec![build::site(span), count],
        span,
    ))];
    let mut arguments = Vec::new();
    for (parameter, index) in syntax.parameters.iter().zip(0..) {
        let (at, name) = (
            parameter.span,
            parameter.kind.name().map_or("_", |name| &name.kind),
        );
        arguments.push(build::new_variable(&mut support.program, name, at));
        statements.push(build::define(
            arguments[index as usize],
            support.call("argument", vec![build::site(at), build::int(index, at)], at),
        ));
    }

    let mut checker = Checker {
        support,
        arguments: FxHashMap::default(),
    };
    // With a parameter that is not an int there is an error, and nothing runs.
    let (mut ty, mut contract) = (
        main.annotation.map(|annotation| annotation.ty),
        main.contract.as_ref(),
    );
    for &argument in &arguments {
        let types = &checker.support.program.types;
        let Some(([parameter, rest], (own, later))) = contract
            .and_then(|contract| contract.function.as_deref())
            .zip(ty.and_then(|ty| types.as_function(ty)))
        else {
            break;
        };
        if types.head(own).is_some_and(|head| head != Head::Int) {
            break;
        }
        checker.arguments.insert(parameter.subject, argument);
        for condition in &parameter.conditions {
            let (at, name) = (
                condition.span,
                &checker.support.program.binders[argument].name,
            );
            let parts = vec![
                build::site(at),
                build::string(name, at),
                build::variable(argument, at),
            ];
            let check = checker.formula(condition).map(|holds| {
                checker
                    .support
                    .call("require", parts.into_iter().chain([holds]).collect(), at)
            });
            statements.extend(check.map(build::run));
        }
        (ty, contract) = (Some(later), Some(rest));
    }

    let [function, whole] =
        ["main", "main"].map(|name| build::new_variable(&mut support.program, name, span));
    let ty = support
        .program
        .types
        .function(&vec![TypeId::INT; arguments.len()], TypeId::INT);
    let rule = Demand::Rule("`main` takes ints from the command line, and gives the exit status.");
    let own = main
        .pattern
        .binder()
        .map_or(Expr::new(ExprKind::Invalid, span), |binder| {
            build::variable(binder, span)
        });
    statements.push(Statement::Constant(Definition {
        annotation: Some(Annotation { ty, source: rule }),
        ..Definition::new(build::binding(function, span), own)
    }));
    let status = build::apply(
        build::variable(function, span),
        arguments
            .into_iter()
            .map(|argument| build::variable(argument, span))
            .collect(),
        span,
    );
    support.program.binders[whole].is_trusted = true;
    build::define(
        whole,
        build::block(statements, support.call("finish", vec![status], span)),
    )
}

struct Checker<'a> {
    support: &'a mut Support,
    /// The variable that holds the argument for each subject.
    arguments: FxHashMap<BinderId, BinderId>,
}

/// Each gives None for what is not of its type. Unless the other can take it, that is an error
/// which inference reports.
impl Checker<'_> {
    fn formula(&self, expr: &Expr) -> Option<Expr> {
        let span = expr.span;
        let boxed = |part| self.formula(part).map(Box::new);
        let kind = match &expr.kind {
            ExprKind::Construct(variant, _) => ExprKind::Construct(*variant, Vec::new()),
            ExprKind::Logical(connective, left, right) => {
                ExprKind::Logical(*connective, boxed(left)?, boxed(right)?)
            }
            ExprKind::If(condition, yes, no) => {
                ExprKind::If(boxed(condition)?, boxed(yes)?, boxed(no)?)
            }
            ExprKind::Apply(function, operands, _) => match (&function.kind, &operands[..]) {
                (&ExprKind::Variable(callee), [operand])
                    if Some(callee) == self.support.variable("not") =>
                {
                    self.support
                        .call("not", vec![self.formula(operand)?], span)
                        .kind
                }
                (
                    &ExprKind::Primitive(
                        Primitive::PlainTest(test) | Primitive::Operator(Operator::IntTest(test)),
                    ),
                    [left, right],
                ) => {
                    let sides = match self.term(left) {
                        Some(left) => vec![
                            self.support.call(
                                "integer_compare",
                                vec![left, self.term(right)?],
                                span,
                            ),
                            build::int(0, span),
                        ],
                        None if matches!(test, Comparison::Equal | Comparison::NotEqual) => {
                            vec![self.formula(left)?, self.formula(right)?]
                        }
                        None => return None,
                    };
                    build::primitive(Primitive::Test(test), sides, span).kind
                }
                _ => return None,
            },
            _ => return None,
        };
        Some(Expr::new(kind, span))
    }

    fn term(&self, expr: &Expr) -> Option<Expr> {
        let (name, operands) = match &expr.kind {
            ExprKind::Literal(Literal::Int(value)) => {
                ("Small", vec![build::int(*value, expr.span)])
            }
            ExprKind::Variable(subject) => (
                "Small",
                vec![build::variable(*self.arguments.get(subject)?, expr.span)],
            ),
            ExprKind::Apply(function, operands, _) => {
                let name = match function.kind {
                    ExprKind::Primitive(Primitive::Operator(Operator::IntAdd)) => "integer_add",
                    ExprKind::Primitive(Primitive::Operator(Operator::IntSubtract)) => {
                        "integer_subtract"
                    }
                    ExprKind::Primitive(Primitive::Operator(Operator::IntMultiply)) => {
                        "integer_multiply"
                    }
                    ExprKind::Primitive(Primitive::Operator(Operator::IntQuotient)) => {
                        "integer_quotient"
                    }
                    ExprKind::Primitive(Primitive::Operator(Operator::IntRemainder)) => {
                        "integer_remainder"
                    }
                    _ => return None,
                };
                (
                    name,
                    operands
                        .iter()
                        .map(|operand| self.term(operand))
                        .collect::<Option<_>>()?,
                )
            }
            _ => return None,
        };
        Some(self.support.call(name, operands, expr.span))
    }
}
