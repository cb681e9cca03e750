//! The names that may be empty at the end of a production, as `o` is in `s ::= "a" s o`.
//!
//! Where none of them has a token, such a production is as good as right-recursive, and the parser's shortcut holds.

use super::dots::{Dot, Name, Next, items};
use rewrite_core::matching::index_or_push;

/// A set of names that each have exactly one derivation without a token, with a bit for each.
pub type Tail = u64;

#[derive(Default)]
pub struct Empties {
    /// For each bit of a tail, the tokens that the other derivations of its name can start with.
    pub first_tokens: Vec<Vec<u32>>,
    /// For each name with one derivation that has no token, the first dot of that production.
    pub productions: Vec<Option<u32>>,
    /// For each dot, the items from there to the end, if each is such a name.
    pub tails: Vec<Option<Tail>>,
}

/// As much of a grammar as says what can be empty.
struct Grammar<'a> {
    names: &'a [Name],
    dots: &'a [Dot],
}

impl Empties {
    pub fn new(names: &[Name], dots: &[Dot]) -> Empties {
        let grammar = &Grammar { names, dots };
        let counts = count_empty_derivations(grammar);
        let only_production = |name: usize| {
            let starts = grammar.names[name].starts.iter().copied();
            starts.filter(|_| counts[name] == 1).find(|&start| count_from(grammar, &counts, start) == 1)
        };
        let productions = (0..counts.len()).map(only_production).collect();
        let mut names = Vec::new();
        let mut tails: Vec<Option<Tail>> = vec![None; grammar.dots.len()];
        for (index, dot) in grammar.dots.iter().enumerate().rev() {
            tails[index] = match dot.next {
                Next::End => Some(0),
                Next::Name(name) if counts[name as usize] == 1 => tails[index + 1].and_then(|rest| {
                    let bit = Tail::checked_shl(1, index_or_push(&mut names, name) as u32)?;
                    Some(rest | bit)
                }),
                _ => None,
            };
        }
        names.truncate(Tail::BITS as usize);
        let first_tokens = names.into_iter().map(|name| first_tokens(grammar, &counts, name)).collect();
        Empties { first_tokens, productions, tails }
    }
}

/// For each name, how many derivations it has without a token: 0, 1, or 2 for more.
fn count_empty_derivations(grammar: &Grammar<'_>) -> Vec<u32> {
    let mut counts = vec![0; grammar.names.len()];
    let mut has_changed = true;
    while has_changed {
        has_changed = false;
        for (number, name) in grammar.names.iter().enumerate().rev() {
            let count = name.starts.iter().map(|&start| count_from(grammar, &counts, start)).sum::<u32>().min(2);
            has_changed |= count != counts[number];
            counts[number] = count;
        }
    }
    counts
}

fn count_from(grammar: &Grammar<'_>, counts: &[u32], start: u32) -> u32 {
    items(grammar.dots, start).fold(1, |product, dot| match dot.next {
        Next::Name(name) => (product * counts[name as usize]).min(2),
        _ => 0,
    })
}

fn first_tokens(grammar: &Grammar<'_>, counts: &[u32], name: u32) -> Vec<u32> {
    let mut tokens = Vec::new();
    let mut names = vec![name];
    let mut done = 0;
    while let Some(&name) = names.get(done) {
        for &start in &grammar.names[name as usize].starts {
            for dot in items(grammar.dots, start) {
                match dot.next {
                    Next::Token(token) => _ = index_or_push(&mut tokens, token),
                    Next::Name(name) => _ = index_or_push(&mut names, name),
                    Next::End => {}
                }
                if !matches!(dot.next, Next::Name(name) if counts[name as usize] > 0) {
                    break;
                }
            }
        }
        done += 1;
    }
    tokens
}
