//! Leftmost-innermost and leftmost-outermost rewriting, with the first rule that applies there.

use rewrite_core::matching::RuleIndex;
use rewrite_core::plain::{CompiledRule, Trial};
use rewrite_core::{Event, Nested, Order, Path, Result, Runtime, Term, Tracer, Zipper};

/// The note on a term in which no rule applies.
const NORMAL: u64 = 1;

pub struct Walk<'a> {
    rules: &'a [CompiledRule],
    order: Order,
    index: RuleIndex,
}

impl<'a> Walk<'a> {
    pub fn new(runtime: &mut Runtime, rules: &'a [CompiledRule], order: Order) -> Walk<'a> {
        runtime.store.forget_notes();
        Walk { rules, order, index: RuleIndex::new(rules.iter().map(|rule| &rule.pattern)) }
    }

    /// Walks the term from the left, trying the rules on the way down or on the way up.
    pub fn normalize(&self, runtime: &mut Runtime, tracer: &mut Tracer<'_>, term: Term) -> Result<Term> {
        let mut zipper = Zipper::new(term);
        let mut scope = runtime.store.scope();
        // Element 0 is the function's name, so it stands for "just arrived".
        let mut next = 0;
        loop {
            runtime.safe_point(&mut scope, &mut [zipper.roots()])?;
            let focus = zipper.focus();
            if runtime.store.note(focus) != NORMAL {
                if self.order == Order::Outermost && next == 0 && self.step(runtime, tracer, &mut zipper)? {
                    // The step may have made a redex of any ancestor, so the search starts again.
                    while zipper.up(&mut runtime.store).is_some() {}
                    continue;
                }
                let argument = next.max(1);
                if argument < runtime.store.len(focus) {
                    zipper.down(&runtime.store, argument);
                    next = 0;
                    continue;
                }
                if self.order == Order::Innermost && self.step(runtime, tracer, &mut zipper)? {
                    next = 0;
                    continue;
                }
                runtime.store.set_note(focus, NORMAL);
            }
            let Some(index) = zipper.up(&mut runtime.store) else { return Ok(focus) };
            next = index + 1;
        }
    }

    /// Rewrites the focus by the first rule that applies to it, and says whether there was one.
    fn step(&self, runtime: &mut Runtime, tracer: &mut Tracer<'_>, zipper: &mut Zipper) -> Result<bool> {
        for index in self.index.candidates(&runtime.store, zipper.focus()) {
            let rule = &self.rules[index];
            // Whether a side lets the rule go ahead is known only when the next begins, or the trial ends.
            let mut is_open = false;
            let trial = rule.try_on(runtime, zipper.focus(), &mut |runtime, side| {
                if is_open {
                    tracer.tell(runtime, Event::Leave { accepted: true, result: None })?;
                }
                is_open = true;
                tracer.tell(runtime, Event::Enter(Nested::Guard(rule.id), side))?;
                self.normalize(runtime, tracer, side)
            })?;
            if is_open {
                tracer.tell(runtime, Event::Leave { accepted: matches!(trial, Trial::Applies(_)), result: None })?;
            }
            if let Trial::Applies(values) = trial {
                let replacement = rule.right.build(&mut runtime.store, &values);
                tracer.step(runtime, rule.id, zipper, replacement, || (rule.bindings(&values), vec![Path::new()]))?;
                return Ok(true);
            }
        }
        Ok(false)
    }
}
