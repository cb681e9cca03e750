//! `--html`: one page that needs nothing else. `web/viewer` draws it from the data gathered here.

use crate::data::{LaneData, Text, json};
use crate::direction::in_order;
use rewrite_core::matching::index_or_push;
use rewrite_core::{RuleId, visible};
use rewrite_session::Session;
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};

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
    pub lanes: Vec<LaneData>,
    /// The step to draw attention to, and why.
    pub parting: Option<(u64, String)>,
    /// A drawing, as SVG.
    pub graph: &'a str,
    /// The same without the program's notation, if it has one.
    pub plain_graph: Option<String>,
    /// For a graph: a lane with the last step of a shortest path to each term.
    pub tree: Option<LaneData>,
}

#[derive(Serialize)]
struct PageData<'a> {
    title: Text<&'a str>,
    kind: &'a str,
    lanes: &'a [LaneData],
    parting: Option<(u64, Text<&'a str>)>,
    tree: Option<&'a LaneData>,
    sources: Vec<SourceData<'a>>,
    /// For each rule: the index of its source, and where it starts and ends in that.
    rules: BTreeMap<u32, [usize; 3]>,
}

#[derive(Serialize)]
struct SourceData<'a> {
    name: Text<&'a str>,
    text: Text<String>,
}

impl Page<'_> {
    /// The whole page.
    pub fn html(&self, session: &Session) -> String {
        self.html_of(&[session])
    }

    /// The page for the runs of several programs, no two of whose rules have one number.
    pub fn html_of(&self, sessions: &[&Session]) -> String {
        let title = &*sessions.iter().map(|session| session.name()).collect::<Vec<_>>().join(", ");
        let mut rules = BTreeMap::new();
        let mut sources = Vec::new();
        for session in sessions {
            let (own_rules, own_sources) = self.listing(session);
            rules.extend(
                own_rules.into_iter().map(|(rule, [source, start, end])| (rule, [sources.len() + source, start, end])),
            );
            sources.extend(own_sources);
        }
        let data = PageData {
            title: Text(title),
            kind: self.kind,
            lanes: &self.lanes,
            parting: self.parting.as_ref().map(|(step, why)| (*step, Text(&**why))),
            tree: self.tree.as_ref(),
            sources,
            rules,
        };
        // Without a `<`, nothing in the data can end its element.
        let data = json(&data).get().replace('<', "\\u003c");
        let mut drawings = format!("<template id=\"svg\">{}</template>", self.graph);
        if let Some(plain) = &self.plain_graph {
            drawings += &format!("<template id=\"plain-svg\">{plain}</template>");
        }
        let notice = "<noscript>This page needs JavaScript to show its steps.</noscript>";
        let scripts =
            format_args!("<script id=\"data\" type=\"application/json\">{data}</script>\n<script>\n{SCRIPT}</script>");
        document(title, &format!("{notice}\n{drawings}\n{scripts}"))
    }

    /// Where each rule is that the page names, and the sources that those are in.
    fn listing<'s>(&self, session: &'s Session) -> (BTreeMap<u32, [usize; 3]>, Vec<SourceData<'s>>) {
        let runtime = &session.runtime;
        let mut shown = Vec::from_iter(session.file);
        let mut rules = BTreeMap::new();
        let named: BTreeSet<&RuleId> = self.lanes.iter().chain(&self.tree).flat_map(|lane| &lane.named.0).collect();
        for &rule in named.into_iter().filter(|rule| (rule.0 as usize) < runtime.rules.count()) {
            let Some(span) = runtime.rules.span(rule).filter(|span| span.range().end <= MAX_SOURCE_BYTES) else {
                continue;
            };
            let source = index_or_push(&mut shown, span.source);
            // A script counts in UTF-16.
            let offset = |byte: usize| in_order(&runtime.sources.get(span.source).text[..byte]).encode_utf16().count();
            rules.insert(rule.0, [source, offset(span.range().start), offset(span.range().end)]);
        }
        let sources = shown.into_iter().map(|id| runtime.sources.get(id)).map(|source| {
            let kept = &source.text[..source.text.floor_char_boundary(MAX_SOURCE_BYTES)];
            let cut = if kept.len() < source.text.len() { "\n… the rest is left out" } else { "" };
            SourceData { name: Text(&source.name), text: Text(format!("{kept}{cut}")) }
        });
        (rules, sources.collect())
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

/// `text` as text in HTML or XML. The characters that XML forbids become visible signs.
pub fn escape(text: &str) -> String {
    in_order(&visible(text).replace(['\n', '\t'], " "))
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
