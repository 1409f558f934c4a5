//! Keeps fusion from turning an update in place into a copy.
//!
//! Unfused, the producer has let go of all that it reads by the time that it returns. Fused, it
//! still holds that while the consumer runs, and while the `let`s between the two do. Which values
//! are the same is not known, so this goes by their types.

use super::{CONS, HEAD, Pair, without};
use crate::*;

/// Whether the consumer might update an array or a string that the producer reads.
pub fn would_share_an_update(program: &Program, pair: Pair) -> bool {
    if !may_update(program, pair.consumer) {
        return false;
    }
    let sources = atoms(program.functions[pair.producer].parameters());
    let arguments = atoms(program.functions[pair.consumer].parameters());
    let mut held = updatable_parts(program, &without(&arguments, pair.position));
    // The elements may be the producer's too. Strings are left out of this, or no function that
    // prints the words of another could be fused.
    let in_elements = updatable_parts(program, &[arguments[pair.position]]);
    held.extend(in_elements.into_iter().filter(|&ty| ty != TypeId::STRING));
    may_overlap(program, &updatable_parts(program, &sources), &held)
        || may_keep_elements(program, &sources, arguments[pair.position])
}

/// Whether the elements of the list may have cells in common with those of an array among the
/// sources. A list lets go of each element as it is passed, but an array keeps them all.
fn may_keep_elements(program: &Program, sources: &[Atom], list: Atom) -> bool {
    let types = &program.types;
    let parts = types.parts(sources.iter().map(|&source| program.type_of(source)));
    let kept = types.parts(parts.into_iter().filter_map(|ty| match types.all[ty] {
        Type::Array(element) => Some(element),
        _ => None,
    }));
    let element = types.fields(program.type_of(list), CONS)[HEAD];
    let mut own = types.parts([element]).into_iter();
    own.any(|part| is_cell(types, part) && kept.contains(&part))
}

/// Whether its values may lead to any memory of their own.
pub fn holds_cells(types: &Types, ty: TypeId) -> bool {
    types
        .parts([ty])
        .into_iter()
        .any(|part| is_cell(types, part))
}

fn is_cell(types: &Types, ty: TypeId) -> bool {
    match &types.all[ty] {
        Type::Int | Type::Float => false,
        Type::Data(data) => data.is_recursive,
        Type::String | Type::Big | Type::Function(..) | Type::Array(_) | Type::Box(_) => true,
    }
}

/// Whether a `let` updates an array or a string that may be in one of these.
pub fn may_update_any(program: &Program, value: &Value, sources: &[Atom]) -> bool {
    let Some(target @ Atom::Var(_)) = value.updated() else {
        return false;
    };
    may_overlap(
        program,
        &updatable_parts(program, sources),
        &[program.type_of(target)],
    )
}

pub fn may_update(program: &Program, id: FunctionId) -> bool {
    program.functions[id].lets().any(|(_, value)| match value {
        Value::Call(callee, _) => *callee != id && !program.cold.contains(callee),
        Value::Apply(..) => true,
        other => other.updated().is_some(),
    })
}

/// The types of the arrays and strings in these values, and of the functions, which may hold any.
fn updatable_parts(program: &Program, values: &[Atom]) -> Vec<TypeId> {
    let mut parts = program
        .types
        .parts(values.iter().map(|&atom| program.type_of(atom)));
    parts.retain(|&ty| {
        matches!(
            program.types.all[ty],
            Type::String | Type::Array(_) | Type::Function(..)
        )
    });
    parts
}

fn may_overlap(program: &Program, some: &[TypeId], others: &[TypeId]) -> bool {
    let is_function = |ty: TypeId| matches!(program.types.all[ty], Type::Function(..));
    let may_be_the_same = |one, other| one == other || is_function(one) || is_function(other);
    some.iter()
        .any(|&one| others.iter().any(|&other| may_be_the_same(one, other)))
}
