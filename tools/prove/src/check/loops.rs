//! A loop: steps from a term to one that holds an instance of it, so that they can be taken again.

use super::steps::{Checked, require, step_positions};
use crate::proof::Loop;
use crate::tree::{FROZEN, Position, Rule, Substitution, Tree, overlap};

/// Confirms that some steps can be repeated for ever. If they must be `innermost`, those are all the rules.
///
/// Of rules that `are_ordered`, one applies only where no earlier one ever can.
pub fn loops(rules: &[Rule], innermost: Option<&[Rule]>, are_ordered: bool, found: &Loop) -> Checked {
    let [first, .., last] = &found.terms[..] else { return Err("there is a step") };
    let instance = last.at(&found.position).and_then(|part| Substitution::matching(first, part));
    let again = instance.ok_or("the first term comes back")?;
    let stays_normal = |tree: &Tree| {
        let could_be_redex = |part: &Tree| innermost.unwrap_or_default().iter().any(|rule| overlap(part, &rule.left));
        in_any_round(&again, tree).subterms().all(|part| part.is_variable() || !could_be_redex(part))
    };
    let mut values = first.variables().filter_map(|variable| again.get(variable));
    require(values.all(stays_normal), "its variables stay normal")?;
    for [from, to] in found.terms.array_windows() {
        let is_allowed = |position: &Position| {
            let Some(redex) = from.at(position) else { return false };
            let first_rule = rules.iter().find(|rule| overlap(&in_any_round(&again, redex), &rule.left));
            let is_first = first_rule.is_some_and(|rule| rule.apply(redex).as_ref() == to.at(position));
            redex.arguments().iter().all(stays_normal) && (is_first || !are_ordered)
        };
        require(step_positions(rules, from, to).iter().any(is_allowed), "each step is one")?;
    }
    Ok(())
}

/// A term of the loop, in any round. A variable that `again` leaves alone is a constant, and any other is unknown.
fn in_any_round(again: &Substitution, tree: &Tree) -> Tree {
    tree.instance(&mut |number| {
        let variable = Tree::Variable(number);
        let stays = again.get(number).is_none_or(|value| *value == variable);
        if stays { Tree::node(FROZEN | number, []) } else { variable }
    })
}
