//! The questions that an editor may ask about a document. The answer is null if the document is not
//! open, if there is nothing at the position, or if only Wye has such an answer.

use std::collections::HashMap;
use std::rc::Rc;

use lsp_types as lsp;
use lsp_types::request::{
    CodeActionRequest, Completion, DocumentSymbolRequest, Formatting, GotoDefinition, HoverRequest,
    InlayHintRequest, PrepareRenameRequest, References, Rename, Request, SignatureHelpRequest,
};
use serde_json::{Value, json};
use url::Url;
use wyec_source::{Diagnostics, Span};

use crate::analysis::{Analysis, Link};
use crate::client::Client;
use crate::transport::{ErrorCode, Refusal};
use crate::workspace::Workspace;
use crate::{
    completion, hover, inlay_hints, library, protocol, quick_fixes, references, signature, symbols,
    uri,
};

type Answer<R> = Result<<R as Request>::Result, Refusal>;

/// What [`answer`] can do.
pub fn capabilities(client: &Client) -> lsp::ServerCapabilities {
    let completion = lsp::CompletionOptions {
        trigger_characters: Some(vec![".".to_owned()]),
        ..Default::default()
    };
    let signature = lsp::SignatureHelpOptions {
        trigger_characters: Some(vec![" ".to_owned(), "(".to_owned()]),
        ..Default::default()
    };
    let rename = if client.prepares_renames {
        lsp::OneOf::Right(lsp::RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })
    } else {
        lsp::OneOf::Left(true)
    };
    let commands = client.needs_commands.then(|| lsp::ExecuteCommandOptions {
        commands: vec![quick_fixes::COMMAND.to_owned()],
        ..Default::default()
    });
    lsp::ServerCapabilities {
        hover_provider: Some(true.into()),
        definition_provider: Some(lsp::OneOf::Left(true)),
        document_symbol_provider: Some(lsp::OneOf::Left(true)),
        completion_provider: Some(completion),
        document_formatting_provider: Some(lsp::OneOf::Left(true)),
        references_provider: Some(lsp::OneOf::Left(true)),
        rename_provider: Some(rename),
        inlay_hint_provider: Some(lsp::OneOf::Left(true)),
        signature_help_provider: Some(signature),
        code_action_provider: Some(true.into()),
        execute_command_provider: commands,
        ..Default::default()
    }
}

pub fn answer(
    workspace: &mut Workspace,
    method: &str,
    mut parameters: Value,
) -> Result<Value, Refusal> {
    match method {
        HoverRequest::METHOD => typed::<HoverRequest>(hover, workspace, parameters),
        GotoDefinition::METHOD => typed::<GotoDefinition>(definition, workspace, parameters),
        DocumentSymbolRequest::METHOD => {
            typed::<DocumentSymbolRequest>(symbols, workspace, parameters)
        }
        Completion::METHOD => typed::<Completion>(complete, workspace, parameters),
        Formatting::METHOD => {
            let options = json!(lsp::FormattingOptions::default());
            protocol::supply(Some(&mut parameters), "options", options);
            typed::<Formatting>(format, workspace, parameters)
        }
        References::METHOD => {
            protocol::supply(Some(&mut parameters), "context", json!({}));
            protocol::supply(parameters.get_mut("context"), "includeDeclaration", true);
            typed::<References>(references, workspace, parameters)
        }
        PrepareRenameRequest::METHOD => {
            typed::<PrepareRenameRequest>(prepare_rename, workspace, parameters)
        }
        Rename::METHOD => typed::<Rename>(rename, workspace, parameters),
        InlayHintRequest::METHOD => typed::<InlayHintRequest>(hints, workspace, parameters),
        SignatureHelpRequest::METHOD => {
            typed::<SignatureHelpRequest>(signature, workspace, parameters)
        }
        CodeActionRequest::METHOD => {
            // We know our diagnostics, so a flaw in the editor's copies of them need not matter.
            if let Some(members) = parameters.as_object_mut() {
                let only = members.get("context").map(|context| &context["only"]);
                let context = json!({ "diagnostics": [], "only": only });
                members.insert("context".to_owned(), context);
            }
            typed::<CodeActionRequest>(actions, workspace, parameters)
        }
        _ => {
            let message = format!("wyec does not answer `{method}`.");
            Err(Refusal::new(ErrorCode::MethodNotFound, message))
        }
    }
}

