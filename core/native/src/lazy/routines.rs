//! The built-in routines that apply a value to an argument, and that compare two values.

use crate::flow::Flow;
use crate::helpers;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use rewrite_core::Term;
use rewrite_core::bits::{INT_SHIFT, NODE, TAG_BITS};
use rewrite_core::machine::lazy::{APPLY, CHOICE, CLOSURE, COMPARE, COMPARE_NEXT, Code, DISTRIBUTE, FAIL, RETURN};

impl Flow<'_> {
    pub(super) fn enter_function(&mut self, code: &Code) {
        let function = self.force(0, 2);
        let argument = self.get(1);
        let is_closure = self.is_form(function, CLOSURE);
        self.when(is_closure, true, |this| {
            this.open_cell(code, function, CLOSURE, |this, function, captured| {
                this.pass(&[&[argument], captured].concat(), code.entries[function as usize]);
            });
        });
        let is_choice = self.is_form(function, CHOICE);
        self.when(is_choice, true, |this| this.try_left_side(function, argument));

        let is_number = self.has_bits(function, TAG_BITS, 0);
        self.stop_if(is_number, true);
        let fails = self.is(function, FAIL);
        self.when(fails, true, |this| this.hand_back(function));
        let is_node = self.has_bits(function, TAG_BITS, NODE);
        self.stop_if(is_node, true);
        self.construct(code, function);
    }

    fn try_left_side(&mut self, choice: Value, argument: Value) {
        self.check_stacks(2);
        self.hidden_step();
        let cell = self.cell_of(choice);
        let left = self.child(cell, 0);
        let right = self.child(cell, 1);
        self.set(0, right);
        self.push(2, DISTRIBUTE);
        self.pass(&[left, argument], APPLY);
    }

    /// Gives a constructed value one more argument, that in register 1.
    fn construct(&mut self, code: &Code, prefix: Value) {
        if code.has_strict_data {
            let argument = self.settle(1, 2);
            let fails = self.is(argument, FAIL);
            self.when(fails, true, |this| this.hand_back(argument));
        }
        self.require_room();
        let argument = self.get(1);
        let value = self.call_helper(helpers::extend as *const () as usize, [prefix, argument]);
        self.hand_back(value);
    }

    /// The registers hold a choice's right side, its argument, and what the left side gave.
    pub(super) fn distribute(&mut self) {
        let [right, argument, left] = [0, 1, 2].map(|reg| self.get(reg));
        let fails = self.is(left, FAIL);
        self.when(fails, true, |this| this.pass(&[right, argument], APPLY));
        let is_function = self.is_function(left);
        self.stop_if(is_function, true);
        self.take_cut_off(2);
        let result = self.get(2);
        self.pass(&[result], RETURN);
    }

    pub(super) fn compare(&mut self) {
        let [left, right] = [0, 1].map(|reg| self.force_data(reg, 2));
        let is_deep = self.are_like_lists(left, right);
        self.when(is_deep, false, |this| {
            let is_equal = this.equal(left, right);
            let verdict = this.truth(is_equal);
            this.hand_back(verdict);
        });
        self.stop_at_long_list(left);
        let first = self.term(Term::index(1));
        let holds = self.term(self.plan.truth[1]);
        self.pass(&[left, right, first, holds], COMPARE_NEXT);
    }

    /// The registers hold both values, the next index, and the verdict so far.
    pub(super) fn compare_next(&mut self) {
        let [left, right, number, verdict] = [0, 1, 2, 3].map(|reg| self.get(reg));
        self.stop_at_long_list(left);
        self.check_stacks(3);
        self.hidden_step();
        let holds = self.is(verdict, self.plan.truth[1]);
        self.when(holds, false, |this| this.hand_back(verdict));

        let index = self.b.ins().ushr_imm_s(number, i64::from(INT_SHIFT));
        let parts = [left, right].map(|value| self.child_at(value, index));
        let next = self.b.ins().iadd_imm_s(index, 1);
        let len = self.arity_of(left);
        let is_last = self.b.ins().icmp(IntCC::Equal, next, len);
        self.when(is_last, true, |this| this.pass(&parts, COMPARE));

        let next = self.b.ins().ishl_imm_s(next, i64::from(INT_SHIFT));
        self.set(2, next);
        self.push(3, COMPARE_NEXT);
        self.pass(&parts, COMPARE);
    }
}
