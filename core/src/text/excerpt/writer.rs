//! One attempt to write a term at some level of detail, within a limit.

use crate::terms::{Store, Term, deep};
use crate::text::notation::{Layout, Notation, Piece};
use crate::text::words::{shorten, visible};
use smallvec::SmallVec;
use std::ops::Range;

/// Laying out a longer list takes too long, even to leave most of it out.
const MAX_ELEMENTS: usize = 1 << 22;
/// The stack is looked at once in so many levels.
const LEVELS_AT_ONCE: usize = 16;

/// Where one subterm stands in an [`Excerpt`](super::Excerpt).
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Extent {
    /// Its bytes.
    pub range: Range<usize>,
    /// How many subterms enclose it.
    pub depth: usize,
    /// Whether it is one of the positions that were asked for.
    pub is_marked: bool,
}

/// How many levels of a term to show.
#[derive(Clone, Copy)]
pub struct Detail {
    /// Inside a marked position, or inside the whole term if none is marked.
    pub inside: usize,
    /// Above the subterm that holds all the marked positions.
    pub above: usize,
    /// Beside the paths to them.
    pub around: usize,
}

/// Where a subterm is, in relation to the marked positions.
#[derive(Clone, Copy)]
struct Place {
    depth: usize,
    /// Which of the marked paths lead through it.
    paths: u64,
    /// How many levels its branch may show, and how many of those lie above it.
    levels: usize,
    level: usize,
}

pub struct Writer<'a> {
    pub store: &'a Store,
    pub notation: &'a dyn Notation,
    /// From the term that is written.
    pub marked: SmallVec<[&'a [usize]; 2]>,
    pub detail: Detail,
    /// The room that the excerpt should take, and the characters after which the attempt is given up.
    pub width: usize,
    pub limit: usize,
    pub layout: &'a mut Layout,
    pub extents: &'a mut Vec<Extent>,
}

impl Writer<'_> {
    /// Writes a term, between two signs if it `is_part` of a larger one. Nothing, if that goes over the limit.
    pub fn write(&mut self, term: Term, is_part: bool) -> Option<()> {
        let levels = if self.marked.is_empty() { self.detail.inside } else { self.detail.around };
        let paths = (1 << self.marked.len()) - 1;
        if is_part {
            self.layout.text.push_str("… ");
        }
        self.subterm(term, 0, Place { depth: 0, paths, levels, level: 0 })?;
        if is_part {
            self.layout.text.push_str(" …");
        }
        self.require_room()
    }

    #[inline]
    fn require_room(&self) -> Option<()> {
        let text = &self.layout.text;
        (text.len() <= self.limit || text.chars().count() <= self.limit).then_some(())
    }

    /// Those of the marked `paths` that pass a test.
    #[inline]
    fn those(&self, paths: u64, test: impl Fn(&[usize]) -> bool) -> u64 {
        if paths == 0 {
            return 0;
        }
        let passing = (0..self.marked.len()).filter(|&number| paths >> number & 1 == 1 && test(self.marked[number]));
        passing.fold(0, |set, number| set | 1 << number)
    }

    fn subterm(&mut self, term: Term, context: u8, mut place: Place) -> Option<()> {
        let is_marked = self.those(place.paths, |path| path.len() == place.depth) != 0;
        if is_marked {
            place.levels = self.detail.inside;
            place.level = 0;
        }
        let start = self.layout.text.len();
        let extent = self.extents.len();
        self.extents.push(Extent { range: start..start, depth: place.depth, is_marked });
        let most_children = if place.level < place.levels { MAX_ELEMENTS } else { 0 };
        if self.store.len(term) > most_children {
            self.layout.text.push('…');
        } else {
            self.top(term, context, place)?;
        }
        self.extents[extent].range.end = self.layout.text.len();
        Some(())
    }

    fn top(&mut self, term: Term, context: u8, place: Place) -> Option<()> {
        let start = self.layout.text.len();
        let first = self.layout.begin_level();
        self.notation.lay_out(self.store, term, context, self.layout);
        let room = if place.levels < 32 { self.width / 3 } else { self.width + 1 };
        fit_atom(&mut self.layout.text, start, room);
        self.require_room()?;
        if self.layout.pieces.len() == first {
            return Some(());
        }
        match place.depth % LEVELS_AT_ONCE == LEVELS_AT_ONCE - 1 {
            true => deep(|| self.pieces(first, place))?,
            false => self.pieces(first, place)?,
        }
        self.layout.pieces.truncate(first);
        Some(())
    }

    /// Writes the pieces from `first` on, with `…` for each run of children that are not shown and the punctuation between them.
    fn pieces(&mut self, first: usize, parent: Place) -> Option<()> {
        let mut rank = 0;
        let mut cut_end = None;
        for number in first..self.layout.pieces.len() {
            match self.layout.pieces[number] {
                Piece::Text(text) => self.layout.push_text(text),
                Piece::Stored(string) => self.layout.text.push_str(&visible(self.store.text(string))),
                Piece::Child { term, index, context } if self.is_shown(parent, index, rank) => {
                    self.subterm(term, context, self.place_of(parent, index))?;
                    cut_end = None;
                    rank += 1;
                }
                Piece::Child { .. } => {
                    match cut_end {
                        Some(end) => self.layout.text.truncate(end),
                        None => self.layout.text.push('…'),
                    }
                    cut_end = Some(self.layout.text.len());
                    rank += 1;
                }
            }
        }
        Some(())
    }

    /// Whether a child is among the first, or near a marked one.
    #[inline]
    fn is_shown(&self, Place { depth, paths, levels, .. }: Place, index: usize, rank: usize) -> bool {
        let is_near = |path: &[usize]| path.get(depth).is_some_and(|at| at.abs_diff(index) <= levels);
        rank < levels.saturating_mul(2).max(4) || self.those(paths, is_near) != 0
    }

    #[inline]
    fn place_of(&self, parent: Place, index: usize) -> Place {
        let paths = self.those(parent.paths, |path| path.get(parent.depth) == Some(&index));
        let level = if paths == 0 { parent.level + 1 } else { 0 };
        Place { depth: parent.depth + 1, paths, levels: parent.levels, level }
    }
}

/// Makes the end of a text, from `start` on, short and safe to show.
#[inline]
fn fit_atom(text: &mut String, start: usize, room: usize) {
    let bytes = &text.as_bytes()[start..];
    if bytes.len() <= room && bytes.iter().all(|byte| (b' '..=b'~').contains(byte)) {
        return;
    }
    let atom = visible(&shorten(&text[start..], room));
    text.replace_range(start.., &atom);
}
