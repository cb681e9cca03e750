//! Which registers an instruction can still need. What the others hold is garbage, though it is on the stack.

use crate::terms::Term;

/// A set of registers.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Regs([u64; 4]);

impl Regs {
    /// Every register.
    pub const ALL: Regs = Regs([u64::MAX; 4]);

    /// Whether it has `reg`.
    pub fn contains(self, reg: u8) -> bool {
        self.0[usize::from(reg / 64)] >> (reg % 64) & 1 == 1
    }

    /// Its registers, in order.
    pub fn iter(self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(move |&reg| self.contains(reg))
    }

    /// The registers that both have.
    pub fn and(self, other: Regs) -> Regs {
        Regs(std::array::from_fn(|index| self.0[index] & other.0[index]))
    }

    /// These too.
    pub fn with(mut self, regs: impl IntoIterator<Item = u8>) -> Regs {
        regs.into_iter().for_each(|reg| self.0[usize::from(reg / 64)] |= 1 << (reg % 64));
        self
    }

    /// All but these.
    pub fn without(mut self, regs: impl IntoIterator<Item = u8>) -> Regs {
        regs.into_iter().for_each(|reg| self.0[usize::from(reg / 64)] &= !(1 << (reg % 64)));
        self
    }

    /// The registers that either has.
    pub fn or(self, other: Regs) -> Regs {
        Regs(std::array::from_fn(|index| self.0[index] | other.0[index]))
    }
}

/// The code of a machine.
pub trait Instructions {
    /// How many there are.
    fn count(&self) -> u32;

    /// What one needs, given what the later ones do.
    fn needs(&self, later: &Liveness, pc: u32) -> Regs;

    /// How many registers one may show to the collector.
    fn shown(&self, pc: u32) -> usize;
}

/// What is needed before each instruction, as far as that has been worked out.
#[derive(Default)]
pub struct Liveness {
    needed: Vec<Regs>,
    /// The most registers of one window that the collector is ever shown.
    pub(super) widest: usize,
}

impl Liveness {
    /// Takes in the code that is new. Within a procedure every jump goes forwards, so one pass backwards will do.
    pub fn catch_up(&mut self, code: &dyn Instructions) {
        let known = self.needed.len() as u32;
        self.needed.resize(code.count() as usize, Regs::default());
        for pc in (known..code.count()).rev() {
            self.needed[pc as usize] = code.needs(self, pc);
            self.widest = self.widest.max(code.shown(pc));
        }
    }

    /// What is needed before an instruction.
    pub fn at(&self, pc: u32) -> Regs {
        self.needed.get(pc as usize).copied().unwrap_or_default()
    }

    /// Empties the registers of a window that the instruction at `pc` does not need.
    pub(super) fn forget_dead(&self, pc: u32, window: &mut [Term]) {
        let needed = self.at(pc);
        for (term, reg) in window.iter_mut().zip(0..usize::from(u8::MAX) + 1) {
            *term = if needed.contains(reg as u8) { *term } else { Term::EMPTY };
        }
    }
}

/// `count` registers from `first`.
pub(super) fn row(first: u8, count: impl Into<usize>) -> impl Iterator<Item = u8> {
    (first..=u8::MAX).take(count.into())
}
