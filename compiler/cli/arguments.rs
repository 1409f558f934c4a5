//! The command line, as clap reads and documents it.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;
use wyec_driver::{Compilation, Dialect, Language, Optimization, Solver};
use wyec_llvm::Target;

use crate::cache::{Answers, Cache};
use crate::failure::Failure;
use crate::linking::LinkOptions;
use crate::output;

/// An optimizing compiler for Wye, LambdaScript, Yil, While and λF. It makes static executables for
/// x86-64 and AArch64 Linux.
#[derive(Parser)]
#[command(name = "wyec", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub general: General,
}

impl Arguments {
    /// Exits if they are wrong, or ask for help. A source file's name may start with a dash, before
    /// a `--` or right after one.
    pub fn read() -> Arguments {
        let mut words: Vec<OsString> = std::env::args_os().collect();
        let error = match Arguments::from_words(&words) {
            Ok(arguments) => return arguments,
            Err(error) => error,
        };
        let Some(at) = words
            .iter()
            .position(|word| is_dashed_source(word.as_ref()))
        else {
            exit_with(&error)
        };
        words[at] = Path::new(".").join(&words[at]).into();
        if at > 0 && words[at - 1] == "--" {
            words.swap(at - 1, at);
        }
        Arguments::from_words(&words).unwrap_or_else(|error| exit_with(&error))
    }

    fn from_words(words: &[OsString]) -> Result<Arguments, clap::Error> {
        let mut command = Arguments::command().color(chosen_color(words));
        let matches = command.try_get_matches_from_mut(words)?;
        Arguments::from_arg_matches(&matches).map_err(|error| error.format(&mut command))
    }
}

/// Clap's own `exit` would not notice that the help could not be written.
fn exit_with(error: &clap::Error) -> ! {
    if error.use_stderr() {
        error.exit()
    }
    let printed = output::judge_printing(error.print());
    process::exit(printed.map_or_else(|failure| failure.report().into(), |()| 0))
}

/// What `--color` says, which must be known even if the other words cannot be read.
fn chosen_color(words: &[OsString]) -> ColorChoice {
    let words = words.iter().map(|word| word.to_str().unwrap_or_default());
    let mut words = words.take_while(|&word| word != "--");
    let mut choice = ColorChoice::Auto;
    while let Some(word) = words.next() {
        let value = match word {
            "--color" => words.next(),
            _ => word.strip_prefix("--color="),
        };
        if let Some(Ok(chosen)) = value.map(str::parse) {
            choice = chosen;
        }
    }
    choice
}

fn is_dashed_source(path: &Path) -> bool {
    let has_dash = path.as_os_str().as_encoded_bytes().starts_with(b"-");
    has_dash && Language::of_path(path).is_some() && path.is_file()
}

