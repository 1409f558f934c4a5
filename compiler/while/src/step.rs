//! The small-step semantics, rule by rule. It shares nothing with the compiler but the syntax tree.
//!
//! The rules have the names that the slides give them. Those for the operators that the slides
//! leave out follow suit.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigInt;
use wyec_core::Connective;
use wyec_source::Span;

use crate::ast::{Expr, ExprKind, Located, Location, Operator};
use crate::dialect::{self, Dialect, stuck_read, stuck_write};

pub struct Machine {
    pub dialect: Dialect,
    pub store: BTreeMap<Location, BigInt>,
    /// The derivation of the last step, from its conclusion up to its axiom.
    pub rules: Vec<String>,
}

/// Why a run ends in no value.
pub struct Stop {
    pub message: String,
    pub span: Span,
}

pub fn is_value(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Int(_) | ExprKind::Bool(_) | ExprKind::Skip
    )
}

impl Machine {
    /// The expression is well typed, and not a value.
    pub fn step(&mut self, expr: &Expr) -> Result<Expr, Stop> {
        use ExprKind::*;
        let make = |kind| {
            Rc::new(Located {
                kind,
                span: expr.span,
            })
        };
        let stuck = |message| Stop {
            message,
            span: expr.span,
        };
        let Dialect {
            is_right_to_left,
            assignment_has_value,
            store,
        } = self.dialect;
        let (rule, next): (String, Expr) = match &expr.kind {
            Int(_) | Bool(_) | Skip => unreachable!("a value takes no step"),
            Binary(operator, left, right) => match (&left.kind, &right.kind) {
                (Int(left), Int(right)) => (
                    format!("op {}", operator.symbol()),
                    make(compute(*operator, left, right)),
                ),
                (_, Int(_)) if is_right_to_left => {
                    return self
                        .within("op2b", left)
                        .map(|left| make(Binary(*operator, left, right.clone())));
                }
                _ if is_right_to_left => {
                    return self
                        .within("op1b", right)
                        .map(|right| make(Binary(*operator, left.clone(), right)));
                }
                (Int(_), _) => {
                    return self
                        .within("op2", right)
                        .map(|right| make(Binary(*operator, left.clone(), right)));
                }
                _ => {
                    return self
                        .within("op1", left)
                        .map(|left| make(Binary(*operator, left, right.clone())));
                }
            },
            Negate(operand) => match &operand.kind {
                Int(value) => ("neg1".into(), make(Int(-value))),
                _ => {
                    return self
                        .within("neg2", operand)
                        .map(|operand| make(Negate(operand)));
                }
            },
            Not(operand) => match operand.kind {
                Bool(value) => ("not1".into(), make(Bool(!value))),
                _ => {
                    return self
                        .within("not2", operand)
                        .map(|operand| make(Not(operand)));
                }
            },
            Logical(connective, left, right) => {
                let (name, deciding) = if *connective == Connective::And {
                    ("And", false)
                } else {
                    ("Or", true)
                };
                match left.kind {
                    Bool(value) => (
                        format!("{name}_{}", if value { "tt" } else { "ff" }),
                        if value == deciding { left } else { right }.clone(),
                    ),
                    _ => {
                        return self
                            .within(name, left)
                            .map(|left| make(Logical(*connective, left, right.clone())));
                    }
                }
            }
            Read(name) => (
                "deref".into(),
                make(Int(self
                    .store
                    .get(name)
                    .ok_or_else(|| stuck(stuck_read(name)))?
                    .clone())),
            ),
            Assign(name, value) => match &value.kind {
                Int(_) if store == dialect::Store::Strict && !self.store.contains_key(name) => {
                    return Err(stuck(stuck_write(name)));
                }
                Int(stored) => {
                    self.store.insert(name.clone(), stored.clone());
                    if assignment_has_value {
                        ("assign1b".into(), value.clone())
                    } else {
                        ("assign1".into(), make(Skip))
                    }
                }
                _ => {
                    return self
                        .within("assign2", value)
                        .map(|value| make(Assign(name.clone(), value)));
                }
            },
            If(condition, yes, no) => match condition.kind {
                Bool(true) => ("If_tt".into(), yes.clone()),
                Bool(false) => ("If_ff".into(), no.clone()),
                _ => {
                    return self
                        .within("If", condition)
                        .map(|condition| make(If(condition, yes.clone(), no.clone())));
                }
            },
            Sequence(first, rest) if is_value(first) => (
                if assignment_has_value {
                    "Seq.Skipb"
                } else {
                    "Seq.Skip"
                }
                .into(),
                rest.clone(),
            ),
            Sequence(first, rest) => {
                return self
                    .within("Seq", first)
                    .map(|first| make(Sequence(first, rest.clone())));
            }
            While(condition, body, _) => (
                "While".into(),
                make(If(
                    condition.clone(),
                    make(Sequence(body.clone(), expr.clone())),
                    make(Skip),
                )),
            ),
        };
        self.rules.push(rule);
        Ok(next)
    }

    /// A rule whose premise is a step of a part.
    fn within(&mut self, rule: &str, part: &Expr) -> Result<Expr, Stop> {
        self.rules.push(rule.to_owned());
        self.step(part)
    }
}

fn compute(operator: Operator, left: &BigInt, right: &BigInt) -> ExprKind {
    match operator {
        Operator::Add => ExprKind::Int(left + right),
        Operator::Subtract => ExprKind::Int(left - right),
        Operator::Multiply => ExprKind::Int(left * right),
        Operator::Test(comparison) => ExprKind::Bool(comparison.holds(left.cmp(right))),
    }
}
