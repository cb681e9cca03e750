//! Compiles a guard, so that it runs in the window of the rule that it guards.

use super::body::{Emitter, Sharing};
use super::code::{Address, NAMED, Op, Reg, Task, named};
use super::rule::{Binder, Condition, Stage};
use crate::matching::{Part, PartId};
use crate::terms::Marks;

/// The jumps out of a guard.
#[derive(Default)]
pub struct Exits {
    /// Those taken if it does not hold.
    pub rejections: Vec<Address>,
    /// Those taken, before any of its work, if only the host can tell.
    pub to_host: Vec<Address>,
}

impl Emitter<'_> {
    /// Emits code that falls through if all stages hold, and adds what they bind to the slots.
    pub fn guard(&mut self, rule: usize, stages: &[Stage], mut sharing: Option<Sharing>) -> Option<Exits> {
        // A value that is not plain data may mean something else inside the guard than it did outside.
        let slot = |part: &Part| match part {
            Part::Slot(slot) | Part::Splice(slot) => *self.slots.get(*slot)?,
            _ => None,
        };
        let mut regs: Vec<Reg> = stages.iter().flat_map(|stage| stage.template.parts().filter_map(slot)).collect();
        regs.sort_unstable();
        regs.dedup();
        let mut exits = Exits::default();
        for args in regs.chunks(NAMED).map(named) {
            exits.to_host.push(self.code.emit(Op::IfUnmarked { args, marks: Marks::BOTH, otherwise: 0 }));
        }
        for (index, Stage { template, condition, binder }) in stages.iter().enumerate() {
            let mut emitter = self.for_guard(template.clone());
            if let Some((sharing, part)) = sharing.take().zip(condition.first_compared()) {
                emitter.share(part, sharing);
            }
            let saved = emitter.fresh()?;
            let live = binder.is_some() || condition.starts_live();
            emitter.code.emit(Op::BeginGuard { into: saved, live, rule: emitter.source.body.rule });
            let value = emitter.condition(condition, &mut Some(live))?;
            let plain = binder.map(|_| emitter.code.emit(Op::Bind { reg: value, saved, used: value + 1, done: 0 }));
            let reg = binder.map_or(Some(value), |binder| emitter.bind(binder, value))?;
            let end = emitter.code.emit(Op::EndGuard { reg, saved, otherwise: 0 });
            let slots = emitter.slots.clone();
            let otherwise = Default::default();
            exits.rejections.extend([end, emitter.slow(Task::Accept { rule, stage: index, reg, slots, otherwise })]);
            if let Some(plain) = plain {
                self.code.land(plain);
                self.used = usize::from(value) + 1;
                self.slots = self.slots.iter().copied().chain([Some(value)]).collect();
            }
        }
        Some(exits)
    }

    /// Leaves after `value`, which is not plain data, what the host makes of the binding.
    fn bind(&mut self, binder: Binder, value: Reg) -> Option<Reg> {
        let into = self.used as Reg;
        match binder {
            Binder::Equation(variable) => {
                self.constant(variable)?;
                self.slow(Task::Equal { into, args: [into, value] });
            }
            Binder::Call([name, variable]) => {
                self.constant(name)?;
                self.place(value, self.used)?;
                self.constant(variable)?;
                self.code.emit(Op::List { into, count: 3 });
                self.enter(into)?;
                self.code.emit(Op::Finish { reg: into });
                self.slow(Task::Finish { reg: into });
            }
        }
        Some(into)
    }

    /// Leaves the value in the first free register. `live` is the liveness, where that is known.
    fn condition(&mut self, condition: &Condition, live: &mut Option<bool>) -> Option<Reg> {
        let start = self.used;
        let into = self.used as Reg;
        match condition {
            Condition::Value(part) => {
                let reg = self.operand(*part, true, live)?;
                self.place(reg, start)?;
                self.code.emit(Op::Finish { reg: into });
                self.slow(Task::Finish { reg: into });
            }
            Condition::Data(part) => {
                let reg = self.operand(*part, true, live)?;
                self.place(reg, start)?;
            }
            Condition::Equal(left, right) => {
                let args = [self.operand(*left, false, live)?, self.operand(*right, true, live)?];
                self.code.emit(Op::Equal { into, args, used: self.used as Reg });
                self.slow(Task::Equal { into, args });
            }
            Condition::Not(operand) => {
                let reg = self.condition(operand, live)?;
                self.code.emit(Op::Not { into, reg, used: self.used as Reg });
            }
            Condition::And(first, second) => {
                let undecided = self.if_false(first, live)?;
                self.code.emit(Op::Step { used: self.used as Reg });
                let decided = self.code.emit(Op::Jump { to: 0 });
                self.code.land(undecided);
                let args = [into, self.condition(second, live)?];
                self.code.emit(Op::And { into, args, used: self.used as Reg });
                self.slow(Task::And { into, args });
                self.code.land(decided);
                *live = None;
            }
            Condition::Or(first, second) => {
                let decided = self.if_false(first, live)?;
                self.used = start;
                self.condition(second, live)?;
                self.code.land(decided);
                self.code.emit(Op::Step { used: self.used as Reg });
                *live = None;
            }
        }
        self.used = start;
        self.fresh()
    }

    /// Returns the jump that is taken if the condition is not false.
    fn if_false(&mut self, condition: &Condition, live: &mut Option<bool>) -> Option<Address> {
        let reg = self.condition(condition, live)?;
        Some(self.code.emit(Op::IfKey { reg, key: self.table.primitives.truth[0].key(), otherwise: 0 }))
    }

    fn operand(&mut self, part: PartId, wanted: bool, live: &mut Option<bool>) -> Option<Reg> {
        if !self.is_data(part) && live.replace(wanted) != Some(wanted) {
            self.code.emit(Op::SetLive { live: wanted });
        }
        self.value(part)
    }
}

impl Condition {
    /// The left side of the equation that is evaluated first, if one is.
    pub(super) fn first_compared(&self) -> Option<PartId> {
        match self {
            Condition::Value(_) | Condition::Data(_) => None,
            Condition::Equal(left, _) => Some(*left),
            Condition::Not(first) | Condition::And(first, _) | Condition::Or(first, _) => first.first_compared(),
        }
    }

    /// Whether the first operand to be evaluated is at a live position. The left of an equation is not.
    fn starts_live(&self) -> bool {
        match self {
            Condition::Value(_) | Condition::Data(_) => true,
            Condition::Equal(..) => false,
            Condition::Not(first) | Condition::And(first, _) | Condition::Or(first, _) => first.starts_live(),
        }
    }
}
