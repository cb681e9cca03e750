//! Confluence modulo associativity and commutativity (Peterson and Stickel, 1981; Jouannaud and Kirchner, 1986).
//!
//! A term is kept *flat*: nested uses of an associative symbol are one, and the arguments of a commutative one are sorted.

mod matching;
mod unification;

use super::steps::{Checked, require};
use super::termination::terminating_between;
use crate::proof::{Argument, Theory};
use crate::tree::{Rule, Substitution, Symbol, Tree};
use std::cell::Cell;

/// How many cases matching and unification may look at in all, and how large a term may be.
const MAX_WORK: usize = 600_000;
const MAX_SIZE: usize = 400;

/// Confirms that the rules can reorder as `theory` says, and that the others end and join modulo that.
pub fn confluent(rules: &[Rule], theory: &Theory, arguments: &[Argument]) -> Checked {
    for &symbol in &theory.commutative {
        require(rules.contains(&Theory::commutativity(symbol)), "the arguments can be swapped")?;
    }
    // With commutativity, one direction gives the other.
    for &symbol in &theory.associative {
        let law = Theory::associativity(symbol);
        let has_law = rules.contains(&law) || rules.contains(&law.reversed());
        require(has_law && theory.commutative.contains(&symbol), "the arguments can be regrouped")?;
    }
    let others = theory.others(rules);
    terminating_between(&others, &theory.laws(), arguments)?;
    joins_modulo(&others, theory)
}

/// Confirms that the two sides of each critical pair modulo `theory` come to one term.
pub fn joins_modulo(rules: &[Rule], theory: &Theory) -> Checked {
    let modulo = Modulo { theory, work: Cell::new(MAX_WORK) };
    let rules = modulo.extended(rules);
    for outer in &rules {
        for (position, part) in outer.left.places().into_iter().filter(|(_, part)| !part.is_variable()) {
            for inner in rules.iter().filter(|inner| inner.left.root() == part.root()) {
                let inner = inner.shifted(outer.fresh());
                let rewritten = outer.left.with(&position, inner.right.clone());
                for unifier in modulo.unifiers(part, &inner.left, inner.fresh().max(outer.fresh()))? {
                    let [one, other] = [&rewritten, &outer.right].map(|side| modulo.instance(&unifier, side));
                    let does_join = modulo.normal_form(&rules, one)? == modulo.normal_form(&rules, other)?;
                    require(does_join, "each critical pair closes as it must")?;
                }
            }
        }
    }
    Ok(())
}

impl Theory {
    pub fn commutativity(symbol: Symbol) -> Rule {
        let [x, y] = [0, 1].map(Tree::Variable);
        Rule { left: Tree::node(symbol, [x.clone(), y.clone()]), right: Tree::node(symbol, [y, x]) }
    }

    pub fn associativity(symbol: Symbol) -> Rule {
        let [x, y, z] = [0, 1, 2].map(Tree::Variable);
        let both = |left: &Tree, right: &Tree| Tree::node(symbol, [left.clone(), right.clone()]);
        Rule { left: both(&both(&x, &y), &z), right: both(&x, &both(&y, &z)) }
    }

    /// Its equations, as rules in both directions.
    pub fn laws(&self) -> Vec<Rule> {
        let regroupings = self.associative.iter().map(|&symbol| Theory::associativity(symbol));
        let swaps = self.commutative.iter().map(|&symbol| Theory::commutativity(symbol));
        regroupings.flat_map(|law| [law.reversed(), law]).chain(swaps).collect()
    }

    /// The rules that do more than reorder.
    pub fn others(&self, rules: &[Rule]) -> Vec<Rule> {
        rules.iter().filter(|rule| self.flat(&rule.left) != self.flat(&rule.right)).cloned().collect()
    }

    fn flat(&self, tree: &Tree) -> Tree {
        let Tree::Node(symbol, arguments) = tree else { return tree.clone() };
        let mut parts = Vec::new();
        for argument in arguments.iter().map(|argument| self.flat(argument)) {
            parts.extend_from_slice(self.operands(*symbol, &argument));
        }
        if self.commutative.contains(symbol) {
            parts.sort();
        }
        Tree::node(*symbol, parts)
    }

    /// What a flat term adds to the arguments of `symbol`.
    fn operands<'t>(&self, symbol: Symbol, tree: &'t Tree) -> &'t [Tree] {
        let is_nested = tree.root() == Some(symbol) && self.associative.contains(&symbol);
        if is_nested { tree.arguments() } else { std::slice::from_ref(tree) }
    }
}

/// Some operands as one term.
fn sum(symbol: Symbol, operands: Vec<Tree>) -> Tree {
    match &operands[..] {
        [only] => only.clone(),
        _ => Tree::node(symbol, operands),
    }
}

struct Modulo<'a> {
    theory: &'a Theory,
    /// How much is left.
    work: Cell<usize>,
}

impl Modulo<'_> {
    fn spend(&self, work: usize) -> Checked {
        self.work.set(self.work.get().saturating_sub(work));
        require(self.work.get() > 0, "the critical pairs are few enough")
    }

    fn instance(&self, substitution: &Substitution, tree: &Tree) -> Tree {
        self.theory.flat(&substitution.apply(tree))
    }

    /// The flat rules, and for each that matches a sum, one that matches a longer sum.
    fn extended(&self, rules: &[Rule]) -> Vec<Rule> {
        let mut all = rules.to_vec();
        for rule in rules {
            let Some(symbol) = rule.left.root().filter(|symbol| self.theory.associative.contains(symbol)) else {
                continue;
            };
            let longer = |side: &Tree| Tree::node(symbol, [side.clone(), Tree::Variable(rule.fresh())]);
            all.push(Rule { left: longer(&rule.left), right: longer(&rule.right) });
        }
        all.iter()
            .map(|rule| Rule { left: self.theory.flat(&rule.left), right: self.theory.flat(&rule.right) })
            .collect()
    }

    fn normal_form(&self, rules: &[Rule], mut tree: Tree) -> Result<Tree, &'static str> {
        while let Some(next) = self.step(rules, &tree)? {
            require(next.size(MAX_SIZE) < MAX_SIZE, "the critical pairs are small enough")?;
            tree = self.theory.flat(&next);
        }
        Ok(tree)
    }

    fn step(&self, rules: &[Rule], tree: &Tree) -> Result<Option<Tree>, &'static str> {
        for (index, argument) in tree.arguments().iter().enumerate() {
            if let Some(result) = self.step(rules, argument)? {
                return Ok(Some(tree.with(&[index], result)));
            }
        }
        for rule in rules.iter().filter(|rule| rule.left.root() == tree.root()) {
            if let Some(values) = self.matching(vec![(rule.left.clone(), tree.clone())], Substitution::default())? {
                return Ok(Some(values.apply(&rule.right)));
            }
        }
        Ok(None)
    }
}
