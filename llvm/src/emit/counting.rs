//! Dups, drops and releases. Counts change inline, and `destroy` frees what is dead.

use inkwell::IntPredicate;
use inkwell::basic_block::BasicBlock;
use inkwell::values::{BasicValueEnum, IntValue, PointerValue};
use wyec_abi::{FIRST_ADDRESS, FUEL, ONE_COUNT, SHARED};
use wyec_low::{Pointee, Scalar, ShapeId, Token, WhenShared};

use super::code::{Code, FastPaths, Memory, Odds};
use super::{Built, runtime};

/// A cell or an immediate, with what is known of it.
#[derive(Clone, Copy)]
pub struct Reference<'c> {
    pub pointer: PointerValue<'c>,
    pub pointee: Pointee,
}

impl<'c> Code<'_, 'c> {
    pub(super) fn load_reference(
        &self,
        cell: PointerValue<'c>,
        shape: ShapeId,
        index: u32,
    ) -> Built<Reference<'c>> {
        Ok(Reference {
            pointer: self.load_field(cell, shape, index)?.into_pointer_value(),
            pointee: self.unit.program.shapes[shape].pointees[index as usize],
        })
    }

    /// A test for null is shorter, and LLVM knows its outcome after any load from the cell.
    pub(super) fn is_cell(&self, reference: Reference<'c>) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        if reference.pointee.is_cell_or_null {
            return builder.build_is_not_null(reference.pointer, "is_cell");
        }
        let first = self
            .unit
            .int(FIRST_ADDRESS)
            .const_to_pointer(self.unit.pointer);
        builder.build_int_compare(IntPredicate::UGE, reference.pointer, first, "is_cell")
    }

    /// Does the work unless the reference is an immediate, which it need not test if it is known to
    /// be a cell.
    fn if_cell(
        &self,
        reference: Reference<'c>,
        names: [&str; 2],
        work: impl FnOnce() -> Built,
    ) -> Built {
        if reference.pointee.is_cell {
            return work();
        }
        let done = self.when(self.is_cell(reference)?, Odds::Unknown, names)?;
        work()?;
        self.continue_in(done)
    }

    pub(super) fn is_shared(&self, header: IntValue<'c>) -> Built<IntValue<'c>> {
        let shared = self.unit.int(SHARED);
        self.unit
            .builder
            .build_int_compare(IntPredicate::UGE, header, shared, "is_shared")
    }

    /// It may also hold of a cell that the runtime would find to have one holder.
    pub(super) fn may_be_shared(&self, cell: PointerValue<'c>) -> Built<IntValue<'c>> {
        if self.unit.is_threaded() {
            self.is_shared(self.load_relative_header(cell)?)
        } else {
            self.is_shared(self.load_header(cell)?)
        }
    }

    /// The code owns its reference.
    pub(super) fn has_one_holder(&self, cell: PointerValue<'c>) -> Built<IntValue<'c>> {
        if self.unit.is_threaded() {
            return self.claim(cell);
        }
        self.unit.builder.build_not(self.may_be_shared(cell)?, "")
    }

    /// As a word. An immediate counts as unique.
    pub(super) fn is_unique(&self, reference: Reference<'c>) -> Built<IntValue<'c>> {
        let of_cell = || self.widen(self.has_one_holder(reference.pointer)?);
        if reference.pointee.is_cell {
            return of_cell();
        }
        let start = self.here();
        let tested = self.when(self.is_cell(reference)?, Odds::Unknown, ["cell", "tested"])?;
        self.meet(tested, (self.unit.int(1), start), of_cell()?, "is_unique")
    }

    pub(super) fn dup(&self, reference: Reference<'c>) -> Built {
        let cell = reference.pointer;
        if self.fast_paths == FastPaths::Called {
            self.unit.call_runtime(runtime::DUP, &[cell.into()])?;
            return Ok(());
        }
        self.if_cell(reference, ["dup", "dupped"], || {
            if self.unit.is_threaded() {
                return self.dup_among_threads(cell);
            }
            let header = self.load_header(cell)?;
            let more = self
                .unit
                .builder
                .build_int_add(header, self.unit.int(ONE_COUNT), "")?;
            self.store(cell, more, Memory::Header)
        })
    }

    /// Goes on where the cell has other holders, having taken one count off. Gives the block for
    /// where it has none.
    pub(super) fn when_shared(&self, cell: PointerValue<'c>) -> Built<BasicBlock<'c>> {
        if self.unit.is_threaded() {
            return self.when_shared_among_threads(cell);
        }
        let header = self.load_header(cell)?;
        let unique = self.when(self.is_shared(header)?, Odds::Unknown, ["shared", "unique"])?;
        let fewer = self
            .unit
            .builder
            .build_int_sub(header, self.unit.int(ONE_COUNT), "")?;
        self.store(cell, fewer, Memory::Header)?;
        Ok(unique)
    }

    pub(super) fn drop_reference(&self, reference: Reference<'c>) -> Built {
        let cell = reference.pointer;
        if self.fast_paths == FastPaths::Called {
            self.unit.call_runtime(runtime::DROP, &[cell.into()])?;
            return Ok(());
        }
        self.if_cell(reference, ["drop", "dropped"], || {
            let unique = self.when_shared(cell)?;
            let done = self.new_block("counted");
            self.go_to(done)?;
            self.enter(unique);
            self.unit
                .call_destroy(reference.pointee.shape, cell, self.unit.int(FUEL))?;
            self.continue_in(done)
        })
    }

    /// See [`wyec_low::Statement::Release`]. Gives the token, if one is wanted.
    pub(super) fn release(
        &self,
        cell: PointerValue<'c>,
        shape: ShapeId,
        kept: &[(u32, Reference<'c>)],
        token: Option<&Token>,
    ) -> Built<Option<PointerValue<'c>>> {
        self.check_live(cell)?;
        // Among threads, the count comes off only when we have done with the cell.
        let is_threaded = self.unit.is_threaded();
        let unique = if is_threaded {
            self.when_unclaimed(cell)?
        } else {
            self.when_shared(cell)?
        };
        for &(_, field) in kept {
            self.dup(field)?;
        }
        let copied = match token.map(|token| &token.when_shared) {
            Some(WhenShared::Copy(indices)) => Some(self.load_fields(cell, shape, indices)?),
            Some(WhenShared::Null) | None => None,
        };
        if is_threaded {
            self.drop_unclaimed(cell)?;
        }
        let substitute = match copied {
            Some(fields) => self.construct(shape, &fields)?,
            None => self.unit.pointer.const_null(),
        };
        let shared = self.here();
        let released = self.new_block("released");
        self.go_to(released)?;

        self.enter(unique);
        for (index, &scalar) in (0..).zip(&self.unit.program.shapes[shape].fields) {
            if scalar == Scalar::Reference && !kept.iter().any(|&(kept, _)| kept == index) {
                self.drop_reference(self.load_reference(cell, shape, index)?)?;
            }
        }
        if token.is_some() {
            return self
                .meet(released, (substitute, shared), cell, "token")
                .map(Some);
        }
        self.free(cell, shape)?;
        self.continue_in(released)?;
        Ok(None)
    }

    /// Those for a copy of a cell. They are read before it is made, since allocating may free the
    /// old cell, if all its other holders were dead and waiting.
    fn load_fields(
        &self,
        old: PointerValue<'c>,
        shape: ShapeId,
        indices: &[u32],
    ) -> Built<Vec<Option<BasicValueEnum<'c>>>> {
        let mut fields = vec![None; self.unit.program.shapes[shape].fields.len()];
        for &index in indices {
            fields[index as usize] = Some(self.load_field(old, shape, index)?);
        }
        Ok(fields)
    }
}
