//! Fusion: a function that makes a list and the one that reads it become one loop, with no list
//! between them.
//!
//! ```text
//! xs = call range(a, b); r = call sum(0, xs)      ==>      r = call sum.range(a, b, 0)
//! ```
//!
//! Nothing is known about the library. A *producer* is any function that returns `x :: self(..)`,
//! and a *consumer* any that passes the tail of its list only to itself. The fused function is the
//! producer, with one step of the consumer in the place of each `::`, as in Wadler's deforestation
//! (1990). It may be a producer in its turn, so pipelines fuse from the left.
//!
//! Wye is strict, so all that the producer does must come before anything that the consumer does.
//! If the producer is *total* (it ends, and neither fails nor prints), nobody can tell. Otherwise
//! each step is *guarded*: it runs early only for as long as it can have no effect. Where it would
//! fail, print, call or stop, it has the producer make the rest of the list, and hands that to the
//! consumer as it was written.
//!
//! `accumulators` first turns a loop that builds a list backwards, and then has it reversed, into a
//! producer.

mod accumulators;
mod copy;
mod guards;
mod producers;
mod step;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::copy::Copier;
use self::producers::{Ending, is_nil, is_producer, is_total, would_share_an_update};
use self::step::{Mode, Step};
use super::{Progress, Simplifier};
use crate::*;

/// The most that a producer and its consumer may measure together.
const LARGEST: usize = 400;

const NIL: u32 = 0;
const CONS: u32 = 1;

#[derive(Default)]
pub struct Fusions {
    /// What each pair has become in each way, if anything.
    made: FxHashMap<(Pair, Way), Option<FunctionId>>,
    last_resorts: FxHashMap<FunctionId, FunctionId>,
}

/// One pair may be fused in both ways, since the choice depends on the arguments of its calls.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Way {
    Interleaved,
    Forwards { accumulator: usize },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    producer: FunctionId,
    consumer: FunctionId,
    /// That of the list among the consumer's parameters.
    position: usize,
}

fn without<T: Copy>(items: &[T], position: usize) -> Vec<T> {
    [&items[..position], &items[position + 1..]].concat()
}

/// How often each variable is an operand.
fn count_uses(function: &Function) -> FxHashMap<Atom, usize> {
    let mut uses = FxHashMap::default();
    function
        .blocks
        .iter()
        .flat_map(Block::operands)
        .for_each(|atom| *uses.entry(atom).or_default() += 1);
    uses
}

