//! Finds an interval for every int in the program, and removes the checks that then cannot fail.
//!
//! This is abstract interpretation with widening (Cousot and Cousot, 1977). Each parameter, result,
//! global and field of a shape has one interval for the whole program. Inside a function, `walk`
//! narrows a variable by the tests and checks that it has passed, and `operators` knows what each
//! operator gives. Each variable keeps its interval, as [`Variable::range`].
//!
//! ```text
//! h = modulo(x, 1000)            h = modulo(x, 1000)
//! y = multiply(h, 31)     ==>    y = proved multiply(h, 31)
//! z = modulo(y, 7)               z = natural_modulo(y, 7)
//! ```

mod interval;
mod operators;
mod walk;

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::interval::Interval;
use self::walk::{Finding, Findings, Reading, walk};
use crate::*;

/// How often an interval grows before it is widened.
/// Neither 1 nor 6 changes any workload of the benchmark.
const PATIENCE: u8 = 3;
/// A function is walked this often, or for this many statements in all if that is more. After that
/// it is walked once more, assuming nothing of what it is given, which keeps the time linear.
/// Half or twice either number changes no workload.
const MAX_WALKS: usize = 24;
const MAX_STATEMENTS: usize = 20_000;

/// A word through which ints pass from one function to another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Parameter(SignatureId, usize),
    Result(SignatureId, usize),
    Field(ShapeId, usize),
    Global(GlobalId),
}

struct Slot {
    interval: Interval,
    growths: u8,
    readers: IndexSet<FunctionId, FxBuildHasher>,
}

struct Places {
    slots: FxHashMap<Place, Slot>,
    /// The functions that have read a place which has grown since.
    pending: VecDeque<FunctionId>,
    is_pending: IndexVec<FunctionId, bool>,
}

impl Places {
    fn slot(&mut self, place: Place) -> &mut Slot {
        let unwritten = || Slot {
            interval: Interval::EMPTY,
            growths: 0,
            readers: IndexSet::default(),
        };
        self.slots.entry(place).or_insert_with(unwritten)
    }

    fn write_statics(&mut self, program: &Program) {
        for data in &program.statics {
            let Static::Cell(shape, fields) = data else {
                continue;
            };
            for (index, field) in fields.iter().enumerate() {
                if let Atom::Int(value) = field {
                    self.write(Place::Field(*shape, index), Interval::only(*value));
                }
            }
        }
    }

    fn read(&mut self, place: Place, reader: FunctionId) -> Interval {
        let slot = self.slot(place);
        slot.readers.insert(reader);
        slot.interval
    }

    fn write(&mut self, place: Place, interval: Interval) {
        let slot = self.slot(place);
        let larger = slot.interval.union(interval);
        if larger == slot.interval {
            return;
        }
        slot.growths += 1;
        slot.interval = if slot.growths > PATIENCE {
            slot.interval.widened(larger)
        } else {
            larger
        };
        for reader in std::mem::take(&mut slot.readers) {
            if !self.is_pending[reader] {
                self.is_pending[reader] = true;
                self.pending.push_back(reader);
            }
        }
    }
}

/// Gives the number of operators that it has replaced.
pub fn prove_by_ranges(program: &mut Program) -> usize {
    let count = program.functions.len();
    let mut places = Places {
        slots: FxHashMap::default(),
        pending: program.functions.indices().collect(),
        is_pending: index_vec![true; count],
    };
    places.write_statics(program);

    // The last walk of each function has seen the final intervals of all that it reads.
    let mut findings: IndexVec<FunctionId, Findings> = program
        .functions
        .indices()
        .map(|_| Findings::default())
        .collect();
    let mut walks: IndexVec<FunctionId, usize> = index_vec![0; count];
    while let Some(id) = places.pending.pop_front() {
        walks[id] += 1;
        let reading = if walks[id] > MAX_WALKS.max(MAX_STATEMENTS / program.functions[id].size()) {
            Reading::AnyInt
        } else {
            Reading::Intervals
        };
        // A function that counts as pending is never queued again.
        places.is_pending[id] = reading == Reading::AnyInt;
        findings[id] = walk(program, id, &mut places, reading);
    }

    let mut replaced = 0;
    for (function, findings) in program.functions.iter_mut().zip(findings) {
        replaced += findings.operators.len();
        for (variable, interval) in function.variables.iter_mut().zip(findings.intervals) {
            variable.range = interval.ends();
        }
        for Finding {
            block,
            index,
            operator,
        } in findings.operators
        {
            function.blocks[block].statements[index].replace_operator(operator);
        }
    }
    replaced
}
