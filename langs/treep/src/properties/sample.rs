//! A made-up term as the tree of its alternatives, so that any part of it can be exchanged for another of its kind.

use super::grammar::{AlternativeId, Grammar, Kind, Piece, Shape};
use super::mix::mix;
use crate::values::context;
use crate::values::form::HOLE;
use rewrite_core::{Path, Store, Term, Terms};
use std::rc::Rc;

pub type Sample = Rc<Node>;

pub struct Node {
    pub alternative: AlternativeId,
    /// A number itself, or which name or string.
    pub value: i64,
    pub children: Vec<Sample>,
    pub size: u32,
    /// It is the same on every machine.
    pub hash: u64,
}

/// A part of a sample, and where it stands.
pub struct Place {
    pub path: Path,
    pub kind: Kind,
    pub sample: Sample,
}

impl Grammar {
    pub fn sample(&self, alternative: AlternativeId, value: i64, children: Vec<Sample>) -> Sample {
        let size = children.iter().fold(self.alternatives[alternative].cost(), |size, child| size + child.size);
        let hash =
            children.iter().fold(mix(mix(0, alternative as u64), value as u64), |hash, child| mix(hash, child.hash));
        Rc::new(Node { alternative, value, children, size, hash })
    }

    pub fn shape(&self, sample: &Node) -> Shape {
        self.alternatives[sample.alternative].shape
    }

    pub fn is_of(&self, kind: Kind, sample: &Node) -> bool {
        self.kinds[kind].contains(&sample.alternative)
    }

    /// Each part of a whole sample, a part before its own parts.
    pub fn places(&self, whole: &Sample) -> Vec<Place> {
        let mut places = Vec::new();
        let mut todo = vec![Place { path: Path::new(), kind: self.root, sample: whole.clone() }];
        while let Some(place) = todo.pop() {
            let kinds = &self.alternatives[place.sample.alternative].children;
            for (index, child) in place.sample.children.iter().enumerate().rev() {
                todo.push(Place {
                    path: [&place.path[..], &[index]].concat(),
                    kind: kinds[index],
                    sample: child.clone(),
                });
            }
            places.extend((!place.path.is_empty()).then_some(place));
        }
        places
    }

    /// A sample with another part at `path`.
    pub fn with_part(&self, sample: &Sample, path: &[usize], part: Sample) -> Sample {
        let Some((&index, rest)) = path.split_first() else { return part };
        let mut children = sample.children.clone();
        children[index] = self.with_part(&children[index], rest, part);
        self.sample(sample.alternative, sample.value, children)
    }

    /// A sample with `new` wherever `old` stands in it, and `new` can.
    pub fn replace_all(&self, sample: &Sample, old: &Sample, new: &Sample) -> Sample {
        let kinds = &self.alternatives[sample.alternative].children;
        let child = |(child, &kind): (&Sample, &usize)| match child.hash == old.hash && self.is_of(kind, new) {
            true => new.clone(),
            false => self.replace_all(child, old, new),
        };
        self.sample(sample.alternative, sample.value, sample.children.iter().zip(kinds).map(child).collect())
    }

    /// The value of each slot. That of a sequence is the list of its elements.
    pub fn values(&self, store: &mut Store, whole: &Node) -> Vec<Term> {
        let value = |child: &Sample| {
            let mut elements = Terms::new();
            self.add_elements(store, child, &mut elements);
            if self.shape(child) == Shape::Run { store.list(&elements) } else { elements[0] }
        };
        whole.children.iter().map(value).collect()
    }

    /// Adds the term of a sample, or the elements of a run.
    fn add_elements(&self, store: &mut Store, sample: &Node, elements: &mut Terms) {
        let alternative = &self.alternatives[sample.alternative];
        let first = elements.len();
        let mut children = sample.children.iter();
        for piece in &alternative.pieces {
            match piece {
                Piece::Literal(literal) => elements.push(*literal),
                Piece::Child => children.next().into_iter().for_each(|child| self.add_elements(store, child, elements)),
            }
        }
        let term = match alternative.shape {
            Shape::Run => return,
            Shape::Literal(literal) => literal,
            Shape::Name(_) => self.atoms.name(store, sample.value),
            Shape::String => self.atoms.string(store, sample.value),
            Shape::Number => Term::small(sample.value).unwrap_or_default(),
            Shape::List if elements.len() == first + 1 => elements[first],
            Shape::List => store.list(&elements[first..]),
            Shape::Context => context_of(store, elements[first]),
        };
        elements.truncate(first);
        elements.push(term);
    }
}

/// The context for a term with a hole in it.
fn context_of(store: &mut Store, mut tree: Term) -> Term {
    let holds_hole = |term: Term| store.subterms_where(term, Term::is_list).any(|part| part == HOLE);
    let mut steps = Vec::new();
    while let Some(index) = store.children(tree).position(holds_hole) {
        steps.push((tree, index));
        tree = store.child(tree, index);
    }
    context::around(store, steps.into_iter())
}
