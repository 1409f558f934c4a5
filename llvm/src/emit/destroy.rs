//! The functions that free dead cells: one for any cell, and one for each shape that a type is
//! known to have.
//!
//! ```text
//! destroy(cell, fuel) = if fuel == 0 then park(cell) else
//!   free the cell; take a count off each reference; destroy those that have no other, the last by looping
//! ```
//!
//! The fuel bounds both the stack and the work of one drop. Each saves the registers that it uses,
//! so a drop costs its caller none.

use indexmap::IndexMap;
use inkwell::IntPredicate;
use inkwell::basic_block::BasicBlock;
use inkwell::module::Linkage;
use inkwell::values::{FunctionValue, IntValue, PhiValue, PointerValue};
use rustc_hash::{FxBuildHasher, FxHashMap};
use wyec_abi::{ARRAY_SHAPE, SMALL_WORDS, STRING_SHAPE};
use wyec_low::{Scalar, ShapeId};

use super::calls::PRESERVE_MOST;
use super::code::{Code, FastPaths, Odds, pointer_of};
use super::{Built, Unit, runtime};
use crate::Heap;

/// Those that have been called, by the shape that they are for.
pub type Destroyers<'c> = IndexMap<Option<ShapeId>, FunctionValue<'c>, FxBuildHasher>;

impl<'c> Unit<'_, 'c> {
    /// Gives the fuel that is left.
    pub(super) fn call_destroy(
        &self,
        shape: Option<ShapeId>,
        cell: PointerValue<'c>,
        fuel: IntValue<'c>,
    ) -> Built<IntValue<'c>> {
        let shape = shape.filter(|&shape| self.has_free_list(shape));
        let function = *self
            .destroyers
            .borrow_mut()
            .entry(shape)
            .or_insert_with(|| {
                let name = shape.map_or("destroy".to_owned(), |shape| {
                    format!("destroy.{}", self.program.shapes[shape].name)
                });
                let function = self.declare_destroyer(&name, Some(Linkage::Internal));
                function.set_call_conventions(PRESERVE_MOST);
                self.add_attributes(function, &["noinline"]);
                function
            });
        let call = self
            .builder
            .build_call(function, &[cell.into(), fuel.into()], "")?;
        call.set_call_convention(PRESERVE_MOST);
        Ok(self.unpack(call)?[0].into_int_value())
    }

    fn declare_destroyer(&self, name: &str, linkage: Option<Linkage>) -> FunctionValue<'c> {
        let function = self
            .module
            .add_function(name, self.routine_type(runtime::DESTROY), linkage);
        self.add_common_attributes(function);
        function
    }

    fn has_free_list(&self, shape: ShapeId) -> bool {
        self.options.heap != Heap::Checking
            && ![STRING_SHAPE, ARRAY_SHAPE].contains(&(shape.raw() as u16))
            && self.program.shapes[shape].layout().words as usize <= SMALL_WORDS
    }
}

/// Defines the one that the runtime calls, and all that have been called.
pub fn define<'c>(unit: &Unit<'_, 'c>) -> Built {
    let code = |value| Code {
        unit,
        value,
        fast_paths: FastPaths::Inline,
        pointees: FxHashMap::default(),
    };
    let exported = code(unit.declare_destroyer(runtime::DESTROY.symbol, None));
    exported.enter(exported.new_block("start"));
    let parameters = exported.value.get_params();
    let fuel = unit.call_destroy(
        None,
        parameters[0].into_pointer_value(),
        parameters[1].into_int_value(),
    )?;
    unit.builder.build_return(Some(&fuel))?;

    // Each may call further ones.
    let called = (0..).map_while(|index| {
        unit.destroyers
            .borrow()
            .get_index(index)
            .map(|(&shape, &value)| (shape, value))
    });
    called
        .into_iter()
        .try_for_each(|(shape, value)| write_loop(&code(value), shape))
}

/// The start of the loop, and its two variables.
struct Round<'c> {
    /// What every cell in the loop has.
    shape: Option<ShapeId>,
    start: BasicBlock<'c>,
    cell: PhiValue<'c>,
    fuel: PhiValue<'c>,
}

