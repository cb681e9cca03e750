//! What can be said about Treacle rules without running them.

use crate::holes::Search;
use crate::printer::Printer;
use crate::rule::Rule;
use rewrite_core::matching::{Attempt, Bindings, Hooks, NearMiss, Pattern, Test, warn_of_hidden};
use rewrite_core::plain::{PlainRule, not_plain};
use rewrite_core::{Excerpt, Result, Runtime, Store, Term, Terms, deep};

pub fn near_miss(runtime: &mut Runtime, rules: &[Rule], index: usize, result: Term) -> Result<Option<NearMiss>> {
    let rule = &rules[index];
    let mut hooks = Search::new(rules, index, None);
    let top = &rule.segments[rule.top()].pattern;
    if let Test::Hook(hole) = top.items()[0].test {
        let inside = &rule.segments[hole].pattern;
        let attempt = Attempt::best(runtime, inside, &mut hooks, result)?;
        return Ok(attempt.map(|attempt| attempt.explain(runtime, &Printer, rule.id, inside)));
    }
    let attempt = Attempt::new(runtime, top, &mut hooks, result)?;
    let mut miss = attempt.explain(runtime, &Printer, rule.id, top);
    if let Some(&(item, term)) = attempt.mismatches.first()
        && let Test::Hook(hole) = top.items()[item].test
    {
        miss.hints.extend(clash(runtime, rule, &mut hooks, hole, term, &attempt.bindings)?);
    }
    if Attempt::best(runtime, top, &mut hooks, result)?.is_some_and(|attempt| attempt.mismatches.is_empty()) {
        miss.hints
            .push("it matches a part, but a pattern meets only the whole subject; put it in a hole: `(:i …)`".into());
        miss.closeness = i64::MAX;
    }
    Ok(Some(miss))
}

/// For a hole that fails only because of the names bound before it: the two values of one such name.
fn clash(
    runtime: &mut Runtime,
    rule: &Rule,
    search: &mut Search<'_>,
    hole: usize,
    term: Term,
    bound: &Bindings,
) -> Result<Option<String>> {
    let mut alone = Bindings::new(rule.names().len());
    if !search.test(runtime, hole, term, &mut alone)? {
        return Ok(None);
    }
    let store = &runtime.store;
    Ok(rule.names().iter().enumerate().find_map(|(slot, &name)| {
        let values = Some([bound.get(slot)?, alone.get(slot)?]).filter(|&[a, b]| !store.equal(a, b))?;
        let [earlier, here] = values.map(|value| Excerpt::brief(store, &Printer, value, 60));
        Some(format!("`{}` is `{earlier}` already, but this hole finds `{here}`", store.name(name)))
    }))
}

pub fn warn_of_hidden_rules(runtime: &mut Runtime, rules: &[Rule]) -> Result<()> {
    let mut local = Vec::new();
    let mut others = Vec::new();
    for rule in rules {
        match rule.as_local() {
            Some((pattern, _)) => local.push((rule.id, pattern, true)),
            // A hole that must agree with an earlier binding can fail where another just like it succeeds.
            None => others.push((
                rule.id,
                &rule.segments[rule.top()].pattern,
                rule.top() == 0 || rule.sites.len() == rule.names().len(),
            )),
        }
    }
    warn_of_hidden(runtime, &local)?;
    warn_of_hidden(runtime, &others)
}

/// A rule of the form `(:i (? X left)) -> (X : right)`, where `left` names nothing but `*`.
pub fn plain_rule(runtime: &mut Runtime, rule: &Rule) -> Result<PlainRule> {
    let refuse = |construct: &str| not_plain(construct, runtime.rules.span(rule.id));
    let (pattern, _) = rule.as_local().ok_or_else(|| refuse("a pattern that is not one single hole"))?;
    let right = match (&rule.replacements[..], rule.sites.last()) {
        ([(slot, right)], Some(whole)) if *slot == whole.slot && whole.place.path.is_empty() => right,
        _ => return Err(refuse("a rule that does not replace exactly what its hole found")),
    };
    let newref = rewrite_core::matching::Part::Slot(rule.names().len());
    let span = runtime.rules.span(rule.id);
    if right.parts().any(|part| *part == newref) {
        return Err(refuse("a newref"));
    }
    let store = &mut runtime.store;
    let mut variables: Vec<Term> =
        rule.names().iter().map(|&name| store.symbol(&format!("(? {})", store.name(name)))).collect();
    let left =
        plain_term(store, pattern, 1, &mut variables).ok_or_else(|| not_plain("a name for more than a `*`", span))?;
    let mut values = variables.clone();
    values[rule.replacements[0].0] = left;
    Ok(PlainRule { id: rule.id, left, right: right.build(store, &values), conditions: Vec::new(), variables })
}

fn plain_term(store: &mut Store, pattern: &Pattern, index: usize, variables: &mut Vec<Term>) -> Option<Term> {
    let test = |index: usize| pattern.items().get(index).map(|item| item.test);
    match (test(index)?, test(index + 1), test(index + 2)) {
        (Test::Equal(atom), ..) => Some(atom),
        (Test::All, Some(Test::Any), Some(Test::Bind(slot))) => Some(variables[slot]),
        (Test::Any, ..) => {
            variables.push(store.symbol(&format!("(? *{})", variables.len())));
            variables.last().copied()
        }
        (Test::List, ..) => {
            let elements: Option<Terms> =
                pattern.children(index).map(|child| deep(|| plain_term(store, pattern, child, variables))).collect();
            Some(store.list(&elements?))
        }
        _ => None,
    }
}
