//! Resolves classes. A method becomes the instance's own definition of it. Where a primitive may
//! meet a type that has an instance of its own, that definition is copied too, and listed in
//! [`Program::overrides`].

use wyec_core::*;
use wyec_source::{Diagnostic, Span};

use super::Copier;

impl Copier<'_> {
    fn instance(&self, class: Class, ty: TypeId) -> Option<&wyec_core::Instance> {
        self.types
            .instances
            .get(&(class, self.types.head(ty)?, self.types.arguments(ty).len()))
    }

    /// The definition that a method of type `ty` stands for.
    pub(super) fn implementation(
        &mut self,
        method: BinderId,
        class: ClassId,
        ty: TypeId,
        span: Span,
    ) -> Option<BinderId> {
        let mut choices = Vec::new();
        self.choose(self.sources[method].ty, ty, &mut choices);
        let member = self.chosen(&choices, self.types.classes[class].parameter);
        let methods = self
            .instance(Class::Declared(class), member)
            .map(|instance| &instance.methods);
        let found = methods
            .and_then(|methods| methods.iter().find(|own| own.0 == Method::Declared(method)))
            .map(|own| own.1);
        if found.is_none() {
            let message = format!(
                "this needs an instance `{} {}`",
                self.types.classes[class].name,
                TypeNames::new(&self.types).limited_to(200).show(member)
            );
            self.error.get_or_insert(
                Diagnostic::error("Missing instance", span, message)
                    .note("A type that nothing determines is `()`."),
            );
        }
        found
    }

    /// Asks for every instance of the class that an operation on `ty` may use.
    pub(super) fn request_overrides(&mut self, class: Class, ty: TypeId, span: Span) {
        if !self.types.instances.keys().any(|key| key.0 == class) {
            return;
        }
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop().filter(|_| self.error.is_none()) {
            if !self.searched.insert((class, ty)) {
                continue;
            }
            self.charge(ty, span);
            if let Some(instance) = self.instance(class, ty) {
                for (method, source) in instance.methods.clone() {
                    let Method::Primitive(primitive) = method else {
                        continue;
                    };
                    let signature = primitive.signature(&mut self.types, |_, _| ty);
                    let copy = self.variable(source, signature, span);
                    self.overrides.push((primitive, ty, copy));
                }
            } else if class == Class::Compare && self.types.head(ty) == Some(Head::Function) {
                let error = Diagnostic::error(
                    "Missing instance",
                    span,
                    "this would have to put functions in order",
                );
                self.error = Some(error.note(
                    "An instance that it uses asks for `Compare` on a type that holds a function.",
                ));
            } else if matches!(class, Class::Eq | Class::Compare | Class::Show) {
                pending.extend(self.types.held(ty));
            }
        }
    }

    /// Whether a constant that nothing uses is still to be computed. One that needs an instance for
    /// a type that nothing determines cannot be, and an instance's own is only there to be used.
    pub(super) fn runs_unused(&self, definition: &Definition) -> bool {
        let is_constrained = |variable: &TypeVariable| {
            self.types.variables[*variable]
                .classes
                .iter()
                .any(|class| matches!(class, Class::Declared(_)))
        };
        let is_method = |binder| {
            self.types
                .instances
                .values()
                .flat_map(|instance| &instance.methods)
                .any(|own| own.1 == binder)
        };
        !definition.pattern.binders().into_iter().any(|binder| {
            is_method(binder) || self.sources[binder].quantified.iter().any(is_constrained)
        })
    }
}
