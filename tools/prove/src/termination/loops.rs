//! Loops. If a term leads to one that holds an instance of it, the same steps can be taken again for ever.
//!
//! They are found by unfolding calls forwards and backwards, the smallest first (Payet, 2008).

use super::pairs::System;
use crate::clock::Clock;
use crate::proof::Loop;
use crate::tree::{Position, Rule, Substitution, Tree, clash};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;
use std::rc::Rc;

/// How many unfolded calls are kept, and how large each may be.
const MAX_CALLS: usize = 600_000;
const MAX_SIZE: usize = 120;
/// How often a call is made more specific, in the hope that it then matches.
const MAX_REFINEMENTS: usize = 6;

/// A step: by the rule with this index at a position, after which the part at `focus` is all that matters.
struct Narrowing {
    rule: usize,
    position: Position,
    focus: Position,
    is_backward: bool,
    earlier: Option<Rc<Narrowing>>,
}

/// `pair.left` leads to a term that holds `pair.right`.
struct Call {
    pair: Rule,
    last: Rc<Narrowing>,
    steps: usize,
}

/// A search that can be taken up again.
pub struct Unfolding {
    system: System,
    /// The left sides of the calls that may be part of a loop.
    goals: Vec<Tree>,
    calls: Vec<Call>,
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    seen: FxHashSet<u64>,
}

/// The loop of a rule whose left side is a variable, or does not bind one.
pub fn of_improper(Rule { left, right }: &Rule) -> Option<Loop> {
    let is_unbound = |number: u32| left.variables().all(|variable| variable != number);
    if left.is_variable() {
        return Some(Loop { terms: vec![left.clone(), right.clone()], position: Position::new() });
    }
    let (position, _) =
        right.places().into_iter().find(|(_, part)| matches!(part, Tree::Variable(number) if is_unbound(*number)))?;
    let right = right.instance(&mut |number| if is_unbound(number) { left.clone() } else { Tree::Variable(number) });
    Some(Loop { terms: vec![left.clone(), right], position })
}

impl Unfolding {
    /// Starts from the calls among `pairs`.
    pub fn new(rules: Vec<Rule>, pairs: &[Rule]) -> Unfolding {
        let goals = pairs
            .iter()
            .map(|pair| pair.left.unmarked())
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .collect();
        let mut unfolding = Unfolding {
            system: System::new(rules.clone(), false),
            goals,
            calls: Vec::new(),
            queue: BinaryHeap::new(),
            seen: FxHashSet::default(),
        };
        for (rule, own) in rules.iter().enumerate() {
            for (focus, call) in own
                .right
                .places()
                .into_iter()
                .filter(|(_, call)| pairs.contains(&Rule::new(&own.left.marked(), &call.marked())))
            {
                unfolding.add(&own.left, call, 1, || Narrowing {
                    rule,
                    position: Position::new(),
                    focus,
                    is_backward: false,
                    earlier: None,
                });
            }
        }
        unfolding
    }

    pub fn is_exhausted(&self) -> bool {
        self.queue.is_empty()
    }

    /// The next loop that is `wanted`, unless the time runs out.
    pub fn next(&mut self, clock: &Clock, mut is_wanted: impl FnMut(&Loop) -> bool) -> Option<Loop> {
        loop {
            clock.go_on()?;
            let first = self.calls.len();
            let Reverse((_, index)) = self.queue.pop()?;
            self.unfold(index);
            clock.spend_on_rules(self.system.rules.len());
            clock.spend(self.calls.len() - first);
            let mut fresh = (first..self.calls.len()).chain((self.calls[index].steps == 1).then_some(index)).rev();
            let found = fresh.find_map(|index| {
                self.replay(&self.calls[index], &recurring(&self.calls[index].pair)?).filter(&mut is_wanted)
            });
            if found.is_some() {
                return found;
            }
        }
    }

    fn add(&mut self, left: &Tree, right: &Tree, steps: usize, last: impl FnOnce() -> Narrowing) {
        let size = left.size(MAX_SIZE) + right.size(MAX_SIZE);
        if size >= MAX_SIZE
            || self.calls.len() >= MAX_CALLS
            || self.goals.iter().all(|goal| goal.root() != right.root())
        {
            return;
        }
        let pair = Rule::new(left, right);
        if self.seen.insert(FxBuildHasher.hash_one(&pair)) && self.may_go_on(&pair.right) {
            self.queue.push(Reverse((size + steps, self.calls.len())));
            self.calls.push(Call { pair, last: Rc::new(last()), steps });
        }
    }

