//! Compiles the rule of a relation, which may have any number of answers.
//!
//! Its procedure gets a *continuation*: a list of an address and of the values that the code there needs.
//! To give an answer is to call that. To fail is to return false, and any other result ends the search.
//!
//! So a choice is an ordinary frame: a rule that has alternatives makes a call, and goes on to them if that
//! returns false. A rule without any makes a tail call. Terms never change, so going back has nothing to undo.

use super::body::Emitter;
use super::code::{ANSWER, Address, Code, FIRST, Op, RESUME, Reg, Slot, Task};
use super::guard::{Asking, slots_in};
use super::host::Progress;
use super::rule::{Binder, Condition, Premise, Question, Stage};
use super::shape::{Job, Shape, Signature};
use crate::matching::{PartId, Test};
use crate::runtime::RuleId;
use crate::terms::{MAX_FLAT, Margins, Marks, Term};
use rustc_hash::FxHashSet;

/// What the code for a rule needs in order to give its answers.
#[derive(Clone, Copy)]
pub struct Yielding {
    /// The index of the rule.
    pub rule: usize,
    pub continuation: Reg,
    /// Whether a later rule is still to be tried.
    pub has_alternative: bool,
}

struct Solver<'a, 'b> {
    emitter: &'a mut Emitter<'b>,
    yielding: Yielding,
    stages: &'a [Stage],
    /// The slots that are known to hold plain data. Any other value could mean more in a guard, and is the host's.
    plain: FxHashSet<usize>,
    /// Once the code is that of a continuation: the jumps that turn the rule down.
    rejections: Option<Vec<Address>>,
}

impl Code {
    /// Emits the continuation that gives each answer of a rule to the host. It takes a second register for a moment.
    pub fn continuation_for_host(&mut self, into: Reg, rule: RuleId) {
        self.emit(Op::Constant { into, term: Term::index(ANSWER as usize) });
        self.emit(Op::Constant { into: into + 1, term: Term::index(rule.0 as usize) });
        self.emit(Op::List { into, count: 2 });
    }
}

impl Emitter<'_> {
    /// Emits the guards and the right side of a relation's rule, and returns the jumps that turn it down.
    pub fn solve(&mut self, yielding: Yielding, stages: &[Stage]) -> Option<Vec<Address>> {
        let mut solver = Solver { emitter: self, yielding, stages, plain: FxHashSet::default(), rejections: None };
        solver.rule()?;
        solver.end();
        solver.rejections
    }

    /// Leaves the rest of a relation's rule to the host.
    pub fn leave_to_solve(&mut self, yielding: Yielding, progress: Progress<Reg>) -> Option<()> {
        let Yielding { rule, continuation, .. } = yielding;
        let is_last = self.is_last(yielding);
        self.slow(Task::Solve { rule, progress, slots: self.slots.clone(), continuation, is_last });
        let result = self.fresh()?;
        self.go_back_if_false(result, is_last);
        Some(())
    }

    fn is_last(&self, yielding: Yielding) -> bool {
        !yielding.has_alternative && self.loops.is_empty()
    }

    fn go_back_if_false(&mut self, result: Reg, is_last: bool) {
        if is_last {
            return;
        }
        self.failures.push(self.code.jump_if_key(result, self.table.primitives.truth[0].key()));
        self.code.emit(Op::Return { reg: result });
    }

    /// The value of a part, with no step left in it.
    fn evaluated(&mut self, part: PartId) -> Option<Reg> {
        let start = self.used;
        let value = self.value(part)?;
        if self.is_data(part) {
            return Some(value);
        }
        let reg = self.place(value, start)?;
        let if_pending = self.code.jump_if_marked(&[reg], Marks::PENDING);
        self.leave_by(if_pending, |emitter| {
            emitter.blame();
            emitter.slow(Task::Evaluate { reg, is_live: true });
            Some(())
        })?;
        Some(reg)
    }

    /// Puts the arguments of a call in the next free registers, and says which procedure takes them.
    fn arguments(&mut self, call: &[PartId]) -> Option<Signature> {
        for &argument in &call[1..] {
            let start = self.used;
            let value = self.evaluated(argument)?;
            self.place(value, start)?;
        }
        let shape = Shape::Prefix(call.len(), self.source.template().ground(call[0])?);
        Some(Signature { shape, job: Job::Solve, sorts: self.known_sorts(&call[1..]) })
    }

    /// Calls with all registers from `start` on.
    fn ask(&mut self, signature: Signature, start: usize, is_tail: bool) -> Option<Reg> {
        let arguments = Vec::from_iter(start as Reg..self.used as Reg);
        self.call_procedure(signature, &arguments, start, is_tail)
    }

    fn step(&mut self) {
        self.code.emit(Op::Step { used: self.used as Reg });
    }
}

