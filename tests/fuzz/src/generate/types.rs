//! The types of generated programs, and the patterns of types in rules.

use std::collections::BTreeMap;
use std::fmt;

/// A head of one capital letter is a variable of a pattern.
#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub head: String,
    pub arguments: Vec<Type>,
}

/// The type that each letter stands for.
pub type Letters = BTreeMap<String, Type>;

impl Type {
    /// The type variable of a polymorphic function, whose first parameter is called `given`.
    pub const RIGID: &str = "rigid";
    /// An int that is small enough to be a length or a number of rounds.
    pub const SIZE: &str = "size";

    pub fn new(head: &str, arguments: Vec<Type>) -> Type {
        Type {
            head: head.to_owned(),
            arguments,
        }
    }

    pub fn int() -> Type {
        Type::new("int", Vec::new())
    }

    /// Reads prefix notation, such as `Fn A (List int)`. The parentheses are only for the reader.
    pub fn parse(text: &str) -> Type {
        let words = text.split([' ', '\n', '(', ')']);
        let mut words = words.filter(|word| !word.is_empty());
        let ty = Type::read(&mut words).filter(|_| words.next().is_none());
        ty.unwrap_or_else(|| panic!("`{text}` is not a type"))
    }

    fn read(words: &mut dyn Iterator<Item = &str>) -> Option<Type> {
        let head = words.next()?;
        let arity = match head {
            "List" | "Tree" | "Option" | "Array" | "Set" => 1,
            "Pair" | "Fn" | "Both" | "Result" | "Map" => 2,
            "Triple" => 3,
            _ => 0,
        };
        let arguments: Option<Vec<Type>> = (0..arity).map(|_| Type::read(words)).collect();
        Some(Type::new(head, arguments?))
    }

    pub fn parts(&self) -> (&str, &[Type]) {
        (&self.head, &self.arguments)
    }

    pub fn is_letter(&self) -> bool {
        self.head.len() == 1
    }

    /// Whether a variable of this type will do where the other is wanted.
    pub fn serves_as(&self, wanted: &Type) -> bool {
        self == wanted || (self.head == Type::SIZE && wanted.head == "int")
    }

    /// Whether this pattern fits the type.
    pub fn fits(&self, ty: &Type, letters: &mut Letters) -> bool {
        if self.is_letter() {
            let chosen = letters.entry(self.head.clone());
            return chosen.or_insert_with(|| ty.clone()) == ty;
        }
        let mut pairs = self.arguments.iter().zip(&ty.arguments);
        self.head == ty.head && pairs.all(|(pattern, part)| pattern.fits(part, letters))
    }
}

/// As Wye writes it.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.parts() {
            (Type::RIGID, _) => write!(f, "'t"),
            (Type::SIZE, _) => write!(f, "int"),
            (head, []) => write!(f, "{head}"),
            ("List", [element]) => write!(f, "[{element}]"),
            ("Pair", [a, b]) => write!(f, "({a}, {b})"),
            ("Triple", [a, b, c]) => write!(f, "({a}, {b}, {c})"),
            ("Fn", [a, b]) => write!(f, "({a} -> {b})"),
            (head, arguments) => {
                write!(f, "({head}")?;
                for argument in arguments {
                    write!(f, " {argument}")?;
                }
                write!(f, ")")
            }
        }
    }
}
