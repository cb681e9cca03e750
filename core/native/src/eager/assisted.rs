//! The instructions for which native code calls one of the [`helpers`].

use crate::flow::Flow;
use crate::helpers::{self, Helper};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use rewrite_core::bits::{INT, INT_SHIFT, MARK_BITS, TAG_BITS};
use rewrite_core::machine::native::{Address, Computed, MAX_SETTLING, NAMED, Picked, Picking, Reg};
use rewrite_core::{Margins, Marks, Term};

impl Flow<'_> {
    /// Has a helper do this instruction, on the registers that it reads.
    fn assist(&mut self, helper: Helper, reads: impl IntoIterator<Item = Reg>) -> Value {
        for reg in reads {
            let value = self.get(reg);
            self.put(reg, value);
        }
        let base = self.b.use_var(self.vars.base);
        let pc = self.constant(self.pc.into());
        self.call_helper(helper as usize, [base, pc])
    }

    /// Stops unless there is fuel for so many steps, and no collection is due.
    fn require_means(&mut self, steps: u64) {
        let fuel = self.b.use_var(self.vars.fuel);
        let has_fuel = self.b.ins().icmp_imm_s(IntCC::UnsignedGreaterThanOrEqual, fuel, steps as i64);
        self.stop_if(has_fuel, false);
        self.require_room();
    }

    pub(super) fn compute(&mut self, into: Reg, args: [Reg; NAMED], done: Address) {
        let refused = self.pc + 2;
        self.require_means(1);
        let is_live = self.is_live();
        self.goto_if(is_live, false, refused);
        let are_ready = self.lack(&args, Marks::PENDING);
        self.goto_if(are_ready, false, refused);
        let mut reads = args.to_vec();
        reads.dedup();
        let computed = self.assist(helpers::compute, reads);
        let is_refused = self.b.ins().icmp_imm_s(IntCC::Equal, computed, Computed::Refused as i64);
        self.goto_if(is_refused, true, refused);
        self.bump(self.vars.fuel, -1);
        self.restore([into].into_iter());
        let is_normal = self.b.ins().icmp_imm_s(IntCC::Equal, computed, Computed::Normal as i64);
        self.goto_if(is_normal, true, done);
    }

    /// A list that a helper makes of some registers.
    pub(super) fn build_from(&mut self, into: Reg, reads: impl IntoIterator<Item = Reg>) {
        self.require_means(0);
        let list = self.assist(helpers::build, reads);
        self.set(into, list);
    }

    pub(super) fn require_sort(&mut self, reg: Reg, takes_integers: bool, otherwise: Address) {
        if takes_integers {
            let term = self.get(reg);
            let is_integer = self.has_bits(term, TAG_BITS, INT);
            self.goto_if(is_integer, true, self.pc + 1);
        }
        self.require_test(reg, otherwise);
    }

    /// Leaves the test of this instruction to the assistant.
    pub(super) fn require_test(&mut self, reg: Reg, otherwise: Address) {
        let holds = self.assist(helpers::test, [reg]);
        self.goto_if(holds, false, otherwise);
    }

    pub(super) fn pick(&mut self, picking: &Picking) {
        self.tick();
        let picked = self.assist(helpers::pick, picking.reads());
        for outcome in [Picked::Nothing, Picked::NotTried] {
            let is_so = self.b.ins().icmp_imm_s(IntCC::Equal, picked, outcome as i64);
            self.goto_if(is_so, true, self.pc + outcome as Address);
        }
        self.restore(picking.index..=picking.index + 1);
        self.goto(self.pc + Picked::Element as Address);
    }

    pub(super) fn arrange(&mut self, reg: Reg, done: Address) {
        self.require_means(1);
        let arranged = self.assist(helpers::build, [reg]);
        let is_hosts = self.is(arranged, Term::EMPTY);
        self.goto_if(is_hosts, true, self.pc + 1);
        let bag = self.get(reg);
        let was_in_order = self.b.ins().icmp(IntCC::Equal, arranged, bag);
        self.goto_if(was_in_order, true, done);
        self.bump(self.vars.fuel, -1);
        self.set(reg, arranged);
        self.goto(done);
    }

    /// Goes to the code of the continuation in register 0.
    pub(super) fn continue_with_answer(&mut self) {
        let [continuation, answer] = [0, 1].map(|reg| self.get(reg));
        self.put(0, continuation);
        self.put(1, answer);
        let cell = self.cell_of(continuation);
        let address = self.child(cell, 0);
        let address = self.b.ins().ushr_imm_s(address, i64::from(INT_SHIFT));
        self.b.def_var(self.vars.pc, address);
        self.jump(self.resumption);
    }

    pub(super) fn spread(&mut self, reg: Reg, into: Reg, margins: Margins, otherwise: Address) {
        let fits = self.assist(helpers::test, [reg]);
        self.goto_if(fits, false, otherwise);
        self.restore(into..=into + margins.width() as Reg);
    }

    pub(super) fn settle_pending(&mut self, reg: Reg) {
        let is_settled = self.lack(&[reg], Marks::PENDING);
        self.when(is_settled, false, |this| {
            this.make_cold();
            this.require_means(MAX_SETTLING);
            let steps = this.assist(helpers::settle, [reg]);
            let fuel = this.b.use_var(this.vars.fuel);
            let fuel = this.b.ins().isub(fuel, steps);
            this.b.def_var(this.vars.fuel, fuel);
            this.restore([reg].into_iter());
        });
    }

    pub(super) fn finish_operand(&mut self, reg: Reg) {
        let skipped = self.pc + 2;
        let verdict = self.get(reg);
        let is_number = self.has_bits(verdict, TAG_BITS, 0);
        for is_done in [self.is(verdict, self.plan.truth[0]), self.is(verdict, self.plan.truth[1]), is_number] {
            self.goto_if(is_done, true, skipped);
        }
        self.make_cold();
        let is_finished = self.assist(helpers::test, [reg]);
        self.goto_if(is_finished, true, skipped);
    }

    pub(super) fn enter(&mut self) {
        let outcome = self.assist(helpers::enter, [0]);
        let is_for_driver = self.b.ins().icmp_imm_s(IntCC::Equal, outcome, helpers::TO_DRIVER as i64);
        self.stop_if(is_for_driver, true);
        let is_data = self.b.ins().icmp_imm_s(IntCC::Equal, outcome, helpers::IS_DATA as i64);
        self.when(is_data, true, |this| this.give(0));
        self.b.def_var(self.vars.pc, outcome);
        self.jump(self.resumption);
    }

    /// Whether two terms are equal.
    pub(super) fn equal_in_full(&mut self, left: Value, right: Value) -> Value {
        if let Some(is_equal) = self.equal_to_atom(left, right) {
            return is_equal;
        }
        let answer = self.b.declare_var(I64);
        let is_same = self.b.ins().icmp(IntCC::Equal, left, right);
        let widened = self.b.ins().uextend(I64, is_same);
        self.b.def_var(answer, widened);
        self.when(is_same, false, |this| {
            let difference = this.b.ins().bxor(left, right);
            let are_alike = this.has_bits(difference, !MARK_BITS, 0);
            this.when(are_alike, true, |this| {
                this.make_cold();
                let is_equal = this.call_helper(helpers::equal as *const () as usize, [left, right]);
                this.b.def_var(answer, is_equal);
            });
        });
        self.b.use_var(answer)
    }
}
