//! A phase as plain rules that can do all that it can, for a proof that it ends.
//!
//! A guard becomes a condition. Whatever is built in becomes rules that give any of its results, where all numbers
//! are one symbol, and so are all strings. What cannot be told in that way is an obstacle.

use crate::analysis::plain::name_wildcards;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::syntax::printer::show;
use crate::values::form::{self, AND, MATCH, NOT, OR, TRUE};
use crate::values::names::is_variable;
use crate::values::pragma::{Entry, OnTerm, Pragma};
use crate::values::substitute::substitute;
use rewrite_core::plain::{Approximation, Condition, PlainRule, Relation, Scheme};
use rewrite_core::{Arithmetic, Diagnostic, Marks, Result, Runtime, Store, Term, deep};
use std::collections::BTreeSet;

/// What stands for each number, each string and the empty map. No program can spell these.
const NUMBER: &str = "<number>";
const STRING: &str = "<string>";
const YES: &str = "<true>";

#[derive(Default)]
struct Lowering {
    /// Each built-in function with its arity, and a result. A number is one of its arguments.
    built_in: BTreeSet<(&'static str, usize, &'static str)>,
    /// The longest list of a target whose head may turn out to be a string, or a map.
    joinable: usize,
    /// Whether all numbers are one, and all strings.
    blurs: [bool; 2],
}

pub fn approximation(runtime: &mut Runtime, set: &RuleSet) -> Result<Approximation> {
    let mut lowering = Lowering::default();
    // The first pass finds out what has to be blurred.
    for rule in &set.rules {
        _ = lowering.rule(runtime, set, rule)?;
    }
    lowering.blurs = [lowering.built_in.iter().any(|&(_, _, result)| result == NUMBER), lowering.joinable > 0];
    let mut model = Approximation::exact(Vec::new(), Scheme::Own, true);
    for rule in &set.rules {
        match lowering.rule(runtime, set, rule)? {
            Ok(plain) => model.rules.push(plain),
            Err(part) if model.obstacle.is_none() => {
                let obstacle =
                    Diagnostic::error(format!("the prover cannot tell what `{}` may do", show(&runtime.store, part)));
                model.obstacle = Some(obstacle.at(runtime.rules.span(rule.id)));
            }
            Err(_) => {}
        }
        if !runtime.rules.is_folded(rule.id) {
            model.samples.extend(samples(&mut runtime.store, rule.pattern));
        }
    }
    let own = model.rules.len();
    lowering.add_built_in(runtime, &mut model.rules);
    model.is_exact = model.rules.len() == own;
    Ok(model)
}

impl Lowering {
    /// The plain rule, or else the part that is in the way.
    fn rule(&mut self, runtime: &mut Runtime, set: &RuleSet, rule: &Rule) -> Result<Result<PlainRule, Term>> {
        let mut variables = Vec::new();
        let mut conditions = Vec::new();
        let left = name_wildcards(&mut runtime.store, rule.pattern, &mut variables);
        let mut parts = Vec::new();
        for &written in rule.guards.iter().chain([&rule.target]) {
            let uses: Vec<_> = variables
                .iter()
                .filter_map(|&variable| Some((form::bound_by(&runtime.store, variable)?, variable)))
                .collect();
            let store = &mut runtime.store;
            let is_binding = parts.len() < rule.guards.len()
                && written.is(MATCH)
                && store.field(written, 0).has(Marks::SPECIAL)
                && form::subterms(store, store.field(written, 0), |_| true).any(|part| is_variable(store, part));
            if !is_binding {
                // After the substitution, a variable that stands for itself would look like a use.
                if let Some(stray) =
                    form::subterms(store, written, |_| true).find(|&part| store.name(part).starts_with('_'))
                {
                    return Ok(Err(stray));
                }
                parts.push((None, substitute(runtime, written, &uses)?));
                continue;
            }
            let [pattern, value] = store.fields(written);
            let mut fresh = variables.clone();
            let is_taken =
                |part: Term| variables.contains(&part) || uses.iter().any(|&(name, _)| name == part) && pattern != part;
            let could_change = |part: Term| set.rules.iter().any(|other| could_rewrite(store, other.pattern, part));
            if form::subterms(store, pattern, |_| true).any(|part| is_taken(part) || could_change(part))
                || form::subterms(store, value, |_| true).any(|part| store.name(part).starts_with('_'))
            {
                return Ok(Err(written));
            }
            let pattern = name_wildcards(store, pattern, &mut fresh);
            parts.push((Some(pattern), substitute(runtime, value, &uses)?));
            variables = fresh;
        }
        let store = &mut runtime.store;
        let mut lowered = || {
            let left = self.term(store, set, left, true)?;
            let right = parts.pop().map_or(Ok(left), |(_, target)| self.term(store, set, target, false))?;
            for &(pattern, value) in &parts {
                let (relation, right) = match pattern {
                    Some(pattern) => (Relation::Matches, self.term(store, set, pattern, true)?),
                    None => (Relation::Different, store.symbol("#f")),
                };
                conditions.push(Condition { left: self.term(store, set, value, false)?, relation, right });
            }
            Ok((left, right))
        };
        Ok(lowered().map(|(left, right)| PlainRule { id: rule.id, left, right, conditions, variables }))
    }

