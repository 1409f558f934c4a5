//! Moves an update down, past the last use of the old value.
//!
//! ```text
//! check_index(i, n); b = array_write(a, i, x)         check_index(i, n)
//! check_index(j, n); y = array_read(a, j)      ==>    check_index(j, n); y = array_read(a, j)
//! return (b, y)                                       b = array_write(a, i, x); return (b, y)
//! ```
//!
//! It assumes closed, tidy functions, and guarantees the same. Only pure `let`s and changes of
//! tables move, and only down, so the checks stay where they are and errors keep their order.
//!
//! It goes forwards with a queue of `let`s that *wait*. An update joins the queue if its target is
//! still held, since it would be sure to copy. So does a pure `let` that uses one in the queue.
//! They leave in order: when the target of the first is no longer held, or when something that
//! cannot wait needs them. The queue goes on into each case of a switch, where the target may be
//! dead, and into a join if it comes there by every jump.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::liveness::{Liveness, live_at_exit, liveness};
use super::places::{Place, Places};
use super::rebind::rebind;
use super::{Let, access, changed_table, holds_updatable};
use crate::*;

/// Gives the number of updates that it has moved to where their target is not held.
pub fn sink_updates(program: &mut Program) -> usize {
    let functions = program.reachable().functions;
    functions.into_iter().map(|id| sink_in(program, id)).sum()
}

/// The same for one function.
pub(super) fn sink_in(program: &mut Program, id: FunctionId) -> usize {
    let original = program.functions[id].clone();
    if !original
        .lets()
        .any(|(_, value)| target(program, value).is_some())
    {
        return 0;
    }
    let mut sinker = Sinker {
        places: Places::of(program, &original),
        liveness: liveness(&original),
        program,
        id,
        function: Function::clone(&original),
        arrivals: FxHashMap::default(),
        block: Function::ENTRY,
        last_uses: FxHashMap::default(),
        queue: Queue::new(),
        moved: FxHashSet::default(),
        freed: FxHashSet::default(),
    };
    for block in original.order() {
        sinker.block(block, &original.blocks[block]);
    }
    let Sinker {
        function,
        moved,
        freed,
        ..
    } = sinker;
    if !moved.is_empty() {
        rebind(program, id, function, &moved);
    }
    freed.len()
}

/// The variable that a `let` updates, if it is one that could move.
fn target(program: &Program, value: &Value) -> Option<VarId> {
    if value.is_pure() {
        value.updated()?.var()
    } else {
        changed_table(program, value)?.var()
    }
}

type Queue = VecDeque<Let>;

fn binds(queue: &Queue, var: VarId) -> bool {
    queue.iter().any(|(own, _)| *own == var)
}

struct Sinker<'a> {
    program: &'a mut Program,
    id: FunctionId,
    /// The new function, with the old one's blocks.
    function: Function,
    places: Places,
    liveness: Liveness,
    /// For each block, those that lead to it, with their queues.
    arrivals: FxHashMap<BlockId, Vec<(BlockId, Queue)>>,
    block: BlockId,
    /// The index of the last `let` of the block that uses each place, or one more if it lives on.
    last_uses: FxHashMap<Place, usize>,
    queue: Queue,
    /// All that have waited, and the updates among them for which it has paid.
    moved: FxHashSet<VarId>,
    freed: FxHashSet<VarId>,
}