impl Solver<'_, '_> {
    fn rule(&mut self) -> Option<()> {
        for (number, stage) in self.stages.iter().enumerate() {
            self.emitter.turn_to(Some(stage.template.clone()));
            let call = match self.begin(number, stage.question)? {
                Asking::Unknown => return Some(()),
                Asking::Call(call) => Some(call),
                Asking::No | Asking::IfRelation(_) => None,
            };
            let earlier = self.emitter.slots.len();
            let yielding = self.yielding;
            match (&stage.binder, &stage.condition, call) {
                (Some(Binder::EachMatch(premise)), &Condition::Data(value), call) => {
                    self.premise(number, premise, value, call)?
                }
                (_, _, Some(call)) => self.first_answer(number, &call)?,
                _ => self
                    .emitter
                    .guard(number, stage, &|emitter, progress| emitter.leave_to_solve(yielding, progress))?,
            }
            self.plain.extend(earlier..self.emitter.slots.len());
        }
        self.emitter.turn_to(None);
        self.right_side()
    }

    /// Emits the ways out to the host that come before a guard, or before the right side.
    fn begin(&mut self, number: usize, question: Question) -> Option<Asking> {
        let Solver { emitter, plain, yielding, .. } = self;
        let leave = |emitter: &mut Emitter<'_>, progress| emitter.leave_to_solve(*yielding, progress);
        let asking = emitter.asking(question);
        match asking {
            Asking::Unknown => return leave(emitter, Progress::Guard(number)).map(|()| asking),
            Asking::IfRelation(head) => emitter.leave_if_relation(head, number, &leave)?,
            Asking::No | Asking::Call(_) => {}
        }
        let filled = slots_in(emitter.source.template()).filter_map(|slot| Some((slot, (*emitter.slots.get(slot)?)?)));
        let untested: Vec<Reg> = filled.filter(|&(slot, _)| plain.insert(slot)).map(|(_, slot)| slot.reg).collect();
        let if_marked = emitter.code.jump_if_marked(&untested, Marks::BOTH);
        emitter.leave_by(if_marked, |emitter| leave(emitter, Progress::Guard(number)))?;
        Some(asking)
    }

    /// A guard that is a call holds once, with its first answer.
    fn first_answer(&mut self, number: usize, call: &[PartId]) -> Option<()> {
        let Solver { emitter, yielding, .. } = self;
        let start = emitter.used;
        let signature = emitter.arguments(call)?;
        emitter.step();
        let into = emitter.constant(Term::index(FIRST as usize))?;
        emitter.code.emit(Op::List { into, count: 1 });
        let answer = emitter.ask(signature, start, false)?;
        let saved = emitter.fresh()?;
        emitter.code.emit(Op::BeginGuard { into: saved, live: true, rule: emitter.source.body.rule });
        emitter.end_guard(number, answer, saved, &|emitter, progress| emitter.leave_to_solve(*yielding, progress))?;
        emitter.used = start;
        Some(())
    }

    /// A guard that is a match holds for each match, against its value or against each answer of its call.
    fn premise(&mut self, number: usize, premise: &Premise, value: PartId, call: Option<Vec<PartId>>) -> Option<()> {
        self.work_out_pattern(number, premise)?;
        let value = match call {
            Some(call) => self.each_answer(number, premise, &call)?,
            None => {
                let value = self.emitter.evaluated(value)?;
                self.emitter.step();
                value
            }
        };
        let if_marked = self.emitter.code.jump_if_marked(&[value], Marks::BOTH);
        self.leave_to_match(if_marked, number, premise, value)?;
        let mut slots = self.emitter.slots.to_vec();
        slots.resize(premise.pattern.names.len(), None);
        let used = self.emitter.used;
        let earlier_failures = self.emitter.failures.len();
        self.emitter.take_apart(&premise.pattern, 0, Slot::whole(value), &mut slots)?;
        if premise.is_up_to_names {
            let mismatches = self.emitter.failures.split_off(earlier_failures);
            let with_parts = std::mem::replace(&mut self.emitter.used, used);
            self.leave_to_match(mismatches, number, premise, value)?;
            self.emitter.used = with_parts;
        }
        self.emitter.slots = slots.into();
        Some(())
    }

    /// Emits a way out on which the host matches the pattern of a guard against its value.
    fn leave_to_match(&mut self, jumps: Vec<Address>, number: usize, premise: &Premise, value: Reg) -> Option<()> {
        self.leave_with_pattern(jumps, premise, |pattern| Progress::Value(number, [pattern, value]))
    }

    /// Gives a slot to the value of each call in a pattern. One that is a pattern itself is the host's.
    fn work_out_pattern(&mut self, number: usize, premise: &Premise) -> Option<()> {
        let emitter = &mut *self.emitter;
        let mut values = Vec::new();
        for &call in &premise.calls {
            emitter.blame();
            emitter.slow(Task::Build(emitter.build(call)));
            let reg = emitter.fresh()?;
            emitter.slow(Task::Evaluate { reg, is_live: false });
            values.push(reg);
        }
        emitter.slots = emitter.slots.iter().copied().chain(values.iter().map(|&reg| Some(Slot::whole(reg)))).collect();
        let mut to_host = emitter.code.jump_if_marked(&values, Marks::BOTH);
        if !emitter.table.bags.is_empty() {
            // A list could hold a bag that is not in order.
            for &reg in &values {
                let otherwise = emitter.code.here() + 2;
                emitter.code.emit(Op::Spread {
                    reg,
                    into: emitter.used as Reg,
                    margins: Margins::default(),
                    otherwise,
                });
                to_host.push(emitter.code.emit(Op::Jump { to: 0 }));
            }
        }
        self.leave_with_pattern(to_host, premise, |pattern| Progress::Pattern(number, pattern))
    }

