//! `hone lsp`: a language server on standard input and output.

mod diagnostics;
mod places;
mod symbols;
mod wire;
mod workspace;

use std::io::{self, Write};
use std::sync::mpsc::{self, Sender};
use std::thread;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value as Json, json};

use self::workspace::{Checked, Workspace};
use super::Status;
use crate::load::Reading;
use crate::syntax::Diagnostic;

/// What the server waits for.
enum Event {
    Message(io::Result<Option<Message>>),
    /// A text that is no message, and why.
    Garbled(serde_json::Error),
    Checked(Checked),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Server {
    phase: Phase,
    workspace: Workspace,
}

/// Serves one editor until it leaves. As the protocol asks, the status is 1 if it did not shut the server down.
pub fn serve(reading: Reading) -> Result<Status, Diagnostic> {
    let broken = |error: io::Error| Diagnostic::error(format!("the connection to the editor broke: {error}"));
    let (sender, events) = mpsc::channel();
    let mut server = Server { phase: Phase::Starting, workspace: Workspace::new(reading, sender.clone()) };
    thread::Builder::new().spawn(move || listen(&sender)).map_err(broken)?;
    while let Ok(first) = events.recv() {
        // Keystrokes that came in while the server was busy are looked at together.
        for event in [first].into_iter().chain(events.try_iter()) {
            let message = match event {
                Event::Message(message) => message.map_err(broken)?,
                Event::Garbled(error) => {
                    refuse(&error).map_err(broken)?;
                    continue;
                }
                Event::Checked(checked) => {
                    server.workspace.accept(checked);
                    continue;
                }
            };
            match message {
                Some(Message::Request(request)) => send(server.answer(request)).map_err(broken)?,
                Some(Message::Notification(note)) if note.method != "exit" => server.take(&note),
                Some(Message::Response(_)) => {}
                _ => return Ok(if server.phase == Phase::ShutDown { Status::Holds } else { Status::Fails }),
            }
        }
        for parameters in server.workspace.refresh() {
            send(Notification::new("textDocument/publishDiagnostics".into(), parameters)).map_err(broken)?;
        }
    }
    Ok(Status::Fails)
}

fn listen(sender: &Sender<Event>) {
    loop {
        let event = match wire::read(&mut io::stdin().lock()).map(Option::transpose) {
            Ok(Ok(message)) => Event::Message(Ok(message)),
            Ok(Err(error)) => Event::Garbled(error),
            Err(error) => Event::Message(Err(error)),
        };
        let is_last = matches!(event, Event::Message(Ok(None) | Err(_)));
        if sender.send(event).is_err() || is_last {
            return;
        }
    }
}

/// The answer to a text that is no message. It has no id, which `Response` cannot express.
fn refuse(error: &serde_json::Error) -> io::Result<()> {
    let code = if error.is_data() { ErrorCode::InvalidRequest } else { ErrorCode::ParseError };
    let body =
        json!({"jsonrpc": "2.0", "id": null, "error": {"code": code as i32, "message": error.to_string()}});
    let (body, mut output) = (body.to_string(), io::stdout().lock());
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}

fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

impl Server {
    fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        let cursor = params["textDocument"]["uri"].as_str().zip(places::read_position(&params["position"]));
        let result = match (self.phase, method.as_str(), cursor) {
            (Phase::Starting, "initialize", _) => {
                self.phase = Phase::Serving;
                Ok(introduction())
            }
            (Phase::Starting, ..) => Err((ErrorCode::ServerNotInitialized, "comes before `initialize`")),
            (Phase::ShutDown, ..) => Err((ErrorCode::InvalidRequest, "comes after `shutdown`")),
            (_, "shutdown", _) => {
                self.phase = Phase::ShutDown;
                Ok(Json::Null)
            }
            (_, "textDocument/definition", Some((uri, at))) => Ok(self.workspace.definition(uri, at).into()),
            (_, "textDocument/hover", Some((uri, at))) => Ok(self.workspace.hover(uri, at).into()),
            (_, "textDocument/definition" | "textDocument/hover", None) => {
                Err((ErrorCode::InvalidParams, "needs a `textDocument` and a `position`"))
            }
            _ => Err((ErrorCode::MethodNotFound, "is not supported")),
        };
        match result {
            Ok(result) => Response::new_ok(id, result),
            Err((code, problem)) => Response::new_err(id, code as i32, format!("`{method}` {problem}")),
        }
    }

    fn take(&mut self, Notification { method, params }: &Notification) {
        let document = &params["textDocument"];
        let Some(uri) = document["uri"].as_str().filter(|_| self.phase == Phase::Serving) else { return };
        let changed = params["contentChanges"].as_array().and_then(|changes| changes.last());
        let text = changed.unwrap_or(document)["text"].as_str();
        match (method.as_str(), text) {
            ("textDocument/didOpen", Some(text)) => {
                self.workspace.open(uri, text, document["version"].as_i64())
            }
            ("textDocument/didChange", Some(text)) => {
                self.workspace.change(uri, text, document["version"].as_i64())
            }
            ("textDocument/didSave", _) => self.workspace.save(),
            ("textDocument/didClose", _) => self.workspace.close(uri),
            _ => {}
        }
    }
}

fn introduction() -> Json {
    const WHOLE_TEXT: u8 = 1;
    json!({
        "capabilities": {
            "textDocumentSync": {"openClose": true, "change": WHOLE_TEXT, "save": true},
            "definitionProvider": true,
            "hoverProvider": true,
        },
        "serverInfo": {"name": "hone", "version": env!("CARGO_PKG_VERSION")},
    })
}
