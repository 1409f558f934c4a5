//! Does for maps and sets, which are *tables*, what `sink` and `vacate` do for arrays. It runs while
//! their functions are still calls.
//!
//! A change of a table moves down past the last use of the old one, by `sink`. And a value that is
//! read, changed and then inserted at the same key is first replaced by a vacant one, so that the
//! table does not hold it meanwhile:
//!
//! ```text
//! old = call get(k, m)                    old = call get(k, m)
//!                                         m1 = call insert(k, "", m)
//! new = call extend(old)          ==>     new = call extend(old)
//! m2 = call insert(k, new, m)             m2 = call insert(k, new, m1)
//! ```
//!
//! That takes one more search, so it is done only for a value that holds an array or a string.
//! Nothing can see the vacant value, since every path from there fails, or goes on to the insertion
//! with no other use of the table before or after it.
//!
//! It assumes closed, tidy functions, and guarantees the same.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::liveness::{Liveness, live_at_exit, liveness};
use super::places::Places;
use super::rebind::rebind;
use super::sink::sink_in;
use super::vacant::Vacant;
use super::{access, holds_updatable};
use crate::builder::Builder;
use crate::simplify::{Call, Callees, Caller, Plan, Position, Round, simplify};
use crate::*;

/// Gives the number of changes that it has moved, and of values that it has taken out.
pub fn order_tables(program: &mut Program) -> usize {
    let mut count = 0;
    for id in program.reachable().functions {
        let changes = |callee| {
            matches!(
                program.accesses.get(&callee),
                Some(Access::Insert | Access::Change)
            )
        };
        if !program.functions[id].mentioned().any(changes) {
            continue;
        }
        // It turns pipes into calls, and gives a key or a field that is written twice one variable.
        simplify(program, id, &mut NoInlining);
        count += sink_in(program, id);
        let entries = entries_read(program, &program.functions[id]);
        for read in entries.into_iter().take(limits::VACATED_ENTRIES) {
            count += vacate(program, id, read);
        }
    }
    count
}

struct NoInlining;

impl Callees for NoInlining {
    fn plan_call(&mut self, _: &mut Program, _: &Caller, call: Call, _: Position) -> Plan {
        Plan::Call(call)
    }

    fn after_round(&mut self, _: &Program, _: FunctionId, _: Round) {}
}

/// The results of each `get` whose value holds an array or a string.
fn entries_read(program: &Program, function: &Function) -> Vec<VarId> {
    let mut reads = Vec::new();
    for (var, value) in function.lets_in_order() {
        if matches!(access(program, value), Some((Access::Get, _)))
            && holds_updatable(program, *var)
        {
            reads.push(*var);
        }
    }
    reads
}

/// Vacates the entry that has been read into a variable, wherever that pays. Gives in how many
/// places.
fn vacate(program: &mut Program, id: FunctionId, read: VarId) -> usize {
    let original = program.functions[id].clone();
    let Some(entry) = Entry::of(program, &original, read) else {
        return 0;
    };
    let changes = entry.first_changes(read);
    let Entry {
        table,
        insert,
        arguments,
        ..
    } = entry;
    let value = arguments.len() - 2;
    let vacant = Vacant::of(&program.types, program.type_of(arguments[value]));
    let Some(vacant) = vacant.filter(|_| !changes.is_empty()) else {
        return 0;
    };

    let mut function = Function::clone(&original);
    for Block { lets, .. } in &mut function.blocks {
        let Some(at) = lets.iter().position(|(var, _)| changes.contains(var)) else {
            continue;
        };
        let mut builder = Builder::new(program);
        builder.begin(Vec::new());
        let mut arguments = arguments.clone();
        arguments[value] = vacant.write(&mut builder);
        let mut added = std::mem::take(&mut builder.block(Function::ENTRY).lets);
        added.push((table, Value::Call(insert, arguments)));
        lets.splice(at..at, added);
    }
    rebind(program, id, function, &FxHashSet::from_iter([table]));
    changes.len()
}

/// What the paths from some point do with a table. Of several, the last counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Future {
    /// They end the program, and do not use it.
    Failure,
    /// Their only use of it is to insert the key.
    Insertion,
    Other,
}

/// A key of a table, which the function both reads and inserts.
struct Entry<'a> {
    program: &'a Program,
    function: &'a Function,
    places: Places,
    liveness: Liveness,
    table: VarId,
    /// The results of the calls that insert the key.
    insertions: FxHashSet<VarId>,
    /// The callee and the arguments of one of those, with the key that was read. Any before that is
    /// a site.
    insert: FunctionId,
    arguments: Vec<Atom>,
}

