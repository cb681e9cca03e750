//! The productions among a set of rules, numbered for the parser.

use super::dots::{self, Dot, Name, Next};
use super::empty::Empties;
use crate::syntax::printer::show;
use crate::values::form::{self, REGEXP};
use crate::values::regexp::{Regexp, Regexps};

use crate::values::substitute::add_to_template;
use rewrite_core::matching::{Part, Template, index_or_push};
use rewrite_core::{Diagnostic, RuleId, Runtime, Store, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

pub struct Production {
    pub name: u32,
    pub rule: Option<RuleId>,
    pub target: Template,
    pub slots: usize,
    /// An item that is none of those that a production can have.
    fault: Option<Term>,
}

pub struct Token {
    /// A string or a regexp.
    pub term: Term,
    pub regexp: Option<Rc<Regexp>>,
    /// The bytes that it can start with. All, if it can be empty.
    pub starts: [bool; 256],
}

#[derive(Default)]
pub struct Grammar {
    pub dots: Vec<Dot>,
    pub productions: Vec<Production>,
    pub tokens: Vec<Token>,
    pub names: Vec<Name>,
    pub empties: Empties,
    numbers: FxHashMap<Term, u32>,
}

/// An item of a production, with each symbol that it binds and the group for that.
type Item = (Next, Vec<(usize, Term)>);

/// The name of each root production. Nothing waits for it.
pub const ROOT: u32 = u32::MAX;

impl Grammar {
    /// The productions among some rules without guards, each given by its pattern and its target.
    pub fn new(store: &mut Store, regexps: &mut Regexps, rules: impl Iterator<Item = (RuleId, Term, Term)>) -> Grammar {
        let mut grammar = Grammar::default();
        for (rule, pattern, target) in rules {
            if !form::is_production(store, pattern) {
                continue;
            }
            let name = grammar.number(store, store.child(pattern, 0));
            let items = store.children(pattern).skip(2);
            let mut fault = None;
            let mut read = Vec::new();
            for item in items.collect::<Vec<_>>() {
                match grammar.item(store, regexps, item) {
                    Some(item) => read.push(item),
                    None => fault = fault.or(Some(item)),
                }
            }
            let start = grammar.add(store, name, Some(rule), read, target, fault);
            grammar.names[name as usize].starts.push(start);
        }
        grammar.empties = Empties::new(&grammar.names, &grammar.dots);
        grammar
    }

    fn add(
        &mut self,
        store: &Store,
        name: u32,
        rule: Option<RuleId>,
        items: Vec<Item>,
        target: Term,
        fault: Option<Term>,
    ) -> u32 {
        let start = self.dots.len() as u32;
        let production = self.productions.len() as u32;
        let mut names = Vec::new();
        for (next, bound) in items.into_iter().chain([(Next::End, Vec::new())]) {
            // Each item has slots of its own, since a later one hides the symbols of an earlier.
            let mut own = Vec::new();
            let slots = bound.into_iter().map(|(group, name)| (group, names.len() + index_or_push(&mut own, name)));
            self.dots.push(Dot { next, production, slots: slots.collect() });
            names.extend(own);
        }
        let mut template = Template::default();
        add_to_template(&mut template, store, target, &names);
        let used: FxHashSet<&Part> = template.parts().collect();
        for dot in &mut self.dots[start as usize..] {
            dot.slots.retain(|&(_, slot)| used.contains(&Part::Slot(slot)));
        }
        self.productions.push(Production { name, rule, target: template, slots: names.len(), fault });
        start
    }

    fn number(&mut self, store: &Store, symbol: Term) -> u32 {
        if let Some(&known) = self.numbers.get(&symbol) {
            return known;
        }
        let number = self.names.len() as u32;
        let root = self.add(store, ROOT, None, vec![(Next::Name(number), vec![(0, symbol)])], symbol, None);
        self.names.push(Name { symbol, starts: Vec::new(), root });
        self.numbers.insert(symbol, number);
        number
    }

    fn item(&mut self, store: &mut Store, regexps: &mut Regexps, item: Term) -> Option<Item> {
        if item.is_text() || item.is(REGEXP) {
            let known = self.tokens.iter().position(|token| store.equal(token.term, item));
            let number = known.unwrap_or_else(|| {
                let regexp = item.is(REGEXP).then(|| regexps.get(store.text(store.field(item, 0))));
                let first = store.text_bytes(item).first().map(|&byte| usize::from(byte));
                let starts = regexp.as_ref().and_then(|regexp| regexp.starts().copied());
                let starts =
                    starts.unwrap_or_else(|| std::array::from_fn(|byte| first.is_none_or(|index| index == byte)));
                self.tokens.push(Token { term: item, regexp, starts });
                self.tokens.len() - 1
            });
            let names = self.tokens[number].regexp.iter().flat_map(|regexp| &regexp.names);
            return Some((
                Next::Token(number as u32),
                names.map(|(group, name)| (*group, store.symbol(name))).collect(),
            ));
        }
        let (name, bound) = named_item(store, item)?;
        Some((Next::Name(self.number(store, name)), Vec::from_iter(bound.map(|name| (0, name)))))
    }

    /// The root of a name, if every production that it leads to is sound.
    pub fn root_of(&self, runtime: &Runtime, symbol: Term) -> Result<u32, Diagnostic> {
        let store = &runtime.store;
        let undefined = |symbol: Term| {
            let defined = self.names.iter().filter(|name| !name.starts.is_empty()).map(|name| store.name(name.symbol));
            Diagnostic::error(format!("`{}` has no production", store.name(symbol)))
                .note(format!("a production is an active rule `{} ::= … --> …`, without a guard", store.name(symbol)))
                .suggest(store.name(symbol), defined)
        };
        let start = *self.numbers.get(&symbol).ok_or_else(|| undefined(symbol))? as usize;
        let mut todo = vec![(start, None)];
        let mut seen = vec![false; self.names.len()];
        while let Some((number, user)) = todo.pop() {
            let name = &self.names[number];
            if name.starts.is_empty() {
                return Err(undefined(name.symbol).at(user));
            }
            for &first in name.starts.iter().filter(|_| !seen[number]) {
                let Production { rule, fault, .. } = *self.production(first);
                let span = rule.and_then(|rule| runtime.rules.span(rule));
                if let Some(fault) = fault {
                    return Err(Diagnostic::error(format!("`{}` cannot stand in a production", show(store, fault)))
                        .at(span)
                        .help("an item is a string in quotes, a regexp, `name` or `(name _x)`"));
                }
                for dot in self.items(first) {
                    if let Next::Name(name) = dot.next {
                        todo.push((name as usize, span));
                    }
                }
            }
            seen[number] = true;
        }
        Ok(self.names[start].root)
    }

    /// The dots from this one on, without the end of their production.
    pub fn items(&self, dot: u32) -> impl Iterator<Item = &Dot> {
        dots::items(&self.dots, dot)
    }

    /// The production that a dot is in.
    pub fn production(&self, dot: u32) -> &Production {
        &self.productions[self.dots[dot as usize].production as usize]
    }
}

/// The name of an item `name` or `(name _x)`, and the symbol that it binds.
pub fn named_item(store: &Store, item: Term) -> Option<(Term, Option<Term>)> {
    let is_name = |term: Term| store.name(term).starts_with(char::is_alphabetic);
    if item.flat_len() != Some(2) {
        return is_name(item).then_some((item, None));
    }
    let [name, variable] = store.fields(item);
    let is_variable = store.name(variable).starts_with('_') && !store.is_sequence_name(variable);
    (is_name(name) && is_variable).then(|| (name, form::bound_by(store, variable)))
}
