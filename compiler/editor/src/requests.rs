//! The questions that an editor may ask about a document. The answer is null if the document is not
//! open, if there is nothing at the position, or if only Wye has such an answer.

use std::collections::HashMap;
use std::rc::Rc;

use lsp_server::ErrorCode;
use lsp_types as lsp;
use lsp_types::request::{
    Completion, DocumentSymbolRequest, Formatting, GotoDefinition, HoverRequest,
    PrepareRenameRequest, References, Rename, Request,
};
use serde_json::{Value, json};
use wyec_source::{Diagnostics, Span};

use crate::analysis::{Analysis, Link};
use crate::workspace::Workspace;
use crate::{completion, hover, protocol, references, symbols};

/// Why a request has no answer.
pub struct Refusal {
    pub code: ErrorCode,
    pub message: String,
}

impl Refusal {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Refusal {
        Refusal {
            code,
            message: message.into(),
        }
    }

    fn failed(why: String) -> Refusal {
        Refusal::new(ErrorCode::RequestFailed, why)
    }
}

type Answer<R> = Result<<R as Request>::Result, Refusal>;

/// What [`answer`] can do.
pub fn capabilities() -> lsp::ServerCapabilities {
    let completion = lsp::CompletionOptions {
        trigger_characters: Some(vec![".".to_owned()]),
        ..Default::default()
    };
    let rename = lsp::RenameOptions {
        prepare_provider: Some(true),
        work_done_progress_options: Default::default(),
    };
    lsp::ServerCapabilities {
        hover_provider: Some(true.into()),
        definition_provider: Some(lsp::OneOf::Left(true)),
        document_symbol_provider: Some(lsp::OneOf::Left(true)),
        completion_provider: Some(completion),
        document_formatting_provider: Some(lsp::OneOf::Left(true)),
        references_provider: Some(lsp::OneOf::Left(true)),
        rename_provider: Some(lsp::OneOf::Right(rename)),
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
    workspace.analysis(&protocol::path(&document.uri), None)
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
    let link = analysis.link_at(protocol::offset(analysis.source(), place.position))?;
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
    let contents = lsp::MarkupContent {
        kind: lsp::MarkupKind::Markdown,
        value: hover::hover(&analysis, link),
    };
    Ok(Some(lsp::Hover {
        contents: lsp::HoverContents::Markup(contents),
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
    let location = protocol::location(workspace, &analysis, link.definition);
    Ok(location.map(lsp::GotoDefinitionResponse::Scalar))
}

fn symbols(
    workspace: &mut Workspace,
    parameters: lsp::DocumentSymbolParams,
) -> Answer<DocumentSymbolRequest> {
    let Some(analysis) = analysis(workspace, &parameters.text_document) else {
        return Ok(None);
    };
    let entries = symbols::symbols(&analysis);
    let symbols = entries
        .iter()
        .map(|entry| protocol::symbol(&analysis, entry));
    Ok(Some(lsp::DocumentSymbolResponse::Nested(symbols.collect())))
}

fn complete(workspace: &mut Workspace, parameters: lsp::CompletionParams) -> Answer<Completion> {
    let place = parameters.text_document_position;
    let Some(analysis) = wye_analysis(workspace, &place.text_document) else {
        return Ok(None);
    };
    let offset = protocol::offset(analysis.source(), place.position);
    let items = completion::complete(&analysis, offset)
        .into_iter()
        .map(|(label, candidate)| protocol::completion(label, candidate));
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
    let Some(text) = wyec_wye::format(Analysis::FILE, source, &mut Diagnostics::default()) else {
        return Ok(None);
    };
    if text == source.text {
        return Ok(Some(Vec::new()));
    }
    let whole = protocol::range(&analysis, Span::new(Analysis::FILE, 0, source.text.len()));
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
                && let Some(location) = protocol::location(workspace, &found.analysis, link.name)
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
            && let Some(uri) = protocol::uri(workspace, &found.path)
        {
            changes.insert(uri, found.links.iter().map(edit).collect());
        }
    }
    Ok(Some(lsp::WorkspaceEdit::new(changes)))
}
