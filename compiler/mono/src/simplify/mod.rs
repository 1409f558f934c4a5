//! Rewrites one function with all that is known at each point of it.
//!
//! It assumes a closed, tidy function, and guarantees the same. Tail calls stay tail calls, and
//! nothing that may fail, print or loop is removed or moved.
//!
//! ```text
//! p = (x, 1); a = p.1; b = int_add(a, 2)
//! switch b { 3: return x, default: return 0 }      ==>      return x
//! ```
//!
//! A round copies the old function into a new one. `control` walks the blocks, `values` and
//! `operators` decide each `let` from what `facts` knows, and `fold` computes on constants. What
//! becomes of a call is not decided here: `calls` asks [`Callees`], and does as it is told.
//!
//! The treatment of join points follows Maurer et al., "Compiling without continuations", 2017.

mod calls;
mod control;
mod facts;
mod fold;
mod joins;
mod operators;
mod values;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use self::calls::{Call, Callees, Caller, Plan, Position};
use self::control::Results;
pub use self::facts::{Facts, Made};
pub use self::fold::arithmetic;
use crate::builder::Builder;
use crate::tidy::tidy_function;
use crate::*;

/// What one round did.
#[derive(Clone, Copy, Default)]
pub struct Round {
    /// The operators, reads of fields and switches whose outcome was known.
    pub folded: usize,
    pub inlined: usize,
}

/// Goes on for as long as a round inlines something, or makes the function smaller.
pub fn simplify(program: &mut Program, id: FunctionId, callees: &mut dyn Callees) {
    for _ in 0..limits::SIMPLIFY_ROUNDS {
        let old_size = program.functions[id].size();
        let round = rewrite(program, id, callees);
        callees.after_round(program, id, round);
        if round.inlined == 0 && program.functions[id].size() >= old_size {
            break;
        }
    }
}

fn rewrite(program: &mut Program, id: FunctionId, callees: &mut dyn Callees) -> Round {
    let old = program.functions[id].clone();
    let parameters = program.copy_variables(old.parameters());
    let mut simplifier = Simplifier {
        builder: Builder::new(program),
        callees,
        caller: Caller {
            id,
            facts: Facts::default(),
            inlining: Vec::new(),
            size: old.size(),
        },
        jumps: FxHashMap::default(),
        round: Round::default(),
    };
    simplifier.builder.begin(parameters);
    let arguments = simplifier.builder.enter(Function::ENTRY);
    simplifier.copy_body(&old, arguments, Results::Return);
    simplifier.builder.finish(id);
    let round = simplifier.round;

    tidy_function(Rc::make_mut(&mut program.functions[id]), &program.variables);
    round
}

/// The state of one round.
struct Simplifier<'a> {
    builder: Builder<'a>,
    callees: &'a mut dyn Callees,
    /// The new function, so far.
    caller: Caller,
    /// The blocks that jump to each join of the new function that is still open.
    jumps: FxHashMap<BlockId, Vec<BlockId>>,
    round: Round,
}

impl Simplifier<'_> {
    fn facts(&self) -> &Facts {
        &self.caller.facts
    }

    fn program(&self) -> &Program {
        self.builder.program
    }
}
