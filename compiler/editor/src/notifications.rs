//! What the editor says of its documents: that one has been opened, changed, saved or closed.

use lsp_server::Notification;
use lsp_types as lsp;
use lsp_types::notification::{
    DidChangeTextDocument, DidCloseTextDocument, DidOpenTextDocument, DidSaveTextDocument,
    Notification as _,
};
use serde_json::from_value;
use wyec_driver::{Dialect, Language};

use crate::protocol;
use crate::server::Server;
use crate::workspace::Document;

impl Server<'_> {
    pub fn take_note(&mut self, Notification { method, mut params }: Notification) {
        protocol::supply(params.get_mut("textDocument"), "languageId", "");
        protocol::supply(params.get_mut("textDocument"), "version", 0);
        // A notification has no answer, so one that is malformed or unknown is passed over.
        let _ = match method.as_str() {
            DidOpenTextDocument::METHOD => from_value(params).map(|read| self.open(read)),
            DidChangeTextDocument::METHOD => from_value(params).map(|read| self.change(read)),
            DidSaveTextDocument::METHOD => from_value(params).map(|read| self.save(read)),
            DidCloseTextDocument::METHOD => from_value(params).map(|read| self.close(read)),
            _ => Ok(()),
        };
    }

    fn open(&mut self, parameters: lsp::DidOpenTextDocumentParams) {
        let opened = parameters.text_document;
        let path = protocol::path(&opened.uri);
        let dialect = self.dialect_of(&path, &opened.language_id);
        let document = Document::new(opened.uri, dialect, opened.text, opened.version);
        self.workspace.documents.insert(path.clone(), document);
        self.workspace.note_change(&path);
        self.publish_all();
    }

    /// The extension counts for more than the editor's name for the language.
    fn dialect_of(&self, path: &str, language_id: &str) -> Dialect {
        let named = Language::ALL
            .into_iter()
            .find(|language| language.name() == language_id);
        let language = Language::of_path(path.as_ref())
            .or(named)
            .unwrap_or(Language::Wye);
        language
            .dialect(self.dialect)
            .or_else(|_| language.dialect(""))
            .expect("each has a default")
    }

    /// Each change has the whole text. Its diagnostics are left for later, since more may follow.
    fn change(&mut self, mut parameters: lsp::DidChangeTextDocumentParams) {
        let path = protocol::path(&parameters.text_document.uri);
        if let Some(document) = self.workspace.documents.get_mut(&path)
            && let Some(last) = parameters.content_changes.pop()
        {
            document.text = last.text;
            document.version = parameters.text_document.version;
        }
        self.workspace.note_change(&path);
    }

    fn save(&mut self, parameters: lsp::DidSaveTextDocumentParams) {
        self.workspace
            .note_change(&protocol::path(&parameters.text_document.uri));
        self.publish_all();
    }

    fn close(&mut self, parameters: lsp::DidCloseTextDocumentParams) {
        let path = protocol::path(&parameters.text_document.uri);
        if let Some(document) = self.workspace.documents.remove(&path) {
            self.publish(&document, Vec::new());
        }
        self.workspace.note_change(&path);
        self.publish_all();
    }
}
