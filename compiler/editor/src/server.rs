//! The conversation with the editor, on standard input and output.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{Exit, Notification as _, PublishDiagnostics};
use lsp_types::request::{Completion, Request as _, Shutdown};
use lsp_types::{self as lsp, PublishDiagnosticsParams};
use serde_json::{Value, from_value};
use url::Url;
use wyec_driver::Solver;

use crate::requests::{self, Refusal};
use crate::workspace::{Document, Workspace};
use crate::{Disk, protocol};

const BUG: &str = "Internal error. This is a bug in wyec, not in your program.";

/// `dialect` is for the languages that it suits. An error says how the editor broke the protocol.
pub fn serve(disk: Disk, solver: &Solver, dialect: &str) -> Result<(), String> {
    let (connection, threads) = Connection::stdio();
    let (id, parameters) = connection
        .initialize_start()
        .map_err(|error| error.to_string())?;
    let workspace = Workspace {
        disk,
        folders: folders(&parameters),
        documents: BTreeMap::new(),
    };
    let server = Server {
        connection,
        solver,
        dialect,
        workspace,
        is_shut_down: false,
    };
    server.send(Response::new_ok(id, introduction()));
    let outcome = server.converse();
    threads.join().map_err(|error| error.to_string())?;
    outcome
}

/// The paths of the workspace's folders. The other parameters of `initialize` are left unread, so
/// that a flaw in them does no harm.
fn folders(parameters: &Value) -> Vec<String> {
    let listed: Vec<lsp::WorkspaceFolder> =
        from_value(parameters["workspaceFolders"].clone()).unwrap_or_default();
    let mut paths: Vec<String> = listed
        .iter()
        .map(|folder| protocol::path(&folder.uri))
        .collect();
    if let Ok(root) = from_value::<Url>(parameters["rootUri"].clone()) {
        paths.push(protocol::path(&root));
    }
    paths
}

fn introduction() -> lsp::InitializeResult {
    let synchronization = lsp::TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(lsp::TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..Default::default()
    };
    let capabilities = lsp::ServerCapabilities {
        position_encoding: Some(lsp::PositionEncodingKind::UTF16),
        text_document_sync: Some(synchronization.into()),
        ..requests::capabilities()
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

pub struct Server<'a> {
    connection: Connection,
    solver: &'a Solver,
    pub dialect: &'a str,
    pub workspace: Workspace,
    is_shut_down: bool,
}

impl Server<'_> {
    fn converse(mut self) -> Result<(), String> {
        while let Some(message) = self.receive() {
            match message {
                Message::Request(request) => self.respond(request),
                Message::Notification(notice) if notice.method == Exit::METHOD => break,
                Message::Notification(notice) => self.take_note(notice),
                Message::Response(_) => {}
            }
        }
        if self.is_shut_down {
            Ok(())
        } else {
            Err("the editor left without a `shutdown`".to_owned())
        }
    }

    /// After a change, diagnostics wait for a pause or for a request other than completion, so fast
    /// typing builds no queue.
    fn receive(&mut self) -> Option<Message> {
        if let Ok(waiting) = self.connection.receiver.try_recv() {
            return Some(waiting);
        }
        self.publish_all();
        self.connection.receiver.recv().ok()
    }

    fn send(&self, message: impl Into<Message>) {
        // If the editor has gone, the next read says so.
        let _ = self.connection.sender.send(message.into());
    }

    fn respond(&mut self, Request { id, method, params }: Request) {
        let response = match self.answer(&method, params) {
            Ok(result) => Response::new_ok(id, result),
            Err(Refusal { code, message }) => Response::new_err(id, code as i32, message),
        };
        self.send(response);
    }

    fn answer(&mut self, method: &str, parameters: Value) -> Result<Value, Refusal> {
        if self.is_shut_down {
            return Err(Refusal::new(
                ErrorCode::InvalidRequest,
                "The server is shutting down.",
            ));
        }
        if method != Completion::METHOD {
            self.publish_all();
        }
        if method == Shutdown::METHOD {
            self.is_shut_down = true;
            return Ok(Value::Null);
        }
        let answer = || requests::answer(&mut self.workspace, method, parameters);
        catch_unwind(AssertUnwindSafe(answer))
            .unwrap_or_else(|_| Err(Refusal::new(ErrorCode::InternalError, BUG)))
    }

    /// Sends the diagnostics of each document that has changed since it last had them.
    pub fn publish_all(&mut self) {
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
        let convert = |found| protocol::diagnostic(&self.workspace, &analysis, found);
        analysis.diagnostics.iter().filter_map(convert).collect()
    }

    pub fn publish(&self, document: &Document, diagnostics: Vec<lsp::Diagnostic>) {
        let parameters = PublishDiagnosticsParams {
            uri: document.uri.clone(),
            diagnostics,
            version: Some(document.version),
        };
        self.send(Notification::new(
            PublishDiagnostics::METHOD.to_owned(),
            parameters,
        ));
    }
}
