//! The place that a parser has come to, and the tokens that match there.

use super::productions::Grammar;
use super::scanner::Scanner;
use super::token_set::TokenSet;
use super::tokens::Kind;
use rewrite_core::{Result, Runtime, Store};
use smallvec::SmallVec;

pub struct Lookahead<'a> {
    grammar: &'a Grammar,
    scanner: &'a Scanner<'a>,
    /// The byte at which the last token ended.
    pub end: usize,
    /// The byte after the gap, at which the next token starts.
    pub frontier: usize,
    /// The byte at the frontier, which most tokens cannot start with.
    next_byte: Option<u8>,
    /// For each token, where it was last looked for, and where it ended.
    tried: Vec<(usize, Option<usize>)>,
}

impl<'a> Lookahead<'a> {
    /// At the start of the text.
    pub fn new(runtime: &mut Runtime, grammar: &'a Grammar, scanner: &'a Scanner<'a>) -> Result<Lookahead<'a>> {
        let tried = vec![(usize::MAX, None); grammar.tokens.len()];
        let mut lookahead = Lookahead { grammar, scanner, end: 0, frontier: 0, next_byte: None, tried };
        lookahead.move_to(runtime, 0)?;
        Ok(lookahead)
    }

    /// Goes past a token that ends at this byte.
    pub fn move_to(&mut self, runtime: &mut Runtime, end: usize) -> Result<()> {
        self.end = end;
        self.frontier = self.scanner.skip(runtime, end)?;
        self.next_byte = runtime.store.text_bytes(self.scanner.text).get(self.frontier).copied();
        Ok(())
    }

    /// Whether only a gap is left.
    pub fn is_at_end(&self) -> bool {
        self.next_byte.is_none()
    }

    /// The keywords of a set that the rest of the text begins with.
    #[inline]
    pub fn keywords(&self, store: &Store, set: &TokenSet) -> SmallVec<[u32; 2]> {
        if set.keywords.is_empty() {
            return SmallVec::new();
        }
        let rest = &store.text_bytes(self.scanner.text)[self.frontier..];
        let starts = self.grammar.string_lengths.iter().filter_map(|&len| rest.get(..len));
        let tokens = starts.filter_map(|start| self.grammar.strings.get(start).copied());
        tokens.filter(|token| set.keywords.binary_search(token).is_ok()).collect()
    }

    /// Where a token ends, if it comes next.
    #[inline]
    pub fn scan(&mut self, runtime: &mut Runtime, token: u32) -> Result<Option<usize>> {
        let starts = &self.grammar.tokens[token as usize].starts;
        if self.next_byte.is_some_and(|byte| !starts[usize::from(byte)]) {
            return Ok(None);
        }
        let (place, end) = self.tried[token as usize];
        if place == self.frontier {
            return Ok(end);
        }
        self.scan_anew(runtime, token)
    }

    fn scan_anew(&mut self, runtime: &mut Runtime, token: u32) -> Result<Option<usize>> {
        let end = match &self.grammar.tokens[token as usize].kind {
            Kind::String(string) => self.scanner.end_of_string(&runtime.store, *string, self.frontier),
            Kind::Regexp(_, regexp) => self.scanner.end_of_match(runtime, regexp, self.frontier)?,
            // These two do not even take the gap.
            Kind::Place => return Ok(Some(self.end)),
            Kind::Not(tokens) => {
                for &forbidden in tokens {
                    if self.scan(runtime, forbidden)?.is_some() {
                        return Ok(None);
                    }
                }
                return Ok(Some(self.end));
            }
        };
        self.tried[token as usize] = (self.frontier, end);
        Ok(end)
    }
}
