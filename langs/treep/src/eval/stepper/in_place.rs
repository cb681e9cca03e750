//! The stepper's steps, found without going back to the root.
//!
//! Nothing to the left of the last redex can be expanded, so the search goes on from there. It notes each part that
//! has no expansion, and does not look into that again.

use super::{Found, Stepper};
use crate::eval::context::Context;
use crate::eval::reduce::{self, Expander};
use crate::values::form::{self, FORCE, PARSE, Position};
use rewrite_core::{Cause, Result, Scope, Step, Store, Term, Zipper};

/// In a note: not only the list's elements have no expansion, but the list has none either.
const WHOLE: u64 = 1;

impl Stepper<'_, '_> {
    /// Takes the steps that [`Stepper::work_out`] would.
    pub(super) fn work_out_in_place(&mut self, term: Term, scope: &mut Scope) -> Result<Term> {
        let mut zipper = Zipper::new(term);
        self.expand_focus(&mut zipper, scope)?;
        let active = self.active.clone();
        reduce::reduce_all(self, &active, zipper.focus(), scope)
    }

    /// Says what to do next with the focus, whose parts before `from` have no expansion.
    fn look(&mut self, zipper: &Zipper, position: Position, from: usize) -> Result<Next> {
        let term = zipper.focus();
        let note = self.note(position);
        if self.context.runtime.store.note(term) == note | WHOLE {
            return Ok(Next::Up);
        }
        self.origin = self.trail.origin(zipper.path());
        if let Some(found) = self.expand_before_parts(term, position)? {
            return Ok(Next::Step(found));
        }
        let store = &self.context.runtime.store;
        let count = if self.context.is_sealed(&self.active, term) { 0 } else { form::part_count(store, term) };
        for index in first_unnoted(store, term, from, note)..count {
            let position = position.of_part(store, term, index);
            if position != Position::Waiting {
                return Ok(Next::Down(index, position));
            }
        }
        note_elements(&mut self.context.runtime.store, term, note);
        if let Some(found) = self.expand_after_parts(term, position)? {
            return Ok(Next::Step(found));
        }
        self.context.runtime.store.set_note(term, note | WHOLE);
        Ok(Next::Up)
    }

    /// The note on a list whose elements have no expansion at this position.
    fn note(&self, position: Position) -> u64 {
        self.stamp | u64::from(position == Position::Live) << 1
    }

    fn step_at_focus(&mut self, zipper: &mut Zipper, found: Found) -> Result<()> {
        let Found { cause, term, bindings, used } = found;
        let step = Step { around: zipper.surroundings(), bindings, ..Step::new(cause, zipper.focus(), term) };
        self.report(&step, zipper.path(), used)?;
        zipper.set(term);
        Ok(())
    }
}

enum Next {
    Step(Found),
    Down(usize, Position),
    Up,
}

impl<'c> Expander<'c> for Stepper<'_, 'c> {
    fn context(&mut self) -> &mut Context<'c> {
        self.context
    }

    fn expand_focus(&mut self, zipper: &mut Zipper, scope: &mut Scope) -> Result<bool> {
        // The position of the focus, and of each ancestor as far as it has gone down.
        let mut positions = vec![Position::Live];
        // How many of those there are down to the outermost term that may have a step before its parts have none.
        let mut recheck_depth = usize::MAX;
        let mut has_changed = false;
        let mut from = 0;
        while let Some(&position) = positions.last() {
            self.context.runtime.safe_point(scope, &mut [zipper.roots()])?;
            if recheck_depth >= positions.len() {
                recheck_depth = usize::MAX;
            }
            match self.look(zipper, position, std::mem::take(&mut from))? {
                Next::Step(found) => {
                    self.step_at_focus(zipper, found)?;
                    has_changed = true;
                    while positions.len() > recheck_depth {
                        positions.pop();
                        zipper.up(&mut self.context.runtime.store);
                    }
                }
                Next::Down(index, position) => {
                    let term = zipper.focus();
                    if term.is(PARSE) || term.is(FORCE) && index == 0 {
                        recheck_depth = recheck_depth.min(positions.len());
                    }
                    positions.push(position);
                    zipper.down(&self.context.runtime.store, index);
                }
                Next::Up if positions.len() == 1 => break,
                Next::Up => {
                    positions.pop();
                    from = zipper.up(&mut self.context.runtime.store).map_or(0, |index| index + 1);
                }
            }
        }
        Ok(has_changed)
    }

    fn reduce_focus(&mut self, zipper: &mut Zipper, cause: Cause, reduced: Term) -> Result<()> {
        self.step_at_focus(zipper, Found::by(cause, reduced))
    }
}

/// The first index at or after `from` that is in no part of a long list with this note.
fn first_unnoted(store: &Store, term: Term, from: usize, note: u64) -> usize {
    if term.is_list() && store.note(term) | WHOLE == note | WHOLE {
        return from.max(store.len(term));
    }
    let Some([left, right]) = store.halves(term) else { return from };
    let middle = store.len(left);
    let from = if from < middle { first_unnoted(store, left, from, note) } else { from };
    if from < middle { from } else { middle + first_unnoted(store, right, from - middle, note) }
}

/// Puts the note on each part of a long list, since the next list is likely to share most of them.
fn note_elements(store: &mut Store, list: Term, note: u64) {
    for half in store.halves(list).into_iter().flatten() {
        if store.note(half) | WHOLE != note | WHOLE {
            note_elements(store, half, note);
            store.set_note(half, note);
        }
    }
}
