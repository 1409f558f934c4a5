//! Takes each function through `simplify`, `inline`, `specialize` and `fuse`, callees first.
//!
//! These four cannot each have the whole program in turn. A callee is worth inlining by the size
//! that it has once it is optimized; a closure is known only once its maker is inlined; a loop can
//! be fused only once it is specialized for its closures; and what is specialized or fused is a new
//! function, which must be optimized before its caller can weigh it up. So they take turns on one
//! function, and it is *done* on demand, when a caller first meets it:
//!
//! 1. `simplify` rewrites it. At each call this file has the callee done, and then asks `inline`
//!    and `specialize` what the call should become.
//! 2. `fuse` joins the makers of lists to their readers. If it finds any, both steps are repeated.
//!
//! None of the four knows another's state. This file holds what they share: what is known of each
//! function, which new functions exist, and the budget for more. It shows each function that a step
//! has written to a [`Check`], so that a fault is laid at the door of that step.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::fuse::{Fuser, Fusion, LastResorts, Literal, fuse_calls};
use crate::inline::{Callee, is_worth_inlining};
use crate::simplify::{Call, Callees, Caller, Plan, Position, Round, simplify};
use crate::specialize::{Pattern, parameters_called};
use crate::*;

#[derive(Clone, Copy)]
pub struct Options {
    pub inline: bool,
    pub specialize: bool,
    pub fuse: bool,
}

#[derive(Clone, Copy)]
pub enum Step {
    Simplify,
    /// A round of `simplify` that has inlined something.
    Inline,
    Specialize,
    Fuse,
}

/// Is shown each function that a step has just written.
pub type Check<'a> = &'a mut dyn FnMut(Step, &Program, FunctionId);

/// How often each step fired.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub folded: usize,
    pub inlined: usize,
    pub specialized: usize,
    pub fused: usize,
}

/// Assumes closed, tidy functions, and guarantees the same of those that can be reached.
pub fn optimize(program: &mut Program, options: Options, check: Check<'_>) -> Counts {
    let size = program
        .functions
        .iter()
        .map(|function| function.size())
        .sum();
    let mut optimizer = Optimizer {
        options,
        check,
        counts: Counts::default(),
        mentions: count_mentions(program),
        initializers: program
            .globals
            .iter()
            .map(|global| global.initializer)
            .collect(),
        started: FxHashSet::default(),
        done: FxHashMap::default(),
        budget: limits::copying_budget(size),
        copies: FxHashMap::default(),
        being_copied: FxHashMap::default(),
        fusions: FxHashMap::default(),
        literals: FxHashMap::default(),
        last_resorts: LastResorts::default(),
    };
    for global in program.globals.indices() {
        optimizer.complete(program, program.globals[global].initializer);
    }
    optimizer.counts
}

fn count_mentions(program: &Program) -> IndexVec<FunctionId, usize> {
    let mut mentions = index_vec![0; program.functions.len()];
    for function in &program.functions {
        for mentioned in function.mentioned() {
            mentions[mentioned] += 1;
        }
    }
    mentions
}

struct Optimizer<'a> {
    options: Options,
    check: Check<'a>,
    counts: Counts,
    /// How often the program mentioned each of its functions before any was inlined.
    mentions: IndexVec<FunctionId, usize>,
    initializers: FxHashSet<FunctionId>,
    started: FxHashSet<FunctionId>,
    done: FxHashMap<FunctionId, Summary>,
    /// The size that new functions may still add.
    budget: usize,
    /// Each new function is written from its key alone, so the key cannot lack anything.
    copies: FxHashMap<Pattern, FunctionId>,
    /// The copies that are not done yet, and what each is a copy of.
    being_copied: FxHashMap<FunctionId, FunctionId>,
    /// None for those that cannot be made, or are not done yet.
    fusions: FxHashMap<Fusion, Option<FunctionId>>,
    literals: FxHashMap<Literal, FunctionId>,
    last_resorts: LastResorts,
}

/// What callers need to know of a function that is done.
struct Summary {
    callee: Callee,
    builds_in_a_loop: bool,
    always_fails: bool,
    /// For each parameter, whether knowing the functions in it would turn a call into a direct one.
    parameters_called: Vec<bool>,
}

