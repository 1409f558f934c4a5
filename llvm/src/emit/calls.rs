//! How arguments and results travel.
//!
//! A function on a cycle of tail calls uses `tailcc`, and those calls are `musttail`. LLVM 22
//! miscompiles `musttail` on x86-64 when an argument goes on the stack, and aborts when a result
//! does. So only the words that fit in registers are passed as such; the rest go through the
//! thread's spill area, which the receiver reads before it does anything else. So do the further
//! results of a recursion, whose convention saves no registers but has only three for them.

use std::rc::Rc;

use inkwell::types::{BasicMetadataTypeEnum, BasicType, FunctionType};
use inkwell::values::{
    BasicMetadataValueEnum, BasicValueEnum, CallSiteValue, LLVMTailCallKind, PointerValue,
};
use wyec_abi::WORD_BYTES;
use wyec_low::{Scalar, Signature};

use super::{Built, Unit};
use crate::Architecture;

/// LLVM's numbers for `ccc`, `fastcc`, `swiftcc`, `tailcc` and `preserve_nonecc`.
const C: u32 = 0;
const FAST: u32 = 8;
const SWIFT: u32 = 16;
const TAIL: u32 = 18;
const PRESERVE_NONE: u32 = 21;
/// And for `preserve_mostcc`, under which the callee saves nearly every register, so that a rare
/// call costs its caller none.
pub const PRESERVE_MOST: u32 = 14;

/// `preserve_nonecc` passes an eleventh int in R11, which LLVM 22's probe of a large frame
/// overwrites.
const PRESERVE_NONE_INTS: usize = 10;

/// How many words fit in registers on both targets. Pointers count as ints.
#[derive(Clone, Copy)]
struct Registers {
    ints: usize,
    floats: usize,
}

const ARGUMENT_REGISTERS: Registers = Registers { ints: 6, floats: 8 };
const RESULT_REGISTERS: Registers = Registers { ints: 3, floats: 2 };
/// LLVM itself puts on the stack what does not fit.
const UNLIMITED: Registers = Registers {
    ints: usize::MAX,
    floats: usize::MAX,
};

pub struct Convention<'c> {
    pub id: u32,
    pub ty: FunctionType<'c>,
    pub parameters: Route,
    pub results: Route,
}

/// A call that is ready to be made.
pub struct Call<'c> {
    pub convention: Rc<Convention<'c>>,
    pub code: PointerValue<'c>,
    pub arguments: Vec<BasicValueEnum<'c>>,
}

/// Some words, and how each travels.
pub struct Route(Vec<(Scalar, Way)>);

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Direct,
    /// Through this slot of the spill area.
    Spilled(usize),
}

impl Route {
    fn new(scalars: impl Iterator<Item = Scalar>, mut free: Registers) -> Route {
        let mut words = Vec::new();
        let mut spilled = 0;
        for scalar in scalars {
            let left = if scalar == Scalar::Float {
                &mut free.floats
            } else {
                &mut free.ints
            };
            if *left > 0 {
                *left -= 1;
                words.push((scalar, Way::Direct));
            } else {
                words.push((scalar, Way::Spilled(spilled)));
                spilled += 1;
            }
        }
        Route(words)
    }

    pub fn scalars(&self) -> impl Iterator<Item = Scalar> {
        self.0.iter().map(|&(scalar, _)| scalar)
    }

    fn direct(&self) -> impl Iterator<Item = Scalar> {
        let direct = self.0.iter().filter(|&&(_, way)| way == Way::Direct);
        direct.map(|&(scalar, _)| scalar)
    }
}

