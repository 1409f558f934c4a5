//! Copies blocks into the new function, without the switches on known values.

use rustc_hash::FxHashMap;

use super::joins::Target;
use super::{Position, Simplifier};
use crate::*;

/// One copy of one old function's body.
pub struct Frame<'f> {
    /// The one that is being inlined. The library's code has no sites, and takes that of the call.
    pub call: Option<InlinedCall>,
    pub function: &'f Function,
    values: FxHashMap<VarId, Atom>,
    pub joins: FxHashMap<BlockId, Target>,
    results: Results,
}

/// Where the results of a frame go.
#[derive(Clone, Copy)]
pub enum Results {
    Return,
    /// To a join of the new function, since the frame is inlined in the middle of it.
    Jump(BlockId),
}

/// An old block with which to go on, and its arguments. None if every path has been ended.
pub type Next = Option<(BlockId, Vec<Atom>)>;

/// A case of an old switch.
#[derive(Clone, Copy)]
pub struct Case {
    /// None for a default that stands for several keys.
    pub key: Option<i64>,
    pub block: BlockId,
}

impl Simplifier<'_> {
    pub(super) fn copy_body(
        &mut self,
        function: &Function,
        arguments: Vec<Atom>,
        results: Results,
    ) {
        let is_inlined = !self.caller.inlining.is_empty();
        let call = is_inlined.then(|| InlinedCall {
            callee: function.name.clone(),
            at: self.builder.site(),
        });
        let mut frame = Frame {
            call,
            function,
            values: FxHashMap::default(),
            joins: FxHashMap::default(),
            results,
        };
        self.copy_block(&mut frame, Function::ENTRY, arguments);
    }

    /// Where a switch has shown a variable to be a constant, this gives the constant, so that the
    /// variable need not stay alive.
    pub(super) fn operand(&mut self, frame: &Frame<'_>, old: Atom) -> Atom {
        let atom = old.var().map_or(old, |var| frame.values[&var]);
        if atom.constant().is_some() {
            return atom;
        }
        let Some(key) = self.facts().case(self.program(), atom) else {
            return atom;
        };
        let ty = self.program().type_of(atom);
        let variants = self.program().types.variants(ty);
        if ty == TypeId::INT {
            self.builder.int(key)
        } else if variants.len() > 1 && variants[key as usize].fields.is_empty() {
            self.builder.construct(ty, key as u32, Vec::new())
        } else {
            atom
        }
    }

    pub(super) fn assign(&mut self, frame: &mut Frame<'_>, old: VarId, atom: Atom) {
        if let Some(name) = self.program().variables[old].name.clone() {
            self.builder.name(atom, &name);
        }
        frame.values.insert(old, atom);
    }

    /// Copies a block and all that follows it, ending every path.
    pub(super) fn copy_block(&mut self, frame: &mut Frame<'_>, id: BlockId, arguments: Vec<Atom>) {
        let mut next = Some((id, arguments));
        while let Some((id, arguments)) = next {
            let block = &frame.function.blocks[id];
            for (&parameter, argument) in block.parameters.iter().zip(arguments) {
                self.assign(frame, parameter, argument);
            }
            for (index, (var, value)) in block.lets.iter().enumerate() {
                let position = if block.is_tail(index) {
                    Position::Tail(frame.results)
                } else if block.is_call_under_constructor(index) {
                    Position::UnderConstructor {
                        lets: block.lets.len() - index - 1,
                    }
                } else {
                    Position::Inner
                };
                let Some(atom) = self.copy_let(frame, *var, value, position) else {
                    return;
                };
                self.assign(frame, *var, atom);
            }
            next = self.copy_exit(frame, &block.exit);
        }
    }

    fn copy_exit(&mut self, frame: &mut Frame<'_>, exit: &Exit) -> Next {
        let operands = exit.operands().iter();
        let operands: Vec<Atom> = operands.map(|&atom| self.operand(frame, atom)).collect();
        match exit {
            Exit::Unreachable => self.builder.exit(Exit::Unreachable),
            Exit::Fail(_) => self.builder.exit(Exit::Fail([operands[0], operands[1]])),
            Exit::Return(_) => match frame.results {
                Results::Return => self.builder.exit(Exit::Return(operands[0])),
                Results::Jump(target) => self.jump(target, operands),
            },
            Exit::Join { scope, body } => return self.copy_join(frame, *scope, *body),
            Exit::Jump(target, _) => return self.copy_jump(frame, *target, operands),
            Exit::Switch { .. } => {
                if let Some(case) = self.known_case(exit, operands[0]) {
                    self.round.folded += 1;
                    return Some((case, Vec::new()));
                }
                self.copy_switch(exit, operands[0], |this, case| {
                    this.copy_block(frame, case, Vec::new());
                });
            }
        }
        None
    }

    /// The block that an old switch would choose for this value.
    pub(super) fn known_case(&self, switch: &Exit, scrutinee: Atom) -> Option<BlockId> {
        switch.case_for(self.facts().case(self.program(), scrutinee)?)
    }

    /// The cases of an old switch on a value of that type.
    pub(super) fn cases(&self, switch: &Exit, ty: TypeId) -> Vec<Case> {
        let Exit::Switch { cases, default, .. } = switch else {
            return Vec::new();
        };
        let mut all: Vec<Case> = Vec::new();
        for &(key, block) in cases {
            all.push(Case {
                key: Some(key),
                block,
            });
        }
        if let Some(block) = *default {
            let variants = self.program().types.variants(ty).len() as i64;
            let is_for_one_variant = cases.len() as i64 + 1 == variants;
            // The one key that is missing is what the others lack of the sum of all.
            let key = is_for_one_variant
                .then(|| (0..variants).sum::<i64>() - cases.iter().map(|case| case.0).sum::<i64>());
            all.push(Case { key, block });
        }
        all
    }

    /// Writes the switch, and has `copy_case` fill each new case from the old one.
    pub(super) fn copy_switch(
        &mut self,
        switch: &Exit,
        scrutinee: Atom,
        mut copy_case: impl FnMut(&mut Self, BlockId),
    ) {
        let cases = self.cases(switch, self.program().type_of(scrutinee));
        let blocks = match self.facts().definition(scrutinee) {
            Some(Value::Operate(Operator::IntCompare, ints)) => {
                self.test_in_turn(&ints.clone(), &cases)
            }
            _ => {
                let keys = cases.iter().filter_map(|case| case.key);
                let (mut blocks, default) = self.builder.switch(scrutinee, keys);
                blocks.extend(default);
                blocks
            }
        };
        let mark = self.facts().mark();
        for (case, block) in cases.into_iter().zip(blocks) {
            self.builder.enter(block);
            if let Some(key) = case.key {
                self.caller.facts.learn_case(scrutinee, key);
            }
            copy_case(self, case.block);
            self.caller.facts.forget_since(mark);
        }
    }

    /// Stands for a switch on the ordering of two ints, with a test for each case but the last.
    /// LLVM would compute the ordering and then test that. Gives a block for each case.
    fn test_in_turn(&mut self, ints: &[Atom], cases: &[Case]) -> Vec<BlockId> {
        const TESTS: [Comparison; 3] = [Comparison::Less, Comparison::Equal, Comparison::Greater];
        let mut blocks = Vec::new();
        for key in cases[..cases.len() - 1].iter().filter_map(|case| case.key) {
            let test = Value::Operate(Operator::IntTest(TESTS[key as usize]), ints.to_vec());
            let holds = self.remember(TypeId::BOOL, test);
            let (outcomes, _) = self.builder.switch(holds, [true.into(), false.into()]);
            blocks.push(outcomes[0]);
            self.builder.enter(outcomes[1]);
        }
        blocks.push(self.builder.current());
        blocks
    }
}
