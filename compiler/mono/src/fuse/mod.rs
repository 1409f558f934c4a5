//! Fusion: a function that makes a list and the one that reads it become one loop, with no list
//! between them.
//!
//! Nothing is known about the library. A *producer* is any function that returns `x :: self(..)`,
//! and a *consumer* any that passes the tail of its list only to itself. Take
//!
//! ```text
//! squares(i, n) = if i < n then i * i :: squares(i + 1, n) else []
//! sum(total, xs) = switch xs { []: total, x :: rest: sum(total + x, rest) }
//!
//! xs = call squares(0, n); r = call sum(0, xs)      ==>      r = call fused(0, n, 0)
//! ```
//!
//! The fused function takes the arguments of both, but for the list. It is the producer, with the
//! consumer in the place of each list that it returns, as in Wadler's deforestation (1990):
//!
//! ```text
//! fused(i, n, total) = if i < n then step(i * i, i + 1, n) else end
//!     end            = total                                  `sum` on []
//!     step(x, i, n)  = fused(i, n, total + x)                 `sum` on x :: squares(i, n)
//! ```
//!
//! But Wye is strict: all that the producer does must come before anything that the consumer does.
//! Here `total + x` might overflow before a later `i * i` does, and the program would end with the
//! wrong error. If the producer is *total* (it ends, and neither fails nor prints), nobody can tell
//! the order. Otherwise the step is *guarded*. It runs early only for as long as it can have no
//! effect. Where it would fail, print, call or stop, it has the producer make the rest of the list,
//! and starts again in the consumer as that was written:
//!
//! ```text
//!     step(x, i, n)  = if total + x fits then fused(i, n, total + x)
//!                      else sum(total, x :: squares(i, n))
//! ```
//!
//! The fused function may be a producer in its turn, so pipelines fuse from the left.
//!
//! | file | its job |
//! | --- | --- |
//! | this one | finds the pairs of calls |
//! | `producers` | tells how a producer's blocks end, and whether it is total |
//! | `postpone` | moves a total producer down to its consumer |
//! | `sharing` | refuses a pair that would turn an update in place into a copy |
//! | `interleave` | writes the fused function, but for its step |
//! | `step`, `guards` | write the step, and the tests that guard it |
//! | `accumulators` | turns a loop whose list is then reversed into a producer |
//! | `counters` | turns a loop that counts up, and whose list is then reversed, into one that counts down |
//! | `literals` | turns a short list that is written out into a producer, and fuses that |
//! | `gatherers` | fuses nested loops that add to one list, which are no producer |
//!
//! # Proved operations
//!
//! An operation whose check a proof has removed is pure, but may rest on the promise of the
//! producer. It follows a `Rely`, which is not pure, so no step moves it ahead of a producer that
//! could yet fail.

mod accumulators;
mod copy;
mod counters;
mod gatherers;
mod guards;
mod interleave;
mod literals;
mod postpone;
mod producers;
mod sharing;
mod step;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::counters::Counter;
use self::gatherers::{Family, Member};
pub use self::interleave::LastResorts;
pub use self::literals::Literal;
use self::literals::{Cells, fused_with_literal};
pub use self::producers::is_total;
use crate::*;

/// The variants of a list, and the fields of the second.
const NIL: u32 = 0;
const CONS: u32 = 1;
const HEAD: usize = 0;
const TAIL: usize = 1;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Pair {
    pub producer: FunctionId,
    pub consumer: FunctionId,
    /// That of the list among the consumer's parameters.
    position: usize,
}

/// All that a fused function depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Fusion {
    pub pair: Pair,
    way: Way,
}

/// One pair may be fused in both ways, since the choice depends on the arguments of its calls.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Way {
    Interleaved,
    /// The consumer only reverses what the producer has gathered in the parameter at this index.
    Forwards {
        accumulator: usize,
    },
    /// The consumer only reverses what the producer makes as it counts.
    Downwards,
    /// The producer gathers in that parameter too, and the list is reversed on its way to the
    /// consumer.
    Gathered {
        accumulator: usize,
        reversal: Member,
    },
}

