//! Many patterns at once: a decision automaton that yields the matching rules in order.
//!
//! It always tests the leftmost untested position of the first rule still in the running. One test
//! serves every rule that looks at that position.

use super::pattern::{Pattern, Test};
use crate::terms::{Key, Margins, Term, deep};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// Holds one subterm of the subject. Along any path, registers are filled from 0 without gaps.
pub type Register = usize;

/// The index of a [`State`].
pub type StateId = usize;

/// A question about the top of a term.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Probe {
    /// Has it this key?
    Key(Key),
    /// Is it this small integer?
    Integer(Term),
    /// Is it a list of this length, whatever it starts with?
    Length(usize),
}

/// One way out of a [`State::Switch`].
#[derive(Debug)]
pub struct Case {
    /// When to take it.
    pub probe: Probe,
    /// The children to load into the next free registers.
    pub load: std::ops::Range<usize>,
    /// Where it leads.
    pub next: StateId,
}

/// A test that is not shared between rules.
#[derive(Clone, Copy, Debug)]
pub enum Check {
    /// The term is equal to the one in this register.
    Same(Register),
    /// The term is equal to this one.
    Equal(Term),
    /// The term is of this sort.
    Sort(usize),
    /// The hook passes, and yields `arity` terms for the next free registers.
    #[expect(missing_docs, reason = "the variant describes them")]
    Hook { hook: usize, arity: usize },
    /// It is a list with room for these margins. They go to the next free registers, with the whole list between them.
    Spread(Margins),
}

/// A state. `used` is the number of registers that are filled on arrival.
#[derive(Debug)]
#[expect(missing_docs, reason = "each variant describes its fields")]
pub enum State {
    /// No further rule matches.
    Fail,
    /// At most one of `cases` fits the term in `register`.
    Switch { used: usize, register: Register, cases: Vec<Case>, otherwise: StateId },
    /// Goes to `next` if the term in `register` passes `check`.
    Check { used: usize, register: Register, check: Check, next: StateId, otherwise: StateId },
    /// `rule` matches, with each slot in a register, and so each of the items `opened`.
    /// If it is turned down, the search resumes.
    Match { used: usize, rule: usize, slots: Vec<Option<Register>>, opened: Vec<(usize, Register)>, otherwise: StateId },
}

/// The states, each after all those that it leads to.
#[derive(Debug)]
pub struct Automaton {
    /// State 0 is [`State::Fail`].
    pub states: Vec<State>,
    /// Where to begin.
    pub start: StateId,
}

/// A rule that is still in the running.
#[derive(Clone)]
struct Row<'a> {
    rule: usize,
    pattern: &'a Pattern,
    /// The items left to test, the next one last.
    pending: Vec<(usize, Register)>,
    slots: Vec<Option<Register>>,
    /// The items that have passed a probe.
    opened: Vec<(usize, Register)>,
    /// Whether its tests must be made in their own order, even where the answer is known.
    is_ordered: bool,
}

/// What an automaton for the rules of a relation knows: whether a term that passes a probe may be of a sort.
///
/// Such an automaton makes all probes before it yields a match. So no choice is left where no later rule can match.
pub type Indexing<'a> = &'a dyn Fn(usize, Probe) -> bool;

struct Builder<'a> {
    indexing: Option<Indexing<'a>>,
    states: Vec<State>,
    /// How many more rows may be copied into cases.
    budget: usize,
    max_registers: usize,
}

