//! Treacle's strategy: the first rule that matches the whole subject replaces all that it named.

use crate::holes::{Guide, Match, Search};
use crate::rule::Rule;
use rewrite_core::matching::Pattern;
use rewrite_core::{Diagnostic, Locator, Order, Result, Runtime, Stop, Term, Tracer, Zipper, replace_at};

pub struct Run<'a> {
    pub rules: &'a [Rule],
    pub tracer: Tracer<'a>,
    /// How many times a rule has been tried, which numbers the newrefs.
    pub attempts: usize,
}

impl Run<'_> {
    pub fn finish(self, runtime: &mut Runtime, subject: Term) -> Result<Term> {
        match self.rules.iter().map(Rule::as_local).collect() {
            Some(patterns) => self.rewrite_in_place(runtime, patterns, subject),
            None => self.rewrite_from_the_root(runtime, subject),
        }
    }

    /// Tries each rule on the whole subject, and starts again after each step.
    fn rewrite_from_the_root(mut self, runtime: &mut Runtime, subject: Term) -> Result<Term> {
        let guide = Guide::new(runtime, self.rules);
        let mut root = Zipper::new(subject);
        let mut scope = runtime.store.scope();
        'steps: loop {
            runtime.safe_point(&mut scope, &mut [root.roots()])?;
            for (index, rule) in self.rules.iter().enumerate() {
                let found = Search::new(self.rules, index, Some(&guide)).run(runtime, rule.top(), root.focus())?;
                if let Some(found) = found {
                    self.apply(runtime, index, found, &mut root)?;
                    continue 'steps;
                }
            }
            return Ok(root.focus());
        }
    }

    /// A rule that is one hole works like an ordinary rule, so the search can stay where it is.
    fn rewrite_in_place(
        mut self,
        runtime: &mut Runtime,
        patterns: Vec<(&Pattern, Order)>,
        subject: Term,
    ) -> Result<Term> {
        let mut locator = Locator::new(runtime, patterns, subject);
        while let Some(index) = locator.next(runtime)? {
            let positions = self.rules[index].sites.iter().map(|site| (site.slot, site.place.path.clone())).collect();
            let found = Match { values: locator.values(runtime, index)?, positions };
            self.apply(runtime, index, found, &mut locator.zipper)?;
        }
        Ok(locator.zipper.root(&mut runtime.store))
    }

    /// Replaces each named position in the focus, the latest binding first.
    fn apply(&mut self, runtime: &mut Runtime, index: usize, found: Match, zipper: &mut Zipper) -> Result<()> {
        let rule = &self.rules[index];
        let Match { mut values, positions } = found;
        // A newref is the only integer in a Treacle term.
        values.push(Term::index(self.attempts + index));
        self.attempts += index + 1;

        let mut term = zipper.focus();
        let mut replaced = Vec::<(usize, Vec<usize>)>::new();
        for (slot, path) in positions.into_iter().rev() {
            let Some((_, template)) = rule.replacements.iter().find(|(name, _)| *name == slot) else { continue };
            let replacement = template.build(&mut runtime.store, &values);
            let Some(next) = replace_at(&mut runtime.store, term, &path, replacement) else {
                let around = replaced.iter().rfind(|(_, outer)| path.starts_with(outer));
                return Err(position_is_gone(runtime, rule, slot, around.map_or(slot, |(outer, _)| *outer)));
            };
            term = next;
            replaced.push((slot, path));
        }
        self.tracer.step(runtime, rule.id, zipper, term, || {
            let bindings = rule.names().iter().copied().zip(values).collect();
            (bindings, replaced.into_iter().rev().map(|(_, path)| path).collect())
        })
    }
}

fn position_is_gone(runtime: &mut Runtime, rule: &Rule, inner: usize, outer: usize) -> Stop {
    let [inner, outer] = [inner, outer].map(|slot| runtime.store.name(rule.names()[slot]));
    let error = Diagnostic::error(format!("the position of `{inner}` is gone, since `{outer}` was replaced around it"));
    runtime.meter.blame = Some(rule.id);
    runtime.failure(error.help("replace only one of two positions that nest"))
}
