//! Stops copying that would not end, or not in reasonable time: a few lines can ask for
//! exponentially many copies, and an instance for ever more.

use wyec_core::{TypeId, Types};
use wyec_source::{Diagnostic, Span};

use super::Copier;

/// These are limits on time and memory, far above what people write, and not tuned.
const MAX_COPIED: usize = 1_000_000;
const MAX_TYPE_PARTS: usize = 10_000_000;
const MAX_SEARCHED: usize = 2_000_000;

#[derive(Default)]
pub struct Spent {
    /// The expressions and patterns that copying has added to the program.
    copied: usize,
    /// The nodes of types that a substitution has been applied to.
    type_parts: usize,
}

impl Copier<'_> {
    /// Counts a node of a copy, for whose type `new_parts` had to be made.
    pub(super) fn charge_node(&mut self, ty: TypeId, new_parts: usize, span: Span) {
        if self.is_repeat {
            self.spent.copied += 1;
        }
        self.spent.type_parts += new_parts;
        self.check_limits(ty, span);
    }

    pub(super) fn check_limits(&mut self, ty: TypeId, span: Span) {
        let limit = if self.error.is_some() {
            return;
        } else if self.spent.copied > MAX_COPIED {
            format!("The copies may have {MAX_COPIED} expressions in all.")
        } else if self.spent.type_parts > MAX_TYPE_PARTS {
            format!("The types in the copies may have {MAX_TYPE_PARTS} parts in all.")
        } else if self.searched.len() > MAX_SEARCHED {
            format!("The instances of classes may be sought for {MAX_SEARCHED} types.")
        } else if self.types.depth(ty) > Types::MAX_DEPTH {
            format!("A type may be nested {} deep.", Types::MAX_DEPTH)
        } else {
            return;
        };
        let message = "this is needed at too many types, or at one that is too large";
        let error = Diagnostic::error("Too many instances", span, message)
            .note("Polymorphic code is copied for each type at which it is used.")
            .note(limit);
        self.error = Some(error);
    }
}
