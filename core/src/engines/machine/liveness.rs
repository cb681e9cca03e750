//! Which registers an instruction can still need. What the others hold is garbage, though it is on the stack.

use super::code::{Address, Build, Code, Op, Reg, Slots, Task};

/// A set of registers.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Regs([u64; 4]);

impl Regs {
    pub fn contains(self, reg: Reg) -> bool {
        self.0[usize::from(reg / 64)] >> (reg % 64) & 1 == 1
    }

    fn with(mut self, regs: impl IntoIterator<Item = Reg>) -> Regs {
        regs.into_iter().for_each(|reg| self.0[usize::from(reg / 64)] |= 1 << (reg % 64));
        self
    }

    fn without(mut self, regs: impl IntoIterator<Item = Reg>) -> Regs {
        regs.into_iter().for_each(|reg| self.0[usize::from(reg / 64)] &= !(1 << (reg % 64)));
        self
    }

    fn or(self, other: Regs) -> Regs {
        Regs(std::array::from_fn(|index| self.0[index] | other.0[index]))
    }
}

/// What is needed before each instruction, as far as that has been worked out.
#[derive(Default)]
pub struct Liveness(Vec<Regs>);

fn row(first: Reg, count: impl Into<usize>) -> impl Iterator<Item = Reg> {
    (first..=Reg::MAX).take(count.into())
}

fn filled(slots: &Slots) -> impl Iterator<Item = Reg> {
    slots.iter().flatten().copied()
}

impl Liveness {
    /// Takes in the code that is new. Within a procedure every jump goes forwards, so one pass backwards will do.
    pub fn catch_up(&mut self, code: &Code) {
        let known = self.0.len();
        self.0.resize(code.ops.len(), Regs::default());
        for pc in (known..code.ops.len()).rev() {
            self.0[pc] = self.before(code, pc as Address);
        }
    }

    pub fn at(&self, pc: Address) -> Regs {
        self.0.get(pc as usize).copied().unwrap_or_default()
    }

    fn before(&self, code: &Code, pc: Address) -> Regs {
        let (next, skipped, nothing) = (self.at(pc + 1), self.at(pc + 2), Regs::default());
        // More arguments than an instruction names stand in a row, which those that it names begin.
        let passed = |args: [Reg; 4]| {
            let is_row = args.into_iter().eq(row(args[0], args.len()));
            nothing.with(args).with((args[0]..=Reg::MAX).filter(|_| is_row))
        };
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
            Op::Shift { from, count } => nothing.with(row(from, count)),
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
