//! What a view needs to know of the place where its text is shown.

/// The part that a stretch of text plays. The front end chooses how each looks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    /// A heading or a rule.
    Strong,
    /// A place or a label.
    Faint,
    /// What a step replaces.
    Redex,
    /// What it puts there.
    Replacement,
}

/// How text is laid out.
#[derive(Clone, Copy)]
pub struct Screen {
    /// The number of columns.
    pub width: usize,
    /// Gives a text its tone, if tones can be shown.
    pub brush: Option<fn(Tone, &str) -> String>,
}

impl Screen {
    /// `text` in a tone.
    pub fn paint(self, tone: Tone, text: &str) -> String {
        self.brush.filter(|_| !text.is_empty()).map_or_else(|| text.into(), |brush| brush(tone, text))
    }
}
