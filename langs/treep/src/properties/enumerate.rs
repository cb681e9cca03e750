//! All the small samples of a kind, the smallest first.

use super::grammar::{AlternativeId, Grammar, Kind, Shape};
use super::sample::Sample;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Where a sort has few terms of each size, enumeration ends here.
const MAX_SIZE: u32 = 60;

pub struct Enumerator<'a> {
    grammar: &'a Grammar,
    /// No more than this are kept of one kind and size.
    most: usize,
    known: FxHashMap<(Kind, u32), Rc<[Sample]>>,
}

impl<'a> Enumerator<'a> {
    pub fn new(grammar: &'a Grammar, most: usize) -> Enumerator<'a> {
        Enumerator { grammar, most, known: FxHashMap::default() }
    }

    /// The first samples of a kind.
    pub fn smallest(&mut self, kind: Kind) -> Vec<Sample> {
        let mut found = Vec::new();
        for size in 0..self.grammar.least[kind].min(MAX_SIZE) + MAX_SIZE {
            found.extend(self.of_size(kind, size).iter().take(self.most - found.len()).cloned());
            if found.len() == self.most {
                break;
            }
        }
        found
    }

    /// An atom that is not the plainest of its kind counts as larger here, so that shapes come before their variants.
    fn of_size(&mut self, kind: Kind, size: u32) -> Rc<[Sample]> {
        if let Some(known) = self.known.get(&(kind, size)) {
            return known.clone();
        }
        let grammar = self.grammar;
        let mut found = Vec::new();
        for &id in grammar.kinds[kind].iter().filter(|&&id| grammar.least_of(id) <= size) {
            let values: &[i64] = match (grammar.alternatives[id].shape, size) {
                (Shape::Number, 1) => &[0, 1],
                (Shape::Number, 2) => &[-1, 2],
                (Shape::String, 1) => &[0],
                (Shape::String, 2) => &[1],
                (Shape::Name(sort), 1 | 2) => {
                    grammar.atoms.pool(sort).get(size as usize - 1..size as usize).unwrap_or(&[])
                }
                (Shape::Name(_) | Shape::String | Shape::Number, _) => &[],
                _ => {
                    self.fill(id, size - grammar.alternatives[id].cost(), &mut Vec::new(), &mut found);
                    continue;
                }
            };
            found.extend(values.iter().map(|&value| grammar.sample(id, value, Vec::new())));
        }
        self.known.entry((kind, size)).insert_entry(found.into()).get().clone()
    }

    /// Adds each sample that begins with these `children`, and whose others share `room` between them.
    fn fill(&mut self, id: AlternativeId, room: u32, children: &mut Vec<Sample>, found: &mut Vec<Sample>) {
        let grammar = self.grammar;
        let Some((&kind, later)) = grammar.alternatives[id].children[children.len()..].split_first() else {
            return found.extend((room == 0).then(|| grammar.sample(id, 0, children.clone())));
        };
        let largest = room.saturating_sub(later.iter().map(|&kind| grammar.least[kind]).sum());
        let smallest = if later.is_empty() { room } else { grammar.least[kind] };
        for size in smallest..=largest {
            for child in self.of_size(kind, size).iter() {
                let before = found.len();
                children.push(child.clone());
                self.fill(id, room - size, children, found);
                children.pop();
                // What no later children go with, no other of this size would either.
                if found.len() == before || found.len() >= self.most {
                    break;
                }
            }
            if found.len() >= self.most {
                return;
            }
        }
    }
}
