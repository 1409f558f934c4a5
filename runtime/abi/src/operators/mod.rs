//! What a declaration says of an operator. `table.rs` has the declarations.

#[macro_use]
mod declare;
mod comparison;
mod foreign;
mod table;

use core::fmt;

pub use comparison::Comparison;
pub use foreign::{CType, Direction, Foreign, Integer, Prototype};
pub use table::*;

use crate::routines::{self, Conduct, Routine, Word};

/// The type of an operand or a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Int,
    Float,
    String,
    /// An array of ints, in a byte each.
    Bytes,
    /// An integer of any size.
    Big,
    Unit,
    Bool,
    Ordering,
    /// A bool that says whether there is an int, and the int.
    MaybeInt,
    /// Any type, but the same throughout one use of an operator. The next three hold it.
    Element,
    List,
    Array,
    /// The one thing that can change while it is shared. It holds a list.
    Box,
    /// A function from `()` to a box, which the runtime calls. No program can name such a type.
    Task,
    /// This and the next two are whatever type an `extern` declares in their place. This is one
    /// that is laid out as an int.
    Address,
    /// An array whose elements hold no references.
    Buffer,
    /// The words of several outputs, or of one that has several.
    Outputs,
}

impl Sort {
    /// How it is passed to the runtime and back.
    pub const fn words(self) -> &'static [Word] {
        match self {
            Sort::Unit => &[],
            Sort::Int | Sort::Bool | Sort::Ordering => &[Word::Int],
            Sort::MaybeInt => &[Word::Int, Word::Int],
            Sort::Float => &[Word::Float],
            Sort::String | Sort::Bytes | Sort::Big | Sort::List | Sort::Array | Sort::Box => {
                &[Word::Pointer]
            }
            Sort::Address => &[Word::Int],
            Sort::Buffer | Sort::Task => &[Word::Pointer],
            Sort::Outputs => panic!("only its prototype has the words that C gives"),
            Sort::Element => panic!("only a lowered operator can know the words of an element"),
        }
    }

    const fn word(self) -> Word {
        match self.words() {
            [only] => *only,
            _ => panic!("each operand of the runtime is one word"),
        }
    }
}

/// What an operator does with the count of an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ownership {
    Borrowed,
    /// It takes the operand, and changes it in place if nobody else holds it. Only a first operand
    /// can be so.
    Updated,
    /// It takes the operand, and keeps it inside another.
    Stored,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Its result depends on its operands alone.
    Pure,
    /// Each run gives a result unlike all others, so two runs cannot be merged, nor one be doubled.
    Fresh,
    /// It would be pure, but that it may end the program. This follows from `fails` in a row.
    MayFail,
    /// It does I/O, or touches a box.
    Ordered,
}

impl Effect {
    /// Whether a run shows in nothing but its result. It may then move, or be left out if that is
    /// unused.
    pub fn is_silent(self) -> bool {
        matches!(self, Effect::Pure | Effect::Fresh)
    }

    /// Whether a second run on the same operands does nothing, and gives what the first gave.
    pub fn is_repeatable(self) -> bool {
        matches!(self, Effect::Pure | Effect::MayFail)
    }
}

/// A run-time error that is reported at the site of an operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Overflow,
    DivisionByZero,
    NotANumber,
    OutOfBounds,
    NoCharacter,
    NotText,
    /// A value on its way to C or from it has no counterpart there.
    UnfitForC,
}

impl Failure {
    /// How inline code reports it. None for those that only the runtime finds.
    pub fn routine(self) -> Option<Routine> {
        match self {
            Failure::Overflow => Some(routines::INTEGER_OVERFLOW),
            Failure::DivisionByZero => Some(routines::DIVISION_BY_ZERO),
            Failure::NotANumber => Some(routines::NOT_A_NUMBER),
            Failure::OutOfBounds => Some(routines::INDEX_OUT_OF_BOUNDS),
            Failure::UnfitForC | Failure::NoCharacter | Failure::NotText => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Implementation {
    Lowered(Lowered),
    Inline(Inline),
    Runtime(Routine),
    /// The routine does all of it, and is called for rare operands and from rare code.
    Both(Inline, Routine),
    /// It differs from that operator only in its type.
    SameAs(Operator),
    /// It is an [`Operator::Foreign`].
    Foreign,
}

struct Declaration {
    name: &'static str,
    operands: &'static [Sort],
    ownerships: &'static [Ownership],
    result: Sort,
    effect: Effect,
    failures: &'static [Failure],
    /// The operator itself, if it has a proved form.
    provable: Option<&'static Operator>,
    implementation: Implementation,
}

impl Operator {
    pub fn name(self) -> &'static str {
        self.declaration().name
    }

    /// Apart from the site.
    pub fn operands(self) -> &'static [Sort] {
        self.declaration().operands
    }

    /// One for each of [`Operator::operands`].
    pub fn ownerships(self) -> &'static [Ownership] {
        self.declaration().ownerships
    }

