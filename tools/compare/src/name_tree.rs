//! A result as a tree of names, which is the same in every language.
//!
//! A list at the head of a list is spliced in, and the case of a name's first letter does not count.

use rewrite_core::{Path, Result, Store, Term};
use rewrite_session::Session;

/// Its nodes, in pre-order.
pub struct NameTree(Vec<Node>);

struct Node {
    /// As the language prints it.
    name: String,
    arity: usize,
    /// The node that it is an argument of, and the way from there in the term.
    parent: usize,
    way: Path,
}

impl Node {
    fn letters(&self) -> impl Iterator<Item = char> {
        let mut letters = self.name.chars();
        letters.next().into_iter().flat_map(char::to_lowercase).chain(letters)
    }
}

impl NameTree {
    pub fn of(session: &mut Session, result: Term) -> Result<NameTree> {
        let mut nodes = Vec::new();
        let mut todo = vec![(result, 0, Path::new())];
        while let Some((term, parent, way)) = todo.pop() {
            session.runtime.tick()?;
            let (head, arguments) = spine(&session.runtime.store, term);
            let name = if head.is_symbol() { session.runtime.store.name(head).into() } else { session.print(head)? };
            let arity = arguments.len();
            todo.extend(arguments.into_iter().map(|(argument, way)| (argument, nodes.len(), way)));
            nodes.push(Node { name, arity, parent, way });
            session.runtime.require_memory(2 * size_of_val(&nodes[..]))?;
        }
        Ok(NameTree(nodes))
    }

    /// The first node at which two trees differ.
    pub fn difference(&self, other: &NameTree) -> Option<usize> {
        self.0
            .iter()
            .zip(&other.0)
            .position(|(own, other)| own.arity != other.arity || own.letters().ne(other.letters()))
    }

    /// The name at a node, with the number of its arguments.
    pub fn label(&self, node: usize) -> (&str, usize) {
        (&self.0[node].name, self.0[node].arity)
    }

    /// Where a node is in the term.
    pub fn position(&self, node: usize) -> Path {
        let ancestors = std::iter::successors(Some(node), |&node| (node > 0).then(|| self.0[node].parent));
        let ways: Vec<&Path> = ancestors.map(|node| &self.0[node].way).collect();
        ways.into_iter().rev().flatten().copied().collect()
    }
}

/// The atom at the head of a term, and its arguments, the last first. Each comes with its position.
fn spine(store: &Store, mut term: Term) -> (Term, Vec<(Term, Path)>) {
    let mut arguments = Vec::new();
    let mut way = Path::new();
    while term.is_list() && term != Term::EMPTY {
        let argument = |index: usize| (store.child(term, index), [&way[..], &[index]].concat());
        arguments.extend((1..store.len(term)).rev().map(argument));
        term = store.child(term, 0);
        way.push(0);
    }
    (term, arguments)
}
