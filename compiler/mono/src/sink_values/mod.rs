//! Makes a value only in the branches that use it. A strict language computes an argument before the
//! call, and once that is inlined it often turns out to be wanted only if something has gone wrong.
//!
//! ```text
//! message = append_int("no row ", i)              switch row
//! switch row                              ==>       Some: return row.0
//!   Some: return row.0                              None: message = append_int("no row ", i)
//!   None: fail message                                    fail message
//! ```
//!
//! It assumes closed, tidy functions, and guarantees the same. A function has no loop, so a `let`
//! that moves down runs no more often, and only those move that have no effect.
//!
//! A `let` that moves holds its operands for longer. That could turn an update in place into a copy,
//! so it passes no call and no update unless they are numbers, or are made of numbers for it alone.

mod branches;

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use self::branches::Tree;
use crate::fuse::is_total;
use crate::in_place::rebind;
use crate::*;

/// Gives the number of `let`s that it has moved.
pub fn sink_values(program: &mut Program) -> usize {
    let mut totals = FxHashMap::default();
    let mut count = 0;
    for id in program.reachable().functions {
        let function = program.functions[id].clone();
        for (_, value) in function.lets() {
            if let Value::Call(callee, _) = *value {
                totals
                    .entry(callee)
                    .or_insert_with(|| is_total(program, callee));
            }
        }
        let homes = Planner::new(program, &function, &totals).homes();
        if !homes.is_empty() {
            count += homes.len();
            let moved = with_lets_moved(Function::clone(&function), &homes);
            rebind(program, id, moved, &homes.into_keys().collect());
        }
    }
    count
}

/// For each `let` that moves, the blocks at whose start it is to be. There is none if nothing uses
/// it, as happens to a call that `tidy` does not know to be total.
type Homes = FxHashMap<VarId, Vec<BlockId>>;

fn with_lets_moved(mut function: Function, homes: &Homes) -> Function {
    let mut arriving = index_vec![Vec::new(); function.blocks.len()];
    for id in function.order() {
        let mut lets = std::mem::take(&mut arriving[id]);
        for (var, value) in std::mem::take(&mut function.blocks[id].lets) {
            let Some(homes) = homes.get(&var) else {
                lets.push((var, value));
                continue;
            };
            for &home in homes {
                arriving[home].push((var, value.clone()));
            }
        }
        function.blocks[id].lets = lets;
    }
    function
}

struct Planner<'a> {
    program: &'a Program,
    function: &'a Function,
    totals: &'a FxHashMap<FunctionId, bool>,
    /// How many calls, updates and joins lie on the way to the start of each block.
    obstacles: IndexVec<BlockId, usize>,
    /// How often each variable that could move is used.
    movable: FxHashMap<VarId, usize>,
    /// Those of them that are used once, and that an operator has made.
    fresh: FxHashSet<VarId>,
    /// Those that are used once, and can go wherever their user does.
    loose: FxHashSet<VarId>,
}

