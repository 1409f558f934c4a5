//! How arguments and results travel.
//!
//! A function on a cycle of tail calls uses `tailcc`, and those calls are `musttail`. LLVM 22
//! miscompiles `musttail` on x86-64 when an argument goes on the stack, and aborts when a result
//! does. So only the words that fit in registers are passed as such; the rest go through a global
//! spill area, which the receiver reads before it does anything else.

use inkwell::types::{BasicMetadataTypeEnum, BasicType, FunctionType};
use inkwell::values::{
    BasicMetadataValueEnum, BasicValueEnum, CallSiteValue, LLVMTailCallKind, PointerValue,
};
use wyec_low::{Scalar, Signature};

use super::{Built, Unit};
use crate::Target;

/// LLVM's numbers for `fastcc`, `swiftcc`, `tailcc` and `preserve_nonecc`.
const FAST: u32 = 8;
const SWIFT: u32 = 16;
const TAIL: u32 = 18;
const PRESERVE_NONE: u32 = 21;
/// And for `preserve_mostcc`, under which the callee saves nearly every register, so that a rare
/// call costs its caller none.
pub const PRESERVE_MOST: u32 = 14;

/// How many words fit in registers on both targets: of ints and pointers, and of floats.
const ARGUMENT_REGISTERS: [usize; 2] = [6, 8];
const RESULT_REGISTERS: [usize; 2] = [3, 2];

pub struct Convention<'c> {
    pub id: u32,
    pub ty: FunctionType<'c>,
    pub parameters: Route,
    pub results: Route,
}

/// Some words, each with whether it is spilled.
pub struct Route(Vec<(Scalar, bool)>);

impl Route {
    fn new(scalars: impl Iterator<Item = Scalar>, mut registers: [usize; 2]) -> Route {
        let route = |scalar| {
            let left = &mut registers[usize::from(scalar == Scalar::Float)];
            (scalar, std::mem::replace(left, left.saturating_sub(1)) == 0)
        };
        Route(scalars.map(route).collect())
    }

    pub fn scalars(&self) -> impl Iterator<Item = Scalar> {
        self.0.iter().map(|word| word.0)
    }

    fn direct(&self) -> impl Iterator<Item = Scalar> {
        self.0.iter().filter(|word| !word.1).map(|word| word.0)
    }
}

impl<'c> Convention<'c> {
    pub fn new(unit: &Unit<'_, 'c>, signature: &Signature, is_recursive: bool) -> Convention<'c> {
        let registers = |limit| {
            if signature.is_in_tail_cycle {
                limit
            } else {
                [usize::MAX; 2]
            }
        };
        let parameters = Route::new(
            signature.parameters.iter().map(|parameter| parameter.0),
            registers(ARGUMENT_REGISTERS),
        );
        let results = Route::new(
            signature.results.iter().copied(),
            registers(RESULT_REGISTERS),
        );
        let types: Vec<BasicMetadataTypeEnum<'c>> = parameters
            .direct()
            .map(|scalar| unit.scalar_type(scalar).into())
            .collect();
        let ty = unit.function_type(&types, &results.direct().collect::<Vec<_>>());
        let id = match signature.results.len() {
            _ if signature.is_in_tail_cycle => TAIL,
            // On x86-64, only this convention has a fourth register for results.
            4.. => SWIFT,
            _ if signature.is_cold => PRESERVE_MOST,
            // A recursion then saves only what is live across its calls, and nothing in its base
            // cases. On AArch64, LLVM 22 takes any function that returns its first argument to save
            // the usual registers.
            _ if is_recursive && unit.options.target == Target::X86_64 => PRESERVE_NONE,
            _ => FAST,
        };

        Convention {
            id,
            ty,
            parameters,
            results,
        }
    }
}

