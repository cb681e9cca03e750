//! What the rules on a graph's edges are called: by their names, or else by their lines.

use crate::graph::{Edge, Graph};
use rewrite_core::{RuleId, Runtime, shorten, visible};
use rewrite_session::Session;
use std::collections::BTreeMap;

pub struct Labels(BTreeMap<RuleId, String>);

impl Labels {
    pub fn new(session: &Session, graph: &Graph) -> Labels {
        let Runtime { rules: book, sources, .. } = &session.runtime;
        let label = |rule: RuleId| match (book.name(rule), book.span(rule)) {
            (Some(name), _) => visible(&shorten(name, 24)),
            (_, Some(span)) if Some(span.source) == session.file => format!("line {}", sources.line(span)),
            _ => book.place(rule, sources),
        };
        let own: BTreeMap<RuleId, String> =
            graph.edges.iter().flat_map(|edge| &edge.rules).map(|&(rule, _)| (rule, label(rule))).collect();
        let distinct = |(&rule, label): (&RuleId, &String)| {
            let span = book
                .span(rule)
                .filter(|_| book.name(rule).is_none() && own.values().filter(|text| *text == label).count() > 1);
            (rule, span.map_or_else(|| label.clone(), |span| format!("{label}:{}", sources.column(span))))
        };
        Labels(own.iter().map(distinct).collect())
    }

    pub fn of(&self, edge: &Edge) -> String {
        edge.rules.iter().map(|(rule, _)| &*self.0[rule]).collect::<Vec<_>>().join(", ")
    }

    /// A line for each rule, in the order of the program.
    pub fn legend(&self, Runtime { rules: book, sources, .. }: &Runtime) -> Vec<String> {
        let line = |(&rule, label): (&RuleId, &String)| match book.name(rule) {
            Some(_) => book.describe(rule, sources),
            None => format!("{label}: {}", book.describe(rule, sources)),
        };
        self.0.iter().map(line).collect()
    }
}
