//! Copies blocks into the new function: switches on known values go, and joins are kept only where
//! paths meet.

use rustc_hash::FxHashMap;

use super::Simplifier;
use super::facts::Mark;
use crate::*;

/// A join with no branch and at most this many `let`s is copied to each jump.
pub const SMALL_JOIN: usize = 3;
/// A join that switches among at most this many cases has its jumps threaded.
const FEW_CASES: usize = 16;

/// One copy of one old function's body.
pub struct Frame<'f> {
    function: &'f Function,
    values: FxHashMap<VarId, Atom>,
    joins: FxHashMap<BlockId, Target>,
    /// Where its results go, if it is inlined anywhere but in tail position.
    returns_to: Option<BlockId>,
}

/// What a jump to an old join becomes.
#[derive(Clone)]
enum Target {
    Copy,
    Join(BlockId),
    /// The join starts with a switch on the parameter at this index. Each old case has a new join
    /// as well, so that a jump that knows the outcome can skip the switch. This is the case-of-case
    /// transformation.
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
    start: BlockId,
    mark: Mark,
}

impl Simplifier<'_> {
    pub(super) fn copy_body(
        &mut self,
        function: &Function,
        arguments: Vec<Atom>,
        returns_to: Option<BlockId>,
    ) {
        let mut frame = Frame {
            function,
            values: FxHashMap::default(),
            joins: FxHashMap::default(),
            returns_to,
        };
        self.copy_block(&mut frame, Function::ENTRY, arguments);
    }

    pub(super) fn operand(&mut self, frame: &Frame<'_>, old: Atom) -> Atom {
        let atom = old.var().map_or(old, |var| frame.values[&var]);
        // Where a switch has shown a variable to be a constant, the variable need not stay alive.
        let ty = self.builder.program.type_of(atom);
        match (
            atom,
            self.work.facts.case(self.builder.program, atom),
            self.builder.program.types.variants(ty),
        ) {
            (Atom::Var(_), Some(key), []) => self.builder.int(key),
            (Atom::Var(_), Some(key), variants @ [_, _, ..])
                if variants[key as usize].fields.is_empty() =>
            {
                self.builder.construct(ty, key as u32, Vec::new())
            }
            _ => atom,
        }
    }

    pub(super) fn operands(&mut self, frame: &Frame<'_>, old: &[Atom]) -> Vec<Atom> {
        old.iter().map(|&atom| self.operand(frame, atom)).collect()
    }

    fn assign(&mut self, frame: &mut Frame<'_>, old: VarId, atom: Atom) {
        if let Some(name) = self.builder.program.variables[old].name.clone() {
            self.builder.name(atom, &name);
        }
        frame.values.insert(old, atom);
    }

    /// Copies a block and all that follows it, ending every path.
    fn copy_block(&mut self, frame: &mut Frame<'_>, id: BlockId, arguments: Vec<Atom>) {
        let mut next = Some((id, arguments));
        while let Some((id, arguments)) = next {
            let block = &frame.function.blocks[id];
            block
                .parameters
                .iter()
                .zip(arguments)
                .for_each(|(&parameter, argument)| self.assign(frame, parameter, argument));
            for (index, (var, value)) in block.lets.iter().enumerate() {
                self.builder.follow(*var);
                let tail = block.is_tail(index).then_some(frame.returns_to);
                let paused = self
                    .work
                    .unfolding
                    .take_if(|unfolding| unfolding.spares(block, index));
                let atom =
                    self.copy_value(frame, value, self.builder.program.variables[*var].ty, tail);
                self.work.unfolding = self.work.unfolding.take().or(paused);
                let Some(atom) = atom else { return };
                self.assign(frame, *var, atom);
            }
            next = self.copy_exit(frame, &block.exit);
        }
    }

    /// Gives the old block with which to go on, and its arguments, unless every path has been
    /// ended.
    fn copy_exit(&mut self, frame: &mut Frame<'_>, exit: &Exit) -> Option<(BlockId, Vec<Atom>)> {
        let operands = self.operands(frame, exit.operands());
        match exit {
            Exit::Unreachable => self.builder.exit(Exit::Unreachable),
            Exit::Fail(_) => self.builder.exit(Exit::Fail([operands[0], operands[1]])),
            Exit::Return(_) => match frame.returns_to {
                Some(target) => self.jump(target, operands),
                None => self.builder.exit(Exit::Return(operands[0])),
            },
            Exit::Jump(old, _) => match &frame.joins[old] {
                Target::Copy => return Some((*old, operands)),
                Target::Join(target) => self.jump(*target, operands),
                Target::Threaded {
                    whole,
                    parameter,
                    cases,
                } => {
                    let known =
                        self.known_case(&frame.function.blocks[*old].exit, operands[*parameter]);
                    self.jump(known.map_or(*whole, |case| cases[&case]), operands);
                }
            },
            Exit::Switch { .. } => match self.known_case(exit, operands[0]) {
                Some(case) => {
                    self.counts.simplified += 1;
                    return Some((case, Vec::new()));
                }
                None => self.copy_switch(exit, operands[0], |this, case| {
                    this.copy_block(frame, case, Vec::new())
                }),
            },
            Exit::Join { scope, body } => return self.copy_join(frame, *scope, *body),
        }
        None
    }

    /// The block that an old switch would choose for this value.
    fn known_case(&self, switch: &Exit, scrutinee: Atom) -> Option<BlockId> {
        let Exit::Switch { cases, default, .. } = switch else {
            return None;
        };
        let key = self.work.facts.case(self.builder.program, scrutinee)?;
        cases
            .iter()
            .find(|case| case.0 == key)
            .map(|case| case.1)
            .or(*default)
    }

    /// The cases of an old switch, each with the key that it implies.
    fn keyed_cases(&self, switch: &Exit, ty: TypeId) -> Vec<(Option<i64>, BlockId)> {
        let Exit::Switch { cases, default, .. } = switch else {
            return Vec::new();
        };
        let variants = self.builder.program.types.variants(ty).len() as i64;
        let only_other = (cases.len() as i64 + 1 == variants)
            .then(|| (0..variants).sum::<i64>() - cases.iter().map(|case| case.0).sum::<i64>());
        cases
            .iter()
            .map(|&(key, block)| (Some(key), block))
            .chain(default.map(|block| (only_other, block)))
            .collect()
    }

    fn copy_switch(
        &mut self,
        switch: &Exit,
        scrutinee: Atom,
        mut copy_case: impl FnMut(&mut Self, BlockId),
    ) {
        let old = self.keyed_cases(switch, self.builder.program.type_of(scrutinee));
        let (cases, default) = match self.work.facts.definition(scrutinee) {
            Some(Value::Operate(Operator::IntCompare, ints)) => {
                self.test_in_turn(&ints.clone(), &old)
            }
            _ => self
                .builder
                .switch(scrutinee, old.iter().filter_map(|&(key, _)| key)),
        };
        let mark = self.work.facts.mark();
        for ((key, old), new) in old.into_iter().zip(cases.into_iter().chain(default)) {
            self.builder.enter(new);
            key.into_iter()
                .for_each(|key| self.work.facts.learn_case(scrutinee, key));
            copy_case(self, old);
            self.work.facts.forget_since(mark);
        }
    }

    /// Stands for a switch on the ordering of two ints, with a test for each case but the last.
    /// LLVM would compute the ordering and then test that.
    fn test_in_turn(
        &mut self,
        ints: &[Atom],
        cases: &[(Option<i64>, BlockId)],
    ) -> (Vec<BlockId>, Option<BlockId>) {
        let tested = cases[..cases.len() - 1]
            .iter()
            .filter_map(|&(key, _)| key)
            .map(|key| {
                let test = [Comparison::Less, Comparison::Equal, Comparison::Greater][key as usize];
                let holds = self.remember(
                    TypeId::BOOL,
                    Value::Operate(Operator::IntTest(test), ints.to_vec()),
                );
                let (blocks, _) = self.builder.switch(holds, [1, 0]);
                self.builder.enter(blocks[1]);
                blocks[0]
            });
        (tested.collect(), Some(self.builder.current()))
    }

    fn copy_join(
        &mut self,
        frame: &mut Frame<'_>,
        scope: BlockId,
        body: BlockId,
    ) -> Option<(BlockId, Vec<Atom>)> {
        let Block {
            parameters,
            lets,
            exit,
        } = &frame.function.blocks[body];
        let cases = exit.children();
        if cases.is_empty()
            && lets
                .iter()
                .filter(|(_, value)| !matches!(value, Value::Field { .. }))
                .count()
                <= SMALL_JOIN
        {
            frame.joins.insert(body, Target::Copy);
            return Some((scope, Vec::new()));
        }
        let whole = self.open_join(parameters);
        let switched = match exit {
            Exit::Switch {
                scrutinee: Atom::Var(var),
                ..
            } if lets.is_empty() && cases.len() <= FEW_CASES => {
                parameters.iter().position(|parameter| parameter == var)
            }
            _ => None,
        };
        let Some(parameter) = switched else {
            frame.joins.insert(body, Target::Join(whole.body));
            self.copy_block(frame, scope, Vec::new());
            return Some((body, self.close_join(whole)?));
        };

        let joins: FxHashMap<BlockId, OpenJoin> = cases
            .into_iter()
            .map(|case| (case, self.open_join(parameters)))
            .collect();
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
        if let Some(arguments) = self.close_join(whole) {
            self.copy_switch(exit, arguments[parameter], |this, case| {
                this.jump(joins[&case].body, arguments.clone())
            });
        }
        for (key, case) in self.keyed_cases(
            exit,
            self.builder.program.variables[parameters[parameter]].ty,
        ) {
            self.work.facts.forget_since(whole.mark);
            if let Some(arguments) = self.close_join(joins[&case]) {
                key.into_iter()
                    .for_each(|key| self.work.facts.learn_case(arguments[parameter], key));
                parameters
                    .iter()
                    .zip(arguments)
                    .for_each(|(&parameter, argument)| self.assign(frame, parameter, argument));
                self.copy_block(frame, case, Vec::new());
            }
        }
        None
    }

    pub(super) fn open_join(&mut self, like: &[VarId]) -> OpenJoin {
        let parameters = self.copy_variables(like);
        OpenJoin {
            body: self.builder.new_block(parameters),
            start: self.builder.current(),
            mark: self.work.facts.mark(),
        }
    }

    fn jump(&mut self, target: BlockId, arguments: Vec<Atom>) {
        self.work
            .jumps
            .entry(target)
            .or_default()
            .push(self.builder.current());
        self.builder.exit(Exit::Jump(target, arguments));
    }

    /// Goes on where the join's body belongs, and gives its arguments, unless nothing jumps to it.
    pub(super) fn close_join(
        &mut self,
        OpenJoin { body, start, mark }: OpenJoin,
    ) -> Option<Vec<Atom>> {
        let jumps = self.work.jumps.remove(&body)?;
        if jumps != [self.builder.current()] {
            self.work.facts.forget_since(mark);
        }
        if let [only] = jumps[..] {
            self.builder.enter(only);
            return Some(
                std::mem::take(&mut self.builder.block(only).exit)
                    .operands()
                    .to_vec(),
            );
        }
        // With several jumps, `start` has branched. Its branch becomes the scope.
        let scope = self.builder.new_block(Vec::new());
        self.builder.block(scope).exit = std::mem::replace(
            &mut self.builder.block(start).exit,
            Exit::Join { scope, body },
        );
        Some(self.builder.enter(body))
    }
}
