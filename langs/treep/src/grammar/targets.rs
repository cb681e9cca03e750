//! What the items of a production bind, and the term that it makes of those.

use super::dots::{Dot, Next};
use super::productions::{Grammar, Production, Target};
use super::scanner::Scanner;
use super::tokens::Kind;
use crate::values::regexp::bind_groups;
use rewrite_core::{Result, Runtime, Store, Term, Terms};

pub struct Targets<'a> {
    pub grammar: &'a Grammar,
    pub scanner: &'a Scanner<'a>,
}

impl Targets<'_> {
    /// Fills the slots of the token after a dot. A parser keeps no groups, so a regexp is matched again.
    pub fn bind_token(&self, runtime: &mut Runtime, dot: &Dot, start: usize, values: &mut Terms) -> Result<()> {
        let Next::Token(token) = dot.next else { return Ok(()) };
        if dot.slots.is_empty() {
            return Ok(());
        }
        let text = self.scanner.text;
        match &self.grammar.tokens[token as usize].kind {
            Kind::Regexp(_, regexp) => {
                let Some(groups) = regexp.search(runtime, text, start, true)? else { return Ok(()) };
                bind_groups(&groups, &mut runtime.store, text, &dot.slots, |slot, string| values[slot] = string);
            }
            Kind::Place => {
                let store = &mut runtime.store;
                let [line, column] = self.scanner.place(store, start);
                let tag = store.symbol("#at");
                fill(values, dot, store.list(&[tag, line, column]));
            }
            Kind::String(_) | Kind::Not(_) => {}
        }
        Ok(())
    }
}

/// Puts a value in the slots that the item after a dot fills.
pub fn fill(values: &mut Terms, dot: &Dot, value: Term) {
    for &(_, slot) in &dot.slots {
        values[slot] = value;
    }
}

impl Production {
    /// Its target, with these values in its slots.
    pub fn build(&self, store: &mut Store, values: &[Term]) -> Term {
        match &self.target {
            Target::Written(template) => template.build(store, values),
            Target::Pile => store.list(values),
            Target::List => unpile(store, values[0]),
        }
    }

    /// Counts its uses, if it is one that somebody wrote.
    pub fn count_uses(&self, runtime: &mut Runtime, uses: u64) {
        if let (Target::Written(_), Some(rule)) = (&self.target, self.rule) {
            runtime.meter.count_uses(rule, uses);
        }
    }
}

fn unpile(store: &mut Store, mut pile: Term) -> Term {
    let mut elements = vec![store.symbol("]")];
    while pile != Term::EMPTY {
        let [earlier, last] = store.fields(pile);
        elements.push(last);
        pile = earlier;
    }
    elements.push(store.symbol("["));
    elements.reverse();
    store.list(&elements)
}
