//! A program as a paper would define it: its sorts as a grammar, and its relations by inference rules.

use crate::declarations::ForPeople;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::values::form::MATCH;
use rewrite_core::capability::Sheet;
use rewrite_core::{Excerpt, Notation, Proof, Runtime, Store, Term, UNKNOWN_ANSWER, visible};

const WIDTH: usize = 2000;

struct Writer<'a> {
    set: &'a RuleSet,
    notation: ForPeople,
}

pub fn sheet(runtime: &mut Runtime, set: &RuleSet) -> Sheet {
    let declarations = &set.declarations;
    let writer = Writer { set, notation: ForPeople { notations: declarations.notations.clone(), is_for_rules: true } };
    let mut sheet = Sheet { sorts: Vec::new(), relations: Vec::new() };
    for sort in &declarations.sorts.all {
        let forms = sort.written.iter().map(|&form| writer.text(&runtime.store, form)).collect();
        sheet.sorts.extend(sort.name.map(|name| (writer.text(&runtime.store, name), forms)));
    }
    for &word in &declarations.words.relations {
        let Some(relation) = set.relations.get(&word.key()) else { continue };
        let rules = relation.iter().map(|&rule| writer.inference(runtime, &set.rules[rule])).collect();
        sheet.relations.push((writer.text(&runtime.store, word), rules));
    }
    sheet
}

impl Writer<'_> {
    fn text(&self, store: &Store, term: Term) -> String {
        Excerpt::brief(store, &self.notation, term, WIDTH)
    }

    fn judgment(&self, store: &Store, call: Term, answer: Term) -> String {
        let plain = || format!("{} ⇓ {}", self.text(store, call), self.text(store, answer));
        self.notation.judgment(store, call, Some(answer), WIDTH).unwrap_or_else(plain)
    }

    fn premise(&self, store: &Store, guard: Term) -> String {
        match guard.is(MATCH).then(|| store.fields(guard)) {
            Some([answer, call]) if self.set.relation_of(call).is_some() => self.judgment(store, call, answer),
            None if self.set.relation_of(guard).is_some() => match self.notation.judgment(store, guard, None, WIDTH) {
                Some(judgment) => judgment.replace(UNKNOWN_ANSWER, "_"),
                None => self.text(store, guard),
            },
            _ => self.text(store, guard),
        }
    }

    fn inference(&self, runtime: &mut Runtime, rule: &Rule) -> Proof {
        let store = &mut runtime.store;
        let mut premises: Vec<String> = rule.guards.iter().map(|&guard| self.premise(store, guard)).collect();
        let mut answer = rule.target;
        // A target that is a call is one more premise, whose answer is the rule's.
        if self.set.relation_of(rule.target).is_some() {
            let scope = rule.scope(store);
            let mut names = (0..).map(|primes| store.symbol(&format!("r{}", "'".repeat(primes))));
            answer = names.find(|name| !scope.contains(name)).unwrap_or(answer);
            premises.push(self.judgment(store, rule.target, answer));
        }
        Proof {
            conclusion: self.judgment(store, rule.pattern, answer),
            rule: Some(runtime.rules.name(rule.id).map(visible).unwrap_or_default()),
            premises: premises.into_iter().map(|conclusion| Proof { conclusion, ..Proof::default() }).collect(),
        }
    }
}
