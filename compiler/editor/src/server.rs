//! The conversation with the editor, on standard input and output.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};
use wyec_driver::{Dialect, Language, Solver};
use wyec_source::{Diagnostics, Span};

use crate::analysis::Analysis;
use crate::references::{Found, references, refuse_renaming, rename};
use crate::workspace::{Document, Workspace};
use crate::{Disk, completion, hover, protocol, symbols};

const BUG: &str = "Internal error. This is a bug in wyec, not in your program.";

/// `dialect` is for the languages that it suits. An error says how the editor broke the protocol.
pub fn serve(disk: Disk, solver: &Solver, dialect: &str) -> Result<(), String> {
    let (connection, threads) = Connection::stdio();
    let (id, parameters) = connection
        .initialize_start()
        .map_err(|error| error.to_string())?;
    let answer = json!({ "capabilities": protocol::capabilities(), "serverInfo": { "name": "wyec", "version": env!("CARGO_PKG_VERSION") } });
    let folders = parameters["workspaceFolders"]
        .as_array()
        .into_iter()
        .flatten()
        .map(|folder| &folder["uri"]);
    let folders = folders
        .chain([&parameters["rootUri"]])
        .filter(|uri| uri.is_string())
        .map(protocol::path)
        .collect();
    let mut server = Server {
        connection,
        solver,
        dialect,
        workspace: Workspace {
            disk,
            folders,
            documents: BTreeMap::new(),
        },
    };
    server.send(Response::new_ok(id, answer));

    let mut is_shut_down = false;
    while let Ok(message) = server
        .connection
        .receiver
        .try_recv()
        .or_else(|_| server.wait())
    {
        match message {
            Message::Request(Request { id, .. }) if is_shut_down => {
                server.send(Response::new_err(
                    id,
                    ErrorCode::InvalidRequest as i32,
                    "The server is shutting down.".to_owned(),
                ));
            }
            Message::Request(Request { id, method, params }) => {
                is_shut_down = method == "shutdown";
                if method != "textDocument/completion" {
                    server.publish_all();
                }
                let answer = catch_unwind(AssertUnwindSafe(|| server.answer(&method, &params)));
                server.send(
                    match answer.unwrap_or_else(|_| Err((ErrorCode::InternalError, BUG.to_owned())))
                    {
                        Ok(result) => Response::new_ok(id, result),
                        Err((code, message)) => Response::new_err(id, code as i32, message),
                    },
                );
            }
            Message::Notification(Notification { method, .. }) if method == "exit" => break,
            Message::Notification(Notification { method, params }) => {
                server.take_note(&method, &params)
            }
            Message::Response(_) => {}
        }
    }
    drop(server);
    threads.join().map_err(|error| error.to_string())?;
    if is_shut_down {
        Ok(())
    } else {
        Err("the editor left without a `shutdown`".to_owned())
    }
}

struct Server<'a> {
    connection: Connection,
    solver: &'a Solver,
    dialect: &'a str,
    workspace: Workspace,
}

