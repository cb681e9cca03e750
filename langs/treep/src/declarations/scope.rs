//! The names that are bound around a part of a term.

use rewrite_core::Term;
use rustc_hash::FxHashMap;

/// For each name, something about its innermost binder.
pub struct Scope<T> {
    innermost: FxHashMap<Term, T>,
    /// Each name in the order of its binding, with what that hides.
    hidden: Vec<(Term, Option<T>)>,
}

impl<T: Copy> Scope<T> {
    pub fn new() -> Scope<T> {
        Scope { innermost: FxHashMap::default(), hidden: Vec::new() }
    }

    pub fn get(&self, name: Term) -> Option<T> {
        self.innermost.get(&name).copied()
    }

    /// How many names are bound, the hidden ones too.
    pub fn depth(&self) -> usize {
        self.hidden.len()
    }

    pub fn bind(&mut self, name: Term, value: T) {
        self.hidden.push((name, self.innermost.insert(name, value)));
    }

    /// Unbinds all names but the first `depth`.
    pub fn leave(&mut self, depth: usize) {
        for (name, outer) in self.hidden.drain(depth..).rev() {
            match outer {
                Some(outer) => self.innermost.insert(name, outer),
                None => self.innermost.remove(&name),
            };
        }
    }
}
