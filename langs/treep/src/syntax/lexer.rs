//! Treep's tokens.

use chumsky::prelude::*;
use rewrite_core::syntax::{self, Extra, Token, character, run_of};
use rewrite_core::{Diagnostic, SourceId, Term};

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    Number,
    /// A word, backreference, special, variable or wildcard.
    Symbol,
    Operator,
    Pragma,
    String {
        is_closed: bool,
    },
    Regexp {
        is_closed: bool,
    },
    /// `#M{`, which is printed but never read.
    Map,
    /// `#C{…##hole…}#`, of which the same holds.
    Context,
    /// An opening bracket, as the one that closes it.
    Open(Closer),
    Close(Closer),
    /// An atom or a bracketed group, once it is a term.
    Term(Term),
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Closer {
    Parenthesis,
    Parse,
    Print,
    /// Only in layout.
    Bracket,
}

impl Closer {
    pub fn text(self) -> &'static str {
        match self {
            Closer::Parenthesis => ")",
            Closer::Parse => ">#",
            Closer::Print => "]#",
            Closer::Bracket => "]",
        }
    }
}

/// What ends a line in layout. Elsewhere only the first does.
pub const LINE_ENDS: [char; 5] = ['\n', '\x0c', '\u{85}', '\u{2028}', '\u{2029}'];

pub fn tokenize(text: &str, source: SourceId, is_layout: bool) -> Result<Vec<Token<Kind>>, Diagnostic> {
    let lone_hash = just('#').then(character(char::is_whitespace).ignored().or(end())).rewind();
    let line_ends = if is_layout { &LINE_ENDS[..] } else { &LINE_ENDS[..1] };
    let comment = lone_hash.ignore_then(character(move |character| !line_ends.contains(&character)).repeated());
    syntax::tokenize(text, source, token(is_layout), comment)
}

fn token<'a>(is_layout: bool) -> impl Parser<'a, &'a str, Kind, Extra> {
    let digits = run_of(|character| character.is_ascii_digit());
    let word = character(char::is_alphabetic)
        .then(character(|character| character.is_alphanumeric() || character == '_').repeated())
        .then(just('\'').repeated())
        .ignored();
    let backreference = just('\\').ignore_then(digits);
    let stop = just(">#").or(just("]#")).ignored().or(backreference);
    let is_bracket = move |character: char| is_layout && "[]".contains(character);
    let punctuation = character(move |character| {
        character.is_ascii_punctuation() && !"#_\"()".contains(character) && !is_bracket(character)
    });
    let operator = punctuation.and_is(stop.not()).repeated().at_least(1);
    let dots = just("...").ignored();
    // In `f#<s>#`, the `#` belongs to the bracket.
    let hash = just('#').then(one_of("<[{#").not()).ignored();
    let regexp_body = any().and_is(just("}#").not()).repeated().ignore_then(just("}#").or_not());
    choice((
        just('(').to(Kind::Open(Closer::Parenthesis)),
        just(')').to(Kind::Close(Closer::Parenthesis)),
        word.then(dots.or(hash).or_not()).to(Kind::Symbol),
        just('-').or_not().then(digits).to(Kind::Number),
        just('_').then(word.or_not()).then(dots.or_not()).to(Kind::Symbol),
        syntax::string().map(|is_closed| Kind::String { is_closed }),
        just("#<").to(Kind::Open(Closer::Parse)),
        just(">#").to(Kind::Close(Closer::Parse)),
        just("#[").to(Kind::Open(Closer::Print)),
        just("]#").to(Kind::Close(Closer::Print)),
        just("#{").ignore_then(regexp_body).map(|end| Kind::Regexp { is_closed: end.is_some() }),
        just("#M{").to(Kind::Map),
        just("#C{").then(any().and_is(just("##hole").not()).repeated()).then(just("##hole")).to(Kind::Context),
        just("##").then(word.or(operator)).to(Kind::Pragma),
        just('#').then(word.or(operator)).to(Kind::Symbol),
        backreference.to(Kind::Symbol),
        character(is_bracket)
            .map(|character| if character == '[' { Kind::Open(Closer::Bracket) } else { Kind::Close(Closer::Bracket) }),
        operator.ignore_then(hash.or_not()).map(|hash| hash.map_or(Kind::Operator, |()| Kind::Symbol)),
    ))
}
