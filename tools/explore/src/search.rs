//! Breadth-first search through all that a term can reach.

use crate::query;
use crate::rewrites::Rules;
use rewrite_core::{Limit, Result, Stop, Store, Term};
use rewrite_session::Session;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

/// A larger term is hashed by its first parts.
const HASHED_PARTS: usize = 1 << 20;
/// What a state takes beside its cells: its term, its parent, and its share of the table.
const STATE_BYTES: usize = 48;

/// How many states are looked through for a word that only a run makes.
const REVIEWED_STATES: usize = 100_000;

/// How a search ended that reached no limit.
pub struct Found {
    /// A shortest path to a term that matches the pattern, from the start. It is empty if there is none.
    pub path: Vec<Term>,
    /// How many terms were met.
    pub terms: usize,
    /// How many of those were seen to be normal forms.
    pub normal_forms: usize,
}

/// The terms that have been met, in order, which is also the queue.
#[derive(Default)]
struct States {
    terms: Vec<Term>,
    parents: Vec<u32>,
    by_hash: FxHashMap<u64, u32>,
}

impl States {
    /// Adds a term, and says whether it is new.
    fn add(&mut self, store: &Store, term: Term, parent: usize) -> bool {
        let mut hash = store.hash(term, HASHED_PARTS);
        loop {
            match self.by_hash.entry(hash) {
                Entry::Occupied(known) if store.equal(self.terms[*known.get() as usize], term) => return false,
                Entry::Occupied(_) => hash = hash.wrapping_add(1),
                Entry::Vacant(free) => {
                    free.insert(self.terms.len() as u32);
                    self.terms.push(term);
                    self.parents.push(parent as u32);
                    return true;
                }
            }
        }
    }

    fn path_to_last(&self) -> Vec<Term> {
        let parent = |&index: &usize| (index > 0).then(|| self.parents[index] as usize);
        let mut path: Vec<Term> =
            std::iter::successors(Some(self.terms.len() - 1), parent).map(|successor| self.terms[successor]).collect();
        path.reverse();
        path
    }
}

/// Looks for a term that matches `pattern`. Without one, it gives each normal form to `normal`, the nearest first.
pub fn search(
    session: &mut Session,
    pattern: Option<&str>,
    is_top: bool,
    normal: impl FnMut(&mut Session, Term) -> Result<()>,
) -> Result<Found> {
    if let Some(pattern) = pattern {
        session.read_pattern(pattern)?;
    }
    let mut states = States::default();
    let found = walk(session, &mut states, pattern.is_some(), is_top, normal);
    let is_in_vain = match &found {
        Ok(found) => found.path.is_empty(),
        Err(stop) => matches!(stop, Stop::Limit(_)),
    };
    if pattern.is_some() && is_in_vain {
        query::review(session, &states.terms[..states.terms.len().min(REVIEWED_STATES)]);
    }
    found
}

fn walk(
    session: &mut Session,
    states: &mut States,
    has_goal: bool,
    is_top: bool,
    mut normal: impl FnMut(&mut Session, Term) -> Result<()>,
) -> Result<Found> {
    let (mut rules, _, start) = Rules::of(session, is_top)?;
    rules.is_patient = false;
    let mut normal_forms = 0;
    let meets_goal = |session: &mut Session, states: &mut States, term: Term, parent: usize| -> Result<bool> {
        session.runtime.read_streams(term)?;
        let is_new = states.add(&session.runtime.store, term, parent);
        Ok(is_new && has_goal && session.bindings(term)?.is_some())
    };
    let mut is_found = meets_goal(session, states, start, 0)?;
    let mut scope = session.runtime.store.scope();
    let mut old = 1;
    let mut next = 0;
    while !is_found && next < states.terms.len() {
        let rewrites = rules.rewrites(session, states.terms[next])?.0;
        if rewrites.is_empty() {
            normal_forms += 1;
            if !has_goal {
                normal(session, states.terms[next])?;
            }
        }
        for rewrite in rewrites {
            session.runtime.meter.step(Some(rewrite.rule))?;
            session.runtime.tick()?;
            is_found = meets_goal(session, states, rewrite.result, next)?;
            if is_found {
                break;
            }
        }
        next += 1;
        // A state is never garbage, so it is copied once, and then left behind in an older scope.
        let runtime = &mut session.runtime;
        if runtime.store.collection_is_due(&scope, 0) {
            runtime.store.collect_all(&mut scope, &mut [&mut states.terms[old..]]);
            scope = runtime.store.scope();
            old = states.terms.len();
        }
        runtime.require_memory(runtime.store.bytes() + STATE_BYTES * states.terms.len())?;
        if states.terms.len() > u32::MAX as usize / 2 {
            return Err(Stop::Limit(Limit::Capacity));
        }
    }
    Ok(Found {
        path: if is_found { states.path_to_last() } else { Vec::new() },
        terms: states.terms.len(),
        normal_forms,
    })
}
