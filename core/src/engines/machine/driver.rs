//! The outer loop: walking terms that were not built by compiled code, asking the host, polling.

use super::assist::Assistant;
use super::body::Emitter;
use super::code::{
    ANSWER, Address, Build, Code, ENTER, Entry, HALT, NO_RULE, Op, RESUME, Reg, Slot, Source, Task, WALK, WALK_HALF,
    WALK_NEXT, WINDOW,
};
use super::cursor::Cursor;
use super::execute::{Exit, interpreter};
use super::host::{Answer, Host, Hosted, Logic, Next, Progress};
use super::link::Linker;
use super::native::{Listing, Support};
use super::rule::Body;
use super::shape::{Job, Shape, Signature};
use super::sharing;
use super::table::WHOLE;
use crate::matching::{Bindings, Pattern, Piece};
use crate::runtime::{Frame, Result, RuleId, Runtime};
use crate::terms::{Marks, Scope, Term, Terms, stack_bytes};
use smallvec::SmallVec;
use std::rc::Rc;

/// A right side with more slots than this is built first, then walked.
const MAX_SLOTS: usize = 128;

/// A walk's window holds the list, its progress and the rule to blame, then the finished elements.
const WALKED: usize = 3;

struct Driver<'a, H> {
    machine: &'a Linker,
    host: &'a mut H,
    scope: Scope,
    /// The start of this run's first window.
    bottom: usize,
    /// How many answers had been gathered before this run.
    earlier_answers: usize,
    at: Cursor,
    /// Whether the host has turned a rule down.
    has_declined: bool,
}

/// What came of trying the rules on the top of a term.
pub enum Top {
    Replaced(Term),
    /// No rule applies, but the outline of one matches.
    TurnedDown,
    Unmatched,
}

pub fn run(machine: &Linker, host: &mut impl Host, term: Term) -> Result<Term> {
    if machine.is_known_normal(host.runtime(), term) {
        return Ok(term);
    }
    let mut driver = Driver::new(machine, host)?;
    driver.set(0, term);
    driver.run()
}

/// Does what the host says, in a run of its own.
pub fn start(machine: &Linker, host: &mut impl Host, next: Next) -> Result<Term> {
    let mut driver = Driver::new(machine, host)?;
    driver.go_on(next)?;
    driver.run()
}

/// Takes one step of an outermost machine, at the top of `term`.
#[inline]
pub fn rewrite_top(machine: &Linker, host: &mut impl Host, term: Term) -> Result<Top> {
    let Some(entry) = machine.entry_for(&host.runtime().store, term) else { return Ok(Top::Unmatched) };
    let mut driver = Driver::new(machine, host)?;
    driver.call(entry, term);
    Ok(match driver.run()? {
        NO_RULE if driver.has_declined => Top::TurnedDown,
        NO_RULE => Top::Unmatched,
        replacement => Top::Replaced(replacement),
    })
}

impl<'a, H: Host> Driver<'a, H> {
    /// A driver whose window lies above those of all runs under way.
    #[inline]
    fn new(machine: &'a Linker, host: &'a mut H) -> Result<Self> {
        let runtime = host.runtime();
        let scope = runtime.store.scope();
        let bottom = runtime.stacks.top;
        runtime.stacks.frames.push(Frame { pc: HALT, offset: 0 });
        let at = Cursor::new(WALK, bottom);
        let earlier_answers = runtime.stacks.answers.len();
        let mut driver = Driver { machine, host, scope, bottom, earlier_answers, at, has_declined: false };
        driver.make_room()?;
        Ok(driver)
    }

    #[inline]
    fn run(&mut self) -> Result<Term> {
        let result = self.run_to_halt();
        self.runtime().stacks.top = self.bottom;
        result
    }

    fn run_to_halt(&mut self) -> Result<Term> {
        loop {
            self.make_room()?;
            let first = self.get(0);
            match self.at.pc {
                HALT => return Ok(first),
                // An outermost machine has a walk of its own.
                WALK if !self.machine.table.is_innermost => self.give(first),
                WALK if self.machine.is_known_normal(self.host.runtime(), first) => self.give(first),
                WALK | WALK_HALF | ENTER => {
                    self.safe_point(1)?;
                    if self.at.pc == ENTER { self.enter() } else { self.walk(self.at.pc == WALK_HALF) }?;
                }
                WALK_NEXT => self.walk_next()?,
                ANSWER => self.answer()?,
                _ => self.execute()?,
            }
        }
    }

