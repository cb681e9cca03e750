//! The meter's part in guards and in shared work.
//!
//! A *quiet* guard is one whose native code calls nothing. Nobody can see that it is under way, so it only
//! remembers the total of steps at its start. It begins in earnest if native code stops inside it.

use crate::context::field;
use crate::flow::Flow;
use crate::survey::is_compiled;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use rewrite_core::RuleId;
use rewrite_core::bits::INT_SHIFT;
use rewrite_core::machine::native::{Address, Listing, Op, Reg, UNMARKED, guard_state};

impl Flow<'_> {
    /// The instruction that begins the quiet guard which is under way before the one at `pc`.
    fn quiet_guard(&self, pc: Address) -> Option<Op> {
        let Listing::Eager(code) = self.plan.code else { return None };
        let is_begin = |at: &Address| matches!(code.ops[*at as usize], Op::BeginGuard { .. });
        let is_end = |at: &Address| matches!(code.ops[*at as usize], Op::EndGuard { .. });
        let begin = (0..pc).rfind(is_begin)?;
        let next_begin = (pc..code.here()).find(is_begin).unwrap_or(code.here());
        // A guard that matches a pattern ends in two places, and reaches to the second.
        let end = (pc..next_begin).rfind(is_end)?;
        let is_loud = |at: Address| {
            matches!(code.ops[at as usize], Op::Call { .. } | Op::SetLive { .. }) && is_compiled(self.plan, at)
        };
        (!(begin..end).any(is_loud)).then_some(code.ops[begin as usize])
    }

    fn total(&mut self) -> Value {
        let horizon = self.read(field!(counters.horizon));
        let fuel = self.b.use_var(self.vars.fuel);
        self.b.ins().isub(horizon, fuel)
    }

    pub(super) fn begin_guard(&mut self, into: Reg, live: bool, rule: RuleId) {
        if self.quiet_guard(self.pc + 1).is_some() {
            let total = self.total();
            return self.set(into, total);
        }
        self.tick();
        self.enter_guard(into, live, rule, Flow::total);
    }

    /// Stops now and then, in what can go on without a step: a guard that needs itself, or a search in a bag.
    pub(super) fn tick(&mut self) {
        let ticks = self.read(field!(counters.ticks));
        self.stop_if(ticks, false);
        let ticks = self.b.ins().iadd_imm_s(ticks, -1);
        self.write(field!(counters.ticks), ticks);
    }

    pub(super) fn enter_quiet_guard(&mut self) {
        if let Some(Op::BeginGuard { into, live, rule }) = self.quiet_guard(self.pc) {
            let total = self.get(into);
            self.enter_guard(into, live, rule, |_| total);
        }
    }

    fn enter_guard(&mut self, into: Reg, live: bool, rule: RuleId, total: impl FnOnce(&mut Self) -> Value) {
        let outer = self.read(field!(counters.guard));
        // The bit for staging is the next above that for liveness.
        let dormant = self.b.ins().bnot(outer);
        let dormant = self.b.ins().ishl_imm_s(dormant, 1);
        let staging = self.b.ins().bor(outer, dormant);
        let staging = self.masked(staging, guard_state(false, true, None).bits());
        let own = self.b.ins().bor_imm_s(staging, guard_state(live, false, Some(rule)).bits() as i64);
        let one = self.constant(1);
        self.write(field!(counters.guard), own);
        let depth = self.add_to(field!(counters.depth), one);
        self.when(depth, false, |this| {
            let total = total(this);
            this.write(field!(counters.nested_since), total);
        });
        self.set(into, outer);
    }

    /// Anything but 0 at a live position.
    pub(super) fn is_live(&mut self) -> Value {
        if let Some(Op::BeginGuard { live, .. }) = self.quiet_guard(self.pc) {
            return self.constant(live.into());
        }
        let state = self.read(field!(counters.guard));
        self.masked(state, guard_state(true, false, None).bits())
    }

    pub(super) fn set_live(&mut self, live: bool) {
        let state = self.read(field!(counters.guard));
        let bit = guard_state(true, false, None).bits();
        let state = if live { self.b.ins().bor_imm_s(state, bit as i64) } else { self.masked(state, !bit) };
        self.write(field!(counters.guard), state);
    }

    pub(super) fn end_guard(&mut self, saved: Reg) {
        let saved = self.get(saved);
        let is_quiet = self.quiet_guard(self.pc).is_some();
        let mut depth = self.read(field!(counters.depth));
        if !is_quiet {
            depth = self.b.ins().iadd_imm_s(depth, -1);
            self.write(field!(counters.depth), depth);
            self.write(field!(counters.guard), saved);
        }
        self.when(depth, false, |this| {
            let since = if is_quiet { saved } else { this.read(field!(counters.nested_since)) };
            let total = this.total();
            let inside = this.b.ins().isub(total, since);
            this.add_to(field!(counters.nested), inside);
        });
    }

    /// The steps, the nested steps and the effects so far, as small numbers.
    fn counts(&mut self) -> [Value; 3] {
        let counts = [self.total(), self.read(field!(counters.nested)), self.read(field!(counters.effects))];
        counts.map(|count| self.b.ins().ishl_imm_s(count, i64::from(INT_SHIFT)))
    }

    /// Goes to the next instruction unless registers can keep count up to this horizon.
    fn require_sharing(&mut self, horizon: Value) {
        let ceiling = self.read(field!(counters.ceiling));
        let fits = self.b.ins().icmp(IntCC::UnsignedLessThanOrEqual, horizon, ceiling);
        self.goto_if(fits, false, self.pc + 1);
    }

    pub(super) fn mark(&mut self, handle: Reg, done: Address) {
        let unmarked = self.term(UNMARKED);
        let horizon = self.read(field!(counters.horizon));
        (handle..handle + 3).for_each(|reg| self.set(reg, unmarked));
        self.require_sharing(horizon);
        (handle..).zip(self.counts()).for_each(|(reg, count)| self.set(reg, count));
        self.goto(done);
    }

    pub(super) fn keep(&mut self, handle: Reg, reg: Reg, done: Address) {
        let then = [0, 1, 2].map(|index| self.get(handle + index));
        let now = self.counts();
        let is_pure = self.b.ins().icmp(IntCC::Equal, then[2], now[2]);
        let horizon = self.read(field!(counters.horizon));
        self.goto_if(is_pure, false, self.pc + 1);
        self.require_sharing(horizon);
        let mask = self.read(field!(counters.mask));
        let [total, nested] = [0, 1].map(|index| {
            let work = self.b.ins().isub(now[index], then[index]);
            self.b.ins().band(work, mask)
        });
        let kept = [total, nested, self.get(reg)];
        (handle..).zip(kept).for_each(|(reg, value)| self.set(reg, value));
        self.goto(done);
    }

    pub(super) fn reuse(&mut self, handle: Reg, into: Reg, done: Address) {
        let [total, nested, value] = [0, 1, 2].map(|index| self.get(handle + index));
        let is_unmarked = self.is(nested, UNMARKED);
        self.goto_if(is_unmarked, true, self.pc + 1);
        let [total, nested] = [total, nested].map(|count| self.b.ins().ushr_imm_s(count, i64::from(INT_SHIFT)));
        let horizon = self.read(field!(counters.horizon));
        let horizon = self.b.ins().iadd(horizon, total);
        self.require_sharing(horizon);
        self.write(field!(counters.horizon), horizon);
        self.add_to(field!(counters.nested), nested);
        self.set(into, value);
        self.goto(done);
    }
}
