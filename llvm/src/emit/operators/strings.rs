//! The operators on strings that are inline, or have a common case that is.

use std::mem::offset_of;

use inkwell::IntPredicate::{EQ, NE, SGE, SLT, UGE, UGT, ULT};
use inkwell::values::{BasicValueEnum, IntValue, PointerValue};
use wyec_abi::{StringHead, View, WORD_BYTES};

use super::Operation;
use crate::emit::Built;
use crate::emit::code::{Code, Memory, Odds};

const LENGTH: usize = offset_of!(StringHead, length);
const CAPACITY: usize = offset_of!(StringHead, capacity);
const CHARACTERS: usize = offset_of!(StringHead, characters);

impl<'c> Code<'_, 'c> {
    pub(super) fn string_bytes(&self, string: PointerValue<'c>) -> Built<IntValue<'c>> {
        self.string_word(string, LENGTH)
    }

    pub(super) fn string_characters(&self, string: PointerValue<'c>) -> Built<IntValue<'c>> {
        self.string_word(string, CHARACTERS)
    }

    pub(super) fn string_prefix(&self, operation: Operation<'_, 'c>) -> Built<IntValue<'c>> {
        let word = self.first_word(operation.pointer(0))?;
        let builder = &self.unit.builder;
        builder.build_right_shift(word, self.unit.int(32), false, "")
    }

    /// Outside the string it reads the byte just before, which is in the same cell, and gives -1,
    /// so that it needs no branch.
    pub(super) fn string_byte(&self, operation: Operation<'_, 'c>) -> Built<BasicValueEnum<'c>> {
        let string = operation.pointer(0);
        let offset = operation.int(1);
        let minus_one = self.unit.word.const_all_ones();
        let is_inside = self.ints_are(ULT, offset, self.string_bytes(string)?)?;
        let offset = self.select_int(is_inside, offset, minus_one)?;
        let byte = self.byte(self.text(string)?, offset)?;
        Ok(self.select_int(is_inside, byte, minus_one)?.into())
    }

    /// One test, which LLVM can work out before a loop, covers the two rare kinds of string.
    pub(super) fn string_code(&self, operation: Operation<'_, 'c>) -> Built<BasicValueEnum<'c>> {
        let string = operation.pointer(0);
        let index = operation.int(1);
        let is_not_ascii = self.is_not_ascii(string)?;
        let is_view = self.is_view(string)?;
        let is_unusual = self.unit.builder.build_or(is_not_ascii, is_view, "")?;
        let usual = self.when(is_unusual, Odds::Rarely, ["unusual", "usual"])?;
        let of_unusual = self.inline_unless(is_not_ascii, operation, || {
            Ok(self.byte(self.viewed_text(string)?, index)?.into())
        })?;
        let of_unusual = (of_unusual.into_int_value(), self.here());
        let read = self.new_block("read");
        self.go_to(read)?;

        self.enter(usual);
        let of_usual = self.byte(self.after_head(string)?, index)?;
        Ok(self.meet(read, of_unusual, of_usual, "code")?.into())
    }

    pub(super) fn string_offset(&self, operation: Operation<'_, 'c>) -> Built<BasicValueEnum<'c>> {
        let string = operation.pointer(0);
        self.inline_unless(self.is_not_ascii(string)?, operation, || {
            let zero = self.unit.int(0).into();
            let natural = self.intrinsic("llvm.smax", &[operation.operands[1], zero])?[0];
            let length = self.string_bytes(string)?.into();
            Ok(self.intrinsic("llvm.smin", &[natural, length])?[0])
        })
    }

    pub(super) fn append_code(&self, operation: Operation<'_, 'c>) -> Built<BasicValueEnum<'c>> {
        let builder = &self.unit.builder;
        let string = operation.pointer(0);
        let code = operation.int(1);
        let length = self.string_bytes(string)?;
        // A view counts as full, since its capacity is negative.
        let is_full = self.ints_are(SGE, length, self.string_word(string, CAPACITY)?)?;
        let is_shared = self.may_be_shared(string)?;
        let must_move = builder.build_or(is_full, is_shared, "")?;
        let is_wide = self.ints_are(UGE, code, self.unit.int(0x80))?;
        self.inline_unless(builder.build_or(must_move, is_wide, "")?, operation, || {
            self.push_byte(string, length, code)?;
            Ok(string.into())
        })
    }

    pub(super) fn equal_strings(&self, operation: Operation<'_, 'c>) -> Built<IntValue<'c>> {
        self.decide_by_start(
            operation,
            |_| Ok(self.unit.int(0)),
            |[left, right]| self.widen(self.ints_are(EQ, left, right)?),
        )
    }

    pub(super) fn compare_strings(&self, operation: Operation<'_, 'c>) -> Built<IntValue<'c>> {
        let otherwise = self.unit.context.bool_type().const_all_ones();
        self.decide_by_start(
            operation,
            |[left, right]| self.ordering(self.ints_are(ULT, left, right)?, otherwise),
            |[left, right]| {
                let is_less = self.ints_are(ULT, left, right)?;
                self.ordering(is_less, self.ints_are(UGT, left, right)?)
            },
        )
    }

    /// The runtime is asked only for a string that is longer than a word.
    pub(super) fn hash_string(&self, operation: Operation<'_, 'c>) -> Built<IntValue<'c>> {
        let string = operation.pointer(1);
        let length = self.string_bytes(string)?;
        let word = self.load_int(self.after_head(string)?, Memory::Bytes, "")?;
        let of_short = (self.hash_word(operation.int(0), word, length)?, self.here());
        let is_long = self.ints_are(UGT, length, self.unit.int(WORD_BYTES as u64))?;
        let hashed = self.when(is_long, Odds::Unknown, ["long", "hashed"])?;
        let of_long = self.call_operator(operation.routine(), operation)?[0].into_int_value();
        self.meet(hashed, of_short, of_long, "")
    }

    /// The first words of two strings decide, if they differ. If not, the lengths do, unless both
    /// strings are longer than a word. Only then is the runtime asked.
    fn decide_by_start(
        &self,
        operation: Operation<'_, 'c>,
        by_words: impl FnOnce([IntValue<'c>; 2]) -> Built<IntValue<'c>>,
        by_lengths: impl FnOnce([IntValue<'c>; 2]) -> Built<IntValue<'c>>,
    ) -> Built<IntValue<'c>> {
        let left = operation.pointer(0);
        let right = operation.pointer(1);

        let words = [self.first_word(left)?, self.first_word(right)?];
        let from_words = (by_words(words)?, self.here());
        let start_alike = self.ints_are(EQ, words[0], words[1])?;
        let compared = self.when(start_alike, Odds::Unknown, ["same_start", "compared"])?;

        let lengths = [self.string_bytes(left)?, self.string_bytes(right)?];
        let from_lengths = (by_lengths(lengths)?, self.here());
        let shorter = self.intrinsic("llvm.umin", &lengths.map(Into::into))?[0].into_int_value();
        let are_long = self.ints_are(UGT, shorter, self.unit.int(WORD_BYTES as u64))?;
        let settled = self.when(are_long, Odds::Unknown, ["long", "settled"])?;

        let from_all = self.call_operator(operation.routine(), operation)?[0].into_int_value();
        let from_rest = self.meet(settled, from_lengths, from_all, "")?;
        self.meet(compared, from_words, from_rest, "")
    }

    /// Calls the runtime where the condition holds, and otherwise does the common case.
    fn inline_unless(
        &self,
        condition: IntValue<'c>,
        operation: Operation<'_, 'c>,
        common: impl FnOnce() -> Built<BasicValueEnum<'c>>,
    ) -> Built<BasicValueEnum<'c>> {
        let inline = self.when(condition, Odds::Rarely, ["uncommon", "common"])?;
        let routine = operation.routine();
        let called = self.unit.call_rarely(routine, operation.operands)?[0];
        let called_in = self.here();
        let done = self.new_block("done");
        self.go_to(done)?;

        self.enter(inline);
        let computed = common()?;
        let computed_in = self.here();
        self.continue_in(done)?;
        let phi = self.unit.builder.build_phi(computed.get_type(), "")?;
        phi.add_incoming(&[(&called, called_in), (&computed, computed_in)]);
        Ok(phi.as_basic_value())
    }

    fn is_not_ascii(&self, string: PointerValue<'c>) -> Built<IntValue<'c>> {
        let bytes = self.string_bytes(string)?;
        self.ints_are(NE, bytes, self.string_characters(string)?)
    }

    fn string_word(&self, string: PointerValue<'c>, offset: usize) -> Built<IntValue<'c>> {
        self.check_live(string)?;
        let address = self.head_word(string, offset)?;
        let word = self.load(self.unit.word, address, Memory::Length, "")?;
        Ok(word.into_int_value())
    }

    /// Where the bytes of a string that is no view start. A view has its first word there.
    fn after_head(&self, string: PointerValue<'c>) -> Built<PointerValue<'c>> {
        self.head_word(string, size_of::<StringHead>())
    }

    /// Where the bytes of any string start. With a branch, a read need not wait for the capacity.
    fn text(&self, string: PointerValue<'c>) -> Built<PointerValue<'c>> {
        let own = (self.after_head(string)?, self.here());
        let found = self.when(self.is_view(string)?, Odds::Rarely, ["view", "found"])?;
        self.meet(found, own, self.viewed_text(string)?, "text")
    }

    fn is_view(&self, string: PointerValue<'c>) -> Built<IntValue<'c>> {
        let capacity = self.string_word(string, CAPACITY)?;
        self.ints_are(SLT, capacity, self.unit.int(0))
    }

    fn viewed_text(&self, view: PointerValue<'c>) -> Built<PointerValue<'c>> {
        let address = self.head_word(view, offset_of!(View, text))?;
        self.load_pointer(address, Memory::Length, "")
    }

    fn byte_address(
        &self,
        text: PointerValue<'c>,
        offset: IntValue<'c>,
    ) -> Built<PointerValue<'c>> {
        let builder = &self.unit.builder;
        // SAFETY: inkwell's condition is that the indices suit the type, and one index suits any
        // type.
        unsafe { builder.build_in_bounds_gep(self.unit.context.i8_type(), text, &[offset], "") }
    }

    fn byte(&self, text: PointerValue<'c>, offset: IntValue<'c>) -> Built<IntValue<'c>> {
        let address = self.byte_address(text, offset)?;
        let byte = self.load(self.unit.context.i8_type(), address, Memory::Bytes, "")?;
        self.widen(byte.into_int_value())
    }

    fn push_byte(
        &self,
        string: PointerValue<'c>,
        length: IntValue<'c>,
        code: IntValue<'c>,
    ) -> Built {
        let builder = &self.unit.builder;
        let byte = builder.build_int_truncate(code, self.unit.context.i8_type(), "")?;
        let end = self.byte_address(self.after_head(string)?, length)?;
        self.store(end, byte, Memory::Bytes)?;
        for offset in [LENGTH, CHARACTERS] {
            let count = self.string_word(string, offset)?;
            let more = builder.build_int_add(count, self.unit.int(1), "")?;
            self.store(self.head_word(string, offset)?, more, Memory::Length)?;
        }
        Ok(())
    }

    /// The first eight bytes, as a number that is ordered as they are. A shorter string is padded
    /// with zeros.
    fn first_word(&self, string: PointerValue<'c>) -> Built<IntValue<'c>> {
        self.check_live(string)?;
        let address = self.after_head(string)?;
        let word = self.load(self.unit.word, address, Memory::Bytes, "")?;
        Ok(self.intrinsic("llvm.bswap", &[word])?[0].into_int_value())
    }
}
