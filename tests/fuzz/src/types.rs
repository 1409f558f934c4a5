//! The types of generated programs, and the patterns of types in templates.

use std::collections::BTreeMap;
use std::fmt;

/// A head of one capital letter is a variable of a pattern, apart from [`Type::RIGID`].
#[derive(Clone, PartialEq)]
pub struct Type {
    pub head: &'static str,
    pub arguments: Vec<Type>,
}

pub type Choices = BTreeMap<&'static str, Type>;

impl Type {
    /// The type variable of a polymorphic function.
    pub const RIGID: &str = "T";

    /// Reads prefix notation, such as `Fn A (List int)`. The parentheses are only for the reader.
    pub fn parse(text: &'static str) -> Type {
        fn next(words: &mut dyn Iterator<Item = &'static str>) -> Type {
            let head = words.next().expect("the type is complete");
            let arity = match head {
                "List" | "Tree" | "Option" | "Array" => 1,
                "Pair" | "Fn" | "Record" => 2,
                _ => 0,
            };
            Type {
                head,
                arguments: (0..arity).map(|_| next(words)).collect(),
            }
        }
        next(&mut text.split([' ', '(', ')']).filter(|word| !word.is_empty()))
    }

    pub fn function(parameter: &Type, result: &Type) -> Type {
        Type {
            head: "Fn",
            arguments: vec![parameter.clone(), result.clone()],
        }
    }

    pub fn is_variable(&self) -> bool {
        self.head.len() == 1 && self.head != Type::RIGID
    }

    pub fn mentions(&self, head: &str) -> bool {
        self.head == head
            || self
                .arguments
                .iter()
                .any(|argument| argument.mentions(head))
    }

    /// Whether `compare` takes it, whatever the type variable is.
    pub fn is_comparable(&self) -> bool {
        !self.mentions("Fn") && !self.mentions(Type::RIGID)
    }

    /// Whether this pattern fits the type. The variable `C` fits only a comparable one.
    pub fn fits(&self, ty: &Type, choices: &mut Choices) -> bool {
        if self.is_variable() {
            return (self.head != "C" || ty.is_comparable())
                && choices.entry(self.head).or_insert_with(|| ty.clone()) == ty;
        }
        self.head == ty.head
            && self
                .arguments
                .iter()
                .zip(&ty.arguments)
                .all(|(pattern, part)| pattern.fits(part, choices))
    }

    pub fn replace(&self, leaf: &mut dyn FnMut(&Type) -> Type) -> Type {
        if self.arguments.is_empty() {
            return leaf(self);
        }
        Type {
            head: self.head,
            arguments: self
                .arguments
                .iter()
                .map(|argument| argument.replace(leaf))
                .collect(),
        }
    }

    /// The plainest atom of the type. A polymorphic function's first parameter is called `given`.
    pub fn least(&self) -> String {
        match (
            self.head,
            &self.arguments.iter().map(Type::least).collect::<Vec<_>>()[..],
        ) {
            ("int", _) => "0".to_owned(),
            ("bool", _) => "false".to_owned(),
            ("float", _) => "0.5".to_owned(),
            ("string", _) => "\"\"".to_owned(),
            ("Coin", _) => "Heads".to_owned(),
            ("List", _) => "[]".to_owned(),
            ("Tree", _) => "Leaf".to_owned(),
            ("Option", _) => "None".to_owned(),
            ("Array", [element]) => format!("(Array.make 1 {element})"),
            ("Pair", [a, b]) => format!("({a}, {b})"),
            ("Fn", [_, result]) => format!("(\\_ -> {result})"),
            ("Record", [a, b]) => format!("({{ left = {a}, right = {b}, count = 0 }})"),
            _ => "given".to_owned(),
        }
    }
}

/// As Wye writes it.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.head, &self.arguments[..]) {
            (Type::RIGID, _) => write!(f, "'t"),
            (head, []) => write!(f, "{head}"),
            ("List", [element]) => write!(f, "[{element}]"),
            ("Pair", [a, b]) => write!(f, "({a}, {b})"),
            ("Fn", [a, b]) => write!(f, "({a} -> {b})"),
            (head, arguments) => {
                write!(
                    f,
                    "({head}{})",
                    arguments
                        .iter()
                        .map(|argument| format!(" {argument}"))
                        .collect::<String>()
                )
            }
        }
    }
}
