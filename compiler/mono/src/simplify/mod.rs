//! The optimizer: rewrites each function with all that is known at each point of it.
//!
//! It assumes closed, tidy functions, and guarantees the same. Tail calls stay tail calls, and
//! nothing that may fail, print or loop is removed or moved.
//!
//! Functions are done on demand, so a callee is in its final form when its caller weighs it up.
//! `control` walks the blocks, `values` and `operators` decide each `let` from what `facts` knows,
//! `fold` computes on constants, and `calls` inlines or, with `specialize`, copies a callee for the
//! closures that it is given. Then `fuse` joins the makers of lists to their readers. Last, `peel`
//! unfolds tree recursions a little.
//!
//! ```text
//! f = partial add(k); r = map(f, xs)       ==>       r = map.add(k, xs)
//! ```
//!
//! The treatment of join points follows Maurer et al., "Compiling without continuations", 2017.

mod calls;
mod control;
mod facts;
mod fold;
mod fuse;
mod operators;
mod peel;
mod specialize;
mod values;

use std::rc::Rc;

use index_vec::IndexVec;

use self::facts::Facts;
use self::fuse::Fusions;
use self::peel::Unfolding;
use self::specialize::Specializations;
use crate::builder::Builder;
use crate::tidy::tidy_function;
use crate::*;

/// How often one function is rewritten, at most. What one round inlines, the next can see through.
const MAX_ROUNDS: usize = 4;

#[derive(Clone, Copy)]
pub struct SimplifyOptions {
    pub inline: bool,
    pub specialize: bool,
    pub fuse: bool,
    pub peel: bool,
}

/// How often each optimization fired.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub simplified: usize,
    pub inlined: usize,
    pub specialized: usize,
    pub fused: usize,
    pub peeled: usize,
}

pub fn simplify(program: &mut Program, options: SimplifyOptions) -> Counts {
    let mut summaries: IndexVec<FunctionId, Summary> =
        program.functions.indices().map(Summary::new).collect();
    for mentioned in program
        .functions
        .iter()
        .flat_map(|function| function.lets())
        .filter_map(|(_, value)| value.function())
    {
        summaries[mentioned].mentions += 1;
    }
    let specializations = Specializations::new(
        program
            .functions
            .iter()
            .map(|function| function.size())
            .sum(),
    );
    let initializers: Vec<FunctionId> = program
        .globals
        .iter()
        .map(|global| global.initializer)
        .collect();
    let mut simplifier = Simplifier {
        builder: Builder::new(program),
        options,
        summaries,
        specializations,
        fusions: Fusions::default(),
        work: Work::default(),
        counts: Counts::default(),
    };
    initializers
        .into_iter()
        .for_each(|initializer| simplifier.complete(initializer));
    if options.peel {
        simplifier
            .builder
            .program
            .reachable()
            .functions
            .into_iter()
            .for_each(|id| simplifier.peel(id));
    }
    simplifier.counts
}

struct Simplifier<'a> {
    builder: Builder<'a>,
    options: SimplifyOptions,
    summaries: IndexVec<FunctionId, Summary>,
    specializations: Specializations,
    fusions: Fusions,
    work: Work,
    counts: Counts,
}

/// What callers need to know of a function. All but `mentions` and `origin` hold once it is done.
struct Summary {
    progress: Progress,
    /// How often the program mentioned it before any was inlined.
    mentions: usize,
    /// The function of the source that it is a copy of, or itself.
    origin: FunctionId,
    size: usize,
    is_recursive: bool,
    always_fails: bool,
    /// For each parameter, whether knowing the functions in it would turn a call into a direct one.
    calls_parameter: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Waiting,
    Started,
    Done,
}

impl Summary {
    fn new(origin: FunctionId) -> Summary {
        Summary {
            progress: Progress::Waiting,
            mentions: 0,
            origin,
            size: 0,
            is_recursive: false,
            always_fails: false,
            calls_parameter: Vec::new(),
        }
    }
}

/// The state of one round on one function.
#[derive(Default)]
struct Work {
    facts: Facts,
    /// The blocks that jump to each join of the new function that is still open.
    jumps: rustc_hash::FxHashMap<BlockId, Vec<BlockId>>,
    /// The functions whose bodies are being copied in, outermost first.
    inlining: Vec<FunctionId>,
    /// The size of the function, with what has been inlined so far.
    size: usize,
    has_inlined: bool,
    unfolding: Option<Unfolding>,
}

impl Simplifier<'_> {
    /// Adds a function that was derived from `origin`, and has yet to be completed.
    fn add(&mut self, function: Function, origin: FunctionId) -> FunctionId {
        let Summary {
            origin, mentions, ..
        } = self.summaries[origin];
        self.summaries.push(Summary {
            mentions,
            ..Summary::new(origin)
        });
        self.builder.program.functions.push(Rc::new(function))
    }

    /// Brings a function to its final form, unless that has been started.
    fn complete(&mut self, id: FunctionId) {
        if self.summaries[id].progress != Progress::Waiting {
            return;
        }
        self.summaries[id].progress = Progress::Started;
        self.rewrite(id, None);
        if self.options.fuse && self.fuse_calls(id) {
            self.rewrite(id, None);
        }
        let function = self.builder.program.functions[id].clone();
        self.builder
            .program
            .cold
            .extend((function.always_fails() && function.size() > calls::TINY).then_some(id));
        self.summaries[id] = Summary {
            progress: Progress::Done,
            size: function.size(),
            always_fails: function.always_fails(),
            is_recursive: function
                .lets()
                .any(|(_, value)| value.function() == Some(id)),
            calls_parameter: self.parameters_called(id, &function),
            ..self.summaries[id]
        };
    }

    /// An unfolding is inlined in the first round only.
    fn rewrite(&mut self, id: FunctionId, mut unfolding: Option<Unfolding>) {
        for _ in 0..MAX_ROUNDS {
            let old = self.builder.program.functions[id].clone();
            let outer = std::mem::replace(
                &mut self.work,
                Work {
                    size: old.size(),
                    unfolding: unfolding.take(),
                    ..Work::default()
                },
            );
            let parameters = self.copy_variables(old.parameters());
            self.builder.begin(parameters);
            let arguments = self.builder.enter(Function::ENTRY);
            self.copy_body(&old, arguments, None);
            self.builder.finish(id);
            let work = std::mem::replace(&mut self.work, outer);

            let new = Rc::make_mut(&mut self.builder.program.functions[id]);
            tidy_function(new, &self.builder.program.variables);
            if !work.has_inlined && new.size() >= old.size() {
                break;
            }
        }
    }

    fn copy_variables(&mut self, variables: &[VarId]) -> Vec<VarId> {
        let copy = |&var: &VarId| {
            let Variable { name, ty, .. } = &self.builder.program.variables[var];
            self.builder.variable(name.clone(), *ty)
        };
        variables.iter().map(copy).collect()
    }
}
