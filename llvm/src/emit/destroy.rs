//! The functions that free dead cells: one for any cell, and one for each shape that a type is
//! known to have.
//!
//! ```text
//! destroy(cell, fuel) = if fuel == 0 then park(cell) else
//!   free the cell; take a count off each reference;
//!   destroy those that have no other, the last by looping
//! ```
//!
//! The fuel bounds both the stack and the work of one drop. Each saves the registers that it uses,
//! so a drop costs its caller none.

use std::mem::offset_of;

use indexmap::IndexMap;
use inkwell::IntPredicate;
use inkwell::basic_block::BasicBlock;
use inkwell::values::{FunctionValue, IntValue, PhiValue, PointerValue};
use rustc_hash::FxBuildHasher;
use wyec_abi::{SMALL_WORDS, STRING_SHAPE, StringHead, TINY_STRING_BYTES};
use wyec_low::{Scalar, ShapeId};

use super::calls::PRESERVE_MOST;
use super::code::{Code, FastPaths, Memory, Odds, pointer_of};
use super::data::has_varying_size;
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
        let function = self.destroyer(shape.map(|shape| self.plan.shapes.representative(shape)));
        let call = self
            .builder
            .build_call(function, &[cell.into(), fuel.into()], "")?;
        call.set_call_convention(PRESERVE_MOST);
        Ok(self.unpack(call)?[0].into_int_value())
    }

    pub(super) fn destroyer(&self, shape: Option<ShapeId>) -> FunctionValue<'c> {
        if let Some(&declared) = self.destroyers.borrow().get(&shape) {
            return declared;
        }
        let name = match shape {
            Some(shape) if self.is_whole() => {
                format!("destroy.{}", self.program.shapes[shape].name)
            }
            Some(shape) => format!("destroy.{}", self.shape_number(shape)),
            None => "destroy.any".to_owned(),
        };
        let function = self.add_support_function(&name, runtime::DESTROY);
        self.add_common_attributes(function);
        function.set_call_conventions(PRESERVE_MOST);
        self.add_attributes(function, &["noinline"]);
        self.destroyers.borrow_mut().insert(shape, function);
        function
    }

    /// The one that was the `index`th to be called.
    fn called_destroyer(&self, index: usize) -> Option<(Option<ShapeId>, FunctionValue<'c>)> {
        let destroyers = self.destroyers.borrow();
        destroyers
            .get_index(index)
            .map(|(&shape, &function)| (shape, function))
    }

    fn has_free_list(&self, shape: ShapeId) -> bool {
        self.options.heap != Heap::Checking
            && !has_varying_size(shape)
            && self.program.shapes[shape].layout().words as usize <= SMALL_WORDS
    }
}

/// Defines the one that the runtime calls, and all that have been called.
pub fn define<'c>(unit: &Unit<'_, 'c>) -> Built {
    let code = |value| Code {
        unit,
        value,
        fast_paths: FastPaths::Inline,
    };
    let ty = unit.routine_type(runtime::DESTROY);
    let exported = code(unit.module.add_function(runtime::DESTROY.symbol, ty, None));
    unit.add_common_attributes(exported.value);
    exported.enter(exported.new_block("start"));
    let parameters = exported.value.get_params();
    let fuel = unit.call_destroy(
        None,
        parameters[0].into_pointer_value(),
        parameters[1].into_int_value(),
    )?;
    unit.builder.build_return(Some(&fuel))?;

    // Each may call further ones.
    let mut written = 0;
    while let Some((shape, function)) = unit.called_destroyer(written) {
        write_loop(&code(function), shape)?;
        written += 1;
    }
    Ok(())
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
    let builder = &code.unit.builder;
    let entry = code.new_block("start");
    let start = code.new_block("loop");
    builder.position_at_end(entry);
    code.continue_in(start)?;
    let round = Round {
        shape,
        start,
        cell: builder.build_phi(code.unit.pointer, "cell")?,
        fuel: builder.build_phi(code.unit.word, "fuel")?,
    };
    for (phi, first) in [round.cell, round.fuel].iter().zip(code.value.get_params()) {
        phi.add_incoming(&[(&first, entry)]);
    }

    let fuel = round.fuel.as_basic_value().into_int_value();
    let is_out = builder.build_int_compare(IntPredicate::EQ, fuel, code.unit.int(0), "")?;
    let fueled = code.when(is_out, Odds::Rarely, ["park", "fueled"])?;
    code.unit
        .call_rarely(runtime::PARK, &[round.cell.as_basic_value()])?;
    builder.build_return(Some(&fuel))?;

    code.enter(fueled);
    let fuel = builder.build_int_sub(fuel, code.unit.int(1), "")?;
    match shape {
        Some(shape) => write_case(code, &round, shape, fuel),
        None => write_every_case(code, &round, fuel),
    }
}

