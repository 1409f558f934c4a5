//! Writes counted Low as an LLVM module.
//!
//! The code is in SSA form from the start: a variable is a value, and the parameters of joins and
//! loops are phis. `data` writes the constants, `calls` the conventions, and `function` the control
//! flow. That writes through `code`, to which `cells` adds allocation and counting, `arrays` the
//! arrays, and `operators` the rest. `destroy` is the function that frees dead cells, `runtime`
//! declares what the runtime crate defines, and `debug_info` describes the source.
//!
//! Functions are called `fn.NAME` and globals `global.NAME`, so that no name from the source can
//! meet one of the runtime's or LLVM's.

mod arrays;
mod bulk;
mod calls;
mod cells;
mod code;
mod data;
mod debug_info;
mod destroy;
mod function;
mod operators;
mod runtime;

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
use wyec_low::{FunctionId, GlobalId, Program, Scalar, ShapeId, SignatureId, StaticId};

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
    };
    let recursive: FxHashSet<SignatureId> = program
        .functions
        .iter_enumerated()
        .filter(|(id, function)| function.calls(*id))
        .map(|(_, function)| function.signature)
        .collect();
    unit.conventions = program
        .signatures
        .iter_enumerated()
        .map(|(id, signature)| Convention::new(&unit, signature, recursive.contains(&id)))
        .collect();
    unit.declare_functions();
    unit.define_data();

    let debug_info = program
        .debugging
        .as_ref()
        .map(|debugging| DebugInfo::new(&unit, debugging));
    program
        .functions
        .indices()
        .try_for_each(|id| function::define(&unit, debug_info.as_ref(), id))?;
    debug_info
        .into_iter()
        .for_each(|debug_info| debug_info.finish(&unit));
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

    fn attribute(&self, name: &str) -> Attribute {
        self.context.create_enum_attribute(
            Attribute::get_named_enum_kind_id(name),
            u64::from(name == "memory"),
        )
    }

    fn add_attributes(&self, function: FunctionValue<'c>, names: &[&str]) {
        names
            .iter()
            .for_each(|name| function.add_attribute(AttributeLoc::Function, self.attribute(name)));
    }

    /// What every function that we define has.
    fn add_common_attributes(&self, function: FunctionValue<'c>) {
        self.add_attributes(function, &["nounwind"]);
        let is_debugged = self.program.debugging.is_some();
        // A frame larger than a page touches each page, so that it cannot step over the stack's
        // guard.
        let cpu = &self.options.cpu;
        for (key, value) in [
            ("probe-stack", "inline-asm"),
            ("target-cpu", &cpu.name),
            ("target-features", &cpu.features),
            ("tune-cpu", cpu.tuning),
            ("prefer-vector-width", "512"),
            // A profiler follows these.
            ("frame-pointer", if is_debugged { "all" } else { "" }),
        ] {
            if !value.is_empty() {
                function.add_attribute(
                    AttributeLoc::Function,
                    self.context.create_string_attribute(key, value),
                );
            }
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
        if self.options.heap == Heap::Counting {
            self.call_runtime(runtime::COUNT_HEAP, &[])?;
        }
        let entry = self.functions[Program::ENTRY];
        self.builder
            .build_call(entry, &[], "")?
            .set_call_convention(entry.get_call_conventions());
        for (global, &address) in self.program.globals.iter().zip(&self.globals) {
            if self.options.heap != Heap::Fast && global.scalar == Scalar::Reference {
                self.call_runtime(
                    runtime::DROP,
                    &[self
                        .builder
                        .build_load(self.pointer, address.as_pointer_value(), "")?],
                )?;
            }
        }
        self.builder.build_return(None).map(drop)
    }
}
