//! A discrimination tree: of many terms, it finds the few that a term might unify with.

use crate::tree::{Symbol, Tree};
use rustc_hash::FxHashMap;

/// A symbol with its arity, or nothing for any variable.
type Label = Option<(Symbol, usize)>;

/// Each term is a path from node 0, along its symbols in pre-order.
pub struct Index(Vec<Node>);

#[derive(Default)]
struct Node {
    next: FxHashMap<Label, usize>,
    /// The terms whose paths end here.
    terms: Vec<usize>,
}

fn label(tree: &Tree) -> Label {
    tree.root().map(|symbol| (symbol, tree.arguments().len()))
}

impl Index {
    pub fn new<'a>(terms: impl Iterator<Item = &'a Tree>) -> Index {
        let mut nodes = vec![Node::default()];
        for (number, term) in terms.enumerate() {
            let mut node = 0;
            for part in term.subterms() {
                let fresh = nodes.len();
                node = *nodes[node].next.entry(label(part)).or_insert(fresh);
                if node == fresh {
                    nodes.push(Node::default());
                }
            }
            nodes[node].terms.push(number);
        }
        Index(nodes)
    }

    /// In order, the terms that have no other symbol than `tree` at any position.
    pub fn candidates(&self, tree: &Tree) -> Vec<usize> {
        let ends = self.after(vec![0], tree);
        let mut found: Vec<usize> = ends.into_iter().flat_map(|node| &self.0[node].terms).copied().collect();
        found.sort_unstable();
        found
    }

    /// The nodes that lie one term after some `nodes`, where that term does not clash with `tree`.
    fn after(&self, nodes: Vec<usize>, tree: &Tree) -> Vec<usize> {
        if tree.is_variable() {
            return self.after_any(nodes);
        }
        let along = |label: Label| nodes.iter().filter_map(move |&node| self.0[node].next.get(&label).copied());
        let mut found: Vec<usize> = along(label(tree)).collect();
        for argument in tree.arguments() {
            found = self.after(found, argument);
        }
        found.extend(along(None));
        found
    }

    fn after_any(&self, nodes: Vec<usize>) -> Vec<usize> {
        let mut found = Vec::new();
        let mut todo: Vec<(usize, usize)> = nodes.into_iter().map(|node| (node, 1)).collect();
        while let Some((node, missing)) = todo.pop() {
            if missing == 0 {
                found.push(node);
                continue;
            }
            for (label, &next) in &self.0[node].next {
                let arity = label.map_or(0, |(_, arity)| arity);
                todo.push((next, missing - 1 + arity));
            }
        }
        found
    }
}
