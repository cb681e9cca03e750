//! Where each rule was written.

use crate::text::{Sources, Span, asides, shorten, visible};
use rustc_hash::{FxHashMap, FxHashSet};

/// Names one rule in the [`RuleBook`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct RuleId(pub u32);

/// Where each rule was written, and what it is called.
#[derive(Default)]
pub struct RuleBook {
    entries: Vec<(Option<Span>, Option<String>)>,
    ids: FxHashMap<(Option<Span>, Option<String>), RuleId>,
    folded: FxHashSet<RuleId>,
}

impl RuleBook {
    pub(crate) fn add(&mut self, span: Option<Span>, name: Option<&str>) -> RuleId {
        *self.ids.entry((span, name.map(str::to_owned))).or_insert_with_key(|entry| {
            self.entries.push(entry.clone());
            RuleId(self.entries.len() as u32 - 1)
        })
    }

    /// Leaves the numbers below `count` unused, if they are not taken yet.
    pub fn skip_to(&mut self, count: usize) {
        self.entries.resize(count.max(self.entries.len()), (None, None));
    }

    /// Marks a rule as part of its language's library.
    pub fn fold(&mut self, rule: RuleId) {
        self.folded.insert(rule);
    }

    /// Whether a rule is of a library, whose inner steps are nobody's concern.
    pub fn is_folded(&self, rule: RuleId) -> bool {
        self.folded.contains(&rule)
    }

    /// How many rules there are.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// Where a rule was written, unless it is built in.
    pub fn span(&self, rule: RuleId) -> Option<Span> {
        self.entries[rule.0 as usize].0
    }

    /// What a rule is called, if it has a name.
    pub fn name(&self, rule: RuleId) -> Option<&str> {
        self.entries[rule.0 as usize].1.as_deref()
    }

    /// The text of a rule as it was written.
    pub fn text<'a>(&self, rule: RuleId, sources: &'a Sources) -> &'a str {
        self.span(rule).map_or("", |span| sources.slice(span))
    }

    /// A rule's name and text on one line, shortened if it is long.
    pub fn describe(&self, rule: RuleId, sources: &Sources) -> String {
        const WIDTH: usize = 100;
        let (span, name) = &self.entries[rule.0 as usize];
        let words = span.map(|span| on_one_line(&shorten(sources.slice(span), 40 * WIDTH)));
        let text = match (name, words) {
            (Some(name), Some(words)) => format!("{name}: {words}"),
            (name, words) => words.or_else(|| name.clone()).unwrap_or_default(),
        };
        visible(&shorten(&text, WIDTH))
    }

    /// `FILE:LINE`, or the empty string for a built-in rule.
    pub fn place(&self, rule: RuleId, sources: &Sources) -> String {
        self.span(rule).map(|span| sources.place(span)).unwrap_or_default()
    }
}

/// A text with one space for each run of white space, but for those in strings and regexps.
fn on_one_line(text: &str) -> String {
    let quotes = asides(&[], &[("\"", "\""), ("#{", "}#")], text);
    let mut line = String::new();
    for (at, character) in text.trim_end().char_indices() {
        let is_quoted = quotes.iter().any(|(quote, _)| quote.contains(&at));
        if !character.is_whitespace() || is_quoted && character != '\n' {
            line.push(character);
        } else if !line.is_empty() && !line.ends_with(' ') {
            line.push(' ');
        }
    }
    line
}
