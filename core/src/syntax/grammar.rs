//! What the parsers share: error reports, and nesting without recursion.
//!
//! A recursive grammar needs about a kilobyte of stack for each open bracket, and programs nest a
//! million deep. So parsing goes [inside out](inside_out): when a bracket closes, the grammar runs
//! on the tokens in it, and its result takes their place as a single token.

use crate::runtime::{Result, Runtime, Stop};
use crate::text::{Diagnostic, SourceId, Span, shorten};
use chumsky::label::LabelError;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;
use chumsky::{DefaultExpected, input::Input};

/// The parser settings of every grammar.
pub type Extra = extra::Err<Expected>;

/// A parse error that costs nothing to make, since most belong to alternatives that are dropped.
#[derive(Clone, Debug)]
pub struct Expected {
    at: usize,
    what: Option<&'static str>,
}

impl<'a, I: Input<'a, Span = SimpleSpan>> chumsky::error::Error<'a, I> for Expected {
    fn merge(self, other: Self) -> Self {
        if other.what.is_some() { other } else { self }
    }
}

impl<'a, I: Input<'a, Span = SimpleSpan>> LabelError<'a, I, DefaultExpected<'a, I::Token>> for Expected {
    fn expected_found<E>(_: E, _: Option<MaybeRef<'a, I::Token>>, span: SimpleSpan) -> Self {
        Expected { at: span.start, what: None }
    }
}

impl<'a, I: Input<'a, Span = SimpleSpan>> LabelError<'a, I, &'static str> for Expected {
    fn expected_found<E>(what: E, _: Option<MaybeRef<'a, I::Token>>, span: SimpleSpan) -> Self
    where
        E: IntoIterator<Item = &'static str>,
    {
        Expected { at: span.start, what: what.into_iter().next() }
    }

    fn label_with(&mut self, what: &'static str) {
        self.what = Some(what);
    }
}

/// A token, or a whole bracketed group that has been parsed already.
#[derive(Clone, Copy, Debug)]
pub struct Token<K> {
    /// What it is.
    pub kind: K,
    /// Where it is.
    pub span: Span,
}

/// A character that passes `test`.
pub fn character<'a>(test: impl Fn(char) -> bool + Copy) -> impl Parser<'a, &'a str, char, Extra> + Copy {
    any().filter(move |&character| test(character))
}

/// One or more characters that pass `test`.
pub fn run_of<'a>(test: impl Fn(char) -> bool + Copy) -> impl Parser<'a, &'a str, (), Extra> + Copy {
    character(test).repeated().at_least(1)
}

/// `opener`, and the rest of its line.
pub fn line_comment<'a>(opener: &'static str) -> impl Parser<'a, &'a str, (), Extra> + Copy {
    just(opener).ignore_then(none_of('\n').repeated())
}

/// A string in double quotes, whose output says whether it is closed. See [`unquote`].
pub fn string<'a>() -> impl Parser<'a, &'a str, bool, Extra> + Copy {
    let inside = none_of("\\\"").or(just('\\').ignore_then(any())).repeated();
    just('"').ignore_then(inside).ignore_then(just('"').or_not()).map(|quote| quote.is_some())
}

