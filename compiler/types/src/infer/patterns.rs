//! Patterns.

use wyec_core::{Head, Pattern, PatternKind, TypeId};

use super::{Inference, Subject};
use crate::explain::Reason;

impl Inference<'_> {
    pub(super) fn pattern(&mut self, pattern: &mut Pattern, expected: TypeId, reason: &Reason) {
        pattern.ty = expected;
        let span = pattern.span;
        let (parts, found, part_types) = match &mut pattern.kind {
            PatternKind::Wildcard => return,
            PatternKind::All(_) => unreachable!("only elaboration makes it"),
            PatternKind::Record(fields) => {
                return self.record_pattern(fields, span, expected, reason);
            }
            PatternKind::Bind(binder, inner) => {
                self.binders[*binder].ty = expected;
                return self.pattern(inner, expected, reason);
            }
            PatternKind::Equals(value) => return self.check(value, expected, &Reason::Compared),
            PatternKind::Or(alternatives) => {
                return alternatives
                    .iter_mut()
                    .for_each(|alternative| self.pattern(alternative, expected, reason));
            }
            PatternKind::Not(inner) => return self.pattern(inner, expected, reason),
            PatternKind::Guard(inner, condition) => {
                self.pattern(inner, expected, reason);
                return self.check(condition, TypeId::BOOL, &Reason::Condition);
            }
            PatternKind::Literal(literal) => (&mut [][..], literal.ty(), Vec::new()),
            PatternKind::Tuple(elements) => {
                let (ty, parts) = self.shaped_like(expected, Head::Tuple, elements.len());
                (&mut elements[..], ty, parts)
            }
            PatternKind::Construct(variant, fields) => {
                let arity = self.unifier.types.data[variant.data].parameters.len();
                let (ty, arguments) = self.shaped_like(expected, Head::Data(variant.data), arity);
                (
                    &mut fields[..],
                    ty,
                    self.unifier.types.fields(*variant, &arguments),
                )
            }
        };
        let fits = self.require(Subject::Pattern, span, found, expected, reason);
        for (part, ty) in parts.iter_mut().zip(part_types) {
            self.pattern(part, if fits { ty } else { TypeId::UNKNOWN }, reason);
        }
    }
}
