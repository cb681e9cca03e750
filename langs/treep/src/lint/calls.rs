//! Calls that no rule or pragma can take.

use super::site::{Side, Site, is_reduced_late};
use super::spelling;
use crate::analysis::vocabulary::is_truth_word;
use crate::eval::rules::Rule;
use crate::values::form::{self, PRINT, REGEXP};
use crate::values::names::{name_position, parts};
use crate::values::pragma::{Entry, OPERATORS, Pragma};
use rewrite_core::{Diagnostic, Term, counted, deep};

pub fn review(site: &Site<'_>) -> Vec<Diagnostic> {
    let checks = [pragma_call, infix_pragma, wrong_count, earlier_phase, unfit_argument];
    let lists = site.evaluated().into_iter().filter(|(_, term)| term.flat_len() > Some(1));
    lists.filter_map(|(side, call)| checks.iter().find_map(|check| check(site, side, call))).collect()
}

/// Adds what to write in place of a call that stays as it is.
pub fn with_remedy(site: &Site<'_>, side: Side, call: Term, warning: Diagnostic) -> Diagnostic {
    let store = site.store;
    let written = site.find(side, call);
    let Some(name) = site.name_of(call) else {
        return warning;
    };
    let at = name_position(store, call, |term| site.scope.contains(&term));
    let text = store.name(name);
    let place = written.and_then(|part| site.phase.places.find(store, name, part.span)).map(|part| part.span);
    let operator = OPERATORS.into_iter().find(|&(operator, _)| operator == text && store.len(call) == 3);
    if let Some((_, treep)) = operator.filter(|_| site.phase.vocabulary.rules_of(name).is_empty()) {
        let operands = store.children(call).enumerate().filter(|&(index, _)| Some(index) != at);
        let operands: Vec<String> = operands.map(|(_, term)| operand_text(site, side, term)).collect();
        let mended = match treep {
            "=" => format!("{} = {}", operands[0], operands[1]),
            "!=" => format!("!({} = {})", operands[0], operands[1]),
            _ => format!("{treep} {} {}", operands[0], operands[1]),
        };
        let warning = if !treep.starts_with('!') {
            warning.note("`##import \"arithmetic\"` gives the operators rules")
        } else {
            warning
        };
        return warning.help(format!("write `{mended}`")).edit(written.map(|part| part.span), mended);
    }
    if let Some(count) =
        argument_count(site, name).filter(|&count| at.unwrap_or(0) == 0 && count + 1 != store.len(call))
    {
        let has_commas = store
            .children(call)
            .flat_map(|child| store.children(child).chain([child]))
            .any(|term| store.name(term) == ",");
        let help = match count < store.len(call) {
            _ if has_commas => ", with spaces between them and no commas: `f a b`",
            true => "; put a call that is an argument in parentheses",
            false => "; a call with fewer does not wait for the rest",
        };
        return warning.help(format!("`{text}` takes {}{help}", counted(count as u64, "argument")));
    }
    match spelling::meant_function(site, call) {
        Some(meant) => warning.help(format!("did you mean `{}`?", store.name(meant))).edit(place, store.name(meant)),
        None if is_truth_word(store, call) => warning.help("false is `#f`").edit(place, "#f"),
        None if is_of_earlier_phase(site, name) => warning.help(REPEAT),
        None if store
            .children(call)
            .any(|child| OPERATORS.iter().any(|(operator, _)| *operator == store.name(child))) =>
        {
            warning.help("arithmetic is written with pragmas, one call at a time: `##> (##+ a 1) b`")
        }
        None => warning.help(format!("give `{text}` rules in this phase")),
    }
}

const REPEAT: &str = "each `|-` replaces the rules before it; move those rules into this phase";

/// An operand as it was written, with any operators in it turned into pragmas too.
fn operand_text(site: &Site<'_>, side: Side, operand: Term) -> String {
    let store = site.store;
    match arithmetic_of(site, operand) {
        Some(pragma) => {
            let [left, right] = [0, 2].map(|at| deep(|| operand_text(site, side, store.field(operand, at))));
            format!("({pragma} {left} {right})")
        }
        None if let Some(written) = site.find(side, operand) => site.text(written).into(),
        None if store.len(operand) > 0 => format!("({})", site.show(operand)),
        None => site.show(operand),
    }
}

