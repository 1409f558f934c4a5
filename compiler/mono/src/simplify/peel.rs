//! Inlines the base cases of a tree recursion into its own recursive calls.
//!
//! At least half the calls of such a function end at once, and would pay for a frame that they do
//! not use.
//!
//! ```text
//! a = call sum(left)      ==>      switch left { Leaf: a = 0, default: a = call sum(left) }
//! ```
//!
//! The calls that remain make the first tests again, so only tests that do no output and no call
//! are peeled. A very small function is first inlined into itself once, which halves those calls
//! too.

use std::rc::Rc;

use index_vec::{IndexVec, index_vec};

use super::Simplifier;
use super::control::SMALL_JOIN;
use crate::tidy::tidy_function;
use crate::*;

/// The largest base case, in `let`s, and the largest whole that is copied to each call.
const LARGEST_CASE: usize = 5;
const LARGEST_PEEL: usize = 20;
/// How much peeling may add to one function, and how much inlining it into itself may.
const MAX_GROWTH: usize = 400;
const MAX_UNROLLED: usize = 80;

fn calls_in(block: &Block, id: FunctionId) -> usize {
    block
        .lets
        .iter()
        .filter(|(_, value)| matches!(value, Value::Call(callee, _) if *callee == id))
        .count()
}

/// What to inline at a function's calls of itself.
#[derive(Clone)]
pub struct Unfolding {
    pub of: FunctionId,
    pub body: Rc<Function>,
    is_whole: bool,
}

impl Unfolding {
    /// Whether to leave this `let` alone, as a call that only the making of the result follows.
    /// That becomes a loop, unless a join comes between them.
    pub fn spares(&self, block: &Block, index: usize) -> bool {
        let later = &block.lets[index + 1..];
        matches!(
            (&block.lets[index].1, &block.exit),
            (Value::Call(..), Exit::Return(_))
        ) && (self.is_whole || later.len() > SMALL_JOIN)
            && matches!(later.last(), Some((_, Value::Construct(..))))
            && later.iter().all(|(_, value)| value.is_pure())
    }
}

impl Simplifier<'_> {
    pub(super) fn peel(&mut self, id: FunctionId) {
        let Some(base_cases) = self.base_cases(id) else {
            return;
        };
        let whole = self.builder.program.functions[id].clone();
        let calls: usize = whole.blocks.iter().map(|block| calls_in(block, id)).sum();
        let growth = calls * base_cases.size();
        if calls * whole.size() <= MAX_UNROLLED && calls * growth <= MAX_GROWTH {
            self.rewrite(
                id,
                Some(Unfolding {
                    of: id,
                    body: whole,
                    is_whole: true,
                }),
            );
        }
        if growth <= MAX_GROWTH {
            self.rewrite(
                id,
                Some(Unfolding {
                    of: id,
                    body: Rc::new(base_cases),
                    is_whole: false,
                }),
            );
        }
    }

    /// A function that does the base cases of `id`, and calls `id` for the rest, if that is worth
    /// inlining.
    fn base_cases(&mut self, id: FunctionId) -> Option<Function> {
        let mut function = Function::clone(&self.builder.program.functions[id]);
        // For each block, the most recursive calls on a path from it.
        let mut most: IndexVec<BlockId, usize> = index_vec![0; function.blocks.len()];
        for block in function.order().into_iter().rev() {
            let next = match &function.blocks[block].exit {
                Exit::Jump(next, _) | Exit::Join { scope: next, .. } => most[*next],
                exit => exit
                    .children()
                    .into_iter()
                    .map(|child| most[child])
                    .max()
                    .unwrap_or(0),
            };
            most[block] = calls_in(&function.blocks[block], id) + next;
        }
        if most[Function::ENTRY] < 2 {
            return None;
        }

        let arguments = function
            .parameters()
            .iter()
            .copied()
            .map(Atom::Var)
            .collect();
        let result = self.builder.variable(None, function.result);
        let rest = Block {
            parameters: Vec::new(),
            lets: vec![(result, Value::Call(id, arguments))],
            exit: Exit::Return(Atom::Var(result)),
        };
        let has_base_case = keep_base_cases(&mut function.blocks, Function::ENTRY, &most, &rest);
        tidy_function(&mut function, &self.builder.program.variables);
        (has_base_case && function.size() <= LARGEST_PEEL).then_some(function)
    }
}

/// Cuts the tree from `id` down to the paths to base cases, with `rest` for all others. Gives
/// whether it has any.
fn keep_base_cases(
    blocks: &mut IndexVec<BlockId, Block>,
    id: BlockId,
    recursions: &IndexVec<BlockId, usize>,
    rest: &Block,
) -> bool {
    let Block { lets, exit, .. } = &blocks[id];
    let can_repeat = |value: &Value| match value {
        Value::Operate(operator, _) => operator.effect().is_repeatable(),
        other => other.is_pure(),
    };
    let is_repeatable = lets
        .iter()
        .all(|(_, value)| can_repeat(value) && !value.updates_in_place());
    match exit.clone() {
        Exit::Return(_) => recursions[id] == 0 && lets.len() <= LARGEST_CASE,
        Exit::Join { scope, .. } if is_repeatable => {
            keep_base_cases(blocks, scope, recursions, rest)
        }
        Exit::Switch {
            scrutinee,
            mut cases,
            default,
        } if is_repeatable => {
            let before = cases.len();
            cases.retain(|&(_, case)| keep_base_cases(blocks, case, recursions, rest));
            let kept_default = default.filter(|&default| {
                cases.len() == before && keep_base_cases(blocks, default, recursions, rest)
            });
            let has_base_case = !cases.is_empty() || kept_default.is_some();
            let is_complete = cases.len() == before && kept_default == default;
            let default = if is_complete {
                default
            } else {
                Some(blocks.push(rest.clone()))
            };
            blocks[id].exit = Exit::Switch {
                scrutinee,
                cases,
                default,
            };
            has_base_case
        }
        _ => false,
    }
}