impl Automaton {
    /// Matches whole patterns against the term in register 0.
    pub fn for_term<'a>(rules: impl Iterator<Item = (usize, &'a Pattern)>, max_registers: usize) -> Automaton {
        Automaton::for_first_of(rules, 1, max_registers)
    }

    /// The same, where `used` registers are filled.
    pub fn for_first_of<'a>(
        rules: impl Iterator<Item = (usize, &'a Pattern)>,
        used: usize,
        max_registers: usize,
    ) -> Automaton {
        let rows = rules.map(|(rule, pattern)| Row::new(rule, pattern, vec![(0, 0)]));
        Automaton::new(rows.collect(), used, max_registers, None)
    }

    /// Matches the children of list patterns against registers, so that the list need not exist.
    ///
    /// An element without a register is known to match. A pattern that is no list matches at once.
    /// A sequence among the children fills no slot.
    pub fn for_elements<'a>(
        rules: impl Iterator<Item = (usize, &'a Pattern)>,
        elements: &[Option<Register>],
        used: usize,
        max_registers: usize,
        indexing: Option<Indexing<'_>>,
    ) -> Automaton {
        let row = |(rule, pattern): (usize, &'a Pattern)| {
            let mut elements = elements.to_vec();
            if let Some(margins) = pattern.margins(0) {
                elements.splice(margins.inner(elements.len()), [None]);
            }
            let pending = pattern.children(0).zip(elements).filter_map(|(item, register)| Some((item, register?)));
            Row::new(rule, pattern, pending.collect())
        };
        Automaton::new(rules.map(row).collect(), used, max_registers, indexing)
    }

    /// Matches the children of patterns against the first `count` registers.
    ///
    /// It looks at just what trying each rule in turn would, since looking may start an evaluation.
    pub fn for_arguments<'a>(rules: impl Iterator<Item = (usize, &'a Pattern)>, count: usize) -> Automaton {
        let row = |(rule, pattern): (usize, &'a Pattern)| Row {
            is_ordered: true,
            ..Row::new(rule, pattern, pattern.children(0).zip(0..count).collect())
        };
        Automaton::new(rules.map(row).collect(), count, usize::MAX, None)
    }

    /// For each state, how many ways lead to it.
    pub fn sources(&self) -> Vec<usize> {
        let mut sources = vec![0; self.states.len()];
        self.states.iter().flat_map(State::successors).for_each(|next| sources[next] += 1);
        sources
    }

    fn new(rows: Vec<Row<'_>>, used: usize, max_registers: usize, indexing: Option<Indexing<'_>>) -> Automaton {
        let mut builder = Builder { indexing, states: vec![State::Fail], budget: 0, max_registers };
        let start = builder.bounded(&rows, used, 0);
        Automaton { states: builder.states, start }
    }
}

