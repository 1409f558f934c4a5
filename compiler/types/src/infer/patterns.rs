//! Patterns.

use rustc_hash::FxHashMap;
use wyec_core::{Head, Pattern, PatternKind, TypeId};

use super::Inference;
use crate::explain::{Reason, Subject};

impl Inference<'_> {
    pub(super) fn pattern(&mut self, pattern: &mut Pattern, expected: TypeId, reason: &Reason) {
        pattern.ty = expected;
        let span = pattern.span;
        match &mut pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(binder, inner) => {
                self.binders[*binder].ty = expected;
                self.pattern(inner, expected, reason);
            }
            PatternKind::Literal(literal) => {
                self.require(Subject::Pattern, span, literal.ty(), expected, reason);
            }
            PatternKind::Equals(value) => self.check(value, expected, &Reason::Compared),
            PatternKind::Construct(variant, fields) => {
                let (found, types) = self.shaped_like_variant(expected, *variant);
                let fits = self.require(Subject::Pattern, span, found, expected, reason);
                self.parts(fields, fits.then_some(&types), reason);
            }
            PatternKind::Tuple(elements) => {
                let (found, types) = self.shaped_like(expected, Head::Tuple, elements.len());
                let fits = self.require(Subject::Pattern, span, found, expected, reason);
                self.parts(elements, fits.then_some(&types), reason);
            }
            PatternKind::Record(fields) => self.record_pattern(fields, span, expected, reason),
            PatternKind::Or(alternatives) => self.alternatives(alternatives, expected, reason),
            PatternKind::All(parts) => {
                for part in parts {
                    self.pattern(part, expected, reason);
                }
            }
            PatternKind::Not(inner) => self.pattern(inner, expected, reason),
            PatternKind::Guard(inner, condition) => {
                self.pattern(inner, expected, reason);
                self.check(condition, TypeId::BOOL, &Reason::Condition);
            }
        }
    }

    /// A variable has the type that it gets from the first alternative to bind it.
    fn alternatives(&mut self, alternatives: &mut [Pattern], expected: TypeId, reason: &Reason) {
        let mut first = FxHashMap::default();
        for alternative in alternatives {
            self.pattern(alternative, expected, reason);
            for (binder, own) in alternative.bindings() {
                let (ty, span) = *first.entry(binder).or_insert((own.ty, own.span));
                let reason = Reason::OtherSide(span);
                self.require(Subject::Expr, own.span, own.ty, ty, &reason);
                self.binders[binder].ty = ty;
            }
        }
    }

    /// They have no types to keep to if the pattern around them is wrong.
    fn parts(&mut self, parts: &mut [Pattern], types: Option<&[TypeId]>, reason: &Reason) {
        for (index, part) in parts.iter_mut().enumerate() {
            let ty = types.map_or(TypeId::UNKNOWN, |types| types[index]);
            self.pattern(part, ty, reason);
        }
    }
}
