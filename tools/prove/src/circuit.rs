//! Formulas and natural numbers as circuits, for a SAT solver to find values for.

use crate::clock::Clock;
use batsat::{BasicSolver, SolverInterface, lbool};
use rustc_hash::FxHashMap;

pub use batsat::Lit as Bit;

/// Its bits, the lowest first. Those that it lacks are 0.
pub type Number = Vec<Bit>;

/// A circuit this large would not be solved in time.
const MAX_GATES: u32 = 1_500_000;

pub struct Circuit {
    solver: BasicSolver,
    values: Vec<lbool>,
    pub yes: Bit,
    pub no: Bit,
    /// No sum may need more bits than this.
    width: usize,
    ands: FxHashMap<[Bit; 2], Bit>,
    xors: FxHashMap<[Bit; 2], Bit>,
}

impl Circuit {
    pub fn new(width: usize) -> Circuit {
        let mut solver = BasicSolver::default();
        let yes = Bit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![yes]);
        Circuit {
            solver,
            values: Vec::new(),
            yes,
            no: !yes,
            width,
            ands: FxHashMap::default(),
            xors: FxHashMap::default(),
        }
    }

    pub fn is_too_large(&self) -> bool {
        self.solver.num_vars() > MAX_GATES
    }

    pub fn bit(&mut self) -> Bit {
        Bit::new(self.solver.new_var_default(), true)
    }

    pub fn number(&mut self, bits: usize) -> Number {
        (0..bits).map(|_| self.bit()).collect()
    }

    pub fn known(&self, truth: bool) -> Bit {
        if truth { self.yes } else { self.no }
    }

    /// Requires one of `bits`.
    pub fn require(&mut self, bits: &[Bit]) {
        self.solver.add_clause_reuse(&mut bits.to_vec());
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        match (a, b) {
            _ if a == self.no || b == self.no || a == !b => self.no,
            _ if a == self.yes || a == b => b,
            _ if b == self.yes => a,
            _ if let Some(&known) = self.ands.get(&[a.min(b), a.max(b)]) => known,
            _ => {
                let both = self.bit();
                [&[!both, a][..], &[!both, b], &[both, !a, !b]].into_iter().for_each(|clause| self.require(clause));
                *self.ands.entry([a.min(b), a.max(b)]).or_insert(both)
            }
        }
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        !self.and(!a, !b)
    }

    pub fn all(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        let mut bits: Vec<Bit> = bits.into_iter().filter(|&literal| literal != self.yes).collect();
        if bits.len() < 3 || bits.contains(&self.no) {
            return if bits.contains(&self.no) {
                self.no
            } else {
                bits.into_iter().fold(self.yes, |all, literal| self.and(all, literal))
            };
        }
        let all = self.bit();
        for bit in &mut bits {
            self.require(&[!all, *bit]);
            *bit = !*bit;
        }
        self.require(&[&bits[..], &[all]].concat());
        all
    }

    pub fn any(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        !self.all(bits.into_iter().map(|literal| !literal))
    }

    pub fn choose(&mut self, condition: Bit, then: Bit, otherwise: Bit) -> Bit {
        let then = self.and(condition, then);
        let otherwise = self.and(!condition, otherwise);
        self.or(then, otherwise)
    }

    fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        match (a, b) {
            _ if a == b || a == !b => self.known(a != b),
            (constant, other) | (other, constant) if constant.var() == self.yes.var() => {
                if constant == self.no {
                    other
                } else {
                    !other
                }
            }
            _ if let Some(&known) = self.xors.get(&[a.min(b), a.max(b)]) => known,
            _ => {
                let one = self.bit();
                [[!one, a, b], [!one, !a, !b], [one, !a, b], [one, a, !b]]
                    .iter()
                    .for_each(|clause| self.require(clause));
                *self.xors.entry([a.min(b), a.max(b)]).or_insert(one)
            }
        }
    }

    fn digit(&self, number: &[Bit], at: usize) -> Bit {
        number.get(at).copied().unwrap_or(self.no)
    }

    pub fn add(&mut self, left: &[Bit], right: &[Bit]) -> Number {
        let mut sum = Number::new();
        let mut carry = self.no;
        for at in 0..left.len().max(right.len()) {
            let a = self.digit(left, at);
            let b = self.digit(right, at);
            let one = self.xor(a, b);
            let both = self.and(a, b);
            let passed = self.and(one, carry);
            sum.push(self.xor(one, carry));
            carry = self.or(both, passed);
        }
        sum.push(carry);
        while sum.len() > self.width || sum.last() == Some(&self.no) {
            let top = sum.pop().unwrap_or(self.no);
            self.require(&[!top]);
        }
        sum
    }

    pub fn multiply(&mut self, left: &[Bit], right: &[Bit]) -> Number {
        let mut product = Number::new();
        for (shift, &bit) in left.iter().enumerate() {
            let row: Number = vec![self.no; shift]
                .into_iter()
                .chain(right.iter().copied())
                .map(|literal| self.and(bit, literal))
                .collect();
            product = self.add(&product, &row);
        }
        product
    }

    /// Whether `left` is greater, or if it `may_equal`, no less.
    pub fn exceeds(&mut self, left: &[Bit], right: &[Bit], may_equal: bool) -> Bit {
        (0..left.len().max(right.len())).fold(self.known(may_equal), |lower, at| {
            let a = self.digit(left, at);
            let b = self.digit(right, at);
            let more = self.and(a, !b);
            let no_less = self.or(a, !b);
            let decided_below = self.and(no_less, lower);
            self.or(more, decided_below)
        })
    }

    /// Whether there are values, unless the time runs out. They can then be read.
    pub fn solve(&mut self, clock: &Clock) -> Option<bool> {
        self.try_for(&[], clock)
    }

    /// The same with some bits set. If there are no such values, the last ones stay.
    pub fn try_for(&mut self, bits: &[Bit], clock: &Clock) -> Option<bool> {
        let clock = clock.clone();
        let calls = std::cell::Cell::new(0u32);
        // The solver asks at every decision, and must get the same answer once it is yes.
        self.solver.cb_mut().set_stop(move || {
            let is_out = calls.get().is_multiple_of(64) && clock.is_out();
            calls.set(calls.get().wrapping_add((!is_out).into()));
            is_out
        });
        let answer = self.solver.solve_limited(bits);
        if answer == lbool::TRUE {
            self.values = self.solver.get_model().to_vec();
        }
        (answer != lbool::UNDEF).then_some(answer == lbool::TRUE)
    }

    pub fn is_set(&self, bit: Bit) -> bool {
        (self.values[bit.var().idx() as usize] == lbool::TRUE) == bit.sign()
    }

    pub fn value(&self, number: &[Bit]) -> i64 {
        number.iter().rfold(0, |value, &bit| 2 * value + i64::from(self.is_set(bit)))
    }
}