const EXAMPLES: &str = "\
Examples:
  wyec run main.wye -- some arguments
  wyec build main.wye --target aarch64 -o main-arm
  wyec build main.wye --emit llvm-ir -o -";

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program to an executable, or to one of the forms on the way
    Build(Build),
    /// Compile a program and run it
    Run {
        #[command(flatten)]
        build: Build,
        /// Run it with the reference interpreter, which is slow and shares nothing with the
        /// optimizer
        #[arg(long, conflicts_with_all = ["output", "check_heap", "count_heap", "depfile"])]
        #[arg(conflicts_with_all = ["stats", "print_after", "report_copies"])]
        interpret: bool,
        /// Have the interpreter test each refinement, and each check that a build would leave out
        #[arg(long, requires = "interpret")]
        check_proofs: bool,
        /// Arguments for the program
        #[arg(last = true, value_name = "ARGS")]
        arguments: Vec<OsString>,
    },
    /// Report a program's errors and warnings, without compiling it
    Check {
        /// The source file, - for standard input, or a folder of a project; by default, the whole
        /// project
        file: Option<PathBuf>,
        /// Print the type of each top-level definition
        #[arg(long)]
        types: bool,
        /// List the index, divisor and overflow checks that stay in refined functions
        #[arg(long)]
        checks: bool,
        /// Print how long each pass took
        #[arg(long)]
        timings: bool,
    },
    /// Run each top-level function `test_NAME : () -> bool` of Wye files
    Test {
        /// Files, or folders to search; by default the project, or else the current folder
        #[arg(value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// Run only the tests whose names have this text
        #[arg(long, value_name = "TEXT")]
        filter: Option<String>,
        #[command(flatten)]
        codegen: Codegen,
    },
    /// Rewrite Wye files in the one style
    Fmt {
        /// Files, folders to search, or - for standard input; by default the project, or else the
        /// current folder
        #[arg(value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// Change nothing: list the files that would change, and fail if there are any
        #[arg(long)]
        check: bool,
    },
    /// Evaluate definitions and expressions as they are typed
    Repl {
        /// A file to load first
        file: Option<PathBuf>,
    },
    /// Serve an editor over the Language Server Protocol, on standard input and output
    Lsp {
        /// Some editors pass this, to ask for what is done anyway
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print each step that a While program takes, with the rules that allow it
    Trace {
        /// The source file, or - for standard input
        file: PathBuf,
        /// Stop after this many steps
        #[arg(long, value_name = "COUNT", default_value_t = 10_000)]
        max_steps: usize,
        /// The initial store, as in l1=5
        #[arg(last = true, value_name = "LOCATION=VALUE")]
        store: Vec<String>,
    },
    /// Empty the cache, in which builds keep what they have made
    Clean,
    /// List the targets, and say what is missing to build for them or run on them
    Targets {
        /// List the processors that --cpu takes for a target
        #[arg(long, value_name = "TRIPLE")]
        cpus: Option<Target>,
        /// Have LLVM write that list in its own way, to standard error
        #[arg(long, hide = true, requires = "cpus")]
        raw: bool,
    },
    /// Print a script that lets a shell complete wyec's arguments
    Completions { shell: Shell },
    /// Print the manual page, for `man -l -`
    Man,
}

#[derive(Args)]
#[command(next_help_heading = "General options")]
pub struct General {
    /// The source language [default: by the file's extension]
    #[arg(long, global = true, value_name = "NAME", ignore_case = true)]
    #[arg(value_parser = one_of(&Language::ALL, Language::name))]
    pub lang: Option<Language>,
    /// Choices among a language's variations, such as order=right for While
    #[arg(long, global = true, value_name = "KEY=VALUE,...")]
    pub dialect: Option<String>,
    /// The solver for refinements: z3, cvc5, or the path of either
    #[arg(long, global = true, value_name = "SOLVER", default_value = "z3")]
    pub solver: Solver,
    /// How long the solver may take over one answer
    #[arg(long, global = true, value_name = "SECONDS", default_value_t = Solver::DEFAULT_SECONDS)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    pub solver_timeout: u32,
    /// When diagnostics have colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
    /// The form of diagnostics
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
    /// Neither read nor write the cache
    #[arg(long, global = true)]
    pub no_cache: bool,
}

#[derive(Args)]
#[command(args_override_self = true)]
pub struct Build {
    /// The source file, or - for standard input
    pub file: PathBuf,
    /// Where to write, or - for standard output [default: the source's name, in the current folder]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// What to write
    #[arg(long, value_name = "KIND", default_value = "exe")]
    pub emit: Emit,
    /// Also write which source files the output depends on, for make or ninja
    #[arg(long, value_name = "FILE")]
    pub depfile: Option<PathBuf>,
    #[command(flatten)]
    pub codegen: Codegen,
    /// Print how long each pass took
    #[arg(long)]
    pub timings: bool,
    /// Print how often each optimization fired
    #[arg(long)]
    pub stats: bool,
    /// Print the program to standard error, as it stands after each of these passes
    #[arg(long, value_name = "PASS,...", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(wyec_driver::pass_names()))]
    pub print_after: Vec<String>,
}

