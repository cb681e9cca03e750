//! From tokens to a term.

use crate::syntax::declaring::{Declaration, Declaring};
use crate::syntax::dialect::Dialects;
use crate::syntax::layout::{self, LAYOUT, Margin};
use crate::syntax::lexer::{self, Closer, Kind};
use crate::values::form::{self, BINARY, FUNCTION, NOT, PARSE, PRINT, REGEXP, RULE, TRY};
use crate::values::pragma::{DECLARATIONS, FORMS, FUNCTION_FORM, OPERATORS, PRAGMAS, Reach, TRY_FORM};
use chumsky::prelude::*;
use rewrite_core::syntax::{self, Bracket, Group, Token};
use rewrite_core::{Diagnostic, Result, Runtime, SourceId, Span, Store, Term, Terms};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A term, and where it was written.
#[derive(Clone, Copy)]
pub struct Written {
    pub term: Term,
    pub span: Span,
    /// The operator of a binary form.
    pub operator: Option<Span>,
}

/// How much is kept of where terms were written.
pub enum Keep<'a> {
    /// The place of each rule.
    Rules,
    /// That of each pragma too, which the pragma's symbol carries.
    Pragmas,
    /// That of every term too, each after its parts. A term in brackets comes again, with them.
    All(&'a mut Vec<Written>),
}

/// What is gathered beside the term.
struct Notes<'a> {
    keep: Keep<'a>,
    declaring: Declaring,
    /// Where each `##fn` and `##try` stands that is not yet part of its form.
    keywords: BTreeMap<usize, Span>,
}

impl Notes<'_> {
    fn note(&mut self, term: Term, span: Span, operator: Option<Span>) {
        if let Keep::All(log) = &mut self.keep {
            log.push(Written { term, span, operator });
        }
    }
}

/// The term that a whole text stands for, and its declarations.
pub fn parse(
    runtime: &mut Runtime,
    dialects: &Dialects,
    source: SourceId,
    keep: Keep<'_>,
) -> Result<(Term, Vec<Declaration>)> {
    let mut notes = Notes { keep, declaring: Declaring::default(), keywords: BTreeMap::new() };
    let text = runtime.sources.get(source).text.clone();
    let is_declared = layout::is_declared(&text);
    let is_layout = is_declared || dialects.in_layout.contains(&source);
    let mut tokens = lexer::tokenize(&text, source, is_layout)?;
    let margin = Margin::of(&text, &tokens);
    tokens.drain(..usize::from(is_declared));
    if is_layout {
        layout::refuse_decimals(&text, &tokens)?;
    }
    // Equal literals become one term, so that the fast engine can see that two parts are equal.
    let mut known: FxHashMap<&str, Term> = FxHashMap::default();
    for token in &mut tokens {
        let spelling = &text[token.span.range()];
        let mut term = match known.get(spelling) {
            Some(&term) => term,
            None if is_layout && spelling == "$" => continue,
            None => {
                let Some(term) = atom(&mut runtime.store, dialects, *token, spelling)? else { continue };
                known.extend(term.as_small().is_none().then_some((spelling, term)));
                term
            }
        };
        if token.kind == Kind::Pragma {
            notes.declaring.see_pragma(spelling, token.span);
        }
        if [FUNCTION_FORM, TRY_FORM].contains(&spelling) {
            notes.keywords.insert(token.span.range().start, token.span);
        }
        if token.kind == Kind::Pragma && !matches!(notes.keep, Keep::Rules) {
            term = term.placed(runtime.sources.mark(token.span));
        }
        notes.note(term, token.span, None);
        token.kind = Kind::Term(term);
    }
    let bracket = |kind| match kind {
        Kind::Open(closer) => Some(Bracket::Open(closer.text())),
        Kind::Close(closer) => Some(Bracket::Close(closer.text())),
        _ => None,
    };
    let top = syntax::inside_out(runtime, tokens, bracket, |runtime, group| {
        let inside = if is_layout {
            in_layout(runtime, &text, &group, &mut notes)
        } else {
            term(runtime, &text, &group, &mut notes)
        }?;
        let form = [(Closer::Parse, PARSE), (Closer::Print, PRINT)]
            .into_iter()
            .find(|(closer, _)| closer.text() == group.closer);
        let term = form.map_or(inside, |(_, form)| runtime.store.node(form, &[inside]));
        notes.note(term, group.span, None);
        Ok(Kind::Term(term))
    })?;
    let top = if is_layout { items(runtime, &text, margin, &top, &mut notes)? } else { top };
    let whole = term(runtime, &text, &Group::whole(&top, source), &mut notes)?;
    if let Some(&keyword) = notes.keywords.values().next() {
        return Err(misplaced(&text[keyword.range()]).at(keyword).into());
    }
    Ok((whole, notes.declaring.finish(&runtime.store)?))
}

