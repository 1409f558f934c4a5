//! The top-level definitions of a file.

use wyec_source::Span;
use wyec_wye::{Symbol, SymbolKind, outline};

use crate::analysis::Analysis;

/// A definition, the whole statement that makes it, and its variants, fields or methods.
pub struct Entry {
    pub symbol: Symbol,
    pub extent: Span,
    pub members: Vec<Symbol>,
}

pub fn symbols(analysis: &Analysis) -> Vec<Entry> {
    if analysis.is_wye() {
        statements(analysis)
    } else {
        variables(analysis)
    }
}

fn statements(analysis: &Analysis) -> Vec<Entry> {
    let mut entries: Vec<Entry> = Vec::new();
    for item in outline(analysis.file, analysis.source()) {
        for symbol in item.symbols {
            let is_member = matches!(
                symbol.kind,
                SymbolKind::Variant | SymbolKind::Field | SymbolKind::Method
            );
            if is_member && let Some(owner) = entries.last_mut() {
                owner.members.push(symbol);
            } else {
                entries.push(Entry {
                    symbol,
                    extent: item.span,
                    members: Vec::new(),
                });
            }
        }
    }
    entries
}

fn variables(analysis: &Analysis) -> Vec<Entry> {
    let index = &analysis.index;
    let mut places = index.top_level.clone();
    places.retain(|&span| span.file == analysis.file && index.type_of(span).is_some());
    places.sort();
    places.dedup();
    let entries = places.into_iter().map(|span| variable(analysis, span));
    entries.collect()
}

fn variable(analysis: &Analysis, span: Span) -> Entry {
    let kind = if analysis.is_function(span) {
        SymbolKind::Function
    } else {
        SymbolKind::Constant
    };
    let symbol = Symbol::new(analysis.sources.text(span).into(), span, kind);
    Entry {
        symbol,
        extent: span,
        members: Vec::new(),
    }
}
