//! Lists the run-time checks that stay in refined code, each with an example of how it could fail.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use wyec_source::{Diagnostic, Span};

use crate::explain;
use crate::infer::Inference;
use crate::inquiry::{Inquiry, Verdict};
use crate::obligation::{Check, Mention, Obligations};
use crate::script::Question;
use crate::solver::{Solver, Task, Trouble};
use crate::transcript::Transcript;

/// An undecided question may take seconds, so after this many the rest get no example.
const MAX_UNDECIDED: usize = 5;

pub struct RemainingCheck {
    pub span: Span,
    /// What it is, and why it stays.
    pub text: String,
}

/// `outcome` says of each removal whether it is proved. They come in the order of the source.
pub fn list(
    obligations: &Obligations,
    outcome: Result<Vec<bool>, Trouble>,
    solver: &Solver,
    inference: &mut Inference<'_, '_>,
) -> Result<Vec<RemainingCheck>, Box<Diagnostic>> {
    let found = outcome.and_then(|proved| explain_all(obligations, &proved, solver, inference));
    found.map_err(|trouble| {
        let first = obligations.removals[0].mention.span;
        Box::new(explain::trouble(first, solver, &trouble))
    })
}

fn explain_all(
    obligations: &Obligations,
    proved: &[bool],
    solver: &Solver,
    inference: &mut Inference<'_, '_>,
) -> Result<Vec<RemainingCheck>, Trouble> {
    let chosen = culprits(obligations, proved);
    let unproved: FxHashSet<usize> = chosen
        .values()
        .copied()
        .filter(|&own| !proved[own])
        .collect();
    let mut reasons = FxHashMap::default();
    let mut transcript = Transcript::new(&obligations.script);
    let mut running = None;
    let mut undecided = 0;
    while undecided < MAX_UNDECIDED
        && let Some(question) = transcript.next_question()
    {
        if let Question::Optional(index) = question
            && unproved.contains(&index)
        {
            let claim = &obligations.removals[index].claim;
            let inquiry = Inquiry {
                script: &obligations.script,
                claim,
                solver,
                task: Task::Optional,
            };
            let reason = match inquiry.put(&mut transcript, &mut running, inference)? {
                Verdict::Refuted(example) => explain::failure(claim, &example),
                Verdict::Proved => "It cannot fail, but a build does not try so hard.".to_owned(),
                Verdict::Undecided(_) => {
                    undecided += 1;
                    continue;
                }
            };
            reasons.insert(index, reason);
        }
    }

    let mut checks = Vec::new();
    for (mention, index) in chosen {
        let reason = match reasons.get(&index) {
            Some(reason) => reason,
            None if proved[index] => "It is also reached from code that has no refinements.",
            None => "I found neither a proof nor a counterexample.",
        };
        let name = match obligations.removals[index].check {
            Check::Index => "index",
            Check::Divisor => "divisor",
            Check::Overflow => "overflow",
        };
        checks.push(RemainingCheck {
            span: mention.span,
            text: format!("{name} check. {reason}"),
        });
    }
    checks.sort_by_key(|check| check.span);
    Ok(checks)
}

/// For each mention that keeps a check, the index of the removal that best shows why.
fn culprits(obligations: &Obligations, proved: &[bool]) -> IndexMap<Mention, usize> {
    let unasked: FxHashSet<&Mention> = obligations.unasked.iter().collect();
    let rank = |index: usize| (proved[index], obligations.removals[index].check);
    let mut chosen = IndexMap::new();
    for (index, removal) in obligations.removals.iter().enumerate() {
        if !proved[index] || unasked.contains(&removal.mention) {
            let best = chosen.entry(removal.mention).or_insert(index);
            if rank(index) < rank(*best) {
                *best = index;
            }
        }
    }
    chosen
}