#[derive(Args)]
#[command(args_override_self = true)]
pub struct Codegen {
    /// How hard to optimize, from 0 to 3
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 2)]
    #[arg(value_parser = clap::value_parser!(u8).range(0..=3))]
    pub level: u8,
    /// Add debug information: lines, backtraces and, at -O0, variables
    #[arg(short = 'g')]
    pub debug: bool,
    /// The machine to build for
    #[arg(long, value_name = "TRIPLE", default_value_t = Target::HOST)]
    pub target: Target,
    /// The processor whose instructions may be used, or native for this machine's
    #[arg(long, value_name = "NAME", default_value = "generic")]
    pub cpu: String,
    /// Use the checking heap, which counts allocations and leaks and stops at a use after free
    #[arg(long)]
    pub check_heap: bool,
    /// Count allocations and leaks, with the same code and allocator as any other build
    #[arg(long, conflicts_with = "check_heap")]
    pub count_heap: bool,
    /// Have the program end by listing where it copied an array or a string that was shared
    #[arg(long)]
    pub report_copies: bool,
    /// Leave out some of wyec's own optimizations
    #[arg(long, value_name = "PASS,...", value_delimiter = ',')]
    #[arg(value_parser = one_of(&Optimization::ALL, Optimization::name))]
    pub skip: Vec<Optimization>,
    /// How many threads compile a large program [default: one for each core, or what make allows]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// For tests: a small size makes any program a large one
    #[arg(long, hide = true, default_value_t = wyec_llvm::UNIT_SIZE)]
    pub unit_size: usize,
    #[command(flatten)]
    pub link: LinkOptions,
}

impl General {
    pub fn solver(&self) -> Solver {
        let solver = self.solver.clone().with_patience(self.solver_timeout);
        if self.no_cache {
            solver
        } else {
            solver.with_memory(&Answers)
        }
    }

    pub fn cache(&self) -> Option<&'static Cache> {
        if self.no_cache {
            None
        } else {
            Cache::of_user()
        }
    }

    pub fn compilation(&self) -> Compilation {
        Compilation {
            solver: self.solver(),
            ..Compilation::default()
        }
    }

    pub fn language_of(&self, file: &Path) -> Option<Language> {
        self.lang.or_else(|| Language::of_path(file))
    }

    pub fn dialect_choices(&self) -> &str {
        self.dialect.as_deref().unwrap_or("")
    }

    pub fn dialect_of(&self, language: Language) -> Result<Dialect, Failure> {
        language
            .dialect(self.dialect_choices())
            .map_err(Failure::Call)
    }
}

impl Codegen {
    /// As with `-O0` alone.
    pub fn unoptimized() -> Codegen {
        #[derive(Parser)]
        struct Alone {
            #[command(flatten)]
            codegen: Codegen,
        }
        Alone::parse_from(["wyec", "-O0"]).codegen
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum MessageFormat {
    Human,
    Short,
    Json,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Emit {
    Exe,
    Staticlib,
    Sharedlib,
    Python,
    Obj,
    Asm,
    LlvmIr,
    LlvmBc,
    Core,
    Mono,
    Low,
    Smt,
}

impl Emit {
    pub fn is_linked(self) -> bool {
        matches!(
            self,
            Emit::Exe | Emit::Staticlib | Emit::Sharedlib | Emit::Python
        )
    }

    pub fn extension(self) -> &'static str {
        match self {
            Emit::Exe => "",
            Emit::Staticlib => ".a",
            Emit::Sharedlib | Emit::Python => ".so",
            Emit::Obj => ".o",
            Emit::Asm => ".s",
            Emit::LlvmIr => ".ll",
            Emit::LlvmBc => ".bc",
            Emit::Core => ".core",
            Emit::Mono => ".mono",
            Emit::Low => ".low",
            Emit::Smt => ".smt2",
        }
    }
}

/// Parses one of the values of a type from another crate, by its name.
fn one_of<T: Copy + Send + Sync + 'static>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).try_map(move |text| {
        all.iter()
            .copied()
            .find(|&value| name(value).eq_ignore_ascii_case(&text))
            .ok_or("unknown name")
    })
}
