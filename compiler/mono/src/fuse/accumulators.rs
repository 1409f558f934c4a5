//! A loop that builds a list backwards, to have it reversed, builds it forwards instead.
//!
//! ```text
//! go(done, xs) = switch xs { []: done, x :: rest: go(f(x) :: done, rest) }
//! r = reverse(go([], xs))
//!
//! ==>
//!
//! go(xs) = switch xs { []: [], x :: rest: f(x) :: go(rest) }
//! r = go(xs)
//! ```
//!
//! Where the loop passed on its accumulator with some elements added, it now returns those
//! elements in front of the recursive call's result. Where it returned the accumulator, it returns
//! just the elements. It does all that it did, in the same order. It is then a producer, and
//! becomes a loop again in Low.

use rustc_hash::FxHashMap;

use super::copy::Copier;
use super::{CONS, HEAD, NIL, Pair, TAIL, is_nil, nil, with, without};
use crate::builder::Builder;
use crate::*;

/// If the consumer is reversing the list, the positions at which the producer is given an empty one
/// of its type. `sources` are the producer's arguments, and `others` the consumer's but for the
/// list.
pub fn reversed_candidates(
    program: &Program,
    pair: Pair,
    sources: &[Atom],
    others: &[Atom],
) -> Vec<usize> {
    let reverses = reverses(program, pair, others);
    let list = program.functions[pair.producer].result;
    let starts_empty = |&position: &usize| {
        reverses && program.type_of(sources[position]) == list && is_nil(program, sources[position])
    };
    (0..sources.len()).filter(starts_empty).collect()
}

/// Whether the consumer, with these other arguments, only reverses the list.
pub fn reverses(program: &Program, pair: Pair, others: &[Atom]) -> bool {
    matches!(*others, [onto]
        if is_reversal(program, pair.consumer, pair.position) && is_nil(program, onto))
}

pub fn is_accumulator(program: &Program, id: FunctionId, position: usize) -> bool {
    versions(program, id, position).is_some()
}

/// Whether a function of two parameters only moves the elements of the list at `position` onto the
/// other: `switch list { []: done, x :: rest: self(rest, x :: done) }`.
fn is_reversal(program: &Program, id: FunctionId, position: usize) -> bool {
    let function = &program.functions[id];
    let other = 1 - position;
    let list = Atom::Var(function.parameters()[position]);
    let done = Atom::Var(function.parameters()[other]);
    let entry = &function.blocks[Function::ENTRY];
    let switches_on_list =
        matches!(entry.exit, Exit::Switch { scrutinee, .. } if scrutinee == list);
    if !switches_on_list || !entry.lets.is_empty() || program.type_of(done) != program.type_of(list)
    {
        return false;
    }
    let case = |variant: u32| Some(&function.blocks[entry.exit.case_for(variant.into())?]);
    let returns_done = |block: &Block| {
        block.lets.is_empty() && matches!(block.exit, Exit::Return(result) if result == done)
    };
    let moves_head = |block: &Block| {
        let is_part = |atom, part: usize| match block.definition(atom) {
            Some(&Value::Field { of, index, .. }) => of == list && index as usize == part,
            _ => false,
        };
        if let [_, _, _, (_, Value::Call(callee, arguments))] = &block.lets[..]
            && *callee == id
            && let Some(Value::Construct(CONS, longer)) = block.definition(arguments[other])
        {
            block.is_tail(3)
                && is_part(arguments[position], TAIL)
                && is_part(longer[HEAD], HEAD)
                && longer[TAIL] == done
        } else {
            false
        }
    };
    case(NIL).is_some_and(returns_done) && case(CONS).is_some_and(moves_head)
}

/// Each version of an accumulator, with the elements that have been added to it, the first added
/// first.
type Versions = FxHashMap<Atom, Vec<Atom>>;

/// None unless the function only adds to the parameter at `position`, passes it on in a tail call
/// of itself, and returns it, and has no other result.
fn versions(program: &Program, id: FunctionId, position: usize) -> Option<Versions> {
    let function = &program.functions[id];
    let mut versions = Versions::default();
    versions.insert(Atom::Var(function.parameters()[position]), Vec::new());
    for block in function.order() {
        let block = &function.blocks[block];
        let mut passes_it_on = false;
        for (index, (var, value)) in block.lets.iter().enumerate() {
            match value
                .operands()
                .filter(|operand| versions.contains_key(operand))
                .count()
            {
                0 => continue,
                1 => {}
                _ => return None,
            }
            // A variant of another type may have the index of `::`.
            if let Value::Construct(CONS, fields) = value
                && program.variables[*var].ty == function.result
            {
                let mut added = versions.get(&fields[TAIL])?.clone();
                added.push(fields[HEAD]);
                versions.insert(Atom::Var(*var), added);
            } else if block.is_tail(index) && passed_on(&versions, id, position, value).is_some() {
                passes_it_on = true;
            } else {
                return None;
            }
        }
        let exit_has_it = block
            .exit
            .operands()
            .iter()
            .any(|operand| versions.contains_key(operand));
        let is_allowed = match block.exit {
            Exit::Return(_) => exit_has_it || passes_it_on,
            _ => !exit_has_it,
        };
        if !is_allowed {
            return None;
        }
    }
    Some(versions)
}

/// The arguments of a recursive call that is given a version of the accumulator.
fn passed_on<'f>(
    versions: &Versions,
    id: FunctionId,
    position: usize,
    value: &'f Value,
) -> Option<&'f [Atom]> {
    if let Value::Call(callee, arguments) = value
        && *callee == id
        && versions.contains_key(&arguments[position])
    {
        return Some(arguments);
    }
    None
}

/// Writes the function without the accumulator at `position`.
pub fn build_forwards(
    program: &mut Program,
    id: FunctionId,
    position: usize,
) -> Option<FunctionId> {
    let function = program.functions[id].clone();
    let versions = versions(program, id, position)?;
    let list = function.result;
    let nil = nil(program, list);
    let forwards = program.add_derived(Function::declared(function.name.clone(), list), id);
    let parameters = program.copy_variables(&without(function.parameters(), position));
    let mut copier = Copier::new(&function, &with(&atoms(&parameters), position, nil));

    let mut builder = Builder::new(program);
    builder.begin(parameters);
    let mut pending = vec![(Function::ENTRY, Function::ENTRY)];
    while let Some((old, new)) = pending.pop() {
        builder.enter(new);
        let Block { lets, exit, .. } = &function.blocks[old];
        let mut recursion = None;
        for (var, value) in lets {
            if let Some(arguments) = passed_on(&versions, id, position, value) {
                recursion = Some(arguments);
            } else if !versions.contains_key(&Atom::Var(*var)) {
                copier.copy_let(&mut builder, *var, value);
            }
        }
        let Exit::Return(returned) = *exit else {
            pending.extend(copier.copy_exit(&mut builder, exit));
            continue;
        };
        let (version, mut result) = match recursion {
            Some(arguments) => {
                let rest = builder.call(forwards, copier.atoms(&without(arguments, position)));
                (arguments[position], rest)
            }
            None => (returned, nil),
        };
        for &element in versions[&version].iter().rev() {
            result = builder.construct(list, CONS, vec![copier.atom(element), result]);
        }
        builder.exit(Exit::Return(result));
    }
    builder.finish(forwards);
    Some(forwards)
}
