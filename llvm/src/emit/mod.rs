//! Writes counted Low as an LLVM module.
//!
//! The code is in SSA form from the start: a variable is a value, and the parameters of joins and
//! loops are phis. `data` writes the constants, `calls` the conventions, and `function` the control
//! flow. That writes through `code`, to which `cells`, `free_lists`, `counting`, `arrays` and
//! `operators` each add their part. `destroy` frees dead cells, `runtime` calls the runtime crate,
//! and `debug_info` describes the source.
//!
//! # What LLVM is promised
//!
//! We write no `poison` and no `undef`. These are all the promises whose breach would be undefined:
//!
//! | promise | why it holds |
//! | --- | --- |
//! | `nsw`; a division with no test | the operator is proved, and stays under its proof |
//! | `abs` of no least int; `fptosi` in range | a check comes just before |
//! | a shift by 0 to 63 places | the library tests the number first |
//! | `inbounds` | the cell has that shape, or the index has been checked |
//! | `!tbaa` | see [`code::Memory`] |
//! | `nonnull`, `memory`, `noreturn` | they follow from the routine's declaration |
//! | `unreachable` | the cases of a switch are complete |
//!
//! No function of ours is `mustprogress` or `willreturn`, so a loop that never ends stays.
//!
//! Functions are called `fn.NAME` and globals `global.NAME`, so that no name from the source can
//! meet one of the runtime's or LLVM's.

mod arrays;
mod blame;
mod bulk;
mod calls;
mod cells;
mod code;
mod counting;
mod data;
mod debug_info;
mod destroy;
mod free_lists;
mod function;
mod operators;
mod runtime;
mod threads;

use std::cell::RefCell;

use index_vec::IndexVec;
use inkwell::AddressSpace;
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::builder::{Builder, BuilderError};
use inkwell::context::Context;
use inkwell::module::{Linkage, Module};
use inkwell::targets::TargetMachine;
use inkwell::types::{BasicTypeEnum, IntType, PointerType, StructType};
use inkwell::values::{FunctionValue, GlobalValue, IntValue, PointerValue};
use rustc_hash::FxHashSet;
use wyec_low::{Calls, FunctionId, GlobalId, Program, Scalar, ShapeId, SignatureId, StaticId};

use self::blame::Tallies;
pub use self::bulk::is_huge;
use self::calls::Convention;
use self::debug_info::DebugInfo;
use crate::{Heap, Options};

type Built<T = ()> = Result<T, BuilderError>;

pub fn emit<'c>(
    context: &'c Context,
    machine: &TargetMachine,
    program: &Program,
    options: &Options,
) -> Built<Module<'c>> {
    let module =
        context.create_module(program.file_names.first().map_or("program", String::as_str));
    // Loads and stores take their alignment from these as they are written.
    module.set_triple(&machine.get_triple());
    module.set_data_layout(&machine.get_target_data().get_data_layout());
    let mut unit = Unit {
        context,
        module,
        builder: context.create_builder(),
        program,
        options,
        word: context.i64_type(),
        pointer: context.ptr_type(AddressSpace::default()),
        signatures: program.function_signatures(),
        shapes: IndexVec::new(),
        conventions: IndexVec::new(),
        functions: IndexVec::new(),
        statics: IndexVec::new(),
        globals: IndexVec::new(),
        destroyers: RefCell::default(),
        tallies: None,
    };
    unit.choose_conventions();
    unit.declare_functions();
    unit.define_data();
    unit.tallies = Tallies::define(&unit);

    let debug_info = program
        .debugging
        .as_ref()
        .map(|debugging| DebugInfo::new(&unit, debugging));
    for id in program.functions.indices() {
        function::define(&unit, debug_info.as_ref(), id)?;
    }
    if let Some(debug_info) = debug_info {
        debug_info.finish(&unit);
    }
    unit.define_main()?;
    destroy::define(&unit)?;
    Ok(unit.module)
}

/// The module, and what each thing in the program has become in it.
struct Unit<'a, 'c> {
    context: &'c Context,
    module: Module<'c>,
    builder: Builder<'c>,
    program: &'a Program,
    options: &'a Options,
    word: IntType<'c>,
    pointer: PointerType<'c>,
    signatures: IndexVec<FunctionId, SignatureId>,
    shapes: IndexVec<ShapeId, StructType<'c>>,
    conventions: IndexVec<SignatureId, Convention<'c>>,
    functions: IndexVec<FunctionId, FunctionValue<'c>>,
    statics: IndexVec<StaticId, PointerValue<'c>>,
    globals: IndexVec<GlobalId, GlobalValue<'c>>,
    destroyers: RefCell<destroy::Destroyers<'c>>,
    /// If copies are to be reported.
    tallies: Option<Tallies<'c>>,
}

