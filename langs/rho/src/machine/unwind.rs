//! What the machine does with an exception: it drops the calls under way, down to the nearest `catch`.

use super::execute::Machine;
use crate::ast::ExprId;
use rewrite_core::machine::lazy::{APPLY, CATCH_RETURN, FORCE, HALT, HANDLED, THROWING, UPDATE};
use rewrite_core::{Form, Frame, Store, Term};

impl Machine {
    /// Throws register 0, from the place in register 1. It gives that place if nothing catches the exception.
    pub fn unwind(&mut self, store: &mut Store) -> Option<ExprId> {
        let values = &mut self.stacks.values;
        let frames = &mut self.stacks.frames;
        let [exception, site] = [values[self.at.base], values[self.at.base + 1]];
        while let Some(frame) = frames.pop_if(|frame| frame.pc != HALT) {
            self.at.base -= frame.offset as usize;
            let base = self.at.base;
            if frame.pc == UPDATE {
                // A shared value that threw throws again.
                let again = store.node(Form::THUNK, &[Term::label(THROWING), exception, site]);
                store.overwrite(values[base], 0, again);
            }
            if frame.pc == CATCH_RETURN {
                let handler = values[base];
                values[base..base + 4].copy_from_slice(&[exception, site, handler, exception]);
                frames.push(Frame { pc: HANDLED, offset: 2 });
                self.at.base += 2;
                self.at.pc = APPLY;
                self.at.site = site.as_index() as u32;
                return None;
            }
        }
        values[0] = exception;
        self.at.pc = FORCE;
        Some(site.as_index())
    }
}
