//! Each instruction of the machine that rewrites. The kernel's `execute.rs` is the definition, to be read beside this.

mod assisted;
mod guards;
mod returns;

use crate::context::field;
use crate::flow::{Facts, Flow};
use crate::survey::is_compiled;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::{FunctionBuilder, Switch};
use rewrite_core::bits::{ARITY_BITS, INT, MARK_BITS, PENDING, TAG_BITS};
use rewrite_core::machine::native::{Address, Code, Op, Reg};
use rewrite_core::{Arithmetic, Key, MAX_FLAT, RuleId, Term};

pub fn lower<'a>(mut flow: Flow<'a>, code: &Code) -> FunctionBuilder<'a> {
    flow.before_stop = Flow::enter_quiet_guard;
    flow.resume(|flow, entry| flow.arrive(code, entry));
    for (pc, &op) in (0..).zip(&code.ops) {
        match (flow.reach(pc), is_compiled(flow.plan, pc)) {
            (true, true) => flow.instruction(code, op),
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
    fn instruction(&mut self, code: &Code, op: Op) {
        let next = self.pc + 1;
        let skipped = self.pc + 2;
        let rule = op.fire().map(|fire| fire.rule);
        match op {
            Op::IfKey { reg, key, otherwise } => self.require_key(reg, key, otherwise),
            Op::IfLength { reg, len, otherwise } => {
                let term = self.get(reg);
                let fits = self.has_bits(term, TAG_BITS | ARITY_BITS, Key::list(Term::EMPTY, len.into()).bits());
                self.goto_if(fits, false, otherwise);
            }
            Op::IfEqual { reg, term, otherwise } => {
                let value = self.get(reg);
                let literal = self.term(term);
                let is_equal = self.equal_in_full(value, literal);
                self.goto_if(is_equal, false, otherwise);
            }
            Op::IfSame { reg, other, otherwise } => {
                let [left, right] = [reg, other].map(|reg| self.get(reg));
                let is_equal = self.equal_in_full(left, right);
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
                self.select_case(reg, &code.table[first as usize..][..count.into()], otherwise)
            }
            Op::Spread { reg, into, margins, otherwise } => self.spread(reg, into, margins, otherwise),
            Op::IfNormal { reg, otherwise } => self.require_test(reg, otherwise),
            Op::IfSort { reg, takes_integers, otherwise, .. } => self.require_sort(reg, takes_integers, otherwise),
            Op::Jump { to } => self.goto(to),

            Op::Pick { picking, .. } => self.pick(&code.pickings[picking as usize]),
            Op::Rest { into, picking } => self.build_from(into, code.pickings[picking as usize].reads()),
            Op::Arrange { reg, done, .. } => self.arrange(reg, done),

            Op::Constant { into, term } => {
                let value = self.term(term);
                self.set_verdict(into, value, self.plan.truth.contains(&term));
            }
            Op::Move { into, reg } => {
                let term = self.get(reg);
                self.set_verdict(into, term, self.is_truth(reg));
            }
            Op::Cons1 { into, key, args } => self.build(into, key, Some(key.head()), &args[..1]),
            Op::Cons2 { into, key, args } => self.build(into, key, Some(key.head()), &args[..2]),
            Op::Cons3 { into, key, args } => self.build(into, key, Some(key.head()), &args[..3]),
            Op::List { into, count } if (1..=MAX_FLAT).contains(&count.into()) => {
                let elements: Vec<Value> = (0..count).map(|index| self.get(into + index)).collect();
                let key = self.key_of_list(elements[0], elements.len());
                let list = self.allocate(key, &elements);
                self.set(into, list);
            }
            Op::Splice { into, splicing } => {
                self.build_from(into, into..into + code.splicings[splicing as usize].pieces.len() as Reg)
            }
            Op::Node { into, form, args } => {
                let key = self.constant(form.key(2).bits() | form.constant().marks().bits());
                let children = args.map(|reg| self.get(reg));
                let node = self.allocate(key, &children);
                self.set(into, node);
            }
            Op::Compute { into, args, done, .. } => self.compute(into, args, done),
            Op::Calculate { operation, into, args, done, .. } => {
                let operands = args.map(|reg| self.get(reg));
                let result = self.calculate(operation, operands, Some(next));
                self.step(None);
                let compares = matches!(
                    operation,
                    Arithmetic::Less | Arithmetic::LessOrEqual | Arithmetic::Greater | Arithmetic::GreaterOrEqual
                );
                self.set_verdict(into, result, compares);
                self.goto(done);
            }
            Op::SkipIfData { reg, done } => {
                let list = self.get(reg);
                let cell = self.cell_of(list);
                let first = self.child(cell, 0);
                self.skip_if_data(first, done);
            }

            Op::Call { frame, args, to } | Op::FireCall { frame, args, to, .. } => {
                self.check_stacks(frame);
                self.fire(rule);
                let arguments = self.arguments(args, frame, code.long_call(self.pc));
                self.push(frame, next);
                self.pass(&arguments, to);
                self.land(frame);
            }
            Op::Tail { args, to } | Op::FireTail { args, to, .. } => {
                self.fire(rule);
                let arguments = self.arguments(args, 0, code.long_call(self.pc));
                self.pass(&arguments, to);
            }
            Op::Enter => self.enter(),
            Op::Resume => self.continue_with_answer(),
            Op::Shift { from, count } => self.shift(from, count),
            Op::Return { reg } | Op::FireReturn { reg, .. } => {
                self.fire(rule);
                self.give(reg);
            }
            Op::Fire { .. } | Op::Step { .. } => self.step(rule),
            Op::Blame { rule } => {
                let number = self.constant(u64::from(rule.0) + 1);
                self.write(field!(counters.blame), number);
            }

            Op::BeginGuard { into, live, rule } => self.begin_guard(into, live, rule),
            Op::IfUnmarked { args, marks, otherwise } => {
                let are_unmarked = self.lack(&args, marks);
                self.goto_if(are_unmarked, false, otherwise);
            }
            Op::SetLive { live } => self.set_live(live),
            Op::Finish { reg } if self.is_truth(reg) => self.goto(skipped),
            Op::Finish { reg } => self.finish_operand(reg),
            Op::IfDormant { otherwise } => {
                let is_live = self.is_live();
                self.goto_if(is_live, true, otherwise);
            }
            Op::Settle { reg } if self.is_truth(reg) => {}
            Op::Settle { reg } => self.settle_pending(reg),
            Op::Equal { into, args, .. } => {
                let [left, right] = args.map(|reg| self.get(reg));
                let marks = self.masked(left, MARK_BITS);
                let pending = self.masked(right, PENDING);
                let is_hosts = self.b.ins().bor(marks, pending);
                self.goto_if(is_hosts, true, next);
                let is_equal = self.equal_in_full(left, right);
                let verdict = self.truth(is_equal);
                self.step(None);
                self.set_verdict(into, verdict, true);
                self.goto(skipped);
            }
            Op::And { into, args: [first, second], .. } => {
                self.stop_at_data(first);
                self.step(None);
                let verdict = self.get(second);
                self.set_verdict(into, verdict, self.is_truth(second));
                self.goto(skipped);
            }
            Op::Not { into, reg, .. } => {
                let operand = self.get(reg);
                let is_false = self.is(operand, self.plan.truth[0]);
                let verdict = self.truth(is_false);
                self.step(None);
                self.set_verdict(into, verdict, true);
            }
            Op::Bind { reg, saved, done, .. } => {
                let is_plain = self.are_plain(&[reg]);
                self.goto_if(is_plain, false, next);
                self.step(None);
                self.end_guard(saved);
                self.goto(done);
            }
            Op::EndGuard { reg, saved, otherwise } => {
                self.stop_at_data(reg);
                self.end_guard(saved);
                let verdict = self.get(reg);
                let is_false = self.is(verdict, self.plan.truth[0]);
                self.goto_if(is_false, true, otherwise);
                self.goto(skipped);
            }

            Op::Mark { handle, done } => self.mark(handle, done),
            Op::Keep { handle, reg, done } => self.keep(handle, reg, done),
            Op::Reuse { handle, into, done } => self.reuse(handle, into, done),

            Op::List { .. } | Op::Routine | Op::Slow { .. } => self.stop(),
        }
    }

    fn is_truth(&self, reg: Reg) -> bool {
        self.facts.is_some_and(|facts| facts.truths.contains(reg))
    }

    fn set_verdict(&mut self, reg: Reg, value: Value, is_truth: bool) {
        self.set(reg, value);
        self.facts = self.facts.map(|facts| Facts { truths: facts.truths.with(is_truth.then_some(reg)), ..facts });
    }

    /// Stops at a verdict that may mean more than "true".
    fn stop_at_data(&mut self, reg: Reg) {
        if !self.is_truth(reg) {
            let verdict = self.get(reg);
            self.stop_at_node(verdict);
        }
    }

    fn require_key(&mut self, reg: Reg, key: Key, otherwise: Address) {
        let term = self.get(reg);
        let fits = self.has_key(term, key);
        self.goto_if(fits, false, otherwise);
    }

    /// If no term has missed all cases, only those that have been seen are tested. For any other, the interpreter looks again.
    fn select_case(&mut self, reg: Reg, cases: &[(u64, Address)], otherwise: Address) {
        let term = self.get(reg);
        let mut case = self.masked(term, u64::from(u32::MAX) & !MARK_BITS);
        if cases.iter().any(|&(case, _)| case & TAG_BITS == INT) {
            let is_number = self.has_bits(term, TAG_BITS, INT);
            case = self.b.ins().select(is_number, term, case);
        }
        let facts = self.facts.unwrap_or_default();
        let unseen = self.b.create_block();
        let has_misses = is_compiled(self.plan, otherwise);
        let mut switch = Switch::new();
        for &(case, to) in cases {
            if is_compiled(self.plan, to) {
                switch.set_entry(case.into(), self.label(to));
            } else if has_misses {
                switch.set_entry(case.into(), unseen);
            }
        }
        let rest = if has_misses { self.label(otherwise) } else { unseen };
        switch.emit(&mut self.b, case, rest);
        self.open(unseen, facts);
        self.stop();
    }

    fn fire(&mut self, rule: Option<RuleId>) {
        if rule.is_some() {
            self.step(rule);
        }
    }
}
