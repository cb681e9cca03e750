//! Compiles a guard, so that it runs in the window of the rule that it guards.

use super::body::{Emitter, Sharing};
use super::code::{Address, NAMED, Op, Reg, Slot, Task, named};
use super::rule::{Binder, Condition, Stage};
use crate::matching::{Part, PartId, Pattern, Test};
use crate::terms::{Key, MAX_FLAT, Marks, Term};

/// The jumps out of a guard.
#[derive(Default)]
pub struct Exits {
    /// Those taken if it does not hold.
    pub rejections: Vec<Address>,
    /// Those taken, before any of its work, if only the host can tell.
    pub to_host: Vec<Address>,
}

/// What holds after a stage has bound plain data.
struct Binding {
    /// The jump that is then taken.
    done: Address,
    slots: Vec<Option<Slot>>,
    used: usize,
}

impl Emitter<'_> {
    /// Emits code that falls through if all stages hold, and adds what they bind to the slots.
    pub fn guard(&mut self, rule: usize, stages: &[Stage], mut sharing: Option<Sharing>) -> Option<Exits> {
        let mut exits = Exits { rejections: Vec::new(), to_host: self.require_same_meaning(stages) };
        for (index, Stage { template, condition, binder }) in stages.iter().enumerate() {
            let mut emitter = self.for_guard(template.clone());
            if let Some((sharing, part)) = sharing.take().zip(condition.first_compared()) {
                emitter.share(part, sharing);
            }
            let saved = emitter.fresh()?;
            let live = binder.is_some() || condition.starts_live();
            emitter.code.emit(Op::BeginGuard { into: saved, live, rule: emitter.source.body.rule });
            let value = emitter.condition(condition, &mut Some(live))?;
            let binding = match binder {
                Some(binder) => Some(emitter.bind_plain(binder, value, saved, &mut exits)?),
                None => None,
            };
            let reg = binder.as_ref().map_or(Some(value), |binder| emitter.bind(binder, value))?;
            let end = emitter.code.emit(Op::EndGuard { reg, saved, otherwise: 0 });
            let slots = emitter.slots.clone();
            let otherwise = Default::default();
            exits.rejections.extend([end, emitter.slow(Task::Accept { rule, stage: index, reg, slots, otherwise })]);
            if let Some(Binding { done, slots, used }) = binding {
                self.code.land(done);
                self.used = used;
                self.slots = self.slots.iter().copied().chain(slots).collect();
            }
        }
        Some(exits)
    }

    /// Emits the jumps that are taken if a value may mean something else inside the guard than it did outside.
    ///
    /// Plain data means the same everywhere. Any other value must come from a live position, and go to one.
    fn require_same_meaning(&mut self, stages: &[Stage]) -> Vec<Address> {
        let slot = |part: &Part| match part {
            Part::Slot(slot) | Part::Splice(slot) => Some((*self.slots.get(*slot)?)?.reg),
            _ => None,
        };
        let mut regs: Vec<Reg> = stages.iter().flat_map(|stage| stage.template.parts().filter_map(slot)).collect();
        regs.sort_unstable();
        regs.dedup();
        let is_all_live = !regs.is_empty() && stages.iter().all(|stage| !stage.condition.has_equation());
        let if_live = is_all_live.then(|| self.code.emit(Op::IfDormant { otherwise: 0 }));
        let test = |regs: &[Reg]| Op::IfUnmarked { args: named(regs), marks: Marks::BOTH, otherwise: 0 };
        let to_host = regs.chunks(NAMED).map(|regs| self.code.emit(test(regs))).collect();
        self.code.land_all(Vec::from_iter(if_live));
        to_host
    }

    /// Emits the binding of a `value` that is plain data. The code for any other value must follow.
    fn bind_plain(&mut self, binder: &Binder, value: Reg, saved: Reg, exits: &mut Exits) -> Option<Binding> {
        let Binder::Pattern(pattern) = binder else {
            let done = self.code.emit(Op::Bind { reg: value, saved, used: value + 1, done: 0 });
            return Some(Binding { done, slots: vec![Some(Slot::whole(value))], used: self.used });
        };
        let start = self.used;
        let if_marked = self.code.emit(Op::IfUnmarked { args: [value; NAMED], marks: Marks::BOTH, otherwise: 0 });
        let mut slots = vec![None; pattern.names.len()];
        let mut mismatches = Vec::new();
        self.take_apart(pattern, 0, Slot::whole(value), &mut slots, &mut mismatches)?;
        let used = std::mem::replace(&mut self.used, start);
        let done = self.code.emit(Op::Bind { reg: value, saved, used: used as Reg, done: 0 });

        self.code.land_all(mismatches);
        self.code.emit(Op::Step { used: start as Reg });
        self.code.emit(Op::Constant { into: value, term: self.table.primitives.truth[0] });
        exits.rejections.push(self.code.emit(Op::EndGuard { reg: value, saved, otherwise: 0 }));
        self.code.land(if_marked);
        Some(Binding { done, slots, used })
    }

    /// Emits the tests of one item of a linear pattern, and of its children.
    fn take_apart(
        &mut self,
        pattern: &Pattern,
        index: usize,
        place: Slot,
        slots: &mut [Option<Slot>],
        mismatches: &mut Vec<Address>,
    ) -> Option<()> {
        let item = pattern.items()[index];
        let reg = place.reg;
        let into = self.used as Reg;
        let margins = pattern.margins(index);
        let test = match (item.test, margins, pattern.head(index)) {
            (Test::Bind(slot) | Test::Sequence(Some(slot)), ..) => {
                slots[slot] = Some(place);
                return Some(());
            }
            (Test::Equal(term), ..) => Op::IfEqual { reg, term, otherwise: 0 },
            (Test::List, Some(margins), _) => Op::Spread { reg, into, margins, otherwise: 0 },
            (Test::List, None, Some(head)) => Op::IfKey { reg, key: Key::list(head, item.arity), otherwise: 0 },
            (Test::List, None, None) => Op::IfLength { reg, len: item.arity as u8, otherwise: 0 },
            _ => return Some(()),
        };
        mismatches.push(self.code.emit(test));
        if item.arity > 0 && margins.is_none() {
            self.code.emit(Op::Load { reg, into, from: 0, count: item.arity as u8 });
        }
        for _ in 0..item.arity {
            self.fresh()?;
        }
        for (child, reg) in pattern.children(index).zip(into..) {
            let is_sequence = matches!(pattern.items()[child].test, Test::Sequence(_));
            let margins = margins.filter(|_| is_sequence).unwrap_or_default();
            self.take_apart(pattern, child, Slot { reg, margins }, slots, mismatches)?;
        }
        Some(())
    }

    /// Leaves to the host an equation of this left side and `value`.
    fn equate(&mut self, left: Term, value: Reg) -> Option<()> {
        let into = self.constant(left)?;
        self.slow(Task::Equal { into, args: [into, value] });
        Some(())
    }

    /// Leaves after `value`, which is not plain data, what the host makes of the binding.
    fn bind(&mut self, binder: &Binder, value: Reg) -> Option<Reg> {
        let into = self.used as Reg;
        match *binder {
            Binder::Equation(variable) => self.equate(variable, value)?,
            Binder::Pattern(ref pattern) => self.equate(pattern.items()[0].source, value)?,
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
                self.code.emit(Op::Settle { reg: into });
                self.code.emit(Op::Finish { reg: into });
                self.slow(Task::Finish { reg: into });
            }
            Condition::Call(part) => {
                self.condition(&Condition::Value(*part), live)?;
                let if_other = self.flat_length(*part).map(|len| Op::IfLength { reg: into, len, otherwise: 0 });
                let skip = if_other.map(|test| self.code.emit(test));
                self.slow(Task::Build(self.build(*part)));
                let call = self.fresh()?;
                self.slow(Task::Judge { args: [call, into] });
                self.code.land_all(Vec::from_iter(skip));
            }
            Condition::Data(part) => {
                let reg = self.operand(*part, true, live)?;
                self.place(reg, start)?;
                self.code.emit(Op::Settle { reg: into });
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

    /// The length of a part that is a short list without sequences.
    fn flat_length(&self, part: PartId) -> Option<u8> {
        let template = self.source.template();
        let Part::List(elements) = template.part(part) else { return None };
        let is_fixed = elements.len() <= MAX_FLAT && !elements.iter().any(|&element| template.is_splice(element));
        is_fixed.then_some(elements.len() as u8)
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
    fn has_equation(&self) -> bool {
        match self {
            Condition::Value(_) | Condition::Call(_) | Condition::Data(_) => false,
            Condition::Equal(..) => true,
            Condition::Not(operand) => operand.has_equation(),
            Condition::And(first, second) | Condition::Or(first, second) => {
                first.has_equation() || second.has_equation()
            }
        }
    }

    /// The left side of the equation that is evaluated first, if one is.
    pub(super) fn first_compared(&self) -> Option<PartId> {
        match self {
            Condition::Value(_) | Condition::Call(_) | Condition::Data(_) => None,
            Condition::Equal(left, _) => Some(*left),
            Condition::Not(first) | Condition::And(first, _) | Condition::Or(first, _) => first.first_compared(),
        }
    }

    /// Whether the first operand to be evaluated is at a live position. The left of an equation is not.
    fn starts_live(&self) -> bool {
        match self {
            Condition::Value(_) | Condition::Call(_) | Condition::Data(_) => true,
            Condition::Equal(..) => false,
            Condition::Not(first) | Condition::And(first, _) | Condition::Or(first, _) => first.starts_live(),
        }
    }
}
