//! Outermost rewriting of first-order terms, whose lists start with a function's name.
//!
//! The procedures match as they do for innermost rewriting, but a right side is only built. The
//! walk then stays where it is, and goes up only as far as a left side could see the new term.

use super::driver::{self, Top};
use super::host::Host;
use super::link::Linker;
use super::rule::Rule;
use crate::matching::Test;
use crate::runtime::Result;
use crate::terms::{Key, Store, Term, Zipper};
use rustc_hash::FxHashMap;

const NOWHERE: usize = usize::MAX;

/// For each key that a left side tests, the deepest level at which one does.
pub type Reach = FxHashMap<Key, usize>;

pub fn reach(rules: &[Rule]) -> Reach {
    let mut reach = Reach::default();
    for (item, depth) in rules.iter().flat_map(|rule| rule.pattern.items().iter().zip(rule.pattern.depths())) {
        if !matches!(item.test, Test::Any | Test::Bind(_)) {
            let deepest = reach.entry(item.source.key()).or_default();
            *deepest = depth.max(*deepest);
        }
    }
    reach
}

pub fn run(machine: &Linker, reach: &Reach, host: &mut impl Host, term: Term) -> Result<Term> {
    let mut zipper = Zipper::new(term);
    let mut scope = host.runtime().store.scope();
    // The depth of the outermost ancestor that a change at any level could turn into a redex.
    let mut recheck_depth = NOWHERE;
    loop {
        host.runtime().safe_point_holding(size_of_val(zipper.path()), &mut scope, &mut [zipper.roots()])?;
        let focus = zipper.focus();
        let depth = zipper.path().len();
        if recheck_depth >= depth {
            recheck_depth = NOWHERE;
        }
        if !machine.is_known_normal(host.runtime(), focus) {
            match driver::rewrite_top(machine, host, focus)? {
                Top::Replaced(replacement) => {
                    zipper.set(replacement);
                    climb(&mut zipper, &mut host.runtime().store, reach, recheck_depth);
                    continue;
                }
                Top::TurnedDown => recheck_depth = recheck_depth.min(depth),
                Top::Unmatched => {}
            }
            if host.runtime().store.len(focus) > 1 {
                zipper.down(&host.runtime().store, 1);
                continue;
            }
        }
        // The focus is normal, and so is each ancestor that has no further argument.
        let runtime = host.runtime();
        loop {
            let Some(index) = zipper.up(&mut runtime.store) else { return Ok(zipper.focus()) };
            if index + 1 < runtime.store.len(zipper.focus()) {
                zipper.down(&runtime.store, index + 1);
                break;
            }
            machine.table.note_normal(&mut runtime.store, zipper.focus());
        }
    }
}

/// Moves from a new term to the highest ancestor that it could have turned into a redex.
fn climb(zipper: &mut Zipper, store: &mut Store, reach: &Reach, recheck_depth: usize) {
    // A left side that sees the new term must also see each term on the way down to it.
    let seen_from = |term: Term| reach.get(&term.key()).copied().unwrap_or(0);
    let mut levels = seen_from(zipper.focus());
    while (levels > 0 || zipper.path().len() > recheck_depth) && zipper.up(store).is_some() {
        levels = levels.saturating_sub(1).min(seen_from(zipper.focus()));
    }
}
