//! Allocating and freeing. A small cell is popped off the free list for its size, and pushed back,
//! inline. The runtime refills the lists, and deals with larger cells.

use std::mem::offset_of;

use inkwell::IntPredicate;
use inkwell::values::{IntValue, PointerValue};
use wyec_abi::{HeapHead, SMALL_WORDS, StringHead, WORD_BYTES};
use wyec_low::ShapeId;

use super::code::{Code, FastPaths, Memory, Odds};
use super::{Built, Unit, runtime};

impl<'c> Code<'_, 'c> {
    /// A new cell with one holder, whose fields are still to be written.
    pub(super) fn allocate(&self, shape: ShapeId) -> Built<PointerValue<'c>> {
        let cell = match self.free_list(shape)? {
            Some(list) => self.pop(list, shape)?,
            None => {
                let words = self.unit.int(self.words(shape).into());
                self.unit.call_runtime(runtime::ALLOCATE, &[words.into()])?[0].into_pointer_value()
            }
        };
        self.write_header(cell, shape)?;
        Ok(cell)
    }

    /// It overwrites only the header, and leaves the cell's references as they are.
    pub(super) fn free(&self, cell: PointerValue<'c>, shape: ShapeId) -> Built {
        let Some(list) = self.free_list(shape)? else {
            let words = self.unit.int(self.words(shape).into());
            self.unit
                .call_runtime(runtime::FREE, &[cell.into(), words.into()])?;
            return Ok(());
        };
        self.push(list, cell)
    }

    /// The same for a string that is a small cell, with this capacity.
    pub(super) fn free_string(&self, string: PointerValue<'c>, capacity: IntValue<'c>) -> Built {
        // The sizes of small cells are a word apart, and so are their lists. The capacity is thus
        // the offset of this string's list from that of a string with no room.
        let with_no_room = offset_of!(HeapHead, free_lists) + size_of::<StringHead>();
        let first = self.head_word(self.unit.heap()?, with_no_room)?;
        let byte = self.unit.context.i8_type();
        // SAFETY: there is a list for each size of small cell.
        let list = unsafe { self.unit.builder.build_gep(byte, first, &[capacity], "")? };
        self.push(list, string)
    }

    fn push(&self, list: PointerValue<'c>, cell: PointerValue<'c>) -> Built {
        let first = self.load_pointer(list, Memory::FreeList, "free")?;
        self.store(cell, first, Memory::Header)?;
        self.store(list, cell, Memory::FreeList)
    }

    pub(super) fn free_token(&self, token: PointerValue<'c>, shape: ShapeId) -> Built {
        let has_memory = self.unit.builder.build_is_not_null(token, "")?;
        let freed = self.when(has_memory, Odds::Unknown, ["free", "freed"])?;
        self.free(token, shape)?;
        self.continue_in(freed)
    }

    /// The runtime is asked when the list is empty, and also whenever its *patience* runs out, so
    /// that it can look at the order of the list.
    fn pop(&self, list: PointerValue<'c>, shape: ShapeId) -> Built<PointerValue<'c>> {
        let Unit {
            builder, program, ..
        } = self.unit;
        let patience = self.head_word(self.unit.heap()?, offset_of!(HeapHead, patience))?;
        let before = self.load_int(patience, Memory::FreeList, "")?;
        let left = builder.build_int_sub(before, self.unit.int(1), "patience")?;
        self.store(patience, left, Memory::FreeList)?;
        let is_out = builder.build_int_compare(IntPredicate::EQ, left, self.unit.int(0), "")?;

        let first = self.load_pointer(list, Memory::FreeList, "free")?;
        let is_slow = builder.build_or(is_out, builder.build_is_null(first, "")?, "")?;
        let start = self.here();
        let allocated = self.when(is_slow, Odds::Rarely, ["refill", "allocated"])?;
        let words = self.unit.int(self.words(shape).into());
        let refilled =
            self.unit.call_rarely(runtime::REFILL, &[words.into()])?[0].into_pointer_value();
        let cell = self.meet(
            allocated,
            (first, start),
            refilled,
            &program.shapes[shape].name,
        )?;

        let next = self.load_pointer(cell, Memory::Header, "next")?;
        self.store(list, next, Memory::FreeList)?;
        Ok(cell)
    }

    fn words(&self, shape: ShapeId) -> u32 {
        self.unit.program.shapes[shape].layout().words
    }

    /// That for the shape's cells, if they have one and code here may use it.
    fn free_list(&self, shape: ShapeId) -> Built<Option<PointerValue<'c>>> {
        let words = self.words(shape);
        if self.fast_paths == FastPaths::Called || words as usize > SMALL_WORDS {
            return Ok(None);
        }
        let list = offset_of!(HeapHead, free_lists) + words as usize * WORD_BYTES;
        self.head_word(self.unit.heap()?, list).map(Some)
    }
}
