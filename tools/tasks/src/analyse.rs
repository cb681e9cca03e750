//! What `check --json`, `compare`, `search`, `graph` and `typeset` print, and the pages that they write.

use crate::front::{Front, say};
use rewrite_compare::Comparison;
use rewrite_core::capability::StepRelation;
use rewrite_core::{Diagnostic, Event, Result, Stop, counted};
use rewrite_explore::{Goal, Graph, Question, dot, svg};
use rewrite_session::Session;
use rewrite_views::lane::Lane;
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

/// Prints normal forms as they are found, and returns a path.
pub fn search(session: &mut Session, question: Question<'_>, front: &dyn Front) -> Result<String> {
    let print = |session: &mut Session, term| session.print(term).and_then(|text| session.runtime.output.line(&text));
    let found = rewrite_explore::search(session, question, print)?;
    let all = format!("{} can be reached", counted(found.terms as u64, "term"));
    let steps = found.path.len().saturating_sub(1);
    if front.wants_page() {
        let after = counted(steps as u64, "step");
        let outcome = match question.goal {
            Goal::NormalForms => format!("{all}, with {}.", counted(found.normal_forms as u64, "normal form")),
            Goal::Match(goal) if found.path.is_empty() => {
                format!("There is no path to {goal}: {all}, and none matches.")
            }
            Goal::Match(goal) => format!("A shortest path to {goal} has {after}."),
            Goal::Mismatch(_) if found.path.is_empty() => format!("It always holds: {all}, and each matches."),
            Goal::Mismatch(invariant) => {
                format!("{invariant} does not always hold: the term after {after} does not match.")
            }
        };
        let mut lane = Lane::new("");
        if let Some(&start) = found.path.first() {
            lane.record(&mut session.runtime, session.program.notation(), Event::Start(start));
        }
        for &[before, after] in found.path.array_windows() {
            let step = found.step(session, before, after)?;
            lane.record(&mut session.runtime, session.program.notation(), Event::Step(&step));
        }
        let lanes = vec![lane.finish(&outcome)];
        front.keep_page(&Page { kind: "search", lanes, ..Page::default() }.html(session), session)?;
    }
    let path = found.path.into_iter().map(|term| session.print(term)).collect::<Result<Vec<_>>>()?.join("\n");
    match question.goal {
        Goal::Match(goal) if path.is_empty() => {
            let error = Diagnostic::error(format!("there is no path to `{goal}`"));
            Err(Stop::failed(error.note(format!("{all}, and none matches"))))
        }
        Goal::Mismatch(_) if path.is_empty() => Ok(format!("It always holds: {all}, and each matches.")),
        Goal::Mismatch(invariant) => {
            session.runtime.output.verdict(&path)?;
            let error = Diagnostic::error(format!("`{invariant}` does not always hold"));
            Err(Stop::failed(error.note(format!("the term after {} does not match", counted(steps as u64, "step")))))
        }
        Goal::NormalForms if found.normal_forms == 0 => {
            say(session, &format!("There is no normal form: {all}, and each has a next."));
            Ok(path)
        }
        _ => Ok(path),
    }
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
