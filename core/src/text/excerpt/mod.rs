//! Terms for people to read: shortened around what matters, with `…` wherever something was cut.

mod writer;

pub use writer::Extent;

use super::notation::{Layout, Notation};
use crate::terms::{Path, Store, Term, Terms};
use std::ops::Range;
use writer::{Detail, Writer};

const ALL: usize = usize::MAX;
/// The numbers of levels to try, from the most detail to the least.
const LEVELS: [usize; 12] = [64, 32, 16, 12, 9, 7, 6, 5, 4, 3, 2, 1];
/// A set of marked positions is the bits of a word.
const MAX_MARKS: usize = 63;
/// The fewest characters for each mark that is shown apart from the others.
const MIN_SHARE: usize = 20;
/// The most bytes that are set aside for a text before it is written.
const ROOM: usize = 120;

/// A term as a short text.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Excerpt {
    /// The text.
    pub text: String,
    /// Every subterm shown, each before its parts.
    pub extents: Vec<Extent>,
}

impl Excerpt {
    /// `term` in about `width` characters or fewer. The room goes first to the positions `marked`.
    pub fn new(store: &Store, notation: &dyn Notation, term: Term, marked: &[Path], width: usize) -> Excerpt {
        let marked = &marked[..marked.len().min(MAX_MARKS)];
        let mut framing = Framing::new(store, notation, term, marked, width);
        let may_fit = framing.ancestors.len() <= Excerpt::reach(width);
        let whole = may_fit.then(|| framing.write(Detail { inside: ALL, above: ALL, around: ALL }, width)).flatten();
        match whole.or_else(|| framing.best()) {
            Some(excerpt) => excerpt,
            None if marked.len() > 1 => Excerpt::apart(store, notation, term, marked, width),
            None => framing.write(Detail::bare(1), ALL).unwrap_or_default(),
        }
    }

    /// More levels above a marked position than an excerpt of this width ever shows. Each takes two characters or more.
    pub fn reach(width: usize) -> usize {
        width / 2 + 1
    }

    /// For marks that are too far from each other: the first few, each with its own surroundings.
    fn apart(store: &Store, notation: &dyn Notation, term: Term, marked: &[Path], width: usize) -> Excerpt {
        let mut outermost = marked.to_vec();
        outermost.sort();
        outermost.dedup_by(|later, earlier| later.starts_with(earlier));
        outermost.truncate((width / MIN_SHARE).max(1));
        let mut whole = Excerpt::default();
        let mut end = 0;
        for path in outermost.chunks(1) {
            let part = Excerpt::new(store, notation, term, path, width / outermost.len());
            if !whole.text.is_empty() {
                whole.text.truncate(end);
                whole.text.push_str(if part.text.starts_with('…') { " " } else { " … " });
            }
            let start = whole.text.len();
            let moved =
                |extent: Extent| Extent { range: start + extent.range.start..start + extent.range.end, ..extent };
            end = start + part.extents.first().map_or(0, |root| root.range.end);
            whole.extents.extend(part.extents.into_iter().map(moved));
            whole.text.push_str(&part.text);
        }
        whole
    }

    /// The text of `term` in about `width` characters or fewer.
    pub fn brief(store: &Store, notation: &dyn Notation, term: Term, width: usize) -> String {
        Excerpt::new(store, notation, term, &[], width).text
    }

    /// The bytes of each marked position that is shown and not inside another, from the left.
    pub fn marks(&self) -> Vec<Range<usize>> {
        let mut marks: Vec<_> =
            self.extents.iter().filter(|extent| extent.is_marked).map(|extent| extent.range.clone()).collect();
        marks.dedup_by(|later, earlier| later.start < earlier.end);
        marks
    }
}

impl Detail {
    /// With as little of the surroundings as can be.
    fn bare(inside: usize) -> Detail {
        Detail { inside, above: 0, around: 1 }
    }
}

/// A term with its marked positions, ready to be written at any level of detail.
struct Framing<'a> {
    store: &'a Store,
    notation: &'a dyn Notation,
    marked: &'a [Path],
    width: usize,
    /// The subterms that hold all the marked positions, the whole term first.
    ancestors: Terms,
    /// What the last attempt wrote. The next uses its memory again.
    layout: Layout,
    extents: Vec<Extent>,
}

