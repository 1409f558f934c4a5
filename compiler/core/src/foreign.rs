//! The C functions that a program calls.

use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use wyec_abi::{Foreign, Prototype};
use wyec_source::Span;

use crate::{ExprKind, Node, Operator, Primitive, Program};

/// The operator that calls a C function. Each prototype is kept once, however often an editor has
/// the program checked.
pub fn call_of_c(prototype: Prototype) -> Operator {
    static KNOWN: LazyLock<Mutex<FxHashMap<Prototype, &Foreign>>> = LazyLock::new(Mutex::default);
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    let entry = known.entry(prototype);
    Operator::Foreign(entry.or_insert_with_key(|prototype| Foreign::leak(prototype.clone())))
}

impl Program {
    /// The symbol of each C function that it declares, and where.
    pub fn externs(&mut self) -> Vec<(&'static str, Span)> {
        let mut externs = Vec::new();
        Node::visit_all(&mut self.statements, &mut |node| {
            if let Node::Expr(expr) = node
                && let ExprKind::Primitive(Primitive::Operator(operator)) = expr.kind
                && let Operator::Foreign(_) = operator
            {
                externs.push((operator.name(), expr.span));
            }
        });
        externs
    }
}
