//! Compiles a guard, so that it runs in the window of the rule that it guards.

use super::body::{Emitter, Sharing};
use super::code::{Address, Op, Reg, Slot, Task};
use super::host::Progress;
use super::rule::{Binder, Condition, Question, Stage};
use crate::matching::{Part, PartId, Template};
use crate::terms::{MAX_FLAT, Marks, Term};

/// What holds after a stage has bound plain data.
struct Binding {
    /// The jump that is then taken.
    done: Address,
    slots: Vec<Option<Slot>>,
    used: usize,
}

/// What is known of whether a guard, or a right side, is the call of a relation.
pub enum Asking {
    No,
    /// It is, with this word and these arguments.
    Call(Vec<PartId>),
    /// It is if this register holds the word of one.
    IfRelation(Reg),
    Unknown,
}

/// Emits the way out to the host, which does not fall through.
pub type Leave<'a> = &'a dyn Fn(&mut Emitter<'_>, Progress<Reg>) -> Option<()>;

impl Emitter<'_> {
    /// Emits code that falls through if all stages hold, and adds what they bind to the slots.
    ///
    /// It gives false if the host takes over in any case.
    pub fn guards(&mut self, rule: usize, stages: &[Stage], mut sharing: Option<Sharing>) -> Option<bool> {
        let leave = |emitter: &mut Emitter<'_>, progress: Progress<Reg>| {
            let task = Task::Accept { rule, progress, slots: emitter.slots.clone(), otherwise: Default::default() };
            let rejection = emitter.slow(task);
            emitter.failures.push(rejection);
            Some(())
        };
        for (number, stage) in stages.iter().enumerate() {
            self.turn_to(Some(stage.template.clone()));
            match self.asking(stage.question) {
                Asking::No => {}
                Asking::IfRelation(head) => self.leave_if_relation(head, number, &leave)?,
                Asking::Call(_) | Asking::Unknown => return leave(self, Progress::Guard(number)).map(|()| false),
            }
            if let Some((sharing, part)) = sharing.take().zip(stage.condition.first_compared()) {
                self.share(part, sharing);
            }
            self.guard(number, stage, &leave)?;
        }
        self.turn_to(None);
        Some(true)
    }

    pub fn asking(&self, question: Question) -> Asking {
        let part = match question {
            Question::None => return Asking::No,
            Question::Host => return Asking::Unknown,
            Question::Part(part) => part,
        };
        let template = self.source.template();
        let elements = match template.part(part) {
            Part::Slot(_) if !self.is_data(part) => return Asking::Unknown,
            Part::List(elements) if !elements.is_empty() => elements,
            _ => return Asking::No,
        };
        let is_fixed = elements.len() <= MAX_FLAT && !elements.iter().any(|&element| template.is_splice(element));
        match *template.part(elements[0]) {
            Part::Constant(word) if !word.is_symbol() || !self.table.relations.contains(&word.key()) => Asking::No,
            Part::Constant(_) if is_fixed => Asking::Call(elements.to_vec()),
            Part::Constant(_) | Part::Splice(_) => Asking::Unknown,
            Part::Slot(slot) => self.slots[slot].map_or(Asking::Unknown, |head| Asking::IfRelation(head.reg)),
            // A list that is only a sequence may turn out to be one symbol.
            Part::List(ref inner) if inner.iter().all(|&element| template.is_splice(element)) => Asking::Unknown,
            Part::List(_) | Part::Node(..) => Asking::No,
        }
    }

    /// Leaves a guard to the host if a register holds the word of a relation.
    pub fn leave_if_relation(&mut self, head: Reg, number: usize, leave: Leave<'_>) -> Option<()> {
        let jumps = self.table.relations.iter().map(|&word| self.code.jump_if_key(head, word)).collect();
        self.leave_by(jumps, |emitter| leave(emitter, Progress::Guard(number)))
    }

    /// Emits one guard, which holds in one way at most.
    pub fn guard(&mut self, number: usize, Stage { condition, binder, .. }: &Stage, leave: Leave<'_>) -> Option<()> {
        let start = self.used;
        let saved = self.fresh()?;
        let live = binder.is_some() || condition.starts_live();
        self.code.emit(Op::BeginGuard { into: saved, live, rule: self.source.body.rule });
        let value = self.condition(condition, &mut Some(live))?;
        let Some(binder) = binder else {
            self.end_guard(number, value, saved, leave)?;
            self.used = start;
            return Some(());
        };
        let Binding { done, slots, used } = self.bind_plain(binder, value, saved)?;
        let verdict = self.bind(binder, value)?;
        // What binds nothing gives true, and is the host's all the same.
        self.failures.push(self.code.emit(Op::EndGuard { reg: verdict, saved, otherwise: 0 }));
        self.code.emit(Op::Jump { to: self.code.here() + 1 });
        leave(self, Progress::Verdict(number, verdict))?;
        self.code.land(done);
        self.used = used;
        self.slots = self.slots.iter().copied().chain(slots).collect();
        Some(())
    }

    /// Falls through if a verdict is plainly true.
    pub fn end_guard(&mut self, number: usize, verdict: Reg, saved: Reg, leave: Leave<'_>) -> Option<()> {
        self.failures.push(self.code.emit(Op::EndGuard { reg: verdict, saved, otherwise: 0 }));
        let may_bind = self.code.emit(Op::Jump { to: 0 });
        self.leave_by(vec![may_bind], |emitter| leave(emitter, Progress::Verdict(number, verdict)))
    }

    /// Emits a way out that only `jumps` take.
    pub fn leave_by(&mut self, jumps: Vec<Address>, leave: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        if jumps.is_empty() {
            return Some(());
        }
        let used = self.used;
        let over = self.code.emit(Op::Jump { to: 0 });
        self.code.land_all(jumps);
        leave(self)?;
        self.code.land(over);
        self.used = used;
        Some(())
    }

    /// Emits the jumps that are taken if a value may mean something else inside the guard than it did outside.
    ///
    /// Plain data means the same everywhere. Any other value must come from a live position, and go to one.
    pub fn require_same_meaning(&mut self, stages: &[Stage]) -> Vec<Address> {
        let slots = stages.iter().flat_map(|stage| slots_in(&stage.template));
        let mut regs: Vec<Reg> = slots.filter_map(|slot| Some((*self.slots.get(slot)?)?.reg)).collect();
        regs.sort_unstable();
        regs.dedup();
        let is_all_live = !regs.is_empty() && stages.iter().all(|stage| !stage.condition.has_equation());
        let if_live = is_all_live.then(|| self.code.emit(Op::IfDormant { otherwise: 0 }));
        let to_host = self.code.jump_if_marked(&regs, Marks::BOTH);
        self.code.land_all(Vec::from_iter(if_live));
        to_host
    }

    /// Emits the binding of a `value` that is plain data. The code for any other value must follow.
    fn bind_plain(&mut self, binder: &Binder, value: Reg, saved: Reg) -> Option<Binding> {
        let Binder::Pattern(pattern) = binder else {
            let done = self.code.emit(Op::Bind { reg: value, saved, used: value + 1, done: 0 });
            return Some(Binding { done, slots: vec![Some(Slot::whole(value))], used: self.used });
        };
        let start = self.used;
        let if_marked = self.code.jump_if_marked(&[value], Marks::BOTH);
        let mut slots = vec![None; pattern.names.len()];
        let failures = std::mem::take(&mut self.failures);
        self.take_apart(pattern, 0, Slot::whole(value), &mut slots)?;
        let mismatches = std::mem::replace(&mut self.failures, failures);
        let used = std::mem::replace(&mut self.used, start);
        let done = self.code.emit(Op::Bind { reg: value, saved, used: used as Reg, done: 0 });

        self.code.land_all(mismatches);
        self.code.emit(Op::Step { used: start as Reg });
        self.code.emit(Op::Constant { into: value, term: self.table.primitives.truth[0] });
        self.failures.push(self.code.emit(Op::EndGuard { reg: value, saved, otherwise: 0 }));
        self.code.land_all(if_marked);
        Some(Binding { done, slots, used })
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
            Binder::EachMatch(_) => return None,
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

/// The slots that a template uses.
pub fn slots_in(template: &Template) -> impl Iterator<Item = usize> {
    template.parts().filter_map(|part| match part {
        Part::Slot(slot) | Part::Splice(slot) => Some(*slot),
        _ => None,
    })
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
