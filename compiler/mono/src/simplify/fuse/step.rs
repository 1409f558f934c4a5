//! One step of a consumer, on a list whose first element is at hand and whose rest has yet to be
//! produced.

use rustc_hash::{FxHashMap, FxHashSet};

use super::copy::Copier;
use super::guards::guard;
use super::{CONS, Pair, without};
use crate::builder::Builder;
use crate::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// The producer is total, so the consumer may do anything before it has finished.
    Free,
    Guarded,
}

pub struct Step {
    pub pair: Pair,
    /// Those of the producer and of the consumer.
    pub last_resorts: [FunctionId; 2],
    pub fused: FunctionId,
    pub mode: Mode,
    pub element: Atom,
    /// The arguments with which the producer gives the rest.
    pub next: Vec<Atom>,
    /// Those of the consumer, with a stand-in for the list.
    pub arguments: Vec<Atom>,
}

/// How far a path through the step has come.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    /// It could still be begun again.
    Open,
    /// It has updated a string or an array. To keep the old one for a second attempt would mean
    /// copying it.
    Committed,
    /// It has made the recursive call, so the producer has finished.
    Finished,
}

impl Step {
    /// Fails if the consumer needs the list itself, or if no path would go on to the next element.
    pub fn write(self, builder: &mut Builder<'_>, consumer: &Function) -> Option<()> {
        let list = Atom::Var(consumer.parameters()[self.pair.position]);
        let (slow, failing) = (builder.join(&[]), builder.join(&[]));
        let mut copier = Copier::new(consumer, &self.arguments);
        // The old atoms that stand for the list or its rest, neither of which exists.
        let mut absent = FxHashSet::from_iter([list]);
        let mut join_phases: FxHashMap<BlockId, Phase> = FxHashMap::default();
        let mut has_recursion = false;

        let mut pending = vec![(Function::ENTRY, builder.current(), Some(Phase::Open))];
        'blocks: while let Some((old, new, phase)) = pending.pop() {
            builder.enter(new);
            // The body of a join comes after its scope, and stays unreachable if nothing there has
            // jumped to it.
            let Some(mut phase) = phase.or(join_phases.get(&old).copied()) else {
                continue;
            };
            let is_guarded = |phase| self.mode == Mode::Guarded && phase != Phase::Finished;
            let can_restart = |phase| is_guarded(phase) && phase == Phase::Open;
            let Block { lets, exit, .. } = &consumer.blocks[old];
            for (var, value) in lets {
                let mentions = value
                    .operands()
                    .filter(|operand| absent.contains(operand))
                    .count();
                match value {
                    Value::Field { of, index: 0, .. } if *of == list => {
                        copier.assign(*var, self.element)
                    }
                    Value::Field { of, .. } if *of == list => _ = absent.insert(Atom::Var(*var)),
                    Value::Call(callee, arguments)
                        if (*callee, mentions) == (self.pair.consumer, 1)
                            && phase != Phase::Finished
                            && arguments[self.pair.position] != list
                            && absent.contains(&arguments[self.pair.position]) =>
                    {
                        let others = copier.atoms(&without(arguments, self.pair.position));
                        copier.assign(
                            *var,
                            builder.call(self.fused, [&self.next[..], &others].concat()),
                        );
                        (phase, has_recursion) = (Phase::Finished, true);
                    }
                    _ if mentions == 0 && (value.is_pure() || !is_guarded(phase)) => {
                        copier.copy_let(builder, *var, value);
                        if value.updates_in_place() && phase == Phase::Open {
                            phase = Phase::Committed;
                        }
                    }
                    _ if !can_restart(phase) => return None,
                    Value::Operate(operator, operands) if mentions == 0 => {
                        let ty = builder.program.variables[*var].ty;
                        let Some(result) =
                            guard(builder, ty, *operator, copier.atoms(operands), failing)
                        else {
                            builder.jump(slow);
                            continue 'blocks;
                        };
                        copier.assign(*var, result);
                    }
                    _ => {
                        builder.jump(slow);
                        continue 'blocks;
                    }
                }
            }

            let mentions_list = exit
                .operands()
                .iter()
                .any(|operand| absent.contains(operand));
            match exit {
                Exit::Switch {
                    scrutinee,
                    cases,
                    default,
                } if *scrutinee == list => {
                    let case = cases
                        .iter()
                        .find(|case| case.0 == i64::from(CONS))
                        .map(|case| case.1)
                        .or(*default)?;
                    pending.push((case, builder.current(), Some(phase)));
                }
                Exit::Return(_) | Exit::Fail(_) | Exit::Unreachable if is_guarded(phase) => {
                    can_restart(phase).then(|| builder.jump(slow))?
                }
                _ if mentions_list => can_restart(phase).then(|| builder.jump(slow))?,
                _ => {
                    if let Exit::Jump(target, _) = exit {
                        let met = join_phases.entry(*target).or_insert(phase);
                        if (*met == Phase::Finished) != (phase == Phase::Finished) {
                            return None;
                        }
                        *met = phase.max(*met);
                    }
                    let is_body = |child| matches!(exit, Exit::Join { body, .. } if *body == child);
                    let children = copier.copy_exit(builder, exit).into_iter();
                    pending.extend(
                        children.map(|(old, new)| (old, new, (!is_body(old)).then_some(phase))),
                    );
                }
            }
        }

        // Nothing that a guarded step has done so far can be seen, so the consumer may do it again.
        for (join, [producer, consumer]) in [
            (slow, [self.pair.producer, self.pair.consumer]),
            (failing, self.last_resorts),
        ] {
            builder.enter(join);
            let (mut arguments, rest) = (
                self.arguments.clone(),
                builder.call(producer, self.next.clone()),
            );
            arguments[self.pair.position] = builder.construct(
                builder.program.type_of(rest),
                CONS,
                vec![self.element, rest],
            );
            builder.return_call(consumer, arguments);
        }
        has_recursion.then_some(())
    }
}
