//! The top-level definitions of a file.

use wyec_driver::Dialect;
use wyec_source::Span;
use wyec_wye::{Item, Symbol, SymbolKind, outline};

use crate::analysis::Analysis;

/// A definition, the whole statement that makes it, and its variants, fields or methods.
pub struct Entry {
    pub symbol: Symbol,
    pub extent: Span,
    pub members: Vec<Symbol>,
}

pub fn symbols(analysis: &Analysis, dialect: Dialect) -> Vec<Entry> {
    if !matches!(dialect, Dialect::Wye) {
        let entry = |&span: &Span| {
            let kind = if analysis.types[&span].contains("->") {
                SymbolKind::Function
            } else {
                SymbolKind::Constant
            };
            Entry {
                symbol: Symbol {
                    name: analysis.text(span).into(),
                    span,
                    kind,
                },
                extent: span,
                members: Vec::new(),
            }
        };
        return analysis.top_level.iter().map(entry).collect();
    }
    let mut entries: Vec<Entry> = Vec::new();
    for Item { span, symbols, .. } in outline(Analysis::FILE, &analysis.sources[Analysis::FILE]) {
        for symbol in symbols {
            match (symbol.kind, entries.last_mut()) {
                (SymbolKind::Variant | SymbolKind::Field | SymbolKind::Method, Some(owner)) => {
                    owner.members.push(symbol)
                }
                _ => entries.push(Entry {
                    symbol,
                    extent: span,
                    members: Vec::new(),
                }),
            }
        }
    }
    entries
}
