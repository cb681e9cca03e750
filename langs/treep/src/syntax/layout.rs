//! `##layout`: where its lighter syntax leaves out parentheses.

use crate::syntax::lexer::{Kind, LINE_ENDS};
use crate::values::form::BINARY;
use rewrite_core::syntax::Token;
use rewrite_core::{Diagnostic, Span};

pub const LAYOUT: &str = "##layout";

/// Whether the first token of a text is `##layout`.
pub fn is_declared(mut text: &str) -> bool {
    let is_comment = |text: &str| text.strip_prefix('#').is_some_and(|rest| rest.starts_with(char::is_whitespace));
    while is_comment(text.trim_start()) {
        text = text.trim_start().split_once(LINE_ENDS).unwrap_or_default().1;
    }
    let rest = text.trim_start().strip_prefix(LAYOUT);
    rest.is_some_and(|rest| {
        !rest.starts_with(|character: char| character.is_alphanumeric() || "_'".contains(character))
    })
}

/// How many characters of white space stand before a place, if nothing else does on its line.
pub fn indent(text: &str, span: Span) -> Option<usize> {
    let before = &text[..span.range().start];
    let rest = before.trim_end_matches(|character: char| character.is_whitespace() && !LINE_ENDS.contains(&character));
    (rest.is_empty() || rest.ends_with(LINE_ENDS)).then(|| before[rest.len()..].chars().count())
}

/// What counts as column 1: in a text that was pasted with an indent, the least one.
#[derive(Clone, Copy)]
pub struct Margin<'a> {
    text: &'a str,
    width: usize,
}

impl<'a> Margin<'a> {
    /// The margin of a text with these tokens.
    pub fn of(text: &'a str, tokens: &[Token<Kind>]) -> Margin<'a> {
        let indents = tokens.iter().filter_map(|token| indent(text, token.span));
        let width = if is_declared(text) { indents.min().unwrap_or(0) } else { 0 };
        Margin { text, width }
    }

    pub fn has(self, token: &Token<Kind>) -> bool {
        indent(self.text, token.span) == Some(self.width)
    }

    /// The items of the text, from its outermost tokens. A `|-` that stands between two is an item by itself.
    pub fn items(self, tokens: &[Token<Kind>]) -> impl Iterator<Item = &[Token<Kind>]> {
        tokens.chunk_by(move |before, token| !self.has(token) && !self.has_turnstile(before))
    }

    pub fn has_turnstile(self, token: &Token<Kind>) -> bool {
        token.kind == Kind::Operator && &self.text[token.span.range()] == "|-" && self.has(token)
    }
}

/// A warning for an item that looks like the rest of the one before it.
pub fn review_start(text: &str, first: Token<Kind>) -> Option<Diagnostic> {
    let operator = &text[first.span.range()];
    (first.kind == Kind::Operator && BINARY.iter().any(|&(_, binary)| binary == operator)).then(|| {
        Diagnostic::warning(format!("this `{operator}` is in column 1, so it starts an item of its own"))
            .at(first.span)
            .help("indent a line that goes on with the one above")
            .edit(first.span.before(), "  ")
    })
}

/// A warning for `[a, b]`.
pub fn review_commas(text: &str, elements: &[Token<Kind>]) -> Option<Diagnostic> {
    let is_separator = |[before, comma]: &&[Token<Kind>; 2]| {
        &text[comma.span.range()] == "," && before.span.after() == comma.span.before()
    };
    let commas: Vec<Span> = elements.array_windows().filter(is_separator).map(|[_, comma]| comma.span).collect();
    let warning = Diagnostic::warning("this comma is an element of the list").at(*commas.first()?);
    let gap = |comma: Span| if text[comma.range().end..].starts_with(char::is_whitespace) { "" } else { " " };
    Some(commas.into_iter().fold(warning.help("only spaces stand between elements"), |diagnostic, comma| {
        diagnostic.edit(comma, gap(comma))
    }))
}

/// Refuses `1.5`, which would be three elements.
pub fn refuse_decimals(text: &str, tokens: &[Token<Kind>]) -> Result<(), Diagnostic> {
    let is_digit = |character: char| character.is_ascii_digit();
    let is_decimal = |dot: Span| {
        let (before, after) = text.split_at(dot.range().start);
        before.ends_with(is_digit) && after.strip_prefix('.').is_some_and(|after| after.starts_with(is_digit))
    };
    let Some([whole, _, fraction]) = tokens.array_windows().find(|[_, dot, _]| is_decimal(dot.span)) else {
        return Ok(());
    };
    let span = whole.span.to(fraction.span);
    Err(Diagnostic::error(format!("`{}` is no number: there are only integers", &text[span.range()]))
        .at(span)
        .help("count in a smaller unit, or keep it as a string"))
}