impl<'a> Entry<'a> {
    fn of(program: &'a Program, function: &'a Function, read: VarId) -> Option<Entry<'a>> {
        let definitions: Definitions<'_> =
            function.lets().map(|(var, value)| (*var, value)).collect();
        let Value::Call(_, given) = definitions.get(&read)? else {
            return None;
        };
        let &[key, Atom::Var(table)] = given.last_chunk()? else {
            return None;
        };
        let mut insertions = FxHashSet::default();
        let mut first = None;
        for (var, value) in function.lets() {
            if let Value::Call(callee, arguments) = value
                && access(program, value) == Some((Access::Insert, Atom::Var(table)))
                && let Some((site, &[own, new, _])) = arguments.split_last_chunk()
                && is_same(&definitions, key, own, limits::KEY_DEPTH)
            {
                insertions.insert(*var);
                first.get_or_insert((*callee, [site, &[key, new, Atom::Var(table)]].concat()));
            }
        }
        let (insert, arguments) = first?;
        Some(Entry {
            program,
            function,
            places: Places::of(program, function),
            liveness: liveness(function),
            table,
            insertions,
            insert,
            arguments,
        })
    }

    /// On each path, the first `let` that may change what was read, and before which the entry can
    /// be vacated.
    fn first_changes(&self, read: VarId) -> FxHashSet<VarId> {
        let possible = self.lets_before_insertion();
        let mut from_entry = FxHashSet::from_iter([Atom::Var(read)]);
        // Whether the read is in scope, and the entry has not been vacated since.
        let mut is_open = index_vec![false; self.function.blocks.len()];
        let mut changes = FxHashSet::default();
        for id in self.function.order() {
            let Block { lets, exit, .. } = &self.function.blocks[id];
            for (var, value) in lets {
                is_open[id] |= *var == read;
                if !value.operands().any(|atom| from_entry.contains(&atom)) {
                    continue;
                }
                if is_open[id] && possible.contains(var) && self.may_change(*var, value) {
                    changes.insert(*var);
                    is_open[id] = false;
                }
                if holds_updatable(self.program, *var) {
                    from_entry.insert(Atom::Var(*var));
                }
            }
            if let Exit::Jump(target, arguments) = exit {
                let parameters = &self.function.blocks[*target].parameters;
                for (&parameter, argument) in parameters.iter().zip(arguments) {
                    if from_entry.contains(argument) {
                        from_entry.insert(Atom::Var(parameter));
                    }
                }
            }
            for child in exit.children() {
                is_open[child] = is_open[id];
            }
        }
        changes
    }

    /// A call whose result holds no array and no string has only read them, as a rule.
    fn may_change(&self, var: VarId, value: &Value) -> bool {
        let is_call = matches!(value, Value::Call(..) | Value::Apply(..));
        value.updated().is_some() || (is_call && holds_updatable(self.program, var))
    }

    /// Those whose future is [`Future::Insertion`].
    fn lets_before_insertion(&self) -> FxHashSet<VarId> {
        let mut found = FxHashSet::default();
        let mut at_start = index_vec![Future::Other; self.function.blocks.len()];
        for id in self.function.order().into_iter().rev() {
            let Block { lets, exit, .. } = &self.function.blocks[id];
            let mut is_used_later = live_at_exit(&self.liveness, exit).contains(&self.table);
            let mut future = self.future_at(exit, &at_start);
            for (var, value) in lets.iter().rev() {
                if self.insertions.contains(var) && !is_used_later {
                    future = Future::Insertion;
                } else if self.uses_table(*var, value) {
                    future = Future::Other;
                } else if future == Future::Insertion {
                    found.insert(*var);
                }
                is_used_later |= value.operands().any(|atom| atom == Atom::Var(self.table));
            }
            at_start[id] = future;
        }
        found
    }

    fn future_at(&self, exit: &Exit, at_start: &IndexVec<BlockId, Future>) -> Future {
        let passes_table = exit.operands().iter().any(|&atom| self.holds_table(atom));
        if passes_table || matches!(exit, Exit::Return(_)) {
            return Future::Other;
        }
        let futures = exit.successors().into_iter().map(|next| at_start[next]);
        futures.max().unwrap_or(Future::Failure)
    }

    /// To read another field of its record is no use of it, since `hoist` will move that up.
    fn uses_table(&self, var: VarId, value: &Value) -> bool {
        match *value {
            Value::Field { of, .. } if of != Atom::Var(self.table) => {
                self.holds_table(Atom::Var(var))
            }
            _ => value.operands().any(|atom| self.holds_table(atom)),
        }
    }

    fn holds_table(&self, atom: Atom) -> bool {
        let Atom::Var(var) = atom else {
            return false;
        };
        let place = self.places.place(var);
        self.places.leading_to(self.table).any(|own| own == place)
    }
}

type Definitions<'a> = FxHashMap<VarId, &'a Value>;

/// Whether two values of one type are the same, or are made in the same way, as `(r, c)` twice.
fn is_same(definitions: &Definitions<'_>, one: Atom, other: Atom, depth: usize) -> bool {
    let made = |atom: Atom| match definitions.get(&atom.var()?)? {
        Value::Construct(variant, fields) if depth > 0 => Some((variant, fields)),
        _ => None,
    };
    one == other
        || made(one).zip(made(other)).is_some_and(|(one, other)| {
            let mut pairs = one.1.iter().zip(other.1);
            one.0 == other.0 && pairs.all(|(&a, &b)| is_same(definitions, a, b, depth - 1))
        })
}
