//! Writes a fused function: a copy of the producer, which goes on to the consumer wherever it would
//! have returned a list.
//!
//! | the producer returns | the fused function |
//! | --- | --- |
//! | `x :: self(next)` | jumps to `step(x, next)` |
//! | `self(next)` | calls itself |
//! | `[]` | jumps to `end`, a copy of the consumer on `[]` |
//! | any other list | calls the consumer on it |

use rustc_hash::FxHashMap;

use super::copy::Copier;
use super::producers::{Ending, is_producer, is_total};
use super::sharing::would_share_an_update;
use super::step::{Mode, Obstacle, Sequel, Step, Unfusable};
use super::{CONS, HEAD, Pair, is_nil, nil, with, without};
use crate::builder::Builder;
use crate::*;

pub fn interleave(
    program: &mut Program,
    pair: Pair,
    last_resorts: &mut LastResorts,
) -> Option<FunctionId> {
    let producer = program.functions[pair.producer].clone();
    let consumer = program.functions[pair.consumer].clone();
    if !is_producer(pair.producer, &producer) || would_share_an_update(program, pair) {
        return None;
    }
    let producer_name = producer.name.split(['<', '.']).next().unwrap_or_default();
    let name = format!("{}.{producer_name}", consumer.name);
    let fused = program.add_derived(
        Function::declared(name.into(), consumer.result),
        pair.consumer,
    );
    let failing = Pair {
        producer: last_resorts.of(program, pair.producer),
        consumer: last_resorts.of(program, pair.consumer),
        ..pair
    };

    // A free step has no way to start again, so a guarded one fits some consumers that it does not.
    let modes: &[Mode] = if is_total(program, pair.producer) {
        &[Mode::Free, Mode::Guarded]
    } else {
        &[Mode::Guarded]
    };
    for &mode in modes {
        let sources = program.copy_variables(producer.parameters());
        let others = program.copy_variables(&without(consumer.parameters(), pair.position));
        let mut builder = Builder::new(program);
        builder.begin([&sources[..], &others].concat());
        let fused_function = Fused {
            id: fused,
            pair,
            failing,
            others: atoms(&others),
        };
        if fused_function
            .write(&mut builder, &atoms(&sources), mode)
            .is_ok()
        {
            builder.finish(fused);
            return Some(fused);
        }
    }
    None
}

/// The function being written.
struct Fused {
    id: FunctionId,
    pair: Pair,
    /// The last resorts of the pair.
    failing: Pair,
    /// Its parameters for the consumer.
    others: Vec<Atom>,
}

impl Fused {
    fn consumer_arguments(&self, list: Atom) -> Vec<Atom> {
        with(&self.others, self.pair.position, list)
    }

    /// `sources` are its parameters for the producer.
    fn write(
        &self,
        builder: &mut Builder<'_>,
        sources: &[Atom],
        mode: Mode,
    ) -> Result<(), Unfusable> {
        let consumer = builder.program.functions[self.pair.consumer].clone();
        let list = builder.program.functions[self.pair.producer].result;
        let mut step_parameters = vec![builder.program.types.fields(list, CONS)[HEAD]];
        step_parameters.extend(
            sources
                .iter()
                .map(|&source| builder.program.type_of(source)),
        );
        let end = builder.join(&[]);
        let step = builder.join(&step_parameters);
        self.copy_producer(builder, sources, end, step);

        builder.enter(end);
        let on_nil = self.consumer_arguments(nil(builder.program, list));
        Copier::new(&consumer, &on_nil).copy_body(builder);

        let mut next = builder.enter(step);
        let element = next.remove(0);
        let sequel = Rest {
            fused: self,
            element,
            next,
        };
        Step {
            pair: self.pair,
            sequel: &sequel,
            mode,
            element,
        }
        .write(builder, &consumer, &on_nil)
    }

    fn copy_producer(
        &self,
        builder: &mut Builder<'_>,
        sources: &[Atom],
        end: BlockId,
        step: BlockId,
    ) {
        let producer = builder.program.functions[self.pair.producer].clone();
        let mut copier = Copier::new(&producer, sources);
        let mut pending = vec![(Function::ENTRY, builder.current())];
        while let Some((old, new)) = pending.pop() {
            builder.enter(new);
            let block = &producer.blocks[old];
            let ending = Ending::of(self.pair.producer, block);
            for (index, (var, value)) in block.lets.iter().enumerate() {
                if !ending.replaces(index, block) {
                    copier.copy_let(builder, *var, value);
                }
            }
            match ending {
                Ending::Yield { element, next, .. } => {
                    builder.exit(Exit::Jump(step, copier.atoms(&with(next, 0, element))));
                }
                Ending::Skip(next) => {
                    builder.return_call(self.id, [&copier.atoms(next)[..], &self.others].concat());
                }
                Ending::Last(rest) if is_nil(builder.program, rest) => builder.jump(end),
                Ending::Last(rest) => self.hand_over(builder, block, copier.atom(rest)),
                Ending::Elsewhere => pending.extend(copier.copy_exit(builder, &block.exit)),
            }
        }
    }

    /// Calls the consumer on the list that a block of the producer has made. That may be where an
    /// earlier fusion has met a failure, and then the path stays a cold one.
    fn hand_over(&self, builder: &mut Builder<'_>, block: &Block, list: Atom) {
        let mut callees = block.lets.iter().filter_map(|(_, value)| value.function());
        let is_failing = callees.any(|callee| builder.program.last_resorts.contains(&callee));
        let pair = if is_failing { self.failing } else { self.pair };
        builder.return_call(pair.consumer, self.consumer_arguments(list));
    }
}

/// What follows an element.
struct Rest<'a> {
    fused: &'a Fused,
    element: Atom,
    /// The arguments with which the producer gives the later ones.
    next: Vec<Atom>,
}

impl Sequel for Rest<'_> {
    fn returns(&self) -> bool {
        true
    }

    fn recur(&self, builder: &mut Builder<'_>, others: Vec<Atom>) -> Option<Atom> {
        Some(builder.call(self.fused.id, [&self.next[..], &others].concat()))
    }

    /// Writes `consumer(element :: producer(next))`.
    fn start_again(&self, builder: &mut Builder<'_>, obstacle: Obstacle) {
        let pair = match obstacle {
            Obstacle::Any => self.fused.pair,
            Obstacle::Failure => self.fused.failing,
        };
        let rest = builder.call(pair.producer, self.next.clone());
        let list = builder.construct(
            builder.program.type_of(rest),
            CONS,
            vec![self.element, rest],
        );
        builder.return_call(pair.consumer, self.fused.consumer_arguments(list));
    }
}

/// The *last resort* of a function only calls it. It is used where a guard has not passed, so that
/// the program is all but sure to fail, and tells later passes that the path is cold.
#[derive(Default)]
pub struct LastResorts(FxHashMap<FunctionId, FunctionId>);

impl LastResorts {
    fn of(&mut self, program: &mut Program, callee: FunctionId) -> FunctionId {
        *self
            .0
            .entry(callee)
            .or_insert_with(|| write_last_resort(program, callee))
    }
}

fn write_last_resort(program: &mut Program, callee: FunctionId) -> FunctionId {
    let original = program.functions[callee].clone();
    let name = format!("{}.last_resort", original.name);
    let id = program.add_derived(Function::declared(name.into(), original.result), callee);
    program.cold.insert(id);
    program.last_resorts.insert(id);

    let parameters = program.copy_variables(original.parameters());
    let arguments = atoms(&parameters);
    let mut builder = Builder::new(program);
    builder.begin(parameters);
    builder.return_call(callee, arguments);
    builder.finish(id);
    id
}
