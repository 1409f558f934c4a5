//! Conditionals and loops: the places where paths with different stores meet.

use std::collections::BTreeSet;

use wyec_core::{self as core, BinderId, Definition, Statement};
use wyec_front::build;
use wyec_source::Span;

use super::store::Carried;
use super::{Translator, machine_ints};
use crate::ast::{Expr, Location, assigned};

pub const LOOP_CONDITION: &str = "The condition of a `while` must be a `bool`.";
pub const LOOP_BODY: &str = "The body of a `while` must have type `unit`.";

#[derive(Clone, Copy)]
pub struct Loop<'e> {
    pub whole: &'e Expr,
    pub condition: &'e Expr,
    pub body: &'e Expr,
}

impl Translator {
    /// `written` has the locations that either branch may write.
    pub(super) fn conditional(
        &mut self,
        condition: core::Expr,
        mut written: BTreeSet<Location>,
        yes: impl FnOnce(&mut Self) -> core::Expr,
        no: impl FnOnce(&mut Self) -> core::Expr,
        span: Span,
    ) -> core::Expr {
        if self.is_fast() {
            written.insert(machine_ints::FITS.into());
        }
        let carried = self.carried(written);
        let choice = build::choose(
            condition,
            self.branch(&carried, yes),
            self.branch(&carried, no),
            span,
        );

        let result = build::new_variable(&mut self.support.program, "value", span);
        let mut parts = vec![build::binding(result, span)];
        parts.extend(self.receive(&carried, span));
        let pattern = build::tuple_pattern(parts, span);
        self.statements
            .push(Statement::Constant(Definition::new(pattern, choice)));
        build::variable(result, span)
    }

    /// A block that gives a tuple of its value and the locations.
    fn branch(
        &mut self,
        carried: &Carried,
        write: impl FnOnce(&mut Self) -> core::Expr,
    ) -> core::Expr {
        self.apart(|this| {
            let value = write(this);
            let span = value.span;
            let mut parts = vec![value];
            parts.extend(this.send(carried, span));
            build::tuple(parts, span)
        })
    }

    pub(super) fn repeat(&mut self, source: Loop<'_>) {
        let span = source.whole.span;
        let carried = self.carried(assigned(source.whole));
        self.run_loop("loop", &carried, span, |this, function| {
            if machine_ints::suits(source.whole) {
                this.advance(source, &carried);
            }
            let condition = this.condition(source.condition, LOOP_CONDITION);
            let more = this.apart(|this| {
                this.dropped(source.body, LOOP_BODY);
                this.call_loop(function, &carried, span)
            });
            build::choose(condition, more, this.pack(&carried, span), span)
        });
    }

    /// Defines a function of the locations, calls it, and takes them from its result. `round` is
    /// given the function, and writes its body.
    pub(super) fn run_loop(
        &mut self,
        name: &str,
        carried: &Carried,
        span: Span,
        round: impl FnOnce(&mut Self, BinderId) -> core::Expr,
    ) {
        let function = build::new_variable(&mut self.support.program, name, span);
        let first_call = self.call_loop(function, carried, span);
        let parameters = self.receive(carried, span);
        let body = self.apart(|this| round(this, function));
        self.statements
            .push(build::function(function, parameters, body, span));
        self.unpack(carried, first_call);
    }

    pub(super) fn call_loop(
        &self,
        function: BinderId,
        carried: &Carried,
        span: Span,
    ) -> core::Expr {
        build::apply(
            build::variable(function, span),
            self.send(carried, span),
            span,
        )
    }
}