    fn term(&mut self, store: &mut Store, set: &RuleSet, term: Term, is_pattern: bool) -> Result<Term, Term> {
        let mut parts: Vec<Term> = form::parts(store, term).collect();
        let pragma = parts.first().filter(|_| term.is_list()).and_then(|&head| Entry::named(store, head));
        let (name, results): (&'static str, &[&'static str]) =
            match (term.form(), pragma.map(|entry| (entry.name, entry.pragma))) {
                _ if term.is_integer() && self.blurs[0] => return Ok(store.symbol(NUMBER)),
                _ if term.is_text() && self.blurs[1] => return Ok(store.symbol(STRING)),
                _ if term == TRUE => return Ok(store.symbol(YES)),
                _ if store.is_sequence_name(term) || store.name(term).starts_with("##") => return Err(term),
                (None, None) => ("", &[]),
                _ if is_pattern => return Err(term),
                (Some(MATCH), _) => ("=", &[YES, "#f"]),
                (Some(NOT), _) => ("!", &[YES, "#f"]),
                (Some(AND), _) => ("&&", &["0", "1"]),
                (Some(OR), _) => ("||", &["0", "1"]),
                (
                    _,
                    Some((
                        name,
                        Pragma::Arithmetic(
                            Arithmetic::Add
                            | Arithmetic::Subtract
                            | Arithmetic::Multiply
                            | Arithmetic::Divide
                            | Arithmetic::Modulo,
                        )
                        | Pragma::Term(OnTerm::Order),
                    )),
                ) => (name, &[NUMBER]),
                (
                    _,
                    Some((
                        name,
                        Pragma::Arithmetic(_)
                        | Pragma::Term(
                            OnTerm::Same | OnTerm::IsNumber | OnTerm::IsString | OnTerm::IsSymbol | OnTerm::IsList,
                        ),
                    )),
                ) => (name, &[YES, "#f"]),
                _ => return Err(term),
            };
        if parts.is_empty() {
            return Ok(term);
        }
        parts.drain(..usize::from(pragma.is_some()));
        let is_inert = |head: Term| {
            head.is_symbol()
                && !head.has(Marks::SPECIAL)
                && set.rules.iter().all(|rule| !could_rewrite(store, rule.pattern, head))
        };
        if name.is_empty()
            && !is_pattern
            && !is_inert(parts[0])
            && !parts.get(1).is_some_and(|&second| is_inert(second))
        {
            self.joinable = self.joinable.max(parts.len());
        }
        self.built_in.extend(results.iter().map(|&result| (name, parts.len(), result)));
        let head = (!name.is_empty()).then(|| store.symbol(&format!("<{name}>")));
        let parts: Vec<Term> =
            parts.into_iter().map(|part| deep(|| self.term(store, set, part, is_pattern))).collect::<Result<_, _>>()?;
        Ok(store.list(&head.into_iter().chain(parts).collect::<Vec<_>>()))
    }

    fn add_built_in(&self, runtime: &mut Runtime, rules: &mut Vec<PlainRule>) {
        let id = runtime.add_named_rule(None, Some("built in"));
        let store = &mut runtime.store;
        let most = self.built_in.iter().map(|&(_, arity, _)| arity).fold(self.joinable, usize::max);
        let variables: Vec<Term> = (1..=most).map(|number| store.symbol(&format!("_x{number}"))).collect();
        let mut add = |left: Term, right: Term| {
            rules.push(PlainRule { id, left, right, conditions: Vec::new(), variables: variables.clone() })
        };
        for &(name, arity, result) in &self.built_in {
            let head = store.symbol(&format!("<{name}>"));
            add(
                store.list(&[&[head], &variables[..arity]].concat()),
                result.parse().map_or_else(|_| store.symbol(result), |at: usize| variables[at]),
            );
        }
        for (len, atom) in (2..=self.joinable).flat_map(|len| [STRING, YES].map(|atom| (len, atom))) {
            let shorter = [&[store.symbol(atom)], &variables[..len - 2]].concat();
            add(store.list(&[&shorter[..1], &shorter].concat()), store.splice(&shorter, |_| false));
        }
    }
}

/// Whether a left side could match a term that is not looked into.
fn could_rewrite(store: &Store, pattern: Term, term: Term) -> bool {
    let is_open = |part: Term| part.head().is_none() || store.name(store.child(part, 0)).starts_with('_');
    match (pattern.is_list() && pattern != Term::EMPTY, term.is_list() && term != Term::EMPTY) {
        (true, true) if is_open(pattern) || is_open(term) => {
            store.len(pattern) == store.len(term) || store.children(pattern).any(|child| store.is_sequence_name(child))
        }
        (true, true) => pattern.head() == term.head(),
        (true, false) => false,
        (false, _) => store.name(pattern).starts_with('_') || pattern.form().is_some() || store.equal(pattern, term),
    }
}

/// Terms that a pattern matches: with a word for each variable, and with some numbers.
fn samples(store: &mut Store, pattern: Term) -> Vec<Term> {
    fn filled(store: &mut Store, part: Term, number: Option<i64>) -> Term {
        if store.name(part).starts_with('_') {
            let word = store.name(part).trim_matches(['_', '.']).to_owned();
            return number
                .and_then(Term::small)
                .unwrap_or_else(|| store.symbol(if word.is_empty() { "x" } else { &word }));
        }
        let parts: Vec<Term> = form::parts(store, part).collect();
        let parts: Vec<Term> = parts.into_iter().map(|term| deep(|| filled(store, term, number))).collect();
        if part.is_list() { store.list(&parts) } else { part }
    }
    let samples = [None, Some(0), Some(1), Some(-1)].map(|number| filled(store, pattern, number));
    samples.into_iter().filter(|sample| sample.marks() == Marks::NONE).collect()
}
