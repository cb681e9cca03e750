//! The edits that the editor offers at a place.

use crate::answers;
use crate::findings::Finding;
use crate::index::Index;
use lsp_types::{Diagnostic, Range, TextEdit};
use serde_json::{Value, json};

pub const QUICK_FIX: &str = "quickfix";
pub const EXTRACT: &str = "refactor.extract";

/// The actions for a range. If there is a list of kinds, `only` those and the kinds below them.
pub fn actions(index: &mut Index, findings: &[Finding], range: Range, only: &Value) -> Vec<Value> {
    let is_wanted = |kind: &str| {
        let Some(only) = only.as_array() else { return true };
        let includes = |wanted: &str| wanted.is_empty() || format!("{kind}.").starts_with(&format!("{wanted}."));
        only.iter().filter_map(Value::as_str).any(includes)
    };
    let uri = index.document.uri.to_string();
    let action = |title: &str, kind: &str, edits: &[TextEdit], mended: &[&Diagnostic]| {
        let edit = json!({ "changes": { &uri: edits } });
        json!({ "title": title, "kind": kind, "diagnostics": mended, "edit": edit })
    };
    let mut actions = Vec::new();
    for Finding { diagnostic, fix } in findings.iter().filter(|_| is_wanted(QUICK_FIX)) {
        let touches = diagnostic.range.start.line <= range.end.line && range.start.line <= diagnostic.range.end.line;
        if let Some((title, edits)) = fix.as_ref().filter(|_| touches) {
            actions.push(action(title, QUICK_FIX, edits, &[diagnostic]));
        }
    }
    if is_wanted(EXTRACT) {
        let edits = answers::extract_shape(index, index.document.lines.offset(range.start));
        if let Some(rules) = edits.len().checked_sub(1) {
            let title = format!("Move the shape of these {rules} rules into an earlier phase");
            actions.push(action(&title, EXTRACT, &edits, &[]));
        }
    }
    actions
}
