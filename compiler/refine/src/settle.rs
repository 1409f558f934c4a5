//! Puts a script to the solver.
//!
//! One process gets all of it but the definitions of products. A required obligation that this
//! cannot prove is put again, with those, to a new process, since z3 ignores its limits on a
//! non-linear question after a `push`.

use itertools::Itertools;
use wyec_core::Program;
use wyec_source::{Diagnostic, Diagnostics};

use crate::explain::{self, Example};
use crate::obligation::{Obligation, Obligations};
use crate::proofs;
use crate::script::{Command, Fact, Script, Term};
use crate::solver::{Answer, Logic, Session, Solver, Trouble};

/// An example is looked for among ints up to each of these, since small ones read best.
const SMALL: [u32; 3] = [3, 100, 1_000_000];
/// After so many obligations that the solver could not decide, the rest are not worth the wait.
const MAX_UNDECIDED: usize = 5;

enum Verdict {
    Proved,
    Refuted(Example),
    Undecided,
}

impl Obligations {
    /// Reports what is not proved, and removes the checks that are. The error is that the solver is
    /// of no use.
    pub fn settle(
        &self,
        program: &mut Program,
        solver: &Solver,
        diagnostics: &mut Diagnostics,
    ) -> Result<(), Box<Diagnostic>> {
        let required = self.list.iter().find(|obligation| obligation.is_required());
        let Some(first) = required.or(self.list.first()) else {
            return Ok(());
        };
        let mut session = match solver.start(Logic::Linear) {
            Err(Trouble::Missing) if required.is_none() => return Ok(()),
            started => started.map_err(|trouble| explain::trouble(first, solver, &trouble))?,
        };

        let (mut facts, mut marks) = (Vec::new(), Vec::new());
        let (mut proved, mut undecided) = (vec![false; self.list.len()], 0);
        for command in &self.script.commands {
            match command {
                Command::Push => {
                    session.tell("(push 1)");
                    marks.push(facts.len());
                }
                Command::Pop => {
                    session.tell("(pop 1)");
                    facts.truncate(marks.pop().unwrap_or(0));
                }
                Command::State(fact) => {
                    session.tell(if fact.is_linear { &fact.text } else { "" });
                    facts.push(fact);
                }
                Command::Ask(index) => {
                    let obligation = &self.list[*index];
                    match (Question {
                        script: &self.script,
                        obligation,
                        facts: &facts,
                    })
                    .put(&mut session, solver)
                    {
                        Ok(Verdict::Proved) => proved[*index] = true,
                        Ok(_) if !obligation.is_required() => {}
                        Ok(Verdict::Refuted(example)) => {
                            diagnostics.push(explain::refuted(obligation, &example))
                        }
                        Ok(Verdict::Undecided) => {
                            diagnostics.push(explain::undecided(obligation));
                            undecided += 1;
                        }
                        Err(Trouble::Slow) => {
                            diagnostics.push(*explain::trouble(obligation, solver, &Trouble::Slow));
                            return Ok(());
                        }
                        Err(trouble) => return Err(explain::trouble(obligation, solver, &trouble)),
                    }
                    if undecided == MAX_UNDECIDED {
                        return Ok(());
                    }
                }
            }
        }
        proofs::remove_checks(program, self, &proved);
        Ok(())
    }
}

struct Question<'a> {
    script: &'a Script,
    obligation: &'a Obligation,
    facts: &'a [&'a Fact],
}

impl Question<'_> {
    fn put(&self, session: &mut Session, solver: &Solver) -> Result<Verdict, Trouble> {
        session.tell(&format!("(push 1) (assert {})", self.obligation.violation));
        let verdict = match session.check()? {
            Answer::Unsatisfiable => Verdict::Proved,
            _ if !self.obligation.is_required() => Verdict::Undecided,
            _ if self.facts.iter().any(|fact| !fact.is_linear) => self.put_in_full(solver)?,
            Answer::Unknown => Verdict::Undecided,
            Answer::Satisfiable => Verdict::Refuted(self.small_example(session)?),
        };
        session.tell("(pop 1)");
        Ok(verdict)
    }

    fn put_in_full(&self, solver: &Solver) -> Result<Verdict, Trouble> {
        let attempt = |also: &str| {
            let mut session = solver.start(Logic::NonLinear)?;
            self.facts.iter().for_each(|fact| session.tell(&fact.text));
            session.tell(&format!("(assert {}) {also}", self.obligation.violation));
            Ok(match session.check() {
                Ok(Answer::Unsatisfiable) => Verdict::Proved,
                Ok(Answer::Satisfiable) => Verdict::Refuted(self.example(&mut session)?),
                Ok(Answer::Unknown) | Err(Trouble::Slow) => Verdict::Undecided,
                Err(trouble) => return Err(trouble),
            })
        };
        let verdict = attempt("")?;
        if !matches!(verdict, Verdict::Proved)
            && let small @ Verdict::Refuted(_) = attempt(&self.within(SMALL[1]))?
        {
            return Ok(small);
        }
        Ok(verdict)
    }

    /// Asserts that the ints among the witnesses are no larger.
    fn within(&self, limit: u32) -> String {
        let ints = self
            .obligation
            .witnesses
            .iter()
            .map(|witness| witness.term)
            .filter(|&term| self.script.is_int(term));
        ints.map(|term| {
            self.script.fill(
                "(assert (<= {1} {0} {2}))",
                &[term, Term::Int(-i128::from(limit)), Term::Int(limit.into())],
            )
        })
        .collect()
    }

    fn small_example(&self, session: &mut Session) -> Result<Example, Trouble> {
        let any = self.example(session)?;
        for limit in SMALL {
            session.tell(&format!("(push 1) {}", self.within(limit)));
            let example = (session.check()? == Answer::Satisfiable)
                .then(|| self.example(session))
                .transpose()?;
            session.tell("(pop 1)");
            if let Some(example) = example {
                return Ok(example);
            }
        }
        Ok(any)
    }

    fn example(&self, session: &mut Session) -> Result<Example, Trouble> {
        let mut value = |term: Term| match term {
            Term::Int(value) => Ok(value.to_string()),
            Term::Bool(value) => Ok(value.to_string()),
            Term::Name(_) => session.value(&self.script.text(term)),
        };
        let sources = self.script.sources(&self.obligation.terms);
        let is_constant = sources.iter().all(|term| !matches!(term, Term::Name(_)));
        // Of two with one name, the first is nearer to the input.
        let shown = self.obligation.witnesses.iter().filter(|witness| {
            !is_constant && (!witness.is_call || sources.contains(&witness.term))
        });
        let shown = shown.unique_by(|witness| &witness.name);
        let witnesses = shown
            .map(|witness| Ok((witness.clone(), value(witness.term)?)))
            .collect::<Result<_, _>>()?;
        Ok(Example {
            witnesses,
            culprit: self
                .obligation
                .culprit
                .map(|(_, term)| value(term))
                .transpose()?,
        })
    }
}
