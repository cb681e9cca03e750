//! Uncurrying keeps termination, and cannot bring it about (Hirokawa, Middeldorp and Zankl, 2008).

use super::steps::{Checked, require, symbols};
use crate::proof::Uncurried;
use crate::tree::{Rule, Symbol, Tree};

/// Confirms that `new` are the `old` rules, uncurried by `table`.
pub fn uncurries(old: &[Rule], table: &[Uncurried], new: &[Rule]) -> Checked {
    let old_symbols = symbols(old);
    let is_application = |symbol: Option<Symbol>| table.iter().any(|entry| Some(entry.application) == symbol);
    let mut known = old_symbols.clone();
    for entry in table {
        let [own, added] = entry.arities;
        let is_new = known.iter().all(|&(symbol, _)| symbol != entry.whole);
        let has_parts = known.contains(&(entry.head, own)) && old_symbols.contains(&(entry.application, added + 1));
        require(is_new && has_parts && !is_application(Some(entry.head)), "each symbol is a new one")?;
        known.push((entry.whole, own + added));

        let head = Tree::node(entry.head, variables(0, own));
        let left = applied(entry, &head, own as u32);
        require(new.contains(&Rule::new(&left, &uncurried(table, &left))), "there is a rule that uncurries it")?;
    }
    let applies_variable = |part: &Tree| is_application(part.root()) && part.arguments()[0].is_variable();
    require(!old.iter().any(|rule| rule.left.subterms().any(applies_variable)), "no left side applies a variable")?;

    let mut todo = old.to_vec();
    let mut needed = table.len();
    while let Some(rule) = todo.pop() {
        let flat = Rule::new(&uncurried(table, &rule.left), &uncurried(table, &rule.right));
        require(new.contains(&flat), "each rule is there, also with more arguments")?;
        needed += 1;
        for entry in table.iter().filter(|entry| Some(entry.head) == flat.left.root()) {
            let [left, right] = [&rule.left, &rule.right].map(|side| applied(entry, side, rule.fresh()));
            todo.push(Rule { left, right });
        }
    }
    require(new.len() == needed, "there are no other rules")
}

fn variables(first: u32, count: usize) -> impl Iterator<Item = Tree> {
    (first..).take(count).map(Tree::Variable)
}

/// `function` applied to new variables, which are numbered from `fresh` on.
fn applied(entry: &Uncurried, function: &Tree, fresh: u32) -> Tree {
    Tree::node(entry.application, [function.clone()].into_iter().chain(variables(fresh, entry.arities[1])))
}

fn uncurried(table: &[Uncurried], tree: &Tree) -> Tree {
    let tree = tree.map(|argument| uncurried(table, argument));
    let Some((head, rest)) = tree.arguments().split_first() else { return tree };
    match table.iter().find(|entry| Some(entry.application) == tree.root() && Some(entry.head) == head.root()) {
        Some(entry) => Tree::node(entry.whole, [head.arguments(), rest].concat()),
        None => tree,
    }
}
