//! Sees to it that a condition holds where some code runs, or in bad faith only seems to.

use super::facts::{FALSE_TESTS, RUNS, SKIPS, STOPS, TESTS};
use super::rule::{Belief, Kind, Rule};
use super::terms::{Filling, Term, Writer};
use crate::program::replaceable;

impl Writer<'_> {
    pub fn guarded(&mut self, need: &str, kind: Kind, term: Term) -> Term {
        let condition = format!("({})", self.doubtful(need));
        if self.chance_to_cheat(4) || (self.chance(40) && self.require(&condition)) {
            return term;
        }
        match self.rng.u8(..100) {
            0..15 => self.after_stopping_code(&condition, kind, term),
            15..40 => self.after_stopping_constant(&condition, term),
            _ if self.chance_to_cheat(25) => self.under(FALSE_TESTS, &condition, kind, term),
            _ => self.under(TESTS, &condition, kind, term),
        }
    }

    /// Leaves the condition to the callers of the function that is being written, if they can see
    /// all its variables.
    fn require(&mut self, condition: &str) -> bool {
        let Some((visible, requirements)) = &mut self.requirements else {
            return false;
        };
        let hidden = &self.variables[*visible..];
        if hidden.iter().any(|own| condition.contains(&own.name)) {
            return false;
        }
        requirements.push(condition.to_owned());
        true
    }

    /// By one of the rules, with the condition for `$b` and the term for `$t`.
    fn under(&mut self, rules: &[Rule<'_>], condition: &str, kind: Kind, term: Term) -> Term {
        let rule = self.pick(rules);
        self.by_rule(&rule, kind, filling(condition, term))
    }

    /// Code of that kind which ends the program unless the condition holds.
    fn stopping(&mut self, condition: &str, kind: Kind) -> Term {
        let value = self.leaf(kind);
        self.under(STOPS, condition, kind, value)
    }

    fn after_stopping_code(&mut self, condition: &str, kind: Kind, term: Term) -> Term {
        let mut filling = filling(condition, term);
        filling.insert("j".to_owned(), self.stopping(condition, Kind::Int));
        let rules = if self.chance_to_cheat(70) {
            SKIPS
        } else {
            RUNS
        };
        let rule = self.pick(rules);
        self.by_rule(&rule, kind, filling)
    }

    /// The constant may have any type, promise the condition or not, and be used or not.
    fn after_stopping_constant(&mut self, condition: &str, term: Term) -> Term {
        let kind = self.any_kind();
        let value = self.stopping(condition, kind);
        let name = self.fresh(kind.letters());
        let subject = self.fresh(kind.letters());
        let promise = self.chance(60).then_some(condition);
        let annotation = self.annotation(kind, &subject, promise);
        let definition = format!("let {name}: {annotation} = {}; ", value.code);

        let mention = Term {
            code: name,
            belief: Belief::Nothing,
        };
        let use_of_it = if self.chance(40) {
            self.definition_at_one_type(kind, &mention).1
        } else {
            String::new()
        };
        let statements = replaceable("", &definition) + &replaceable("", &use_of_it);
        Term {
            code: format!("({{ {statements}{} }})", term.code),
            belief: term.belief,
        }
    }
}

fn filling(condition: &str, term: Term) -> Filling {
    Filling::from([
        ("b".to_owned(), Term::formula(condition.to_owned())),
        ("t".to_owned(), term),
    ])
}
