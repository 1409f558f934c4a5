//! `let? p = source in rest`, which works on an `Option` or on a `Result`.
//!
//! Whichever of `source` and `rest` is first known to be one of those decides. As with a field, the
//! choice may wait for the end of the enclosing definition. If it is still open then, it is
//! `Result`:
//!
//! ```text
//! let f s = let? n = String.to_int s in g n;            `source` is an `Option`
//! let f o = let? n = o in Some with n;                  `rest` is one
//! let f o g = { let r = let? n = o in g n; r == None }; `r` is one, as the next line shows
//! let f o g = let? n = o in g n;                        nothing says, so `o` is a `Result`
//! ```

use wyec_core::{Arm, Class, DataId, Expr, Fallible, Head, TypeId};
use wyec_source::Span;

use super::Inference;
use super::expressions::result_span;
use crate::explain::{self, Reason, Subject};

/// The types that one `let?` ties together.
pub struct Attempt {
    source: TypeId,
    source_span: Span,
    /// What a success holds.
    payload: TypeId,
    rest: TypeId,
    rest_span: Span,
}

impl Inference<'_> {
    pub(super) fn attempt(
        &mut self,
        source: &mut Expr,
        arm: &mut Arm,
        expected: TypeId,
        reason: &Reason,
    ) {
        let ty = self.infer(source);
        let payload = match (self.fallible_type(ty), self.head(ty)) {
            (Some(_), _) => self.unifier.types.arguments(self.unifier.shallow(ty))[0],
            (None, Some(_)) => TypeId::UNKNOWN,
            (None, None) => self.unifier.fresh(),
        };
        self.pattern(&mut arm.pattern, payload, &Reason::Scrutinee(source.span));
        self.check(&mut arm.body, expected, reason);

        let attempt = Attempt {
            source: ty,
            source_span: source.span,
            payload,
            rest: expected,
            rest_span: result_span(&arm.body),
        };
        if !self.try_attempt(&attempt) {
            self.attempts.push(attempt);
        }
    }

    fn fallible(&self) -> Fallible {
        let declared = self.unifier.types.fallible;
        declared.expect("a language with `let?` declares its types")
    }

    /// The declaration of the type, if it is known to be an `Option` or a `Result`.
    fn fallible_type(&self, ty: TypeId) -> Option<DataId> {
        let Fallible { option, result } = self.fallible();
        match self.head(ty) {
            Some(Head::Data(data)) if data == option || data == result => Some(data),
            _ => None,
        }
    }

    /// Gives whether it is settled, rightly or wrongly.
    pub(super) fn try_attempt(&mut self, attempt: &Attempt) -> bool {
        let Attempt { source, rest, .. } = *attempt;
        match (self.fallible_type(source), self.head(source)) {
            (Some(data), _) => self.settle_attempt(attempt, data),
            (None, Some(Head::Unknown)) => self.unifier.abandon(attempt.payload),
            (None, Some(_)) => {
                let found = self.unifier.resolve(source);
                let types = &*self.unifier.types;
                let error = explain::cannot_be_tried(types, attempt.source_span, found);
                self.diagnostics.push(error);
                self.unifier.abandon(attempt.payload);
            }
            (None, None) => match (self.fallible_type(rest), self.head(rest)) {
                (Some(data), _) => self.settle_attempt(attempt, data),
                (None, Some(Head::Unknown)) => self.unifier.abandon(source),
                (None, Some(_)) => self.default_attempt(attempt),
                (None, None) => return false,
            },
        }
        true
    }

    pub(super) fn default_attempt(&mut self, attempt: &Attempt) {
        self.settle_attempt(attempt, self.fallible().result);
    }

    fn settle_attempt(&mut self, attempt: &Attempt, data: DataId) {
        let arity = self.unifier.types.data[data].parameters.len();
        let mut arguments: Vec<TypeId> = (0..arity).map(|_| self.unifier.fresh()).collect();
        arguments[0] = attempt.payload;
        let source = self.unifier.types.applied(Head::Data(data), &arguments);
        let span = attempt.source_span;
        if !self.require(Subject::Expr, span, attempt.source, source, &Reason::Use) {
            return;
        }

        arguments[0] = self.unifier.fresh();
        let rest = self.unifier.types.applied(Head::Data(data), &arguments);
        if self.unifier.unify(attempt.rest, rest).is_err() {
            self.report_rest(attempt);
        }
    }

    fn report_rest(&mut self, attempt: &Attempt) {
        // A `print` at the end is best shown as giving `()`.
        for variable in self.unifier.free_variables(attempt.rest) {
            if self.unifier.is_in(variable, Class::Printed) {
                self.unifier.default(variable);
            }
        }
        let source = (attempt.source_span, self.unifier.resolve(attempt.source));
        let rest = (attempt.rest_span, self.unifier.resolve(attempt.rest));
        // Each `let?` of a chain has the same rest.
        let is_plain = self.fallible_type(attempt.rest).is_none();
        if !is_plain || self.plain_rests.insert(attempt.rest_span) {
            let error = explain::rest_disagrees(self.unifier.types, self.fallible(), source, rest);
            self.diagnostics.push(error);
        }
    }

    /// Whether code after the definition that has just ended could still settle it. If so, none of
    /// its types may be generalized there.
    pub(super) fn postpone_attempt(&mut self, attempt: &Attempt) -> bool {
        let is_outer = self.is_known_outside(attempt.source) || self.is_known_outside(attempt.rest);
        if is_outer {
            for ty in [attempt.source, attempt.payload, attempt.rest] {
                self.unifier.expose(ty);
            }
        }
        is_outer
    }
}
