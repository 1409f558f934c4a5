//! What the rounds of a loop have in common: the parameters that do not change, the arrays that are
//! only written, and the counters. A parameter is known by its position.

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::*;

pub struct Anatomy<'f> {
    function: &'f Function,
    /// Those from which another round can be reached, in order. The rest run once at most.
    pub blocks: Vec<BlockId>,
    /// How many of the first of them every round goes through, one after another.
    stem: usize,
    /// The parameter that each variable is, or is a written version of.
    origins: FxHashMap<Atom, usize>,
    /// The parameters that are arrays, and are written.
    written: FxHashSet<usize>,
    /// The parameters that may gain a second holder.
    escaping: FxHashSet<usize>,
    /// What the jumps inside the loop pass to each parameter of a join.
    joined: FxHashMap<VarId, Vec<Atom>>,
    /// The operator and the operands that give each variable.
    operations: FxHashMap<Atom, (Operator, &'f [Atom])>,
}

/// A test that every round passes, `counter comparison limit`, of a parameter that moves one way.
#[derive(Clone, Copy)]
pub struct Guard {
    pub counter: VarId,
    pub comparison: Comparison,
    pub limit: Atom,
    pub step: Step,
}

impl Guard {
    /// The comparison, mirrored if the counter falls.
    pub fn as_if_rising(self) -> Comparison {
        match self.step.direction {
            Direction::Rising => self.comparison,
            Direction::Falling => self.comparison.mirrored(),
        }
    }
}

/// What a round does to a counter, if it does not pass it on as it is.
#[derive(Clone, Copy, PartialEq)]
pub struct Step {
    pub direction: Direction,
    /// Nothing is known of its sign.
    pub amount: Atom,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    /// The amount is added.
    Rising,
    /// The amount is taken away.
    Falling,
}

/// A branch by which a loop can end.
pub struct WayOut {
    pub from: BlockId,
    pub to: BlockId,
}

/// A parameter that each round passes on either as it is, or with one term added.
pub struct RunningTotal {
    pub total: VarId,
    pub term: Atom,
}

impl<'f> Anatomy<'f> {
    /// None unless the function is a loop whose rounds make no call but cold ones. Beside a call,
    /// the checks cost too little to be worth a copy.
    pub fn of(function: &'f Function, calls: &Calls<'_>) -> Option<Anatomy<'f>> {
        function.loops().next()?;
        let is_inside = blocks_that_lead_to_a_round(function);
        let mut blocks = function.order();
        blocks.retain(|&id| is_inside[id]);
        let mut statements = blocks
            .iter()
            .flat_map(|&id| &function.blocks[id].statements);
        if statements.any(|statement| is_warm_call(statement, calls)) {
            return None;
        }