impl Server<'_> {
    fn send(&self, message: impl Into<Message>) {
        // If the editor has gone, the next read says so.
        let _ = self.connection.sender.send(message.into());
    }

    /// After a change, diagnostics wait for a pause or for a request other than completion, so fast
    /// typing builds no queue.
    fn wait(&mut self) -> Result<Message, impl Sized + use<>> {
        self.publish_all();
        self.connection.receiver.recv()
    }

    fn publish_all(&mut self) {
        let paths: Vec<String> = self
            .workspace
            .documents
            .iter_mut()
            .filter_map(|(path, document)| {
                std::mem::take(&mut document.needs_diagnostics).then(|| path.clone())
            })
            .collect();
        for path in paths {
            let found = catch_unwind(AssertUnwindSafe(|| {
                let analysis = self
                    .workspace
                    .analysis(&path, Some(self.solver))
                    .expect("it is open");
                analysis
                    .diagnostics
                    .iter()
                    .filter_map(|diagnostic| {
                        protocol::diagnostic(&self.workspace, &analysis, diagnostic)
                    })
                    .collect()
            }));
            let start = json!({ "line": 0, "character": 0 });
            let diagnostics = found.unwrap_or_else(
                |_| json!([{ "range": { "start": start, "end": start }, "message": BUG }]),
            );
            self.publish(&self.workspace.documents[&path], diagnostics);
        }
    }

    fn publish(&self, Document { uri, version, .. }: &Document, diagnostics: Value) {
        let mut parameters = json!({ "uri": uri, "diagnostics": diagnostics });
        version
            .iter()
            .for_each(|&version| parameters["version"] = version.into());
        self.send(Notification::new(
            "textDocument/publishDiagnostics".to_owned(),
            parameters,
        ));
    }

    fn take_note(&mut self, method: &str, parameters: &Value) {
        let about = &parameters["textDocument"];
        let (path, version) = (protocol::path(&about["uri"]), about["version"].as_i64());
        let string = |value: &Value| value.as_str().unwrap_or("").to_owned();
        match method {
            "textDocument/didOpen" => {
                let named = Language::ALL
                    .into_iter()
                    .find(|language| about["languageId"] == language.name());
                let language = Language::of_path(path.as_ref())
                    .or(named)
                    .unwrap_or(Language::Wye);
                let dialect = language
                    .dialect(self.dialect)
                    .or_else(|_| language.dialect(""))
                    .expect("each has a default");
                let (uri, text) = (string(&about["uri"]), string(&about["text"]));
                self.workspace.documents.insert(
                    path.clone(),
                    Document {
                        uri,
                        dialect,
                        text,
                        version,
                        analysis: None,
                        imports: Vec::new(),
                        needs_diagnostics: true,
                    },
                );
            }
            "textDocument/didChange" => {
                let last = parameters["contentChanges"]
                    .as_array()
                    .and_then(|changes| changes.last());
                if let Some((document, change)) = self.workspace.documents.get_mut(&path).zip(last)
                {
                    (document.text, document.version) = (string(&change["text"]), version);
                }
            }
            "textDocument/didClose" => self
                .workspace
                .documents
                .remove(&path)
                .iter()
                .for_each(|document| self.publish(document, json!([]))),
            "textDocument/didSave" => {}
            _ => return,
        }
        self.workspace.note_change(&path);
        if method != "textDocument/didChange" {
            self.publish_all();
        }
    }

    fn answer(&mut self, method: &str, parameters: &Value) -> Result<Value, (ErrorCode, String)> {
        let path = protocol::path(&parameters["textDocument"]["uri"]);
        let unknown = || {
            Err((
                ErrorCode::MethodNotFound,
                format!("wyec does not answer `{method}`."),
            ))
        };
        let (analysis, request) = match (
            self.workspace.analysis(&path, None),
            method.strip_prefix("textDocument/"),
        ) {
            (Some(analysis), Some(request)) => (analysis, request),
            (None, Some(_)) => return Ok(Value::Null),
            _ if method == "shutdown" => return Ok(Value::Null),
            _ => return unknown(),
        };
        let (workspace, source) = (&self.workspace, &analysis.sources[Analysis::FILE]);
        let (dialect, offset) = (
            workspace.documents[&path].dialect,
            protocol::offset(source, &parameters["position"]),
        );
        let refused = |why| (ErrorCode::RequestFailed, why);
        let range = |span| protocol::range(&analysis, span);
        Ok(match (request, analysis.link_at(offset)) {
            ("documentSymbol", _) => symbols::symbols(&analysis, dialect)
                .iter()
                .map(|entry| protocol::symbol(&analysis, entry))
                .collect(),
            ("hover", Some((name, definition))) => {
                json!({ "contents": { "kind": "markdown", "value": hover::hover(&analysis, name, definition) }, "range": range(name) })
            }
            ("definition", Some((_, definition))) => {
                protocol::location(workspace, &analysis, definition).into()
            }
            ("hover" | "definition" | "references" | "prepareRename" | "rename", None) => {
                Value::Null
            }
            ("completion" | "formatting" | "references" | "prepareRename" | "rename", _)
                if !matches!(dialect, Dialect::Wye) =>
            {
                Value::Null
            }
            ("completion", _) => completion::complete(&analysis, offset as usize)
                .into_iter()
                .map(protocol::completion)
                .collect(),
            ("formatting", _) => {
                match wyec_wye::format(Analysis::FILE, source, &mut Diagnostics::default()) {
                    Some(text) if text == source.text => json!([]),
                    Some(text) => {
                        json!([{ "range": range(Span::new(Analysis::FILE, 0, source.text.len())), "newText": text }])
                    }
                    None => Value::Null,
                }
            }
            ("references", Some((_, definition))) => {
                let is_wanted = |link: &&(Span, Span)| {
                    link.0 != link.1 || parameters["context"]["includeDeclaration"] != false
                };
                let found = references(workspace, &analysis, definition);
                found
                    .iter()
                    .flat_map(
                        |Found {
                             analysis, links, ..
                         }| {
                            links
                                .iter()
                                .filter(is_wanted)
                                .filter_map(|link| protocol::location(workspace, analysis, link.0))
                        },
                    )
                    .collect()
            }
            ("prepareRename", Some((name, definition))) => refuse_renaming(&analysis, definition)
                .map(|()| range(name))
                .map_err(refused)?,
            ("rename", Some((_, definition))) => {
                let name = parameters["newName"].as_str().unwrap_or("");
                let edits = |Found {
                                 path,
                                 analysis,
                                 links,
                             }: Found| {
                    let edits = links
                        .iter()
                        .map(|link| json!({ "range": protocol::range(&analysis, link.0), "newText": name }));
                    (protocol::uri(workspace, &path), edits.collect::<Value>())
                };
                let found = rename(workspace, &analysis, definition, name).map_err(refused)?;
                json!({ "changes": found.into_iter().filter(|found| !found.links.is_empty()).map(edits).collect::<Value>() })
            }
            _ => return unknown(),
        })
    }
}
