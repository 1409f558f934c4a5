//! The patterns of parameters and of `let`s, which cannot fail, and in which a name always binds.

use wyec_core::{BinderId, Generality, Pattern, PatternKind};
use wyec_front::build;

use super::Resolver;
use crate::ast::{self, Name, ParameterKind};

/// The names that have been bound so far. They are not yet in scope.
pub type Bound = Vec<(Name, BinderId)>;

impl Resolver<'_> {
    /// Adds the names that it binds to `bound`, which holds those of the parameters before it.
    pub(super) fn parameter(
        &mut self,
        parameter: &ast::Parameter,
        generality: Generality,
        bound: &mut Bound,
    ) -> Pattern {
        let span = parameter.span;
        match &parameter.kind {
            ParameterKind::Wildcard => build::wildcard(span),
            ParameterKind::Name(name) => {
                self.named_parameter(Name::new(name.clone(), span), generality, bound)
            }
            ParameterKind::Tuple(parts) => {
                let parts = parts
                    .iter()
                    .map(|part| self.parameter(part, generality, bound));
                build::tuple_pattern(parts.collect(), span)
            }
            ParameterKind::Record(fields) => {
                self.refuse_repeated_fields(fields);
                let mut parts = Vec::new();
                for (name, part) in fields {
                    parts.push((self.label(name), self.parameter(part, generality, bound)));
                }
                Pattern::new(PatternKind::Record(parts), span)
            }
        }
    }

    fn named_parameter(
        &mut self,
        name: Name,
        generality: Generality,
        bound: &mut Bound,
    ) -> Pattern {
        let span = name.span;
        if let Some((earlier, _)) = bound.iter().find(|(earlier, _)| earlier.kind == name.kind) {
            let what = if generality == Generality::Monomorphic {
                "Parameter"
            } else {
                "Variable"
            };
            self.declared_twice(what, &name, Some(earlier.span));
            return build::wildcard(span);
        }
        let binder = self.new_binder(&name, generality);
        bound.push((name, binder));
        build::binding(binder, span)
    }
}