impl<'a> Framing<'a> {
    fn new(store: &'a Store, notation: &'a dyn Notation, term: Term, marked: &'a [Path], width: usize) -> Framing<'a> {
        let mut ancestors = Terms::from_slice(&[term]);
        for (depth, &index) in marked.first().into_iter().flatten().enumerate() {
            if index >= store.len(ancestors[depth]) || marked.iter().any(|path| path.get(depth) != Some(&index)) {
                break;
            }
            ancestors.push(store.child(ancestors[depth], index));
        }
        let mut layout = Layout::default();
        layout.pieces.reserve(32);
        Framing { store, notation, marked, width, ancestors, layout, extents: Vec::new() }
    }

    /// As much of the marked positions as fits, and then as much of their surroundings.
    fn best(&mut self) -> Option<Excerpt> {
        let (inside, bare) = self.most(Detail::bare)?;
        if self.marked.iter().all(Vec::is_empty) {
            return Some(bare);
        }
        let framed = self.most(|levels| Detail { inside, above: 2 * levels, around: levels });
        Some(framed.map_or(bare, |(_, excerpt)| excerpt))
    }

    /// The most levels at which the term fits, with its excerpt.
    fn most(&mut self, detail: impl Fn(usize) -> Detail) -> Option<(usize, Excerpt)> {
        let mut most = None;
        let mut candidates = &LEVELS[..];
        while !candidates.is_empty() {
            let middle = candidates.len() / 2;
            match self.write(detail(candidates[middle]), self.width) {
                Some(excerpt) => {
                    most = Some((candidates[middle], excerpt));
                    candidates = &candidates[..middle];
                }
                None => candidates = &candidates[middle + 1..],
            }
        }
        most
    }

    /// Gives up once the text is longer than `limit`.
    fn write(&mut self, detail: Detail, limit: usize) -> Option<Excerpt> {
        let skipped = (self.ancestors.len() - 1).saturating_sub(detail.above);
        self.layout.text.clear();
        self.layout.text.reserve(self.width.min(ROOM));
        self.layout.pieces.clear();
        self.extents.clear();
        self.extents.reserve(self.width.min(ROOM) / 4);
        let mut writer = Writer {
            store: self.store,
            notation: self.notation,
            marked: self.marked.iter().map(|path| &path[skipped..]).collect(),
            detail,
            width: self.width,
            limit,
            layout: &mut self.layout,
            extents: &mut self.extents,
        };
        writer.write(self.ancestors[skipped], skipped > 0)?;
        drop(writer);
        Some(Excerpt { text: std::mem::take(&mut self.layout.text), extents: std::mem::take(&mut self.extents) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::notation::SExpressions;

    /// The excerpt, and the text of its marks.
    fn show(store: &Store, term: Term, marked: &[Path], width: usize) -> (String, Vec<String>) {
        let excerpt = Excerpt::new(store, &SExpressions, term, marked, width);
        let marks = excerpt.marks().into_iter().map(|mark| excerpt.text[mark].to_owned()).collect();
        (excerpt.text, marks)
    }

    fn tower(store: &mut Store, name: &str, height: usize, base: Term) -> Term {
        let name = store.symbol(name);
        (0..height).fold(base, |term, _| store.list(&[name, term]))
    }

    #[test]
    fn the_surroundings_are_cut_before_the_mark_is() {
        let mut store = Store::default();
        let redex = tower(&mut store, "f", 6, Term::index(0));
        let term = tower(&mut store, "s", 100_000, redex);
        let (text, marks) = show(&store, term, &[vec![1; 100_000]], 40);
        assert_eq!(text, "… (s (s (f (f (f (f (f (f 0)))))))) …");
        assert_eq!(marks, ["(f (f (f (f (f (f 0))))))"]);
    }

    #[test]
    fn distant_marks_are_all_shown_and_a_long_list_is_cut_between_them() {
        let mut store = Store::default();
        let list = store.list(&(0..1000).map(Term::index).collect::<Vec<_>>());
        let (text, marks) = show(&store, list, &[vec![500], vec![999]], 40);
        assert_eq!(text, "(0 1 2 3 … 499 500 501 … 998 999)");
        assert_eq!(marks, ["500", "999"]);
    }

    #[test]
    fn marks_deep_in_different_branches_are_shown_apart() {
        let mut store = Store::default();
        let branches = [("a", 1), ("b", 2)].map(|(name, leaf)| tower(&mut store, name, 50, Term::index(leaf)));
        let term = store.list(&branches);
        let down = vec![1; 50];
        let (text, marks) = show(&store, term, &[[&[1], &down[..]].concat(), [&[0], &down[..]].concat()], 40);
        assert_eq!(text, "… (a (a 1)) … (b (b 2)) …");
        assert_eq!(marks, ["1", "2"]);
    }
}
