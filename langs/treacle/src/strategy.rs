//! Treacle's strategy: the first rule that matches the whole subject replaces all that it named.

use crate::holes::{Guide, Match, Search};
use crate::rule::Rule;
use rewrite_core::{Diagnostic, Locator, Result, Runtime, Term, Tracer, Zipper, replace_at};

pub struct Run<'a> {
    pub rules: &'a [Rule],
    pub tracer: Tracer<'a>,
    /// How many times a rule has been tried, which numbers the newrefs.
    pub attempts: usize,
}

impl Run<'_> {
    pub fn finish(mut self, runtime: &mut Runtime, subject: Term) -> Result<Term> {
        // A rule that is one hole works like an ordinary rule, so the search can stay where it is.
        if let Some(patterns) = self.rules.iter().map(Rule::as_local).collect() {
            let mut locator = Locator::new(runtime, patterns, subject);
            while let Some(index) = locator.next(runtime)? {
                let positions =
                    self.rules[index].sites.iter().map(|site| (site.slot, site.place.path.clone())).collect();
                let found = Match { values: locator.values(runtime, index)?, positions };
                self.apply(runtime, index, found, &mut locator.zipper)?;
            }
            return Ok(locator.zipper.root(&mut runtime.store));
        }
        let (guide, mut root) = (Guide::new(runtime, self.rules), Zipper::new(subject));
        let mut scope = runtime.store.scope();
        'steps: loop {
            runtime.safe_point(&mut scope, &mut [root.roots()])?;
            for (index, rule) in self.rules.iter().enumerate() {
                if let Some(found) =
                    Search::new(self.rules, index, Some(&guide)).run(runtime, rule.top(), root.focus())?
                {
                    self.apply(runtime, index, found, &mut root)?;
                    continue 'steps;
                }
            }
            return Ok(root.focus());
        }
    }

    /// Replaces each named position in the focus, the latest binding first.
    fn apply(&mut self, runtime: &mut Runtime, index: usize, found: Match, zipper: &mut Zipper) -> Result<()> {
        let (rule, Match { mut values, positions }) = (&self.rules[index], found);
        // A newref is the only integer in a Treacle term.
        values.push(Term::index(self.attempts + index));
        self.attempts += index + 1;

        let (mut term, mut replaced) = (zipper.focus(), Vec::<(usize, Vec<usize>)>::new());
        for (slot, path) in positions.into_iter().rev() {
            let Some((_, template)) = rule.replacements.iter().find(|(name, _)| *name == slot) else { continue };
            let replacement = template.build(&mut runtime.store, &values);
            let Some(next) = replace_at(&mut runtime.store, term, &path, replacement) else {
                let outer =
                    replaced.iter().rfind(|(_, outer)| path.starts_with(outer)).map_or(slot, |(outer, _)| *outer);
                let [inner, outer] = [slot, outer].map(|slot| runtime.store.name(rule.names()[slot]));
                let error = Diagnostic::error(format!(
                    "the position of `{inner}` is gone, since `{outer}` was replaced around it"
                ));
                runtime.meter.blame = Some(rule.id);
                return Err(runtime.failure(error.help("replace only one of two positions that nest")));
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
