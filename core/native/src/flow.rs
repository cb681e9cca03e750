//! The blocks of the function, and the registers on their way between them.
//!
//! A register of the machine is a variable. It is written to its window only at a call that it must
//! outlive, or at a stop.

use crate::context::field;
use crate::survey::Survey;
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    Block, InstBuilder, InstructionData, MemFlagsData, StackSlot, StackSlotData, StackSlotKind, Value,
};
use cranelift_frontend::{FunctionBuilder, Variable};
use rewrite_core::RuleId;
use rewrite_core::machine::native::{Address, Plan, Reg, Regs};
use rustc_hash::FxHashMap;

pub const WORD: i64 = 8;
pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// What holds on every way to a place.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// The registers whose value is in the window too.
    pub saved: Regs,
    /// The registers that hold true or false.
    pub truths: Regs,
    /// How many registers of the window hold something that the collector can follow.
    pub valid: Reg,
    /// How many words may be allocated without a check.
    pub room: usize,
    /// Whether the place is seldom reached, so that its code can stand out of the way.
    pub is_cold: bool,
}

impl Facts {
    fn and(self, other: Facts) -> Facts {
        Facts {
            saved: self.saved.and(other.saved),
            truths: self.truths.and(other.truths),
            valid: self.valid.min(other.valid),
            room: self.room.min(other.room),
            is_cold: self.is_cold && other.is_cold,
        }
    }
}

/// The state that lives in the processor's registers.
pub struct Variables {
    pub context: Variable,
    pub cells: Variable,
    pub top: Variable,
    pub base: Variable,
    pub frame: Variable,
    pub fuel: Variable,
    /// What a procedure returns.
    pub result: Variable,
    /// Where it returns to, or where the interpreter goes on.
    pub pc: Variable,
}

pub struct Flow<'a> {
    pub b: FunctionBuilder<'a>,
    pub plan: &'a Plan<'a>,
    pub survey: &'a Survey,
    /// The function's own word that holds the context's address.
    context_slot: StackSlot,
    pub vars: Variables,
    /// The instruction that is being compiled, and what holds there. Nothing holds where no way leads.
    pub pc: Address,
    pub facts: Option<Facts>,
    /// The block of each entry.
    pub entries: FxHashMap<Address, Block>,
    /// Goes to the entry that the variable `pc` names, with all that it needs in the window.
    pub resumption: Block,
    /// Looks up where a return goes.
    pub dispatch: Block,
    /// Leaves the function.
    pub finish: Block,
    /// Catches up with whatever the code has put off.
    pub before_stop: fn(&mut Flow<'a>),
    registers: Vec<Variable>,
    /// The later instructions that a jump goes to.
    labels: FxHashMap<Address, (Block, Facts)>,
    /// The blocks that stop before an instruction, which are filled last.
    stops: Vec<(Block, Address, Facts)>,
}

