//! Writes counted Low, or one [`Part`] of it, as an LLVM module.
//!
//! The code is in SSA form from the start: a variable is a value, and the parameters of joins and
//! loops are phis. `symbols` declares what the module mentions, `data` writes the constants, `calls`
//! the conventions, and `function` the control flow. That writes through `code`, to which `cells`, `free_lists`, `counting`, `arrays` and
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
//! | a global is `constant` | the unit has no part of the program's start, which writes it |
//! | `unreachable` | the cases of a switch are complete |
//!
//! No function of ours is `mustprogress` or `willreturn`, so a loop that never ends stays.

mod arrays;
mod blame;
mod calls;
mod cells;
mod code;
mod counting;
mod data;
mod debug_info;
mod destroy;
mod entries;
mod free_lists;
mod function;
mod hints;
mod operators;
mod runtime;
mod sites;
mod slots;
mod symbols;
mod threads;

use std::cell::RefCell;

use inkwell::AddressSpace;
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::builder::{Builder, BuilderError};
use inkwell::context::Context;
use inkwell::module::Module;
use inkwell::targets::TargetMachine;
use inkwell::types::{BasicTypeEnum, IntType, PointerType};
use inkwell::values::{FunctionValue, IntValue};
use wyec_low::{Calls, Program, Scalar, ShapeId};
use wyec_units::{CodeUnit, Partition, Plan};

use self::blame::Tallies;
use self::debug_info::DebugInfo;
use self::runtime::Routine;
pub use self::sites::SiteTable;
use self::symbols::Symbols;
use crate::{Heap, Options};

type Built<T = ()> = Result<T, BuilderError>;

/// What goes into a module. A program is either one `Whole`, or some `Code` and one of each other.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    Whole,
    /// The unit of the plan that has this index.
    Code(usize),
    /// The small routines that all the code shares.
    Support(&'a Needs),
    /// All else that a program has once: its start, its constants and its tables.
    Data,
    /// Apart, since nearly every edit changes them.
    Sites(&'a Needs),
}

/// What the units of code leave for other parts to define.
#[derive(Default)]
pub struct Needs {
    destroyers: Vec<Option<ShapeId>>,
    wrappers: Vec<Routine>,
    sites: Vec<SiteTable>,
}

impl Needs {
    pub fn add(&mut self, more: Needs) {
        self.destroyers.extend(more.destroyers);
        self.wrappers.extend(more.wrappers);
        self.sites.extend(more.sites);
    }
}

pub fn emit<'c>(
    context: &'c Context,
    machine: &TargetMachine,
    program: &Program,
    plan: &Plan,
    options: &Options,
    part: Part<'_>,
) -> Built<(Module<'c>, Needs)> {
    let main_file = program.file_names.first();
    let name = match (part, main_file) {
        (Part::Whole, Some(name)) => name,
        _ => "program",
    };
    let module = context.create_module(name);
    // Loads and stores take their alignment from these as they are written.
    module.set_triple(&machine.get_triple());
    module.set_data_layout(&machine.get_target_data().get_data_layout());
    let mut unit = Unit {
        context,
        module,
        builder: context.create_builder(),
        program,
        plan,
        part,
        options,
        word: context.i64_type(),
        pointer: context.ptr_type(AddressSpace::default()),
        symbols: Symbols::default(),
        destroyers: RefCell::default(),
        needs: RefCell::default(),
        sites: RefCell::default(),
        tallies: None,
    };
    match part {
        Part::Whole => unit.define_whole()?,
        Part::Code(index) => unit.define_code(&unit.partition().units[index])?,
        Part::Support(needs) => unit.define_support(needs)?,
        Part::Data => {
            unit.define_once();
            unit.define_main()?;
        }
        Part::Sites(needs) => unit.define_sites(&needs.sites),
    }
    Ok((unit.module, unit.needs.into_inner()))
}

