//! The call of a C function, with the conversions on either side of it.
//!
//! On both targets each integer takes a whole register or a whole word of the stack, so every one
//! is passed as 64 bits, once it is known to fit. Of a narrow result only the low bits count. The
//! call is made as for a function with `...`, which on x86-64 says how many floats are in
//! registers, and changes nothing else: so `printf` can be declared like any other.

use inkwell::IntPredicate;
use inkwell::attributes::AttributeLoc;
use inkwell::types::{BasicMetadataTypeEnum, BasicType, BasicTypeEnum};
use inkwell::values::{BasicMetadataValueEnum, BasicValueEnum, IntValue, PointerValue};
use wyec_abi::{ArrayHead, CType, Direction, Integer, Prototype, StringHead};

use super::Words;
use crate::emit::code::{Code, Odds};
use crate::emit::{Built, runtime};

/// Where the last value of a parameter is, after the call.
enum Output<'c> {
    Variable(CType, PointerValue<'c>),
    Buffer(BasicValueEnum<'c>),
}

/// The arguments of one call, and what is left to do after it.
struct Arguments<'c> {
    site: BasicValueEnum<'c>,
    values: Words<'c>,
    outputs: Vec<Output<'c>>,
    /// The copies of strings, which end in a zero byte. A result may point into one.
    copies: Words<'c>,
}

