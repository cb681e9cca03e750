//! Completion. No one order suits all equations, so many are tried side by side.
//!
//! Each begins with a little work. Of those that have done the same work, the third with the smallest rules may do
//! three times as much, and so on (successive halving; Jamieson and Talwalkar, 2016).

mod attempt;
mod orders;
mod rules;

pub use attempt::{Attempt, Event, State};

use crate::clock::Clock;
use crate::reduction::Reduction;
use crate::tree::Rule;
use orders::Orders;
use rewrite_core::Result;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;

/// The work of an attempt at the lowest level, for each equation and besides.
const WORK_PER_EQUATION: u64 = 600;
const FIRST_WORK: u64 = 6_000;
/// One attempt in so many goes up a level.
const GROWTH: usize = 3;
/// So many attempts are kept on one level.
const MAX_KEPT: usize = 12;
/// After so many orders in a row that have nothing new to go on with, no more are drawn.
const MAX_FRUITLESS: usize = 300;
/// If a given equation that is its own mirror image still waits at this level, it is taken to wait for ever.
const HOPELESS_LEVEL: usize = 2;

pub struct Request<'a> {
    pub equations: &'a [Rule],
    /// The only order to try, if one is given.
    pub order: Option<Reduction>,
    pub max_rules: usize,
    pub clock: &'a Clock,
}

/// The attempt that completes, or else the one to show for a failure.
pub struct Ending {
    pub attempt: Attempt,
    pub is_first: bool,
}

/// Those that have done the same work, and may go on.
#[derive(Default)]
struct Level {
    attempts: Vec<(usize, Ending)>,
    /// How many have come here, less three for each that has gone on.
    credit: usize,
    /// What they had done. Another order that does the same would be wasted.
    seen: FxHashSet<u64>,
}

/// `watch` sees the first attempt each time that it has gone on.
pub fn complete(request: Request<'_>, watch: &mut dyn FnMut(&Attempt) -> Result<()>) -> Result<Ending> {
    let Request { equations, order, max_rules, clock } = request;
    let mut orders = order.is_none().then(|| Orders::new(equations));
    let first_order = order.or_else(|| orders.as_mut().map(Orders::next));
    let mut next =
        first_order.map(|order| (0, Ending { attempt: Attempt::new(equations, order, max_rules), is_first: true }));
    let mut levels: Vec<Level> = Vec::new();
    let mut first = None;
    let mut fruitless = 0;
    let mut is_going = false;
    while let Some((height, mut own)) = next.take() {
        let work = (FIRST_WORK + WORK_PER_EQUATION * equations.len() as u64)
            .saturating_mul((GROWTH as u64).saturating_pow(height as u32));
        advance(&mut own, work, clock, watch)?;
        let is_mirrored = |rule: &Rule| *rule == rule.reversed() && equations.contains(rule);
        if height >= HOPELESS_LEVEL
            && let Some(index) = own.attempt.waiting.iter().position(is_mirrored)
        {
            own.attempt.waiting.swap(0, index);
            own.attempt.state = State::Stuck;
            return Ok(own);
        }
        fruitless += usize::from(height == 0);
        match own.attempt.state {
            State::Complete => return Ok(own),
            State::Going => {
                levels.resize_with(levels.len().max(height + 1), Level::default);
                if levels[height].enter(own) && height == 0 {
                    fruitless = 0;
                }
            }
            _ if own.is_first => first = Some(own),
            _ => {}
        }
        if clock.is_out() {
            is_going = true;
            break;
        }
        let fresh = orders.as_mut().filter(|_| fruitless < MAX_FRUITLESS);
        next = promote(&mut levels, fresh.is_none());
        if let Some(orders) = fresh.filter(|_| next.is_none()) {
            next = Some((0, Ending { attempt: Attempt::new(equations, orders.next(), max_rules), is_first: false }));
        }
    }
    let kept = levels.into_iter().flat_map(|level| level.attempts).map(|(_, own)| own).find(|own| own.is_first);
    let mut first = first.or(kept).ok_or(rewrite_core::Stop::Abandoned)?;
    if is_going && first.attempt.state != State::Stuck {
        first.attempt.state = State::Going;
    }
    Ok(first)
}

/// The first attempt goes on in small parts, so that it can be watched.
fn advance(own: &mut Ending, work: u64, clock: &Clock, watch: &mut dyn FnMut(&Attempt) -> Result<()>) -> Result<()> {
    while own.attempt.state == State::Going && own.attempt.rules.work.get() < work && !clock.is_out() {
        own.attempt.advance(work.min(own.attempt.rules.work.get() + FIRST_WORK), clock);
        if own.is_first {
            watch(&own.attempt)?;
        }
    }
    Ok(())
}

/// The best attempt of the highest level that has earned it, with its next level. If it `must`, any level will do.
fn promote(levels: &mut [Level], must: bool) -> Option<(usize, Ending)> {
    let earned = levels.iter().rposition(|level| level.credit >= GROWTH && !level.attempts.is_empty());
    let height = earned.or_else(|| levels.iter().position(|level| must && !level.attempts.is_empty()))?;
    let level = &mut levels[height];
    level.credit = level.credit.saturating_sub(GROWTH);
    Some((height + 1, level.attempts.remove(0).1))
}

impl Level {
    /// Takes in an attempt, unless another has done the same.
    fn enter(&mut self, own: Ending) -> bool {
        let done = FxBuildHasher.hash_one((own.attempt.rules.to_vec(), &own.attempt.waiting));
        self.credit += 1;
        if !self.seen.insert(done) && !own.is_first {
            return false;
        }
        self.attempts.push((own.attempt.burden(), own));
        self.attempts.sort_by_key(|(burden, _)| *burden);
        if self.attempts.len() > MAX_KEPT
            && let Some(worst) = self.attempts.iter().rposition(|(_, own)| !own.is_first)
        {
            self.attempts.remove(worst);
        }
        true
    }
}
