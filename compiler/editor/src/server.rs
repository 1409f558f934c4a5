//! The conversation with the editor: its start and its end, the order in which messages are taken,
//! and when diagnostics go out.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use lsp_types as lsp;
use lsp_types::notification::{Cancel, Exit, Notification as _, PublishDiagnostics};
use lsp_types::request::{
    ApplyWorkspaceEdit, Completion, ExecuteCommand, Initialize, InlayHintRefreshRequest,
    Request as _, Shutdown, SignatureHelpRequest,
};
use serde_json::{Value, from_value, json};
use url::Url;
use wyec_driver::Solver;

use crate::client::Client;
use crate::document::Document;
use crate::transport::{self, Call, ErrorCode, Message, Refusal};
use crate::uri::{self, Spellings};
use crate::workspace::Workspace;
use crate::{Disk, protocol, quick_fixes, requests};

const BUG: &str = "Internal error. This is a bug in wyec, not in your program.";

/// How long a silence lasts before we look for changes on the disk ourselves. An editor that
/// watches files may still miss a dependency, which lies outside its folders.
const PAUSE: Duration = Duration::from_secs(1);
const PAUSE_IF_WATCHED: Duration = Duration::from_secs(5);

/// `dialect` is for the languages that it suits. An error says how the editor broke the protocol.
pub fn serve(disk: Disk, solver: &Solver, dialect: &str) -> Result<(), String> {
    let mut server = Server {
        incoming: transport::listen(),
        waiting: VecDeque::new(),
        stage: Stage::Starting,
        requests_sent: 0,
        solver,
        dialect,
        workspace: Workspace::new(disk),
        spellings: Spellings::default(),
    };
    server.converse();
    match server.stage {
        Stage::ShutDown => Ok(()),
        Stage::Starting | Stage::Serving => Err("the editor left without a `shutdown`".to_owned()),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

pub struct Server<'a> {
    incoming: Receiver<Message>,
    /// Those that have arrived, and have not had their turn.
    waiting: VecDeque<Message>,
    stage: Stage,
    requests_sent: u64,
    solver: &'a Solver,
    pub dialect: &'a str,
    pub workspace: Workspace,
    pub spellings: Spellings,
}

impl Server<'_> {
    fn converse(&mut self) {
        while let Some(message) = self.receive() {
            match message {
                Message::Request(id, call) => {
                    let mut answer = self.answer(&id, call);
                    if let Ok(result) = &mut answer {
                        self.spellings.apply(result);
                    }
                    transport::respond(id, answer);
                }
                Message::Notification(call) if call.method == Exit::METHOD => return,
                Message::Notification(call) if self.stage == Stage::Serving => self.take_note(call),
                Message::Notification(_) => {}
                Message::Flawed(id, refusal) => transport::respond(id, Err(refusal)),
            }
        }
    }

    /// After a change, diagnostics wait for a pause or for a request that typing does not cause, so
    /// fast typing builds no queue.
    fn receive(&mut self) -> Option<Message> {
        loop {
            self.waiting.extend(self.incoming.try_iter());
            if let Some(message) = self.waiting.pop_front() {
                return Some(message);
            }
            if self.stage == Stage::Serving {
                self.publish_all();
            }
            let pause = if self.workspace.client.watches_files {
                PAUSE_IF_WATCHED
            } else {
                PAUSE
            };
            match self.incoming.recv_timeout(pause) {
                Ok(message) => self.waiting.push_back(message),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return None,
            }
        }
    }

    fn answer(&mut self, id: &Value, call: Call) -> Result<Value, Refusal> {
        let Call { method, parameters } = call;
        let refuse = |code, why| Err(Refusal::new(code, why));
        match (self.stage, method.as_str()) {
            (Stage::Starting, Initialize::METHOD) => Ok(self.initialize(&parameters)),
            (Stage::Starting, _) => {
                refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first.")
            }
            (Stage::ShutDown, _) => {
                refuse(ErrorCode::InvalidRequest, "The server is shutting down.")
            }
            (Stage::Serving, Initialize::METHOD) => {
                refuse(ErrorCode::InvalidRequest, "`initialize` comes only once.")
            }
            (Stage::Serving, Shutdown::METHOD) => {
                self.publish_all();
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (Stage::Serving, _) if self.is_cancelled(id) => {
                refuse(ErrorCode::RequestCancelled, "The request was cancelled.")
            }
            (Stage::Serving, ExecuteCommand::METHOD) => {
                let edit = quick_fixes::edit_of_command(parameters)?;
                self.ask(ApplyWorkspaceEdit::METHOD, json!({ "edit": edit }));
                Ok(Value::Null)
            }
            (Stage::Serving, method) => {
                if matches!(method, Completion::METHOD | SignatureHelpRequest::METHOD) {
                    self.refresh();
                } else {
                    self.publish_all();
                }
                let answer = || requests::answer(&mut self.workspace, method, parameters);
                catch_unwind(AssertUnwindSafe(answer))
                    .unwrap_or_else(|_| refuse(ErrorCode::InternalError, BUG))
            }
        }
    }

    fn is_cancelled(&self, id: &Value) -> bool {
        self.waiting.iter().any(|message| {
            matches!(message, Message::Notification(call)
                if call.method == Cancel::METHOD && call.parameters["id"] == *id)
        })
    }

    fn initialize(&mut self, parameters: &Value) -> Value {
        self.stage = Stage::Serving;
        self.workspace.client = Client::new(&parameters["capabilities"]);
        self.workspace.folders = folders(parameters);
        json!(introduction(&self.workspace.client))
    }

    /// Sends a request whose response does not matter.
    pub fn ask(&mut self, method: &str, parameters: Value) {
        self.requests_sent += 1;
        transport::request(self.requests_sent, method, parameters);
    }

    /// An editor asks anew for the hints of a document that it has changed, but not of one whose
    /// imports have.
    fn refresh(&mut self) {
        if self.workspace.refresh() && self.workspace.client.refreshes_hints {
            self.ask(InlayHintRefreshRequest::METHOD, Value::Null);
        }
    }

    /// Sends the diagnostics of each document that has changed since it last had them. Those that
    /// were edited come before those that import them.
    pub fn publish_all(&mut self) {
        self.publish_changed();
        self.refresh();
        self.publish_changed();
    }

    fn publish_changed(&mut self) {
        for path in self.workspace.take_changed() {
            let found = catch_unwind(AssertUnwindSafe(|| self.diagnostics(&path)));
            let diagnostics = found.unwrap_or_else(|_| {
                vec![lsp::Diagnostic::new_simple(
                    lsp::Range::default(),
                    BUG.to_owned(),
                )]
            });
            self.publish(&self.workspace.documents[&path], diagnostics);
        }
    }

    fn diagnostics(&mut self, path: &str) -> Vec<lsp::Diagnostic> {
        let analysis = self
            .workspace
            .analysis(path, Some(self.solver))
            .expect("it is open");
        let convert = |found| protocol::diagnostic(&self.workspace.client, &analysis, found);
        analysis.diagnostics.iter().filter_map(convert).collect()
    }

    pub fn publish(&self, document: &Document, diagnostics: Vec<lsp::Diagnostic>) {
        let mut parameters = json!(lsp::PublishDiagnosticsParams {
            uri: document.uri.clone(),
            diagnostics,
            version: Some(document.version),
        });
        self.spellings.apply(&mut parameters);
        transport::notify(PublishDiagnostics::METHOD, parameters);
    }
}

/// The paths of the workspace's folders, from the newest of the protocol's three ways to give them.
fn folders(parameters: &Value) -> Vec<String> {
    let path = |uri: &Value| uri::file_path(&from_value::<Url>(uri.clone()).ok()?);
    let listed = parameters["workspaceFolders"].as_array().into_iter();
    let mut paths: Vec<String> = listed
        .flatten()
        .filter_map(|folder| path(&folder["uri"]))
        .collect();
    if paths.is_empty() {
        let oldest = parameters["rootPath"].as_str().map(str::to_owned);
        paths.extend(path(&parameters["rootUri"]).or(oldest));
    }
    paths
}

fn introduction(client: &Client) -> lsp::InitializeResult {
    let synchronization = lsp::TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(lsp::TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let folders = lsp::WorkspaceFoldersServerCapabilities {
        supported: Some(true),
        change_notifications: Some(lsp::OneOf::Left(true)),
    };
    let capabilities = lsp::ServerCapabilities {
        position_encoding: Some(lsp::PositionEncodingKind::UTF16),
        text_document_sync: Some(synchronization.into()),
        workspace: Some(lsp::WorkspaceServerCapabilities {
            workspace_folders: Some(folders),
            file_operations: None,
        }),
        ..requests::capabilities(client)
    };
    let info = lsp::ServerInfo {
        name: "wyec".to_owned(),
        version: Some(env!("CARGO_PKG_VERSION").to_owned()),
    };
    lsp::InitializeResult {
        capabilities,
        server_info: Some(info),
    }
}
