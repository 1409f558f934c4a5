//! Patterns.

use std::rc::Rc;

use wyec_core::{Binder, BinderId, Generality, Pattern, PatternKind};
use wyec_front::{bound_twice, build};
use wyec_source::Span;

use crate::ast::{self, PatternKind as Syntax};
use crate::translate::Translator;

impl Translator<'_> {
    /// Its variables are not yet in scope.
    pub fn pattern(&mut self, pattern: &ast::Pattern, generality: Generality) -> Pattern {
        self.part(pattern, generality, &mut Vec::new())
    }

    /// `earlier` has the variables of the whole pattern so far.
    fn part(
        &mut self,
        pattern: &ast::Pattern,
        generality: Generality,
        earlier: &mut Vec<BinderId>,
    ) -> Pattern {
        let span = pattern.span;
        if self.depth.enter(1, span, self.diagnostics).is_none() {
            return build::wildcard(span);
        }
        let mut parts = |parts: &[ast::Pattern]| {
            parts
                .iter()
                .map(|part| self.part(part, generality, earlier))
                .collect()
        };
        let translated = match &pattern.kind {
            Syntax::Wildcard => build::wildcard(span),
            Syntax::Literal(literal) => Pattern::new(PatternKind::Literal(literal.clone()), span),
            Syntax::Construct(variant, fields) => {
                build::variant_pattern(*variant, parts(fields), span)
            }
            Syntax::Vector(elements) => build::tuple_pattern(parts(elements), span),
            Syntax::Name(name) => {
                self.check_is_new(name, span, earlier);
                let binder = self
                    .program
                    .binders
                    .push(Binder::new(name.clone(), span, generality));
                earlier.push(binder);
                build::binding(binder, span)
            }
        };
        self.depth.leave(1);
        translated
    }

    fn check_is_new(&mut self, name: &Rc<str>, span: Span, earlier: &[BinderId]) {
        let mut earlier = earlier.iter().map(|&binder| &self.program.binders[binder]);
        if let Some(first) = earlier.find(|binder| binder.name == *name) {
            self.diagnostics
                .push(bound_twice(name, span, first.span).hint("Rename one of them."));
        }
    }
}
