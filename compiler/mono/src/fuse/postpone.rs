//! Moves the call of a total producer down to the call that reads its list, so that the two can be
//! fused whatever was computed between them.
//!
//! ```text
//! xs = call range(0, n)                   a = call make(n, 0)
//! a = call make(n, 0)             ==>     xs = call range(0, n)
//! r = call fold(a, xs)                    r = call fold(a, xs)
//! ```
//!
//! Nobody can tell when it runs. But it holds its arguments for longer, so unless they are only
//! numbers it passes nothing that might have changed them in place.

use rustc_hash::FxHashMap;

use super::producers::{is_producer, is_total};
use super::{Lets, is_list};
use crate::*;

/// `uses` says how often each variable of the function is an operand.
pub fn postpone_producers(
    program: &Program,
    id: FunctionId,
    function: &mut Function,
    uses: &FxHashMap<VarId, usize>,
) {
    let mut readers = FxHashMap::default();
    for (block, Block { lets, .. }) in function.blocks.iter_enumerated() {
        for (index, (_, value)) in lets.iter().enumerate() {
            if let Value::Call(_, arguments) = value {
                let given = arguments.iter().filter_map(|argument| argument.var());
                readers.extend(given.map(|var| (var, (block, index))));
            }
        }
    }

    let mut postponed = FxHashMap::default();
    for (block, Block { lets, .. }) in function.blocks.iter_enumerated() {
        for (index, (list, value)) in lets.iter().enumerate() {
            let Value::Call(producer, sources) = value else {
                continue;
            };
            let Some(&(home, reader)) = readers.get(list) else {
                continue;
            };
            let between = (home == block).then(|| &lets[index + 1..reader]);
            if *producer != id
                && uses[list] == 1
                && is_list(program, program.variables[*list].ty)
                && is_worth_passing(program, sources, between)
                && is_producer(*producer, &program.functions[*producer])
                && is_total(program, *producer)
            {
                postponed.insert(*list, value.clone());
            }
        }
    }
    if postponed.is_empty() {
        return;
    }

    for Block { lets, .. } in &mut function.blocks {
        for (var, value) in std::mem::take(lets) {
            if !postponed.contains_key(&var) {
                add_after_its_lists(lets, var, value, &postponed);
            }
        }
    }
}

/// `between` are the `let`s up to the reader, if that is in the same block.
fn is_worth_passing(program: &Program, sources: &[Atom], between: Option<&Lets>) -> bool {
    if between.is_some_and(|lets| lets.iter().all(|(_, value)| value.is_pure())) {
        return false;
    }
    let is_number =
        |&source: &Atom| [TypeId::INT, TypeId::FLOAT].contains(&program.type_of(source));
    let changes_nothing = |(_, value): &(VarId, Value)| {
        !matches!(value, Value::Call(..) | Value::Apply(..)) && value.updated().is_none()
    };
    sources.iter().all(is_number) || between.is_some_and(|lets| lets.iter().all(changes_nothing))
}

fn add_after_its_lists(
    lets: &mut Vec<(VarId, Value)>,
    var: VarId,
    value: Value,
    postponed: &FxHashMap<VarId, Value>,
) {
    for list in value.operands().filter_map(Atom::var) {
        if let Some(call) = postponed.get(&list) {
            add_after_its_lists(lets, list, call.clone(), postponed);
        }
    }
    lets.push((var, value));
}
