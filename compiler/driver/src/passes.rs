//! The list of passes, after each of which the program can be verified.

use wyec_low as low;
use wyec_mono as mono;
use wyec_source::{Diagnostic, SourceMap};

use crate::Progress;

/// The work that can be left out without changing what a program does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimization {
    /// Leaving out the checks that the solver shows to be needless.
    Proofs,
    Simplify,
    /// This and the next three are parts of [`Optimization::Simplify`].
    Inline,
    Specialize,
    Fuse,
    Peel,
    ModuloCons,
    Borrow,
    /// A part of [`Optimization::Borrow`].
    Consume,
    Reuse,
    Ranges,
    VersionLoops,
    Prefetch,
}

impl Optimization {
    pub const ALL: [Optimization; 13] = {
        use Optimization::*;
        [
            Proofs,
            Simplify,
            Inline,
            Specialize,
            Fuse,
            Peel,
            ModuloCons,
            Borrow,
            Consume,
            Reuse,
            Ranges,
            VersionLoops,
            Prefetch,
        ]
    };

    pub fn name(self) -> &'static str {
        match self {
            Optimization::Proofs => "proofs",
            Optimization::Simplify => "simplify",
            Optimization::Inline => "inline",
            Optimization::Specialize => "specialize",
            Optimization::Fuse => "fuse",
            Optimization::Peel => "peel",
            Optimization::ModuloCons => "modulo-cons",
            Optimization::Borrow => "borrow",
            Optimization::Consume => "consume",
            Optimization::Reuse => "reuse",
            Optimization::Ranges => "ranges",
            Optimization::VersionLoops => "version-loops",
            Optimization::Prefetch => "prefetch",
        }
    }

    /// The least `-O` level at which it runs. Those that decide how much memory and stack a program
    /// needs always do, and so do proofs.
    pub fn level(self) -> u8 {
        use Optimization::*;
        match self {
            Proofs | ModuloCons | Borrow | Reuse => 0,
            Simplify | Inline | Ranges => 1,
            Specialize | Fuse | Peel | Consume | VersionLoops | Prefetch => 2,
        }
    }
}

/// A debug build always does, and any other if `WYEC_VERIFY` is set.
pub fn verifies() -> bool {
    cfg!(debug_assertions) || std::env::var_os("WYEC_VERIFY").is_some()
}

pub fn verified<P>(program: &P, verify: fn(&P) -> Result<(), String>) {
    if verifies()
        && let Err(problem) = verify(program)
    {
        panic!("the verifier refuses the result: {problem}");
    }
}

pub fn to_mono(
    core: wyec_core::Program,
    sources: &SourceMap,
    debugging: Option<mono::Debugging>,
    optimizations: &[Optimization],
    progress: &mut Progress,
) -> Result<mono::Program, Box<Diagnostic>> {
    progress.start("normalize");
    let mut program = mono::normalize(core, sources, debugging)?;

    let is_on = |optimization| optimizations.contains(&optimization);
    let mut run = |name, pass: &dyn Fn(&mut mono::Program)| {
        progress.start(name);
        pass(&mut program);
        verified(&program, mono::verify);
    };
    // Until functions are closed, a variable may look unused in the function that binds it.
    run("lift", &mono::lift_lambdas);
    run("tidy", &mono::tidy);
    if is_on(Optimization::Simplify) {
        let options = mono::SimplifyOptions {
            inline: is_on(Optimization::Inline),
            specialize: is_on(Optimization::Specialize),
            fuse: is_on(Optimization::Fuse),
            peel: is_on(Optimization::Peel),
        };
        run("simplify", &|program| mono::simplify(program, options));
    }
    // Nothing may inline after this.
    run("split", &mono::split_long_functions);
    Ok(program)
}

pub fn to_low(
    source: &mono::Program,
    optimizations: &[Optimization],
    progress: &mut Progress,
) -> Result<low::Program, low::TooManyShapes> {
    progress.start("lower");
    let mut program = low::lower(source)?;
    verified(&program, low::verify);

    let optional = |optimization: Optimization| {
        optimizations
            .contains(&optimization)
            .then_some(optimization.name())
    };
    let passes: [(_, fn(&mut low::Program)); 9] = [
        (Some("tail-calls"), low::classify_tail_calls),
        // It makes loops, whose arguments borrowing must know about.
        (optional(Optimization::ModuloCons), low::loop_modulo_cons),
        (optional(Optimization::Borrow), low::infer_borrowing),
        (
            optional(Optimization::Consume)
                .filter(|_| optimizations.contains(&Optimization::Borrow)),
            low::consume_arguments,
        ),
        (Some("counts"), low::insert_counts),
        // It pairs new cells with the releases that counting has placed.
        (optional(Optimization::Reuse), low::reuse_cells),
        (optional(Optimization::Ranges), low::prove_by_ranges),
        // It needs the counts to see who holds an array, and copies no loop whose checks are
        // already gone.
        (optional(Optimization::VersionLoops), low::version_loops),
        (optional(Optimization::Prefetch), low::prefetch_children),
    ];
    for (name, pass) in passes
        .into_iter()
        .filter_map(|(name, pass)| Some((name?, pass)))
    {
        progress.start(name);
        pass(&mut program);
        verified(&program, low::verify);
    }
    Ok(program)
}
