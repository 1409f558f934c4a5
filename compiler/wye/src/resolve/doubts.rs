//! Warns of names that surely do not mean what their author thinks.

use wyec_core::{BinderId, ExprKind, Node, Pattern, PatternKind};
use wyec_source::{Diagnostic, Fix, Span};

use super::Resolver;
use super::scopes::{Meaning, Search};
use crate::ast;
use crate::mentions::{Kind, Mention, NodeId};

impl Resolver<'_> {
    /// A name that is the whole pattern of an arm compares, where other languages would bind it.
    pub(super) fn check_compared_name(&mut self, syntax: &ast::Pattern, pattern: &mut Pattern) {
        let mut syntax = syntax;
        while let ast::PatternKind::Guard(inner, _) = &syntax.kind {
            syntax = inner;
        }
        let ast::PatternKind::Name(name) = &syntax.kind else {
            return;
        };
        let Some(found) = self.find_value(name, Search::OutsidePattern) else {
            return;
        };
        let (Meaning::Local(binder) | Meaning::Defined(binder, _), Some(scope)) =
            (found.meaning, found.scope)
        else {
            return;
        };
        let is_top_level = scope == 0;
        let warning = match mention_in_guard(pattern, binder) {
            Some(mention) => compares(name, syntax.span)
                .related(
                    mention,
                    "so this is that one too, and not the matched value",
                )
                .hint(format!("To give the value a name, write `{name} @ _`."))
                .fix(Fix::new("Bind the name").after(syntax.span, " @ _")),
            None if is_top_level => return,
            None => compares(name, syntax.span)
                .hint(format!(
                    "Write `^{name}` if you mean to compare, or `{name} @ _` for a new variable."
                ))
                .fix(Fix::new("Say that it compares").before(syntax.span, "^")),
        };
        self.diagnostics.push(warning);
    }

    /// A `let ...;` hides an outer name from the statements above it too. The nodes are those of
    /// the innermost scope.
    pub(super) fn check_later_lets(&mut self, statements: &[NodeId]) {
        let mut reported = Vec::new();
        for &user in statements {
            for Mention { target, span } in self.graph[user].siblings.clone() {
                // Functions that call one another cannot all come first.
                let is_between_functions = [user, target]
                    .iter()
                    .all(|&node| self.graph[node].kind == Kind::Function);
                let definition = self.graph[target].span;
                if span.start > definition.start || is_between_functions {
                    continue;
                }
                let name = self.sources.text(span);
                if let Some(outer) = self.find_value(name, Search::OutsidePattern)
                    && let Meaning::Local(hidden) | Meaning::Defined(hidden, _) = outer.meaning
                    && outer.scope.is_some()
                    && !reported.contains(&target)
                {
                    reported.push(target);
                    let hidden = self.program.binders[hidden].span;
                    self.diagnostics
                        .push(hides_from_above(name, definition, span, hidden));
                }
            }
        }
    }
}

/// The first mention of the variable in the guards around a pattern.
fn mention_in_guard(pattern: &mut Pattern, binder: BinderId) -> Option<Span> {
    let PatternKind::Guard(inner, condition) = &mut pattern.kind else {
        return None;
    };
    let mut found = mention_in_guard(inner, binder);
    Node::Expr(condition).visit(&mut |node| {
        if let Node::Expr(expr) = node
            && matches!(expr.kind, ExprKind::Variable(mentioned) if mentioned == binder)
        {
            found.get_or_insert(expr.span);
        }
    });
    found
}

pub fn compares(name: &str, span: Span) -> Diagnostic {
    let message = format!("this is compared with the `{name}` that is already in scope");
    Diagnostic::warning("This name compares, and does not bind", span, message)
}

fn hides_from_above(name: &str, definition: Span, mention: Span, outer: Span) -> Diagnostic {
    let message = format!("this `{name}` is visible above it too");
    Diagnostic::warning("This hides a name from earlier lines", definition, message)
        .related(mention, "so this is the later one")
        .related(outer, "and not this one")
        .hint("To replace the name only from here on, write `let ... in`.")
}
