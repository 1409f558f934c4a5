//! What the editor says of its documents and folders: that one has been opened, changed, saved or
//! closed. A change on the disk needs no handler, since any message makes the server look.

use lsp_types as lsp;
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidChangeWorkspaceFolders, DidCloseTextDocument,
    DidOpenTextDocument, DidSaveTextDocument, Initialized, Notification as _,
};
use lsp_types::request::{RegisterCapability, Request as _};
use serde_json::{from_value, json};
use url::Url;
use wyec_driver::Language;
use wyec_project::MANIFEST;

use crate::document::{Document, Kind};
use crate::server::Server;
use crate::transport::Call;
use crate::{protocol, uri};

impl Server<'_> {
    pub fn take_note(&mut self, call: Call) {
        let mut parameters = call.parameters;
        protocol::supply(parameters.get_mut("textDocument"), "languageId", "");
        protocol::supply(parameters.get_mut("textDocument"), "version", 0);
        // A notification has no answer, so one that is malformed or unknown is passed over.
        let _ = match call.method.as_str() {
            Initialized::METHOD => return self.watch_files(),
            DidOpenTextDocument::METHOD => {
                if let Some(written) = parameters["textDocument"]["uri"].as_str() {
                    self.spellings.learn(written);
                }
                from_value(parameters).map(|read| self.open(read))
            }
            DidChangeTextDocument::METHOD => from_value(parameters).map(|read| self.change(read)),
            DidSaveTextDocument::METHOD => from_value(parameters).map(|read| self.save(read)),
            DidCloseTextDocument::METHOD => from_value(parameters).map(|read| self.close(read)),
            DidChangeWorkspaceFolders::METHOD => {
                from_value(parameters).map(|read| self.change_folders(read))
            }
            _ => Ok(()),
        };
    }

    fn watch_files(&mut self) {
        if !self.workspace.client.watches_files {
            return;
        }
        let patterns = ["**/*.wye".to_owned(), format!("**/{MANIFEST}")];
        let watchers = patterns.map(|pattern| json!({ "globPattern": pattern }));
        let registration = json!({
            "id": "sources",
            "method": DidChangeWatchedFiles::METHOD,
            "registerOptions": { "watchers": watchers },
        });
        let parameters = json!({ "registrations": [registration] });
        self.ask(RegisterCapability::METHOD, parameters);
    }

    fn open(&mut self, parameters: lsp::DidOpenTextDocumentParams) {
        let opened = parameters.text_document;
        let path = uri::path(&opened.uri);
        let home = self.home_of(&opened.uri);
        let document = Document {
            trees: Default::default(),
            kind: self.kind_of(home.as_ref().unwrap_or(&path), &opened.language_id),
            uri: opened.uri,
            text: opened.text,
            version: opened.version,
            home,
            analysis: None,
            needs_diagnostics: true,
        };
        self.workspace.documents.insert(path.clone(), document);
        self.workspace.note_opened_or_closed(&path);
        self.publish_all();
    }

    /// None for a file. A text that has never had one imports from the workspace's first folder.
    fn home_of(&self, uri: &Url) -> Option<String> {
        if uri::file_path(uri).is_some() {
            return None;
        }
        let folder = self.workspace.folders.first().map_or(".", String::as_str);
        let name = uri.path().rsplit('/').next().unwrap_or_default();
        let in_folder = || format!("{}/{name}", folder.trim_end_matches('/'));
        Some(uri::original(uri).unwrap_or_else(in_folder))
    }

    /// The extension counts for more than the editor's name for the language.
    fn kind_of(&self, path: &str, language_id: &str) -> Kind {
        if path.rsplit('/').next() == Some(MANIFEST) {
            return Kind::Manifest;
        }
        let named = Language::ALL
            .into_iter()
            .find(|language| language.name() == language_id);
        let language = Language::of_path(path.as_ref())
            .or(named)
            .unwrap_or(Language::Wye);
        let dialect = language
            .dialect(self.dialect)
            .or_else(|_| language.dialect(""));
        Kind::Source(dialect.expect("each has a default"))
    }

    /// Its diagnostics are left for later, since more changes may follow.
    fn change(&mut self, parameters: lsp::DidChangeTextDocumentParams) {
        let path = uri::path(&parameters.text_document.uri);
        if let Some(document) = self.workspace.documents.get_mut(&path) {
            for change in parameters.content_changes {
                document.apply(change);
            }
            document.version = parameters.text_document.version;
        }
        self.workspace.note_change(&path);
    }

    /// The text is the same, but a solver that was missing or slow gets another try.
    fn save(&mut self, parameters: lsp::DidSaveTextDocumentParams) {
        let path = uri::path(&parameters.text_document.uri);
        self.workspace.note_change(&path);
        self.publish_all();
    }

    fn close(&mut self, parameters: lsp::DidCloseTextDocumentParams) {
        let path = uri::path(&parameters.text_document.uri);
        if let Some(document) = self.workspace.documents.remove(&path) {
            self.publish(&document, Vec::new());
        }
        self.workspace.note_opened_or_closed(&path);
        self.publish_all();
    }

    fn change_folders(&mut self, parameters: lsp::DidChangeWorkspaceFoldersParams) {
        let path = |folder: &lsp::WorkspaceFolder| uri::file_path(&folder.uri);
        let folders = &mut self.workspace.folders;
        for removed in parameters.event.removed.iter().filter_map(path) {
            folders.retain(|folder| folder.trim_end_matches('/') != removed.trim_end_matches('/'));
        }
        folders.extend(parameters.event.added.iter().filter_map(path));
    }
}