/// The characters of a [`string`] token, with the escapes `\n \r \t \" \\` undone.
pub fn unquote(quoted: &str, is_closed: bool, span: Span) -> Result<String, Diagnostic> {
    let start = span.range().start;
    if !is_closed {
        let quote = Span::new(span.source, start..start + 1);
        return Err(Diagnostic::error("this string is never closed").at(quote).help("end it with `\"`").incomplete());
    }
    let mut text = String::with_capacity(quoted.len());
    let mut characters = quoted[..quoted.len() - 1].char_indices().skip(1);
    while let Some((offset, character)) = characters.next() {
        text.push(match (character == '\\').then(|| characters.next()).flatten() {
            None => character,
            Some((_, 'n')) => '\n',
            Some((_, 'r')) => '\r',
            Some((_, 't')) => '\t',
            Some((_, same @ ('"' | '\\'))) => same,
            Some((end, other)) => {
                return Err(Diagnostic::error(format!("unknown escape `\\{other}`"))
                    .at(Span::new(span.source, start + offset..start + end + other.len_utf8()))
                    .help(r#"the escapes are \n \r \t \" and \\; write \\ for a backslash"#));
            }
        });
    }
    Ok(text)
}

/// Splits `text` into tokens, skipping white space and comments.
pub fn tokenize<'a, K>(
    text: &'a str,
    source: SourceId,
    token: impl Parser<'a, &'a str, K, Extra>,
    comment: impl Parser<'a, &'a str, (), Extra> + Clone,
) -> Result<Vec<Token<K>>, Diagnostic> {
    let gap = run_of(char::is_whitespace).or(comment).repeated();
    let token =
        token.map_with(|kind, extra| Token { kind, span: Span::new(source, SimpleSpan::into_range(extra.span())) });
    let tokens = gap.clone().ignore_then(token.then_ignore(gap).repeated().collect::<Vec<_>>());
    // Whatever is left over starts with the character that no token can begin with.
    let (tokens, rest) =
        tokens.then(any().repeated().to_slice()).parse(text).into_output().unwrap_or((Vec::new(), text));
    let Some(stray) = rest.chars().next() else { return Ok(tokens) };
    let start = text.len() - rest.len();
    let shown = if stray.is_ascii_graphic() || stray.is_alphanumeric() || typographic(stray).is_some() {
        format!("`{stray}`")
    } else {
        format!("U+{:04X}", u32::from(stray))
    };
    Err(Diagnostic::error(format!("unexpected character {shown}"))
        .at(Span::new(source, start..start + stray.len_utf8())))
}

/// An opening and a closing bracket, each as the token that `kind` makes of its [`Bracket`].
pub fn brackets<'a, K: Clone>(
    opener: char,
    closer: &'static str,
    kind: fn(Bracket) -> K,
) -> impl Parser<'a, &'a str, K, Extra> + Clone {
    just(opener).to(kind(Bracket::Open(closer))).or(just(closer).to(kind(Bracket::Close(closer))))
}

/// For a format without comments.
pub fn no_comment<'a>() -> impl Parser<'a, &'a str, (), Extra> + Copy {
    empty().filter(|()| false)
}

/// The part that a token plays in nesting, with the text of the closing bracket.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Bracket {
    /// Opens a group that this text closes.
    Open(&'static str),
    /// Closes a group.
    Close(&'static str),
}

/// The tokens between two brackets, or those of the whole text.
pub struct Group<'a, K> {
    /// The tokens, with each inner group as one.
    pub tokens: &'a [Token<K>],
    /// The closing bracket; empty for the whole text.
    pub closer: &'static str,
    /// The group with its brackets.
    pub span: Span,
}

