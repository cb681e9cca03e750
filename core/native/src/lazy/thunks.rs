//! Evaluating a thunk, and giving it its value.

use crate::context::field;
use crate::flow::{Flow, TRUSTED, WORD};
use crate::helpers;
use crate::survey::is_compiled;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::Switch;
use rewrite_core::bits::{ADDRESS_SHIFT, NODE, TAG_BITS};
use rewrite_core::machine::lazy::{self, APPLICATION, BUSY, CLOSURE, CUT, Cell, Code, FunctionId, Op, RETURN, UPDATE};
use rewrite_core::machine::native::Reg;
use rewrite_core::{Form, MAX_FLAT, Term};
use std::collections::BTreeSet;

impl Flow<'_> {
    /// The first word of a thunk, and whether that is a label. It stops if it is another thunk.
    fn look_into(&mut self, thunk: Value) -> (Value, Value) {
        let cell = self.cell_of(thunk);
        let first = self.child(cell, 0);
        let is_thunk = self.is_form(first, Form::THUNK);
        self.stop_if(is_thunk, true);
        (first, self.has_key(first, Term::label(0).key()))
    }

    /// The value of a register. A thunk without one is called, and then this instruction runs again.
    pub(super) fn settle(&mut self, reg: lazy::Reg, used: lazy::Reg) -> Value {
        let reg = reg as Reg;
        let used = used as Reg;
        let term = self.get(reg);
        let is_thunk = self.is_form(term, Form::THUNK);
        self.when(is_thunk, true, |this| {
            let (first, is_label) = this.look_into(term);
            this.when(is_label, true, |this| {
                this.check_stacks(used);
                this.push(used, this.pc);
                this.pass(&[term], RETURN);
            });
            this.set(reg, first);
        });
        self.get(reg)
    }

    /// Like [`Flow::settle`], but it stops at a cut.
    pub(super) fn force(&mut self, reg: lazy::Reg, used: lazy::Reg) -> Value {
        let term = self.get(reg as Reg);
        let is_node = self.has_bits(term, TAG_BITS, NODE);
        self.when(is_node, true, |this| {
            let value = this.settle(reg, used);
            let is_cut = this.is_form(value, CUT);
            this.stop_if(is_cut, true);
        });
        self.get(reg as Reg)
    }

    /// Like [`Flow::settle`], but it stops at all but numbers and constructed values.
    pub(super) fn force_data(&mut self, reg: lazy::Reg, used: lazy::Reg) -> Value {
        let term = self.get(reg as Reg);
        let is_node = self.has_bits(term, TAG_BITS, NODE);
        self.when(is_node, true, |this| {
            let value = this.settle(reg, used);
            let is_node = this.has_bits(value, TAG_BITS, NODE);
            this.stop_if(is_node, true);
        });
        self.get(reg as Reg)
    }

    pub(super) fn update(&mut self) {
        let thunk = self.get(0);
        let value = self.get(1);
        let address = self.b.ins().ushr_imm_s(thunk, i64::from(ADDRESS_SHIFT));
        let old_end = self.read(field!(counters.old_end));
        let is_old = self.b.ins().icmp(IntCC::UnsignedLessThan, address, old_end);
        self.when(is_old, true, |this| {
            this.make_cold();
            this.call_helper(helpers::update as *const () as usize, [thunk, value]);
        });
        let cell = self.cell_of(thunk);
        self.b.ins().store(TRUSTED, value, cell, 0);
        self.hand_back(value);
    }

    /// Returns a value. Most go to the update of a thunk, which is not looked up.
    pub(super) fn hand_back(&mut self, value: Value) {
        let back = self.pop();
        let is_for_thunk = self.b.ins().icmp_imm_s(IntCC::Equal, back, i64::from(UPDATE));
        self.when(is_for_thunk, true, |this| {
            this.bump(this.vars.base, -WORD);
            let thunk = this.fetch(0);
            this.pass(&[thunk, value], UPDATE);
        });
        self.unwind(value);
        self.jump(self.dispatch);
    }

    pub(super) fn evaluate_and_return(&mut self, code: &Code, reg: lazy::Reg) {
        let term = self.get(reg as Reg);
        let is_thunk = self.is_form(term, Form::THUNK);
        self.when(is_thunk, false, |this| this.hand_back(term));
        let (first, is_label) = self.look_into(term);
        self.when(is_label, false, |this| this.hand_back(first));
        if self.pc != RETURN {
            return self.pass(&[term], RETURN);
        }
        self.check_stacks(1);
        self.open_cell(code, term, Form::THUNK, |this, function, captured| {
            let cell = this.cell_of(term);
            let busy = this.term(Term::label(function + BUSY));
            for index in 0..=captured.len() as i32 {
                this.b.ins().store(TRUSTED, busy, cell, index * WORD as i32);
            }
            this.push(1, UPDATE);
            this.pass(captured, code.entries[function as usize]);
        });
    }

    /// Has `go` emit code for each hot function that a thunk or a closure may stand for, with what it holds.
    pub(super) fn open_cell(
        &mut self,
        code: &Code,
        term: Value,
        form: Form,
        go: impl Fn(&mut Self, FunctionId, &[Value]),
    ) {
        let held = |function: FunctionId| code.functions[function as usize].inputs - usize::from(form == CLOSURE);
        let mut functions = functions_in(code, form);
        functions
            .retain(|&function| is_compiled(self.plan, code.entries[function as usize]) && held(function) < MAX_FLAT);
        let cell = self.cell_of(term);
        let facts = self.facts.unwrap_or_default();
        let mut switch = Switch::new();
        let label = self.child(cell, 0);
        let other = self.b.create_block();
        let number = self.b.ins().ushr_imm_s(label, i64::from(ADDRESS_SHIFT));
        let blocks: Vec<_> = functions.iter().map(|_| self.b.create_block()).collect();
        functions.iter().zip(&blocks).for_each(|(&function, &block)| switch.set_entry(function.into(), block));
        switch.emit(&mut self.b, number, other);
        for (&function, block) in functions.iter().zip(blocks) {
            self.open(block, facts);
            let fits = self.has_key(term, form.key(held(function) + 1));
            self.stop_if(fits, false);
            let captured: Vec<Value> = (1..=held(function) as u8).map(|index| self.child(cell, index)).collect();
            go(self, function, &captured);
        }
        self.open(other, facts);
        self.stop();
    }
}

/// The functions for which the code builds thunks, or closures.
fn functions_in(code: &Code, form: Form) -> BTreeSet<FunctionId> {
    let mut cells = code.cells.clone();
    cells.push(Cell::Thunk(APPLICATION));
    for op in &code.ops {
        if let Op::Suspend { function, .. } = *op {
            cells.push(Cell::Thunk(function));
        }
    }
    let function = |cell: Cell| match cell {
        Cell::Thunk(function) if form == Form::THUNK => Some(function),
        Cell::Closure(function) if form == CLOSURE => Some(function),
        _ => None,
    };
    cells.into_iter().filter_map(function).collect()
}
