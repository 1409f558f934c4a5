//! Writes code along with what is believed of it, by filling the holes of rules.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::definitions::{Function, Variable};
use super::facts::{CHECKED, CLASS_CONSTANTS, ELEMENT_TYPES, FACTS, FALLACIES};
use super::rule::{Belief, Kind, Piece, Rule, pieces};
use crate::program::replaceable;

/// Ints at which arithmetic overflows, or nearly does.
pub const HUGE: [i64; 7] = [
    i64::MAX,
    i64::MAX - 1,
    i64::MIN,
    i64::MIN + 1,
    i64::MAX / 2,
    i64::MAX / 2 + 1,
    i64::MIN / 2,
];

#[derive(Clone)]
pub struct Term {
    /// It needs no parentheses.
    pub code: String,
    /// Its formula needs none either, if it is exact.
    pub belief: Belief,
}

impl Term {
    /// Code that is its own formula.
    pub fn formula(text: String) -> Term {
        Term {
            code: text.clone(),
            belief: Belief::Exactly(text),
        }
    }

    pub fn measure(&self) -> Option<&str> {
        match &self.belief {
            Belief::Exactly(measure) => Some(measure),
            Belief::Only(_) | Belief::Nothing => None,
        }
    }
}

/// What the holes and the names of one use of a rule stand for. A name is kept with its `#`.
pub type Filling = BTreeMap<String, Term>;

/// Writes one unit.
pub struct Writer<'r> {
    pub rng: &'r mut Rng,
    /// How many names the program has. Each ends in its own number.
    pub names: &'r mut usize,
    pub is_in_bad_faith: bool,
    /// How much deeper terms may be nested.
    pub depth: usize,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    /// For the function that is being written: how many of the variables its requirements can see,
    /// and those so far.
    pub requirements: Option<(usize, Vec<String>)>,
    /// The unit's definitions, each on one line.
    pub top_level: Vec<String>,
}

