//! Writes an expression with no more brackets than its meaning needs.

use std::fmt;

use wyec_core::Connective;

use crate::ast::{Expr, ExprKind, Operator};
use crate::step::is_value;

pub fn written(expr: &Expr) -> impl fmt::Display {
    Written {
        expr,
        place: Level::Sequence,
    }
}

/// The levels of the grammar, from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Sequence,
    Command,
    Or,
    And,
    Not,
    Relation,
    Sum,
    Product,
    Signed,
}

/// The expression's own level, and those of its left and right operands.
fn levels(kind: &ExprKind) -> (Level, Level, Level) {
    use Level::*;
    match kind {
        ExprKind::Sequence(..) => (Sequence, Command, Sequence),
        ExprKind::Assign(..) | ExprKind::If(..) | ExprKind::While(..) => {
            (Command, Command, Command)
        }
        ExprKind::Logical(Connective::Or, ..) => (Or, Or, And),
        ExprKind::Logical(Connective::And, ..) => (And, And, Not),
        ExprKind::Not(_) => (Not, Not, Signed),
        ExprKind::Binary(Operator::Test(_), ..) => (Relation, Sum, Sum),
        ExprKind::Binary(Operator::Add | Operator::Subtract, ..) => (Sum, Sum, Product),
        ExprKind::Binary(Operator::Multiply, ..) => (Product, Product, Signed),
        ExprKind::Int(_)
        | ExprKind::Bool(_)
        | ExprKind::Skip
        | ExprKind::Read(_)
        | ExprKind::Negate(_) => (Signed, Signed, Signed),
    }
}

struct Written<'a> {
    expr: &'a Expr,
    /// The loosest level that may stand here without brackets.
    place: Level,
}

impl fmt::Display for Written<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (own, left_level, right_level) = levels(&self.expr.kind);
        if own < self.place {
            return write!(f, "({})", written(self.expr));
        }
        let left = |expr| Written {
            expr,
            place: left_level,
        };
        let right = |expr| Written {
            expr,
            place: right_level,
        };
        match &self.expr.kind {
            ExprKind::Int(value) => write!(f, "{value}"),
            ExprKind::Bool(value) => write!(f, "{value}"),
            ExprKind::Skip => f.write_str("skip"),
            ExprKind::Read(name) => write!(f, "!{name}"),
            ExprKind::Assign(name, value) => write!(f, "{name} := {}", right(value)),
            ExprKind::Binary(operator, a, b) => {
                write!(f, "{} {} {}", left(a), operator.symbol(), right(b))
            }
            // Brackets tell the negation of 1, which has a step to go, from -1.
            ExprKind::Negate(operand) if is_value(operand) => write!(f, "-({})", right(operand)),
            ExprKind::Negate(operand) => write!(f, "-{}", right(operand)),
            ExprKind::Not(operand) => write!(f, "¬{}", right(operand)),
            ExprKind::Logical(connective, a, b) => {
                write!(f, "{} {} {}", left(a), connective.symbol(), right(b))
            }
            ExprKind::If(test, yes, no) => {
                write!(f, "if {} then {} else {}", left(test), left(yes), right(no))
            }
            ExprKind::Sequence(first, rest) => write!(f, "{}; {}", left(first), right(rest)),
            ExprKind::While(condition, body, _) => {
                write!(f, "while {} do {}", left(condition), right(body))
            }
        }
    }
}