    fn leave_with_pattern(
        &mut self,
        jumps: Vec<Address>,
        premise: &Premise,
        progress: impl FnOnce(Reg) -> Progress<Reg>,
    ) -> Option<()> {
        self.emitter.leave_by(jumps, |emitter| {
            emitter.slow(Task::Build(emitter.build(premise.written)));
            let pattern = emitter.fresh()?;
            emitter.leave_to_solve(self.yielding, progress(pattern))
        })
    }

    /// Makes a call, and begins the code of its continuation. It says where that finds the answer.
    fn each_answer(&mut self, number: usize, premise: &Premise, call: &[PartId]) -> Option<Reg> {
        let kept = self.needed_after(number, premise);
        if kept.len() + 2 > MAX_FLAT {
            return None;
        }
        let emitter = &mut *self.emitter;
        let start = emitter.used;
        let signature = emitter.arguments(call)?;
        emitter.step();
        let into = emitter.constant(Term::EMPTY)?;
        let address = emitter.code.here() - 1;
        for reg in kept.iter().map(|(_, slot)| slot.reg).chain([self.yielding.continuation]) {
            emitter.place(reg, emitter.used)?;
        }
        emitter.code.emit(Op::List { into, count: kept.len() as u8 + 2 });
        emitter.used = usize::from(into) + 1;
        self.call(signature, start)?;
        self.end();

        let emitter = &mut *self.emitter;
        let here = emitter.code.here();
        emitter.code.ops[address as usize] = Op::Constant { into, term: Term::index(here as usize) };
        emitter.code.labels.push(here);
        emitter.code.load(0, 2, 1..kept.len() + 2);
        let mut slots = vec![None; emitter.slots.len()];
        for (&(number, slot), reg) in kept.iter().zip(2..) {
            slots[number] = Some(Slot { reg, ..slot });
        }
        emitter.slots = slots.into();
        emitter.used = kept.len() + 3;
        self.yielding.continuation = kept.len() as Reg + 2;
        self.yielding.has_alternative = false;
        Some(1)
    }

    /// The filled slots that the pattern of a guard, the later guards or the right side use.
    fn needed_after(&self, number: usize, premise: &Premise) -> Vec<(usize, Slot)> {
        let later = self.stages[number + 1..].iter().map(|stage| &*stage.template);
        let used: FxHashSet<usize> = later.chain([&self.emitter.source.body.template]).flat_map(slots_in).collect();
        let is_compared = |slot: usize| premise.pattern.items().iter().any(|item| item.test == Test::Bind(slot));
        let filled = self.emitter.slots.iter().enumerate().filter_map(|(number, slot)| Some((number, (*slot)?)));
        filled.filter(|(slot, _)| used.contains(slot) || is_compared(*slot)).collect()
    }

    /// A right side that is a call has all the answers of that. Any other is one answer, unless it is false.
    fn right_side(&mut self) -> Option<()> {
        let root = self.emitter.source.template().root();
        let asking = self.begin(self.stages.len(), Question::Part(root))?;
        let emitter = &mut *self.emitter;
        let start = emitter.used;
        match asking {
            Asking::Unknown => Some(()),
            Asking::Call(call) => {
                emitter.apply();
                let signature = emitter.arguments(&call)?;
                emitter.place(self.yielding.continuation, emitter.used)?;
                self.call(signature, start)
            }
            Asking::No | Asking::IfRelation(_) => {
                emitter.apply();
                let answer = emitter.evaluated(root)?;
                emitter.failures.push(emitter.code.jump_if_key(answer, emitter.table.primitives.truth[0].key()));
                let is_last = emitter.is_last(self.yielding);
                let result = emitter.call(RESUME, &[self.yielding.continuation, answer], start, is_last)?;
                emitter.go_back_if_false(result, is_last);
                Some(())
            }
        }
    }

    /// Calls a relation, and comes back to any choice that is left.
    fn call(&mut self, signature: Signature, start: usize) -> Option<()> {
        let is_last = self.emitter.is_last(self.yielding);
        let result = self.emitter.ask(signature, start, is_last)?;
        self.emitter.go_back_if_false(result, is_last);
        Some(())
    }

    /// Ends the code of the rule itself, or of a continuation, where to fail is to return.
    fn end(&mut self) {
        let failures = self.emitter.close_loops();
        if self.rejections.is_none() {
            self.rejections = Some(failures);
            return;
        }
        self.emitter.code.land_all(failures);
        self.emitter.code.give(self.emitter.table.primitives.truth[0]);
    }
}
