//! A loop that builds a list backwards, to have it reversed, builds it forwards instead.
//!
//! ```text
//! go(done, xs) = .. go(y :: done, rest) .. return done
//! reverse(go([], xs))                                      ==>     go(xs) = .. y :: go(rest) .. return []
//! ```
//!
//! The loop does all that it did, in the same order. It is then a producer, and becomes a loop
//! again in Low.

use rustc_hash::FxHashMap;

use super::copy::Copier;
use super::{CONS, NIL, Pair, is_nil, without};
use crate::simplify::Simplifier;
use crate::*;

/// If the consumer is reversing the list, the position of the producer's accumulator, which starts
/// empty.
pub fn reversed_accumulator(
    program: &Program,
    pair: Pair,
    sources: &[Atom],
    others: &[Atom],
) -> Option<usize> {
    if !matches!(others, &[only] if is_nil(program, only))
        || !is_reversal(program, pair.consumer, pair.position)
    {
        return None;
    }
    let producer = &program.functions[pair.producer];
    let is_empty = |&position: &usize| {
        program.type_of(sources[position]) == producer.result && is_nil(program, sources[position])
    };
    (0..sources.len())
        .find(|&position| {
            // The first that could be one is the only one tried, so that a pair has one outcome.
            versions(producer, pair.producer, position).is_some()
        })
        .filter(is_empty)
}

/// Whether the function only moves the elements of the list at `position` onto its other parameter.
fn is_reversal(program: &Program, id: FunctionId, position: usize) -> bool {
    let function = &program.functions[id];
    let [list, done] =
        [position, 1 - position].map(|index| Atom::Var(function.parameters()[index]));
    let entry = &function.blocks[Function::ENTRY];
    let Exit::Switch {
        scrutinee,
        cases,
        default: None,
    } = &entry.exit
    else {
        return false;
    };
    let is_right = |&(key, block): &(i64, BlockId)| {
        let block = &function.blocks[block];
        let value = |atom: Atom| {
            block
                .lets
                .iter()
                .find(|(var, _)| Atom::Var(*var) == atom)
                .map(|(_, value)| value)
        };
        let is_field = |atom, wanted| matches!(value(atom), Some(&Value::Field { of, index, .. }) if (of, index) == (list, wanted));
        let Exit::Return(result) = block.exit else {
            return false;
        };
        match value(result) {
            None => key == i64::from(NIL) && result == done && block.lets.is_empty(),
            Some(Value::Call(callee, arguments)) => {
                (*callee, block.lets.len()) == (id, 4)
                    && is_field(arguments[position], 1)
                    && matches!(value(arguments[1 - position]), Some(Value::Construct(CONS, fields)) if is_field(fields[0], 0) && fields[1] == done)
            }
            Some(_) => false,
        }
    };
    entry.lets.is_empty()
        && *scrutinee == list
        && program.type_of(done) == program.type_of(list)
        && cases.iter().all(is_right)
}

/// Each version of the accumulator, with the elements that have been added to it, the first added
/// first. None unless the function only adds to it, passes it on in a tail call, and returns it.
fn versions(
    function: &Function,
    id: FunctionId,
    position: usize,
) -> Option<FxHashMap<Atom, Vec<Atom>>> {
    let mut versions =
        FxHashMap::from_iter([(Atom::Var(function.parameters()[position]), Vec::new())]);
    for block in function
        .order()
        .into_iter()
        .map(|block| &function.blocks[block])
    {
        let mut returns_call = false;
        for (index, (var, value)) in block.lets.iter().enumerate() {
            let mentions = value
                .operands()
                .filter(|operand| versions.contains_key(operand))
                .count();
            match value {
                _ if mentions == 0 => {}
                Value::Construct(CONS, fields) if mentions == 1 && fields.len() == 2 => {
                    let added = [&versions.get(&fields[1])?[..], &fields[..1]].concat();
                    versions.insert(Atom::Var(*var), added);
                }
                Value::Call(callee, arguments)
                    if (*callee, mentions) == (id, 1) && block.is_tail(index) =>
                {
                    returns_call = versions.get(&arguments[position]).map(|_| true)?;
                }
                _ => return None,
            }
        }
        let mentions = block
            .exit
            .operands()
            .iter()
            .any(|operand| versions.contains_key(operand));
        if !returns_call && mentions != matches!(block.exit, Exit::Return(_)) {
            return None;
        }
    }
    Some(versions)
}

impl Simplifier<'_> {
    pub(super) fn without_accumulator(
        &mut self,
        id: FunctionId,
        position: usize,
    ) -> Option<FunctionId> {
        let function = self.builder.program.functions[id].clone();
        let versions = versions(&function, id, position)?;
        let list = function.result;
        let program = &self.builder.program;
        // A variant of another type may have the index and the fields of `::`.
        versions
            .keys()
            .all(|&version| program.type_of(version) == list)
            .then_some(())?;
        let forwards = self.add(Function::clone(&function), id);
        let parameters = self.copy_variables(&without(function.parameters(), position));
        let builder = &mut self.builder;
        builder.begin(parameters);
        let (mut arguments, nil) = (
            builder.enter(Function::ENTRY),
            builder.construct(list, NIL, Vec::new()),
        );
        arguments.insert(position, nil);

        let mut copier = Copier::new(&function, &arguments);
        let mut pending = vec![(Function::ENTRY, Function::ENTRY)];
        while let Some((old, new)) = pending.pop() {
            builder.enter(new);
            let Block { lets, exit, .. } = &function.blocks[old];
            let mut ending = exit
                .operands()
                .first()
                .and_then(|result| Some((versions.get(result)?, nil)));
            for (var, value) in lets
                .iter()
                .filter(|(var, _)| !versions.contains_key(&Atom::Var(*var)))
            {
                match value {
                    Value::Call(callee, arguments)
                        if *callee == id && versions.contains_key(&arguments[position]) =>
                    {
                        let rest =
                            builder.call(forwards, copier.atoms(&without(arguments, position)));
                        ending = Some((&versions[&arguments[position]], rest));
                    }
                    _ => _ = copier.copy_let(builder, *var, value),
                }
            }
            match ending {
                Some((added, rest)) => {
                    let cons = |rest, &element| {
                        builder.construct(list, CONS, vec![copier.atom(element), rest])
                    };
                    let result = added.iter().rfold(rest, cons);
                    builder.exit(Exit::Return(result));
                }
                None => pending.extend(copier.copy_exit(builder, exit)),
            }
        }
        builder.finish(forwards);
        Some(forwards)
    }
}