    /// Runs compiled code until it needs the driver.
    fn execute(&mut self) -> Result<()> {
        let code = self.machine.code.borrow();
        let exit = self.interpret(&code);
        match exit {
            Exit::Task { task, used } => {
                let task = code.tasks[task as usize].clone();
                drop(code);
                self.at.pc += 1;
                self.perform(&task, used)?;
            }
            Exit::OutOfFuel { used } => {
                self.machine.tier.borrow_mut().warm();
                self.runtime().meter.require_step()?;
                self.safe_point(used.into())?;
                self.runtime().poll()?;
            }
            Exit::Poll { used } => self.safe_point(used.into())?,
            Exit::StackIsFull | Exit::Routine | Exit::Native => {}
        }
        Ok(())
    }

    #[inline]
    fn interpret(&mut self, code: &Code) -> Exit {
        let runtime = self.host.runtime();
        let at = &mut self.at;
        let table = &self.machine.table;
        let tier = &mut *self.machine.tier.borrow_mut();
        at.refuel(runtime, &self.scope, self.bottom, runtime.stacks.answers.len() - self.earlier_answers);
        let execute = interpreter(tier.is_hot());
        if !tier.is_hot() {
            let Runtime { store, meter, stacks, .. } = runtime;
            return execute(code, table, store, meter, stacks, at, &mut tier.profile);
        }
        tier.prepare(Listing::Eager(code), table.primitives.truth, runtime);
        let Runtime { store, meter, stacks, .. } = runtime;
        loop {
            tier.run(store, meter, stacks, Support::Eager(Assistant { code, table }), at);
            match execute(code, table, store, meter, stacks, at, &mut tier.profile) {
                Exit::Native => {}
                exit => return exit,
            }
        }
    }

    fn perform(&mut self, task: &Task, used: Reg) -> Result<()> {
        if !matches!(task, Task::Link(_)) {
            self.safe_point(used.into())?;
        }
        match *task {
            Task::Link(signature) => self.at.pc = self.machine.link(&mut self.machine.code.borrow_mut(), signature),
            Task::TryRule { rule, reg } => {
                let term = self.get(reg);
                match self.host.try_rule(rule, term)? {
                    Some(next) => self.go_on(next)?,
                    None => self.has_declined = true,
                }
            }
            Task::Hook { hook, reg, into, .. } => {
                let term = self.get(reg);
                let mut yielded = Terms::new();
                if self.host.test_hook(hook, term, &mut yielded)? {
                    (into..).zip(&yielded).for_each(|(reg, &term)| self.set(reg, term));
                    self.at.pc += 1;
                } else {
                    self.skip_hooks(reg);
                }
            }
            Task::Pick { picking, ref pattern, parent, item, ref slots } => {
                self.pick(picking, pattern, [parent, item], slots)?
            }
            Task::Build(ref build) => self.build(build),

            Task::Evaluate { reg, is_live } => {
                let term = self.get(reg);
                let value = self.host.evaluate(term, is_live)?;
                self.set(reg, value);
            }
            Task::Finish { reg } => self.logic(reg, [reg; 2], |operand, _| Logic::Finish(operand))?,
            Task::Equal { into, args } => self.logic(into, args, Logic::Equal)?,
            Task::And { into, args } => self.logic(into, args, Logic::And)?,
            Task::Judge { args: [call, value] } => {
                let call = self.get(call);
                let value = self.get(value);
                self.host.judge_call(call, value)?;
            }
            Task::Accept { rule, progress, ref slots, ref otherwise } => {
                let values = self.values(slots);
                let progress = progress.map(|reg| self.get(reg));
                match self.host.accept(rule, progress, values)? {
                    Some(next) => self.go_on(next)?,
                    None => self.at.pc = otherwise.get(),
                }
            }
            Task::Solve { rule, progress, ref slots, continuation, is_last } => {
                let values = self.values(slots);
                let progress = progress.map(|reg| self.get(reg));
                let continuation = self.get(continuation);
                if !is_last {
                    let frame = Frame { pc: self.at.pc, offset: used.into() };
                    self.runtime().stacks.frames.push(frame);
                    self.at.base += usize::from(used);
                    self.make_room()?;
                }
                self.solve(rule, progress, values, continuation)?;
            }
            Task::BeginShared { handle } => *self.handle(handle) = sharing::begin(self.runtime()),
            Task::EndShared { handle, reg } => {
                let counts = *self.handle(handle);
                let value = self.get(reg);
                *self.handle(handle) = sharing::end(self.runtime(), counts, value);
            }
            Task::Reuse { handle, is_last, ref build } => {
                let counts = *self.handle(handle);
                match sharing::reuse(self.runtime(), counts, is_last)? {
                    Some(value) => {
                        self.set(build.into, value);
                        self.at.pc += 1;
                    }
                    None => self.build(build),
                }
            }
        }
        Ok(())
    }

