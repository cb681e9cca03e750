//! A procedure's result stays in a register of the processor, and a return guesses where it goes.

use crate::flow::{Facts, Flow, WORD};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder};
use rewrite_core::machine::native::{Address, Code, Op, Reg, Regs};

impl Flow<'_> {
    /// Takes what an entry needs from the interpreter.
    pub(super) fn arrive(&mut self, code: &Code, entry: Address) {
        self.make_cold();
        match code.ops[entry as usize - 1] {
            Op::Call { frame, .. } | Op::FireCall { frame, .. } if !self.survey.is_start(entry) => {
                let result = self.fetch(frame);
                self.b.def_var(self.vars.result, result);
                self.bump(self.vars.base, i64::from(frame) * WORD);
            }
            _ => self.restore(self.plan.liveness.at(entry).iter()),
        }
    }

    /// Goes on where the call of this instruction returns to.
    pub(super) fn land(&mut self, frame: Reg) {
        let Some(&landing) = self.entries.get(&(self.pc + 1)) else { return };
        let needed = self.plan.liveness.at(self.pc + 1);
        self.b.switch_to_block(landing);
        self.bump(self.vars.base, -i64::from(frame) * WORD);
        self.restore(needed.iter().filter(|&reg| reg < frame));
        let result = self.b.use_var(self.vars.result);
        self.set(frame, result);
        self.facts = Some(Facts { saved: Regs::default().with(0..frame), valid: frame, ..Facts::default() });
    }

    pub(super) fn give(&mut self, reg: Reg) {
        let result = self.get(reg);
        let pc = self.pop();
        self.b.def_var(self.vars.result, result);
        self.b.def_var(self.vars.pc, pc);
        for &guess in self.survey.guesses(self.pc) {
            let is_right = self.b.ins().icmp_imm_s(IntCC::Equal, pc, i64::from(guess));
            self.branch(is_right, true, self.entries[&guess]);
        }
        self.jump(self.dispatch);
    }

    /// A return that was not guessed.
    pub(super) fn fill_dispatch(&mut self) {
        self.open(self.dispatch, Facts::default());
        let pc = self.b.use_var(self.vars.pc);
        let elsewhere = self.b.create_block();
        let landings: Vec<Block> =
            self.survey.entries[..self.survey.returns].iter().map(|entry| self.entries[entry]).collect();
        self.look_up(pc, &landings, elsewhere);
        self.open(elsewhere, Facts::default());
        let result = self.b.use_var(self.vars.result);
        self.unwind(result);
        self.jump(self.finish);
    }
}
