//! Guesses: the invariants of loops, before it is known which hold.
//!
//! A guess is about some *measures* of its own, such as the int arguments of a loop and the lengths
//! of the others, and about a context of further ones. It is a set of bounds `x - y <= slack`, with
//! at least one of its own measures in each and a slack of -1, 0 or 1. So it can say `i < n`,
//! `i <= n`, `low <= high + 1`, and with two bounds that a length is kept.
//!
//! These are the qualifiers of Rondon, Kawaguchi and Jhala, "Liquid types", 2008. `infer` finds
//! which of them hold.

use itertools::Itertools;

use crate::script::{Script, TRUE, Term};

const LEAST_SLACK: i128 = -1;
const MOST_SLACK: i128 = 1;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct GuessId(usize);

#[derive(Clone, Copy)]
pub struct Measure {
    pub term: Term,
    /// Where it has a meaning. The payload of an option has none if that is `None`.
    pub guard: Term,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    ListLength,
    OtherLength,
    Int,
}

impl Measure {
    pub fn of(term: Term) -> Measure {
        Measure {
            term,
            guard: TRUE,
            kind: Kind::Int,
        }
    }
}

/// A place where a guess is assumed or asked.
pub struct Site {
    pub guess: GuessId,
    pub path: Term,
    /// Each site of a guess has as many. Where one is unknown, no bound on it can be proved.
    pub measures: Vec<Option<Measure>>,
    /// How many of the first are the guess's own.
    pub own: usize,
}

#[derive(Default)]
pub struct Guesses {
    /// For each, whether it would have to be asked somewhere that it cannot be.
    is_given_up: Vec<bool>,
    pub sites: Vec<Site>,
}

impl Guesses {
    pub fn add(&mut self) -> GuessId {
        self.is_given_up.push(false);
        GuessId(self.is_given_up.len() - 1)
    }

    pub fn give_up(&mut self, guess: GuessId) {
        self.is_given_up[guess.0] = true;
    }

    pub fn add_site(&mut self, site: Site) -> usize {
        self.sites.push(site);
        self.sites.len() - 1
    }

    /// All that could be true of the site's guess. They contradict one another.
    pub fn strongest(&self, site: &Site) -> Vec<Bound> {
        if self.is_given_up[site.guess.0] {
            return Vec::new();
        }
        let all = 0..site.measures.len();
        all.clone()
            .cartesian_product(all)
            .filter(|&(left, right)| left != right && left.min(right) < site.own)
            .map(|(left, right)| Bound {
                left,
                right,
                slack: LEAST_SLACK,
            })
            .collect()
    }
}

/// `left - right <= slack`, of the measures at those positions.
#[derive(Clone, Copy, PartialEq)]
pub struct Bound {
    left: usize,
    right: usize,
    slack: i128,
}

impl Bound {
    /// None if the site lacks one of them.
    pub fn measures(self, site: &Site) -> Option<(Measure, Measure)> {
        site.measures[self.left].zip(site.measures[self.right])
    }

    /// The strongest that allows this difference too, if any does.
    pub fn allowing(self, difference: i128) -> Option<Bound> {
        let slack = self.slack.max(difference);
        (slack <= MOST_SLACK).then_some(Bound { slack, ..self })
    }
}

/// The formula that all the bounds hold at the site.
pub fn formula(bounds: &[Bound], site: &Site, script: &Script) -> String {
    let mut all = "(and true true".to_owned();
    for bound in bounds {
        let Some((left, right)) = bound.measures(site) else {
            continue;
        };
        let [x, y, slack] =
            [left.term, right.term, Term::Int(bound.slack)].map(|own| script.text(own));
        let holds = format!("(<= {x} (+ {y} {slack}))");
        all += &match (left.guard, right.guard) {
            (TRUE, TRUE) => format!(" {holds}"),
            (one, other) => format!(
                " (=> (and {} {}) {holds})",
                script.text(one),
                script.text(other)
            ),
        };
    }
    all + ")"
}

/// Leaves out each bound that follows, at this site, from two that stay.
pub fn without_consequences(bounds: &[Bound], site: &Site) -> Vec<Bound> {
    let count = site.measures.len();
    let mut slacks = vec![vec![None; count]; count];
    for bound in bounds {
        slacks[bound.left][bound.right] = Some(bound.slack);
    }
    let is_always_there = |at: &usize| site.measures[*at].is_some_and(|own| own.guard == TRUE);
    let mut kept = Vec::new();
    for &bound in bounds {
        let follows = (0..count).filter(is_always_there).any(|middle| {
            let steps = slacks[bound.left][middle].zip(slacks[middle][bound.right]);
            steps.is_some_and(|(first, second)| first + second <= bound.slack)
        });
        if follows {
            slacks[bound.left][bound.right] = None;
        } else {
            kept.push(bound);
        }
    }
    kept
}
