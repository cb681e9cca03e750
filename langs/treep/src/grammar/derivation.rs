//! From a chart to the term that its one derivation gives, or to the reason why there is none.

use super::chart::{Chart, Link};
use super::dots::{Dot, Next};
use super::productions::Production;
use super::scanner::Scanner;
use crate::syntax::printer::show;
use crate::values::regexp::bind_groups;
use rewrite_core::{Diagnostic, Result, Runtime, Stop, Term, Terms, deep, shorten};
use smallvec::{SmallVec, smallvec};

pub struct Builder<'a> {
    pub runtime: &'a mut Runtime,
    pub chart: &'a Chart<'a>,
    pub scanner: &'a Scanner,
}

impl Builder<'_> {
    /// The target of a complete item, with what its items bind.
    pub fn value(&mut self, item: u32) -> Result<Term> {
        if let Some(&rival) = self.chart.rivals.get(&item) {
            return Err(self.ambiguity([item, rival], item));
        }
        self.target(item, None)
    }

    /// The same for any item. `next` is the value of the name that it waits for, if all items after that are empty.
    fn target(&mut self, mut item: u32, next: Option<Term>) -> Result<Term> {
        let chart = self.chart;
        let grammar = self.chart.grammar;
        let production = grammar.production(chart.items[item as usize].dot);
        let dot_of = |item: u32| &grammar.dots[chart.items[item as usize].dot as usize];
        let fill = |values: &mut Terms, item: u32, value: Term| {
            dot_of(item).slots.iter().for_each(|&(_, slot)| values[slot] = value);
        };
        let mut values = Terms::from_elem(Term::EMPTY, production.slots);
        if let Some(value) = next {
            fill(&mut values, item, value);
            self.fill_empty(chart.items[item as usize].dot + 1, &mut values)?;
        }
        loop {
            let link = chart.items[item as usize].link;
            if let Some(&other) = chart.other_links.get(&item) {
                return Err(self.ambiguity(self.fork(item, [link, other]), item));
            }
            item = match link {
                Link::Predicted => break,
                Link::Token { before, start } => {
                    self.bind_groups(dot_of(before), start as usize, &mut values)?;
                    before
                }
                Link::Name { before, child } => {
                    fill(&mut values, before, deep(|| self.value(child))?);
                    before
                }
                Link::Shortcut { child } => {
                    let mut value = deep(|| self.value(child))?;
                    let chain = self.chain(link);
                    for &waiter in chain[1..chain.len() - 1].iter().rev() {
                        value = deep(|| self.target(waiter, Some(value)))?;
                    }
                    fill(&mut values, chain[0], value);
                    chain[0]
                }
            };
        }
        self.build(production, &values)
    }

    /// Gives each item from the dot `first` on the value of its one derivation without a token.
    fn fill_empty(&mut self, first: u32, values: &mut Terms) -> Result<()> {
        let grammar = self.chart.grammar;
        for dot in grammar.items(first) {
            let Next::Name(name) = dot.next else { continue };
            let Some(start) = grammar.empties.productions[name as usize] else { continue };
            let production = grammar.production(start);
            let mut own = Terms::from_elem(Term::EMPTY, production.slots);
            deep(|| self.fill_empty(start, &mut own))?;
            let value = self.build(production, &own)?;
            dot.slots.iter().for_each(|&(_, slot)| values[slot] = value);
        }
        Ok(())
    }

    fn build(&mut self, production: &Production, values: &[Term]) -> Result<Term> {
        if let Some(rule) = production.rule {
            self.runtime.meter.count_use(rule);
        }
        self.runtime.tick()?;
        Ok(production.target.build(&mut self.runtime.store, values))
    }

    /// The chart keeps no groups, so a token whose groups are used is matched again.
    fn bind_groups(&mut self, dot: &Dot, start: usize, values: &mut Terms) -> Result<()> {
        if let Next::Token(token) = dot.next
            && !dot.slots.is_empty()
            && let Some(regexp) = &self.chart.grammar.tokens[token as usize].regexp
            && let Some(groups) = regexp.search(self.runtime, self.scanner.text, start, true)?
        {
            bind_groups(&groups, &mut self.runtime.store, self.scanner.text, &dot.slots, |slot, string| {
                values[slot] = string
            });
        }
        Ok(())
    }

    /// The items that a link goes through, from the top down to a complete one.
    fn chain(&self, link: Link) -> SmallVec<[u32; 4]> {
        match link {
            Link::Predicted => smallvec![],
            Link::Token { before, .. } => smallvec![before],
            Link::Name { before, child } => smallvec![before, child],
            Link::Shortcut { child } => {
                let mut chain: SmallVec<_> =
                    std::iter::successors(Some(child), |&number| Some(self.chart.above(number)?.item)).collect();
                chain.reverse();
                chain
            }
        }
    }

    /// The items at which two ways to `item` part.
    fn fork(&self, item: u32, links: [Link; 2]) -> [u32; 2] {
        let [first, second] = links.map(|link| self.chain(link));
        first.into_iter().zip(second).find(|(a, b)| a != b).map_or([item; 2], Into::into)
    }

    /// Two productions, or one in two ways, derive the text up to the end of `last`.
    fn ambiguity(&mut self, rivals: [u32; 2], last: u32) -> Stop {
        let chart = self.chart;
        let scanner = self.scanner;
        let from = chart.sets[chart.items[rivals[0] as usize].origin as usize].end;
        let end = chart.end_of(last);
        let start = scanner.skip(self.runtime, from).unwrap_or(from).min(end);
        let (span, place) = scanner.place(self.runtime, start..end);
        let stretch = shorten(self.runtime.sources.slice(span), 40);
        let error =
            Diagnostic::error(format!("the text is ambiguous at {place}: `{stretch}` has two derivations")).at(span);
        let production = |item: u32| chart.grammar.production(chart.items[item as usize].dot);
        let mut rules = rivals.map(|item| production(item).rule);
        rules.sort();
        let [first, second] = rules.map(|rule| self.runtime.rules.span(rule?));
        let error = match first == second {
            true => error.label(first, "this production can divide it in two ways"),
            false => error.label(first, "one is by this production").label(second, "and one by this"),
        };
        Stop::failed(error.help("give each level of precedence a name of its own, and let it recur on one side only"))
    }

    /// The error for a text with no derivation.
    pub fn refusal(&mut self) -> Stop {
        let chart = self.chart;
        let store = &self.runtime.store;
        let failed = chart.tried.iter().filter(|(_, end)| end.is_none());
        let mut expected: Vec<String> =
            failed.map(|&(token, _)| show(store, chart.grammar.tokens[token as usize].term)).collect();
        expected.sort();
        let last_end = chart.sets.last().map(|set| set.end);
        let could_end = chart.root.is_some_and(|(root, _)| Some(chart.end_of(root)) == last_end);
        expected.extend(could_end.then(|| "the end of the text".into()));
        let rest = &store.text(self.scanner.text)[chart.frontier..];
        let word = rest.len() - rest.trim_start_matches(char::is_alphanumeric).len();
        let found = &rest[..word.max(rest.chars().next().map_or(0, char::len_utf8))];
        let len = found.len();
        let found = if found.is_empty() { "its end".into() } else { format!("`{}`", shorten(found, 30)) };
        let (span, place) = self.scanner.place(self.runtime, chart.frontier..chart.frontier + len);
        let expected = match &expected[..] {
            [] => "no text has a derivation from here".into(),
            [only] => format!("expected {only}"),
            [most @ .., last] => format!("expected {} or {last}", most.join(", ")),
        };
        Stop::failed(
            Diagnostic::error(format!("cannot parse the text at {place}: found {found}, but {expected}")).at(span),
        )
    }
}