impl<'c> Convention<'c> {
    /// `is_recursive` says whether a function with the signature calls itself.
    pub fn new(unit: &Unit<'_, 'c>, signature: &Signature, is_recursive: bool) -> Convention<'c> {
        let scalars = signature.parameters.iter().map(|&(scalar, _)| scalar);
        let ints = scalars.clone().filter(|&scalar| scalar != Scalar::Float);
        let id = if signature.is_task {
            C
        } else if signature.is_in_tail_cycle {
            TAIL
        } else if is_recursive
            && !signature.is_cold
            && ints.count() <= PRESERVE_NONE_INTS
            && unit.options.target.architecture == Architecture::X86_64
        {
            // A recursion then saves only what is live across its calls, and nothing in its base
            // cases. On AArch64, LLVM 22 takes any function that returns its first argument to save
            // the usual registers.
            PRESERVE_NONE
        } else if signature.results.len() > RESULT_REGISTERS.ints {
            // On x86-64, only this convention has a fourth register for results.
            SWIFT
        } else if signature.is_cold {
            PRESERVE_MOST
        } else {
            FAST
        };
        let (for_parameters, for_results) = match id {
            TAIL => (ARGUMENT_REGISTERS, RESULT_REGISTERS),
            PRESERVE_NONE => (UNLIMITED, RESULT_REGISTERS),
            _ => (UNLIMITED, UNLIMITED),
        };
        let parameters = Route::new(scalars, for_parameters);
        let results = Route::new(signature.results.iter().copied(), for_results);
        let types: Vec<BasicMetadataTypeEnum<'c>> = parameters
            .direct()
            .map(|scalar| unit.scalar_type(scalar).into())
            .collect();
        let ty = unit.function_type(&types, &results.direct().collect::<Vec<_>>());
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
        let types: Vec<_> = results
            .iter()
            .map(|&result| self.scalar_type(result))
            .collect();
        match types[..] {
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

    fn spill_slot(&self, index: usize) -> Built<PointerValue<'c>> {
        if self.is_threaded() {
            return self.in_thread_state(-(((index + 1) * WORD_BYTES) as i64));
        }
        Ok(self.scratch(&format!("spill.{index}"), self.word))
    }

    /// How many slots the spill area needs.
    pub(super) fn spill_words(&self) -> usize {
        let spilled = |route: &Route| route.0.len() - route.direct().count();
        let mut most = 0;
        for id in self.program.signatures.indices() {
            let convention = self.convention(id);
            most = most.max(spilled(&convention.parameters));
            most = most.max(spilled(&convention.results));
        }
        most
    }

    /// Stores the spilled words, and gives the others.
    fn send(&self, route: &Route, words: &[BasicValueEnum<'c>]) -> Built<Vec<BasicValueEnum<'c>>> {
        let mut direct = Vec::new();
        for (&word, &(_, way)) in words.iter().zip(&route.0) {
            match way {
                Way::Direct => direct.push(word),
                Way::Spilled(slot) => {
                    self.builder.build_store(self.spill_slot(slot)?, word)?;
                }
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
        let mut direct = direct.into_iter();
        let mut words = Vec::new();
        for &(scalar, way) in &route.0 {
            words.push(match way {
                Way::Direct => direct.next().expect("each direct word has come"),
                Way::Spilled(slot) => {
                    let ty = self.scalar_type(scalar);
                    self.builder.build_load(ty, self.spill_slot(slot)?, "")?
                }
            });
        }
        Ok(words)
    }

    fn start_call(&self, call: &Call<'c>) -> Built<CallSiteValue<'c>> {
        let Convention {
            id, ty, parameters, ..
        } = &*call.convention;
        let direct = self.send(parameters, &call.arguments)?;
        let direct: Vec<BasicMetadataValueEnum<'c>> = direct.into_iter().map(Into::into).collect();
        let site = self
            .builder
            .build_indirect_call(*ty, call.code, &direct, "")?;
        site.set_call_convention(*id);
        Ok(site)
    }

    pub(super) fn call(&self, call: &Call<'c>) -> Built<Vec<BasicValueEnum<'c>>> {
        let direct = self.unpack(self.start_call(call)?)?;
        self.receive(&call.convention.results, direct)
    }

    /// Spilled results stay where the callee leaves them.
    pub(super) fn tail_call(&self, call: &Call<'c>) -> Built {
        let call = self.start_call(call)?;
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
