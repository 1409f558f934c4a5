//! Record values: new ones, and changed copies.

use itertools::Itertools;
use wyec_core::{Expr, ExprKind, Label, Record};
use wyec_source::{Diagnostic, Span};

use super::Resolver;
use super::scopes::Search;
use crate::ast::{self, Field, Name};

impl Resolver<'_> {
    pub(super) fn record(&mut self, base: Option<&ast::Expr>, fields: &[Field]) -> ExprKind {
        let is_sound = self.check_paths(fields, base.is_some());
        let base = base.map(|base| self.boxed(base));
        let mut given = Vec::new();
        for Field { path, value } in fields {
            if value.span == path[0].span {
                let (label, value) = self.pun(&path[0]);
                given.push((vec![label], value));
                continue;
            }
            let labels: Vec<_> = path.iter().map(|name| self.label(name)).collect();
            let value = self.nested(path.len() - 1, value.span, |this| this.expr(value));
            given.extend(value.map(|value| (labels, value)));
        }
        if !is_sound || given.len() < fields.len() {
            return ExprKind::Invalid;
        }
        ExprKind::Record(match base {
            Some(base) => Record::Update(base, given),
            None => {
                let given = given.into_iter();
                Record::Build(
                    given
                        .map(|(mut path, value)| (path.remove(0), value))
                        .collect(),
                )
            }
        })
    }

    /// `{ x }` is `{ x = x }`. If only one of the two is misspelt, its fix leaves the other.
    fn pun(&mut self, name: &Name) -> (Label, Expr) {
        let mut label = self.label(name);
        let found = self.find_value(&name.kind, Search::Everywhere);
        label.is_punned = found.is_some();
        let value = if let Some(found) = found {
            self.mention(&name.kind, name.span, found)
        } else {
            self.unknown_name(&name.kind, name.span, !label.candidates.is_empty());
            ExprKind::Invalid
        };
        (label, Expr::new(value, name.span))
    }

    /// Reports a field that is given twice, in whole or in part. Gives whether inference can make
    /// sense of the paths.
    fn check_paths(&mut self, fields: &[Field], has_base: bool) -> bool {
        let written: Vec<Name> = fields.iter().map(|field| joined(&field.path)).collect();
        self.refuse_repeats("Field", written.iter().cloned());
        if !has_base && let Some(field) = fields.iter().find(|field| field.path.len() > 1) {
            self.diagnostics
                .push(path_without_base(joined(&field.path).span));
            return false;
        }
        // A dot sorts before any character of a name, so a part follows its whole at once.
        let in_order = written.iter().sorted_by_key(|path| &path.kind);
        for (whole, part) in in_order.tuple_windows() {
            let inside = part.kind.strip_prefix(&*whole.kind);
            if inside.is_some_and(|inside| inside.starts_with('.')) {
                self.diagnostics.push(changed_twice(whole, part));
            }
        }
        true
    }
}

fn joined(path: &[Name]) -> Name {
    let text = path.iter().map(|name| &name.kind).join(".");
    Name::new(text.into(), path[0].span.to(path[path.len() - 1].span))
}

fn path_without_base(span: Span) -> Diagnostic {
    let message = "this changes a part of a field, but the record is new";
    Diagnostic::error("Nothing to change", span, message)
        .hint("Give the whole field, or start from another record: `{ ..old, a.b = value }`.")
}

fn changed_twice(whole: &Name, part: &Name) -> Diagnostic {
    let message = format!("this changes a part of `{}`", whole.kind);
    Diagnostic::error("Field changed twice", part.span, message)
        .related(whole.span, "and this replaces all of it")
}
