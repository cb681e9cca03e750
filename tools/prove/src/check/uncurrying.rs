//! Uncurrying keeps termination, and cannot bring it about (Hirokawa, Middeldorp and Zankl, 2008).

use super::steps::{Checked, require, symbols};
use crate::proof::Uncurried;
use crate::tree::{Rule, Symbol, Tree};

/// Confirms that `new` are the `old` rules, uncurried by `table`.
pub fn uncurries(old: &[Rule], table: &[Uncurried], new: &[Rule], is_innermost: bool) -> Checked {
    let needs_collecting = is_innermost || !is_first_order(table, new);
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
        let collects = new.contains(&Rule::new(&left, &uncurried(table, &left)));
        require(collects || !needs_collecting, "there is a rule that uncurries it")?;
    }
    let applies_variable = |part: &Tree| is_application(part.root()) && part.arguments()[0].is_variable();
    require(!old.iter().any(|rule| rule.left.subterms().any(applies_variable)), "no left side applies a variable")?;

    let mut todo = old.to_vec();
    let mut needed = if needs_collecting { table.len() } else { 0 };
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

/// Whether each function has all its arguments wherever it occurs in `rules`.
///
/// The old rules are then a curried form of these, and end if these do (Kennaway, Klop, Sleep and de Vries, 1996).
fn is_first_order(table: &[Uncurried], rules: &[Rule]) -> bool {
    let used = symbols(rules);
    let is_used = |symbol: Symbol| used.iter().any(|&(own, _)| own == symbol);
    let has_one_arity = |entry: &Uncurried| table.iter().filter(|other| other.head == entry.head).count() == 1;
    table.iter().all(|entry| !is_used(entry.application) && !is_used(entry.head) && has_one_arity(entry))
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
