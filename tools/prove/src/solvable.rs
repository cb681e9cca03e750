//! Whether two terms have a unifier, without making it, since it can be exponentially large (Huet, 1976).
//!
//! Parts that must be equal are put into one class. Two functions in one class are a clash, and a class that is a part
//! of itself fails the occurs check.

use crate::tree::{Symbol, Transformation, Tree};
use petgraph::algo::toposort;
use petgraph::graph::DiGraph;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

/// The parts of both terms, with one for each variable.
#[derive(Default)]
struct Parts<'a> {
    trees: Vec<&'a Tree>,
    arguments: Vec<Vec<usize>>,
    variables: FxHashMap<u32, usize>,
}

impl<'a> Parts<'a> {
    fn add(&mut self, tree: &'a Tree) -> usize {
        let arguments = tree.arguments().iter().map(|argument| self.add(argument)).collect();
        let new = self.trees.len();
        let part = if let Tree::Variable(number) = tree { *self.variables.entry(*number).or_insert(new) } else { new };
        if part == new {
            self.trees.push(tree);
            self.arguments.push(arguments);
        }
        part
    }

    fn symbol(&self, part: usize) -> Option<Symbol> {
        self.trees[part].root()
    }
}

/// The two parts that clash, or the variable with what it occurs in. Nothing, if there is a unifier.
pub fn obstacle<'a>(left: &'a Tree, right: &'a Tree) -> Option<(Transformation, [&'a Tree; 2])> {
    let mut parts = Parts::default();
    let mut equations = vec![(parts.add(left), parts.add(right))];
    let mut classes = UnionFind::new(parts.trees.len());
    // For each class: a part of it that is no variable, if it has one.
    let mut values: Vec<usize> = (0..parts.trees.len()).collect();
    while let Some((one, other)) = equations.pop() {
        let [first, second] = [one, other].map(|part| values[classes.find_mut(part)]);
        if !classes.union(one, other) {
            continue;
        }
        values[classes.find_mut(one)] = if parts.symbol(first).is_some() { first } else { second };
        match parts.symbol(first).zip(parts.symbol(second)) {
            Some((own, theirs)) if own != theirs => {
                return Some((Transformation::Clash, [parts.trees[first], parts.trees[second]]));
            }
            _ => equations.extend(parts.arguments[first].iter().copied().zip(parts.arguments[second].iter().copied())),
        }
    }
    let class = |part: usize| classes.find(part) as u32;
    let edges = |part: usize| parts.arguments[part].iter().map(move |&argument| (class(part), class(argument)));
    let graph: DiGraph<(), ()> = DiGraph::from_edges((0..parts.trees.len()).flat_map(edges));
    let cycle = toposort(&graph, None).err()?.node_id().index();
    let variable = parts.variables.values().filter(|&&part| classes.find(part) == cycle).min();
    Some((Transformation::Occurs, [parts.trees[*variable.unwrap_or(&cycle)], parts.trees[values[cycle]]]))
}
