//! Every rewrite of a term, by any rule at any position.

use rewrite_core::capability::{Rewrite, StepRelation, no_relations};
use rewrite_core::matching::RuleIndex;
use rewrite_core::plain::{CompiledRule, PlainRule, Trial};
use rewrite_core::{Diagnostic, Limits, Result, Runtime, Term, Zipper};
use rewrite_session::Session;
use std::cell::Cell;

/// A term with more parts than this is shown, but not rewritten.
pub const MAX_SIZE: usize = 5000;

/// Once one condition has not ended, others are unlikely to, and each wait adds up.
const FIRST_LIMIT: u64 = 5_000_000;
const LATER_LIMIT: u64 = 20_000;

/// The choices that a term offers: plain rules at any position, or else what the program itself finds.
pub struct Rules {
    rules: Vec<CompiledRule>,
    index: RuleIndex,
    is_own: bool,
    /// Whether only the rules that match a whole term are choices.
    is_top: bool,
    /// Whether a guard that does not end is only a reason to say that the choices are not all known.
    pub limits_guards: bool,
    /// How many more parts of terms may be looked at or made.
    pub budget: Cell<usize>,
    /// How many steps one side of a condition may take.
    guard_limit: Cell<u64>,
}

impl Rules {
    pub fn new<'a>(runtime: &Runtime, rules: impl IntoIterator<Item = &'a PlainRule>) -> Rules {
        let rules: Vec<CompiledRule> = rules.into_iter().map(|rule| rule.compile(&runtime.store)).collect();
        Rules {
            index: RuleIndex::new(rules.iter().map(|rule| &rule.pattern)),
            rules,
            is_own: false,
            is_top: false,
            limits_guards: true,
            budget: usize::MAX.into(),
            guard_limit: FIRST_LIMIT.into(),
        }
    }

    /// The rules of a program, its subject, and the term that stands for it here.
    pub fn of(session: &mut Session, relation: StepRelation<'_>) -> Result<(Rules, Term, Term)> {
        if session.latest != session.file {
            session.drop_own_term()?;
        }
        let subject = session.subjects().map(|subjects| subjects.first().copied());
        if let Ok(Some(subject)) = subject
            && let Some(program) = session.program.explorable()
            && let Some(start) = program.start(&mut session.runtime, subject, relation)?
        {
            return Ok((Rules { is_own: true, ..Rules::new(&session.runtime, []) }, subject, start));
        }
        if matches!(relation, StepRelation::By(_)) {
            return Err(subject.err().unwrap_or_else(no_relations));
        }
        let plain = session.plain_rules()?;
        let Some(subject) = subject? else {
            return Err(Diagnostic::error("there is no term to rewrite").help("give one with --term").into());
        };
        let Some(&start) = plain.subjects.first() else {
            return Err(Diagnostic::error("there is no term to rewrite").help("give one with --term").into());
        };
        let rules = Rules { is_top: relation == StepRelation::Top, ..Rules::new(&session.runtime, &plain.rules) };
        let start = rules.settle(session, start)?;
        Ok((rules, subject, start))
    }

    /// The names that the rules bind.
    pub fn variables(&self, session: &mut Session) -> Vec<Term> {
        match session.program.explorable() {
            Some(program) if self.is_own => program.variables(&session.runtime.store),
            _ => self.rules.iter().flat_map(|rule| &rule.pattern.names).copied().collect(),
        }
    }

    /// Whether each term's rewrites say which is the usual one.
    pub fn know_the_usual(&self) -> bool {
        self.is_own || self.is_top
    }

    /// A term with its parts normalized, if their rules are no choices.
    fn settle(&self, session: &mut Session, mut term: Term) -> Result<Term> {
        for index in 0..if self.is_top { session.runtime.store.len(term) } else { 0 } {
            let store = &session.runtime.store;
            let part = session.runtime.store.child(term, index);
            if store
                .subterms(part)
                .take(MAX_SIZE + 1)
                .enumerate()
                .any(|(count, element)| count == MAX_SIZE || self.index.find(store, element, |_| true).is_some())
            {
                let normal = session.run(part, None)?.term;
                term = session.runtime.store.with_child(term, index, normal);
            }
        }
        Ok(term)
    }

    /// Gives up on `work` if it takes too long, or goes wrong.
    fn within_limit<T>(
        &self,
        runtime: &mut Runtime,
        work: impl FnOnce(&mut Runtime) -> Result<T>,
    ) -> Result<Option<T>> {
        let steps = runtime.meter.limits.steps.or(Some(self.guard_limit.get()));
        let done = runtime.aside(Limits { steps, memory: 256 << 20, time: None }, work)?;
        if done.is_none() {
            self.guard_limit.set(LATER_LIMIT);
        }
        Ok(done)
    }

    /// Takes some work off the budget, and says whether any is left.
    pub fn spend(&self, work: usize) -> bool {
        self.budget.set(self.budget.get().saturating_sub(work));
        self.budget.get() > 0
    }

    /// The rewrites of `term`, outer ones first, and whether those are all. Conditions are evaluated by the program's strategy.
    pub fn rewrites(&self, session: &mut Session, term: Term, with_bindings: bool) -> Result<(Vec<Rewrite>, bool)> {
        let Session { runtime, program, .. } = session;
        if let Some(program) = program.explorable().filter(|_| self.is_own) {
            if !self.limits_guards {
                return Ok((program.rewrites(runtime, term, with_bindings)?, true));
            }
            let found = self.within_limit(runtime, |runtime| program.rewrites(runtime, term, with_bindings))?;
            return Ok(found.map_or((Vec::new(), false), |rewrites| (rewrites, true)));
        }
        let (mut found, is_whole) = self.plain_rewrites(session, term, with_bindings)?;
        for (index, rewrite) in found.iter_mut().enumerate().filter(|_| self.is_top) {
            rewrite.result = self.settle(session, rewrite.result)?;
            rewrite.is_usual = index == 0;
        }
        Ok((found, is_whole))
    }

    fn plain_rewrites(
        &self,
        Session { runtime, program, .. }: &mut Session,
        term: Term,
        with_bindings: bool,
    ) -> Result<(Vec<Rewrite>, bool)> {
        let mut zipper = Zipper::new(term);
        let mut next = 0;
        let mut found = Vec::new();
        let mut is_whole = true;
        loop {
            runtime.tick()?;
            if !self.spend(1) {
                return Ok((found, false));
            }
            let focus = zipper.focus();
            let candidates = if next == 0 { self.index.candidates(&runtime.store, focus) } else { Default::default() };
            for rule in candidates.into_iter().map(|candidate| &self.rules[candidate]) {
                let mut is_decided = true;
                let mut normalize = |runtime: &mut Runtime, side| {
                    if !self.limits_guards {
                        return Ok(program.run(runtime, side, None)?.term);
                    }
                    let mut scope = runtime.store.scope();
                    let mut normal =
                        self.within_limit(runtime, |runtime| Ok(program.run(runtime, side, None)?.term))?;
                    runtime.store.collect_all(&mut scope, &mut [normal.as_mut_slice()]);
                    is_decided &= normal.is_some();
                    Ok(normal.unwrap_or(side))
                };
                match rule.try_on(runtime, focus, &mut normalize)? {
                    _ if !is_decided => is_whole = false,
                    Trial::Applies(values) => {
                        zipper.set(rule.right.build(&mut runtime.store, &values));
                        let result = zipper.root(&mut runtime.store);
                        self.spend(if self.limits_guards { runtime.store.size(result, MAX_SIZE) } else { 0 });
                        let bindings = if with_bindings { rule.bindings(&values) } else { Vec::new() };
                        found.push(Rewrite { bindings, ..Rewrite::new(rule.id, zipper.path().into(), result) });
                        zipper.set(focus);
                    }
                    _ => {}
                }
            }
            if next < runtime.store.len(focus) && !self.is_top {
                zipper.down(&runtime.store, std::mem::take(&mut next));
            } else if let Some(index) = zipper.up(&mut runtime.store) {
                next = index + 1;
            } else {
                return Ok((found, is_whole));
            }
        }
    }
}
