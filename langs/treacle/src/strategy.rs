//! Treacle's strategy: the first rule that matches the whole subject replaces all that it named.

use crate::holes::{Guide, Search};
use crate::rule::{Match, Rule};
use rewrite_core::matching::Pattern;
use rewrite_core::{Locator, Order, Result, Runtime, Term, Tracer, Zipper};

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

    /// Replaces each named position in the focus.
    fn apply(&mut self, runtime: &mut Runtime, index: usize, found: Match, zipper: &mut Zipper) -> Result<()> {
        let rule = &self.rules[index];
        // A newref is the only integer in a Treacle term.
        let newref = Term::index(self.attempts + index);
        self.attempts += index + 1;
        let (term, replaced) = rule.replace(runtime, zipper.focus(), &found, newref)?;
        self.tracer.step(runtime, rule.id, zipper, term, || (rule.bindings(&found), replaced))
    }
}
