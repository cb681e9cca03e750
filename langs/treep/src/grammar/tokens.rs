//! What a production can ask of the text directly.

use crate::values::form::REGEXP;
use crate::values::regexp::{Regexp, Regexps};
use rewrite_core::{Store, Term};
use std::rc::Rc;

pub struct Token {
    pub kind: Kind,
    /// The bytes that it can start with. All, if it may be empty.
    pub starts: [bool; 256],
    pub may_be_empty: bool,
}

pub enum Kind {
    String(Term),
    Regexp(Term, Rc<Regexp>),
    /// `##not`, with the numbers of the tokens that must not match.
    Not(Vec<u32>),
    /// `##at`.
    Place,
}

impl Token {
    /// The token that a string or a regexp is.
    pub fn new(store: &Store, regexps: &mut Regexps, term: Term) -> Token {
        if term.is(REGEXP) {
            let regexp = regexps.get(store.text(store.field(term, 0)));
            let starts = regexp.starts().copied();
            return Token::starting(Kind::Regexp(term, regexp), starts);
        }
        let first = store.text_bytes(term).first();
        let starts = first.map(|&first| std::array::from_fn(|byte| byte == usize::from(first)));
        Token::starting(Kind::String(term), starts)
    }

    pub fn starting(kind: Kind, starts: Option<[bool; 256]>) -> Token {
        Token { kind, starts: starts.unwrap_or([true; 256]), may_be_empty: starts.is_none() }
    }

    /// The string or regexp that it was written as.
    pub fn term(&self) -> Option<Term> {
        match self.kind {
            Kind::String(term) | Kind::Regexp(term, _) => Some(term),
            Kind::Not(_) | Kind::Place => None,
        }
    }
}
