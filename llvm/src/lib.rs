//! The back end, and the only crate that knows of LLVM: from Low to a module, through LLVM's
//! passes, to an executable.

mod backtraces;
mod emit;
mod link;
mod machine;
mod passes;
mod recipe;
mod target;
mod units;

use inkwell::context::Context;
use wyec_low::Program;
use wyec_units::{Effort, Plan};

use crate::emit::Part;
use crate::recipe::Recipe;

pub use link::{LINKERS, Link, LinkError, Linking, Undefined};
pub use machine::{Cpu, OptimizationLevel, UnknownCpu};
pub use target::{Architecture, System, Target};
pub use units::{Division, Unit};
pub use wyec_low::limits::UNIT as UNIT_SIZE;

#[derive(Debug)]
pub struct Options {
    pub target: Target,
    pub cpu: Cpu,
    pub level: OptimizationLevel,
    pub heap: Heap,
    /// That of the runtime, unless the program needs more. If it is threaded, the code is
    /// position-independent too.
    pub flavour: Flavour,
    /// How much of Low makes one unit. See [`UNIT_SIZE`].
    pub unit_size: usize,
    /// For a library, what the symbols of its entries start with. Its flavour is the threaded one.
    pub library: Option<String>,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heap {
    Fast,
    /// The code is that of the fast heap, and the program reports leaks at its end.
    Counting,
    /// Every cell is checked before it is touched, and the program reports leaks at its end.
    Checking,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Output {
    Object,
    Assembly,
    Text,
    Bitcode,
}

/// Compiles counted Low as one module. `stage` is told the name of each stage as it starts. An error
/// is a bug in wyec.
pub fn compile(
    program: &Program,
    options: &Options,
    output: Output,
    stage: &mut dyn FnMut(&'static str),
) -> Result<Vec<u8>, String> {
    stage("emit-llvm");
    let plan = Plan::whole(program, options.unit_size);
    let mut recipe = Recipe::new(options, &plan, Effort::Thorough, output);
    let is_huge = |function: &wyec_low::Function| function.size() > wyec_low::limits::HUGE_FUNCTION;
    recipe.aligns_branches &= !program.functions.iter().any(is_huge);
    let context = Context::create();
    let machine = recipe.machine()?;
    let (module, _) = emit::emit(&context, &machine, program, &plan, options, Part::Whole)
        .map_err(|error| error.to_string())?;
    if options.verifies {
        module.verify().map_err(|error| error.to_string())?;
    }
    recipe.follow(&module, &machine, stage)
}
