//! A discrimination tree: of many terms, it finds the few that a term might unify with.

use crate::tree::{Symbol, Tree};

/// A symbol with its arity, or nothing for any variable.
type Label = Option<(Symbol, usize)>;

/// Each term is a path from node 0, along its symbols in pre-order.
pub struct Index(Vec<Node>);

#[derive(Default)]
struct Node {
    next: Vec<(Label, usize)>,
    /// The terms whose paths end here.
    terms: Vec<usize>,
}

impl Node {
    fn along(&self, label: Label) -> Option<usize> {
        self.next.iter().find(|(own, _)| *own == label).map(|&(_, next)| next)
    }
}

/// The parts of a term that a match has still to pass.
struct Rest<'a> {
    trees: &'a [Tree],
    then: Option<&'a Rest<'a>>,
}

fn label(tree: &Tree) -> Label {
    tree.root().map(|symbol| (symbol, tree.arguments().len()))
}

impl Index {
    pub fn new<'a>(terms: impl Iterator<Item = &'a Tree>) -> Index {
        let mut index = Index(vec![Node::default()]);
        terms.enumerate().for_each(|(number, term)| index.insert(number, term));
        index
    }

    pub fn insert(&mut self, number: usize, term: &Tree) {
        let mut node = 0;
        for part in term.subterms() {
            let fresh = self.0.len();
            let known = self.0[node].along(label(part));
            if known.is_none() {
                self.0[node].next.push((label(part), fresh));
                self.0.push(Node::default());
            }
            node = known.unwrap_or(fresh);
        }
        self.0[node].terms.push(number);
    }

    /// What `attempt` makes of the first term that it accepts, of those that might match `tree`.
    pub fn find_match<T>(&self, tree: &Tree, attempt: &impl Fn(usize) -> Option<T>) -> Option<T> {
        self.match_from(0, &Rest { trees: std::slice::from_ref(tree), then: None }, attempt)
    }

    fn match_from<T>(&self, node: usize, mut rest: &Rest<'_>, attempt: &impl Fn(usize) -> Option<T>) -> Option<T> {
        while let (Some(then), []) = (rest.then, rest.trees) {
            rest = then;
        }
        let node = &self.0[node];
        let Some((first, trees)) = rest.trees.split_first() else {
            return node.terms.iter().find_map(|&number| attempt(number));
        };
        let later = Rest { trees, then: rest.then };
        let inside = Rest { trees: first.arguments(), then: Some(&later) };
        let by_symbol = node.along(label(first)).filter(|_| !first.is_variable());
        let found = by_symbol.and_then(|next| self.match_from(next, &inside, attempt));
        found.or_else(|| self.match_from(node.along(None)?, &later, attempt))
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
        let along = |label: Label| nodes.iter().filter_map(move |&node| self.0[node].along(label));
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
            for &(label, next) in &self.0[node].next {
                let arity = label.map_or(0, |(_, arity)| arity);
                todo.push((next, missing - 1 + arity));
            }
        }
        found
    }
}