fn misplaced(keyword: &str) -> Diagnostic {
    if keyword == TRY_FORM {
        return Diagnostic::error("`##try` must begin a list, with a term after it").help("write `(##try (f x))`");
    }
    Diagnostic::error("`##fn` must begin a rule, with its patterns after it")
        .help("put the whole function in parentheses, as in `(##fn _x --> ##+ x 1)`")
}

/// The outermost tokens of a text in layout, with each item as one.
fn items(
    runtime: &mut Runtime,
    text: &str,
    margin: Margin<'_>,
    tokens: &[Token<Kind>],
    notes: &mut Notes<'_>,
) -> Result<Vec<Token<Kind>>> {
    let mut items = Vec::new();
    for item in margin.items(tokens) {
        if margin.has_turnstile(&item[0]) {
            items.push(item[0]);
            continue;
        }
        if let Some(warning) = layout::review_start(text, item[0]).filter(|_| !items.is_empty()) {
            runtime.warn(warning);
        }
        let group = Group::whole(item, item[0].span.source);
        items.push(Token { kind: Kind::Term(in_layout(runtime, text, &group, notes)?), span: group.span });
    }
    Ok(items)
}

/// The term of a group that may have `$` in it, or stand between `[` and `]`.
fn in_layout(runtime: &mut Runtime, text: &str, group: &Group<'_, Kind>, notes: &mut Notes<'_>) -> Result<Term> {
    let element = |token: &Token<Kind>| if let Kind::Term(term) = token.kind { Some(term) } else { None };
    // From the right, so that the rest of a list is finished when its `$` comes.
    let mut tokens: Vec<Token<Kind>> = Vec::new();
    for (index, &token) in group.tokens.iter().enumerate().rev() {
        if token.kind != Kind::Operator || &text[token.span.range()] != "$" {
            tokens.push(token);
            continue;
        }
        let elements: Terms = tokens.iter().rev().map_while(element).collect();
        if elements.is_empty() || group.tokens[..index].last().and_then(element).is_none() {
            let error = Diagnostic::error("`$` needs an element on each side").at(token.span);
            return Err(error.help("`f $ g x` is `f (g x)`; put a `!` or a binary form in parentheses").into());
        }
        let mut rest = tokens.split_off(tokens.len() - elements.len());
        rest.reverse();
        let term = operand_term(&mut runtime.store, (0, elements), &rest, notes);
        tokens.push(Token { kind: Kind::Term(term), span: token.span.to(rest[rest.len() - 1].span) });
    }
    tokens.reverse();
    if group.closer != Closer::Bracket.text() {
        return term(runtime, text, &Group { tokens: &tokens, ..*group }, notes);
    }
    if let Some(operator) = tokens.iter().find(|token| element(token).is_none()) {
        let error = Diagnostic::error(format!("`{}` cannot stand between `[` and `]`", &text[operator.span.range()]));
        return Err(error.at(operator.span).help("put the element that it belongs to in parentheses").into());
    }
    layout::review_commas(text, &tokens).into_iter().for_each(|warning| runtime.warn(warning));
    let [open, close] = ["[", "]"].map(|bracket| runtime.store.symbol(bracket));
    let elements: Terms = [open].into_iter().chain(tokens.iter().filter_map(element)).chain([close]).collect();
    Ok(runtime.store.list(&elements))
}

