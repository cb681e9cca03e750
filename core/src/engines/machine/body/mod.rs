//! Compiles a right side into straight-line code that builds it and normalizes it on the way.

mod lists;

use super::code::{Address, Build, Code, ENTER, Fire, NAMED, Op, Reg, Slots, Source, Task, UNMARKED, WALK, named};
use super::shape::{Job, KnownSorts, Shape, Signature};
use super::table::Table;
use crate::matching::{Part, PartId, Template};
use crate::terms::{Arithmetic, Form, MAX_FLAT, Margins, Term, deep};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The registers that a right side may fill. One that needs more is built first, then walked.
const MAX_REGISTERS: usize = 250;

/// What normalizing a part takes, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Work {
    /// Building it is all.
    None,
    /// Arithmetic, which costs less to repeat than to share.
    Light,
    Calls,
}

/// What to do with a list once its elements are normal.
enum Plan {
    /// The symbol at this position is known, and no rule is to be tried.
    Data(usize),
    /// The symbol at this position is known, and need not be passed.
    Call(Shape, usize),
    Calculate(Arithmetic),
    /// Call the language's function with this number.
    Compute(u8),
    /// Build it, and put it in order as a bag of this word.
    Bag(Term),
    /// Build it, and look at what came out.
    Enter,
}

/// A part that occurs more than once, and the registers that keep its value and its work.
#[derive(Clone, Copy)]
pub struct Sharing {
    pub handle: Reg,
    pub is_kept: bool,
    /// How often it is still to come. One that the guards of several rules share may never come again.
    pub uses_left: Option<usize>,
}

/// A choice that the code so far has made, and makes again when something later fails.
pub struct Loop {
    pub start: Address,
    /// The number of filled registers there.
    pub used: Reg,
    /// The jumps that are taken when it has no choice left, or when something earlier fails.
    pub failures: Vec<Address>,
}

/// Emits the code for one rule, a template at a time. `None` means that the registers ran out.
pub struct Emitter<'a> {
    pub table: &'a Table,
    pub code: &'a mut Code,
    pub source: Source,
    pub slots: Slots,
    /// The number of filled registers.
    pub used: usize,
    /// The parts that the match found ready-made, and where.
    pub matched: FxHashMap<PartId, Reg>,
    /// The jumps that go back to the newest choice, or else turn the rule down.
    pub failures: Vec<Address>,
    pub loops: Vec<Loop>,
    work: Vec<Work>,
    shared: FxHashMap<PartId, Sharing>,
    /// The step is counted by the first instruction that could loop, fail or print.
    unfired: bool,
}

