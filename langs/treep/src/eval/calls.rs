//! The steps that ask a relation: a call becomes its first answer, and `##answers` all of them.

use crate::declarations::Alpha;
use crate::eval::context::Context;
use crate::eval::derivation::Derivation;
use crate::eval::relations::{Answers, Evaluator, Solver, Ways};
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::values::form;
use crate::values::pragma::Pragma;
use rewrite_core::capability::Equivalence;
use rewrite_core::{Result, RuleId, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// What a call, or `##answers`, becomes.
pub struct Answered {
    pub term: Term,
    /// For a call in a run that is watched.
    pub derivation: Option<Rc<Derivation>>,
}

impl Context<'_> {
    /// The step of a live list that asks a relation, once its arguments have no step left.
    pub fn ask(&mut self, active: &Rc<RuleSet>, evaluator: &mut dyn Evaluator, list: Term) -> Result<Option<Answered>> {
        if active.relations.is_empty() {
            return Ok(None);
        }
        let wants_all = self.pragma_of(list).is_some_and(|entry| entry.pragma == Pragma::Answers);
        let store = &mut self.runtime.store;
        let call = if wants_all { store.slice(list, 1..store.len(list)) } else { list };
        if active.relation_of(call).is_none() || store.len(call) < 2 || form::can_reduce(store, call) {
            return Ok(None);
        }
        if wants_all {
            let answers = self.distinct_answers(active, evaluator, call)?;
            return Ok(Some(Answered { term: self.bracketed(answers), derivation: None }));
        }
        self.nested(|context| {
            let solver = &mut Solver { context, active, evaluator };
            let mut answers = Answers::new(solver, call)?;
            let term = answers.next(solver)?.unwrap_or(solver.context.truth(false));
            Ok(Some(Answered { term, derivation: answers.derivation.take() }))
        })
    }

    /// Each answer of a call, with the rule that gave it.
    pub fn all_answers(
        &mut self,
        active: &Rc<RuleSet>,
        evaluator: &mut dyn Evaluator,
        call: Term,
    ) -> Result<Vec<(RuleId, Term)>> {
        self.nested(|context| {
            let solver = &mut Solver { context, active, evaluator };
            let mut answers = Answers::new(solver, call)?;
            let mut all = Vec::new();
            while let Some(answer) = answers.next(solver)? {
                all.extend(answers.rule.map(|rule| (rule, answer)));
                let runtime = &solver.context.runtime;
                runtime.require_memory(runtime.store.bytes() + size_of_val(&all[..]))?;
            }
            Ok(all)
        })
    }

    fn distinct_answers(
        &mut self,
        active: &Rc<RuleSet>,
        evaluator: &mut dyn Evaluator,
        call: Term,
    ) -> Result<Vec<Term>> {
        let alpha = Alpha(active.declarations.binders.clone());
        let mut seen: FxHashMap<u64, Vec<Term>> = FxHashMap::default();
        let mut distinct = Vec::new();
        for (_, answer) in self.all_answers(active, evaluator, call)? {
            self.runtime.read_streams(answer)?;
            let store = &self.runtime.store;
            let similar = seen.entry(alpha.hash(store, answer)).or_default();
            if !similar.iter().any(|&earlier| alpha.are_alike(store, earlier, answer)) {
                similar.push(answer);
                distinct.push(answer);
            }
        }
        Ok(distinct)
    }

    /// Whether there is a way through the guards of a rule that is no relation's.
    pub fn first_way(
        &mut self,
        active: &Rc<RuleSet>,
        evaluator: &mut dyn Evaluator,
        rule: &Rule,
        ways: &mut Ways,
    ) -> Result<bool> {
        self.guarding(rule.id, |context| ways.next(&mut Solver { context, active, evaluator }, rule))
    }
}
