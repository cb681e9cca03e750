//! Guards that do not test what they seem to.

use super::site::{Side, Site};
use super::{calls, spelling};
use crate::analysis::vocabulary::{DENIALS, could_take};
use crate::values::form::{self, AND, GUARD, MATCH, OR};
use crate::values::names::{bound_by, bound_in, is_variable, name_position, operands, parts};
use rewrite_core::{Diagnostic, Term};

pub fn review(site: &Site<'_>) -> Vec<Diagnostic> {
    let tests =
        site.guards().iter().flat_map(|&guard| operands(site.store, guard)).filter_map(|test| always_holds(site, test));
    let evaluated = site.evaluated();
    let inner = evaluated.iter().filter_map(|&(side, term)| match term.form() {
        Some(AND) => across_and(site, side, term),
        Some(MATCH) if side == Side::Guards => never_matches(site, term),
        _ => None,
    });
    let misplaced = [grouped_left, joined_to_pattern, after_target].into_iter().filter_map(|check| check(site));
    misplaced.chain(inner).chain(tests).chain(bound_again(site)).collect()
}

fn grouped_left(site: &Site<'_>) -> Option<Diagnostic> {
    let pattern = site.rule?.1.pattern;
    // A rule about rules may well match a guard.
    (pattern.is(GUARD) && !is_variable(site.store, site.store.field(pattern, 1))).then(|| {
        let warning =
            site.warn(Side::Pattern, pattern, "this guard is a part of the pattern, so the rule never matches".into());
        let warning = warning.help("drop the parentheses: in `p | g | h`, each guard is judged in turn");
        let written = site.find(Side::Pattern, pattern);
        let inside = written.map_or("", |part| site.phase.runtime.sources.slice(part.span));
        warning.edit(written.map(|part| site.phase.places.widen(part)), inside)
    })
}

/// `f _x && ##> x 0 --> …`. A rule that is about `&&` would say `_x` on both sides.
fn joined_to_pattern(site: &Site<'_>) -> Option<Diagnostic> {
    let store = site.store;
    let pattern = site.rule?.1.pattern;
    let [left, right] = (pattern.is(AND) || pattern.is(OR)).then(|| store.fields(pattern))?;
    let bound = bound_by(store, left);
    (left.is_list() && parts(store, right).any(|part| bound.contains(&part))).then(|| {
        let operator = site.find(Side::Pattern, pattern).and_then(|written| written.operator);
        let sign = if pattern.is(AND) { "&&" } else { "||" };
        Diagnostic::warning(format!("what follows `{sign}` is a part of the pattern, so the rule never matches"))
            .at(site.span_of(Side::Pattern))
            .help("a guard starts with `|`")
            .edit(operator, "|")
    })
}

/// `f _x --> a | ##> x 0`, as a condition is written elsewhere.
fn after_target(site: &Site<'_>) -> Option<Diagnostic> {
    let target = Some(site.target).filter(|term| term.is(GUARD) && site.rule.is_some() && site.phase.is_last)?;
    let test = site.store.field(target, 1);
    let phase = site.phase;
    let is_predicate = |name: Term| phase.vocabulary.is_predicate(site.store, phase.rules, name);
    if !site.is_test(test) && !site.name_of(test).is_some_and(is_predicate) {
        return None;
    }
    // In parentheses of its own, it may be the left side of a rule that is being made.
    let written = site.find(Side::Target, target).filter(|&part| phase.places.widen(part) == part.span)?;
    let whole = written.span;
    let bar = written.operator?;
    let arrow = site.sides().arrow?;
    let [value, guard] = [arrow.to(bar.before()), bar.to(whole)].map(|span| phase.runtime.sources.slice(span).trim());
    let warning = Diagnostic::warning("this is a part of the target, and no guard, so the rule always applies");
    Some(
        warning
            .at(bar.to(whole))
            .help("a guard stands before the arrow")
            .edit(arrow.to(whole), format!("{guard} {value}")),
    )
}

