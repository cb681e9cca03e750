//! The fast engine: rules compiled for a register machine.
//!
//! The rules that could match one shape of term become one *procedure*, the first time that such a
//! term turns up. A right side calls procedures with its arguments in registers, so a list that is
//! about to be rewritten is never built, and nothing goes back to the root. What the machine cannot
//! do alone it asks of its [`Host`], the language. That is innermost rewriting; `outermost` says how
//! the same procedures serve the other order.

mod assist;
mod bags;
mod body;
mod code;
mod cursor;
mod declared;
mod driver;
mod execute;
mod guard;
mod host;
mod implied;
pub mod lazy;
mod link;
mod liveness;
pub mod native;
mod needs;
mod outermost;
mod procedure;
mod relation;
mod rule;
mod shape;
mod sharing;
mod table;
mod tier;

pub use cursor::{Cursor, Profile};
pub use declared::Declared;
pub use host::{Answer, Host, Hosted, Logic, Next, Progress};
pub use rule::{
    BagPattern, Binder, Body, Condition, Function, Gives, Guard, Operation, Premise, Primitives, Question, Rule, Stage,
};
pub use tier::Tier;

use crate::runtime::{Result, RuleId, Runtime};
use crate::terms::{Form, Key, Term};
use link::Linker;
use std::rc::Rc;
use table::Table;

/// A rule set with its code.
pub struct Machine {
    linker: Linker,
    /// Only a machine that rewrites outermost has this.
    reach: Option<outermost::Reach>,
}

impl Machine {
    /// Takes in `rules`. Their terms must be older than every scope in which the machine runs.
    pub fn new(runtime: &mut Runtime, rules: Vec<Rule>, primitives: Rc<Primitives>) -> Machine {
        Machine { linker: Linker::new(runtime, Table::new(rules, primitives, true)), reach: None }
    }

    /// Like [`Machine::new`], but it rewrites outermost. The rules and terms must be first-order.
    pub fn outermost(runtime: &mut Runtime, mut rules: Vec<Rule>) -> Machine {
        // The walk must hear of each rule that fails for a reason deeper than its pattern.
        for rule in rules.iter_mut().filter(|rule| !matches!(rule.guard, Guard::None) || !rule.pattern.is_linear()) {
            rule.guard = Guard::Host;
        }
        let reach = Some(outermost::reach(&rules));
        Machine { linker: Linker::new(runtime, Table::new(rules, Rc::default(), false)), reach }
    }

    /// Has the host [finish](Logic::Finish) each operand of a guard that is one of `symbols`, or has one first or second.
    pub fn reporting(mut self, symbols: impl Iterator<Item = Key>) -> Machine {
        self.linker.table.suspects.extend(symbols);
        self
    }

    /// Gives the host each list that begins with one of `words`, before any rule sees it.
    pub fn hosting(mut self, words: impl Iterator<Item = Key>) -> Machine {
        self.linker.table.hosted.extend(words);
        self
    }

    /// Has the machine test sorts itself, solve the calls of `relations`, and put `bags` in order.
    pub fn declaring(mut self, declared: Rc<dyn Declared>, relations: Vec<Key>, bags: Vec<Key>) -> Machine {
        self.linker.table.declared = Some(declared);
        self.linker.table.relations = relations;
        self.linker.table.bags = bags;
        self
    }

    /// Gives a list that begins with a node of this form, and has one of these lengths, to the rules and not first to the host.
    pub fn applying(mut self, form: Form, lengths: Vec<usize>) -> Machine {
        self.linker.table.applied = Some((form, lengths));
        self
    }

    /// Leaves the blame for an error in one of `rules` with the rule that called it.
    pub fn with_library(mut self, rules: impl Iterator<Item = RuleId>) -> Machine {
        self.linker.table.blameless.extend(rules);
        self
    }

    /// The right side of the rule with this index.
    pub fn body(&self, rule: usize) -> &Rc<Body> {
        &self.linker.table.rules[rule].body
    }

    /// Whether a term's parts are normalized before the term.
    pub fn is_innermost(&self) -> bool {
        self.reach.is_none()
    }

    /// The normal form of `term`, from the left.
    pub fn normalize(&self, host: &mut impl Host, term: Term) -> Result<Term> {
        match &self.reach {
            None => driver::run(&self.linker, host, term),
            Some(reach) => outermost::run(&self.linker, reach, host, term),
        }
    }

    /// Goes on as `next` says, in a run of its own. The search for an answer gives false if nothing has ended it.
    pub fn run(&self, host: &mut impl Host, next: Next) -> Result<Term> {
        driver::start(&self.linker, host, next)
    }

    /// The first answer of a relation's call, or else false.
    pub fn first_answer(&self, host: &mut impl Host, call: Term) -> Result<Term> {
        let continuation = host.runtime().store.list(&[Term::index(code::FIRST as usize)]);
        self.run(host, Next::Solve { call, continuation })
    }

    /// Whether a term is known to be normal, without a look into it.
    #[inline]
    pub fn is_known_normal(&self, runtime: &Runtime, term: Term) -> bool {
        self.linker.is_known_normal(runtime, term)
    }

    /// Records that a plain term is normal, so that [`Machine::normalize`] will not look into it.
    pub fn note_normal(&self, runtime: &mut Runtime, term: Term) {
        self.linker.table.note_normal(&mut runtime.store, term);
    }
}
