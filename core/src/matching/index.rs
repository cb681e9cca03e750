//! Finds the rules that may match a term, by running an automaton directly.

use super::automaton::{Automaton, Check, State};
use super::pattern::Pattern;
use crate::terms::{Store, Term};
use smallvec::SmallVec;
use std::cell::RefCell;

/// The outlines of some patterns, compiled together.
pub struct RuleIndex {
    automaton: Automaton,
    registers: RefCell<Vec<Term>>,
}

impl RuleIndex {
    /// Indexes patterns under their positions in `patterns`.
    pub fn new<'a>(patterns: impl IntoIterator<Item = &'a Pattern>) -> RuleIndex {
        let outlines: Vec<Pattern> = patterns.into_iter().map(Pattern::outline).collect();
        let automaton = Automaton::for_term(outlines.iter().enumerate(), usize::MAX);
        let filled = |state: &State| match state {
            State::Switch { used, cases, .. } => cases.iter().map(|case| used + case.load.len()).max(),
            _ => None,
        };
        let registers = vec![Term::EMPTY; automaton.states.iter().filter_map(filled).fold(1, usize::max)].into();
        RuleIndex { automaton, registers }
    }

    /// In order, the patterns whose outlines match `term`.
    pub fn candidates(&self, store: &Store, term: Term) -> SmallVec<[usize; 4]> {
        let mut found = SmallVec::new();
        self.find(store, term, |rule| {
            found.push(rule);
            false
        });
        found
    }

    /// The first of the [candidates](RuleIndex::candidates) that is wanted.
    #[inline]
    pub fn find(&self, store: &Store, term: Term, mut is_wanted: impl FnMut(usize) -> bool) -> Option<usize> {
        let (registers, mut state) = (&mut self.registers.borrow_mut()[..], self.automaton.start);
        registers[0] = term;
        loop {
            state = match &self.automaton.states[state] {
                State::Fail => return None,
                State::Match { rule, .. } if is_wanted(*rule) => return Some(*rule),
                State::Match { otherwise, .. } => *otherwise,
                State::Check { register, check, next, otherwise, .. } => match *check {
                    Check::Equal(literal) if !store.equal(literal, registers[*register]) => *otherwise,
                    _ => *next,
                },
                State::Switch { used, register, cases, otherwise } => {
                    let term = registers[*register];
                    cases.iter().find(|case| case.probe.accepts(term)).map_or(*otherwise, |case| {
                        for (into, child) in (*used..).zip(case.load.clone()) {
                            registers[into] = store.field(term, child);
                        }
                        case.next
                    })
                }
            };
        }
    }
}
