//! A rule set with its code, which grows as new shapes of term turn up.

use super::assist::Assistant;
use super::code::{Address, Code, Entry, HALT, Procedure};
use super::procedure::compile;
use super::shape::Shape;
use super::table::Table;
use super::tier::Tier;
use crate::runtime::{Runtime, Stacks};
use crate::terms::{Marks, Store, Term};
use std::cell::RefCell;

pub struct Linker {
    pub table: Table,

    pub code: RefCell<Code>,
    pub tier: RefCell<Tier>,
}

impl Linker {
    pub fn new(runtime: &mut Runtime, mut table: Table) -> Linker {
        table.stamp = runtime.new_stamp();
        Linker { table, code: RefCell::new(Code::new()), tier: Tier::new(runtime).into() }
    }

    /// Whether a term is noted as normal, or is an atom of a sort that no rule matches.
    #[inline]
    pub fn is_known_normal(&self, runtime: &Runtime, term: Term) -> bool {
        let assistant = Assistant { code: &self.code.borrow(), table: &self.table };
        assistant.is_known_normal(&runtime.store, term, runtime.stacks.live)
    }

    /// Whether a list is plain data that no rule could match anywhere. Of a list that `is_half`, only the elements count.
    pub fn note_data(&self, runtime: &mut Runtime, list: Term, is_half: bool) -> bool {
        let assistant = Assistant { code: &self.code.borrow(), table: &self.table };
        list.marks() == Marks::NONE && assistant.note_data(&mut runtime.store, list, is_half)
    }

    /// Empties each register that its call will not need again, in the run whose current window starts at `base`.
    pub fn forget_dead(&self, Stacks { values, frames, .. }: &mut Stacks, mut base: usize) {
        let liveness = &mut self.tier.borrow_mut().liveness;
        liveness.catch_up(&*self.code.borrow());
        for frame in frames.iter().rev().take_while(|frame| frame.pc != HALT) {
            base -= frame.offset as usize;
            liveness.forget_dead(frame.pc, &mut values[base..][..frame.offset as usize]);
        }
    }

    /// The procedure for a term that turns up at run time. `None` if no rule could match.
    #[inline]
    pub fn entry_for(&self, store: &Store, term: Term) -> Option<Entry> {
        let known = self.code.borrow().by_key.get(&term.sort_key()).copied();
        known.unwrap_or_else(|| self.add_entry(store, term))
    }

    fn add_entry(&self, store: &Store, term: Term) -> Option<Entry> {
        let mut code = self.code.borrow_mut();
        let shape = self.table.shape_of(store, term);
        let first = (!matches!(shape, Shape::Whole(_))).then_some(u8::from(matches!(shape, Shape::Prefix(..))));
        let is_infix = self.table.has_only_operators(shape);
        let entry = self.link(&mut code, shape).map(|address| Entry { address, first, is_infix });
        code.by_key.insert(term.sort_key(), entry);
        entry
    }

    /// Compiles the procedure for `shape` unless that is done, and returns its address.
    pub fn link(&self, code: &mut Code, shape: Shape) -> Option<Address> {
        if !code.procedure(&self.table, shape)?.is_linked {
            let entry = code.here();
            let procedure = code.procedures.insert(shape, Procedure { entry, is_linked: true, callers: Vec::new() })?;
            for caller in procedure.callers {
                code.patch(caller, entry);
            }
            compile(&self.table, code, shape);
            code.add_stubs();
        }
        Some(code.procedures[&shape].entry)
    }
}
