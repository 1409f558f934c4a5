//! The notation of the facts.
//!
//! | in a rule | stands for |
//! | --- | --- |
//! | `$i`, `$j` | an int |
//! | `$n` | an int that is small enough for a length, and may be negative |
//! | `$k`, `$d`, `$e` | a literal: a small one, one that is not zero, and one that is huge |
//! | `$b`, `$c` | a bool |
//! | `$xs`, `$ys` | a list of ints |
//! | `$a` | an array of ints |
//! | `$g` | a list whose element type is open |
//! | `$T` | a type for the elements of such a list |
//! | `$t`, `$u` | something of the rule's own kind |
//! | `#name` | a name that occurs nowhere else |
//! | `«condition»` | the condition, or in bad faith a near miss |
//!
//! A hole may end in a number, as `$i2` does. One that occurs twice has the same text twice. In a
//! formula a hole stands for its *measure*: the value of an int or a bool, or the length of a list
//! or an array. In code, `$$xs` is the measure.

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Int,
    Bool,
    List,
    Array,
    /// A list whose element type is open, so that it can be used at several.
    Open,
}

impl Kind {
    /// Those of which a formula can speak.
    pub const CLOSED: [Kind; 4] = [Kind::Int, Kind::Bool, Kind::List, Kind::Array];

    /// The name of a hole for it, and the start of a variable's name.
    pub fn letters(self) -> &'static str {
        match self {
            Kind::Int => "i",
            Kind::Bool => "b",
            Kind::List => "xs",
            Kind::Array => "a",
            Kind::Open => "g",
        }
    }

    /// What shrinking puts in the place of such code.
    pub fn plain(self) -> &'static str {
        match self {
            Kind::Int => "0",
            Kind::Bool => "true",
            Kind::List | Kind::Open => "[]",
            Kind::Array => "(Array.make 1 0)",
        }
    }

    /// `element` is only for an open list.
    pub fn type_text(self, element: &str) -> String {
        match self {
            Kind::Int => "int".to_owned(),
            Kind::Bool => "bool".to_owned(),
            Kind::List => "[int]".to_owned(),
            Kind::Array => "Array int".to_owned(),
            Kind::Open => format!("[{element}]"),
        }
    }

    pub fn measure(self, variable: &str) -> String {
        match self {
            Kind::Int | Kind::Bool => variable.to_owned(),
            Kind::List | Kind::Open => format!("(List.length {variable})"),
            Kind::Array => format!("(Array.length {variable})"),
        }
    }
}

/// What is believed of a value's measure.
#[derive(Clone, Copy, PartialEq)]
pub enum Belief<Formula = String> {
    Exactly(Formula),
    /// A condition, in which `?` is the measure.
    Only(Formula),
    Nothing,
}

impl<Formula: AsRef<str>> Belief<Formula> {
    pub fn formula(&self) -> Option<&str> {
        match self {
            Belief::Exactly(formula) | Belief::Only(formula) => Some(formula.as_ref()),
            Belief::Nothing => None,
        }
    }

    /// Nothing is believed if the change gives no formula.
    pub fn rewritten(&self, change: impl FnOnce(&str) -> Option<String>) -> Belief {
        match (self, self.formula().and_then(change)) {
            (Belief::Exactly(_), Some(formula)) => Belief::Exactly(formula),
            (Belief::Only(_), Some(formula)) => Belief::Only(formula),
            _ => Belief::Nothing,
        }
    }
}

/// A way to write a value, and what is then believed of it.
#[derive(Clone, Copy)]
pub struct Rule<'r> {
    /// None if it serves every kind.
    pub kind: Option<Kind>,
    pub code: &'r str,
    pub belief: Belief<&'r str>,
    /// Without this, the code fails or is refused.
    pub need: Option<&'r str>,
    /// Where this holds the code gives `$t`, and elsewhere `$u`.
    pub choice: Option<&'r str>,
    /// A variable of the code that `$t` may use, with its kind and its measure.
    pub bound: Option<(&'r str, Kind, &'r str)>,
    /// Definitions for the top level. Their holes can only be literals.
    pub top_level: Option<&'r str>,
}

/// Code of which nothing is believed.
pub const fn rule(kind: Kind, code: &str) -> Rule<'_> {
    Rule {
        kind: Some(kind),
        belief: Belief::Nothing,
        ..through(code)
    }
}

pub const fn exact<'r>(kind: Kind, code: &'r str, measure: &'r str) -> Rule<'r> {
    Rule {
        belief: Belief::Exactly(measure),
        ..rule(kind, code)
    }
}

/// Code that is its own formula.
pub const fn formula(kind: Kind, code: &str) -> Rule<'_> {
    exact(kind, code, code)
}

pub const fn bounded<'r>(kind: Kind, code: &'r str, condition: &'r str) -> Rule<'r> {
    Rule {
        belief: Belief::Only(condition),
        ..rule(kind, code)
    }
}

/// Code that gives `$t`, of any kind.
pub const fn through(code: &str) -> Rule<'_> {
    Rule {
        kind: None,
        code,
        belief: Belief::Exactly("$t"),
        need: None,
        choice: None,
        bound: None,
        top_level: None,
    }
}

/// Code that gives `$t` where the condition holds, and `$u` elsewhere.
pub const fn branch<'r>(code: &'r str, condition: &'r str) -> Rule<'r> {
    Rule {
        choice: Some(condition),
        belief: Belief::Exactly("if $choice then $t else $u"),
        ..through(code)
    }
}

impl<'r> Rule<'r> {
    pub const fn needing(self, condition: &'r str) -> Rule<'r> {
        Rule {
            need: Some(condition),
            ..self
        }
    }

    pub const fn binding(self, name: &'r str, kind: Kind, measure: &'r str) -> Rule<'r> {
        Rule {
            bound: Some((name, kind, measure)),
            ..self
        }
    }

    pub const fn after(self, definitions: &'r str) -> Rule<'r> {
        Rule {
            top_level: Some(definitions),
            ..self
        }
    }
}

pub enum Piece<'r> {
    Text(&'r str),
    Hole(&'r str),
    Measure(&'r str),
    Name(&'r str),
}

pub fn pieces(mut template: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    while let Some(start) = template.find(['$', '#']) {
        let (text, marked) = template.split_at(start);
        let word = marked.trim_start_matches(['$', '#']);
        let length = word.bytes().take_while(u8::is_ascii_alphanumeric).count();
        let (name, rest) = word.split_at(length);
        pieces.push(Piece::Text(text));
        pieces.push(match &marked[..marked.len() - word.len()] {
            "$" => Piece::Hole(name),
            "$$" => Piece::Measure(name),
            _ => Piece::Name(name),
        });
        template = rest;
    }
    pieces.push(Piece::Text(template));
    pieces
}
