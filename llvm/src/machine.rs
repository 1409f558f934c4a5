//! Sets up LLVM's code generator for a target and a processor.

use std::ffi::CStr;
use std::process::{Command, Stdio};
use std::sync::{Mutex, Once, PoisonError, RwLock};

use inkwell::llvm_sys::support::LLVMParseCommandLineOptions;
use inkwell::module::Module;
use inkwell::targets::{
    self, CodeModel, InitializationConfig, RelocMode, TargetMachine, TargetTriple,
};

use crate::{Architecture, Flavour, Target};

const ANY_X86_64: &str = "x86-64";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum OptimizationLevel {
    O0,
    O1,
    O2,
    O3,
}

/// A processor that LLVM knows for some target.
#[derive(Clone, Debug)]
pub struct Cpu {
    pub(crate) name: String,
    pub(crate) features: String,
    /// The processor to schedule for, if it is not the one that is named.
    pub(crate) tuning: &'static str,
}

pub enum UnknownCpu {
    /// `native` was asked for with another machine's target.
    NotThisMachine,
    NotAmong(Vec<String>),
}

impl Cpu {
    /// The processor whose code runs on every machine of the target.
    pub fn generic(target: Target) -> Cpu {
        let name = match target.architecture {
            Architecture::X86_64 => ANY_X86_64,
            Architecture::Aarch64 => "generic",
        };
        Cpu {
            name: name.to_owned(),
            features: String::new(),
            tuning: "generic",
        }
    }

    /// `lister` is a command that calls [`Cpu::list`] for the target. LLVM offers no other way to
    /// check a name: it answers an unknown one by aborting the process.
    pub fn named(name: &str, target: Target, lister: Command) -> Result<Cpu, UnknownCpu> {
        match name {
            "generic" => Ok(Cpu::generic(target)),
            "native" if target != Target::HOST => Err(UnknownCpu::NotThisMachine),
            "native" => Ok(Cpu {
                name: TargetMachine::get_host_cpu_name().to_string(),
                features: TargetMachine::get_host_cpu_features().to_string(),
                tuning: "",
            }),
            _ => {
                let names = Cpu::names(lister);
                if !names.iter().any(|known| known == name) {
                    return Err(UnknownCpu::NotAmong(names));
                }
                // Some that LLVM lists for x86 have only 32 bits.
                let features = if target.architecture == Architecture::X86_64 {
                    "+64bit,+sse2"
                } else {
                    ""
                };
                Ok(Cpu {
                    name: name.to_owned(),
                    features: features.to_owned(),
                    tuning: "",
                })
            }
        }
    }

    /// Those that the command lists, as it calls [`Cpu::list`].
    pub fn names(mut lister: Command) -> Vec<String> {
        let output = lister.stdin(Stdio::null()).output();
        let listing = output.map(|output| output.stderr).unwrap_or_default();
        String::from_utf8_lossy(&listing)
            .lines()
            .filter(|line| line.contains("- Select the "))
            .filter_map(|line| line.split_whitespace().next())
            .map(str::to_owned)
            .collect()
    }

    /// Whether it stands for any x86-64, most of which have AVX2.
    pub fn may_have_wider_vectors(&self) -> bool {
        self.name == ANY_X86_64
    }

    /// Has LLVM write the target's processors to standard error.
    pub fn list(target: Target) {
        let _ = create(
            target,
            &Cpu {
                name: "help".to_owned(),
                ..Cpu::generic(target)
            },
            OptimizationLevel::O0,
            Flavour::Plain,
        );
    }
}

pub fn create(
    target: Target,
    cpu: &Cpu,
    level: OptimizationLevel,
    flavour: Flavour,
) -> Result<TargetMachine, String> {
    let parts = InitializationConfig {
        disassembler: false,
        ..InitializationConfig::default()
    };
    // Other threads may be reading what this writes, so it is done once.
    static X86_64: Once = Once::new();
    static AARCH64: Once = Once::new();
    match target.architecture {
        Architecture::X86_64 => X86_64.call_once(|| targets::Target::initialize_x86(&parts)),
        Architecture::Aarch64 => AARCH64.call_once(|| targets::Target::initialize_aarch64(&parts)),
    }
    let level = match level {
        OptimizationLevel::O0 => inkwell::OptimizationLevel::None,
        OptimizationLevel::O1 => inkwell::OptimizationLevel::Less,
        // It copies more of the small blocks where the arms of a match meet.
        OptimizationLevel::O2 | OptimizationLevel::O3 => inkwell::OptimizationLevel::Aggressive,
    };
    let relocation = match flavour {
        Flavour::Plain => RelocMode::Static,
        Flavour::Threaded => RelocMode::PIC,
    };
    let triple = TargetTriple::create(target.triple());
    targets::Target::from_triple(&triple)
        .map_err(|error| error.to_string())?
        .create_target_machine(
            &triple,
            &cpu.name,
            &cpu.features,
            level,
            relocation,
            CodeModel::Default,
        )
        .ok_or_else(|| format!("LLVM has no code generator for {target}"))
}

