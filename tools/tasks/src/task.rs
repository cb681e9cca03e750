//! The tasks, and how each ends.

use crate::analyse::{self, Property};
use crate::front::Front;
use crate::run::{self, Shown};
use rewrite_compare::Style;
use rewrite_core::{Diagnostic, Result, Stop};
use rewrite_session::Session;
use serde::Deserialize;

/// A run, or a subcommand with its options.
#[derive(Deserialize)]
#[serde(tag = "name", rename_all = "lowercase")]
#[expect(missing_docs, reason = "the command's help describes them")]
pub enum Task {
    Run(Shown),
    Check {
        json: bool,
        coverage: bool,
    },
    Compare {
        json: bool,
    },
    #[serde(skip)]
    Translate {
        to: Style,
    },
    Graph {
        svg: bool,
        max_nodes: usize,
        top: bool,
    },
    Search {
        goal: Option<String>,
        top: bool,
    },
    Prove {
        property: Property,
    },
    Complete {
        explain: bool,
    },
}

impl Task {
    /// Does it, and prints what comes of it.
    pub fn perform(&self, session: &mut Session, front: &dyn Front) -> Result<()> {
        if matches!(self, Task::Translate { .. } | Task::Compare { .. } | Task::Graph { .. } | Task::Search { .. }) {
            session.review()?;
        }
        let text = match *self {
            Task::Run(ref shown) => return run::run(session, shown, front),
            Task::Check { json: true, coverage } => return rewrite_explore::check(session, coverage).map(drop),
            Task::Check { coverage, .. } => rewrite_explore::check(session, coverage)?.join("\n"),
            Task::Compare { json } => analyse::compare(session, json, front)?,
            Task::Translate { to } => rewrite_compare::translate(session, to)?,
            Task::Graph { svg, max_nodes, top } => analyse::graph(session, svg, max_nodes, top, front)?,
            Task::Search { ref goal, top } => analyse::search(session, goal.as_deref(), top)?,
            Task::Prove { property } => analyse::prove(session, property, front)?,
            Task::Complete { explain } => analyse::complete(session, explain, front)?,
        };
        session.runtime.check_warnings()?;
        if text.is_empty() { Ok(()) } else { session.runtime.output.line(&text) }
    }
}

/// Flushes the output, and gives the exit code with any error that is still to be shown.
pub fn conclude(session: &mut Session, ending: Result<()>) -> (u8, Option<Diagnostic>) {
    let flushed = session.runtime.output.flush();
    let ending = if ending == Err(Stop::Exit(0)) { flushed } else { ending.and(flushed) };
    let (code, stop) = match ending {
        Ok(()) | Err(Stop::Abandoned) => return (0, None),
        Err(Stop::Exit(code)) => return (code, None),
        Err(stop @ Stop::Failed(_)) => (1, stop),
        Err(stop @ Stop::Rejected(_)) => (2, stop),
        Err(stop @ Stop::Limit(_)) => (3, stop),
        Err(stop @ Stop::Interrupted) => (130, stop),
    };
    (code, Some(session.explain(stop)))
}
