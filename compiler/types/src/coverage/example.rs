//! Writes a value that the search has found, as a pattern.

use itertools::Itertools;
use wyec_core::{DataId, Types, Variant, VariantDeclaration};

use super::space::{Key, Space};

/// Where a pattern stands, from where it binds most loosely to most tightly.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Alone,
    BeforeCons,
    Field,
}

/// Gives the name by which a variant is written. One that has none is written as `_`.
type Naming<'a> = &'a dyn Fn(&VariantDeclaration) -> Option<String>;

pub fn written(types: &Types, example: &Space) -> String {
    written_with(types, example, &|variant| Some(variant.name.to_string()))
}

pub fn written_with(types: &Types, example: &Space, naming: Naming<'_>) -> String {
    Writer { types, naming }.written(example, Level::Alone)
}

struct Writer<'a> {
    types: &'a Types,
    naming: Naming<'a>,
}

impl Writer<'_> {
    fn written(&self, example: &Space, level: Level) -> String {
        let Space::Built(key, parts) = example else {
            return "_".to_owned();
        };
        match key {
            Key::Literal(literal) => literal.to_string(),
            Key::Tuple(1) => format!("({},)", self.listed(parts)),
            Key::Tuple(_) => format!("({})", self.listed(parts)),
            Key::Variant(own) if own.data == DataId::LIST => self.list(example, level),
            Key::Variant(own) if self.types.labels(own.data).is_empty() => {
                self.variant(*own, parts, level)
            }
            Key::Variant(own) => self.record(own.data, parts),
        }
    }

    fn listed<'a>(&self, parts: impl IntoIterator<Item = &'a Space>) -> String {
        let parts = parts.into_iter();
        parts
            .map(|part| self.written(part, Level::Alone))
            .join(", ")
    }

    fn list(&self, example: &Space, level: Level) -> String {
        let mut elements = Vec::new();
        let mut rest = example;
        while let Space::Built(_, parts) = rest
            && let [first, later] = &parts[..]
        {
            elements.push(first);
            rest = later;
        }
        if *rest != Space::Any {
            return format!("[{}]", self.listed(elements));
        }
        let elements = elements
            .into_iter()
            .map(|element| self.written(element, Level::BeforeCons));
        let text = format!("{} :: _", elements.format(" :: "));
        parenthesized_if(level >= Level::BeforeCons, text)
    }

    fn variant(&self, variant: Variant, fields: &[Space], level: Level) -> String {
        let Some(name) = (self.naming)(self.types.variant(variant)) else {
            return "_".to_owned();
        };
        let field = match fields {
            [] => return name,
            [field] => self.written(field, Level::Field),
            _ => format!("({})", self.listed(fields)),
        };
        parenthesized_if(level >= Level::Field, format!("{name} with {field}"))
    }

    fn record(&self, record: DataId, parts: &[Space]) -> String {
        let fields = self.types.labels(record).iter().zip(parts);
        let fields =
            fields.map(|(label, part)| format!("{label} = {}", self.written(part, Level::Alone)));
        format!("{{ {} }}", fields.format(", "))
    }
}

fn parenthesized_if(is_needed: bool, text: String) -> String {
    if is_needed { format!("({text})") } else { text }
}