impl<'c> Unit<'_, 'c> {
    /// Several results are returned as a struct.
    pub(super) fn function_type(
        &self,
        parameters: &[BasicMetadataTypeEnum<'c>],
        results: &[Scalar],
    ) -> FunctionType<'c> {
        match results
            .iter()
            .map(|&result| self.scalar_type(result))
            .collect::<Vec<_>>()[..]
        {
            [] => self.context.void_type().fn_type(parameters, false),
            [only] => only.fn_type(parameters, false),
            ref several => self
                .context
                .struct_type(several, false)
                .fn_type(parameters, false),
        }
    }

    /// The words that a call gives directly.
    pub(super) fn unpack(&self, call: CallSiteValue<'c>) -> Built<Vec<BasicValueEnum<'c>>> {
        match call.try_as_basic_value().basic() {
            Some(BasicValueEnum::StructValue(all)) => (0..all.get_type().count_fields())
                .map(|index| self.builder.build_extract_value(all, index, ""))
                .collect(),
            only => Ok(only.into_iter().collect()),
        }
    }

    fn spill_slot(&self, index: usize) -> PointerValue<'c> {
        self.scratch(&format!("spill.{index}"), self.word)
    }

    /// Stores the spilled words, and gives the others.
    fn send(&self, route: &Route, words: &[BasicValueEnum<'c>]) -> Built<Vec<BasicValueEnum<'c>>> {
        let mut direct = Vec::new();
        for (index, (&word, &(_, is_spilled))) in words.iter().zip(&route.0).enumerate() {
            match is_spilled {
                true => {
                    _ = self
                        .builder
                        .build_store(self.spill_slot(index - direct.len()), word)?
                }
                false => direct.push(word),
            }
        }
        Ok(direct)
    }

    /// Puts the spilled words back among the `direct` ones.
    pub(super) fn receive(
        &self,
        route: &Route,
        direct: Vec<BasicValueEnum<'c>>,
    ) -> Built<Vec<BasicValueEnum<'c>>> {
        let (mut direct, mut slots) = (direct.into_iter(), 0..);
        let word = |&(scalar, is_spilled): &(Scalar, bool)| match is_spilled {
            true => slots.next().map(|slot| {
                self.builder
                    .build_load(self.scalar_type(scalar), self.spill_slot(slot), "")
            }),
            false => direct.next().map(Ok),
        };
        route.0.iter().filter_map(word).collect()
    }

    fn start_call(
        &self,
        convention: &Convention<'c>,
        code: PointerValue<'c>,
        arguments: &[BasicValueEnum<'c>],
    ) -> Built<CallSiteValue<'c>> {
        let direct: Vec<BasicMetadataValueEnum<'c>> = self
            .send(&convention.parameters, arguments)?
            .into_iter()
            .map(Into::into)
            .collect();
        let call = self
            .builder
            .build_indirect_call(convention.ty, code, &direct, "")?;
        call.set_call_convention(convention.id);
        Ok(call)
    }

    pub(super) fn call(
        &self,
        convention: &Convention<'c>,
        code: PointerValue<'c>,
        arguments: &[BasicValueEnum<'c>],
    ) -> Built<Vec<BasicValueEnum<'c>>> {
        let call = self.start_call(convention, code, arguments)?;
        self.receive(&convention.results, self.unpack(call)?)
    }

    /// Spilled results stay where the callee leaves them.
    pub(super) fn tail_call(
        &self,
        convention: &Convention<'c>,
        code: PointerValue<'c>,
        arguments: &[BasicValueEnum<'c>],
    ) -> Built {
        let call = self.start_call(convention, code, arguments)?;
        call.set_tail_call_kind(LLVMTailCallKind::LLVMTailCallKindMustTail);
        match call.try_as_basic_value().basic() {
            Some(result) => self.builder.build_return(Some(&result)).map(drop),
            None => self.builder.build_return(None).map(drop),
        }
    }

    pub(super) fn return_words(
        &self,
        convention: &Convention<'c>,
        results: &[BasicValueEnum<'c>],
    ) -> Built {
        match &self.send(&convention.results, results)?[..] {
            [] => self.builder.build_return(None),
            [only] => self.builder.build_return(Some(only)),
            several => self.builder.build_aggregate_return(several),
        }
        .map(drop)
    }
}