/// The module, and what each thing in the program has become in it.
struct Unit<'a, 'c> {
    context: &'c Context,
    module: Module<'c>,
    builder: Builder<'c>,
    program: &'a Program,
    plan: &'a Plan,
    part: Part<'a>,
    options: &'a Options,
    word: IntType<'c>,
    pointer: PointerType<'c>,
    symbols: Symbols<'c>,
    destroyers: RefCell<destroy::Destroyers<'c>>,
    needs: RefCell<Needs>,
    sites: RefCell<sites::Sites>,
    /// If copies are to be reported.
    tallies: Option<Tallies<'c>>,
}

impl<'a> Unit<'a, '_> {
    fn define_whole(&mut self) -> Built {
        let program = self.program;
        for id in program.functions.indices() {
            self.function(id);
        }
        self.define_once();
        self.define_sites(&[]);
        let debugging = program.debugging.as_ref();
        let debug_info = debugging.map(|debugging| DebugInfo::new(self, debugging));
        for id in program.functions.indices() {
            function::define(self, debug_info.as_ref(), id)?;
        }
        if let Some(debug_info) = debug_info {
            debug_info.finish(self);
        }
        self.define_main()?;
        if let Some(prefix) = &self.options.library {
            self.define_entries(prefix)?;
        }
        destroy::define(self)
    }

    fn define_code(&self, code: &CodeUnit) -> Built {
        for &id in code.functions.iter().chain(&code.offered) {
            function::define(self, None, id)?;
        }
        for &twin in &code.twins {
            self.define_alias(twin);
        }
        let mut needs = self.needs.borrow_mut();
        needs.destroyers.extend(self.destroyers.borrow().keys());
        needs.sites.extend(self.site_table());
        Ok(())
    }

    /// Their order is not that of the units, which an edit may change.
    fn define_support(&self, needs: &Needs) -> Built {
        let mut wrappers = needs.wrappers.clone();
        wrappers.sort_by_key(|routine| routine.symbol);
        for routine in wrappers {
            self.wrapper(routine)?;
        }
        let mut shapes = needs.destroyers.clone();
        shapes.sort_by_key(|shape| shape.map(|shape| self.shape_number(shape)));
        for shape in shapes {
            self.destroyer(shape);
        }
        destroy::define(self)
    }

    /// The variables and tables of which a program has one, however many modules it is.
    fn define_once(&mut self) {
        self.define_data();
        self.tallies = Tallies::define(self);
    }

    fn is_whole(&self) -> bool {
        matches!(self.part, Part::Whole)
    }

    fn partition(&self) -> &'a Partition {
        let partition = self.plan.partition.as_ref();
        partition.expect("only a divided program has parts")
    }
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
            of_function: &self.plan.signatures,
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

    /// The function that the runtime starts. If leaks are to be reported, it ends by dropping the
    /// globals.
    fn define_main(&self) -> Built {
        let main =
            self.module
                .add_function(runtime::MAIN.symbol, self.routine_type(runtime::MAIN), None);
        self.add_common_attributes(main);
        self.builder
            .position_at_end(self.context.append_basic_block(main, "start"));
        self.start_workers()?;
        let reports_leaks = self.options.heap != Heap::Fast && self.options.library.is_none();
        if reports_leaks {
            self.call_runtime(runtime::COUNT_HEAP, &[])?;
        }
        if let Some(tallies) = &self.tallies {
            tallies.ask_for_report(self)?;
        }
        let entry = self.function(Program::ENTRY);
        self.builder
            .build_call(entry, &[], "")?
            .set_call_convention(entry.get_call_conventions());
        for (id, global) in self.program.globals.iter_enumerated() {
            if reports_leaks && global.scalar == Scalar::Reference {
                let value = self.builder.build_load(
                    self.pointer,
                    self.global(id).as_pointer_value(),
                    "",
                )?;
                self.call_runtime(runtime::DROP, &[value])?;
            }
        }
        self.builder.build_return(None).map(drop)
    }
}
