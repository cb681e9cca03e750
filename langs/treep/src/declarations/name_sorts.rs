//! Sorts of names: `(##symbol #{…}#)`.

use rewrite_core::{Store, Term};
use rewrite_regexp::{Regexp, Subject};

/// The most that a match may hold, in bytes.
const MAX_BYTES: usize = 1 << 20;

pub struct NameSort {
    pub source: String,
    regexp: Regexp,
}

struct Spelling<'a>(&'a str);

impl Subject for Spelling<'_> {
    fn text(&self) -> &str {
        self.0
    }

    fn is_whole(&self) -> bool {
        true
    }

    fn allows(&self, bytes: usize) -> bool {
        bytes < MAX_BYTES
    }
}

impl NameSort {
    pub fn new(source: &str) -> Result<NameSort, String> {
        Ok(NameSort { source: source.into(), regexp: Regexp::new(source)? })
    }

    /// Whether the regexp matches a name, less its primes and its module.
    pub fn has(&self, store: &Store, name: Term) -> bool {
        let word = store.name(name).rsplit('.').next().unwrap_or_default();
        matches!(self.regexp.search(&Spelling(word.trim_end_matches('\'')), 0, false), Ok(Some(_)))
    }
}
