//! The code for each way in which a block can end.

use inkwell::basic_block::BasicBlock;
use inkwell::values::PointerValue;
use wyec_low::{Atom, Block, BlockId, Case, Exit, Loop, Otherwise, Scalar, Statement, atoms};

use super::Body;
use crate::emit::code::Odds;
use crate::emit::{Built, runtime};

/// The cases of a switch that go by one kind of key, and where any other key of that kind goes.
#[derive(Default)]
struct Choices<'c> {
    cases: Vec<(u64, BasicBlock<'c>)>,
    rest: Option<BasicBlock<'c>>,
}

impl Choices<'_> {
    fn is_empty(&self) -> bool {
        self.cases.is_empty() && self.rest.is_none()
    }
}

impl<'c> Body<'_, 'c> {
    pub(super) fn exit(&mut self, block: &Block) -> Built {
        match &block.exit {
            Exit::Return(results) => self.return_from_function(results),
            Exit::TailCall(callee, arguments) => {
                self.unit.tail_call(&self.prepare_call(*callee, arguments))
            }
            Exit::Loop(round) => self.next_round(round, block.statements.last()),
            Exit::Join { scope, body } => {
                self.open_here(*scope);
                self.open(*body, "join").map(drop)
            }
            Exit::Jump(target, arguments) => self.jump(*target, arguments),
            Exit::Switch {
                scrutinee,
                cases,
                otherwise,
            } => self.switch(*scrutinee, cases, *otherwise),
            Exit::Fail(operands) => {
                let operands = self.atoms(operands, [Scalar::Reference, Scalar::Int]);
                self.code.fail(runtime::FAIL, &operands)
            }
            Exit::Unreachable => self.unit.builder.build_unreachable().map(drop),
        }
    }

    fn return_from_function(&self, results: &[Atom]) -> Built {
        let mut results = self.atoms(results, self.convention.results.scalars());
        if let Some(rounds) = &self.rounds {
            rounds.finish(&self.code, &mut results)?;
        }
        self.unit.return_words(&self.convention, &results)
    }

    /// `last` is the statement just before.
    fn next_round(&self, round: &Loop, last: Option<&Statement>) -> Built {
        let mut arguments = self.atoms(&round.arguments, self.convention.parameters.scalars());
        if let Some(Statement::Exchange { results, .. }) = last {
            let exchanged = atoms(results.as_flattened());
            for (argument, atom) in arguments.iter_mut().zip(&round.arguments) {
                if exchanged.contains(atom) {
                    *argument = self.code.disguise(*argument)?;
                }
            }
        }
        let rounds = self
            .rounds
            .as_ref()
            .expect("the function has been found to loop");
        rounds.next(&self.code, round, &arguments, |var| self.pointer(var))
    }

    fn jump(&self, target: BlockId, arguments: &[Atom]) -> Built {
        let parameters = self.source.blocks[target].parameters.iter();
        let scalars = parameters.map(|&parameter| self.source.variables[parameter].scalar);
        let join = self.opened(target);
        for (phi, argument) in join.phis.iter().zip(self.atoms(arguments, scalars)) {
            phi.add_incoming(&[(&argument, self.code.here())]);
        }
        self.code.go_to(join.start)
    }

    fn switch(
        &mut self,
        scrutinee: Atom,
        cases: &[(Case, BlockId)],
        otherwise: Option<Otherwise>,
    ) -> Built {
        let mut ints = Choices::default();
        let mut immediates = Choices::default();
        let mut shapes = Choices::default();
        if let Some(otherwise) = otherwise {
            let rest = self.open(otherwise.block, "otherwise")?;
            ints.rest = Some(rest);
            immediates.rest = otherwise.may_be_immediate.then_some(rest);
            shapes.rest = otherwise.may_be_cell.then_some(rest);
        }
        for &(case, block) in cases {
            let (choices, key, name) = match case {
                Case::Int(value) => (&mut ints, value as u64, "case"),
                Case::Immediate(number) => (&mut immediates, number.into(), "case"),
                Case::Cell(shape) => (
                    &mut shapes,
                    self.unit.shape_number(shape),
                    &*self.unit.program.shapes[shape].name,
                ),
            };
            choices.cases.push((key, self.open(block, name)?));
        }
        if ints.cases.len() == cases.len() {
            return self
                .code
                .choose(|| Ok(self.int(scrutinee)), &ints.cases, ints.rest);
        }

        let reference = self.reference(scrutinee);
        if immediates.is_empty() {
            return self.choose_by_shape(reference.pointer, &shapes);
        }
        if !shapes.is_empty() {
            let is_cell = self.code.is_cell(reference)?;
            let immediate = self
                .code
                .when(is_cell, Odds::Unknown, ["cell", "immediate"])?;
            self.choose_by_shape(reference.pointer, &shapes)?;
            self.code.enter(immediate);
        }
        let builder = &self.unit.builder;
        let number = || builder.build_ptr_to_int(reference.pointer, self.unit.word, "");
        self.code.choose(number, &immediates.cases, immediates.rest)
    }

    fn choose_by_shape(&self, cell: PointerValue<'c>, shapes: &Choices<'c>) -> Built {
        self.code
            .choose(|| self.code.load_shape(cell), &shapes.cases, shapes.rest)
    }
}
