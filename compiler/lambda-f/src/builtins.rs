//! The primitives, and the functions of `support.wye` that do their work.

pub struct Builtin {
    /// Its names, separated by spaces.
    pub names: &'static str,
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

const fn builtin(names: &'static str, function: &'static str, kind: Kind) -> Builtin {
    Builtin {
        names,
        function,
        kind,
    }
}

pub static BUILTINS: [Builtin; 26] = [
    builtin("+", "add", Kind::Fold { unit: 0, least: 0 }),
    builtin("-", "subtract", Kind::Fold { unit: 0, least: 1 }),
    builtin("*", "multiply", Kind::Fold { unit: 1, least: 0 }),
    builtin("quotient", "quotient", Kind::Fixed(2)),
    builtin("remainder", "remainder", Kind::Fixed(2)),
    builtin("modulo", "modulo", Kind::Fixed(2)),
    builtin("=", "is_same", Kind::Order),
    builtin("<", "is_less", Kind::Order),
    builtin(">", "is_greater", Kind::Order),
    builtin("<= ≤", "is_at_most", Kind::Order),
    builtin(">= ≥", "is_at_least", Kind::Order),
    builtin("not", "is_false", Kind::Test(1)),
    builtin("zero?", "is_zero", Kind::Test(1)),
    builtin("equal?", "is_equal", Kind::Test(2)),
    builtin("null? empty?", "is_null", Kind::Test(1)),
    builtin("cons", "cons", Kind::Fixed(2)),
    builtin("car first", "car", Kind::Fixed(1)),
    builtin("cdr rest", "cdr", Kind::Fixed(1)),
    builtin("list", "list", Kind::Any),
    builtin("void", "void", Kind::Any),
    builtin("length", "length", Kind::Fixed(1)),
    builtin("reverse", "reverse", Kind::Fixed(1)),
    builtin("append", "append", Kind::Usually { count: 2, least: 0 }),
    builtin("map", "map", Kind::Usually { count: 2, least: 2 }),
    builtin("filter", "filter", Kind::Fixed(2)),
    builtin("foldl", "foldl", Kind::Usually { count: 3, least: 3 }),
];

impl Builtin {
    pub fn name(&self) -> &'static str {
        self.names.split(' ').next().unwrap_or(self.names)
    }

    /// The fewest arguments that it takes, and whether it takes no more.
    pub fn arity(&self) -> (usize, bool) {
        match self.kind {
            Kind::Fixed(count) | Kind::Test(count) => (count, true),
            Kind::Order => (1, false),
            Kind::Fold { least, .. } | Kind::Usually { least, .. } => (least, false),
            Kind::Any => (0, false),
        }
    }
}
