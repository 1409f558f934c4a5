//! A producer that counts upwards, to have its list reversed, counts downwards instead.
//!
//! ```text
//! up(i, n) = if i < n then f(i) :: up(i + 1, n) else []
//! r = reverse(up(lo, hi))
//!
//! ==>
//!
//! down(lo, n, j) = if lo < j then f(j - 1) :: down(lo, n, j - 1) else []
//! r = down(lo, hi, hi)
//! ```
//!
//! It must be total, so that nobody can tell in which order the elements are computed, and the
//! counter must be all that changes from one round to the next.

use super::copy::Copier;
use super::producers::{Descent, Ending, descent, is_producer, is_total};
use super::{CONS, is_nil, nil};
use crate::builder::Builder;
use crate::*;

pub struct Counter {
    /// That of the counter among the parameters.
    position: usize,
    /// A constant, or another parameter.
    limit: Atom,
    /// The block for a counter that is below it.
    round: BlockId,
}

impl Counter {
    pub fn of(program: &Program, id: FunctionId) -> Option<Counter> {
        let function = &program.functions[id];
        let parameters = atoms(function.parameters());
        let entry = &function.blocks[Function::ENTRY];
        let Exit::Switch { scrutinee, .. } = entry.exit else {
            return None;
        };
        let Value::Operate(Operator::IntTest(Comparison::Less), operands) =
            entry.definition(scrutinee)?
        else {
            return None;
        };
        let counter = Counter {
            position: parameters.iter().position(|&own| own == operands[0])?,
            limit: operands[1],
            round: entry.exit.case_for(true.into())?,
        };
        let end = entry.exit.case_for(false.into())?;
        let is_fixed = operands[1] != operands[0]
            && (operands[1].constant().is_some() || parameters.contains(&operands[1]));
        let is_simple = |(own, block): (BlockId, &Block)| {
            let recursions = block
                .lets
                .iter()
                .filter(|(_, value)| value.calls(id))
                .count();
            match Ending::of(id, block) {
                Ending::Yield { next, .. } | Ending::Skip(next) => {
                    own != end && recursions == 1 && counter.only_counts(program, function, next)
                }
                Ending::Last(list) => own == end && recursions == 0 && is_nil(program, list),
                Ending::Elsewhere => own != end && recursions == 0,
            }
        };
        let is_counter = is_fixed
            && is_producer(id, function)
            && function.blocks.iter_enumerated().all(is_simple)
            && is_total(program, id);
        is_counter.then_some(counter)
    }

    /// Whether the arguments of the next round are the parameters, with one added to the counter.
    fn only_counts(&self, program: &Program, function: &Function, next: &[Atom]) -> bool {
        let mut expected = atoms(function.parameters());
        let counter = std::mem::replace(&mut expected[self.position], next[self.position]);
        let is_step = |(var, value): &(VarId, Value)| {
            Atom::Var(*var) == next[self.position]
                && descent(program, counter, value) == Some(Descent::Up)
        };
        next == expected && function.lets().any(is_step)
    }

    /// Those of the function that counts downwards, for these of the producer.
    pub fn arguments(&self, function: &Function, sources: &[Atom]) -> Vec<Atom> {
        let limit = Copier::new(function, sources).atom(self.limit);
        [sources, &[limit]].concat()
    }

    pub fn write_downwards(&self, program: &mut Program, id: FunctionId) -> FunctionId {
        let function = program.functions[id].clone();
        let list = function.result;
        let empty = nil(program, list);
        let name = format!("{}.downwards", function.name);
        let downwards = program.add_derived(Function::declared(name.into(), list), id);
        let mut parameters = program.copy_variables(function.parameters());
        let fixed = atoms(&parameters);
        let above = program.new_variable(TypeId::INT);
        parameters.push(above);

        let mut builder = Builder::new(program);
        builder.begin(parameters);
        let (least, above, one) = (fixed[self.position], Atom::Var(above), builder.int(1));
        let has_more = builder.operate(Operator::IntTest(Comparison::Less), &[least, above], one);
        let end = builder.expect(has_more, true.into());
        builder.block(end).exit = Exit::Return(empty);
        let counter = builder.operate(Operator::Proved(&Operator::IntSubtract), &[above, one], one);
        let next = [&fixed[..], &[counter]].concat();

        let mut copier = Copier::new(&function, &fixed);
        copier.assign(function.parameters()[self.position], counter);
        for (var, value) in &function.blocks[Function::ENTRY].lets {
            copier.copy_let(&mut builder, *var, value);
        }
        let mut pending = vec![(self.round, builder.current())];
        while let Some((old, new)) = pending.pop() {
            builder.enter(new);
            let block = &function.blocks[old];
            let ending = Ending::of(id, block);
            for (index, (var, value)) in block.lets.iter().enumerate() {
                if !ending.replaces(index, block) {
                    copier.copy_let(&mut builder, *var, value);
                }
            }
            match ending {
                Ending::Yield { element, .. } => {
                    let rest = builder.call(downwards, next.clone());
                    let longer = builder.construct(list, CONS, vec![copier.atom(element), rest]);
                    builder.exit(Exit::Return(longer));
                }
                Ending::Skip(_) => builder.return_call(downwards, next.clone()),
                Ending::Last(_) | Ending::Elsewhere => {
                    pending.extend(copier.copy_exit(&mut builder, &block.exit));
                }
            }
        }
        builder.finish(downwards);
        downwards
    }
}