impl<'c> Unit<'_, 'c> {
    fn scalar_type(&self, scalar: Scalar) -> BasicTypeEnum<'c> {
        match scalar {
            Scalar::Int => self.word.into(),
            Scalar::Float => self.context.f64_type().into(),
            Scalar::Reference | Scalar::Address => self.pointer.into(),
        }
    }

    fn int(&self, bits: u64) -> IntValue<'c> {
        self.word.const_int(bits, false)
    }

    fn calls(&self) -> Calls<'_> {
        Calls {
            signatures: &self.program.signatures,
            of_function: &self.signatures,
        }
    }

    /// `memory` stands for `memory(read)`. No other has a value.
    fn attribute(&self, name: &str) -> Attribute {
        // Two bits for each kind of memory, of which the lower is for reading.
        const ONLY_READS: u64 = 0b01_01_01_01;
        let value = if name == "memory" { ONLY_READS } else { 0 };
        self.context
            .create_enum_attribute(Attribute::get_named_enum_kind_id(name), value)
    }

    fn add_attributes(&self, function: FunctionValue<'c>, names: &[&str]) {
        for name in names {
            function.add_attribute(AttributeLoc::Function, self.attribute(name));
        }
    }

    /// What every function that we define has.
    fn add_common_attributes(&self, function: FunctionValue<'c>) {
        self.add_attributes(function, &["nounwind"]);
        let set = |key, value: &str| {
            if !value.is_empty() {
                let attribute = self.context.create_string_attribute(key, value);
                function.add_attribute(AttributeLoc::Function, attribute);
            }
        };
        // A frame larger than a page touches each page, so that it cannot step over the stack's
        // guard.
        set("probe-stack", "inline-asm");
        set("target-cpu", &self.options.cpu.name);
        set("target-features", &self.options.cpu.features);
        set("tune-cpu", self.options.cpu.tuning);
        set("prefer-vector-width", "512");
        if self.program.debugging.is_some() {
            // A profiler follows these.
            set("frame-pointer", "all");
        }
    }

    fn choose_conventions(&mut self) {
        let mut recursive = FxHashSet::default();
        for (id, function) in self.program.functions.iter_enumerated() {
            if function.calls(id) {
                recursive.insert(function.signature);
            }
        }
        for (id, signature) in self.program.signatures.iter_enumerated() {
            let convention = Convention::new(self, signature, recursive.contains(&id));
            self.conventions.push(convention);
        }
    }

    fn declare_functions(&mut self) {
        let names = self.program.function_names();
        for (id, function) in self.program.functions.iter_enumerated() {
            let convention = &self.conventions[function.signature];
            let value = self.module.add_function(
                &format!("fn.{}", names[&id]),
                convention.ty,
                Some(Linkage::Internal),
            );
            value.set_call_conventions(convention.id);
            self.add_common_attributes(value);
            if self.program.signatures[function.signature].is_cold {
                self.add_attributes(value, &["cold", "noinline"]);
            }
            self.functions.push(value);
        }
    }

    /// The function that the runtime starts. If leaks are to be reported, it ends by dropping the
    /// globals.
    fn define_main(&self) -> Built {
        let main =
            self.module
                .add_function(runtime::MAIN.symbol, self.routine_type(runtime::MAIN), None);
        self.add_common_attributes(main);
        self.builder
            .position_at_end(self.context.append_basic_block(main, "start"));
        if self.options.heap != Heap::Fast {
            self.call_runtime(runtime::COUNT_HEAP, &[])?;
        }
        if let Some(tallies) = &self.tallies {
            tallies.ask_for_report(self)?;
        }
        let entry = self.functions[Program::ENTRY];
        self.builder
            .build_call(entry, &[], "")?
            .set_call_convention(entry.get_call_conventions());
        for (global, &address) in self.program.globals.iter().zip(&self.globals) {
            if self.options.heap != Heap::Fast && global.scalar == Scalar::Reference {
                let value =
                    self.builder
                        .build_load(self.pointer, address.as_pointer_value(), "")?;
                self.call_runtime(runtime::DROP, &[value])?;
            }
        }
        self.builder.build_return(None).map(drop)
    }
}
