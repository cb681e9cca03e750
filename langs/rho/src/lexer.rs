//! RhoStratego's tokens.

use crate::ast::{ExprId, OPERATORS};
use chumsky::prelude::*;
use rewrite_core::syntax::{self, Bracket, Token, brackets, character, run_of};
use rewrite_core::{Diagnostic, SourceId};

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    Word,
    Digits,
    String {
        is_closed: bool,
    },
    /// An operator in parentheses.
    Section,
    Operator(&'static str),
    /// Other punctuation, or a keyword.
    Sign(&'static str),
    Bracket(Bracket),
    /// An atom or a bracketed group, once it is parsed.
    Expr(ExprId),
    /// `let … in`, once it is parsed. Its body is still to come.
    Let(ExprId),
}

pub fn tokenize(text: &str, source: SourceId) -> Result<Vec<Token<Kind>>, Diagnostic> {
    let operator = choice(OPERATORS.map(|operator| just(operator.text).to(operator.text)));
    let word = character(|character| character.is_alphabetic() || character == '_')
        .then(character(|character| character.is_alphanumeric() || "_'".contains(character)).repeated())
        .to_slice();
    let sign = |text: &'static str| just(text).to(Kind::Sign(text));
    let token = choice((
        word.map(|word: &str| match word {
            "let" => Kind::Bracket(Bracket::Open("in")),
            "in" => Kind::Bracket(Bracket::Close("in")),
            _ => ["fail", "data", "forall", "_"].into_iter().find(|&text| text == word).map_or(Kind::Word, Kind::Sign),
        }),
        run_of(|character| character.is_ascii_digit()).to(Kind::Digits),
        operator.padded().delimited_by(just('('), just(')')).to(Kind::Section),
        choice([('(', ")"), ('[', "]"), ('{', "}")].map(|(opener, closer)| brackets(opener, closer, Kind::Bracket))),
        syntax::string().map(|is_closed| Kind::String { is_closed }),
        choice(["::", "/*"].map(sign)),
        // In `<a>==<b>`, the `>` ends a tuple.
        just(">").then(just("==").rewind()).to(">").or(operator).map(Kind::Operator),
        choice(["=", ";", ",", "^"].map(sign)),
    ));
    let block = just("/*").then(any().and_is(just("*/").not()).repeated()).then(just("*/")).ignored();
    let mut tokens = syntax::tokenize(text, source, token, syntax::line_comment("//").or(block))?;
    for token in &mut tokens {
        let range = token.span.range();
        token.kind = match token.kind {
            Kind::Operator("<") if !text[range.end..].starts_with(char::is_whitespace) => {
                Kind::Bracket(Bracket::Open(">"))
            }
            Kind::Operator(">") if !text[..range.start].ends_with(char::is_whitespace) => {
                Kind::Bracket(Bracket::Close(">"))
            }
            Kind::Sign("/*") => {
                let error = Diagnostic::error("this comment is never closed").at(token.span);
                return Err(error.help("end it with `*/`").incomplete());
            }
            kind => kind,
        };
    }
    Ok(tokens)
}
