//! Arrays. Reading, and writing to one that nobody else holds, are inline; the runtime copies and
//! grows them.

use std::mem::offset_of;

use inkwell::IntPredicate;
use inkwell::values::{BasicValueEnum, IntValue, PointerValue};
use wyec_abi::{ArrayHead, WORD_BYTES};
use wyec_low::{ArrayOperation, Element, Readiness, Scalar};

use super::code::{Code, Memory, Odds};
use super::{Built, Unit, runtime};

type Words<'c> = Vec<BasicValueEnum<'c>>;

impl<'c> Code<'_, 'c> {
    pub(super) fn array(
        &self,
        operation: ArrayOperation,
        element: &Element,
        operands: &[BasicValueEnum<'c>],
    ) -> Built<Words<'c>> {
        let Unit {
            builder,
            context,
            word,
            ..
        } = self.unit;
        if operation == ArrayOperation::New {
            let references = element
                .words
                .iter()
                .filter(|&&scalar| scalar == Scalar::Reference)
                .count();
            let [bytes, references] =
                [element.bytes(), references].map(|number| self.unit.int(number as u64).into());
            return self
                .unit
                .call_runtime(runtime::ARRAY_NEW, &[operands[0], bytes, references]);
        }
        let array = operands[0].into_pointer_value();
        self.check_live(array)?;
        let changed = match operation {
            ArrayOperation::New | ArrayOperation::Write(_) => {
                unreachable!("these are dealt with elsewhere")
            }
            ArrayOperation::Length => return Ok(vec![self.length(array)?.into()]),
            ArrayOperation::Read(position) => {
                let address = self.element_word(
                    array,
                    element,
                    operands[1].into_int_value(),
                    position as usize,
                )?;
                if element.is_byte {
                    let byte = self
                        .load(context.i8_type(), address, Memory::Element, "")?
                        .into_int_value();
                    return Ok(vec![builder.build_int_z_extend(byte, *word, "")?.into()]);
                }
                let scalar = self.unit.scalar_type(element.words[position as usize]);
                return Ok(vec![self.load(scalar, address, Memory::Element, "")?]);
            }
            ArrayOperation::Push(readiness) => {
                let array = self.reserve(array, readiness, 1)?;
                let length = self.length(array)?;
                self.write_element(
                    array,
                    element,
                    length,
                    operands[1..].iter().copied().map(Some),
                )?;
                self.set_length(
                    array,
                    builder.build_int_nsw_add(length, self.unit.int(1), "")?,
                )?
            }
            ArrayOperation::Shorten => {
                let array = self.reserve(array, Readiness::Unknown, 0)?;
                self.set_length(
                    array,
                    builder.build_int_sub(self.length(array)?, self.unit.int(1), "")?,
                )?
            }
        };
        Ok(vec![changed.into()])
    }

    /// A word that is None keeps its value.
    pub(super) fn write_array(
        &self,
        array: PointerValue<'c>,
        readiness: Readiness,
        element: &Element,
        index: IntValue<'c>,
        words: &[Option<BasicValueEnum<'c>>],
    ) -> Built<PointerValue<'c>> {
        self.check_live(array)?;
        let array = self.reserve(array, readiness, 0)?;
        for position in (0..element.words.len())
            .filter(|&position| element.words[position] == Scalar::Reference)
        {
            let old = self.load(
                self.unit.pointer,
                self.element_word(array, element, index, position)?,
                Memory::Element,
                "old",
            )?;
            self.drop_reference(old.into_pointer_value())?;
        }
        self.write_element(array, element, index, words.iter().copied())
            .map(|()| array)
    }

    /// The word of an array or a string at an offset in bytes.
    pub(super) fn head_word(
        &self,
        cell: PointerValue<'c>,
        offset: usize,
    ) -> Built<PointerValue<'c>> {
        self.word_at(cell, (offset / WORD_BYTES) as u32)
    }

    fn length(&self, array: PointerValue<'c>) -> Built<IntValue<'c>> {
        Ok(self
            .load(
                self.unit.word,
                self.head_word(array, offset_of!(ArrayHead, length))?,
                Memory::Length,
                "length",
            )?
            .into_int_value())
    }

    fn set_length(&self, array: PointerValue<'c>, length: IntValue<'c>) -> Built<PointerValue<'c>> {
        self.store(
            self.head_word(array, offset_of!(ArrayHead, length))?,
            length,
            Memory::Length,
        )
        .map(|()| array)
    }

    fn element_word(
        &self,
        array: PointerValue<'c>,
        element: &Element,
        index: IntValue<'c>,
        position: usize,
    ) -> Built<PointerValue<'c>> {
        let first = self.head_word(array, size_of::<ArrayHead>() + position * WORD_BYTES)?;
        let stride = self
            .unit
            .context
            .i8_type()
            .array_type(element.bytes() as u32);
        // SAFETY: inkwell's condition is that the indices suit the type, and one index suits any
        // type.
        unsafe {
            self.unit
                .builder
                .build_in_bounds_gep(stride, first, &[index], "")
        }
    }

    fn write_element(
        &self,
        array: PointerValue<'c>,
        element: &Element,
        index: IntValue<'c>,
        words: impl Iterator<Item = Option<BasicValueEnum<'c>>>,
    ) -> Built {
        words
            .enumerate()
            .filter_map(|(position, word)| Some((position, word?)))
            .try_for_each(|(position, word)| {
                let byte = element
                    .is_byte
                    .then(|| {
                        self.unit.builder.build_int_truncate(
                            word.into_int_value(),
                            self.unit.context.i8_type(),
                            "",
                        )
                    })
                    .transpose()?;
                self.store(
                    self.element_word(array, element, index, position)?,
                    byte.map_or(word, Into::into),
                    Memory::Element,
                )
            })
    }

    /// The array, or a copy of it, with no other holder and room for `spare` more elements, which
    /// is 0 or 1.
    fn reserve(
        &self,
        array: PointerValue<'c>,
        readiness: Readiness,
        spare: u64,
    ) -> Built<PointerValue<'c>> {
        if readiness == Readiness::Ready {
            return Ok(array);
        }
        let (builder, mut must_move) = (
            &self.unit.builder,
            self.is_shared(self.load_header(array)?)?,
        );
        if spare > 0 {
            let capacity = self.load(
                self.unit.word,
                self.head_word(array, offset_of!(ArrayHead, capacity))?,
                Memory::Length,
                "capacity",
            )?;
            must_move = builder.build_or(
                must_move,
                builder.build_int_compare(
                    IntPredicate::EQ,
                    self.length(array)?,
                    capacity.into_int_value(),
                    "",
                )?,
                "",
            )?;
        }
        let start = self.here();
        let reserved = self.when(must_move, Odds::Rarely, ["reserve", "reserved"])?;
        let moved = self.unit.call_rarely(
            runtime::ARRAY_RESERVE,
            &[array.into(), self.unit.int(spare).into()],
        )?[0];
        self.meet(
            reserved,
            (array, start),
            moved.into_pointer_value(),
            "array",
        )
    }
}
