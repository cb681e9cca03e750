//! A phase as plain rules that can do all that it can, for a proof that it ends.
//!
//! A guard becomes a condition. Whatever is built in becomes rules that give any of its results, where all numbers
//! are one symbol, and so are all strings. What cannot be told in that way is an obstacle.

use crate::analysis::declared;
use crate::analysis::joins::has_list_starting;
use crate::analysis::plain::name_wildcards;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::syntax::printer::show;
use crate::values::form::{self, AND, MATCH, NOT, OR, TRUE};
use crate::values::names::is_variable;
use crate::values::pragma::{Entry, OnTerm, Pragma};
use crate::values::substitute::substitute;
use rewrite_core::plain::{Approximation, Condition, PlainRule, Relation, Scheme};
use rewrite_core::{Diagnostic, Key, Marks, Result, Runtime, Store, Term, deep};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// What stands for each number, each string and the empty map. No program can spell these.
const NUMBER: &str = "<number>";
const STRING: &str = "<string>";
const YES: &str = "<true>";

/// An operation that needs no rule.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct BuiltIn {
    name: &'static str,
    arity: usize,
    gives: Gives,
}

impl BuiltIn {
    /// The name of the function that takes its place.
    fn stand_in(&self) -> String {
        format!("<{}>", self.name)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Gives {
    Number,
    Truth,
    AnyArgument,
}

const CHOICE: BuiltIn = BuiltIn { name: "||", arity: 2, gives: Gives::AnyArgument };

/// The plain form of something, or else the part of it that is in the way.
type Lowered<T> = std::result::Result<T, Term>;

struct Lowering<'a> {
    set: &'a RuleSet,
    /// The symbols that are a whole left side, and whether some left side matches every atom.
    rewritten: FxHashSet<Key>,
    rewrites_any_atom: bool,
    built_in: BTreeSet<BuiltIn>,
    /// The longest list of a target whose head may turn out to be a string, or a map.
    joinable: usize,
    blurs_numbers: bool,
    blurs_strings: bool,
}

pub fn approximation(runtime: &mut Runtime, set: &RuleSet) -> Result<Approximation> {
    let mut lowering = Lowering::new(&runtime.store, set);
    // The first pass finds out what has to be blurred.
    for rule in &set.rules {
        _ = lowering.rule(runtime, rule)?;
    }
    lowering.blurs_numbers = lowering.built_in.iter().any(|operation| operation.gives == Gives::Number);
    lowering.blurs_strings = lowering.joinable > 0;
    let mut model = Approximation::exact(Vec::new(), Scheme::Own, true);
    for rule in &set.rules {
        match lowering.rule(runtime, rule)? {
            Ok(plain) => model.rules.push(plain),
            Err(part) if model.obstacle.is_none() => {
                let message = format!("the prover cannot tell what `{}` may do", show(&runtime.store, part));
                model.obstacle = Some(Diagnostic::error(message).at(runtime.rules.span(rule.id)));
            }
            Err(_) => {}
        }
        if !runtime.rules.is_folded(rule.id) {
            model.samples.extend(samples(&mut runtime.store, rule.pattern));
        }
    }
    model.obstacle = declared_obstacle(runtime, set).or(model.obstacle);
    let built_in = lowering.built_in_rules(runtime);
    model.is_exact = built_in.is_empty();
    model.rules.extend(built_in);
    let operations = lowering.built_in.iter().map(|operation| operation.stand_in());
    let stand_ins = operations.chain([NUMBER, STRING, YES].map(String::from));
    model.stand_ins = stand_ins.map(|name| runtime.store.symbol(&name)).collect();
    Ok(model)
}

fn declared_obstacle(runtime: &Runtime, set: &RuleSet) -> Option<Diagnostic> {
    let store = &runtime.store;
    let in_rule = |rule: &Rule| {
        let construct = rule
            .uses()
            .chain([rule.pattern])
            .find_map(|part| declared::construct_in(store, &set.declarations, part))?;
        Some(Diagnostic::error(format!("the prover cannot take {construct}")).at(runtime.rules.span(rule.id)))
    };
    // Even a bag that no rule spells may come in a term, and be put in order between two steps.
    let bag = set.declarations.words.bags.first();
    let unspelt =
        || bag.map(|&word| Diagnostic::error(format!("the prover cannot take the bag `{}`", store.name(word))));
    set.rules.iter().find_map(in_rule).or_else(unspelt)
}

impl<'a> Lowering<'a> {
    fn new(store: &Store, set: &'a RuleSet) -> Lowering<'a> {
        let patterns = || set.rules.iter().map(|rule| rule.pattern);
        Lowering {
            set,
            rewritten: patterns().filter(|pattern| pattern.is_symbol()).map(Term::key).collect(),
            rewrites_any_atom: patterns().any(|pattern| is_open(store, pattern)),
            built_in: BTreeSet::new(),
            joinable: 0,
            blurs_numbers: false,
            blurs_strings: false,
        }
    }

    fn rule(&mut self, runtime: &mut Runtime, rule: &Rule) -> Result<Lowered<PlainRule>> {
        let mut variables = Vec::new();
        let left = name_wildcards(&mut runtime.store, rule.pattern, &mut variables);
        let mut conditions = Vec::new();
        for &guard in &rule.guards {
            match self.condition(runtime, guard, &mut variables)? {
                Ok(condition) => conditions.push(condition),
                Err(part) => return Ok(Err(part)),
            }
        }
        let right = self.value(runtime, rule.target, &variables)?;
        let left = self.term(&mut runtime.store, left, true);
        Ok(left.and_then(|left| Ok(PlainRule { id: rule.id, left, right: right?, conditions, variables })))
    }

    /// A guard as a condition. What it binds is added to `variables`.
    fn condition(
        &mut self,
        runtime: &mut Runtime,
        guard: Term,
        variables: &mut Vec<Term>,
    ) -> Result<Lowered<Condition>> {
        let failure = runtime.store.symbol("#f");
        if !is_binding(&runtime.store, guard) {
            let value = self.value(runtime, guard, variables)?;
            return Ok(value.map(|left| Condition { left, relation: Relation::Different, right: failure }));
        }
        let [pattern, value] = runtime.store.fields(guard);
        // If a rule rewrites the `#f` of a failed match, the guard holds with nothing bound.
        if self.could_rewrite(&runtime.store, failure) || !self.stays_as_written(&runtime.store, pattern, variables) {
            return Ok(Err(guard));
        }
        let left = self.value(runtime, value, variables)?;
        let pattern = name_wildcards(&mut runtime.store, pattern, variables);
        let right = self.term(&mut runtime.store, pattern, true);
        Ok(left.and_then(|left| Ok(Condition { left, relation: Relation::Matches, right: right? })))
    }

    /// Whether no substitution, rule or join can change the pattern of a guard before it is matched.
    fn stays_as_written(&self, store: &Store, pattern: Term, variables: &[Term]) -> bool {
        let is_bound =
            |part: Term| variables.iter().any(|&own| own == part || form::bound_by(store, own) == Some(part));
        let could_change = |part: Term| is_bound(part) || self.could_rewrite(store, part);
        let could_join = has_list_starting(store, pattern, |part| part.is_text() || part == TRUE);
        !could_join && !form::subterms(store, pattern, |_| true).any(could_change)
    }

    /// A target or the value of a guard, with each variable in the place of its name.
    fn value(&mut self, runtime: &mut Runtime, written: Term, variables: &[Term]) -> Result<Lowered<Term>> {
        let store = &runtime.store;
        // After the substitution, a variable that stands for itself would look like a use.
        if let Some(stray) = form::subterms(store, written, |_| true).find(|&part| store.name(part).starts_with('_')) {
            return Ok(Err(stray));
        }
        let with_name = |&variable: &Term| Some((form::bound_by(store, variable)?, variable));
        let uses: Vec<(Term, Term)> = variables.iter().filter_map(with_name).collect();
        let value = substitute(runtime, written, &uses)?;
        Ok(self.term(&mut runtime.store, value, false))
    }

    fn term(&mut self, store: &mut Store, term: Term, is_pattern: bool) -> Lowered<Term> {
        if term.is_integer() && self.blurs_numbers {
            return Ok(store.symbol(NUMBER));
        }
        if term.is_text() && self.blurs_strings {
            return Ok(store.symbol(STRING));
        }
        if term == TRUE {
            return Ok(store.symbol(YES));
        }
        if store.is_sequence_name(term) || store.name(term).starts_with("##") {
            return Err(term);
        }
        let parts: Vec<Term> = form::parts(store, term).collect();
        let pragma = parts.first().filter(|_| term.is_list()).and_then(|&head| Entry::named(store, head));
        let mut lowered = Vec::new();
        if term.form().is_some() || pragma.is_some() {
            let operation = operation(term, pragma).filter(|_| !is_pattern).ok_or(term)?;
            self.built_in.insert(operation);
            // A rule can copy a term that waits for a reduction, and the copies may end in ways that no rule here shows.
            self.built_in.extend(term.form().map(|_| CHOICE));
            lowered.push(store.symbol(&operation.stand_in()));
        } else if parts.is_empty() {
            return Ok(term);
        } else if !is_pattern && !parts.iter().take(2).any(|&part| self.is_fixed_word(part)) {
            self.joinable = self.joinable.max(parts.len());
        }
        for &part in &parts[usize::from(pragma.is_some())..] {
            lowered.push(deep(|| self.term(store, part, is_pattern))?);
        }
        Ok(store.list(&lowered))
    }

    fn is_fixed_word(&self, term: Term) -> bool {
        let is_word = term.is_symbol() && !term.has(Marks::SPECIAL);
        is_word && !self.rewrites_any_atom && !self.rewritten.contains(&term.key())
    }

    /// Whether some left side could match a term that is not looked into.
    fn could_rewrite(&self, store: &Store, term: Term) -> bool {
        self.set.rules.iter().any(|rule| could_match(store, rule.pattern, term))
    }

    fn built_in_rules(&self, runtime: &mut Runtime) -> Vec<PlainRule> {
        let id = runtime.add_named_rule(None, Some("built in"));
        let store = &mut runtime.store;
        let most = self.built_in.iter().map(|operation| operation.arity).fold(self.joinable, usize::max);
        let variables: Vec<Term> = (1..=most).map(|number| store.symbol(&format!("_x{number}"))).collect();
        let rule = |left: Term, right: Term| PlainRule {
            id,
            left,
            right,
            conditions: Vec::new(),
            variables: variables.clone(),
        };
        let mut rules = Vec::new();
        for operation in &self.built_in {
            let arguments = &variables[..operation.arity];
            let head = store.symbol(&operation.stand_in());
            let call = store.list(&[&[head], arguments].concat());
            let results = match operation.gives {
                Gives::Number => vec![store.symbol(NUMBER)],
                Gives::Truth => vec![store.symbol("#f"), store.symbol(YES)],
                Gives::AnyArgument => arguments.to_vec(),
            };
            rules.extend(results.into_iter().map(|result| rule(call, result)));
        }
        for len in 2..=self.joinable {
            for name in [STRING, YES] {
                let atom = store.symbol(name);
                let joined = [&[atom], &variables[..len - 2]].concat();
                let apart = store.list(&[&[atom], &joined[..]].concat());
                rules.push(rule(apart, store.splice(&joined, |_| false)));
            }
        }
        rules
    }
}

/// What a form or a call does, if that can be told. A call may have too few arguments, and gain the others later.
fn operation(term: Term, pragma: Option<&Entry>) -> Option<BuiltIn> {
    if let Some(entry) = pragma {
        let gives = match entry.pragma {
            Pragma::Arithmetic(_) | Pragma::Term(_) if entry.pragma.is_test() => Gives::Truth,
            Pragma::Arithmetic(_) | Pragma::Term(OnTerm::Order) => Gives::Number,
            _ => return None,
        };
        return Some(BuiltIn { name: entry.name, arity: entry.parameters(0).len(), gives });
    }
    match term.form()? {
        MATCH => Some(BuiltIn { name: "=", arity: 2, gives: Gives::Truth }),
        NOT => Some(BuiltIn { name: "!", arity: 1, gives: Gives::Truth }),
        AND => Some(BuiltIn { name: "&&", ..CHOICE }),
        OR => Some(CHOICE),
        _ => None,
    }
}

fn is_binding(store: &Store, guard: Term) -> bool {
    guard.is(MATCH) && form::subterms(store, store.field(guard, 0), |_| true).any(|part| is_variable(store, part))
}

/// Whether a pattern is a variable, or a form such as a regexp.
fn is_open(store: &Store, pattern: Term) -> bool {
    store.name(pattern).starts_with('_') || pattern.form().is_some() && pattern != TRUE
}

fn could_match(store: &Store, pattern: Term, term: Term) -> bool {
    let is_filled_list = |part: Term| part.is_list() && part != Term::EMPTY;
    if !is_filled_list(pattern) {
        return is_open(store, pattern) || store.equal(pattern, term);
    }
    if !is_filled_list(term) {
        return false;
    }
    let has_open_head = |list: Term| list.head().is_none() || store.name(store.child(list, 0)).starts_with('_');
    if !has_open_head(pattern) && !has_open_head(term) {
        return pattern.head() == term.head();
    }
    store.len(pattern) == store.len(term) || store.children(pattern).any(|child| store.is_sequence_name(child))
}

/// Terms that a pattern matches: with a word for each variable, and with some numbers.
fn samples(store: &mut Store, pattern: Term) -> Vec<Term> {
    let samples = [None, Some(0), Some(1), Some(-1)].map(|number| filled(store, pattern, number));
    samples.into_iter().filter(|sample| sample.marks() == Marks::NONE).collect()
}

fn filled(store: &mut Store, pattern: Term, number: Option<i64>) -> Term {
    if store.name(pattern).starts_with('_') {
        let name = store.name(pattern).trim_matches(['_', '.']);
        let word = if name.is_empty() { "x" } else { name }.to_owned();
        return number.and_then(Term::small).unwrap_or_else(|| store.symbol(&word));
    }
    if !pattern.is_list() {
        return pattern;
    }
    let elements: Vec<Term> = store.children(pattern).collect();
    let elements: Vec<Term> = elements.into_iter().map(|element| deep(|| filled(store, element, number))).collect();
    store.list(&elements)
}
