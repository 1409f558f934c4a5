//! SMT-LIB, as a stack of declarations and facts with questions among them.
//!
//! Every term is a constant or has a name of its own, so the text grows linearly. A product of two
//! unknowns is a name whose definition is kept apart: without those, a script is linear, and still
//! true.

use std::fmt;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::polynomial::Polynomial;
use crate::solver::Task;

/// How many characters of a variable's name its unknown keeps, for the reader of `--emit smt`.
const LONGEST_HINT: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Term {
    Int(i128),
    Bool(bool),
    Name(usize),
}

pub const TRUE: Term = Term::Bool(true);
pub const FALSE: Term = Term::Bool(false);
pub const ZERO: Term = Term::Int(0);
pub const ONE: Term = Term::Int(1);
pub const MIN_INT: Term = Term::Int(i64::MIN as i128);
pub const MAX_INT: Term = Term::Int(i64::MAX as i128);

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Sort {
    Int,
    Bool,
}

/// A command that adds to the solver's state. All but the first and the last hold a formula.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Fact {
    Declaration(String, Sort),
    /// It defines a name, or is true of every value.
    Linear(String),
    /// It is true because the program has come this far.
    Observed(String),
    /// The definition of a product.
    Product(String),
    /// That an int has 64 bits. Only the removal of checks assumes it, so a refinement holds over
    /// all integers.
    Machine(String),
    /// The index of a site where a guess is assumed. It says nothing until `infer` has been there.
    Guessed(usize),
}

impl Fact {
    pub fn serves(&self, task: Task) -> bool {
        match self {
            Fact::Declaration(..) | Fact::Linear(_) | Fact::Observed(_) => true,
            Fact::Product(_) => task == Task::NonLinear,
            Fact::Machine(_) => task == Task::Optional,
            Fact::Guessed(_) => false,
        }
    }

    /// Whether it is true however far the program has come.
    pub fn is_timeless(&self) -> bool {
        !matches!(self, Fact::Observed(_) | Fact::Guessed(_))
    }

    pub fn is_product(&self) -> bool {
        matches!(self, Fact::Product(_))
    }
}

impl fmt::Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fact::Declaration(name, sort) => write!(f, "(declare-const {name} {sort:?})"),
            Fact::Linear(formula)
            | Fact::Observed(formula)
            | Fact::Product(formula)
            | Fact::Machine(formula) => {
                write!(f, "(assert {formula})")
            }
            Fact::Guessed(_) => Ok(()),
        }
    }
}

pub enum Command {
    Push,
    Pop,
    State(Fact),
    Ask(Question),
}

