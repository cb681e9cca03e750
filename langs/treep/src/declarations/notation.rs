//! Terms as people write them, by the program's `##notation`.

use super::conventions;
use super::outline::{Outline, Parts};
use crate::syntax::printer::{ATOM, LIST, Printer};
use crate::values::form::{CONTEXT, HOLE};
use rewrite_core::{Excerpt, Layout, Notation, Store, Term, UNKNOWN_ANSWER};
use std::rc::Rc;

/// The index of a part that is no element of its term, and so is never marked.
const NO_INDEX: usize = usize::MAX;

#[derive(Clone, Copy)]
pub enum Piece {
    Text(Term),
    /// The part at a variable, by its number.
    Part(usize),
}

/// One `##notation`.
pub struct Writing {
    /// The pattern as it was written, without any answer.
    pub subject: Term,
    pub term: Outline,
    /// If it is for a call with its answer: the pattern of that.
    pub answer: Option<Outline>,
    pub pieces: Vec<Piece>,
}

#[derive(Default)]
pub struct Notations(pub Vec<Writing>);

/// Treep's own printing, which also offers that for people.
#[derive(Clone, Default)]
pub struct Notated(ForPeople);

#[derive(Clone, Default)]
pub struct ForPeople {
    pub notations: Rc<Notations>,
    /// Whether the terms are parts of rules, with variables and pragmas.
    pub is_for_rules: bool,
}

impl Notated {
    pub fn new(notations: Rc<Notations>) -> Notated {
        Notated(ForPeople { notations, is_for_rules: false })
    }
}

impl Notation for Notated {
    fn lay_out(&self, store: &Store, term: Term, context: u8, layout: &mut Layout) {
        Printer.lay_out(store, term, context, layout);
    }

    fn for_people(&self) -> Option<&dyn Notation> {
        self.0.for_people().filter(|_| !self.0.notations.0.is_empty())
    }
}

impl Notation for ForPeople {
    fn lay_out(&self, store: &Store, term: Term, context: u8, layout: &mut Layout) {
        if term == HOLE {
            return layout.atom(conventions::HOLE_SIGN);
        }
        if term.is(CONTEXT) {
            return layout.child(0, store.field(term, 0), context);
        }
        let Some((writing, parts)) = self.find(store, term, |writing, _| writing.answer.is_none()) else {
            let is_taken = |sign: &str| self.has_sign(store, sign);
            return conventions::lay_out(store, term, context, self.is_for_rules, &is_taken, layout);
        };
        layout.parenthesized(context > LIST && !writing.is_closed(store), |layout| {
            for (place, &piece) in writing.pieces.iter().enumerate() {
                let Piece::Part(variable) = piece else {
                    writing.text(place).into_iter().for_each(|text| layout.stored_text(text));
                    continue;
                };
                for (count, part) in parts_at(&parts, variable).enumerate() {
                    layout.text(if count == 0 { "" } else { ", " });
                    let index = store.children(term).position(|element| element == part);
                    layout.child(index.unwrap_or(NO_INDEX), part, writing.context(store, place, context));
                }
            }
        });
    }

    fn for_people(&self) -> Option<&dyn Notation> {
        Some(self)
    }

    fn judgment(&self, store: &Store, call: Term, answer: Option<Term>, width: usize) -> Option<String> {
        let takes_answer = |writing: &Writing, parts: &mut Parts| match (&writing.answer, answer) {
            (Some(pattern), Some(answer)) => pattern.take_apart(store, answer, parts),
            (Some(Outline::Variable(_)), None) => true,
            (Some(Outline::Literal(_)), None) => self.is_for_rules,
            _ => false,
        };
        let (writing, parts) = self.find(store, call, takes_answer)?;
        let share = (width / parts.len().max(1) * 3 / 2).max(12);
        let mut text = String::new();
        for &piece in &writing.pieces {
            match (piece, &writing.answer) {
                (Piece::Text(string), _) => text += store.text(string),
                (Piece::Part(variable), Some(Outline::Variable(own))) if answer.is_none() && variable == *own => {
                    text.push(UNKNOWN_ANSWER)
                }
                (Piece::Part(variable), _) => {
                    let texts: Vec<String> =
                        parts_at(&parts, variable).map(|part| Excerpt::brief(store, self, part, share)).collect();
                    text += &texts.join(", ");
                }
            }
        }
        Some(rewrite_core::visible(&text))
    }
}

impl ForPeople {
    /// Whether some term of the language is written with this sign.
    fn has_sign(&self, store: &Store, sign: &str) -> bool {
        let of_terms = self.notations.0.iter().filter(|writing| writing.answer.is_none());
        of_terms.flat_map(|writing| writing.signs(store)).any(|own| own.trim() == sign.trim())
    }

    fn find(
        &self,
        store: &Store,
        term: Term,
        is_wanted: impl Fn(&Writing, &mut Parts) -> bool,
    ) -> Option<(&Writing, Parts)> {
        self.notations.0.iter().find_map(|writing| {
            let mut parts = Parts::new();
            let fits = writing.term.take_apart(store, term, &mut parts) && is_wanted(writing, &mut parts);
            fits.then_some((writing, parts))
        })
    }
}

fn parts_at(parts: &Parts, variable: usize) -> impl Iterator<Item = Term> {
    parts.iter().filter(move |(own, _)| *own == variable).map(|&(_, part)| part)
}

impl Writing {
    fn text(&self, place: usize) -> Option<Term> {
        if let Piece::Text(text) = self.pieces.get(place)? { Some(*text) } else { None }
    }

    /// The text at a place, unless that is a part or only white space.
    fn sign<'a>(&self, store: &'a Store, place: usize) -> Option<&'a str> {
        self.text(place).map(|text| store.text(text)).filter(|text| !text.trim().is_empty())
    }

    pub fn signs<'a>(&self, store: &'a Store) -> impl Iterator<Item = &'a str> {
        (0..self.pieces.len()).filter_map(|place| self.sign(store, place))
    }

    /// Whether it never needs parentheses: it is one piece, or ends in a bracket or another sign of its own.
    fn is_closed(&self, store: &Store) -> bool {
        let last = self.pieces.len() - 1;
        let has_signs_around = self.sign(store, 0).is_some() && self.sign(store, last).is_some();
        let is_indexed = self.sign(store, last).is_some_and(|sign| sign.ends_with([']', ')', '}', '⟩']));
        last == 0 || has_signs_around || is_indexed
    }

    /// The context of the part at a place. It gets parentheses unless signs show where it begins and ends.
    fn context(&self, store: &Store, place: usize, outer: u8) -> u8 {
        if self.pieces.len() == 1 {
            return outer;
        }
        let before = place.checked_sub(1).and_then(|before| self.sign(store, before));
        // The body of `λx. …` or `let … in …` goes on as far as it can, so a term around it has the parentheses.
        let is_body = place + 1 == self.pieces.len()
            && place > 1
            && self.sign(store, 0).is_some()
            && before.is_some_and(|sign| sign.ends_with([' ', '.']));
        let is_enclosed = before.is_some() && self.sign(store, place + 1).is_some();
        if is_body || is_enclosed { LIST } else { ATOM }
    }
}
