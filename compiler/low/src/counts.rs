//! Makes reference counts explicit. It guarantees that each owned value is given up exactly once on
//! every path.
//!
//! The discipline is that of Perceus (Reinking, Xie, de Moura and Leijen, 2021): a value is moved
//! at its last use, and dropped before anything that could want it unshared. Perceus dups every
//! field at a match and cancels the dups afterwards. We never make them:
//!
//! - A field is *lent* by its cell, as an element is by its array, and costs nothing while that is
//!   held.
//! - A dead cell is held on through tests and arithmetic, until a call, an allocation or the end of
//!   a block. So a nested match reads a whole structure for free, and only the path that is taken
//!   pays.
//! - It is then *released*: one test of its count either hands its fields over, or dups those that
//!   are wanted.
//!
//! ```text
//! switch xs                               switch xs
//! Cons: y = xs.0; rest = xs.1     ==>     Cons: y = xs.0; rest = xs.1; release xs keeping rest
//!       call f(rest)                            call f(rest)
//! ```

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::liveness::{BlockLiveness, liveness};
use crate::*;

pub fn insert_counts(program: &mut Program) {
    let of_function = &program.function_signatures();
    let calls = Calls {
        signatures: &program.signatures,
        of_function,
    };
    for function in &mut program.functions {
        count_function(function, &calls);
    }
    program.is_counted = true;
}

fn count_function(function: &mut Function, calls: &Calls<'_>) {
    let words = &calls.signatures[function.signature].parameters;
    for (parameter, &(_, ownership)) in function.parameters().to_vec().into_iter().zip(words) {
        function.variables[parameter].ownership = ownership;
    }
    let liveness = liveness(function, calls);
    let mut starts = Starts::default();
    for id in function.order() {
        let statements = std::mem::take(&mut function.blocks[id].statements);
        let mut counter = Counter {
            function,
            calls,
            held: starts.of_block.remove(&id).unwrap_or_default(),
            dead: Vec::new(),
            output: Vec::new(),
        };
        counter.block(id, statements, &liveness[id]);
        let Counter { held, output, .. } = counter;
        function.blocks[id].statements = output;
        starts.follow(&function.blocks[id].exit, held);
    }
}

/// What is held where each block starts, for those that have been reached and not yet rewritten.
#[derive(Default)]
struct Starts {
    of_block: FxHashMap<BlockId, Holdings>,
    /// For the body of a join that nothing has jumped to yet, what was held where the join was
    /// made.
    at_join: FxHashMap<BlockId, Holdings>,
}

impl Starts {
    fn follow(&mut self, exit: &Exit, held: Holdings) {
        match exit {
            Exit::Switch {
                scrutinee,
                cases,
                otherwise,
            } => {
                for &(case, next) in cases {
                    self.of_block
                        .insert(next, knowing_case(held.clone(), *scrutinee, case));
                }
                if let Some(otherwise) = otherwise {
                    self.of_block.insert(otherwise.block, held);
                }
            }
            Exit::Join { scope, body } => {
                self.of_block.insert(*scope, held.clone());
                self.at_join.insert(*body, held);
            }
            // Every jump leaves the same values owned, since the same ones are live. The first
            // speaks for all.
            Exit::Jump(target, _) => {
                if let Some(before) = self.at_join.remove(target) {
                    self.of_block
                        .insert(*target, without_local_knowledge(held, &before));
                }
            }
            Exit::Return(_)
            | Exit::TailCall(..)
            | Exit::Loop(..)
            | Exit::Fail(_)
            | Exit::Unreachable => {}
        }
    }
}

/// The references that the function is answerable for. Any other is kept alive by a caller, or is
/// constant.
type Holdings = BTreeMap<VarId, Holding>;

