//! What both engines work with.

use crate::form::{self, TRUE};
use crate::pragma::{PRAGMAS, Pragma};
use crate::rule_set::{RuleSet, RuleSets};
use rewrite_core::machine::Primitives;
use rewrite_core::{Result, RuleId, Runtime, SourceId, Store, Term, deep};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// How many of a run's phases are remembered, to explain its result.
const REMEMBERED_PHASES: usize = 32;

/// What outlasts a run.
pub struct Shared {
    pub primitives: Rc<Primitives>,
    pub pragmas: Vec<(Term, Pragma)>,
    pub rule_sets: RuleSets,
    /// The phases of the last run itself, without those of its guards and forces.
    pub phases: Vec<Rc<RuleSet>>,
    /// The program's file, beside which other files are looked up.
    pub home: Option<SourceId>,
    /// The rules whose guards have been warned of in this run.
    pub doubted: FxHashSet<RuleId>,
    /// Standard input, once it has been read.
    pub input: Option<String>,
}

impl Shared {
    pub fn new(store: &mut Store) -> Shared {
        let pragmas: Vec<_> = PRAGMAS.iter().map(|&(name, pragma)| (form::symbol(store, name), pragma)).collect();
        let arithmetic = pragmas.iter().filter_map(|&(name, pragma)| match pragma {
            Pragma::Arithmetic(operation) => Some((name, operation)),
            _ => None,
        });
        let (truth, arithmetic) = ([store.symbol("#f"), TRUE], arithmetic.collect());
        Shared {
            primitives: Rc::new(Primitives { truth, arithmetic, reduces_lists: true }),
            pragmas,
            rule_sets: RuleSets::default(),
            phases: Vec::new(),
            home: None,
            doubted: FxHashSet::default(),
            input: None,
        }
    }
}

pub struct Context<'a> {
    pub runtime: &'a mut Runtime,
    pub shared: &'a mut Shared,
    is_nested: bool,
}

impl<'a> Context<'a> {
    pub fn new(runtime: &'a mut Runtime, shared: &'a mut Shared) -> Context<'a> {
        Context { runtime, shared, is_nested: false }
    }

    /// The sources beside which a pragma looks for a file: the program's, and the one that names it.
    pub fn homes(&self, pragma: Term) -> [Option<SourceId>; 2] {
        [self.shared.home, self.runtime.sources.marked(pragma.place()).map(|place| place.source)]
    }

    /// The empty map or `#f`.
    pub fn truth(&self, value: bool) -> Term {
        self.shared.primitives.truth[usize::from(value)]
    }

    /// Runs an evaluation whose steps are part of one outer step.
    pub fn nested<T>(&mut self, evaluate: impl FnOnce(&mut Context<'a>) -> Result<T>) -> Result<T> {
        let (was_nested, blame) = (std::mem::replace(&mut self.is_nested, true), self.runtime.meter.blame);
        self.runtime.meter.enter();
        self.runtime.tick()?;
        let result = deep(|| evaluate(self))?;
        self.runtime.meter.leave();
        (self.is_nested, self.runtime.meter.blame) = (was_nested, blame);
        Ok(result)
    }

    /// Runs a [nested](Context::nested) evaluation as the guard of `rule`.
    pub fn guarding<T>(&mut self, rule: RuleId, evaluate: impl FnOnce(&mut Context<'a>) -> Result<T>) -> Result<T> {
        let outer = self.runtime.meter.guard.replace(rule);
        let verdict = self.nested(evaluate)?;
        self.runtime.meter.guard = outer;
        Ok(verdict)
    }

    /// The rule set that `term` is, ready to be used.
    pub fn activate(&mut self, term: Term) -> Rc<RuleSet> {
        self.shared.rule_sets.activate(&mut self.runtime.store, term)
    }

    /// Makes `rules` the active rules. They must be older than any scope that is still to collect.
    pub fn begin_phase(&mut self, rules: Term) -> Rc<RuleSet> {
        let set = self.activate(rules);
        if !self.is_nested && !self.runtime.is_aside() {
            self.shared.phases.drain(..self.shared.phases.len().saturating_sub(REMEMBERED_PHASES));
            self.shared.phases.push(set.clone());
        }
        set
    }
}