impl<'c> Code<'_, 'c> {
    /// The last operand is the site.
    pub(super) fn call_c(
        &self,
        prototype: &Prototype,
        operands: &[BasicValueEnum<'c>],
    ) -> Built<Words<'c>> {
        let (&site, operands) = operands.split_last().expect("it takes a site");
        let mut operands = operands.iter().copied();
        let mut arguments = Arguments {
            site,
            values: Vec::new(),
            outputs: Vec::new(),
            copies: Vec::new(),
        };
        for &(direction, ty) in &prototype.parameters {
            let operand = match direction {
                Direction::Out => None,
                Direction::In | Direction::InOut => operands.next(),
            };
            self.add_argument(&mut arguments, direction, ty, operand)?;
        }
        if !prototype.is_pure {
            self.await_turn()?;
            self.unit.call_runtime(runtime::BEFORE_C, &[])?;
        }

        let mut words = Vec::new();
        let result = self.call_symbol(prototype, &arguments.values)?;
        if let Some((ty, result)) = prototype.result.zip(result) {
            words.extend(self.value_from_c(ty, result, site)?);
        }
        for output in arguments.outputs {
            match output {
                Output::Buffer(array) => words.push(array),
                Output::Variable(ty, variable) => {
                    let value = self
                        .unit
                        .builder
                        .build_load(self.c_type(ty), variable, "")?;
                    words.extend(self.value_from_c(ty, value, site)?);
                }
            }
        }
        for copy in arguments.copies {
            self.unit.call_runtime(runtime::DROP, &[copy])?;
        }
        Ok(words)
    }

    fn add_argument(
        &self,
        arguments: &mut Arguments<'c>,
        direction: Direction,
        ty: CType,
        mut operand: Option<BasicValueEnum<'c>>,
    ) -> Built {
        let is_filled = (direction, ty) == (Direction::InOut, CType::Buffer);
        if is_filled && let Some(array) = &mut operand {
            let no_more_room = self.unit.int(0).into();
            *array = self
                .unit
                .call_runtime(runtime::ARRAY_RESERVE, &[*array, no_more_room])?[0];
            arguments.outputs.push(Output::Buffer(*array));
        }
        let mut value = match operand {
            Some(operand) => self.value_for_c(arguments, ty, operand)?,
            None => self.unit.int(0).into(),
        };
        if direction != Direction::In && !is_filled {
            // Both targets have the low bytes first, so C finds a narrow int at the same address.
            let variable = self.new_variable()?;
            self.unit.builder.build_store(variable, value)?;
            arguments.outputs.push(Output::Variable(ty, variable));
            value = variable.into();
        }
        arguments.values.push(value);
        Ok(())
    }

    /// A word in the function's frame.
    fn new_variable(&self) -> Built<PointerValue<'c>> {
        let builder = self.unit.context.create_builder();
        let start = self.value.get_first_basic_block().expect("it has begun");
        match start.get_first_instruction() {
            Some(first) => builder.position_before(&first),
            None => builder.position_at_end(start),
        }
        builder.build_alloca(self.unit.word, "output")
    }

    fn value_for_c(
        &self,
        arguments: &mut Arguments<'c>,
        ty: CType,
        value: BasicValueEnum<'c>,
    ) -> Built<BasicValueEnum<'c>> {
        let after_head = |cell: BasicValueEnum<'c>, head| {
            let first = self.head_word(cell.into_pointer_value(), head)?;
            Ok(first.into())
        };
        match ty {
            CType::Integer(integer) => {
                self.check_fit(integer, value.into_int_value(), arguments.site)?;
                Ok(value)
            }
            CType::Double | CType::Bool | CType::Address => Ok(value),
            CType::Float => {
                let single = self.unit.context.f32_type();
                let builder = &self.unit.builder;
                Ok(builder
                    .build_float_trunc(value.into_float_value(), single, "")?
                    .into())
            }
            CType::String => {
                let copy = self
                    .unit
                    .call_runtime(runtime::LEND_STRING, &[value, arguments.site])?;
                arguments.copies.push(copy[0]);
                after_head(copy[0], size_of::<StringHead>())
            }
            CType::Buffer => {
                self.check_live(value.into_pointer_value())?;
                after_head(value, size_of::<ArrayHead>())
            }
            CType::MaybeString => unreachable!("it only comes from C"),
        }
    }

    fn check_fit(&self, integer: Integer, value: IntValue<'c>, site: BasicValueEnum<'c>) -> Built {
        if integer.bits == i64::BITS {
            return Ok(());
        }
        let builder = &self.unit.builder;
        let narrow = self.c_type(CType::Integer(integer)).into_int_type();
        let kept = self.extend(integer, builder.build_int_truncate(value, narrow, "")?)?;
        let is_cut = builder.build_int_compare(IntPredicate::NE, kept, value, "")?;
        let fits = self.when(is_cut, Odds::Rarely, ["failed", "fits"])?;
        let bits = self.unit.int(integer.bits.into());
        let is_signed = self.unit.int(integer.is_signed.into());
        let arguments = [value.into(), bits.into(), is_signed.into(), site];
        self.fail(runtime::DOES_NOT_FIT, &arguments)?;
        self.enter(fits);
        Ok(())
    }

    fn extend(&self, integer: Integer, value: IntValue<'c>) -> Built<IntValue<'c>> {
        let builder = &self.unit.builder;
        builder.build_int_cast_sign_flag(value, self.unit.word, integer.is_signed, "")
    }

    /// As a result, or in memory.
    fn c_type(&self, ty: CType) -> BasicTypeEnum<'c> {
        let context = self.unit.context;
        match ty {
            CType::Integer(Integer { bits: 8, .. }) | CType::Bool => context.i8_type().into(),
            CType::Integer(Integer { bits: 16, .. }) => context.i16_type().into(),
            CType::Integer(Integer { bits: 32, .. }) => context.i32_type().into(),
            CType::Integer(_) | CType::Address => self.unit.word.into(),
            CType::Float => context.f32_type().into(),
            CType::Double => context.f64_type().into(),
            CType::String | CType::MaybeString | CType::Buffer => self.unit.pointer.into(),
        }
    }

    fn call_symbol(
        &self,
        prototype: &Prototype,
        arguments: &[BasicValueEnum<'c>],
    ) -> Built<Option<BasicValueEnum<'c>>> {
        let unit = self.unit;
        let types = arguments.iter().map(|argument| argument.get_type().into());
        let types: Vec<BasicMetadataTypeEnum<'c>> = types.collect();
        let ty = match prototype.result {
            Some(result) => self.c_type(result).fn_type(&types, true),
            None => unit.context.void_type().fn_type(&types, true),
        };
        // The first byte means "this very symbol", and keeps LLVM from assuming anything by a name.
        let name = format!("\u{1}{}", prototype.symbol);
        let declared = unit.module.get_function(&name);
        let function = declared.unwrap_or_else(|| unit.module.add_function(&name, ty, None));
        // Another `extern` may have declared it with another type.
        let code = function.as_global_value().as_pointer_value();
        let arguments = arguments.iter().map(|&argument| argument.into());
        let arguments: Vec<BasicMetadataValueEnum<'c>> = arguments.collect();
        let call = unit.builder.build_indirect_call(ty, code, &arguments, "")?;
        for attribute in ["nounwind", "nobuiltin"] {
            call.add_attribute(AttributeLoc::Function, unit.attribute(attribute));
        }
        Ok(call.try_as_basic_value().basic())
    }

    fn value_from_c(
        &self,
        ty: CType,
        value: BasicValueEnum<'c>,
        site: BasicValueEnum<'c>,
    ) -> Built<Words<'c>> {
        let builder = &self.unit.builder;
        let word = match ty {
            CType::Integer(integer) => self.extend(integer, value.into_int_value())?.into(),
            CType::Double | CType::Address => value,
            CType::Float => {
                let double = self.unit.context.f64_type();
                builder
                    .build_float_ext(value.into_float_value(), double, "")?
                    .into()
            }
            CType::Bool => {
                let byte = value.into_int_value();
                let zero = byte.get_type().const_zero();
                self.widen(builder.build_int_compare(IntPredicate::NE, byte, zero, "")?)?
                    .into()
            }
            CType::String => self
                .unit
                .call_runtime(runtime::COPY_STRING, &[value, site])?[0],
            CType::MaybeString => return self.option_from_c(value.into_pointer_value(), site),
            CType::Buffer => unreachable!("it only goes to C"),
        };
        Ok(vec![word])
    }

    /// The words of an `Option string`: 0 and an immediate for `None`, or else 1 and the string.
    fn option_from_c(&self, text: PointerValue<'c>, site: BasicValueEnum<'c>) -> Built<Words<'c>> {
        let is_some = self.unit.builder.build_is_not_null(text, "")?;
        let start = self.here();
        let after = self.when(is_some, Odds::Unknown, ["some", "copied"])?;
        let copy = self
            .unit
            .call_runtime(runtime::COPY_STRING, &[text.into(), site])?[0];
        let none = (self.unit.pointer.const_null(), start);
        let string = self.meet(after, none, copy.into_pointer_value(), "string")?;
        Ok(vec![self.widen(is_some)?.into(), string.into()])
    }
}
