//! A large program as several modules, which can be compiled apart and in any order.
//!
//! Each is handed over as bitcode with a recipe. Nothing else reaches LLVM when it is compiled, so
//! two units that are equal in those give the same object.

use inkwell::context::Context;
use inkwell::llvm_sys::core::LLVMContextSetDiscardValueNames;
use inkwell::memory_buffer::MemoryBuffer;
use inkwell::module::Module;
use inkwell::targets::TargetMachine;
use wyec_low::Program;
use wyec_units::{Effort, Plan};

use crate::emit::{self, Needs, Part};
use crate::recipe::Recipe;
use crate::{Options, Output};

/// How many units there are besides those of code.
const OTHER_PARTS: usize = 3;

pub struct Division<'a> {
    program: &'a Program,
    options: &'a Options,
    plan: Plan,
}

pub struct Unit {
    bitcode: Vec<u8>,
    recipe: Recipe,
}

impl<'a> Division<'a> {
    /// None if the program is small, or has tables that describe all its code at once.
    pub fn of(program: &'a Program, options: &'a Options) -> Option<Division<'a>> {
        let must_stay_whole = program.debugging.is_some() || program.reports_copies;
        if must_stay_whole || !wyec_units::is_large(program, options.unit_size) {
            return None;
        }
        Some(Division {
            program,
            options,
            plan: Plan::divided(program, options.unit_size),
        })
    }

    pub fn count(&self) -> usize {
        self.efforts().len() + OTHER_PARTS
    }

    /// That of each unit of code.
    fn efforts(&self) -> Vec<Effort> {
        let units = self.plan.partition.iter().flat_map(|all| &all.units);
        units.map(|unit| unit.effort).collect()
    }

    /// Gives each unit as soon as it is written, in the order in which they are to be linked. An
    /// error is a bug in wyec.
    pub fn write(&self, take: &mut dyn FnMut(Unit)) -> Result<(), String> {
        let machine = self.recipe(Effort::Quick).machine()?;
        let mut write = |part: Part<'_>, recipe: Recipe| {
            let (bitcode, needs) = self.write_part(part, &machine)?;
            take(Unit { bitcode, recipe });
            Ok::<Needs, String>(needs)
        };
        // Those that align their branches come last and together, since LLVM cannot work on both
        // kinds at once.
        write(Part::Data, self.recipe(Effort::Quick))?;
        let mut needs = Needs::default();
        for (index, effort) in self.efforts().into_iter().enumerate() {
            needs.add(write(Part::Code(index), self.recipe(effort))?);
        }
        write(Part::Support(&needs), self.recipe(Effort::Thorough))?;
        write(Part::Sites(&needs), self.recipe(Effort::Quick))?;
        Ok(())
    }

    fn recipe(&self, effort: Effort) -> Recipe {
        Recipe::new(self.options, &self.plan, effort, Output::Object)
    }

    fn write_part(
        &self,
        part: Part<'_>,
        machine: &TargetMachine,
    ) -> Result<(Vec<u8>, Needs), String> {
        let Division {
            program,
            options,
            plan,
        } = self;
        let context = nameless_context();
        let (module, needs) = emit::emit(&context, machine, program, plan, options, part)
            .map_err(|error| error.to_string())?;
        if options.verifies {
            module.verify().map_err(|error| error.to_string())?;
        }
        Ok((module.write_bitcode_to_memory().as_slice().to_vec(), needs))
    }
}

impl Unit {
    /// All that its object depends on, other than wyec and LLVM themselves.
    pub fn contents(&self) -> (String, &[u8]) {
        (format!("{:?}", self.recipe), &self.bitcode)
    }

    /// Gives the object. An error is a bug in wyec.
    pub fn compile(&self) -> Result<Vec<u8>, String> {
        let context = nameless_context();
        let buffer = MemoryBuffer::create_from_memory_range(&self.bitcode, "unit");
        let module = Module::parse_bitcode_from_buffer(&buffer, &context)
            .map_err(|error| error.to_string())?;
        let machine = self.recipe.machine()?;
        self.recipe.follow(&module, &machine, &mut |_| {})
    }
}

/// One that keeps no names for values and blocks, which nobody would read.
fn nameless_context() -> Context {
    let context = Context::create();
    // SAFETY: the context is alive, and no other thread has it.
    unsafe { LLVMContextSetDiscardValueNames(context.raw(), 1) };
    context
}