impl Sinker<'_> {
    fn block(&mut self, id: BlockId, block: &Block) {
        self.block = id;
        self.function.blocks[id].lets.clear();
        self.queue = self.meet(id);
        self.find_last_uses(block);
        self.release_free(0);
        for (index, (var, value)) in block.lets.iter().enumerate() {
            // Nothing may come between this call and its constructor, or it would not be a loop.
            if value.calls(self.id) && block.is_call_under_constructor(index) {
                self.release(self.queue.len());
            }
            self.add(*var, value.clone(), index + 1);
            self.release_free(index + 1);
        }
        self.release_through(|(var, _)| block.exit.operands().contains(&Atom::Var(*var)));
        for next in block.exit.successors() {
            let queue = self.live_part_of_queue(next);
            self.arrivals.entry(next).or_default().push((id, queue));
        }
    }

    /// What waits on every way into a block. The rest is done at the end of each way.
    fn meet(&mut self, id: BlockId) -> Queue {
        let arrivals = self.arrivals.remove(&id).unwrap_or_default();
        let mut common = arrivals
            .first()
            .map(|(_, queue)| queue.clone())
            .unwrap_or_default();
        common.retain(|(var, _)| arrivals.iter().all(|(_, queue)| binds(queue, *var)));
        for (from, mut queue) in arrivals {
            queue.retain(|(var, _)| !binds(&common, *var));
            self.function.blocks[from].lets.extend(queue);
        }
        common
    }

    fn live_part_of_queue(&self, next: BlockId) -> Queue {
        let mut live = Queue::new();
        for (var, value) in self.queue.iter().rev() {
            let is_used_by =
                |(_, later): &Let| later.operands().any(|atom| atom == Atom::Var(*var));
            if self.liveness[next].contains(var) || live.iter().any(is_used_by) {
                live.push_front((*var, value.clone()));
            }
        }
        live
    }

    fn find_last_uses(&mut self, block: &Block) {
        self.last_uses.clear();
        for (index, (_, value)) in block.lets.iter().enumerate() {
            for var in value.operands().filter_map(Atom::var) {
                self.last_uses.insert(self.places.place(var), index);
            }
        }
        for var in live_at_exit(&self.liveness, &block.exit) {
            self.last_uses
                .insert(self.places.place(var), block.lets.len());
        }
    }

    /// Whether it updates something that the `let`s from the index `next` on still lead to.
    fn would_copy(&self, value: &Value, next: usize) -> bool {
        let is_used = |place| self.last_uses.get(&place).is_some_and(|&last| last >= next);
        target(self.program, value)
            .is_some_and(|target| self.places.leading_to(target).any(is_used))
    }

    /// Adds a `let` to the queue or to the block. `next` is the index of the one after it.
    fn add(&mut self, var: VarId, value: Value, next: usize) {
        let value = self.length_without_waiting(&value).unwrap_or(value);
        let operands: Vec<VarId> = value.operands().filter_map(Atom::var).collect();
        let can_wait = value.is_pure() || changed_table(self.program, &value).is_some();
        let uses_queue = operands.iter().any(|&operand| binds(&self.queue, operand));
        if can_wait && (uses_queue || self.would_copy(&value, next)) {
            self.moved.insert(var);
            self.queue.push_back((var, value));
            self.release(self.queue.len().saturating_sub(limits::WAITING_LETS));
            return;
        }
        self.release_through(|(waiting, _)| operands.contains(waiting));
        let in_the_way = self
            .queue
            .iter()
            .rposition(|(_, waiting)| self.is_in_the_way(waiting, var, &value));
        self.release(in_the_way.map_or(0, |last| last + 1));
        self.function.blocks[self.block].lets.push((var, value));
    }

    /// Whether a `let` that waits holds something that this one may update. A call that is given
    /// the very target of the wait is taken to read it, unless that is a table and the call gives what
    /// may be a changed value of it.
    fn is_in_the_way(&self, waiting: &Value, var: VarId, value: &Value) -> bool {
        let table = changed_table(self.program, waiting);
        let read_table = table.filter(|_| !holds_updatable(self.program, var));
        let target = waiting.updated().or(read_table);
        let (given, spared) = match value {
            _ if matches!(access(self.program, value), Some((Access::Get, _))) => return false,
            Value::Call(..) | Value::Apply(..) => (value.operands().collect(), target),
            _ => (Vec::from_iter(value.updated()), None),
        };
        let root = |atom: Atom| {
            let var = atom.var()?;
            holds_updatable(self.program, var).then(|| self.places.root(var))
        };
        let held = waiting
            .operands()
            .filter(|&operand| Some(operand) != spared);
        held.filter_map(root)
            .any(|held| given.iter().any(|&atom| root(atom) == Some(held)))
    }

    /// The length of an array that is yet to be made follows from that of the old one, so the check
    /// of a later index need not end the wait.
    fn length_without_waiting(&mut self, length: &Value) -> Option<Value> {
        let Value::Operate(Operator::ArrayLength, operands) = length else {
            return None;
        };
        let mut array = operands[0];
        let mut pushes = 0;
        for (var, maker) in self.queue.iter().rev() {
            if Atom::Var(*var) == array {
                match maker {
                    Value::Operate(Operator::ArrayWrite | Operator::ArrayClear, _) => {}
                    Value::Operate(Operator::ArrayPush, _) => pushes += 1,
                    _ => return None,
                }
                array = maker.updated()?;
            }
        }
        let old_length = Value::Operate(Operator::ArrayLength, vec![array]);
        if pushes == 0 {
            return Some(old_length);
        }
        let old = self.program.new_variable(TypeId::INT);
        self.function.blocks[self.block]
            .lets
            .push((old, old_length));
        let pushes = self.program.constants.add(Constant::Int(pushes));
        let add = Operator::Proved(&Operator::IntAdd);
        Some(Value::Operate(add, vec![Atom::Var(old), pushes]))
    }

    /// Ends the wait of the first `let`s, for as long as they have no reason to wait.
    fn release_free(&mut self, next: usize) {
        while let Some((var, value)) = self.queue.front()
            && !self.would_copy(value, next)
        {
            if target(self.program, value).is_some() {
                self.freed.insert(*var);
            }
            self.release(1);
        }
    }

    /// Ends the wait of all up to the last that is wanted.
    fn release_through(&mut self, is_wanted: impl Fn(&Let) -> bool) {
        if let Some(last) = self.queue.iter().rposition(is_wanted) {
            self.release(last + 1);
        }
    }

    fn release(&mut self, count: usize) {
        self.function.blocks[self.block]
            .lets
            .extend(self.queue.drain(..count));
    }
}
