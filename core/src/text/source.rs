//! Source texts, the places in them, and reading them from files.

use super::decoder::decode;
use super::words::visible;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

const MAX_FILE_BYTES: u64 = 256 << 20;

/// Names one text among the [`Sources`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct SourceId(u32);

/// A stretch of one source, in bytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Span {
    /// The text that this is a part of.
    pub source: SourceId,
    start: u32,
    end: u32,
}

impl Span {
    /// The bytes `range` of `source`.
    pub fn new(source: SourceId, range: Range<usize>) -> Span {
        Span { source, start: range.start as u32, end: range.end as u32 }
    }

    /// The bytes covered.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    /// Whether `inner` lies within this span.
    pub fn contains(self, inner: Span) -> bool {
        self.source == inner.source && self.start <= inner.start && inner.end <= self.end
    }

    /// The empty span where this one starts.
    pub fn before(self) -> Span {
        Span { end: self.start, ..self }
    }

    /// The empty span where this one ends.
    pub fn after(self) -> Span {
        Span { start: self.end, ..self }
    }
}

/// One program text, with line feeds as its only line ends.
pub struct Source {
    /// What diagnostics call it.
    pub name: String,
    /// The file that it came from.
    pub path: Option<PathBuf>,
    /// The characters.
    pub text: Rc<str>,
    /// Where each line feed is. A long run asks for the line of a rule again and again.
    line_feeds: OnceCell<Vec<u32>>,
}

/// Every text that a session has read.
#[derive(Default)]
pub struct Sources {
    texts: Vec<Source>,
    bytes: usize,
    /// The spans that terms refer to by number, and the number of each.
    marks: Vec<Span>,
    numbers: FxHashMap<Span, u32>,
}

impl Sources {
    /// Adds a text. Line ends become line feeds, and a `#!` first line becomes blank.
    pub fn add(&mut self, name: &str, path: Option<&Path>, text: &str) -> SourceId {
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
        let mut text = text.replace("\r\n", "\n").replace('\r', "\n");
        if text.starts_with("#!") {
            text.replace_range(..text.find('\n').unwrap_or(text.len()), "");
        }
        let is_same = |source: &Source| source.name == name && *source.text == text;
        // A file that is loaded in a loop is kept once.
        if let Some(known) = path.and_then(|_| self.texts.iter().rposition(is_same)) {
            return SourceId(known as u32);
        }
        self.add_verbatim(name, path, &text)
    }

    /// Adds a text as it is.
    pub fn add_verbatim(&mut self, name: &str, path: Option<&Path>, text: &str) -> SourceId {
        self.bytes += size_of::<Source>() + text.len();
        self.texts.push(Source {
            name: name.into(),
            path: path.map(Path::to_owned),
            text: text.into(),
            line_feeds: OnceCell::new(),
        });
        SourceId(self.texts.len() as u32 - 1)
    }

    /// Drops the newest text, which nothing may refer to any more.
    pub fn discard(&mut self, id: SourceId) {
        for source in self.texts.drain(id.0 as usize..) {
            self.bytes -= size_of::<Source>() + source.text.len();
        }
    }

    /// The memory that the texts take.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// One source.
    pub fn get(&self, id: SourceId) -> &Source {
        &self.texts[id.0 as usize]
    }

    /// A number above 0 for `span`, so that a term can carry it.
    pub fn mark(&mut self, span: Span) -> u32 {
        *self.numbers.entry(span).or_insert_with(|| {
            self.marks.push(span);
            self.marks.len() as u32
        })
    }

    /// The span that [`Sources::mark`] gave this number.
    pub fn marked(&self, number: u32) -> Option<Span> {
        self.marks.get(number.checked_sub(1)? as usize).copied()
    }

    /// The span of a whole text.
    pub fn whole(&self, id: SourceId) -> Span {
        Span::new(id, 0..self.get(id).text.len())
    }

    /// How many characters stand before a span on its line, plus 1.
    pub fn column(&self, span: Span) -> usize {
        self.get(span.source).text[..span.range().start]
            .chars()
            .rev()
            .take_while(|&character| character != '\n')
            .count()
            + 1
    }

    /// The text of a span.
    pub fn slice(&self, span: Span) -> &str {
        &self.get(span.source).text[span.range()]
    }

    /// The line where a span starts, from 1.
    pub fn line(&self, span: Span) -> usize {
        let Source { text, line_feeds, .. } = self.get(span.source);
        let line_feeds = line_feeds.get_or_init(|| text.match_indices('\n').map(|(at, _)| at as u32).collect());
        line_feeds.partition_point(|&at| at < span.start) + 1
    }

    /// The words for files that each import the next, while the last imports the first.
    pub fn cycle(&self, files: impl Iterator<Item = SourceId> + Clone) -> String {
        let names: Vec<_> =
            files.clone().chain(files.take(1)).map(|file| format!("`{}`", self.get(file).name)).collect();
        format!("the imports go in a circle: {} imports {}", names[0], names[1..].join(", which imports "))
    }

    /// `FILE:LINE`.
    pub fn place(&self, span: Span) -> String {
        format!("{}:{}", visible(&self.get(span.source).name), self.line(span))
    }
}

/// Reads and decodes a file. The error is the cause alone, without the path.
pub fn read_file(path: &Path) -> Result<String, String> {
    let file = std::fs::File::open(path).map_err(|error| cause(&error))?;
    check_size(file.metadata().map_or(0, |metadata| metadata.len()))?;
    read_stream(file)
}

/// Reads and decodes a stream, to its end.
pub fn read_stream(stream: impl Read) -> Result<String, String> {
    let mut bytes = Vec::new();
    stream.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(|error| cause(&error))?;
    check_size(bytes.len() as u64)?;
    decode(bytes)
}

/// An operating-system error without its number.
pub fn cause(error: &std::io::Error) -> String {
    let message = error.to_string().to_lowercase();
    message.split(" (os error").next().unwrap_or_default().to_owned()
}

pub(crate) fn check_size(bytes: u64) -> Result<(), String> {
    if bytes > MAX_FILE_BYTES { Err("it is larger than 256 MiB".into()) } else { Ok(()) }
}
