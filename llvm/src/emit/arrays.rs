//! Arrays. Reading, and writing to one that nobody else holds, are inline; the runtime copies and
//! grows them.

use std::mem::offset_of;

use inkwell::IntPredicate;
use inkwell::values::{BasicValueEnum, IntValue, PointerValue};
use wyec_abi::{ArrayHead, WORD_BYTES};
use wyec_low::{Element, Pointee, Readiness};

use super::cells::Written;
use super::code::{Code, Memory, Odds};
use super::counting::Reference;
use super::{Built, runtime};

const LENGTH: usize = offset_of!(ArrayHead, length);
const CAPACITY: usize = offset_of!(ArrayHead, capacity);

/// An array, and the form of its elements.
#[derive(Clone, Copy)]
pub struct Array<'a, 'c> {
    pub cell: PointerValue<'c>,
    pub element: &'a Element,
}

impl Array<'_, '_> {
    /// An array has one type for life, so those whose elements differ in form never overlap.
    fn memory(self, word: usize) -> Memory {
        let Element { words, is_byte, .. } = self.element;
        if *is_byte {
            Memory::Bytes
        } else {
            Memory::Element(words[word], word, words.len())
        }
    }
}

/// For how many more elements an update needs room.
#[derive(Clone, Copy, PartialEq)]
enum Room {
    Same = 0,
    OneMore = 1,
}

