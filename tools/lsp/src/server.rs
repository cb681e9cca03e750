//! The conversation with an editor.

use crate::actions::{EXTRACT, QUICK_FIX, actions};
use crate::answers;
use crate::checker::Checker;
use crate::client::Client;
use crate::document::Document;
use crate::files::Files;
use crate::findings::Finding;
use crate::index::Index;
use crate::transport::{self, Incoming};
use crossbeam_channel::Receiver;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::{Position, PublishDiagnosticsParams};
use serde_json::{Value, from_value, json};
use std::collections::BTreeMap;
use std::error::Error;
use std::io::{stdin, stdout};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

struct Open {
    document: Document,
    findings: Vec<Finding>,
    /// It is made when a question needs it.
    index: Option<Index>,
    is_indexed: bool,
}

/// Where the conversation is.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Uninitialized,
    Serving,
    ShutDown,
}

struct Server {
    stage: Stage,
    client: Client,
    checker: Checker,
    /// By URI.
    open: BTreeMap<String, Open>,
    files: Files,
}

/// Serves on standard input and output, until the editor says to exit.
pub fn serve() -> Result<()> {
    let (sender, messages) = crossbeam_channel::unbounded();
    std::thread::Builder::new().spawn(move || {
        let mut input = stdin().lock();
        std::iter::from_fn(|| transport::read(&mut input)).try_for_each(|message| sender.send(message).ok())
    })?;
    let server = Server {
        stage: Stage::Uninitialized,
        client: Client::default(),
        checker: Checker::start()?,
        open: BTreeMap::new(),
        files: Files::default(),
    };
    server.run(&messages)
}

fn capabilities() -> Value {
    json!({
        "textDocumentSync": { "openClose": true, "change": 1, "save": true },
        "definitionProvider": true, "referencesProvider": true, "hoverProvider": true, "documentSymbolProvider": true,
        "completionProvider": { "triggerCharacters": ["#"] },
        "codeActionProvider": { "codeActionKinds": [QUICK_FIX, EXTRACT] },
    })
}

fn send(message: impl Into<Message>) -> Result<()> {
    Ok(message.into().write(&mut stdout().lock())?)
}

fn uri_in(params: &Value) -> &str {
    params["textDocument"]["uri"].as_str().unwrap_or_default()
}

impl Open {
    fn index(&mut self, files: &Files) -> &mut Index {
        let earlier = if self.is_indexed { None } else { self.index.take() };
        self.is_indexed = true;
        self.index.get_or_insert_with(|| Index::new(&self.document, files, earlier))
    }
}

impl Server {
    fn run(mut self, messages: &Receiver<Incoming>) -> Result<()> {
        loop {
            crossbeam_channel::select_biased! {
                recv(messages) -> incoming => match incoming {
                    Ok(Ok(Message::Notification(notification))) if notification.method == "exit" => break,
                    Ok(Ok(Message::Request(request))) => send(self.respond(request))?,
                    // A notification has no answer in which to say that it is malformed.
                    Ok(Ok(Message::Notification(notification))) if self.stage == Stage::Serving => _ = self.notice(notification),
                    Ok(Ok(_)) => {}
                    Ok(Err(refusal)) => transport::write_refusal(&mut stdout().lock(), &refusal)?,
                    Err(_) => break,
                },
                recv(self.checker.reports) -> report => {
                    let (document, findings) = report?;
                    self.take_findings(&document, findings)?;
                }
            }
        }
        if self.stage == Stage::ShutDown { Ok(()) } else { Err("the editor left without a shutdown".into()) }
    }

    fn take_findings(&mut self, document: &Document, findings: Vec<Finding>) -> Result<()> {
        let is_current = |open: &&mut Open| std::sync::Arc::ptr_eq(&open.document.lines, &document.lines);
        let Some(open) = self.open.get_mut(document.uri.as_ref()).filter(is_current) else { return Ok(()) };
        open.findings.clone_from(&findings);
        // This text parses, as far as anyone knows, so it is the one to fall back on when the next does not.
        if findings.iter().all(|finding| finding.diagnostic.severity != Some(lsp_types::DiagnosticSeverity::Error)) {
            open.index(&self.files);
        }
        self.publish(document, findings)
    }

    fn publish(&self, document: &Document, findings: Vec<Finding>) -> Result<()> {
        let mut diagnostics: Vec<_> = findings.into_iter().map(|finding| finding.diagnostic).collect();
        if !self.client.shows_related {
            diagnostics.iter_mut().for_each(|diagnostic| diagnostic.related_information = None);
        }
        let params =
            PublishDiagnosticsParams { uri: document.uri.clone(), version: Some(document.version), diagnostics };
        send(Notification::new("textDocument/publishDiagnostics".into(), params))
    }

