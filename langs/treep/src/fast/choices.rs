//! The last phase as a relation, for `search` and `graph`: each match of each rule is a choice.
//!
//! All else is *settled* between two choices. A built-in step, or one of the library, is taken once its
//! operands hold no choice, and a reduction once the whole term holds none, just as the usual strategy has it.

use super::engine::{Engine, Fast, catch_errors, force};
use super::successors::last_phase;
use crate::eval::context::Context;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::values::form::{self, FORCE, PARSE, Position, TRY};
use crate::values::map;
use rewrite_core::capability::Rewrite;
use rewrite_core::machine::Host;
use rewrite_core::matching::{Bindings, Matcher, RuleIndex};
use rewrite_core::{Marks, Output, Path, Result, Term, Terms, deep};
use std::rc::Rc;

pub struct Choices {
    active: Rc<RuleSet>,
    index: RuleIndex,
    /// Whether the rules below the root are settled too.
    is_top: bool,
    /// Stands in for the output, since what a path prints belongs to no run.
    sink: Output,
}

impl Choices {
    /// Runs a program up to its last phase, and gives the term with which that begins.
    pub fn new(context: &mut Context<'_>, active: Rc<RuleSet>, program: Term, is_top: bool) -> Result<(Choices, Term)> {
        let (active, term) = last_phase(context, active, program)?;
        let index = RuleIndex::new(active.rules.iter().map(|rule| &rule.left.pattern));
        let mut choices = Choices { active, index, is_top, sink: Output::new(std::io::sink()) };
        let term = choices.explore(context, |explorer| {
            explorer.settle(term, Position::Live).and_then(|part| explorer.finish(part))
        })?;
        Ok((choices, term))
    }

    /// What each choice makes of a settled term, outer ones first.
    pub fn of(&mut self, context: &mut Context<'_>, term: Term, with_bindings: bool) -> Result<Vec<Rewrite>> {
        self.explore(context, |explorer| {
            explorer.with_bindings = with_bindings;
            let mut found = Vec::new();
            explorer.gather(term, Position::Live, &mut Path::new(), &mut found)?;
            for rewrite in &mut found {
                explorer.engine.context.blame(rewrite.rule);
                let whole = explorer.put(term, Position::Live, &rewrite.path, rewrite.result)?;
                rewrite.result = explorer.finish(whole)?;
            }
            // The usual one is the leftmost of the innermost.
            let deeper = |usual: usize, next: usize| {
                let [outer, inner] = [usual, next].map(|index| &found[index].path);
                if inner.len() > outer.len() && inner.starts_with(outer) { next } else { usual }
            };
            (0..found.len()).reduce(deeper).into_iter().for_each(|usual| found[usual].is_usual = true);
            Ok(found)
        })
    }

    pub fn rules(&self) -> &[Rule] {
        &self.active.rules
    }

    fn explore<T>(
        &mut self,
        context: &mut Context<'_>,
        work: impl FnOnce(&mut Explorer<'_, '_>) -> Result<T>,
    ) -> Result<T> {
        std::mem::swap(&mut context.runtime.output, &mut self.sink);
        let was_live = context.runtime.set_live(true);
        let engine = Engine::new(context, &self.active);
        let result = work(&mut Explorer { engine, index: &self.index, is_top: self.is_top, with_bindings: false });
        context.runtime.set_live(was_live);
        std::mem::swap(&mut context.runtime.output, &mut self.sink);
        result
    }
}

struct Explorer<'a, 'c> {
    engine: Engine<'a, 'c>,
    index: &'a RuleIndex,
    is_top: bool,
    with_bindings: bool,
}

impl Explorer<'_, '_> {
    /// Adds the choices in `term`, each with only its replacement.
    fn gather(&mut self, term: Term, position: Position, path: &mut Path, found: &mut Vec<Rewrite>) -> Result<()> {
        let mut applying = smallvec::SmallVec::<[usize; 4]>::new();
        for index in self.candidates(term, false) {
            let rule = self.engine.active.rules[index].id;
            let before = found.len();
            self.targets(index, term, |result, bindings| {
                found.push(Rewrite { bindings, ..Rewrite::new(rule, path.clone(), result) });
                true
            })?;
            applying.extend((found.len() > before).then_some(index));
        }
        if applying.len() > 1 {
            self.engine.context.check_cases(self.engine.active, &applying, term)?;
        }
        for index in 0..if self.is_top { 0 } else { self.part_count(term) } {
            let Some((part, position)) = self.part(term, position, index) else { continue };
            path.push(index);
            deep(|| self.gather(part, position, path, found))?;
            path.pop();
        }
        self.engine.runtime().tick()
    }

