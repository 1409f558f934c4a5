//! The names that could come next in Wye. The statement being typed rarely parses, so this works
//! from its tokens.

use std::collections::BTreeMap;

use wyec_source::{FileId, SourceMap, Span};
use wyec_wye::{Item, KEYWORDS, MODULES, PRELUDE, SymbolKind, built_in_names, names, outline};

use crate::analysis::Analysis;
use crate::hover::{comment_above, line_of};

#[derive(Default)]
pub struct Candidate {
    /// None for a keyword.
    pub kind: Option<SymbolKind>,
    pub detail: String,
    pub documentation: String,
}

type Candidates = BTreeMap<String, Candidate>;

fn without_name(text: &str) -> &str {
    text.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '_')
}

/// The editor narrows them down by what has been typed.
pub fn complete(analysis: &Analysis, offset: usize) -> Candidates {
    let (source, mut sources) = (&analysis.sources[Analysis::FILE], analysis.sources.clone());
    let before = without_name(&source.text[..offset]);
    let items = outline(Analysis::FILE, source);
    let plain = |kind| Candidate {
        kind,
        ..Candidate::default()
    };

    if let Some(base) = before.strip_suffix('.').filter(|base| !base.ends_with('.')) {
        let name = &base[without_name(base).len()..];
        let import = items
            .iter()
            .flat_map(|item| &item.symbols)
            .find(|symbol| symbol.kind == SymbolKind::Module && *symbol.name == *name);
        let imported = import
            .and_then(|import| analysis.link_at(import.span.start))
            .map(|link| link.1.file);
        let module = imported.or_else(|| {
            Some(sources.add(
                name,
                MODULES.iter().find(|module| module.0 == name)?.1.to_owned(),
            ))
        });
        let field = |&span: &Span| {
            (
                analysis.text(span).to_owned(),
                Candidate {
                    detail: analysis.types[&span].clone(),
                    ..plain(Some(SymbolKind::Field))
                },
            )
        };
        return match module {
            Some(file) => defined(analysis, &sources, file, |item| item.is_public),
            None if name.starts_with(|c: char| c.is_ascii_digit()) => Candidates::new(),
            None => analysis
                .fields
                .iter()
                .filter(|span| !analysis.sources[span.file].is_built_in)
                .map(field)
                .collect(),
        };
    }

    let prelude = sources.add("prelude", PRELUDE.to_owned());
    let mut all: Candidates = KEYWORDS
        .iter()
        .map(|&word| (word.to_owned(), plain(None)))
        .collect();
    all.extend(built_in_names().map(|name| (name.to_owned(), plain(Some(SymbolKind::Constant)))));
    all.extend(MODULES.map(|module| (module.0.to_owned(), plain(Some(SymbolKind::Module)))));
    all.extend(defined(analysis, &sources, prelude, |_| true));
    all.extend(defined(analysis, &sources, Analysis::FILE, |_| true));
    if let Some(item) = items
        .iter()
        .rfind(|item| item.span.start as usize <= offset)
    {
        let is_local = |span: &Span| {
            (item.span.start..item.span.end).contains(&span.start)
                && span.start as usize != before.len()
                && !source.text[..span.start as usize].ends_with('.')
        };
        for (name, span) in names(Analysis::FILE, &source.text)
            .into_iter()
            .filter(|(_, span)| is_local(span))
        {
            let detail = analysis.types.get(&span).cloned().unwrap_or_default();
            all.entry(name.to_string()).or_insert(Candidate {
                detail,
                ..plain(Some(SymbolKind::Constant))
            });
        }
    }
    all
}

fn defined(
    analysis: &Analysis,
    sources: &SourceMap,
    file: FileId,
    is_visible: fn(&Item) -> bool,
) -> Candidates {
    let source = &sources[file];
    let symbols = outline(file, source)
        .into_iter()
        .filter(is_visible)
        .flat_map(|item| item.symbols);
    // The types of the library's modules are abstract.
    let is_abstract = source.is_built_in && source.text != PRELUDE;
    let symbols = symbols.filter(|symbol| match symbol.kind {
        SymbolKind::Field | SymbolKind::Instance => false,
        kind => !(kind == SymbolKind::Variant && is_abstract),
    });
    symbols
        .map(|symbol| {
            let heading = || {
                line_of(source, symbol.span)
                    .split(" =")
                    .next()
                    .unwrap_or("")
                    .trim()
                    .trim_start_matches("pub ")
                    .to_owned()
            };
            let detail = analysis
                .types
                .get(&symbol.span)
                .cloned()
                .unwrap_or_else(heading);
            (
                symbol.name.to_string(),
                Candidate {
                    kind: Some(symbol.kind),
                    detail,
                    documentation: comment_above(source, symbol.span),
                },
            )
        })
        .collect()
}
