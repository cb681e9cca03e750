//! The labels of a graph. A rule is called by its name, or else by its line. No two terms look alike.

use crate::graph::{Edge, Graph, Node};
use rewrite_core::{Excerpt, Notation, RuleId, Runtime, Store, differences, shorten, visible};
use rewrite_session::Session;
use std::collections::BTreeMap;

/// The characters of a term's label: in a graph of few terms, and in one of more.
const WIDTHS: [usize; 2] = [60, 40];
const FEW: usize = 20;

/// A term that is too long is shortened around what the last step changed. If two still look alike, they get numbers.
pub fn of_terms(store: &Store, notation: &dyn Notation, graph: &Graph) -> Vec<String> {
    let width = WIDTHS[usize::from(graph.nodes.len() > FEW)];
    let label = |(node, edge): (&Node, Option<usize>)| {
        let changes = edge.map(|edge| differences(store, graph.nodes[graph.edges[edge].from].term, node.term));
        Excerpt::new(store, notation, node.term, &changes.unwrap_or_default(), width).text
    };
    let labels: Vec<String> = graph.nodes.iter().zip(graph.last_edges()).map(label).collect();
    let mut counts: BTreeMap<&str, [usize; 2]> = BTreeMap::new();
    labels.iter().for_each(|label| counts.entry(label).or_default()[0] += 1);
    let mut distinct = Vec::new();
    for label in &labels {
        let [all, seen] = counts.entry(label).or_default();
        *seen += 1;
        distinct.push(if *all > 1 { format!("{label} #{seen}") } else { label.clone() });
    }
    distinct
}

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
