//! Calls and returns, on the machine's own stacks, the way in from the interpreter, and the way out to a helper.

use crate::context::field;
use crate::flow::{Facts, Flow, TRUSTED, WORD};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, Block, InstBuilder, JumpTableData, Signature, Value};
use rewrite_core::Frame;
use rewrite_core::machine::native::{Address, NAMED, Reg};
use std::mem::offset_of;

const FRAME: i64 = size_of::<Frame>() as i64;

impl Flow<'_> {
    /// Goes to the entry that the variable `pc` names, by a block of its own that `arrive` fills.
    pub fn resume(&mut self, arrive: impl Fn(&mut Self, Address)) {
        self.jump(self.resumption);
        self.b.switch_to_block(self.resumption);
        let ways: Vec<Block> = self.survey.entries.iter().map(|_| self.b.create_block()).collect();
        let pc = self.b.use_var(self.vars.pc);
        self.look_up(pc, &ways, self.finish);
        for (&entry, way) in self.survey.entries.iter().zip(ways) {
            self.open(way, Facts::default());
            arrive(self, entry);
            self.jump(self.entries[&entry]);
        }
    }

    /// Goes to the block for the entry at `pc`, if that is one of the first.
    pub fn look_up(&mut self, pc: Value, blocks: &[Block], otherwise: Block) {
        // The interpreter may have made a frame for code that is newer than this.
        let numbers = self.survey.numbers();
        let is_known = self.b.ins().icmp_imm_s(IntCC::UnsignedLessThan, pc, numbers.len() as i64);
        self.branch(is_known, false, otherwise);
        let table = self.constant(numbers.as_ptr().expose_provenance() as u64);
        let offset = self.b.ins().ishl_imm_s(pc, 2);
        let place = self.b.ins().iadd(table, offset);
        let number = self.b.ins().load(I32, TRUSTED, place, 0);
        let mut call = |&block: &Block| self.b.func.dfg.block_call(block, &[]);
        let table =
            JumpTableData::new(call(&otherwise), &[otherwise].iter().chain(blocks).map(call).collect::<Vec<_>>());
        let table = self.b.create_jump_table(table);
        self.b.ins().br_table(number, table);
        self.facts = None;
    }

    /// Takes registers out of the window.
    pub fn restore(&mut self, regs: impl Iterator<Item = Reg>) {
        for reg in regs {
            let value = self.fetch(reg);
            self.set(reg, value);
        }
    }

    /// Stops unless there is room for a call.
    pub fn check_stacks(&mut self, frame: Reg) {
        let base = self.b.use_var(self.vars.base);
        let next = self.b.use_var(self.vars.frame);
        let base = self.b.ins().iadd_imm_s(base, i64::from(frame) * WORD);
        self.check_limit(base, IntCC::UnsignedLessThanOrEqual, field!(base_limit));
        self.check_limit(next, IntCC::UnsignedLessThan, field!(frame_limit));
    }

    /// Saves the registers that the instruction `back` needs, and moves the window to `frame`.
    pub fn push(&mut self, frame: Reg, back: Address) {
        let needed = self.plan.liveness.at(back);
        let facts = self.facts.unwrap_or_default();
        for reg in 0..frame {
            // The collector follows every register below the frame.
            let value = match needed.contains(reg) {
                true if !facts.saved.contains(reg) => self.get(reg),
                false if reg >= facts.valid => self.constant(0),
                _ => continue,
            };
            self.put(reg, value);
        }
        let word = u64::from(back) << (8 * offset_of!(Frame, pc)) | u64::from(frame) << (8 * offset_of!(Frame, offset));
        let word = self.constant(word);
        let next = self.bump(self.vars.frame, FRAME);
        self.b.ins().store(TRUSTED, word, next, 0);
        self.bump(self.vars.base, i64::from(frame) * WORD);
    }

    /// Takes the last frame off, and gives its address to return to. The frame is still there.
    pub fn pop(&mut self) -> Value {
        let end = self.bump(self.vars.frame, -FRAME);
        self.b.ins().uload32(TRUSTED, end, offset_of!(Frame, pc) as i32 - FRAME as i32)
    }

    /// Returns by way of the window, to the frame that has been popped. The variable `pc` says where.
    pub fn unwind(&mut self, result: Value) {
        let frame = self.b.use_var(self.vars.frame);
        let base = self.b.use_var(self.vars.base);
        self.put(0, result);
        let [pc, offset] = [offset_of!(Frame, pc), offset_of!(Frame, offset)]
            .map(|at| self.b.ins().uload32(TRUSTED, frame, at as i32));
        let bytes = self.b.ins().imul_imm_s(offset, WORD);
        let base = self.b.ins().isub(base, bytes);
        self.b.def_var(self.vars.base, base);
        self.b.def_var(self.vars.pc, pc);
    }

    /// The arguments of a call. Those of `count` that are not named stand in a row from `first`.
    pub fn arguments(&mut self, args: [Reg; NAMED], first: Reg, count: Reg) -> Vec<Value> {
        args.into_iter().chain((NAMED as Reg..count).map(|index| first + index)).map(|reg| self.get(reg)).collect()
    }

    /// Goes to a procedure, once the window is its own.
    pub fn pass(&mut self, arguments: &[Value], to: Address) {
        let entry = self.entries.get(&to).copied();
        let needed = self.plan.liveness.at(to);
        for (reg, &value) in (0..).zip(arguments).filter(|&(reg, _)| needed.contains(reg)) {
            if entry.is_some() { self.set(reg, value) } else { self.put(reg, value) }
        }
        match entry {
            Some(entry) => self.jump(entry),
            None => self.leave_for(to),
        }
    }

    /// Calls the helper at `address` with the context and two more words.
    ///
    /// The state waits in the context. Had a variable to outlive a few calls, Cranelift would keep it in memory everywhere.
    pub fn call_helper(&mut self, address: usize, [first, second]: [Value; 2]) -> Value {
        let mut signature = Signature::new(self.b.func.signature.call_conv);
        signature.params = vec![AbiParam::new(I64); 3];
        signature.returns = vec![AbiParam::new(I64)];
        let signature = self.b.import_signature(signature);
        self.leave_state();
        let context = self.b.use_var(self.vars.context);
        let callee = self.constant(address as u64);
        let call = self.b.ins().call_indirect(signature, callee, &[context, first, second]);
        self.take_state();
        self.facts = self.facts.map(|facts| Facts { room: 0, ..facts });
        self.b.inst_results(call)[0]
    }
}