/// Switches on the cell's shape. Shapes that are freed in the same way share their code.
fn write_every_case<'c>(code: &Code<'_, 'c>, round: &Round<'c>, fuel: IntValue<'c>) -> Built {
    let mut kinds: IndexMap<_, (ShapeId, BasicBlock<'c>), FxBuildHasher> = IndexMap::default();
    let mut cases: Vec<(u64, BasicBlock<'c>)> = Vec::new();
    for (number, &id) in (0..).zip(code.unit.plan.shapes.table()) {
        let Some(id) = id else {
            // No cell has this number. To give it its neighbour's case keeps the switch dense.
            if let Some(&(_, block)) = cases.last() {
                cases.push((number, block));
            }
            continue;
        };
        if !code.unit.has_free_list(id) {
            continue;
        }
        let shape = &code.unit.program.shapes[id];
        // This is all that `write_case` reads of a shape, where the round has none.
        let pointees = shape.pointees.iter();
        let tests: Vec<_> = pointees
            .map(|pointee| (pointee.is_cell, pointee.is_cell_or_null))
            .collect();
        let kind = kinds.entry((shape.layout(), tests));
        let &mut (_, block) = kind.or_insert_with(|| (id, code.new_block(&shape.name)));
        cases.push((number, block));
    }

    let cell = pointer_of(round.cell);
    let other = code.new_block("other");
    code.choose(|| code.load_shape(cell), &cases, Some(other))?;
    for &(shape, block) in kinds.values() {
        code.enter(block);
        write_case(code, round, shape, fuel)?;
    }
    code.enter(other);
    if code.unit.options.heap != Heap::Checking {
        write_small_string(code, cell, fuel)?;
    }
    code.unit
        .call_rarely(runtime::DESTROY_ANY, &[cell.into()])?;
    code.unit.builder.build_return(Some(&fuel)).map(drop)
}

/// Frees the cell if it is such a string, and else goes on.
fn write_small_string<'c>(
    code: &Code<'_, 'c>,
    cell: PointerValue<'c>,
    fuel: IntValue<'c>,
) -> Built {
    let Unit { builder, .. } = code.unit;
    let shape = code.load_shape(cell)?;
    let of_string = shape.get_type().const_int(STRING_SHAPE.into(), false);
    let is_string = builder.build_int_compare(IntPredicate::EQ, shape, of_string, "")?;
    let other = code.when(is_string, Odds::Unknown, ["string", "not_small"])?;

    let field = code.head_word(cell, offset_of!(StringHead, capacity))?;
    let capacity = code.load_int(field, Memory::Length, "capacity")?;
    // That of a view is negative, and so counts as large.
    let most = code.unit.int(TINY_STRING_BYTES as u64);
    let is_small = builder.build_int_compare(IntPredicate::ULE, capacity, most, "")?;
    let small = code.new_block("small");
    builder.build_conditional_branch(is_small, small, other)?;

    code.enter(small);
    code.free_string(cell, capacity)?;
    builder.build_return(Some(&fuel))?;
    code.enter(other);
    Ok(())
}

fn write_case<'c>(
    code: &Code<'_, 'c>,
    round: &Round<'c>,
    shape: ShapeId,
    mut fuel: IntValue<'c>,
) -> Built {
    // Freeing overwrites only the header, and nothing allocates before the fields have been read.
    code.free(pointer_of(round.cell), shape)?;
    for (index, &scalar) in (0..).zip(&code.unit.program.shapes[shape].fields) {
        if scalar == Scalar::Reference {
            fuel = let_go(code, round, shape, index, fuel)?;
        }
    }
    code.unit.builder.build_return(Some(&fuel)).map(drop)
}

/// Takes a count off one reference of the round's cell, and destroys it if that was the last. Gives
/// the fuel that is left.
fn let_go<'c>(
    code: &Code<'_, 'c>,
    round: &Round<'c>,
    shape: ShapeId,
    index: u32,
    fuel: IntValue<'c>,
) -> Built<IntValue<'c>> {
    let child = code.load_reference(pointer_of(round.cell), shape, index)?;
    let mut arrivals = Vec::new();
    let next = if child.pointee.is_cell {
        code.new_block("next")
    } else {
        arrivals.push((fuel, code.here()));
        code.when(code.is_cell(child)?, Odds::Unknown, ["cell", "next"])?
    };
    let unique = code.when_shared(child.pointer)?;
    arrivals.push((fuel, code.here()));
    code.go_to(next)?;

    code.enter(unique);
    // The code for any shape is shared, and so may assume nothing of the children.
    let known = round.shape.and(child.pointee.shape);
    let is_last = index as usize + 1 == code.unit.program.shapes[shape].fields.len();
    if is_last && known == round.shape {
        round.cell.add_incoming(&[(&child.pointer, unique)]);
        round.fuel.add_incoming(&[(&fuel, unique)]);
        code.go_to(round.start)?;
    } else {
        arrivals.push((code.unit.call_destroy(known, child.pointer, fuel)?, unique));
        code.go_to(next)?;
    }

    code.enter(next);
    let left = code.unit.builder.build_phi(code.unit.word, "fuel")?;
    for (value, block) in arrivals {
        left.add_incoming(&[(&value, block)]);
    }
    Ok(left.as_basic_value().into_int_value())
}
