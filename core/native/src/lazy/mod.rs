//! Each instruction of the lazy machine. RhoStratego's `execute.rs` is the definition, to be read beside this.
//!
//! Text, type tests, values under a cut and the last evaluation of the result are left to the interpreter.

mod routines;
mod thunks;

use crate::context::field;
use crate::flow::{Facts, Flow, TRUSTED, WORD};
use crate::helpers;
use crate::survey::is_compiled;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::{FunctionBuilder, Switch};
use rewrite_core::bits::{LIST, MARK_BITS, NAME_BITS, NODE, TAG_BITS};
use rewrite_core::machine::lazy::{self, APPLY, CHOICE, CLOSURE, COMPARE, CUT, Cell, Code, FAIL, Op};
use rewrite_core::machine::native::{Address, NAMED, Reg};
use rewrite_core::{Form, Key, MAX_FLAT, Term};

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
            Op::Split { reg, used, otherwise } => self.split(reg, used, otherwise),
            Op::Choose { reg, on_fail, on_function } => self.choose(reg as Reg, on_fail, on_function),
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
            Op::Equal { into, args, used, site } => self.equate(into as Reg, args, used, site),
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
            Op::Spin { .. } => self.hidden_step(),

            Op::Update => self.update(),
            Op::Enter => self.enter_function(code),
            Op::Distribute => self.distribute(),
            Op::Compare => self.compare(),
            Op::CompareNext => self.compare_next(),
            _ => self.stop(),
        }
    }

    fn is_form(&mut self, term: Value, form: Form) -> Value {
        self.has_bits(term, NAME_BITS | TAG_BITS, form.key(0).bits())
    }

    fn is_function(&mut self, value: Value) -> Value {
        let is_closure = self.is_form(value, CLOSURE);
        let is_choice = self.is_form(value, CHOICE);
        self.b.ins().bor(is_closure, is_choice)
    }

    /// Takes a step that only the step limit sees.
    fn hidden_step(&mut self) {
        self.step(None);
        let one = self.constant(1);
        self.add_to(field!(counters.nested), one);
    }

    fn note_site(&mut self, site: u32) {
        let site = self.constant(site.into());
        self.write(field!(counters.site), site);
    }

    fn split(&mut self, reg: lazy::Reg, used: lazy::Reg, otherwise: Address) {
        let value = self.force(reg, used);
        let is_constructed = self.has_bits(value, TAG_BITS, LIST);
        self.goto_if(is_constructed, false, otherwise);
        self.stop_at_long_list(value);
        self.require_room();
        let prefix = self.call_helper(helpers::without_last as *const () as usize, [value, value]);
        let last = self.arity_of(value);
        let last = self.b.ins().iadd_imm_s(last, -1);
        let last = self.child_at(value, last);
        self.set(used as Reg, prefix);
        self.set(used as Reg + 1, last);
    }

    fn choose(&mut self, reg: Reg, on_fail: Address, on_function: Address) {
        let value = self.get(reg);
        let fails = self.is(value, FAIL);
        self.goto_if(fails, true, on_fail);
        let is_function = self.is_function(value);
        self.goto_if(is_function, true, on_function);
        self.take_cut_off(reg);
    }

    fn take_cut_off(&mut self, reg: Reg) {
        let value = self.get(reg);
        let is_cut = self.is_form(value, CUT);
        self.when(is_cut, true, |this| this.load(reg, reg, 0, 1));
    }

    fn equate(&mut self, into: Reg, args: [lazy::Reg; 2], used: lazy::Reg, site: u32) {
        let [left, right] = args.map(|reg| self.force_data(reg, used));
        // A part of one and the same value may still fail, or never end.
        let is_deep = self.are_like_lists(left, right);
        self.when(is_deep, true, |this| {
            if !is_compiled(this.plan, COMPARE) {
                return this.stop();
            }
            this.check_stacks(into);
            this.note_site(site);
            this.push(into, this.pc + 1);
            this.pass(&[left, right], COMPARE);
        });
        let is_equal = self.equal(left, right);
        let verdict = self.truth(is_equal);
        self.set(into, verdict);
    }

    /// Whether two values have arguments, as many in one as in the other, and one constructor.
    fn are_like_lists(&mut self, left: Value, right: Value) -> Value {
        let difference = self.b.ins().bxor(left, right);
        let is_list = self.has_bits(left, TAG_BITS, LIST);
        let are_alike = self.has_bits(difference, !MARK_BITS, 0);
        self.b.ins().band(is_list, are_alike)
    }

    fn unpack(&mut self, [reg, used]: [lazy::Reg; 2], key: Key, children: std::ops::Range<u8>, otherwise: Address) {
        let term = self.get(reg as Reg);
        let fits = self.has_key(term, key);
        self.when(fits, false, |this| {
            if !this.is_likelier(otherwise) {
                this.make_cold();
            }
            let is_node = this.has_bits(term, TAG_BITS, NODE);
            this.goto_if(is_node, false, otherwise);
            this.make_cold();
            let value = this.force(reg, used);
            let fits = this.has_key(value, key);
            this.goto_if(fits, false, otherwise);
        });
        self.load(reg as Reg, used as Reg, children.start, children.len() as u8);
    }

    fn make(&mut self, into: lazy::Reg, cell: Cell, operands: &[lazy::Reg]) {
        let operands = narrow(operands);
        let (key, first) = match cell {
            _ if operands.len() >= MAX_FLAT => return self.stop(),
            Cell::Constructor(key) => (key, Some(key.head())),
            Cell::Thunk(function) => (Form::THUNK.key(operands.len() + 1), Some(Term::label(function))),
            Cell::Closure(function) => (CLOSURE.key(operands.len() + 1), Some(Term::label(function))),
            Cell::Cut => (CUT.key(1), None),
            Cell::Choice => (CHOICE.key(2), None),
        };
        self.build(into as Reg, key, first, &operands);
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
        self.note_site(site);
        self.call(code, frame, [function, argument, function, function], APPLY);
    }
}
