//! The operators that see an int or a float as its bits, and the step of the hash function.

use inkwell::values::{BasicValueEnum, FloatValue, IntValue};
use wyec_abi::hashing;

use crate::emit::Built;
use crate::emit::code::Code;

impl<'c> Code<'_, 'c> {
    pub(super) fn rotate_left(
        &self,
        value: IntValue<'c>,
        places: IntValue<'c>,
    ) -> Built<IntValue<'c>> {
        let operands = [value, value, places].map(Into::into);
        Ok(self.intrinsic("llvm.fshl", &operands)?[0].into_int_value())
    }

    pub(super) fn rotate_left_32(
        &self,
        value: IntValue<'c>,
        places: IntValue<'c>,
    ) -> Built<IntValue<'c>> {
        self.widen(self.rotate_left(self.low_half(value)?, self.low_half(places)?)?)
    }

    pub(super) fn count_zeros(
        &self,
        intrinsic: &str,
        value: IntValue<'c>,
    ) -> Built<BasicValueEnum<'c>> {
        let is_never_zero = self.unit.context.bool_type().const_zero();
        Ok(self.intrinsic(intrinsic, &[value.into(), is_never_zero.into()])?[0])
    }

    /// It is [`hashing::word`] if the length is 0, and else [`hashing::bytes`] of a short string.
    pub(super) fn hash_word(
        &self,
        state: IntValue<'c>,
        word: IntValue<'c>,
        length: IntValue<'c>,
    ) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        let wide = self.unit.context.i128_type();
        let left = builder.build_xor(state, word, "")?;
        let left = builder.build_int_z_extend(left, wide, "")?;
        let right = builder.build_xor(self.unit.int(hashing::MULTIPLIER), length, "")?;
        let right = builder.build_int_z_extend(right, wide, "")?;
        let product = builder.build_int_mul(left, right, "")?;
        let high = builder.build_right_shift(product, wide.const_int(64, false), false, "")?;
        let folded = builder.build_xor(product, high, "")?;
        builder.build_int_truncate(folded, self.unit.word, "")
    }

    pub(super) fn float_to_bits_32(&self, value: FloatValue<'c>) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        let single = builder.build_float_trunc(value, self.unit.context.f32_type(), "")?;
        let bits = builder.build_bit_cast(single, self.unit.context.i32_type(), "")?;
        self.widen(bits.into_int_value())
    }

    pub(super) fn float_from_bits(&self, bits: IntValue<'c>) -> Built<BasicValueEnum<'c>> {
        let builder = &self.unit.builder;
        builder.build_bit_cast(bits, self.unit.context.f64_type(), "")
    }

    pub(super) fn float_from_bits_32(&self, bits: IntValue<'c>) -> Built<FloatValue<'c>> {
        let builder = &self.unit.builder;
        let context = self.unit.context;
        let single = builder.build_bit_cast(self.low_half(bits)?, context.f32_type(), "")?;
        builder.build_float_ext(single.into_float_value(), context.f64_type(), "")
    }

    fn low_half(&self, value: IntValue<'c>) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        builder.build_int_truncate(value, self.unit.context.i32_type(), "")
    }
}
