//! Declared classes, and the instances of all classes. None of this survives monomorphization.

use std::rc::Rc;

use wyec_source::Span;

use crate::{BinderId, Class, DataId, Head, Primitive, TypeId, TypeVariable, Types};

index_vec::define_index_type! {
    pub struct ClassId = u32;
}

pub struct ClassDeclaration {
    pub name: Rc<str>,
    pub span: Span,
    pub parameter: TypeVariable,
    /// The classes that each of its types must be in too.
    pub superclasses: Vec<Class>,
    /// The front end gives each its type, which mentions the parameter. No statement binds them.
    pub methods: Vec<BinderId>,
}

/// Puts in a class every type that is built with one head out of suitable arguments.
#[derive(Clone)]
pub struct Instance {
    pub span: Span,
    /// A variable for each argument, and the classes that it must be in.
    pub context: Vec<(TypeVariable, Vec<Class>)>,
    /// Each is defined by a top-level statement that follows all others, and that only this
    /// mentions.
    pub methods: Vec<(Method, BinderId)>,
}

/// A class, and a head with its number of arguments.
pub type InstanceKey = (Class, Head, usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Method {
    Declared(BinderId),
    Primitive(Primitive),
}

impl Instance {
    pub fn definition_of(&self, method: Method) -> Option<BinderId> {
        let (_, definition) = self.methods.iter().find(|(own, _)| *own == method)?;
        Some(*definition)
    }
}

impl Types {
    /// The instance that is written for the head of `ty`, if any.
    pub fn instance(&self, class: Class, ty: TypeId) -> Option<&Instance> {
        let key = (class, self.head(ty)?, self.arguments(ty).len());
        self.instances.get(&key)
    }

    /// Whether it has its own `==` and no `hash`. A hash by structure could tell equal values apart.
    pub fn lacks_own_hash(&self, data: DataId) -> bool {
        let arity = self.data[data].parameters.len();
        let has = |class| {
            self.instances
                .contains_key(&(class, Head::Data(data), arity))
        };
        has(Class::Eq) && !has(Class::Hash)
    }

    pub fn class_name(&self, class: Class) -> &str {
        match class {
            Class::Declared(id) => &self.classes[id].name,
            Class::Add => "Add",
            Class::Num | Class::Real => "Num",
            Class::Ordered => "Ordered",
            Class::Eq | Class::Plain => "Eq",
            Class::Compare => "Compare",
            Class::Hash => "Hash",
            Class::Show | Class::Printed => "Show",
        }
    }

    /// The classes, and all that they imply.
    pub fn with_superclasses(&self, classes: &[Class]) -> Vec<Class> {
        let mut all = Vec::new();
        let mut pending = classes.to_vec();
        while let Some(class) = pending.pop() {
            if !all.contains(&class) {
                all.push(class);
                if let Class::Declared(id) = class {
                    pending.extend(&self.classes[id].superclasses);
                }
            }
        }
        all
    }
}
