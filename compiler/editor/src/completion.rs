//! The names that could come next in Wye. The statement being typed rarely parses, so this works
//! from its tokens.

use std::collections::BTreeMap;

use wyec_source::{FileId, SourceFile, SourceMap, Span};
use wyec_wye::{
    Comments, Item, KEYWORDS, MODULES, PRELUDE, SymbolKind, built_in_names, names, outline,
};

use crate::analysis::Analysis;

#[derive(Default)]
pub struct Candidate {
    /// None for a keyword.
    pub kind: Option<SymbolKind>,
    pub detail: String,
    /// The lines of the comment above it.
    pub documentation: Vec<String>,
}

impl Candidate {
    fn new(kind: SymbolKind, detail: &str) -> Candidate {
        Candidate {
            kind: Some(kind),
            detail: detail.to_owned(),
            documentation: Vec::new(),
        }
    }
}

type Candidates = BTreeMap<String, Candidate>;

/// Which of a file's definitions are in sight.
#[derive(Clone, Copy, PartialEq)]
enum View {
    Inside,
    /// Only those with `pub`.
    Imported,
    /// Likewise, and its types are abstract.
    Library,
}

/// The editor narrows them down by what has been typed.
pub fn complete(analysis: &Analysis, offset: u32) -> Candidates {
    let items = outline(analysis.file, analysis.source());
    let (before, _) = split_last_word(&analysis.source().text[..offset as usize]);
    match before.strip_suffix('.') {
        Some(base) if !base.ends_with('.') => members(analysis, &items, split_last_word(base).1),
        _ => {
            let mut all = globals(analysis);
            if let Some(item) = items.iter().rfind(|item| item.span.start <= offset) {
                add_locals(&mut all, analysis, item.span, before.len() as u32);
            }
            all
        }
    }
}

fn split_last_word(text: &str) -> (&str, &str) {
    let before = text.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
    text.split_at(before.len())
}

/// What may follow `base` and a dot.
fn members(analysis: &Analysis, items: &[Item], base: &str) -> Candidates {
    if let Some(file) = imported_file(analysis, items, base) {
        let source = &analysis.sources[file];
        let view = if source.is_built_in {
            View::Library
        } else {
            View::Imported
        };
        return defined(analysis, file, source, view);
    }
    if let Some((_, text)) = MODULES.iter().find(|(name, _)| *name == base) {
        return defined_in_library(analysis, text, View::Library);
    }
    let is_number = base.starts_with(|c: char| c.is_ascii_digit());
    if is_number {
        Candidates::new()
    } else {
        fields(analysis)
    }
}

fn imported_file(analysis: &Analysis, items: &[Item], module: &str) -> Option<FileId> {
    let import = items
        .iter()
        .flat_map(|item| &item.symbols)
        .find(|symbol| symbol.kind == SymbolKind::Module && *symbol.name == *module)?;
    Some(analysis.link_at(import.span.start)?.definition.file)
}

/// Those of all the user's records, since what stands before the dot may have no type yet.
fn fields(analysis: &Analysis) -> Candidates {
    let mut fields = Candidates::new();
    for &span in &analysis.index.fields {
        if !analysis.sources[span.file].is_built_in {
            let ty = analysis.type_at(span).unwrap_or_default();
            let field = Candidate::new(SymbolKind::Field, &ty);
            fields.insert(analysis.sources.text(span).to_owned(), field);
        }
    }
    fields
}

fn globals(analysis: &Analysis) -> Candidates {
    let mut all = Candidates::new();
    for keyword in KEYWORDS {
        all.insert(keyword.to_owned(), Candidate::default());
    }
    for name in built_in_names() {
        all.insert(name.to_owned(), Candidate::new(SymbolKind::Constant, ""));
    }
    for (name, _) in MODULES {
        all.insert(name.to_owned(), Candidate::new(SymbolKind::Module, ""));
    }
    all.extend(defined_in_library(analysis, PRELUDE, View::Inside));
    all.extend(defined(
        analysis,
        analysis.file,
        analysis.source(),
        View::Inside,
    ));
    all
}

/// Adds each name in the statement, but for members and the one being typed, which starts at
/// `typing`.
fn add_locals(all: &mut Candidates, analysis: &Analysis, statement: Span, typing: u32) {
    let text = &analysis.source().text;
    for (name, span) in names(analysis.file, text) {
        let is_inside = (statement.start..statement.end).contains(&span.start);
        let is_member = text[..span.start as usize].ends_with('.');
        if is_inside && !is_member && span.start != typing {
            let ty = analysis.type_at(span).unwrap_or_default();
            let local = Candidate::new(SymbolKind::Constant, &ty);
            all.entry(name.to_string()).or_insert(local);
        }
    }
}

/// For a text that the program may not have mentioned yet. It is read as one more file, of which no
/// type is known.
fn defined_in_library(analysis: &Analysis, text: &str, view: View) -> Candidates {
    let mut sources: SourceMap = analysis.sources.clone();
    let file = sources.add("", text.to_owned());
    defined(analysis, file, &sources[file], view)
}

fn defined(analysis: &Analysis, file: FileId, source: &SourceFile, view: View) -> Candidates {
    let comments = Comments::new(file, source);
    let mut candidates = Candidates::new();
    for item in outline(file, source) {
        if !item.is_public && view != View::Inside {
            continue;
        }
        for symbol in item.symbols {
            match symbol.kind {
                SymbolKind::Field | SymbolKind::Instance => continue,
                SymbolKind::Variant if view == View::Library => continue,
                _ => {}
            }
            let detail = match analysis.type_at(symbol.span) {
                Some(ty) => ty,
                None => symbol.heading_in(source),
            };
            let comment = comments.above(symbol.span);
            let documentation = comment.into_iter().map(str::to_owned).collect();
            let candidate = Candidate {
                kind: Some(symbol.kind),
                detail,
                documentation,
            };
            candidates.insert(symbol.name.to_string(), candidate);
        }
    }
    candidates
}
