//! What `check --json`, `compare` and `graph` print, and the pages that they write.

use super::args::Format;
use super::{save, terminal};
use rewrite_compare::Comparison;
use rewrite_core::{Result, Stop};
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
        save::page(&page, session, path)?;
    }
    Ok(if as_json { format!("{:#}", comparison.json(session)?) } else { comparison.table(session, terminal::stdout()) })
}

pub fn graph(session: &mut Session, format: Format, max_nodes: usize, html: Option<&Path>) -> Result<String> {
    let graph = Graph::of(session, max_nodes)?;
    let drawing = if format == Format::Svg || html.is_some() { svg(session, &graph) } else { String::new() };
    if let Some(path) = html {
        let lanes = vec![graph.lane(session).finish(&graph.summary())];
        save::page(&Page { kind: "graph", lanes, graph: &drawing, parting: None }, session, path)?;
    }
    Ok(if format == Format::Svg { drawing } else { dot(session, &graph) })
}
