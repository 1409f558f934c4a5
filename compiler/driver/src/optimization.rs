//! The work that can be left out without changing what a program does.

/// Declares each optimization by one row: its name for `--skip`, the least `-O` level at which it
/// runs, and the optimization that it cannot run without, if any.
macro_rules! optimizations {
    ($(
        $(#[$doc:meta])*
        $variant:ident $name:literal from $level:literal $(in $whole:ident)?;
    )*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Optimization {
            $($(#[$doc])* $variant,)*
        }

        impl Optimization {
            pub const ALL: [Optimization; [$($name),*].len()] = [$(Optimization::$variant),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Optimization::$variant => $name,)*
                }
            }

            /// The least `-O` level at which it runs.
            pub fn level(self) -> u8 {
                match self {
                    $(Optimization::$variant => $level,)*
                }
            }

            /// The optimization that it is a part of, or itself.
            fn whole(self) -> Optimization {
                match self {
                    $($(Optimization::$variant => Optimization::$whole,)?)*
                    _ => self,
                }
            }
        }
    };
}

// Those that decide how much memory and stack a program needs run at every level.
optimizations! {
    /// Leaving out the checks that the solver shows to be needless.
    Proofs "proofs" from 0;
    Tables "tables" from 0;
    Expose "expose" from 0;
    Simplify "simplify" from 1;
    Inline "inline" from 1 in Simplify;
    Specialize "specialize" from 2 in Simplify;
    Fuse "fuse" from 2 in Simplify;
    SinkValues "sink-values" from 1;
    Peel "peel" from 2 in Simplify;
    Narrow "narrow" from 0;
    HoistReads "hoist-reads" from 0;
    SinkUpdates "sink-updates" from 0;
    Vacate "vacate" from 0;
    ModuloCons "modulo-cons" from 0;
    Borrow "borrow" from 0;
    Consume "consume" from 2 in Borrow;
    Reuse "reuse" from 0;
    Idioms "idioms" from 2;
    Ranges "ranges" from 1;
    VersionLoops "version-loops" from 2;
    /// Only for a processor that may or may not have AVX2.
    WidenLoops "widen-loops" from 2;
    Prefetch "prefetch" from 2;
    Mirror "mirror" from 2;
    Lend "lend" from 2;
}

impl Optimization {
    /// Those that run at an `-O` level. Skipping one skips its parts too.
    pub fn chosen(level: u8, skipped: &[Optimization]) -> Vec<Optimization> {
        let runs = |optimization: &Optimization| {
            optimization.level() <= level
                && !skipped.contains(optimization)
                && !skipped.contains(&optimization.whole())
        };
        let mut chosen: Vec<Optimization> = Optimization::ALL.into_iter().filter(runs).collect();
        // Inlining does all that `expose` would.
        if chosen.contains(&Optimization::Inline) {
            chosen.retain(|&optimization| optimization != Optimization::Expose);
        }
        chosen
    }
}
