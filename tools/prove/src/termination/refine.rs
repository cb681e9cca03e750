//! A call that says too little is replaced by its cases: by a first step of an argument, or by the calls before or
//! after it (narrowing and instantiation; Giesl, Thiemann, Schneider-Kamp and Falke, 2006).

use super::pairs::System;
use crate::proof::{Argument, Refinement};
use crate::rewriting::is_normal;
use crate::tree::{Rule, Substitution, Tree, overlap};
use rewrite_core::matching::index_or_push;

const MAX_PAIRS: usize = 90;
const MAX_SIZE: usize = 80;
/// Above the variables of any pair, and of what stays of its call.
const APART: u32 = 1 << 12;

/// Refines each pair of a cycle once, if it can be. It gives the cycles that come of that.
pub fn refine_all(system: &System, cycle: &[Rule], arguments: &mut Vec<Argument>) -> Option<Vec<Vec<Rule>>> {
    let mut cycles = vec![cycle.to_vec()];
    let known = arguments.len();
    for pair in cycle {
        let Some(index) = cycles.iter().position(|cycle| cycle.contains(pair)) else { continue };
        let Some((refinement, cases)) = best(system, &cycles[index], pair) else { continue };
        let mut pairs = cycles.remove(index);
        pairs.retain(|other| other != pair && !cases.contains(other));
        pairs.extend(cases.iter().cloned());
        cycles.extend(system.cycles(&pairs));
        arguments.push(Argument::Refine(pair.clone(), refinement, cases));
        if cycles.concat().len() > MAX_PAIRS {
            return None;
        }
    }
    (arguments.len() > known).then_some(cycles)
}

/// The first refinement that leaves only more particular pairs.
fn best(system: &System, cycle: &[Rule], pair: &Rule) -> Option<(Refinement, Vec<Rule>)> {
    let call = &pair.right;
    let may_narrow = system.is_innermost || call.is_linear();
    let has_call = |index: &usize| {
        call.arguments()[*index].subterms().any(|part| !part.is_variable() && !system.rules_for(part).is_empty())
    };
    let must_change = |index: &usize| {
        let mut next = cycle.iter().filter(|next| next.left.root() == call.root());
        next.all(|next| !overlap(&call.arguments()[*index], &next.left.arguments()[*index]))
    };
    let (first, later): (Vec<usize>, Vec<usize>) =
        (0..call.arguments().len()).filter(|_| may_narrow).filter(has_call).partition(must_change);
    let narrowings = |indices: Vec<usize>| indices.into_iter().map(Refinement::Narrowing);
    let mut refinements = narrowings(first).chain([Refinement::Backward, Refinement::Forward]).chain(narrowings(later));
    refinements.find_map(|refinement| {
        let cases = cases(system, cycle, pair, refinement);
        let is_progress = |case: &Rule| case != pair && case.left.size(MAX_SIZE) + case.right.size(MAX_SIZE) < MAX_SIZE;
        cases.iter().all(is_progress).then_some((refinement, cases))
    })
}

fn cases(system: &System, cycle: &[Rule], pair: &Rule, refinement: Refinement) -> Vec<Rule> {
    let mut cases = Vec::new();
    let mut add = |call: &Tree, one: &Tree, other: &Tree| {
        let Some(unifier) = Substitution::unifying(one, other) else { return };
        let case = Rule::new(&unifier.apply(&pair.left), &unifier.apply(call));
        if !system.is_innermost || is_normal(&system.rules, &case.left) {
            index_or_push(&mut cases, case);
        }
    };
    let call = &pair.right;
    for other in cycle {
        match refinement {
            Refinement::Backward => add(call, &system.ahead(&other.right).shifted(APART), &pair.left),
            Refinement::Forward => add(call, &system.ahead(call), &other.left.shifted(APART)),
            Refinement::Narrowing(index) if other.left.root() == call.root() => {
                add(call, &call.arguments()[index], &other.left.arguments()[index].shifted(APART))
            }
            Refinement::Narrowing(_) => {}
        }
    }
    let Refinement::Narrowing(index) = refinement else { return cases };
    for (position, part) in call.places().into_iter().filter(|(position, _)| position.first() == Some(&index)) {
        for rule in system.rules.iter().filter(|rule| rule.left.root() == part.root()).map(|rule| rule.shifted(APART)) {
            add(&call.with(&position, rule.right), part, &rule.left);
        }
    }
    cases
}
