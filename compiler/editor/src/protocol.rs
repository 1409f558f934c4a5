//! The data of the Language Server Protocol. Its lines count from 0, and its columns count units of
//! UTF-16.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};
use wyec_source::{Diagnostic, Label, Severity, SourceFile, Span};
use wyec_wye::{Symbol, SymbolKind};

use crate::analysis::Analysis;
use crate::completion::Candidate;
use crate::symbols::Entry;
use crate::workspace::Workspace;

pub fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": 1, "save": true },
        "hoverProvider": true,
        "definitionProvider": true,
        "documentSymbolProvider": true,
        "completionProvider": { "triggerCharacters": ["."] },
        "referencesProvider": true,
        "renameProvider": { "prepareProvider": true },
        "documentFormattingProvider": true,
    })
}

/// A document that is no file keeps its URI as its path.
pub fn path(uri: &Value) -> String {
    let uri = uri.as_str().unwrap_or("");
    uri.strip_prefix("file://")
        .map_or(uri.into(), |path| {
            percent_decode_str(path).decode_utf8_lossy()
        })
        .into_owned()
}

pub fn uri(workspace: &Workspace, path: &str) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
        .remove(b'/')
        .remove(b'.')
        .remove(b'-')
        .remove(b'_')
        .remove(b'~');
    workspace.documents.get(path).map_or_else(
        || format!("file://{}", utf8_percent_encode(path, ESCAPED)),
        |document| document.uri.clone(),
    )
}

/// A position past the end of its line, or of the text, means that end.
pub fn offset(source: &SourceFile, position: &Value) -> u32 {
    let [line, column] = ["line", "character"].map(|key| position[key].as_u64().unwrap_or(0));
    let end = source.text.len() as u32;
    if line >= source.position(end).line.into() {
        return end;
    }
    let (range, mut units) = (source.line_range(line as u32 + 1), 0);
    let at = source.text[range.clone()].find(|character: char| {
        units += character.len_utf16() as u64;
        units > column
    });
    at.map_or(range.end, |at| range.start + at) as u32
}

pub fn range(analysis: &Analysis, span: Span) -> Value {
    let source = &analysis.sources[span.file];
    let position = |offset: u32| {
        let line = source.position(offset).line;
        let before = source
            .text
            .get(source.line_range(line).start..offset as usize)
            .unwrap_or("");
        json!({ "line": line - 1, "character": before.encode_utf16().count() })
    };
    json!({ "start": position(span.start), "end": position(span.end) })
}

/// None in the library, which has no files.
pub fn location(workspace: &Workspace, analysis: &Analysis, span: Span) -> Option<Value> {
    let source = &analysis.sources[span.file];
    (!source.is_built_in)
        .then(|| json!({ "uri": uri(workspace, &source.path), "range": range(analysis, span) }))
}

/// An error in another file is shown at the import of that. A warning there is left to that file.
pub fn diagnostic(
    workspace: &Workspace,
    analysis: &Analysis,
    diagnostic: &Diagnostic,
) -> Option<Value> {
    let Diagnostic {
        severity,
        title,
        cause,
        related,
        notes,
        hint,
        ..
    } = diagnostic;
    let mut lines = vec![format!("{title}: {}", cause.message)];
    lines.extend(
        notes
            .iter()
            .cloned()
            .chain(hint.iter().map(|hint| format!("Hint: {hint}"))),
    );
    let (mut span, mut related): (Span, Vec<&Label>) = (cause.span, related.iter().collect());
    if span.file != Analysis::FILE {
        (*severity == Severity::Error).then_some(())?;
        lines[0] = format!("In {}: {}", analysis.sources.location(span), lines[0]);
        related.insert(0, cause);
        let import = analysis
            .links
            .iter()
            .find(|link| link.0.file == Analysis::FILE && link.1 == Span::new(span.file, 0, 0));
        span = import.map_or(Span::new(Analysis::FILE, 0, 0), |link| link.0);
    }
    let information = |label: &Label| {
        Some(
            json!({ "location": location(workspace, analysis, label.span)?, "message": label.message }),
        )
    };
    Some(json!({
        "range": range(analysis, span),
        "severity": if *severity == Severity::Error { 1 } else { 2 },
        "source": "wyec",
        "message": lines.join("\n"),
        "relatedInformation": related.into_iter().filter_map(information).collect::<Value>(),
    }))
}

/// The protocol's numbers for it: as a symbol, and as a completion.
fn numbers(kind: SymbolKind) -> (u8, u8) {
    match kind {
        SymbolKind::Function => (12, 3),
        SymbolKind::Constant => (14, 6),
        SymbolKind::Type => (23, 22),
        SymbolKind::Variant => (22, 20),
        SymbolKind::Field => (8, 5),
        SymbolKind::Class => (11, 8),
        SymbolKind::Method => (6, 2),
        SymbolKind::Module => (2, 9),
        SymbolKind::Instance => (19, 7),
    }
}

pub fn symbol(
    analysis: &Analysis,
    Entry {
        symbol,
        extent,
        members,
    }: &Entry,
) -> Value {
    let describe = |Symbol { name, span, kind }: &Symbol, extent| {
        json!({
            "name": **name,
            "detail": analysis.types.get(span).map_or("", String::as_str),
            "kind": numbers(*kind).0,
            "range": range(analysis, extent),
            "selectionRange": range(analysis, *span),
        })
    };
    let mut whole = describe(symbol, *extent);
    whole["children"] = members
        .iter()
        .map(|member| describe(member, member.span))
        .collect();
    whole
}

pub fn completion(
    (
        label,
        Candidate {
            kind,
            detail,
            documentation,
        },
    ): (String, Candidate),
) -> Value {
    const KEYWORD: u8 = 14;
    json!({ "label": label, "kind": kind.map_or(KEYWORD, |kind| numbers(kind).1), "detail": detail, "documentation": documentation })
}
