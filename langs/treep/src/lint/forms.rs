//! What the declarations make certain: a list that fits no form, and a call of a relation that is built into data.

use super::site::{Side, Site, evaluated};
use crate::declarations::forms::set_of;
use crate::declarations::{Declarations, Fitting, Known, Writing};
use crate::eval::left::context_pattern;
use crate::syntax::declaring::Declaration;
use crate::syntax::printer::show;
use crate::values::names::{is_variable, parts};
use crate::values::pragma::Pragma;
use rewrite_core::{Diagnostic, Marks, Store, Term};

pub fn review(site: &Site<'_>) -> Vec<Diagnostic> {
    let declarations = &site.phase.set.declarations;
    if declarations.written.is_empty() {
        return Vec::new();
    }
    let known = |term: Term| match declarations.sorts.of_variable(site.store, term) {
        Some(sort) if is_variable(site.store, term) || site.scope.contains(&term) => Known::Sort(sort),
        _ if is_fixed(site, term) => Known::Top,
        _ => Known::Nothing,
    };
    let own_call = site.rule.map(|(_, rule)| rule.pattern);
    let lists = site.words().filter(|&(_, term)| term.is_list() && Some(term) != own_call && is_fixed(site, term));
    let ill_formed = lists.filter_map(|(side, list)| {
        let warning = ill_formed(site.store, declarations, &known, list)?;
        Some(warning.at(site.phase.places.near(site.store, list, site.span_of(side))))
    });
    let calls = site.words().filter(|&(_, term)| site.rule.is_none() && site.phase.set.relation_of(term).is_some());
    let strangers = calls.filter_map(|(side, call)| stranger(site, side, call));
    ill_formed.chain(call_in_data(site)).chain(strangers).collect()
}

/// An argument of a relation that begins as no form does, where each rule asks for a term of the language.
fn stranger(site: &Site<'_>, side: Side, call: Term) -> Option<Diagnostic> {
    let store = site.store;
    let set = site.phase.set;
    let sorts = &set.declarations.sorts;
    let is_form = |term: Term| term.head().is_some_and(|head| sorts.beginning_with(head).next().is_some());
    let is_of_language = |pattern: Term| {
        is_form(pattern)
            || is_variable(store, pattern) && sorts.of_variable(store, pattern).is_some()
            || context_pattern(store, pattern).is_some()
    };
    let patterns = set.relation_of(call)?.iter().map(|&rule| set.rules[rule].pattern);
    let patterns: Vec<Term> = patterns.filter(|&pattern| store.len(pattern) == store.len(call)).collect();
    let fitting = Fitting { store, sorts, known: &|_| Known::Top };
    let (_, argument) = store.children(call).enumerate().find(|&(index, argument)| {
        let asked = || patterns.iter().map(|&pattern| store.child(pattern, index));
        argument.is_list()
            && is_fixed(site, argument)
            && !(0..sorts.all.len()).any(|sort| fitting.may_have(sort, argument))
            && asked().any(is_form)
            && asked().all(|pattern| !pattern.is_list() && !is_variable(store, pattern) || is_of_language(pattern))
    })?;
    let warning = site.warn(side, argument, format!("`{}` is no term of the language", site.show(argument)));
    let warning =
        warning.note("so the relation has no answer, whatever its rules would say of the term that was meant");
    Some(match meant_form(store, &set.declarations, argument) {
        Some(form) => warning.help(format!("a notation is only for showing: write it like `{}`", show(store, form))),
        None => warning.help("begin it with the word of a form"),
    })
}

/// The form whose notation has the most signs in common with a term, or else the one whose word is nearest to its first.
fn meant_form(store: &Store, declarations: &Declarations, term: Term) -> Option<Term> {
    let text = show(store, term);
    let signs = |writing: &Writing| {
        let is_there = |sign: &&str| !sign.is_empty() && text.contains(sign);
        writing.signs(store).map(str::trim).filter(is_there).count()
    };
    let of_terms = declarations.notations.0.iter().filter(|writing| writing.answer.is_none() && signs(writing) > 0);
    if let Some(writing) = of_terms.max_by_key(|writing| signs(writing)) {
        return Some(writing.subject);
    }
    let word = store.name(term.head()?);
    let distance = |form: Term| form.head().map(|head| strsim::levenshtein(word, store.name(head)));
    let forms = declarations.sorts.all.iter().filter(|sort| !sort.is_context).flat_map(|sort| &sort.written);
    forms.copied().filter(|&form| distance(form).is_some_and(|edits| edits <= 3)).min_by_key(|&form| distance(form))
}