/// Runs a handler on the types that the protocol gives its request.
fn typed<R: Request>(
    handler: fn(&mut Workspace, R::Params) -> Answer<R>,
    workspace: &mut Workspace,
    parameters: Value,
) -> Result<Value, Refusal> {
    let parameters = serde_json::from_value(parameters)
        .map_err(|error| Refusal::new(ErrorCode::InvalidParams, error.to_string()))?;
    Ok(json!(handler(workspace, parameters)?))
}

fn analysis(
    workspace: &mut Workspace,
    document: &lsp::TextDocumentIdentifier,
) -> Option<Rc<Analysis>> {
    workspace.analysis(&uri::path(&document.uri), None)
}

fn wye_analysis(
    workspace: &mut Workspace,
    document: &lsp::TextDocumentIdentifier,
) -> Option<Rc<Analysis>> {
    analysis(workspace, document).filter(|analysis| analysis.is_wye())
}

fn link_at(
    workspace: &mut Workspace,
    place: &lsp::TextDocumentPositionParams,
) -> Option<(Rc<Analysis>, Link)> {
    let analysis = analysis(workspace, &place.text_document)?;
    let link = analysis.link_at(protocol::offset(&analysis, place.position))?;
    Some((analysis, link))
}

fn wye_link_at(
    workspace: &mut Workspace,
    place: &lsp::TextDocumentPositionParams,
) -> Option<(Rc<Analysis>, Link)> {
    link_at(workspace, place).filter(|(analysis, _)| analysis.is_wye())
}

fn hover(workspace: &mut Workspace, parameters: lsp::HoverParams) -> Answer<HoverRequest> {
    let place = parameters.text_document_position_params;
    let Some((analysis, link)) = link_at(workspace, &place) else {
        return Ok(None);
    };
    let hover = hover::hover(&analysis, link);
    Ok(Some(lsp::Hover {
        contents: protocol::hover(&workspace.client, &hover),
        range: Some(protocol::range(&analysis, link.name)),
    }))
}

fn definition(
    workspace: &mut Workspace,
    parameters: lsp::GotoDefinitionParams,
) -> Answer<GotoDefinition> {
    let place = parameters.text_document_position_params;
    let Some((analysis, link)) = link_at(workspace, &place) else {
        return Ok(None);
    };
    let location = protocol::location(&analysis, link.definition)
        .or_else(|| in_library(workspace, &analysis, link.definition));
    Ok(location.map(lsp::GotoDefinitionResponse::Scalar))
}

fn in_library(workspace: &Workspace, analysis: &Analysis, span: Span) -> Option<lsp::Location> {
    let source = &analysis.sources[span.file];
    let path = (workspace.disk.export)(&library::file_name(source)?, &source.text)?;
    let uri = Url::from_file_path(path).ok()?;
    Some(lsp::Location::new(uri, protocol::range(analysis, span)))
}

fn symbols(
    workspace: &mut Workspace,
    parameters: lsp::DocumentSymbolParams,
) -> Answer<DocumentSymbolRequest> {
    let Some(analysis) = analysis(workspace, &parameters.text_document) else {
        return Ok(None);
    };
    let entries = symbols::symbols(&analysis);
    let uri = &parameters.text_document.uri;
    let symbols = protocol::symbols(&workspace.client, &analysis, uri, &entries);
    Ok(Some(symbols))
}

fn complete(workspace: &mut Workspace, parameters: lsp::CompletionParams) -> Answer<Completion> {
    let place = parameters.text_document_position;
    let Some(analysis) = wye_analysis(workspace, &place.text_document) else {
        return Ok(None);
    };
    let offset = protocol::offset(&analysis, place.position);
    let items = completion::complete(&analysis, offset)
        .into_iter()
        .map(|(label, candidate)| protocol::completion(&workspace.client, label, candidate));
    Ok(Some(lsp::CompletionResponse::Array(items.collect())))
}

fn format(
    workspace: &mut Workspace,
    parameters: lsp::DocumentFormattingParams,
) -> Answer<Formatting> {
    let Some(analysis) = wye_analysis(workspace, &parameters.text_document) else {
        return Ok(None);
    };
    let source = analysis.source();
    let Some(text) = wyec_wye::format(analysis.file, source, &mut Diagnostics::default()) else {
        return Ok(None);
    };
    if text == source.text {
        return Ok(Some(Vec::new()));
    }
    let whole = protocol::range(&analysis, Span::new(analysis.file, 0, source.text.len()));
    Ok(Some(vec![lsp::TextEdit::new(whole, text)]))
}

