//! `--html`: one page that needs nothing else. `web/viewer` draws it from the data gathered here.

use rewrite_core::matching::index_or_push;
use rewrite_core::{RuleId, visible};
use rewrite_session::Session;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use std::collections::BTreeSet;

/// How much of each source a page shows.
const MAX_SOURCE_BYTES: usize = 1 << 20;

/// `npm run build` makes these two of `web/viewer`. They are kept here, so that the command needs only Rust.
const STYLE: &str = include_str!("viewer.css");
const SCRIPT: &str = include_str!("viewer.js");

/// What a page shows.
#[derive(Default)]
pub struct Page<'a> {
    /// `run`, `comparison`, `graph` or `search`.
    pub kind: &'a str,
    /// Its runs.
    pub lanes: Vec<Value>,
    /// The step to draw attention to, and why.
    pub parting: Option<(u64, String)>,
    /// A drawing, as SVG.
    pub graph: &'a str,
    /// The same without the program's notation, if it has one.
    pub plain_graph: Option<String>,
    /// For a graph: a lane with the last step of a shortest path to each term.
    pub tree: Option<Value>,
}

impl Page<'_> {
    /// The whole page.
    pub fn html(&self, session: &Session) -> String {
        let runtime = &session.runtime;
        let title = session.name();
        let mut sources = Vec::from_iter(session.file);
        let mut rules = FxHashMap::default();
        let mut named = BTreeSet::new();
        self.lanes.iter().chain(&self.tree).for_each(|lane| gather_rules(lane, &mut named));
        for rule in named {
            let Some(span) =
                runtime.rules.span(RuleId(rule as u32)).filter(|span| span.range().end <= MAX_SOURCE_BYTES)
            else {
                continue;
            };
            let source = index_or_push(&mut sources, span.source);
            rules.entry(rule.to_string()).or_insert_with(|| {
                // A script counts in UTF-16.
                let offset =
                    |byte: usize| in_order(&runtime.sources.get(span.source).text[..byte]).encode_utf16().count();
                json!([source, offset(span.range().start), offset(span.range().end)])
            });
        }
        let sources = sources.into_iter().map(|id| runtime.sources.get(id)).map(|source| {
            let kept = &source.text[..source.text.floor_char_boundary(MAX_SOURCE_BYTES)];
            let cut = if kept.len() < source.text.len() { "\n… the rest is left out" } else { "" };
            json!({ "name": source.name, "text": format!("{kept}{cut}") })
        });
        let mut data = json!({
            "title": title, "kind": self.kind, "lanes": self.lanes, "parting": self.parting, "tree": self.tree,
            "sources": sources.collect::<Vec<_>>(), "rules": Value::from_iter(rules),
        });
        keep_order(&mut data);
        // Without a `<`, nothing in the data can end its element.
        let data = data.to_string().replace('<', "\\u003c");
        let mut drawings = format!("<template id=\"svg\">{}</template>", self.graph);
        if let Some(plain) = &self.plain_graph {
            drawings += &format!("<template id=\"plain-svg\">{plain}</template>");
        }
        let body =
            format!("<script id=\"data\" type=\"application/json\">{data}</script>\n<script>\n{SCRIPT}</script>");
        document(
            title,
            &format!("<noscript>This page needs JavaScript to show its steps.</noscript>\n{drawings}\n{body}"),
        )
    }
}

/// A page of running text. `body` is HTML.
pub fn article(title: &str, body: &str) -> String {
    document(title, &format!("<article class=\"prose\">\n<h1>{}</h1>\n{body}</article>", escape(title)))
}

fn document(title: &str, body: &str) -> String {
    let parts = [&escape(title), STYLE, body, ""];
    include_str!("page.html").split("@@").zip(parts).flat_map(<[&str; 2]>::from).collect()
}

/// Adds each rule that some step, guard or derivation names.
fn gather_rules(data: &Value, rules: &mut BTreeSet<u64>) {
    rules.extend(data.get("rule").and_then(Value::as_u64));
    let parts =
        data.as_array().into_iter().flatten().chain(data.as_object().into_iter().flat_map(|fields| fields.values()));
    parts.for_each(|part| rewrite_core::deep(|| gather_rules(part, rules)));
}

/// `text` as text in HTML or XML. The characters that XML forbids become visible signs.
pub fn escape(text: &str) -> String {
    in_order(&visible(text).replace(['\n', '\t'], " "))
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// `text` with a left-to-right mark after each right-to-left name, which would else draw its neighbours into its direction.
fn in_order(text: &str) -> String {
    let is_right_to_left = |character: char| matches!(character, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}' | '\u{10800}'..='\u{10fff}' | '\u{1e800}'..='\u{1efff}');
    let mut ordered = String::with_capacity(text.len());
    let mut is_open = false;
    let mut is_quoted = false;
    for character in text.chars() {
        // The words of one string belong together.
        let goes_on = is_right_to_left(character)
            || character.is_alphanumeric()
            || character == '_'
            || is_quoted && character == ' ';
        ordered.extend((is_open && !goes_on).then_some('\u{200e}').into_iter().chain([character]));
        is_open = is_right_to_left(character) || is_open && goes_on;
        is_quoted = character != '\n' && is_quoted != (character == '"');
    }
    ordered.extend(is_open.then_some('\u{200e}'));
    ordered
}

fn keep_order(data: &mut Value) {
    match data {
        Value::String(text) if !text.is_ascii() => *text = in_order(text),
        Value::Array(items) => items.iter_mut().for_each(keep_order),
        Value::Object(fields) => fields.values_mut().for_each(keep_order),
        _ => {}
    }
}
