//! Diagnostics for an editor or a script.

use rewrite_core::{Diagnostic, Sources, Span};
use serde_json::{Value, json};

/// What `check --json` prints.
pub fn report<'a>(diagnostics: impl Iterator<Item = &'a Diagnostic>, sources: &Sources) -> Value {
    json!({ "diagnostics": diagnostics.map(|it| diagnostic(it, sources)).collect::<Vec<_>>() })
}

/// A diagnostic with its places and edits. Lines and columns count from 1, in characters.
fn diagnostic(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let point = |span: Span| json!({ "line": sources.line(span), "column": sources.column(span) });
    let place = |span: Span, text: &str| json!({ "file": sources.get(span.source).name, "start": point(span), "end": point(span.after()), "text": text });
    json!({
        "severity": if diagnostic.is_warning { "warning" } else { "error" },
        "message": diagnostic.message,
        "places": diagnostic.labels.iter().map(|(span, caption)| place(*span, caption)).collect::<Vec<_>>(),
        "notes": diagnostic.notes,
        "help": diagnostic.help,
        "edits": diagnostic.edits.iter().map(|edit| place(edit.span, &edit.text)).collect::<Vec<_>>(),
    })
}
