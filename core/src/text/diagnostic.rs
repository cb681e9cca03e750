//! Errors and warnings as data, and how they are shown.

use super::source::{Sources, Span};
use super::words::closest;
use super::words::visible;
use annotate_snippets::{AnnotationKind, Group, Level, Patch, Renderer, Snippet};

/// A change to a source.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Edit {
    /// What to take out.
    pub span: Span,
    /// What to put there.
    pub text: String,
}

/// Something to tell the user about their program.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Diagnostic {
    /// What is wrong.
    pub message: String,
    /// The places that it concerns, the main one first, each with a caption.
    pub labels: Vec<(Span, String)>,
    /// Further facts.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Vec<String>,
    /// The changes to the source that mend it, all together. They do not overlap.
    pub edits: Box<[Edit]>,
    /// The program can still run.
    pub is_warning: bool,
    /// More text could mend it, so a REPL should keep reading.
    pub is_incomplete: bool,
}

impl Diagnostic {
    /// An error.
    pub fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic { message: message.into(), ..Diagnostic::default() }
    }

    /// A warning.
    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic { is_warning: true, ..Diagnostic::error(message) }
    }

    /// Marks a place, if there is one.
    pub fn at(self, span: impl Into<Option<Span>>) -> Diagnostic {
        self.label(span, "")
    }

    /// Marks a place, if there is one, with a caption.
    pub fn label(mut self, span: impl Into<Option<Span>>, caption: impl Into<String>) -> Diagnostic {
        self.labels.extend(span.into().map(|span| (span, caption.into())));
        self
    }

    /// Adds a fact.
    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    /// Says what to do.
    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help.push(help.into());
        self
    }

    /// Adds a change to the source that does what the help says, if its place is known.
    pub fn edit(mut self, span: impl Into<Option<Span>>, text: impl Into<String>) -> Diagnostic {
        self.edits = self.edits.into_iter().chain(span.into().map(|span| Edit { span, text: text.into() })).collect();
        self
    }

    /// Suggests the closest of `known` names, if `name` looks like a slip for it.
    pub fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
        match closest(name, known) {
            Some(other) => self.help(format!("did you mean `{other}`?")),
            None => self,
        }
    }

    /// Says that more text could mend this.
    pub fn incomplete(self) -> Diagnostic {
        Diagnostic { is_incomplete: true, ..self }
    }

    /// The text for a terminal: the message, `FILE:LINE:COLUMN`, and the marked source lines.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let level = if self.is_warning { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(visible(&self.message)));
        let mut first = true;
        for labels in self.labels.chunk_by(|a, b| a.0.source == b.0.source) {
            let source = sources.get(labels[0].0.source);
            let mut snippet = Snippet::source(&*source.text).path(visible(&source.name));
            for (span, caption) in labels {
                let kind = if std::mem::take(&mut first) { AnnotationKind::Primary } else { AnnotationKind::Context };
                snippet =
                    snippet.annotation(kind.span(span.range()).label((!caption.is_empty()).then(|| visible(caption))));
            }
            group = group.element(snippet);
        }
        group = group.elements(self.notes.iter().map(|note| Level::NOTE.message(visible(note))));
        let patched = self.edits.first().zip(self.help.last());
        let plain_help = &self.help[..self.help.len() - usize::from(patched.is_some())];
        let mut groups = vec![group.elements(plain_help.iter().map(|help| Level::HELP.message(visible(help))))];
        if let Some((first, help)) = patched {
            let source = sources.get(first.span.source);
            let patches = self.edits.iter().map(|edit| Patch::new(edit.span.range(), &edit.text));
            let snippet = Snippet::source(&*source.text).path(visible(&source.name)).patches(patches);
            groups.push(Level::HELP.secondary_title(visible(help)).element(snippet));
        }
        let rendered = if colour { Renderer::styled() } else { Renderer::plain() }.render(&groups);
        // The renderer shows a source's own escapes as signs, but not the other controls.
        rendered.split('\x1b').map(visible).collect::<Vec<_>>().join("\x1b")
    }
}
