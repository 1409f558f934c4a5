//! The primitives, and the functions of `support.wye` that do their work.

use std::fmt;

use wyec_source::count;

pub struct Builtin {
    /// Errors call it by the first.
    pub names: &'static [&'static str],
    pub function: &'static str,
    pub kind: Kind,
}

/// What the function takes, after a site.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Exactly so many values.
    Fixed(usize),
    /// Exactly so many values, and it gives a bool of Core.
    Test(usize),
    /// Two numbers, of a chain of one or more, and it gives a bool of Core.
    Order,
    /// Two numbers. Fewer are combined with this one, and more from the left.
    Fold { unit: i64, least: usize },
    /// This usual number of values. Its twin, named with `_all`, takes a list of `least` or more.
    Usually { count: usize, least: usize },
    /// A list of any values.
    Any,
}

const fn builtin(names: &'static [&'static str], function: &'static str, kind: Kind) -> Builtin {
    Builtin {
        names,
        function,
        kind,
    }
}

pub static BUILTINS: [Builtin; 26] = [
    builtin(&["+"], "add", Kind::Fold { unit: 0, least: 0 }),
    builtin(&["-"], "subtract", Kind::Fold { unit: 0, least: 1 }),
    builtin(&["*"], "multiply", Kind::Fold { unit: 1, least: 0 }),
    builtin(&["quotient"], "quotient", Kind::Fixed(2)),
    builtin(&["remainder"], "remainder", Kind::Fixed(2)),
    builtin(&["modulo"], "modulo", Kind::Fixed(2)),
    builtin(&["="], "is_same", Kind::Order),
    builtin(&["<"], "is_less", Kind::Order),
    builtin(&[">"], "is_greater", Kind::Order),
    builtin(&["<=", "≤"], "is_at_most", Kind::Order),
    builtin(&[">=", "≥"], "is_at_least", Kind::Order),
    builtin(&["not"], "is_false", Kind::Test(1)),
    builtin(&["zero?"], "is_zero", Kind::Test(1)),
    builtin(&["equal?"], "is_equal", Kind::Test(2)),
    builtin(&["null?", "empty?"], "is_null", Kind::Test(1)),
    builtin(&["cons"], "cons", Kind::Fixed(2)),
    builtin(&["car", "first"], "car", Kind::Fixed(1)),
    builtin(&["cdr", "rest"], "cdr", Kind::Fixed(1)),
    builtin(&["list"], "list", Kind::Any),
    builtin(&["void"], "void", Kind::Any),
    builtin(&["length"], "length", Kind::Fixed(1)),
    builtin(&["reverse"], "reverse", Kind::Fixed(1)),
    builtin(&["append"], "append", Kind::Usually { count: 2, least: 0 }),
    builtin(&["map"], "map", Kind::Usually { count: 2, least: 2 }),
    builtin(&["filter"], "filter", Kind::Fixed(2)),
    builtin(&["foldl"], "foldl", Kind::Usually { count: 3, least: 3 }),
];

impl Builtin {
    pub fn named(name: &str) -> Option<&'static Builtin> {
        BUILTINS
            .iter()
            .find(|builtin| builtin.names.contains(&name))
    }

    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    /// It is negative, and so unlike every fresh one.
    pub fn identity(&self) -> i64 {
        let index = BUILTINS.iter().position(|other| other.names == self.names);
        -1 - index.expect("each is in the table") as i64
    }

    pub fn arity(&self) -> Arity {
        match self.kind {
            Kind::Fixed(count) | Kind::Test(count) => Arity::Exactly(count),
            Kind::Order => Arity::AtLeast(1),
            Kind::Fold { least, .. } | Kind::Usually { least, .. } => Arity::AtLeast(least),
            Kind::Any => Arity::AtLeast(0),
        }
    }

    /// The twin of its function that takes a list.
    pub fn function_of_all(&self) -> String {
        format!("{}_all", self.function)
    }
}

/// How many arguments a procedure takes.
#[derive(Clone, Copy)]
pub enum Arity {
    Exactly(usize),
    AtLeast(usize),
}

impl Arity {
    pub fn allows(self, given: usize) -> bool {
        match self {
            Arity::Exactly(wanted) => given == wanted,
            Arity::AtLeast(least) => given >= least,
        }
    }
}

impl fmt::Display for Arity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Arity::Exactly(wanted) => f.write_str(&count(wanted, "argument")),
            Arity::AtLeast(least) => write!(f, "at least {}", count(least, "argument")),
        }
    }
}
