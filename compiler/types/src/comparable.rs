//! Which declared types can be ordered: those that hold no function, or have an order of their own.

use index_vec::IndexVec;
use wyec_core::{Class, DataId, Head, Type, TypeId, TypeVariable, Types};

/// What the values of a declared type hold, at any depth.
#[derive(Clone, PartialEq)]
pub struct Contents {
    pub function: bool,
    /// For each type parameter, whether a value of it is held.
    pub parameters: Vec<bool>,
}

pub fn contents(types: &Types) -> IndexVec<DataId, Contents> {
    let nothing = types.data.iter().map(|data| Contents {
        function: false,
        parameters: vec![false; data.parameters.len()],
    });
    let mut known: IndexVec<DataId, Contents> = nothing.collect();
    loop {
        let mut changed = false;
        for (id, data) in types.data.iter_enumerated() {
            let mut found = known[id].clone();
            match types
                .instances
                .get(&(Class::Compare, Head::Data(id), data.parameters.len()))
            {
                Some(own) => {
                    found.parameters = own
                        .context
                        .iter()
                        .map(|(_, classes)| classes.contains(&Class::Compare))
                        .collect()
                }
                None => data
                    .variants
                    .iter()
                    .flat_map(|variant| &variant.fields)
                    .for_each(|&field| add(types, &known, &data.parameters, field, &mut found)),
            }
            changed |= found != known[id];
            known[id] = found;
        }
        if !changed {
            return known;
        }
    }
}

fn add(
    types: &Types,
    known: &IndexVec<DataId, Contents>,
    parameters: &[TypeVariable],
    ty: TypeId,
    found: &mut Contents,
) {
    match &types[ty] {
        Type::Variable(variable) => {
            parameters
                .iter()
                .zip(&mut found.parameters)
                .for_each(|(parameter, held)| *held |= parameter == variable);
        }
        Type::Applied(Head::Function, _) => found.function = true,
        Type::Applied(head, arguments) => {
            let inner = if let Head::Data(data) = head {
                Some(&known[*data])
            } else {
                None
            };
            found.function |= inner.is_some_and(|inner| inner.function);
            for (index, &argument) in arguments.iter().enumerate() {
                if inner.is_none_or(|inner| inner.parameters[index]) {
                    add(types, known, parameters, argument, found);
                }
            }
        }
    }
}
