//! Reading and making cells.

use inkwell::values::{BasicValueEnum, IntValue, PointerValue};
use wyec_abi::ONE_COUNT;
use wyec_low::{Reuse, ShapeId};

use super::code::{Code, Memory, Odds};
use super::{Built, runtime};
use crate::Heap;

/// The values of a new cell's fields, or of an element's words. One that is None is left unwritten.
pub type Written<'c> = [Option<BasicValueEnum<'c>>];

impl<'c> Code<'_, 'c> {
    pub(super) fn field(
        &self,
        cell: PointerValue<'c>,
        shape: ShapeId,
        index: u32,
    ) -> Built<PointerValue<'c>> {
        let builder = &self.unit.builder;
        builder.build_struct_gep(self.unit.shape_type(shape), cell, 1 + index, "")
    }

    pub(super) fn load_field(
        &self,
        cell: PointerValue<'c>,
        shape: ShapeId,
        index: u32,
    ) -> Built<BasicValueEnum<'c>> {
        let scalar = self.unit.program.shapes[shape].fields[index as usize];
        let address = self.field(cell, shape, index)?;
        self.load(self.unit.scalar_type(scalar), address, Memory::Field, "")
    }

    pub(super) fn load_code(
        &self,
        closure: PointerValue<'c>,
        index: u32,
    ) -> Built<BasicValueEnum<'c>> {
        self.check_live(closure)?;
        let address = self.word_at(closure, 1 + index)?;
        self.load(self.unit.pointer, address, Memory::Field, "code")
    }

    /// The word must be inside the thing that `base` points to.
    pub(super) fn word_at(&self, base: PointerValue<'c>, index: u32) -> Built<PointerValue<'c>> {
        let builder = &self.unit.builder;
        let index = self.unit.int(index.into());
        // SAFETY: inkwell's condition is that the indices suit the type, and one index suits any
        // type.
        unsafe { builder.build_in_bounds_gep(self.unit.word, base, &[index], "") }
    }

    /// Both targets are little-endian, so the shape is the start of the header.
    pub(super) fn load_shape(&self, cell: PointerValue<'c>) -> Built<IntValue<'c>> {
        const _: () = assert!(wyec_abi::SHAPE_BITS == 16);
        self.check_live(cell)?;
        let shape = self.load(self.unit.context.i16_type(), cell, Memory::Header, "shape")?;
        Ok(shape.into_int_value())
    }

    pub(super) fn load_header(&self, cell: PointerValue<'c>) -> Built<IntValue<'c>> {
        self.load_int(cell, Memory::Header, "header")
    }

    /// Gives the cell a shape, and one holder.
    pub(super) fn write_header(&self, cell: PointerValue<'c>, shape: ShapeId) -> Built {
        let mut header = self.unit.int(ONE_COUNT + self.unit.shape_number(shape));
        if self.unit.is_threaded() {
            header = self.unit.builder.build_int_add(self.owner()?, header, "")?;
        }
        self.store(cell, header, Memory::Header)
    }

    pub(super) fn check_live(&self, cell: PointerValue<'c>) -> Built {
        if self.unit.options.heap == Heap::Checking {
            self.unit
                .call_runtime(runtime::CHECK_LIVE, &[cell.into()])?;
        }
        Ok(())
    }

    pub(super) fn construct(
        &self,
        shape: ShapeId,
        fields: &Written<'c>,
    ) -> Built<PointerValue<'c>> {
        let cell = self.allocate(shape)?;
        self.write_fields(cell, shape, fields, |_| true)?;
        Ok(cell)
    }

    /// Makes a cell in the memory of a token, or in new memory if that is null.
    pub(super) fn construct_in(
        &self,
        token: PointerValue<'c>,
        reuse: &Reuse,
        shape: ShapeId,
        fields: &Written<'c>,
    ) -> Built<PointerValue<'c>> {
        let is_unchanged = |index| reuse.unchanged.contains(&index);
        let mut cell = token;
        if reuse.may_be_null {
            let start = self.here();
            let is_null = self.unit.builder.build_is_null(token, "")?;
            let reused = self.when(is_null, Odds::Unknown, ["allocate", "reused"])?;
            let fresh = self.allocate(shape)?;
            self.write_fields(fresh, shape, fields, is_unchanged)?;
            cell = self.meet(reused, (token, start), fresh, "")?;
        }
        if !reuse.keeps_shape {
            self.write_header(cell, shape)?;
        }
        self.write_fields(cell, shape, fields, |index| !is_unchanged(index))?;
        Ok(cell)
    }

    fn write_fields(
        &self,
        cell: PointerValue<'c>,
        shape: ShapeId,
        fields: &Written<'c>,
        is_wanted: impl Fn(u32) -> bool,
    ) -> Built {
        for (index, field) in (0..).zip(fields) {
            if let Some(value) = *field
                && is_wanted(index)
            {
                self.store(self.field(cell, shape, index)?, value, Memory::Field)?;
            }
        }
        Ok(())
    }
}
