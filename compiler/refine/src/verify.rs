//! Puts the required questions to the solver, and reports those that it does not prove.
//!
//! One process gets all the facts but the definitions of products. A question that it cannot prove
//! is put again, with those, to a new process, since z3 ignores its limits on a non-linear question
//! after a `push`.

use itertools::Itertools;
use wyec_source::{Diagnostic, Diagnostics};

use crate::explain::{self, Example, Obstacle};
use crate::obligation::{Obligation, Obligations};
use crate::script::{Fact, Question, Script, Term};
use crate::solver::{Answer, Process, Solver, Task, Trouble};
use crate::transcript::Transcript;

/// An example is looked for among ints up to each of these, since small ones read best.
const SMALL: [u32; 3] = [3, 100, 1_000_000];
/// With products each attempt takes a process, so there is only one.
const SMALL_WITH_PRODUCTS: u32 = 100;
/// An undecided question may take seconds, so after this many the rest are not asked.
const MAX_UNDECIDED: usize = 5;

enum Verdict {
    Proved,
    Refuted(Example),
    Undecided(Obstacle),
}

/// Leaves the process, if it needed one, in `running`. The error is that the solver is of no use.
pub fn verify<'s>(
    obligations: &Obligations,
    solver: &'s Solver,
    running: &mut Option<Process<'s>>,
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
            obligation,
            solver,
        };
        match inquiry.put(&mut transcript, running) {
            Ok(Verdict::Proved) => {}
            Ok(Verdict::Refuted(example)) => {
                diagnostics.push(explain::refuted(obligation, &example));
            }
            Ok(Verdict::Undecided(obstacle)) => {
                diagnostics.push(explain::undecided(obligation, obstacle));
                undecided += 1;
            }
            Err(Trouble::Slow) => {
                diagnostics.push(explain::trouble(obligation, solver, &Trouble::Slow));
                break;
            }
            Err(trouble) => return Err(Box::new(explain::trouble(obligation, solver, &trouble))),
        }
    }
    Ok(())
}

/// One obligation on its way to a verdict.
struct Inquiry<'a, 's> {
    script: &'a Script,
    obligation: &'a Obligation,
    solver: &'s Solver,
}

impl<'s> Inquiry<'_, 's> {
    fn put(
        &self,
        transcript: &mut Transcript<'_>,
        running: &mut Option<Process<'s>>,
    ) -> Result<Verdict, Trouble> {
        let process = transcript.inform(running, self.solver, Task::Required)?;
        process.tell(&format!("(push 1) (assert {})", self.obligation.violation));
        let verdict = match process.check()? {
            Answer::Unsatisfiable => Verdict::Proved,
            _ if transcript.facts().any(Fact::is_product) => self.put_with_products(transcript)?,
            Answer::Unknown => Verdict::Undecided(Obstacle::Size),
            Answer::Satisfiable => Verdict::Refuted(self.small_example(process)?),
        };
        process.tell("(pop 1)");
        Ok(verdict)
    }

    fn put_with_products(&self, transcript: &Transcript<'_>) -> Result<Verdict, Trouble> {
        let facts = transcript
            .facts()
            .filter(|fact| fact.serves(Task::NonLinear))
            .join("\n");
        let question = format!("{facts}\n(assert {})", self.obligation.violation);
        let verdict = self.put_alone(&question)?;
        if let Verdict::Proved = verdict {
            return Ok(verdict);
        }
        match self.put_alone(&(question + &self.within(SMALL_WITH_PRODUCTS)))? {
            small @ Verdict::Refuted(_) => Ok(small),
            Verdict::Proved | Verdict::Undecided(_) => Ok(verdict),
        }
    }

    fn put_alone(&self, question: &str) -> Result<Verdict, Trouble> {
        let mut process = Process::start(self.solver, Task::NonLinear)?;
        process.tell(question);
        match process.check() {
            Ok(Answer::Unsatisfiable) => Ok(Verdict::Proved),
            Ok(Answer::Satisfiable) => Ok(Verdict::Refuted(self.example(&mut process)?)),
            Ok(Answer::Unknown) | Err(Trouble::Slow) => Ok(Verdict::Undecided(Obstacle::Products)),
            Err(trouble) => Err(trouble),
        }
    }

    /// Asserts that the ints among the witnesses are no larger.
    fn within(&self, limit: u32) -> String {
        let mut text = String::new();
        for witness in &self.obligation.witnesses {
            if self.script.is_int(witness.term) {
                let name = self.script.text(witness.term);
                text += &format!("(assert (<= (- {limit}) {name} {limit}))");
            }
        }
        text
    }

    /// The process has just found that the obligation can fail.
    fn small_example(&self, process: &mut Process<'_>) -> Result<Example, Trouble> {
        let any = self.example(process)?;
        for limit in SMALL {
            process.tell(&format!("(push 1) {}", self.within(limit)));
            match process.check() {
                Ok(Answer::Unsatisfiable) => process.tell("(pop 1)"),
                Ok(Answer::Satisfiable) => {
                    let small = self.example(process)?;
                    process.tell("(pop 1)");
                    return Ok(small);
                }
                Ok(Answer::Unknown) | Err(Trouble::Slow) => break,
                Err(trouble) => return Err(trouble),
            }
        }
        Ok(any)
    }

    /// Reads the model that the process has just found.
    fn example(&self, process: &mut Process<'_>) -> Result<Example, Trouble> {
        let mut value = |term: Term| match term {
            Term::Int(value) => Ok(value.to_string()),
            Term::Bool(value) => Ok(value.to_string()),
            Term::Name(_) => process.value(&self.script.text(term)),
        };
        let sources = self.script.sources(&self.obligation.terms);
        let is_constant = !sources.iter().any(|term| matches!(term, Term::Name(_)));
        // Of two with one name, the first is nearer to the input.
        let shown = self
            .obligation
            .witnesses
            .iter()
            .filter(|witness| !is_constant && (!witness.is_call || sources.contains(&witness.term)))
            .unique_by(|witness| &witness.name);

        let mut witnesses = Vec::new();
        for witness in shown {
            witnesses.push((witness.clone(), value(witness.term)?));
        }
        let culprit = match self.obligation.culprit {
            Some(culprit) => Some(value(culprit.term)?),
            None => None,
        };
        Ok(Example { witnesses, culprit })
    }
}