impl<'a> Planner<'a> {
    fn new(
        program: &'a Program,
        function: &'a Function,
        totals: &'a FxHashMap<FunctionId, bool>,
    ) -> Planner<'a> {
        let mut planner = Planner {
            program,
            function,
            totals,
            obstacles: index_vec![0; function.blocks.len()],
            movable: FxHashMap::default(),
            fresh: FxHashSet::default(),
            loose: FxHashSet::default(),
        };
        for (var, value) in function.lets() {
            if planner.is_worth_moving(*var, value) {
                planner.movable.insert(*var, 0);
            }
        }
        for var in function.operands().filter_map(Atom::var) {
            planner.movable.entry(var).and_modify(|uses| *uses += 1);
        }
        for (var, value) in function.lets_in_order() {
            if planner.movable.get(var) == Some(&1) {
                if matches!(value, Value::Operate(..)) {
                    planner.fresh.insert(*var);
                }
                if planner.holds_nothing(value) {
                    planner.loose.insert(*var);
                }
            }
        }
        planner.count_obstacles();
        planner
    }

    fn count_obstacles(&mut self) {
        for id in self.function.order() {
            let Block { lets, exit, .. } = &self.function.blocks[id];
            let own = lets.iter().filter(|(_, value)| self.is_obstacle(value));
            let at_exit = self.obstacles[id] + own.count();
            for child in exit.children() {
                let follows_scope = matches!(*exit, Exit::Join { body, .. } if body == child);
                self.obstacles[child] = at_exit + usize::from(follows_scope);
            }
        }
    }

    /// Whether it has no effect, and may take memory. LLVM moves arithmetic by itself.
    fn is_worth_moving(&self, var: VarId, value: &Value) -> bool {
        let makes = match value {
            Value::Construct(..) | Value::Partial(..) => true,
            Value::Operate(operator, _) => value.is_pure() && operator.result() != Sort::Element,
            Value::Call(callee, _) => self.totals[callee],
            Value::Atom(_) | Value::Global(_) | Value::Field { .. } | Value::Apply(..) => false,
        };
        makes && !self.is_number(Atom::Var(var)) && !self.program.variables[var].is_marker
    }

    fn is_number(&self, atom: Atom) -> bool {
        use TypeId as T;
        [
            T::INT,
            T::FLOAT,
            T::BOOL,
            T::ORDERING,
            T::UNIT,
            T::MAYBE_INT,
        ]
        .contains(&self.program.type_of(atom))
    }

    /// Goes backwards, so that the users of a `let` have their places before it is given its own.
    fn homes(&self) -> Homes {
        let tree = Tree::of(self.function);
        let mut homes = Homes::default();
        let mut needed_in = Homes::default();
        let note_use = |needed_in: &mut Homes, operand: Atom, block: BlockId| {
            if let Some(var) = operand.var().filter(|var| self.movable.contains_key(var)) {
                tree.add_use(needed_in.entry(var).or_default(), block);
            }
        };
        for id in self.function.order().into_iter().rev() {
            let Block { lets, exit, .. } = &self.function.blocks[id];
            for &operand in exit.operands() {
                note_use(&mut needed_in, operand, id);
            }
            let mut later = 0;
            for (var, value) in lets.iter().rev() {
                let mut blocks = needed_in.remove(var).unwrap_or_default();
                if let Some(top) = tree.unavoidable(&blocks) {
                    blocks = vec![top];
                }
                let can_reach =
                    |&home: &BlockId| home != id && self.can_reach(value, id, later, home);
                if self.movable.contains_key(var) && blocks.iter().all(can_reach) {
                    homes.insert(*var, blocks.clone());
                } else {
                    blocks = vec![id];
                }
                later += usize::from(self.is_obstacle(value));
                for block in blocks {
                    for operand in value.operands() {
                        note_use(&mut needed_in, operand, block);
                    }
                }
            }
        }
        homes
    }

    /// `later` obstacles follow the `let` in its own block.
    fn can_reach(&self, value: &Value, block: BlockId, later: usize, home: BlockId) -> bool {
        let children = self.function.blocks[block].exit.children();
        let at_exit = self.obstacles[children[0]];
        let is_clear = later == 0 && self.obstacles[home] == at_exit;
        is_clear || self.holds_nothing(value)
    }

    fn holds_nothing(&self, value: &Value) -> bool {
        let mut variables = value.operands().filter_map(Atom::var);
        variables.all(|var| self.is_number(Atom::Var(var)) || self.loose.contains(&var))
    }

    /// Whether it may change in place something that another variable leads to.
    fn is_obstacle(&self, value: &Value) -> bool {
        let target = value.updated().and_then(Atom::var);
        matches!(value, Value::Call(..) | Value::Apply(..))
            || target.is_some_and(|target| !self.fresh.contains(&target))
    }
}
