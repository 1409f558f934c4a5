//! Refuses types that are too large even as graphs.
//!
//! A type that only repeats its parts costs nothing. But each mention of a polymorphic definition
//! copies the parts of its type that have a variable, so `let g x = f (f x)` can double a graph,
//! and forty such lines would fill any memory.

use wyec_core::{BinderId, TypeId, Types};
use wyec_source::{Diagnostic, Span};

use super::Inference;

/// These are limits on time and memory, far above what people write, and not tuned. One type may
/// have so many distinct parts with a variable.
const MAX_OPEN_PARTS: usize = 100_000;
/// All mentions together may copy so many parts, beyond those that each has for free. So a program
/// that is merely long never meets the limit.
const MAX_COPIED_PARTS: usize = 1_000_000;
const FREE_PARTS: usize = 100;

impl Inference<'_> {
    /// The type of a mention of the variable.
    pub(super) fn instantiate(&mut self, binder: BinderId, span: Span) -> TypeId {
        let binder = &self.binders[binder];
        if binder.quantified.is_empty() {
            return binder.ty;
        }
        if self.copied_parts > MAX_COPIED_PARTS {
            return TypeId::UNKNOWN;
        }
        let instantiation = self.unifier.instantiate(binder.ty, span);
        self.copied_parts += instantiation.copied.saturating_sub(FREE_PARTS);
        if self.copied_parts > MAX_COPIED_PARTS {
            let limit = format!(
                "Each mention of a polymorphic definition copies its type, and the large ones may \
                 come to {MAX_COPIED_PARTS} parts in all."
            );
            self.diagnostics.push(too_large(span, limit));
        }
        instantiation.ty
    }

    /// Gives the resolved type of a definition back, unless it is too large.
    pub(super) fn within_limits(&mut self, ty: TypeId, span: Span) -> TypeId {
        let types = &*self.unifier.types;
        let limit = if types.depth(ty) > Types::MAX_DEPTH {
            depth_limit()
        } else if types.size(ty) as usize > MAX_OPEN_PARTS && open_parts(types, ty) > MAX_OPEN_PARTS
        {
            format!("A polymorphic type may have {MAX_OPEN_PARTS} different parts.")
        } else {
            return ty;
        };
        self.diagnostics.push(too_large(span, limit));
        TypeId::UNKNOWN
    }

    /// For the resolved type of any node. It reports one mistake at most.
    pub(super) fn check_depth(&mut self, ty: TypeId, span: Span) {
        if self.unifier.types.depth(ty) > Types::MAX_DEPTH && !self.diagnostics.has_errors() {
            self.diagnostics.push(too_large(span, depth_limit()));
        }
    }
}

fn open_parts(types: &Types, ty: TypeId) -> usize {
    let mut count = 0;
    types.walk(ty, &mut |part| {
        let is_open = types.has_variables(part);
        count += usize::from(is_open);
        is_open
    });
    count
}

fn depth_limit() -> String {
    format!("A type may be nested {} deep.", Types::MAX_DEPTH)
}

fn too_large(span: Span, limit: String) -> Diagnostic {
    let message = "the type of this is too large to compile";
    Diagnostic::error("Type too large", span, message).note(limit)
}
