//! Decides how each definition of a body is kept, so that all see one another and few pay for it.
//!
//! - A name that is defined once, as a lambda, is a *function* of Core, and its calls are direct.
//!   It moves up to the first step that could reach it. If it could be reached before its own step
//!   has run, a box records whether it has.
//! - Any other name is a *plain* variable if it is defined once, and is only reached after that.
//! - What remains is *boxed*. A box is the one thing that can be changed, and so can be part of a
//!   cycle: a boxed value that holds a closure that mentions it is never freed, except at the top
//!   level, where boxes are emptied at the end.
//!
//! ```text
//! 0  (define a 1)            plain: only step 1 mentions it
//! 1  (define (f) (g a))      a function, at 1
//! 2  (define b (f))          boxed: `g` mentions it, and has moved above it
//! 3  (define (g x) b)        a function, at 1, where `f` needs it; steps before 3 ask its box
//! ```

use rustc_hash::FxHashMap;

use crate::term::{Step, TermKind, VariableId, Variables};

#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    Plain,
    Boxed,
    Function {
        /// It is defined before this step.
        position: usize,
        /// Mentions from the steps before this one must ask the box, if there are any.
        checked_before: Option<usize>,
    },
}

/// The body's variables, in the order of their first definitions.
pub fn plan(steps: &[Step], variables: &Variables) -> Vec<(VariableId, Storage)> {
    let earliest = earliest(steps, variables);
    let mut plan = Vec::new();
    // Nothing runs between the definitions of functions, so a mention from within this run of them
    // is safe.
    let mut run_start = 0;
    for (index, step) in steps.iter().enumerate() {
        let is_function = function_of(step, variables).is_some();
        if !is_function {
            run_start = index + 1;
        }
        let Some(id) = step.defines else { continue };
        let variable = &variables[id];
        if variable.definitions[0] != index {
            continue;
        }
        let storage = if is_function {
            let is_reached_early = variable.mentions.iter().any(|&user| user < run_start);
            Storage::Function {
                position: earliest[index],
                checked_before: is_reached_early.then_some(run_start),
            }
        } else if variable.definitions.len() == 1
            && variable.mentions.iter().all(|&user| earliest[user] > index)
        {
            Storage::Plain
        } else {
            Storage::Boxed
        };
        plan.push((id, storage));
    }
    plan
}

/// The variable that the step defines, if that is a function.
fn function_of(step: &Step, variables: &Variables) -> Option<VariableId> {
    let is_lambda = matches!(step.term.kind, TermKind::Lambda(..));
    step.defines
        .filter(|&variable| is_lambda && variables[variable].definitions.len() == 1)
}

/// For each step, the earliest point at which its code may run or be needed.
fn earliest(steps: &[Step], variables: &Variables) -> Vec<usize> {
    // For each step, those that define the functions that it mentions.
    let mut needs: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    for (index, step) in steps.iter().enumerate() {
        if let Some(function) = function_of(step, variables) {
            for &user in &variables[function].mentions {
                needs.entry(user).or_default().push(index);
            }
        }
    }
    // The first search to reach a step starts from the earliest, so no step is searched twice.
    let mut earliest: Vec<usize> = (0..steps.len()).collect();
    for start in 0..steps.len() {
        let mut pending = vec![start];
        while let Some(user) = pending.pop() {
            for function in needs.remove(&user).unwrap_or_default() {
                earliest[function] = earliest[function].min(earliest[user]);
                pending.push(function);
            }
        }
    }
    earliest
}
