//! Keeps fusion from turning an update in place into a copy.
//!
//! Unfused, the producer has let go of all that it reads by the time the consumer starts. Fused, it
//! still holds that. Which values are the same is not known, so this goes by their types.

use super::{Pair, without};
use crate::*;

/// Whether the consumer might update an array or a string that the producer reads.
pub fn would_share_an_update(program: &Program, pair: Pair) -> bool {
    let producer = &program.functions[pair.producer];
    let consumer = &program.functions[pair.consumer];
    if !may_update(program, pair.consumer) {
        return false;
    }
    let read = updatable_parts(program, producer.parameters());
    let held = updatable_parts(program, &without(consumer.parameters(), pair.position));
    let is_function = |ty: TypeId| matches!(program.types.all[ty], Type::Function(..));
    let may_be_the_same = |one, other| one == other || is_function(one) || is_function(other);
    read.iter()
        .any(|&one| held.iter().any(|&other| may_be_the_same(one, other)))
}

fn may_update(program: &Program, id: FunctionId) -> bool {
    program.functions[id].lets().any(|(_, value)| match value {
        Value::Call(callee, _) => *callee != id && !program.cold.contains(callee),
        Value::Apply(..) => true,
        other => other.updates_in_place(),
    })
}

/// The types of the arrays and strings in these variables, and of the functions, which may hold
/// any.
fn updatable_parts(program: &Program, variables: &[VarId]) -> Vec<TypeId> {
    let types = variables.iter().map(|&var| program.variables[var].ty);
    let mut parts = program.types.parts(types);
    parts.retain(|&ty| {
        matches!(
            program.types.all[ty],
            Type::String | Type::Array(_) | Type::Function(..)
        )
    });
    parts
}
