//! The terms that a start can reach, as far as they have been met. Every search goes through this.
//!
//! It asks a language only for the steps of a term.

use crate::rewrites::Rules;
use crate::states::States;
use rewrite_core::capability::{Rewrite, StepRelation};
use rewrite_core::{Limit, Result, Scope, Stop, Term};
use rewrite_session::Session;
use std::sync::atomic::Ordering::Relaxed;

pub struct Space {
    pub rules: Rules,
    /// State 0 is the start.
    pub states: States,
    /// Any other terms that a search needs to keep.
    pub others: States,
    scope: Scope,
    /// From how many states the steps have been taken.
    expanded: usize,
}

impl Space {
    pub fn new(session: &mut Session, relation: StepRelation<'_>) -> Result<Space> {
        let (mut rules, _, start) = Rules::of(session, relation)?;
        rules.limits_guards = false;
        session.runtime.read_streams(start)?;
        let mut states = States::new(session.program.equivalence());
        states.add(&session.runtime.store, start, 0);
        Ok(Space { rules, states, others: States::new(None), scope: session.runtime.store.scope(), expanded: 0 })
    }

    pub fn len(&self) -> usize {
        self.states.terms.len()
    }

    pub fn term(&self, state: usize) -> Term {
        self.states.terms[state]
    }

    /// The steps from a state. Their terms are valid until the next call.
    pub fn steps(&mut self, session: &mut Session, state: usize, with_bindings: bool) -> Result<Vec<Rewrite>> {
        self.collect(session)?;
        self.expanded += 1;
        let [met, waiting] = &session.runtime.meter.monitor.terms;
        met.store(self.len(), Relaxed);
        waiting.store(self.len().saturating_sub(self.expanded), Relaxed);
        Ok(self.rules.rewrites(session, self.term(state), with_bindings)?.0)
    }

    /// Takes a step, and gives the state that it leads to. At the `is_limit` of depth, it adds no new one.
    pub fn follow(
        &mut self,
        session: &mut Session,
        from: usize,
        step: &Rewrite,
        is_limit: bool,
    ) -> Result<Option<usize>> {
        let runtime = &mut session.runtime;
        runtime.meter.step(Some(step.rule))?;
        runtime.tick()?;
        runtime.read_streams(step.result)?;
        if is_limit {
            return Ok(self.states.find(&runtime.store, step.result));
        }
        Ok(Some(self.states.add(&runtime.store, step.result, from)))
    }

    /// Collects if that is due. A state is never garbage, so it is copied once, and then left behind in an older scope.
    fn collect(&mut self, session: &mut Session) -> Result<()> {
        let runtime = &mut session.runtime;
        if runtime.store.collection_is_due(&self.scope, 0) {
            runtime.store.collect_all(&mut self.scope, &mut [self.states.unsettled(), self.others.unsettled()]);
            self.scope = runtime.store.scope();
        }
        if self.len() > u32::MAX as usize / 2 {
            return Err(Stop::Limit(Limit::Capacity));
        }
        runtime.require_memory(runtime.store.bytes() + self.states.bytes())
    }
}
