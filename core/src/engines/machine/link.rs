//! A rule set with its code, which grows as new shapes of term turn up.

use super::assist::Assistant;
use super::code::{Address, Code, Entry, HALT, Procedure};
use super::procedure::compile;
use super::shape::{Job, Shape, Signature};
use super::table::Table;
use super::tier::Tier;
use crate::runtime::{Runtime, Stacks};
use crate::terms::{Marks, Store, Term};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

pub struct Linker {
    pub table: Table,

    pub code: RefCell<Code>,
    pub tier: RefCell<Tier>,
    /// For the place after a hook that has failed, and the first byte of its string: the next place that is worth going to.
    pub shortcuts: RefCell<FxHashMap<(Address, u8), Address>>,
}

impl Linker {
    pub fn new(runtime: &mut Runtime, mut table: Table) -> Linker {
        table.stamp = runtime.new_stamp();
        Linker {
            table,
            code: RefCell::new(Code::new()),
            tier: Tier::new(runtime).into(),
            shortcuts: RefCell::default(),
        }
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
        let mut entry = None;
        if self.table.rewrites(shape) {
            entry = Some(self.entry(&mut code, Signature::new(Job::Rewrite, shape)));
        }
        code.by_key.insert(term.sort_key(), entry);
        entry
    }

    /// The procedure for the call of a relation.
    pub fn entry_for_call(&self, job: Job, call: Term) -> Entry {
        let shape = match (call.flat_len(), call.head()) {
            (Some(len), Some(word)) => Shape::Prefix(len, word),
            _ => Shape::Whole(call.key()),
        };
        let address = self.link(&mut self.code.borrow_mut(), Signature::new(job, shape));
        Entry { address, first: (!shape.is_whole()).then_some(1), is_infix: false }
    }

    fn entry(&self, code: &mut Code, signature: Signature) -> Entry {
        let shape = signature.shape;
        let first = (!shape.is_whole()).then_some(u8::from(matches!(shape, Shape::Prefix(..))));
        Entry { address: self.link(code, signature), first, is_infix: self.table.has_only_operators(shape) }
    }

    /// Compiles a procedure unless that is done, and returns its address.
    pub fn link(&self, code: &mut Code, signature: Signature) -> Address {
        if let Some(procedure) = code.procedures.get(&signature).filter(|procedure| procedure.is_linked) {
            return procedure.entry;
        }
        let entry = code.here();
        let stub = code.procedures.insert(signature, Procedure { entry, is_linked: true, callers: Vec::new() });
        for caller in stub.into_iter().flat_map(|stub| stub.callers) {
            code.patch(caller, entry);
        }
        compile(&self.table, code, signature);
        code.add_stubs();
        entry
    }
}
