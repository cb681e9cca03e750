//! From declarations as they were written to what they mean, or to the error in one.

use super::declared::Declarations;
use super::notation::{Notations, Piece, Writing};
use super::reader::{Read, Reader, outline, variable_for};
use super::sorts::Spellings;
use super::words::{Words, is_word};
use super::{read_binders, read_sorts};
use crate::syntax::declaring::Declaration;
use crate::syntax::places::Places;
use crate::values::form::RULE;
use crate::values::names::is_variable;
use rewrite_core::matching::index_or_push;
use rewrite_core::{Diagnostic, Marks, Span, Store, Term};
use std::rc::Rc;

const NOTATION: &str = "##notation (add _a _b) a \" + \" b";

pub fn read(store: &Store, spellings: Spellings, places: &Places, written: Vec<Declaration>) -> Read<Declarations> {
    let readers: Vec<Reader<'_>> = written.iter().map(|&declaration| Reader { store, places, declaration }).collect();
    let with_keyword =
        |keyword: &'static str| readers.iter().copied().filter(move |reader| reader.keyword() == keyword);
    let words = Rc::new(words(&readers)?);
    let sorts = read_sorts::read(&readers, words.clone(), spellings)?;
    let binders = read_binders::read(&readers, &sorts)?;
    let notations = Notations(with_keyword("##notation").map(writing).collect::<Read<_>>()?);
    Ok(Declarations { words, sorts: Rc::new(sorts), binders: Rc::new(binders), notations: Rc::new(notations), written })
}

fn words(readers: &[Reader<'_>]) -> Read<Words> {
    let mut words = Words::default();
    for reader in readers {
        let store = reader.store;
        let operands = reader.operands();
        let spelling = match reader.keyword() {
            "##syntax" | "##context" => &operands[1..],
            "##binds" => &operands[..1],
            "##relation" => {
                list_words(reader, &mut words.relations, &words.bags)?;
                continue;
            }
            "##bag" => {
                list_words(reader, &mut words.bags, &words.relations)?;
                continue;
            }
            _ => continue,
        };
        let parts = spelling.iter().flat_map(|&form| store.subterms(form));
        words.keywords.extend(parts.filter(|&part| is_word(store, part)).map(Term::key));
    }
    Ok(words)
}

fn list_words(reader: &Reader<'_>, own: &mut Vec<Term>, others: &[Term]) -> Read<()> {
    for word in reader.operands() {
        if !word.is_symbol() || word.has(Marks::SPECIAL) || matches!(reader.store.name(word), "#f" | "[" | "]") {
            return Err(reader.error(word, &format!("is no word, and `{}` lists only words", reader.keyword())));
        }
        if others.contains(&word) {
            return Err(reader.error(word, "cannot be both a relation and a bag"));
        }
        index_or_push(own, word);
    }
    Ok(())
}

fn writing(reader: Reader<'_>) -> Read<Writing> {
    let store = reader.store;
    let operands = reader.operands();
    let pattern = operands[0];
    let pieces = &operands[1..];
    let subject = if pattern.is(RULE) { store.field(pattern, 0) } else { pattern };
    if pieces.is_empty() || is_variable(store, subject) || subject.form().is_some() {
        return Err(reader.malformed("a pattern without guards, and then the pieces that it is written as", NOTATION));
    }
    let mut variables = Vec::new();
    let term = outline(reader, subject, &mut variables)?;
    let answer = pattern.is(RULE).then(|| outline(reader, store.field(pattern, 1), &mut variables)).transpose()?;
    let piece = |&piece: &Term| match piece {
        _ if piece.is_text() => Ok(Piece::Text(piece)),
        _ if piece.is_symbol() => variable_for(reader, &variables, piece).map(Piece::Part),
        _ => Err(reader.error(piece, "is no piece: a piece is a string, or the symbol of a variable")),
    };
    Ok(Writing { subject, term, answer, pieces: pieces.iter().map(piece).collect::<Read<_>>()? })
}

/// Refuses a pattern for a bag that has two sequences, anywhere in a text.
pub fn refuse_two_rests(store: &Store, places: &Places, words: &Words, text: Span) -> Read<()> {
    let is_rest = |element: &Term| store.is_sequence_name(*element) && is_variable(store, *element);
    let has_two = |list: Term| words.bag_of(list).is_some() && store.children(list).filter(is_rest).count() > 1;
    match places.within(text).find(|written| has_two(written.term)) {
        Some(written) => Err(two_rests().at(written.span)),
        None => Ok(()),
    }
}

pub fn two_rests() -> Diagnostic {
    Diagnostic::error("a pattern for a bag can have only one sequence")
        .help("one takes all the other elements, in any order")
}
