//! Reads an ATerm.

use super::annotations::Annotations;
use crate::value;
use chumsky::prelude::*;
use rewrite_core::syntax::{self, Bracket, Group, Token, brackets, character, run_of};
use rewrite_core::{Diagnostic, Result, Runtime, SourceId, Span, Store, Term};
use rustc_hash::FxHashMap;

pub struct Input {
    pub term: Term,
    pub span: Span,
    pub annotations: Annotations,
    /// If they were asked for: where the arguments of each constructed value were written.
    pub places: FxHashMap<Term, Vec<Span>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// A constructor, or a real number.
    Name,
    Quoted,
    Integer,
    Comma,
    Unsupported(&'static str),
    Bracket(Bracket),
    /// What stood between brackets, by its closer and its index among the groups.
    Group(&'static str, usize),
}

/// A term with its place, and its annotations if it is an integer.
type Read = (Term, Span, Option<Term>);

/// The tokens of a term: its first, its arguments, and its annotations.
type Written = ((Token<Kind>, Option<Token<Kind>>), Option<Token<Kind>>);

struct Reader {
    input: Input,
    groups: Vec<Vec<Read>>,
    wants_places: bool,
}

pub fn parse(runtime: &mut Runtime, source: SourceId, wants_places: bool) -> Result<Input> {
    let text = runtime.sources.get(source).text.clone();
    let refuse = |what: &str, span| Diagnostic::error(format!("{what} not supported in an ATerm")).at(span).into();
    if text.starts_with(['!', '\0', '?']) {
        return Err(refuse("the shared and binary encodings (TAF, BAF and SAF) are", Span::new(source, 0..1)));
    }
    let sign = one_of("+-").or_not();
    let digits = run_of(|character| character.is_ascii_digit());
    let fraction = just('.').ignore_then(digits);
    let exponent = one_of("eE").ignore_then(sign).ignore_then(digits);
    let token = choice((
        character(char::is_alphabetic)
            .then(character(|character| character.is_alphanumeric() || "_-+*$'".contains(character)).repeated())
            .to(Kind::Name),
        sign.then(digits.or_not()).then(fraction).then(exponent.or_not()).to(Kind::Name),
        sign.then(digits).then(exponent).to(Kind::Name),
        sign.then(digits).to(Kind::Integer),
        syntax::string().map(|is_closed| {
            if is_closed { Kind::Quoted } else { Kind::Unsupported("a string that is never closed is") }
        }),
        just(',').to(Kind::Comma),
        one_of("<>").to(Kind::Unsupported("placeholders are")),
        choice([('(', ")"), ('[', "]"), ('{', "}")].map(|(opener, closer)| brackets(opener, closer, Kind::Bracket))),
    ));
    let tokens = syntax::tokenize(&text, source, token, syntax::no_comment())?;
    if let Some((what, span)) = tokens
        .iter()
        .find_map(|token| if let Kind::Unsupported(what) = token.kind { Some((what, token.span)) } else { None })
    {
        return Err(refuse(what, span));
    }
    let input = Input {
        term: Term::EMPTY,
        span: runtime.sources.whole(source),
        annotations: Annotations::default(),
        places: FxHashMap::default(),
    };
    let mut reader = Reader { input, groups: Vec::new(), wants_places };
    let bracket = |kind| if let Kind::Bracket(bracket) = kind { Some(bracket) } else { None };
    let top = syntax::inside_out(runtime, tokens, bracket, |runtime, group| {
        let terms = reader.terms(&mut runtime.store, &text, &group)?;
        reader.groups.push(terms);
        Ok(Kind::Group(group.closer, reader.groups.len() - 1))
    })?;
    let whole = Group::whole(&top, source);
    let [(term, span, annotations)] = reader.terms(&mut runtime.store, &text, &whole)?[..] else {
        return Err(Diagnostic::error("expected exactly one ATerm").at(whole.span).into());
    };
    reader.input.annotations.root = annotations.map(|annotations| (term, annotations));
    Ok(Input { term, span, ..reader.input })
}

impl Reader {
    /// The terms of a group, with commas between them.
    fn terms(&mut self, store: &mut Store, text: &str, group: &Group<'_, Kind>) -> Result<Vec<Read>> {
        let of = |test: fn(Kind) -> bool| any().filter(move |token: &Token<Kind>| test(token.kind));
        let named = of(|kind| matches!(kind, Kind::Name | Kind::Quoted))
            .then(of(|kind| matches!(kind, Kind::Group(")", _))).or_not());
        let other = of(|kind| matches!(kind, Kind::Integer | Kind::Group(")" | "]", _))).map(|token| (token, None));
        let term = named.or(other).labelled("a term").then(of(|kind| matches!(kind, Kind::Group("}", _))).or_not());
        let written: Vec<Written> =
            group.parse(text, term.separated_by(syntax::exactly(Kind::Comma).labelled("`,`")).collect())?;
        let read = |((first, arguments), annotations): Written| {
            let term = self.term(store, &text[first.span.range()], first, arguments);
            let span = first.span.to(arguments.unwrap_or(first).span);
            let annotations = annotations.map(|token| self.list(store, token));
            match annotations.filter(|_| !term.is_integer()) {
                None => (term, span, annotations),
                Some(annotations) => {
                    let annotated = self.input.annotations.attach(store, term, annotations);
                    let places = self.input.places.remove(&term);
                    self.input.places.extend(places.map(|places| (annotated, places)));
                    (annotated, span, None)
                }
            }
        };
        Ok(written.into_iter().map(read).collect())
    }

    fn term(&mut self, store: &mut Store, spelling: &str, first: Token<Kind>, arguments: Option<Token<Kind>>) -> Term {
        let arguments = arguments.map_or(Vec::new(), |token| self.take(token));
        match first.kind {
            Kind::Integer => store.parse_integer(spelling.trim_start_matches('+')).unwrap_or_default(),
            Kind::Quoted if arguments.is_empty() => store.string(unescape(&spelling[1..spelling.len() - 1])),
            Kind::Group("]", _) => self.list(store, first),
            Kind::Group(..) => {
                let parts = self.take(first);
                let tuple = value::tuple(store, parts.len());
                self.construct(store, tuple, &parts)
            }
            _ => {
                let constructor = store.symbol(spelling);
                self.construct(store, constructor, &arguments)
            }
        }
    }

    fn take(&mut self, token: Token<Kind>) -> Vec<Read> {
        if let Kind::Group(_, index) = token.kind { std::mem::take(&mut self.groups[index]) } else { Vec::new() }
    }

    fn list(&mut self, store: &mut Store, token: Token<Kind>) -> Term {
        let [nil, cons] = ["Nil", "Cons"].map(|name| store.symbol(name));
        self.take(token)
            .into_iter()
            .rfold(nil, |tail, head| self.construct(store, cons, &[head, (tail, token.span, None)]))
    }

    fn construct(&mut self, store: &mut Store, constructor: Term, arguments: &[Read]) -> Term {
        let parts: Vec<Term> = std::iter::once(constructor).chain(arguments.iter().map(|&(term, ..)| term)).collect();
        let mut term = store.splice(&parts, |_| false);
        for (index, annotations) in
            (1..).zip(arguments).filter_map(|(index, &(.., annotations))| Some((index, annotations?)))
        {
            term = self.input.annotations.attach_to_integer(store, term, index, annotations);
        }
        if self.wants_places && !arguments.is_empty() {
            self.input.places.insert(term, arguments.iter().map(|&(_, span, _)| span).collect());
        }
        term
    }
}

/// Three octal digits after a backslash stand for one byte, and any other character for itself.
fn unescape(escaped: &str) -> String {
    let mut bytes = Vec::new();
    let mut rest = escaped.as_bytes();
    loop {
        let (byte, len) = match *rest {
            [b'\\', a @ b'0'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', ..] => ((a & 7) << 6 | (b & 7) << 3 | c & 7, 4),
            [b'\\', b'b', ..] => (8, 2),
            [b'\\', b'f', ..] => (12, 2),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', byte, ..] => (byte, 2),
            [byte, ..] => (byte, 1),
            [] => return text_of(&bytes),
        };
        bytes.push(byte);
        rest = &rest[len..];
    }
}

/// The tools that write ATerms escape the bytes of UTF-8 or of Latin-1.
fn text_of(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    text
}
