//! What the machine asks of the language that it works for.

use super::rule::Body;
use crate::runtime::{Result, Runtime};
use crate::terms::{Term, Terms};
use std::rc::Rc;

/// How the machine goes on after the host has had its turn.
pub enum Next {
    /// Normalize this term from scratch.
    Walk(Term),
    /// This term's parts are normal; try the rules on it.
    Enter(Term),
    /// Count a step, and normalize this right side with these values in its slots.
    Apply(Rc<Body>, Terms),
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

    /// Judges the value of a guard's stage that is neither false nor plain data, and then the later stages.
    ///
    /// The values are those of the pattern, then what the earlier stages bound. `None` turns the rule down.
    fn accept(&mut self, _rule: usize, _stage: usize, _values: Terms, _guard: Term) -> Result<Option<Next>> {
        Ok(None)
    }
}
