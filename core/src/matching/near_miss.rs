//! Why nothing happens: the rules that came closest to applying, and what stopped each.

use super::bindings::Bindings;
use super::hooks::Hooks;
use super::matcher::Matcher;
use super::pattern::{Pattern, Test};
use crate::runtime::{Result, RuleId, Runtime};
use crate::terms::{Term, deep};
use crate::text::{Excerpt, Notation};

/// How many distinct subterms of a result are looked at.
const MAX_SUBTERMS: usize = 5000;
const WIDTH: usize = 60;

/// A rule that nearly applied.
#[derive(Clone, Debug)]
pub struct NearMiss {
    /// The rule.
    pub rule: RuleId,
    /// The term that it came closest to.
    pub term: Term,
    /// What stopped it.
    pub reason: String,
    /// A likely slip.
    pub hints: Vec<String>,
    /// Higher is closer.
    pub closeness: i64,
}

/// How far one pattern gets with one term, when it carries on past a mismatch.
pub struct Attempt {
    /// The subterm that was tried.
    pub term: Term,
    /// What the slots hold.
    pub bindings: Bindings,
    /// Each item that did not match, with the subterm that it met.
    pub mismatches: Vec<(usize, Term)>,
    /// How many literal parts matched.
    agreements: i64,
}

impl Attempt {
    /// Compares `pattern` with `term`.
    pub fn new(runtime: &mut Runtime, pattern: &Pattern, hooks: &mut dyn Hooks, term: Term) -> Result<Attempt> {
        let mut attempt =
            Attempt { term, bindings: Bindings::new(pattern.names.len()), mismatches: Vec::new(), agreements: 0 };
        attempt.compare(runtime, pattern, hooks, 0, term)?;
        Ok(attempt)
    }

    fn compare(
        &mut self,
        runtime: &mut Runtime,
        pattern: &Pattern,
        hooks: &mut dyn Hooks,
        index: usize,
        term: Term,
    ) -> Result<()> {
        let item = pattern.items()[index];
        let store = &runtime.store;
        let is_kind =
            item.test == term.form().map_or(Test::List, Test::Node) && (term.is_list() || term.form().is_some());
        let same_head = pattern.head(index).map(|head| term.head().map(Term::key) == Some(head.key()));
        // Below the root, a list with another head is wrong as a whole.
        let is_open =
            is_kind && item.sequences == 0 && store.len(term) == item.arity && (index == 0 || same_head != Some(false));
        if is_open || item.test == Test::All {
            let parts: Vec<Term> = if is_open { store.children(term).collect() } else { vec![term; item.arity] };
            self.agreements += i64::from(index == 0 && same_head == Some(true)) * 2;
            for (child, part) in pattern.children(index).zip(parts) {
                deep(|| self.compare(runtime, pattern, hooks, child, part))?;
            }
            return Ok(());
        }
        let mut matcher = Matcher::resume(pattern, index, term, self.bindings.clone());
        if matcher.next(runtime, hooks)? {
            self.agreements += i64::from(!matches!(item.test, Test::Any | Test::Bind(_)));
            self.bindings = matcher.bindings;
        } else {
            let is_right_sort = same_head == Some(true)
                || matches!(item.test, Test::Split(_)) && term.head().is_some() && term.head() == item.source.head()
                || matches!(item.test, Test::Hook(_)) && term.is_text()
                || index == 0 && pattern.head(0) == Some(term);
            self.agreements += i64::from(is_right_sort) + i64::from(index == 0 && same_head == Some(true));
            self.mismatches.push((index, term));
        }
        Ok(())
    }

    /// The subterm of `result` that comes closest to matching, unless none has anything in common.
    pub fn best(
        runtime: &mut Runtime,
        pattern: &Pattern,
        hooks: &mut dyn Hooks,
        result: Term,
    ) -> Result<Option<Attempt>> {
        let mut todo = std::collections::VecDeque::from([result]);
        let mut seen = rustc_hash::FxHashSet::default();
        let mut best: Option<Attempt> = None;
        while let Some(term) = todo.pop_front().filter(|_| seen.len() < MAX_SUBTERMS) {
            if seen.insert(term) {
                runtime.tick()?;
                todo.extend(runtime.store.children(term).take(MAX_SUBTERMS));
                let attempt = Attempt::new(runtime, pattern, hooks, term)?;
                // Of two that are as close, the inner one is the likelier cause.
                if attempt.is_related() && best.as_ref().is_none_or(|best| attempt.closeness() >= best.closeness()) {
                    best = Some(attempt);
                }
            }
        }
        Ok(best)
    }

    /// Whether the pattern and the term have anything in common.
    pub fn is_related(&self) -> bool {
        self.agreements > 0 || self.mismatches.is_empty()
    }

    fn closeness(&self) -> i64 {
        if self.mismatches.is_empty() { 1000 } else { 2 * self.agreements - self.mismatches.len() as i64 }
    }

    /// Puts the attempt into words. If the pattern matched, the reason is for the caller to give.
    pub fn explain(&self, runtime: &Runtime, notation: &dyn Notation, rule: RuleId, pattern: &Pattern) -> NearMiss {
        let store = &runtime.store;
        let show = |term| Excerpt::brief(store, notation, term, WIDTH);
        let reason = self.mismatches.first().map(|&(index, found)| {
            let item = pattern.items()[index];
            let wanted = show(item.source);
            match item.test {
                Test::Bind(slot) if let Some(first) = self.bindings.get(slot) => {
                    format!("`{wanted}` would have to be both `{}` and `{}`", show(first), show(found))
                }
                Test::List if item.sequences == 0 && found.is_list() && store.len(found) != item.arity => {
                    format!("`{wanted}` has {} elements, but `{}` has {}", item.arity, show(found), store.len(found))
                }
                _ => format!("`{wanted}` does not match `{}`", show(found)),
            }
        });
        NearMiss {
            rule,
            term: self.term,
            reason: reason.unwrap_or_default(),
            hints: Vec::new(),
            closeness: self.closeness(),
        }
    }
}
