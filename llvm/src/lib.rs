//! The back end, and the only crate that knows of LLVM: from Low to a module, through LLVM's
//! passes, to an executable.

mod emit;
mod link;
mod machine;
mod target;

use inkwell::context::Context;
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::{FileType, TargetMachine};
use wyec_low::Program;

pub use link::{Link, LinkError, Linking, Undefined};
pub use machine::{Cpu, OptimizationLevel, UnknownCpu};
pub use target::{Architecture, System, Target};

pub struct Options {
    pub target: Target,
    pub cpu: Cpu,
    pub level: OptimizationLevel,
    pub heap: Heap,
    /// That of the runtime, unless the program needs more. If it is threaded, the code is
    /// position-independent too.
    pub flavour: Flavour,
    /// Whether LLVM checks the module that we give it.
    pub verifies: bool,
}

impl Options {
    /// The runtime that the program's code is to be linked with.
    pub fn flavour_for(&self, program: &Program) -> Flavour {
        if program.has_tasks {
            Flavour::Threaded
        } else {
            self.flavour
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Flavour {
    /// For one thread, in an executable.
    Plain,
    /// Each thread has a state of its own.
    Threaded,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Heap {
    Fast,
    /// The code is that of the fast heap, and the program reports leaks at its end.
    Counting,
    /// Every cell is checked before it is touched, and the program reports leaks at its end.
    Checking,
}

#[derive(Clone, Copy)]
pub enum Output {
    Object,
    Assembly,
    Text,
    Bitcode,
}

/// Compiles counted Low. `stage` is told the name of each stage as it starts. An error is a bug in
/// wyec.
pub fn compile(
    program: &Program,
    options: &Options,
    output: Output,
    stage: &mut dyn FnMut(&'static str),
) -> Result<Vec<u8>, String> {
    stage("emit-llvm");
    let context = Context::create();
    let machine: TargetMachine =
        machine::create(options.target, &options.cpu, options.level, options.flavour)?;
    let module =
        emit::emit(&context, &machine, program, options).map_err(|error| error.to_string())?;
    if options.verifies {
        module.verify().map_err(|error| error.to_string())?;
    }

    stage("llvm-passes");
    let passes = PassBuilderOptions::create();
    let is_thorough = options.level >= OptimizationLevel::O2;
    passes.set_loop_vectorization(is_thorough);
    passes.set_loop_slp_vectorization(is_thorough);
    if is_thorough {
        machine::unroll_checked_loops();
    }
    module
        .run_passes(&format!("default<{:?}>", options.level), &machine, passes)
        .map_err(|error| error.to_string())?;

    stage("llvm-output");
    let is_tuned = options.target.architecture == Architecture::X86_64
        && options.level >= OptimizationLevel::O2;
    if is_tuned && matches!(output, Output::Object) && !program.functions.iter().any(emit::is_huge)
    {
        machine::align_branches(&module);
    }
    let machine_code = |kind| {
        machine
            .write_to_memory_buffer(&module, kind)
            .map_err(|error| error.to_string())
    };
    let buffer = match output {
        Output::Text => return Ok(module.print_to_string().to_bytes().to_vec()),
        Output::Bitcode => module.write_bitcode_to_memory(),
        Output::Object => machine_code(FileType::Object)?,
        Output::Assembly => machine_code(FileType::Assembly)?,
    };
    Ok(buffer.as_slice().to_vec())
}
