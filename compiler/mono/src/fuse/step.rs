//! One step of a consumer, on a list whose first element is at hand and whose rest has yet to be
//! produced.
//!
//! The step is a copy of the consumer in which the list does not exist. Its switch on the list goes
//! to the case of `::`, its head is the element, and its recursive call on the tail has the
//! producer go on. Whatever else it does with the list or its tail cannot be copied, and in a
//! guarded step neither can an effect. There the step *starts again*: the list is made after all,
//! and the consumer called on it. That is right only while nothing that it has done can be seen. A
//! [`Sequel`] writes both.

use rustc_hash::{FxHashMap, FxHashSet};

use super::copy::Copier;
use super::guards::guard;
use super::{CONS, HEAD, Pair, without};
use crate::builder::Builder;
use crate::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// The producer is total, so the consumer may do anything before it has finished.
    Free,
    Guarded,
}

/// Some path must start again and cannot, or none goes on to the next element.
pub struct Unfusable;

pub struct Step<'a> {
    pub pair: Pair,
    pub sequel: &'a dyn Sequel,
    pub mode: Mode,
    pub element: Atom,
}

/// How a step goes on to the rest of the list.
pub trait Sequel {
    /// Whether the step gets a result from [`Sequel::recur`]. If not, only a tail call may recur.
    fn returns(&self) -> bool;

    /// Goes on to the next element, with these other arguments for the consumer. Gives the
    /// consumer's result, or else ends the block.
    fn recur(&self, builder: &mut Builder<'_>, others: Vec<Atom>) -> Option<Atom>;

    /// Ends the block, and leaves the element and all later ones to the consumer as it was written.
    fn start_again(&self, builder: &mut Builder<'_>, obstacle: Obstacle);
}

/// Why a step starts again.
#[derive(Clone, Copy)]
pub enum Obstacle {
    Any,
    /// The consumer is about to fail.
    Failure,
}

/// How far a path through the step has come.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    /// If it is guarded, it could still start again.
    Open,
    /// It has updated a string or an array. To keep the old one for a second attempt would mean
    /// copying it.
    Committed,
    /// It has made the recursive call, so the producer has finished.
    Finished,
}

/// What a `let` of the consumer is to the step.
enum Role<'f> {
    Head,
    Tail,
    /// The call of the consumer on the tail, with its arguments.
    Recursion(&'f [Atom]),
    /// It may run now, as it stands.
    Free,
    /// It may run now if a test shows that it will not fail.
    Checked(Operator, &'f [Atom]),
    /// It needs the list, or must wait for the producer.
    Blocked,
}

/// A block of the consumer, and the empty one that is to be its copy.
struct Pending {
    old: BlockId,
    new: BlockId,
    /// None for the body of a join, where it depends on the jumps.
    phase: Option<Phase>,
}

impl Step<'_> {
    /// `arguments` are those of the consumer, with a stand-in for the list.
    pub fn write(
        self,
        builder: &mut Builder<'_>,
        consumer: &Function,
        arguments: &[Atom],
    ) -> Result<(), Unfusable> {
        let list = Atom::Var(consumer.parameters()[self.pair.position]);
        let slow = builder.join(&[]);
        let failing = builder.join(&[]);
        let entry = Pending {
            old: Function::ENTRY,
            new: builder.current(),
            phase: Some(Phase::Open),
        };
        let mut writer = Writer {
            step: &self,
            builder,
            copier: Copier::new(consumer, arguments),
            list,
            tails: FxHashSet::default(),
            slow,
            failing,
            pending: vec![entry],
            phase: Phase::Open,
            phases_at_joins: FxHashMap::default(),
            has_recursion: false,
        };
        while let Some(Pending { old, new, phase }) = writer.pending.pop() {
            // The body of a join comes after its scope, and stays unreachable if nothing there has
            // jumped to it.
            if let Some(phase) = phase.or(writer.phases_at_joins.get(&old).copied()) {
                writer.phase = phase;
                writer.builder.enter(new);
                writer.block(&consumer.blocks[old])?;
            }
        }
        if !writer.has_recursion {
            return Err(Unfusable);
        }
        for (join, obstacle) in [(slow, Obstacle::Any), (failing, Obstacle::Failure)] {
            builder.enter(join);
            self.sequel.start_again(builder, obstacle);
        }
        Ok(())
    }
}

struct Writer<'a, 'p> {
    step: &'a Step<'a>,
    builder: &'a mut Builder<'p>,
    copier: Copier<'a>,
    /// The consumer's atoms for the list and for its tail, neither of which exists.
    list: Atom,
    tails: FxHashSet<Atom>,
    /// The joins that start again: in general, and where the consumer is about to fail.
    slow: BlockId,
    failing: BlockId,
    pending: Vec<Pending>,
    /// That of the path being written.
    phase: Phase,
    phases_at_joins: FxHashMap<BlockId, Phase>,
    has_recursion: bool,
}

impl Writer<'_, '_> {
    fn block(&mut self, block: &Block) -> Result<(), Unfusable> {
        for (index, (var, value)) in block.lets.iter().enumerate() {
            match self.role(value) {
                Role::Head => self.copier.assign(*var, self.step.element),
                Role::Tail => {
                    self.tails.insert(Atom::Var(*var));
                }
                Role::Recursion(_) if !self.step.sequel.returns() && !block.is_tail(index) => {
                    return self.start_again();
                }
                Role::Recursion(arguments) => {
                    if !self.recur(*var, arguments) {
                        return Ok(());
                    }
                }
                Role::Free => self.copy(*var, value),
                Role::Checked(operator, operands) => {
                    if !self.copy_guarded(*var, operator, operands) {
                        return self.start_again();
                    }
                }
                Role::Blocked => return self.start_again(),
            }
        }
        self.exit(&block.exit)
    }

