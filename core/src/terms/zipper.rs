//! A term with a focus, so that a strategy can stay where it last worked.

use super::store::Store;
use super::word::Term;

/// A position in a term: which child to take at each level, from the root.
pub type Path = Vec<usize>;

/// A position in a term. Changes at the focus reach the ancestors as the focus moves up.
pub struct Zipper {
    /// The ancestors as they were on the way down, then the focus.
    terms: Vec<Term>,
    path: Path,
    /// How many ancestors [`Zipper::shed`] has seen.
    shed: usize,
}

/// What stands around a subterm. The default is nothing.
#[derive(Clone, Copy, Default, Debug)]
pub struct Surroundings<'a> {
    /// From the root down. In each, the part that leads on may be out of date.
    ancestors: &'a [Term],
    path: &'a [usize],
}

impl<'a> Surroundings<'a> {
    /// The way from the root to the subterm.
    pub fn path(self) -> &'a [usize] {
        self.path
    }

    /// Only so many of the levels that are nearest to the subterm.
    pub fn nearest(self, levels: usize) -> Surroundings<'a> {
        let skipped = self.path.len().saturating_sub(levels);
        Surroundings { ancestors: &self.ancestors[skipped..], path: &self.path[skipped..] }
    }

    /// The whole, with `term` as the subterm.
    pub fn plug(self, store: &mut Store, term: Term) -> Term {
        let ancestors = self.ancestors.iter().zip(self.path).rev();
        ancestors.fold(term, |child, (&parent, &index)| store.with_child(parent, index, child))
    }
}

impl Zipper {
    /// The focus on the root of `term`.
    pub fn new(term: Term) -> Zipper {
        Zipper { terms: vec![term], path: Path::new(), shed: 0 }
    }

    /// The focus at `path` in `term`, if there is such a position.
    pub fn at(store: &Store, term: Term, path: &[usize]) -> Option<Zipper> {
        let mut zipper = Zipper::new(term);
        for &index in path {
            if index >= store.len(zipper.focus()) {
                return None;
            }
            zipper.down(store, index);
        }
        Some(zipper)
    }

    /// The subterm in focus.
    pub fn focus(&self) -> Term {
        self.terms[self.path.len()]
    }

    /// Replaces the subterm in focus.
    pub fn set(&mut self, term: Term) {
        self.terms[self.path.len()] = term;
    }

    /// The way from the root to the focus.
    pub fn path(&self) -> &[usize] {
        &self.path
    }

    /// The parent of the focus, as it was on the way down.
    pub fn parent(&self) -> Option<Term> {
        Some(self.terms[self.path.len().checked_sub(1)?])
    }

    /// The ancestor at this depth, as it was on the way down, but for the part that leads to the focus.
    pub(crate) fn ancestor(&self, depth: usize) -> Term {
        self.terms[depth]
    }

    /// Lets go of the parts of ancestors that have been replaced since. Ancestors that are then alike become one.
    pub(crate) fn shed(&mut self, store: &mut Store) {
        const HOLE: Term = Term::label(0);
        for depth in (self.shed..self.path.len()).rev() {
            let parent = self.terms[depth];
            let index = self.path[depth];
            let below = self.terms[depth + 1];
            if store.child(parent, index) == below || parent.is_long() || index == 0 && parent.head().is_some() {
                continue;
            }
            let hollow = store.cell(parent).iter().enumerate().map(|(at, &part)| if at == index { HOLE } else { part });
            let is_alike = below.key() == parent.key() && hollow.eq(store.cell(below).iter().copied());
            self.terms[depth] = if is_alike { below } else { store.with_child(parent, index, HOLE) };
        }
        self.shed = self.path.len();
        if self.path.capacity() > 4 * self.path.len() + 1024 {
            self.path.shrink_to_fit();
            self.terms.shrink_to_fit();
        }
    }

    /// Moves to a child.
    pub fn down(&mut self, store: &Store, index: usize) {
        self.terms.push(store.child(self.focus(), index));
        self.path.push(index);
    }

    /// Moves to the parent, and says which child the focus was. At the root it stays.
    pub fn up(&mut self, store: &mut Store) -> Option<usize> {
        let index = self.path.pop()?;
        let child = self.terms.pop()?;
        self.shed = self.shed.min(self.path.len());
        if store.child(self.focus(), index) != child {
            self.set(store.with_child(self.focus(), index, child));
        }
        Some(index)
    }

    /// The whole term as it is now.
    pub fn root(&self, store: &mut Store) -> Term {
        self.surroundings().plug(store, self.focus())
    }

    /// What stands around the focus.
    pub fn surroundings(&self) -> Surroundings<'_> {
        Surroundings { ancestors: &self.terms[..self.path.len()], path: &self.path }
    }

    /// What the collector must keep.
    pub fn roots(&mut self) -> &mut [Term] {
        &mut self.terms
    }
}

/// `term` with the subterm at `path` replaced, if there is such a position.
pub fn replace_at(store: &mut Store, term: Term, path: &[usize], replacement: Term) -> Option<Term> {
    let mut zipper = Zipper::at(store, term, path)?;
    zipper.set(replacement);
    Some(zipper.root(store))
}
