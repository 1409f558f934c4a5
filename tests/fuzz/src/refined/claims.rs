//! Turns beliefs into conditions, and conditions into near misses.

use fastrand::Rng;

use super::rule::{Belief, Kind};
use super::terms::{Term, Writer};
use crate::program::replaceable;

/// How many of a hundred conditions are changed in bad faith. One false claim has the whole unit
/// refused, so it takes few.
const NEAR_MISSES: u8 = 15;

/// Conditions that say all that is believed, with `?` for the measure and `!` for its formula.
const WHOLE_CLAIMS: [&str; 3] = ["? == !", "! == ?", "! - 1 < ? && ? <= !"];
const PARTIAL_CLAIMS: [&str; 4] = ["? <= !", "? >= !", "? < ! + 1", "? > ! - 1"];
const PARTIAL_CLAIMS_OF_BOOLS: [&str; 2] = ["not ? || !", "? || not !"];

/// Small changes to a formula. Each keeps it well typed.
const SLIPS: [(&str, &str); 17] = [
    (" < ", " <= "),
    (" <= ", " < "),
    (" > ", " >= "),
    (" >= ", " > "),
    (" <= ", " <= 1 + "),
    (" >= ", " >= -1 + "),
    (" == ", " != "),
    (" != ", " == "),
    (" && ", " || "),
    (" + ", " - "),
    (" - ", " + "),
    (" + ", " + 1 + "),
    (" - ", " - 1 - "),
    ("min ", "max "),
    ("max ", "min "),
    ("abs ", ""),
    ("not ", ""),
];

impl Writer<'_> {
    /// A condition on a variable that has such a value, and what one can believe who knows only
    /// that condition.
    pub fn claim(&mut self, kind: Kind, belief: &Belief, name: &str) -> Option<(String, Belief)> {
        let (condition, conveyed) = match belief {
            Belief::Exactly(measure) if self.chance(75) => {
                let form = match kind {
                    Kind::Bool => WHOLE_CLAIMS[0],
                    _ => self.pick(&WHOLE_CLAIMS),
                };
                (form.replace('!', measure), belief.clone())
            }
            Belief::Exactly(measure) => {
                let form = match kind {
                    Kind::Bool => self.pick(&PARTIAL_CLAIMS_OF_BOOLS),
                    _ => self.pick(&PARTIAL_CLAIMS),
                };
                let condition = form.replace('!', measure);
                (condition.clone(), Belief::Only(condition))
            }
            Belief::Only(condition) => (condition.clone(), belief.clone()),
            Belief::Nothing if self.chance_to_cheat(15) => (self.guess(kind), Belief::Nothing),
            Belief::Nothing => return None,
        };
        let condition = self.doubtful(&condition.replace('?', &kind.measure(name)));
        Some((replaceable("true", &condition), conveyed))
    }

    /// A condition for which there is no reason.
    fn guess(&mut self, kind: Kind) -> String {
        if kind == Kind::Bool {
            return self.pick(&["?", "not ?"]).to_owned();
        }
        let other_kind = self.pick(&[Kind::Int, Kind::List, Kind::Array]);
        let other = self.leaf(other_kind);
        let relation = self.pick(&["==", "!=", "<=", ">="]);
        format!("? {relation} {}", other.measure().expect("it is a leaf"))
    }

    /// The same value, by way of a constant that promises what is believed of it.
    pub fn claimed(&mut self, kind: Kind, term: Term) -> Term {
        let name = self.fresh(kind.letters());
        let subject = self.fresh(kind.letters());
        let Some((condition, belief)) = self.claim(kind, &term.belief, &subject) else {
            return term;
        };
        let annotation = self.annotation(kind, &subject, Some(&condition));
        Term {
            code: format!("({{ let {name}: {annotation} = {}; {name} }})", term.code),
            belief,
        }
    }

    /// The same value, after a claim that the condition holds here.
    pub fn recalling(&mut self, condition: &str, term: Term) -> Term {
        let name = self.fresh("proof");
        let condition = self.doubtful(condition);
        let claim = format!("let {name}: ({name}_: () | {condition}) = (); ");
        Term {
            code: format!("({{ {}{} }})", replaceable("", &claim), term.code),
            belief: term.belief,
        }
    }

    /// Replaces each `«formula»` by that formula, or by a near miss.
    pub fn settle_doubts(&mut self, text: &str) -> String {
        let mut settled = String::new();
        for piece in text.split('«') {
            match piece.split_once('»') {
                Some((formula, rest)) => settled += &(self.doubtful(formula) + rest),
                None => settled += piece,
            }
        }
        settled
    }

    /// The formula, or in bad faith perhaps a near miss.
    pub fn doubtful(&mut self, formula: &str) -> String {
        if !self.chance_to_cheat(NEAR_MISSES) {
            return formula.to_owned();
        }
        if self.chance(25)
            && let Some(confused) = self.with_another_variable(formula)
        {
            return confused;
        }
        near_miss(self.rng, formula)
    }

    /// Puts one variable in the place of another of its kind, once.
    pub fn with_another_variable(&mut self, text: &str) -> Option<String> {
        let mut choices = Vec::new();
        for old in &self.variables {
            for new in &self.variables {
                if old.kind == new.kind && old.name != new.name && text.contains(&old.name) {
                    choices.push((old, new));
                }
            }
        }
        let (old, new) = self.rng.choice(choices)?;
        Some(text.replacen(&old.name, &new.name, 1))
    }
}

/// The formula with one slip, or with one side of an `&&` left out.
pub fn near_miss(rng: &mut Rng, formula: &str) -> String {
    let mut misses = Vec::new();
    for (right, wrong) in SLIPS {
        for (start, _) in formula.match_indices(right) {
            let rest = &formula[start + right.len()..];
            misses.push(format!("{}{wrong}{rest}", &formula[..start]));
        }
    }
    for (start, _) in formula.match_indices(" && ") {
        let (left, right) = formula.split_at(start);
        if left.matches('(').count() == left.matches(')').count() {
            misses.push(left.to_owned());
            misses.push(right[" && ".len()..].to_owned());
        }
    }
    rng.choice(misses).unwrap_or_else(|| formula.to_owned())
}
