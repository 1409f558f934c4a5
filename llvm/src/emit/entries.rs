//! The functions that a library offers its host.
//!
//! Each stores its arguments in a row of words, and has the runtime run its entry on a stack of the
//! library's own.
//!
//! ```text
//! int stats_add(int64_t a, int64_t b, int64_t *result) {
//!   uint64_t words[] = { a, b, result };
//!   return wyec_call_entry(entry.add, words, false, false);
//! }
//! ```

use inkwell::module::Linkage;
use inkwell::types::{BasicMetadataTypeEnum, FunctionType};
use inkwell::values::{BasicValueEnum, FunctionValue};
use wyec_abi::CType;
use wyec_low::Entry;

use super::runtime::{self, Routine};
use super::{Built, Unit};

impl<'c> Unit<'_, 'c> {
    /// `prefix` is what their symbols start with.
    pub(super) fn define_entries(&self, prefix: &str) -> Built {
        for entry in &self.program.entries {
            self.define_export(&format!("{prefix}_{}", entry.name), entry)?;
        }
        self.forward(&format!("{prefix}_error"), runtime::LAST_ERROR)?;
        self.forward(&format!("{prefix}_free"), runtime::FREE_RESULT)
    }

    fn begin(&self, name: &str, ty: FunctionType<'c>, linkage: Linkage) -> FunctionValue<'c> {
        let function = self.module.add_function(name, ty, Some(linkage));
        self.add_common_attributes(function);
        let start = self.context.append_basic_block(function, "start");
        self.builder.position_at_end(start);
        function
    }

    fn forward(&self, symbol: &str, routine: Routine) -> Built {
        let function = self.begin(symbol, self.routine_type(routine), Linkage::External);
        match &self.call_runtime(routine, &function.get_params())?[..] {
            [result] => self.builder.build_return(Some(result)).map(drop),
            _ => self.builder.build_return(None).map(drop),
        }
    }

    /// The entry's function, with C's convention.
    fn define_body(&self, entry: &Entry) -> Built<FunctionValue<'c>> {
        let name = format!("entry.{}", entry.name);
        let body = self.begin(&name, self.function_type(&[], &[]), Linkage::Internal);
        let function = self.function(entry.function);
        let call = self.builder.build_call(function, &[], "")?;
        call.set_call_convention(function.get_call_conventions());
        self.builder.build_return(None)?;
        Ok(body)
    }

    fn define_export(&self, symbol: &str, entry: &Entry) -> Built {
        let body = self
            .define_body(entry)?
            .as_global_value()
            .as_pointer_value();
        let status = self.context.i32_type();
        let parameter_type = |ty: &CType| match ty {
            CType::Double => self.context.f64_type().into(),
            CType::Bool => self.context.i8_type().into(),
            _ => self.word.into(),
        };
        let types: Vec<BasicMetadataTypeEnum<'c>> =
            entry.words.iter().map(parameter_type).collect();
        let function = self.begin(symbol, status.fn_type(&types, false), Linkage::External);

        let row = self.word.array_type(types.len() as u32);
        let words = self.builder.build_alloca(row, "words")?;
        for (index, mut value) in (0..).zip(function.get_params()) {
            if let BasicValueEnum::IntValue(int) = value {
                value = self
                    .builder
                    .build_int_z_extend_or_bit_cast(int, self.word, "")?
                    .into();
            }
            // SAFETY: inkwell's condition is that the indices suit the type, and one index suits
            // any type.
            let word = unsafe {
                self.builder
                    .build_gep(self.word, words, &[self.int(index)], "")
            }?;
            self.builder.build_store(word, value)?;
        }
        let is_exclusive = self.int(entry.is_exclusive.into());
        let forks = self.int(entry.forks.into());
        let arguments = [body.into(), words.into(), is_exclusive.into(), forks.into()];
        let outcome = self.call_runtime(runtime::CALL_ENTRY, &arguments)?[0];
        let outcome = self
            .builder
            .build_int_truncate(outcome.into_int_value(), status, "")?;
        self.builder.build_return(Some(&outcome)).map(drop)
    }
}