/// The term for a token that is an atom.
fn atom(
    store: &mut Store,
    dialects: &Dialects,
    Token { kind, span }: Token<Kind>,
    text: &str,
) -> Result<Option<Term>, Diagnostic> {
    let words = dialects.modules.get(&span.source);
    let is_library = dialects.is_library(span.source);
    let called = || PRAGMAS.iter().filter(|entry| is_library || entry.reach != Reach::Library).map(|entry| entry.name);
    let names = || called().chain(DECLARATIONS).chain(FORMS);
    Ok(match kind {
        Kind::Number => store.parse_integer(text),
        Kind::Operator if text == "!" || tightness(text).is_some() => None,
        Kind::Pragma if text == LAYOUT => {
            return Err(Diagnostic::error("`##layout` must be the first token of its file").at(span));
        }
        Kind::Pragma if text == "##import" && !dialects.linked.contains(&span.source) => {
            let error = Diagnostic::error("a text that is read while the program runs cannot import").at(span);
            return Err(error.help("move the import to the main file, whose words this text has"));
        }
        Kind::Pragma if DECLARATIONS.contains(&text) && !dialects.linked.contains(&span.source) => {
            let error = Diagnostic::error("a text that is read while the program runs cannot declare").at(span);
            return Err(error.help("move the declaration to the main file, or to a module that it imports"));
        }

        Kind::Pragma if names().all(|name| name != text) => {
            let error = Diagnostic::error(format!("unknown pragma `{text}`")).at(span);
            // By its spelling, `##/` is as near to `##*` as to any.
            let error =
                match OPERATORS.into_iter().find(|&(operator, written)| [operator, written].contains(&&text[2..])) {
                    Some((_, "=")) => error.help("to compare two terms, write `##same a b`"),
                    Some((_, "!=")) => error.help("to compare two terms, write `! ##same a b`"),
                    Some((_, pragma)) => error.help(format!("did you mean `{pragma}`?")),
                    None => error.suggest(text, names()),
                };
            return Err(error.note(format!("the pragmas are {}", names().collect::<Vec<_>>().join(" "))));
        }
        Kind::Symbol if let Some(words) = words => Some(form::symbol(store, &words.symbol(text))),
        Kind::Symbol | Kind::Operator | Kind::Pragma => Some(form::symbol(store, text)),
        Kind::String { is_closed } => Some(store.string(syntax::unquote(text, is_closed, span)?)),
        Kind::Regexp { is_closed: true } => {
            let inside = &text[2..text.len() - 2];
            let inside = store.string(words.map_or_else(|| inside.to_owned(), |words| words.regexp(inside)));
            Some(store.node(REGEXP, &[inside]))
        }
        Kind::Regexp { .. } => {
            let opener = Span::new(span.source, span.range().start..span.range().start + 2);
            return Err(Diagnostic::error("this regexp is never closed")
                .at(opener)
                .help("end it with `}#`")
                .incomplete());
        }
        Kind::Context => {
            let error = Diagnostic::error("a context can be printed, but not written in a program").at(span);
            return Err(error.help("make one by matching the pattern `##in _E p`"));
        }
        Kind::Map => {
            let error = Diagnostic::error("a map can be printed, but not written in a program").at(span);
            return Err(error.help("make one by matching: `_x = 5 && _y = 6`"));
        }
        Kind::Open(_) | Kind::Close(_) | Kind::Term(_) => None,
    })
}

pub fn tightness(operator: &str) -> Option<usize> {
    BINARY.iter().position(|&(_, text)| text == operator)
}

/// What stands between two binary operators: some `!`, then the elements of a list.
type Operand = (usize, Terms);

