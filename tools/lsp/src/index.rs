//! The words of a document and of what it imports, as they were when it last parsed.

use crate::document::Document;
use crate::files::Files;
use crate::lines::Lines;
use crate::words;
use lsp_types::{Location, Uri};
use rewrite_core::{Meaning, Mention, SourceId, Span};
use rewrite_session::Session;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

/// The time for working out earlier phases, while the editor waits for an answer.
const PATIENCE: Duration = Duration::from_millis(70);

pub struct Index {
    /// The document as it is now, which may be half typed.
    pub document: Document,
    pub session: Session,
    pub file: SourceId,
    pub mentions: Vec<Mention>,
    others: BTreeMap<SourceId, (Uri, Lines)>,
    /// How many bytes at the start and at the end are still as they were indexed.
    kept: Option<[usize; 2]>,
}

impl Index {
    /// If the document does not parse, what is known of its `earlier` version stays in use.
    pub fn new(document: &Document, files: &Files, earlier: Option<Index>) -> Index {
        let mut session = document.session(files, Duration::from_secs(5), Arc::default());
        let text = &document.lines.text;
        let is_read = document.load(&mut session).is_ok();
        if let Some(earlier) = earlier.filter(|index| !is_read && index.session.file.is_some()) {
            let old = earlier.session.runtime.sources.get(earlier.file).text.as_bytes();
            let start = old.iter().zip(text.bytes()).take_while(|(old, new)| *old == new).count();
            let end = old[start..]
                .iter()
                .rev()
                .zip(text.bytes().skip(start).rev())
                .take_while(|(old, new)| *old == new)
                .count();
            return Index { document: document.clone(), kept: Some([start, end]), ..earlier };
        }
        let file = session.file.unwrap_or_else(|| session.runtime.sources.add("", None, text));
        let names = session.program.names().filter(|_| is_read);
        let known = names.and_then(|names| names.mentions(&mut session.runtime).ok());
        let mut mentions = known.unwrap_or_else(|| words::mentions(&mut session, file));
        mentions.sort_by_key(|mention| {
            (mention.span.source != file, mention.span.source, mention.span.range().start, mention.defines.is_none())
        });
        mentions.dedup_by_key(|mention| mention.span);
        let sources = mentions.chunk_by(|a, b| a.span.source == b.span.source).map(|chunk| chunk[0].span.source);
        let other = |id: SourceId| {
            let source = session.runtime.sources.get(id);
            Some((id, (files.uri_of(source.path.as_deref()?)?, Lines::new(&source.text))))
        };
        let others = sources.filter(|&source| source != file).filter_map(other).collect();
        Index { document: document.clone(), session, file, mentions, others, kept: None }
    }

    /// The session with a fresh clock, unless the document has changed since it parsed.
    pub fn current_session(&mut self) -> Option<&mut Session> {
        self.session.runtime.meter.limits.time = Some(PATIENCE);
        self.session.runtime.restart();
        (self.kept.is_none() && self.session.file.is_some()).then_some(&mut self.session)
    }

    pub fn text(&self, span: Span) -> &str {
        self.session.runtime.sources.slice(span)
    }

    /// Where a span of the file is now. What has been typed over shrinks to where the change begins.
    pub fn now(&self, span: Span) -> Range<usize> {
        let Some([start, end]) = self.kept else { return span.range() };
        let old = self.session.runtime.sources.get(self.file).text.len();
        let new = self.document.lines.text.len();
        let moved = |at: usize| if old - at <= end { new - (old - at) } else { start };
        // What is typed at an edge of the span lies outside it.
        let from = if span.range().start < start { span.range().start } else { moved(span.range().start) };
        let to = if span.range().end <= start { span.range().end } else { moved(span.range().end) };
        from..to.max(from)
    }

    pub fn location(&self, span: Span) -> Option<Location> {
        if span.source == self.file {
            return Some(Location::new(self.document.uri.clone(), self.document.lines.range(&self.now(span))));
        }
        self.others.get(&span.source).map(|(uri, lines)| Location::new(uri.clone(), lines.range(&span.range())))
    }

    pub fn own(&self) -> impl Iterator<Item = &Mention> {
        self.mentions.iter().take_while(|mention| mention.span.source == self.file)
    }

    /// What the word at an offset means. A word that has just been typed is taken by its spelling.
    pub fn at(&self, offset: usize) -> Option<Mention> {
        let text = &self.document.lines.text;
        let touches = |word: &Range<usize>| word.start <= offset && offset <= word.end;
        let is_there = |mention: &&Mention| {
            touches(&self.now(mention.span)) && text.get(self.now(mention.span)) == Some(self.text(mention.span))
        };
        let by_spelling = || {
            let word = words::words(self.document.language, text).into_iter().find(touches)?;
            self.mentions
                .iter()
                .find(|mention| mention.defines.is_some() && self.text(mention.span) == &text[word.clone()])
        };
        self.own().filter(is_there).last().or_else(by_spelling).copied()
    }

    pub fn of(&self, meaning: Meaning) -> impl Iterator<Item = &Mention> {
        self.mentions.iter().filter(move |mention| mention.meaning == meaning)
    }

    /// Where the rules of a word name it, or where a variable is bound.
    pub fn definitions(&self, meaning: Meaning) -> Vec<Span> {
        match meaning {
            Meaning::Local(binder) => vec![binder],
            Meaning::Global(_) => {
                self.of(meaning).filter(|mention| mention.defines.is_some()).map(|mention| mention.span).collect()
            }
        }
    }
}