    fn role<'f>(&self, value: &'f Value) -> Role<'f> {
        if let Value::Field { of, index, .. } = *value
            && of == self.list
        {
            return if index as usize == HEAD {
                Role::Head
            } else {
                Role::Tail
            };
        }
        let absent = value
            .operands()
            .filter(|&operand| self.is_absent(operand))
            .count();
        if absent > 0 {
            return match self.recursion(value) {
                Some(arguments) if absent == 1 => Role::Recursion(arguments),
                _ => Role::Blocked,
            };
        }
        if value.is_pure() || !self.is_ahead_of_effects() {
            return Role::Free;
        }
        match value {
            Value::Operate(operator, operands) if self.can_start_again() => {
                Role::Checked(*operator, operands)
            }
            _ => Role::Blocked,
        }
    }

    /// The arguments of the path's first call of the consumer on the tail.
    fn recursion<'f>(&self, value: &'f Value) -> Option<&'f [Atom]> {
        let Pair {
            consumer, position, ..
        } = self.step.pair;
        if let Value::Call(callee, arguments) = value
            && *callee == consumer
            && self.tails.contains(&arguments[position])
            && self.phase != Phase::Finished
        {
            return Some(arguments);
        }
        None
    }

    fn is_absent(&self, atom: Atom) -> bool {
        atom == self.list || self.tails.contains(&atom)
    }

    /// Whether the producer may yet fail, print or loop, which has to come first.
    fn is_ahead_of_effects(&self) -> bool {
        self.step.mode == Mode::Guarded && self.phase != Phase::Finished
    }

    fn can_start_again(&self) -> bool {
        self.step.mode == Mode::Guarded && self.phase == Phase::Open
    }

    fn start_again(&mut self) -> Result<(), Unfusable> {
        if !self.can_start_again() {
            return Err(Unfusable);
        }
        self.builder.jump(self.slow);
        Ok(())
    }

    /// Gives whether the path goes on.
    fn recur(&mut self, var: VarId, arguments: &[Atom]) -> bool {
        let others = self
            .copier
            .atoms(&without(arguments, self.step.pair.position));
        self.phase = Phase::Finished;
        self.has_recursion = true;
        let Some(result) = self.step.sequel.recur(self.builder, others) else {
            return false;
        };
        self.copier.assign(var, result);
        true
    }

    fn copy(&mut self, var: VarId, value: &Value) {
        self.copier.copy_let(self.builder, var, value);
        if value.updated().is_some() {
            self.phase = self.phase.max(Phase::Committed);
        }
    }

    /// Gives whether the operator has a guard.
    fn copy_guarded(&mut self, var: VarId, operator: Operator, operands: &[Atom]) -> bool {
        let ty = self.builder.program.variables[var].ty;
        let operands = self.copier.atoms(operands);
        let Some(result) = guard(self.builder, ty, operator, operands, self.failing) else {
            return false;
        };
        self.copier.assign(var, result);
        if operator.updates_first_operand() {
            self.phase = self.phase.max(Phase::Committed);
        }
        true
    }

    fn exit(&mut self, exit: &Exit) -> Result<(), Unfusable> {
        if matches!(exit, Exit::Switch { scrutinee, .. } if *scrutinee == self.list) {
            let old = exit.case_for(CONS.into()).ok_or(Unfusable)?;
            let new = self.builder.current();
            self.pending.push(Pending {
                old,
                new,
                phase: Some(self.phase),
            });
            return Ok(());
        }
        let ends_the_consumer = exit.successors().is_empty();
        let needs_the_list = exit
            .operands()
            .iter()
            .any(|&operand| self.is_absent(operand));
        if needs_the_list || (ends_the_consumer && self.is_ahead_of_effects()) {
            return self.start_again();
        }
        if let Exit::Jump(target, _) = exit {
            self.meet_at(*target)?;
        }
        for (old, new) in self.copier.copy_exit(self.builder, exit) {
            let is_join_body = matches!(exit, Exit::Join { body, .. } if *body == old);
            let phase = if is_join_body { None } else { Some(self.phase) };
            self.pending.push(Pending { old, new, phase });
        }
        Ok(())
    }

    /// The paths into a join must agree on whether the producer has finished.
    fn meet_at(&mut self, join: BlockId) -> Result<(), Unfusable> {
        let met = self.phases_at_joins.entry(join).or_insert(self.phase);
        if (*met == Phase::Finished) != (self.phase == Phase::Finished) {
            return Err(Unfusable);
        }
        *met = self.phase.max(*met);
        Ok(())
    }
}
