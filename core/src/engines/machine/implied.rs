//! Leaves out each test of a sort that follows from the sorts which the arguments are known to have.

use super::declared::Declared;
use super::shape::KnownSorts;
use super::table::Table;
use crate::matching::{Pattern, Test};
use crate::terms::Key;
use std::borrow::Cow;

/// The pattern of a call without those tests. Its items keep their numbers.
pub fn without_implied_sorts<'a>(table: &Table, pattern: &'a Pattern, sorts: KnownSorts) -> Cow<'a, Pattern> {
    let Some(declared) = table.declared.as_deref() else { return Cow::Borrowed(pattern) };
    let mut implied = Vec::new();
    if pattern.items()[0].sequences == 0 {
        for (argument, known) in pattern.children(0).skip(1).zip(sorts) {
            let Some(known) = known else { continue };
            Inference { declared, pattern, known: known.into(), path: Vec::new() }.gather(argument, &mut implied);
        }
    }
    if implied.is_empty() {
        return Cow::Borrowed(pattern);
    }
    Cow::Owned(pattern.replacing(&mut |copy, index| {
        if implied.contains(&index) {
            copy.leaf(Test::Any, pattern.items()[index].source);
        }
        implied.contains(&index)
    }))
}

/// A walk over the pattern for one argument.
struct Inference<'a> {
    declared: &'a dyn Declared,
    pattern: &'a Pattern,
    known: usize,
    path: Vec<(Key, usize)>,
}

impl Inference<'_> {
    fn gather(&mut self, index: usize, implied: &mut Vec<usize>) {
        let pattern = self.pattern;
        let item = pattern.items()[index];
        match (item.test, pattern.head(index)) {
            (Test::Sort(wanted), _) if self.declared.implies(self.known, &self.path, wanted) => implied.push(index),
            (Test::All, _) => pattern.children(index).for_each(|child| self.gather(child, implied)),
            (Test::List, Some(head)) if item.sequences == 0 => {
                for (position, child) in pattern.children(index).enumerate() {
                    self.path.push((Key::list(head, item.arity), position));
                    self.gather(child, implied);
                    self.path.pop();
                }
            }
            _ => {}
        }
    }
}