impl<'c> Code<'_, 'c> {
    pub(super) fn new_array(
        &self,
        capacity: IntValue<'c>,
        element: &Element,
    ) -> Built<BasicValueEnum<'c>> {
        let bytes = self.unit.int(element.bytes() as u64);
        let references = self.unit.int(element.references().count() as u64);
        let arguments = [capacity.into(), bytes.into(), references.into()];
        Ok(self.unit.call_runtime(runtime::ARRAY_NEW, &arguments)?[0])
    }

    pub(super) fn array_length(&self, array: Array<'_, 'c>) -> Built<IntValue<'c>> {
        self.load_int(
            self.head_word(array.cell, LENGTH)?,
            Memory::Length,
            "length",
        )
    }

    pub(super) fn read_array(
        &self,
        array: Array<'_, 'c>,
        index: IntValue<'c>,
        word: usize,
    ) -> Built<BasicValueEnum<'c>> {
        let address = self.element_word(array, index, word)?;
        if array.element.is_byte {
            let byte = self.load(self.unit.context.i8_type(), address, array.memory(word), "")?;
            return Ok(self.widen(byte.into_int_value())?.into());
        }
        let ty = self.unit.scalar_type(array.element.words[word]);
        self.load(ty, address, array.memory(word), "")
    }

    pub(super) fn write_array(
        &self,
        array: Array<'_, 'c>,
        readiness: Readiness,
        index: IntValue<'c>,
        words: &Written<'c>,
    ) -> Built<PointerValue<'c>> {
        let array = self.reserve(array, readiness, Room::Same)?;
        for word in array.element.references() {
            let address = self.element_word(array, index, word)?;
            // It may have been cleared, so its type says nothing of it.
            self.drop_reference(Reference {
                pointer: self.load_pointer(address, array.memory(word), "old")?,
                pointee: Pointee::default(),
            })?;
        }
        self.write_element(array, index, words)?;
        Ok(array.cell)
    }

    /// Writes words that hold nothing, unless the array is shared.
    pub(super) fn vacate_array(
        &self,
        array: Array<'_, 'c>,
        index: IntValue<'c>,
        fillers: &Written<'c>,
    ) -> Built<PointerValue<'c>> {
        let is_unique = self.has_one_holder(array.cell)?;
        let done = self.when(is_unique, Odds::Unknown, ["vacate", "vacated"])?;
        self.write_array(array, Readiness::Ready, index, fillers)?;
        self.continue_in(done)?;
        Ok(array.cell)
    }

    pub(super) fn push_array(
        &self,
        array: Array<'_, 'c>,
        readiness: Readiness,
        words: &Written<'c>,
    ) -> Built<PointerValue<'c>> {
        let array = self.reserve(array, readiness, Room::OneMore)?;
        let length = self.array_length(array)?;
        self.write_element(array, length, words)?;
        let longer = self
            .unit
            .builder
            .build_int_nsw_add(length, self.unit.int(1), "")?;
        self.set_length(array, longer)?;
        Ok(array.cell)
    }

    pub(super) fn shorten_array(&self, array: Array<'_, 'c>) -> Built<PointerValue<'c>> {
        let array = self.reserve(array, Readiness::Unknown, Room::Same)?;
        let length = self.array_length(array)?;
        let shorter = self
            .unit
            .builder
            .build_int_sub(length, self.unit.int(1), "")?;
        self.set_length(array, shorter)?;
        Ok(array.cell)
    }

    pub(super) fn slice_array(
        &self,
        array: Array<'_, 'c>,
        from: IntValue<'c>,
        to: IntValue<'c>,
    ) -> Built<BasicValueEnum<'c>> {
        let arguments = [array.cell.into(), from.into(), to.into()];
        Ok(self.unit.call_runtime(runtime::ARRAY_SLICE, &arguments)?[0])
    }

    /// The word of an array or a string at an offset in bytes.
    pub(super) fn head_word(
        &self,
        cell: PointerValue<'c>,
        offset: usize,
    ) -> Built<PointerValue<'c>> {
        self.word_at(cell, (offset / WORD_BYTES) as u32)
    }

    fn set_length(&self, array: Array<'_, 'c>, length: IntValue<'c>) -> Built {
        self.store(self.head_word(array.cell, LENGTH)?, length, Memory::Length)
    }

    /// The index is inside the array's capacity.
    fn element_word(
        &self,
        array: Array<'_, 'c>,
        index: IntValue<'c>,
        word: usize,
    ) -> Built<PointerValue<'c>> {
        let first = self.head_word(array.cell, size_of::<ArrayHead>() + word * WORD_BYTES)?;
        let stride = self
            .unit
            .context
            .i8_type()
            .array_type(array.element.bytes() as u32);
        let builder = &self.unit.builder;
        // SAFETY: inkwell's condition is that the indices suit the type, and one index suits any
        // type.
        unsafe { builder.build_in_bounds_gep(stride, first, &[index], "") }
    }

    fn write_element(
        &self,
        array: Array<'_, 'c>,
        index: IntValue<'c>,
        words: &Written<'c>,
    ) -> Built {
        for (word, value) in words.iter().enumerate() {
            let Some(mut value) = *value else {
                continue;
            };
            if array.element.is_byte {
                let byte = self.unit.context.i8_type();
                value = self
                    .unit
                    .builder
                    .build_int_truncate(value.into_int_value(), byte, "")?
                    .into();
            }
            self.store(
                self.element_word(array, index, word)?,
                value,
                array.memory(word),
            )?;
        }
        Ok(())
    }

    /// The array, or a copy of it, with no other holder and with this much room.
    fn reserve<'a>(
        &self,
        array: Array<'a, 'c>,
        readiness: Readiness,
        room: Room,
    ) -> Built<Array<'a, 'c>> {
        if readiness == Readiness::Ready {
            return Ok(array);
        }
        let builder = &self.unit.builder;
        let mut must_move = self.may_be_shared(array.cell)?;
        if room == Room::OneMore {
            let capacity = self.load_int(
                self.head_word(array.cell, CAPACITY)?,
                Memory::Length,
                "capacity",
            )?;
            let length = self.array_length(array)?;
            let is_full = builder.build_int_compare(IntPredicate::EQ, length, capacity, "")?;
            must_move = builder.build_or(must_move, is_full, "")?;
        }
        let start = self.here();
        let reserved = self.when(must_move, Odds::Rarely, ["reserve", "reserved"])?;
        let arguments = [array.cell.into(), self.unit.int(room as u64).into()];
        let moved = self.unit.call_rarely(runtime::ARRAY_RESERVE, &arguments)?[0];
        let cell = self.meet(
            reserved,
            (array.cell, start),
            moved.into_pointer_value(),
            "array",
        )?;
        Ok(Array { cell, ..array })
    }
}
