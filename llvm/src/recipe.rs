//! What LLVM is to do with a module. A [`Recipe`] and the module are all that the result depends on.

use inkwell::module::Module;
use inkwell::targets::{FileType, TargetMachine};
use wyec_units::{Effort, Plan};

use crate::passes::Passes;
use crate::{Architecture, Cpu, Flavour, OptimizationLevel, Options, Output, Target, machine};

#[derive(Debug)]
pub struct Recipe {
    target: Target,
    cpu: Cpu,
    flavour: Flavour,
    level: OptimizationLevel,
    passes: Passes,
    pub aligns_branches: bool,
    output: Output,
}

impl Recipe {
    pub fn new(options: &Options, plan: &Plan, effort: Effort, output: Output) -> Recipe {
        if options.level >= OptimizationLevel::O2 {
            machine::tune_for(options.target.architecture);
        }
        let level = match effort {
            Effort::Quick => OptimizationLevel::O0,
            Effort::Moderate | Effort::Thorough => options.level,
        };
        let passes = match (effort, level) {
            (_, OptimizationLevel::O0) if plan.is_large => Passes::Nothing,
            (Effort::Moderate, _) => Passes::Linear,
            (_, OptimizationLevel::O1 | OptimizationLevel::O2) if plan.is_large => Passes::Lean,
            _ => Passes::Standard,
        };
        Recipe {
            target: options.target,
            cpu: options.cpu.clone(),
            flavour: options.flavour,
            level,
            passes,
            aligns_branches: options.target.architecture == Architecture::X86_64
                && level >= OptimizationLevel::O2
                && effort == Effort::Thorough
                && output == Output::Object,
            output,
        }
    }

    pub fn machine(&self) -> Result<TargetMachine, String> {
        machine::create(self.target, &self.cpu, self.level, self.flavour)
    }

    /// `stage` is told the name of each stage as it starts.
    pub fn follow(
        &self,
        module: &Module<'_>,
        machine: &TargetMachine,
        stage: &mut dyn FnMut(&'static str),
    ) -> Result<Vec<u8>, String> {
        stage("llvm-passes");
        self.passes
            .run(module, machine, self.level)
            .map_err(|error| error.to_string())?;
        crate::backtraces::add_table(module).map_err(|error| error.to_string())?;

        stage("llvm-output");
        let machine_code = |kind| {
            let write = || machine.write_to_memory_buffer(module, kind);
            machine::with_aligned_branches(module, self.aligns_branches, write)
                .map_err(|error| error.to_string())
        };
        let buffer = match self.output {
            Output::Text => return Ok(module.print_to_string().to_bytes().to_vec()),
            Output::Bitcode => module.write_bitcode_to_memory(),
            Output::Object => machine_code(FileType::Object)?,
            Output::Assembly => machine_code(FileType::Assembly)?,
        };
        Ok(buffer.as_slice().to_vec())
    }
}
