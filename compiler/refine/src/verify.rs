//! Puts the required questions to the solver, and reports those that it does not prove.

use wyec_source::{Diagnostic, Diagnostics};

use crate::explain;
use crate::infer::Inference;
use crate::inquiry::{Inquiry, Verdict};
use crate::obligation::Obligations;
use crate::script::Question;
use crate::solver::{Process, Solver, Task, Trouble};
use crate::transcript::Transcript;

/// An undecided question may take seconds, so after this many the rest are not asked.
const MAX_UNDECIDED: usize = 5;

/// Leaves the process, if it needed one, in `running`. The error is that the solver is of no use.
pub fn verify<'s>(
    obligations: &Obligations,
    solver: &'s Solver,
    running: &mut Option<Process<'s>>,
    inference: &mut Inference<'_, '_>,
    diagnostics: &mut Diagnostics,
) -> Result<(), Box<Diagnostic>> {
    let mut transcript = Transcript::new(&obligations.script);
    let mut undecided = 0;
    while undecided < MAX_UNDECIDED
        && let Some(question) = transcript.next_question()
    {
        let Question::Required(index) = question else {
            continue;
        };
        let obligation = &obligations.required[index];
        let inquiry = Inquiry {
            script: &obligations.script,
            claim: &obligation.claim,
            solver,
            task: Task::Required,
        };
        match inquiry.put(&mut transcript, running, inference) {
            Ok(Verdict::Proved) => {}
            Ok(Verdict::Refuted(example)) => {
                diagnostics.push(explain::refuted(obligation, &example));
            }
            Ok(Verdict::Undecided(obstacle)) => {
                diagnostics.push(explain::undecided(obligation, obstacle));
                undecided += 1;
            }
            Err(Trouble::Slow) => {
                diagnostics.push(explain::trouble(obligation.span, solver, &Trouble::Slow));
                break;
            }
            Err(trouble) => {
                return Err(Box::new(explain::trouble(
                    obligation.span,
                    solver,
                    &trouble,
                )));
            }
        }
    }
    Ok(())
}
