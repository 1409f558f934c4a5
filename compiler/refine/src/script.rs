//! SMT-LIB, as a stack of declarations and facts with questions among them.
//!
//! Every term is a constant or has a name of its own, so the text grows linearly. A product of two
//! unknowns is a name whose definition is kept apart: without those, a script is linear, and still
//! true.

use indexmap::{IndexMap, IndexSet};

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::polynomial::Polynomial;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Term {
    Int(i128),
    Bool(bool),
    Name(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Sort {
    Int,
    Bool,
}

/// A command that adds to the solver's state.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Fact {
    pub text: String,
    pub is_linear: bool,
}

pub enum Command {
    Push,
    Pop,
    State(Fact),
    /// The index of an obligation.
    Ask(usize),
}

#[derive(Default)]
pub struct Script {
    pub commands: Vec<Command>,
    names: Vec<Name>,
    /// What holds at present.
    facts: IndexSet<Fact, FxBuildHasher>,
    /// The name that each computation has been given.
    named: IndexMap<String, Term, FxBuildHasher>,
    /// The number of commands up to the last question.
    needed: usize,
}

struct Name {
    text: String,
    sort: Sort,
    /// It only abbreviates a computation.
    is_defined: bool,
    operands: Vec<Term>,
    polynomial: Option<Polynomial>,
}

/// A point to which [`Script::pop`] goes back.
pub struct Mark {
    commands: usize,
    facts: usize,
    named: usize,
}

pub const TRUE: Term = Term::Bool(true);
pub const FALSE: Term = Term::Bool(false);
pub const ZERO: Term = Term::Int(0);

impl Script {
    pub fn text(&self, term: Term) -> String {
        match term {
            Term::Int(value) if value < 0 => format!("(- {})", value.unsigned_abs()),
            Term::Int(value) => value.to_string(),
            Term::Bool(value) => value.to_string(),
            Term::Name(index) => self.names[index].text.clone(),
        }
    }

    pub fn polynomial(&self, term: Term) -> Polynomial {
        match term {
            Term::Name(index) => self.names[index]
                .polynomial
                .clone()
                .unwrap_or_else(|| Polynomial::monomial(1, vec![index])),
            Term::Int(value) => Polynomial::monomial(value, Vec::new()),
            Term::Bool(_) => unreachable!("arithmetic is on ints"),
        }
    }

    pub fn set_polynomial(&mut self, name: Term, polynomial: Polynomial) {
        if let Term::Name(index) = name {
            self.names[index].polynomial = Some(polynomial);
        }
    }

    pub fn is_int(&self, term: Term) -> bool {
        matches!(term, Term::Name(index) if self.names[index].sort == Sort::Int)
    }

    pub fn is_unknown(&self, term: Term) -> bool {
        matches!(term, Term::Name(index) if !self.names[index].is_defined)
    }

    /// The terms, and all that they are computed from.
    pub fn sources(&self, terms: &[Term]) -> FxHashSet<Term> {
        let (mut found, mut pending) = (FxHashSet::default(), terms.to_vec());
        while let Some(term) = pending.pop() {
            if let (Term::Name(index), true) = (term, found.insert(term)) {
                pending.extend(&self.names[index].operands);
            }
        }
        found
    }

    pub fn push(&mut self) -> Mark {
        self.commands.push(Command::Push);
        Mark {
            commands: self.commands.len() - 1,
            facts: self.facts.len(),
            named: self.named.len(),
        }
    }

    /// What no question has followed is taken out of the script.
    pub fn pop(&mut self, mark: Mark) {
        self.facts.truncate(mark.facts);
        self.named.truncate(mark.named);
        self.commands.truncate(self.needed.max(mark.commands));
        if self.needed > mark.commands {
            self.commands.push(Command::Pop);
            self.needed += 1;
        }
    }

    pub fn fact_count(&self) -> usize {
        self.facts.len()
    }

    pub fn facts_since(&self, mark: &Mark) -> Vec<Fact> {
        self.facts[mark.facts..].iter().cloned().collect()
    }

    pub fn state(&mut self, fact: Fact) {
        if self.facts.insert(fact.clone()) {
            self.commands.push(Command::State(fact));
        }
    }

    pub fn ask(&mut self, obligation: usize) {
        self.commands.push(Command::Ask(obligation));
        self.needed = self.commands.len();
    }

    /// Only the letters and digits of the hint are used, and the number keeps the name apart from
    /// all others.
    pub fn unknown(&mut self, hint: &str, sort: Sort) -> Term {
        let hint: String = hint
            .chars()
            .filter(char::is_ascii_alphanumeric)
            .skip_while(char::is_ascii_digit)
            .take(20)
            .collect();
        let name = format!(
            "{}.{}",
            if hint.is_empty() { "t" } else { &hint },
            self.names.len()
        );
        self.state(Fact {
            text: format!("(declare-const {name} {sort:?})"),
            is_linear: true,
        });
        self.names.push(Name {
            text: name,
            sort,
            is_defined: false,
            operands: Vec::new(),
            polynomial: None,
        });
        Term::Name(self.names.len() - 1)
    }

    /// The formula has `{0}`, `{1}` and so on in the places of the terms.
    pub fn fill(&self, formula: &str, terms: &[Term]) -> String {
        terms
            .iter()
            .enumerate()
            .fold(formula.to_owned(), |text, (index, &term)| {
                text.replace(&format!("{{{index}}}"), &self.text(term))
            })
    }

    pub fn assert(&mut self, formula: &str, terms: &[Term]) {
        self.assert_as(true, formula, terms);
    }

    pub fn assert_as(&mut self, is_linear: bool, formula: &str, terms: &[Term]) {
        self.state(Fact {
            text: format!("(assert {})", self.fill(formula, terms)),
            is_linear,
        });
    }

    /// The name that stands for `key`, which is made only once.
    pub fn remembered(
        &mut self,
        key: String,
        operands: &[Term],
        make: impl FnOnce(&mut Script) -> Term,
    ) -> Term {
        if let Some(&known) = self.named.get(&key) {
            return known;
        }
        let term = make(self);
        self.names
            .last_mut()
            .into_iter()
            .for_each(|name| (name.is_defined, name.operands) = (true, operands.to_vec()));
        self.named.insert(key, term);
        term
    }

    /// A name for the formula or the term.
    pub fn define(&mut self, sort: Sort, formula: &str, terms: &[Term]) -> Term {
        let text = self.fill(formula, terms);
        self.remembered(text.clone(), terms, |script| {
            let name = script.unknown("", sort);
            script.assert(&format!("(= {{0}} {text})"), &[name]);
            name
        })
    }

    pub fn not(&mut self, term: Term) -> Term {
        if let Term::Bool(value) = term {
            Term::Bool(!value)
        } else {
            self.define(Sort::Bool, "(not {0})", &[term])
        }
    }

    pub fn and(&mut self, left: Term, right: Term) -> Term {
        self.choose(Sort::Bool, left, right, FALSE)
    }

    pub fn or(&mut self, left: Term, right: Term) -> Term {
        self.choose(Sort::Bool, left, TRUE, right)
    }

    pub fn choose(&mut self, sort: Sort, condition: Term, yes: Term, no: Term) -> Term {
        let formula = match (condition, yes, no) {
            (Term::Bool(holds), ..) => return if holds { yes } else { no },
            _ if yes == no => return yes,
            (_, TRUE, FALSE) => return condition,
            (_, FALSE, TRUE) => return self.not(condition),
            (_, _, FALSE) => "(and {0} {1})",
            (_, TRUE, _) => "(or {0} {2})",
            _ => "(ite {0} {1} {2})",
        };
        self.define(sort, formula, &[condition, yes, no])
    }

    /// `operator` is `=`, `<` or `<=`.
    pub fn test(&mut self, operator: &str, left: Term, right: Term) -> Term {
        match (left, right) {
            _ if left == right => Term::Bool(operator != "<"),
            (Term::Int(left), Term::Int(right)) => Term::Bool(operator != "=" && left < right),
            _ => self.define(
                Sort::Bool,
                &format!("({operator} {{0}} {{1}})"),
                &[left, right],
            ),
        }
    }
}
