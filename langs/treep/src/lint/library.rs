//! Slips with the library and with grammars.

use super::site::{Side, Site};
use super::spelling;
use crate::eval::rules::Rule;
use crate::modules::library;
use crate::syntax::dialect::word_in;
use crate::syntax::layout;
use crate::values::form;
use crate::values::names::{is_variable, parts};
use crate::values::pragma::Pragma;
use rewrite_core::{Diagnostic, Span, Store, Term};

pub fn review(site: &Site<'_>) -> Vec<Diagnostic> {
    let calls = site.evaluated().into_iter().filter_map(|(side, call)| {
        unimported(site, side, call).or_else(|| chain(site, side, call)).or_else(|| idle_test(site, side, call))
    });
    calls.chain(guarded_production(site)).chain(unbound_item(site)).collect()
}

fn is_bracketed(store: &Store, term: Term) -> bool {
    term.head().is_some_and(|head| store.name(head) == "[")
}

/// A call of a function of the library, whose module is not imported.
fn unimported(site: &Site<'_>, side: Side, call: Term) -> Option<Diagnostic> {
    let store = site.store;
    let phase = site.phase;
    let name = site.head_of(call)?;
    let module = library::exporter(store.name(name), store.len(call))?;
    if library::is_everyday_word(store.name(name)) && !is_bracketed(store, store.last(call)) {
        return None;
    }
    let uses = phase.usage.uses(name);
    let text = &phase.runtime.sources.get(site.span.source).text;
    (site.is_data(call) && uses.defined + uses.matched == 0).then(|| {
        let warning =
            site.warn(side, call, format!("this call stays as it is, since `{}` has no rules", store.name(name)));
        let import = format!("##import \"{module}\"");
        let warning = warning.help(format!("it is a function of the library: add `{import}` to this phase"));
        let is_simple = phase.earlier.len() == 1 && layout::is_declared(text) && !text.contains(&import);
        let Some(start) = text.find(layout::LAYOUT).filter(|_| is_simple) else { return warning };
        let line_end = start + layout::LAYOUT.len();
        warning.edit(Span::new(site.span.source, line_end..line_end), format!("\n{import}"))
    })
}

/// A test that no rule works out.
fn idle_test(site: &Site<'_>, side: Side, call: Term) -> Option<Diagnostic> {
    let store = site.store;
    let phase = site.phase;
    let test = library::test_of(site.store, call)?;
    let takes_test = |rule: &Rule| {
        let first = rule.pattern.is_list().then(|| store.children(rule.pattern).next()).flatten();
        let is_open =
            |term: Term| is_variable(store, term) && (store.len(rule.pattern) == 2 || store.is_sequence_name(term));
        is_variable(store, rule.pattern) || first.is_some_and(|term| term.key() == test.key() || is_open(term))
    };
    let is_idle = site.candidates(call).first().is_some_and(|&rule| phase.is_library(rule))
        && phase.is_last
        && site.is_data(test)
        && Pragma::named(store, test).is_none()
        && !phase.rules.iter().any(takes_test);
    is_idle.then(|| {
        let written = site.find_in(side, call, test);
        let text = written.map_or_else(|| site.show(test), |part| site.text(part).into());
        let warning = site.warn(side, test, format!("no rule works out `{text} x`, so this test cannot be decided"));
        match spelling::meant_callee(site, test) {
            Some(meant) => warning
                .help(format!("did you mean `{}`?", store.name(meant)))
                .edit(written.map(|part| part.span), store.name(meant)),
            None => warning.help(format!("give it a rule of that shape: `{text} _x --> …`")),
        }
    })
}

fn guarded_production(site: &Site<'_>) -> Option<Diagnostic> {
    let (_, rule) = site.rule.filter(|(_, rule)| form::is_production(site.store, rule.pattern))?;
    let is_parsed = site.phase.usage.parses;
    rule.guards.first().filter(|_| is_parsed).map(|_| {
        Diagnostic::warning("a rule with a guard is no production, so `##parse` will not use this one")
            .at(site.span_of(Side::Guards))
            .help(
                "for a choice, write one production for each alternative; test a value in a rule that the target calls",
            )
    })
}

/// `f x + 1`, where the library has the operators.
fn chain(site: &Site<'_>, side: Side, list: Term) -> Option<Diagnostic> {
    let store = site.store;
    let phase = site.phase;
    let is_operator = |symbol: Term| {
        let first = phase.vocabulary.rules_of(symbol).first().filter(|_| symbol.is_symbol());
        first.is_some_and(|&rule| phase.is_library(rule)) && word_in(store.name(symbol)).is_none()
    };
    let operator =
        store.children(list).skip(1).find(|&child| is_operator(child)).filter(|_| list.flat_len() > Some(3))?;
    let is_chain = !store.len(list).is_multiple_of(2) && store.children(list).skip(1).step_by(2).all(is_operator);
    let is_for_chains = |&rule: &usize| phase.is_library(rule) && !is_chain;
    let is_stuck = site.candidates(list).iter().all(is_for_chains)
        && !is_bracketed(store, list)
        && phase.usage.uses(operator).matched <= phase.vocabulary.rules_of(operator).len();
    (is_stuck && !phase.usage.generic_lengths.iter().any(|&len| len == 0 || len == store.len(list))).then(|| {
        let message = format!("this stays as it is, since `{}` takes one element on each side", store.name(operator));
        site.warn(side, list, message).help("put a call in parentheses, as in `(f x) + 1`")
    })
}

/// `pair ::= item item --> item`.
fn unbound_item(site: &Site<'_>) -> Option<Diagnostic> {
    let store = site.store;
    let (_, rule) = site.rule.filter(|(_, rule)| form::is_production(site.store, rule.pattern))?;
    let is_used = |&item: &Term| parts(store, rule.target).any(|part| part == item) && rule.target.head() != Some(item);
    let item = store
        .children(rule.pattern)
        .skip(2)
        .filter(|child| child.is_symbol() && !site.scope.contains(child))
        .find(is_used)?;
    let name = store.name(item);
    site.phase.usage.parses.then(|| {
        site.warn(Side::Target, item, format!("this is the symbol `{name}`, and not what was parsed as one"))
            .help(format!("bind that in the production: `({name} _{name})`"))
    })
}
