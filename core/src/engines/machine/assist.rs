//! The instructions that need the store, but not the host. The interpreter calls these functions, and so does native code.

use super::code::{Address, Code, Entry, Op, Picking, Reg, Splicing, WINDOW};
use super::rule::Gives;
use super::table::{Table, WHOLE};
use crate::terms::{Margins, Marks, Store, Term, Terms};

/// The most steps that [`Assistant::settle`] takes.
pub const MAX_SETTLING: u64 = 8;

/// How many levels [`Assistant::note_data`] looks down. It may do so again from each, if it finds no data.
const MAX_SCANNED_DEPTH: usize = 12;
/// Data with fewer parts is scanned again when need be. A note on each small list would double its memory.
const WORTH_A_NOTE: usize = 256;

/// The registers of one call.
pub type Window = [Term; WINDOW];

/// What came of [`Assistant::compute`].
#[derive(Clone, Copy, PartialEq)]
pub enum Computed {
    /// Nothing: the call is left to the host.
    Refused,
    /// A result that may have steps left.
    Unfinished,
    /// A normal form.
    Normal,
}

/// What came of [`Assistant::pick`], as the distance to the instruction that goes on from there.
#[derive(Clone, Copy)]
pub enum Picked {
    /// The bag is long.
    NotTried = 1,
    /// No further element can match.
    Nothing,
    /// One is in the registers.
    Element,
}

/// Where a term goes whose parts are normal.
pub enum Dispatch {
    /// Only the driver can tell.
    Driver,
    /// No rule could match it.
    Data,
    /// To this procedure, whose arguments are now in the window.
    Procedure(Address),
}

/// A machine, as far as those instructions need it.
#[derive(Clone, Copy)]
pub struct Assistant<'a> {
    pub(super) code: &'a Code,
    pub(super) table: &'a Table,
}

