//! A Treep program as plain rules, for `compare` and the search for overlaps.

use crate::analysis::{declared, joins};
use crate::declarations::Declarations;
use crate::eval::rules;
use crate::values::form::{self, BINARY, MAP, PHASE, REGEXP, RULE};
use crate::values::substitute::substitute;
use rewrite_core::plain::{PlainRule, PlainRules, not_plain};
use rewrite_core::{Marks, Result, Runtime, Span, Store, Term, deep};

/// The rules and subject of `rules` or `rules |- subject`. `term` takes the place of the subject.
pub fn plain_rules(
    runtime: &mut Runtime,
    declarations: &Declarations,
    program: Term,
    term: Option<Term>,
) -> Result<PlainRules> {
    let (set, subject) = match form::chain(&runtime.store, PHASE, program)[..] {
        [set] if form::is_rule_set(&runtime.store, set) => (set, term),
        [subject] => (Term::EMPTY, term.or(Some(subject))),
        [set, subject] if !form::is_rule_set(&runtime.store, subject) || subject == Term::EMPTY => {
            (set, term.or(Some(subject)))
        }
        _ => return Err(not_plain("more than one phase of rules", None)),
    };
    if !form::is_rule_set(&runtime.store, set) {
        return Err(not_plain("a first phase that is computed, not written out as rules", None));
    }
    let mut rules = Vec::new();
    for rule in form::rules_of(&runtime.store, set) {
        let id = rules::id(&runtime.store, rule);
        let span = runtime.rules.span(id);
        if let Some(construct) = declared::construct_in(&runtime.store, declarations, rule) {
            return Err(not_plain(&construct, span));
        }
        let (pattern, guards, target) = form::rule_parts(&runtime.store, rule);
        if !guards.is_empty() {
            return Err(not_plain("a guard", span));
        }
        require_plain(&runtime.store, pattern, true, span)?;
        require_plain(&runtime.store, target, false, span)?;
        let mut variables = Vec::new();
        let left = name_wildcards(&mut runtime.store, pattern, &mut variables);
        let uses: Vec<_> = variables
            .iter()
            .filter_map(|&variable| Some((form::bound_by(&runtime.store, variable)?, variable)))
            .collect();
        rules.push(PlainRule {
            id,
            left,
            right: substitute(runtime, target, &uses)?,
            conditions: Vec::new(),
            variables,
        });
    }
    if let Some(subject) = subject {
        require_plain(&runtime.store, subject, false, None)?;
        if let Some(construct) = declared::construct_in(&runtime.store, declarations, subject) {
            return Err(not_plain(&construct, None));
        }
    }
    let built_in = joins::of(runtime, &rules, subject);
    Ok(PlainRules { rules, subjects: subject.into_iter().collect(), built_in, ..PlainRules::default() })
}

fn require_plain(store: &Store, term: Term, is_pattern: bool, span: Option<Span>) -> Result<()> {
    for part in form::subterms(store, term, |_| true) {
        let name = store.name(part);
        let construct = match part.form() {
            Some(REGEXP) => "a regexp".into(),
            Some(MAP) => "a map".into(),
            Some(RULE) => "a rule inside a term".into(),
            Some(form::FUNCTION) => "a `##fn`".into(),
            Some(form::TRY) => "a `##try`".into(),
            Some(form) => match BINARY.iter().find(|(binary, _)| *binary == form) {
                Some((_, operator)) => format!("the operator `{operator}`"),
                None => "a negation, a parse term or a print term".into(),
            },
            None if store.len(part) > 1 && store.children(part).take(2).all(Term::is_text) => "strings to join".into(),
            None if store.is_sequence_name(part) => format!("the sequence `{name}`"),
            None if name.starts_with("##") => format!("the pragma `{name}`"),
            None if name.starts_with('_') && !is_pattern => format!("`{name}` outside a pattern"),
            None => continue,
        };
        return Err(not_plain(&construct, span));
    }
    Ok(())
}

/// Gives each wildcard a name that no program can have, and gathers all variables.
pub fn name_wildcards(store: &mut Store, mut term: Term, variables: &mut Vec<Term>) -> Term {
    if term.is_list() {
        let elements: Vec<Term> = store.children(term).collect();
        let named: Vec<Term> =
            elements.into_iter().map(|element| deep(|| name_wildcards(store, element, variables))).collect();
        return store.list(&named);
    }
    if store.name(term) == "_" {
        term = form::symbol(store, &format!("_{}", variables.len() + 1));
    }
    if term.has(Marks::SPECIAL) && !variables.contains(&term) {
        variables.push(term);
    }
    term
}