impl Fusion {
    /// The functions whose code it copies.
    pub fn copied(self, program: &Program) -> Vec<FunctionId> {
        let Pair {
            producer, consumer, ..
        } = self.pair;
        let family = match self.way {
            Way::Gathered { accumulator, .. } => Family::of(program, (producer, accumulator)),
            Way::Interleaved | Way::Forwards { .. } | Way::Downwards => None,
        };
        let mut copied = family.map_or(vec![producer], |family| family.functions().collect());
        copied.push(consumer);
        copied
    }

    /// Adds the fused function to the program, if there can be one.
    pub fn write(
        self,
        program: &mut Program,
        last_resorts: &mut LastResorts,
    ) -> Option<FunctionId> {
        match self.way {
            Way::Interleaved => interleave::interleave(program, self.pair, last_resorts),
            Way::Forwards { accumulator } => {
                accumulators::build_forwards(program, self.pair.producer, accumulator)
            }
            Way::Downwards => {
                let counter = Counter::of(program, self.pair.producer)?;
                Some(counter.write_downwards(program, self.pair.producer))
            }
            Way::Gathered {
                accumulator,
                reversal,
            } => gatherers::gather_into(program, self.pair, accumulator, reversal),
        }
    }
}

/// Gives new functions, written and optimized.
pub trait Fuser {
    /// None if it refuses.
    fn fused(&mut self, program: &mut Program, fusion: Fusion) -> Option<FunctionId>;

    fn literal(&mut self, program: &mut Program, literal: Literal) -> FunctionId;

    fn runs_once(&self, function: FunctionId) -> bool;
}

/// Fuses each call that reads a list with the call just before it that makes it, and gives their
/// number. The producer will run where the consumer is, so only pure `let`s may lie between them.
pub fn fuse_calls(program: &mut Program, id: FunctionId, fuser: &mut dyn Fuser) -> usize {
    let mut function = Function::clone(&program.functions[id]);
    let uses = count_uses(&function);
    postpone::postpone_producers(program, id, &mut function, &uses);
    let mut count = 0;
    for Block { lets, .. } in &mut function.blocks {
        // A few cells are not worth a new loop, unless they are made again and again.
        if !fuser.runs_once(id) {
            let cells = Cells::of(program, lets, &uses);
            for (_, value) in lets.iter_mut() {
                if count < limits::FUSED_LITERALS
                    && let Some(call) = fused_with_literal(program, &cells, value, fuser)
                {
                    *value = call;
                    count += 1;
                }
            }
        }
        // A gathered list is fused last, once its readers have become one.
        let finders: [(usize, Finder); 2] = [(2, fusion_of_two), (3, fusion_of_three)];
        for (calls, find) in finders {
            let effects: Vec<usize> = (0..lets.len())
                .filter(|&at| !lets[at].1.is_pure())
                .collect();
            for neighbours in effects.windows(calls) {
                let (makers, reader) = (&neighbours[..calls - 1], neighbours[calls - 1]);
                if makers
                    .iter()
                    .all(|&maker| uses.get(&lets[maker].0) == Some(&1))
                    && let Some((fusion, arguments)) = find(program, lets, neighbours)
                    && let Some(callee) = fuser.fused(program, fusion)
                {
                    for &maker in makers {
                        let list = program.variables[lets[maker].0].ty;
                        lets[maker].1 = Value::Atom(nil(program, list));
                    }
                    lets[reader].1 = Value::Call(callee, arguments);
                    count += 1;
                }
            }
        }
    }
    if count > 0 {
        program.functions[id] = Rc::new(function);
    }
    count
}

/// How often each variable is an operand.
fn count_uses(function: &Function) -> FxHashMap<VarId, usize> {
    let mut uses = FxHashMap::default();
    for var in function.operands().filter_map(Atom::var) {
        *uses.entry(var).or_default() += 1;
    }
    uses
}

type Lets = [(VarId, Value)];

/// Gives the fusion of the `let`s at some indices, and its arguments.
type Finder = fn(&Program, &Lets, &[usize]) -> Option<(Fusion, Vec<Atom>)>;

