//! Terms for people to read: shortened around what matters, with `…` wherever something was cut.

use super::notation::{Layout, Notation, Piece};
use super::words::{shorten, visible};
use crate::terms::{Path, Store, Term};
use smallvec::SmallVec;
use std::ops::Range;

const ALL: usize = usize::MAX;
/// The numbers of levels to try, from the most detail to the least.
const LEVELS: [usize; 12] = [64, 32, 16, 12, 9, 7, 6, 5, 4, 3, 2, 1];
/// A set of marked positions is the bits of a word.
const MAX_MARKS: usize = 63;
/// The fewest characters for each mark that is shown apart from the others.
const MIN_SHARE: usize = 20;
/// The most bytes that are set aside for a text before it is written.
const ROOM: usize = 120;
/// Laying out a longer list takes too long, even to leave most of it out.
const MAX_ELEMENTS: usize = 1 << 22;

/// Where one subterm stands in an [`Excerpt`].
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Extent {
    /// Its bytes.
    pub range: Range<usize>,
    /// How many subterms enclose it.
    pub depth: usize,
    /// Whether it is one of the positions that were asked for.
    pub is_marked: bool,
}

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
        let framing = Framing::new(store, notation, term, marked, width);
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

/// How many levels of a term to show.
#[derive(Clone, Copy)]
struct Detail {
    /// Inside a marked position, or inside the whole term if none is marked.
    inside: usize,
    /// Above the subterm that holds all the marked positions.
    above: usize,
    /// Beside the paths to them.
    around: usize,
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
    ancestors: Vec<Term>,
}

/// A subterm that is being written.
#[derive(Clone, Copy)]
struct Open {
    extent: usize,
    /// Which of the marked paths lead through it.
    paths: u64,
    /// How many levels its branch may show, and how many of those lie above it.
    levels: usize,
    level: usize,
}

impl<'a> Framing<'a> {
    fn new(store: &'a Store, notation: &'a dyn Notation, term: Term, marked: &'a [Path], width: usize) -> Framing<'a> {
        let mut ancestors = vec![term];
        for (depth, &index) in marked.first().into_iter().flatten().enumerate() {
            if index >= store.len(ancestors[depth]) || marked.iter().any(|path| path.get(depth) != Some(&index)) {
                break;
            }
            ancestors.push(store.child(ancestors[depth], index));
        }
        Framing { store, notation, marked, width, ancestors }
    }

    /// As much of the marked positions as fits, and then as much of their surroundings.
    fn best(&self) -> Option<Excerpt> {
        let (inside, bare) = self.most(Detail::bare)?;
        let framed = self.most(|levels| Detail { inside, above: 2 * levels, around: levels });
        Some(framed.map_or(bare, |(_, excerpt)| excerpt))
    }

    /// The most levels at which the term fits, with its excerpt.
    fn most(&self, detail: impl Fn(usize) -> Detail) -> Option<(usize, Excerpt)> {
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
    fn write(&self, detail: Detail, limit: usize) -> Option<Excerpt> {
        let skipped = (self.ancestors.len() - 1).saturating_sub(detail.above);
        let marked: SmallVec<[&[usize]; 2]> = self.marked.iter().map(|path| &path[skipped..]).collect();
        let mut layout = Layout { text: String::with_capacity(self.width.min(ROOM)), pieces: Vec::with_capacity(16) };
        let mut extents = Vec::<Extent>::with_capacity(self.width.min(ROOM) / 2);
        let mut open = SmallVec::<[Open; 16]>::new();
        let mut todo = SmallVec::<[Piece; 64]>::new();
        todo.push(Piece::Child { term: self.ancestors[skipped], index: 0, context: 0 });
        if skipped > 0 {
            layout.text("… ");
            todo.insert(0, Piece::Text(" …"));
        }
        while let Some(piece) = todo.pop() {
            let start = layout.text.len();
            let depth = open.len();
            match piece {
                Piece::Text(text) => layout.text.push_str(text),
                Piece::Stored(string) => layout.text.push_str(&visible(self.store.text(string))),
                Piece::Close => extents[open.pop()?.extent].range.end = start,
                Piece::Child { term, index, context } => {
                    let parent = open.last();
                    let paths = match parent {
                        None => those(&marked, !0, |_| true),
                        Some(parent) => those(&marked, parent.paths, |path| path.get(depth - 1) == Some(&index)),
                    };
                    let is_marked = those(&marked, paths, |path| path.len() == depth) != 0;
                    let (levels, level) = match parent {
                        _ if is_marked => (detail.inside, 0),
                        Some(parent) => (parent.levels, if paths == 0 { parent.level + 1 } else { 0 }),
                        None => (if marked.is_empty() { detail.inside } else { detail.around }, 0),
                    };
                    open.push(Open { extent: extents.len(), paths, levels, level });
                    extents.push(Extent { range: start..start, depth, is_marked });
                    todo.push(Piece::Close);
                    if self.store.len(term) > if level < levels { MAX_ELEMENTS } else { 0 } {
                        layout.text("…");
                        continue;
                    }
                    self.notation.lay_out(self.store, term, context, &mut layout);
                    let room = if levels < 32 { self.width / 3 } else { self.width + 1 };
                    fit_atom(&mut layout.text, start, room);
                    let is_shown = |index: usize, rank: usize| {
                        let is_near = |path: &[usize]| path.get(depth).is_some_and(|at| at.abs_diff(index) <= levels);
                        rank < levels.saturating_mul(2).max(4) || those(&marked, paths, is_near) != 0
                    };
                    let first = todo.len();
                    push_near_children(&mut todo, layout.pieces.drain(..), is_shown);
                    todo[first..].reverse();
                }
            }
            if layout.text.len() > limit && layout.text.chars().count() > limit {
                return None;
            }
        }
        Some(Excerpt { text: layout.text, extents })
    }
}

/// Those of some marked `paths` that pass a test.
#[inline]
fn those(marked: &[&[usize]], paths: u64, test: impl Fn(&[usize]) -> bool) -> u64 {
    let passing = (0..marked.len()).filter(|&number| paths >> number & 1 == 1 && test(marked[number]));
    passing.fold(0, |set, number| set | 1 << number)
}

/// Makes the end of a text, from `start` on, short and safe to show.
#[inline]
fn fit_atom(text: &mut String, start: usize, room: usize) {
    let atom = &text[start..];
    if atom.len() <= room && atom.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return;
    }
    let atom = visible(&shorten(atom, room));
    text.replace_range(start.., &atom);
}

/// Adds the pieces, with `…` for each run of children that are not shown and the punctuation between them.
fn push_near_children(
    kept: &mut SmallVec<[Piece; 64]>,
    pieces: impl Iterator<Item = Piece>,
    is_shown: impl Fn(usize, usize) -> bool,
) {
    let mut rank = 0;
    let mut cut_end = None;
    for piece in pieces {
        if let Piece::Child { index, .. } = piece {
            rank += 1;
            if !is_shown(index, rank - 1) {
                match cut_end {
                    Some(end) => kept.truncate(end),
                    None => kept.push(Piece::Text("…")),
                }
                cut_end = Some(kept.len());
                continue;
            }
            cut_end = None;
        }
        kept.push(piece);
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