    fn notice(&mut self, Notification { method, params }: Notification) -> Result<()> {
        let uri = uri_in(&params).to_owned();
        let known = self.open.get(&uri).map(|open| open.document.clone());
        let given = &params["textDocument"];
        let version = from_value(given["version"].clone()).unwrap_or_default();
        let document = match (method.as_str(), known) {
            ("textDocument/didOpen", _) => {
                let text = given["text"].as_str().ok_or("there is no text")?;
                Document::new(uri.as_str().into(), given["languageId"].as_str().unwrap_or_default(), version, text)
            }
            ("textDocument/didChange", Some(old)) => {
                let change = params["contentChanges"].as_array().and_then(|changes| changes.last());
                let text = change.and_then(|change| change["text"].as_str()).ok_or("there is no change")?;
                Document::new(old.uri, old.language.names[0], version, text)
            }
            ("textDocument/didSave", Some(document)) => document,
            ("textDocument/didClose", Some(document)) => {
                self.checker.cancel(&document);
                self.open.remove(&uri);
                self.files.close(&document.uri);
                self.recheck_importers(&document);
                return self.publish(&document, Vec::new());
            }
            _ => return Ok(()),
        };
        self.files.open(&document.uri, &document.lines.text);
        self.checker.check(&document, &self.files);
        self.recheck_importers(&document);
        let index = self.open.remove(&uri).and_then(|open| open.index);
        self.open.insert(uri, Open { document, findings: Vec::new(), index, is_indexed: false });
        Ok(())
    }

    fn recheck_importers(&mut self, changed: &Document) {
        let stem = changed.path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        for open in self.open.values_mut().filter(|open| open.document.uri != changed.uri) {
            open.is_indexed = false;
            if open.document.lines.text.to_lowercase().contains(&stem) {
                self.checker.check(&open.document, &self.files);
            }
        }
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let answer = match (self.stage, method.as_str()) {
            (Stage::Uninitialized, "initialize") => {
                self.stage = Stage::Serving;
                self.client = Client::new(&params);
                Ok(json!({ "capabilities": capabilities(), "serverInfo": { "name": "rewrite" } }))
            }
            (Stage::Uninitialized, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` comes first".into())),
            (Stage::ShutDown, _) => Err((ErrorCode::InvalidRequest, "the server has been shut down".into())),
            (Stage::Serving, "initialize") => Err((ErrorCode::InvalidRequest, "`initialize` comes once".into())),
            (Stage::Serving, "shutdown") => {
                self.stage = Stage::ShutDown;
                self.open.clear();
                Ok(Value::Null)
            }
            (Stage::Serving, _) => match self.answer(&method, &params) {
                Ok(Some(answer)) => Ok(answer),
                Ok(None) => Err((ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
                Err(cause) => Err((ErrorCode::InvalidParams, cause.to_string())),
            },
        };
        match answer {
            Ok(answer) => Response::new_ok(id, answer),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        }
    }

    fn answer(&mut self, method: &str, params: &Value) -> Result<Option<Value>> {
        let Some(question) = method.strip_prefix("textDocument/") else { return Ok(None) };
        let open = self.open.get_mut(uri_in(params)).ok_or("that document is not open")?;
        let lines = open.document.lines.clone();
        let offset = || from_value::<Position>(params["position"].clone()).map(|position| lines.offset(position));
        Ok(Some(match question {
            "definition" => json!(answers::definition(open.index(&self.files), offset()?)),
            "hover" => json!(answers::hover(open.index(&self.files), offset()?, self.client.shows_markdown)),
            "completion" => json!(answers::completion(open.index(&self.files), offset()?)),
            "documentSymbol" if self.client.takes_nested_symbols => json!(answers::outline(open.index(&self.files))),
            "documentSymbol" => json!(answers::flat_outline(open.index(&self.files))),
            "codeAction" if self.client.takes_actions => {
                let findings = open.findings.clone();
                let range = from_value(params["range"].clone())?;
                json!(actions(open.index(&self.files), &findings, range, &params["context"]["only"]))
            }
            "codeAction" => json!([]),
            "references" => {
                let all: Vec<&Index> = self.open.values_mut().map(|open| &*open.index(&self.files)).collect();
                let own = all
                    .iter()
                    .find(|index| index.document.uri.as_ref() == uri_in(params))
                    .ok_or("that document is not open")?;
                json!(answers::references(
                    own,
                    all.iter().copied(),
                    offset()?,
                    params["context"]["includeDeclaration"] != false
                ))
            }
            _ => return Ok(None),
        }))
    }
}
