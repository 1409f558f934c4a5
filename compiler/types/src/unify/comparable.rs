//! Which declared types can be ordered, and which can be hashed: those that have an instance of
//! their own, or hold no *obstacle*. A function is one to both, and a type with its own `==` but no
//! `hash` is one to hashing.

use index_vec::IndexVec;
use rustc_hash::FxHashSet;
use wyec_core::{Class, DataDeclaration, DataId, Head, Type, TypeId, Types};

/// What the values of a declared type hold, at any depth.
#[derive(Clone, PartialEq)]
pub struct Contents {
    pub obstacle: bool,
    /// For each type parameter, whether a value of it is held.
    parameters: Vec<bool>,
}

impl Contents {
    fn nothing(data: &DataDeclaration) -> Contents {
        Contents {
            obstacle: false,
            parameters: vec![false; data.parameters.len()],
        }
    }

    /// Those of the type's arguments whose values are held.
    pub fn held(&self, arguments: &[TypeId]) -> Vec<TypeId> {
        let pairs = arguments.iter().zip(&self.parameters);
        pairs
            .filter(|&(_, &is_held)| is_held)
            .map(|(&argument, _)| argument)
            .collect()
    }
}

/// Starts from nothing, and goes over the declarations until none is found to hold more.
pub fn contents(types: &Types, class: Class) -> IndexVec<DataId, Contents> {
    let mut known: IndexVec<DataId, Contents> = types.data.iter().map(Contents::nothing).collect();
    loop {
        let mut has_changed = false;
        for (id, data) in types.data.iter_enumerated() {
            let mut found =
                by_instance(types, class, id).unwrap_or_else(|| by_fields(types, &known, data));
            found.obstacle |= class == Class::Hash && types.lacks_own_hash(id);
            has_changed |= found != known[id];
            known[id] = found;
        }
        if !has_changed {
            return known;
        }
    }
}

/// A type with an instance counts as holding just what that asks to be in the class.
fn by_instance(types: &Types, class: Class, data: DataId) -> Option<Contents> {
    let arity = types.data[data].parameters.len();
    let key = (class, Head::Data(data), arity);
    let context = types.instances.get(&key)?.context.iter();
    let parameters = context.map(|(_, classes)| classes.contains(&class));
    Some(Contents {
        obstacle: false,
        parameters: parameters.collect(),
    })
}

fn by_fields(
    types: &Types,
    known: &IndexVec<DataId, Contents>,
    data: &DataDeclaration,
) -> Contents {
    let mut found = Contents::nothing(data);
    let mut seen = FxHashSet::default();
    let mut pending: Vec<TypeId> = data.fields().collect();
    while let Some(ty) = pending.pop() {
        if !seen.insert(ty) {
            continue;
        }
        match &types[ty] {
            Type::Variable(variable) => {
                if let Some(index) = data.parameters.iter().position(|own| own == variable) {
                    found.parameters[index] = true;
                }
            }
            Type::Applied(Head::Function, _) => found.obstacle = true,
            Type::Applied(Head::Data(inner), arguments) => {
                found.obstacle |= known[*inner].obstacle;
                pending.extend(known[*inner].held(arguments));
            }
            Type::Applied(_, arguments) => pending.extend(arguments.iter()),
        }
    }
    found
}