impl Optimizer<'_> {
    /// Brings a function to its final form, unless that has been started.
    fn complete(&mut self, program: &mut Program, id: FunctionId) {
        if !self.started.insert(id) {
            return;
        }
        simplify(program, id, self);
        if self.options.fuse {
            self.fuse(program, id);
        }
        let summary = self.summarize(program, id);
        if summary.always_fails && summary.callee.size > limits::TINY_CALLEE {
            program.cold.insert(id);
        }
        self.done.insert(id, summary);
    }

    fn fuse(&mut self, program: &mut Program, id: FunctionId) {
        for _ in 0..limits::FUSION_ROUNDS {
            let fused = fuse_calls(program, id, self);
            if fused == 0 {
                return;
            }
            self.counts.fused += fused;
            (self.check)(Step::Fuse, program, id);
            simplify(program, id, self);
        }
    }

    fn summarize(&self, program: &Program, id: FunctionId) -> Summary {
        let function = &program.functions[id];
        let of_callee = |callee| Some(&self.done.get(&callee)?.parameters_called[..]);
        Summary {
            callee: Callee {
                is_single_use: self.mentions.get(program.origin(id)) == Some(&1),
                ..Callee::of(id, function)
            },
            builds_in_a_loop: function.builds_in_a_loop(id),
            always_fails: function.always_fails(),
            parameters_called: parameters_called(id, function, of_callee),
        }
    }

    fn inlines(&self, program: &Program, caller: &Caller, call: &Call) -> bool {
        let Some(summary) = self.done.get(&call.function) else {
            return false;
        };
        self.options.inline
            && !program.cold.contains(&call.function)
            && is_worth_inlining(program, caller, &summary.callee, call)
    }

    /// Takes the size of a new function from the budget, if that much is left.
    fn spend(&mut self, size: usize) -> Option<()> {
        self.budget = self.budget.checked_sub(size)?;
        Some(())
    }

    /// The same call, of a copy that knows the closures among its arguments.
    fn specialized(&mut self, program: &mut Program, caller: &Caller, call: &Call) -> Option<Call> {
        if !self.options.specialize {
            return None;
        }
        let called = &self.done.get(&call.function)?.parameters_called;
        let (pattern, arguments) = Pattern::of(program, &caller.facts, call, called)?;
        let function = match self.copies.get(&pattern) {
            Some(&copy) if self.would_break_a_loop(caller.id, copy) => return None,
            Some(&copy) => copy,
            None => self.make_copy(program, pattern)?,
        };
        Some(Call {
            function,
            arguments,
        })
    }

    /// Whether two copies of a function that builds in a loop would come to call each other, as
    /// when it swaps two closures at each step. Each round would then take a frame.
    fn would_break_a_loop(&self, caller: FunctionId, copy: FunctionId) -> bool {
        let Some(original) = self.being_copied.get(&copy) else {
            return false;
        };
        caller != copy
            && self.being_copied.get(&caller) == Some(original)
            && self.done[original].builds_in_a_loop
    }

    fn make_copy(&mut self, program: &mut Program, pattern: Pattern) -> Option<FunctionId> {
        let origin = program.origin(pattern.function);
        let nested = self
            .being_copied
            .keys()
            .filter(|&&copy| program.origin(copy) == origin);
        if nested.count() >= limits::NESTED_COPIES {
            return None;
        }
        self.spend(self.done[&pattern.function].callee.size)?;
        let copy = pattern.write_copy(program);
        if program.cold.contains(&pattern.function) {
            program.cold.insert(copy);
        }
        self.counts.specialized += 1;
        (self.check)(Step::Specialize, program, copy);

        self.being_copied.insert(copy, pattern.function);
        // Its recursive calls must find it.
        self.copies.insert(pattern, copy);
        self.complete(program, copy);
        self.being_copied.remove(&copy);
        Some(copy)
    }
}

impl Fuser for Optimizer<'_> {
    fn runs_once(&self, function: FunctionId) -> bool {
        self.initializers.contains(&function)
    }

    fn literal(&mut self, program: &mut Program, literal: Literal) -> FunctionId {
        let known = self.literals.entry(literal);
        let producer = *known.or_insert_with(|| literal.write(program));
        self.complete(program, producer);
        producer
    }

    fn fused(&mut self, program: &mut Program, fusion: Fusion) -> Option<FunctionId> {
        let mut size = 0;
        for id in fusion.copied(program) {
            size += self.done.get(&id)?.callee.size;
        }
        if size > limits::FUSED_PAIR {
            return None;
        }
        if let Some(&known) = self.fusions.get(&fusion) {
            return known;
        }
        // Where the new function falls back on the pair, that must not be fused again.
        self.fusions.insert(fusion, None);
        self.spend(size)?;
        let fused = fusion.write(program, &mut self.last_resorts)?;
        (self.check)(Step::Fuse, program, fused);
        self.complete(program, fused);
        self.fusions.insert(fusion, Some(fused));
        Some(fused)
    }
}

impl Callees for Optimizer<'_> {
    fn plan_call(
        &mut self,
        program: &mut Program,
        caller: &Caller,
        mut call: Call,
        _: Position,
    ) -> Plan {
        self.complete(program, call.function);
        if !self.inlines(program, caller, &call) {
            call = self.specialized(program, caller, &call).unwrap_or(call);
        }
        let callee = call.function;
        if self.inlines(program, caller, &call) {
            Plan::Inline(call, program.functions[callee].clone())
        } else if self
            .done
            .get(&callee)
            .is_some_and(|summary| summary.always_fails)
        {
            Plan::CallLast(call)
        } else {
            Plan::Call(call)
        }
    }

    fn plan_partial(&mut self, program: &mut Program, caller: &Caller, partial: Call) -> Call {
        self.complete(program, partial.function);
        self.specialized(program, caller, &partial)
            .unwrap_or(partial)
    }

    fn constant(&mut self, program: &mut Program, global: GlobalId) -> Option<Atom> {
        let initializer = program.globals[global].initializer;
        self.complete(program, initializer);
        program.functions[initializer].constant_result()
    }

    fn after_round(&mut self, program: &Program, function: FunctionId, round: Round) {
        self.counts.folded += round.folded;
        self.counts.inlined += round.inlined;
        let step = if round.inlined > 0 {
            Step::Inline
        } else {
            Step::Simplify
        };
        (self.check)(step, program, function);
    }
}
