//! How types and literals are written.

use std::collections::BTreeSet;
use std::fmt;

use itertools::Itertools;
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

impl VariableStyle {
    fn nth_name(self, number: usize) -> String {
        let letter = char::from(b'a' + (number % 26) as u8);
        let round = number / 26;
        match self {
            VariableStyle::Letters if round == 0 => format!("'{letter}"),
            VariableStyle::Letters => format!("'{letter}{round}"),
            VariableStyle::Numbers => format!("t{}", number + 1),
        }
    }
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

/// The most nodes in a type that is written in full, and about how many bytes a larger one gets.
const LARGEST_IN_FULL: u32 = 100_000;
const ELIDED_LENGTH: usize = 1000;

/// Writes types, naming their variables as they appear. One value serves types that are read
/// together.
pub struct TypeNames<'a> {
    types: &'a Types,
    names: FxHashMap<TypeVariable, String>,
    taken: FxHashSet<String>,
    /// How many names have been made up.
    invented: usize,
    limit: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Position {
    Alone,
    LeftOfArrow,
    Argument,
}

/// A type's text so far. Once it is longer than its limit, `…` stands for each part that is left.
struct Text {
    written: String,
    limit: usize,
}

impl Text {
    fn put(&mut self, more: &str) {
        self.written.push_str(more);
    }
}

impl<'a> TypeNames<'a> {
    pub fn new(types: &'a Types) -> TypeNames<'a> {
        TypeNames {
            types,
            names: FxHashMap::default(),
            taken: FxHashSet::default(),
            invented: 0,
            limit: None,
        }
    }

    /// Cuts types short at about this many bytes. Otherwise only huge ones are cut short.
    pub fn limited_to(self, limit: usize) -> TypeNames<'a> {
        TypeNames {
            limit: Some(limit),
            ..self
        }
    }

    /// Lets the variables of `ty` keep the names that the source gave them.
    pub fn keep_written_names(&mut self, ty: TypeId) {
        for variable in self.types.variables_of(ty) {
            if let Some(name) = &self.types.variables[variable].name
                && self.taken.insert(format!("'{name}"))
            {
                self.names.insert(variable, format!("'{name}"));
            }
        }
    }

    pub fn show(&mut self, ty: TypeId) -> String {
        let limit = match self.limit {
            Some(limit) => limit,
            None if self.types.size(ty) > LARGEST_IN_FULL => ELIDED_LENGTH,
            None => usize::MAX,
        };
        let mut text = Text {
            written: String::new(),
            limit,
        };
        self.write(&mut text, ty, Position::Alone);
        text.written
    }

    /// With the classes that its variables must be in, as in `'a -> 'a where Num 'a`.
    pub fn show_constrained(&mut self, ty: TypeId) -> String {
        let types = self.types;
        let text = self.show(ty);
        let mut constraints = BTreeSet::new();
        for variable in types.variables_of(ty) {
            for &class in &types.variables[variable].classes {
                constraints.insert((self.name(variable).to_owned(), types.class_name(class)));
            }
        }
        if constraints.is_empty() || types.notation.variables == VariableStyle::Numbers {
            return text;
        }
        let constraints = constraints
            .iter()
            .map(|(variable, class)| format!("{class} {variable}"));
        format!("{text} where {}", constraints.format(", "))
    }

    fn name(&mut self, variable: TypeVariable) -> &str {
        while !self.names.contains_key(&variable) {
            let name = self.types.notation.variables.nth_name(self.invented);
            self.invented += 1;
            if self.taken.insert(name.clone()) {
                self.names.insert(variable, name);
            }
        }
        &self.names[&variable]
    }

    fn write(&mut self, text: &mut Text, ty: TypeId, position: Position) {
        if text.written.len() > text.limit {
            return text.put("…");
        }
        match &self.types[ty] {
            Type::Variable(variable) => text.put(self.name(*variable)),
            Type::Applied(head, arguments) if needs_parentheses(*head, arguments, position) => {
                text.put("(");
                self.write_applied(text, *head, arguments);
                text.put(")");
            }
            Type::Applied(head, arguments) => self.write_applied(text, *head, arguments),
        }
    }

    fn write_applied(&mut self, text: &mut Text, head: Head, arguments: &[TypeId]) {
        let notation = &self.types.notation;
        match head {
            Head::Unknown => text.put("_"),
            Head::Int => text.put("int"),
            Head::Float => text.put("float"),
            Head::String => text.put(notation.string_type),
            Head::Big => text.put("Big"),
            Head::Box => self.write_named(text, "Box", arguments),
            Head::Tuple if arguments.is_empty() => text.put(notation.unit_type),
            Head::Tuple => self.write_elements(text, arguments),
            Head::Function => {
                self.write(text, arguments[0], Position::LeftOfArrow);
                text.put(" -> ");
                self.write(text, arguments[1], Position::Alone);
            }
            Head::Data(DataId::LIST) => {
                text.put("[");
                self.write(text, arguments[0], Position::Alone);
                text.put("]");
            }
            Head::Data(data) => self.write_named(text, &self.types.data[data].name, arguments),
        }
    }

    fn write_named(&mut self, text: &mut Text, name: &str, arguments: &[TypeId]) {
        text.put(name);
        for &argument in arguments {
            text.put(" ");
            self.write(text, argument, Position::Argument);
        }
    }

    fn write_elements(&mut self, text: &mut Text, elements: &[TypeId]) {
        for (index, &element) in elements.iter().enumerate() {
            if index > 0 {
                text.put(", ");
            }
            self.write(text, element, Position::Alone);
            if text.written.ends_with('…') {
                break;
            }
        }
        if elements.len() == 1 {
            text.put(",");
        }
    }
}

fn needs_parentheses(head: Head, arguments: &[TypeId], position: Position) -> bool {
    match head {
        Head::Unknown | Head::Int | Head::Float | Head::String | Head::Big => false,
        Head::Data(DataId::LIST) => false,
        Head::Tuple => !arguments.is_empty(),
        Head::Function => position != Position::Alone,
        Head::Data(_) | Head::Box => !arguments.is_empty() && position == Position::Argument,
    }
}

/// A string in quotes, with escapes.
pub fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        if character.is_control() || matches!(character, '"' | '\\') {
            quoted.extend(character.escape_debug());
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
