//! A graph in the language of Graphviz.

use crate::graph::Graph;
use crate::labels::Labels;
use rewrite_session::Session;

/// `text` inside a quoted label, where Graphviz reads both escapes and HTML entities.
fn escape(text: &str) -> String {
    text.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ")
}

/// The text for `rewrite graph`.
pub fn dot(session: &Session, graph: &Graph) -> String {
    let labels = Labels::new(session, graph);
    let legend = labels.legend(&session.runtime);
    let key = "bold: the strategy's path; double border: a normal form; red: a cycle".to_owned();
    let legend: String = [graph.summary(), key].into_iter().chain(legend).map(|line| escape(&line) + r"\l").collect();
    let mut lines = vec![
        "digraph reductions {".to_owned(),
        format!("  graph [fontname=\"monospace\", labeljust=l, label=\"{legend}\"];"),
        "  node [fontname=\"monospace\", shape=box, style=rounded];".to_owned(),
        "  edge [fontname=\"monospace\", color=gray45];".to_owned(),
    ];
    let when = |holds: bool, attributes: &'static str| if holds { attributes } else { "" };
    for (index, node) in graph.nodes.iter().enumerate() {
        let marks = [
            when(node.is_normal, ", peripheries=2, color=darkgreen"),
            when(node.is_on_cycle, ", color=red3"),
            when(node.is_cut, ", style=\"rounded,dashed\", xlabel=\"cut\""),
        ];
        lines.push(format!(
            "  n{index} [label=\"{}\"{}];",
            escape(&rewrite_core::Excerpt::brief(&session.runtime.store, session.notation(true), node.term, 100)),
            marks.concat()
        ));
    }
    for edge in &graph.edges {
        let colour = if edge.is_on_cycle { ", color=red3" } else { when(edge.is_taken, ", color=blue3") };
        let label = escape(&labels.of(edge));
        let width = when(edge.is_taken, ", penwidth=3");
        lines.push(format!("  n{} -> n{} [label=\" {label}\"{colour}{width}];", edge.from, edge.to));
    }
    lines.join("\n") + "\n}"
}
