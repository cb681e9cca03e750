//! The search for a proof of termination: which technique is tried when.
//!
//! What a student learns first comes first. Then each cycle of calls gets ever stronger orders and ever more
//! time, in turns with the search for a loop.

mod algebra;
mod arctic;
mod loops;
mod orders;
mod pairs;
mod paths;
pub mod polynomials;
mod refine;
mod runaways;
mod subterm;
mod uncurry;

use crate::clock::Clock;
use crate::proof::{Argument, Descent, Loop, Runaway, Witness};
use crate::rewriting::is_normal;
use crate::tree::{Rule, Symbol};
use algebra::{Maxima, Shape};
use loops::Unfolding;
use orders::{Kind, Outcome};
use pairs::System;
use std::time::Duration;

const fn weighed(dimension: usize, factor_bits: usize, constant_bits: usize, width: usize) -> Kind {
    Kind {
        weights: Some(Shape { dimension, factor_bits, constant_bits, has_negatives: false, maxima: Maxima::None }),
        paths: None,
        arctic: None,
        width,
    }
}

const fn varied(constant_bits: usize, has_negatives: bool, maxima: Maxima, paths: Option<bool>) -> Kind {
    Kind {
        weights: Some(Shape { dimension: 1, factor_bits: 1, constant_bits, has_negatives, maxima }),
        paths,
        arctic: None,
        width: constant_bits + 2,
    }
}

const fn arctic(dimension: usize, largest_entry: usize, largest_value: usize) -> Kind {
    Kind {
        weights: None,
        paths: None,
        arctic: Some(arctic::Shape { dimension, largest_entry, largest_value }),
        width: 0,
    }
}

const LEXICOGRAPHIC: Kind = Kind { weights: None, paths: Some(false), arctic: None, width: 0 };
const FROM_THE_RIGHT: Kind = Kind { paths: Some(true), ..LEXICOGRAPHIC };
const FOR_RULES: [Kind; 3] = [LEXICOGRAPHIC, weighed(1, 1, 2, 4), weighed(1, 2, 2, 5)];
/// Each with the round in which it is first tried.
const FOR_CYCLES: [(u32, Kind); 19] = [
    (0, weighed(1, 1, 1, 3)),
    (0, weighed(1, 1, 3, 5)),
    (0, LEXICOGRAPHIC),
    (0, varied(2, true, Maxima::None, None)),
    (0, varied(2, false, Maxima::All, None)),
    (0, weighed(1, 2, 2, 5)),
    (1, varied(2, true, Maxima::WhereCopied, None)),
    (1, weighed(2, 1, 1, 2)),
    (1, varied(2, false, Maxima::WhereCopied, Some(false))),
    (1, FROM_THE_RIGHT),
    (1, arctic(2, 1, 3)),
    (1, varied(2, false, Maxima::All, Some(false))),
    (2, varied(2, false, Maxima::WhereCopied, Some(true))),
    (2, weighed(2, 1, 2, 4)),
    (2, weighed(3, 1, 1, 2)),
    (2, arctic(3, 1, 2)),
    (3, weighed(2, 2, 2, 4)),
    (3, arctic(4, 1, 3)),
    (4, weighed(4, 1, 1, 3)),
];
/// The time of one attempt in the first round. It doubles in each.
const FIRST_SLICE: Duration = Duration::from_millis(60);

/// How often the pairs of a cycle are refined.
const MAX_GENERATIONS: u32 = 10;

/// What is asked.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub rules: &'a [Rule],
    pub is_innermost: bool,
    /// The symbols that only apply their first argument to the others.
    pub lists: &'a [Symbol],
    /// The first symbol that is not in use.
    pub fresh: Symbol,
}

pub enum Finding {
    Ends(Vec<Argument>),
    Loops(Loop),
    RunsAway(Runaway),
    /// The arguments so far, and the rules or cycles that remain.
    Open(Vec<Argument>, Vec<Vec<Rule>>),
}

struct Cycle {
    pairs: Vec<Rule>,
    /// The kinds of order that are known not to help.
    useless: Vec<Kind>,
}

