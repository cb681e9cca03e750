//! The registers that each instruction reads and writes.

use super::code::{Address, Build, Code, NAMED, Op, Reg, Slots, Task};
use super::host::Progress;
use super::liveness::{Instructions, Liveness, Regs, row};

fn filled(slots: &Slots) -> impl Iterator<Item = Reg> {
    slots.iter().flatten().map(|slot| slot.reg)
}

fn held(progress: Progress<Reg>) -> Regs {
    let mut regs = Regs::default();
    progress.map(|reg| regs = regs.with([reg]));
    regs
}

impl Instructions for Code {
    fn count(&self) -> Address {
        self.here()
    }

    fn needs(&self, later: &Liveness, pc: Address) -> Regs {
        let next = later.at(pc + 1);
        let skipped = later.at(pc + 2);
        let nothing = Regs::default();
        let passed = |args: [Reg; NAMED]| nothing.with(args).with(row(args[0], self.long_call(pc)));
        match self.ops[pc as usize] {
            Op::IfKey { reg, otherwise, .. }
            | Op::IfLength { reg, otherwise, .. }
            | Op::IfEqual { reg, otherwise, .. }
            | Op::IfSort { reg, otherwise, .. }
            | Op::IfNormal { reg, otherwise }
            | Op::Arrange { reg, done: otherwise, .. }
            | Op::SkipIfData { reg, done: otherwise } => next.or(later.at(otherwise)).with([reg]),
            Op::IfSame { reg, other, otherwise } => next.or(later.at(otherwise)).with([reg, other]),
            Op::IfUnmarked { args, otherwise, .. } => next.or(later.at(otherwise)).with(args),
            Op::Unpack1 { reg, into, otherwise, .. } => next.without([into]).or(later.at(otherwise)).with([reg]),
            Op::Unpack2 { reg, into, otherwise, .. } => {
                next.without(row(into, 2u8)).or(later.at(otherwise)).with([reg])
            }
            Op::Load1 { reg, into, .. } | Op::Move { into, reg } | Op::Not { into, reg, .. } => {
                next.without([into]).with([reg])
            }
            Op::Load2 { reg, into, .. } => next.without(row(into, 2u8)).with([reg]),
            Op::Load { reg, into, count, .. } => next.without(row(into, count)).with([reg]),
            Op::Switch { reg, count, first, otherwise } => {
                let cases = self.table[first as usize..][..count.into()].iter();
                cases.fold(later.at(otherwise), |all, &(_, to)| all.or(later.at(to))).with([reg])
            }
            Op::Jump { to } => later.at(to),
            Op::IfDormant { otherwise } => next.or(later.at(otherwise)),
            Op::Spread { reg, into, margins, otherwise } => {
                next.without(row(into, margins.width() + 1)).or(later.at(otherwise)).with([reg])
            }
            Op::Splice { into, splicing } => next.with(row(into, self.splicings[splicing as usize].pieces.len())),
            Op::Node { into, args, .. } => next.without([into]).with(args),
            Op::Settle { reg } => next.with([reg]),
            Op::Pick { picking, .. } => {
                next.or(skipped).or(later.at(pc + 3)).with(self.pickings[picking as usize].reads())
            }
            Op::Rest { into, picking } => next.without([into]).with(self.pickings[picking as usize].reads()),
            Op::Enter => nothing.with([0]),
            Op::Resume => nothing.with([0, 1]),
            Op::Constant { into, .. } => next.without([into]),
            Op::Cons1 { into, args, .. } | Op::Cons2 { into, args, .. } | Op::Cons3 { into, args, .. } => {
                next.without([into]).with(args)
            }
            Op::List { into, count } => next.without([into]).with(row(into, count)),
            Op::Calculate { into, args, done, .. } => next.or(later.at(done).without([into])).with(args),
            Op::Compute { into, args, done, .. } => skipped.or(next.or(later.at(done)).without([into])).with(args),
            Op::Call { frame, args, .. } | Op::FireCall { frame, args, .. } => {
                next.without(frame..=Reg::MAX).or(passed(args))
            }
            Op::Tail { args, .. } | Op::FireTail { args, .. } => passed(args),
            Op::Shift { from, count } => next.without(0..count).with(row(from, count)),
            Op::Return { reg } | Op::FireReturn { reg, .. } => nothing.with([reg]),
            Op::Fire { .. } | Op::Blame { .. } | Op::SetLive { .. } | Op::Step { .. } => next,
            Op::BeginGuard { into, .. } => next.without([into]),
            Op::Finish { reg } => next.or(skipped).with([reg]),
            Op::Equal { into, args, .. } | Op::And { into, args, .. } => next.or(skipped.without([into])).with(args),
            Op::Bind { reg, saved, done, .. } => next.or(later.at(done)).with([reg, saved]),
            Op::EndGuard { reg, saved, otherwise } => next.or(skipped).or(later.at(otherwise)).with([reg, saved]),
            Op::Mark { handle, done } => next.or(later.at(done)).without(row(handle, 3u8)),
            Op::Keep { handle, reg, done } => next.or(later.at(done)).with(row(handle, 3u8)).with([reg]),
            Op::Reuse { handle, into, done } => next.or(later.at(done).without([into])).with(row(handle, 3u8)),
            Op::Routine => Regs::ALL,
            Op::Slow { task, used } => match *self.tasks[task as usize] {
                Task::Link(_) => Regs::ALL,
                Task::TryRule { reg, .. } | Task::Finish { reg } | Task::Evaluate { reg, .. } => next.with([reg]),
                Task::Pick { ref slots, .. } => next.or(skipped).with(filled(slots)),
                Task::Hook { reg, into, count, .. } => next.or(skipped.without(row(into, count))).with([reg]),
                Task::Build(Build { into, ref slots, .. }) => next.without([into]).with(filled(slots)),

                Task::Equal { into, args } | Task::And { into, args } => next.without([into]).with(args),
                Task::Accept { progress, ref slots, ref otherwise, .. } => {
                    later.at(otherwise.get()).or(held(progress)).with(filled(slots))
                }
                Task::Solve { progress, ref slots, continuation, is_last, .. } => {
                    let after = if is_last { nothing } else { next.without([used]) };
                    after.or(held(progress)).with([continuation]).with(filled(slots))
                }
                Task::Judge { args } => next.with(args),
                Task::BeginShared { .. } => next,
                Task::EndShared { handle, reg } => next.with(row(handle, 3u8)).with([reg]),
                Task::Reuse { handle, ref build, .. } => {
                    next.or(skipped).without([build.into]).with(row(handle, 3u8)).with(filled(&build.slots))
                }
            },
        }
    }

    fn shown(&self, pc: Address) -> usize {
        usize::from(match self.ops[pc as usize] {
            Op::Call { frame: used, .. }
            | Op::BeginGuard { into: used, .. }
            | Op::Slow { used, .. }
            | Op::Step { used }
            | Op::Pick { used, .. }
            | Op::Arrange { used, .. }
            | Op::Calculate { used, .. }
            | Op::Compute { used, .. }
            | Op::Bind { used, .. }
            | Op::Equal { used, .. }
            | Op::And { used, .. }
            | Op::Not { used, .. } => used,
            op => op.fire().map_or(0, |fire| fire.used),
        })
    }
}
