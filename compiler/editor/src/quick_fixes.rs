//! The fixes that diagnostics carry, as code actions.

use std::collections::HashMap;

use lsp_types as lsp;
use serde_json::{Value, json};
use wyec_source::{Fix, Span};

use crate::analysis::Analysis;
use crate::client::Client;
use crate::protocol;
use crate::transport::{ErrorCode, Refusal};

/// For an editor that takes only commands. Its argument is the edit.
pub const COMMAND: &str = "wyec.applyFix";

/// Those of the diagnostics on the lines that a span touches, since a cursor is rarely right on a
/// missing `;`.
pub fn actions(client: &Client, analysis: &Analysis, span: Span) -> lsp::CodeActionResponse {
    let start = analysis.source().line_around(span.start).start as u32;
    let end = analysis.source().line_around(span.end).end as u32;
    let mut nearby = Vec::new();
    for diagnostic in &analysis.diagnostics {
        let cause = diagnostic.cause.span;
        if cause.file == span.file && cause.start <= end && start <= cause.end {
            nearby.push(diagnostic);
        }
    }
    let is_aside = |cause: Span| cause.end < span.start || span.end < cause.start;
    nearby.sort_by_key(|diagnostic| is_aside(diagnostic.cause.span));

    let mut actions = Vec::new();
    for diagnostic in nearby {
        for fix in &diagnostic.fixes {
            let Some(edit) = edit(analysis, fix) else {
                continue;
            };
            let title = fix.title.clone();
            if client.needs_commands {
                let arguments = Some(vec![json!(edit)]);
                actions.push(lsp::Command::new(title, COMMAND.to_owned(), arguments).into());
                continue;
            }
            let mended = protocol::diagnostic(client, analysis, diagnostic);
            let action = lsp::CodeAction {
                title,
                kind: Some(lsp::CodeActionKind::QUICKFIX),
                diagnostics: Some(mended.into_iter().collect()),
                edit: Some(edit),
                is_preferred: Some(diagnostic.fixes.len() == 1),
                ..Default::default()
            };
            actions.push(action.into());
        }
    }
    actions
}

/// None if it would change the library.
fn edit(analysis: &Analysis, fix: &Fix) -> Option<lsp::WorkspaceEdit> {
    let mut changes: HashMap<_, Vec<_>> = HashMap::new();
    for edit in &fix.edits {
        let lsp::Location { uri, range } = protocol::location(analysis, edit.span)?;
        let open = analysis.open_file(edit.span.file);
        let line_end = open.map_or("\n", |open| open.line_end);
        let edits = changes.entry(uri).or_default();
        edits.push(lsp::TextEdit::new(range, edit.text.replace('\n', line_end)));
    }
    Some(lsp::WorkspaceEdit::new(changes))
}

/// From the parameters of `workspace/executeCommand`.
pub fn edit_of_command(mut parameters: Value) -> Result<Value, Refusal> {
    let is_ours = parameters["command"] == COMMAND;
    match parameters.pointer_mut("/arguments/0") {
        Some(edit) if is_ours => Ok(edit.take()),
        _ => {
            let why = format!("The only command is `{COMMAND}`, with an edit.");
            Err(Refusal::new(ErrorCode::InvalidParams, why))
        }
    }
}
