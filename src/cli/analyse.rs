//! What `check --json`, `compare`, `search`, `graph` and the prover print, and the pages that they write.

use super::args::{Format, Property};
use super::{save, terminal};
use rewrite_compare::Comparison;
use rewrite_core::{Diagnostic, Result, Stop, counted};
use rewrite_explore::{Graph, dot, svg};
use rewrite_session::Session;
use rewrite_views::page::Page;
use std::path::Path;

/// Does `work`, and prints its warnings and its error as JSON.
pub fn report_as_json(session: &mut Session, work: impl FnOnce(&mut Session) -> Result<()>) -> Result<()> {
    session.runtime.warnings.listener = None;
    let ending = work(session);
    let runtime = &mut session.runtime;
    let error = if let Err(Stop::Rejected(error)) = &ending { Some(&**error) } else { None };
    let report = rewrite_views::json::report(runtime.warnings.unshown.iter().chain(error), &runtime.sources);
    runtime.output.line(&format!("{report:#}")).and(ending)
}

pub fn compare(session: &mut Session, as_json: bool, html: Option<&Path>) -> Result<String> {
    let comparison = Comparison::new(session)?;
    // The styles may have used up the time, and their outcomes must still be printed.
    session.runtime.restart();
    if let Some(path) = html {
        let page = comparison.page(session);
        save::page(&page.html(session), session, path)?;
    }
    Ok(if as_json { format!("{:#}", comparison.json(session)?) } else { comparison.table(session, terminal::stdout()) })
}

pub fn graph(
    session: &mut Session,
    format: Format,
    max_nodes: usize,
    is_top: bool,
    html: Option<&Path>,
) -> Result<String> {
    let graph = Graph::of(session, max_nodes, is_top)?;
    let drawing = if format == Format::Svg || html.is_some() { svg(session, &graph) } else { String::new() };
    if let Some(path) = html {
        let lanes = vec![graph.lane(session).finish(&graph.summary())];
        save::page(&Page { kind: "graph", lanes, graph: &drawing, parting: None }.html(session), session, path)?;
    }
    Ok(if format == Format::Svg { drawing } else { dot(session, &graph) })
}

/// Prints normal forms as they are found, and returns a path.
pub fn search(session: &mut Session, goal: Option<&str>, is_top: bool) -> Result<String> {
    let print = |session: &mut Session, term| session.print(term).and_then(|text| session.runtime.output.line(&text));
    let found = rewrite_explore::search(session, goal, is_top, print)?;
    let all = format!("{} can be reached", counted(found.terms as u64, "term"));
    match goal {
        Some(goal) if found.path.is_empty() => {
            return Err(Stop::failed(
                Diagnostic::error(format!("there is no path to `{goal}`")).note(format!("{all}, and none matches")),
            ));
        }
        None if found.normal_forms == 0 => {
            terminal::say(&format!("There is no normal form: {all}, and each has a next."))
        }
        _ => {}
    }
    Ok(found.path.into_iter().map(|term| session.print(term)).collect::<Result<Vec<_>>>()?.join("\n"))
}

pub fn prove(session: &mut Session, property: Property, html: Option<&Path>) -> Result<String> {
    let time = session.runtime.meter.limits.time.unwrap_or_default();
    let (question, answer) = match property {
        Property::Termination => ("Termination", rewrite_prove::termination(session, time)?),
        Property::Confluence => ("Confluence", rewrite_prove::confluence(session, time)?),
    };
    let verdict = format!("{:?}", answer.verdict).to_uppercase();
    if let Some(path) = html {
        save::page(&answer.proof.html(&format!("{question} of {}: {verdict}", session.name())), session, path)?;
    }
    Ok(format!("{verdict}\n\n{}", answer.proof.text(terminal::stdout().width.min(100))))
}

/// The way to the rules goes to standard error, so that what is printed is always a file.
pub fn complete(session: &mut Session, explains: bool) -> Result<String> {
    let completed = rewrite_prove::complete(session, session.runtime.meter.limits.time.unwrap_or_default())?;
    if explains {
        terminal::say(&(completed.history.text(terminal::stderr().width.min(100)) + "\n"));
    }
    Ok(completed.file.trim_end().into())
}
