//! The tasks, and how each ends.

use crate::analyse;
use crate::front::Front;
use crate::run::{self, Shown};
use crate::search;
use crate::textbook::{self, Property};
use rewrite_compare::Style;
use rewrite_core::capability::StepRelation;
use rewrite_core::{Diagnostic, Result, Stop};
use rewrite_explore::temporal::{Claim, Fairness};
use rewrite_explore::{Goal, Question};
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
        #[serde(default)]
        strategies: bool,
    },
    #[serde(skip)]
    Translate {
        to: Style,
    },
    Graph {
        svg: bool,
        max_nodes: usize,
        top: bool,
        by: Option<String>,
    },
    Search {
        goal: Option<String>,
        always: Option<String>,
        top: bool,
        by: Option<String>,
        depth: Option<usize>,
        ltl: Option<String>,
        /// The variable that names the processes. It is empty for fairness to rules.
        fair: Option<String>,
        #[serde(default)]
        explain: bool,
    },
    Typeset {
        latex: bool,
    },
    Prove {
        property: Property,
        order: Option<String>,
    },
    Complete {
        explain: bool,
        order: Option<String>,
        decide: Option<[String; 2]>,
    },
    Pairs,
    Unify {
        terms: [String; 2],
        explain: bool,
    },
    Saturate {
        max_nodes: usize,
        explain: bool,
    },
}

impl Task {
    /// The setting under which a program is read for it, if it takes rules that cannot be run.
    pub fn leniency(&self) -> Option<(String, String)> {
        let purpose = match self {
            Task::Prove { .. } | Task::Pairs => "rules",
            Task::Complete { .. } => "equations",
            _ => return None,
        };
        Some(("lenient".into(), purpose.into()))
    }

    /// Does it, and prints what comes of it.
    pub fn perform(&self, session: &mut Session, front: &dyn Front) -> Result<()> {
        if matches!(self, Task::Translate { .. } | Task::Compare { .. } | Task::Graph { .. } | Task::Search { .. }) {
            session.review()?;
        }
        let text = match *self {
            Task::Run(ref shown) => return run::run(session, shown, front),
            Task::Check { json: true, coverage } => return rewrite_explore::check(session, coverage).map(drop),
            Task::Check { coverage, .. } => rewrite_explore::check(session, coverage)?.join("\n"),
            Task::Compare { json, strategies } => analyse::compare(session, json, strategies, front)?,
            Task::Translate { to } => rewrite_compare::translate(session, to)?,
            Task::Graph { svg, max_nodes, top, ref by } => {
                analyse::graph(session, svg, max_nodes, relation(top, by), front)?
            }
            Task::Search { ltl: Some(ref formula), ref fair, top, ref by, depth, explain, .. } => {
                let fairness = match fair.as_deref() {
                    None => Fairness::None,
                    Some("") => Fairness::Rules,
                    Some(variable) => Fairness::Processes(variable),
                };
                let claim = Claim { formula, fairness, relation: relation(top, by), depth };
                return search::check_formula(session, claim, explain, front);
            }
            Task::Search { ref goal, ref always, top, ref by, depth, explain, .. } => {
                let goal = goal.as_deref().map(Goal::Match).or(always.as_deref().map(Goal::Mismatch));
                let question = Question { goal: goal.unwrap_or(Goal::NormalForms), relation: relation(top, by), depth };
                return search::search(session, question, explain, front);
            }
            Task::Typeset { latex } => analyse::typeset(session, latex, front)?,
            Task::Prove { property, ref order } => textbook::prove(session, property, order.as_deref(), front)?,
            Task::Complete { explain, ref order, ref decide } => {
                textbook::complete(session, explain, order.as_deref(), decide.as_ref(), front)?
            }
            Task::Pairs => textbook::pairs(session, front)?,
            Task::Unify { ref terms, explain } => textbook::unify(session, terms, explain, front)?,
            Task::Saturate { max_nodes, explain } => textbook::saturate(session, max_nodes, explain, front)?,
        };
        session.runtime.check_warnings()?;
        if text.is_empty() { Ok(()) } else { session.runtime.output.line(&text) }
    }
}

fn relation(is_top: bool, by: &Option<String>) -> StepRelation<'_> {
    by.as_deref().map_or(if is_top { StepRelation::Top } else { StepRelation::Anywhere }, StepRelation::By)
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
