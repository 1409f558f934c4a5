//! What the editor has said that it can take. Each capability is read on its own, so that a flaw in
//! one does no harm, and one that is not mentioned is absent.

use lsp_types as lsp;
use serde_json::{Value, from_value};

#[derive(Default)]
pub struct Client {
    pub hover: Markup,
    pub completion_comments: Markup,
    pub signature_comments: Markup,
    pub has_parameter_offsets: bool,
    pub has_nested_symbols: bool,
    pub has_related_information: bool,
    pub prepares_renames: bool,
    /// It takes a quick fix only as a command, after which we ask it to make the edit.
    pub needs_commands: bool,
    pub watches_files: bool,
    pub refreshes_hints: bool,
    /// Empty if it has only those of the protocol's first version.
    pub symbol_kinds: Vec<lsp::SymbolKind>,
    /// Likewise.
    pub completion_kinds: Vec<lsp::CompletionItemKind>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Markup {
    #[default]
    Plain,
    Markdown,
}

impl Client {
    pub fn new(capabilities: &Value) -> Client {
        let document = &capabilities["textDocument"];
        let workspace = &capabilities["workspace"];
        let completion = &document["completion"];
        let signature = &document["signatureHelp"]["signatureInformation"];
        let symbols = &document["documentSymbol"];
        let has_actions = document["codeAction"]["codeActionLiteralSupport"].is_object();
        Client {
            hover: preferred(&document["hover"]["contentFormat"]),
            completion_comments: preferred(&completion["completionItem"]["documentationFormat"]),
            signature_comments: preferred(&signature["documentationFormat"]),
            has_parameter_offsets: signature["parameterInformation"]["labelOffsetSupport"] == true,
            has_nested_symbols: symbols["hierarchicalDocumentSymbolSupport"] == true,
            has_related_information: document["publishDiagnostics"]["relatedInformation"] == true,
            prepares_renames: document["rename"]["prepareSupport"] == true,
            needs_commands: !has_actions && workspace["applyEdit"] == true,
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            refreshes_hints: workspace["inlayHint"]["refreshSupport"] == true,
            symbol_kinds: from_value(symbols["symbolKind"]["valueSet"].clone()).unwrap_or_default(),
            completion_kinds: from_value(completion["completionItemKind"]["valueSet"].clone())
                .unwrap_or_default(),
        }
    }
}

/// The formats are listed with the best first.
fn preferred(formats: &Value) -> Markup {
    let known = |format: &Value| match format.as_str()? {
        "markdown" => Some(Markup::Markdown),
        "plaintext" => Some(Markup::Plain),
        _ => None,
    };
    let mut listed = formats.as_array().into_iter().flatten();
    listed.find_map(known).unwrap_or_default()
}
