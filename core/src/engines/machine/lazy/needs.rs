//! The registers that each lazy instruction reads and writes.

use super::code::{Address, Code, NAMED, Op, Reg};
use crate::engines::machine::liveness::{Instructions, Liveness, Regs, row};

fn regs(regs: &[Reg]) -> Regs {
    Regs::default().with(regs.iter().map(|&reg| reg as u8))
}

impl Instructions for Code {
    fn count(&self) -> Address {
        self.here()
    }

    fn needs(&self, later: &Liveness, pc: Address) -> Regs {
        if !self.is_narrow(pc) {
            return Regs::ALL;
        }
        let next = later.at(pc + 1);
        let after = |first: Reg, count: u8| next.without(row(first as u8, count));
        let below = |frame: Reg| next.without(frame as u8..=u8::MAX);
        let test = |next: Regs, reg: Reg, otherwise: Address| next.or(later.at(otherwise)).or(regs(&[reg]));
        let passed =
            |args: [Reg; NAMED]| regs(&args).with(row(args[0] as u8, self.long_calls.get(&pc).copied().unwrap_or(0)));
        match self.ops[pc as usize] {
            Op::Unpack { reg, used, from, to, otherwise, .. } => {
                test(after(used, to.saturating_sub(from)), reg, otherwise)
            }
            Op::Unpack1 { reg, used, otherwise, .. } => test(after(used, 1), reg, otherwise),
            Op::Unpack2 { reg, used, otherwise, .. } | Op::Split { reg, used, otherwise } => {
                test(after(used, 2), reg, otherwise)
            }
            Op::Switch { reg, table, otherwise, .. } => {
                test(self.tables[table as usize].values().fold(next, |all, &to| all.or(later.at(to))), reg, otherwise)
            }
            Op::IfLiteral { reg, otherwise, .. }
            | Op::IfType { reg, otherwise, .. }
            | Op::IfNotFail { reg, otherwise } => test(next, reg, otherwise),
            Op::Choose { reg, on_fail, on_function } => test(next.or(later.at(on_function)), reg, on_fail),
            Op::Jump { to } => later.at(to),
            Op::Constant { into, .. } | Op::Global { into, .. } => after(into, 1),
            Op::Move { into, reg } | Op::Evaluate { reg, frame: into } | Op::ForceAll { frame: into, reg } => {
                after(into, 1).or(regs(&[reg]))
            }
            Op::Build { into, count, first, .. } => {
                after(into, 1).or(regs(&self.operands[first as usize..][..count.into()]))
            }
            Op::Construct { into, count, args, .. } | Op::Suspend { into, count, args, .. } => {
                after(into, 1).or(regs(&args[..count.into()]))
            }
            Op::Tie { placeholder, reg } => next.or(regs(&[placeholder, reg])),
            Op::Operand { reg, into, done, .. } => next.or(later.at(done).without([into as u8])).or(regs(&[reg])),
            Op::Calculate { into, args, .. } | Op::Equal { into, args, .. } | Op::Text { into, args, .. } => {
                after(into, 1).or(regs(&args))
            }
            Op::Negate { reg } | Op::Show { reg } | Op::Hash { reg } => next.or(regs(&[reg])),
            Op::Call { frame, args, .. } => below(frame).or(passed(args)),
            Op::Tail { args, .. } => passed(args),
            Op::Apply { frame, args, .. } => below(frame).or(regs(&args)),
            Op::TailApply { args, .. } => regs(&args),
            Op::Shift { from, count } => after(0, count as u8).with(row(from as u8, count)),
            Op::Return { reg } => regs(&[reg]),
            Op::Fire { .. } | Op::Spin { .. } => next,
            Op::Update | Op::Enter | Op::Compare | Op::Throw | Op::Catch => regs(&[0, 1]),
            Op::Distribute | Op::Handled => regs(&[0, 1, 2]),
            Op::CompareNext => regs(&[0, 1, 2, 3]),
            Op::Halt | Op::Link | Op::Force | Op::ForceNext | Op::Uncut => Regs::ALL,
        }
    }

    fn shown(&self, pc: Address) -> usize {
        let width = match self.ops[pc as usize] {
            Op::Unpack { used, .. }
            | Op::Unpack1 { used, .. }
            | Op::Unpack2 { used, .. }
            | Op::Switch { used, .. }
            | Op::IfLiteral { used, .. }
            | Op::IfType { used, .. }
            | Op::Split { used, .. }
            | Op::Operand { used, .. }
            | Op::Calculate { used, .. }
            | Op::Equal { used, .. }
            | Op::Text { used, .. }
            | Op::Fire { used, .. }
            | Op::Spin { used }
            | Op::Evaluate { frame: used, .. }
            | Op::ForceAll { frame: used, .. }
            | Op::Call { frame: used, .. }
            | Op::Apply { frame: used, .. } => used,
            _ => 0,
        };
        if self.is_narrow(pc) { width.into() } else { 0 }
    }
}