/// Keeps branches off 32-byte boundaries, where Skylake and its many descendants cannot cache them.
/// Checked arithmetic and counting make our loops dense in branches, so their speed would otherwise
/// depend on where they happen to fall.
///
/// The assembler's time for this is quadratic in the size of a section, so each function gets its
/// own. LLVM's option is one for the whole process, so `work` waits until no thread needs it
/// otherwise.
pub fn with_aligned_branches<T>(
    module: &Module<'_>,
    is_wanted: bool,
    work: impl FnOnce() -> T,
) -> T {
    static IS_SET: RwLock<bool> = RwLock::new(false);
    if is_wanted {
        let functions = module.get_functions();
        let defined = functions.filter(|function| function.count_basic_blocks() > 0);
        for (index, function) in defined.enumerate() {
            function.set_section(Some(&format!(".text.{index}")));
        }
    }
    loop {
        let is_set = IS_SET.read().unwrap_or_else(PoisonError::into_inner);
        if *is_set == is_wanted {
            return work();
        }
        drop(is_set);
        switch_alignment(&IS_SET, is_wanted);
    }
}

/// One thread waits to write, and the others wait for it. Each would otherwise wait again for the
/// work of the first.
fn switch_alignment(is_set: &RwLock<bool>, is_wanted: bool) {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    if *is_set.read().unwrap_or_else(PoisonError::into_inner) == is_wanted {
        return;
    }
    let mut is_set = is_set.write().unwrap_or_else(PoisonError::into_inner);
    set_options(&if is_wanted {
        [
            c"-x86-branches-within-32B-boundaries=true",
            c"-x86-pad-max-prefix-size=5",
        ]
    } else {
        [
            c"-x86-branches-within-32B-boundaries=false",
            c"-x86-pad-max-prefix-size=0",
        ]
    });
    *is_set = is_wanted;
}

/// Changes those of LLVM's own settings that suit C, and not our code. They hold for the rest of the
/// process, and must come before any pass runs.
pub fn tune_for(architecture: Architecture) {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        // The size up to which a loop with a constant number of rounds is written out. A loop in C
        // has no checks to count.
        set_options(&[c"-unroll-threshold=800"]);
        if architecture == Architecture::X86_64 {
            // The size up to which several rounds of a loop with no check become one. With LLVM's
            // own 28, `pipeline` runs 24% more instructions; no other workload moves by over 1%.
            set_options(&[c"-partial-unrolling-threshold=100"]);
            set_options(IDLE_ON_X86_64);
        }
    });
}

/// Passes of the code generator that take an eighth of its time, and gain the workloads nothing. The
/// first only gets in the way, since an address has all that an element needs: a base, a scaled index
/// and an offset. With it, they run between 2% fewer instructions and 33% more.
const IDLE_ON_X86_64: &[&CStr] = &[
    c"-disable-lsr",
    c"-disable-constant-hoisting",
    c"-disable-copyprop",
    c"-disable-early-ifcvt",
    c"-disable-mergeicmps",
    c"-disable-partial-libcall-inlining",
    c"-disable-postra-machine-licm",
    c"-disable-postra-machine-sink",
    c"-disable-x86-domain-reassignment",
    c"-disable-x86-lea-opt",
    c"-x86-machine-combiner=false",
];

fn set_options(options: &[&CStr]) {
    static PARSER: Mutex<()> = Mutex::new(());
    let _parser = PARSER.lock().unwrap_or_else(PoisonError::into_inner);
    let arguments: Vec<_> = [c"wyec"]
        .iter()
        .chain(options)
        .map(|argument| argument.as_ptr())
        .collect();
    // SAFETY: the vector has that many C strings. One thread parses at a time, and the callers see
    // to it that none is reading these options.
    unsafe {
        LLVMParseCommandLineOptions(arguments.len() as i32, arguments.as_ptr(), c"".as_ptr())
    };
}
