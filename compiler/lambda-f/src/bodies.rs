//! Decides how each definition of a body is kept, so that all see one another and few pay for it.
//!
//! - A name that is defined once, as a lambda, is a *function* of Core, and its calls are direct.
//!   It moves up to the first step that could reach it. If it could be reached before its own step
//!   has run, a box records whether it has.
//! - Any other name is a *plain* variable if it is defined once, and is only reached after that.
//! - What remains is *boxed*. A box is the one thing that can be changed, and so can be part of a
//!   cycle: a boxed value that holds a closure that mentions it is never freed, except at the top
//!   level, where boxes are emptied at the end.

use rustc_hash::FxHashMap;

use crate::term::{Step, TermKind, VariableId, Variables};

#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    Plain,
    Boxed,
    /// It is defined before the step at `position`. Mentions from steps before `checked_before`
    /// must ask the box.
    Function {
        position: usize,
        checked_before: usize,
    },
}

/// The body's variables, in the order of their first definitions.
pub fn plan(steps: &[Step], variables: &Variables) -> Vec<(VariableId, Storage)> {
    let function_at = |index: usize| {
        steps[index].defines.filter(|&variable| {
            variables[variable].definitions.len() == 1
                && matches!(steps[index].term.kind, TermKind::Lambda(..))
        })
    };

    // For each step, the earliest point at which its code may run or be needed.
    let mut earliest: Vec<usize> = (0..steps.len()).collect();
    let mut mentioned: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    for (index, function) in (0..steps.len()).filter_map(|index| Some((index, function_at(index)?)))
    {
        variables[function]
            .mentions
            .iter()
            .for_each(|&user| mentioned.entry(user).or_default().push(index));
    }
    for start in 0..steps.len() {
        let mut pending = vec![start];
        while let Some(user) = pending.pop() {
            for function in mentioned.remove(&user).unwrap_or_default() {
                earliest[function] = earliest[function].min(earliest[user]);
                pending.push(function);
            }
        }
    }

    let mut plan = Vec::new();
    // Nothing runs between the definitions of functions, so a mention from within this run of them
    // is safe.
    let mut run_start = 0;
    for (index, step) in steps.iter().enumerate() {
        let is_function = function_at(index).is_some();
        if !is_function {
            run_start = index + 1;
        }
        let Some(id) = step
            .defines
            .filter(|&id| variables[id].definitions[0] == index)
        else {
            continue;
        };
        let (definitions, mentions) = (&variables[id].definitions, &variables[id].mentions);
        plan.push(match is_function {
            true => {
                let checked_before = if mentions.iter().any(|&user| user < run_start) {
                    run_start
                } else {
                    0
                };
                (
                    id,
                    Storage::Function {
                        position: earliest[index],
                        checked_before,
                    },
                )
            }
            false
                if definitions.len() == 1
                    && mentions.iter().all(|&user| earliest[user] > index) =>
            {
                (id, Storage::Plain)
            }
            false => (id, Storage::Boxed),
        });
    }
    plan
}
