//! Each instruction of the lazy machine. RhoStratego's `execute.rs` is the definition, to be read beside this.
//!
//! Cuts, choices as values and the routines that walk whole values are left to the interpreter.

use crate::context::field;
use crate::flow::{Facts, Flow, TRUSTED, WORD};
use crate::survey::is_compiled;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::{FunctionBuilder, Switch};
use rewrite_core::bits::{ADDRESS_SHIFT, MARK_BITS, NAME_BITS, NODE, TAG_BITS};
use rewrite_core::machine::lazy::{self, APPLY, BUSY, CLOSURE, Cell, Code, FAIL, FunctionId, Op, RETURN, UPDATE};
use rewrite_core::machine::native::{Address, NAMED, Reg};
use rewrite_core::{Form, Key, MAX_FLAT, Term};
use std::collections::BTreeSet;

pub fn lower<'a>(mut flow: Flow<'a>, code: &Code) -> FunctionBuilder<'a> {
    flow.jump(flow.dispatch);
    for (pc, &op) in (0..).zip(&code.ops) {
        match (flow.reach(pc), is_compiled(flow.plan, pc)) {
            (true, true) => flow.lazy_instruction(code, op),
            (true, false) => flow.stop(),
            (false, _) => {}
        }
    }
    flow.open(flow.dispatch, Facts::default());
    flow.resume(|flow, entry| flow.restore(flow.plan.liveness.at(entry).iter()));
    flow.end()
}

/// Only functions whose registers fit a byte are compiled.
fn narrow(regs: &[lazy::Reg]) -> Vec<Reg> {
    regs.iter().map(|&reg| reg as Reg).collect()
}

