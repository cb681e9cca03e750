//! Which registers an instruction can still need. What the others hold is garbage, though it is on the stack.

use super::code::{Address, Build, Code, NAMED, Op, Reg, Slots, Task};

/// A set of registers.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Regs([u64; 4]);

impl Regs {
    /// Whether it has `reg`.
    pub fn contains(self, reg: Reg) -> bool {
        self.0[usize::from(reg / 64)] >> (reg % 64) & 1 == 1
    }

    /// Its registers, in order.
    pub fn iter(self) -> impl Iterator<Item = Reg> {
        (0..=Reg::MAX).filter(move |&reg| self.contains(reg))
    }

    /// The registers that both have.
    pub fn and(self, other: Regs) -> Regs {
        Regs(std::array::from_fn(|index| self.0[index] & other.0[index]))
    }

    /// These too.
    pub fn with(mut self, regs: impl IntoIterator<Item = Reg>) -> Regs {
        regs.into_iter().for_each(|reg| self.0[usize::from(reg / 64)] |= 1 << (reg % 64));
        self
    }

    /// All but these.
    pub fn without(mut self, regs: impl IntoIterator<Item = Reg>) -> Regs {
        regs.into_iter().for_each(|reg| self.0[usize::from(reg / 64)] &= !(1 << (reg % 64)));
        self
    }

    fn or(self, other: Regs) -> Regs {
        Regs(std::array::from_fn(|index| self.0[index] | other.0[index]))
    }
}

/// What is needed before each instruction, as far as that has been worked out.
#[derive(Default)]
pub struct Liveness {
    needed: Vec<Regs>,
    /// The most registers of one window that the collector is ever shown.
    pub(super) widest: usize,
}

fn row(first: Reg, count: impl Into<usize>) -> impl Iterator<Item = Reg> {
    (first..=Reg::MAX).take(count.into())
}

fn filled(slots: &Slots) -> impl Iterator<Item = Reg> {
    slots.iter().flatten().copied()
}

impl Liveness {
    /// Takes in the code that is new. Within a procedure every jump goes forwards, so one pass backwards will do.
    pub fn catch_up(&mut self, code: &Code) {
        let known = self.needed.len();
        self.needed.resize(code.ops.len(), Regs::default());
        for pc in (known..code.ops.len()).rev() {
            self.needed[pc] = self.before(code, pc as Address);
            let used = match code.ops[pc] {
                Op::Call { frame: used, .. }
                | Op::BeginGuard { into: used, .. }
                | Op::Slow { used, .. }
                | Op::Step { used } => used,
                Op::Calculate { used, .. } | Op::Equal { used, .. } | Op::And { used, .. } | Op::Not { used, .. } => {
                    used
                }
                op => op.fire().map_or(0, |fire| fire.used),
            };
            self.widest = self.widest.max(used.into());
        }
    }

    /// What is needed before an instruction.
    pub fn at(&self, pc: Address) -> Regs {
        self.needed.get(pc as usize).copied().unwrap_or_default()
    }

    fn before(&self, code: &Code, pc: Address) -> Regs {
        let (next, skipped, nothing) = (self.at(pc + 1), self.at(pc + 2), Regs::default());
        let passed = |args: [Reg; NAMED]| nothing.with(args).with(row(args[0], code.long_call(pc)));
        match code.ops[pc as usize] {
            Op::IfKey { reg, otherwise, .. }
            | Op::IfLength { reg, otherwise, .. }
            | Op::IfEqual { reg, otherwise, .. }
            | Op::SkipIfData { reg, done: otherwise } => next.or(self.at(otherwise)).with([reg]),
            Op::IfSame { reg, other, otherwise } => next.or(self.at(otherwise)).with([reg, other]),
            Op::IfPlain { args, otherwise } => next.or(self.at(otherwise)).with(args),
            Op::Unpack1 { reg, into, otherwise, .. } => next.without([into]).or(self.at(otherwise)).with([reg]),
            Op::Unpack2 { reg, into, otherwise, .. } => next.without(row(into, 2u8)).or(self.at(otherwise)).with([reg]),
            Op::Load1 { reg, into, .. } | Op::Move { into, reg } | Op::Not { into, reg, .. } => {
                next.without([into]).with([reg])
            }
            Op::Load2 { reg, into, .. } => next.without(row(into, 2u8)).with([reg]),
            Op::Load { reg, into, count, .. } => next.without(row(into, count)).with([reg]),
            Op::Switch { reg, count, first, otherwise } => {
                let cases = code.table[first as usize..][..count.into()].iter();
                cases.fold(self.at(otherwise), |all, &(_, to)| all.or(self.at(to))).with([reg])
            }
            Op::Jump { to } => self.at(to),
            Op::Constant { into, .. } => next.without([into]),
            Op::Cons1 { into, args, .. } | Op::Cons2 { into, args, .. } | Op::Cons3 { into, args, .. } => {
                next.without([into]).with(args)
            }
            Op::List { into, count } => next.without([into]).with(row(into, count)),
            Op::Calculate { into, args, done, .. } => next.or(self.at(done).without([into])).with(args),
            Op::Call { frame, args, .. } | Op::FireCall { frame, args, .. } => {
                next.without(frame..=Reg::MAX).or(passed(args))
            }
            Op::Tail { args, .. } | Op::FireTail { args, .. } => passed(args),
            Op::Shift { from, count } => next.without(0..count).with(row(from, count)),
            Op::Return { reg } | Op::FireReturn { reg, .. } => nothing.with([reg]),
            Op::Fire { .. } | Op::Blame { .. } | Op::SetLive { .. } | Op::Step { .. } => next,
            Op::BeginGuard { into, args, otherwise, .. } => next.or(self.at(otherwise)).with(args).without([into]),
            Op::Finish { reg } => next.or(skipped).with([reg]),
            Op::Equal { into, args, .. } | Op::And { into, args, .. } => next.or(skipped.without([into])).with(args),
            Op::EndGuard { reg, saved, otherwise } => next.or(skipped).or(self.at(otherwise)).with([reg, saved]),
            Op::Routine => nothing.with(0..=Reg::MAX),
            Op::Slow { task, .. } => match *code.tasks[task as usize] {
                Task::Link(_) => nothing.with(0..=Reg::MAX),
                Task::TryRule { reg, .. } | Task::Finish { reg } => next.with([reg]),
                Task::Build(Build { into, ref slots, .. }) => next.without([into]).with(filled(slots)),
                Task::Splice { into, ref spliced } => next.without([into]).with(row(into, spliced.len())),
                Task::Equal { into, args } | Task::And { into, args } => next.without([into]).with(args),
                Task::Accept { reg, ref slots, ref otherwise, .. } => {
                    self.at(otherwise.get()).with([reg]).with(filled(slots))
                }
                Task::BeginShared { handle } => next.without([handle]),
                Task::EndShared { handle, reg } => next.without([handle + 1]).with([handle, reg]),
                Task::Reuse { handle, ref build, .. } => {
                    next.or(skipped).without([build.into]).with(row(handle, 2u8)).with(filled(&build.slots))
                }
            },
        }
    }
}