    /// After a hook has failed: goes past the next hooks on the same string, as far as its first byte rules them out.
    fn skip_hooks(&mut self, reg: Reg) {
        let string = self.get(reg);
        let store = &self.host.runtime().store;
        if !string.is_text() || store.is_open(string) {
            return;
        }
        let Some(&byte) = store.text_bytes(string).first() else { return };
        let code = self.machine.code.borrow();
        let mut shortcuts = self.machine.shortcuts.borrow_mut();
        self.at.pc = *shortcuts.entry((self.at.pc, byte)).or_insert_with(|| {
            // After each hook stands the jump that is taken if it fails.
            let mut failure = self.at.pc;
            while let Op::Jump { to } = code.ops[failure as usize]
                && let Op::Slow { task, .. } = code.ops[to as usize]
                && let Task::Hook { hook, reg: tested, .. } = *code.tasks[task as usize]
                && tested == reg
                && !self.host.may_pass_hook(hook, byte)
            {
                failure = to + 1;
            }
            failure
        });
    }

    /// Leaves the rule of a relation to the host.
    fn solve(&mut self, rule: usize, progress: Progress<Term>, values: Terms, continuation: Term) -> Result<()> {
        let next = self.host.solve(rule, progress, values, continuation)?;
        self.go_on(next.unwrap_or(Next::Return(self.machine.table.primitives.truth[0])))
    }

    /// Whether a search would go on somewhere in this run, if the running procedure failed.
    fn has_choices(&mut self) -> bool {
        self.runtime().stacks.frames.last().is_some_and(|frame| frame.pc != HALT)
    }

    /// Gives the host the answer in register 1. To go on with the search is to fail.
    fn answer(&mut self) -> Result<()> {
        self.safe_point(2)?;
        let continuation = self.get(0);
        let rule = RuleId(self.runtime().store.field(continuation, 1).as_index() as u32);
        let answer = Answer { term: self.get(1), rule, is_last: !self.has_choices() };
        let flow = self.host.answer(answer)?;
        self.give(self.machine.table.primitives.truth[usize::from(flow.is_break())]);
        Ok(())
    }

    /// [`Task::Pick`].
    fn pick(
        &mut self,
        picking: u32,
        pattern: &Pattern,
        [parent, item]: [usize; 2],
        slots: &[Option<Slot>],
    ) -> Result<()> {
        let machine = self.machine;
        let Some(declared) = &machine.table.declared else { return Ok(()) };
        let picking = &machine.code.borrow().pickings[picking as usize];
        let mut bindings = Bindings::new(pattern.names.len());
        for (number, slot) in slots.iter().enumerate().take(pattern.names.len()) {
            slot.inspect(|slot| bindings.set(number, self.get(slot.reg)));
        }
        let bag = self.get(picking.bag);
        let taken: SmallVec<[usize; 4]> = picking.taken.iter().map(|&reg| self.get(reg).as_index()).collect();
        let tried = Some(self.get(picking.index).as_index()).filter(|&index| index > 0);
        let piece =
            Piece { number: taken.len(), is_retry: tried.is_some(), pattern, parent, item, bindings: &bindings };
        let Some(index) = declared.look_up(self.runtime(), bag, piece, &taken, tried)? else { return Ok(()) };
        let element = self.runtime().store.child(bag, index);
        self.set(picking.index, Term::index(index));
        self.set(picking.index + 1, element);
        self.at.pc += 1;
        Ok(())
    }

    /// Begins to normalize the term in register 0, or only its elements if it `is_half` a long list.
    fn walk(&mut self, is_half: bool) -> Result<()> {
        let term = self.get(0);
        let note = self.runtime().store.note(term);
        let stamp = self.stamp(term);
        let is_known = note == stamp | WHOLE || note == stamp && is_half;
        if is_known || term.is_long() && self.machine.note_data(self.host.runtime(), term, is_half) {
            self.give(term);
        } else if note != stamp && term.form().is_some() {
            let next = self.host.expand_node(term)?;
            if let Next::Enter(node) = next {
                let stamp = self.stamp(node);
                self.runtime().store.set_note(node, stamp);
            }
            self.go_on(next)?;
        } else if note == stamp || !term.is_list() {
            self.at.pc = ENTER;
        } else {
            let blame = self.runtime().meter.blame.map_or(Term::EMPTY, |rule| Term::label(rule.0));
            self.set(1, Term::index(usize::from(is_half)));
            self.set(2, blame);
            self.walk_next()?;
        }
        Ok(())
    }

