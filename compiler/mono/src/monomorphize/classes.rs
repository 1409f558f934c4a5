//! Resolves classes. A method becomes the instance's own definition of it. Where a primitive may
//! meet a type that has an instance of its own, that definition is copied too, and listed in
//! [`Program::overrides`].

use rustc_hash::FxHashSet;
use wyec_core::*;
use wyec_source::{Diagnostic, Span};

use super::Copier;

/// About how many bytes of a type an error shows.
const LONGEST_TYPE: usize = 200;

/// A primitive, at a type for its first operand.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Operation {
    pub primitive: Primitive,
    pub ty: TypeId,
}

impl Operation {
    /// That of a mention of the primitive, which has the type `signature`.
    pub fn mentioned(types: &Types, primitive: Primitive, signature: TypeId) -> Operation {
        Operation {
            primitive,
            ty: types.arguments(signature)[0],
        }
    }

    pub fn equality(ty: TypeId) -> Operation {
        Operation {
            primitive: Primitive::Test(Comparison::Equal),
            ty,
        }
    }

    /// A quick test that is only sure when it says no.
    pub fn may_use_an_instance(self, types: &Types) -> bool {
        let class = self.primitive.class();
        class.is_some_and(|class| types.instances.keys().any(|key| key.0 == class))
    }

    /// The operations that it is made of, if its type does not define it.
    pub fn parts(self, types: &mut Types) -> Vec<Operation> {
        if let Some(primitive) = self.primitive.derived_from() {
            vec![Operation { primitive, ..self }]
        } else if self.primitive.is_structural() {
            let held = types.held(self.ty).into_iter();
            held.map(|ty| Operation { ty, ..self }).collect()
        } else {
            Vec::new()
        }
    }

    fn own_definition(self, types: &Types) -> Option<BinderId> {
        let instance = types.instance(self.primitive.class()?, self.ty)?;
        instance.definition_of(Method::Primitive(self.primitive))
    }

    fn orders_functions(self, types: &Types) -> bool {
        self.primitive == Primitive::Compare && types.head(self.ty) == Some(Head::Function)
    }

    fn hashes_what_it_cannot(self, types: &Types) -> bool {
        self.primitive == Primitive::Hash
            && match types.head(self.ty) {
                Some(Head::Data(data)) => types.lacks_own_hash(data),
                head => head == Some(Head::Function),
            }
    }
}

pub fn method_definitions(types: &Types) -> FxHashSet<BinderId> {
    let instances = types.instances.values();
    let methods = instances.flat_map(|instance| &instance.methods);
    methods.map(|&(_, definition)| definition).collect()
}

impl Copier<'_> {
    /// The variable of the copy that a mention of a method at type `ty` stands for.
    pub(super) fn method(
        &mut self,
        method: BinderId,
        class: ClassId,
        ty: TypeId,
        span: Span,
    ) -> BinderId {
        let choices = self.choices(&self.sources[method], ty);
        let member = self.chosen(&choices, self.types.classes[class].parameter);
        let instance = self.types.instance(Class::Declared(class), member);
        if let Some(own) = instance.and_then(|own| own.definition_of(Method::Declared(method))) {
            return self.variable(own, ty, span);
        }
        let class = &self.types.classes[class].name;
        let mut names = TypeNames::new(&self.types).limited_to(LONGEST_TYPE);
        let message = format!("this needs an instance `{class} {}`", names.show(member));
        let error = Diagnostic::error("Missing instance", span, message)
            .note("A type that nothing determines is `()`.");
        self.error = Some(error);
        method
    }

    /// Asks for every definition in an instance that the operation may call.
    pub(super) fn request_overrides(&mut self, operation: Operation, span: Span) {
        if !operation.may_use_an_instance(&self.types) {
            return;
        }
        let mut pending = vec![operation];
        while let Some(operation) = pending.pop()
            && self.error.is_none()
        {
            if !self.searched.insert(operation) {
                continue;
            }
            let Operation { primitive, ty } = operation;
            if let Some(source) = operation.own_definition(&self.types) {
                let signature = primitive.signature(&mut self.types, |_, _| ty);
                let copy = self.variable(source, signature, span);
                self.overrides.push((primitive, ty, copy));
            } else if operation.orders_functions(&self.types) {
                self.error = Some(functions_in_order(span));
            } else if operation.hashes_what_it_cannot(&self.types) {
                self.error = Some(not_hashable(&self.types, ty, span));
            } else {
                pending.extend(operation.parts(&mut self.types));
            }
            self.check_limits(ty, span);
        }
    }

    /// Whether a constant that nothing uses is still to be computed. One that needs an instance for
    /// a type that nothing determines cannot be, and an instance's own is only there to be used.
    pub(super) fn runs_unused(&self, constant: &Definition) -> bool {
        let needs_an_instance = |&variable: &TypeVariable| {
            let classes = &self.types.variables[variable].classes;
            classes.iter().any(|own| matches!(own, Class::Declared(_)))
        };
        constant.pattern.binders().into_iter().all(|binder| {
            !self.method_definitions.contains(&binder)
                && !self.sources[binder]
                    .quantified
                    .iter()
                    .any(needs_an_instance)
        })
    }
}

fn functions_in_order(span: Span) -> Diagnostic {
    let message = "this would have to put functions in order";
    Diagnostic::error("Missing instance", span, message)
        .note("An instance that it uses asks for `Compare` on a type that holds a function.")
}

fn not_hashable(types: &Types, ty: TypeId, span: Span) -> Diagnostic {
    let name = TypeNames::new(types).limited_to(LONGEST_TYPE).show(ty);
    let message = format!("this would have to hash a `{name}`");
    Diagnostic::error("Missing instance", span, message).note(
        "An instance that it uses asks for `Hash` on a function, \
         or on a type that has its own `==` and no `hash`.",
    )
}
