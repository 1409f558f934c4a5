//! The operators on strings that are inline, or have a common case that is.

use std::mem::offset_of;

use inkwell::IntPredicate;
use inkwell::values::{BasicValueEnum, IntValue, PointerValue};
use wyec_abi::{StringHead, WORD_BYTES};
use wyec_low::Operator;

use super::code::{Code, FastPaths, Memory, Odds};
use super::{Built, runtime};

const LENGTH: usize = offset_of!(StringHead, length);
const CAPACITY: usize = offset_of!(StringHead, capacity);
const CHARACTERS: usize = offset_of!(StringHead, characters);

impl<'c> Code<'_, 'c> {
    /// None if the operator is not one of these.
    pub(super) fn on_string(
        &self,
        operator: Operator,
        operands: &[BasicValueEnum<'c>],
    ) -> Built<Option<BasicValueEnum<'c>>> {
        let Some(&BasicValueEnum::PointerValue(string)) = operands.first() else {
            return Ok(None);
        };
        let (builder, int) = (&self.unit.builder, || operands[1].into_int_value());
        let compare = |predicate, left, right| {
            builder.build_int_compare::<IntValue<'c>>(predicate, left, right, "")
        };
        // Does the common case unless the condition holds, and otherwise calls the runtime.
        let unless = |condition, common: &dyn Fn() -> Built<BasicValueEnum<'c>>| {
            let inline = self.when(condition, Odds::Rarely, ["uncommon", "common"])?;
            let uncommon = (
                self.unit
                    .call_rarely(runtime::of_operator(operator), operands)?[0],
                self.here(),
            );
            let done = self.new_block("done");
            self.go_to(done)?;
            self.enter(inline);
            let value = common()?;
            let here = self.here();
            self.continue_in(done)?;
            let phi = builder.build_phi(value.get_type(), "")?;
            phi.add_incoming(&[(&uncommon.0, uncommon.1), (&value, here)]);
            Ok(phi.as_basic_value())
        };
        let is_not_ascii = || {
            compare(
                IntPredicate::NE,
                self.string_word(string, LENGTH)?,
                self.string_word(string, CHARACTERS)?,
            )
        };
        match operator {
            Operator::StringBytes => self.string_word(string, LENGTH).map(Into::into),
            Operator::StringLength => self.string_word(string, CHARACTERS).map(Into::into),
            Operator::StringPrefix => builder
                .build_right_shift(self.first_word(string)?, self.unit.int(32), false, "")
                .map(Into::into),
            // Outside the string it reads the last byte of the head, and gives -1, so that it needs
            // no branch.
            Operator::StringByte => {
                let (is_inside, none) = (
                    compare(IntPredicate::ULT, int(), self.string_word(string, LENGTH)?)?,
                    self.unit.word.const_all_ones(),
                );
                let offset = builder
                    .build_select(is_inside, int(), none, "")?
                    .into_int_value();
                builder.build_select(is_inside, self.byte(string, offset)?, none, "")
            }
            _ if self.fast_paths == FastPaths::Called => return Ok(None),
            Operator::StringCode => unless(is_not_ascii()?, &|| {
                self.byte(string, int()).map(Into::into)
            }),
            Operator::StringOffset => unless(is_not_ascii()?, &|| {
                let natural =
                    self.intrinsic("llvm.smax", &[operands[1], self.unit.int(0).into()])?[0];
                Ok(self.intrinsic(
                    "llvm.smin",
                    &[natural, self.string_word(string, LENGTH)?.into()],
                )?[0])
            }),
            Operator::AppendCode => {
                let length = self.string_word(string, LENGTH)?;
                let is_full = compare(
                    IntPredicate::EQ,
                    length,
                    self.string_word(string, CAPACITY)?,
                )?;
                let must_move =
                    builder.build_or(is_full, self.is_shared(self.load_header(string)?)?, "")?;
                let is_wide = compare(IntPredicate::UGE, int(), self.unit.int(0x80))?;
                unless(builder.build_or(must_move, is_wide, "")?, &|| {
                    self.push_byte(string, length, int())
                        .map(|()| string.into())
                })
            }
            Operator::StringEqual | Operator::StringCompare => {
                self.compare_strings(operator, operands).map(Into::into)
            }
            _ => return Ok(None),
        }
        .map(Some)
    }

    fn string_word(&self, string: PointerValue<'c>, offset: usize) -> Built<IntValue<'c>> {
        self.check_live(string)?;
        Ok(self
            .load(
                self.unit.word,
                self.head_word(string, offset)?,
                Memory::Length,
                "",
            )?
            .into_int_value())
    }

    fn byte_address(
        &self,
        string: PointerValue<'c>,
        offset: IntValue<'c>,
    ) -> Built<PointerValue<'c>> {
        let first = self.head_word(string, size_of::<StringHead>())?;
        // SAFETY: inkwell's condition is that the indices suit the type, and one index suits any
        // type.
        unsafe {
            self.unit
                .builder
                .build_in_bounds_gep(self.unit.context.i8_type(), first, &[offset], "")
        }
    }

    fn byte(&self, string: PointerValue<'c>, offset: IntValue<'c>) -> Built<IntValue<'c>> {
        let byte = self.load(
            self.unit.context.i8_type(),
            self.byte_address(string, offset)?,
            Memory::Element,
            "",
        )?;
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
        self.store(self.byte_address(string, length)?, byte, Memory::Element)?;
        [LENGTH, CHARACTERS].into_iter().try_for_each(|offset| {
            let more =
                builder.build_int_add(self.string_word(string, offset)?, self.unit.int(1), "")?;
            self.store(self.head_word(string, offset)?, more, Memory::Length)
        })
    }

    /// The first eight bytes, as a number that is ordered as they are. A shorter string is padded
    /// with zeros.
    fn first_word(&self, string: PointerValue<'c>) -> Built<IntValue<'c>> {
        self.check_live(string)?;
        let word = self.load(
            self.unit.word,
            self.byte_address(string, self.unit.int(0))?,
            Memory::Element,
            "",
        )?;
        Ok(self.intrinsic("llvm.bswap", &[word])?[0].into_int_value())
    }

    /// The first words decide, if they differ. If not, the lengths do, unless both strings are
    /// longer than a word.
    fn compare_strings(
        &self,
        operator: Operator,
        operands: &[BasicValueEnum<'c>],
    ) -> Built<IntValue<'c>> {
        let (builder, strings) = (
            &self.unit.builder,
            [0, 1].map(|index| operands[index].into_pointer_value()),
        );
        let compare = |predicate, [left, right]: [IntValue<'c>; 2]| {
            builder.build_int_compare(predicate, left, right, "")
        };
        let verdict = |keys: [IntValue<'c>; 2]| match operator {
            Operator::StringEqual => self.widen(compare(IntPredicate::EQ, keys)?),
            _ => Ok(self
                .ordering(
                    compare(IntPredicate::ULT, keys)?,
                    compare(IntPredicate::UGT, keys)?,
                )?
                .into_int_value()),
        };
        let words = [self.first_word(strings[0])?, self.first_word(strings[1])?];
        let by_words = match operator {
            Operator::StringEqual => self.unit.int(0),
            _ => self
                .ordering(
                    compare(IntPredicate::ULT, words)?,
                    self.unit.context.bool_type().const_all_ones(),
                )?
                .into_int_value(),
        };
        let by_words = (by_words, self.here());
        let decided = self.when(
            compare(IntPredicate::EQ, words)?,
            Odds::Unknown,
            ["same_start", "compared"],
        )?;

        let lengths = [
            self.string_word(strings[0], LENGTH)?,
            self.string_word(strings[1], LENGTH)?,
        ];
        let by_lengths = (verdict(lengths)?, self.here());
        let shorter = self.intrinsic("llvm.umin", &lengths.map(Into::into))?[0].into_int_value();
        let are_long = compare(
            IntPredicate::UGT,
            [shorter, self.unit.int(WORD_BYTES as u64)],
        )?;
        let settled = self.when(are_long, Odds::Unknown, ["long", "settled"])?;
        let by_all = self
            .unit
            .call_runtime(runtime::of_operator(operator), operands)?[0]
            .into_int_value();
        self.meet(
            decided,
            by_words,
            self.meet(settled, by_lengths, by_all, "")?,
            "",
        )
    }
}
