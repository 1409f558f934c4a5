//! Checks that each instance keeps to its context, and that its type is in the superclasses too.

use wyec_core::{Class, Instance, TypeId};
use wyec_source::Span;

use super::Inference;
use crate::explain;
use crate::unify::{Failure, Owner};

impl Inference<'_> {
    /// Methods have their types from the start.
    pub(super) fn generalize_methods(&mut self) {
        for method in self.binders.iter().filter(|binder| binder.class.is_some()) {
            for &variable in &method.quantified {
                self.unifier.introduce(variable, Owner::alone(method.span));
                self.unifier.generalize(variable);
            }
        }
    }

    /// Runs right after one of the instance's methods has been inferred, while its variables have
    /// what that asked of them.
    pub(super) fn check_context(&mut self, instance: &Instance) {
        for (variable, declared) in &instance.context {
            let types = &*self.unifier.types;
            let mut given = types.with_superclasses(declared);
            // Every type is in these two, unless an instance asks for more, which monomorphization
            // then reports.
            given.extend([Class::Eq, Class::Show]);
            for &(class, origin) in self.unifier.classes(*variable) {
                if !given.contains(&class) {
                    let error =
                        explain::missing_constraint(types, instance, class, *variable, origin);
                    self.diagnostics.push(error);
                }
            }
            // The next method starts from what is written.
            self.unifier.types.variables[*variable].classes = declared.clone();
        }
    }

    pub(super) fn check_superclasses(&mut self) {
        for ((class, head, _), instance) in self.unifier.types.instances.clone() {
            let Class::Declared(id) = class else { continue };
            let owner = Owner::alone(instance.span);
            let mut arguments = Vec::new();
            for &(variable, _) in &instance.context {
                self.unifier.introduce(variable, owner);
                arguments.push(self.unifier.types.variable(variable));
            }
            let ty = self.unifier.types.applied(head, &arguments);
            for superclass in self.unifier.types.classes[id].superclasses.clone() {
                self.require_superclass(ty, class, superclass, instance.span);
            }
            self.check_context(&instance);
            for &(variable, _) in &instance.context {
                self.unifier.generalize(variable);
            }
        }
    }

    fn require_superclass(&mut self, ty: TypeId, class: Class, superclass: Class, span: Span) {
        let member = self.unifier.fresh_in(superclass, span);
        if let Err(Failure::NotIn(..)) = self.unifier.unify(member, ty) {
            self.unifier.abandon(member);
            let types = &*self.unifier.types;
            let error = explain::missing_superclass(types, ty, class, superclass, span);
            self.diagnostics.push(error);
        }
    }
}
