//! Finds the rules that may match a term, by running an automaton directly.

use super::automaton::{Automaton, Check, State};
use super::pattern::Pattern;
use crate::terms::{Store, Term};
use smallvec::SmallVec;

/// The outlines of some patterns, compiled together.
pub struct RuleIndex {
    automaton: Automaton,
}

impl RuleIndex {
    /// Indexes patterns under their positions in `patterns`.
    pub fn new<'a>(patterns: impl IntoIterator<Item = &'a Pattern>) -> RuleIndex {
        let outlines: Vec<Pattern> = patterns.into_iter().map(Pattern::outline).collect();
        RuleIndex { automaton: Automaton::for_term(outlines.iter().enumerate(), usize::MAX) }
    }

    /// In order, the patterns whose outlines match `term`.
    pub fn candidates(&self, store: &Store, term: Term) -> SmallVec<[usize; 4]> {
        let mut found = SmallVec::new();
        let mut registers: SmallVec<[Term; 32]> = smallvec::smallvec![term];
        let mut state = self.automaton.start;
        loop {
            state = match &self.automaton.states[state] {
                State::Fail => return found,
                State::Match { rule, otherwise, .. } => {
                    found.push(*rule);
                    *otherwise
                }
                State::Check { register, check, next, otherwise, .. } => match *check {
                    Check::Equal(literal) if !store.equal(literal, registers[*register]) => *otherwise,
                    _ => *next,
                },
                State::Switch { used, register, cases, otherwise } => {
                    let term = registers[*register];
                    cases.iter().find(|case| case.probe.accepts(term)).map_or(*otherwise, |case| {
                        registers.truncate(*used);
                        registers.extend(case.load.clone().map(|child| store.field(term, child)));
                        case.next
                    })
                }
            };
        }
    }
}
