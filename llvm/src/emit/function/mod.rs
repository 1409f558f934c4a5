//! The body of one function: its values and its blocks. `statements` fills those, `exits` ends
//! them, and `rounds` makes the function's loop.

mod exits;
mod rounds;
mod statements;

use std::rc::Rc;

use index_vec::{IndexVec, index_vec};
use inkwell::attributes::AttributeLoc;
use inkwell::basic_block::BasicBlock;
use inkwell::values::{BasicValue, BasicValueEnum, IntValue, PhiValue, PointerValue};
use wyec_low::{Atom, BlockId, Callee, Function, FunctionId, Pointee, Scalar, VarId, limits};
use wyec_units::Effort;

use self::rounds::Rounds;
use super::calls::{Call, Convention};
use super::code::{Code, FastPaths};
use super::counting::Reference;
use super::debug_info::{DebugInfo, Frame};
use super::slots::Slots;
use super::{Built, Unit};
use crate::Heap;

pub fn define<'c>(
    unit: &Unit<'_, 'c>,
    debug_info: Option<&DebugInfo<'c>>,
    id: FunctionId,
) -> Built {
    let source = &unit.program.functions[id];
    let value = unit.function(id);
    let slots = Slots::if_crowded(source, &unit.calls());
    let is_quick = unit.plan.efforts[id] == Effort::Quick;
    if is_quick {
        unit.add_attributes(value, &["noinline", "optnone"]);
    } else if unit.plan.is_large && source.size() > limits::INLINED_BY_LLVM {
        unit.add_attributes(value, &["noinline"]);
    }
    if source.has_wide_vectors {
        let features = unit
            .context
            .create_string_attribute("target-features", "+avx2");
        value.add_attribute(AttributeLoc::Function, features);
    }
    let fast_paths = if is_quick || unit.options.heap == Heap::Checking {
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
        },
        convention: unit.convention(source.signature),
        values: index_vec![None; source.variables.len()],
        blocks: index_vec![None; source.blocks.len()],
        rounds: None,
        callers_tally: None,
        slots: slots.unwrap_or_default(),
        debug_info,
        frame: debug_info.and_then(|debug_info| debug_info.frame(unit, id)),
    };
    body.start(id)?;
    let cold_blocks = unit.plan.cold_blocks(unit.program, id);
    for block in source.order() {
        body.code.fast_paths = if cold_blocks[block] {
            FastPaths::Called
        } else {
            fast_paths
        };
        body.block(block)?;
    }
    if let Some(rounds) = &body.rounds {
        // It reads best at the end.
        body.code.enter(rounds.latch);
    }
    unit.builder.unset_current_debug_location();
    Ok(())
}

struct Body<'a, 'c> {
    unit: &'a Unit<'a, 'c>,
    source: &'a Function,
    code: Code<'a, 'c>,
    convention: Rc<Convention<'c>>,
    values: IndexVec<VarId, Option<BasicValueEnum<'c>>>,
    /// Those that have been opened.
    blocks: IndexVec<BlockId, Option<Opened<'c>>>,
    /// If the function loops.
    rounds: Option<Rounds<'c>>,
    /// If copies are to be reported.
    callers_tally: Option<PointerValue<'c>>,
    debug_info: Option<&'a DebugInfo<'c>>,
    frame: Option<Frame<'a, 'c>>,
    slots: Slots<'c>,
}

/// Where a block of Low starts.
#[derive(Clone)]
struct Opened<'c> {
    start: BasicBlock<'c>,
    /// For a join, one for each parameter.
    phis: Vec<PhiValue<'c>>,
}

