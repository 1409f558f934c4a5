//! Takes one claim to a proof, or to a small example against it.
//!
//! One process gets all the facts but the definitions of products. A claim that it cannot prove is
//! put again with the invariants of the loops before it, which are only then inferred. Last it is
//! put, with the products too, to a new process, since z3 ignores its limits on a non-linear
//! question after a `push`.

use itertools::Itertools;

use crate::explain::{Example, Obstacle};
use crate::infer::Inference;
use crate::obligation::Claim;
use crate::script::{Fact, Script, Term};
use crate::solver::{Answer, Process, Solver, Task, Trouble};
use crate::transcript::Transcript;

/// An example is looked for among ints up to each of these, since small ones read best.
const SMALL: [u32; 3] = [3, 100, 1_000_000];
/// With products each attempt takes a process, so there is only one.
const SMALL_WITH_PRODUCTS: u32 = 100;

pub enum Verdict {
    Proved,
    Refuted(Example),
    Undecided(Obstacle),
}

pub struct Inquiry<'a, 's> {
    pub script: &'a Script,
    pub claim: &'a Claim,
    pub solver: &'s Solver,
    /// That of the linear questions.
    pub task: Task,
}

impl<'s> Inquiry<'_, 's> {
    pub fn put(
        &self,
        transcript: &mut Transcript<'_>,
        running: &mut Option<Process<'s>>,
        inference: &mut Inference<'_, '_>,
    ) -> Result<Verdict, Trouble> {
        let mut question = format!("(assert {})", self.claim.violation);
        if transcript.guessed().next().is_some() {
            let process = transcript.inform(running, self.solver, self.task);
            process.tell(&format!("(push 1) {question}"));
            let answer = process.check()?;
            process.tell("(pop 1)");
            if answer == Answer::Unsatisfiable {
                return Ok(Verdict::Proved);
            }
            question = inference.facts(transcript)? + &question;
        }
        let process = transcript.inform(running, self.solver, self.task);
        process.tell(&format!("(push 1) {question}"));
        let verdict = match process.check()? {
            Answer::Unsatisfiable => Verdict::Proved,
            _ if transcript.facts().any(Fact::is_product) => {
                self.put_with_products(transcript, &question)?
            }
            Answer::Unknown => Verdict::Undecided(Obstacle::Size),
            Answer::Satisfiable => Verdict::Refuted(self.small_example(process)?),
        };
        process.tell("(pop 1)");
        Ok(verdict)
    }

    fn put_with_products(
        &self,
        transcript: &Transcript<'_>,
        question: &str,
    ) -> Result<Verdict, Trouble> {
        let facts = transcript
            .facts()
            .filter(|fact| fact.serves(Task::NonLinear) || fact.serves(self.task))
            .join("\n");
        let question = format!("{facts}\n{question}");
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
        let mut process = Process::start(self.solver, Task::NonLinear);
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
        for witness in &self.claim.witnesses {
            if self.script.is_int(witness.term) {
                let name = self.script.text(witness.term);
                text += &format!("(assert (<= (- {limit}) {name} {limit}))");
            }
        }
        text
    }

    /// The process has just found that the claim can fail.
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
        let sources = self.script.sources(&self.claim.terms);
        let is_constant = !sources.iter().any(|term| matches!(term, Term::Name(_)));
        // Of two with one name, the first is nearer to the input.
        let shown: Vec<_> = self
            .claim
            .witnesses
            .iter()
            .filter(|own| !is_constant && (!own.is_incidental || sources.contains(&own.term)))
            .unique_by(|witness| &witness.name)
            .cloned()
            .collect();

        let mut terms: Vec<Term> = shown.iter().map(|witness| witness.term).collect();
        terms.extend(self.claim.culprit.map(|culprit| culprit.term));
        let mut values = process.values_of(&terms, self.script)?.into_iter();
        let witnesses = shown.into_iter().zip(&mut values).collect();
        let culprit = values.next();
        Ok(Example { witnesses, culprit })
    }
}
