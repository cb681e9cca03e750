//! The conversation with an editor.

use crate::answers;
use crate::checker::Checker;
use crate::document::Document;
use crate::files::{self, Files};
use crate::findings::Finding;
use crate::index::Index;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::{
    CodeActionParams, DidChangeTextDocumentParams, DidOpenTextDocumentParams, Position, PublishDiagnosticsParams,
    TextEdit,
};
use serde_json::{Value, from_value, json};
use std::collections::BTreeMap;
use std::error::Error;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

struct Open {
    document: Document,
    findings: Vec<Finding>,
    /// It is made when a question needs it.
    index: Option<Index>,
    is_indexed: bool,
}

struct Server {
    connection: Connection,
    checker: Checker,
    /// By URI.
    open: BTreeMap<String, Open>,
    files: Files,
}

/// Serves on standard input and output, until the editor says to exit.
pub fn serve() -> Result<()> {
    let (connection, threads) = Connection::stdio();
    connection.initialize(json!({
        "textDocumentSync": { "openClose": true, "change": 1, "save": true },
        "definitionProvider": true, "referencesProvider": true, "hoverProvider": true, "documentSymbolProvider": true,
        "completionProvider": { "triggerCharacters": ["#"] },
        "codeActionProvider": { "codeActionKinds": ["quickfix", "refactor.extract"] },
    }))?;
    Server { connection, checker: Checker::start()?, open: BTreeMap::new(), files: Files::default() }.run()?;
    Ok(threads.join()?)
}

fn uri_in(params: &Value) -> &str {
    params["textDocument"]["uri"].as_str().unwrap_or_default()
}

impl Open {
    fn index(&mut self, files: &Files) -> &mut Index {
        let earlier = self.index.take_if(|_| !std::mem::replace(&mut self.is_indexed, true));
        self.is_indexed = true;
        self.index.get_or_insert_with(|| Index::new(&self.document, files, earlier))
    }
}

impl Server {
    fn run(mut self) -> Result<()> {
        loop {
            crossbeam_channel::select_biased! {
                recv(self.connection.receiver) -> message => match message.map_err(|_| "the editor left without a shutdown")? {
                    Message::Request(request) if self.connection.handle_shutdown(&request)? => return Ok(()),
                    Message::Request(request) => self.respond(request)?,
                    // A notification has no answer in which to say that it is malformed.
                    Message::Notification(notification) => _ = self.heed(notification),
                    Message::Response(_) => {}
                },
                recv(self.checker.reports) -> report => {
                    let (document, findings) = report?;
                    self.take_findings(&document, findings)?;
                }
            }
        }
    }

    fn take_findings(&mut self, document: &Document, findings: Vec<Finding>) -> Result<()> {
        let is_current = |open: &&mut Open| std::sync::Arc::ptr_eq(&open.document.lines, &document.lines);
        let Some(open) = self.open.get_mut(document.uri.as_str()).filter(is_current) else { return Ok(()) };
        open.findings.clone_from(&findings);
        // This text parses, as far as anyone knows, so it is the one to fall back on when the next does not.
        if findings.iter().all(|finding| finding.diagnostic.severity != Some(lsp_types::DiagnosticSeverity::ERROR)) {
            open.index(&self.files);
        }
        self.publish(document, findings)
    }

    fn publish(&self, document: &Document, findings: Vec<Finding>) -> Result<()> {
        let diagnostics = findings.into_iter().map(|finding| finding.diagnostic).collect();
        let params = PublishDiagnosticsParams::new(document.uri.clone(), diagnostics, Some(document.version));
        Ok(self.connection.sender.send(Notification::new("textDocument/publishDiagnostics".into(), params).into())?)
    }

    fn heed(&mut self, Notification { method, params }: Notification) -> Result<()> {
        let uri = uri_in(&params).to_owned();
        let known = self.open.get(&uri).map(|open| open.document.clone());
        let document = match (method.as_str(), known) {
            ("textDocument/didOpen", _) => {
                let given = from_value::<DidOpenTextDocumentParams>(params)?.text_document;
                Document::new(given.uri, &given.language_id, given.version, &given.text)
            }
            ("textDocument/didChange", Some(old)) => {
                let given: DidChangeTextDocumentParams = from_value(params)?;
                let text = &given.content_changes.last().ok_or("there is no change")?.text;
                Document::new(old.uri, old.language.names[0], given.text_document.version, text)
            }
            ("textDocument/didSave", Some(document)) => document,
            ("textDocument/didClose", Some(document)) => {
                self.checker.cancel(&document);
                self.open.remove(&uri);
                self.files.0.remove(&files::identity(&document.path));
                self.recheck_importers(&document);
                return self.publish(&document, Vec::new());
            }
            _ => return Ok(()),
        };
        self.files.0.insert(files::identity(&document.path), document.lines.text.as_str().into());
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

    fn respond(&mut self, Request { id, method, params }: Request) -> Result<()> {
        let response = match self.answer(&method, &params) {
            Ok(Some(answer)) => Response::new_ok(id, answer),
            Ok(None) => {
                Response::new_err(id, ErrorCode::MethodNotFound as i32, format!("there is no method `{method}`"))
            }
            Err(cause) => Response::new_err(id, ErrorCode::InvalidParams as i32, cause.to_string()),
        };
        Ok(self.connection.sender.send(response.into())?)
    }

    fn answer(&mut self, method: &str, params: &Value) -> Result<Option<Value>> {
        let Some(question) = method.strip_prefix("textDocument/") else { return Ok(None) };
        let open = self.open.get_mut(uri_in(params)).ok_or("that document is not open")?;
        let lines = open.document.lines.clone();
        let offset = || from_value::<Position>(params["position"].clone()).map(|position| lines.offset(position));
        Ok(Some(match question {
            "definition" => json!(answers::definition(open.index(&self.files), offset()?)),
            "hover" => json!(answers::hover(open.index(&self.files), offset()?)),
            "completion" => json!(answers::completion(open.index(&self.files), offset()?)),
            "documentSymbol" => json!(answers::outline(open.index(&self.files))),
            "codeAction" => actions(open, &self.files, from_value(params.clone())?),
            "references" => {
                let all: Vec<&Index> = self.open.values_mut().map(|open| &*open.index(&self.files)).collect();
                let own = all
                    .iter()
                    .find(|index| index.document.uri.as_str() == uri_in(params))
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

fn actions(open: &mut Open, files: &Files, CodeActionParams { range, text_document, .. }: CodeActionParams) -> Value {
    let action = |title: &str, kind: &str, edits: &[TextEdit], mended: &[&lsp_types::Diagnostic]| json!({ "title": title, "kind": kind, "diagnostics": mended, "edit": { "changes": { text_document.uri.as_str(): edits } } });
    let touches = |finding: &&Finding| {
        finding.diagnostic.range.start.line <= range.end.line && range.start.line <= finding.diagnostic.range.end.line
    };
    let fix = |finding: &Finding| {
        finding.fix.as_ref().map(|(title, edits)| action(title, "quickfix", edits, &[&finding.diagnostic]))
    };
    let mut actions: Vec<Value> = open.findings.iter().filter(touches).filter_map(fix).collect();
    let offset = open.document.lines.offset(range.start);
    let edits = answers::extract_shape(open.index(files), offset);
    if !edits.is_empty() {
        let title = format!("Move the shape of these {} rules into an earlier phase", edits.len() - 1);
        actions.push(action(&title, "refactor.extract", &edits, &[]));
    }
    actions.into()
}
