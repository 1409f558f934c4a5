//! The body of one function: its blocks and their exits. `statements` fills them, and `rounds`
//! makes its loop.

mod rounds;
mod statements;

use std::collections::BTreeMap;

use index_vec::IndexVec;
use inkwell::basic_block::BasicBlock;
use inkwell::values::{BasicValue, BasicValueEnum, PhiValue, PointerValue};
use rustc_hash::FxHashMap;
use wyec_low::{
    Atom, BlockId, Callee, Calls, Case, Exit, Function, FunctionId, Note, Otherwise, Scalar,
    Statement, VarId,
};

use self::rounds::Carried;
use super::bulk::{self, Slots};
use super::calls::Convention;
use super::code::{Code, FastPaths, Memory, Odds, pointer_of};
use super::debug_info::{DebugInfo, Frame};
use super::{Built, Unit, runtime};
use crate::Heap;

pub fn define<'c>(
    unit: &Unit<'_, 'c>,
    debug_info: Option<&DebugInfo<'c>>,
    id: FunctionId,
) -> Built {
    let (source, value) = (&unit.program.functions[id], unit.functions[id]);
    let slots = Slots::if_crowded(
        source,
        &Calls {
            signatures: &unit.program.signatures,
            of_function: &unit.signatures,
        },
    );
    let is_long = bulk::is_huge(source) || source.is_rare || slots.is_some();
    if is_long {
        unit.add_attributes(value, &["noinline", "optnone"]);
    }
    let fast_paths = if is_long || unit.options.heap == Heap::Checking {
        FastPaths::Called
    } else {
        FastPaths::Inline
    };
    let mut body = Body {
        unit,
        source,
        code: Code {
            unit,
            value,
            fast_paths,
            pointees: FxHashMap::default(),
        },
        convention: &unit.conventions[source.signature],
        values: source.variables.iter().map(|_| None).collect(),
        blocks: source.blocks.iter().map(|_| None).collect(),
        latch: None,
        result: None,
        kept: BTreeMap::new(),
        slots: slots.unwrap_or_default(),
        frame: debug_info.and_then(|debug_info| debug_info.frame(unit, id)),
    };
    body.start()?;
    source
        .order()
        .into_iter()
        .try_for_each(|block| body.block(block))?;
    // It reads best at the end.
    body.latch
        .iter()
        .for_each(|(latch, _)| body.code.enter(*latch));
    unit.builder.unset_current_debug_location();
    Ok(())
}

struct Body<'a, 'c> {
    unit: &'a Unit<'a, 'c>,
    source: &'a Function,
    code: Code<'a, 'c>,
    convention: &'a Convention<'c>,

    values: IndexVec<VarId, Option<BasicValueEnum<'c>>>,
    /// Where each block starts, and the phis of its parameters.
    blocks: IndexVec<BlockId, Option<(BasicBlock<'c>, Vec<PhiValue<'c>>)>>,
    /// In a function that loops modulo constructors: the slot for its result, and the hole for this
    /// round's.
    result: Option<(PointerValue<'c>, Carried<'c>)>,
    /// What the loop keeps alive, for each position at which it may.
    kept: BTreeMap<usize, Carried<'c>>,
    /// The block through which every round ends, and the parameters. With several, LLVM would take
    /// the loop for a nest, and would not choose between two sets of arguments without a branch.
    latch: Option<(BasicBlock<'c>, Vec<Carried<'c>>)>,
    frame: Option<Frame<'a, 'c>>,
    slots: Slots<'c>,
}

