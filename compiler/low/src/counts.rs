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

use index_vec::IndexVec;

use crate::liveness::{BlockLiveness, liveness};
use crate::*;

pub fn insert_counts(program: &mut Program) {
    let of_function = &program.function_signatures();
    let calls = Calls {
        signatures: &program.signatures,
        of_function,
    };
    program
        .functions
        .iter_mut()
        .for_each(|function| count_function(function, &calls));
    program.is_counted = true;
}

fn count_function(function: &mut Function, calls: &Calls<'_>) {
    for (parameter, &(_, ownership)) in function
        .parameters()
        .to_vec()
        .into_iter()
        .zip(&calls.signatures[function.signature].parameters)
    {
        function.variables[parameter].ownership = ownership;
    }
    let liveness = liveness(function, calls);
    // What is held at the start of each block, and for the body of a join, what was held where the
    // join was made.
    let mut starts: IndexVec<BlockId, Option<Holdings>> =
        function.blocks.iter().map(|_| None).collect();
    let mut at_join = starts.clone();
    for id in function.order() {
        let old = std::mem::take(&mut function.blocks[id].statements);
        let mut counter = Counter {
            function,
            calls,
            held: starts[id].take().unwrap_or_default(),
            dead: Vec::new(),
            output: Vec::new(),
        };
        counter.block(id, old, &liveness[id]);
        let Counter { held, output, .. } = counter;
        function.blocks[id].statements = output;

        match &function.blocks[id].exit {
            Exit::Switch {
                scrutinee,
                cases,
                otherwise,
            } => {
                for &(case, next) in cases {
                    let start = starts[next].insert(held.clone());
                    if let (Case::Cell(shape), Some(holding)) =
                        (case, scrutinee.var().and_then(|var| start.get_mut(&var)))
                    {
                        holding.known = Known::Cell(shape);
                    }
                }
                otherwise
                    .iter()
                    .for_each(|otherwise| starts[otherwise.block] = Some(held.clone()));
            }
            Exit::Join { scope, body } => {
                (starts[*scope], at_join[*body]) = (Some(held.clone()), Some(held))
            }
            // Every jump leaves the same values owned, since the same ones are live. The first
            // speaks for all.
            Exit::Jump(target, _) => {
                if let Some(before) = at_join[*target].take() {
                    starts[*target] = Some(without_local_knowledge(held, &before));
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
    /// Whether it has a count of its own. If not, a cell that is held has lent it.
    is_owned: bool,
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
        for &parameter in parameters
            .iter()
            .filter(|&&parameter| self.function.variables[parameter].ownership == Ownership::Owned)
        {
            self.hold(parameter, true);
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
                if let Some(holding) = cell.var().and_then(|cell| self.held.get_mut(&cell)) {
                    holding.known = Known::Cell(shape);
                    holding.lent.extend(
                        self.function
                            .is_counted(Atom::Var(result))
                            .then_some((index, result)),
                    );
                    self.hold(result, false);
                }
            }
            Statement::AssumeImmediate(var) => self
                .held
                .get_mut(&var)
                .into_iter()
                .for_each(|holding| holding.known = Known::Immediate),
            Statement::Note(_)
            | Statement::LoadCode { .. }
            | Statement::Hole { .. }
            | Statement::IsUnique { .. }
            | Statement::Prefetch { .. }
            | Statement::ReadGlobal { .. } => {}
            Statement::Array {
                result,
                operation: ArrayOperation::Read(word),
                ref operands,
                ..
            } => {
                if let Some(holding) = operands[0]
                    .var()
                    .and_then(|array| self.held.get_mut(&array))
                {
                    holding.lent.extend(
                        self.function
                            .is_counted(Atom::Var(result))
                            .then_some((word, result)),
                    );
                    self.hold(result, false);
                }
            }
            // An exit gives up what is dead, as a call does, for the checking heap's last count.
            Statement::Operate {
                operator,
                ref results,
                ..
            } if !operator.updates_first_operand() && operator != Operator::Exit => {
                results.iter().for_each(|&result| self.hold(result, true));
            }
            Statement::Array {
                result, operation, ..
            } if !operation.is_update() => self.hold(result, true),
            Statement::Array { .. }
            | Statement::Operate { .. }
            | Statement::Call { .. }
            | Statement::Construct { .. }
            | Statement::WriteGlobal { .. } => {
                self.hand_over(statement.operands(self.calls), dying);
                statement
                    .results()
                    .iter()
                    .for_each(|&result| self.hold(result, true));
            }
            Statement::Dup(_)
            | Statement::Drop(_)
            | Statement::Release { .. }
            | Statement::Free { .. } => {
                unreachable!("counts are inserted once")
            }
        }
    }

    fn hold(&mut self, var: VarId, is_owned: bool) {
        if self.function.is_counted(Atom::Var(var)) {
            self.held.insert(
                var,
                Holding {
                    is_owned,
                    is_live: true,
                    known: Known::Nothing,
                    lent: Vec::new(),
                },
            );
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
            if self.held.get(&var).is_some_and(|holding| holding.is_owned) {
                self.release(var);
            }
        }
        // A cell comes before its fields in this order, and an owned use before a borrowed one of
        // the same atom.
        operands.retain(|&(atom, _)| self.function.is_counted(atom));
        operands.sort_by_key(|&(atom, ownership)| (atom, ownership == Ownership::Borrowed));
        for (index, &(atom, _)) in operands
            .iter()
            .enumerate()
            .filter(|(_, operand)| operand.1 == Ownership::Owned)
        {
            let is_last_use = operands.get(index + 1).is_none_or(|next| next.0 != atom);
            match atom.var().filter(|var| {
                is_last_use
                    && dying.contains(var)
                    && self.held.get(var).is_some_and(|holding| holding.is_owned)
            }) {
                Some(var) => self.let_go(var),
                None => self.dup(atom),
            }
        }
    }

    fn dup(&mut self, atom: Atom) {
        if atom
            .var()
            .and_then(|var| self.held.get(&var))
            .is_none_or(|holding| holding.known != Known::Immediate)
        {
            self.output.push(Statement::Dup(atom));
        }
    }

    /// Stops holding a value that stays whole. The live values that it has lent need counts of
    /// their own.
    fn let_go(&mut self, var: VarId) {
        for (_, field) in self
            .held
            .remove(&var)
            .map(|holding| holding.lent)
            .unwrap_or_default()
        {
            if self.held[&field].is_live {
                self.dup(Atom::Var(field));
                self.own(field);
            } else {
                self.let_go(field);
            }
        }
    }

    fn own(&mut self, var: VarId) {
        if let Some(holding) = self.held.get_mut(&var) {
            holding.is_owned = true;
            self.dead.extend((!holding.is_live).then_some(var));
        }
    }

    fn release(&mut self, var: VarId) {
        let known = self.held[&var].known;
        let Known::Cell(shape) = known else {
            self.let_go(var);
            return self
                .output
                .extend((known == Known::Nothing).then_some(Statement::Drop(var)));
        };
        let lent = self
            .held
            .remove(&var)
            .map(|holding| holding.lent)
            .unwrap_or_default();
        let mut kept: Vec<(u32, VarId)> = Vec::new();
        for (index, field) in lent {
            // A dead field of a known shape is kept too, so that it is released in turn and its
            // memory can be reused.
            let Holding { is_live, known, .. } = self.held[&field];
            if !is_live && known == Known::Nothing {
                self.let_go(field);
                continue;
            }
            if kept.iter().any(|&(other, _)| other == index) {
                self.dup(Atom::Var(field));
            } else {
                kept.push((index, field));
            }
            self.own(field);
        }
        self.output.push(Statement::Release {
            cell: var,
            shape,
            kept,
            token: None,
        });
    }
}