    /// Walks the list's next element, or, after the last, puts the list together again.
    fn walk_next(&mut self) -> Result<()> {
        let term = self.get(0);
        let progress = self.get(1).as_index();
        let mut done = progress / 2;
        let is_half = progress % 2 == 1;
        let base = self.at.base;
        let blame = self.get(2).as_label().map(RuleId);
        let runtime = self.host.runtime();
        while done < term.flat_len().unwrap_or(0)
            && self.machine.is_known_normal(runtime, runtime.store.field(term, done))
        {
            runtime.stacks.values[base + WALKED + done] = runtime.store.field(term, done);
            done += 1;
        }
        let Runtime { store, stacks, meter, .. } = runtime;
        meter.blame = blame;
        let parts = store.branches(term);
        if let Some(&part) = parts.get(done) {
            stacks.values[base + 1] = Term::index(2 * (done + 1) + usize::from(is_half));
            stacks.values[base + WALKED + done] = part;
            stacks.frames.push(Frame { pc: WALK_NEXT, offset: (WALKED + done) as u32 });
            self.at.base = base + WALKED + done;
            self.at.pc = if term.is_long() { WALK_HALF } else { WALK };
            return Ok(());
        }
        let term = match &stacks.values[base + WALKED..][..done] {
            normal if normal == parts => term,
            &[left, right] if term.is_long() => store.join(left, right),
            normal => store.list(normal),
        };
        let stamp = self.stamp(term);
        self.runtime().store.set_note(term, stamp);
        if is_half {
            self.give(term);
            return Ok(());
        }
        self.go_on(Next::Enter(term))
    }

    fn stamp(&mut self, term: Term) -> u64 {
        self.machine.table.stamp_for(term, self.host.runtime().stacks.live)
    }

    /// Offers the term in register 0 to the host, then to the procedure for its shape.
    fn enter(&mut self) -> Result<()> {
        let mut term = self.get(0);
        if self.machine.table.is_hosted(term) {
            match self.host.reduce_hosted(term)? {
                Hosted::Replaced(replacement) => return self.go_on(Next::Walk(replacement)),
                Hosted::ForRules(ready) => term = ready,
                Hosted::Waiting => {
                    self.give(term);
                    return Ok(());
                }
            }
        }
        let store = &self.host.runtime().store;
        if self.machine.table.may_be_reduced(store, term)
            && let Some(next) = self.host.reduce_list(term)?
        {
            // Most pragmas give a number or a string, which no walk needs to see.
            if let Next::Walk(reduced) = next
                && self.machine.is_known_normal(self.host.runtime(), reduced)
            {
                self.give(reduced);
                return Ok(());
            }
            return self.go_on(next);
        }
        let stamp = self.stamp(term);
        let store = &mut self.host.runtime().store;
        let Some(entry) = self.machine.entry_for(store, term) else {
            if store.note(term) == stamp {
                store.set_note(term, stamp | WHOLE);
            }
            self.give(term);
            return Ok(());
        };
        self.call(entry, term);
        Ok(())
    }

    /// Goes to a procedure, with the arguments that it takes from `term`.
    #[inline]
    fn call(&mut self, entry: Entry, term: Term) {
        let Runtime { store, stacks, .. } = self.host.runtime();
        self.at.pc = entry.pass(store, term, &mut stacks.values[self.at.base..]);
    }

    /// Takes the place of the running procedure.
    fn go_on(&mut self, next: Next) -> Result<()> {
        let (pc, term) = match next {
            Next::Walk(term) => (WALK, term),
            Next::Enter(term) => (ENTER, term),
            Next::Apply(body, values) if values.len() <= MAX_SLOTS => {
                self.host.runtime().stacks.values[self.at.base..][..values.len()].copy_from_slice(&values);
                self.at.pc = self.entry(&body);
                return Ok(());
            }
            Next::Apply(body, values) => {
                self.runtime().meter.step(Some(body.rule))?;
                (WALK, body.template.build(&mut self.runtime().store, &values))
            }
            Next::Return(result) => {
                self.give(result);
                return Ok(());
            }
            Next::Solve { call, continuation } => {
                self.call(self.machine.entry_for_call(Job::Solve, call), call);
                self.set(call.flat_len().map_or(1, |len| len as Reg - 1), continuation);
                return Ok(());
            }
            Next::Search(call) => {
                self.call(self.machine.entry_for_call(Job::Search, call), call);
                return Ok(());
            }
            Next::Matched { rule, values, continuation } if values.len() <= MAX_SLOTS => {
                let signature = Signature::new(Job::Matched { rule, slots: values.len() }, Shape::Other(0));
                self.at.pc = self.machine.link(&mut self.machine.code.borrow_mut(), signature);
                (0..).zip(values.into_iter().chain([continuation])).for_each(|(reg, value)| self.set(reg, value));
                return Ok(());
            }
            Next::Matched { rule, values, continuation } => {
                self.runtime().stacks.top = self.at.base;
                return self.solve(rule, Progress::Guard(0), values, continuation);
            }
            Next::Resume { continuation, answer } => {
                self.set(1, answer);
                (RESUME, continuation)
            }
        };
        self.set(0, term);
        self.at.pc = pc;
        Ok(())
    }

