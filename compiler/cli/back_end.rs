//! Takes a program that has passed type checking as far along the road as was asked.

use std::path::Path;
use std::process::Command;

use wyec_driver::{Aim, Checked, Compilation, Optimization, Progress};
use wyec_llvm::{
    Cpu, Division, Flavour, Heap, Link, LinkError, Linking, OptimizationLevel, Output, Target,
    Unit, UnknownCpu,
};
use wyec_source::did_you_mean;

use crate::arguments::{Codegen, Emit};
use crate::cache::{self, Cache};
use crate::failure::Failure;
use crate::linking::{self, Externs};
use crate::workers::Workers;
use crate::{runtimes, status_line};

pub struct BackEnd {
    options: wyec_llvm::Options,
    optimizations: Vec<Optimization>,
    has_debug_info: bool,
    pub reports_copies: bool,
    pub linking: Linking,
    workers: Workers,
    cache: Option<&'static Cache>,
}

impl BackEnd {
    pub fn new(codegen: &Codegen, cache: Option<&'static Cache>) -> Result<BackEnd, Failure> {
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
            unit_size: codegen.unit_size,
            library: None,
            verifies: wyec_driver::verifies(),
        };
        let mut skipped = codegen.skip.clone();
        if !options.cpu.may_have_wider_vectors() {
            skipped.push(Optimization::WidenLoops);
        }
        Ok(BackEnd {
            options,
            optimizations: Optimization::chosen(codegen.level, &skipped),
            has_debug_info: codegen.debug,
            reports_copies: codegen.report_copies,
            linking: codegen.link.linking(),
            workers: Workers {
                wanted: codegen.jobs,
            },
            cache,
        })
    }

    /// From now on it builds a library, whose symbols start with the prefix.
    pub fn aim_at_library(&mut self, prefix: String) {
        self.options.flavour = Flavour::Threaded;
        self.options.library = Some(prefix);
    }

    /// What the options ask for and then, if the program has any `extern`, what its projects do.
    pub fn linking_for(&self, compilation: &Compilation) -> Linking {
        let mut linking = self.linking.clone();
        if compilation.has_externs {
            linking::add_projects(&mut linking, &compilation.projects, self.target());
        }
        linking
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

    /// All that an executable depends on besides its program. None if that includes files of the
    /// user's or the system's: those to link, or the places of the sources.
    pub fn settings(&self, compilation: &Compilation) -> Option<String> {
        // A new field has to be listed here, and so cannot be forgotten.
        let BackEnd {
            options,
            optimizations,
            has_debug_info,
            reports_copies,
            linking: _,
            workers: _,
            cache: _,
        } = self;
        if *has_debug_info || self.linking_for(compilation) != Linking::default() {
            return None;
        }
        Some(format!("{options:?} {optimizations:?} {reports_copies}"))
    }

    /// Gives the bytes of the output. The program's refinements have been proved.
    pub fn generate(
        &self,
        compilation: &mut Compilation,
        checked: Checked,
        kind: Emit,
    ) -> Result<Vec<u8>, Failure> {
        self.generate_linked(compilation, checked, kind, |link| link.executable())
    }

    /// The same, with a way to link an output that needs it.
    pub fn generate_linked(
        &self,
        compilation: &mut Compilation,
        mut checked: Checked,
        kind: Emit,
        finish: impl Fn(&Link<'_>) -> Result<Vec<u8>, LinkError>,
    ) -> Result<Vec<u8>, Failure> {
        if kind == Emit::Core {
            return Ok(checked.core.to_string().into());
        }
        let externs = Externs(checked.core.externs());
        let linking = self.linking_for(compilation);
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
            Emit::Staticlib | Emit::Sharedlib | Emit::Python => Output::Object,
            Emit::Asm => Output::Assembly,
            Emit::LlvmIr => Output::Text,
            Emit::LlvmBc => Output::Bitcode,
        };
        let progress = &mut compilation.progress;
        let mut division = None;
        if kind == Emit::Exe {
            progress.start("plan-units");
            division = Division::of(&low, &self.options);
        }
        let compiled = match division {
            Some(division) => self.compile_units(&division, progress),
            None => {
                let mut stage = |stage| progress.start(stage);
                wyec_llvm::compile(&low, &self.options, output, &mut stage).map(|whole| vec![whole])
            }
        };
        let mut objects = compiled.map_err(|problem| Failure::Bug {
            pass: progress.current(),
            problem,
        })?;
        if !kind.is_linked() {
            return Ok(objects.remove(0));
        }
        let objects: Vec<&[u8]> = objects.iter().map(Vec::as_slice).collect();
        progress.start("link");
        let flavour = self.options.flavour_for(&low);
        let runtime = runtimes::archive(self.options.target, flavour).map_err(Failure::Call)?;
        externs.link(&linking, &mut compilation.diagnostics, |linking| {
            let link = Link {
                target: self.options.target,
                objects: &objects,
                runtime,
                linking,
                keeps_debug_info: self.has_debug_info,
            };
            finish(&link)
        })
    }

    /// Gives an object for each unit. An error is a bug.
    fn compile_units(
        &self,
        division: &Division<'_>,
        progress: &mut Progress,
    ) -> Result<Vec<Vec<u8>>, String> {
        let supply = |take: &mut dyn FnMut(Unit)| {
            progress.start("emit-llvm");
            division.write(take)?;
            progress.start("llvm-units");
            Ok::<(), String>(())
        };
        let cache = self.cache;
        let compile = |unit: Unit| {
            let slot = cache.map(|cache| cache.slot(("unit", unit.contents())));
            let object = cache::kept_or(slot, || unit.compile());
            status_line::count_unit();
            object
        };
        status_line::expect_units(division.count());
        let objects = self.workers.map(division.count(), supply, compile);
        status_line::expect_units(0);
        objects?.into_iter().collect()
    }
}

/// Another wyec, whose LLVM lists the target's processors.
pub fn cpu_lister(target: Target) -> Command {
    const ITSELF: &str = "/proc/self/exe";
    let name = std::env::args_os()
        .next()
        .filter(|_| !Path::new(ITSELF).exists());
    let mut lister = Command::new(name.unwrap_or(ITSELF.into()));
    lister.args(["targets", "--cpus", target.triple(), "--raw"]);
    lister
}

fn find_cpu(cpu: &str, target: Target) -> Result<Cpu, Failure> {
    Cpu::named(cpu, target, cpu_lister(target))
        .map_err(|why| Failure::Call(unknown_cpu(cpu, target, why)))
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
