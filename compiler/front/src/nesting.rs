//! The limits on nesting, on which every later pass relies to fit the compiler's stack.

use wyec_source::{Diagnostic, Diagnostics, Span};

/// The most brackets that may be open at once.
pub const MAX_BRACKETS: usize = 10_000;
/// The most levels of a syntax tree. It is larger, since operators nest without brackets.
const MAX_DEPTH: usize = 50_000;

pub fn too_many_brackets(span: Span) -> Diagnostic {
    Diagnostic::error("Nested too deeply", span, "this bracket is one too many").note(format!(
        "At most {MAX_BRACKETS} brackets may be open at once."
    ))
}

/// How deep a walk is in a syntax tree.
#[derive(Default)]
pub struct Depth {
    levels: usize,
    is_reported: bool,
}

impl Depth {
    /// Goes that many levels deeper, unless this is too deep.
    pub fn enter(
        &mut self,
        levels: usize,
        span: Span,
        diagnostics: &mut Diagnostics,
    ) -> Option<()> {
        if self.levels + levels <= MAX_DEPTH {
            self.levels += levels;
            return Some(());
        }
        if !self.is_reported {
            self.is_reported = true;
            let error =
                Diagnostic::error("Nested too deeply", span, "this is inside too many others");
            diagnostics.push(error.note(format!(
                "Expressions, patterns and types may nest {MAX_DEPTH} deep."
            )));
        }
        None
    }

    pub fn leave(&mut self, levels: usize) {
        self.levels -= levels;
    }
}
