//! Converts between our data and that of the Language Server Protocol. Its lines count from 0, and
//! its columns count units of UTF-16.

use lsp_types as lsp;
use serde_json::Value;
use url::Url;
use wyec_project::MANIFEST;
use wyec_source::{Diagnostic, FileId, Label, Severity, Span};
use wyec_wye::{Symbol, SymbolKind};

use crate::analysis::Analysis;
use crate::client::{Client, Markup};
use crate::completion::Candidate;
use crate::document::bytes_in;
use crate::hover::Hover;
use crate::signature::Signature;
use crate::symbols::Entry;

/// Gives an object a member that the protocol requires, and that we can do without.
pub fn supply(object: Option<&mut Value>, key: &str, default: impl Into<Value>) {
    if let Some(object) = object.and_then(Value::as_object_mut)
        && object.get(key).is_none_or(Value::is_null)
    {
        object.insert(key.to_owned(), default.into());
    }
}

/// In the file that was asked about. A position past the end of its line, or of the text, means
/// that end.
pub fn offset(analysis: &Analysis, position: lsp::Position) -> u32 {
    let source = analysis.source();
    let end = source.text.len() as u32;
    if position.line >= source.position(end).line {
        return end;
    }
    let line = source.line_range(position.line + 1);
    let mark = mark_units(analysis, analysis.file, position.line);
    let units = position.character.saturating_sub(mark);
    (line.start + bytes_in(&source.text[line], units)) as u32
}

pub fn position(analysis: &Analysis, file: FileId, offset: u32) -> lsp::Position {
    let source = &analysis.sources[file];
    let line = source.position(offset).line - 1;
    let before = source.line_range(line + 1).start..offset as usize;
    let column = units(source.text.get(before).unwrap_or(""));
    lsp::Position::new(line, mark_units(analysis, file, line) + column)
}

fn units(text: &str) -> u32 {
    text.encode_utf16().count() as u32
}

/// How many units the editor has at the start of a line that we do not.
fn mark_units(analysis: &Analysis, file: FileId, line: u32) -> u32 {
    u32::from(line == 0 && analysis.open_file(file).is_some_and(|open| open.has_mark))
}

pub fn range(analysis: &Analysis, span: Span) -> lsp::Range {
    let position = |offset| position(analysis, span.file, offset);
    lsp::Range::new(position(span.start), position(span.end))
}

/// An open document keeps the URI that the editor gave it. The library has none.
pub fn uri(analysis: &Analysis, file: FileId) -> Option<Url> {
    let source = &analysis.sources[file];
    match analysis.open_file(file) {
        Some(open) => Some(open.uri.clone()),
        None if source.is_built_in => None,
        None => Url::from_file_path(&source.path).ok(),
    }
}

pub fn location(analysis: &Analysis, span: Span) -> Option<lsp::Location> {
    let uri = uri(analysis, span.file)?;
    Some(lsp::Location::new(uri, range(analysis, span)))
}