    /// The rules of the library, or else of the program, whose outlines match.
    fn candidates(&self, term: Term, are_library: bool) -> smallvec::SmallVec<[usize; 4]> {
        let context = &self.engine.context;
        let rules = &self.engine.active.rules;
        if self.engine.active.relation_of(term).is_some() {
            return smallvec::SmallVec::new();
        }
        let mut found = self.index.candidates(&context.runtime.store, term);
        found.retain(|index| context.shared.library.contains(&rules[*index].id) == are_library);
        found
    }

    /// Gives `take` what each match of a candidate rule makes of `term`, for as long as that wants more.
    fn targets(&mut self, index: usize, term: Term, mut take: impl FnMut(Term, map::Bindings) -> bool) -> Result<()> {
        let Explorer { engine, with_bindings, .. } = self;
        // Most patterns need not be matched again.
        if let Some(values) = self.index.values(&engine.context.runtime.store, index, term) {
            engine.target(index, &Bindings::of(&values), *with_bindings)?.map(|(target, bound)| take(target, bound));
            return Ok(());
        }
        let rule = &engine.active.rules[index];
        engine.context.blame(rule.id);
        let mut matcher = Matcher::new(&rule.left.pattern, term);
        while matcher.next(engine.context.runtime, &mut rule.left.hooks_for_used_groups())? {
            if engine
                .target(index, &matcher.bindings, *with_bindings)?
                .is_some_and(|(target, bound)| !take(target, bound))
            {
                break;
            }
        }
        Ok(())
    }

    fn part_count(&self, term: Term) -> usize {
        let context = &self.engine.context;
        if context.is_sealed(self.engine.active, term) { 0 } else { form::part_count(&context.runtime.store, term) }
    }

    /// A part with its position, unless nothing touches it.
    fn part(&self, term: Term, position: Position, index: usize) -> Option<(Term, Position)> {
        let store = &self.engine.context.runtime.store;
        Some((store.child(term, index), position.of_part(store, term, index)))
            .filter(|(_, position)| *position != Position::Waiting)
    }

    fn first_target(&mut self, term: Term, of_library: bool) -> Result<Option<Term>> {
        let mut first = None;
        for index in self.candidates(term, of_library) {
            self.targets(index, term, |target, _| first.replace(target).is_some())?;
            if first.is_some() {
                break;
            }
        }
        Ok(first)
    }

    fn parts_hold_choice(&mut self, term: Term, position: Position) -> Result<bool> {
        for index in 0..if self.is_top { 0 } else { self.part_count(term) } {
            let Some((part, position)) = self.part(term, position, index) else { continue };
            if self.first_target(part, false)?.is_some() || deep(|| self.parts_hold_choice(part, position))? {
                return Ok(true);
            }
        }
        self.engine.runtime().tick().map(|()| false)
    }

    /// A settled term with a replacement at `path`, settled again.
    fn put(&mut self, term: Term, position: Position, path: &[usize], replacement: Term) -> Result<Term> {
        let Some((&index, rest)) = path.split_first() else { return self.settle(replacement, position) };
        let store = &self.engine.context.runtime.store;
        let part = store.child(term, index);
        let inner = position.of_part(store, term, index);
        let part = deep(|| self.put(part, inner, rest, replacement))?;
        let term = self.engine.runtime().store.with_child(term, index, part);
        // The change may have woken a part that was waiting.
        if !term.is_list() {
            return self.settle(term, position);
        }
        self.built_in(term, position)?.map_or(Ok(term), |next| self.settle(next, position))
    }