fn write_loop(code: &Code<'_, '_>, shape: Option<ShapeId>) -> Built {
    let Unit {
        builder, program, ..
    } = code.unit;
    let (entry, start) = (code.new_block("start"), code.new_block("loop"));
    builder.position_at_end(entry);
    code.continue_in(start)?;
    let round = Round {
        shape,
        start,
        cell: builder.build_phi(code.unit.pointer, "cell")?,
        fuel: builder.build_phi(code.unit.word, "fuel")?,
    };
    [round.cell, round.fuel]
        .iter()
        .zip(code.value.get_params())
        .for_each(|(phi, first)| phi.add_incoming(&[(&first, entry)]));
    let (cell, fuel) = (
        pointer_of(round.cell),
        round.fuel.as_basic_value().into_int_value(),
    );

    let is_out = builder.build_int_compare(IntPredicate::EQ, fuel, code.unit.int(0), "")?;
    let fueled = code.when(is_out, Odds::Rarely, ["park", "fueled"])?;
    code.unit.call_rarely(runtime::PARK, &[cell.into()])?;
    builder.build_return(Some(&fuel))?;
    code.enter(fueled);
    let fuel = builder.build_int_sub(fuel, code.unit.int(1), "")?;

    if let Some(shape) = shape {
        return write_case(code, &round, shape, fuel);
    }

    // Shapes that are freed in the same way share their code.
    let mut kinds: IndexMap<_, (ShapeId, BasicBlock<'_>), FxBuildHasher> = IndexMap::default();
    let mut cases = Vec::new();
    for (id, shape) in program
        .shapes
        .iter_enumerated()
        .filter(|&(id, _)| code.unit.has_free_list(id))
    {
        let key = (
            shape.layout(),
            shape
                .pointees
                .iter()
                .map(|pointee| (pointee.is_cell, pointee.is_cell_or_null))
                .collect::<Vec<_>>(),
        );
        cases.push((
            id.raw().into(),
            kinds
                .entry(key)
                .or_insert_with(|| (id, code.new_block(&shape.name)))
                .1,
        ));
    }
    let other = code.new_block("other");
    code.choose(|| code.load_shape(cell), &cases, Some(other))?;
    for &(shape, block) in kinds.values() {
        code.enter(block);
        write_case(code, &round, shape, fuel)?;
    }
    code.enter(other);
    code.unit
        .call_rarely(runtime::DESTROY_ANY, &[cell.into()])?;
    builder.build_return(Some(&fuel)).map(drop)
}

fn write_case<'c>(
    code: &Code<'_, 'c>,
    round: &Round<'c>,
    id: ShapeId,
    mut fuel: IntValue<'c>,
) -> Built {
    let (shape, cell) = (&code.unit.program.shapes[id], pointer_of(round.cell));
    // Freeing overwrites only the header.
    code.free(cell, id)?;
    for index in (0..shape.fields.len()).filter(|&index| shape.fields[index] == Scalar::Reference) {
        let (child, mut arrivals) = (
            code.load_field(cell, id, index as u32)?
                .into_pointer_value(),
            Vec::new(),
        );
        let known = round.shape.and(shape.pointees[index].shape);
        let next = if shape.pointees[index].is_cell {
            code.new_block("next")
        } else {
            arrivals.push((fuel, code.here()));
            code.when(
                code.is_cell(child, shape.pointees[index])?,
                Odds::Unknown,
                ["cell", "next"],
            )?
        };
        let unique = code.when_shared(child)?;
        arrivals.push((fuel, code.here()));
        code.go_to(next)?;

        code.enter(unique);
        if index + 1 == shape.fields.len() && known == round.shape {
            round.cell.add_incoming(&[(&child, unique)]);
            round.fuel.add_incoming(&[(&fuel, unique)]);
            code.go_to(round.start)?;
        } else {
            arrivals.push((code.unit.call_destroy(known, child, fuel)?, unique));
            code.go_to(next)?;
        }
        code.enter(next);
        let left = code.unit.builder.build_phi(code.unit.word, "fuel")?;
        arrivals
            .iter()
            .for_each(|(value, block)| left.add_incoming(&[(value, *block)]));
        fuel = left.as_basic_value().into_int_value();
    }
    code.unit.builder.build_return(Some(&fuel)).map(drop)
}