/// The pragma for `a + b`, if that has no rules.
fn arithmetic_of(site: &Site<'_>, term: Term) -> Option<&'static str> {
    let operator = (term.flat_len() == Some(3) && site.is_data(term)).then(|| site.store.field(term, 1))?;
    let found =
        OPERATORS.into_iter().find(|&(text, pragma)| text == site.store.name(operator) && pragma.starts_with('#'));
    found.map(|(_, pragma)| pragma)
}

/// The number of arguments that all the rules of a function agree on.
fn argument_count(site: &Site<'_>, name: Term) -> Option<usize> {
    let store = site.store;
    let phase = site.phase;
    let count = |&rule: &usize| {
        let pattern = phase.rules[rule].pattern;
        (pattern.head() == Some(name) && !store.children(pattern).any(|child| store.is_sequence_name(child)))
            .then(|| store.len(pattern) - 1)
    };
    let mut counts = phase.vocabulary.rules_of(name).iter().map(count);
    counts.next()?.filter(|&first| counts.all(|count| count == Some(first)))
}

fn pragma_call(site: &Site<'_>, side: Side, call: Term) -> Option<Diagnostic> {
    let store = site.store;
    let pragma = Entry::named(site.store, site.head_of(call)?)?;
    if matches!(pragma.pragma, Pragma::Import | Pragma::Export | Pragma::Answers) || !site.candidates(call).is_empty() {
        return None;
    }
    let name = store.field(call, 0);
    let arguments = &store.cell(call)[1..];
    if site.phase.vocabulary.is_constructor(name) || arguments.iter().any(|&argument| store.is_sequence_name(argument))
    {
        return None;
    }
    let never =
        |why: String| site.warn(side, call, format!("`{}` is never called here, since {why}", store.name(name)));
    if arguments.len() != pragma.parameters(arguments.len()).len() {
        // With too few, it may be waiting to be given the rest.
        let is_partial = arguments.len() < pragma.parameters(arguments.len()).len() && site.phase.usage.extends_calls;
        let warning =
            never(format!("it takes {}, and has {}", pragma.takes(), counted(arguments.len() as u64, "argument")));
        return (!is_partial).then(|| warning.help("put each argument that has several parts in parentheses"));
    }
    let is_unfit = |&(&argument, kind): &(&Term, char)| match kind {
        'n' if argument.is(PRINT) || site.is_test(argument) => true,
        'n' => site.is_data(argument) && !argument.is_integer(),
        's' => {
            site.is_data(argument) && !argument.is_text()
                || matches!(site.pragma_of(argument), Some(Pragma::Arithmetic(_)))
        }
        _ => false,
    };
    let (&argument, kind) = arguments.iter().zip(pragma.parameters(arguments.len()).chars()).find(is_unfit)?;
    let warning = never(format!("`{}` is no {}", site.show(argument), if kind == 'n' { "number" } else { "string" }));
    let written = site.find_in(side, call, argument);
    Some(match (kind, written) {
        ('s', Some(written)) if !argument.is_symbol() => warning
            .help("`#[…]#` makes a string of any term")
            .edit(site.phase.places.widen(written), format!("#[{}]#", site.phase.runtime.sources.slice(written.span))),
        _ if argument.is_list() => with_remedy(site, side, argument, warning),
        _ if argument.is_symbol() => match spelling::meant_variable(site, argument) {
            Some(meant) => warning
                .help(format!("did you mean `{}`?", store.name(meant)))
                .edit(written.map(|part| part.span), store.name(meant)),
            None => warning.help(format!("nothing binds `{0}`; a pattern would, with `_{0}`", store.name(argument))),
        },
        _ => warning.help(format!("it takes {}", pragma.takes())),
    })
}

/// `a ##+ b`.
fn infix_pragma(site: &Site<'_>, side: Side, call: Term) -> Option<Diagnostic> {
    let store = site.store;
    let &[left, name, right] = site.store.cell(call) else { return None };
    let is_operand = left.is_integer()
        || site.scope.contains(&left) && (side == Side::Guards || right.is_integer())
        || site.pragma_of(left).is_some();
    (is_operand && matches!(Pragma::named(store, name)?, Pragma::Arithmetic(_)) && site.candidates(call).is_empty())
        .then(|| {
            let mended =
                format!("{} {} {}", store.name(name), operand_text(site, side, left), operand_text(site, side, right));
            let warning = site.warn(
                side,
                call,
                format!("`{}` is never called here, since it does not come first", store.name(name)),
            );
            warning.help(format!("write `{mended}`")).edit(site.find(side, call).map(|written| written.span), mended)
        })
}

fn wrong_count(site: &Site<'_>, side: Side, call: Term) -> Option<Diagnostic> {
    let store = site.store;
    let usage = site.phase.usage;
    let name = site.head_of(call)?;
    let count = argument_count(site, name)?;
    let len = store.len(call);
    let is_wanted = usage.uses_with(name, len).matched > 0
        || usage.stretchy.contains(&name)
        || len < count + 1 && usage.extends_calls;
    let is_slip = site.is_data(call) && !is_wanted && store.name(name).starts_with(char::is_alphabetic);
    (is_slip && site.phase.may_correct(name, len, count + 1)).then(|| {
        let effect = if site.phase.set.relation_of(call).is_some() { "has no answer" } else { "stays as it is" };
        let message = format!(
            "this call {effect}, since no rule of `{}` takes {}",
            store.name(name),
            counted(len as u64 - 1, "argument")
        );
        with_remedy(site, side, call, site.warn(side, call, message))
    })
}

fn is_of_earlier_phase(site: &Site<'_>, name: Term) -> bool {
    let mut earlier = site.phase.earlier.iter().map(|set| set.vocabulary(site.store));
    earlier.clone().any(|vocabulary| !vocabulary.rules_of(name).is_empty())
        && earlier.all(|vocabulary| !vocabulary.is_constructor(name))
}

/// A call that was left for later, when its rules are gone.
fn earlier_phase(site: &Site<'_>, side: Side, call: Term) -> Option<Diagnostic> {
    let store = site.store;
    let name = site.head_of(call)?;
    let is_unknown = site.phase.vocabulary.rules_of(name).is_empty() && !site.phase.vocabulary.is_constructor(name);
    if !is_unknown || !is_of_earlier_phase(site, name) {
        return None;
    }
    let waits = parts(store, call)
        .any(|part| site.scope.contains(&part) || part.is_symbol() && !site.phase.vocabulary.rules_of(part).is_empty());
    (waits && site.is_data(call)).then(|| {
        let message =
            format!("this call stays as it is, since the rules of `{}` belong to an earlier phase", store.name(name));
        site.warn(side, call, message).note("they were tried on it there, before its arguments had values").help(REPEAT)
    })
}

/// An argument that is not the number, or the `true`, that the rules ask for.
fn unfit_argument(site: &Site<'_>, side: Side, call: Term) -> Option<Diagnostic> {
    let store = site.store;
    let phase = site.phase;
    let name = site.head_of(call)?;
    let rules: Vec<_> = site.candidates(call).into_iter().map(|rule| &phase.rules[rule]).collect();
    if rules.iter().any(|rule| rule.pattern.flat_len() != call.flat_len() || rule.left.pattern.items()[0].sequences > 0)
    {
        return None;
    }
    store.children(call).enumerate().skip(1).find_map(|(at, argument)| {
        let asked = || rules.iter().map(|rule| store.field(rule.pattern, at));
        let is_computed = |rule: &&Rule| {
            let variable = form::bound_by(store, store.field(rule.pattern, at));
            let mut calls = rule.uses().flat_map(|term| parts(store, term)).filter(|term| term.flat_len() == Some(3));
            variable.is_some_and(|term| {
                calls.any(|call| {
                    matches!(Pragma::named(store, store.field(call, 0)), Some(Pragma::Arithmetic(_)))
                        && store.cell(call).contains(&term)
                })
            })
        };
        if arithmetic_of(site, argument).is_some() && !phase.vocabulary.is_constructor(store.field(argument, 1)) {
            let wants_number = asked().any(Term::is_integer) && !asked().any(|term| term.is_list() || term.is(REGEXP))
                || rules.iter().any(is_computed);
            let message =
                format!("`{}` wants a number here, but no rule works out `{}`", store.name(name), site.show(argument));
            return wants_number.then(|| with_remedy(site, side, argument, site.warn(side, argument, message)));
        }
        let word = asked().find(|&term| is_truth_word(store, term)).filter(|_| site.is_test(argument))?;
        let is_handled = asked().any(|term| store.name(term) == "#f" || is_reduced_late(term))
            || rules.iter().any(|rule| !rule.guards.is_empty());
        (!is_handled).then(|| {
            let message = format!(
                "this gives a map or `#f`, and never the `{}` that `{}` asks for",
                store.name(word),
                store.name(name)
            );
            site.warn(side, argument, message)
                .help("match `#f` in one rule, and anything else in the next; or make the test a guard")
        })
    })
}