        let is_fork = |&id: &BlockId| {
            let successors = function.blocks[id].exit.successors();
            successors
                .into_iter()
                .filter(|&next| is_inside[next])
                .count()
                > 1
        };
        let parameters = function.parameters().iter().copied().map(Atom::Var);
        let mut anatomy = Anatomy {
            function,
            stem: blocks.iter().position(is_fork).unwrap_or(blocks.len()),
            blocks,
            origins: parameters.zip(0..).collect(),
            written: FxHashSet::default(),
            escaping: FxHashSet::default(),
            joined: FxHashMap::default(),
            operations: FxHashMap::default(),
        };
        anatomy.follow_parameters(calls);
        Some(anatomy)
    }

    fn follow_parameters(&mut self, calls: &Calls<'_>) {
        let function = self.function;
        for id in self.blocks.clone() {
            let block = &function.blocks[id];
            for parameter in &block.parameters {
                if let Some(arguments) = self.joined.get(parameter).cloned() {
                    self.follow_into_join(*parameter, &arguments);
                }
            }
            for statement in &block.statements {
                self.follow_through(statement, calls);
            }
            if let Exit::Jump(target, arguments) = &block.exit {
                let parameters = &function.blocks[*target].parameters;
                for (&parameter, &argument) in parameters.iter().zip(arguments) {
                    self.joined.entry(parameter).or_default().push(argument);
                }
            }
        }
    }

    fn follow_into_join(&mut self, parameter: VarId, arguments: &[Atom]) {
        let mut origins = arguments.iter().map(|argument| self.origins.get(argument));
        if let Ok(Some(&origin)) = origins.all_equal_value() {
            self.origins.insert(Atom::Var(parameter), origin);
        } else {
            self.escape(arguments);
        }
    }

    fn follow_through(&mut self, statement: &'f Statement, calls: &Calls<'_>) {
        match statement {
            Statement::Array {
                operation: ArrayOperation::Length | ArrayOperation::Read(_),
                ..
            }
            | Statement::Overwrite { .. } => {}
            Statement::Array {
                result,
                operation: ArrayOperation::Write(_),
                operands,
                ..
            } => {
                if let Some(&origin) = self.origins.get(&operands[0]) {
                    self.origins.insert(Atom::Var(*result), origin);
                    self.written.insert(origin);
                }
                self.escape(&operands[1..]);
            }
            Statement::Operate {
                results,
                operator,
                operands,
            } => {
                if let Some(&result) = results.last() {
                    self.operations
                        .insert(Atom::Var(result), (operator.unproved(), operands));
                }
                self.escape(operands);
            }
            // Any other use counts, and a dup above all.
            other => {
                let operands: Vec<Atom> = other
                    .operands(calls)
                    .iter()
                    .map(|&(atom, _)| atom)
                    .collect();
                self.escape(&operands);
            }
        }
    }

    fn escape(&mut self, atoms: &[Atom]) {
        let origins = atoms.iter().filter_map(|atom| self.origins.get(atom));
        self.escaping.extend(origins);
    }

    /// What each way to the next round passes for a parameter, directly or through joins. None if
    /// the atom is no parameter.
    fn passed_for(&self, parameter: Atom) -> Option<impl Iterator<Item = Atom>> {
        let mut parameters = self.function.parameters().iter();
        let position = parameters.position(|&own| Atom::Var(own) == parameter)?;
        let rounds = self.function.loops();
        let mut pending: Vec<Atom> = rounds.map(|round| round.arguments[position]).collect();
        let mut seen = FxHashSet::default();
        let mut passed = Vec::new();
        while let Some(atom) = pending.pop() {
            match atom.var().and_then(|var| self.joined.get(&var)) {
                Some(arguments) if seen.insert(atom) => pending.extend(arguments),
                Some(_) => {}
                None => passed.push(atom),
            }
        }
        Some(passed.into_iter())
    }

    /// The parameter that the atom is a version of, if every round is given a version of it.
    fn invariant_origin(&self, atom: Atom) -> Option<usize> {
        let &position = self.origins.get(&atom)?;
        let keeps_it =
            |round: &Loop| self.origins.get(&round.arguments[position]) == Some(&position);
        self.function.loops().all(keeps_it).then_some(position)
    }

    /// Whether every round is given the very same value for this parameter.
    pub fn is_constant(&self, parameter: VarId) -> bool {
        self.invariant_origin(Atom::Var(parameter))
            .is_some_and(|position| !self.written.contains(&position))
    }

    /// The parameter that an array is in every round, but for the elements that have been written.
    pub fn original_array(&self, array: Atom) -> Option<VarId> {
        let position = self.invariant_origin(array)?;
        Some(self.function.parameters()[position])
    }

    /// Its original, if it has one, and else itself.
    pub fn first_version(&self, array: Atom) -> Atom {
        self.original_array(array).map_or(array, Atom::Var)
    }

    /// Whether the array has one holder in every round, if it has in the first.
    pub fn stays_unique(&self, array: Atom) -> bool {
        self.invariant_origin(array)
            .is_some_and(|position| !self.escaping.contains(&position))
    }

    /// The running total of which `sum` is the next value.
    pub fn running_total(&self, sum: VarId) -> Option<RunningTotal> {
        let sum = Atom::Var(sum);
        let &(Operator::IntAdd | Operator::IntTryAdd, &[left, right, ..]) =
            self.operations.get(&sum)?
        else {
            return None;
        };
        let with_roles = |total: Atom, term: Atom| {
            let is_running = self
                .passed_for(total)?
                .all(|next| next == total || next == sum);
            let total = total.var()?;
            is_running.then_some(RunningTotal { total, term })
        };
        with_roles(left, right).or_else(|| with_roles(right, left))
    }

    /// Whether every round moves the parameter by one constant. The bounds of such a counter limit
    /// the number of rounds.
    pub fn steps_in_every_round(&self, parameter: VarId) -> bool {
        let counter = Atom::Var(parameter);
        let always_steps = self
            .passed_for(counter)
            .is_some_and(|mut passed| passed.all(|next| next != counter));
        let amount = self.step_of(counter).map(|step| step.amount);
        always_steps && matches!(amount, Some(Atom::Int(1..)))
    }

    /// Whether it is a constant or a parameter, and so is known in every block.
    pub fn is_given(&self, atom: Atom) -> bool {
        let parameters = self.function.parameters();
        atom.var().is_none_or(|var| parameters.contains(&var))
    }

    /// Those of a round, in order.
    pub fn statements(&self) -> impl Iterator<Item = &'f Statement> + Clone {
        let blocks = self.blocks.iter().map(|&id| &self.function.blocks[id]);
        blocks.flat_map(|block| &block.statements)
    }

    /// Whether a round that is not the last always goes through the block. It may say no of one
    /// where arms meet.
    pub fn runs_in_every_round(&self, id: BlockId) -> bool {
        self.blocks.iter().take(self.stem + 1).any(|&own| own == id)
    }

    /// If the guard's limit is a counter too, which comes to meet the first, the guard as seen from
    /// that.
    pub fn converging(&self, guard: Guard) -> Option<Guard> {
        let step = self.step_of(guard.limit)?;
        let are_natural = [guard.step, step]
            .iter()
            .all(|step| matches!(step.amount, Atom::Int(0..)));
        let converges = are_natural && step.direction != guard.step.direction;
        let stops = matches!(
            guard.as_if_rising(),
            Comparison::Less | Comparison::LessOrEqual
        );
        (converges && stops).then_some(Guard {
            counter: guard.limit.var()?,
            comparison: guard.comparison.mirrored(),
            limit: Atom::Var(guard.counter),
            step,
        })
    }

    /// None unless the loop can end by exactly one branch.
    pub fn only_way_out(&self) -> Option<WayOut> {
        let mut ways = Vec::new();
        for &from in &self.blocks {
            for to in self.function.blocks[from].exit.successors() {
                if !self.blocks.contains(&to) {
                    ways.push(WayOut { from, to });
                }
            }
        }
        ways.into_iter().exactly_one().ok()
    }

    /// The ints on which an exit's choice depends directly.
    pub fn tested_by(&self, exit: &Exit) -> Vec<Atom> {
        let Exit::Switch { scrutinee, .. } = exit else {
            return Vec::new();
        };
        match self.operations.get(scrutinee) {
            Some((Operator::IntTest(_), operands)) => operands.to_vec(),
            _ => vec![*scrutinee],
        }
    }

    /// The guard with which a block ends. It holds in all the blocks of the loop that come after.
    pub fn guard(&self, id: BlockId) -> Option<Guard> {
        let (left, comparison, right) = self.condition_to_go_on(id)?;
        let with_roles = |counter: Atom, comparison, limit| {
            Some(Guard {
                counter: counter.var()?,
                comparison,
                limit,
                step: self.step_of(counter)?,
            })
        };
        with_roles(left, comparison, right)
            .or_else(|| with_roles(right, comparison.mirrored(), left))
    }

    /// For a block of the stem, the comparison that must hold for the loop to go on after it.
    fn condition_to_go_on(&self, id: BlockId) -> Option<(Atom, Comparison, Atom)> {
        let index = self.blocks[..self.stem]
            .iter()
            .position(|&block| block == id)?;
        let &next = self.blocks.get(index + 1)?;
        let Exit::Switch {
            scrutinee, cases, ..
        } = &self.function.blocks[id].exit
        else {
            return None;
        };
        if let Some(&(Operator::IntTest(test), &[left, right])) = self.operations.get(scrutinee) {
            let &(outcome, _) = cases.iter().find(|&&(_, block)| block == next)?;
            let comparison = if outcome == Case::Int(1) {
                test
            } else {
                test.negated()
            };
            return Some((left, comparison, right));
        }
        match cases[..] {
            [(Case::Int(key), way_out)] if way_out != next => {
                Some((*scrutinee, Comparison::NotEqual, Atom::Int(key)))
            }
            _ => None,
        }
    }

    /// The one step by which a parameter moves, in the rounds in which it does.
    fn step_of(&self, counter: Atom) -> Option<Step> {
        let moved = self.passed_for(counter)?.filter(|&next| next != counter);
        moved
            .map(|next| self.step_between(counter, next))
            .all_equal_value()
            .ok()?
    }

    fn step_between(&self, counter: Atom, next: Atom) -> Option<Step> {
        use Operator::{IntAdd, IntSubtract, IntTryAdd, IntTrySubtract};
        let &(operator, &[left, right, ..]) = self.operations.get(&next)? else {
            return None;
        };
        let (direction, amount) = match operator {
            IntAdd | IntTryAdd if left == counter => (Direction::Rising, right),
            IntAdd | IntTryAdd if right == counter => (Direction::Rising, left),
            IntSubtract | IntTrySubtract if left == counter => (Direction::Falling, right),
            _ => return None,
        };
        Some(Step { direction, amount })
    }
}

fn blocks_that_lead_to_a_round(function: &Function) -> IndexVec<BlockId, bool> {
    let mut leads = index_vec![false; function.blocks.len()];
    for id in function.order().into_iter().rev() {
        let exit = &function.blocks[id].exit;
        leads[id] =
            matches!(exit, Exit::Loop(_)) || exit.successors().into_iter().any(|next| leads[next]);
    }
    leads
}

fn is_warm_call(statement: &Statement, calls: &Calls<'_>) -> bool {
    match statement {
        Statement::Call { callee, .. } => !calls.signatures[calls.signature(*callee)].is_cold,
        _ => false,
    }
}
