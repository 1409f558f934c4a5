//! Takes a program that has passed type checking as far along the road as was asked.

use std::process::Command;

use wyec_driver::{Aim, Checked, Compilation, Optimization};
use wyec_llvm::{Cpu, Flavour, Heap, Link, Linking, OptimizationLevel, Output, Target, UnknownCpu};
use wyec_source::did_you_mean;

use crate::arguments::{Codegen, Emit};
use crate::failure::Failure;
use crate::linking::Externs;
use crate::runtimes;

pub struct BackEnd {
    options: wyec_llvm::Options,
    optimizations: Vec<Optimization>,
    has_debug_info: bool,
    pub reports_copies: bool,
    pub linking: Linking,
}

impl BackEnd {
    pub fn new(codegen: &Codegen) -> Result<BackEnd, Failure> {
        let level = match codegen.level {
            0 => OptimizationLevel::O0,
            1 => OptimizationLevel::O1,
            2 => OptimizationLevel::O2,
            _ => OptimizationLevel::O3,
        };
        let heap = if codegen.check_heap {
            Heap::Checking
        } else if codegen.count_heap {
            Heap::Counting
        } else {
            Heap::Fast
        };
        let options = wyec_llvm::Options {
            target: codegen.target,
            cpu: find_cpu(&codegen.cpu, codegen.target)?,
            level,
            heap,
            flavour: Flavour::Plain,
            verifies: wyec_driver::verifies(),
        };
        Ok(BackEnd {
            options,
            optimizations: Optimization::chosen(codegen.level, &codegen.skip),
            has_debug_info: codegen.debug,
            reports_copies: codegen.report_copies,
            linking: codegen.link.linking(),
        })
    }

    pub fn target(&self) -> Target {
        self.options.target
    }

    pub fn aim(&self) -> Aim {
        if self.optimizations.contains(&Optimization::Proofs) {
            Aim::RemoveChecks
        } else {
            Aim::Verify
        }
    }

    /// Gives the bytes of the output. The program's refinements have been proved.
    pub fn generate(
        &self,
        compilation: &mut Compilation,
        mut checked: Checked,
        kind: Emit,
    ) -> Result<Vec<u8>, Failure> {
        if kind == Emit::Core {
            return Ok(checked.core.to_string().into());
        }
        let externs = Externs(checked.core.externs());
        compilation.has_debug_info = self.has_debug_info;
        compilation.reports_copies = self.reports_copies;
        let monomorphic = compilation
            .monomorphize(checked, &self.optimizations)
            .ok_or(Failure::Rejected)?;
        if kind == Emit::Mono {
            return Ok(monomorphic.mono.to_string().into());
        }
        let low = compilation
            .lower(&monomorphic, &self.optimizations)
            .ok_or(Failure::Rejected)?;
        let output = match kind {
            Emit::Smt | Emit::Core | Emit::Mono | Emit::Low => return Ok(low.to_string().into()),
            Emit::Exe | Emit::Obj => Output::Object,
            Emit::Asm => Output::Assembly,
            Emit::LlvmIr => Output::Text,
            Emit::LlvmBc => Output::Bitcode,
        };
        let progress = &mut compilation.progress;
        let bytes = wyec_llvm::compile(&low, &self.options, output, &mut |stage| {
            progress.start(stage)
        });
        let bytes = bytes.map_err(|problem| Failure::Bug {
            pass: progress.current(),
            problem,
        })?;
        if kind != Emit::Exe {
            return Ok(bytes);
        }
        progress.start("link");
        let flavour = self.options.flavour_for(&low);
        let runtime = runtimes::archive(self.options.target, flavour).map_err(Failure::Call)?;
        externs.link(&self.linking, &mut compilation.diagnostics, |linking| {
            let link = Link {
                target: self.options.target,
                objects: &[&bytes],
                runtime,
                linking,
                keeps_debug_info: self.has_debug_info,
            };
            link.executable()
        })
    }
}

fn find_cpu(cpu: &str, target: Target) -> Result<Cpu, Failure> {
    let mut lister = Command::new("/proc/self/exe");
    lister.args(["targets", "--cpus", target.triple()]);
    Cpu::named(cpu, target, lister).map_err(|why| Failure::Call(unknown_cpu(cpu, target, why)))
}

fn unknown_cpu(cpu: &str, target: Target, why: UnknownCpu) -> String {
    match why {
        UnknownCpu::NotThisMachine => {
            format!("`--cpu native` means this machine's processor, which cannot run {target}")
        }
        UnknownCpu::NotAmong(names) => {
            let command = format!("wyec targets --cpus {}", target.architecture);
            let message = format!("unknown processor `{cpu}`; `{command}` lists them.");
            match did_you_mean(cpu, names.iter().map(String::as_str)) {
                Some(hint) => format!("{message} {hint}"),
                None => message,
            }
        }
    }
}
