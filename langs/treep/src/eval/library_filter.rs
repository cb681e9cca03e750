//! Hides what the library does inside one of its steps, but not the program's own rules that it calls.

use rewrite_core::{Event, Miss, Nested, Notation, Observer, Result, RuleId, Runtime, Step, Term};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// Stands between an observer and the guards of one rule of the library.
pub struct LibraryFilter<'a> {
    outer: &'a mut dyn Observer,
    library: Rc<FxHashSet<RuleId>>,
    /// The rule and the call, until there is something to show inside it.
    unannounced: Option<(RuleId, Term)>,
    /// For each evaluation under way, whether it is shown.
    levels: Vec<bool>,
}

impl<'a> LibraryFilter<'a> {
    pub fn new(
        outer: &'a mut dyn Observer,
        library: Rc<FxHashSet<RuleId>>,
        rule: RuleId,
        call: Term,
    ) -> LibraryFilter<'a> {
        LibraryFilter { outer, library, unannounced: Some((rule, call)), levels: Vec::new() }
    }

    /// Whether the observer has been told of an evaluation, whose end it must hear of too.
    pub fn is_announced(&self) -> bool {
        self.unannounced.is_none()
    }

    fn show(&mut self, runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>) -> Result<()> {
        if let Some((rule, call)) = self.unannounced.take() {
            self.outer.observe(runtime, notation, Event::Enter(Nested::Guard(rule), call))?;
        }
        self.outer.observe(runtime, notation, event)
    }
}

impl Observer for LibraryFilter<'_> {
    fn observe(&mut self, runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>) -> Result<()> {
        let is_inside = self.levels.last() == Some(&true);
        let is_own = |rule: RuleId| !self.library.contains(&rule);
        let is_shown = match event {
            Event::Enter(reason, _) => {
                let is_shown = is_inside || reason.rule().is_some_and(is_own);
                self.levels.push(is_shown);
                is_shown
            }
            Event::Leave { .. } => self.levels.pop() == Some(true),
            // What stands around the redex is the library's business.
            Event::Step(step) if !is_inside && step.cause.rule().is_some_and(is_own) => {
                let redex = |term| step.redexes[0].iter().fold(term, |term, &index| runtime.store.child(term, index));
                let before = redex(step.before);
                let after = redex(step.after);
                let alone = Step { bindings: step.bindings.clone(), ..Step::new(step.cause, before, after) };
                return self.show(runtime, notation, Event::Step(&alone));
            }
            _ => is_inside,
        };
        if is_shown { self.show(runtime, notation, event) } else { Ok(()) }
    }

    fn follows(&self, rule: RuleId) -> bool {
        self.outer.follows(rule)
    }

    fn miss(&mut self, runtime: &Runtime, notation: &dyn Notation, miss: Miss) {
        self.outer.miss(runtime, notation, miss);
    }
}