#[derive(Clone)]
struct Holding {
    /// If it has no count of its own, a cell that is held has lent it.
    ownership: Ownership,
    is_live: bool,
    known: Known,
    /// The fields that it has lent, by index.
    lent: Vec<(u32, VarId)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Known {
    Nothing,
    Immediate,
    Cell(ShapeId),
}

fn knowing_case(mut held: Holdings, scrutinee: Atom, case: Case) -> Holdings {
    if let (Atom::Var(var), Case::Cell(shape)) = (scrutinee, case)
        && let Some(holding) = held.get_mut(&var)
    {
        holding.known = Known::Cell(shape);
    }
    held
}

/// What is held at a jump, without what only that path has loaded or found out.
fn without_local_knowledge(mut held: Holdings, before: &Holdings) -> Holdings {
    held.retain(|var, _| before.contains_key(var));
    for (var, holding) in &mut held {
        holding.known = before[var].known;
        holding.lent.retain(|(_, field)| before.contains_key(field));
    }
    held
}

/// Rewrites one block.
struct Counter<'a> {
    function: &'a Function,
    calls: &'a Calls<'a>,
    held: Holdings,
    /// Holdings that are no longer live, and have not been dealt with.
    dead: Vec<VarId>,
    output: Vec<Statement>,
}