/// Replaces each bracketed group, innermost first, by the token that `reduce` makes of it.
pub fn inside_out<K: Copy>(
    runtime: &mut Runtime,
    mut tokens: Vec<Token<K>>,
    bracket: impl Fn(K) -> Option<Bracket>,
    mut reduce: impl FnMut(&mut Runtime, Group<'_, K>) -> Result<K>,
) -> Result<Vec<Token<K>>> {
    let mut open: Vec<(usize, &'static str)> = Vec::new();
    let mut kept = 0;
    for index in 0..tokens.len() {
        runtime.tick()?;
        let mut token = tokens[index];
        match bracket(token.kind) {
            Some(Bracket::Open(closer)) => open.push((kept, closer)),
            Some(Bracket::Close(closer)) => match open.pop() {
                Some((start, expected)) if expected == closer => {
                    let span = tokens[start].span.to(token.span);
                    token = Token {
                        kind: reduce(runtime, Group { tokens: &tokens[start + 1..kept], closer, span })?,
                        span,
                    };
                    kept = start;
                }
                Some((start, expected)) => {
                    let error = Diagnostic::error(format!("expected `{expected}`, found `{closer}`")).at(token.span);
                    return Err(error.label(tokens[start].span, "this is still open").into());
                }
                None => {
                    let error = Diagnostic::error(format!("this `{closer}` closes nothing")).at(token.span);
                    return Err(error.help("remove it, or add the opening bracket").into());
                }
            },
            None => {}
        }
        tokens[kept] = token;
        kept += 1;
    }
    if let Some((start, closer)) = open.pop() {
        let opener = runtime.sources.slice(tokens[start].span);
        let error = Diagnostic::error(format!("this `{opener}` is never closed")).at(tokens[start].span);
        return Err(error.help(format!("add the missing `{closer}`")).incomplete().into());
    }
    tokens.truncate(kept);
    Ok(tokens)
}

impl<'a, K> Group<'a, K> {
    /// The outermost tokens of `source`, as [`inside_out`] leaves them.
    pub fn whole(tokens: &'a [Token<K>], source: SourceId) -> Group<'a, K> {
        let span = tokens.first().zip(tokens.last()).map(|(first, last)| first.span.to(last.span));
        Group { tokens, closer: "", span: span.unwrap_or(Span::new(source, 0..0)) }
    }

    /// Runs a grammar over the group. `text` is its whole source.
    pub fn parse<O>(&self, text: &str, grammar: impl Parser<'a, &'a [Token<K>], O, Extra>) -> Result<O> {
        grammar.parse(self.tokens).into_result().map_err(|errors| {
            let Expected { at, what } = errors.into_iter().next().unwrap_or(Expected { at: 0, what: None });
            let end = self.span.range().end;
            let span = self
                .tokens
                .get(at)
                .map_or(Span::new(self.span.source, end - self.closer.len()..end), |token| token.span);
            let found = match text[span.range()].lines().next() {
                Some(found) => format!("`{}`", shorten(found, 30)),
                None => "the end of the text".into(),
            };
            let message =
                what.map_or(format!("did not expect {found} here"), |what| format!("expected {what}, found {found}"));
            Stop::from(Diagnostic { is_incomplete: span.range().is_empty(), ..Diagnostic::error(message).at(span) })
        })
    }
}

/// The token `kind`, as its span.
pub fn exactly<'a, K: Copy + PartialEq + 'a>(kind: K) -> impl Parser<'a, &'a [Token<K>], Span, Extra> + Copy {
    any().filter(move |token: &Token<K>| token.kind == kind).map(|token: Token<K>| token.span)
}

/// The arrows that papers and word processors have.
pub const ARROWS: &str = "→⟶⇒↦➔";

/// The name of a character that word processors put in, and the ASCII that it stands for.
fn typographic(character: char) -> Option<(&'static str, Option<&'static str>)> {
    Some(match character {
        '“' | '”' | '„' | '″' => ("a typographic quote", Some("\"")),
        '‘' | '’' | '′' => ("a typographic quote", Some("'")),
        _ if ARROWS.contains(character) => ("a typographic arrow", None),
        '¬' | '∧' | '∨' | '∀' | '≠' => ("a sign of logic", None),
        '≤' => ("a typographic sign", Some("<=")),
        '≥' => ("a typographic sign", Some(">=")),
        '−' | '–' | '—' | '‐' | '‑' => ("a typographic dash", Some("-")),
        '⊢' => ("a typographic turnstile", Some("|-")),
        '⊩' => ("a typographic turnstile", Some("||-")),
        '…' => ("a typographic ellipsis", Some("...")),
        '×' | '∗' => ("a typographic times sign", Some("*")),
        'ˆ' => ("a typographic accent", Some("^")),
        _ => return None,
    })
}

/// Adds help to a syntax error in text pasted from a PDF or a terminal. `signs` has the language's own spellings.
pub fn explain_typography(runtime: &Runtime, error: Diagnostic, signs: &[(&str, &str)]) -> Diagnostic {
    let Some(&(span, _)) = error.labels.first() else { return error };
    let (before, after) = runtime.sources.get(span.source).text.split_at(span.range().start);
    let mut line = after.lines().take(1).chain(before.rsplit('\n').take(1)).flat_map(str::chars);
    let own = |character: char| signs.iter().find(|(pasted, _)| pasted.contains(character)).map(|&(_, ascii)| ascii);
    let named = |character| typographic(character).or(own(character).map(|_| ("a sign of the paper", None)));
    match line.find_map(|character| Some((character, named(character)?))) {
        Some((character, (name, ascii))) => error.help(match own(character).or(ascii) {
            Some(ascii) => format!("`{character}` is {name}; type `{ascii}` instead"),
            None => format!("`{character}` is {name}, which this language lacks; give it a name in letters"),
        }),
        None if before.contains("\u{1b}[") || after.contains("\u{1b}[") => {
            error.help("the text has a terminal's colour codes in it; save it without them")
        }
        None => error,
    }
}
