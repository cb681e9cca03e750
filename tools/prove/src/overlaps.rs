//! The critical pairs of a program, as its own terms and with its author's variables.

use crate::index::Index;
use crate::problem::{MAX_PARTS, Problem, exact_reading};
use crate::proof::Peak;
use crate::rewriting::peaks_in;
use crate::tree::{Rule, Substitution, Tree};
use rewrite_core::plain::PlainRule;
use rewrite_core::{Result, RuleId, Store, Term};
use rewrite_session::Session;

/// A term that two rules can both rewrite, with different results.
pub struct CriticalPair {
    /// The rule that matches all of the term, and the one that matches a part of it.
    pub rules: [RuleId; 2],
    /// The most general such term.
    pub source: Term,
    /// What each rule makes of it.
    pub results: [Term; 2],
}

/// Rules that are ready to be searched for overlaps.
pub struct Overlaps {
    problem: Problem,
    index: Index,
}

impl Overlaps {
    /// Whether a rule can take part: it has no condition, and is not huge.
    pub fn accepts(store: &Store, rule: &PlainRule) -> bool {
        let is_small = |side: Term| store.size(side, MAX_PARTS) < MAX_PARTS && store.len(side) < MAX_PARTS;
        rule.conditions.is_empty() && is_small(rule.left) && is_small(rule.right)
    }

    /// Takes rules that it [accepts](Overlaps::accepts).
    pub fn new(session: &mut Session, rules: &[PlainRule]) -> Result<Overlaps> {
        let problem = Problem::new(&mut session.runtime, rules, exact_reading(session.language))?;
        let index = Index::new(problem.rules.iter().map(|rule| &rule.left));
        Ok(Overlaps { problem, index })
    }

    /// How many different rules there are.
    pub fn rule_count(&self) -> usize {
        self.problem.rules.len()
    }

    /// The pairs in which this rule is the outer one, unless they are too many or too large.
    ///
    /// Two rules that overlap at the root count once, under the earlier.
    pub fn of_rule(&self, store: &mut Store, outer: usize) -> Option<Vec<CriticalPair>> {
        let rules = &self.problem.rules;
        let peaks = peaks_in(&rules[outer], outer, rules, |part| self.index.candidates(part), false)?;
        Some(peaks.iter().filter(|peak| peak.is_first_at_root()).map(|peak| self.pair(store, peak)).collect())
    }

    fn pair(&self, store: &mut Store, peak: &Peak) -> CriticalPair {
        let (position, inner) = &peak.inner[0];
        let [outer, inner] = [peak.outer, *inner].map(|rule| &self.problem.rules[rule]);
        let mut names = vec![None; peak.source.fresh() as usize];
        self.name_variables(store, outer, &peak.source, &mut names);
        self.name_variables(store, inner, peak.source.at(position).unwrap_or(&peak.source), &mut names);
        let variable = |store: &mut Store, number: u32| {
            names.get(number as usize).copied().flatten().unwrap_or_else(|| store.symbol(&format!("_{number}")))
        };
        let mut term = |tree: &Tree| self.problem.term(store, tree, &|_| None, &variable);
        CriticalPair {
            rules: [outer, inner].map(|rule| self.problem.origins[rule].id),
            source: term(&peak.source),
            results: [term(&peak.by_outer), term(&peak.by_inner)],
        }
    }

    /// Gives each variable of `redex` that has no name yet the one that it has in `rule`, with primes if that is taken.
    fn name_variables(&self, store: &mut Store, rule: &Rule, redex: &Tree, names: &mut [Option<Term>]) {
        let values = Substitution::matching(&rule.left, redex).unwrap_or_default();
        for (variable, &written) in (0..).zip(&self.problem.origins[rule].variables) {
            let Some(&Tree::Variable(number)) = values.get(variable) else { continue };
            let mut name = written;
            while names.contains(&Some(name)) {
                name = store.symbol(&format!("{}'", store.name(name)));
            }
            names[number as usize].get_or_insert(name);
        }
    }
}