impl<'a> Flow<'a> {
    pub fn new(mut b: FunctionBuilder<'a>, plan: &'a Plan<'a>, survey: &'a Survey) -> Flow<'a> {
        let [first, resumption, dispatch, finish] = [(); 4].map(|()| b.create_block());
        b.append_block_params_for_function_params(first);
        b.switch_to_block(first);
        b.seal_block(first);
        let given = b.block_params(first)[0];
        let context_slot = b.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, WORD as u32, 3));
        b.ins().stack_store(I64, given, context_slot, 0);

        let [context, cells, top, base, frame, fuel, result, pc] = [(); 8].map(|()| b.declare_var(I64));
        let registers = (0..=Reg::MAX).map(|_| b.declare_var(I64)).collect();
        let entries = survey.entries.iter().map(|&entry| (entry, b.create_block())).collect();
        let vars = Variables { context, cells, top, base, frame, fuel, result, pc };
        let labels = FxHashMap::default();
        let stops = Vec::new();
        let mut flow = Flow {
            b,
            plan,
            survey,
            context_slot,
            vars,
            pc: 0,
            facts: None,
            entries,
            resumption,
            dispatch,
            finish,
            before_stop: |_| {},
            registers,
            labels,
            stops,
        };
        flow.take_state();
        let pc = flow.read(field!(pc));
        flow.b.def_var(flow.vars.pc, pc);
        flow
    }

    /// The variables that stand for fields of the context, and that native code changes.
    fn kept(&self) -> [(Variable, i32); 4] {
        let Variables { top, base, frame, fuel, .. } = self.vars;
        [(top, field!(top)), (base, field!(base)), (frame, field!(frame)), (fuel, field!(fuel))]
    }

    /// Writes those to the context.
    pub fn leave_state(&mut self) {
        for (variable, offset) in self.kept() {
            let value = self.b.use_var(variable);
            self.write(offset, value);
        }
    }

    /// Reads all the state from the context.
    pub fn take_state(&mut self) {
        let context = self.b.ins().stack_load(I64, I64, self.context_slot, 0);
        self.b.def_var(self.vars.context, context);
        for (variable, offset) in self.kept().into_iter().chain([(self.vars.cells, field!(cells))]) {
            let value = self.read(offset);
            self.b.def_var(variable, value);
        }
    }

    pub fn constant(&mut self, value: u64) -> Value {
        self.b.ins().iconst(I64, value as i64)
    }

    /// The word, if it is known now.
    pub fn known(&self, value: Value) -> Option<u64> {
        let dfg = &self.b.func.dfg;
        let InstructionData::UnaryImm { imm, .. } = dfg.insts[dfg.value_def(value).inst()?] else { return None };
        Some(imm.bits() as u64)
    }

    /// A field of the context.
    pub fn read(&mut self, offset: i32) -> Value {
        let context = self.b.use_var(self.vars.context);
        self.b.ins().load(I64, TRUSTED, context, offset)
    }

    pub fn write(&mut self, offset: i32, value: Value) {
        let context = self.b.use_var(self.vars.context);
        self.b.ins().store(TRUSTED, value, context, offset);
    }

    /// Adds to a field of the context, and returns what it was.
    pub fn add_to(&mut self, offset: i32, more: Value) -> Value {
        let old = self.read(offset);
        let new = self.b.ins().iadd(old, more);
        self.write(offset, new);
        old
    }

    /// Takes a step, or stops if the fuel is gone. It counts a use of the rule, if there is one.
    pub fn step(&mut self, rule: Option<RuleId>) {
        let fuel = self.b.use_var(self.vars.fuel);
        self.stop_if(fuel, false);
        self.bump(self.vars.fuel, -1);
        if let Some(offset) = rule.map(|rule| rule.0 as i32 * WORD as i32) {
            let uses = self.read(field!(uses));
            let count = self.b.ins().load(I64, TRUSTED, uses, offset);
            let count = self.b.ins().iadd_imm_s(count, 1);
            self.b.ins().store(TRUSTED, count, uses, offset);
        }
    }

    /// Runs `then` if the condition has this truth, and goes on from both.
    pub fn when(&mut self, condition: Value, truth: bool, then: impl FnOnce(&mut Self)) {
        let rest = self.b.create_block();
        let before = self.facts.unwrap_or_default();
        self.branch(condition, !truth, rest);
        then(self);
        let after = self.facts.map_or(before, |facts| facts.and(before));
        if self.facts.is_some() {
            self.jump(rest);
        }
        self.open(rest, after);
    }

    /// Moves `count` registers from `from` to the start of the window.
    pub fn shift(&mut self, from: Reg, count: Reg) {
        let values: Vec<Value> = (0..count).map(|index| self.get(from + index)).collect();
        (0..).zip(values).for_each(|(reg, value)| self.set(reg, value));
    }

    /// Adds to a variable, and returns what it was.
    pub fn bump(&mut self, variable: Variable, by: i64) -> Value {
        let old = self.b.use_var(variable);
        let new = self.b.ins().iadd_imm_s(old, by);
        self.b.def_var(variable, new);
        old
    }

    pub fn get(&mut self, reg: Reg) -> Value {
        self.b.use_var(self.registers[usize::from(reg)])
    }

    pub fn set(&mut self, reg: Reg, value: Value) {
        self.b.def_var(self.registers[usize::from(reg)], value);
        self.facts = self.facts.map(|facts| Facts {
            saved: facts.saved.without([reg]),
            truths: facts.truths.without([reg]),
            ..facts
        });
    }

    /// A register as the window has it.
    pub fn fetch(&mut self, reg: Reg) -> Value {
        let base = self.b.use_var(self.vars.base);
        self.b.ins().load(I64, TRUSTED, base, i32::from(reg) * WORD as i32)
    }

    /// Puts a value in the window.
    pub fn put(&mut self, reg: Reg, value: Value) {
        let base = self.b.use_var(self.vars.base);
        self.b.ins().store(TRUSTED, value, base, i32::from(reg) * WORD as i32);
    }

    /// The block of a later instruction, for a branch from here.
    pub fn label(&mut self, pc: Address) -> Block {
        let own = self.facts.unwrap_or_default();
        let (block, facts) = self.labels.entry(pc).or_insert_with(|| (self.b.create_block(), own));
        *facts = facts.and(own);
        *block
    }

    /// Comes to the next instruction. It says whether any way leads there.
    pub fn reach(&mut self, pc: Address) -> bool {
        self.pc = pc;
        let has_way = self.join();
        if !self.survey.is_start(pc) {
            return has_way;
        }
        if has_way {
            self.jump(self.entries[&pc]);
        }
        self.b.switch_to_block(self.entries[&pc]);
        self.facts = Some(Facts::default());
        true
    }

    fn join(&mut self) -> bool {
        let pc = self.pc;
        if self.labels.contains_key(&pc) && self.facts.is_some() {
            self.goto(pc);
        }
        if let Some((block, facts)) = self.labels.remove(&pc) {
            self.open(block, facts);
        }
        self.facts.is_some()
    }

    /// Goes on in a block to which every branch has been made.
    pub fn open(&mut self, block: Block, facts: Facts) {
        self.b.switch_to_block(block);
        self.b.seal_block(block);
        self.facts = Some(facts);
        if facts.is_cold {
            self.b.set_cold_block(block);
        }
    }

    /// Says that the code from here on is seldom run.
    pub fn make_cold(&mut self) {
        self.facts = self.facts.map(|facts| Facts { is_cold: true, ..facts });
        self.b.current_block().inspect(|&block| self.b.set_cold_block(block));
    }

    pub fn jump(&mut self, block: Block) {
        self.b.ins().jump(block, &[]);
        self.facts = None;
    }

    pub fn goto(&mut self, pc: Address) {
        let label = self.label(pc);
        self.jump(label);
    }

    /// Branches to `block` if the condition has this truth, and else goes on.
    pub fn branch(&mut self, condition: Value, truth: bool, block: Block) {
        let rest = self.b.create_block();
        // Cranelift lays the second block out next.
        let leaves = if truth { condition } else { self.negated(condition) };
        self.b.ins().brif(leaves, block, &[], rest, &[]);
        self.open(rest, self.facts.unwrap_or_default());
    }

    fn negated(&mut self, condition: Value) -> Value {
        let dfg = &self.b.func.dfg;
        match dfg.value_def(condition).inst().map(|inst| dfg.insts[inst]) {
            Some(InstructionData::IntCompare { cond, args: [left, right], .. }) => {
                self.b.ins().icmp(cond.complement(), left, right)
            }
            _ => self.b.ins().icmp_imm_s(IntCC::Equal, condition, 0),
        }
    }

    pub fn goto_if(&mut self, condition: Value, truth: bool, pc: Address) {
        let label = self.label(pc);
        self.branch(condition, truth, label);
    }

    /// Whether a later instruction has run more often than the next one.
    pub fn is_likelier(&self, pc: Address) -> bool {
        self.plan.heat.get(pc as usize) > self.plan.heat.get(self.pc as usize + 1)
    }

    /// Leaves this instruction to the interpreter if the condition has this truth. It must have changed nothing yet.
    pub fn stop_if(&mut self, condition: Value, truth: bool) {
        if self.stops.last().is_none_or(|&(_, pc, _)| pc != self.pc) {
            let block = self.b.create_block();
            self.b.set_cold_block(block);
            self.stops.push((block, self.pc, self.facts.unwrap_or_default()));
        }
        self.branch(condition, truth, self.stops[self.stops.len() - 1].0);
    }

    /// Stops unless `value` is at most, or below, a limit in the context.
    pub fn check_limit(&mut self, value: Value, holds: IntCC, limit: i32) {
        let limit = self.read(limit);
        let is_within = self.b.ins().icmp(holds, value, limit);
        self.stop_if(is_within, false);
    }

    /// Leaves this instruction to the interpreter.
    pub fn stop(&mut self) {
        self.make_cold();
        (self.before_stop)(self);
        let saved = self.facts.unwrap_or_default().saved;
        for reg in self.plan.liveness.at(self.pc).iter().filter(|&reg| !saved.contains(reg)) {
            let value = self.get(reg);
            self.put(reg, value);
        }
        self.leave_for(self.pc);
    }

    pub fn leave_for(&mut self, pc: Address) {
        let pc = self.constant(pc.into());
        self.b.def_var(self.vars.pc, pc);
        self.jump(self.finish);
    }

    pub fn end(mut self) -> FunctionBuilder<'a> {
        for (block, pc, facts) in std::mem::take(&mut self.stops) {
            self.pc = pc;
            self.open(block, facts);
            self.stop();
        }
        self.b.set_cold_block(self.finish);
        self.open(self.finish, Facts::default());
        self.leave_state();
        let pc = self.b.use_var(self.vars.pc);
        self.write(field!(pc), pc);
        self.b.ins().return_(&[]);
        self.b.seal_all_blocks();
        self.b
    }
}