    /// Takes each step in `term` that is no choice, but for reductions.
    fn settle(&mut self, mut term: Term, position: Position) -> Result<Term> {
        loop {
            let mut parts = Terms::new();
            for index in 0..self.part_count(term) {
                let own = self.engine.runtime().store.child(term, index);
                let settled = match self.part(term, position, index) {
                    Some((part, position)) if self.is_top => self.normalize(part, position)?,
                    Some((part, position)) => deep(|| self.settle(part, position))?,
                    None => own,
                };
                parts.push(settled);
                if !term.is_list() && settled != own {
                    term = self.engine.runtime().store.with_child(term, index, settled);
                }
            }
            let store = &mut self.engine.runtime().store;
            if term.is_list() && (term.is_long() || store.branches(term) != &parts[..]) {
                term = store.list(&parts);
            }
            match self.built_in(term, position)? {
                Some(next) => term = next,
                None => return self.engine.runtime().tick().map(|()| term),
            }
        }
    }

    /// A part under the usual strategy.
    fn normalize(&mut self, part: Term, position: Position) -> Result<Term> {
        let part = self.engine.expand(part, position)?;
        let mut scope = self.engine.runtime().store.scope();
        if position == Position::Live { self.engine.reduce_all(part, &mut scope) } else { Ok(part) }
    }

    /// The step at the top of `term` that is no choice, if there is one. The parts must be settled.
    fn built_in(&mut self, term: Term, position: Position) -> Result<Option<Term>> {
        let active = self.engine.active;
        let store = &self.engine.context.runtime.store;
        let could_be = match term.head() {
            Some(_) => self.engine.context.pragma_of(term).is_some() || self.engine.context.is_waiting(active, term),
            None => term.is_list() && store.len(term) > 1 || matches!(term.form(), Some(PARSE | FORCE | TRY)),
        };
        let is_library = !self.engine.context.shared.library.is_empty() && !self.candidates(term, true).is_empty();
        // Otherwise, terms that are one bag would be many states.
        let is_bag = active.declarations.words.bag_of(term).is_some();
        if !could_be && !is_library || !is_bag && self.parts_hold_choice(term, position)? {
            return Ok(None);
        }
        let context = &mut *self.engine.context;
        let mut next = match form::with_rule_set(&context.runtime.store, FORCE, term) {
            Some([rules, program]) => {
                let rules = context.activate(rules);
                Some(force(context, rules, program)?)
            }
            None if term.is(PARSE) => context.parse(term)?.map(|(_, parsed)| parsed),
            None if term.is(TRY) && position == Position::Live => {
                let tried = context.runtime.store.field(term, 0);
                Some(catch_errors(context, active, tried)?)
            }
            None if let Some(application) = context.application(active, term, position == Position::Live)? => {
                application.target(context, active)?
            }
            None => context.expand_list(active, term, position == Position::Live)?.map(|(_, result)| result),
        };
        if next.is_none() && position == Position::Live {
            next = Fast(active).ask(self.engine.context, term)?;
        }
        if next.is_none() && is_library && self.first_target(term, false)?.is_none() {
            next = self.first_target(term, true)?;
        }
        if next.is_none()
            && self.engine.context.callee(active, term).is_some()
            && self.first_target(term, false)?.is_none()
        {
            self.engine.context.require_call(active, term, position == Position::Live)?;
        }
        next.map(|next| self.engine.runtime().meter.step(None).map(|()| next)).transpose()
    }

    /// Takes the reductions of a whole term, for as long as it holds no choice.
    fn finish(&mut self, mut term: Term) -> Result<Term> {
        while term.has(Marks::PENDING)
            && self.first_target(term, false)?.is_none()
            && !self.parts_hold_choice(term, Position::Live)?
        {
            let Some(reduced) = self.reduce(term)? else { break };
            self.engine.runtime().meter.step(None)?;
            term = self.settle(reduced, Position::Live)?;
        }
        Ok(term)
    }

    /// The first reduction in a live term.
    fn reduce(&mut self, term: Term) -> Result<Option<Term>> {
        for index in 0..if term.has(Marks::PENDING) { self.part_count(term) } else { 0 } {
            if let Some((part, Position::Live)) = self.part(term, Position::Live, index)
                && let Some(reduced) = deep(|| self.reduce(part))?
            {
                return Ok(Some(self.engine.runtime().store.with_child(term, index, reduced)));
            }
        }
        Ok(self.engine.context.reduce(term)?.map(|(_, reduced)| reduced))
    }
}
