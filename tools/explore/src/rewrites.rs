//! Every rewrite of a term, by any rule at any position.

use rewrite_core::matching::RuleIndex;
use rewrite_core::plain::{CompiledRule, PlainRule, Trial};
use rewrite_core::{Result, Rewrite, Runtime, Term, Zipper};
use rewrite_session::Session;

/// Plain rules that can be applied anywhere.
pub struct Rules {
    rules: Vec<CompiledRule>,
    index: RuleIndex,
}

impl Rules {
    pub fn new<'a>(runtime: &Runtime, rules: impl IntoIterator<Item = &'a PlainRule>) -> Rules {
        let rules: Vec<CompiledRule> = rules.into_iter().map(|rule| rule.compile(&runtime.store)).collect();
        Rules { index: RuleIndex::new(rules.iter().map(|rule| &rule.pattern)), rules }
    }

    /// Every rewrite of `term`, outer ones first. Conditions are evaluated by the program's strategy.
    pub fn rewrites(&self, Session { runtime, program, .. }: &mut Session, term: Term) -> Result<Vec<Rewrite>> {
        if let Some(own) = program.rewrites(runtime, term) {
            return own;
        }
        let (mut zipper, mut next, mut found) = (Zipper::new(term), 0, Vec::new());
        loop {
            runtime.tick()?;
            let focus = zipper.focus();
            for rule in
                self.index.candidates(&runtime.store, focus).into_iter().filter(|_| next == 0).map(|it| &self.rules[it])
            {
                let mut normalize = |runtime: &mut Runtime, side| Ok(program.run(runtime, side, None)?.term);
                if let Trial::Applies(values) = rule.try_on(runtime, focus, &mut normalize)? {
                    zipper.set(rule.right.build(&mut runtime.store, &values));
                    found.push(Rewrite {
                        rule: rule.id,
                        path: zipper.path().into(),
                        result: zipper.root(&mut runtime.store),
                    });
                    zipper.set(focus);
                }
            }
            if next < runtime.store.len(focus) {
                zipper.down(&runtime.store, std::mem::take(&mut next));
            } else if let Some(index) = zipper.up(&mut runtime.store) {
                next = index + 1;
            } else {
                return Ok(found);
            }
        }
    }
}
