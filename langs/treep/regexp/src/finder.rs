//! Finds the next place where a match can start, with `fancy-regex`.
//!
//! Its automata pass over a text many times faster than backtracking does. It is given the regexp as one over bytes,
//! with each class written out, so that no escape can mean something else there. Look-arounds and atomic groups are
//! loosened, since they would send it backtracking too. So it never passes a match, and our matcher has the last word.
//!
//! It cannot be interrupted, so it gets the text in windows. Each ends before a byte that no match can hold.

use crate::class::{self, Set};
use crate::subject::{Halt, Subject};
use crate::tree::{Anchor, MANY, Node, deep};
use fancy_regex::{BytesMode, Regex, RegexBuilder, RegexInput};
use regex_syntax::utf8::Utf8Sequences;
use std::cell::{Cell, OnceCell};

/// A match that starts this near is found sooner by trying each place.
const NEAR: usize = 16;
/// Compiling takes as long as this many tries, so a regexp that is used little is never compiled.
const TRIES_BEFORE_COMPILING: usize = 500;
/// Windows double, so that a search costs no more than the distance that it goes.
const FIRST_WINDOW: usize = 256;
const LARGEST_WINDOW: usize = 1 << 18;
const MAX_PATTERN_BYTES: usize = 1 << 16;

pub struct Finder {
    pattern: String,
    /// For each ASCII byte, whether a match can hold it.
    may_hold: [bool; 128],
    regex: OnceCell<Option<Regex>>,
    tries_left: Cell<usize>,
    first_window: usize,
    /// How many bytes our own matcher tries between two skips.
    pub near: usize,
}

impl Finder {
    /// Nothing for a regexp that can match the empty text, can hold any byte, or refers to its own groups.
    pub fn new(root: &Node) -> Option<Finder> {
        let mut finder = Finder {
            pattern: String::new(),
            may_hold: [false; 128],
            regex: OnceCell::new(),
            tries_left: Cell::new(TRIES_BEFORE_COMPILING),
            first_window: FIRST_WINDOW,
            near: NEAR,
        };
        finder.write(root)?;
        let (shortest, _) = root.width();
        (shortest > 0 && finder.may_hold.contains(&false)).then_some(finder)
    }

    /// The same, but used from the first byte on, and with tiny windows.
    #[cfg(test)]
    pub fn eager(self) -> Finder {
        Finder { tries_left: Cell::new(0), first_window: 8, near: 0, ..self }
    }

    /// A place at or after `start`, such that no match starts between the two.
    pub fn skip(&self, subject: &impl Subject, mut start: usize) -> Result<usize, Halt> {
        let Some(regex) = self.regex() else { return Ok(start) };
        let text = subject.text().as_bytes();
        let mut window = self.first_window;
        while let Some(end) = self.window_end(subject, start, window) {
            match regex.find_input(RegexInput::new(text).range(start..end)) {
                Ok(Some(found)) => return Ok(found.start()),
                Ok(None) => start = end,
                Err(_) => break,
            }
            if window == LARGEST_WINDOW && !subject.allows(0) {
                return Err(Halt::Refused(0));
            }
            window = LARGEST_WINDOW.min(2 * window);
        }
        Ok(start)
    }

    fn regex(&self) -> Option<&Regex> {
        if let Some(left) = self.tries_left.get().checked_sub(1) {
            self.tries_left.set(left);
            return None;
        }
        let compile = || RegexBuilder::new(&self.pattern).bytes_mode(BytesMode::Ascii).build().ok();
        self.regex.get_or_init(compile).as_ref()
    }

    /// The last place after `start`, and at most `window` bytes on, that no match can cross.
    fn window_end(&self, subject: &impl Subject, start: usize, window: usize) -> Option<usize> {
        let text = subject.text().as_bytes();
        let limit = text.len().min(start + window);
        if limit == text.len() && subject.is_whole() {
            return (start < limit).then_some(limit);
        }
        let is_barrier = |&byte: &u8| self.may_hold.get(usize::from(byte)) == Some(&false);
        let offset = text[start..limit].iter().rposition(is_barrier)?;
        (offset > 0).then_some(start + offset)
    }

    /// Adds a pattern that matches wherever `node` does.
    fn write(&mut self, node: &Node) -> Option<()> {
        if self.pattern.len() > MAX_PATTERN_BYTES {
            return None;
        }
        match node {
            Node::Character(character) => self.write_set(&class::range(*character, *character))?,
            Node::Set(set) => self.write_set(set)?,
            Node::Sequence(parts) => self.write_group(parts, "")?,
            Node::Choice(parts) => self.write_group(parts, "|")?,
            Node::Group(_, inside) | Node::Atomic(inside) => deep(|| self.write(inside))?,
            Node::Repeat { inside, least, most, .. } => {
                self.write_group(std::slice::from_ref(inside), "")?;
                let most = if *most == MANY { String::new() } else { most.to_string() };
                // Only the start of the match counts, so it may as well be short.
                self.pattern += &format!("{{{least},{most}}}?");
            }
            Node::Anchor(anchor) => self.pattern += loosened(*anchor),
            Node::Look(_) | Node::Keep => {}
            Node::Again { .. } | Node::Call(_) | Node::If(..) => return None,
        }
        Some(())
    }

    fn write_group(&mut self, parts: &[Node], separator: &str) -> Option<()> {
        self.pattern += "(?:";
        for (index, part) in parts.iter().enumerate() {
            if index > 0 {
                self.pattern += separator;
            }
            deep(|| self.write(part))?;
        }
        self.pattern += ")";
        Some(())
    }

    /// Adds a choice between the UTF-8 encodings of the members.
    fn write_set(&mut self, set: &Set) -> Option<()> {
        let mut ascii = String::new();
        let mut encodings = Vec::new();
        for sequence in set.iter().flat_map(|range| Utf8Sequences::new(range.start(), range.end())) {
            let ranges = sequence.as_slice().iter().map(|bytes| format!(r"\x{:02x}-\x{:02x}", bytes.start, bytes.end));
            if let [bytes] = sequence.as_slice() {
                self.may_hold[usize::from(bytes.start)..=usize::from(bytes.end)].fill(true);
                ascii.extend(ranges);
            } else {
                encodings.push(ranges.map(|range| format!("[{range}]")).collect());
            }
        }
        if !ascii.is_empty() {
            encodings.push(format!("[{ascii}]"));
        }
        if encodings.is_empty() {
            return None;
        }
        self.pattern += &format!("(?:{})", encodings.join("|"));
        Some(())
    }
}

/// An assertion that holds wherever the anchor does.
fn loosened(anchor: Anchor) -> &'static str {
    match anchor {
        Anchor::Start | Anchor::LineStart => "(?m:^)",
        Anchor::End | Anchor::LastLineEnd | Anchor::LineEnd => "(?m:$)",
        Anchor::WordEdge => r"\b",
        Anchor::NoWordEdge => r"\B",
        Anchor::Origin => "",
    }
}