/// Gives the loops of some rules to `is_wanted`, until that takes one.
pub fn find_loop(rules: &[Rule], clock: &Clock, is_wanted: impl FnMut(&Loop) -> bool) -> Option<Loop> {
    let system = System::new(rules.to_vec(), false);
    Unfolding::new(rules.to_vec(), &system.cycles(&system.pairs()).concat()).next(clock, is_wanted)
}

/// Only a witness that `is_real` counts. Without that test, none is looked for.
pub fn search(
    question: Question<'_>,
    clock: &Clock,
    mut is_real: Option<&mut dyn FnMut(Witness<'_>) -> bool>,
) -> Finding {
    let mut rules = question.rules.to_vec();
    let mut arguments = Vec::new();
    if !rules.iter().all(Rule::is_proper) {
        let found = rules
            .iter()
            .filter_map(loops::of_improper)
            .find(|found| is_real.as_mut().is_some_and(|is_real| is_real(Witness::Loop(found))));
        return found.map_or(Finding::Open(arguments, vec![rules]), Finding::Loops);
    }
    // This comes first, since it takes the rule that preempts, which an order may remove.
    let is_preempted = |rule: &mut Rule| {
        question.is_innermost && !rule.left.arguments().iter().all(|argument| is_normal(question.rules, argument))
    };
    let preempted: Vec<Rule> = rules.extract_if(.., is_preempted).collect();
    arguments.extend((!preempted.is_empty()).then_some(Argument::Preempted(preempted)));
    if let Some((symbols, uncurried)) =
        uncurry::uncurry(&rules, |number| question.lists.contains(&number), question.fresh, question.is_innermost)
    {
        rules.clone_from(&uncurried);
        arguments.push(Argument::Uncurry(symbols, uncurried));
    }
    let is_uncurried = matches!(arguments.last(), Some(Argument::Uncurry(..)));
    // Removing a rule never adds an overlap, so that is tested afterwards.
    remove_rules(&mut rules, &mut arguments, &clock.for_at_most(clock.left() / 8));
    if rules.is_empty() {
        return Finding::Ends(arguments);
    }
    let direct = (arguments.clone(), rules.clone());
    let is_switched = !question.is_innermost && pairs::may_be_innermost(&rules);
    arguments.extend(is_switched.then_some(Argument::Innermost));
    let system = System::new(rules, question.is_innermost || is_switched);
    let all = system.pairs();
    let mut open: Vec<Cycle> =
        system.cycles(&all).into_iter().map(|pairs| Cycle { pairs, useless: Vec::new() }).collect();
    arguments.push(Argument::Pairs(all));

    let mut unfolding = None;
    for round in 0.. {
        let slice = FIRST_SLICE * 2u32.pow(round.min(16));
        let mut stuck = Vec::new();
        open.reverse();
        while let Some(mut cycle) = open.pop() {
            let Some((descent, removed)) = descend(&system, &mut cycle, round, slice, clock) else {
                stuck.push(cycle);
                continue;
            };
            let rest: Vec<Rule> = cycle.pairs.iter().filter(|pair| !removed.contains(pair)).cloned().collect();
            open.extend(system.cycles(&rest).into_iter().rev().map(|pairs| Cycle { pairs, useless: Vec::new() }));
            arguments.push(Argument::Cycle { pairs: cycle.pairs, descent, removed });
        }
        open = stuck;
        if open.is_empty() {
            return Finding::Ends(arguments);
        }
        if let Some(is_real) = &mut is_real {
            let unfolding = unfolding.get_or_insert_with(|| {
                let given = System::new(question.rules.to_vec(), false);
                match is_uncurried {
                    true => Unfolding::new(given.rules.clone(), &given.cycles(&given.pairs()).concat()),
                    false => Unfolding::new(
                        system.rules.clone(),
                        &open.iter().flat_map(|cycle| cycle.pairs.clone()).collect::<Vec<_>>(),
                    ),
                }
            });
            if let Some(found) = unfolding.next(&clock.for_at_most(2 * slice), |found| is_real(Witness::Loop(found))) {
                return Finding::Loops(found);
            }
            if round == 1 && !question.is_innermost {
                let calls: Vec<Rule> = open.iter().flat_map(|cycle| cycle.pairs.clone()).collect();
                let is_wanted = |found: &Runaway| is_real(Witness::Runaway(found));
                if let Some(found) = runaways::find(question.rules, &calls, &clock.for_at_most(2 * slice), is_wanted) {
                    return Finding::RunsAway(found);
                }
            }
        }
        open.retain(|cycle| {
            let refined = by_refining(&system, &cycle.pairs, round, &clock.for_at_most(6 * slice));
            refined.map(|more| arguments.extend(more)).is_none()
        });
        if open.is_empty() {
            return Finding::Ends(arguments);
        }
        if round == 1
            && let Some(arguments) = by_products(direct.clone(), &clock.for_at_most(2 * slice))
        {
            return Finding::Ends(arguments);
        }
        let is_hopeless = open.iter().any(|cycle| cycle.useless.len() == FOR_CYCLES.len());
        if clock.is_out() || is_hopeless && round > 2 && unfolding.as_ref().is_none_or(Unfolding::is_exhausted) {
            break;
        }
    }
    Finding::Open(arguments, open.into_iter().map(|cycle| cycle.pairs).collect())
}

fn remove_rules(rules: &mut Vec<Rule>, arguments: &mut Vec<Argument>, clock: &Clock) {
    let attempt =
        |rules: &[Rule], kind: Kind| match orders::find(kind, rules, None, &clock.for_at_most(2 * FIRST_SLICE)) {
            Outcome::Found { order, removed, .. } => Some((order, removed)),
            _ => None,
        };
    while let Some((order, removed)) =
        FOR_RULES.into_iter().filter(|_| !rules.is_empty()).find_map(|kind| attempt(rules, kind))
    {
        rules.retain(|rule| !removed.contains(rule));
        arguments.push(Argument::Remove(order, removed));
    }
}

/// The rest of a proof by polynomials alone.
fn by_products((mut arguments, mut rules): (Vec<Argument>, Vec<Rule>), clock: &Clock) -> Option<Vec<Argument>> {
    arguments.extend(polynomials::remove(&mut rules, &[], clock));
    rules.is_empty().then_some(arguments)
}

/// The arguments that end a cycle by refining its pairs. Half a proof is dropped, since it only has more pairs.
fn by_refining(system: &System, pairs: &[Rule], round: u32, clock: &Clock) -> Option<Vec<Argument>> {
    let mut arguments = Vec::new();
    let refined = refine::refine_all(system, pairs, &mut arguments)?;
    let mut todo: Vec<(Vec<Rule>, u32)> = refined.into_iter().map(|pairs| (pairs, 1)).collect();
    while let Some((pairs, generation)) = todo.pop() {
        let mut cycle = Cycle { pairs, useless: Vec::new() };
        if let Some((descent, removed)) =
            descend(system, &mut cycle, round.saturating_sub(1).min(1), FIRST_SLICE * (1 + round), clock)
        {
            let rest: Vec<Rule> = cycle.pairs.iter().filter(|pair| !removed.contains(pair)).cloned().collect();
            todo.extend(system.cycles(&rest).into_iter().map(|pairs| (pairs, generation)));
            arguments.push(Argument::Cycle { pairs: cycle.pairs, descent, removed });
            continue;
        }
        if generation == MAX_GENERATIONS || clock.is_out() {
            return None;
        }
        let refined = refine::refine_all(system, &cycle.pairs, &mut arguments)?;
        todo.extend(refined.into_iter().map(|pairs| (pairs, generation + 1)));
    }
    Some(arguments)
}

fn descend(
    system: &System,
    cycle: &mut Cycle,
    round: u32,
    slice: Duration,
    clock: &Clock,
) -> Option<(Descent, Vec<Rule>)> {
    clock.go_on()?;
    if let Some(found) = subterm::find(&cycle.pairs, clock) {
        return Some(found);
    }
    for (_, kind) in FOR_CYCLES.into_iter().filter(|(first, _)| *first <= round) {
        clock.go_on()?;
        if !cycle.useless.contains(&kind) {
            match orders::find(kind, &cycle.pairs, Some(system), &clock.for_at_most(slice)) {
                Outcome::Found { arctic: Some(matrices), usable, removed, .. } => {
                    return Some((Descent::Arctic(matrices, usable), removed));
                }
                Outcome::Found { order, usable, removed, .. } => return Some((Descent::Order(order, usable), removed)),
                Outcome::Impossible => cycle.useless.push(kind),
                Outcome::OutOfTime => {}
            }
        }
    }
    None
}
