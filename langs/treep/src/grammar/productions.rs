//! The productions among a set of rules, numbered for the parser.

use super::dots::{self, Dot, Name, Next};
use super::empty::Empties;
use super::items::{self, Item, List};
use super::tokens::{Kind, Token};
use crate::syntax::printer::show;
use crate::values::form;
use crate::values::regexp::Regexps;
use crate::values::substitute::add_to_template;
use rewrite_core::matching::{Part, Template, index_or_push};
use rewrite_core::{Diagnostic, RuleId, Runtime, Store, Term};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Production {
    pub name: u32,
    pub rule: Option<RuleId>,
    /// Its first dot.
    pub start: u32,
    pub target: Target,
    pub slots: usize,
    /// An item that is none of those that a production can have.
    fault: Option<Term>,
}

/// What a production gives. `##many`, `##some` and `##maybe` stand for productions with the last two.
pub enum Target {
    Written(Template),
    /// The pair of its two slots: the elements so far, and one more.
    Pile,
    /// The pile in its first slot, as `[ … ]`.
    List,
}

#[derive(Default)]
pub struct Grammar {
    pub dots: Vec<Dot>,
    pub productions: Vec<Production>,
    pub tokens: Vec<Token>,
    /// The number of each token that is a string, and the lengths that those have.
    pub strings: FxHashMap<Vec<u8>, u32>,
    pub string_lengths: Vec<usize>,
    pub names: Vec<Name>,
    pub empties: Empties,
    numbers: FxHashMap<Term, u32>,
}

/// An item of a production, with each symbol that it binds and the group for that.
type Numbered = (Next, Vec<(usize, Term)>);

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
            let mut fault = None;
            let mut items = Vec::new();
            for term in Vec::from_iter(store.children(pattern).skip(2)) {
                match Item::read(store, term) {
                    Some(item) => items.push(grammar.item(store, regexps, (name, rule), item)),
                    None => fault = fault.or(Some(term)),
                }
            }
            let start = grammar.add_written(store, name, Some(rule), items, target, fault);
            grammar.names[name as usize].starts.push(start);
        }
        grammar.empties = Empties::new(&grammar.names, &grammar.dots, &grammar.tokens);
        grammar
    }

    fn add_written(
        &mut self,
        store: &Store,
        name: u32,
        rule: Option<RuleId>,
        items: Vec<Numbered>,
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
        let target = Target::Written(template);
        self.productions.push(Production { name, rule, start, target, slots: names.len(), fault });
        start
    }

    /// Adds a production that nobody wrote. Each item comes with the slot that it fills, if any.
    fn add_implied(&mut self, name: u32, rule: RuleId, items: &[(Next, Option<usize>)], target: Target) {
        let start = self.dots.len() as u32;
        let production = self.productions.len() as u32;
        for &(next, slot) in items.iter().chain(&[(Next::End, None)]) {
            self.dots.push(Dot { next, production, slots: Vec::from_iter(slot.map(|slot| (0, slot))) });
        }
        self.productions.push(Production { name, rule: Some(rule), start, target, slots: 2, fault: None });
        self.names[name as usize].starts.push(start);
    }

    fn number(&mut self, store: &Store, symbol: Term) -> u32 {
        if let Some(&known) = self.numbers.get(&symbol) {
            return known;
        }
        let number = self.names.len() as u32;
        let root = self.add_written(store, ROOT, None, vec![(Next::Name(number), vec![(0, symbol)])], symbol, None);
        self.names.push(Name { symbol, starts: Vec::new(), root });
        self.numbers.insert(symbol, number);
        number
    }

    /// An item of the production that `owner` gives the name and the rule of.
    fn item(&mut self, store: &mut Store, regexps: &mut Regexps, owner: (u32, RuleId), item: Item) -> Numbered {
        let (next, bound) = match item {
            Item::Token(term) => {
                let token = self.token(store, regexps, term);
                let Kind::Regexp(_, regexp) = &self.tokens[token as usize].kind else {
                    return (Next::Token(token), Vec::new());
                };
                let groups = regexp.names.iter().map(|(group, name)| (*group, store.symbol(name)));
                return (Next::Token(token), groups.collect());
            }
            Item::Name { name, bound } => (Next::Name(self.number(store, name)), bound),
            Item::Not(terms) => {
                let tokens = terms.into_iter().map(|term| self.token(store, regexps, term)).collect();
                (Next::Token(self.add_token(Token::starting(Kind::Not(tokens), None))), None)
            }
            Item::At { bound } => (Next::Token(self.add_token(Token::starting(Kind::Place, None))), bound),
            Item::List(list) => (Next::Name(self.list(store, regexps, owner, list)), list.bound),
        };
        (next, Vec::from_iter(bound.map(|name| (0, name))))
    }

    /// The number of a string or a regexp.
    fn token(&mut self, store: &Store, regexps: &mut Regexps, term: Term) -> u32 {
        let is_same = |token: &Token| token.term().is_some_and(|own| store.equal(own, term));
        let known = match term.is_text() {
            true => self.strings.get(store.text_bytes(term)).copied(),
            false => self.tokens.iter().position(is_same).map(|known| known as u32),
        };
        let token = known.unwrap_or_else(|| self.add_token(Token::new(store, regexps, term)));
        if term.is_text() {
            self.strings.insert(store.text_bytes(term).into(), token);
            index_or_push(&mut self.string_lengths, store.text_bytes(term).len());
        }
        token
    }

    fn add_token(&mut self, token: Token) -> u32 {
        self.tokens.push(token);
        self.tokens.len() as u32 - 1
    }

    /// A new name for a list, with these productions, or as many of them as it allows:
    ///
    /// ```text
    /// whole ::= pile      pile ::= element
    /// whole ::=           pile ::= pile separator element
    /// ```
    fn list(&mut self, store: &Store, regexps: &mut Regexps, (owner, rule): (u32, RuleId), list: List) -> u32 {
        let element = (Next::Name(self.number(store, list.name)), Some(1));
        let Name { symbol, root, .. } = self.names[owner as usize];
        let whole = self.names.len() as u32;
        let pile = whole + 1;
        self.names.extend([whole, pile].map(|_| Name { symbol, starts: Vec::new(), root }));
        let earlier = (Next::Name(pile), Some(0));
        self.add_implied(whole, rule, &[earlier], Target::List);
        self.add_implied(pile, rule, &[element], Target::Pile);
        if list.may_be_empty {
            self.add_implied(whole, rule, &[], Target::List);
        }
        if list.repeats {
            let mut items = vec![earlier];
            items.extend(list.separator.map(|term| (Next::Token(self.token(store, regexps, term)), None)));
            items.push(element);
            self.add_implied(pile, rule, &items, Target::Pile);
        }
        whole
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
                        .help(items::HELP));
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
