//! Checks that each instance keeps to its context, and that its type is in the superclasses too.

use wyec_core::{Class, Instance, TypeId};
use wyec_source::{Diagnostic, Span};

use super::Inference;
use crate::explain;
use crate::unify::{Failure, Owner};

impl Inference<'_> {
    /// Methods have their types from the start.
    pub(super) fn generalize_methods(&mut self) {
        for method in self.binders.iter().filter(|binder| binder.class.is_some()) {
            for &variable in &method.quantified {
                self.unifier.introduce(
                    variable,
                    Owner {
                        definition: method.span,
                        group: method.span,
                    },
                );
                self.unifier.generalize(variable);
            }
        }
    }

    /// Runs right after one of the instance's methods has been inferred, while its variables have
    /// what that asked of them.
    pub(super) fn check_context(&mut self, instance: &Instance) {
        for (variable, declared) in &instance.context {
            let given = self.unifier.types.with_superclasses(declared);
            // Every type is in these two, unless an instance asks for more, which monomorphization
            // then reports.
            let is_given =
                |class| given.contains(&class) || matches!(class, Class::Eq | Class::Show);
            for &(class, origin) in self
                .unifier
                .classes(*variable)
                .iter()
                .filter(|&&(class, _)| !is_given(class))
            {
                let types = &self.unifier.types;
                let constraint = format!(
                    "{} '{}",
                    types.class_name(class),
                    types.variables[*variable].name.as_deref().unwrap_or("a")
                );
                let error = Diagnostic::error(
                    "Missing constraint",
                    origin,
                    format!("this needs `{constraint}`"),
                )
                .related(instance.span, "but the instance does not ask for that")
                .hint(format!(
                    "Add `where {constraint}` before the instance's `{{`."
                ));
                self.diagnostics.push(error);
            }
            // The next method starts from what is written.
            self.unifier.types.variables[*variable].classes = declared.clone();
        }
    }

    pub(super) fn check_superclasses(&mut self) {
        for ((class, head, _), instance) in self.unifier.types.instances.clone() {
            let Class::Declared(id) = class else { continue };
            let owner = Owner {
                definition: instance.span,
                group: instance.span,
            };
            instance
                .context
                .iter()
                .for_each(|&(variable, _)| self.unifier.introduce(variable, owner));
            let arguments: Vec<TypeId> = instance
                .context
                .iter()
                .map(|&(variable, _)| self.unifier.types.variable(variable))
                .collect();
            let ty = self.unifier.types.applied(head, &arguments);
            for superclass in self.unifier.types.classes[id].superclasses.clone() {
                self.require_superclass(ty, [class, superclass], instance.span);
            }
            self.check_context(&instance);
            instance
                .context
                .iter()
                .for_each(|&(variable, _)| self.unifier.generalize(variable));
        }
    }

    fn require_superclass(&mut self, ty: TypeId, [class, superclass]: [Class; 2], span: Span) {
        let member = self.unifier.fresh_in(superclass, span);
        if let Err(Failure::NotIn(..)) = self.unifier.unify(member, ty) {
            let _ = self.unifier.unify(member, TypeId::UNKNOWN);
            let types = &*self.unifier.types;
            let message = format!(
                "every `{}` must also be a `{}`",
                types.class_name(class),
                types.class_name(superclass)
            );
            self.diagnostics.push(
                Diagnostic::error("Missing instance", span, message)
                    .hint(explain::instance_to_write(types, superclass, ty)),
            );
        }
    }
}