fn always_holds(site: &Site<'_>, test: Term) -> Option<Diagnostic> {
    let store = site.store;
    let phase = site.phase;
    let holds = |why: String| {
        site.warn(Side::Guards, test, format!("this guard always holds, since {why}"))
            .note("a guard holds unless it gives `#f`")
    };
    if store.name(test) == "#f" || test.form().is_some() || site.scope.contains(&test) {
        return None;
    }
    if site.is_data(test) {
        // `true` and `otherwise` are how other languages write a last case.
        let name = site.name_of(test).filter(|_| {
            let is_function = !phase.vocabulary.rules_of(test).is_empty();
            test.is_list()
                || is_function
                || DENIALS.contains(&store.name(test))
                || spelling::meant_function(site, test).is_some()
        })?;
        let count = phase.vocabulary.rules_of(name).len();
        let why = format!("no rule {} `{}`", if count > 0 { "takes" } else { "works out" }, site.show(test));
        let warning = match test.is_list() && site.rule.is_some_and(|(_, rule)| rule.is_strict) {
            true => site.warn(Side::Guards, test, format!("this guard will end the run in an error, since {why}")),
            false => holds(why),
        };
        return Some(calls::with_remedy(site, Side::Guards, test, warning));
    }
    let answers = site.answers(test);
    if answers.falsehood
        || answers.bindings
        || answers.unknown
        || phase.vocabulary.has_effects(store, phase.rules, test)
    {
        return None;
    }
    let name = store.name(site.name_of(test)?);
    let takers = site.candidates(test);
    let warning = holds(format!("`{name}` never gives `#f`"));
    let written = site.find(Side::Guards, test);
    let text = written.map_or("", |part| phase.runtime.sources.slice(part.span));
    if site.pragma_of(test).is_some() {
        return Some(
            warning
                .help("0 is true too; compare the number")
                .edit(written.map(|part| part.span), format!("!(0 = {text})")),
        );
    }
    let words = || takers.iter().map(|&rule| store.name(phase.rules[rule].target));
    let takes_all = |&rule: &usize| {
        let rule = &phase.rules[rule];
        rule.guards.is_empty() && store.children(rule.pattern).filter(|&child| !is_variable(store, child)).count() == 1
    };
    Some(match words().find(|word| DENIALS.contains(word)) {
        Some(denial) => warning
            .help(format!("`{denial}` is a symbol like any other; answer `#f`, or compare"))
            .edit(written.map(|part| part.span), format!("!({denial} = {text})")),
        None if takers.iter().any(takes_all) => warning.help(format!("to test what it gives, match it: `… = {text}`")),
        None => {
            let at = name_position(store, test, |term| site.scope.contains(&term)).unwrap_or(0);
            let blanks: Vec<&str> =
                (0..store.len(test).max(1)).map(|index| if index == at { name } else { "_" }).collect();
            warning.help(format!(
                "a call that no rule takes is never false; add a last rule: `({} --> #f)`",
                blanks.join(" ")
            ))
        }
    })
}

/// A match against a call that nothing works out.
fn never_matches(site: &Site<'_>, test: Term) -> Option<Diagnostic> {
    let store = site.store;
    let [pattern, value] = site.store.fields(test);
    let is_fixed = site.is_data(pattern) && !is_variable(store, pattern);
    let is_call = value.is_list() || site.phase.vocabulary.is_pure(value);
    (is_fixed && is_call && site.is_data(value) && !could_take(store, pattern, value, &site.scope)).then(|| {
        let message =
            format!("this never matches `{}`, since no rule works out `{}`", site.show(pattern), site.show(value));
        calls::with_remedy(site, Side::Guards, value, site.warn(Side::Guards, value, message))
    })
}