/// The term that the tokens of one group make.
fn term(runtime: &mut Runtime, text: &str, group: &Group<'_, Kind>, notes: &mut Notes<'_>) -> Result<Term> {
    let operator = |token: Token<Kind>| if token.kind == Kind::Operator { &text[token.span.range()] } else { "" };
    let element = select! { Token { kind: Kind::Term(term), .. } => term };
    let not = any().filter(move |&token| operator(token) == "!");
    let operand = not.repeated().count().then(element.repeated().collect());
    let binary = any().filter_map(move |token| tightness(operator(token)));
    let (first, rest): (Operand, Vec<(usize, Operand)>) =
        group.parse(text, operand.then(binary.then(operand).repeated().collect()))?;

    // Operands wait here, each with its first token, its operator's token and that operator, until a looser one comes.
    let mut waiting: Vec<(Term, usize, usize, usize)> = Vec::new();
    let mut tokens = 0..first.0 + first.1.len();
    let mut right = operand_term(&mut runtime.store, first, &group.tokens[tokens.clone()], notes);
    for next in rest.into_iter().map(Some).chain([None]) {
        let is_looser = |level: usize| next.as_ref().is_none_or(|(next, _)| *next < level);
        while let Some((left, start, operator, level)) = waiting.pop_if(|(.., level)| is_looser(*level)) {
            let span = group.tokens[start].span.to(group.tokens[tokens.end - 1].span);
            tokens.start = start;
            right = match BINARY[level].0 {
                RULE => {
                    notes.declaring.refuse_within(span)?;
                    let name = name_above(&runtime.sources.get(span.source).text[..span.range().start]);
                    let rule = runtime.add_named_rule(Some(span), name.as_deref());
                    runtime.store.node(RULE, &[left, right, Term::label(rule.0)])
                }
                form => runtime.store.node(form, &[left, right]),
            };
            notes.note(right, span, Some(group.tokens[operator].span));
            if right.is(RULE) && is_function(&runtime.store, right) {
                notes.keywords.remove(&span.range().start);
                right = runtime.store.node(FUNCTION, &[right]);
                notes.note(right, span, None);
            }
        }
        if let Some((level, operand)) = next {
            waiting.push((right, tokens.start, tokens.end, level));
            tokens = tokens.end + 1..tokens.end + 1 + operand.0 + operand.1.len();
            right = operand_term(&mut runtime.store, operand, &group.tokens[tokens.clone()], notes);
        }
    }
    Ok(right)
}

fn is_function(store: &Store, rule: Term) -> bool {
    let (pattern, ..) = form::rule_parts(store, rule);
    pattern.head().is_some_and(|head| store.name(head) == FUNCTION_FORM)
}

fn operand_term(store: &mut Store, (nots, elements): Operand, tokens: &[Token<Kind>], notes: &mut Notes<'_>) -> Term {
    let span_from = |first: usize| tokens.get(first).zip(tokens.last()).map(|(first, last)| first.span.to(last.span));
    let mut term = match elements[..] {
        [only] if !store.is_sequence_name(only) => only,
        [] => Term::EMPTY,
        [keyword, ref rest @ ..] if store.name(keyword) == TRY_FORM => {
            let tried = operand_term(store, (0, Terms::from_slice(rest)), &tokens[nots + 1..], notes);
            let node = store.node(TRY, &[tried]);
            notes.keywords.remove(&tokens[nots].span.range().start);
            span_from(nots).into_iter().for_each(|span| notes.note(node, span, None));
            node
        }
        _ => {
            let list = store.list(&elements);
            span_from(nots).map_or(list, |span| {
                notes.note(list, span, None);
                notes.declaring.take(store, list, span)
            })
        }
    };
    for not in (0..nots).rev() {
        term = store.node(NOT, &[term]);
        span_from(not).into_iter().for_each(|span| notes.note(term, span, None));
    }
    term
}

/// The name in a comment `# [Name]` on the line above a rule, given all the text before the rule.
fn name_above(before: &str) -> Option<String> {
    let above = before.trim_end_matches([' ', '\t', '(']).strip_suffix('\n')?.rsplit('\n').next()?;
    let name =
        above.trim().strip_prefix('#')?.strip_prefix([' ', '\t'])?.trim_start().strip_prefix('[')?.strip_suffix(']')?;
    Some(name.trim().to_owned()).filter(|name| !name.is_empty() && !name.contains(['[', ']']))
}
