//! The search for a counterexample: the smallest terms first, and then larger ones at random.

use super::breed::Breeder;
use super::enumerate::Enumerator;
use super::grammar::{ENDLESS, Grammar, Slot};
use super::sample::Sample;
use super::shrink::shrink;
use super::trial::{Ending, Property, Trial};
use crate::eval::context::Context;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules;
use crate::syntax::printer::Printer;
use crate::values::form;
use crate::values::names::{is_variable, parts};
use rewrite_core::capability::{Counterexample, Effort, Trials};
use rewrite_core::{Diagnostic, Excerpt, Result, Scope, Stop, Store, Term};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// The most terms that are tried in the order of their sizes. No more than half of all are.
const MAX_ENUMERATED: u64 = 1500;
/// After so many samples in a row that have all been tried, the sorts are taken to have no more.
const MAX_REPEATS: u32 = 5000;
const REPEATS_FOR_MORE_SPREAD: u32 = 64;
/// The most terms that sorts with an end may have, for all to be tried.
const MAX_EXHAUSTED: u64 = 1 << 20;
/// How many samples are remembered, so as not to try them again.
const MAX_REMEMBERED: usize = 1 << 21;
/// How many parts a term that is made from nothing may have: at first, and at most.
const FIRST_REACH: u32 = 8;
const MAX_REACH: u32 = 40;
const TRIES_FOR_MORE_REACH: u64 = 100;
/// A try is costly if it uses rules this many times more often than the cheapest that got through the guards.
/// Some properties take exponential time, so the search backs away from such terms.
const COSTLY_FACTOR: u64 = 100;
const SHOWN_WIDTH: usize = 4000;

struct Search<'a, 'c> {
    context: &'a mut Context<'c>,
    property: Property<'a>,
    grammar: &'a Grammar,
    /// Each variable of the pattern, with its sort.
    variables: &'a [(Term, Slot)],
    scope: Scope,
}

/// Tries the property that the term `rule` is, under the `active` rules.
pub fn try_property(context: &mut Context<'_>, active: &Rc<RuleSet>, rule: Term, effort: Effort) -> Result<Trials> {
    let place = context.runtime.rules.span(rules::id(&context.runtime.store, rule));
    let dialects = &context.shared.modules.dialects;
    let is_strict = place.is_some_and(|place| dialects.is_layout(&context.runtime.sources, place.source));
    let written = context.outside_rule(rule, is_strict).up_to_names(&mut context.runtime.store);
    let store = &mut context.runtime.store;
    let declarations = &active.declarations;
    let variables = variables(store, active, written.pattern).map_err(|error| error.at(place))?;
    let slots: Vec<Slot> = variables.iter().map(|&(_, slot)| slot).collect();
    let grammar = &Grammar::new(store, declarations, &slots, &[rule, active.term]);
    if let Some(empty) = grammar.slots().iter().position(|&kind| grammar.least[kind] >= ENDLESS) {
        let error =
            Diagnostic::error(format!("the sort of `{}` has no term", store.name(variables[empty].0))).at(place);
        return Err(error.help("give it a form that does not need another term of itself").into());
    }
    let scope = store.scope();
    Search { context, property: Property { active, rule: &written }, grammar, variables: &variables, scope }.run(effort)
}

fn variables(store: &Store, active: &RuleSet, pattern: Term) -> Result<Vec<(Term, Slot)>, Diagnostic> {
    let mut variables: Vec<(Term, Slot)> = Vec::new();
    for variable in parts(store, pattern).filter(|&part| is_variable(store, part)) {
        let Some(sort) = active.declarations.sorts.of_variable(store, variable) else {
            let error = Diagnostic::error(format!(
                "no term can be made up for `{}`, since it has no sort",
                store.name(variable)
            ));
            return Err(error.help("declare a sort with `##syntax`, and name the variable after it"));
        };
        if variables.iter().all(|&(known, _)| known != variable) {
            variables
                .push((variable, if store.is_sequence_name(variable) { Slot::Run(sort) } else { Slot::One(sort) }));
        }
    }
    Ok(variables)
}

impl Search<'_, '_> {
    fn run(&mut self, effort: Effort) -> Result<Trials> {
        let mut trials = Trials::default();
        let sample = match self.find_counterexample(effort, &mut trials) {
            Ok(Some(sample)) => sample,
            Ok(None) => return Ok(trials),
            Err(limit @ Stop::Limit(_)) => return Ok(Trials { limit: Some(limit), ..trials }),
            Err(stop) => return Err(stop),
        };
        let grammar = self.grammar;
        let fails = |candidate: &Sample| {
            let trial = self.try_on(candidate).ok()?;
            Some(trial.is_some_and(|trial| matches!(trial.ending, Ending::Fails(..))))
        };
        let smallest = shrink(grammar, sample, fails);
        // What has been found is shown, even if shrinking it has used up the time.
        self.context.runtime.meter.limits.time = None;
        Ok(Trials { counterexample: self.describe(&smallest)?, ..trials })
    }

