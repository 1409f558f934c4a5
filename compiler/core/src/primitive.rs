//! The built-in functions, and the classes that overload them.

use crate::{Head, TypeId, Types};

/// A set of types. Inference collects classes on type variables; monomorphization then picks the code for each type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    /// Ints, floats, strings and lists.
    Add,
    /// Ints and floats, for arithmetic.
    Num,
    /// Ints and floats, for `<` and its kin.
    Ordered,
    /// Ints and floats, for a division that rounds.
    Floor,
    Eq,
    /// Types that hold no function.
    Compare,
    Show,
    /// What printing gives back: nothing, or the text. It is never generalized.
    Printed,
}

impl Class {
    pub fn is_numeric(self) -> bool {
        matches!(self, Class::Add | Class::Num | Class::Ordered | Class::Floor)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    pub fn symbol(self) -> &'static str {
        match self {
            Comparison::Equal => "==",
            Comparison::NotEqual => "!=",
            Comparison::Less => "<",
            Comparison::LessOrEqual => "<=",
            Comparison::Greater => ">",
            Comparison::GreaterOrEqual => ">=",
        }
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
    Compare,
    Cons,
    ToFloat,
    ToInt,
    Show,
    Print,
    /// Ends the program with a run-time error.
    Fail,
    /// Gives whether a string is an int, and the int.
    ParseInt,
    ArgumentCount,
    Argument,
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
            Primitive::Test(comparison) => comparison.symbol(),
            Primitive::Compare => "compare",
            Primitive::Cons => "::",
            Primitive::ToFloat => "to_float",
            Primitive::ToInt => "to_int",
            Primitive::Show => "show",
            Primitive::Print => "print",
            Primitive::Fail => "error",
            Primitive::ParseInt => "parse_int",
            Primitive::ArgumentCount => "argument_count",
            Primitive::Argument => "argument",
        }
    }

    pub fn is_operator(self) -> bool {
        !self.name().starts_with(char::is_alphabetic)
    }

    pub fn arity(self) -> usize {
        use Primitive::*;
        match self {
            Add | Subtract | Multiply | Divide | FloorDivide | Modulo | Test(_) | Compare | Cons => 2,
            Negate | Absolute | ToFloat | ToInt | Show | Print | Fail | ParseInt | ArgumentCount | Argument => 1,
        }
    }

    /// The primitive's type. `fresh` makes a type variable, in the class that it is given.
    pub fn signature(self, types: &mut Types, mut fresh: impl FnMut(&mut Types, Option<Class>) -> TypeId) -> TypeId {
        let mut any = |class| fresh(types, class);
        let (parameters, result) = match self {
            Primitive::Add | Primitive::Subtract | Primitive::Multiply => {
                let operand = any(Some(if self == Primitive::Add { Class::Add } else { Class::Num }));
                (vec![operand; 2], operand)
            }
            Primitive::Negate | Primitive::Absolute => {
                let operand = any(Some(Class::Num));
                (vec![operand], operand)
            }
            Primitive::Divide => (vec![TypeId::FLOAT; 2], TypeId::FLOAT),
            Primitive::FloorDivide => (vec![any(Some(Class::Floor)), TypeId::INT], TypeId::INT),
            Primitive::Modulo => (vec![TypeId::INT; 2], TypeId::INT),
            Primitive::Test(Comparison::Equal | Comparison::NotEqual) => (vec![any(Some(Class::Eq)); 2], TypeId::BOOL),
            Primitive::Test(_) => (vec![any(Some(Class::Ordered)); 2], TypeId::BOOL),
            Primitive::Compare => (vec![any(Some(Class::Compare)); 2], TypeId::ORDERING),
            Primitive::Cons => {
                let element = any(None);
                let list = types.list(element);
                (vec![element, list], list)
            }
            Primitive::ToFloat => (vec![TypeId::INT], TypeId::FLOAT),
            Primitive::ToInt => (vec![TypeId::FLOAT], TypeId::INT),
            Primitive::Show => (vec![any(Some(Class::Show))], TypeId::STRING),
            Primitive::Print => (vec![any(Some(Class::Show))], any(Some(Class::Printed))),
            Primitive::Fail => (vec![TypeId::STRING], any(None)),
            Primitive::ParseInt => (vec![TypeId::STRING], types.applied(Head::Tuple, &[TypeId::BOOL, TypeId::INT])),
            Primitive::ArgumentCount => (vec![TypeId::UNIT], TypeId::INT),
            Primitive::Argument => (vec![TypeId::INT], TypeId::STRING),
        };
        types.function(&parameters, result)
    }
}
