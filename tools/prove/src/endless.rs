//! The search for a term on which a language's own strategy does not end.

use crate::check;
use crate::clock::Clock;
use crate::problem::Problem;
use crate::proof::Loop;
use crate::replay::{Replay, Sight, replay};
use crate::termination;
use crate::tree::{Rule, Substitution, Tree};
use crate::write::Writer;
use rewrite_core::plain::Approximation;
use rewrite_core::{Result, Term};
use rewrite_session::Session;

/// Unfolding begins by comparing each rule with each other, before it looks at the clock.
const MAX_UNFOLDED_RULES: usize = 1000;

pub enum Endless {
    Replayed(Replay),
    /// No term comes back, but ever larger instances of one do.
    Growing(Loop),
}

pub struct Search<'a> {
    pub session: &'a mut Session,
    pub model: &'a Approximation,
    pub problem: &'a mut Problem,
    /// How many steps each run may take.
    pub steps: u64,
    pub clock: &'a Clock,
}

impl Search<'_> {
    /// Tries the loops of the plain rules, and then a term for each left side.
    pub fn run(&mut self) -> Result<Option<Endless>> {
        let proper = self.problem.certain.iter().filter(|rule| rule.is_proper());
        let proper: Vec<Rule> = proper.take(MAX_UNFOLDED_RULES).cloned().collect();
        let mut found = Ok(None);
        termination::find_loop(&proper, &self.clock.for_at_most(self.clock.left() / 2), |candidate| {
            found = self.confirm(candidate);
            !matches!(found, Ok(None))
        });
        if let Some(endless) = found? {
            return Ok(Some(endless));
        }
        let has_samples = !self.model.samples.is_empty();
        let count = if has_samples { self.model.samples.len() } else { self.problem.possible.len() };
        for index in (0..count).take_while(|_| !self.clock.is_out()) {
            let sight = match has_samples {
                true => self.watch(self.model.samples[index])?,
                false => self.watch_tree(&self.problem.possible[index].left.clone())?,
            };
            if let Sight::Loop(run) = sight {
                return Ok(Some(Endless::Replayed(run)));
            }
        }
        Ok(None)
    }

    /// Holds a loop of the plain rules against the real engine.
    fn confirm(&mut self, candidate: &Loop) -> Result<Option<Endless>> {
        if let Sight::Loop(run) = self.watch_tree(&candidate.terms[0])? {
            return Ok(Some(Endless::Replayed(run)));
        }
        let Approximation { is_exact, obstacle, runs_innermost, .. } = self.model;
        if !is_exact || obstacle.is_some() || !runs_innermost || self.problem.has_conditions() {
            return Ok(None);
        }
        // The second round may be more particular than the first, and so get past an earlier rule.
        let instance = candidate.terms.last().and_then(|last| last.at(&candidate.position));
        let again = instance.and_then(|tree| Substitution::matching(&candidate.terms[0], tree)).unwrap_or_default();
        let second =
            Loop { terms: candidate.terms.iter().map(|term| again.apply(term)).collect(), ..candidate.clone() };
        for round in [candidate.clone(), second] {
            let rules = &self.problem.certain;
            let is_forced = check::loops(rules, Some(rules), true, &round).is_ok();
            if is_forced && matches!(self.watch_tree(&round.terms[0])?, Sight::OnlyRules) {
                return Ok(Some(Endless::Growing(round)));
            }
        }
        Ok(None)
    }

    /// Runs a tree, with a word for each of its variables.
    fn watch_tree(&mut self, start: &Tree) -> Result<Sight> {
        if !self.problem.sorts.allow(start) {
            return Ok(Sight::Nothing);
        }
        let mut writer = Writer::new(self.session, self.problem);
        let names: Vec<String> = (0..start.fresh()).map(|number| writer.text(&Tree::Variable(number))).collect();
        let start = writer.term(start, &|number| names[number as usize].clone());
        if self.has_stand_in(start) {
            return Ok(Sight::Nothing);
        }
        self.watch(start)
    }

    fn has_stand_in(&self, term: Term) -> bool {
        let mut children = self.session.runtime.store.children(term);
        self.model.stand_ins.contains(&term) || children.any(|child| rewrite_core::deep(|| self.has_stand_in(child)))
    }

    fn watch(&mut self, start: Term) -> Result<Sight> {
        // Each run reads the rules anew.
        self.clock.spend_on_rules(self.problem.possible.len());
        replay(self.session, self.problem, self.model.runs_innermost, start, self.steps, self.clock)
    }
}
