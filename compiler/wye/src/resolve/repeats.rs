//! The errors for a name that is declared twice.

use rustc_hash::FxHashMap;
use wyec_source::{Diagnostic, Span};

use super::Resolver;
use crate::ast::Name;

impl Resolver<'_> {
    pub(super) fn refuse_repeated_fields<T>(&mut self, fields: &[(Name, T)]) {
        self.refuse_repeats("Field", fields.iter().map(|(label, _)| label.clone()));
    }

    pub(super) fn refuse_repeats(&mut self, what: &str, names: impl Iterator<Item = Name>) {
        let mut places = FxHashMap::default();
        for name in names {
            let first = *places.entry(name.kind.clone()).or_insert(name.span);
            if first != name.span {
                self.declared_twice(what, &name, Some(first));
            }
        }
    }

    /// `what` is the kind of thing, with a capital. One that is built in has no `first` place.
    pub(super) fn declared_twice(&mut self, what: &str, again: &Name, first: Option<Span>) {
        let message = format!("`{}` appears again here", again.kind);
        let mut error = Diagnostic::error(format!("{what} declared twice"), again.span, message);
        if let Some(first) = first {
            error = error.related(first, "it first appears here");
        }
        self.diagnostics.push(error.hint("Rename one of them."));
    }
}
