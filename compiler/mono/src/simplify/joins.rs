//! Copies joins. One is kept only where paths still meet, and a jump that knows how the join will
//! switch goes straight to that case. The latter is the case-of-case transformation.
//!
//! ```text
//! join j(r) { switch r { Some: A, None: B } }
//! switch c { true: jump j(Some(x)), false: jump j(None) }   ==>   switch c { true: A, false: B }
//! ```

use rustc_hash::FxHashMap;

use super::Simplifier;
use super::control::{Frame, Next};
use super::facts::Mark;
use crate::*;

/// What a jump to an old join becomes.
pub enum Target {
    /// A copy of its body. With those of the joins that this goes on to, it has so many `let`s.
    Copy {
        lets: usize,
    },
    Join(BlockId),
    /// The join starts with a switch on the parameter at this index. Each old case has a new join
    /// as well, so that a jump that knows the outcome can skip the switch.
    Threaded {
        whole: BlockId,
        parameter: usize,
        cases: FxHashMap<BlockId, BlockId>,
    },
}

/// A join of the new function whose scope is being written. It only enters the tree if several
/// jumps need it.
#[derive(Clone, Copy)]
pub struct OpenJoin {
    pub body: BlockId,
    /// The block that was being written when it was opened.
    start: BlockId,
    mark: Mark,
}

/// How many `let`s would take the place of a jump, if the body is worth copying there.
fn copied_lets(frame: &Frame<'_>, body: &Block) -> Option<usize> {
    let is_field = |value: &Value| matches!(value, Value::Field { .. });
    let work = body
        .lets
        .iter()
        .filter(|(_, value)| !is_field(value))
        .count();
    if !body.exit.children().is_empty() || work > limits::COPIED_JOIN {
        return None;
    }
    let mut lets = body.lets.len();
    if let Exit::Jump(next, _) = &body.exit
        && let Target::Copy { lets: later } = frame.joins[next]
    {
        lets += later;
    }
    (lets <= limits::COPIED_CHAIN).then_some(lets)
}

/// The index of the parameter that the body of a join switches on at once.
fn switched_parameter(body: &Block) -> Option<usize> {
    let Exit::Switch { scrutinee, .. } = body.exit else {
        return None;
    };
    if !body.lets.is_empty() || body.exit.children().len() > limits::THREADED_CASES {
        return None;
    }
    body.parameters
        .iter()
        .position(|&parameter| Atom::Var(parameter) == scrutinee)
}

impl Simplifier<'_> {
    pub(super) fn copy_join(
        &mut self,
        frame: &mut Frame<'_>,
        scope: BlockId,
        body: BlockId,
    ) -> Next {
        let block = &frame.function.blocks[body];
        if let Some(lets) = copied_lets(frame, block) {
            frame.joins.insert(body, Target::Copy { lets });
            return Some((scope, Vec::new()));
        }
        if let Some(parameter) = switched_parameter(block) {
            self.copy_threaded_join(frame, scope, body, parameter);
            return None;
        }
        let join = self.open_join(&block.parameters);
        frame.joins.insert(body, Target::Join(join.body));
        self.copy_block(frame, scope, Vec::new());
        Some((body, self.close_join(join)?))
    }

    fn copy_threaded_join(
        &mut self,
        frame: &mut Frame<'_>,
        scope: BlockId,
        body: BlockId,
        parameter: usize,
    ) {
        let Block {
            parameters,
            exit: switch,
            ..
        } = &frame.function.blocks[body];
        let whole = self.open_join(parameters);
        let mut joins = FxHashMap::default();
        for case in switch.children() {
            joins.insert(case, self.open_join(parameters));
        }
        let cases = joins
            .iter()
            .map(|(&case, join)| (case, join.body))
            .collect();
        frame.joins.insert(
            body,
            Target::Threaded {
                whole: whole.body,
                parameter,
                cases,
            },
        );
        self.copy_block(frame, scope, Vec::new());

        // The jumps that did not know the outcome still need the switch.
        if let Some(arguments) = self.close_join(whole) {
            self.copy_switch(switch, arguments[parameter], |this, case| {
                this.jump(joins[&case].body, arguments.clone());
            });
        }
        for case in self.cases(switch, self.program().variables[parameters[parameter]].ty) {
            self.caller.facts.forget_since(whole.mark);
            let Some(arguments) = self.close_join(joins[&case.block]) else {
                continue;
            };
            if let Some(key) = case.key {
                self.caller.facts.learn_case(arguments[parameter], key);
            }
            for (&parameter, argument) in parameters.iter().zip(arguments) {
                self.assign(frame, parameter, argument);
            }
            self.copy_block(frame, case.block, Vec::new());
        }
    }

    pub(super) fn copy_jump(
        &mut self,
        frame: &Frame<'_>,
        old: BlockId,
        arguments: Vec<Atom>,
    ) -> Next {
        let target = match &frame.joins[&old] {
            Target::Copy { .. } => return Some((old, arguments)),
            Target::Join(target) => *target,
            Target::Threaded {
                whole,
                parameter,
                cases,
            } => {
                let switch = &frame.function.blocks[old].exit;
                match self.known_case(switch, arguments[*parameter]) {
                    Some(case) => cases[&case],
                    None => *whole,
                }
            }
        };
        self.jump(target, arguments);
        None
    }

    /// Its parameters are like these.
    pub(super) fn open_join(&mut self, like: &[VarId]) -> OpenJoin {
        let parameters = self.builder.program.copy_variables(like);
        OpenJoin {
            body: self.builder.new_block(parameters),
            start: self.builder.current(),
            mark: self.facts().mark(),
        }
    }

    pub(super) fn jump(&mut self, target: BlockId, arguments: Vec<Atom>) {
        let from = self.builder.current();
        self.jumps.entry(target).or_default().push(from);
        self.builder.exit(Exit::Jump(target, arguments));
    }

    /// Goes on where the join's body belongs, and gives its arguments, unless nothing jumps to it.
    pub(super) fn close_join(&mut self, join: OpenJoin) -> Option<Vec<Atom>> {
        let OpenJoin { body, start, mark } = join;
        let jumps = self.jumps.remove(&body)?;
        // The present facts are those of the present block.
        if jumps != [self.builder.current()] {
            self.caller.facts.forget_since(mark);
        }
        if let [only] = jumps[..] {
            self.builder.enter(only);
            let jump = std::mem::take(&mut self.builder.block(only).exit);
            return Some(jump.operands().to_vec());
        }
        // With several jumps, `start` has branched. Its branch becomes the scope.
        let scope = self.builder.new_block(Vec::new());
        let branch = std::mem::replace(
            &mut self.builder.block(start).exit,
            Exit::Join { scope, body },
        );
        self.builder.block(scope).exit = branch;
        Some(self.builder.enter(body))
    }
}
