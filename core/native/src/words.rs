//! Tests on a term, its cells and its arithmetic, as `word.rs` and `number.rs` of the kernel have them.

use crate::context::{ROOM, field};
use crate::flow::{Facts, Flow, TRUSTED, WORD};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use rewrite_core::Marks;
use rewrite_core::bits::{
    ADDRESS_SHIFT, ARITY_BITS, ARITY_SHIFT, INT_SHIFT, LIST, MARK_BITS, NAME_BITS, NODE, SYMBOL, TAG_BITS,
};
use rewrite_core::machine::native::{Address, Listing, Reg, Regs};
use rewrite_core::{Arithmetic, Key, Term};

impl Flow<'_> {
    pub fn term(&mut self, term: Term) -> Value {
        self.constant(term.bits())
    }

    pub fn masked(&mut self, term: Value, mask: u64) -> Value {
        self.b.ins().band_imm_s(term, mask as i64)
    }

    /// Whether the bits of `mask`, which lie in the lower half, are as in `bits`.
    pub fn has_bits(&mut self, term: Value, mask: u64, bits: u64) -> Value {
        let low = self.b.ins().ireduce(I32, term);
        let masked = self.b.ins().band_imm_u(low, i64::from(mask as u32));
        self.b.ins().icmp_imm_u(IntCC::Equal, masked, i64::from((bits & mask) as u32))
    }

    pub fn has_key(&mut self, term: Value, key: Key) -> Value {
        let low = self.b.ins().ireduce(I32, term);
        let marks = self.b.ins().iadd_imm_u(low, i64::from((key.bits() as u32).wrapping_neg()));
        self.b.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, marks, MARK_BITS as i64)
    }

    pub fn is(&mut self, value: Value, term: Term) -> Value {
        self.b.ins().icmp_imm_s(IntCC::Equal, value, term.bits() as i64)
    }

    /// Whether none of some registers has a mark.
    pub fn are_plain(&mut self, regs: &[Reg]) -> Value {
        self.lack(regs, Marks::BOTH)
    }

    /// Whether none of them has one of these marks.
    pub fn lack(&mut self, regs: &[Reg], marks: Marks) -> Value {
        let distinct = Regs::default().with(regs.iter().copied());
        let terms: Vec<Value> = distinct.iter().map(|reg| self.get(reg)).collect();
        let all = self.marks_of(&terms);
        let found = self.masked(all, marks.bits());
        self.b.ins().icmp_imm_s(IntCC::Equal, found, 0)
    }

    fn marks_of(&mut self, terms: &[Value]) -> Value {
        let none = self.constant(0);
        let all = terms.iter().fold(none, |all, &term| self.b.ins().bor(all, term));
        self.masked(all, MARK_BITS)
    }

    /// Stops at a node with children, which may mean more in a guard than "true".
    pub fn stop_at_node(&mut self, term: Value) {
        let top = self.masked(term, TAG_BITS | ARITY_BITS);
        let is_node = self.has_bits(term, TAG_BITS, NODE);
        let has_children = self.b.ins().icmp_imm_s(IntCC::NotEqual, top, NODE as i64);
        let carries_data = self.b.ins().band(is_node, has_children);
        self.stop_if(carries_data, true);
    }

    /// Whether two terms are equal, if one is known to be a symbol or a small number.
    pub fn equal_to_atom(&mut self, left: Value, right: Value) -> Option<Value> {
        for (constant, other) in [(right, left), (left, right)] {
            match self.known(constant) {
                Some(word) if word & TAG_BITS == SYMBOL => return Some(self.has_bits(other, !MARK_BITS, word)),
                Some(word) if word & TAG_BITS == 0 => return Some(self.b.ins().icmp(IntCC::Equal, left, right)),
                _ => {}
            }
        }
        None
    }

    /// Whether two terms are equal. It stops unless they are one word, or differ in their keys, or are numbers.
    pub fn equal(&mut self, left: Value, right: Value) -> Value {
        if let Some(is_equal) = self.equal_to_atom(left, right) {
            return is_equal;
        }
        let is_same = self.b.ins().icmp(IntCC::Equal, left, right);
        self.when(is_same, false, |this| {
            let difference = this.b.ins().bxor(left, right);
            let are_alike = this.has_bits(difference, !MARK_BITS, 0);
            this.when(are_alike, true, |this| {
                let is_number = this.has_bits(left, TAG_BITS, 0);
                this.stop_if(is_number, false);
            });
        });
        is_same
    }

    /// Loads `count` children of the term in `reg`.
    pub fn load(&mut self, reg: Reg, into: Reg, from: u8, count: u8) {
        let term = self.get(reg);
        let cell = self.cell_of(term);
        for index in 0..count {
            let child = self.child(cell, from + index);
            self.set(into + index, child);
        }
    }

    pub fn cell_of(&mut self, term: Value) -> Value {
        let address = self.b.ins().ushr_imm_s(term, i64::from(ADDRESS_SHIFT));
        self.cell_at(address)
    }

    fn cell_at(&mut self, address: Value) -> Value {
        let offset = self.b.ins().imul_imm_s(address, WORD);
        let cells = self.b.use_var(self.vars.cells);
        self.b.ins().iadd(cells, offset)
    }

    pub fn child(&mut self, cell: Value, index: u8) -> Value {
        self.b.ins().load(I64, TRUSTED, cell, i32::from(index) * WORD as i32)
    }

    /// The child whose index is not known until the code runs.
    pub fn child_at(&mut self, term: Value, index: Value) -> Value {
        let address = self.b.ins().ushr_imm_s(term, i64::from(ADDRESS_SHIFT));
        let address = self.b.ins().iadd(address, index);
        let word = self.cell_at(address);
        self.child(word, 0)
    }

    /// How many children a node or a flat list has.
    pub fn arity_of(&mut self, term: Value) -> Value {
        let bits = self.masked(term, ARITY_BITS);
        self.b.ins().ushr_imm_s(bits, i64::from(ARITY_SHIFT))
    }

    pub fn stop_at_long_list(&mut self, list: Value) {
        let is_long = self.has_bits(list, ARITY_BITS, ARITY_BITS);
        self.stop_if(is_long, true);
    }

    /// Stops if a collection is due.
    pub fn require_room(&mut self) {
        let top = self.b.use_var(self.vars.top);
        self.check_limit(top, IntCC::UnsignedLessThanOrEqual, field!(top_limit));
    }

    /// A new cell, as a term with this key.
    pub fn allocate(&mut self, key: Value, children: &[Value]) -> Value {
        let mut facts = self.facts.unwrap_or_default();
        if facts.room < children.len() {
            self.require_room();
            facts.room = ROOM;
        }
        self.facts = Some(Facts { room: facts.room - children.len(), ..facts });
        let address = self.bump(self.vars.top, children.len() as i64);
        let cell = self.cell_at(address);
        for (offset, &child) in (0..).step_by(WORD as usize).zip(children) {
            self.b.ins().store(TRUSTED, child, cell, offset);
        }
        let marks = self.marks_of(children);
        let address = self.b.ins().ishl_imm_s(address, i64::from(ADDRESS_SHIFT));
        let placed = self.b.ins().bor(address, key);
        // The lazy machine's terms have no marks.
        if matches!(self.plan.code, Listing::Lazy(_)) { placed } else { self.b.ins().bor(placed, marks) }
    }

    /// A new cell with this key, of the word `first` if there is one, and some registers.
    pub fn build(&mut self, into: Reg, key: Key, first: Option<Term>, args: &[Reg]) {
        let key = self.constant(key.bits());
        let mut children = Vec::from_iter(first.map(|first| self.term(first)));
        children.extend(args.iter().map(|&reg| self.get(reg)));
        let term = self.allocate(key, &children);
        self.set(into, term);
    }

    /// The key of a list of `len` elements that starts with `first`.
    pub fn key_of_list(&mut self, first: Value, len: usize) -> Value {
        let is_symbol = self.has_bits(first, TAG_BITS, SYMBOL);
        let name = self.masked(first, NAME_BITS);
        let none = self.constant(0);
        let name = self.b.ins().select(is_symbol, name, none);
        self.b.ins().bor_imm_s(name, Key::list(Term::EMPTY, len).bits() as i64)
    }

    /// Goes to `done` if `first` is a plain symbol, a small number, or a list that starts with a symbol.
    pub fn skip_if_data(&mut self, first: Value, done: Address) {
        for bits in [SYMBOL, 0] {
            let is_atom = self.has_bits(first, TAG_BITS | MARK_BITS, bits);
            self.goto_if(is_atom, true, done);
        }
        let is_list = self.has_bits(first, TAG_BITS, LIST);
        let name = self.masked(first, NAME_BITS);
        let has_head = self.b.ins().icmp_imm_s(IntCC::NotEqual, name, 0);
        let is_data = self.b.ins().band(is_list, has_head);
        self.goto_if(is_data, true, done);
    }

    pub fn truth(&mut self, condition: Value) -> Value {
        let [no, yes] = self.plan.truth.map(|term| self.term(term));
        self.b.ins().select(condition, yes, no)
    }

    /// The result on small numbers. For all else it goes to `otherwise`, or without one it stops.
    ///
    /// A small number is its value shifted to the top of the word, so it overflows when the word does.
    pub fn calculate(&mut self, operation: Arithmetic, [left, right]: [Value; 2], otherwise: Option<Address>) -> Value {
        let give_up = |this: &mut Self, condition: Value, truth: bool| match otherwise {
            Some(pc) => this.goto_if(condition, truth, pc),
            None => this.stop_if(condition, truth),
        };
        let both = self.b.ins().bor(left, right);
        let are_small = self.has_bits(both, TAG_BITS, 0);
        give_up(self, are_small, false);
        let compare = |this: &mut Self, order: IntCC| {
            let holds = this.b.ins().icmp(order, left, right);
            this.truth(holds)
        };
        let (result, overflows) = match operation {
            Arithmetic::Less => return compare(self, IntCC::SignedLessThan),
            Arithmetic::LessOrEqual => return compare(self, IntCC::SignedLessThanOrEqual),
            Arithmetic::Greater => return compare(self, IntCC::SignedGreaterThan),
            Arithmetic::GreaterOrEqual => return compare(self, IntCC::SignedGreaterThanOrEqual),
            Arithmetic::Add => self.b.ins().sadd_overflow(left, right),
            Arithmetic::Subtract => self.b.ins().ssub_overflow(left, right),
            Arithmetic::Multiply => {
                let factor = self.b.ins().sshr_imm_s(left, i64::from(INT_SHIFT));
                self.b.ins().smul_overflow(factor, right)
            }
            Arithmetic::Divide | Arithmetic::Modulo => {
                give_up(self, right, false);
                let [quotient, remainder] = self.divide(left, right);
                if operation == Arithmetic::Modulo {
                    return remainder;
                }
                let one = self.term(Term::index(1));
                self.b.ins().smul_overflow(quotient, one)
            }
        };
        give_up(self, overflows, true);
        result
    }

    /// Division that rounds down. The divisor is a multiple of 16 other than 0, so nothing traps.
    fn divide(&mut self, left: Value, right: Value) -> [Value; 2] {
        let quotient = self.b.ins().sdiv(left, right);
        let whole = self.b.ins().imul(quotient, right);
        let remainder = self.b.ins().isub(left, whole);
        // All ones, if there is a remainder whose sign is not the divisor's.
        let signs = self.b.ins().bxor(remainder, right);
        let none = self.constant(0);
        let differs = self.b.ins().sshr_imm_s(signs, 63);
        let is_over = self.b.ins().select(remainder, differs, none);
        let more = self.b.ins().band(is_over, right);
        [self.b.ins().iadd(quotient, is_over), self.b.ins().iadd(remainder, more)]
    }
}