impl Assistant<'_> {
    #[inline(always)]
    pub(super) fn is_known_normal(self, store: &Store, term: Term, is_live: bool) -> bool {
        if self.table.is_inert(term) {
            return true;
        }
        if term.has_cell() {
            return store.note(term) == self.table.stamp_for(term, is_live) | WHOLE;
        }
        self.code.by_key.get(&term.sort_key()) == Some(&None)
    }

    /// [`Op::IfNormal`].
    #[inline]
    pub fn is_plain_and_normal(self, store: &Store, term: Term) -> bool {
        is_plain(term) && self.is_known_normal(store, term, true)
    }

    /// [`Op::Compute`] at a live position, on arguments with nothing pending.
    #[inline(always)]
    pub fn compute(self, store: &mut Store, function: u8, arguments: &[Term; 4], into: &mut Term) -> Computed {
        let function = &self.table.primitives.functions[usize::from(function)];
        let Some(result) = (function.operation)(store, arguments) else { return Computed::Refused };
        let has_normal_parts =
            || !result.is_list() || store.cell(result).iter().all(|&part| self.is_known_normal(store, part, true));
        if function.gives == Gives::Flat && !has_normal_parts() {
            return Computed::Refused;
        }
        *into = result;
        match function.gives {
            Gives::Truth if self.table.is_truth_inert => return Computed::Normal,
            Gives::Part if result != self.table.primitives.truth[0] => return Computed::Normal,
            Gives::ListOfParts => return Computed::Unfinished,
            Gives::Container => self.table.note_normal(store, arguments[2]),
            Gives::Truth | Gives::Part | Gives::Flat | Gives::Anything => {}
        }
        if self.is_known_normal(store, result, true) { Computed::Normal } else { Computed::Unfinished }
    }

    /// [`Op::Spread`]. It says whether the term fits.
    #[inline]
    pub fn spread(self, store: &Store, list: Term, margins: Margins, into: &mut [Term]) -> bool {
        if !list.is_list() || store.len(list) < margins.width() {
            return false;
        }
        let inner = margins.inner(store.len(list));
        for (index, reg) in into[..inner.start].iter_mut().enumerate() {
            *reg = store.child(list, index);
        }
        into[inner.start] = list;
        for offset in 0..usize::from(margins.after) {
            into[inner.start + 1 + offset] = store.child(list, inner.end + offset);
        }
        true
    }

    /// [`Op::Splice`], on the registers from `into`.
    pub fn splice(self, store: &mut Store, splicing: u32, regs: &[Term]) -> Term {
        let Splicing { pieces, only } = &self.code.splicings[splicing as usize];
        let regs = &regs[..pieces.len()];
        if let Some((at, margins)) = *only {
            let list = store.with_margins(regs[at], margins, &regs[..at], &regs[at + 1..]);
            return store.unwrapped(list);
        }
        let cut =
            |(&term, piece): (&Term, &Option<Margins>)| piece.map_or(term, |margins| store.between(term, margins));
        let terms: Terms = regs.iter().zip(pieces).map(cut).collect();
        store.splice(&terms, |index| pieces[index].is_some())
    }

    /// [`Op::IfSort`].
    #[inline]
    pub fn has_sort(self, store: &mut Store, sort: u8, term: Term) -> bool {
        self.table.declared.as_ref().is_some_and(|declared| declared.has_sort(store, sort.into(), term))
    }

    /// [`Op::Pick`]. The bag is in order, so equal elements are neighbours, and only the first that is free is offered.
    pub fn pick(self, store: &Store, picking: u32, regs: &mut Window) -> Picked {
        let Picking { bag, index, ref taken, key, same, is_repeated } = self.code.pickings[picking as usize];
        let bag = regs[usize::from(bag)];
        if bag.is_long() {
            return Picked::NotTried;
        }
        let elements = store.cell(bag);
        let taken = taken.iter().fold(1, |set, &reg| set | 1u64 << regs[usize::from(reg)].as_index());
        let is_free = |at: usize| taken >> at & 1 == 0;
        let is_offered = |&at: &usize| {
            let element = elements[at];
            key.is_none_or(|key| element.key() == key)
                && is_free(at)
                && same.is_none_or(|reg| store.equal(regs[usize::from(reg)], element))
                && (!is_repeated || elements.get(at + 1).is_some_and(|&next| store.equal(element, next)))
                && !(is_free(at - 1) && store.equal(elements[at - 1], element))
        };
        let index = usize::from(index);
        let Some(at) = (regs[index].as_index() + 1..elements.len()).find(is_offered) else { return Picked::Nothing };
        regs[index] = Term::index(at);
        regs[index + 1] = elements[at];
        Picked::Element
    }

    /// [`Op::Rest`].
    pub fn rest(self, store: &mut Store, picking: u32, regs: &Window) -> Term {
        let Picking { bag, index, ref taken, .. } = self.code.pickings[picking as usize];
        let indices = taken.iter().chain([&index]).map(|&reg| regs[usize::from(reg)].as_index());
        store.without(regs[usize::from(bag)], indices.chain([0]))
    }

    /// [`Op::Arrange`].
    #[inline]
    pub fn arrange(self, store: &mut Store, bag: Term) -> Option<Term> {
        self.table.declared.as_ref()?.arrange(store, bag)
    }

    /// [`Op::Enter`].
    pub fn dispatch(self, store: &Store, term: Term, regs: &mut Window) -> Dispatch {
        match self.entry_for(store, term) {
            None => Dispatch::Driver,
            Some(None) => Dispatch::Data,
            Some(Some(entry)) => Dispatch::Procedure(entry.pass(store, term, regs)),
        }
    }

    /// The procedure for a term whose parts are normal, if it has one. Nothing, if only the driver can tell.
    #[inline]
    fn entry_for(self, store: &Store, term: Term) -> Option<Option<Entry>> {
        if self.table.is_hosted(term) || self.table.may_be_reduced(store, term) {
            return None;
        }
        let entry = *self.code.by_key.get(&term.sort_key())?;
        Some(entry.filter(|entry| !entry.is_infix || self.table.is_operator(store.field(term, 1))))
    }

    /// Notes a list of plain data as normal, which is much quicker than to walk it. It gives up at anything else.
    ///
    /// Of a list that `is_half` a long one, only the elements count.
    pub(super) fn note_data(self, store: &mut Store, list: Term, is_half: bool) -> bool {
        let is_data = self.scan_elements(store, list, MAX_SCANNED_DEPTH).is_some();
        if !is_data {
            return false;
        }
        let is_normal = !is_half && self.entry_for(store, list) == Some(None);
        store.set_note(list, self.table.stamp | u64::from(is_normal));
        is_half || is_normal
    }

    /// If a term is plain data: how many parts a second scan of it would look at.
    fn scan(self, store: &mut Store, term: Term, depth: usize) -> Option<usize> {
        if !is_plain(term) {
            return None;
        }
        if self.is_known_normal(store, term, true) {
            return Some(1);
        }
        if depth == 0 || !term.is_list() || self.entry_for(store, term) != Some(None) {
            return None;
        }
        self.scan_elements(store, term, depth - 1)
    }

    /// The same for the elements of a list.
    fn scan_elements(self, store: &mut Store, list: Term, depth: usize) -> Option<usize> {
        if store.note(list) | WHOLE == self.table.stamp | WHOLE {
            return Some(1);
        }
        let mut parts = 1;
        for index in 0..store.branches(list).len() {
            let part = store.field(list, index);
            parts +=
                if list.is_long() { self.scan_elements(store, part, depth) } else { self.scan(store, part, depth) }?;
        }
        if parts < WORTH_A_NOTE && !list.is_long() {
            return Some(parts);
        }
        store.set_note(list, self.table.stamp);
        Some(1)
    }

    /// Whether the host has no need to see this operand of a guard.
    #[inline]
    pub fn is_finished(self, store: &Store, verdict: Term) -> bool {
        self.table.primitives.truth.contains(&verdict)
            || !verdict.has(Marks::PENDING) && !self.table.is_suspect(store, verdict)
    }

    /// What a pending term comes to at a live position, with the number of steps, in the simplest case.
    ///
    /// That is a fallback on plain data, as the one pending operand of some primitives, which give atoms.
    pub fn settle(self, store: &mut Store, term: Term, most_steps: u64) -> Option<(Term, u64)> {
        let primitives = &self.table.primitives;
        let steps_left = most_steps.checked_sub(1)?;
        if term.form().is_some() && term.form() == primitives.fallback {
            let [first, second] = store.fields(term);
            if first == primitives.truth[0] {
                return self.is_known_normal(store, second, true).then_some((second, 1)).filter(|_| is_plain(second));
            }
            return (is_plain(first) && !self.table.is_suspect(store, first)).then_some((first, 1));
        }
        let count = term.flat_len()?.checked_sub(1).filter(|count| (1..=4).contains(count))?;
        let mut arguments = [Term::EMPTY; 4];
        arguments[..count].copy_from_slice(&store.cell(term)[1..]);
        let pending = arguments.iter().position(|argument| argument.has(Marks::PENDING))?;
        let (value, steps) = self.settle(store, arguments[pending], steps_left)?;
        arguments[pending] = value;
        if arguments.iter().any(|argument| argument.has(Marks::PENDING)) {
            return None;
        }
        let first = arguments[0];
        arguments[count..].fill(first);
        let is_called = |name: Term| count == 2 && term.head() == Some(name.key().head());
        let result = match primitives.arithmetic.iter().find(|(name, _)| is_called(*name)) {
            Some((_, operation)) => operation.on_small(arguments[0], arguments[1], primitives.truth)?,
            None => {
                let function = primitives.functions.iter().find(|function| function.key == term.key())?;
                (function.operation)(store, &arguments)?
            }
        };
        (self.table.is_inert(result) && is_plain(result)).then_some((result, steps + 1))
    }
}