impl<'a> Emitter<'a> {
    pub fn new(table: &'a Table, code: &'a mut Code, source: Source, slots: Slots, used: usize) -> Emitter<'a> {
        let mut emitter = Emitter {
            table,
            code,
            source,
            slots,
            used,
            matched: Default::default(),
            failures: Vec::new(),
            loops: Vec::new(),
            work: Vec::new(),
            shared: Default::default(),
            unfired: false,
        };
        emitter.turn_to(None);
        emitter
    }

    /// Goes on with the template of a guard, or else with the right side.
    pub fn turn_to(&mut self, guard: Option<Rc<Template>>) {
        self.source.guard = guard;
        self.shared.clear();
        self.work.clear();
        let source = self.source.clone();
        for part in source.template().parts() {
            let work = match part {
                _ if !self.table.is_innermost => Work::None,
                Part::Constant(atom) if self.is_inert(*atom) => Work::None,
                Part::Slot(slot) | Part::Splice(slot) if source.body.normal[*slot] => Work::None,
                Part::List(children) => {
                    let own = match self.plan(children) {
                        Plan::Data(_) => Work::None,
                        Plan::Calculate(_) => Work::Light,
                        Plan::Call(..) | Plan::Compute(_) | Plan::Bag(_) | Plan::Enter => Work::Calls,
                    };
                    children.iter().map(|&child| self.work[child]).fold(own, Work::max)
                }
                _ => Work::Calls,
            };
            self.work.push(work);
        }
    }

    /// Counts the step of the rule.
    pub fn apply(&mut self) {
        self.unfired = true;
        self.fire();
    }

    /// Emits a whole right side, which counts its step and does not fall through.
    pub fn body(&mut self) {
        let start = self.code.here();
        let root = self.source.template().root();
        let used = self.used;
        self.unfired = true;
        if self.reserve_shared(root).and_then(|()| self.emit(root, true)).is_none() {
            self.code.truncate(start);
            self.used = used;
            self.unfired = true;
            self.build_and_walk(root, true);
        }
    }

    /// Gives three registers to each part that takes real work and occurs more than once.
    fn reserve_shared(&mut self, root: PartId) -> Option<()> {
        let source = self.source.clone();
        let mut uses = vec![0; root + 1];
        uses[root] = 1;
        for id in (0..=root).rev() {
            let evaluated: &[PartId] = match source.template().part(id) {
                _ if uses[id] == 0 => &[],
                Part::List(children) => children,
                Part::Node(form, children) if self.is_simple_fallback(*form, children) => children,
                _ => &[],
            };
            evaluated.iter().for_each(|&child| uses[child] += 1);
            if uses[id] > 1 && self.work[id] == Work::Calls && !source.template().is_splice(id) {
                let handle = self.reserve_handle()?;
                self.share(id, Sharing { handle, is_kept: false, uses_left: Some(uses[id] - 1) });
            }
        }
        Some(())
    }

    pub fn reserve_handle(&mut self) -> Option<Reg> {
        (0..3).map(|_| self.constant(UNMARKED)).collect::<Option<Vec<Reg>>>().map(|regs| regs[0])
    }

    pub fn share(&mut self, id: PartId, sharing: Sharing) {
        self.shared.insert(id, sharing);
    }

    /// Emits a part, and says where its normal form is: a slot's register, or the first free one.
    pub fn value(&mut self, id: PartId) -> Option<Reg> {
        let Some(shared) = self.shared.get_mut(&id) else { return deep(|| self.emit(id, false)) };
        let Sharing { handle, is_kept, uses_left } = *shared;
        let start = self.used;
        *shared = Sharing { handle, is_kept: true, uses_left: uses_left.map(|uses| uses - usize::from(is_kept)) };
        self.fire();
        if is_kept {
            let reuse = self.code.emit(Op::Reuse { handle, into: start as Reg, done: 0 });
            let reg = match uses_left {
                Some(uses) => {
                    self.slow(Task::Reuse { handle, is_last: uses == 1, build: self.build(id) });
                    let reg = self.fresh()?;
                    self.call(WALK, &[reg], start, false)?
                }
                None => deep(|| self.emit(id, false)).and_then(|reg| self.place(reg, start))?,
            };
            self.code.land(reuse);
            return Some(reg);
        }
        let mark = self.code.emit(Op::Mark { handle, done: 0 });
        if uses_left.is_some() {
            self.slow(Task::BeginShared { handle });
        }
        self.code.land(mark);
        let reg = deep(|| self.emit(id, false))?;
        let keep = self.code.emit(Op::Keep { handle, reg, done: 0 });
        match uses_left {
            Some(_) => self.slow(Task::EndShared { handle, reg }),
            None => self.code.emit(Op::Constant { into: handle + 1, term: UNMARKED }),
        };
        self.code.land(keep);
        Some(reg)
    }

    /// In tail position the code returns the value, and the register means nothing.
    fn emit(&mut self, id: PartId, is_tail: bool) -> Option<Reg> {
        let source = self.source.clone();
        let start = self.used;
        let template = source.template();
        let reg = match (template.part(id), template.ground(id)) {
            _ if let Some(&reg) = self.matched.get(&id).filter(|_| self.work[id] == Work::None) => reg,
            (_, Some(term)) if self.work[id] == Work::None => self.constant(term)?,
            (Part::Slot(slot) | Part::Splice(slot), _) if self.work[id] == Work::None => self.slots[*slot]?.reg,
            (Part::Slot(slot), _) => return self.walk_unless_normal(self.slots[*slot]?.reg, is_tail),
            (Part::Constant(atom), _) if atom.is_symbol() => {
                let reg = self.constant(*atom)?;
                return self.rewrite(Shape::Whole(atom.key()), &[reg], start, is_tail);
            }
            (Part::List(children), _) if children.len() <= MAX_FLAT && !self.splices_unfinished(children) => {
                return self.list(children, is_tail);
            }
            (Part::Node(form, children), _) if self.is_simple_fallback(*form, children) => {
                let args = [self.value(children[0])?, self.value(children[1])?];
                self.code.emit(Op::Node { into: start as Reg, form: *form, args });
                self.used = start;
                self.fresh()?
            }
            _ => return self.build_and_walk(id, is_tail),
        };
        Some(self.finish(reg, is_tail))
    }

    /// The normal form of a value that may well be one already, which the driver then need not see.
    fn walk_unless_normal(&mut self, value: Reg, is_tail: bool) -> Option<Reg> {
        let start = self.used;
        self.fire();
        let reg = self.place(value, start)?;
        let unknown = self.code.emit(Op::IfNormal { reg, otherwise: 0 });
        let over = self.code.emit(Op::Jump { to: 0 });
        self.code.land(unknown);
        self.call_host(WALK, reg, start, is_tail)?;
        self.code.land(over);
        Some(self.finish(reg, is_tail))
    }

    /// Whether a node is a fallback on data, which is normal as soon as its first operand is.
    fn is_simple_fallback(&self, form: Form, children: &[PartId]) -> bool {
        self.table.primitives.fallback == Some(form)
            && self.is_data(children[1])
            && !self.table.rewrites(Shape::Whole(form.key(2)))
    }

    /// The margins of a part that is a sequence.
    fn margins(&self, id: PartId) -> Option<Margins> {
        let Part::Splice(slot) = self.source.template().part(id) else { return None };
        Some(self.slots[*slot]?.margins)
    }

    fn splices_unfinished(&self, children: &[PartId]) -> bool {
        children.iter().any(|&child| self.source.template().is_splice(child) && self.work[child] != Work::None)
    }

    /// Whether no rule can match this atom.
    fn is_inert(&self, atom: Term) -> bool {
        let shape = if atom == Term::EMPTY { Shape::Other(0) } else { Shape::Whole(atom.sort_key()) };
        self.table.is_inert(atom) || !self.table.rewrites(shape)
    }

    fn values(&mut self, parts: &[PartId]) -> Option<Vec<Reg>> {
        parts.iter().map(|&part| self.value(part)).collect()
    }

    /// Puts the normal forms of `parts` in the next free registers.
    fn in_a_row(&mut self, parts: &[PartId]) -> Option<Vec<Reg>> {
        let place = |&part: &PartId| {
            let start = self.used;
            let reg = self.value(part)?;
            self.place(reg, start)
        };
        parts.iter().map(place).collect()
    }

    /// Makes `start` the last filled register, with the value of `reg`.
    pub fn place(&mut self, reg: Reg, start: usize) -> Option<Reg> {
        self.used = start;
        let into = self.fresh()?;
        if into != reg {
            self.code.emit(Op::Move { into, reg });
        }
        Some(into)
    }

    fn list_of(&mut self, children: &[PartId]) -> Option<()> {
        let into = self.used as Reg;
        self.in_a_row(children)?;
        self.code.emit(Op::List { into, count: children.len() as u8 });
        Some(())
    }

    pub fn build(&self, part: PartId) -> Build {
        Build { source: self.source.clone(), part, slots: self.slots.clone(), into: self.used as Reg }
    }

    fn build_and_walk(&mut self, id: PartId, is_tail: bool) -> Option<Reg> {
        let start = self.used;
        self.slow(Task::Build(self.build(id)));
        let reg = self.fresh()?;
        self.call_host(WALK, reg, start, is_tail)
    }

    /// Has the rules tried on the list in the last filled register, whose elements are normal.
    pub fn enter(&mut self, list: Reg) -> Option<Reg> {
        self.call_host(ENTER, list, list.into(), false)
    }

    fn call_host(&mut self, routine: Address, reg: Reg, start: usize, is_tail: bool) -> Option<Reg> {
        self.blame();
        self.call(routine, &[reg], start, is_tail)
    }

    pub fn blame(&mut self) {
        let rule = self.source.body.rule;
        self.code.ops.extend((!self.table.blameless.contains(&rule)).then_some(Op::Blame { rule }));
    }

    fn rewrite(&mut self, shape: Shape, arguments: &[Reg], start: usize, is_tail: bool) -> Option<Reg> {
        self.call_procedure(Signature::new(Job::Rewrite, shape), arguments, start, is_tail)
    }

    /// The sorts of those arguments that are variables of one. The procedure need not test these again.
    pub fn known_sorts(&self, arguments: &[PartId]) -> KnownSorts {
        std::array::from_fn(|index| match self.source.template().part(*arguments.get(index)?) {
            Part::Slot(slot) if self.is_data(arguments[index]) => self.slots[*slot]?.sort,
            _ => None,
        })
    }

    pub fn call_procedure(
        &mut self,
        signature: Signature,
        arguments: &[Reg],
        start: usize,
        is_tail: bool,
    ) -> Option<Reg> {
        let is_blameless = |rule: usize| self.table.blameless.contains(&self.table.rules[rule].body.rule);
        if !self.table.blameless.is_empty() && self.table.rules_for(signature.shape).into_iter().any(is_blameless) {
            self.blame();
        }
        let procedure = self.code.procedures.entry(signature).or_default();
        let entry = procedure.entry;
        let is_linked = procedure.is_linked;
        let reg = self.call(entry, arguments, start, is_tail)?;
        if !is_linked {
            let call = self.code.here() - 1;
            self.code.procedures.get_mut(&signature)?.callers.push(call);
            self.code.called.insert(signature);
        }
        Some(reg)
    }

    /// Calls with a window from `start`, where more than [`NAMED`] arguments must be already.
    pub fn call(&mut self, to: Address, arguments: &[Reg], start: usize, is_tail: bool) -> Option<Reg> {
        let frame = start as Reg;
        let mut args = named(arguments);
        if is_tail && arguments.len() > NAMED {
            self.fire();
            self.code.emit(Op::Shift { from: frame, count: arguments.len() as u8 });
            args = [0, 1, 2, 3];
        }
        let op = match (self.take_fire(), is_tail) {
            (Some(fire), true) => Op::FireTail { fire, args, to },
            (Some(fire), false) => Op::FireCall { fire, frame, args, to },
            (None, true) => Op::Tail { args, to },
            (None, false) => Op::Call { frame, args, to },
        };
        let call = self.code.emit(op);
        self.code.long_calls.extend((arguments.len() > NAMED).then_some((call, arguments.len() as Reg)));
        self.used = start;
        self.fresh()
    }

    fn finish(&mut self, reg: Reg, is_tail: bool) -> Reg {
        if is_tail {
            let op = self.take_fire().map_or(Op::Return { reg }, |fire| Op::FireReturn { fire, reg });
            self.code.emit(op);
        }
        reg
    }

    fn take_fire(&mut self) -> Option<Fire> {
        std::mem::take(&mut self.unfired).then_some(Fire { rule: self.source.body.rule, used: self.used as Reg })
    }

    fn fire(&mut self) {
        if let Some(fire) = self.take_fire() {
            self.code.emit(Op::Fire { fire });
        }
    }

    pub fn slow(&mut self, task: Task) -> Address {
        self.fire();
        self.code.slow(task, self.used as Reg)
    }

    pub fn constant(&mut self, term: Term) -> Option<Reg> {
        let into = self.fresh()?;
        self.code.emit(Op::Constant { into, term });
        Some(into)
    }

    pub fn fresh(&mut self) -> Option<Reg> {
        self.used += 1;
        (self.used <= MAX_REGISTERS).then(|| (self.used - 1) as Reg)
    }

    /// Whether a part's code never calls anything.
    pub fn is_data(&self, id: PartId) -> bool {
        self.work[id] == Work::None
    }
}
