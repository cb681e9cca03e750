//! The cases of a function, which a search takes for choices.

use crate::eval::context::Context;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::syntax::printer::show;
use rewrite_core::{Diagnostic, Result, Term};

/// Warns once, if one of some rules that all apply to `term` is a catch-all after a more special one.
pub fn review(context: &mut Context<'_>, active: &RuleSet, rules: &[usize], term: Term) -> Result<()> {
    if context.shared.has_warned_of_cases || context.runtime.is_aside() {
        return Ok(());
    }
    let store = &context.runtime.store;
    let covers = |general: &Rule, special: &Rule| general.left.pattern.covers(store, &special.left.pattern);
    let is_catch_all = |first: &Rule, later: &Rule| {
        let is_more_special = !covers(first, later) || !first.guards.is_empty() && later.guards.is_empty();
        later.guards.is_empty() && covers(later, first) && is_more_special && first.name(store) == later.name(store)
    };
    let rules: Vec<&Rule> = rules.iter().map(|&rule| &active.rules[rule]).collect();
    let Some((last, earlier)) = rules.split_last() else { return Ok(()) };
    let Some(first) = earlier.iter().find(|first| is_catch_all(first, last)) else { return Ok(()) };
    let book = &context.runtime.rules;
    let warning =
        Diagnostic::warning(format!("the search takes both of these rules for choices on `{}`", show(store, term)))
            .label(book.span(last.id), "a run would not come to this one")
            .label(book.span(first.id), "since this one applies")
            .help("if they are the cases of a function, make the steps a `##relation`, and search with --by");
    context.shared.has_warned_of_cases = true;
    context.runtime.warn(warning);
    Ok(())
}