    fn may_go_on(&self, call: &Tree) -> bool {
        self.goals.iter().any(|goal| !clash(call, goal)) || {
            let ahead = self.system.ahead(call);
            self.goals.iter().any(|goal| !clash(&ahead, goal))
        }
    }

    fn unfold(&mut self, index: usize) {
        let pair = self.calls[index].pair.clone();
        let earlier = Some(self.calls[index].last.clone());
        let steps = self.calls[index].steps + 1;
        let shifted: Vec<Rule> = self.system.rules.iter().map(|rule| rule.shifted(pair.fresh())).collect();
        for (is_backward, side) in [(false, &pair.right), (true, &pair.left)] {
            for (position, part) in
                side.places().into_iter().filter(|(position, _)| !is_backward || !position.is_empty())
            {
                // Unfolding a variable is of use only where its copies can go different ways.
                if part.is_variable() && (is_backward || side.subterms().filter(|tree| *tree == part).count() < 2) {
                    continue;
                }
                for (rule, own) in shifted.iter().enumerate() {
                    let (from, to) = if is_backward { (&own.right, &own.left) } else { (&own.left, &own.right) };
                    let Some(unifier) = Substitution::unifying(part, from) else { continue };
                    let made = |focus: Position| Narrowing {
                        rule,
                        position: position.clone(),
                        focus,
                        is_backward,
                        earlier: earlier.clone(),
                    };
                    let changed = unifier.apply(&side.with(&position, to.clone()));
                    let cost = steps + usize::from(part.is_variable() || from.is_variable()) * 2;
                    if is_backward {
                        self.add(&changed, &unifier.apply(&pair.right), cost, || made(Position::new()));
                        continue;
                    }
                    let left = unifier.apply(&pair.left);
                    for (focus, call) in
                        if position.is_empty() { changed.places() } else { vec![(Position::new(), &changed)] }
                    {
                        self.add(&left, call, cost, || made(focus));
                    }
                }
            }
        }
    }

    /// Takes the steps of a call from an instance of its left side.
    fn replay(&self, call: &Call, start: &Tree) -> Option<Loop> {
        let (backward, mut forward): (Vec<&Narrowing>, Vec<&Narrowing>) =
            std::iter::successors(Some(&*call.last), |later| later.earlier.as_deref())
                .partition(|successor| successor.is_backward);
        forward.reverse();
        let mut terms = vec![start.clone()];
        let mut position = Position::new();
        for step in backward.into_iter().chain(forward) {
            let last = terms.last()?;
            let redex = [&position[..], &step.position].concat();
            terms.push(last.with(&redex, self.system.rules[step.rule].apply(last.at(&redex)?)?));
            position.extend(&step.focus);
        }
        Some(Loop { terms, position })
    }
}

/// An instance of the left side that matches the same instance of the right side, if one is easy to find.
fn recurring(pair: &Rule) -> Option<Tree> {
    let mut pair = pair.clone();
    let unified = Substitution::unifying(&pair.left, &pair.right).map(|substitution| substitution.apply(&pair.left));
    for _ in 0..MAX_REFINEMENTS {
        if clash(&pair.left, &pair.right) {
            break;
        }
        let Some([wanted, found]) = mismatch(&pair.left, &pair.right, &mut Substitution::default(), pair.fresh())
        else {
            return Some(pair.left);
        };
        let Some(unifier) = Substitution::unifying(&wanted, &found).filter(|_| unified.is_none()) else { break };
        pair = Rule { left: unifier.apply(&pair.left), right: unifier.apply(&pair.right) };
    }
    unified
}

/// The first two terms that would have to be equal for `pattern` to match.
fn mismatch(pattern: &Tree, tree: &Tree, bound: &mut Substitution, fresh: u32) -> Option<[Tree; 2]> {
    match pattern {
        Tree::Variable(number) if !bound.extend(pattern, tree) => Some([bound.get(*number)?.clone(), tree.clone()]),
        Tree::Node(..) if tree.is_variable() => Some([pattern.shifted(fresh), tree.clone()]),
        _ => pattern
            .arguments()
            .iter()
            .zip(tree.arguments())
            .find_map(|(pattern, tree)| mismatch(pattern, tree, bound, fresh)),
    }
}
