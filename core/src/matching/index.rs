//! Finds the rules that may match a term, by running an automaton directly.

use super::automaton::{Automaton, Check, State};
use super::pattern::Pattern;
use crate::terms::{Path, Store, Term, Terms};
use smallvec::SmallVec;
use std::cell::RefCell;

/// The outlines of some patterns, compiled together.
pub struct RuleIndex {
    automaton: Automaton,
    registers: RefCell<Vec<Term>>,
    /// For each pattern that its outline decides, where the value of each slot is.
    places: Vec<Option<Vec<Path>>>,
}

impl RuleIndex {
    /// Indexes patterns under their positions in `patterns`.
    pub fn new<'a>(patterns: impl IntoIterator<Item = &'a Pattern>) -> RuleIndex {
        let (outlines, places): (Vec<Pattern>, _) =
            patterns.into_iter().map(|pattern| (pattern.outline(), pattern.places())).unzip();
        let automaton = Automaton::for_term(outlines.iter().enumerate(), usize::MAX);
        let filled = |state: &State| match state {
            State::Switch { used, cases, .. } => cases.iter().map(|case| used + case.load.len()).max(),
            _ => None,
        };
        let registers = vec![Term::EMPTY; automaton.states.iter().filter_map(filled).fold(1, usize::max)].into();
        RuleIndex { automaton, registers, places }
    }

    /// Whether a pattern matches every term for which it is a candidate.
    pub fn decides(&self, rule: usize) -> bool {
        self.places[rule].is_some()
    }

    /// What a candidate for `term` binds, if the index [decides](RuleIndex::decides) it.
    #[inline]
    pub fn values(&self, store: &Store, rule: usize, term: Term) -> Option<Terms> {
        let places = self.places[rule].as_ref()?;
        let mut values = Terms::new();
        for path in places {
            values.push(path.iter().fold(term, |term, &index| store.field(term, index)));
        }
        Some(values)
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
        let registers = &mut self.registers.borrow_mut()[..];
        let mut state = self.automaton.start;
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