/// Each context that has no way to its hole.
pub fn review_contexts(store: &Store, declarations: &Declarations) -> Vec<Diagnostic> {
    let sorts = &declarations.sorts;
    let mut with_hole = sorts.hole;
    while let Some(frame) =
        sorts.frames.iter().find(|frame| with_hole & set_of(frame.inner) != 0 && frame.sorts & !with_hole != 0)
    {
        with_hole |= frame.sorts;
    }
    let warning = |name: Term| {
        let declares = |written: &&Declaration| store.children(written.term).nth(1) == Some(name);
        Diagnostic::warning(format!("no form of `{}` leads to a hole, so nothing matches it", store.name(name)))
            .at(declarations.written.iter().find(declares).map(|written| written.span))
            .help("add `##hole` as one of its forms")
    };
    let without = sorts.all.iter().enumerate().filter(|(id, sort)| sort.is_context && with_hole & set_of(*id) == 0);
    without.filter_map(|(_, sort)| sort.name).map(warning).collect()
}

/// The lists in the pattern of a query that fit no form.
pub fn review_query(store: &Store, declarations: &Declarations, pattern: Term) -> Vec<Diagnostic> {
    let known = |term: Term| match declarations.sorts.of_variable(store, term).filter(|_| is_variable(store, term)) {
        Some(sort) => Known::Sort(sort),
        None if is_special(store, term) => Known::Nothing,
        None => Known::Top,
    };
    parts(store, pattern).filter_map(|list| ill_formed(store, declarations, &known, list)).collect()
}

/// Whether a term is a variable or a form, or a list that begins with one or with a pragma.
fn is_special(store: &Store, term: Term) -> bool {
    let top = store.children(term).next().filter(|_| term.is_list()).unwrap_or(term);
    top.form().is_some() || top.is_symbol() && top.has(Marks::SPECIAL)
}

fn is_fixed(site: &Site<'_>, term: Term) -> bool {
    let is_bag = site.phase.set.declarations.words.bag_of(term).is_some();
    let stands_for_value = |part: Term| site.scope.contains(&part) || site.phase.usage.floating.contains(&part);
    let has_known_head =
        !term.is_list() || term == Term::EMPTY || term.head().is_some_and(|head| !stands_for_value(head));
    !is_special(site.store, term)
        && !stands_for_value(term)
        && has_known_head
        && (is_bag || site.candidates(term).is_empty())
}

fn ill_formed(
    store: &Store,
    declarations: &Declarations,
    known: &dyn Fn(Term) -> Known,
    list: Term,
) -> Option<Diagnostic> {
    let sorts = &declarations.sorts;
    let fitting = Fitting { store, sorts, known };
    let head = list.head().filter(|_| fitting.is_ill_formed(list))?;
    let mut warning =
        Diagnostic::warning(format!("`{}` fits no form that begins with `{}`", show(store, list), store.name(head)));
    if let Some((part, sort)) = fitting.culprit(list) {
        warning = warning.note(format!("`{}` is not of the sort `{}`", show(store, part), sorts.name(store, sort)));
    }
    let written = sorts.all.iter().filter(|sort| !sort.is_context).flat_map(|sort| &sort.written);
    let mut forms: Vec<String> =
        written.filter(|form| form.head() == Some(head)).map(|&form| format!("`{}`", show(store, form))).collect();
    forms.dedup();
    Some(warning.help(format!("write it like {}", forms.join(" or "))))
}

fn call_in_data(site: &Site<'_>) -> Option<Diagnostic> {
    let set = site.phase.set;
    let is_built = |term: Term| {
        let is_plugged = site.pragma_of(term) == Some(Pragma::Plug);
        is_plugged || term.is_list() && is_fixed(site, term) && set.relation_of(term).is_none()
    };
    let target = site.rule.filter(|_| site.phase.is_last).map(|_| site.target)?;
    let mut built = evaluated(site.store, target, is_built).into_iter().filter(|&term| is_built(term));
    let is_call = |element: &Term| set.relation_of(*element).is_some() && site.head_of(*element).is_some();
    let (list, call) = built.find_map(|list| Some((list, site.store.children(list).find(is_call)?)))?;
    let message = format!("if `{}` has no answer, its `#f` is built into `{}`", site.show(call), site.show(list));
    let help = format!("ask for the answer in a guard, which then fails: `| _answer = {}`", site.show(call));
    Some(site.warn(Side::Target, call, message).help(help))
}