fn fusion_of_two(program: &Program, lets: &Lets, at: &[usize]) -> Option<(Fusion, Vec<Atom>)> {
    let calls = Calls::of(program, &lets[at[0]..=at[1]])?;
    let pair = calls.pair;
    if accumulators::reverses(program, pair, &calls.others)
        && let Some(counter) = Counter::of(program, pair.producer)
    {
        let way = Way::Downwards;
        let arguments = counter.arguments(&program.functions[pair.producer], calls.sources);
        return Some((Fusion { pair, way }, arguments));
    }
    let mut candidates = calls.reversed_candidates(program).into_iter();
    match candidates
        .find(|&position| accumulators::is_accumulator(program, pair.producer, position))
    {
        Some(accumulator) => {
            let way = Way::Forwards { accumulator };
            Some((Fusion { pair, way }, without(calls.sources, accumulator)))
        }
        None => {
            let way = Way::Interleaved;
            Some((
                Fusion { pair, way },
                [calls.sources, &calls.others].concat(),
            ))
        }
    }
}

/// The first gathers a list, the second reverses it, and the third reads that.
fn fusion_of_three(program: &Program, lets: &Lets, at: &[usize]) -> Option<(Fusion, Vec<Atom>)> {
    let gathering = Calls::of(program, &lets[at[0]..=at[1]])?;
    let reading = Calls::of(program, &lets[at[1]..=at[2]])?;
    if is_updated_among(program, gathering.sources, &lets[at[1] + 1..at[2]]) {
        return None;
    }
    let producer = gathering.pair.producer;
    let mut candidates = gathering.reversed_candidates(program).into_iter();
    let accumulator =
        candidates.find(|&position| Family::of(program, (producer, position)).is_some())?;
    let fusion = Fusion {
        pair: Pair {
            producer,
            ..reading.pair
        },
        way: Way::Gathered {
            accumulator,
            reversal: (gathering.pair.consumer, gathering.pair.position),
        },
    };
    Some((
        fusion,
        [without(gathering.sources, accumulator), reading.others].concat(),
    ))
}

/// A call that makes a list, and one that reads it.
struct Calls<'l> {
    pair: Pair,
    /// The producer's arguments.
    sources: &'l [Atom],
    /// The consumer's, but for the list.
    others: Vec<Atom>,
}

impl<'l> Calls<'l> {
    /// They are the first of the `let`s and the last.
    fn of(program: &Program, lets: &'l Lets) -> Option<Calls<'l>> {
        let [
            (list, Value::Call(producer, sources)),
            between @ ..,
            (_, Value::Call(consumer, arguments)),
        ] = lets
        else {
            return None;
        };
        if !is_list(program, program.variables[*list].ty)
            || is_updated_among(program, sources, between)
        {
            return None;
        }
        let position = arguments
            .iter()
            .position(|&argument| argument == Atom::Var(*list))?;
        Some(Calls {
            pair: Pair {
                producer: *producer,
                consumer: *consumer,
                position,
            },
            sources,
            others: without(arguments, position),
        })
    }

    fn reversed_candidates(&self, program: &Program) -> Vec<usize> {
        accumulators::reversed_candidates(program, self.pair, self.sources, &self.others)
    }
}

fn is_updated_among(program: &Program, sources: &[Atom], lets: &Lets) -> bool {
    lets.iter()
        .any(|(_, value)| sharing::may_update_any(program, value, sources))
}

fn is_list(program: &Program, ty: TypeId) -> bool {
    let data = program.types.data(ty);
    data.is_some_and(|data| data.notation == Notation::List)
}

fn nil(program: &mut Program, list: TypeId) -> Atom {
    program
        .constants
        .add(Constant::Construct(list, NIL, Rc::new([])))
}

/// Only for an atom that is known to be a list.
fn is_nil(program: &Program, atom: Atom) -> bool {
    atom.constant().is_some_and(|constant| {
        matches!(program.constants[constant], Constant::Construct(_, NIL, _))
    })
}

fn without<T: Copy>(items: &[T], position: usize) -> Vec<T> {
    [&items[..position], &items[position + 1..]].concat()
}

fn with<T: Copy>(items: &[T], position: usize, item: T) -> Vec<T> {
    [&items[..position], &[item], &items[position..]].concat()
}
