//! Puts the optional questions to the solver, and replaces each operation whose check it shows to
//! be needless by one that has none.
//!
//! It assumes that the required questions have been proved. Nothing here is an error: a question
//! that is not proved, or not asked, keeps its check. What is asked depends on counts and never on
//! a clock, so the same source loses the same checks on every machine.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use wyec_core::{ExprKind, Node, Program};

use crate::infer::Inference;
use crate::obligation::{Mention, Obligations, Replacement};
use crate::script::Question;
use crate::solver::{Answer, Process, Solver, Task, Trouble};
use crate::transcript::Transcript;

/// A question costs this, and 1 for each fact that it stands on.
const QUESTION_COST: usize = 500;
/// One that the solver gives up on costs this too. It has used all its steps, and its process.
const UNDECIDED_COST: usize = 100_000;
/// What one top-level definition may cost, so that it leaves something for the others. A sum of
/// 425 elements, line by line, took z3 0.9 s without this limit and 0.2 s with it.
const DEFINITION_BUDGET: usize = 300_000;
/// With twice this, 200 functions that were each hard took z3 2.4 s and cvc5 4.2 s.
const PROGRAM_BUDGET: usize = 1_000_000;

/// No further definition has the invariants of its loops inferred after so many questions about
/// those.
const INFERENCE_BUDGET: usize = 10_000;

/// `running` is the process that has answered the required questions, if there were any. Says of
/// each removal whether it is proved.
pub fn remove_checks<'s>(
    program: &mut Program,
    obligations: &Obligations,
    solver: &'s Solver,
    mut running: Option<Process<'s>>,
    inference: &mut Inference<'_, '_>,
) -> Result<Vec<bool>, Trouble> {
    if let Some(process) = &mut running {
        process.reset(Task::Optional);
    }
    // A solver in trouble is believed in nothing.
    let proved = prove(obligations, solver, running, inference)?;
    let replacements = replacements(obligations, &proved);
    Node::visit_all(&mut program.statements, &mut |node| {
        let Node::Expr(expr) = node else { return };
        let replacement = Mention::of(expr).and_then(|mention| replacements.get(&mention));
        match (replacement, &expr.kind) {
            (Some(&Replacement::Primitive(primitive)), _) => {
                expr.kind = ExprKind::Primitive(primitive);
            }
            (Some(Replacement::Copy), &ExprKind::Variable(function)) => {
                program.proved_mentions.insert((function, expr.span));
            }
            _ => {}
        }
    });
    Ok(proved)
}

fn prove<'s>(
    obligations: &Obligations,
    solver: &'s Solver,
    mut running: Option<Process<'s>>,
    inference: &mut Inference<'_, '_>,
) -> Result<Vec<bool>, Trouble> {
    let mut proved = vec![false; obligations.removals.len()];
    let mut transcript = Transcript::new(&obligations.script);
    let mut budget = Budget::default();
    while let Some(question) = transcript.next_question() {
        let Question::Optional(index) = question else {
            continue;
        };
        if !budget.has_room_in(transcript.definition()) {
            continue;
        }
        budget.spend(QUESTION_COST + transcript.depth());

        let process = transcript.inform(&mut running, solver, Task::Optional);
        let violation = &obligations.removals[index].claim.violation;
        let mut invariants = String::new();
        if inference.questions < INFERENCE_BUDGET {
            invariants = inference.facts(&transcript)?;
        }
        process.tell(&format!("(push 1) {invariants}(assert {violation})"));
        match process.check()? {
            Answer::Unsatisfiable => proved[index] = true,
            Answer::Satisfiable => {}
            Answer::Unknown => budget.spend(UNDECIDED_COST),
        }
        process.tell("(pop 1)");
    }
    Ok(proved)
}

#[derive(Default)]
struct Budget {
    definition: usize,
    spent_on_definition: usize,
    spent: usize,
}

impl Budget {
    fn has_room_in(&mut self, definition: usize) -> bool {
        if definition != self.definition {
            self.definition = definition;
            self.spent_on_definition = 0;
        }
        self.spent_on_definition < DEFINITION_BUDGET && self.spent < PROGRAM_BUDGET
    }

    fn spend(&mut self, cost: usize) {
        self.spent_on_definition += cost;
        self.spent += cost;
    }
}

/// A partial application may be completed in several places, and each of them asks. A mention
/// becomes the first of its replacements that is proved in them all.
fn replacements(obligations: &Obligations, proved: &[bool]) -> FxHashMap<Mention, Replacement> {
    let mut candidates: FxHashMap<Mention, IndexMap<Replacement, bool>> = FxHashMap::default();
    for (removal, &is_proved) in obligations.removals.iter().zip(proved) {
        let own = candidates.entry(removal.mention).or_default();
        *own.entry(removal.replacement).or_insert(true) &= is_proved;
    }
    for mention in &obligations.unasked {
        candidates.remove(mention);
    }

    let mut chosen = FxHashMap::default();
    for (mention, own) in candidates {
        if let Some((replacement, _)) = own.into_iter().find(|&(_, is_proved)| is_proved) {
            chosen.insert(mention, replacement);
        }
    }
    chosen
}
