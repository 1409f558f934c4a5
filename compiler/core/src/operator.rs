//! The types of the operators, which `wyec-abi` declares.

use crate::{DataId, Head, Operator, Sort, TypeId, Types};

/// `fresh` makes the type variable that [`Sort::Element`] stands for. An operator with no operand
/// takes `()`.
pub fn signature(
    operator: Operator,
    types: &mut Types,
    mut fresh: impl FnMut(&mut Types) -> TypeId,
) -> TypeId {
    let mut variable = None;
    let mut type_of = |sort, types: &mut Types| match sort {
        Sort::Address | Sort::Buffer | Sort::Outputs => fresh(types),
        _ => type_of(sort, types, |types| {
            *variable.get_or_insert_with(|| fresh(types))
        }),
    };
    let mut parameters = Vec::new();
    for &sort in operator.operands() {
        parameters.push(type_of(sort, types));
    }
    if parameters.is_empty() {
        parameters.push(TypeId::UNIT);
    }
    let result = type_of(operator.result(), types);
    types.function(&parameters, result)
}

fn type_of(sort: Sort, types: &mut Types, mut element: impl FnMut(&mut Types) -> TypeId) -> TypeId {
    let mut holder = |head, types: &mut Types| {
        let element = element(types);
        types.applied(head, &[element])
    };
    match sort {
        Sort::Int => TypeId::INT,
        Sort::Float => TypeId::FLOAT,
        Sort::String => TypeId::STRING,
        Sort::Bytes => TypeId::BYTES,
        Sort::Big => types.applied(Head::Big, &[]),
        Sort::Unit => TypeId::UNIT,
        Sort::Bool => TypeId::BOOL,
        Sort::Ordering => TypeId::ORDERING,
        Sort::MaybeInt => types.applied(Head::Tuple, &[TypeId::BOOL, TypeId::INT]),
        Sort::List => holder(Head::Data(DataId::LIST), types),
        Sort::Array => holder(Head::Data(DataId::ARRAY), types),
        Sort::Box => holder(Head::Box, types),
        Sort::Task => {
            let result = holder(Head::Box, types);
            types.function(&[TypeId::UNIT], result)
        }
        Sort::Element => element(types),
        Sort::Address | Sort::Buffer | Sort::Outputs => unreachable!("each is a type of its own"),
    }
}
