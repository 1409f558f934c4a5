//! Replaces each operation whose check has been shown to be needless by one that has none.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use wyec_core::{ExprKind, Node, Primitive, Program};

use crate::obligation::{Mention, Obligations, Purpose};

pub fn remove_checks(program: &mut Program, obligations: &Obligations, proved: &[bool]) {
    // A partial application may be completed in several places, and each of them asks.
    let mut outcomes: FxHashMap<Mention, IndexMap<Primitive, bool>> = FxHashMap::default();
    for (obligation, &is_proved) in obligations.list.iter().zip(proved) {
        if let Purpose::Removal(mention, replacement) = obligation.purpose {
            *outcomes
                .entry(mention)
                .or_default()
                .entry(replacement)
                .or_insert(true) &= is_proved;
        }
    }
    obligations
        .unasked
        .iter()
        .for_each(|mention| _ = outcomes.remove(mention));
    let binders = &program.binders;
    Node::visit_all(&mut program.statements, &mut |node| {
        if let Node::Expr(expr) = node
            && match expr.kind {
                ExprKind::Variable(binder) => binders[binder].law.is_some(),
                ref kind => matches!(kind, ExprKind::Primitive(_)),
            }
            && let Some((&replacement, _)) = outcomes
                .get(&Mention::of(expr))
                .and_then(|choices| choices.iter().find(|choice| *choice.1))
        {
            expr.kind = ExprKind::Primitive(replacement);
        }
    });
}
