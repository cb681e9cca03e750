//! Reduction without going back to the root.
//!
//! Marks lead straight to the next redex. After a reduction, only the ancestors that it could have
//! made expandable are looked at again.

use crate::eval::context::Context;
use crate::eval::rule_set::RuleSet;
use crate::values::form::{self, PARSE, Position};
use rewrite_core::{Cause, Marks, Result, Scope, Term, Zipper};

/// An engine that works at the focus of a zipper.
pub trait Expander<'c> {
    fn context(&mut self) -> &mut Context<'c>;

    /// Expands the focus, which is live, until it cannot be. It says whether that has changed it.
    fn expand_focus(&mut self, zipper: &mut Zipper, scope: &mut Scope) -> Result<bool>;

    /// Takes the step that reduces the focus to `reduced`.
    fn reduce_focus(&mut self, zipper: &mut Zipper, cause: Cause, reduced: Term) -> Result<()>;
}

/// Reduces an expanded, live term until it cannot be, expanding again after each reduction.
pub fn reduce_all<'c>(engine: &mut impl Expander<'c>, active: &RuleSet, term: Term, scope: &mut Scope) -> Result<Term> {
    if !term.has(Marks::PENDING) {
        return Ok(term);
    }
    // Nothing to the left of the focus can be reduced.
    let mut zipper = Zipper::new(term);
    // The depth of the outermost ancestor that a change at any depth could make a redex.
    let mut recheck_depth = usize::MAX;
    let mut from = 0;
    loop {
        let context = engine.context();
        context.runtime.safe_point(scope, &mut [zipper.roots()])?;
        let store = &context.runtime.store;
        let focus = zipper.focus();
        let depth = zipper.path().len();
        if recheck_depth >= depth {
            recheck_depth = usize::MAX;
        }
        if let Some(index) = store.find_marked(focus, from, Marks::PENDING) {
            from = index + 1;
            if Position::Live.of_part(store, focus, index) == Position::Live {
                let watches =
                    || context.is_waiting(active, focus) || active.reach().watches(store, &active.rules, focus);
                if depth < recheck_depth && watches() {
                    recheck_depth = depth;
                }
                zipper.down(store, index);
                from = 0;
            }
        } else if let Some((cause, reduced)) = context.reduce(focus)? {
            context.check_operand(active, focus)?;
            engine.reduce_focus(&mut zipper, cause, reduced)?;
            expand_around(engine, active, &mut zipper, scope, recheck_depth)?;
            from = 0;
        } else if let Some(index) = zipper.up(&mut context.runtime.store) {
            from = index + 1;
        } else {
            return Ok(focus);
        }
    }
}

/// Expands the focus, which has changed, and each ancestor that the change could affect.
fn expand_around<'c>(
    engine: &mut impl Expander<'c>,
    active: &RuleSet,
    zipper: &mut Zipper,
    scope: &mut Scope,
    recheck_depth: usize,
) -> Result<()> {
    let mut changed = zipper.path().len();
    loop {
        let depth = zipper.path().len();
        // A parse term takes a string before any rule can, so it expands its own part.
        if !zipper.parent().is_some_and(|parent| parent.is(PARSE)) {
            if engine.expand_focus(zipper, scope)? {
                changed = depth;
            }
            if depth == 0 {
                return Ok(());
            }
            let is_settled = changed - depth >= active.reach().levels && depth <= recheck_depth;
            if is_settled && !form::is_rule_set(&engine.context().runtime.store, zipper.focus()) {
                return Ok(());
            }
        }
        zipper.up(&mut engine.context().runtime.store);
    }
}
