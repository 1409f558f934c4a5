//! What `-g` adds: a site on each `let` and, where debugging is exact, markers for lines and for
//! source variables.
//!
//! The library has none of these, so a debugger steps over it.

use wyec_core::{BinderId, Definition, Expr, ExprKind};
use wyec_source::Span;

use super::{Binding, Normalizer};
use crate::*;

impl Normalizer<'_> {
    pub(super) fn start_debugging(&mut self, Definition { pattern, .. }: &Definition) {
        let is_trusted = pattern
            .binder()
            .is_some_and(|binder| self.source.binders[binder].is_trusted);
        self.is_debugged = self.builder.program.debugging.is_some()
            && !is_trusted
            && !self.sources[pattern.span.file].is_built_in;
    }

    fn is_exact(&self) -> bool {
        self.is_debugged
            && self
                .builder
                .program
                .debugging
                .as_ref()
                .is_some_and(|debugging| debugging.is_exact)
    }

    /// Writes the code of an expression at its place. The variables that this hides are shown again
    /// after it.
    pub(super) fn within(&mut self, expr: &Expr, write: impl FnOnce(&mut Self) -> Atom) -> Atom {
        if !self.is_debugged {
            return write(self);
        }
        // In a pipeline over several lines, each call is on the line of its function.
        let span = if let ExprKind::Apply(function, ..) = &expr.kind {
            function.span
        } else {
            expr.span
        };
        let (outer, in_scope) = (
            self.builder.set_site(Some(self.place(span))),
            self.shown.len(),
        );
        let result = write(self);
        let name = |binder: &BinderId| &self.source.binders[*binder].name;
        let ended = self.shown.split_off(in_scope);
        let hidden: Vec<BinderId> = ended
            .iter()
            .filter_map(|inner| self.shown.iter().rfind(|outer| name(outer) == name(inner)))
            .copied()
            .collect();
        for binder in hidden {
            if let Binding::Local(value) = self.bindings[&binder] {
                self.mark_variable(binder, value);
            }
        }
        self.builder.set_site(outer);
        result
    }

    /// The variables that `write` shows to the debugger end with it.
    pub(super) fn in_scope(&mut self, write: impl FnOnce(&mut Self)) {
        let outer = self.shown.len();
        write(self);
        self.shown.truncate(outer);
    }

    /// Lets the debugger stop here, even if the line needs no code.
    pub(super) fn mark_line(&mut self, span: Span) {
        if self.is_debugged {
            self.builder.set_site(Some(self.place(span)));
        }
        if self.is_exact() {
            let nothing = self.builder.int(0);
            self.marker(nothing);
        }
    }

    /// Gives the atom that is to stand for the variable. A parameter is shown without a marker.
    pub(super) fn show_variable(&mut self, binder: BinderId, value: Atom) -> Atom {
        let wyec_core::Binder { name, span, .. } = &self.source.binders[binder];
        let is_written = || self.sources[span.file].text[span.range()] == **name;
        if !self.is_exact()
            || !is_written()
            || Shown::of(self.builder.program.type_of(value)).is_none()
        {
            return value;
        }
        self.shown.push(binder);
        let has_name = value
            .var()
            .is_some_and(|var| self.builder.program.variables[var].name.as_ref() == Some(name));
        if has_name && self.builder.is_parameter(value) {
            value
        } else {
            self.mark_variable(binder, value)
        }
    }

    fn mark_variable(&mut self, binder: BinderId, value: Atom) -> Atom {
        let marker = self.marker(value);
        self.builder.name(marker, &self.source.binders[binder].name);
        marker
    }

    fn marker(&mut self, value: Atom) -> Atom {
        let marker = self
            .builder
            .bind(self.builder.program.type_of(value), Value::Atom(value));
        marker
            .var()
            .into_iter()
            .for_each(|var| self.builder.program.variables[var].is_marker = true);
        marker
    }
}
