//! Some tokens of a grammar, of which a parser wants those that come next.

use super::productions::Grammar;
use super::tokens::Kind;

/// With more strings than this, it is sooner to look the text up than to try each.
const FEW_STRINGS: usize = 16;

#[derive(Default)]
pub struct TokenSet {
    /// Those that are tried in turn.
    pub tried: Vec<u32>,
    /// The strings that are looked up, in order.
    pub keywords: Vec<u32>,
}

impl TokenSet {
    pub fn new(grammar: &Grammar, mut tokens: Vec<u32>) -> TokenSet {
        tokens.sort_unstable();
        tokens.dedup();
        let is_string = |&token: &u32| matches!(grammar.tokens[token as usize].kind, Kind::String(_));
        let (keywords, tried): (Vec<u32>, Vec<u32>) = tokens.iter().copied().partition(is_string);
        if keywords.len() <= FEW_STRINGS {
            return TokenSet { tried: tokens, keywords: Vec::new() };
        }
        TokenSet { tried, keywords }
    }

    pub fn is_empty(&self) -> bool {
        self.tried.is_empty() && self.keywords.is_empty()
    }
}
