//! `saturate`: a smallest term that the rules make equal to the start term.

use super::verdict::{plain_rules, start};
use crate::problem::{MAX_PARTS, Problem, exact_reading};
use crate::saturation::{Bounds, Graph, Halt};
use crate::write::{Document, Writer};
use rewrite_core::{Diagnostic, Result, counted};
use rewrite_session::Session;
use std::time::Duration;

/// What a node of the graph takes at most, with its share of the matches.
const NODE_BYTES: usize = 1500;

/// What came of saturating one term.
pub struct Saturated {
    /// A smallest term, in the program's language.
    pub smallest: String,
    /// Whether the graph is saturated or was stopped, and how large it is.
    pub ending: String,
    /// The rules that lead from the start to that term, if they were asked for.
    pub chain: Document,
}

/// Saturates each of the program's terms.
pub fn saturate(session: &mut Session, time: Duration, max_nodes: usize, explains: bool) -> Result<Vec<Saturated>> {
    let clock = start(session, time);
    let plain = plain_rules(session)?;
    if let Some(step) = &plain.built_in.on_own_terms {
        session.runtime.warn(step.clone().note("saturation leaves that out"));
    }
    if let Some(rule) = plain.rules.iter().find(|rule| !rule.conditions.is_empty()) {
        return Err(Diagnostic::error("a rule for saturation can have no condition")
            .at(session.runtime.rules.span(rule.id))
            .into());
    }
    if plain.subjects.is_empty() {
        return Err(Diagnostic::error("there is no term to saturate").help("give one with --term").into());
    }
    let mut problem = Problem::new(&mut session.runtime, &plain.rules, exact_reading(session.language))?;
    let limits = session.runtime.meter.limits;
    let room = limits.memory / NODE_BYTES;
    let mut results = Vec::new();
    for (done, &subject) in plain.subjects.iter().enumerate() {
        let too_large = || Diagnostic::error(format!("a term to saturate can have at most {MAX_PARTS} parts"));
        let start = problem.tree(&session.runtime.store, subject).ok_or_else(too_large)?;
        let mut graph = Graph::new(&problem.rules, &start, explains);
        let share = clock.for_at_most(clock.left().mul_f32(0.7) / (plain.subjects.len() - done) as u32);
        let halt = graph.saturate(Bounds {
            nodes: max_nodes.min(room),
            steps: limits.steps.unwrap_or(u64::MAX),
            clock: &share,
        });
        session.runtime.meter.poll()?;
        let size = format!(
            "{} in {}",
            counted(graph.nodes() as u64, "node"),
            counted(graph.classes() as u64, "set") + " of equal terms"
        );
        let stopped = |flag: &str| format!("It was stopped by {flag}, with {size}. There may be a smaller term.");
        let ending = match halt {
            Halt::Saturated => format!("It saturated, with {size}."),
            Halt::Nodes if room < max_nodes => stopped("--max-memory"),
            Halt::Nodes => stopped("--max-nodes"),
            Halt::Steps => stopped("--max-steps"),
            Halt::Time => stopped("--timeout"),
        };
        let smallest = graph.smallest(&|symbol| problem.symbols[symbol as usize].0.is_some());
        let mut writer = Writer::new(session, &problem);
        if explains {
            match graph.chain(&start, &smallest) {
                Some(chain) => writer.equalities(&chain),
                None => writer.out.say("The chain of rules that leads there is too long to show."),
            }
        }
        results.push(Saturated { smallest: writer.whole(&smallest)?, ending, chain: writer.out });
    }
    Ok(results)
}