impl Counter<'_> {
    fn block(&mut self, id: BlockId, statements: Vec<Statement>, liveness: &BlockLiveness) {
        let Block {
            parameters, exit, ..
        } = &self.function.blocks[id];
        for &parameter in parameters {
            if self.function.variables[parameter].ownership == Ownership::Owned {
                self.hold(parameter, Ownership::Owned);
            }
        }
        let dead: Vec<VarId> = self
            .held
            .keys()
            .copied()
            .filter(|var| !liveness.at_start.contains(var))
            .collect();
        self.mark_dead(&dead);

        for (statement, dying) in statements.into_iter().zip(&liveness.dying) {
            self.statement(&statement, dying);
            self.output.push(statement);
            self.mark_dead(dying);
        }
        if !matches!(
            exit,
            Exit::Switch { .. } | Exit::Fail(_) | Exit::Unreachable
        ) {
            self.hand_over(
                self.function.exit_operands(exit, self.calls),
                &liveness.dying_at_exit,
            );
        }
    }

    fn statement(&mut self, statement: &Statement, dying: &[VarId]) {
        match *statement {
            Statement::Load {
                result,
                cell,
                shape,
                index,
            } => {
                self.learn(cell, Known::Cell(shape));
                self.lend(cell, index, result);
            }
            Statement::Array {
                result,
                operation: ArrayOperation::Read(word),
                ref operands,
                ..
            } => {
                self.lend(operands[0], word, result);
            }
            Statement::AssumeImmediate(var) => self.learn(Atom::Var(var), Known::Immediate),
            Statement::Note(_)
            | Statement::LoadCode { .. }
            | Statement::Hole { .. }
            | Statement::IsUnique { .. }
            | Statement::Prefetch { .. }
            | Statement::Preload(_)
            | Statement::ReadGlobal { .. } => {}
            Statement::Array { .. }
            | Statement::Operate { .. }
            | Statement::Call { .. }
            | Statement::Construct { .. }
            | Statement::WriteGlobal { .. } => {
                if !holds_on_to_the_dead(statement) {
                    self.hand_over(statement.operands(self.calls), dying);
                }
                for &result in statement.results() {
                    self.hold(result, Ownership::Owned);
                }
            }
            Statement::Dup(_)
            | Statement::Drop(_)
            | Statement::Release { .. }
            | Statement::Overwrite { .. }
            | Statement::Exchange { .. }
            | Statement::Free { .. } => {
                unreachable!("only a program that has its counts has this")
            }
        }
    }

    fn holding(&mut self, atom: Atom) -> Option<&mut Holding> {
        self.held.get_mut(&atom.var()?)
    }

    fn learn(&mut self, atom: Atom, known: Known) {
        if let Some(holding) = self.holding(atom) {
            holding.known = known;
        }
    }

    /// A part of something that is not held is kept alive by whoever keeps the whole.
    fn lend(&mut self, whole: Atom, index: u32, part: VarId) {
        if self.function.is_counted(Atom::Var(part))
            && let Some(holding) = self.holding(whole)
        {
            holding.lent.push((index, part));
            self.hold(part, Ownership::Borrowed);
        }
    }

    fn is_owned(&self, var: VarId) -> bool {
        self.held
            .get(&var)
            .is_some_and(|holding| holding.ownership == Ownership::Owned)
    }

    fn hold(&mut self, var: VarId, ownership: Ownership) {
        if self.function.is_counted(Atom::Var(var)) {
            let holding = Holding {
                ownership,
                is_live: true,
                known: Known::Nothing,
                lent: Vec::new(),
            };
            self.held.insert(var, holding);
        }
    }

    fn mark_dead(&mut self, variables: &[VarId]) {
        for var in variables.iter().rev() {
            if let Some(holding) = self.held.get_mut(var) {
                holding.is_live = false;
                self.dead.push(*var);
            }
        }
    }

    /// Gives up what is dead, and then provides a count for each operand that takes one.
    fn hand_over(&mut self, mut operands: Vec<(Atom, Ownership)>, dying: &[VarId]) {
        while let Some(var) = self.dead.pop() {
            if self.is_owned(var) {
                self.release(var);
            }
        }
        // A cell comes before its fields in this order, and an owned use before a borrowed one of
        // the same atom.
        operands.retain(|&(atom, _)| self.function.is_counted(atom));
        operands.sort_by_key(|&(atom, ownership)| (atom, ownership == Ownership::Borrowed));
        for (index, &(atom, ownership)) in operands.iter().enumerate() {
            if ownership == Ownership::Borrowed {
                continue;
            }
            let is_passed_again = operands
                .get(index + 1)
                .is_some_and(|&(next, _)| next == atom);
            match atom {
                Atom::Var(var)
                    if !is_passed_again && dying.contains(&var) && self.is_owned(var) =>
                {
                    self.let_go(var);
                }
                _ => self.dup(atom),
            }
        }
    }

    fn dup(&mut self, atom: Atom) {
        let is_immediate = self
            .holding(atom)
            .is_some_and(|holding| holding.known == Known::Immediate);
        if !is_immediate {
            self.output.push(Statement::Dup(atom));
        }
    }

    /// Stops holding a value, and gives what it has lent.
    fn forget(&mut self, var: VarId) -> Vec<(u32, VarId)> {
        self.held
            .remove(&var)
            .map(|holding| holding.lent)
            .unwrap_or_default()
    }

    /// Stops holding a value that stays whole. The live values that it has lent need counts of
    /// their own.
    fn let_go(&mut self, var: VarId) {
        for (_, field) in self.forget(var) {
            if self.held[&field].is_live {
                self.dup(Atom::Var(field));
                self.own(field);
            } else {
                self.let_go(field);
            }
        }
    }

    /// A value that was lent has been given a count.
    fn own(&mut self, var: VarId) {
        if let Some(holding) = self.held.get_mut(&var) {
            holding.ownership = Ownership::Owned;
            if !holding.is_live {
                self.dead.push(var);
            }
        }
    }

    /// Gives up the count of a dead value.
    fn release(&mut self, var: VarId) {
        match self.held[&var].known {
            Known::Cell(shape) => self.release_cell(var, shape),
            Known::Immediate => self.let_go(var),
            Known::Nothing => {
                self.let_go(var);
                self.output.push(Statement::Drop(var));
            }
        }
    }

    fn release_cell(&mut self, cell: VarId, shape: ShapeId) {
        let mut kept: Vec<(u32, VarId)> = Vec::new();
        for (index, field) in self.forget(cell) {
            // A dead field of a known shape is kept too, so that it is released in turn and its
            // memory can be reused.
            let Holding { is_live, known, .. } = self.held[&field];
            if !is_live && known == Known::Nothing {
                self.let_go(field);
                continue;
            }
            // A field that was loaded twice has only one count to hand over.
            if kept.iter().any(|&(other, _)| other == index) {
                self.dup(Atom::Var(field));
            } else {
                kept.push((index, field));
            }
            self.own(field);
        }
        self.output.push(Statement::Release {
            cell,
            shape,
            kept,
            token: None,
        });
    }
}

/// Whether the statement takes no count, and could want nothing unshared.
fn holds_on_to_the_dead(statement: &Statement) -> bool {
    match statement {
        // An exit gives up what is dead, as a call does, for the checking heap's last count.
        Statement::Operate { operator, .. } => {
            operator.borrows_all_operands() && *operator != Operator::Exit
        }
        Statement::Array { operation, .. } => !operation.is_update(),
        _ => false,
    }
}
