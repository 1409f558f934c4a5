//! Goes through one round of a loop, and takes out of a copy each check that can be made a
//! requirement of the precondition instead.

use std::rc::Rc;

use index_vec::index_vec;
use wyec_mono::TypeId;

use super::anatomy::{Anatomy, Guard};
use super::chooser::Chooser;
use super::precondition::{Precondition, Source};
use crate::*;

/// What the removal of a check is worth. An overflow check alone is one fused instruction, and does
/// not pay for a copy. Any of the others keeps LLVM from vectorizing a loop over an array.
const OVERFLOW_GAIN: usize = 1;
const ARRAY_GAIN: usize = 2;
const RUNNING_TOTAL_GAIN: usize = 2;
/// What must go for a copy to be made. With 1, no workload of the benchmark changes; with 4, only
/// `nbody` does, by under 0.1% of its instructions.
const LEAST_GAIN: usize = 2;
/// A running total of terms up to this size has room for 2^30 rounds. With larger ones, the test
/// would too often choose the checked copy.
const LARGEST_TERM: i64 = 1 << 32;

pub struct Versions {
    /// The loop without its checks.
    pub unchecked: Function,
    /// It has every requirement under which that is right.
    pub chooser: Chooser,
}

/// None if too little would be gained, or if the loop overwrites a row that the precondition cannot
/// reach.
pub fn remove_checks(function: &Function, anatomy: &Anatomy<'_>) -> Option<Versions> {
    let mut removal = Removal::new(function, anatomy);
    let unchecked = removal.round();
    (removal.gain >= LEAST_GAIN && !removal.misses_a_row).then(|| Versions {
        unchecked,
        chooser: removal.precondition.into_chooser(),
    })
}

/// For a loop that has no checks, a chooser that requires so many rounds. None unless a counter
/// gives their number by steps of 1.
pub fn long_loop_test(function: &Function, anatomy: &Anatomy<'_>, rounds: i64) -> Option<Chooser> {
    let mut removal = Removal::new(function, anatomy);
    removal.round();
    let guard = removal.round_counter?;
    if guard.step.amount != Atom::Int(1) {
        return None;
    }
    let mut precondition = removal.precondition.without_requirements(function);
    precondition.require_rounds(guard.counter, rounds);
    Some(precondition.into_chooser())
}

/// For which values of the counter a block runs.
#[derive(Clone, Copy, PartialEq)]
enum Rounds {
    Any,
    /// It stands under a further test of the counter, as in `if i > 0 then a.[i - 1]`. To require
    /// that its indices be right in every round would always choose the checked copy.
    Chosen,
}

struct Removal<'a> {
    function: &'a Function,
    anatomy: &'a Anatomy<'a>,
    precondition: Precondition,
    /// The guard of a counter that moves in every round, once it has been passed.
    round_counter: Option<Guard>,
    /// The types of the rows that the loop overwrites. No element of such an array is invariant.
    overwritten: Vec<TypeId>,
    misses_a_row: bool,
    gain: usize,
}