#[derive(Clone, Copy)]
pub enum Question {
    /// The index of an obligation.
    Required(usize),
    /// The index of a removal.
    Optional(usize),
    /// The index of a site where a guess is asked.
    Guess(usize),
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
    /// The products that have names at present, each before its factors.
    pub products: Vec<[Term; 3]>,
    /// How many scopes are open, and how many have been opened outside all others.
    depth: usize,
    definitions: usize,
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
    products: usize,
}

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
            Term::Name(index) => match &self.names[index].polynomial {
                Some(polynomial) => polynomial.clone(),
                None => Polynomial::monomial(1, vec![index]),
            },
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
        let mut found = FxHashSet::default();
        let mut pending = terms.to_vec();
        while let Some(term) = pending.pop() {
            if found.insert(term)
                && let Term::Name(index) = term
            {
                pending.extend(&self.names[index].operands);
            }
        }
        found
    }

    pub fn push(&mut self) -> Mark {
        let mark = Mark {
            commands: self.commands.len(),
            facts: self.facts.len(),
            named: self.named.len(),
            products: self.products.len(),
        };
        self.definitions += usize::from(self.depth == 0);
        self.depth += 1;
        self.commands.push(Command::Push);
        mark
    }

    /// What no question has followed is taken out of the script.
    pub fn pop(&mut self, mark: Mark) {
        self.facts.truncate(mark.facts);
        self.named.truncate(mark.named);
        self.products.truncate(mark.products);
        self.depth -= 1;
        self.commands.truncate(self.needed.max(mark.commands));
        if self.needed > mark.commands {
            self.commands.push(Command::Pop);
            self.needed += 1;
        }
    }

    /// A number for the outermost scope that is open.
    pub fn definition(&self) -> usize {
        self.definitions
    }

    /// How many facts a required question would stand on.
    pub fn fact_count(&self) -> usize {
        let facts = self.facts.iter();
        facts.filter(|fact| fact.serves(Task::NonLinear)).count()
    }

    /// Those that hold at present, in the order in which they came.
    pub fn facts(&self) -> impl ExactSizeIterator<Item = &Fact> {
        self.facts.iter()
    }

    pub fn state(&mut self, fact: Fact) {
        if self.facts.insert(fact.clone()) {
            self.commands.push(Command::State(fact));
        }
    }

    pub fn state_all(&mut self, facts: &[Fact]) {
        for fact in facts {
            self.state(fact.clone());
        }
    }

    /// A name for all that has been observed so far.
    pub fn observations(&mut self) -> Term {
        let mut all = String::new();
        for fact in &self.facts {
            if let Fact::Observed(formula) = fact {
                all = all + " " + formula;
            }
        }
        if all.is_empty() {
            return TRUE;
        }
        self.define(Sort::Bool, &format!("(and true{all})"), &[])
    }

    pub fn ask(&mut self, question: Question) {
        self.commands.push(Command::Ask(question));
        self.needed = self.commands.len();
    }

    /// Only the letters and digits of the hint are used, and the number keeps the name apart from
    /// all others.
    pub fn unknown(&mut self, hint: &str, sort: Sort) -> Term {
        let hint: String = hint
            .chars()
            .filter(char::is_ascii_alphanumeric)
            .skip_while(char::is_ascii_digit)
            .take(LONGEST_HINT)
            .collect();
        let stem = if hint.is_empty() { "t" } else { &hint };
        let index = self.names.len();
        let text = format!("{stem}.{index}");
        self.state(Fact::Declaration(text.clone(), sort));
        self.names.push(Name {
            text,
            sort,
            is_defined: false,
            operands: Vec::new(),
            polynomial: None,
        });
        Term::Name(index)
    }

    /// The formula has `{0}`, `{1}` and so on in the places of the terms.
    pub fn fill(&self, formula: &str, terms: &[Term]) -> String {
        let mut text = formula.to_owned();
        for (index, &term) in terms.iter().enumerate() {
            text = text.replace(&format!("{{{index}}}"), &self.text(term));
        }
        text
    }

    /// States a linear formula.
    pub fn assert(&mut self, formula: &str, terms: &[Term]) {
        self.state(Fact::Linear(self.fill(formula, terms)));
    }

    /// The name that stands for `key`. The first time, `make` gives a new one.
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
        if let Term::Name(index) = term {
            self.names[index].is_defined = true;
            self.names[index].operands = operands.to_vec();
        }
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
        match term {
            Term::Bool(value) => Term::Bool(!value),
            _ => self.define(Sort::Bool, "(not {0})", &[term]),
        }
    }

    pub fn and(&mut self, left: Term, right: Term) -> Term {
        self.choose(Sort::Bool, left, right, FALSE)
    }

    pub fn or(&mut self, left: Term, right: Term) -> Term {
        self.choose(Sort::Bool, left, TRUE, right)
    }

    pub fn choose(&mut self, sort: Sort, condition: Term, yes: Term, no: Term) -> Term {
        if condition == TRUE || yes == no {
            return yes;
        }
        if condition == FALSE {
            return no;
        }
        let formula = match (yes, no) {
            (TRUE, FALSE) => return condition,
            (FALSE, TRUE) => return self.not(condition),
            (_, FALSE) => "(and {0} {1})",
            (TRUE, _) => "(or {0} {2})",
            _ => "(ite {0} {1} {2})",
        };
        self.define(sort, formula, &[condition, yes, no])
    }

    /// Takes two ints or two bools.
    pub fn equal(&mut self, left: Term, right: Term) -> Term {
        match (left, right) {
            _ if left == right => TRUE,
            (Term::Int(_), Term::Int(_)) => FALSE,
            _ => self.define(Sort::Bool, "(= {0} {1})", &[left, right]),
        }
    }

    pub fn less(&mut self, left: Term, right: Term) -> Term {
        match (left, right) {
            _ if left == right => FALSE,
            (Term::Int(left), Term::Int(right)) => Term::Bool(left < right),
            _ => self.define(Sort::Bool, "(< {0} {1})", &[left, right]),
        }
    }

    pub fn at_most(&mut self, left: Term, right: Term) -> Term {
        match (left, right) {
            _ if left == right => TRUE,
            (Term::Int(left), Term::Int(right)) => Term::Bool(left < right),
            _ => self.define(Sort::Bool, "(<= {0} {1})", &[left, right]),
        }
    }
}
