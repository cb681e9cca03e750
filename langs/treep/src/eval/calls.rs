//! The steps that ask a relation: a call becomes its first answer, and `##answers` all of them.

use crate::declarations::Alpha;
use crate::eval::context::Context;
use crate::eval::rule_set::RuleSet;
use crate::values::form;
use crate::values::pragma::Pragma;
use rewrite_core::capability::Equivalence;
use rewrite_core::{Result, Term};
use rustc_hash::FxHashMap;

/// What a list asks of a relation, with the call.
pub enum Asked {
    First(Term),
    All(Term),
}

impl Context<'_> {
    /// What a live list asks, once its arguments have no step left.
    pub fn asked(&mut self, active: &RuleSet, list: Term) -> Option<Asked> {
        if active.relations.is_empty() {
            return None;
        }
        let wants_all = self.pragma_of(list).is_some_and(|entry| entry.pragma == Pragma::Answers);
        let store = &mut self.runtime.store;
        let call = if wants_all { store.slice(list, 1..store.len(list)) } else { list };
        if active.relation_of(call).is_none() || store.len(call) < 2 || form::can_reduce(store, call) {
            return None;
        }
        Some(if wants_all { Asked::All(call) } else { Asked::First(call) })
    }

    /// What `##answers` gives: a list with the first of all that are alike.
    pub fn distinct(&mut self, active: &RuleSet, answers: Vec<Term>) -> Result<Term> {
        let alpha = Alpha(active.declarations.binders.clone());
        let mut seen: FxHashMap<u64, Vec<Term>> = FxHashMap::default();
        let mut distinct = Vec::new();
        for answer in answers {
            self.runtime.read_streams(answer)?;
            let store = &self.runtime.store;
            let similar = seen.entry(alpha.hash(store, answer)).or_default();
            if !similar.iter().any(|&earlier| alpha.are_alike(store, earlier, answer)) {
                similar.push(answer);
                distinct.push(answer);
            }
        }
        Ok(self.bracketed(distinct))
    }
}