impl<'a> Removal<'a> {
    fn new(function: &'a Function, anatomy: &'a Anatomy<'a>) -> Removal<'a> {
        let mut precondition = Precondition::new(function);
        for &parameter in function.parameters() {
            if anatomy.is_constant(parameter) {
                precondition.define_invariant(parameter, Source::Parameter);
            }
        }
        let mut overwritten = Vec::new();
        for statement in function.statements() {
            if let Statement::Overwrite { element, .. } = statement {
                overwritten.push(element.array);
            }
        }
        Removal {
            function,
            anatomy,
            precondition,
            round_counter: None,
            overwritten,
            misses_a_row: false,
            gain: 0,
        }
    }

    /// Gives the loop without the checks that the precondition now covers.
    fn round(&mut self) -> Function {
        let mut unchecked = self.function.clone();
        let mut rounds = index_vec![Rounds::Any; unchecked.blocks.len()];
        for &id in &self.anatomy.blocks {
            for statement in &mut unchecked.blocks[id].statements {
                self.statement(statement, rounds[id]);
            }
            let after = self.exit(id, rounds[id]);
            for child in unchecked.blocks[id].exit.children() {
                rounds[child] = after;
            }
        }
        unchecked
    }

    fn statement(&mut self, statement: &mut Statement, rounds: Rounds) {
        match statement {
            Statement::Operate {
                results,
                operator,
                operands,
            } => {
                let gain = match results.last() {
                    Some(&result) => self.arithmetic(result, *operator, operands),
                    None if *operator == Operator::CheckIndex => self.index_check(operands, rounds),
                    None => None,
                };
                if let (Some(gain), Some(proved)) = (gain, operator.proved()) {
                    statement.replace_operator(proved);
                    self.gain += gain;
                }
            }
            Statement::Array {
                result,
                operation,
                element,
                operands,
            } => {
                self.array_operation(*result, operation, element, operands);
            }
            Statement::Overwrite { operands, .. } => match self.own_row(operands[0]) {
                Some(gain) => self.gain += gain,
                None => self.misses_a_row = true,
            },
            Statement::ReadGlobal { result, global } => {
                self.precondition
                    .define_invariant(*result, Source::Global(*global));
            }
            // Whatever else gives a value gives one without bounds.
            _ => {}
        }
    }

    /// Gives the gain, if the check is now covered.
    fn index_check(&mut self, operands: &[Atom], rounds: Rounds) -> Option<usize> {
        let (index, length) = (operands[0], operands[1]);
        let is_coverable = rounds == Rounds::Any
            && self.precondition.is_bounded(index)
            && self.precondition.is_invariant(length);
        if !is_coverable {
            return None;
        }
        self.precondition.require_index(index, length);
        Some(ARRAY_GAIN)
    }

    /// Gives the gain, if the operator has a check and that is now covered.
    fn arithmetic(
        &mut self,
        result: VarId,
        operator: Operator,
        operands: &[Atom],
    ) -> Option<usize> {
        self.precondition.define_result(result, operator, operands);
        operator.proved()?;
        if self.precondition.is_bounded(Atom::Var(result)) {
            self.precondition.require_fit(result);
            return Some(OVERFLOW_GAIN);
        }
        let running = self.anatomy.running_total(result)?;
        let counter = self.round_counter?.counter;
        let extremes = if self.precondition.is_bounded(running.term) {
            self.precondition.extremes(running.term)
        } else {
            let (low, high) = self.function.variables[running.term.var()?].range?;
            if low < -LARGEST_TERM || high > LARGEST_TERM {
                return None;
            }
            [low, high].map(Atom::Int)
        };
        self.precondition
            .require_room(running.total, extremes, counter);
        Some(RUNNING_TOTAL_GAIN)
    }

    /// Gives the gain, if the row and its grid are now required to have no other holder.
    fn own_row(&mut self, row: Atom) -> Option<usize> {
        let row = row.var()?;
        let grid = self.precondition.holder_of(row)?;
        if !self.function.parameters().contains(&grid) {
            return None;
        }
        self.precondition.require_unique(grid);
        self.precondition.require_unique(row);
        Some(ARRAY_GAIN)
    }

    fn array_operation(
        &mut self,
        result: VarId,
        operation: &mut ArrayOperation,
        element: &Rc<Element>,
        operands: &[Atom],
    ) {
        let Some(array) = self.array_before_loop(operands[0]) else {
            return;
        };
        let element = element.clone();
        match *operation {
            ArrayOperation::Length => {
                self.precondition
                    .define_invariant(result, Source::Length { array, element });
            }
            ArrayOperation::Read(word) => {
                let is_invariant = |&atom: &Atom| self.precondition.is_invariant(atom);
                if operands.iter().all(is_invariant) && !self.overwritten.contains(&element.array) {
                    let index = operands[1];
                    let source = Source::Read {
                        array,
                        element,
                        index,
                        word,
                    };
                    self.precondition.define_invariant(result, source);
                }
            }
            ArrayOperation::Write(_) => {
                if self.anatomy.stays_unique(operands[0]) {
                    self.precondition.require_unique(array);
                    *operation = ArrayOperation::Write(Readiness::Ready);
                    self.gain += ARRAY_GAIN;
                }
            }
            ArrayOperation::New
            | ArrayOperation::Push(_)
            | ArrayOperation::Shorten
            | ArrayOperation::Slice
            | ArrayOperation::Vacate => {}
        }
    }

    /// The variable through which an array can be looked at before the loop, if there is one.
    fn array_before_loop(&self, array: Atom) -> Option<VarId> {
        let variable = match self.anatomy.original_array(array) {
            Some(parameter) => parameter,
            None if self.precondition.is_invariant(array) => array.var()?,
            None => return None,
        };
        let is_certain = self.function.variables[variable].pointee.is_certain();
        is_certain.then_some(variable)
    }

    /// Gives whether the guard bounds its counter.
    fn define_counters(&mut self, guard: Guard) -> bool {
        if self.precondition.can_bound(guard) {
            self.precondition
                .define_counter(guard.counter, Source::Counter(guard));
            return true;
        }
        let Some(opposite) = self.anatomy.converging(guard) else {
            return false;
        };
        for guard in [guard, opposite] {
            self.precondition
                .define_counter(guard.counter, Source::Converging(guard));
        }
        true
    }

    /// Learns from the block's guard, if it has one. Gives the rounds in which its children run.
    fn exit(&mut self, id: BlockId, rounds: Rounds) -> Rounds {
        if let Some(guard) = self.anatomy.guard(id)
            && self.define_counters(guard)
        {
            if self.round_counter.is_none() && self.anatomy.steps_in_every_round(guard.counter) {
                self.round_counter = Some(guard);
            }
            return rounds;
        }
        let tested = self.anatomy.tested_by(&self.function.blocks[id].exit);
        if tested
            .into_iter()
            .any(|atom| self.precondition.follows_counter(atom))
        {
            Rounds::Chosen
        } else {
            rounds
        }
    }
}