    /// The code of a right side whose slots are the first registers.
    fn entry(&self, body: &Rc<Body>) -> Address {
        body.entry.get().unwrap_or_else(|| {
            let mut code = self.machine.code.borrow_mut();
            let entry = code.here();
            let slots = (0..body.normal.len()).map(|slot| Some(Slot::whole(slot as Reg))).collect();
            let source = Source { body: body.clone(), guard: None };
            Emitter::new(&self.machine.table, &mut code, source, slots, body.normal.len()).body();
            code.add_stubs();
            body.entry.set(Some(entry));
            entry
        })
    }

    fn build(&mut self, build: &Build) {
        let values = self.values(&build.slots);
        let runtime = self.host.runtime();
        for (&value, _) in values.iter().zip(&build.source.body.normal).filter(|(_, normal)| **normal) {
            // A sequence's list has never been tried as a whole, so only its elements are vouched for.
            if value.is_list()
                && value.marks() == Marks::NONE
                && runtime.store.note(value) | WHOLE != self.machine.table.stamp | WHOLE
            {
                runtime.store.set_note(value, self.machine.table.stamp);
            }
        }
        let term = build.source.template().build_part(&mut runtime.store, build.part, &values);
        self.set(build.into, term);
    }

    fn logic(&mut self, into: Reg, [a, b]: [Reg; 2], operator: fn(Term, Term) -> Logic) -> Result<()> {
        let logic = operator(self.get(a), self.get(b));
        let value = self.host.logic(logic)?;
        self.set(into, value);
        Ok(())
    }

    fn give(&mut self, value: Term) {
        self.set(0, value);
        let frame = self.runtime().stacks.frames.pop().unwrap_or_default();
        self.at.pc = frame.pc;
        self.at.base -= frame.offset as usize;
    }

    /// Lets the collector run, and keeps a nested run clear of the `used` registers.
    #[inline]
    fn safe_point(&mut self, used: usize) -> Result<()> {
        let runtime = self.host.runtime();
        runtime.stacks.top = self.at.base + used;
        let roots = runtime.stacks.top - self.bottom + runtime.stacks.answers.len() - self.earlier_answers;
        if !runtime.store.collection_is_due(&self.scope, roots) {
            return runtime.tick();
        }
        self.machine.forget_dead(&mut runtime.stacks, self.at.base);
        let mut values = std::mem::take(&mut runtime.stacks.values);
        let mut answers = std::mem::take(&mut runtime.stacks.answers);
        let registers = &mut values[self.bottom..self.at.base + used];
        let result = runtime.safe_point(&mut self.scope, &mut [registers, &mut answers[self.earlier_answers..]]);
        runtime.stacks.answers = answers;
        runtime.stacks.values = values;
        result
    }

    #[inline]
    fn make_room(&mut self) -> Result<()> {
        let runtime = self.host.runtime();
        if runtime.stacks.values.len() < self.at.base + WINDOW {
            runtime.stacks.values.resize(self.at.base + 8 * WINDOW, Term::default());
            runtime.require_memory(runtime.stacks.bytes() + stack_bytes())?;
        }
        Ok(())
    }

    fn values(&mut self, slots: &[Option<Slot>]) -> Terms {
        let value = |slot: &Option<Slot>| {
            let Some(Slot { reg, margins, .. }) = *slot else { return Term::EMPTY };
            let term = self.get(reg);
            self.runtime().store.between(term, margins)
        };
        slots.iter().map(value).collect()
    }

    fn handle(&mut self, first: Reg) -> &mut [Term; 3] {
        &mut self.host.runtime().stacks.values[self.at.base + usize::from(first)..].as_chunks_mut().0[0]
    }

    fn get(&mut self, reg: Reg) -> Term {
        self.host.runtime().stacks.values[self.at.base + usize::from(reg)]
    }

    fn set(&mut self, reg: Reg, term: Term) {
        self.host.runtime().stacks.values[self.at.base + usize::from(reg)] = term;
    }

    fn runtime(&mut self) -> &mut Runtime {
        self.host.runtime()
    }
}
