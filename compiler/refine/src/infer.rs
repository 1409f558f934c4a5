//! Finds what is true of each guess, as in Flanagan and Leino, "Houdini", 2001.
//!
//! Every guess starts as strong as it can be. Wherever one is asked and does not follow from the
//! facts and the guesses before it, the solver's model says which bounds fail and by how much, and
//! those are weakened or dropped. For `let from i = if i < n then from (i + 1) else i; from 0`,
//! where `n >= 0`:
//!
//! | asked at       | model            | what is left of the guess about `i`        |
//! | -------------- | ---------------- | ------------------------------------------ |
//! | `from 0`       | `i = 0`, `n = 0` | `i == 0` and `i == n`                      |
//! | `from 0`       | `i = 0`, `n = 5` | `i == 0` and `i <= n`                      |
//! | `from (i + 1)` | `i = 1`, `n = 1` | `0 <= i <= 1` and `i <= n`                 |
//! | `from (i + 1)` | `i = 2`, `n = 2` | `0 <= i <= n`, which is proved at both     |
//!
//! What is left when a whole round changes nothing is proved, by induction on the run. It is also
//! the strongest that can be, so it does not depend on which models the solver has found.
//!
//! One top-level definition is inferred at a time, when a question in it first needs that. An
//! undecided question drops its guess, and a definition that takes too many drops them all.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::guess::{self, Bound, GuessId, Site};
use crate::obligation::Obligations;
use crate::script::{Question, Term};
use crate::solver::{Answer, Process, Solver, Task, Trouble};
use crate::transcript::Transcript;

/// The most questions for one top-level definition, and how many an undecided one counts as.
const MOST_QUESTIONS: usize = 4000;
const UNDECIDED_COST: usize = 1000;

pub struct Inference<'a, 's> {
    obligations: &'a Obligations,
    solver: &'s Solver,
    /// It is not the one that answers the other questions, which is in the middle of the script.
    running: Option<Process<'s>>,
    states: FxHashMap<GuessId, State>,
    /// For each definition that has been tried, whether its guesses have been settled.
    outcomes: FxHashMap<usize, bool>,
    /// How many questions it has taken so far.
    pub questions: usize,
    /// How often a guess has been weakened.
    changes: usize,
}

struct State {
    bounds: Vec<Bound>,
    /// Some run may get to a place where it is asked.
    is_reached: bool,
}

impl<'a, 's> Inference<'a, 's> {
    pub fn new(obligations: &'a Obligations, solver: &'s Solver) -> Inference<'a, 's> {
        Inference {
            obligations,
            solver,
            running: None,
            states: FxHashMap::default(),
            outcomes: FxHashMap::default(),
            questions: 0,
            changes: 0,
        }
    }

    /// The commands that assert what holds of the guesses before the present question.
    pub fn facts(&mut self, transcript: &Transcript<'_>) -> Result<String, Trouble> {
        if transcript.guessed().next().is_none() {
            return Ok(String::new());
        }
        let definition = transcript.definition();
        if !self.outcomes.contains_key(&definition) {
            // After trouble it is not tried again.
            self.outcomes.insert(definition, false);
            let is_settled = self
                .settle(transcript)
                .inspect_err(|_| self.running = None)?;
            self.outcomes.insert(definition, is_settled);
        }
        let mut text = String::new();
        for index in transcript.guessed().filter(|_| self.outcomes[&definition]) {
            let site = &self.obligations.guesses.sites[index];
            if let Some(state) = self.states.get(&site.guess) {
                text += &self.assertion(&state.bounds, site);
            }
        }
        Ok(text)
    }

    fn assertion(&self, bounds: &[Bound], site: &Site) -> String {
        if bounds.is_empty() {
            return String::new();
        }
        let script = &self.obligations.script;
        let holds = guess::formula(&guess::without_consequences(bounds, site), site, script);
        format!("(assert (=> {} {holds}))\n", script.text(site.path))
    }

    fn state(&mut self, site: &Site) -> &mut State {
        self.states.entry(site.guess).or_insert_with(|| State {
            bounds: self.obligations.guesses.strongest(site),
            is_reached: false,
        })
    }