impl Flow<'_> {
    fn lazy_instruction(&mut self, code: &Code, op: Op) {
        match op {
            Op::Unpack { reg, used, from, to, key, otherwise } => self.unpack([reg, used], key, from..to, otherwise),
            Op::Unpack1 { reg, used, key, otherwise } => self.unpack([reg, used], key, 1..2, otherwise),
            Op::Unpack2 { reg, used, key, otherwise } => self.unpack([reg, used], key, 1..3, otherwise),
            Op::Switch { reg, used, table, otherwise } => {
                let value = self.force(reg, used);
                let mut switch = Switch::new();
                let key = self.masked(value, u64::from(u32::MAX) & !MARK_BITS);
                for (key, &to) in &code.tables[table as usize] {
                    switch.set_entry(key.bits().into(), self.label(to));
                }
                let otherwise = self.label(otherwise);
                switch.emit(&mut self.b, key, otherwise);
                self.facts = None;
            }
            Op::IfLiteral { reg, used, literal, otherwise } => {
                let value = self.force(reg, used);
                let literal = self.term(code.literals[literal as usize]);
                let is_equal = self.equal(value, literal);
                self.goto_if(is_equal, false, otherwise);
            }
            Op::IfNotFail { reg, otherwise } => {
                let value = self.get(reg as Reg);
                let fails = self.is(value, FAIL);
                self.goto_if(fails, true, otherwise);
            }
            Op::Choose { reg, on_fail, .. } => {
                let value = self.get(reg as Reg);
                let fails = self.is(value, FAIL);
                self.goto_if(fails, true, on_fail);
                self.stop_at_node(value);
            }
            Op::Jump { to } => self.goto(to),

            Op::Constant { into, term } => {
                let term = self.term(term);
                self.set(into as Reg, term);
            }
            Op::Global { into, index } => {
                let globals = self.read(field!(globals));
                let term = self.b.ins().load(I64, TRUSTED, globals, index as i32 * WORD as i32);
                self.set(into as Reg, term);
            }
            Op::Move { into, reg } => {
                let term = self.get(reg as Reg);
                self.set(into as Reg, term);
            }
            Op::Construct { into, count, args, key } => self.make(into, Cell::Constructor(key), &args[..count.into()]),
            Op::Suspend { into, count, args, function } => {
                self.make(into, Cell::Thunk(function), &args[..count.into()])
            }
            Op::Build { into, count, first, cell } => {
                self.make(into, code.cells[cell as usize], &code.operands[first as usize..][..count.into()])
            }

            Op::Evaluate { reg, frame } => {
                let value = self.settle(reg, frame);
                self.set(frame as Reg, value);
            }
            Op::Operand { reg, used, .. } => _ = self.force_data(reg, used),
            Op::Calculate { operation, into, args, used, .. } => {
                let operands = args.map(|reg| self.force_data(reg, used));
                let result = self.calculate(operation, operands, None);
                self.set(into as Reg, result);
            }
            Op::Equal { into, args, used, .. } => {
                let [left, right] = args.map(|reg| self.force_data(reg, used));
                // A part of one and the same value may still fail, or never end.
                let difference = self.b.ins().bxor(left, right);
                let is_list = self.has_bits(left, TAG_BITS, Term::EMPTY.bits());
                let are_alike = self.has_bits(difference, !MARK_BITS, 0);
                let is_deep = self.b.ins().band(is_list, are_alike);
                self.stop_if(is_deep, true);
                let is_equal = self.equal(left, right);
                let verdict = self.truth(is_equal);
                self.set(into as Reg, verdict);
            }
            Op::Negate { reg } => {
                let value = self.get(reg as Reg);
                let fails = self.is(value, FAIL);
                let is_false = self.is(value, self.plan.truth[0]);
                self.stop_if(fails, true);
                let verdict = self.truth(is_false);
                self.set(reg as Reg, verdict);
            }
            Op::Call { frame, args, function } => self.call(code, Some(frame), args, code.entries[function as usize]),
            Op::Tail { args, function } => self.call(code, None, args, code.entries[function as usize]),
            Op::Apply { frame, args, site } => self.apply(code, Some(frame), args, site),
            Op::TailApply { args, site } => self.apply(code, None, args, site),
            Op::Shift { from, count } => self.shift(from as Reg, count as Reg),
            Op::Return { reg } => self.evaluate_and_return(code, reg),
            Op::Fire { rule, .. } => self.step(Some(rule)),
            Op::Spin { .. } => {
                self.step(None);
                let one = self.constant(1);
                self.add_to(field!(counters.nested), one);
            }

            Op::Update => {
                let thunk = self.get(0);
                let value = self.get(1);
                let address = self.b.ins().ushr_imm_s(thunk, i64::from(ADDRESS_SHIFT));
                self.check_limit(address, IntCC::UnsignedGreaterThanOrEqual, field!(counters.old_end));
                let cell = self.cell_of(thunk);
                self.b.ins().store(TRUSTED, value, cell, 0);
                self.hand_back(value);
            }
            Op::Enter => {
                let closure = self.force(0, 2);
                let argument = self.get(1);
                let is_closure = self.is_form(closure, CLOSURE);
                self.stop_if(is_closure, false);
                self.open_cell(code, closure, CLOSURE, |this, function, captured| {
                    this.pass(&[&[argument], captured].concat(), code.entries[function as usize]);
                });
            }
            _ => self.stop(),
        }
    }

    fn is_form(&mut self, term: Value, form: Form) -> Value {
        self.has_bits(term, NAME_BITS | TAG_BITS, form.key(0).bits())
    }

    /// The first word of a thunk, and whether that is a label. It stops if it is another thunk.
    fn look_into(&mut self, thunk: Value) -> (Value, Value) {
        let cell = self.cell_of(thunk);
        let first = self.child(cell, 0);
        let is_thunk = self.is_form(first, Form::THUNK);
        self.stop_if(is_thunk, true);
        (first, self.has_key(first, Term::label(0).key()))
    }

    /// The value of a register. A thunk without one is called, and then this instruction runs again.
    fn settle(&mut self, reg: lazy::Reg, used: lazy::Reg) -> Value {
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
    fn force(&mut self, reg: lazy::Reg, used: lazy::Reg) -> Value {
        let term = self.get(reg as Reg);
        let is_node = self.has_bits(term, TAG_BITS, NODE);
        self.when(is_node, true, |this| {
            let value = this.settle(reg, used);
            let is_cut = this.is_form(value, lazy::CUT);
            this.stop_if(is_cut, true);
        });
        self.get(reg as Reg)
    }

    /// Like [`Flow::settle`], but it stops at all but numbers and constructed values.
    fn force_data(&mut self, reg: lazy::Reg, used: lazy::Reg) -> Value {
        let term = self.get(reg as Reg);
        let is_node = self.has_bits(term, TAG_BITS, NODE);
        self.when(is_node, true, |this| {
            let value = this.settle(reg, used);
            let is_node = this.has_bits(value, TAG_BITS, NODE);
            this.stop_if(is_node, true);
        });
        self.get(reg as Reg)
    }

    fn unpack(&mut self, [reg, used]: [lazy::Reg; 2], key: Key, children: std::ops::Range<u8>, otherwise: Address) {
        let term = self.get(reg as Reg);
        let fits = self.has_key(term, key);
        self.when(fits, false, |this| {
            let is_node = this.has_bits(term, TAG_BITS, NODE);
            this.goto_if(is_node, false, otherwise);
            let value = this.force(reg, used);
            let fits = this.has_key(value, key);
            this.goto_if(fits, false, otherwise);
        });
        self.load(reg as Reg, used as Reg, children.start, children.len() as u8);
    }

    fn make(&mut self, into: lazy::Reg, cell: Cell, operands: &[lazy::Reg]) {
        let (key, first) = match cell {
            _ if operands.len() >= MAX_FLAT => return self.stop(),
            Cell::Constructor(key) => (key, key.head()),
            Cell::Thunk(function) => (Form::THUNK.key(operands.len() + 1), Term::label(function)),
            Cell::Closure(function) => (CLOSURE.key(operands.len() + 1), Term::label(function)),
            Cell::Cut | Cell::Choice => return self.stop(),
        };
        self.build(into as Reg, key, first, &narrow(operands));
    }

    /// Without a frame, it is a tail call.
    fn call(&mut self, code: &Code, frame: Option<lazy::Reg>, args: [lazy::Reg; NAMED], to: Address) {
        if !is_compiled(self.plan, to) {
            return self.stop();
        }
        let count = code.long_calls.get(&self.pc).map_or(0, |&count| count as Reg);
        let arguments = self.arguments(args.map(|reg| reg as Reg), args[0] as Reg, count);
        if let Some(frame) = frame {
            self.check_stacks(frame as Reg);
            self.push(frame as Reg, self.pc + 1);
        }
        self.pass(&arguments, to);
    }

    fn apply(&mut self, code: &Code, frame: Option<lazy::Reg>, [function, argument]: [lazy::Reg; 2], site: u32) {
        let site = self.constant(site.into());
        self.write(field!(counters.site), site);
        self.call(code, frame, [function, argument, function, function], APPLY);
    }

    fn hand_back(&mut self, value: Value) {
        self.pop();
        self.unwind(value);
        self.jump(self.dispatch);
    }

    fn evaluate_and_return(&mut self, code: &Code, reg: lazy::Reg) {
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
    fn open_cell(&mut self, code: &Code, term: Value, form: Form, go: impl Fn(&mut Self, FunctionId, &[Value])) {
        let suspended = code
            .ops
            .iter()
            .filter_map(|op| if let Op::Suspend { function, .. } = *op { Some(Cell::Thunk(function)) } else { None });
        let function = |cell: Cell| match cell {
            Cell::Thunk(function) if form == Form::THUNK => Some(function),
            Cell::Closure(function) if form == CLOSURE => Some(function),
            _ => None,
        };
        let held = |function: FunctionId| code.functions[function as usize].inputs - usize::from(form == CLOSURE);
        let is_hot =
            |&number: &FunctionId| is_compiled(self.plan, code.entries[number as usize]) && held(number) < MAX_FLAT;
        let functions: BTreeSet<FunctionId> =
            suspended.chain(code.cells.iter().copied()).filter_map(function).filter(is_hot).collect();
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
