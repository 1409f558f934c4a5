//! Goes through one round of a loop, and takes out of a copy each check that can be made a
//! requirement of the precondition instead.

use std::rc::Rc;

use index_vec::index_vec;

use super::anatomy::Anatomy;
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

pub struct Versions {
    /// The loop without its checks.
    pub unchecked: Function,
    /// It has every requirement under which that is right.
    pub chooser: Chooser,
}

/// None if too little would be gained.
pub fn remove_checks(function: &Function, anatomy: &Anatomy<'_>) -> Option<Versions> {
    let mut removal = Removal {
        function,
        anatomy,
        precondition: Precondition::new(function),
        round_counter: None,
        gain: 0,
    };
    for &parameter in function.parameters() {
        if anatomy.is_constant(parameter) {
            removal
                .precondition
                .define_invariant(parameter, Source::Parameter);
        }
    }

    let mut unchecked = function.clone();
    let mut rounds = index_vec![Rounds::Any; function.blocks.len()];
    for &id in &anatomy.blocks {
        for statement in &mut unchecked.blocks[id].statements {
            removal.statement(statement, rounds[id]);
        }
        let after = removal.exit(id, rounds[id]);
        for child in function.blocks[id].exit.children() {
            rounds[child] = after;
        }
    }
    (removal.gain >= LEAST_GAIN).then(|| Versions {
        unchecked,
        chooser: removal.precondition.into_chooser(),
    })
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
    /// A counter that moves in every round, once its guard has been passed.
    round_counter: Option<VarId>,
    gain: usize,
}

impl Removal<'_> {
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
        let counter = self.round_counter?;
        if !self.precondition.is_bounded(running.term) {
            return None;
        }
        self.precondition.require_room(running, counter);
        Some(RUNNING_TOTAL_GAIN)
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
                if operands
                    .iter()
                    .all(|&atom| self.precondition.is_invariant(atom))
                {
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

    /// Learns from the block's guard, if it has one. Gives the rounds in which its children run.
    fn exit(&mut self, id: BlockId, rounds: Rounds) -> Rounds {
        if let Some(guard) = self.anatomy.guard(id)
            && self.precondition.can_bound(guard)
        {
            self.precondition.define_counter(guard);
            if self.round_counter.is_none() && self.anatomy.counts_rounds(guard) {
                self.round_counter = Some(guard.counter);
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
