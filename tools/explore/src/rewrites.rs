//! Every rewrite of a term, by any rule at any position.

use rewrite_core::matching::RuleIndex;
use rewrite_core::plain::{CompiledRule, PlainRule, Trial};
use rewrite_core::{Limits, Result, Rewrite, Runtime, Term, Zipper};
use rewrite_session::Session;
use std::cell::Cell;

/// A term with more parts than this is shown, but not rewritten.
pub const MAX_SIZE: usize = 5000;

/// Once one condition has not ended, others are unlikely to, and each wait adds up.
const FIRST_PATIENCE: u64 = 5_000_000;
const LATER_PATIENCE: u64 = 20_000;

/// Plain rules that can be applied anywhere.
pub struct Rules {
    rules: Vec<CompiledRule>,
    index: RuleIndex,
    /// How many more parts of terms may be looked at or made.
    pub budget: Cell<usize>,
    /// How many steps one side of a condition may take.
    patience: Cell<u64>,
}

impl Rules {
    pub fn new<'a>(runtime: &Runtime, rules: impl IntoIterator<Item = &'a PlainRule>) -> Rules {
        let rules: Vec<CompiledRule> = rules.into_iter().map(|rule| rule.compile(&runtime.store)).collect();
        Rules {
            index: RuleIndex::new(rules.iter().map(|rule| &rule.pattern)),
            rules,
            budget: usize::MAX.into(),
            patience: FIRST_PATIENCE.into(),
        }
    }

    /// Takes some work off the budget, and says whether any is left.
    pub fn spend(&self, work: usize) -> bool {
        self.budget.set(self.budget.get().saturating_sub(work));
        self.budget.get() > 0
    }

    /// The rewrites of `term`, outer ones first, and whether those are all. Conditions are evaluated by the program's strategy.
    pub fn rewrites(&self, Session { runtime, program, .. }: &mut Session, term: Term) -> Result<(Vec<Rewrite>, bool)> {
        if let Some(own) = program.rewrites(runtime, term) {
            return Ok((own?, true));
        }
        let (mut zipper, mut next, mut found, mut is_whole) = (Zipper::new(term), 0, Vec::new(), true);
        loop {
            runtime.tick()?;
            if !self.spend(1) {
                return Ok((found, false));
            }
            let focus = zipper.focus();
            let candidates = if next == 0 { self.index.candidates(&runtime.store, focus) } else { Default::default() };
            for rule in candidates.into_iter().map(|it| &self.rules[it]) {
                let mut is_decided = true;
                let mut normalize = |runtime: &mut Runtime, side| {
                    let steps = runtime.meter.limits.steps.or(Some(self.patience.get()));
                    let allowance = Limits { steps, memory: 256 << 20, time: None };
                    let mut scope = runtime.store.scope();
                    let mut normal = runtime.aside(allowance, |runtime| Ok(program.run(runtime, side, None)?.term))?;
                    runtime.store.collect_all(&mut scope, &mut [normal.as_mut_slice()]);
                    is_decided &= normal.is_some();
                    Ok(normal.unwrap_or(side))
                };
                match rule.try_on(runtime, focus, &mut normalize)? {
                    _ if !is_decided => (is_whole, _) = (false, self.patience.replace(LATER_PATIENCE)),
                    Trial::Applies(values) => {
                        zipper.set(rule.right.build(&mut runtime.store, &values));
                        let result = zipper.root(&mut runtime.store);
                        self.spend(runtime.store.size(result, MAX_SIZE));
                        found.push(Rewrite { rule: rule.id, path: zipper.path().into(), result });
                        zipper.set(focus);
                    }
                    _ => {}
                }
            }
            if next < runtime.store.len(focus) {
                zipper.down(&runtime.store, std::mem::take(&mut next));
            } else if let Some(index) = zipper.up(&mut runtime.store) {
                next = index + 1;
            } else {
                return Ok((found, is_whole));
            }
        }
    }
}
