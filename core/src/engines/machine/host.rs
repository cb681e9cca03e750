//! What the machine asks of the language that it works for.

use super::rule::Body;
use crate::runtime::{Result, RuleId, Runtime};
use crate::terms::{Term, Terms};
use std::ops::ControlFlow;
use std::rc::Rc;

/// How the machine goes on after the host has had its turn.
pub enum Next {
    /// Normalize this term from scratch.
    Walk(Term),
    /// This term's parts are normal; try the rules on it.
    Enter(Term),
    /// Count a step, and normalize this right side with these values in its slots.
    Apply(Rc<Body>, Terms),
    /// This is the result.
    Return(Term),
    /// Give each answer of this call to the continuation.
    #[expect(missing_docs, reason = "the variant describes them")]
    Solve { call: Term, continuation: Term },
    /// Give each answer of this call to the [host](Host::answer).
    Search(Term),
    /// Go through the guards of a relation's rule, whose left side has matched with these values.
    #[expect(missing_docs, reason = "the variant describes them")]
    Matched { rule: usize, values: Terms, continuation: Term },
    /// Give this answer to the continuation.
    #[expect(missing_docs, reason = "the variant describes them")]
    Resume { continuation: Term, answer: Term },
}

/// How far the machine has come with a rule, when it leaves the rest to the host. The number is that of a guard.
#[derive(Clone, Copy)]
pub enum Progress<T> {
    /// It has yet to match this call of a relation.
    Unmatched(T),
    /// This guard comes next, or else the right side.
    Guard(usize),
    /// This guard has given something that is not false, and may bind.
    Verdict(usize, T),
    /// The pattern of this guard is worked out.
    Pattern(usize, T),
    /// So is its value, or an answer of its call. The step of the guard is counted.
    Value(usize, [T; 2]),
}

impl<T> Progress<T> {
    pub(super) fn map<U>(self, mut change: impl FnMut(T) -> U) -> Progress<U> {
        match self {
            Progress::Unmatched(call) => Progress::Unmatched(change(call)),
            Progress::Guard(guard) => Progress::Guard(guard),
            Progress::Verdict(guard, verdict) => Progress::Verdict(guard, change(verdict)),
            Progress::Pattern(guard, pattern) => Progress::Pattern(guard, change(pattern)),
            Progress::Value(guard, sides) => Progress::Value(guard, sides.map(change)),
        }
    }
}

/// An answer of a relation, as the host gets it.
#[derive(Clone, Copy)]
pub struct Answer {
    /// The term.
    pub term: Term,
    /// The rule that the call began with.
    pub rule: RuleId,
    /// Whether no choice is left that could give another.
    pub is_last: bool,
}

/// What the host makes of a list that begins with one of [its own words](super::Machine::hosting).
pub enum Hosted {
    /// This is to be normalized in its place.
    Replaced(Term),
    /// The rules are to be tried on this, whose parts are normal.
    ForRules(Term),
    /// It stays, and no rule applies to it.
    Waiting,
}

/// An operator of a condition whose operands are not plain data.
#[derive(Clone, Copy, Debug)]
pub enum Logic {
    /// Finish evaluating an operand that is [`PENDING`](crate::Marks::PENDING), or that the host wants reported.
    Finish(Term),
    /// An equation. The second operand is not finished yet.
    Equal(Term, Term),
    /// A conjunction, where the first operand is not false.
    And(Term, Term),
}

/// The language that the machine works for. A host without marks, nodes or hooks needs only two methods.
pub trait Host {
    /// The runtime.
    fn runtime(&mut self) -> &mut Runtime;

    /// Matches and guards one rule that the machine cannot decide alone.
    fn try_rule(&mut self, rule: usize, term: Term) -> Result<Option<Next>>;

    /// Whether `term` passes a hook of a pattern. If so, it yields a term for each of the hook's children.
    fn test_hook(&mut self, _hook: usize, _term: Term, _yielded: &mut Terms) -> Result<bool> {
        Ok(false)
    }

    /// Whether a string that begins with this byte may pass a hook.
    fn may_pass_hook(&self, _hook: usize, _first_byte: u8) -> bool {
        true
    }

    /// Normalizes the parts of a node, or replaces it.
    fn expand_node(&mut self, node: Term) -> Result<Next> {
        Ok(Next::Enter(node))
    }

    /// Gets a list of normal parts before the rules do, unless its first element is plainly data.
    fn reduce_list(&mut self, _list: Term) -> Result<Option<Next>> {
        Ok(None)
    }

    /// Gets a list of normal parts that begins with one of its own words.
    fn reduce_hosted(&mut self, list: Term) -> Result<Hosted> {
        Ok(Hosted::ForRules(list))
    }

    /// Works out an operator of a guard, and counts its steps.
    fn logic(&mut self, logic: Logic) -> Result<Term> {
        let (Logic::Finish(last) | Logic::Equal(_, last) | Logic::And(_, last)) = logic;
        Ok(last)
    }

    /// Gets the [call](super::Condition::Call) that a guard makes, unevaluated, with a value that is a list too.
    fn judge_call(&mut self, _call: Term, _value: Term) -> Result<()> {
        Ok(())
    }

    /// Goes through the guards of a rule that the machine cannot decide. `None` turns the rule down.
    ///
    /// The values are those of the pattern, then what the earlier guards bound.
    fn accept(&mut self, _rule: usize, _progress: Progress<Term>, _values: Terms) -> Result<Option<Next>> {
        Ok(None)
    }

    /// The same for the rule of a relation, each of whose answers goes to the continuation. `None` if none ends the search.
    fn solve(
        &mut self,
        _rule: usize,
        _progress: Progress<Term>,
        _values: Terms,
        _continuation: Term,
    ) -> Result<Option<Next>> {
        Ok(None)
    }

    /// Takes all steps that are left in a term, at a live position or a dormant one.
    fn evaluate(&mut self, term: Term, _is_live: bool) -> Result<Term> {
        Ok(term)
    }

    /// Gets an answer of a [search](Next::Search), and says whether to look for another.
    fn answer(&mut self, _answer: Answer) -> Result<ControlFlow<()>> {
        Ok(ControlFlow::Break(()))
    }
}