fn references(workspace: &mut Workspace, parameters: lsp::ReferenceParams) -> Answer<References> {
    let Some((analysis, link)) = wye_link_at(workspace, &parameters.text_document_position) else {
        return Ok(None);
    };
    let mut locations = Vec::new();
    for found in references::references(workspace, &analysis, link.definition) {
        for link in &found.links {
            if (parameters.context.include_declaration || !link.is_definition())
                && let Some(location) = protocol::location(&found.analysis, link.name)
            {
                locations.push(location);
            }
        }
    }
    Ok(Some(locations))
}

fn prepare_rename(
    workspace: &mut Workspace,
    place: lsp::TextDocumentPositionParams,
) -> Answer<PrepareRenameRequest> {
    let Some((analysis, link)) = wye_link_at(workspace, &place) else {
        return Ok(None);
    };
    references::check_renamable(&analysis, link).map_err(Refusal::failed)?;
    let range = protocol::range(&analysis, link.name);
    Ok(Some(lsp::PrepareRenameResponse::Range(range)))
}

fn rename(workspace: &mut Workspace, parameters: lsp::RenameParams) -> Answer<Rename> {
    let Some((analysis, link)) = wye_link_at(workspace, &parameters.text_document_position) else {
        return Ok(None);
    };
    let name = parameters.new_name;
    let files = references::rename(workspace, &analysis, link, &name).map_err(Refusal::failed)?;
    let mut changes = HashMap::new();
    for found in files {
        let edit = |link: &Link| {
            let range = protocol::range(&found.analysis, link.name);
            lsp::TextEdit::new(range, found.replacement(*link, &name))
        };
        if !found.links.is_empty()
            && let Some(uri) = protocol::uri(&found.analysis, found.analysis.file)
        {
            changes.insert(uri, found.links.iter().map(edit).collect());
        }
    }
    Ok(Some(lsp::WorkspaceEdit::new(changes)))
}

fn hints(workspace: &mut Workspace, parameters: lsp::InlayHintParams) -> Answer<InlayHintRequest> {
    let Some(analysis) = analysis(workspace, &parameters.text_document) else {
        return Ok(None);
    };
    let span = span(&analysis, parameters.range);
    let convert = |hint: inlay_hints::Hint| lsp::InlayHint {
        position: protocol::position(&analysis, analysis.file, hint.offset),
        label: hint.label.into(),
        kind: Some(lsp::InlayHintKind::TYPE),
        text_edits: None,
        tooltip: None,
        padding_left: None,
        padding_right: None,
        data: None,
    };
    let hints = inlay_hints::hints(&analysis, span.start..=span.end);
    Ok(Some(hints.into_iter().map(convert).collect()))
}

fn signature(
    workspace: &mut Workspace,
    parameters: lsp::SignatureHelpParams,
) -> Answer<SignatureHelpRequest> {
    let place = parameters.text_document_position_params;
    let Some(analysis) = wye_analysis(workspace, &place.text_document) else {
        return Ok(None);
    };
    let offset = protocol::offset(&analysis, place.position);
    let found = signature::signature(&analysis, offset, &workspace.view());
    Ok(found.map(|signature| protocol::signature(&workspace.client, signature)))
}

fn actions(
    workspace: &mut Workspace,
    parameters: lsp::CodeActionParams,
) -> Answer<CodeActionRequest> {
    let Some(analysis) = analysis(workspace, &parameters.text_document) else {
        return Ok(None);
    };
    let covers_fixes = |kind: &lsp::CodeActionKind| matches!(kind.as_str(), "" | "quickfix");
    let only = parameters.context.only;
    if only.is_some_and(|kinds| !kinds.iter().any(covers_fixes)) {
        return Ok(Some(Vec::new()));
    }
    let span = span(&analysis, parameters.range);
    let actions = quick_fixes::actions(&workspace.client, &analysis, span);
    Ok(Some(actions))
}

fn span(analysis: &Analysis, range: lsp::Range) -> Span {
    Span {
        file: analysis.file,
        start: protocol::offset(analysis, range.start),
        end: protocol::offset(analysis, range.end),
    }
}