/// The same for native code, which names an instruction by its address.
impl Assistant<'_> {
    /// [`Assistant::compute`].
    pub fn compute_at(self, store: &mut Store, regs: &mut Window, pc: Address) -> Computed {
        let Op::Compute { function, into, args, .. } = self.code.ops[pc as usize] else { return Computed::Refused };
        let arguments = args.map(|arg| regs[usize::from(arg)]);
        self.compute(store, function, &arguments, &mut regs[usize::from(into)])
    }

    /// [`Assistant::splice`], [`Assistant::rest`] or [`Assistant::arrange`]. A bag that is left to the host gives the empty list.
    pub fn build_at(self, store: &mut Store, regs: &mut Window, pc: Address) -> Term {
        match self.code.ops[pc as usize] {
            Op::Splice { into, splicing } => self.splice(store, splicing, from(regs, into)),
            Op::Rest { picking, .. } => self.rest(store, picking, regs),
            Op::Arrange { reg, .. } => self.arrange(store, regs[usize::from(reg)]).unwrap_or(Term::EMPTY),
            _ => Term::EMPTY,
        }
    }

    /// [`Assistant::pick`].
    pub fn pick_at(self, store: &Store, regs: &mut Window, pc: Address) -> Picked {
        let Op::Pick { picking, .. } = self.code.ops[pc as usize] else { return Picked::NotTried };
        self.pick(store, picking, regs)
    }

    /// [`Assistant::settle`], which gives the number of steps.
    pub fn settle_at(self, store: &mut Store, regs: &mut Window, pc: Address) -> u64 {
        let Op::Settle { reg } = self.code.ops[pc as usize] else { return 0 };
        let Some((value, steps)) = self.settle(store, regs[usize::from(reg)], MAX_SETTLING) else { return 0 };
        regs[usize::from(reg)] = value;
        steps
    }

    /// Takes the test at `pc`, for native code.
    pub fn test_at(self, store: &mut Store, regs: &mut Window, pc: Address) -> bool {
        match self.code.ops[pc as usize] {
            Op::Spread { reg, into, margins, .. } => {
                self.spread(store, regs[usize::from(reg)], margins, from(regs, into))
            }
            Op::IfSort { reg, sort, .. } => self.has_sort(store, sort, regs[usize::from(reg)]),
            Op::IfNormal { reg, .. } => self.is_plain_and_normal(store, regs[usize::from(reg)]),
            Op::Finish { reg } => self.is_finished(store, regs[usize::from(reg)]),
            _ => false,
        }
    }
}

impl Entry {
    /// Puts the arguments that the procedure takes from `term` in the first registers, and gives its address.
    #[inline]
    pub fn pass(self, store: &Store, term: Term, regs: &mut [Term]) -> Address {
        let arguments = self.first.map_or(std::slice::from_ref(&term), |first| &store.cell(term)[first.into()..]);
        for (reg, &argument) in regs.iter_mut().zip(arguments) {
            *reg = argument;
        }
        self.address
    }
}

/// The registers from one on.
#[inline]
pub fn from(regs: &mut Window, first: Reg) -> &mut [Term] {
    &mut regs[usize::from(first)..]
}

#[inline]
pub fn is_plain(term: Term) -> bool {
    term.marks() == Marks::NONE
}
