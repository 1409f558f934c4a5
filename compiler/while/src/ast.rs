//! The syntax tree. Parts are shared, since the small-step semantics rewrites it.

use std::collections::BTreeSet;
use std::rc::Rc;

use num_bigint::BigInt;
use wyec_core::{Comparison, Connective};
pub use wyec_front::Located;

pub type Expr = Rc<Located<ExprKind>>;
pub type Location = Rc<str>;

pub enum ExprKind {
    Int(BigInt),
    Bool(bool),
    Skip,
    Read(Location),
    Assign(Location, Expr),
    Binary(Operator, Expr, Expr),
    Negate(Expr),
    Not(Expr),
    Logical(Connective, Expr, Expr),
    If(Expr, Expr, Expr),
    Sequence(Expr, Expr),
    /// The last part says whether the body has brackets around it.
    While(Expr, Expr, Grouping),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Grouping {
    Bracketed,
    Bare,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Test(Comparison),
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        match self {
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Multiply => "*",
            Operator::Test(Comparison::Equal) => "=",
            Operator::Test(Comparison::LessOrEqual) => "≤",
            Operator::Test(Comparison::GreaterOrEqual) => "≥",
            Operator::Test(comparison) => comparison.symbol(),
        }
    }
}

impl ExprKind {
    pub fn parts(&self) -> Vec<&Expr> {
        match self {
            ExprKind::Int(_) | ExprKind::Bool(_) | ExprKind::Skip | ExprKind::Read(_) => Vec::new(),
            ExprKind::Assign(_, only) | ExprKind::Negate(only) | ExprKind::Not(only) => vec![only],
            ExprKind::Binary(_, a, b)
            | ExprKind::Logical(_, a, b)
            | ExprKind::Sequence(a, b)
            | ExprKind::While(a, b, _) => vec![a, b],
            ExprKind::If(condition, yes, no) => vec![condition, yes, no],
        }
    }
}

/// The expression and all that are inside it.
pub fn descendants(expr: &Expr) -> impl Iterator<Item = &Expr> {
    let mut pending = vec![expr];
    std::iter::from_fn(move || {
        let next = pending.pop()?;
        pending.extend(next.kind.parts());
        Some(next)
    })
}

/// Those that the expression reads or writes.
pub fn locations(expr: &Expr) -> BTreeSet<Location> {
    let mut names = BTreeSet::new();
    for part in descendants(expr) {
        if let ExprKind::Read(name) | ExprKind::Assign(name, _) = &part.kind {
            names.insert(name.clone());
        }
    }
    names
}

/// The locations that the expression writes.
pub fn assigned(expr: &Expr) -> BTreeSet<Location> {
    let mut names = BTreeSet::new();
    for part in descendants(expr) {
        if let ExprKind::Assign(name, _) = &part.kind {
            names.insert(name.clone());
        }
    }
    names
}
