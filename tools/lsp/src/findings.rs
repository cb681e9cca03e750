//! What `check` and `test` say of a document, in the protocol's terms.

use crate::document::Document;
use crate::files::Files;
use crate::lines::Lines;
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, Location, Position, Range, TextEdit};
use rewrite_core::capability::Effort;
use rewrite_core::{Diagnostic, Monitor, Result, Sources, Span, Stop, shorten};
use rewrite_session::Session;
use rewrite_test::{Case, Status, Verdict};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

const FOR_CHECKS: Duration = Duration::from_secs(5);
const FOR_A_CASE: Duration = Duration::from_secs(1);
/// A property gets fewer tries than `rewrite test` gives it, so that they fit the time for a case.
const TRIES: u64 = 3000;

#[derive(Clone, PartialEq)]
pub struct Finding {
    pub diagnostic: lsp_types::Diagnostic,
    /// What to call the edits that mend it, and those.
    pub fix: Option<(String, Vec<TextEdit>)>,
}

/// Gives all that has been found to `report`: after the quick checks, and whenever slower work has added to it.
pub fn find(document: &Document, files: &Files, monitor: &Arc<Monitor>, mut report: impl FnMut(Vec<Finding>)) {
    let mut session = document.session(files, FOR_CHECKS, monitor.clone());
    let quick = document.load(&mut session).and_then(|()| session.review());
    let mut found = so_far(document, files, &session, &quick);
    let mut report = |found: &[Finding]| (!monitor.interrupt.load(Relaxed)).then(|| report(found.into())).is_some();
    if !report(&found) || quick.is_err() {
        return;
    }
    let Some(file) = session.file else { return };
    let thorough = rewrite_explore::check(&mut session, false).map(drop);
    let quick = std::mem::replace(&mut found, so_far(document, files, &session, &thorough));
    if found != quick && !report(&found) {
        return;
    }
    for case in Case::in_comments(document.language, session.runtime.sources.get(file)) {
        let verdict = Verdict::of(
            &mut document.session(files, FOR_A_CASE, monitor.clone()),
            |session| document.load(session),
            &case,
            Effort { tries: TRIES, ..Effort::default() },
        );
        found.push(of_case(document, &case, verdict));
        if !report(&found) {
            return;
        }
    }
}

fn so_far(document: &Document, files: &Files, session: &Session, ending: &Result<()>) -> Vec<Finding> {
    let error = match ending {
        Ok(()) => None,
        Err(Stop::Limit(_)) => {
            Some(Diagnostic::warning("this file is too much to check in the editor; try `rewrite check`"))
        }
        Err(stop) => Some(session.explain(stop.clone())),
    };
    let all = session.runtime.warnings.unshown.iter().chain(&error);
    all.map(|diagnostic| of_diagnostic(document, files, &session.runtime.sources, diagnostic)).collect()
}

fn plain(range: Range, severity: DiagnosticSeverity, message: String) -> lsp_types::Diagnostic {
    let source = Some("rewrite".into());
    lsp_types::Diagnostic { range, severity: Some(severity), source, message: message.into(), ..Default::default() }
}

/// What lies in an imported file is shown on the first line, with its place.
fn of_diagnostic(document: &Document, files: &Files, sources: &Sources, found: &Diagnostic) -> Finding {
    let own = |span: Span| {
        (sources.get(span.source).path.as_ref() == Some(&document.path)).then(|| document.lines.range(&span.range()))
    };
    let location = |span: Span| {
        let source = sources.get(span.source);
        let elsewhere = || {
            Some(Location::new(files.uri_of(source.path.as_deref()?)?, Lines::new(&source.text).range(&span.range())))
        };
        own(span).map(|range| Location::new(document.uri.clone(), range)).or_else(elsewhere)
    };
    let range = found.labels.iter().find_map(|&(span, _)| own(span));
    let place = found.labels.first().filter(|_| range.is_none()).map(|&(span, _)| format!("{}: ", sources.place(span)));
    let lines = [place.unwrap_or_default() + &found.message].into_iter().chain(found.notes.iter().cloned());
    let message: Vec<String> = lines.chain(found.help.iter().map(|text| format!("help: {text}"))).collect();
    let severity = if found.is_warning { DiagnosticSeverity::Warning } else { DiagnosticSeverity::Error };
    let related = found.labels.iter().filter(|(span, caption)| !caption.is_empty() || own(*span).is_none());
    let related = related.filter_map(|(span, caption)| {
        let message = if caption.is_empty() { found.message.clone() } else { caption.clone() };
        Some(DiagnosticRelatedInformation { location: location(*span)?, message })
    });
    let edits: Option<Vec<_>> =
        found.edits.iter().map(|edit| Some(TextEdit::new(own(edit.span)?, edit.text.clone()))).collect();
    Finding {
        diagnostic: lsp_types::Diagnostic {
            related_information: Some(related.collect()),
            ..plain(range.unwrap_or_default(), severity, message.join("\n"))
        },
        fix: edits
            .filter(|edits| !edits.is_empty())
            .map(|edits| (found.help.first().unwrap_or(&found.message).clone(), edits)),
    }
}

fn of_case(document: &Document, case: &Case, verdict: Verdict) -> Finding {
    let [start, end] = [0, u32::MAX].map(|column| document.lines.offset(Position::new(case.line as u32 - 1, column)));
    let start = start + document.lines.text[start..end].find("test:").unwrap_or(0);
    let (severity, message) = match verdict.status {
        Status::Pass => (DiagnosticSeverity::Hint, "this case passes".into()),
        Status::Fail => (
            DiagnosticSeverity::Error,
            format!("this case fails: the result is `{}`", shorten(&verdict.actual.unwrap_or_default(), 300)),
        ),
        Status::Limit => {
            (DiagnosticSeverity::Warning, "this case reached the editor's limits; try `rewrite test`".into())
        }
        Status::Error => (
            DiagnosticSeverity::Error,
            verdict.message.unwrap_or_default().lines().take(1).collect::<String>().replacen(
                "error:",
                "this case goes wrong:",
                1,
            ),
        ),
    };
    Finding { diagnostic: plain(document.lines.range(&(start..end)), severity, message), fix: None }
}
