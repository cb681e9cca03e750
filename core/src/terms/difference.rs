//! Where two terms differ, as a person would point it out.

use super::store::Store;
use super::word::Term;
use super::zipper::Path;

/// More positions than this say no more than their common ancestor does.
const MAX_POSITIONS: usize = 12;
const MAX_COMPARED: usize = 20_000;

/// The positions, from the left, outside which two terms are the same.
pub fn differences(store: &Store, left: Term, right: Term) -> Vec<Path> {
    let mut found = Vec::new();
    let mut todo = vec![(left, right, Path::new())];
    let mut compared = 0;
    while let Some((left, right, path)) = todo.pop() {
        if store.equal(left, right) {
            continue;
        }
        compared += store.len(left) + path.len();
        // A term that gives way to one of its parts has changed as a whole, however alike the two look.
        let holds = |outer: Term, inner: Term| store.children(outer).any(|part| store.equal(part, inner));
        let is_alike = left.key() == right.key() && store.len(left) == store.len(right) && store.len(left) > 0;
        if !is_alike || compared > MAX_COMPARED || holds(left, right) || holds(right, left) {
            found.push(path);
            continue;
        }
        let start = todo.len();
        let pairs = store.children(left).zip(store.children(right)).enumerate();
        todo.extend(pairs.filter(|(_, (a, b))| a != b).map(|(index, (a, b))| (a, b, [&path[..], &[index]].concat())));
        todo[start..].reverse();
    }
    if let [first, .., last] = &found[..]
        && found.len() > MAX_POSITIONS
    {
        return vec![first.iter().zip(last).take_while(|(a, b)| a == b).map(|(&index, _)| index).collect()];
    }
    found
}
