//! The pattern of a binder or of a notation. It matches in one way at most, and its variables have no sorts.

use crate::values::names::is_variable;
use rewrite_core::{Store, Term, Terms, deep};
use smallvec::SmallVec;

pub enum Outline {
    Literal(Term),
    /// A variable, by its number.
    Variable(usize),
    List {
        before: Vec<Outline>,
        sequence: Option<usize>,
        after: Vec<Outline>,
    },
}

/// What the variables meet, from the left. A sequence has an entry for each of its elements.
pub type Parts = SmallVec<[(usize, Term); 6]>;

impl Outline {
    /// Adds the pattern's variables to `variables`. An error is a list with two sequences, or a repeated variable.
    pub fn new(store: &Store, pattern: Term, variables: &mut Vec<Term>) -> Result<Outline, Term> {
        if is_variable(store, pattern) {
            let is_wildcard = matches!(store.name(pattern), "_" | "_...");
            if variables.contains(&pattern) && !is_wildcard {
                return Err(pattern);
            }
            variables.push(pattern);
            return Ok(Outline::Variable(variables.len() - 1));
        }
        if !pattern.is_list() {
            return Ok(Outline::Literal(pattern));
        }
        let mut before = Vec::new();
        let mut sequence = None;
        let mut after = Vec::new();
        for element in store.children(pattern) {
            match deep(|| Outline::new(store, element, variables))? {
                Outline::Variable(_) if store.is_sequence_name(element) && sequence.is_some() => return Err(pattern),
                Outline::Variable(number) if store.is_sequence_name(element) => sequence = Some(number),
                outline if sequence.is_some() => after.push(outline),
                outline => before.push(outline),
            }
        }
        Ok(Outline::List { before, sequence, after })
    }

    /// Whether it matches `term`. If so, it has added the term's parts.
    pub fn take_apart(&self, store: &Store, term: Term, parts: &mut Parts) -> bool {
        match self {
            Outline::Literal(literal) => store.equal(*literal, term),
            Outline::Variable(number) => {
                parts.push((*number, term));
                true
            }
            Outline::List { before, sequence, after } => {
                let Some(spare) = store.len(term).checked_sub(before.len() + after.len()) else { return false };
                if !term.is_list() || spare > 0 && sequence.is_none() {
                    return false;
                }
                let mut elements = store.children(term);
                if !before.iter().zip(&mut elements).all(|(outline, element)| outline.take_apart(store, element, parts))
                {
                    return false;
                }
                parts.extend(elements.by_ref().take(spare).filter_map(|element| Some(((*sequence)?, element))));
                after.iter().zip(elements).all(|(outline, element)| outline.take_apart(store, element, parts))
            }
        }
    }

    /// A term that it has taken apart, with other parts.
    pub fn put_together(&self, store: &mut Store, term: Term, parts: &mut impl Iterator<Item = Term>) -> Term {
        let Outline::List { before, after, .. } = self else {
            return if let Outline::Variable(_) = self { parts.next().unwrap_or(term) } else { term };
        };
        let mut elements: Terms = store.children(term).collect();
        let first_after = elements.len() - after.len();
        for (index, element) in elements.iter_mut().enumerate() {
            let outline = before.get(index).or_else(|| after.get(index.checked_sub(first_after)?));
            *element = outline.unwrap_or(&Outline::Variable(0)).put_together(store, *element, parts);
        }
        store.list(&elements)
    }
}
