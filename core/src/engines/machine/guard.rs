//! Compiles a guard, so that it runs in the window of the rule that it guards.

use super::body::Emitter;
use super::code::{Address, NAMED, Op, Reg, Task, named};
use super::rule::Condition;
use crate::matching::{Part, PartId};

impl Emitter<'_> {
    /// Emits code that falls through if the guard holds.
    ///
    /// Returns the jumps taken if it does not, then those taken if only the host can tell.
    pub fn guard(mut self, rule: usize, condition: &Condition) -> Option<(Vec<Address>, Vec<Address>)> {
        // A value that is not plain data may mean something else inside the guard than it did outside.
        let source = self.source.clone();
        let slot =
            |part: &Part| if let Part::Slot(slot) | Part::Splice(slot) = part { self.slots[*slot] } else { None };
        let regs: Vec<Reg> = source.template().parts().filter_map(slot).collect();
        let mut checks = regs.chunks(NAMED).map(named);
        let saved = self.fresh()?;
        let args = checks.next().unwrap_or([saved; NAMED]);
        let mut to_host: Vec<Address> = checks.map(|args| self.code.emit(Op::IfPlain { args, otherwise: 0 })).collect();
        let live = condition.starts_live();
        to_host.push(self.code.emit(Op::BeginGuard { into: saved, args, live, rule: source.body.rule, otherwise: 0 }));

        let reg = self.condition(condition, &mut Some(live))?;
        let end = self.code.emit(Op::EndGuard { reg, saved, otherwise: 0 });
        let accept = self.slow(Task::Accept { rule, reg, slots: self.slots.clone(), otherwise: Default::default() });
        Some((vec![end, accept], to_host))
    }

    /// Leaves the value in the first free register. `live` is the liveness, where that is known.
    fn condition(&mut self, condition: &Condition, live: &mut Option<bool>) -> Option<Reg> {
        let (start, into) = (self.used, self.used as Reg);
        match condition {
            Condition::Value(part) => {
                let reg = self.operand(*part, true, live)?;
                self.place(reg, start)?;
                self.code.emit(Op::Finish { reg: into });
                self.slow(Task::Finish { reg: into });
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
    /// Whether the first operand to be evaluated is at a live position. The left of an equation is not.
    fn starts_live(&self) -> bool {
        match self {
            Condition::Value(_) => true,
            Condition::Equal(..) => false,
            Condition::Not(first) | Condition::And(first, _) | Condition::Or(first, _) => first.starts_live(),
        }
    }
}
