//! Takes an element out of its array before it is changed, if all that is left for the array is to
//! have that element overwritten.
//!
//! ```text
//! row = array_read(g, r)                  row = array_read(g, r)
//!                                         g1 = array_vacate(g, r)
//! new = call change(row)          ==>     new = call change(row)
//! g2 = array_write(g, r, new)             g2 = array_write(g1, r, new)
//! ```
//!
//! It assumes closed, tidy functions, and guarantees the same. Nothing can see the gap, since no
//! path reads the array again but for its length. `array_vacate` leaves a shared array as it is, so
//! it never causes a copy, even on a path that does not write.
//!
//! The element may be changed by an update or by a call, whole or in any part, at any depth of
//! arrays and records. The outermost array is vacated first, which frees the next for the same.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::holds_updatable;
use super::rebind::rebind;
use crate::*;

/// Gives the number of elements that it has taken out.
pub fn vacate_elements(program: &mut Program) -> usize {
    let mut count = 0;
    for id in program.reachable().functions {
        let original = program.functions[id].clone();
        let mut slots = Finder::new(program, &original).slots_to_vacate();
        if slots.is_empty() {
            continue;
        }
        let mut function = Function::clone(&original);
        let mut arrays = FxHashSet::default();
        // The slots that are sure to have been vacated at the start of each block.
        let mut done_before: FxHashMap<BlockId, Vec<Slot>> = FxHashMap::default();
        for block in original.order() {
            let mut done = done_before.remove(&block).unwrap_or_default();
            let Block { lets, exit, .. } = &mut function.blocks[block];
            for (var, value) in std::mem::take(lets) {
                for slot in slots.remove(&var).unwrap_or_default() {
                    if !done.contains(&slot) {
                        let operands = vec![Atom::Var(slot.array), slot.index];
                        lets.push((slot.array, Value::Operate(Operator::ArrayVacate, operands)));
                        arrays.insert(slot.array);
                        done.push(slot);
                        count += 1;
                    }
                }
                lets.push((var, value));
            }
            for child in exit.children() {
                done_before.insert(child, done.clone());
            }
        }
        rebind(program, id, function, &arrays);
    }
    count
}

#[derive(Clone, Copy, PartialEq)]
struct Slot {
    array: VarId,
    index: Atom,
}

/// What is yet to happen to each array that is still used, apart from reads of its length: the
/// indices at which every path overwrites it before anything else is done with it.
type Futures = FxHashMap<VarId, Vec<Atom>>;

/// Adds one more use of the array, or one more path.
fn add_future(futures: &mut Futures, array: VarId, overwritten: &[Atom]) {
    futures
        .entry(array)
        .and_modify(|known| known.retain(|index| overwritten.contains(index)))
        .or_insert_with(|| overwritten.to_vec());
}

struct Finder<'a> {
    program: &'a Program,
    function: &'a Function,
    definitions: FxHashMap<VarId, &'a Value>,
    /// The arrays of updatable elements that are written to. Only these have futures.
    written: FxHashSet<VarId>,
}

