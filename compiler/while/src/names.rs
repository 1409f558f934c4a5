//! The locations of a program, for an editor. Each counts as defined where it is first written, or
//! else first read.

use std::collections::BTreeMap;

use wyec_front::{Names, Variables};
use wyec_source::Span;

use crate::ast::{Expr, ExprKind, descendants};

pub fn names(program: &Expr) -> Names {
    let mut writes = Vec::new();
    let mut reads = Vec::new();
    for part in descendants(program) {
        let span = part.span;
        match &part.kind {
            ExprKind::Assign(name, _) => {
                writes.push((
                    Span {
                        end: span.start + name.len() as u32,
                        ..span
                    },
                    name,
                ));
            }
            ExprKind::Read(name) => {
                reads.push((
                    Span {
                        start: span.end - name.len() as u32,
                        ..span
                    },
                    name,
                ));
            }
            _ => {}
        }
    }
    writes.sort();
    reads.sort();

    let mut definitions = BTreeMap::new();
    let mut links = Vec::new();
    for (place, name) in writes.into_iter().chain(reads) {
        links.push((place, *definitions.entry(name).or_insert(place)));
    }
    let variables = Variables {
        description: "int",
        top_level: definitions.into_values().collect(),
    };
    Names {
        links,
        variables: Some(variables),
        ..Names::default()
    }
}
