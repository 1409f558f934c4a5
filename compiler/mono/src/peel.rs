//! Inlines the base cases of a tree recursion into its own recursive calls.
//!
//! At least half the calls of such a function end at once, and would pay for a frame that they do
//! not use. Take
//!
//! ```text
//! sum(t) = switch t { Leaf: return 0, Node: a = call sum(t.0); b = call sum(t.1); a + b }
//! ```
//!
//! 1. It is a tree recursion, since some path has two calls of itself.
//! 2. [`base_cases`] cuts it down to the paths that return with no such call. Every other path
//!    starts again in the whole function:
//!
//!    ```text
//!    switch t { Leaf: return 0, default: return call sum(t) }
//!    ```
//! 3. `simplify` inlines that at each recursive call:
//!
//!    ```text
//!    a = call sum(t.0)      ==>      switch t.0 { Leaf: a = 0, default: a = call sum(t.0) }
//!    ```
//!
//! The calls that remain make the first tests again, so only tests that do no output, no call and
//! no update are peeled. One that fails does so the first time, just as it would have. Before step
//! 3, a very small function is inlined into itself once, which halves those calls too.
//!
//! It assumes closed, tidy functions, and guarantees the same. A call that is a loop, or that Low
//! will turn into one, is left alone.

use std::rc::Rc;

use index_vec::{IndexVec, index_vec};

use crate::simplify::{Call, Callees, Caller, Plan, Position, Round, simplify};
use crate::tidy::tidy_function;
use crate::*;

/// Gives the number of functions that it has peeled.
pub fn peel(program: &mut Program) -> usize {
    let mut peeled = 0;
    for id in program.reachable().functions {
        let Some(base_cases) = base_cases(program, id) else {
            continue;
        };
        let whole = program.functions[id].clone();
        let calls: usize = whole.blocks.iter().map(|block| calls_in(block, id)).sum();
        let growth = calls * base_cases.size();
        if growth > limits::PEELING_GROWTH {
            continue;
        }
        // Unrolling puts all the calls in the place of each one.
        if calls * whole.size() <= limits::UNROLLING_GROWTH
            && calls * growth <= limits::PEELING_GROWTH
        {
            unfold(program, id, whole, Part::Whole);
        }
        unfold(program, id, Rc::new(base_cases), Part::BaseCases);
        peeled += 1;
    }
    peeled
}

fn calls_in(block: &Block, id: FunctionId) -> usize {
    block
        .lets
        .iter()
        .filter(|(_, value)| value.calls(id))
        .count()
}

/// A function that does the base cases of `id`, and calls `id` for the rest, if that is worth
/// inlining.
fn base_cases(program: &mut Program, id: FunctionId) -> Option<Function> {
    if most_calls_on_a_path(&program.functions[id], id) < 2 {
        return None;
    }
    let mut function = Function::clone(&program.functions[id]);
    let result = program.new_variable(function.result);
    let start_again = Block {
        parameters: Vec::new(),
        lets: vec![(result, Value::Call(id, atoms(function.parameters())))],
        exit: Exit::Return(Atom::Var(result)),
    };
    let mut pruner = Pruner {
        id,
        blocks: &mut function.blocks,
        start_again,
    };
    if !pruner.keep_base_cases(Function::ENTRY) {
        return None;
    }
    tidy_function(&mut function, &program.variables);
    (function.size() <= limits::PEELED_PART).then_some(function)
}

fn most_calls_on_a_path(function: &Function, id: FunctionId) -> usize {
    let mut most: IndexVec<BlockId, usize> = index_vec![0; function.blocks.len()];
    for block in function.order().into_iter().rev() {
        let successors = function.blocks[block].exit.successors();
        let later = successors.into_iter().map(|next| most[next]).max();
        most[block] = calls_in(&function.blocks[block], id) + later.unwrap_or(0);
    }
    most[Function::ENTRY]
}

struct Pruner<'a> {
    id: FunctionId,
    blocks: &'a mut IndexVec<BlockId, Block>,
    /// What takes the place of the paths that are cut.
    start_again: Block,
}

impl Pruner<'_> {
    /// Cuts the tree from a block down to the paths to base cases. Gives whether it has any.
    fn keep_base_cases(&mut self, id: BlockId) -> bool {
        let block = &self.blocks[id];
        let is_repeatable = block.lets.iter().all(|(_, value)| is_repeatable(value));
        match block.exit {
            Exit::Return(_) => {
                calls_in(block, self.id) == 0 && block.lets.len() <= limits::BASE_CASE
            }
            Exit::Join { scope, .. } => is_repeatable && self.keep_base_cases(scope),
            Exit::Switch { .. } => is_repeatable && self.keep_cases(id),
            Exit::Jump(..) | Exit::Fail(_) | Exit::Unreachable => false,
        }
    }

    /// The cases that have no base case fall to a new default. The old one then cannot be kept.
    fn keep_cases(&mut self, id: BlockId) -> bool {
        let Exit::Switch {
            scrutinee,
            mut cases,
            mut default,
        } = self.blocks[id].exit.clone()
        else {
            return false;
        };
        let before = cases.len();
        cases.retain(|&(_, case)| self.keep_base_cases(case));
        let is_whole =
            cases.len() == before && default.is_none_or(|block| self.keep_base_cases(block));
        if !is_whole {
            default = Some(self.blocks.push(self.start_again.clone()));
        }
        let has_base_case = is_whole || !cases.is_empty();
        self.blocks[id].exit = Exit::Switch {
            scrutinee,
            cases,
            default,
        };
        has_base_case
    }
}

fn is_repeatable(value: &Value) -> bool {
    match value {
        Value::Operate(operator, _) => {
            operator.effect().is_repeatable() && !operator.updates_first_operand()
        }
        other => other.is_pure(),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Whole,
    BaseCases,
}

/// Inlines a part of a function at its calls of itself.
fn unfold(program: &mut Program, id: FunctionId, body: Rc<Function>, part: Part) {
    simplify(
        program,
        id,
        &mut Unfolding {
            body: Some(body),
            part,
        },
    );
}

struct Unfolding {
    /// None after the first round. The later ones only clear up.
    body: Option<Rc<Function>>,
    part: Part,
}

impl Unfolding {
    fn keeps_loops_at(&self, position: Position) -> bool {
        match position {
            Position::Tail(_) => false,
            // Low makes this call a loop, unless a join comes between it and the constructor. The
            // base cases end in one call, and a small join is copied to it.
            Position::UnderConstructor { lets } => {
                self.part == Part::BaseCases && lets <= limits::COPIED_JOIN
            }
            Position::Inner => true,
        }
    }
}

impl Callees for Unfolding {
    fn plan_call(
        &mut self,
        _: &mut Program,
        caller: &Caller,
        call: Call,
        position: Position,
    ) -> Plan {
        if let Some(body) = &self.body
            && call.function == caller.id
            && caller.inlining.is_empty()
            && self.keeps_loops_at(position)
        {
            return Plan::Inline(call, body.clone());
        }
        Plan::Call(call)
    }

    fn after_round(&mut self, _: &Program, _: FunctionId, _: Round) {
        self.body = None;
    }
}
