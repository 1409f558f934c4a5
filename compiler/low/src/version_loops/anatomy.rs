//! What the rounds of a loop have in common: the parameters that do not change, the arrays that are
//! only written, and the counters.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::*;

pub struct Anatomy<'f> {
    function: &'f Function,
    /// Those from which another round can be reached, in order. The rest run once at most.
    pub blocks: Vec<BlockId>,
    /// How many of the first of them every round goes through, one after another.
    stem: usize,
    /// The position of the parameter that each variable is, or is a written version of.
    origins: FxHashMap<Atom, usize>,
    written: FxHashSet<usize>,
    /// The positions of those that may gain a second holder.
    escaping: FxHashSet<usize>,
    operations: FxHashMap<Atom, (Operator, &'f [Atom])>,
}

/// A test that every round passes, of a parameter that each round moves one way.
#[derive(Clone, Copy)]
pub struct Guard {
    pub counter: VarId,
    pub comparison: Comparison,
    pub limit: Atom,
    /// What is added or taken away. Nothing is known of its sign.
    pub step: Atom,
    pub is_rising: bool,
}

impl<'f> Anatomy<'f> {
    /// None unless the function is a loop whose rounds make no call but cold ones.
    pub fn of(function: &'f Function, calls: &Calls<'_>) -> Option<Anatomy<'f>> {
        function.loops().next()?;
        let mut blocks = function.order();
        let mut is_inside: IndexVec<BlockId, bool> = index_vec![false; function.blocks.len()];
        for &id in blocks.iter().rev() {
            let exit = &function.blocks[id].exit;
            is_inside[id] = matches!(exit, Exit::Loop(_))
                || exit.successors().into_iter().any(|next| is_inside[next]);
        }
        blocks.retain(|&id| is_inside[id]);
        let is_fork = |&id: &BlockId| {
            function.blocks[id]
                .exit
                .successors()
                .into_iter()
                .filter(|&next| is_inside[next])
                .count()
                > 1
        };
        let mut anatomy = Anatomy {
            function,
            stem: blocks.iter().position(is_fork).unwrap_or(blocks.len()),
            blocks: blocks.clone(),
            origins: function
                .parameters()
                .iter()
                .copied()
                .map(Atom::Var)
                .zip(0..)
                .collect(),
            written: FxHashSet::default(),
            escaping: FxHashSet::default(),
            operations: FxHashMap::default(),
        };

