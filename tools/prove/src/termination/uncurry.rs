//! Uncurrying. Where every term is an application, no order can tell one function from another.
//!
//! If no left side applies a variable, `f` applied to its arguments can be one symbol. The rules end if the new ones
//! do, once each also has the forms with more arguments (Hirokawa, Middeldorp and Zankl, 2008).

use crate::proof::Uncurried;
use crate::rewriting::signature;
use crate::tree::{Rule, Symbol, Tree};

/// The new symbols, numbered from `fresh`, and the new rules.
pub fn uncurry(
    rules: &[Rule],
    is_list: impl Fn(Symbol) -> bool,
    fresh: Symbol,
    is_innermost: bool,
) -> Option<(Vec<Uncurried>, Vec<Rule>)> {
    let symbols = signature(rules);
    let functions: Vec<(&Symbol, &usize)> = symbols.iter().filter(|&(_, &arity)| arity > 0).collect();
    let is_application = |symbol: Symbol| is_list(symbol) || functions == [(&symbol, &2)];
    let applies_variable =
        |part: &Tree| part.root().is_some_and(is_application) && part.arguments().first().is_none_or(Tree::is_variable);
    if rules.iter().any(|rule| rule.left.subterms().any(applies_variable)) {
        return None;
    }
    let mut table = Table { entries: Vec::new(), fresh: Some(fresh), is_application };
    rules.iter().for_each(|rule| _ = (table.uncurried(&rule.left), table.uncurried(&rule.right)));
    table.fresh = None;
    let mut todo = rules.iter().rev().cloned().collect::<Vec<_>>();
    let mut found = Vec::new();
    let applied = |entry: &Uncurried, head: &Tree, fresh: u32| {
        Tree::node(
            entry.application,
            [head.clone()].into_iter().chain((fresh..).take(entry.arities[1]).map(Tree::Variable)),
        )
    };
    while let Some(rule) = todo.pop() {
        let own = Rule::new(&table.uncurried(&rule.left), &table.uncurried(&rule.right));
        let longer = table.entries.iter().filter(|entry| Some(entry.head) == own.left.root());
        todo.extend(longer.map(|entry| Rule {
            left: applied(entry, &rule.left, rule.fresh()),
            right: applied(entry, &rule.right, rule.fresh()),
        }));
        found.push(own);
    }
    // Where each function always has all its arguments, no rule need collect them.
    let used = signature(&found);
    let is_complete = |entry: &Uncurried| {
        let has_one_arity = table.entries.iter().filter(|other| other.head == entry.head).count() == 1;
        has_one_arity && !used.contains_key(&entry.application) && !used.contains_key(&entry.head)
    };
    let needs_collecting = is_innermost || !table.entries.iter().all(is_complete);
    for entry in table.entries.clone().into_iter().filter(|_| needs_collecting) {
        let left = applied(
            &entry,
            &Tree::node(entry.head, (0..entry.arities[0] as u32).map(Tree::Variable)),
            entry.arities[0] as u32,
        );
        found.push(Rule::new(&left, &table.uncurried(&left)));
    }
    (!table.entries.is_empty()).then_some((table.entries, found))
}

struct Table<F> {
    entries: Vec<Uncurried>,
    /// The first new symbol, while more may be added.
    fresh: Option<Symbol>,
    is_application: F,
}

impl<F: Fn(Symbol) -> bool> Table<F> {
    fn uncurried(&mut self, tree: &Tree) -> Tree {
        let tree = tree.map(|part| self.uncurried(part));
        let Some(application) = tree.root() else {
            return tree;
        };
        let [Tree::Node(head, first), rest @ ..] = tree.arguments() else {
            return tree;
        };
        let find = |entries: &[Uncurried]| {
            entries
                .iter()
                .find(|entry| (entry.application, entry.head) == (application, *head))
                .map(|entry| entry.whole)
        };
        if let Some(fresh) = self.fresh.filter(|_| {
            (self.is_application)(application) && !(self.is_application)(*head) && find(&self.entries).is_none()
        }) {
            self.entries.push(Uncurried {
                application,
                head: *head,
                whole: fresh + self.entries.len() as Symbol,
                arities: [first.len(), rest.len()],
            });
        }
        find(&self.entries).map_or(tree.clone(), |whole| Tree::node(whole, [first, rest].concat()))
    }
}