impl Builder<'_> {
    /// A decision tree can be exponential. One that grows too large is split into two, tried in turn.
    fn bounded(&mut self, rows: &[Row<'_>], used: usize, fail: StateId) -> StateId {
        let size: usize = rows.iter().map(|row| row.pattern.items().len()).sum();
        let before = self.states.len();
        let max_registers = self.max_registers;
        (self.budget, self.max_registers) = if rows.len() > 1 { (4 * size + 200, max_registers) } else { (!0, !0) };
        let built = self.build(rows.iter().cloned().collect(), used, fail);
        self.max_registers = max_registers;
        built.unwrap_or_else(|| {
            self.states.truncate(before);
            let (first, second) = rows.split_at(rows.len() / 2);
            let fail = self.bounded(second, used, fail);
            self.bounded(first, used, fail)
        })
    }

    fn build(&mut self, mut rows: VecDeque<Row<'_>>, used: usize, fail: StateId) -> Option<StateId> {
        for row in rows.iter_mut().take_while(|row| row.is_ordered) {
            row.next_test();
        }
        let Some(first) = rows.front_mut() else { return Some(fail) };
        if used > self.max_registers {
            return None;
        }
        let next_test = first.next_test();
        let askers = if self.indexing.is_some() { rows.len() } else { 1 };
        let state = match rows.iter_mut().take(askers).find_map(Row::next_probe) {
            Some((probe, register)) => deep(|| self.switch(rows, register, probe, used, fail))?,
            None => {
                let mut first = rows.pop_front()?;
                let otherwise = deep(|| self.build(rows, used, fail))?;
                match next_test {
                    None => {
                        State::Match { used, rule: first.rule, slots: first.slots, opened: first.opened, otherwise }
                    }
                    Some((item, register)) => {
                        let (check, yielded) = first.take_check(item, used);
                        let next = deep(|| self.build([first].into(), used + yielded, otherwise))?;
                        State::Check { used, register, check, next, otherwise }
                    }
                }
            }
        };
        self.states.push(state);
        Some(self.states.len() - 1)
    }

    /// Asks about `register` every question of the same sort as `first` that some row has.
    fn switch(
        &mut self,
        rows: VecDeque<Row<'_>>,
        register: Register,
        first: Probe,
        used: usize,
        fail: StateId,
    ) -> Option<State> {
        let by_length = matches!(first, Probe::Length(_));
        let mut groups: Vec<(Probe, Vec<usize>)> = Vec::new();
        let mut group_of = FxHashMap::default();
        let mut undecided = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            let probe = row.probe_at(register).map(|(_, probe)| probe);
            let own = probe.and_then(|probe| if by_length { probe.list_len().map(Probe::Length) } else { Some(probe) });
            match own.filter(|probe| matches!(probe, Probe::Length(_)) == by_length) {
                Some(probe) => {
                    let group = *group_of.entry(probe).or_insert(groups.len());
                    if group == groups.len() {
                        groups.push((probe, Vec::new()));
                    }
                    groups[group].1.push(index);
                }
                None => undecided.push((index, probe)),
            }
        }

        let mut cases = Vec::new();
        for (probe, mut members) in groups {
            let fits = |own: Probe| !by_length && own.list_len() == probe.list_len();
            members.extend(undecided.iter().filter(|(_, own)| own.is_none_or(fits)).map(|&(index, _)| index));
            members.sort_unstable();
            if let Some(may_have_sort) = self.indexing {
                members.retain(|&index| rows[index].sort_at(register).is_none_or(|sort| may_have_sort(sort, probe)));
            }
            self.budget = self.budget.checked_sub(members.len())?;
            let mut members: VecDeque<Row<'_>> = members.into_iter().map(|index| rows[index].clone()).collect();
            // A key tells the first symbol, so that is loaded only for a row that wants to see it.
            let probes = || members.iter().filter_map(|row| Some((row, row.probe_at(register)?)));
            let skipped = usize::from(probes().all(|(row, (at, own))| own == probe && row.head(at).is_some()));
            let arity = probes().map(|(row, (at, _))| row.pattern.items()[row.pending[at].0].arity).max().unwrap_or(0);
            let load = skipped.min(arity)..arity;
            for row in &mut members {
                row.open(register, load.start, used);
            }
            cases.push(Case { probe, next: self.build(members, used + load.len(), fail)?, load });
        }
        let others = undecided.into_iter().map(|(index, _)| rows[index].clone()).collect();
        Some(State::Switch { used, register, cases, otherwise: self.build(others, used, fail)? })
    }
}

impl Case {
    /// The order in which to test cases. Recursion goes on through those with children, so they are common.
    pub fn likeliest_first(cases: &[Case]) -> impl Iterator<Item = &Case> {
        let those = |is_leaf: bool| cases.iter().filter(move |case| case.load.is_empty() == is_leaf);
        those(false).chain(those(true))
    }
}

impl State {
    /// The states that this one leads to, once for each way there.
    fn successors(&self) -> Vec<StateId> {
        match self {
            State::Fail => Vec::new(),
            State::Switch { cases, otherwise, .. } => cases.iter().map(|case| case.next).chain([*otherwise]).collect(),
            State::Check { next, otherwise, .. } => vec![*next, *otherwise],
            State::Match { otherwise, .. } => vec![*otherwise],
        }
    }
}

impl Probe {
    /// Whether the answer for `term` is yes.
    #[inline]
    pub fn accepts(self, term: Term) -> bool {
        match self {
            Probe::Key(key) => term.key() == key,
            Probe::Integer(integer) => term == integer,
            Probe::Length(len) => term.flat_len() == Some(len),
        }
    }

    fn list_len(self) -> Option<usize> {
        match self {
            Probe::Key(key) => key.flat_len(),
            Probe::Integer(_) => None,
            Probe::Length(len) => Some(len),
        }
    }
}

