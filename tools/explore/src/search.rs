//! Breadth-first search through all that a term can reach.

use crate::query;
use crate::rewrites::Rules;
use crate::states::States;
use rewrite_core::capability::Moves;
use rewrite_core::{Cause, Event, Limit, Result, Step, Stop, Term};
use rewrite_session::Session;
use rewrite_views::lane::Lane;

/// What a search looks for.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// Every normal form.
    NormalForms,
    /// A term that matches this pattern.
    Match(&'a str),
    /// A term that does not match this one, which is meant to be an invariant.
    Mismatch(&'a str),
}

/// A search, as it is asked for.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    /// What it looks for.
    pub goal: Goal<'a>,
    /// What leads from a term to the next ones.
    pub moves: Moves<'a>,
    /// How many steps from the start it may go.
    pub depth: Option<usize>,
}

/// How a search ended that reached no limit.
pub struct Found {
    /// A shortest path to a term that meets the goal, from the start. It is empty if there is none.
    pub path: Vec<Term>,
    /// How many terms were met.
    pub terms: usize,
    /// How many of those were seen to be normal forms.
    pub normal_forms: usize,
}

/// Looks for a term that meets the goal, or else gives each normal form to `normal`, the nearest first.
pub fn search(
    session: &mut Session,
    question: Question<'_>,
    normal: impl FnMut(&mut Session, Term) -> Result<()>,
) -> Result<Found> {
    if let Goal::Match(pattern) | Goal::Mismatch(pattern) = question.goal {
        session.read_pattern(pattern)?;
    }
    let mut states = States::new(session.program.equivalence());
    let found = walk(session, &mut states, question, normal);
    let is_in_vain = match &found {
        Ok(found) => found.path.is_empty(),
        Err(stop) => matches!(stop, Stop::Limit(_)),
    };
    if is_in_vain && !matches!(question.goal, Goal::NormalForms) {
        query::review(session, &states.terms);
    }
    found
}

impl Found {
    /// The path, for a page to step along. The search has kept only its terms, so each step is looked for again.
    pub fn lane(&self, session: &mut Session, moves: Moves<'_>) -> Result<Lane> {
        let (rules, ..) = Rules::of(session, moves)?;
        let mut lane = Lane::new("");
        let Some(&start) = self.path.first() else { return Ok(lane) };
        lane.record(&mut session.runtime, session.program.notation(), Event::Start(start));
        for &[before, after] in self.path.array_windows() {
            let rewrites = if lane.is_full() { Vec::new() } else { rules.rewrites(session, before)?.0 };
            let step = match rewrites.into_iter().find(|rewrite| session.are_alike(rewrite.result, after)) {
                Some(rewrite) => {
                    Step { redexes: vec![rewrite.path], ..Step::new(Cause::Rule(rewrite.rule), before, after) }
                }
                None => Step::new(Cause::BuiltIn("a step"), before, after),
            };
            lane.record(&mut session.runtime, session.program.notation(), Event::Step(&step));
        }
        Ok(lane)
    }
}

fn walk(
    session: &mut Session,
    states: &mut States,
    Question { goal, moves, depth }: Question<'_>,
    mut normal: impl FnMut(&mut Session, Term) -> Result<()>,
) -> Result<Found> {
    let (mut rules, _, start) = Rules::of(session, moves)?;
    rules.is_patient = false;
    session.runtime.read_streams(start)?;
    states.add(&session.runtime.store, start, 0);
    let mut is_found = meets(session, goal, start)?;
    let mut normal_forms = 0;
    let mut is_cut = false;
    let mut scope = session.runtime.store.scope();
    let mut distance = 0;
    let mut end_of_level = 1;
    let mut next = 0;
    while !is_found && next < states.terms.len() {
        if next == end_of_level {
            distance += 1;
            end_of_level = states.terms.len();
        }
        let rewrites = rules.rewrites(session, states.terms[next])?.0;
        if rewrites.is_empty() {
            normal_forms += 1;
            if let Goal::NormalForms = goal {
                normal(session, states.terms[next])?;
            }
        }
        for rewrite in rewrites {
            session.runtime.meter.step(Some(rewrite.rule))?;
            session.runtime.tick()?;
            session.runtime.read_streams(rewrite.result)?;
            if Some(distance) == depth {
                is_cut |= !states.contains(&session.runtime.store, rewrite.result);
            } else if states.add(&session.runtime.store, rewrite.result, next) && meets(session, goal, rewrite.result)?
            {
                is_found = true;
                break;
            }
        }
        next += 1;
        states.collect(&mut session.runtime, &mut scope)?;
    }
    if is_cut && !is_found {
        return Err(Stop::Limit(Limit::Depth(distance)));
    }
    Ok(Found {
        path: if is_found { states.path_to_last() } else { Vec::new() },
        terms: states.terms.len(),
        normal_forms,
    })
}

fn meets(session: &mut Session, goal: Goal<'_>, term: Term) -> Result<bool> {
    Ok(match goal {
        Goal::NormalForms => false,
        Goal::Match(_) => session.bindings(term)?.is_some(),
        Goal::Mismatch(_) => session.bindings(term)?.is_none(),
    })
}
