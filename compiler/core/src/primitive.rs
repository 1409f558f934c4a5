//! The built-in functions, and the classes that overload them.

use crate::{ClassId, Comparison, Operator, TypeId, Types, operator};

/// A set of types. Inference collects classes on type variables; monomorphization then picks the
/// code for each type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    /// Ints, floats, strings and lists.
    Add,
    /// Ints and floats, for arithmetic.
    Num,
    /// Ints and floats, for `<` and its kin.
    Ordered,
    /// Ints and floats alone, since it can have no further instance.
    Real,
    Eq,
    /// Types that hold no function.
    Compare,
    /// Types that hold no function, and nothing that has its own `==` but no `hash`.
    Hash,
    /// Types that hold no function, for a language with no overloading. It is never generalized.
    Plain,
    Show,
    /// What printing gives back: nothing, or the text. It is never generalized.
    Printed,
    Declared(ClassId),
}

impl Class {
    pub fn defaults_to_int(self) -> bool {
        matches!(
            self,
            Class::Add | Class::Num | Class::Ordered | Class::Real | Class::Plain
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    /// The remainder that has the divisor's sign.
    Modulo,
    Negate,
    Absolute,
    Test(Comparison),
    /// `==` or `!=`, on a type in [`Class::Plain`].
    PlainTest(Comparison),
    Compare,
    /// An int of 32 bits that does not decrease as its operand grows. Only for a string is it ever
    /// other than 0.
    Abbreviate,
    Hash,
    Cons,
    ToFloat,
    ToInt,
    /// An int, as an int or a float.
    FromInt,
    Show,
    Print,
    /// Ends the program with a run-time error.
    Fail,
    /// Takes a site, and then ends the program with a run-time error there.
    FailAt,
    /// Gives the place where it is mentioned, as an int for [`Primitive::FailAt`].
    Site,
    /// One with no operand takes `()`.
    Operator(Operator),
    /// It appears only after inference.
    Unchecked(Unchecked),
}

/// An operation whose check a solver has shown to be needless.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unchecked {
    /// Its divisor is not zero, but it may overflow.
    Divisor(Operator),
    Division(Operator),
    Negate,
    /// Takes an array and an index.
    At,
    /// Takes an index and an array.
    Get,
    /// Takes an index, an element and an array.
    Set,
}

impl Primitive {
    pub fn name(self) -> &'static str {
        match self {
            Primitive::Add => "+",
            Primitive::Subtract | Primitive::Negate => "-",
            Primitive::Multiply => "*",
            Primitive::Divide => "/",
            Primitive::FloorDivide => "//",
            Primitive::Modulo => "%",
            Primitive::Absolute => "abs",
            Primitive::Test(comparison) | Primitive::PlainTest(comparison) => comparison.symbol(),
            Primitive::Compare => "compare",
            Primitive::Abbreviate => "abbreviate",
            Primitive::Hash => "hash",
            Primitive::Cons => "::",
            Primitive::ToFloat => "to_float",
            Primitive::ToInt => "to_int",
            Primitive::FromInt => "from_int",
            Primitive::Show => "show",
            Primitive::Print => "print",
            Primitive::Fail => "error",
            Primitive::FailAt => "fail_at",
            Primitive::Site => "site",
            Primitive::Unchecked(_) => "unchecked",
            Primitive::Operator(operator) => operator.symbol().unwrap_or(operator.name()),
        }
    }

    /// The class whose instance, at the type of the first operand, may define it.
    pub fn class(self) -> Option<Class> {
        Some(match self {
            Primitive::Add => Class::Add,
            Primitive::Subtract | Primitive::Multiply | Primitive::Negate => Class::Num,
            Primitive::Test(Comparison::Equal | Comparison::NotEqual) => Class::Eq,
            Primitive::Test(_) => Class::Ordered,
            Primitive::Compare => Class::Compare,
            Primitive::Hash => Class::Hash,
            Primitive::Show | Primitive::Print => Class::Show,
            _ => return None,
        })
    }