/// The right side of `&&` does not see what the left side binds.
fn across_and(site: &Site<'_>, side: Side, and: Term) -> Option<Diagnostic> {
    let store = site.store;
    let [left, right] = site.store.fields(and);
    let outer = |name: &Term| {
        let earlier = site
            .guards()
            .iter()
            .take_while(|&&guard| side == Side::Target || !parts(store, guard).any(|part| part == and));
        site.rule.is_some_and(|(_, rule)| rule.left.pattern.names.contains(name))
            || earlier.flat_map(|&term| bound_in(store, term)).any(|term| term == *name)
    };
    let binders = form::subterms(store, left, |term| term.is(AND)).filter(|part| part.is(MATCH));
    let bound: Vec<Term> = binders.flat_map(|binder| bound_by(store, store.field(binder, 0))).collect();
    let is_rebound = |part: Term| form::bound_by(store, part).is_some_and(|name| bound.contains(&name));
    let mut visible = form::subterms(store, right, |term| !term.is(form::RULE) && !term.is(form::PHASE));
    let culprit =
        visible.find(|part| bound.contains(part) && !outer(part) || side == Side::Guards && is_rebound(*part))?;
    let name = store.name(culprit);
    let operator = site.find(side, and).and_then(|written| written.operator);
    let place = operator
        .and_then(|span| site.phase.places.find(store, culprit, span.after().to(site.span_of(side))))
        .map(|written| written.span);
    let warning = Diagnostic::warning(match name.strip_prefix('_') {
        Some(bare) => {
            format!("`{name}` is bound on both sides of `&&`: the two are never compared, and the second `{bare}` wins")
        }
        None => format!("`{name}` is still a symbol here, since one side of `&&` does not see what the other binds"),
    });
    let warning = warning.at(place.unwrap_or(site.span_of(side)));
    if side == Side::Target || !site.guards().iter().any(|&guard| is_link(site, guard, and)) {
        return Some(warning.help("bind it in a guard of its own: `… | _x = … | … --> …`"));
    }
    let warning =
        warning.help("chain the guards with `|`, and each sees what those before it bound").edit(operator, "|");
    Some(name.strip_prefix('_').into_iter().fold(warning, |warning, bare| warning.edit(place, bare)))
}

/// Whether `and` is one of the `&&` at the top of `guard`.
fn is_link(site: &Site<'_>, guard: Term, and: Term) -> bool {
    std::iter::successors(Some(guard), |term| term.is(AND).then(|| site.store.field(*term, 1)))
        .any(|successor| successor == and)
}

/// A guard that binds a variable anew, though nothing has used the value that it had.
fn bound_again(site: &Site<'_>) -> Option<Diagnostic> {
    let store = site.store;
    let (_, rule) = site.rule?;
    let written: Vec<Term> = parts(store, rule.pattern).filter_map(|part| form::bound_by(store, part)).collect();
    let mut unused: Vec<Term> =
        written.iter().copied().filter(|name| written.iter().filter(|term| *term == name).count() == 1).collect();
    for &guard in &rule.guards {
        unused.retain(|&name| parts(store, guard).all(|part| part != name));
        let binders = form::subterms(store, guard, |term| term.is(AND)).filter(|part| part.is(MATCH));
        let variables: Vec<(Term, Term)> =
            binders.flat_map(|test| parts(store, store.field(test, 0)).map(move |part| (test, part))).collect();
        if let Some(&(test, variable)) =
            variables.iter().find(|(_, term)| form::bound_by(store, *term).is_some_and(|name| unused.contains(&name)))
        {
            let name = store.name(variable);
            let place = site.find_in(Side::Guards, test, variable).map(|part| part.span);
            let warning = Diagnostic::warning(format!(
                "`{name}` is bound anew here, so it is never compared with the earlier one"
            ));
            let warning = warning.at(place.unwrap_or(site.span_of(Side::Guards)));
            return Some(
                warning
                    .help(format!("to ask for the same term, use its value: `{}`", &name[1..]))
                    .edit(place, &name[1..]),
            );
        }
        unused.extend(variables.into_iter().filter_map(|(_, term)| form::bound_by(store, term)));
    }
    None
}