impl<'a, 'c> Body<'a, 'c> {
    fn atom(&self, atom: Atom, scalar: Scalar) -> BasicValueEnum<'c> {
        match atom {
            Atom::Var(var) => {
                let value = self.values[var].expect("a variable is defined before it is used");
                self.slots
                    .reload(self.unit, var, value)
                    .expect("the builder is in a block")
            }
            constant => self.unit.constant(constant, scalar),
        }
    }

    fn fill_slots(&self, variables: &[VarId]) -> Built {
        variables.iter().try_for_each(|&var| {
            self.values[var].map_or(Ok(()), |value| self.slots.store(self.unit, var, value))
        })
    }

    fn pointer(&self, atom: Atom) -> PointerValue<'c> {
        self.atom(atom, Scalar::Address).into_pointer_value()
    }

    fn atoms(
        &self,
        atoms: &[Atom],
        scalars: impl Iterator<Item = Scalar>,
    ) -> Vec<BasicValueEnum<'c>> {
        atoms
            .iter()
            .zip(scalars)
            .map(|(&atom, scalar)| self.atom(atom, scalar))
            .collect()
    }

    /// The words that are to be stored.
    fn written(&self, atoms: &[Atom]) -> Vec<Option<BasicValueEnum<'c>>> {
        atoms
            .iter()
            .map(|&atom| (atom != Atom::Unused).then(|| self.atom(atom, Scalar::Int)))
            .collect()
    }

    fn assign(&mut self, variables: &[VarId], values: Vec<BasicValueEnum<'c>>) {
        for (&var, value) in variables.iter().zip(values) {
            if let Some(name) = self.source.variables[var]
                .name
                .as_ref()
                .filter(|_| value.as_instruction_value().is_some())
            {
                value.set_name(name);
            }
            if let BasicValueEnum::PointerValue(reference) = value {
                self.code
                    .pointees
                    .insert(reference, self.source.variables[var].pointee);
            }
            self.values[var] = Some(value);
        }
    }

    /// Makes the LLVM block for a block of Low, which is filled later.
    fn open(&mut self, id: BlockId, name: &str) -> Built<BasicBlock<'c>> {
        let (here, block, builder) = (
            self.code.here(),
            self.code.new_block(name),
            &self.unit.builder,
        );
        builder.position_at_end(block);
        let parameters = &self.source.blocks[id].parameters;
        let phis = parameters.iter().map(|&parameter| {
            builder.build_phi(
                self.unit
                    .scalar_type(self.source.variables[parameter].scalar),
                "",
            )
        });
        let phis: Vec<PhiValue<'c>> = phis.collect::<Built<_>>()?;
        self.assign(
            parameters,
            phis.iter().map(|phi| phi.as_basic_value()).collect(),
        );
        self.blocks[id] = Some((block, phis));
        builder.position_at_end(here);
        Ok(block)
    }

    fn jump(&self, target: BlockId, arguments: &[BasicValueEnum<'c>]) -> Built {
        let (block, phis) = self.blocks[target]
            .as_ref()
            .expect("a join is opened before its scope");
        phis.iter()
            .zip(arguments)
            .for_each(|(phi, argument)| phi.add_incoming(&[(argument, self.code.here())]));
        self.code.go_to(*block)
    }

    fn block(&mut self, id: BlockId) -> Built {
        self.code.enter(
            self.blocks[id]
                .as_ref()
                .expect("a block is opened by its parent")
                .0,
        );
        let block = &self.source.blocks[id];
        self.frame.iter_mut().for_each(|frame| frame.enter(id));
        self.fill_slots(&block.parameters)?;
        for statement in &block.statements {
            if let Statement::Note(note) = statement {
                self.note(note)?;
            }
            let results = self.statement(statement)?;
            self.assign(statement.results(), results);
            self.fill_slots(statement.results())?;
        }
        self.frame
            .iter_mut()
            .for_each(|frame| frame.leave(block.exit.children()));
        self.exit(&block.exit)
    }

    fn note(&mut self, note: &Note) -> Built {
        match note {
            Note::Line(site) => self
                .frame
                .iter_mut()
                .try_for_each(|frame| frame.line(*site)),
            Note::Variable {
                name,
                shown,
                value,
                position,
            } => {
                let value = self.atom(*value, Scalar::Int);
                self.frame
                    .iter_mut()
                    .try_for_each(|frame| frame.variable(name, *shown, value, *position))
            }
        }
    }

    fn callee(
        &self,
        callee: Callee,
        arguments: &[Atom],
    ) -> (
        &'a Convention<'c>,
        PointerValue<'c>,
        Vec<BasicValueEnum<'c>>,
    ) {
        let (signature, code) = match callee {
            Callee::Direct(function) => (
                self.unit.program.functions[function].signature,
                Atom::Code(function),
            ),
            Callee::Indirect(signature, code) => (signature, code),
        };
        let convention = &self.unit.conventions[signature];
        (
            convention,
            self.pointer(code),
            self.atoms(arguments, convention.parameters.scalars()),
        )
    }

    fn exit(&mut self, exit: &Exit) -> Built {
        let Unit {
            builder, pointer, ..
        } = self.unit;
        match exit {
            Exit::Return(results) => {
                self.kept
                    .values()
                    .try_for_each(|&kept| self.code.drop_reference(pointer_of(kept.now)))?;
                let mut results = self.atoms(results, self.convention.results.scalars());
                if let Some((slot, hole)) = self.result {
                    self.code
                        .store(pointer_of(hole.now), results[0], Memory::Field)?;
                    results[0] = builder.build_load(*pointer, slot, "")?;
                }
                self.unit.return_words(self.convention, &results)
            }
            Exit::TailCall(callee, arguments) => {
                let (convention, code, arguments) = self.callee(*callee, arguments);
                self.unit.tail_call(convention, code, &arguments)
            }
            Exit::Loop(round) => self.next_round(round),
            Exit::Join { scope, body } => {
                self.blocks[*scope] = Some((self.code.here(), Vec::new()));
                self.open(*body, "join").map(drop)
            }
            Exit::Jump(target, arguments) => {
                let scalars = self.source.blocks[*target]
                    .parameters
                    .iter()
                    .map(|&parameter| self.source.variables[parameter].scalar);
                self.jump(*target, &self.atoms(arguments, scalars))
            }
            Exit::Switch {
                scrutinee,
                cases,
                otherwise,
            } => self.switch(*scrutinee, cases, *otherwise),
            Exit::Fail(operands) => self.code.fail(
                runtime::FAIL,
                &self.atoms(operands, [Scalar::Reference, Scalar::Int].into_iter()),
            ),
            Exit::Unreachable => builder.build_unreachable().map(drop),
        }
    }

    fn switch(
        &mut self,
        scrutinee: Atom,
        cases: &[(Case, BlockId)],
        otherwise: Option<Otherwise>,
    ) -> Built {
        let rest = otherwise
            .map(|otherwise| self.open(otherwise.block, "otherwise"))
            .transpose()?;
        let (mut numbers, mut shapes) = (Vec::new(), Vec::new());
        for &(case, block) in cases {
            match case {
                Case::Int(value) => numbers.push((value as u64, self.open(block, "case")?)),
                Case::Immediate(number) => numbers.push((number.into(), self.open(block, "case")?)),
                Case::Cell(shape) => shapes.push((
                    shape.raw().into(),
                    self.open(block, &self.unit.program.shapes[shape].name)?,
                )),
            }
        }
        if cases.iter().all(|case| matches!(case.0, Case::Int(_))) {
            return self.code.choose(
                || Ok(self.atom(scrutinee, Scalar::Int).into_int_value()),
                &numbers,
                rest,
            );
        }

        let reference = self.pointer(scrutinee);
        let rest_of_cells =
            rest.filter(|_| otherwise.is_some_and(|otherwise| otherwise.may_be_cell));
        let rest_of_immediates =
            rest.filter(|_| otherwise.is_some_and(|otherwise| otherwise.may_be_immediate));
        let among_cells = || {
            self.code
                .choose(|| self.code.load_shape(reference), &shapes, rest_of_cells)
        };
        let among_immediates = || {
            self.code.choose(
                || {
                    self.unit
                        .builder
                        .build_ptr_to_int(reference, self.unit.word, "")
                },
                &numbers,
                rest_of_immediates,
            )
        };
        if numbers.is_empty() && rest_of_immediates.is_none() {
            return among_cells();
        }
        if !shapes.is_empty() || rest_of_cells.is_some() {
            let is_cell = self.code.is_cell(reference, self.code.pointee(reference))?;
            let immediate = self
                .code
                .when(is_cell, Odds::Unknown, ["cell", "immediate"])?;
            among_cells()?;
            self.code.enter(immediate);
        }
        among_immediates()
    }
}
