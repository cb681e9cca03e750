//! What the stepper does for those who watch: it tells of each step, and keeps track of which rule made which term.

use super::{Found, Stepper};
use crate::declarations::Notated;
use crate::eval::context::Context;
use crate::eval::library_filter::LibraryFilter;
use crate::eval::misses::Refusal;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::eval::trail::Trail;
use rewrite_core::{Event, Miss, Nested, Notation, Observer, Path, Result, RuleId, Runtime, Step, Term};
use std::rc::Rc;

impl<'a, 'c> Stepper<'a, 'c> {
    pub fn new(context: &'a mut Context<'c>, observer: &'a mut dyn Observer, active: Rc<RuleSet>) -> Stepper<'a, 'c> {
        let mut trail = Trail::default();
        context.runtime.meter.blame.inspect(|&rule| trail.add(&[], rule));
        let stamp = context.runtime.new_stamp();
        Stepper { context, observer, active, path: Path::new(), trail, origin: None, stamp }
    }

    /// Notes the rule that made the term which is being searched, to name in an error.
    pub(super) fn note_origin(&mut self) {
        self.origin = self.trail.origin(&self.path);
    }

    /// Takes a step that has been found in the whole term, and gives the term after it.
    pub(super) fn take_step(
        &mut self,
        before: Term,
        Found { cause, term: after, bindings, used }: Found,
    ) -> Result<Term> {
        let path = std::mem::take(&mut self.path);
        let step = Step { redexes: vec![path], bindings, ..Step::new(cause, before, after) };
        self.report(&step, &step.redexes[0], used)?;
        Ok(after)
    }

    /// Counts a step at `path`, and tells of it.
    pub(super) fn report(&mut self, step: &Step<'_>, path: &[usize], used: Option<RuleId>) -> Result<()> {
        self.context.runtime.meter.step(used)?;
        if let Some(rule) = step.cause.rule() {
            self.trail.add(path, rule);
        }
        if self.context.has_connections() {
            self.context.runtime.store.collect_soon();
        }
        self.tell(Event::Step(step))
    }

    /// [`Stepper::apply`], with the inner steps of the library left out of what is told.
    pub(super) fn try_rule(&mut self, rule: &Rule, term: Term, refusals: &mut Vec<Refusal>) -> Result<Option<Found>> {
        if !self.context.shared.library.contains(&rule.id) || self.observer.unfolds() {
            return self.apply(rule, term, &[], refusals);
        }
        self.context.runtime.meter.blame = self.origin;
        let mut filter = LibraryFilter::new(self.observer, self.context.shared.library.clone(), rule.id, term);
        let inner = Stepper::new(self.context, &mut filter, self.active.clone());
        let found = Stepper { stamp: self.stamp, ..inner }.apply(rule, term, &[], refusals)?;
        if filter.is_announced() {
            self.tell(Event::Leave { accepted: found.is_some(), result: None })?;
        }
        Ok(found.map(|found| Found { bindings: Vec::new(), ..found }))
    }

    /// What a `##try` makes of a term. After an error, it tells of the end of each evaluation that was under way.
    pub(super) fn catch_errors(&mut self, term: Term) -> Result<Term> {
        let mut counter = OpenLevels { outer: self.observer, count: 0 };
        let outcome = self.context.catching(|context| {
            Stepper::new(context, &mut counter, self.active.clone()).nested(Nested::Try, self.active.clone(), term)
        })?;
        for _ in 0..counter.count {
            self.tell(Event::Leave { accepted: false, result: None })?;
        }
        Ok(outcome)
    }

    pub(super) fn tell(&mut self, event: Event<'_>) -> Result<()> {
        let notation = Notated::new(self.active.declarations.notations.clone());
        self.observer.observe(self.context.runtime, &notation, event)
    }
}

/// Counts the evaluations that have begun and not ended.
struct OpenLevels<'a> {
    outer: &'a mut dyn Observer,
    count: usize,
}

impl Observer for OpenLevels<'_> {
    fn observe(&mut self, runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>) -> Result<()> {
        match event {
            Event::Enter(..) => self.count += 1,
            Event::Leave { .. } => self.count -= 1,
            Event::Start(_) | Event::Step(_) => {}
        }
        self.outer.observe(runtime, notation, event)
    }

    fn unfolds(&self) -> bool {
        self.outer.unfolds()
    }

    fn follows(&self, rule: RuleId) -> bool {
        self.outer.follows(rule)
    }

    fn miss(&mut self, runtime: &Runtime, notation: &dyn Notation, miss: Miss) {
        self.outer.miss(runtime, notation, miss);
    }
}