impl<'a> Finder<'a> {
    fn new(program: &'a Program, function: &'a Function) -> Finder<'a> {
        let mut written = FxHashSet::default();
        for (_, value) in function.lets() {
            if let Some(Slot { array, .. }) = overwritten(value)
                && let Type::Array(element) = program.types.all[program.variables[array].ty]
                && program.types.holds_updatable(element)
            {
                written.insert(array);
            }
        }
        let definitions = function.lets().map(|(var, value)| (*var, value)).collect();
        Finder {
            program,
            function,
            definitions,
            written,
        }
    }

    /// For each `let`, the slots to vacate just before it, outermost first.
    fn slots_to_vacate(&self) -> FxHashMap<VarId, Vec<Slot>> {
        let mut slots = FxHashMap::default();
        if self.written.is_empty() {
            return slots;
        }
        let mut at_start: IndexVec<BlockId, Futures> =
            index_vec![Futures::default(); self.function.blocks.len()];
        for id in self.function.order().into_iter().rev() {
            let Block {
                parameters,
                lets,
                exit,
            } = &self.function.blocks[id];
            let mut futures = Futures::default();
            for next in exit.successors() {
                for (&array, overwritten) in &at_start[next] {
                    add_future(&mut futures, array, overwritten);
                }
            }
            self.add_other_uses(&mut futures, exit.operands().iter().copied());
            for (var, value) in lets.iter().rev() {
                let of_result = futures.remove(var).unwrap_or_default();
                self.add_uses(&mut futures, value, of_result);
                let before = self.slots_before(value, &futures);
                if !before.is_empty() {
                    slots.insert(*var, before);
                }
            }
            futures.retain(|array, _| !parameters.contains(array));
            at_start[id] = futures;
        }
        slots
    }

    /// A write passes the other elements on to its result, and so the future of that is theirs.
    fn add_uses(&self, futures: &mut Futures, value: &Value, mut of_result: Vec<Atom>) {
        if let Some(Slot { array, index }) = overwritten(value)
            && self.written.contains(&array)
        {
            of_result.insert(0, index);
            of_result.truncate(limits::VACATED_SLOTS);
            add_future(futures, array, &of_result);
            self.add_other_uses(futures, value.operands().skip(1));
        } else if !matches!(value, Value::Operate(Operator::ArrayLength, _)) {
            self.add_other_uses(futures, value.operands());
        }
    }

    fn add_other_uses(&self, futures: &mut Futures, operands: impl Iterator<Item = Atom>) {
        for var in operands.filter_map(Atom::var) {
            if self.written.contains(&var) {
                futures.insert(var, Vec::new());
            }
        }
    }

    /// The slots that hold what a `let` may change, and that can be vacated before it.
    fn slots_before(&self, value: &Value, futures: &Futures) -> Vec<Slot> {
        let mut overwritten: Vec<Slot> = Vec::new();
        for (&array, indices) in futures {
            overwritten.extend(indices.iter().map(|&index| Slot { array, index }));
        }
        if overwritten.is_empty() {
            return Vec::new();
        }
        overwritten.sort_by_key(|slot| slot.array);

        let mut slots = Vec::new();
        for changed in self.may_change(value) {
            for read in self.reads_leading_to(changed).into_iter().rev() {
                // Writes keep the length, so the index is inside each version of the array.
                let is_same = |slot: &&Slot| {
                    slot.index == read.index
                        && self.first_version(slot.array) == self.first_version(read.array)
                };
                slots.extend(overwritten.iter().filter(is_same));
            }
        }
        slots
    }

    /// The target of an update, or the arguments of a call and what has been put into them.
    fn may_change(&self, value: &Value) -> Vec<VarId> {
        let mut pending: Vec<Atom> = match value {
            Value::Call(..) | Value::Apply(..) => value.operands().collect(),
            _ => Vec::from_iter(value.updated()),
        };
        let mut changed = Vec::new();
        let mut seen = FxHashSet::default();
        while let Some(atom) = pending.pop() {
            if let Atom::Var(var) = atom
                && seen.insert(var)
            {
                match self.definitions.get(&var) {
                    Some(Value::Construct(_, parts) | Value::Partial(_, parts)) => {
                        pending.extend(parts)
                    }
                    _ if holds_updatable(self.program, var) => changed.push(var),
                    _ => {}
                }
            }
        }
        changed
    }

    /// The slots through which a variable was read, innermost first.
    fn reads_leading_to(&self, mut var: VarId) -> Vec<Slot> {
        let mut reads = Vec::new();
        loop {
            var = match self.definitions.get(&var) {
                Some(
                    Value::Atom(Atom::Var(of))
                    | Value::Field {
                        of: Atom::Var(of), ..
                    },
                ) => *of,
                Some(Value::Operate(Operator::ArrayRead, operands)) => {
                    let [Atom::Var(array), index] = operands[..] else {
                        return reads;
                    };
                    reads.push(Slot { array, index });
                    array
                }
                _ => return reads,
            };
        }
    }

    /// The array from which this one comes by writes alone.
    fn first_version(&self, mut array: VarId) -> VarId {
        while let Some(Value::Operate(Operator::ArrayWrite, operands)) =
            self.definitions.get(&array)
            && let Atom::Var(older) = operands[0]
        {
            array = older;
        }
        array
    }
}

/// The slot whose element a `let` lets go of.
fn overwritten(value: &Value) -> Option<Slot> {
    let Value::Operate(Operator::ArrayWrite | Operator::ArrayClear, operands) = value else {
        return None;
    };
    Some(Slot {
        array: operands[0].var()?,
        index: operands[1],
    })
}
