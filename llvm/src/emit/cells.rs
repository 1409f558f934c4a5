//! Allocation and counting. The fast paths are inline; the runtime refills free lists and destroys what is dead.

use inkwell::IntPredicate;
use inkwell::basic_block::BasicBlock;
use inkwell::types::BasicType;
use inkwell::values::{BasicValue, BasicValueEnum, InstructionValue, IntValue, PointerValue};
use wyec_abi::{FIRST_ADDRESS, ONE_COUNT, SHARED, SMALL_WORDS};
use wyec_low::{Atom, Reuse, Scalar, ShapeId, Token, WhenShared};

use super::function::{Body, Odds, pointer_of};
use super::{Built, Unit, runtime};
use crate::Heap;

#[derive(Clone, Copy, PartialEq)]
pub enum FastPaths {
    Inline,
    Called,
}

/// Kinds of memory that never overlap, which LLVM is told through type-based alias analysis.
#[derive(Clone, Copy, Debug)]
pub enum Memory {
    /// The first word of a cell, which links it to the next while it is free.
    Header,
    Field,
    FreeList,
    /// The length or the capacity of an array or a string.
    Length,
    Element,
}

impl<'c> Body<'_, 'c> {
    fn classify(&self, access: Option<InstructionValue<'c>>, memory: Memory) {
        let context = self.unit.context;
        let zero = self.unit.int(0).into();
        let root = context.metadata_node(&[context.metadata_string("wyec").into()]);
        let kind = context.metadata_node(&[context.metadata_string(&format!("{memory:?}")).into(), root.into(), zero]);
        let tag = context.metadata_node(&[kind.into(), kind.into(), zero]);
        access.into_iter().for_each(|access| _ = access.set_metadata(tag, context.get_kind_id("tbaa")));
    }

    pub(super) fn load(
        &self,
        ty: impl BasicType<'c>,
        address: PointerValue<'c>,
        memory: Memory,
        name: &str,
    ) -> Built<BasicValueEnum<'c>> {
        let value = self.unit.builder.build_load(ty, address, name)?;
        self.classify(value.as_instruction_value(), memory);
        Ok(value)
    }

    pub(super) fn store(&self, address: PointerValue<'c>, value: impl BasicValue<'c>, memory: Memory) -> Built {
        self.classify(Some(self.unit.builder.build_store(address, value)?), memory);
        Ok(())
    }

    pub(super) fn field(&self, cell: PointerValue<'c>, shape: ShapeId, index: u32) -> Built<PointerValue<'c>> {
        self.unit.builder.build_struct_gep(self.unit.shapes[shape], cell, 1 + index, "")
    }

    pub(super) fn load_field(&self, cell: PointerValue<'c>, shape: ShapeId, index: u32) -> Built<BasicValueEnum<'c>> {
        let scalar = self.unit.program.shapes[shape].fields[index as usize];
        self.load(self.unit.scalar_type(scalar), self.field(cell, shape, index)?, Memory::Field, "")
    }

    pub(super) fn load_code(&self, closure: PointerValue<'c>, index: u32) -> Built<BasicValueEnum<'c>> {
        self.check_live(closure)?;
        self.load(self.unit.pointer, self.word_at(closure, 1 + index)?, Memory::Field, "code")
    }

    pub(super) fn word_at(&self, base: PointerValue<'c>, index: u32) -> Built<PointerValue<'c>> {
        // SAFETY: inkwell's condition is that the indices suit the type, and one index suits any type.
        unsafe { self.unit.builder.build_in_bounds_gep(self.unit.word, base, &[self.unit.int(index.into())], "") }
    }

    /// Both targets are little-endian, so the shape is the start of the header.
    pub(super) fn load_shape(&self, cell: PointerValue<'c>) -> Built<IntValue<'c>> {
        const _: () = assert!(wyec_abi::SHAPE_BITS == 16);
        self.check_live(cell)?;
        Ok(self.load(self.unit.context.i16_type(), cell, Memory::Header, "shape")?.into_int_value())
    }

    pub(super) fn load_header(&self, cell: PointerValue<'c>) -> Built<IntValue<'c>> {
        Ok(self.load(self.unit.word, cell, Memory::Header, "header")?.into_int_value())
    }

    fn write_header(&self, cell: PointerValue<'c>, shape: ShapeId) -> Built {
        self.store(cell, self.unit.int(ONE_COUNT + u64::from(shape.raw())), Memory::Header)
    }

    pub(super) fn is_cell(&self, reference: PointerValue<'c>) -> Built<IntValue<'c>> {
        let first = self.unit.int(FIRST_ADDRESS).const_to_pointer(self.unit.pointer);
        self.unit.builder.build_int_compare(IntPredicate::UGE, reference, first, "is_cell")
    }

    pub(super) fn check_live(&self, cell: PointerValue<'c>) -> Built {
        if self.unit.options.heap == Heap::Checking {
            self.unit.call_runtime(runtime::CHECK_LIVE, &[cell.into()])?;
        }
        Ok(())
    }

    /// Ends the current block with a branch to `next`, and goes on there.
    fn continue_in(&self, next: BasicBlock<'c>) -> Built {
        self.go_to(next)?;
        self.enter(next);
        Ok(())
    }

    /// Has the current block meet an earlier one that has already branched to `after`. Gives the pointer of whichever ran.
    pub(super) fn meet(
        &self,
        after: BasicBlock<'c>,
        earlier: (PointerValue<'c>, BasicBlock<'c>),
        own: PointerValue<'c>,
        name: &str,
    ) -> Built<PointerValue<'c>> {
        let here = self.here();
        self.continue_in(after)?;
        let phi = self.unit.builder.build_phi(self.unit.pointer, name)?;
        phi.add_incoming(&[(&earlier.0, earlier.1), (&own, here)]);
        Ok(pointer_of(phi))
    }

    /// The size of the shape's cells, and their free list if code here may use it.
    fn size_class(&self, shape: ShapeId) -> Built<(u32, Option<PointerValue<'c>>)> {
        const NAME: &str = "wyec_free_lists";
        let Unit { module, pointer, program, .. } = self.unit;
        let words = program.shapes[shape].layout().words;
        if self.fast_paths == FastPaths::Called || words as usize > SMALL_WORDS {
            return Ok((words, None));
        }
        let lists = module
            .get_global(NAME)
            .unwrap_or_else(|| module.add_global(pointer.array_type(SMALL_WORDS as u32 + 1), None, NAME));
        runtime::mark_as_linked_in(lists);
        Ok((words, Some(self.word_at(lists.as_pointer_value(), words)?)))
    }

    fn allocate(&self, shape: ShapeId) -> Built<PointerValue<'c>> {
        let Unit { builder, pointer, .. } = self.unit;
        let (words, list) = self.size_class(shape)?;
        let cell = if let Some(list) = list {
            let (first, start) =
                (self.load(*pointer, list, Memory::FreeList, "free")?.into_pointer_value(), self.here());
            let allocated = self.when(builder.build_is_null(first, "")?, Odds::Rarely, ["refill", "allocated"])?;
            let cell = self.meet(
                allocated,
                (first, start),
                self.unit.call_rarely(runtime::REFILL, &[self.unit.int(words.into()).into()])?.into_pointer_value(),
                &self.unit.program.shapes[shape].name,
            )?;
            self.store(list, self.load(*pointer, cell, Memory::Header, "next")?, Memory::FreeList)?;
            cell
        } else {
            self.unit.call_runtime(runtime::ALLOCATE, &[self.unit.int(words.into()).into()])?[0].into_pointer_value()
        };
        self.write_header(cell, shape)?;
        Ok(cell)
    }

    fn free(&self, cell: PointerValue<'c>, shape: ShapeId) -> Built {
        match self.size_class(shape)? {
            (words, None) => {
                self.unit.call_runtime(runtime::FREE, &[cell.into(), self.unit.int(words.into()).into()]).map(drop)
            }
            (_, Some(list)) => {
                self.store(cell, self.load(self.unit.pointer, list, Memory::FreeList, "free")?, Memory::Header)?;
                self.store(list, cell, Memory::FreeList)
            }
        }
    }

    pub(super) fn free_token(&self, token: PointerValue<'c>, shape: ShapeId) -> Built {
        let freed = self.when(self.unit.builder.build_is_not_null(token, "")?, Odds::Unknown, ["free", "freed"])?;
        self.free(token, shape)?;
        self.continue_in(freed)
    }

    pub(super) fn construct(&self, shape: ShapeId, fields: &[Atom], reuse: Option<&Reuse>) -> Built<PointerValue<'c>> {
        let write = |cell, unchanged: bool| {
            let is_wanted = |index: &u32| reuse.is_some_and(|reuse| reuse.unchanged.contains(index)) == unchanged;
            (0..fields.len() as u32).filter(is_wanted).try_for_each(|index| match fields[index as usize] {
                Atom::Unused => Ok(()),
                field => self.store(self.field(cell, shape, index)?, self.atom(field, Scalar::Int), Memory::Field),
            })
        };
        let cell = match reuse {
            None => self.allocate(shape)?,
            Some(reuse) => {
                let mut cell = self.pointer(Atom::Var(reuse.token));
                if reuse.may_be_null {
                    let start = self.here();
                    let reused =
                        self.when(self.unit.builder.build_is_null(cell, "")?, Odds::Unknown, ["allocate", "reused"])?;
                    let fresh = self.allocate(shape)?;
                    write(fresh, true)?;
                    cell = self.meet(reused, (cell, start), fresh, "")?;
                }
                if !reuse.keeps_shape {
                    self.write_header(cell, shape)?;
                }
                cell
            }
        };
        write(cell, false)?;
        Ok(cell)
    }

    pub(super) fn dup(&self, reference: PointerValue<'c>) -> Built {
        if self.fast_paths == FastPaths::Called {
            return self.unit.call_runtime(runtime::DUP, &[reference.into()]).map(drop);
        }
        let done = self.when(self.is_cell(reference)?, Odds::Unknown, ["dup", "dupped"])?;
        let header = self.unit.builder.build_int_add(self.load_header(reference)?, self.unit.int(ONE_COUNT), "")?;
        self.store(reference, header, Memory::Header)?;
        self.continue_in(done)
    }

    /// Goes on where the cell has other holders, having taken one count off. Gives the block for where it has none.
    fn when_shared(&self, cell: PointerValue<'c>) -> Built<BasicBlock<'c>> {
        let (builder, header) = (&self.unit.builder, self.load_header(cell)?);
        let is_shared = builder.build_int_compare(IntPredicate::UGE, header, self.unit.int(SHARED), "is_shared")?;
        let unique = self.when(is_shared, Odds::Unknown, ["shared", "unique"])?;
        self.store(cell, builder.build_int_sub(header, self.unit.int(ONE_COUNT), "")?, Memory::Header)?;
        Ok(unique)
    }

    pub(super) fn drop_reference(&self, reference: PointerValue<'c>) -> Built {
        if self.fast_paths == FastPaths::Called {
            return self.unit.call_runtime(runtime::DROP, &[reference.into()]).map(drop);
        }
        let done = self.when(self.is_cell(reference)?, Odds::Unknown, ["drop", "dropped"])?;
        let unique = self.when_shared(reference)?;
        self.go_to(done)?;
        self.enter(unique);
        self.unit.call_runtime(runtime::DESTROY, &[reference.into()])?;
        self.continue_in(done)
    }

    /// Gives the token, if one is wanted.
    pub(super) fn release(
        &self,
        cell: PointerValue<'c>,
        shape: ShapeId,
        kept: &[(u32, PointerValue<'c>)],
        token: Option<&Token>,
    ) -> Built<Option<BasicValueEnum<'c>>> {
        self.check_live(cell)?;
        let unique = self.when_shared(cell)?;
        kept.iter().try_for_each(|&(_, field)| self.dup(field))?;
        let mut substitute = self.unit.pointer.const_null();
        if let Some(Token { when_shared: WhenShared::Copy(fields), .. }) = token {
            substitute = self.allocate(shape)?;
            for &index in fields {
                self.store(self.field(substitute, shape, index)?, self.load_field(cell, shape, index)?, Memory::Field)?;
            }
        }
        let (shared, released) = (self.here(), self.new_block("released"));
        self.go_to(released)?;

        self.enter(unique);
        for (&scalar, index) in self.unit.program.shapes[shape].fields.iter().zip(0..) {
            if scalar == Scalar::Reference && !kept.iter().any(|&(kept, _)| kept == index) {
                self.drop_reference(self.load_field(cell, shape, index)?.into_pointer_value())?;
            }
        }
        if token.is_some() {
            return Ok(Some(self.meet(released, (substitute, shared), cell, "token")?.into()));
        }
        self.free(cell, shape)?;
        self.continue_in(released).map(|()| None)
    }
}
