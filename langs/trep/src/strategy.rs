//! Trep's strategy: the first rule that matches anywhere, at its first match from the outside in.

use rewrite_core::plain::{CompiledRule, PlainRule};
use rewrite_core::{Locator, Order, Path, Result, Runtime, Term, Tracer};

pub fn run(runtime: &mut Runtime, rules: &[PlainRule], subject: Term, mut tracer: Tracer<'_>) -> Result<Term> {
    let rules: Vec<CompiledRule> = rules.iter().map(|rule| rule.compile(&runtime.store)).collect();
    let patterns = rules.iter().map(|rule| (&rule.pattern, Order::Outermost)).collect();
    let mut locator = Locator::new(runtime, patterns, subject);
    while let Some(index) = locator.next(runtime)? {
        let rule = &rules[index];
        let values = locator.values(runtime, index)?;
        let replacement = rule.right.build(&mut runtime.store, &values);
        let details = || (rule.bindings(&values), vec![Path::new()]);
        tracer.step(runtime, rule.id, &mut locator.zipper, replacement, details)?;
    }
    Ok(locator.zipper.root(&mut runtime.store))
}