impl<'c> Body<'_, 'c> {
    fn start(&mut self, id: FunctionId) -> Built {
        self.code.enter(self.code.new_block("start"));
        self.slots.allocate(self.unit)?;
        let mut arguments = self
            .unit
            .receive(&self.convention.parameters, self.code.value.get_params())?;
        for (argument, &parameter) in arguments.iter().zip(self.source.parameters()) {
            argument.set_name(self.source.variables[parameter].name());
        }
        if let Some(tallies) = &self.unit.tallies {
            self.callers_tally = Some(tallies.of_caller(self.unit)?);
        }
        if self.source.loops().next().is_some() {
            let rounds = Rounds::start(&self.code, self.source, arguments)?;
            arguments = rounds.parameters();
            self.rounds = Some(rounds);
        }
        for (position, argument) in arguments.iter_mut().enumerate() {
            if let Some(constant) = self.unit.plan.known_arguments.get(id, position) {
                *argument = self.unit.constant(constant, Scalar::Int);
            }
        }
        self.assign(self.source.parameters(), arguments);
        self.open_here(Function::ENTRY);
        Ok(())
    }

    fn block(&mut self, id: BlockId) -> Built {
        self.code.enter(self.opened(id).start);
        let block = &self.source.blocks[id];
        if let Some(frame) = &mut self.frame {
            frame.enter(id);
        }
        self.fill_slots(&block.parameters)?;
        for statement in &block.statements {
            let results = self.statement(statement)?;
            self.assign(statement.results(), results);
            self.fill_slots(statement.results())?;
        }
        if let Some(frame) = &mut self.frame {
            frame.leave(block.exit.children());
        }
        self.exit(block)
    }

    /// Makes the LLVM block for a block of Low, which is filled later.
    fn open(&mut self, id: BlockId, name: &str) -> Built<BasicBlock<'c>> {
        let builder = &self.unit.builder;
        let here = self.code.here();
        let start = self.code.new_block(name);
        builder.position_at_end(start);
        let parameters = &self.source.blocks[id].parameters;
        let mut phis = Vec::new();
        for &parameter in parameters {
            let ty = self
                .unit
                .scalar_type(self.source.variables[parameter].scalar);
            phis.push(builder.build_phi(ty, "")?);
        }
        self.assign(
            parameters,
            phis.iter().map(|phi| phi.as_basic_value()).collect(),
        );
        self.blocks[id] = Some(Opened { start, phis });
        builder.position_at_end(here);
        Ok(start)
    }

    /// Has a block of Low go on in the present LLVM block.
    fn open_here(&mut self, id: BlockId) {
        self.blocks[id] = Some(Opened {
            start: self.code.here(),
            phis: Vec::new(),
        });
    }

    fn opened(&self, id: BlockId) -> &Opened<'c> {
        self.blocks[id]
            .as_ref()
            .expect("a block is opened by its parent")
    }

    fn assign(&mut self, variables: &[VarId], values: Vec<BasicValueEnum<'c>>) {
        for (&var, value) in variables.iter().zip(values) {
            if let Some(name) = &self.source.variables[var].name
                && value.as_instruction_value().is_some()
            {
                value.set_name(name);
            }
            self.values[var] = Some(value);
        }
    }

    fn fill_slots(&self, variables: &[VarId]) -> Built {
        for &var in variables {
            self.slots.store(self.unit, var, self.value(var))?;
        }
        Ok(())
    }

    fn value(&self, var: VarId) -> BasicValueEnum<'c> {
        self.values[var].expect("a variable is defined before it is used")
    }

    /// The scalar is only for [`Atom::Unused`], which has none of its own.
    fn atom(&self, atom: Atom, scalar: Scalar) -> BasicValueEnum<'c> {
        let word = self.unit.unpin_site(self.plain_atom(atom, scalar));
        word.expect("the builder is in a block")
    }

    /// Likewise, but a site stays a constant.
    fn plain_atom(&self, atom: Atom, scalar: Scalar) -> BasicValueEnum<'c> {
        let Atom::Var(var) = atom else {
            return self.unit.constant(atom, scalar);
        };
        let reloaded = self.slots.reload(self.unit, var, self.value(var));
        reloaded.expect("the builder is in a block")
    }

    fn atoms(
        &self,
        atoms: &[Atom],
        scalars: impl IntoIterator<Item = Scalar>,
    ) -> Vec<BasicValueEnum<'c>> {
        let words = atoms.iter().zip(scalars);
        words
            .map(|(&atom, scalar)| self.atom(atom, scalar))
            .collect()
    }

    fn int(&self, atom: impl Into<Atom>) -> IntValue<'c> {
        self.atom(atom.into(), Scalar::Int).into_int_value()
    }

    fn pointer(&self, atom: impl Into<Atom>) -> PointerValue<'c> {
        self.atom(atom.into(), Scalar::Address).into_pointer_value()
    }

    fn reference(&self, atom: impl Into<Atom>) -> Reference<'c> {
        let atom = atom.into();
        let pointee = match atom {
            Atom::Var(var) => self.source.variables[var].pointee,
            constant => Pointee {
                is_cell: matches!(constant, Atom::Static(_)),
                ..Pointee::default()
            },
        };
        Reference {
            pointer: self.pointer(atom),
            pointee,
        }
    }

    /// The words that are to be stored.
    fn written(&self, atoms: &[Atom]) -> Vec<Option<BasicValueEnum<'c>>> {
        let written = |&atom: &Atom| Some(self.atom(atom, self.source.scalar(atom)?));
        atoms.iter().map(written).collect()
    }

    fn prepare_call(&self, callee: Callee, arguments: &[Atom]) -> Call<'c> {
        let convention = self.unit.convention(self.unit.calls().signature(callee));
        let code = match callee {
            Callee::Direct(function) => Atom::Code(function),
            Callee::Indirect(_, code) => code,
        };
        Call {
            code: self.pointer(code),
            arguments: self.atoms(arguments, convention.parameters.scalars()),
            convention,
        }
    }
}
