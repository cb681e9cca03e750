//! Each instruction of the machine. The kernel's `execute.rs` is the definition, to be read beside this.

use crate::context::field;
use crate::flow::{Facts, Flow, TRUSTED, WORD};
use crate::survey::is_compiled;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::{FunctionBuilder, Switch};
use rewrite_core::bits::{ADDRESS_SHIFT, ARITY_BITS, INT_SHIFT, MARK_BITS, PENDING, TAG_BITS};
use rewrite_core::machine::native::{Address, Fire, Op, Reg};
use rewrite_core::{Key, MAX_FLAT, RuleId, Term};

pub fn lower(mut flow: Flow<'_>) -> FunctionBuilder<'_> {
    flow.begin();
    for (pc, &op) in (0..).zip(&flow.plan.code.ops) {
        if flow.survey.number_of(pc).is_some_and(|number| number as usize >= flow.survey.returns) {
            flow.b.switch_to_block(flow.entries[&pc]);
            flow.facts = Some(Facts::default());
        }
        match (flow.reach(pc), is_compiled(flow.plan, pc)) {
            (true, true) => flow.instruction(op),
            (true, false) => flow.stop(),
            // The interpreter can come to a call that no native code leads to, and the callee may return here.
            (false, true) if let Op::Call { frame, .. } | Op::FireCall { frame, .. } = op => flow.land(frame),
            (false, _) => {}
        }
    }
    flow.fill_dispatch();
    flow.end()
}

impl Flow<'_> {
    fn instruction(&mut self, op: Op) {
        let (next, skipped) = (self.pc + 1, self.pc + 2);
        match op {
            Op::IfKey { reg, key, otherwise } => self.require_key(reg, key, otherwise),
            Op::IfLength { reg, len, otherwise } => {
                let term = self.get(reg);
                let fits = self.has_bits(term, TAG_BITS | ARITY_BITS, Key::list(Term::EMPTY, len.into()).bits());
                self.goto_if(fits, false, otherwise);
            }
            Op::IfEqual { reg, term, otherwise } if term.is_symbol() => self.require_key(reg, term.key(), otherwise),
            Op::IfEqual { reg, term, otherwise } => {
                let (value, literal) = (self.get(reg), self.term(term));
                let is_equal =
                    if term.as_small().is_some() { self.is(value, term) } else { self.equal(value, literal) };
                self.goto_if(is_equal, false, otherwise);
            }
            Op::IfSame { reg, other, otherwise } => {
                let [left, right] = [reg, other].map(|reg| self.get(reg));
                let is_equal = self.equal(left, right);
                self.goto_if(is_equal, false, otherwise);
            }
            Op::Unpack1 { reg, into, key, otherwise } | Op::Unpack2 { reg, into, key, otherwise } => {
                self.require_key(reg, key, otherwise);
                self.load(reg, into, 1, if matches!(op, Op::Unpack1 { .. }) { 1 } else { 2 });
            }
            Op::Load1 { reg, into, from } => self.load(reg, into, from, 1),
            Op::Load2 { reg, into, from } => self.load(reg, into, from, 2),
            Op::Load { reg, into, from, count } => self.load(reg, into, from, count),
            Op::Switch { reg, count, first, otherwise } => {
                self.select_case(reg, &self.plan.code.table[first as usize..][..count.into()], otherwise)
            }
            Op::Jump { to } => self.goto(to),

            Op::Constant { into, term } => {
                let term = self.term(term);
                self.set(into, term);
            }
            Op::Move { into, reg } => {
                let term = self.get(reg);
                self.set(into, term);
            }
            Op::Cons1 { into, key, args } => self.construct(into, key, &args[..1]),
            Op::Cons2 { into, key, args } => self.construct(into, key, &args[..2]),
            Op::Cons3 { into, key, args } => self.construct(into, key, &args[..3]),
            Op::List { into, count } if (1..=MAX_FLAT).contains(&count.into()) => {
                let elements: Vec<Value> = (0..count).map(|index| self.get(into + index)).collect();
                let key = self.key_of_list(elements[0], elements.len());
                let list = self.allocate(key, &elements);
                self.set(into, list);
            }
            Op::Calculate { operation, into, args, done, .. } => {
                let operands = args.map(|reg| self.get(reg));
                let result = self.calculate(operation, operands, next);
                self.step_to(into, result);
                self.goto(done);
            }
            Op::SkipIfData { reg, done } => {
                let list = self.get(reg);
                let address = self.b.ins().ushr_imm_s(list, i64::from(ADDRESS_SHIFT));
                let cell = self.cell_at(address);
                let first = self.child(cell, 0);
                self.skip_if_data(first, done);
            }

            Op::Call { frame, args, to } | Op::FireCall { frame, args, to, .. } => {
                self.check_stacks(frame);
                self.fire(op.fire());
                self.call(frame, args, to);
            }
            Op::Tail { args, to } | Op::FireTail { args, to, .. } => {
                self.fire(op.fire());
                self.pass(0, args, to);
            }
            Op::Shift { from, count } => {
                let values: Vec<Value> = (0..count).map(|index| self.get(from + index)).collect();
                (0..).zip(values).for_each(|(reg, value)| self.set(reg, value));
            }
            Op::Return { reg } | Op::FireReturn { reg, .. } => {
                self.fire(op.fire());
                self.give(reg);
            }
            Op::Fire { fire } => self.fire(Some(fire)),
            Op::Blame { rule } => self.write_rule(field!(counters.blame), rule),

            Op::BeginGuard { into, args, live, rule, otherwise } => {
                let ticks = self.read(field!(counters.ticks));
                self.stop_if(ticks, false);
                let ticks = self.b.ins().iadd_imm_s(ticks, -1);
                self.write(field!(counters.ticks), ticks);
                let are_plain = self.are_plain(&args);
                self.goto_if(are_plain, false, otherwise);
                self.begin_guard(into, live, rule);
            }
            Op::IfPlain { args, otherwise } => {
                let are_plain = self.are_plain(&args);
                self.goto_if(are_plain, false, otherwise);
            }
            Op::SetLive { live } => {
                let live = self.constant(live.into());
                self.write(field!(counters.live), live);
            }
            Op::Finish { reg } => {
                let verdict = self.get(reg);
                for truth in self.plan.truth {
                    let is_truth = self.is(verdict, truth);
                    self.goto_if(is_truth, true, skipped);
                }
                self.stop();
            }
            Op::Equal { into, args, .. } => {
                let [left, right] = args.map(|reg| self.get(reg));
                let (marks, pending) = (self.masked(left, MARK_BITS), self.masked(right, PENDING));
                let is_hosts = self.b.ins().bor(marks, pending);
                self.goto_if(is_hosts, true, next);
                let is_equal = self.equal(left, right);
                let verdict = self.truth(is_equal);
                self.step_to(into, verdict);
                self.goto(skipped);
            }
            Op::And { into, args, .. } => {
                let [first, second] = args.map(|reg| self.get(reg));
                self.stop_at_node(first);
                self.step_to(into, second);
                self.goto(skipped);
            }
            Op::Not { into, reg, .. } => {
                let operand = self.get(reg);
                let is_false = self.is(operand, self.plan.truth[0]);
                let verdict = self.truth(is_false);
                self.step_to(into, verdict);
            }
            Op::Step { .. } => self.step(),
            Op::EndGuard { reg, saved, otherwise } => {
                let verdict = self.get(reg);
                self.stop_at_node(verdict);
                self.end_guard(saved);
                let is_false = self.is(verdict, self.plan.truth[0]);
                self.goto_if(is_false, true, otherwise);
                self.goto(skipped);
            }

            Op::List { .. } | Op::Routine | Op::Slow { .. } => self.stop(),
        }
    }

    fn require_key(&mut self, reg: Reg, key: Key, otherwise: Address) {
        let term = self.get(reg);
        let fits = self.has_key(term, key);
        self.goto_if(fits, false, otherwise);
    }

    /// Only the cases that have been seen are tested. For any other, the interpreter looks again.
    fn select_case(&mut self, reg: Reg, cases: &[(u64, Address)], otherwise: Address) {
        let (term, mut switch) = (self.get(reg), Switch::new());
        let (is_number, key) = (self.has_bits(term, TAG_BITS, 0), self.masked(term, u64::from(u32::MAX) & !MARK_BITS));
        let case = self.b.ins().select(is_number, term, key);
        for &(case, to) in cases.iter().filter(|&&(_, to)| is_compiled(self.plan, to)) {
            switch.set_entry(case.into(), self.label(to));
        }
        let (is_whole, rest, facts) =
            (switch.entries().len() == cases.len(), self.b.create_block(), self.facts.unwrap_or_default());
        switch.emit(&mut self.b, case, rest);
        self.open(rest, facts);
        if is_whole { self.goto(otherwise) } else { self.stop() }
    }

    fn construct(&mut self, into: Reg, key: Key, args: &[Reg]) {
        let (head, key) = (self.term(key.head()), self.constant(key.bits()));
        let children: Vec<Value> = [head].into_iter().chain(args.iter().map(|&reg| self.get(reg))).collect();
        let list = self.allocate(key, &children);
        self.set(into, list);
    }

    fn step(&mut self) {
        let fuel = self.b.use_var(self.vars.fuel);
        self.stop_if(fuel, false);
        self.bump(self.vars.fuel, -1);
    }

    fn step_to(&mut self, into: Reg, result: Value) {
        self.step();
        self.set(into, result);
    }

    fn fire(&mut self, fire: Option<Fire>) {
        let Some(Fire { rule, .. }) = fire else { return };
        self.step();
        let uses = self.read(field!(uses));
        let place = self.b.ins().iadd_imm_s(uses, i64::from(rule.0) * WORD);
        let count = self.b.ins().load(I64, TRUSTED, place, 0);
        let count = self.b.ins().iadd_imm_s(count, 1);
        self.b.ins().store(TRUSTED, count, place, 0);
    }

    fn write_rule(&mut self, offset: i32, rule: RuleId) {
        let number = self.constant(u64::from(rule.0) + 1);
        self.write(offset, number);
    }

    fn begin_guard(&mut self, into: Reg, live: bool, rule: RuleId) {
        let (outer, was_live) = (self.read(field!(counters.guard)), self.read(field!(counters.live)));
        let outer = self.b.ins().ishl_imm_s(outer, 1);
        let saved = self.b.ins().bor(outer, was_live);
        let saved = self.b.ins().ishl_imm_s(saved, i64::from(INT_SHIFT));
        self.set(into, saved);
        let live = self.constant(live.into());
        self.write(field!(counters.live), live);
        self.write_rule(field!(counters.guard), rule);
        self.change_depth(1, |this, total| this.write(field!(counters.nested_since), total));
    }

    fn end_guard(&mut self, saved: Reg) {
        let saved = self.get(saved);
        let saved = self.b.ins().ushr_imm_s(saved, i64::from(INT_SHIFT));
        let (live, outer) = (self.masked(saved, 1), self.b.ins().ushr_imm_s(saved, 1));
        self.write(field!(counters.live), live);
        self.write(field!(counters.guard), outer);
        self.change_depth(-1, |this, total| {
            let (since, nested) = (this.read(field!(counters.nested_since)), this.read(field!(counters.nested)));
            let inside = this.b.ins().isub(total, since);
            let nested = this.b.ins().iadd(nested, inside);
            this.write(field!(counters.nested), nested);
        });
    }

    /// Enters or leaves a guard. At the outermost one, `count` gets the total of steps.
    fn change_depth(&mut self, by: i64, count: impl FnOnce(&mut Self, Value)) {
        let (before, rest, facts) =
            (self.read(field!(counters.depth)), self.b.create_block(), self.facts.unwrap_or_default());
        let after = self.b.ins().iadd_imm_s(before, by);
        self.write(field!(counters.depth), after);
        let is_inner = self.b.ins().icmp_imm_s(IntCC::NotEqual, if by > 0 { before } else { after }, 0);
        self.branch(is_inner, true, rest);
        let (horizon, fuel) = (self.read(field!(counters.horizon)), self.b.use_var(self.vars.fuel));
        let total = self.b.ins().isub(horizon, fuel);
        count(self, total);
        self.jump(rest);
        self.open(rest, facts);
    }
}
