//! What `check --json`, `compare`, `graph` and `typeset` print, and the pages that they write.

use crate::front::Front;
use rewrite_compare::Comparison;
use rewrite_core::capability::StepRelation;
use rewrite_core::{Diagnostic, Result, Stop};
use rewrite_explore::{Graph, dot, svg};
use rewrite_session::Session;
use rewrite_views::page::Page;
use rewrite_views::sheet;

/// Does `work`, and prints its warnings and its error as JSON.
pub fn report_as_json(session: &mut Session, work: impl FnOnce(&mut Session) -> Result<()>) -> Result<()> {
    session.runtime.warnings.listener = None;
    let ending = work(session);
    let runtime = &mut session.runtime;
    let error = if let Err(Stop::Rejected(error)) = &ending { Some(&**error) } else { None };
    let report = rewrite_views::json::report(runtime.warnings.unshown.iter().chain(error), &runtime.sources);
    runtime.output.verdict(&format!("{report:#}")).and(ending)
}

pub fn compare(session: &mut Session, as_json: bool, by_strategies: bool, front: &dyn Front) -> Result<String> {
    let comparison = Comparison::new(session, by_strategies)?;
    // The styles may have used up the time, and their outcomes must still be printed.
    session.runtime.restart();
    if front.wants_page() {
        let page = comparison.page(session);
        front.keep_page(&page.html(session), session)?;
    }
    Ok(if as_json { format!("{:#}", comparison.json(session)?) } else { comparison.table(session, front.output()) })
}

pub fn graph(
    session: &mut Session,
    as_svg: bool,
    max_nodes: usize,
    relation: StepRelation<'_>,
    front: &dyn Front,
) -> Result<String> {
    let graph = Graph::of(session, max_nodes, relation)?;
    let drawing =
        if as_svg || front.wants_page() { svg(session, &graph, session.notation(true)) } else { String::new() };
    if front.wants_page() {
        let lanes = vec![graph.lane(session).finish(&graph.summary())];
        let plain_graph =
            session.program.notation().for_people().map(|_| svg(session, &graph, session.notation(false)));
        let tree = Some(graph.tree(session).finish(""));
        let page = Page { kind: "graph", lanes, graph: &drawing, plain_graph, tree, parting: None };
        front.keep_page(&page.html(session), session)?;
    }
    Ok(if as_svg { drawing } else { dot(session, &graph) })
}

/// A language's definition, as text or as a LaTeX document.
pub fn typeset(session: &mut Session, as_latex: bool, front: &dyn Front) -> Result<String> {
    let program = session.program.typesetting().ok_or_else(|| Diagnostic::error("only Treep can be typeset"))?;
    let definition = program.sheet(&mut session.runtime)?;
    if definition.sorts.is_empty() && definition.relations.is_empty() {
        let error = Diagnostic::error("there is nothing to typeset");
        return Err(error.help("declare sorts with `##syntax`, or relations with `##relation`").into());
    }
    if front.wants_page() {
        front.keep_page(&sheet::html(&definition, session.name()), session)?;
    }
    Ok(if as_latex { sheet::latex(&definition) } else { sheet::text(&definition, front.output().width) })
}