/// An error in another file is shown at the import of that, or else at the start. A warning there
/// is left to that file, unless it is a manifest, which few editors would show to us.
pub fn diagnostic(
    client: &Client,
    analysis: &Analysis,
    diagnostic: &Diagnostic,
) -> Option<lsp::Diagnostic> {
    let mut span = diagnostic.cause.span;
    let mut message = message(diagnostic);
    let mut related: Vec<&Label> = diagnostic.related.iter().collect();
    if span.file != analysis.file {
        let is_unseen_manifest =
            analysis.sources[span.file].name == MANIFEST && analysis.open_file(span.file).is_none();
        if diagnostic.severity == Severity::Warning && !is_unseen_manifest {
            return None;
        }
        message = format!("In {}: {message}", analysis.sources.location(span));
        related.insert(0, &diagnostic.cause);
        span = analysis
            .import_of(span.file)
            .unwrap_or(Span::new(analysis.file, 0, 0));
    }
    let information = |label: &Label| {
        Some(lsp::DiagnosticRelatedInformation {
            location: location(analysis, label.span)?,
            message: label.message.clone(),
        })
    };
    let related_information = client
        .has_related_information
        .then(|| related.into_iter().filter_map(information).collect());
    let severity = match diagnostic.severity {
        Severity::Error => lsp::DiagnosticSeverity::ERROR,
        Severity::Warning => lsp::DiagnosticSeverity::WARNING,
    };
    Some(lsp::Diagnostic {
        range: range(analysis, span),
        severity: Some(severity),
        source: Some("wyec".to_owned()),
        message,
        related_information,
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

/// The lines of a comment, with their breaks kept, perhaps under a line of code.
fn markup(format: Markup, code: Option<&str>, comment: &[impl AsRef<str>]) -> lsp::MarkupContent {
    let lines: Vec<&str> = comment.iter().map(AsRef::as_ref).collect();
    let (kind, code, comment) = match format {
        Markup::Plain => {
            let code = code.map(|code| format!("{code}\n\n"));
            (lsp::MarkupKind::PlainText, code, lines.join("\n"))
        }
        Markup::Markdown => {
            let code = code.map(|code| format!("```\n{code}\n```\n"));
            (lsp::MarkupKind::Markdown, code, lines.join("  \n"))
        }
    };
    let value = (code.unwrap_or_default() + &comment).trim_end().to_owned();
    lsp::MarkupContent { kind, value }
}

fn documentation(format: Markup, comment: &[String]) -> Option<lsp::Documentation> {
    if comment.is_empty() {
        return None;
    }
    let content = markup(format, None, comment);
    Some(match format {
        Markup::Plain => lsp::Documentation::String(content.value),
        Markup::Markdown => lsp::Documentation::MarkupContent(content),
    })
}

pub fn hover(client: &Client, hover: &Hover<'_>) -> lsp::HoverContents {
    lsp::HoverContents::Markup(markup(client.hover, Some(&hover.heading), &hover.comment))
}

pub fn signature(client: &Client, signature: Signature) -> lsp::SignatureHelp {
    let label = &signature.label;
    let parameter = |bytes: &std::ops::Range<usize>| lsp::ParameterInformation {
        label: if client.has_parameter_offsets {
            let offsets = [bytes.start, bytes.end].map(|at| units(&label[..at]));
            lsp::ParameterLabel::LabelOffsets(offsets)
        } else {
            lsp::ParameterLabel::Simple(label[bytes.clone()].to_owned())
        },
        documentation: None,
    };
    let information = lsp::SignatureInformation {
        label: label.clone(),
        documentation: documentation(client.signature_comments, &signature.comment),
        parameters: Some(signature.parameters.iter().map(parameter).collect()),
        active_parameter: None,
    };
    lsp::SignatureHelp {
        signatures: vec![information],
        active_signature: Some(0),
        active_parameter: Some(signature.active as u32),
    }
}

/// `uri` is that of the document.
pub fn symbols(
    client: &Client,
    analysis: &Analysis,
    uri: &Url,
    entries: &[Entry],
) -> lsp::DocumentSymbolResponse {
    let mut nested = Vec::new();
    for entry in entries {
        let member = |member: &Symbol| symbol(client, analysis, member, member.span);
        nested.push(lsp::DocumentSymbol {
            children: Some(entry.members.iter().map(member).collect()),
            ..symbol(client, analysis, &entry.symbol, entry.extent)
        });
    }
    if client.has_nested_symbols {
        return nested.into();
    }
    let mut flat = Vec::new();
    for owner in &nested {
        flat.push(flat_symbol(uri, owner, None));
        for member in owner.children.iter().flatten() {
            flat.push(flat_symbol(uri, member, Some(owner.name.clone())));
        }
    }
    flat.into()
}

#[expect(
    deprecated,
    reason = "the structure cannot be made without its field `deprecated`"
)]
fn flat_symbol(
    uri: &Url,
    symbol: &lsp::DocumentSymbol,
    container_name: Option<String>,
) -> lsp::SymbolInformation {
    lsp::SymbolInformation {
        name: symbol.name.clone(),
        kind: symbol.kind,
        tags: None,
        deprecated: None,
        location: lsp::Location::new(uri.clone(), symbol.range),
        container_name,
    }
}

/// A later kind, if the editor has said that it knows that, and else one of the first version.
fn either<T: PartialEq>(known: &[T], later: T, first: T) -> T {
    if known.contains(&later) { later } else { first }
}

#[expect(deprecated, reason = "as for `flat_symbol`")]
fn symbol(
    client: &Client,
    analysis: &Analysis,
    symbol: &Symbol,
    extent: Span,
) -> lsp::DocumentSymbol {
    use lsp::SymbolKind as Kind;
    let known = &client.symbol_kinds;
    let kind = match symbol.kind {
        SymbolKind::Function => Kind::FUNCTION,
        SymbolKind::Constant => Kind::CONSTANT,
        SymbolKind::Type => either(known, Kind::STRUCT, Kind::CLASS),
        SymbolKind::Variant => either(known, Kind::ENUM_MEMBER, Kind::CONSTRUCTOR),
        SymbolKind::Field => Kind::FIELD,
        SymbolKind::Class => Kind::INTERFACE,
        SymbolKind::Method => Kind::METHOD,
        SymbolKind::Module => Kind::MODULE,
        SymbolKind::Instance => either(known, Kind::OBJECT, Kind::CLASS),
    };
    lsp::DocumentSymbol {
        name: symbol.name.to_string(),
        detail: Some(analysis.type_at(symbol.span).unwrap_or_default()),
        kind,
        tags: None,
        deprecated: None,
        range: range(analysis, extent),
        selection_range: range(analysis, symbol.span),
        children: None,
    }
}

pub fn completion(client: &Client, label: String, candidate: Candidate) -> lsp::CompletionItem {
    use lsp::CompletionItemKind as Kind;
    let known = &client.completion_kinds;
    let kind = match candidate.kind {
        None => Kind::KEYWORD,
        Some(SymbolKind::Function) => Kind::FUNCTION,
        Some(SymbolKind::Constant) => Kind::VARIABLE,
        Some(SymbolKind::Type) => either(known, Kind::STRUCT, Kind::CLASS),
        Some(SymbolKind::Variant) => either(known, Kind::ENUM_MEMBER, Kind::CONSTRUCTOR),
        Some(SymbolKind::Field) => Kind::FIELD,
        Some(SymbolKind::Class) => Kind::INTERFACE,
        Some(SymbolKind::Method) => Kind::METHOD,
        Some(SymbolKind::Module) => Kind::MODULE,
        Some(SymbolKind::Instance) => Kind::CLASS,
    };
    lsp::CompletionItem {
        label,
        kind: Some(kind),
        detail: Some(candidate.detail),
        documentation: documentation(client.completion_comments, &candidate.documentation),
        ..lsp::CompletionItem::default()
    }
}
