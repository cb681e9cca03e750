//! What `check --json`, `compare`, `search`, `graph` and the prover print, and the pages that they write.

use crate::front::{Front, say};
use rewrite_compare::Comparison;
use rewrite_core::{Diagnostic, Result, Stop, counted};
use rewrite_explore::{Graph, dot, svg};
use rewrite_session::Session;
use rewrite_views::page::Page;
use serde::Deserialize;

/// What `prove` can be asked.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Property {
    Termination,
    Confluence,
}

/// Does `work`, and prints its warnings and its error as JSON.
pub fn report_as_json(session: &mut Session, work: impl FnOnce(&mut Session) -> Result<()>) -> Result<()> {
    session.runtime.warnings.listener = None;
    let ending = work(session);
    let runtime = &mut session.runtime;
    let error = if let Err(Stop::Rejected(error)) = &ending { Some(&**error) } else { None };
    let report = rewrite_views::json::report(runtime.warnings.unshown.iter().chain(error), &runtime.sources);
    runtime.output.line(&format!("{report:#}")).and(ending)
}

pub fn compare(session: &mut Session, as_json: bool, front: &dyn Front) -> Result<String> {
    let comparison = Comparison::new(session)?;
    // The styles may have used up the time, and their outcomes must still be printed.
    session.runtime.restart();
    if front.wants_page() {
        let page = comparison.page(session);
        front.keep_page(&page.html(session), session)?;
    }
    Ok(if as_json { format!("{:#}", comparison.json(session)?) } else { comparison.table(session, front.output()) })
}

pub fn graph(session: &mut Session, as_svg: bool, max_nodes: usize, is_top: bool, front: &dyn Front) -> Result<String> {
    let graph = Graph::of(session, max_nodes, is_top)?;
    let drawing = if as_svg || front.wants_page() { svg(session, &graph) } else { String::new() };
    if front.wants_page() {
        let lanes = vec![graph.lane(session).finish(&graph.summary())];
        front.keep_page(&Page { kind: "graph", lanes, graph: &drawing, parting: None }.html(session), session)?;
    }
    Ok(if as_svg { drawing } else { dot(session, &graph) })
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
            say(session, &format!("There is no normal form: {all}, and each has a next."))
        }
        _ => {}
    }
    Ok(found.path.into_iter().map(|term| session.print(term)).collect::<Result<Vec<_>>>()?.join("\n"))
}

pub fn prove(session: &mut Session, property: Property, front: &dyn Front) -> Result<String> {
    let time = session.runtime.meter.limits.time.unwrap_or_default();
    let (question, answer) = match property {
        Property::Termination => ("Termination", rewrite_prove::termination(session, time)?),
        Property::Confluence => ("Confluence", rewrite_prove::confluence(session, time)?),
    };
    let verdict = format!("{:?}", answer.verdict).to_uppercase();
    if front.wants_page() {
        front.keep_page(&answer.proof.html(&format!("{question} of {}: {verdict}", session.name())), session)?;
    }
    Ok(format!("{verdict}\n\n{}", answer.proof.text(front.output().width.min(100))))
}

/// The way to the rules goes to standard error, so that what is printed is always a file.
pub fn complete(session: &mut Session, explains: bool, front: &dyn Front) -> Result<String> {
    let completed = rewrite_prove::complete(session, session.runtime.meter.limits.time.unwrap_or_default())?;
    if explains {
        say(session, &(completed.history.text(front.messages().width.min(100)) + "\n"));
    }
    Ok(completed.file.trim_end().into())
}
