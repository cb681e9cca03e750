//! The code for a list in a right side: data, a call, arithmetic, or something that only shows when it is built.

use super::{Emitter, Plan, Work};
use crate::engines::machine::code::{Address, ENTER, NAMED, Op, Reg, WALK, named};
use crate::engines::machine::rule::Gives;
use crate::engines::machine::shape::{Job, Shape, Signature};
use crate::matching::{Part, PartId};
use crate::terms::{Arithmetic, Key, MAX_FLAT, Margins, Marks, Term};

/// If rules match no more integers than this, each result of arithmetic is compared with those.
const MAX_NUMBERS: usize = 8;

impl Emitter<'_> {
    pub(super) fn list(&mut self, children: &[PartId], is_tail: bool) -> Option<Reg> {
        let start = self.used;
        let into = start as Reg;
        match self.plan(children) {
            Plan::Call(shape, 1) if self.may_call_host(children) => return self.infix_call(shape, children, is_tail),
            Plan::Data(1) if self.may_call_host(children) => {
                self.list_of(children)?;
                return self.offer_to_host(start, is_tail);
            }
            Plan::Call(shape, known) => {
                let arguments = [&children[..known], &children[known + 1..]].concat();
                let regs = if arguments.len() <= NAMED { self.values(&arguments)? } else { self.in_a_row(&arguments)? };
                let sorts = if known == 0 { self.known_sorts(&arguments) } else { Default::default() };
                return self.call_procedure(Signature { shape, job: Job::Rewrite, sorts }, &regs, start, is_tail);
            }
            Plan::Data(0) if (2..=4).contains(&children.len()) => {
                let key = Key::list(self.source.template().ground(children[0])?, children.len());
                let args = named(&self.values(&children[1..])?);
                self.code.emit(match children.len() {
                    2 => Op::Cons1 { into, key, args },
                    3 => Op::Cons2 { into, key, args },
                    _ => Op::Cons3 { into, key, args },
                });
            }
            Plan::Data(_) => self.list_of(children)?,
            Plan::Calculate(operation) => return self.calculate(operation, children, is_tail),
            Plan::Compute(function) => return self.compute(function, children, is_tail),
            Plan::Bag(word) => return self.bag(word, children, is_tail),
            Plan::Enter => {
                let has_splices = self.spliced(children)?;
                if !has_splices && !self.table.rewrites_lists_of(children.len()) {
                    return self.offer_to_host(start, is_tail);
                }
                self.used = start + 1;
                return self.call_host(ENTER, into, start, is_tail);
            }
        }
        self.used = start;
        let reg = self.fresh()?;
        Some(self.finish(reg, is_tail))
    }

    /// Builds a list in the next free register, and says whether it has sequences in it.
    fn spliced(&mut self, children: &[PartId]) -> Option<bool> {
        let into = self.used as Reg;
        let pieces: Vec<Option<Margins>> = children.iter().map(|&child| self.margins(child)).collect();
        if pieces.iter().all(Option::is_none) {
            self.list_of(children)?;
            return Some(false);
        }
        self.in_a_row(children)?;
        self.code.splice(into, pieces);
        Some(true)
    }

    /// A short bag is put in order on the spot. Any other goes to the host.
    fn bag(&mut self, word: Term, children: &[PartId], is_tail: bool) -> Option<Reg> {
        let start = self.used;
        let reg = start as Reg;
        self.spliced(children)?;
        self.used = start + 1;
        self.fire();
        let arranged = self.code.emit(Op::Arrange { reg, used: reg + 1, done: 0 });
        self.call_host(ENTER, reg, start, is_tail)?;
        if !self.table.rewrites(Shape::Bag(word)) {
            self.code.land(arranged);
            return Some(self.finish(reg, is_tail));
        }
        let over = self.code.emit(Op::Jump { to: 0 });
        self.code.land(arranged);
        self.rewrite(Shape::Bag(word), &[reg], start, is_tail)?;
        self.code.land(over);
        Some(reg)
    }

    /// Whether the first element of an infix list may turn out to be the name of a primitive.
    fn may_call_host(&self, children: &[PartId]) -> bool {
        let is_known = self.work[children[0]] == Work::None && self.source.template().ground(children[0]).is_some();
        self.table.primitives.reduces_lists && !is_known
    }

    /// For the list in the register `start`, which no rule matches.
    fn offer_to_host(&mut self, start: usize, is_tail: bool) -> Option<Reg> {
        self.used = start + 1;
        self.fire();
        let skip = self.code.emit(Op::SkipIfData { reg: start as Reg, done: 0 });
        self.call_host(ENTER, start as Reg, start, is_tail)?;
        self.code.land(skip);
        Some(self.finish(start as Reg, is_tail))
    }

    /// Calls the procedure of an operator if its first operand is plain data. Any other list is the host's first.
    fn infix_call(&mut self, shape: Shape, children: &[PartId], is_tail: bool) -> Option<Reg> {
        let start = self.used;
        let arguments = [&children[..1], &children[2..]].concat();
        let regs = if arguments.len() <= NAMED { self.values(&arguments)? } else { self.in_a_row(&arguments)? };
        self.fire();
        let used = self.used;
        let mut to_host: Vec<Address> =
            self.table.hosted.iter().map(|&word| self.code.jump_if_key(regs[0], word)).collect();
        to_host.push(self.code.emit(Op::IfUnmarked { args: [regs[0]; NAMED], marks: Marks::BOTH, otherwise: 0 }));
        self.rewrite(shape, &regs, start, is_tail)?;
        let over = self.code.emit(Op::Jump { to: 0 });
        self.code.land_all(to_host);
        let list = self.place(regs[0], used)?;
        self.constant(shape.symbol()?)?;
        for &reg in &regs[1..] {
            self.place(reg, self.used)?;
        }
        self.code.emit(Op::List { into: list, count: children.len() as u8 });
        let result = self.call_host(ENTER, list, start, is_tail);
        self.code.land(over);
        result
    }

    /// Small integers are worked out on the spot. Anything else is built and goes to the host.
    fn calculate(&mut self, operation: Arithmetic, children: &[PartId], is_tail: bool) -> Option<Reg> {
        let start = self.used;
        let into = self.used as Reg;
        let operands = self.values(&children[1..])?;
        self.fire();
        let args = [operands[0], operands[1]];
        let fast = self.code.emit(Op::Calculate { operation, into, args, used: self.used as Reg, done: 0 });
        self.leave_to_host(children[0], &operands, start, is_tail)?;
        let table = self.table;
        let numbers = table.numbers.as_deref().filter(|numbers| table.is_truth_inert && numbers.len() <= MAX_NUMBERS);
        if numbers == Some(&[]) {
            self.code.land(fast);
            return Some(self.finish(into, is_tail));
        }
        let mut over = vec![self.code.emit(Op::Jump { to: 0 })];
        self.code.land(fast);
        if let Some(numbers) = numbers {
            let matches = numbers.iter().map(|&number| self.code.jump_if_equal(into, number)).collect();
            over.push(self.code.emit(Op::Jump { to: 0 }));
            self.code.land_all(matches);
        }
        self.call_host(ENTER, into, start, is_tail)?;
        self.code.land_all(over);
        Some(self.finish(into, is_tail))
    }

    /// Like [`Emitter::calculate`], but the result can be any term.
    fn compute(&mut self, function: u8, children: &[PartId], is_tail: bool) -> Option<Reg> {
        let start = self.used;
        let into = self.used as Reg;
        let operands = self.values(&children[1..])?;
        self.fire();
        let fast =
            self.code.emit(Op::Compute { function, into, args: named(&operands), used: self.used as Reg, done: 0 });
        let unfinished = self.code.emit(Op::Jump { to: 0 });
        self.leave_to_host(children[0], &operands, start, is_tail)?;
        let over = self.code.emit(Op::Jump { to: 0 });
        self.code.land(unfinished);
        let gives = self.table.primitives.functions[usize::from(function)].gives;
        let has_normal_parts = matches!(gives, Gives::ListOfParts | Gives::Flat);
        self.call_host(if has_normal_parts { ENTER } else { WALK }, into, start, is_tail)?;
        self.code.land_all(vec![fast, over]);
        Some(self.finish(into, is_tail))
    }

    /// Builds the call of a primitive after all, and enters it.
    fn leave_to_host(&mut self, name: PartId, operands: &[Reg], start: usize, is_tail: bool) -> Option<Reg> {
        let list = self.constant(self.source.template().ground(name)?)?;
        for &reg in operands {
            self.place(reg, self.used)?;
        }
        self.code.emit(Op::List { into: list, count: 1 + operands.len() as u8 });
        self.call_host(ENTER, list, start, is_tail)
    }

    pub(super) fn plan(&self, children: &[PartId]) -> Plan {
        let template = self.source.template();
        let len = children.len();
        let symbol =
            |position: usize| match children.get(position).map(|&child| (template.part(child), self.work[child])) {
                Some((Part::Constant(atom), Work::None)) if atom.is_symbol() => Some(*atom),
                _ => None,
            };
        let plain = |position| symbol(position).filter(|symbol| !symbol.has(Marks::SPECIAL));
        let arithmetic = self
            .table
            .primitives
            .arithmetic
            .iter()
            .find(|(name, _)| len == 3 && symbol(0).map(Term::key) == Some(name.key()));
        let key = symbol(0).map(|name| Key::list(name, len));
        let function = self.table.primitives.functions.iter().position(|function| Some(function.key) == key);
        let (shape, known) = match (plain(0), plain(1), arithmetic) {
            (Some(word), ..) if self.table.bags.contains(&word.key()) => return Plan::Bag(word),
            _ if len > MAX_FLAT || children.iter().any(|&child| template.is_splice(child)) => return Plan::Enter,
            (_, _, Some(&(_, operation))) => return Plan::Calculate(operation),
            _ if let Some(function) = function => return Plan::Compute(function as u8),
            (Some(head), ..) if self.table.hosted.contains(&head.key()) => return Plan::Enter,
            (Some(head), ..) => (Shape::Prefix(len, head), 0),
            (_, Some(second), _) if symbol(0).is_none() => (Shape::Infix(len, second), 1),
            _ => return Plan::Enter,
        };
        let is_call = self.table.is_innermost && self.table.rewrites(shape);
        if is_call {
            return Plan::Call(shape, known);
        }
        // The first element of an infix list may turn out to be one of the host's words.
        if known == 1 && !self.table.hosted.is_empty() { Plan::Enter } else { Plan::Data(known) }
    }
}
