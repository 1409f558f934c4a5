//! The passes of Mono and of Low, in order.

use wyec_low as low;
use wyec_mono as mono;
use wyec_source::{Diagnostic, SourceMap};

use crate::Optimization::*;
use crate::runner::Pass::{self, *};
use crate::runner::{Ir, Runner, refuse, verified, verifies};

/// The ways into the two IRs.
const NORMALIZE: &str = "normalize";
const LOWER: &str = "lower";

const MONO_PASSES: &[Pass<mono::Program>] = &[
    // Until functions are closed, a variable may look unused in the function that binds it.
    Required("lift", mono::lift_lambdas),
    Required("tidy", mono::tidy),
    // Inlining would hide which calls reach into maps.
    Optional(Tables, mono::order_tables),
    Optional(Expose, mono::expose_updates),
    Interleaved(&[Simplify, Inline, Specialize, Fuse], optimize),
    Optional(SinkValues, mono::sink_values),
    // It would make a function look larger, and no longer like a producer or a consumer.
    Optional(Peel, mono::peel),
    // It reads fields where a whole record was passed, and the next moves those reads up.
    Optional(Narrow, mono::narrow_arguments),
    // The fewer late reads there are, the fewer updates have to move.
    Optional(HoistReads, mono::hoist_reads),
    Optional(SinkUpdates, mono::sink_updates),
    // It needs the update of an element to follow the last read of its array.
    Optional(Vacate, mono::vacate_elements),
    // Nothing may inline after this.
    Required("split", mono::split_long_functions),
];

const LOW_PASSES: &[Pass<low::Program>] = &[
    Required("tail-calls", low::classify_tail_calls),
    // It makes loops, whose arguments borrowing must know about.
    Optional(ModuloCons, low::loop_modulo_cons),
    Optional(Borrow, low::infer_borrowing),
    Optional(Consume, low::consume_arguments),
    // It must know which calls take over their arguments.
    Required("keep-shown", low::keep_shown_values),
    Required("counts", low::insert_counts),
    // It pairs new cells with the releases that counting has placed.
    Optional(Reuse, low::reuse_cells),
    Optional(Idioms, low::replace_idioms),
    Optional(Ranges, low::prove_by_ranges),
    // It needs the counts to see who holds an array, and copies no loop whose checks are already
    // gone.
    Optional(VersionLoops, low::version_loops),
    Optional(WidenLoops, low::widen_loops),
    Optional(Prefetch, low::prefetch_children),
    Optional(Mirror, low::fold_mirrored_arms),
    // The passes before it take the result of any call to have a count.
    Optional(Lend, low::lend_results),
    // No call may move or be added after this.
    Required("guard-entries", low::guard_entries),
];

/// The passes after which the program can be printed, in order.
pub fn pass_names() -> Vec<&'static str> {
    let mut names = vec![NORMALIZE];
    names.extend(MONO_PASSES.iter().flat_map(Pass::names));
    names.push(LOWER);
    names.extend(LOW_PASSES.iter().flat_map(Pass::names));
    names
}

pub fn to_mono(
    core: wyec_core::Program,
    sources: &SourceMap,
    debugging: Option<mono::Debugging>,
    reports_copies: bool,
    mut runner: Runner<'_>,
) -> Result<mono::Program, Box<Diagnostic>> {
    runner.progress.start(NORMALIZE);
    let mut program = mono::normalize(core, sources, debugging, reports_copies)?;
    runner.progress.list_after(NORMALIZE, &program);
    runner.run(&mut program, MONO_PASSES);
    Ok(program)
}

pub fn to_low(
    source: &mono::Program,
    mut runner: Runner<'_>,
) -> Result<low::Program, low::TooManyShapes> {
    runner.progress.start(LOWER);
    let mut program = low::lower(source)?;
    runner.progress.list_after(LOWER, &program);
    verified(&program, low::verify);
    runner.run(&mut program, LOW_PASSES);
    Ok(program)
}

/// The steps are verified one function at a time, so that the guilty one is named.
fn optimize(program: &mut mono::Program, runner: &mut Runner<'_>) {
    let options = mono::Options {
        inline: runner.is_on(Inline),
        specialize: runner.is_on(Specialize),
        fuse: runner.is_on(Fuse),
    };
    let verifies = verifies();
    let counts = mono::optimize(program, options, &mut |step, program, function| {
        if verifies && let Err(problem) = mono::verify_function(program, function) {
            let guilty = match step {
                mono::Step::Simplify => Simplify,
                mono::Step::Inline => Inline,
                mono::Step::Specialize => Specialize,
                mono::Step::Fuse => Fuse,
            };
            runner.progress.start(guilty.name());
            refuse(&problem);
        }
    });
    let counts = [
        (Simplify, counts.folded),
        (Inline, counts.inlined),
        (Specialize, counts.specialized),
        (Fuse, counts.fused),
    ];
    for (optimization, count) in counts {
        if runner.is_on(optimization) {
            runner.progress.count(optimization, count);
        }
    }
}

impl Ir for mono::Program {
    fn verify(&self) -> Result<(), String> {
        mono::verify(self)
    }
}

impl Ir for low::Program {
    fn verify(&self) -> Result<(), String> {
        low::verify(self)
    }
}
