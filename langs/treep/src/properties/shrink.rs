//! Makes a counterexample smaller, one change at a time, for as long as it stays one.

use super::atoms::Atoms;
use super::enumerate::Enumerator;
use super::grammar::{Grammar, Shape};
use super::sample::{Node, Place, Sample};
use rustc_hash::FxHashSet;

/// How many of the smallest samples of its kind are tried in the place of each part.
const SMALL_SAMPLES: usize = 40;
const MAX_TRIES: usize = 20_000;

/// A smaller sample for which `fails` holds too. That gives nothing once there is no time left.
pub fn shrink(grammar: &Grammar, mut sample: Sample, mut fails: impl FnMut(&Sample) -> Option<bool>) -> Sample {
    let mut enumerator = Enumerator::new(grammar, SMALL_SAMPLES);
    let mut tried = FxHashSet::default();
    'smaller: loop {
        for place in grammar.places(&sample) {
            for part in replacements(grammar, &mut enumerator, &place) {
                // A name or a type often has to change wherever it stands.
                let everywhere = grammar.replace_all(&sample, &place.sample, &part);
                for candidate in [grammar.with_part(&sample, &place.path, part), everywhere] {
                    if weight(&candidate) >= weight(&sample) || !tried.insert(candidate.hash) {
                        continue;
                    }
                    match fails(&candidate).filter(|_| tried.len() < MAX_TRIES) {
                        None => return sample,
                        Some(false) => {}
                        Some(true) => {
                            sample = candidate;
                            continue 'smaller;
                        }
                    }
                }
            }
        }
        return sample;
    }
}

/// Fewer parts are better, and then plainer atoms and earlier forms.
fn weight(sample: &Node) -> (u32, u64) {
    let own = 2 * sample.value.unsigned_abs() + u64::from(sample.value < 0) + sample.alternative as u64;
    (sample.size, sample.children.iter().map(|child| weight(child).1).fold(own, u64::saturating_add))
}

/// What may stand at a place instead, the smallest first.
fn replacements(grammar: &Grammar, enumerator: &mut Enumerator<'_>, place: &Place) -> Vec<Sample> {
    let own = &place.sample;
    let mut found = enumerator.smallest(place.kind);
    found.extend(
        grammar.places(own).into_iter().map(|inner| inner.sample).filter(|inner| grammar.is_of(place.kind, inner)),
    );
    let plainer = match grammar.shape(own) {
        Shape::Number => vec![own.value / 2, own.value - own.value / 8, own.value - own.value.signum(), -own.value],
        Shape::Name(sort) => grammar.atoms.pool(sort).to_vec(),
        Shape::String => Atoms::shorter_strings(own.value),
        _ => Vec::new(),
    };
    found.extend(plainer.into_iter().map(|value| grammar.sample(own.alternative, value, Vec::new())));
    found.retain(|part| weight(part) < weight(own));
    found.sort_by_cached_key(|part| weight(part));
    found
}
