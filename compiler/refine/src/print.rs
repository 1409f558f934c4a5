//! The text of `--emit smt`: the required questions and then the optional ones, each after a
//! comment with its place.

use wyec_source::{SourceMap, Span};

use crate::Aim;
use crate::infer::Inference;
use crate::obligation::{Claim, Obligations, Purpose};
use crate::script::Question;
use crate::solver::Task;
use crate::transcript::Transcript;

pub fn print(
    obligations: &Obligations,
    sources: &SourceMap,
    inference: &mut Inference<'_, '_>,
) -> String {
    let mut text = "(set-logic ALL)\n".to_owned();
    text += &required(obligations, sources, inference);
    if obligations.aim != Aim::Verify && !obligations.removals.is_empty() {
        text += "(reset)\n(set-logic ALL)\n";
        text += &optional(obligations, sources, inference);
    }
    text
}

fn required(
    obligations: &Obligations,
    sources: &SourceMap,
    inference: &mut Inference<'_, '_>,
) -> String {
    let mut text = String::new();
    let mut transcript = Transcript::new(&obligations.script);
    while let Some(question) = transcript.next_question() {
        let Question::Required(index) = question else {
            continue;
        };
        let obligation = &obligations.required[index];
        let claim = match obligation.purpose {
            Purpose::Condition(_, condition) => {
                format!("meets the condition at {}", place(condition, sources))
            }
            Purpose::Divisor => "is not zero".to_owned(),
        };
        text += &transcript.catch_up(|fact| fact.serves(Task::NonLinear));
        text += &format!("; {} {claim}\n", place(obligation.span, sources));
        text += &check(&obligation.claim, &transcript, inference);
    }
    text
}

fn optional(
    obligations: &Obligations,
    sources: &SourceMap,
    inference: &mut Inference<'_, '_>,
) -> String {
    let mut text = String::new();
    let mut transcript = Transcript::new(&obligations.script);
    while let Some(question) = transcript.next_question() {
        let Question::Optional(index) = question else {
            continue;
        };
        let removal = &obligations.removals[index];
        let place = place(removal.mention.span, sources);
        text += &transcript.catch_up(|fact| fact.serves(Task::Optional));
        text += &format!("; {place} needs no run-time check (optional)\n");
        text += &check(&removal.claim, &transcript, inference);
    }
    text
}

/// Without a solver, the invariants of loops are left out.
fn check(claim: &Claim, transcript: &Transcript<'_>, inference: &mut Inference<'_, '_>) -> String {
    let invariants = inference.facts(transcript).unwrap_or_default();
    let violation = &claim.violation;
    format!("(push 1) {invariants}(assert {violation}) (check-sat) (pop 1)\n")
}

/// A line break in a file's name must not end the comment.
fn place(span: Span, sources: &SourceMap) -> String {
    sources.location(span).escape_debug().to_string()
}
