//! Calls and returns, on the machine's own stacks, and the way in from the interpreter.

use crate::context::field;
use crate::flow::{Facts, Flow, TRUSTED, WORD};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, Value};
use rewrite_core::Frame;
use rewrite_core::machine::native::{Address, NAMED, Op, Reg, Regs};
use std::mem::offset_of;

const FRAME: i64 = size_of::<Frame>() as i64;

impl Flow<'_> {
    /// The start of the function: it takes the registers of its entry out of the window.
    pub fn begin(&mut self) {
        let ways: Vec<Block> = self.survey.entries.iter().map(|_| self.b.create_block()).collect();
        let number = self.b.use_var(self.vars.pc);
        let number = self.b.ins().ireduce(I32, number);
        self.switch(number, &ways, self.finish);
        for (index, (&entry, way)) in self.survey.entries.iter().zip(ways).enumerate() {
            self.b.set_cold_block(way);
            self.open(way, Facts::default());
            match self.plan.code.ops[entry as usize - 1] {
                Op::Call { frame, .. } | Op::FireCall { frame, .. } if index < self.survey.returns => {
                    let result = self.fetch(frame);
                    self.b.def_var(self.vars.result, result);
                    self.bump(self.vars.base, i64::from(frame) * WORD);
                }
                _ => self.restore(self.plan.liveness.at(entry).iter()),
            }
            self.jump(self.entries[&entry]);
        }
    }

    fn restore(&mut self, regs: impl Iterator<Item = Reg>) {
        for reg in regs {
            let value = self.fetch(reg);
            self.set(reg, value);
        }
    }

    fn switch(&mut self, index: Value, blocks: &[Block], otherwise: Block) {
        let mut call = |block: Block| self.b.func.dfg.block_call(block, &[]);
        let table = JumpTableData::new(call(otherwise), &blocks.iter().copied().map(call).collect::<Vec<_>>());
        let table = self.b.create_jump_table(table);
        self.b.ins().br_table(index, table);
    }

    /// Stops unless there is room for a call.
    pub fn check_stacks(&mut self, frame: Reg) {
        let (base, next) = (self.b.use_var(self.vars.base), self.b.use_var(self.vars.frame));
        let base = self.b.ins().iadd_imm_s(base, i64::from(frame) * WORD);
        self.check_limit(base, IntCC::UnsignedLessThanOrEqual, field!(base_limit));
        self.check_limit(next, IntCC::UnsignedLessThan, field!(frame_limit));
    }

    pub fn call(&mut self, frame: Reg, args: [Reg; NAMED], to: Address) {
        let (after, facts) = (self.pc + 1, self.facts.unwrap_or_default());
        let needed = self.plan.liveness.at(after);
        for reg in 0..frame {
            // The collector follows every register below the frame.
            let value = match needed.contains(reg) {
                true if !facts.saved.contains(reg) => self.get(reg),
                false if reg >= facts.valid => self.constant(0),
                _ => continue,
            };
            self.put(reg, value);
        }
        let word =
            u64::from(after) << (8 * offset_of!(Frame, pc)) | u64::from(frame) << (8 * offset_of!(Frame, offset));
        let (word, next) = (self.constant(word), self.bump(self.vars.frame, FRAME));
        self.b.ins().store(TRUSTED, word, next, 0);
        self.bump(self.vars.base, i64::from(frame) * WORD);
        self.pass(frame, args, to);
        self.land(frame);
    }

    /// Goes on where the call of this instruction returns to.
    pub fn land(&mut self, frame: Reg) {
        let Some(&landing) = self.entries.get(&(self.pc + 1)) else { return };
        let needed = self.plan.liveness.at(self.pc + 1);
        self.b.switch_to_block(landing);
        self.bump(self.vars.base, -i64::from(frame) * WORD);
        self.restore(needed.iter().filter(|&reg| reg < frame));
        let result = self.b.use_var(self.vars.result);
        self.set(frame, result);
        self.facts = Some(Facts { saved: Regs::default().with(0..frame), valid: frame, room: 0 });
    }

    /// Goes to a procedure, once the window is its own. Arguments that are not named stand in a row from `first`.
    pub fn pass(&mut self, first: Reg, args: [Reg; NAMED], to: Address) {
        let unnamed = (NAMED as Reg..self.plan.code.long_call(self.pc)).map(|index| first + index);
        let (entry, needed) = (self.entries.get(&to).copied(), self.plan.liveness.at(to));
        let passed = (0..).zip(args.into_iter().chain(unnamed)).filter(|&(reg, _)| needed.contains(reg));
        let values: Vec<(Reg, Value)> = passed.map(|(reg, arg)| (reg, self.get(arg))).collect();
        for (reg, value) in values {
            if entry.is_some() { self.set(reg, value) } else { self.put(reg, value) }
        }
        match entry {
            Some(entry) => self.jump(entry),
            None => self.leave_for(to),
        }
    }

    pub fn give(&mut self, reg: Reg) {
        let result = self.get(reg);
        self.b.def_var(self.vars.result, result);
        let end = self.bump(self.vars.frame, -FRAME);
        let pc = self.b.ins().load(I32, TRUSTED, end, offset_of!(Frame, pc) as i32 - FRAME as i32);
        for &guess in self.survey.guesses(self.pc) {
            let is_right = self.b.ins().icmp_imm_s(IntCC::Equal, pc, i64::from(guess));
            self.branch(is_right, true, self.entries[&guess]);
        }
        self.jump(self.dispatch);
    }

    /// A return that was not guessed. Its frame has been popped, but is still there.
    pub fn fill_dispatch(&mut self) {
        self.open(self.dispatch, Facts::default());
        let (frame, elsewhere) = (self.b.use_var(self.vars.frame), self.b.create_block());
        let pc = self.b.ins().uload32(TRUSTED, frame, offset_of!(Frame, pc) as i32);
        // The interpreter may have made the frame, for code that is newer than this.
        let numbers = self.survey.numbers();
        let is_known = self.b.ins().icmp_imm_s(IntCC::UnsignedLessThan, pc, numbers.len() as i64);
        self.branch(is_known, false, elsewhere);
        let (table, offset) =
            (self.constant(numbers.as_ptr().expose_provenance() as u64), self.b.ins().ishl_imm_s(pc, 2));
        let place = self.b.ins().iadd(table, offset);
        let number = self.b.ins().load(I32, TRUSTED, place, 0);
        let landings = self.survey.entries[..self.survey.returns].iter().map(|entry| self.entries[entry]);
        self.switch(number, &[elsewhere].into_iter().chain(landings).collect::<Vec<_>>(), elsewhere);

        self.open(elsewhere, Facts::default());
        let (result, base) = (self.b.use_var(self.vars.result), self.b.use_var(self.vars.base));
        self.put(0, result);
        let offset = self.b.ins().load(I32, TRUSTED, frame, offset_of!(Frame, offset) as i32);
        let offset = self.b.ins().uextend(I64, offset);
        let bytes = self.b.ins().imul_imm_s(offset, WORD);
        let base = self.b.ins().isub(base, bytes);
        self.b.def_var(self.vars.base, base);
        self.b.def_var(self.vars.pc, pc);
        self.jump(self.finish);
    }
}
