//! The automaton of a formula: a tableau, made as far as a search needs it.
//!
//! A state is a set of *obligations*, the formulas that must hold from this term on. Each operator splits into what
//! must hold now, and what from the next term on:
//!
//! ```text
//! f U g   is   g || (f && X (f U g))
//! f R g   is   g && (f || X (f R g))
//! ```
//!
//! A move that takes the second way of `f U g` *postpones* it. An endless run is accepted if it postpones none for ever.

use super::formula::{Formula, Id, Node};
use rewrite_core::matching::index_or_push;
use rewrite_core::{Result, Runtime};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

#[derive(Clone, Copy)]
pub struct Transition {
    pub next: usize,
    /// A bit for each `U` that it postpones.
    pub postponed: u64,
}

/// One way to meet some obligations at one term.
#[derive(Clone, Default, PartialEq)]
struct Cover {
    next: BTreeSet<Id>,
    postponed: u64,
}

pub struct Tableau<'a> {
    formula: &'a Formula,
    /// State 0 has the formula's negation, so what is accepted is a counterexample.
    states: Vec<BTreeSet<Id>>,
    transitions: FxHashMap<(usize, u64), Rc<[Transition]>>,
}

impl<'a> Tableau<'a> {
    pub fn new(formula: &'a Formula) -> Tableau<'a> {
        Tableau { formula, states: vec![BTreeSet::from([formula.whole.fails])], transitions: FxHashMap::default() }
    }

    /// The moves from a state, at a term that matches the patterns of `valuation`.
    pub fn transitions(&mut self, runtime: &mut Runtime, state: usize, valuation: u64) -> Result<Rc<[Transition]>> {
        if let Some(known) = self.transitions.get(&(state, valuation)) {
            return Ok(known.clone());
        }
        let of_node = self.covers(runtime, valuation)?;
        let mut covers = vec![Cover::default()];
        for &obligation in &self.states[state] {
            covers = both(runtime, &covers, &of_node[obligation])?;
        }
        let transition =
            |Cover { next, postponed }| Transition { next: index_or_push(&mut self.states, next), postponed };
        let transitions: Rc<[Transition]> = covers.into_iter().map(transition).collect();
        self.transitions.insert((state, valuation), transitions.clone());
        Ok(transitions)
    }

    /// The ways to meet each part of the formula.
    fn covers(&self, runtime: &mut Runtime, valuation: u64) -> Result<Vec<Vec<Cover>>> {
        let mut all: Vec<Vec<Cover>> = Vec::new();
        let mut untils = 0;
        for (id, &node) in self.formula.nodes.iter().enumerate() {
            let now = |holds: bool| Vec::from_iter(holds.then(Cover::default));
            let later = |next: Id, postponed: u64| [Cover { next: BTreeSet::from([next]), postponed }];
            all.push(match node {
                Node::Truth(value) => now(value),
                Node::Pattern(number, wanted) => now((valuation >> number & 1 == 1) == wanted),
                Node::And(left, right) => both(runtime, &all[left], &all[right])?,
                Node::Or(left, right) => either(&all[left], &all[right]),
                Node::Next(operand) => later(operand, 0).into(),
                Node::Until(left, right) => {
                    untils += 1;
                    either(&all[right], &both(runtime, &all[left], &later(id, 1 << (untils - 1)))?)
                }
                Node::Release(left, right) => both(runtime, &all[right], &either(&all[left], &later(id, 0)))?,
            });
        }
        Ok(all)
    }
}

fn either(left: &[Cover], right: &[Cover]) -> Vec<Cover> {
    let mut covers = left.to_vec();
    right.iter().for_each(|cover| add(&mut covers, cover.clone()));
    covers
}

fn both(runtime: &mut Runtime, left: &[Cover], right: &[Cover]) -> Result<Vec<Cover>> {
    let mut covers = Vec::new();
    for own in left {
        for other in right {
            runtime.tick()?;
            add(&mut covers, Cover { next: &own.next | &other.next, postponed: own.postponed | other.postponed });
        }
    }
    Ok(covers)
}

/// Of two ways, one that leaves no more to do makes the other needless.
fn add(covers: &mut Vec<Cover>, new: Cover) {
    let asks_less =
        |one: &Cover, other: &Cover| one.postponed & !other.postponed == 0 && one.next.is_subset(&other.next);
    if covers.iter().any(|known| asks_less(known, &new)) {
        return;
    }
    covers.retain(|known| !asks_less(&new, known));
    covers.push(new);
}
