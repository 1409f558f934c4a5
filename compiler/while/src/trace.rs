//! The configurations of a run, as lines of text.

use std::fmt::{self, Write};

use itertools::Itertools;
use num_bigint::BigInt;
use wyec_core::Connective;
use wyec_source::{Diagnostics, FileId, SourceMap};

use crate::ast::{Expr, ExprKind, Location, Operator, locations};
use crate::dialect::{Dialect, Store};
use crate::parse::parse;
use crate::step::{Machine, Stop, is_value};

/// Gives the first configuration and then one for each step, with the rules that led to it.
pub struct Trace {
    machine: Machine,
    /// None once a stop has been given.
    expr: Option<Expr>,
    has_started: bool,
}

impl Trace {
    /// The file has passed its checks. Each argument is `location=integer`.
    pub fn new(
        file: FileId,
        sources: &SourceMap,
        dialect: Dialect,
        arguments: &[String],
    ) -> Result<Trace, Stop> {
        let expr = parse(file, &sources[file], &mut Diagnostics::default())
            .expect("the file has been checked");
        let mut machine = Machine {
            dialect,
            store: Default::default(),
            rules: Vec::new(),
        };
        if dialect.store == Store::Zero {
            machine.store.extend(
                locations(&expr)
                    .into_iter()
                    .map(|name| (name, BigInt::ZERO)),
            );
        }
        for argument in arguments {
            let message =
                format!("the argument `{argument}` is not a location and its value, such as `n=5`");
            machine.store.extend([entry(argument).ok_or(Stop {
                message,
                span: expr.span,
            })?]);
        }
        Ok(Trace {
            machine,
            expr: Some(expr),
            has_started: false,
        })
    }
}

fn entry(argument: &str) -> Option<(Location, BigInt)> {
    let (name, value) = argument.split_once('=')?;
    let is_name = name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let is_integer = value
        .strip_prefix('-')
        .unwrap_or(value)
        .bytes()
        .all(|byte| byte.is_ascii_digit());
    (is_name && is_integer).then_some((name.into(), value.parse().ok()?))
}

impl Iterator for Trace {
    type Item = Result<String, Stop>;

    fn next(&mut self) -> Option<Result<String, Stop>> {
        let mut expr = self.expr.take()?;
        let mut derivation = String::new();
        if std::mem::replace(&mut self.has_started, true) {
            if is_value(&expr) {
                return None;
            }
            expr = match self.machine.step(&expr) {
                Ok(next) => next,
                Err(stop) => return Some(Err(stop)),
            };
            derivation = self
                .machine
                .rules
                .drain(..)
                .map(|rule| format!(" ({rule})"))
                .collect();
        }
        let store = self
            .machine
            .store
            .iter()
            .map(|(name, value)| format!("{name} ↦ {value}"))
            .join(", ");
        let (arrow, by) = if derivation.is_empty() {
            (" ", "")
        } else {
            ("→", "  by")
        };
        let line = format!(
            "{arrow} ⟨{}, {{{store}}}⟩{by}{derivation}",
            Written(&expr, Level::Sequence)
        );
        self.expr = Some(expr);
        Some(Ok(line))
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

/// An expression in a place that takes that level, or a tighter one.
struct Written<'a>(&'a Expr, Level);

impl fmt::Display for Written<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use Level::*;
        let Written(expr, place) = *self;
        // The expression's own level, and those of its left and right operands.
        let (own, left_level, right_level) = match &expr.kind {
            ExprKind::Sequence(..) => (Sequence, Command, Sequence),
            ExprKind::Assign(..) | ExprKind::If(..) | ExprKind::While(..) => {
                (Command, Command, Command)
            }
            ExprKind::Logical(Connective::Or, ..) => (Or, Or, And),
            ExprKind::Logical(Connective::And, ..) => (And, And, Not),
            ExprKind::Not(_) => (Not, Not, Signed),
            ExprKind::Binary(Operator::Test(_), ..) => (Relation, Sum, Sum),
            ExprKind::Binary(Operator::Multiply, ..) => (Product, Product, Signed),
            ExprKind::Binary(..) => (Sum, Sum, Product),
            ExprKind::Int(_)
            | ExprKind::Bool(_)
            | ExprKind::Skip
            | ExprKind::Read(_)
            | ExprKind::Negate(_) => (Signed, Signed, Signed),
        };
        let (left, right) = (
            |part| Written(part, left_level),
            |part| Written(part, right_level),
        );
        if own < place {
            f.write_char('(')?;
        }
        match &expr.kind {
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
            ExprKind::If(condition, yes, no) => {
                write!(
                    f,
                    "if {} then {} else {}",
                    left(condition),
                    left(yes),
                    right(no)
                )
            }
            ExprKind::Sequence(first, rest) => write!(f, "{}; {}", left(first), right(rest)),
            ExprKind::While(condition, body, _) => {
                write!(f, "while {} do {}", left(condition), right(body))
            }
        }?;
        if own < place {
            f.write_char(')')
        } else {
            Ok(())
        }
    }
}
