//! What `-g` adds: a site on each `let` and, where debugging is exact, markers for lines and for
//! source variables.
//!
//! `--report-copies` uses the sites too. The library has none, so a debugger steps over it, and its
//! copies are blamed on its caller.

use wyec_core::{BinderId, Definition, Expr, ExprKind};
use wyec_source::Span;

use super::{Binding, Normalizer};
use crate::*;

impl Normalizer<'_> {
    pub(super) fn start_debugging(&mut self, Definition { pattern, .. }: &Definition) {
        self.is_debugged = match pattern.binder() {
            Some(binder) => self.is_for_debugging(binder),
            None => self.is_debugged_at(pattern.span),
        };
    }

    pub(super) fn is_for_debugging(&self, binder: BinderId) -> bool {
        let binder = &self.source.binders[binder];
        !binder.is_trusted && self.is_debugged_at(binder.span)
    }

    fn is_debugged_at(&self, span: Span) -> bool {
        let program = &self.builder.program;
        let has_sites = program.debugging.is_some() || program.reports_copies;
        has_sites && !self.sources[span.file].is_built_in
    }

    fn is_exact(&self) -> bool {
        let debugging = self.builder.program.debugging.as_ref();
        self.is_debugged && debugging.is_some_and(|debugging| debugging.is_exact)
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
        let outer_site = self.move_to(span);
        let in_scope = self.shown.len();
        let result = write(self);
        for ended in self.shown.split_off(in_scope) {
            self.show_again_what_was_hidden_by(ended);
        }
        self.builder.set_site(outer_site);
        result
    }

    /// Gives the site that the `let`s had before.
    fn move_to(&mut self, span: Span) -> Option<Place> {
        let site = self.place(span);
        self.builder.set_site(Some(Place { site, within: None }))
    }

    fn holds_updatable(&self, value: Atom) -> bool {
        let program = &self.builder.program;
        program.types.holds_updatable(program.type_of(value))
    }

    fn show_again_what_was_hidden_by(&mut self, ended: BinderId) {
        let binders = &self.source.binders;
        let is_namesake = |outer: &&BinderId| binders[**outer].name == binders[ended].name;
        if let Some(&hidden) = self.shown.iter().rfind(is_namesake)
            && let Binding::Local(value) = self.bindings[&hidden]
        {
            // A further use could make a copy of an update that has come between. The name then
            // stands for nothing.
            let value = if self.holds_updatable(value) {
                self.builder.construct(TypeId::UNIT, 0, Vec::new())
            } else {
                value
            };
            self.mark_variable(hidden, value);
        }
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
            self.move_to(span);
        }
        if self.is_exact() {
            let nothing = self.builder.int(0);
            self.builder.marker(nothing);
        }
    }

    /// Gives a failure a `let`, whose site tells a backtrace where it is, however it is inlined.
    pub(super) fn mark_failure(&mut self) {
        let debugging = self.builder.program.debugging.as_ref();
        if debugging.is_some_and(|debugging| !debugging.is_exact) {
            let nothing = self.builder.int(0);
            self.builder.marker(nothing);
        }
    }

    /// Gives the atom that is to stand for the variable. A parameter is shown without a marker.
    pub(super) fn show_variable(&mut self, binder: BinderId, value: Atom) -> Atom {
        let wyec_core::Binder { name, span, .. } = &self.source.binders[binder];
        let is_written = || self.sources[span.file].text[span.range()] == **name;
        if !self.is_exact() || !is_written() || self.builder.program.type_of(value) == TypeId::UNIT
        {
            return value;
        }
        self.shown.push(binder);
        let has_name = value
            .var()
            .is_some_and(|var| self.builder.program.variables[var].name.as_ref() == Some(name));
        if has_name && self.builder.is_parameter(value) {
            return value;
        }
        let marker = self.mark_variable(binder, value);
        // The passes that keep updates in place know a value by its one variable.
        if self.holds_updatable(value) {
            value
        } else {
            marker
        }
    }

    fn mark_variable(&mut self, binder: BinderId, value: Atom) -> Atom {
        let marker = self.builder.marker(value);
        self.builder.name(marker, &self.source.binders[binder].name);
        marker
    }
}
