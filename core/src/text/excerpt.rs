//! Terms for people to read: shortened around what matters, with `…` wherever something was cut.

use super::notation::{Layout, Notation, Piece};
use super::words::{shorten, visible};
use crate::terms::{Path, Store, Term};
use std::ops::Range;

const ALL: usize = usize::MAX;
/// The numbers of levels to try, from the most detail to the least.
const LEVELS: [usize; 12] = [64, 32, 16, 12, 9, 7, 6, 5, 4, 3, 2, 1];
/// A set of marked positions is the bits of a word.
const MAX_MARKS: usize = 63;
/// The fewest characters for each mark that is shown apart from the others.
const MIN_SHARE: usize = 20;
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
        match framing.write(Detail { inside: ALL, above: ALL, around: ALL }, width).or_else(|| framing.best()) {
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
        let most = |detail: &dyn Fn(usize) -> Detail, width: usize| {
            let too_long = LEVELS.partition_point(|&levels| self.write(detail(levels), width).is_none());
            LEVELS.get(too_long).map(|&levels| detail(levels))
        };
        let bare = most(&Detail::bare, self.width)?;
        let framed = most(&|levels| Detail { above: 2 * levels, around: levels, ..bare }, self.width);
        self.write(framed.unwrap_or(bare), self.width)
    }

    /// Gives up once the text is longer than `limit`.
    fn write(&self, detail: Detail, limit: usize) -> Option<Excerpt> {
        let skipped = (self.ancestors.len() - 1).saturating_sub(detail.above);
        let marked: Vec<&[usize]> = self.marked.iter().map(|path| &path[skipped..]).collect();
        let those = |paths: u64, test: &dyn Fn(&[usize]) -> bool| {
            (0..marked.len()).filter(|&n| paths >> n & 1 == 1 && test(marked[n])).fold(0, |set, n| set | 1 << n)
        };
        let mut layout = Layout::default();
        let mut extents = Vec::<Extent>::new();
        let mut open = Vec::<Open>::new();
        let mut todo = vec![Piece::Child { term: self.ancestors[skipped], index: 0, context: 0 }];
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
                    let paths = parent.map_or(those(!0, &|_| true), |parent| {
                        those(parent.paths, &|path| path.get(depth - 1) == Some(&index))
                    });
                    let is_marked = those(paths, &|path| path.len() == depth) != 0;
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
                    let atom = visible(&shorten(&layout.text[start..], room));
                    layout.text.replace_range(start.., &atom);
                    let is_shown = |index: usize, rank: usize| {
                        let is_near = |path: &[usize]| path.get(depth).is_some_and(|at| at.abs_diff(index) <= levels);
                        rank < levels.saturating_mul(2).max(4) || those(paths, &is_near) != 0
                    };
                    todo.extend(without_far_children(std::mem::take(&mut layout.pieces), is_shown).into_iter().rev());
                }
            }
            if layout.text.len() > limit && layout.text.chars().count() > limit {
                return None;
            }
        }
        Some(Excerpt { text: layout.text, extents })
    }
}

/// Replaces each run of children that are not shown, with the punctuation between them, by `…`.
fn without_far_children(pieces: Vec<Piece>, is_shown: impl Fn(usize, usize) -> bool) -> Vec<Piece> {
    let mut kept = Vec::new();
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
    kept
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
