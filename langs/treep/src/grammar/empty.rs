//! The items that may be empty at the end of a production, as `o` is in `s ::= "a" s o`.
//!
//! Where each of them is, such a production is as good as right-recursive, and the parser's shortcut holds.

use super::dots::{Dot, Name, Next, items};
use super::tokens::Token;
use rewrite_core::matching::index_or_push;

/// A set of items that each have exactly one way to be empty, with a bit for each.
pub type Tail = u64;

#[derive(Default)]
pub struct Empties {
    /// For each bit of a tail, the dots before the tokens that its item can start with.
    pub first_tokens: Vec<Vec<u32>>,
    /// For each name with one derivation that may be empty, the first dot of that production.
    pub productions: Vec<Option<u32>>,
    /// For each dot, the items from there to the end, if each is such an item.
    pub tails: Vec<Option<Tail>>,
}

/// As much of a grammar as says what can be empty.
struct Grammar<'a> {
    names: &'a [Name],
    dots: &'a [Dot],
    tokens: &'a [Token],
    /// For each name, how many of its derivations may be empty: 0, 1, or 2 for more.
    counts: Vec<u32>,
}

impl Empties {
    pub fn new(names: &[Name], dots: &[Dot], tokens: &[Token]) -> Empties {
        let mut grammar = Grammar { names, dots, tokens, counts: vec![0; names.len()] };
        while grammar.count_again() {}
        let mut empties = Empties { tails: vec![None; dots.len()], ..Empties::default() };
        for (name, &count) in names.iter().zip(&grammar.counts) {
            let only = name.starts.iter().copied().find(|&start| count == 1 && grammar.count_from(start) == 1);
            empties.productions.push(only);
        }
        let mut known = Vec::new();
        for (index, dot) in dots.iter().enumerate().rev() {
            if dot.next == Next::End {
                empties.tails[index] = Some(0);
                continue;
            }
            let Some(rest) = empties.tails[index + 1].filter(|_| grammar.count(dot.next) == 1) else { continue };
            let Some(bit) = Tail::checked_shl(1, index_or_push(&mut known, dot.next) as u32) else { continue };
            empties.tails[index] = Some(rest | bit);
            if empties.first_tokens.len() < known.len().min(Tail::BITS as usize) {
                empties.first_tokens.push(grammar.first_tokens(index as u32));
            }
        }
        empties
    }
}

impl Grammar<'_> {
    /// Whether any count has grown.
    fn count_again(&mut self) -> bool {
        let mut has_grown = false;
        for (number, name) in self.names.iter().enumerate().rev() {
            let count = name.starts.iter().map(|&start| self.count_from(start)).sum::<u32>().min(2);
            has_grown |= count != self.counts[number];
            self.counts[number] = count;
        }
        has_grown
    }

    fn count(&self, item: Next) -> u32 {
        match item {
            Next::Name(name) => self.counts[name as usize],
            Next::Token(token) => self.tokens[token as usize].may_be_empty.into(),
            Next::End => 1,
        }
    }

    fn count_from(&self, start: u32) -> u32 {
        items(self.dots, start).fold(1, |product, dot| (product * self.count(dot.next)).min(2))
    }

    /// The dots before the tokens that the item after `dot` can start with.
    fn first_tokens(&self, dot: u32) -> Vec<u32> {
        let mut found = Vec::new();
        let mut is_seen = vec![false; self.names.len()];
        let mut todo = vec![dot];
        while let Some(dot) = todo.pop() {
            let Next::Name(name) = self.dots[dot as usize].next else {
                found.push(dot);
                continue;
            };
            if std::mem::replace(&mut is_seen[name as usize], true) {
                continue;
            }
            for &start in &self.names[name as usize].starts {
                let len = items(self.dots, start).count();
                let empty = items(self.dots, start).take_while(|dot| self.count(dot.next) > 0).count();
                todo.extend(start..start + len.min(empty + 1) as u32);
            }
        }
        found
    }
}
