//! A completed system proves the same equations as those that it came from.

use super::steps::{Checked, is_step, require, step};
use crate::proof::Conversion;
use crate::tree::{Rule, Tree};

/// Confirms that each rule follows from the equations, by way of `lemmas` that each may use the earlier ones.
pub fn follows(equations: &[Rule], lemmas: &[Conversion], rules: &[Rule]) -> Checked {
    let mut known = equations.to_vec();
    for Conversion(terms) in lemmas {
        let ends = terms.first().zip(terms.last());
        let (first, last) = ends.ok_or("a lemma has a term")?;
        for [one, next] in terms.array_windows() {
            require(is_step(&known, one, next) || is_step(&known, next, one), "each step is by a known equation")?;
        }
        known.push(Rule::new(first, last));
    }
    let is_known =
        |rule: &Rule| known.contains(&Rule::new(&rule.left, &rule.right)) || known.contains(&rule.reversed());
    require(rules.iter().all(is_known), "each rule follows from the equations")
}

/// Confirms that rules which end give the two sides of each equation one normal form.
pub fn joins(rules: &[Rule], equations: &[Rule]) -> Checked {
    for equation in equations {
        require(normal_form(rules, &equation.left) == normal_form(rules, &equation.right), "each equation follows")?;
    }
    Ok(())
}

fn normal_form(rules: &[Rule], tree: &Tree) -> Tree {
    let mut tree = tree.clone();
    while let Some(next) = step(rules, &tree) {
        tree = next;
    }
    tree
}
