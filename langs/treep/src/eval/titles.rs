//! Which strings are the text of a file, so that an error in one can name it.
//!
//! A string has no room for its origin, so a text is known by its hash.

use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// A run may read files without end.
const REMEMBERED: usize = 10_000;

#[derive(Default)]
pub struct Titles(FxHashMap<u64, String>);

impl Titles {
    pub fn add(&mut self, title: &str, text: &str) {
        if self.0.len() == REMEMBERED {
            self.0.clear();
        }
        self.0.insert(FxBuildHasher.hash_one(text), title.into());
    }

    /// What an error calls a text.
    pub fn of(&self, text: &str) -> String {
        self.0.get(&FxBuildHasher.hash_one(text)).map_or("<text>", String::as_str).into()
    }
}