    fn find_counterexample(&mut self, effort: Effort, trials: &mut Trials) -> Result<Option<Sample>> {
        let grammar = self.grammar;
        let count = grammar.count(grammar.root, effort.tries.min(MAX_EXHAUSTED));
        let most = count.unwrap_or(effort.tries.div_ceil(2).min(MAX_ENUMERATED)).max(1);
        let mut small = Enumerator::new(grammar, most as usize).smallest(grammar.root).into_iter();
        let has_all = count == Some(small.len() as u64);
        let mut breeder = Breeder::new(grammar, effort.seed);
        let mut seen = FxHashSet::default();
        let mut repeats = 0;
        let mut reach = FIRST_REACH;
        let mut least_cost = u64::MAX;
        while trials.tried < effort.tries && repeats < MAX_REPEATS && !trials.is_exhaustive {
            let sample = small.next().unwrap_or_else(|| breeder.next(reach + repeats / 16));
            trials.is_exhaustive = has_all && small.len() == 0;
            let trial = if seen.insert(sample.hash) { self.try_on(&sample)? } else { None };
            let Some(trial) = trial else {
                repeats += 1;
                breeder.spread += u32::from(repeats.is_multiple_of(REPEATS_FOR_MORE_SPREAD));
                continue;
            };
            repeats = 0;
            trials.tried += 1;
            trials.accepted += u64::from(trial.is_accepted);
            trials.finished += u64::from(trial.is_accepted && !matches!(trial.ending, Ending::Unfinished));
            if trial.is_accepted {
                least_cost = least_cost.min(trial.cost.max(2));
            }
            let is_costly = matches!(trial.ending, Ending::Unfinished) || trial.cost / COSTLY_FACTOR > least_cost;
            if is_costly {
                reach = FIRST_REACH.max(reach - 1);
            } else if trials.tried.is_multiple_of(TRIES_FOR_MORE_REACH) {
                reach = MAX_REACH.min(reach + 1);
            }
            match trial.ending {
                Ending::Fails(..) => return Ok(Some(sample)),
                Ending::Unfinished => trials.left += 1,
                Ending::Holds if is_costly => {}
                Ending::Holds => breeder.consider(sample, &trial),
            }
            if seen.len() > MAX_REMEMBERED {
                seen.clear();
            }
        }
        Ok(None)
    }

    /// Nothing, if the sample is not of its sort after all, as a list that has been left with one element is not.
    fn try_on(&mut self, sample: &Sample) -> Result<Option<Trial>> {
        let Context { runtime, shared, .. } = &mut *self.context;
        runtime.meter.poll()?;
        runtime.safe_point(&mut self.scope, &mut [])?;
        let store = &mut runtime.store;
        let sorts = &self.property.active.declarations.sorts;
        let mut bindings = Vec::new();
        for (&(variable, slot), value) in self.variables.iter().zip(self.grammar.values(store, sample)) {
            let is_of_sort = match slot {
                Slot::One(sort) => sorts.has(store, sort, value),
                Slot::Run(sort) => sorts.all_have(store, sort, value, 0..store.len(value)),
            };
            let Some(name) = form::bound_by(store, variable).filter(|_| is_of_sort) else { return Ok(None) };
            bindings.push((name, value));
        }
        self.property.try_on(runtime, shared, bindings).map(Some)
    }

    fn describe(&mut self, sample: &Sample) -> Result<Option<Counterexample>> {
        let Some(Trial { ending: Ending::Fails(bound, outcome), .. }) = self.try_on(sample)? else { return Ok(None) };
        let store = &mut self.context.runtime.store;
        let values = self.grammar.values(store, sample);
        let term = self.instance(self.property.rule.pattern, &values);
        let text = |term: Term| Excerpt::brief(&self.context.runtime.store, &Printer, term, SHOWN_WIDTH);
        let bindings = bound.into_iter().map(|(name, value)| (text(name), text(value))).collect();
        Ok(Some(Counterexample { term: text(term), bindings, outcome: outcome.map(text) }))
    }

    /// A pattern with the value of each variable in its place.
    fn instance(&mut self, pattern: Term, values: &[Term]) -> Term {
        if let Some(index) = self.variables.iter().position(|&(variable, _)| variable == pattern) {
            return values[index];
        }
        let old: Vec<Term> = form::parts(&self.context.runtime.store, pattern).collect();
        let new: Vec<Term> = old.iter().map(|&part| rewrite_core::deep(|| self.instance(part, values))).collect();
        let store = &mut self.context.runtime.store;
        if !pattern.is_list() {
            return new
                .into_iter()
                .enumerate()
                .fold(pattern, |term, (index, part)| store.with_child(term, index, part));
        }
        let is_spliced: Vec<bool> = old.iter().map(|&part| store.is_sequence_name(part)).collect();
        store.splice(&new, |index| is_spliced[index])
    }
}
