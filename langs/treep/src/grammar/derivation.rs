//! From a chart to the term that its one derivation gives, or to the place where it has two.

use super::chart::{Chart, Way};
use super::dots::{Dot, Next};
use super::productions::Production;
use super::scanner::Scanner;
use super::targets::{Targets, fill};
use rewrite_core::{Diagnostic, Result, Runtime, Stop, Term, Terms, deep, shorten};

pub struct Builder<'a> {
    pub runtime: &'a mut Runtime,
    pub chart: &'a Chart<'a>,
    pub scanner: &'a Scanner<'a>,
}

impl Builder<'_> {
    /// The target of a complete item, with what its items bind.
    pub fn value(&mut self, item: u32) -> Result<Term> {
        if let Some(&rival) = self.chart.rivals.get(&item) {
            return Err(self.ambiguity([item, rival], item));
        }
        self.target(item, None)
    }

    /// The same for any item. If it is a link of a chain, `below` is the value of the name that it waits for, with
    /// the complete item at which the chain begins.
    fn target(&mut self, mut item: u32, below: Option<(Term, u32)>) -> Result<Term> {
        let chart = self.chart;
        let grammar = self.chart.grammar;
        let production = grammar.production(chart.items[item as usize].dot);
        let dot_of = |item: u32| &grammar.dots[chart.items[item as usize].dot as usize];
        let mut values = Terms::from_elem(Term::EMPTY, production.slots);
        if let Some((value, lowest)) = below {
            fill(&mut values, dot_of(item), value);
            self.fill_empty(chart.items[item as usize].dot + 1, lowest, &mut values)?;
        }
        loop {
            let way = chart.items[item as usize].way;
            if let Some(&other) = chart.other_ways.get(&item) {
                return Err(self.ambiguity(self.fork(item, [way, other]), item));
            }
            item = match way {
                Way::Predicted => break,
                Way::Token { before, start } => {
                    self.bind_token(dot_of(before), start as usize, &mut values)?;
                    before
                }
                Way::Name { before, child } => {
                    fill(&mut values, dot_of(before), deep(|| self.value(child))?);
                    before
                }
                Way::Shortcut { before, child } => {
                    let mut value = deep(|| self.value(child))?;
                    let chain = chart.chain(child, before);
                    for &waiter in &chain[1..chain.len() - 1] {
                        value = deep(|| self.target(waiter, Some((value, child))))?;
                    }
                    fill(&mut values, dot_of(before), value);
                    before
                }
            };
        }
        self.build(production, &values)
    }

    /// Gives each item from the dot `first` on the value that it has when it is empty, right after the item `last`.
    fn fill_empty(&mut self, first: u32, last: u32, values: &mut Terms) -> Result<()> {
        let grammar = self.chart.grammar;
        for dot in grammar.items(first) {
            let Next::Name(name) = dot.next else {
                let start = self.scanner.skip(self.runtime, self.chart.end_of(last))?;
                self.bind_token(dot, start, values)?;
                continue;
            };
            let Some(start) = grammar.empties.productions[name as usize] else { continue };
            let production = grammar.production(start);
            let mut own = Terms::from_elem(Term::EMPTY, production.slots);
            deep(|| self.fill_empty(start, last, &mut own))?;
            fill(values, dot, self.build(production, &own)?);
        }
        Ok(())
    }

    fn build(&mut self, production: &Production, values: &[Term]) -> Result<Term> {
        self.runtime.tick()?;
        production.count_uses(self.runtime, 1);
        Ok(production.build(&mut self.runtime.store, values))
    }

    fn bind_token(&mut self, dot: &Dot, start: usize, values: &mut Terms) -> Result<()> {
        Targets { grammar: self.chart.grammar, scanner: self.scanner }.bind_token(self.runtime, dot, start, values)
    }

    /// The items that a way goes through, from the top down to a complete one.
    fn items_on(&self, way: Way) -> Vec<u32> {
        match way {
            Way::Predicted => vec![],
            Way::Token { before, .. } => vec![before],
            Way::Name { before, child } => vec![before, child],
            Way::Shortcut { before, child } => self.chart.chain(child, before).into_iter().rev().collect(),
        }
    }

    /// The items at which two ways to `item` part.
    fn fork(&self, item: u32, ways: [Way; 2]) -> [u32; 2] {
        let [first, second] = ways.map(|way| self.items_on(way));
        first.into_iter().zip(second).find(|(a, b)| a != b).map_or([item; 2], Into::into)
    }

    /// Two productions, or one in two ways, derive the text up to the end of `last`.
    fn ambiguity(&mut self, rivals: [u32; 2], last: u32) -> Stop {
        let chart = self.chart;
        let scanner = self.scanner;
        let from = chart.sets[chart.items[rivals[0] as usize].origin as usize].end;
        let end = chart.end_of(last);
        let start = scanner.skip(self.runtime, from).unwrap_or(from).min(end);
        let (span, place) = scanner.quote(self.runtime, start..end);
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
}
