//! Breadth-first search through all that a term can reach.

use crate::query;
use crate::space::Space;
use rewrite_core::capability::StepRelation;
use rewrite_core::{Cause, Limit, Result, Step, Stop, Term};
use rewrite_session::{PatternId, Session};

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
    pub relation: StepRelation<'a>,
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
    space: Space,
}

/// Looks for a term that meets the goal, or else gives each normal form to `normal`, the nearest first.
pub fn search(
    session: &mut Session,
    question: Question<'_>,
    normal: impl FnMut(&mut Session, Term) -> Result<()>,
) -> Result<Found> {
    let wanted = match question.goal {
        Goal::NormalForms => None,
        Goal::Match(pattern) => Some((session.read_pattern(pattern)?, true)),
        Goal::Mismatch(pattern) => Some((session.read_pattern(pattern)?, false)),
    };
    let space = Space::new(session, question.relation)?;
    let mut found = Found { path: Vec::new(), terms: 0, normal_forms: 0, space };
    let ending = found.walk(session, wanted, question.depth, normal);
    found.terms = found.space.len();
    let is_in_vain = found.path.is_empty() && matches!(ending, Ok(()) | Err(Stop::Limit(_)));
    if is_in_vain && let Some((pattern, _)) = wanted {
        query::review(session, pattern, &found.space.states.terms);
    }
    ending.map(|()| found)
}

impl Found {
    /// Goes on until it meets a term that matches the `wanted` pattern or, if it says false, one that does not.
    fn walk(
        &mut self,
        session: &mut Session,
        wanted: Option<(PatternId, bool)>,
        depth: Option<usize>,
        mut normal: impl FnMut(&mut Session, Term) -> Result<()>,
    ) -> Result<()> {
        let space = &mut self.space;
        let meets = |session: &mut Session, term: Term| -> Result<bool> {
            let Some((pattern, is_match)) = wanted else { return Ok(false) };
            Ok(session.bindings(pattern, term)?.is_some() == is_match)
        };
        if meets(session, space.term(0))? {
            self.path = space.states.path_to_last();
            return Ok(());
        }
        let mut is_cut = false;
        let mut distance = 0;
        let mut end_of_level = 1;
        let mut state = 0;
        while state < space.len() {
            if state == end_of_level {
                distance += 1;
                end_of_level = space.len();
            }
            let steps = space.steps(session, state, false)?;
            self.normal_forms += usize::from(steps.is_empty());
            if steps.is_empty() && wanted.is_none() {
                normal(session, space.term(state))?;
            }
            for step in steps {
                let new = space.len();
                let next = space.follow(session, state, &step, Some(distance) == depth)?;
                is_cut |= next.is_none();
                if next == Some(new) && meets(session, step.result)? {
                    self.path = space.states.path_to_last();
                    return Ok(());
                }
            }
            state += 1;
        }
        if is_cut { Err(Stop::Limit(Limit::Depth(distance))) } else { Ok(()) }
    }

    /// The step between two neighbours on the path. The search has kept only the terms, so it is looked for again.
    pub fn step(&self, session: &mut Session, before: Term, after: Term) -> Result<Step<'static>> {
        let rewrites = self.space.rules.rewrites(session, before, true)?.0;
        let rewrite = rewrites.into_iter().find(|rewrite| session.are_alike(rewrite.result, after));
        Ok(rewrite.map_or(Step::new(Cause::BuiltIn("a step"), before, after), |rewrite| rewrite.step(before)))
    }
}
