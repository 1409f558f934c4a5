//! `p | q`, whose sides must bind the same variables.
//!
//! Each side starts without the variables of those before it, and takes one over when it binds its
//! name. So in `Circle with n | Square with n` there is one `n`, which is defined on the left.

use wyec_core::{BinderId, Pattern, PatternKind};
use wyec_source::{Diagnostic, Span};

use super::Resolver;
use super::patterns::Place;
use super::scopes::Meaning;
use crate::ast;

impl Resolver<'_> {
    pub(super) fn alternatives(&mut self, syntax: &[ast::Pattern], place: Place) -> PatternKind {
        let errors = self.diagnostics.error_count();
        let mut sides = Vec::new();
        let mut all: Vec<BinderId> = Vec::new();
        for side in syntax {
            let side = self.pattern(side, place);
            for binder in side.binders() {
                let name = self.program.binders[binder].name.clone();
                self.own_names().values.remove(&name);
                self.innermost().of_other_sides.insert(name, binder);
                if !all.contains(&binder) {
                    all.push(binder);
                }
            }
            sides.push(side);
        }

        // After an error, a side may lack a variable that was written in it.
        let is_whole = self.diagnostics.error_count() == errors;
        for binder in all {
            let lacks = |side: &&Pattern| side.bindings().all(|(own, _)| own != binder);
            let name = self.program.binders[binder].name.clone();
            let meaning = match sides.iter().find(lacks) {
                Some(side) => {
                    if is_whole {
                        let span = self.program.binders[binder].span;
                        self.diagnostics.push(on_one_side(&name, span, side.span));
                    }
                    Meaning::Broken
                }
                None => Meaning::Local(binder),
            };
            self.own_names().values.insert(name, meaning);
        }
        PatternKind::Or(sides)
    }
}

fn on_one_side(name: &str, span: Span, lacking: Span) -> Diagnostic {
    let message = format!("`{name}` is bound here");
    Diagnostic::error("Variable under `|` on one side only", span, message)
        .related(lacking, "but not here")
        .note("Each side of a `|` must bind the same variables, so that they always have a value.")
        .hint("Use `_` in its place, or give this case an arm of its own.")
}
