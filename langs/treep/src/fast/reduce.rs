//! Reduction without going back to the root.
//!
//! Marks lead straight to the next redex. After a reduction, only the ancestors that it could have
//! made expandable are looked at again.

use crate::eval::context::Context;
use crate::eval::rule_set::RuleSet;
use crate::fast::compiled::Compiled;
use crate::values::form::{self, PARSE, Position};
use rewrite_core::{Marks, Result, Scope, Term, Zipper};

/// A live position in an expanded term, with nothing to reduce on its left.
struct Cursor {
    zipper: Zipper,
    /// The depth of the outermost ancestor that a change at any depth could make a redex.
    watchful: usize,
}

pub struct Reducer<'a, 'c, E> {
    pub context: &'a mut Context<'c>,
    pub active: &'a RuleSet,
    pub compiled: &'a Compiled,
    /// Expands a live term until it cannot be.
    pub expand: E,
}

impl<E: Fn(&mut Context<'_>, Term) -> Result<Term>> Reducer<'_, '_, E> {
    /// Reduces an expanded, live term until it cannot be, expanding again after each reduction.
    pub fn reduce_all(&mut self, term: Term, scope: &mut Scope) -> Result<Term> {
        if !term.has(Marks::PENDING) {
            return Ok(term);
        }
        let mut cursor = Cursor { zipper: Zipper::new(term), watchful: usize::MAX };
        let mut from = 0;
        loop {
            self.context.runtime.safe_point(scope, &mut [cursor.zipper.roots()])?;
            let store = &self.context.runtime.store;
            let focus = cursor.zipper.focus();
            let depth = cursor.zipper.path().len();
            if cursor.watchful >= depth {
                cursor.watchful = usize::MAX;
            }
            if let Some(index) = store.find_marked(focus, from, Marks::PENDING) {
                from = index + 1;
                if Position::Live.of_part(store, focus, index) == Position::Live {
                    let watches = || {
                        self.context.is_waiting(self.active, focus)
                            || self.compiled.watches(store, &self.active.rules, focus)
                    };
                    if depth < cursor.watchful && watches() {
                        cursor.watchful = depth;
                    }
                    cursor.zipper.down(store, index);
                    from = 0;
                }
            } else if let Some((_, reduced)) = self.context.reduce(focus)? {
                self.context.check_operand(self.active, focus)?;
                self.context.runtime.meter.step(None)?;
                cursor.zipper.set(reduced);
                self.expand_around(&mut cursor)?;
                from = 0;
            } else if let Some(index) = cursor.zipper.up(&mut self.context.runtime.store) {
                from = index + 1;
            } else {
                return Ok(focus);
            }
        }
    }

    /// Expands the focus, which has changed, and each ancestor that the change could affect.
    fn expand_around(&mut self, Cursor { zipper, watchful }: &mut Cursor) -> Result<()> {
        let mut changed = zipper.path().len();
        loop {
            let depth = zipper.path().len();
            // A parse term takes a string before any rule can, so it expands its own part.
            if !zipper.parent().is_some_and(|parent| parent.is(PARSE)) {
                let expanded = (self.expand)(self.context, zipper.focus())?;
                if expanded != zipper.focus() {
                    changed = depth;
                    zipper.set(expanded);
                }
                let is_settled = changed - depth >= self.compiled.reach && depth <= *watchful;
                if depth == 0 || is_settled && !form::is_rule_set(&self.context.runtime.store, expanded) {
                    return Ok(());
                }
            }
            zipper.up(&mut self.context.runtime.store);
        }
    }
}