    pub fn updates_first_operand(self) -> bool {
        self.ownerships().first() == Some(&Ownership::Updated)
    }

    pub fn borrows_all_operands(self) -> bool {
        let is_borrowed = |&ownership| ownership == Ownership::Borrowed;
        self.ownerships().iter().all(is_borrowed)
    }

    pub fn result(self) -> Sort {
        self.declaration().result
    }

    pub fn effect(self) -> Effect {
        let declared = self.declaration().effect;
        if !self.takes_site() {
            declared
        } else if declared == Effect::Pure {
            Effect::MayFail
        } else {
            Effect::Ordered
        }
    }

    pub fn failures(self) -> &'static [Failure] {
        if self.is_proved() {
            &[]
        } else {
            self.declaration().failures
        }
    }

    /// Whether, after Core, it has a further operand: the site at which to report a failure.
    pub fn takes_site(self) -> bool {
        !self.failures().is_empty()
    }

    pub fn implementation(self) -> Implementation {
        self.declaration().implementation
    }

    /// The one that stands for it from Mono on.
    pub fn in_mono(self) -> Operator {
        match self.implementation() {
            Implementation::SameAs(other) => other,
            _ => self,
        }
    }

    pub fn is_proved(self) -> bool {
        matches!(self, Operator::Proved(_))
    }

    /// Its form without the check, if it has one and is not yet in it.
    pub fn proved(self) -> Option<Operator> {
        if self.is_proved() {
            return None;
        }
        self.declaration().provable.map(Operator::Proved)
    }

    /// What it computes, whether or not it is checked.
    pub fn unproved(self) -> Operator {
        match self {
            Operator::Proved(checked) => *checked,
            plain => plain,
        }
    }

    /// How a language that has only ints writes it, if it is an infix operator there.
    pub fn symbol(self) -> Option<&'static str> {
        match self {
            Operator::IntTest(comparison) => Some(comparison.symbol()),
            Operator::IntAdd => Some("+"),
            Operator::IntSubtract => Some("-"),
            Operator::IntMultiply => Some("*"),
            Operator::IntQuotient => Some("/"),
            Operator::IntRemainder => Some("%"),
            _ => None,
        }
    }
}

impl fmt::Display for Operator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Operator::IntTest(comparison) | Operator::FloatTest(comparison) => {
                write!(f, "{}{}", self.name(), comparison.symbol())
            }
            Operator::Proved(_) => write!(f, "proved {}", self.name()),
            Operator::Foreign(_) => write!(f, "extern {}", self.name()),
            _ => f.write_str(self.name()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_proof_takes_away_the_failures_and_the_site() {
        let checked = Operator::named("int_quotient").unwrap();
        assert_eq!(checked.effect(), Effect::MayFail);
        assert!(checked.takes_site());

        let proved = checked.proved().unwrap();
        assert_eq!(proved.effect(), Effect::Pure);
        assert!(!proved.takes_site());
        assert_eq!(proved.unproved(), checked);
        assert_eq!(proved.proved(), None);
    }

    #[test]
    fn a_routine_follows_from_its_row() {
        let Implementation::Runtime(routine) = Operator::AppendFloat.implementation() else {
            panic!("it is a call");
        };
        assert_eq!(routine.symbol, "wyec_append_float");
        assert_eq!(routine.parameters, [Word::Pointer, Word::Float, Word::Site]);
        assert_eq!(routine.results, [Word::Pointer]);
    }

    #[test]
    fn what_is_fresh_may_be_left_out_but_not_merged() {
        for operator in [Operator::BoxNew, Operator::FreshIdentity] {
            assert!(operator.effect().is_silent());
            assert!(!operator.effect().is_repeatable());
        }
    }
}
