//! How types and literals are written.

use std::fmt::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{DataId, Head, Literal, Type, TypeId, TypeVariable, Types};

/// The ways in which the source languages differ in writing types and values.
#[derive(Clone, Copy)]
pub struct Notation {
    pub string_type: &'static str,
    pub unit_type: &'static str,
    pub variables: VariableStyle,
    /// How any function is shown.
    pub function: &'static str,
    /// Whether a string has quotes even when it is shown on its own.
    pub always_quotes: bool,
    /// An arm that takes every value.
    pub last_arm: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
pub enum VariableStyle {
    /// `'a`, `'b`, ...
    Letters,
    /// `t1`, `t2`, ...
    Numbers,
}

impl Default for Notation {
    fn default() -> Notation {
        Notation {
            string_type: "string",
            unit_type: "()",
            variables: VariableStyle::Letters,
            function: "<function>",
            always_quotes: false,
            last_arm: "_ => ...",
        }
    }
}

/// Writes types, naming their variables as they appear. One value serves types that are read
/// together.
pub struct TypeNames<'a> {
    types: &'a Types,
    names: FxHashMap<TypeVariable, String>,
    taken: FxHashSet<String>,
    /// Past this many bytes, the rest of a type is left out.
    limit: usize,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Position {
    Alone,
    LeftOfArrow,
    Argument,
}

impl<'a> TypeNames<'a> {
    pub fn new(types: &'a Types) -> TypeNames<'a> {
        TypeNames {
            types,
            names: FxHashMap::default(),
            taken: FxHashSet::default(),
            limit: usize::MAX,
        }
    }

    /// Cuts types short at about this many bytes.
    pub fn limited_to(self, limit: usize) -> TypeNames<'a> {
        TypeNames { limit, ..self }
    }

    /// Lets the variables of `ty` keep the names that the source gave them.
    pub fn keep_written_names(&mut self, ty: TypeId) {
        let mut seen = FxHashSet::default();
        self.types.walk(ty, &mut |ty| {
            if let Type::Variable(variable) = self.types[ty]
                && let Some(name) = &self.types.variables[variable].name
                && self.taken.insert(format!("'{name}"))
            {
                self.names.insert(variable, format!("'{name}"));
            }
            seen.insert(ty)
        });
    }

    pub fn show(&mut self, ty: TypeId) -> String {
        let mut text = String::new();
        self.write(&mut text, ty, Position::Alone);
        text
    }

    /// With the classes that its variables must be in, as in `'a -> 'a where Num 'a`.
    pub fn show_constrained(&mut self, ty: TypeId) -> String {
        let (types, text, mut constraints, mut seen) =
            (self.types, self.show(ty), Vec::new(), FxHashSet::default());
        types.walk(ty, &mut |part| {
            let is_new = seen.insert(part);
            if let (true, &Type::Variable(variable)) = (is_new, &types[part]) {
                constraints.extend(
                    types.variables[variable]
                        .classes
                        .iter()
                        .map(|&class| (self.name(variable).to_owned(), types.class_name(class))),
                );
            }
            is_new
        });
        constraints.sort();
        constraints.dedup();
        let constraints: Vec<String> = constraints
            .iter()
            .map(|(variable, class)| format!("{class} {variable}"))
            .collect();
        if constraints.is_empty() || types.notation.variables == VariableStyle::Numbers {
            text
        } else {
            format!("{text} where {}", constraints.join(", "))
        }
    }

    fn name(&mut self, variable: TypeVariable) -> &str {
        self.names.entry(variable).or_insert_with(|| {
            let numbered =
                |number: usize| match (char::from(b'a' + (number % 26) as u8), number / 26) {
                    _ if self.types.notation.variables == VariableStyle::Numbers => {
                        format!("t{}", number + 1)
                    }
                    (letter, 0) => format!("'{letter}"),
                    (letter, round) => format!("'{letter}{round}"),
                };
            (0..)
                .map(numbered)
                .find(|name| self.taken.insert(name.clone()))
                .expect("there is no last name")
        })
    }

    fn write(&mut self, text: &mut String, ty: TypeId, position: Position) {
        if text.len() > self.limit {
            return text.push('…');
        }
        let types = self.types;
        let (head, arguments) = match &types[ty] {
            Type::Variable(variable) => return text.push_str(self.name(*variable)),
            _ if ty == TypeId::UNIT => return text.push_str(types.notation.unit_type),
            Type::Applied(head, arguments) => (*head, arguments),
        };
        let needs_parentheses = match head {
            Head::Tuple => true,
            Head::Function => position >= Position::LeftOfArrow,
            Head::Data(data) => {
                data != DataId::LIST && !arguments.is_empty() && position == Position::Argument
            }
            Head::Box => position == Position::Argument,
            Head::Unknown | Head::Int | Head::Float | Head::String | Head::Big => false,
        };
        text.extend(needs_parentheses.then_some('('));
        match head {
            Head::Unknown => text.push('_'),
            Head::Int => text.push_str("int"),
            Head::Float => text.push_str("float"),
            Head::String => text.push_str(types.notation.string_type),
            Head::Big => text.push_str("Big"),
            Head::Box => {
                text.push_str("Box ");
                self.write(text, arguments[0], Position::Argument);
            }
            Head::Tuple => {
                for (index, &element) in arguments.iter().enumerate() {
                    text.extend((index > 0).then_some(", "));
                    self.write(text, element, Position::Alone);
                    if text.ends_with('…') {
                        break;
                    }
                }
                text.extend((arguments.len() == 1).then_some(','));
            }
            Head::Function => {
                self.write(text, arguments[0], Position::LeftOfArrow);
                text.push_str(" -> ");
                self.write(text, arguments[1], Position::Alone);
            }
            Head::Data(data) if data == DataId::LIST => {
                text.push('[');
                self.write(text, arguments[0], Position::Alone);
                text.push(']');
            }
            Head::Data(data) => {
                text.push_str(&types.data[data].name);
                for &argument in arguments.iter() {
                    text.push(' ');
                    self.write(text, argument, Position::Argument);
                }
            }
        }
        text.extend(needs_parentheses.then_some(')'));
    }
}

/// A string in quotes, with escapes.
pub fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        if character.is_control() || matches!(character, '"' | '\\') {
            let _ = write!(quoted, "{}", character.escape_debug());
        } else {
            quoted.push(character);
        }
    }
    quoted + "\""
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Literal::Int(value) => write!(f, "{value}"),
            Literal::Float(value) => write!(f, "{value:?}"),
            Literal::String(text) => f.write_str(&quote(text)),
        }
    }
}