impl<'a> Row<'a> {
    fn new(rule: usize, pattern: &'a Pattern, mut pending: Vec<(usize, Register)>) -> Row<'a> {
        pending.reverse();
        Row { rule, pattern, pending, slots: vec![None; pattern.names.len()], opened: Vec::new(), is_ordered: false }
    }

    /// Deals with the items that cannot fail, up to the first that can.
    fn next_test(&mut self) -> Option<(usize, Register)> {
        while let Some((item, register)) = self.next_item() {
            match self.pattern.items()[item].test {
                Test::Bind(slot) if self.slots[slot].is_none() => self.slots[slot] = Some(register),
                Test::Sequence(Some(slot)) => self.slots[slot] = Some(register),
                Test::Any | Test::All | Test::Sequence(None) => {}
                _ => return Some((item, register)),
            }
            self.replace(self.pending.len() - 1, 0, |_| register);
        }
        None
    }

    fn next_probe(&mut self) -> Option<(Probe, Register)> {
        let (item, register) = self.next_test()?;
        Some((self.probe(item)?, register))
    }

    /// The sort that this row has yet to ask of `register`.
    fn sort_at(&self, register: Register) -> Option<usize> {
        let mut items = self.pending.iter().filter(|&&(_, pending)| pending == register);
        items.find_map(|&(item, _)| self.pattern.sort(item))
    }

    /// A hook or a sort costs more than any other test, so it waits for those where the order is free.
    fn next_item(&mut self) -> Option<(usize, Register)> {
        let is_plain =
            |&(item, _): &(usize, Register)| !matches!(self.pattern.items()[item].test, Test::Hook(_) | Test::Sort(_));
        if let Some(plain) = self.pending.iter().rposition(is_plain).filter(|_| !self.is_ordered) {
            self.pending[plain..].rotate_left(1);
        }
        self.pending.last().copied()
    }

    fn probe(&self, index: usize) -> Option<Probe> {
        let item = self.pattern.items()[index];
        match item.test {
            Test::Equal(term) if term.as_small().is_some() => Some(Probe::Integer(term)),
            Test::Equal(term) if term.is_symbol() => Some(Probe::Key(term.key())),
            Test::Node(form) => Some(Probe::Key(form.key(item.arity))),
            Test::List if item.sequences == 0 => Some(
                self.pattern
                    .head(index)
                    .map_or(Probe::Length(item.arity), |head| Probe::Key(Key::list(head, item.arity))),
            ),
            _ => None,
        }
    }

    /// This row's next question about `register`, with its place among the pending items.
    fn probe_at(&self, register: Register) -> Option<(usize, Probe)> {
        let at = self.pending.iter().rposition(|&(_, pending)| pending == register)?;
        Some((at, self.probe(self.pending[at].0)?)).filter(|_| !self.is_ordered || at + 1 == self.pending.len())
    }

    fn head(&self, at: usize) -> Option<Term> {
        self.pattern.head(self.pending[at].0)
    }

    /// The question about `register` was answered yes, and children were loaded from `used` on.
    fn open(&mut self, register: Register, skipped: usize, used: usize) {
        if let Some((at, _)) = self.probe_at(register) {
            self.opened.push(self.pending[at]);
            self.replace(at, skipped, |child| used + child);
        }
    }

    /// Takes the next item as a check, and says how many registers that fills from `used` on.
    fn take_check(&mut self, item: usize, used: usize) -> (Check, usize) {
        self.replace(self.pending.len() - 1, 0, |child| used + child);
        let margins = self.pattern.margins(item);
        let item = self.pattern.items()[item];
        let check = match item.test {
            _ if let Some(margins) = margins => Check::Spread(margins),
            Test::Bind(slot) => Check::Same(self.slots[slot].unwrap_or_default()),
            Test::Hook(hook) => Check::Hook { hook, arity: item.arity },
            Test::Sort(sort) => Check::Sort(sort),
            Test::Equal(term) => Check::Equal(term),
            _ => Check::Equal(item.source),
        };
        (check, item.arity)
    }

    /// Replaces a pending item by its children, less the first `skipped`.
    fn replace(&mut self, at: usize, skipped: usize, register: impl Fn(usize) -> Register) {
        let children = self.pattern.children(self.pending[at].0).skip(skipped).enumerate();
        let children: Vec<_> = children.map(|(number, child)| (child, register(number))).collect();
        self.pending.splice(at..=at, children.into_iter().rev());
    }
}
