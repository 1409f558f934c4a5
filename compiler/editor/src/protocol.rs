//! Converts between our data and that of the Language Server Protocol. Its lines count from 0, and
//! its columns count units of UTF-16.

use lsp_types as lsp;
use serde_json::Value;
use url::Url;
use wyec_source::{Diagnostic, Label, Severity, SourceFile, Span};
use wyec_wye::{Symbol, SymbolKind};

use crate::analysis::Analysis;
use crate::completion::Candidate;
use crate::symbols::Entry;
use crate::workspace::Workspace;

/// Gives an object a member that the protocol requires, and that we can do without.
pub fn supply(object: Option<&mut Value>, key: &str, default: impl Into<Value>) {
    if let Some(object) = object.and_then(Value::as_object_mut)
        && object.get(key).is_none_or(Value::is_null)
    {
        object.insert(key.to_owned(), default.into());
    }
}

/// A document that is no file keeps its URI as its path.
pub fn path(uri: &Url) -> String {
    match uri.to_file_path() {
        Ok(path) if uri.scheme() == "file" => path.to_string_lossy().into_owned(),
        _ => uri.to_string(),
    }
}

/// An open document keeps the URI that the editor gave it.
pub fn uri(workspace: &Workspace, path: &str) -> Option<Url> {
    match workspace.documents.get(path) {
        Some(document) => Some(document.uri.clone()),
        None => Url::from_file_path(path).ok(),
    }
}

/// A position past the end of its line, or of the text, means that end.
pub fn offset(source: &SourceFile, position: lsp::Position) -> u32 {
    let end = source.text.len() as u32;
    if position.line >= source.position(end).line {
        return end;
    }
    let line = source.line_range(position.line + 1);
    let mut units = 0;
    for (at, character) in source.text[line.clone()].char_indices() {
        units += character.len_utf16() as u32;
        if units > position.character {
            return (line.start + at) as u32;
        }
    }
    line.end as u32
}

fn position(source: &SourceFile, offset: u32) -> lsp::Position {
    let line = source.position(offset).line;
    let before = source.line_range(line).start..offset as usize;
    let column = source.text.get(before).unwrap_or("").encode_utf16().count();
    lsp::Position::new(line - 1, column as u32)
}

pub fn range(analysis: &Analysis, span: Span) -> lsp::Range {
    let source = &analysis.sources[span.file];
    lsp::Range::new(position(source, span.start), position(source, span.end))
}

/// None in the library, which has no files.
pub fn location(workspace: &Workspace, analysis: &Analysis, span: Span) -> Option<lsp::Location> {
    let source = &analysis.sources[span.file];
    if source.is_built_in {
        return None;
    }
    let uri = uri(workspace, &source.path)?;
    Some(lsp::Location::new(uri, range(analysis, span)))
}

/// An error in another file is shown at the import of that. A warning there is left to that file.
pub fn diagnostic(
    workspace: &Workspace,
    analysis: &Analysis,
    diagnostic: &Diagnostic,
) -> Option<lsp::Diagnostic> {
    let mut span = diagnostic.cause.span;
    let mut message = message(diagnostic);
    let mut related: Vec<&Label> = diagnostic.related.iter().collect();
    if span.file != Analysis::FILE {
        if diagnostic.severity == Severity::Warning {
            return None;
        }
        message = format!("In {}: {message}", analysis.sources.location(span));
        related.insert(0, &diagnostic.cause);
        span = analysis
            .import_of(span.file)
            .unwrap_or(Span::new(Analysis::FILE, 0, 0));
    }
    let information = |label: &Label| {
        Some(lsp::DiagnosticRelatedInformation {
            location: location(workspace, analysis, label.span)?,
            message: label.message.clone(),
        })
    };
    let severity = match diagnostic.severity {
        Severity::Error => lsp::DiagnosticSeverity::ERROR,
        Severity::Warning => lsp::DiagnosticSeverity::WARNING,
    };
    Some(lsp::Diagnostic {
        range: range(analysis, span),
        severity: Some(severity),
        source: Some("wyec".to_owned()),
        message,
        related_information: Some(related.into_iter().filter_map(information).collect()),
        ..lsp::Diagnostic::default()
    })
}

fn message(diagnostic: &Diagnostic) -> String {
    let mut lines = vec![format!(
        "{}: {}",
        diagnostic.title, diagnostic.cause.message
    )];
    lines.extend_from_slice(&diagnostic.notes);
    if let Some(hint) = &diagnostic.hint {
        lines.push(format!("Hint: {hint}"));
    }
    lines.join("\n")
}

pub fn symbol(analysis: &Analysis, entry: &Entry) -> lsp::DocumentSymbol {
    let member = |member: &Symbol| childless_symbol(analysis, member, member.span);
    lsp::DocumentSymbol {
        children: Some(entry.members.iter().map(member).collect()),
        ..childless_symbol(analysis, &entry.symbol, entry.extent)
    }
}

#[expect(
    deprecated,
    reason = "the structure cannot be made without its field `deprecated`"
)]
fn childless_symbol(analysis: &Analysis, symbol: &Symbol, extent: Span) -> lsp::DocumentSymbol {
    let kind = match symbol.kind {
        SymbolKind::Function => lsp::SymbolKind::FUNCTION,
        SymbolKind::Constant => lsp::SymbolKind::CONSTANT,
        SymbolKind::Type => lsp::SymbolKind::STRUCT,
        SymbolKind::Variant => lsp::SymbolKind::ENUM_MEMBER,
        SymbolKind::Field => lsp::SymbolKind::FIELD,
        SymbolKind::Class => lsp::SymbolKind::INTERFACE,
        SymbolKind::Method => lsp::SymbolKind::METHOD,
        SymbolKind::Module => lsp::SymbolKind::MODULE,
        SymbolKind::Instance => lsp::SymbolKind::OBJECT,
    };
    lsp::DocumentSymbol {
        name: symbol.name.to_string(),
        detail: Some(analysis.type_at(symbol.span).unwrap_or("").to_owned()),
        kind,
        tags: None,
        deprecated: None,
        range: range(analysis, extent),
        selection_range: range(analysis, symbol.span),
        children: None,
    }
}

pub fn completion(label: String, candidate: Candidate) -> lsp::CompletionItem {
    let kind = match candidate.kind {
        None => lsp::CompletionItemKind::KEYWORD,
        Some(SymbolKind::Function) => lsp::CompletionItemKind::FUNCTION,
        Some(SymbolKind::Constant) => lsp::CompletionItemKind::VARIABLE,
        Some(SymbolKind::Type) => lsp::CompletionItemKind::STRUCT,
        Some(SymbolKind::Variant) => lsp::CompletionItemKind::ENUM_MEMBER,
        Some(SymbolKind::Field) => lsp::CompletionItemKind::FIELD,
        Some(SymbolKind::Class) => lsp::CompletionItemKind::INTERFACE,
        Some(SymbolKind::Method) => lsp::CompletionItemKind::METHOD,
        Some(SymbolKind::Module) => lsp::CompletionItemKind::MODULE,
        Some(SymbolKind::Instance) => lsp::CompletionItemKind::CLASS,
    };
    lsp::CompletionItem {
        label,
        kind: Some(kind),
        detail: Some(candidate.detail),
        documentation: Some(lsp::Documentation::String(candidate.documentation)),
        ..lsp::CompletionItem::default()
    }
}