impl Simplifier<'_> {
    /// Fuses each call that reads a list with the call just before it that makes it. Gives whether
    /// there was any.
    pub(super) fn fuse_calls(&mut self, id: FunctionId) -> bool {
        let mut function = Function::clone(&self.builder.program.functions[id]);
        let (uses, mut has_fused) = (count_uses(&function), false);
        for Block { lets, .. } in &mut function.blocks {
            // The producer will run where the consumer is, so only pure `let`s may lie between
            // them.
            let mut last_effect: Option<usize> = None;
            for index in 0..lets.len() {
                if lets[index].1.is_pure() {
                    continue;
                }
                if let Some(before) = last_effect.replace(index)
                    && uses.get(&Atom::Var(lets[before].0)) == Some(&1)
                    && let Some(call) = self.fuse_call(&lets[before], &lets[index].1)
                {
                    let list = self.builder.program.variables[lets[before].0].ty;
                    lets[before].1 = Value::Atom(self.builder.construct(list, NIL, Vec::new()));
                    lets[index].1 = call;
                    has_fused = true;
                    self.counts.fused += 1;
                }
            }
        }
        if has_fused {
            self.builder.program.functions[id] = Rc::new(function);
        }
        has_fused
    }

    fn fuse_call(&mut self, (list, made): &(VarId, Value), read: &Value) -> Option<Value> {
        let (&Value::Call(producer, ref sources), &Value::Call(consumer, ref arguments)) =
            (made, read)
        else {
            return None;
        };
        let (program, summaries) = (&self.builder.program, &self.summaries);
        let position = arguments
            .iter()
            .position(|&argument| argument == Atom::Var(*list))?;
        if program.types.data(program.variables[*list].ty)?.notation != Notation::List
            || [producer, consumer]
                .iter()
                .any(|&id| summaries[id].progress != Progress::Done)
            || summaries[producer].size + summaries[consumer].size > LARGEST
        {
            return None;
        }
        let (pair, others) = (
            Pair {
                producer,
                consumer,
                position,
            },
            without(arguments, position),
        );
        if let Some(accumulator) =
            accumulators::reversed_accumulator(program, pair, sources, &others)
        {
            let forwards = self.once(pair, Way::Forwards { accumulator }, |this| {
                this.without_accumulator(producer, accumulator)
            })?;
            return Some(Value::Call(forwards, without(sources, accumulator)));
        }
        let fused = self.once(pair, Way::Interleaved, |this| this.fuse(pair))?;
        Some(Value::Call(fused, [&sources[..], &others].concat()))
    }

    fn once(
        &mut self,
        pair: Pair,
        way: Way,
        make: impl FnOnce(&mut Self) -> Option<FunctionId>,
    ) -> Option<FunctionId> {
        if let Some(&known) = self.fusions.made.get(&(pair, way)) {
            return known;
        }
        // While it is being completed, the pair is not fused again in its own slow path.
        self.fusions.made.insert((pair, way), None);
        self.specializations
            .spend(self.summaries[pair.producer].size + self.summaries[pair.consumer].size)?;
        let made = make(self)?;
        self.complete(made);
        self.fusions.made.insert((pair, way), Some(made));
        Some(made)
    }

    /// A function that calls this one, for a path on which the program is about to fail.
    fn last_resort(&mut self, callee: FunctionId) -> FunctionId {
        if let Some(&known) = self.fusions.last_resorts.get(&callee) {
            return known;
        }
        let original = self.builder.program.functions[callee].clone();
        let id = self.add(
            Function {
                name: format!("{}.last_resort", original.name).into(),
                ..Function::clone(&original)
            },
            callee,
        );
        let parameters = self.copy_variables(original.parameters());
        self.builder.begin(parameters);
        let arguments = self.builder.enter(Function::ENTRY);
        self.builder.return_call(callee, arguments);
        self.builder.finish(id);
        self.builder.program.cold.insert(id);
        self.builder.program.last_resorts.insert(id);
        self.fusions.last_resorts.insert(callee, id);
        id
    }

    fn fuse(&mut self, pair: Pair) -> Option<FunctionId> {
        let [producer, consumer] =
            [pair.producer, pair.consumer].map(|id| self.builder.program.functions[id].clone());
        if !is_producer(pair.producer, &producer)
            || would_share_an_update(self.builder.program, pair)
        {
            return None;
        }
        let name = format!(
            "{}.{}",
            consumer.name,
            producer.name.split(['<', '.']).next().unwrap_or_default()
        );
        let fused = self.add(
            Function {
                name: name.into(),
                ..Function::clone(&consumer)
            },
            pair.consumer,
        );
        let modes = [Mode::Free, Mode::Guarded];
        let modes = &modes[usize::from(!is_total(self.builder.program, pair.producer))..];
        modes.iter().find_map(|&mode| {
            let sources = self.copy_variables(producer.parameters());
            let others = self.copy_variables(&without(consumer.parameters(), pair.position));
            self.builder.begin([&sources[..], &others].concat());
            let outcome = self.write_fused(pair, fused, mode, sources.len());
            self.builder.finish(fused);
            outcome.map(|()| fused)
        })
    }

    fn write_fused(
        &mut self,
        pair: Pair,
        fused: FunctionId,
        mode: Mode,
        sources: usize,
    ) -> Option<()> {
        let [producer, consumer] =
            [pair.producer, pair.consumer].map(|id| self.builder.program.functions[id].clone());
        let last_resorts = [pair.producer, pair.consumer].map(|id| self.last_resort(id));
        let (builder, list) = (&mut self.builder, producer.result);
        let mut sources_given = builder.enter(Function::ENTRY);
        let others = sources_given.split_off(sources);
        let element = builder.program.types.fields(list, CONS)[0];
        let types: Vec<TypeId> = sources_given
            .iter()
            .map(|&source| builder.program.type_of(source))
            .collect();
        let with_list =
            |list: Atom| [&others[..pair.position], &[list], &others[pair.position..]].concat();

        let end = builder.join(&[]);
        let step = builder.join(&[&[element], &types[..]].concat());
        let mut copier = Copier::new(&producer, &sources_given);
        let mut pending = vec![(Function::ENTRY, builder.current())];
        while let Some((old, new)) = pending.pop() {
            builder.enter(new);
            let block = &producer.blocks[old];
            let ending = Ending::of(pair.producer, block);
            let copied = block
                .lets
                .iter()
                .enumerate()
                .filter(|&(index, _)| !ending.replaces(index, block));
            copied.for_each(|(_, (var, value))| _ = copier.copy_let(builder, *var, value));
            match (ending, &block.exit) {
                (Ending::Yield { element, next, .. }, _) => {
                    builder.exit(Exit::Jump(step, copier.atoms(&[&[element], next].concat())));
                }
                (Ending::Skip(next), _) => {
                    builder.return_call(fused, [&copier.atoms(next)[..], &others].concat())
                }
                (Ending::Last, &Exit::Return(rest)) if is_nil(builder.program, rest) => {
                    builder.jump(end)
                }
                (Ending::Last, &Exit::Return(rest)) => {
                    let is_failing = block
                        .lets
                        .iter()
                        .filter_map(|(_, value)| value.function())
                        .any(|id| builder.program.last_resorts.contains(&id));
                    builder.return_call(
                        if is_failing {
                            last_resorts[1]
                        } else {
                            pair.consumer
                        },
                        with_list(copier.atom(rest)),
                    );
                }
                (_, exit) => pending.extend(copier.copy_exit(builder, exit)),
            }
        }

        builder.enter(end);
        let nil = builder.construct(list, NIL, Vec::new());
        Copier::new(&consumer, &with_list(nil)).copy_body(builder);

        let mut next = builder.enter(step);
        let element = next.remove(0);
        Step {
            pair,
            last_resorts,
            fused,
            mode,
            element,
            next,
            arguments: with_list(nil),
        }
        .write(builder, &consumer)
    }
}
