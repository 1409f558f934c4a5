//! The locations of a program, for an editor. Each counts as defined where it is first written, or
//! else first read.

use std::collections::BTreeMap;

use wyec_front::{Names, Variables};
use wyec_source::Span;

use crate::ast::{Expr, ExprKind, descendants};

pub fn names(program: &Expr, text: &str) -> Names {
    let mut mentions = Vec::new();
    for part in descendants(program) {
        let (name, is_read) = match &part.kind {
            ExprKind::Assign(name, _) => (name, false),
            ExprKind::Read(name) => (name, true),
            _ => continue,
        };
        let start = part.span.start as usize + text[part.span.range()].find(&**name).unwrap_or(0);
        mentions.push((
            is_read,
            Span::new(part.span.file, start, start + name.len()),
            name,
        ));
    }
    mentions.sort();
    let mut definitions = BTreeMap::new();
    let links = mentions
        .into_iter()
        .map(|(_, span, name)| (span, *definitions.entry(name).or_insert(span)))
        .collect();
    Names {
        links,
        variables: Some(Variables {
            description: "int",
            top_level: definitions.into_values().collect(),
        }),
    }
}
