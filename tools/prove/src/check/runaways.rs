//! A run that never ends, though no term comes back: for all numbers, a term leads to the same with other numbers.
//!
//! This is a simple case of the pattern rules of Emmes, Enger and Giesl (2012).

use super::steps::{Checked, require};
use crate::family::{Count, Family};
use crate::proof::{Runaway, Stride};
use crate::tree::Rule;

/// Confirms that each member of a family leads, in one step or more, to a term that holds another.
pub fn runs_away(rules: &[Rule], found: &Runaway) -> Checked {
    let mut term = found.start.clone();
    let has_step = |stride: &Stride| stride.times.is_none_or(|times| times.constant > 0);
    require(found.strides.iter().any(has_step), "there is a step")?;
    require(term.is_small() && found.next.iter().all(|count| count.is_small()), "the numbers are small")?;
    for stride in &found.strides {
        require(rules.contains(&stride.rule), "each step is by a rule")?;
        term = take(rules, stride, &term).ok_or("each step is one")?;
    }
    let again = found.start.for_numbers(found.next);
    require(term.at(&found.position) == Some(&again), "the first term comes back")
}

/// What a stride makes of a term, unless it does not apply or its numbers get too large.
pub fn take(rules: &[Rule], stride: &Stride, term: &Family) -> Option<Family> {
    let mut sides = [&stride.rule.left, &stride.rule.right].map(|side| Family::of(side, rules));
    if let Some(times) = stride.times {
        sides = repeated(&sides, times)?;
    }
    let [left, right] = sides;
    let values = left.matching(term.at(&stride.position)?)?;
    Some(term.with(&stride.position, &right.instance(&values))).filter(Family::is_small)
}

/// The rule that does what one does when it is applied so many `times`, each time to the call that it has just made.
///
/// The rule must only count: `f(s(x), y) -> s(f(x, s(y)))` gives `f(s^k(x), y) -> s^k(f(x, s^k(y)))`, by induction on k.
fn repeated([left, right]: &[Family; 2], times: Count) -> Option<[Family; 2]> {
    let call = if let Family::Tower(.., base) = right { base } else { right };
    let (Family::Node(symbol, lefts), Family::Node(called, rights)) = (left, call) else { return None };
    if symbol != called || !times.is_small() {
        return None;
    }
    let mut arguments = [Vec::new(), Vec::new()];
    for (before, after) in lefts.iter().zip(&rights[..]) {
        let sides =
            if before == after { [before.clone(), after.clone()] } else { counted(left, before, after, times)? };
        arguments.iter_mut().zip(sides).for_each(|(all, side)| all.push(side));
    }
    let [first, last] = arguments.map(|arguments| Family::Node(*symbol, arguments.into()));
    match right {
        Family::Tower(around, count, _) => Some([first, Family::tower(*around, times.times(count.constant), last)]),
        _ => Some([first, last]),
    }
}

/// An argument that a rule counts up or down, before and after so many `times`. Its variable stands only there in `left`.
fn counted(left: &Family, before: &Family, after: &Family, times: Count) -> Option<[Family; 2]> {
    let ((Family::Tower(symbol, ..), _) | (_, Family::Tower(symbol, ..))) = (before, after) else { return None };
    let (old, variable) = before.without(*symbol);
    let (new, base) = after.without(*symbol);
    let occurrences = left.places().into_iter().filter(|(_, part)| *part == variable).count();
    if !matches!(variable, Family::Variable(_)) || base != variable || occurrences != 1 {
        return None;
    }
    let kept = old.constant.min(new.constant);
    let height = |own: Count| Count::fixed(kept).plus(times.times(own.constant - kept));
    Some([old, new].map(|own| Family::tower(*symbol, height(own), variable.clone())))
}
