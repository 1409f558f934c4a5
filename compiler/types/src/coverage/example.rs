//! Writes a value that the search has found, as a pattern.

use itertools::Itertools;
use wyec_core::{DataId, Types, Variant};

use super::space::{Key, Space};

/// Where a pattern stands, from where it binds most loosely to most tightly.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Alone,
    BeforeCons,
    Field,
}

pub fn written(types: &Types, example: &Space) -> String {
    written_at(types, example, Level::Alone)
}

fn written_at(types: &Types, example: &Space, level: Level) -> String {
    let Space::Built(key, parts) = example else {
        return "_".to_owned();
    };
    match key {
        Key::Literal(literal) => literal.to_string(),
        Key::Tuple(1) => format!("({},)", listed(types, parts)),
        Key::Tuple(_) => format!("({})", listed(types, parts)),
        Key::Variant(own) if own.data == DataId::LIST => list(types, example, level),
        Key::Variant(own) if types.labels(own.data).is_empty() => {
            variant(types, *own, parts, level)
        }
        Key::Variant(own) => record(types, own.data, parts),
    }
}

fn listed<'a>(types: &Types, parts: impl IntoIterator<Item = &'a Space>) -> String {
    let parts = parts.into_iter();
    parts.map(|part| written(types, part)).join(", ")
}

fn list(types: &Types, example: &Space, level: Level) -> String {
    let mut elements = Vec::new();
    let mut rest = example;
    while let Space::Built(_, parts) = rest
        && let [first, later] = &parts[..]
    {
        elements.push(first);
        rest = later;
    }
    if *rest != Space::Any {
        return format!("[{}]", listed(types, elements));
    }
    let elements = elements
        .into_iter()
        .map(|element| written_at(types, element, Level::BeforeCons));
    let text = format!("{} :: _", elements.format(" :: "));
    parenthesized_if(level >= Level::BeforeCons, text)
}

fn variant(types: &Types, variant: Variant, fields: &[Space], level: Level) -> String {
    let name = &types.variant(variant).name;
    let field = match fields {
        [] => return name.to_string(),
        [field] => written_at(types, field, Level::Field),
        _ => format!("({})", listed(types, fields)),
    };
    parenthesized_if(level >= Level::Field, format!("{name} with {field}"))
}

fn record(types: &Types, record: DataId, parts: &[Space]) -> String {
    let fields = types.labels(record).iter().zip(parts);
    let fields = fields.map(|(label, part)| format!("{label} = {}", written(types, part)));
    format!("{{ {} }}", fields.format(", "))
}

fn parenthesized_if(is_needed: bool, text: String) -> String {
    if is_needed { format!("({text})") } else { text }
}