    /// Gives whether it has kept within its questions.
    fn settle(&mut self, outer: &Transcript<'_>) -> Result<bool, Trouble> {
        let limit = self.questions + MOST_QUESTIONS;
        // For each site, how many changes there had been when it was last proved.
        let mut proved_after = FxHashMap::default();
        loop {
            let before = self.changes;
            let mut transcript = outer.same_definition();
            while self.questions < limit
                && let Some(question) = transcript.next_question()
            {
                if let Question::Guess(site) = question
                    && proved_after.get(&site) != Some(&self.changes)
                {
                    while self.weaken(site, &mut transcript)? {}
                    proved_after.insert(site, self.changes);
                }
            }
            transcript.leave(&mut self.running);
            if self.questions >= limit {
                return Ok(false);
            }
            if self.changes == before && !self.drop_the_unreached() {
                return Ok(true);
            }
        }
    }

    /// Anything at all is true inside a function that is never called, and a mistake there should
    /// not pass. Gives whether there was such a guess.
    fn drop_the_unreached(&mut self) -> bool {
        let before = self.changes;
        for state in self.states.values_mut() {
            if !state.is_reached && !state.bounds.is_empty() {
                state.bounds.clear();
                self.changes += 1;
            }
        }
        self.changes > before
    }

    /// Asks the guess at a site once. Gives whether that has weakened it.
    fn weaken(&mut self, index: usize, transcript: &mut Transcript<'_>) -> Result<bool, Trouble> {
        let Obligations {
            script, guesses, ..
        } = self.obligations;
        let site = &guesses.sites[index];
        let old = self.state(site).bounds.clone();
        let mut bounds = old.clone();
        bounds.retain(|bound| bound.measures(site).is_some());
        if bounds.len() == old.len() && !bounds.is_empty() {
            let mut question = "(push 1)\n".to_owned();
            for earlier in transcript.guessed() {
                let earlier = &guesses.sites[earlier];
                let assumed = self.state(earlier).bounds.clone();
                question += &self.assertion(&assumed, earlier);
            }
            let holds = guess::formula(&bounds, site, script);
            question += &format!("(assert (and {} (not {holds})))", script.text(site.path));
            bounds = self.surviving(bounds, site, &question, transcript)?;
            self.state(site).is_reached |= bounds != old;
        }
        let is_weaker = bounds != old;
        self.state(site).bounds = bounds;
        self.changes += usize::from(is_weaker);
        Ok(is_weaker)
    }

    /// They stay the same only if the solver says that they cannot fail.
    fn surviving(
        &mut self,
        bounds: Vec<Bound>,
        site: &Site,
        question: &str,
        transcript: &mut Transcript<'_>,
    ) -> Result<Vec<Bound>, Trouble> {
        self.questions += 1;
        let process = transcript.inform(&mut self.running, self.solver, Task::Inference);
        process.tell(question);
        let survivors = match process.check()? {
            Answer::Unsatisfiable => bounds,
            Answer::Unknown => {
                self.questions += UNDECIDED_COST;
                Vec::new()
            }
            Answer::Satisfiable => {
                let model = Model::read(process, site, self.obligations)?;
                let weaker: Vec<Bound> = bounds
                    .iter()
                    .filter_map(|&bound| model.weakened(bound, site))
                    .collect();
                // A model in which they all hold is no answer to the question.
                if weaker == bounds { Vec::new() } else { weaker }
            }
        };
        process.tell("(pop 1)");
        Ok(survivors)
    }
}

/// The values of a site's measures and of their guards.
struct Model(FxHashMap<Term, String>);

impl Model {
    fn read(
        process: &mut Process<'_>,
        site: &Site,
        obligations: &Obligations,
    ) -> Result<Model, Trouble> {
        let measures = site.measures.iter().flatten();
        let terms: Vec<Term> = measures
            .flat_map(|own| [own.term, own.guard])
            .unique()
            .collect();
        let values = process.values_of(&terms, &obligations.script)?;
        Ok(Model(terms.into_iter().zip(values).collect()))
    }

    /// The strongest form of the bound that holds here, if any does.
    fn weakened(&self, bound: Bound, site: &Site) -> Option<Bound> {
        let (left, right) = bound.measures(site)?;
        if self.0[&left.guard] == "false" || self.0[&right.guard] == "false" {
            return Some(bound);
        }
        let int = |term| self.0[&term].parse::<i128>().ok();
        bound.allowing(int(left.term)?.checked_sub(int(right.term)?)?)
    }
}
