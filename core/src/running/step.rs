//! Steps as data. Every view reads this one stream, and knows no language.

use crate::matching::NearMiss;
use crate::runtime::{Result, RuleId, Runtime};
use crate::terms::{Path, Store, Surroundings, Term};
use crate::text::Notation;

/// What made a step happen.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Cause {
    /// A rule applied.
    Rule(RuleId),
    /// A rule was applied to a value, as a function is, and did not match.
    Mismatch(RuleId),
    /// A call has no answer, or a premise does not hold. Of the rules that were tried, this one got furthest.
    Failure(Option<RuleId>),
    /// The language did something of its own, described in a few words.
    BuiltIn(&'static str),
    /// The same, for a step that it takes as soon as the operands are ready, whatever stands around them.
    Operation(&'static str),
    /// The same, for a step that only settles which of two alternatives goes on.
    Choice(&'static str),
    /// Other rules became the active ones.
    Phase,
}

impl Cause {
    /// The program's own term has its value, and the one that was given in its place comes next.
    pub const NEXT_TERM: Cause = Cause::BuiltIn("go on from the last stage");

    /// The rule involved.
    pub fn rule(self) -> Option<RuleId> {
        match self {
            Cause::Rule(rule) | Cause::Mismatch(rule) => Some(rule),
            Cause::Failure(_) | Cause::BuiltIn(_) | Cause::Operation(_) | Cause::Choice(_) | Cause::Phase => None,
        }
    }
}

/// One step of a run. It holds only the part of the term in which it happened, so that it costs no more than that.
#[derive(Clone, Debug)]
pub struct Step<'a> {
    /// What made it happen.
    pub cause: Cause,
    /// What stands around that part.
    pub around: Surroundings<'a>,
    /// The part before.
    pub before: Term,
    /// The part after.
    pub after: Term,
    /// The positions in it that were replaced. Most languages replace one.
    pub redexes: Vec<Path>,
    /// The symbols that the match bound, with their values.
    pub bindings: Vec<(Term, Term)>,
    /// What the language's own definition calls the parts of this step.
    pub laws: Vec<&'static str>,
    /// How many steps of the language's own library came since the last one, and were not told.
    pub folded: u64,
    /// The same step without that library's work around it, if there is any. It is only for people to read.
    pub in_own_term: Option<Box<Step<'static>>>,
}

impl Step<'_> {
    /// A step that replaces all of `before`, with nothing around it and nothing bound.
    pub fn new(cause: Cause, before: Term, after: Term) -> Step<'static> {
        let around = Surroundings::default();
        Step {
            cause,
            around,
            before,
            after,
            redexes: vec![Path::new()],
            bindings: Vec::new(),
            laws: Vec::new(),
            folded: 0,
            in_own_term: None,
        }
    }

    /// The same step in a larger part, which takes in so many levels of the surroundings, and leaves out the others.
    pub fn widened(&self, store: &mut Store, levels: usize) -> Step<'static> {
        let near = self.around.nearest(levels);
        Step {
            cause: self.cause,
            around: Surroundings::default(),
            before: near.plug(store, self.before),
            after: near.plug(store, self.after),
            redexes: self.redexes.iter().map(|within| [near.path(), within].concat()).collect(),
            bindings: self.bindings.clone(),
            laws: self.laws.clone(),
            folded: self.folded,
            in_own_term: self.in_own_term.clone(),
        }
    }

    /// The same step in the whole term. That takes time for each level.
    pub fn whole(&self, store: &mut Store) -> Step<'static> {
        self.widened(store, usize::MAX)
    }
}

/// Why an evaluation runs inside a step.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Nested {
    /// To decide whether this rule applies.
    Guard(RuleId),
    /// As a premise of this rule, in a derivation that has been found by a search, and is only told afterwards.
    Premise(RuleId),
    /// Because the program asked for its result.
    Force,
    /// The same, with any error in it caught.
    Try,
}

impl Nested {
    /// The rule that it serves.
    pub fn rule(self) -> Option<RuleId> {
        match self {
            Nested::Guard(rule) | Nested::Premise(rule) => Some(rule),
            Nested::Force | Nested::Try => None,
        }
    }
}

/// What an [`Observer`] is told. The terms in an event are valid only while it is being handled.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// The run begins with this term.
    Start(Term),
    /// A step was taken, in the innermost evaluation that has been entered and not left.
    Step(&'a Step<'a>),
    /// A nested evaluation of this term begins. It belongs to the next step of the level above.
    Enter(Nested, Term),
    /// The nested evaluation ends.
    Leave {
        /// Whether it lets the step go ahead.
        accepted: bool,
        /// Its last term, in a language that has derivations.
        result: Option<Term>,
    },
}

/// A rule that was tried on a term and did not apply, or was not reached.
pub struct Miss {
    /// How close it came.
    pub near: NearMiss,
    /// The rule that applied to the term instead.
    pub winner: Option<RuleId>,
    /// Whether that rule is a catch-all, which matches whatever this one does.
    pub is_caught: bool,
}

/// Watches a run. An error from it ends the run.
pub trait Observer {
    /// Handles one event.
    fn observe(&mut self, runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>) -> Result<()>;

    /// Whether to hear of each [`Miss`] of this rule, which takes time to put into words.
    fn follows(&self, _rule: RuleId) -> bool {
        false
    }

    /// Whether to hear of the inner steps of [folded](crate::RuleBook::is_folded) rules too.
    fn unfolds(&self) -> bool {
        false
    }

    /// Handles a miss of a rule that it follows.
    fn miss(&mut self, _runtime: &Runtime, _notation: &dyn Notation, _miss: Miss) {}
}

impl<F: FnMut(&mut Runtime, &dyn Notation, Event<'_>) -> Result<()>> Observer for F {
    fn observe(&mut self, runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>) -> Result<()> {
        self(runtime, notation, event)
    }
}