impl Writer<'_> {
    pub fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    /// In good faith there is none.
    pub fn chance_to_cheat(&mut self, percent: u8) -> bool {
        self.is_in_bad_faith && self.chance(percent)
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    /// No name is a part of another, so a formula can be searched and changed as plain text.
    pub fn fresh(&mut self, letters: &str) -> String {
        *self.names += 1;
        format!("{letters}{:04}", self.names)
    }

    pub fn term(&mut self, kind: Kind) -> Term {
        if self.depth == 0 {
            return self.leaf(kind);
        }
        self.depth -= 1;
        let mut term = match self.rng.u8(..100) {
            0..12 => self.with_constant(&mut |this| this.term(kind)),
            12..22 => self.with_function(kind),
            22..30 if matches!(kind, Kind::Int | Kind::Bool) => self.twins(kind),
            30..48 => self.by_any(&[CHECKED], kind),
            _ if self.chance_to_cheat(8) => self.by_any(&FALLACIES, kind),
            _ => self.by_any(&FACTS, kind),
        };
        self.depth += 1;
        // What is only bounded is of no use to the code around it.
        let eagerness = match term.belief {
            Belief::Only(_) => 60,
            Belief::Exactly(_) | Belief::Nothing => 15,
        };
        if self.chance(eagerness) {
            term = self.claimed(kind, term);
        }
        term.code = replaceable(kind.plain(), &term.code);
        term
    }

    /// Half of all operands are leaves, which keeps a unit small.
    pub fn operand(&mut self, kind: Kind) -> Term {
        if self.chance(50) {
            return self.leaf(kind);
        }
        match self.function_for(kind) {
            Some(function) if self.depth > 0 && self.chance(30) => {
                self.depth -= 1;
                let call = self.call(&function);
                self.depth += 1;
                call
            }
            _ => self.term(kind),
        }
    }

    /// One whose measure is known.
    fn measured_operand(&mut self, kind: Kind) -> Term {
        let term = self.operand(kind);
        match term.measure() {
            Some(_) => term,
            None => self.leaf(kind),
        }
    }

    /// A variable or a literal. Unless it is an open list, its measure is known.
    pub fn leaf(&mut self, kind: Kind) -> Term {
        let mut candidates = self.variables.clone();
        candidates.retain(|variable| variable.kind == kind);
        if let Some(latest) = candidates.last()
            && self.chance(85)
        {
            return if self.chance(40) {
                latest.mention()
            } else {
                self.pick(&candidates).mention()
            };
        }
        let length = self.rng.usize(..4);
        let elements = ["3", "0", "-1"][..length].join(", ");
        let (code, measure) = match kind {
            Kind::Int => return self.literal(),
            Kind::Bool => return Term::formula(self.rng.bool().to_string()),
            Kind::List => (format!("[{elements}]"), length),
            Kind::Array => (format!("(Array.make {length} 1)"), length),
            Kind::Open if self.chance(30) => ("[]".to_owned(), 0),
            Kind::Open => {
                return Term {
                    code: self.pick(&CLASS_CONSTANTS).to_owned(),
                    belief: Belief::Nothing,
                };
            }
        };
        Term {
            code,
            belief: Belief::Exactly(measure.to_string()),
        }
    }

    fn literal(&mut self) -> Term {
        int_literal(self.rng.i64(-2..5))
    }

    fn by_any(&mut self, tables: &[&[Rule<'_>]], kind: Kind) -> Term {
        let mut rules = tables.concat();
        rules.retain(|rule| rule.kind.is_none_or(|own| own == kind));
        let rule = self.pick(&rules);
        self.by_rule(&rule, kind, Filling::new())
    }

    /// Fills the holes that are still empty, and guards the code if it needs something.
    pub fn by_rule(&mut self, rule: &Rule<'_>, kind: Kind, mut filling: Filling) -> Term {
        self.fill_operands(rule, kind, &mut filling);
        if let Some(choice) = rule.choice {
            let choice = formula_of(choice, &filling).expect("its holes are measured");
            filling.insert("choice".to_owned(), Term::formula(format!("({choice})")));
        }
        self.fill_outcomes(rule, kind, &mut filling);

        if let Some(definitions) = rule.top_level {
            let line = self.at_top_level(|this| this.code_of(definitions, &filling));
            self.top_level.push(line);
        }
        let belief = match rule.belief {
            Belief::Exactly("$t") => filling["t"].belief.clone(),
            Belief::Exactly(_) => rule
                .belief
                .rewritten(|measure| Some(format!("({})", formula_of(measure, &filling)?))),
            _ => rule.belief.rewritten(|own| formula_of(own, &filling)),
        };
        let code = format!("({})", self.code_of(rule.code, &filling));
        let term = Term { code, belief };
        match rule.need.and_then(|need| formula_of(need, &filling)) {
            Some(need) => self.guarded(&need, kind, term),
            None => term,
        }
    }

    /// Fills all but `$t` and `$u`.
    fn fill_operands(&mut self, rule: &Rule<'_>, kind: Kind, filling: &mut Filling) {
        let bound_measure = rule.bound.map(|(_, _, measure)| measure);
        let mut measured = Vec::new();
        for formula in [rule.need, rule.choice, bound_measure]
            .into_iter()
            .flatten()
        {
            for piece in pieces(formula) {
                if let Piece::Hole(hole) = piece {
                    measured.push(hole);
                }
            }
        }
        let mut all = pieces(rule.code);
        all.extend(pieces(rule.top_level.unwrap_or("")));
        for piece in &all {
            if let Piece::Measure(hole) = piece {
                measured.push(hole);
            }
        }
        for piece in all {
            match piece {
                Piece::Text(_) | Piece::Hole("t" | "u") => {}
                Piece::Hole(hole) | Piece::Measure(hole) => {
                    if !filling.contains_key(hole) {
                        let term = self.for_hole(hole, kind, measured.contains(&hole));
                        filling.insert(hole.to_owned(), term);
                    }
                }
                Piece::Name(name) => {
                    let entry = filling.entry(format!("#{name}"));
                    entry.or_insert_with(|| Term::formula(self.fresh(name)));
                }
            }
        }
    }

    fn for_hole(&mut self, hole: &str, own_kind: Kind, is_measured: bool) -> Term {
        let kind = match hole.trim_end_matches(char::is_numeric) {
            "k" => return self.literal(),
            "d" => return int_literal(self.pick(&[-7, -2, -1, 1, 2, 3, 10])),
            "e" => return int_literal(self.pick(&HUGE)),
            "n" => return self.small_int(),
            "T" => return Term::formula(self.pick(&ELEMENT_TYPES).to_owned()),
            "i" | "j" => Kind::Int,
            "b" | "c" => Kind::Bool,
            "xs" | "ys" => Kind::List,
            "a" => Kind::Array,
            "g" => Kind::Open,
            "t" | "u" => own_kind,
            _ => panic!("a rule has the unknown hole `${hole}`"),
        };
        if is_measured {
            self.measured_operand(kind)
        } else {
            self.operand(kind)
        }
    }

    fn small_int(&mut self) -> Term {
        let any = self.measured_operand(Kind::Int);
        let form = self.pick(&["(? % 5 - 1)", "(min ? 4)"]);
        Term {
            code: form.replace('?', &any.code),
            belief: any.belief.rewritten(|own| Some(form.replace('?', own))),
        }
    }

    /// Fills `$t` and `$u`, which may rely on the choice between them.
    fn fill_outcomes(&mut self, rule: &Rule<'_>, kind: Kind, filling: &mut Filling) {
        for hole in ["t", "u"] {
            if filling.contains_key(hole) || !rule.code.contains(&format!("${hole}")) {
                continue;
            }
            let mut term = match rule.bound {
                Some((name, own_kind, measure)) if hole == "t" => {
                    let measure = formula_of(measure, filling).expect("its holes are measured");
                    let belief = Belief::Exactly(format!("({measure})"));
                    let variable = Variable::local(filling[name].code.clone(), own_kind, belief);
                    self.with_variable(variable, &mut |this| this.operand(kind))
                }
                _ => self.for_hole(hole, kind, false),
            };
            if let Some(choice) = filling.get("choice")
                && self.chance(25)
            {
                let holds = (hole == "t") != self.chance_to_cheat(15);
                let negation = if holds { "" } else { "not " };
                term = self.recalling(&format!("{negation}{}", choice.code), term);
            }
            filling.insert(hole.to_owned(), term);
        }
    }

    fn code_of(&mut self, template: &str, filling: &Filling) -> String {
        let mut code = String::new();
        for piece in pieces(template) {
            code += match piece {
                Piece::Text(text) => text,
                Piece::Hole(hole) => &filling[hole].code,
                Piece::Measure(hole) => filling[hole].measure().expect("it is measured"),
                Piece::Name(name) => &filling[&format!("#{name}")].code,
            };
        }
        self.settle_doubts(&code)
    }
}

/// None if the measure of a hole is not known.
fn formula_of(template: &str, filling: &Filling) -> Option<String> {
    let mut formula = String::new();
    for piece in pieces(template) {
        formula += match piece {
            Piece::Text(text) => text,
            Piece::Hole(hole) | Piece::Measure(hole) => filling[hole].measure()?,
            Piece::Name(name) => panic!("a formula of a rule has the name `#{name}`"),
        };
    }
    Some(formula)
}

pub fn int_literal(value: i64) -> Term {
    Term::formula(if value < 0 {
        format!("({value})")
    } else {
        value.to_string()
    })
}