        let mut passed: FxHashMap<VarId, Vec<Atom>> = FxHashMap::default();
        for Block {
            parameters,
            statements,
            exit,
        } in blocks.iter().map(|&id| &function.blocks[id])
        {
            for (parameter, arguments) in parameters
                .iter()
                .filter_map(|parameter| passed.remove_entry(parameter))
            {
                anatomy.meet(parameter, &arguments);
            }
            for statement in statements {
                if matches!(statement, Statement::Call { callee, .. } if !calls.signatures[calls.signature(*callee)].is_cold)
                {
                    return None;
                }
                anatomy.note(statement, calls);
            }
            if let Exit::Jump(target, arguments) = exit {
                for (&parameter, &argument) in
                    function.blocks[*target].parameters.iter().zip(arguments)
                {
                    passed.entry(parameter).or_default().push(argument);
                }
            }
        }
        Some(anatomy)
    }

    fn meet(&mut self, parameter: VarId, arguments: &[Atom]) {
        let mut origins = arguments
            .iter()
            .map(|argument| self.origins.get(argument).copied());
        match origins.next().flatten() {
            Some(first) if origins.all(|origin| origin == Some(first)) => {
                _ = self.origins.insert(Atom::Var(parameter), first)
            }
            _ => self.escaping.extend(
                arguments
                    .iter()
                    .filter_map(|argument| self.origins.get(argument)),
            ),
        }
    }

    fn note(&mut self, statement: &'f Statement, calls: &Calls<'_>) {
        let mut operands = statement.operands(calls);
        match statement {
            Statement::Operate {
                results,
                operator,
                operands,
            } => {
                self.operations.extend(
                    results
                        .last()
                        .map(|&result| (Atom::Var(result), (operator.unproved(), &operands[..]))),
                );
            }
            Statement::Array {
                result,
                operation: ArrayOperation::Write(_),
                ..
            } => {
                if let Some(&origin) = self.origins.get(&operands.remove(0).0) {
                    self.origins.insert(Atom::Var(*result), origin);
                    self.written.insert(origin);
                }
            }
            Statement::Array {
                operation: ArrayOperation::Length | ArrayOperation::Read(_),
                ..
            } => return,
            _ => {}
        }
        self.escaping.extend(
            operands
                .iter()
                .filter_map(|operand| self.origins.get(&operand.0)),
        );
    }

    /// Whether every round has the same value at this position, or the same array with some
    /// elements written.
    pub fn is_invariant(&self, position: usize) -> bool {
        self.function
            .loops()
            .all(|round| self.origins.get(&round.arguments[position]) == Some(&position))
    }

    pub fn is_written(&self, position: usize) -> bool {
        self.written.contains(&position)
    }

    /// The position of the invariant parameter that the atom is a version of.
    pub fn invariant(&self, atom: Atom) -> Option<usize> {
        self.origins
            .get(&atom)
            .copied()
            .filter(|&position| self.is_invariant(position))
    }

    /// Whether the array has one holder in every round, if it has in the first.
    pub fn stays_unique(&self, array: Atom) -> bool {
        self.invariant(array)
            .is_some_and(|position| !self.escaping.contains(&position))
    }

    /// The parameter that a sum adds a term to, with that term, if each round passes on that sum or
    /// the parameter itself.
    pub fn accumulation(&self, sum: VarId) -> Option<(VarId, Atom)> {
        let &(Operator::IntAdd | Operator::IntTryAdd, &[left, right, ..]) =
            self.operations.get(&Atom::Var(sum))?
        else {
            return None;
        };
        [(left, right), (right, left)]
            .into_iter()
            .find_map(|(total, term)| {
                let position = self
                    .function
                    .parameters()
                    .iter()
                    .position(|&parameter| Atom::Var(parameter) == total)?;
                let is_passed_on =
                    |round: &Loop| [total, Atom::Var(sum)].contains(&round.arguments[position]);
                self.function
                    .loops()
                    .all(is_passed_on)
                    .then_some((total.var()?, term))
            })
    }

    /// Whether the guard's counter moves in every round, so that its bounds limit their number.
    pub fn counts_rounds(&self, guard: Guard) -> bool {
        let stays = |round: &Loop| {
            let mut passed = self.function.parameters().iter().zip(&round.arguments);
            passed.any(|(&parameter, &argument)| {
                parameter == guard.counter && argument == Atom::Var(parameter)
            })
        };
        matches!(guard.step, Atom::Int(1..)) && !self.function.loops().any(stays)
    }

    /// The ints whose comparison an exit switches on.
    pub fn compared(&self, exit: &Exit) -> Option<[Atom; 2]> {
        let Exit::Switch { scrutinee, .. } = exit else {
            return None;
        };
        match self.operations.get(scrutinee) {
            Some(&(Operator::IntTest(_), &[left, right])) => Some([left, right]),
            _ => Some([*scrutinee; 2]),
        }
    }

    /// The guard with which a block ends. It holds in all the blocks of the loop that come after.
    pub fn guard(&self, id: BlockId) -> Option<Guard> {
        let next = *self.blocks.get(
            self.blocks[..self.stem]
                .iter()
                .position(|&block| block == id)?
                + 1,
        )?;
        let Exit::Switch {
            scrutinee, cases, ..
        } = &self.function.blocks[id].exit
        else {
            return None;
        };
        let (left, test, right) = match (self.operations.get(scrutinee), &cases[..]) {
            (Some(&(Operator::IntTest(test), &[left, right])), _) => {
                let holds = cases.iter().find(|case| case.1 == next)?.0 == Case::Int(1);
                (left, if holds { test } else { test.negated() }, right)
            }
            (_, &[(Case::Int(key), block)]) if block != next => {
                (*scrutinee, Comparison::NotEqual, Atom::Int(key))
            }
            _ => return None,
        };
        [(left, test, right), (right, test.mirrored(), left)]
            .into_iter()
            .find_map(|(counter, comparison, limit)| {
                let position = self
                    .function
                    .parameters()
                    .iter()
                    .position(|&parameter| Atom::Var(parameter) == counter)?;
                let moved = self
                    .function
                    .loops()
                    .map(|round| round.arguments[position])
                    .filter(|&argument| argument != counter);
                let mut steps = moved.map(|argument| match *self.operations.get(&argument)? {
                    (
                        Operator::IntAdd | Operator::IntTryAdd,
                        &[one, step, ..] | &[step, one, ..],
                    ) if one == counter => Some((step, true)),
                    (Operator::IntSubtract | Operator::IntTrySubtract, &[one, step, ..])
                        if one == counter =>
                    {
                        Some((step, false))
                    }
                    _ => None,
                });
                let (step, is_rising) = steps.next()??;
                let guard = Guard {
                    counter: counter.var()?,
                    comparison,
                    limit,
                    step,
                    is_rising,
                };
                steps
                    .all(|other| other == Some((step, is_rising)))
                    .then_some(guard)
            })
    }
}