    /// The primitive from which it follows, for a type that does not define it.
    pub fn derived_from(self) -> Option<Primitive> {
        use Comparison::*;
        match self {
            Primitive::Negate => Some(Primitive::Subtract),
            Primitive::Test(NotEqual) => Some(Primitive::Test(Equal)),
            Primitive::Test(LessOrEqual | Greater | GreaterOrEqual) => Some(Primitive::Test(Less)),
            Primitive::Print => Some(Primitive::Show),
            _ => None,
        }
    }

    /// Whether it is applied to each part of a value whose type does not define it.
    pub fn is_structural(self) -> bool {
        matches!(
            self,
            Primitive::Test(Comparison::Equal)
                | Primitive::Compare
                | Primitive::Hash
                | Primitive::Show
        )
    }

    pub fn is_operator(self) -> bool {
        !self.name().starts_with(char::is_alphabetic)
    }

    pub fn arity(self) -> usize {
        use Primitive::*;
        match self {
            Add | Subtract | Multiply | Divide | FloorDivide | Modulo | Test(_) | PlainTest(_)
            | Compare | Cons | FailAt => 2,
            Negate | Absolute | Abbreviate | Hash | ToFloat | ToInt | FromInt | Show | Print
            | Fail | Site => 1,
            Operator(operator) => operator.operands().len().max(1),
            Unchecked(self::Unchecked::Negate) => 1,
            Unchecked(self::Unchecked::Set) => 3,
            Unchecked(_) => 2,
        }
    }

    /// The primitive's type. `fresh` makes a type variable, in the class that it is given.
    pub fn signature(
        self,
        types: &mut Types,
        mut fresh: impl FnMut(&mut Types, Option<Class>) -> TypeId,
    ) -> TypeId {
        let mut any = |class| fresh(types, class);
        let (parameters, result) = match self {
            Primitive::Add | Primitive::Subtract | Primitive::Multiply => {
                let operand = any(Some(if self == Primitive::Add {
                    Class::Add
                } else {
                    Class::Num
                }));
                (vec![operand; 2], operand)
            }
            Primitive::Negate | Primitive::Absolute => {
                let operand = any(Some(if self == Primitive::Negate {
                    Class::Num
                } else {
                    Class::Real
                }));
                (vec![operand], operand)
            }
            Primitive::Divide => (vec![TypeId::FLOAT; 2], TypeId::FLOAT),
            Primitive::FloorDivide => (vec![any(Some(Class::Real)), TypeId::INT], TypeId::INT),
            Primitive::Modulo => (vec![TypeId::INT; 2], TypeId::INT),
            Primitive::Test(Comparison::Equal | Comparison::NotEqual) => {
                (vec![any(Some(Class::Eq)); 2], TypeId::BOOL)
            }
            Primitive::Test(_) => (vec![any(Some(Class::Ordered)); 2], TypeId::BOOL),
            Primitive::PlainTest(_) => (vec![any(Some(Class::Plain)); 2], TypeId::BOOL),
            Primitive::Compare => (vec![any(Some(Class::Compare)); 2], TypeId::ORDERING),
            Primitive::Abbreviate => (vec![any(Some(Class::Compare))], TypeId::INT),
            Primitive::Hash => (vec![any(Some(Class::Hash))], TypeId::INT),
            Primitive::Cons => {
                let element = any(None);
                let list = types.list(element);
                (vec![element, list], list)
            }
            Primitive::ToFloat => (vec![TypeId::INT], TypeId::FLOAT),
            Primitive::ToInt => (vec![TypeId::FLOAT], TypeId::INT),
            Primitive::FromInt => (vec![TypeId::INT], any(Some(Class::Real))),
            Primitive::Show => (vec![any(Some(Class::Show))], TypeId::STRING),
            Primitive::Print => (vec![any(Some(Class::Show))], any(Some(Class::Printed))),
            Primitive::Fail => (vec![TypeId::STRING], any(None)),
            Primitive::FailAt => (vec![TypeId::INT, TypeId::STRING], any(None)),
            Primitive::Site => (vec![TypeId::UNIT], TypeId::INT),
            Primitive::Unchecked(_) => unreachable!("it takes the type of what it replaces"),
            Primitive::Operator(operator) => {
                return operator::signature(operator, types, |types| fresh(types, None));
            }
        };
        types.function(&parameters, result)
    }
}
