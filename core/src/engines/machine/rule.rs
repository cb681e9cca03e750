//! What a language hands to the machine.

use crate::matching::{PartId, Pattern, Template};
use crate::runtime::RuleId;
use crate::terms::{Arithmetic, Form, Key, Store, Term};
use std::cell::Cell;
use std::rc::Rc;

/// A right side.
pub struct Body {
    /// The rule that it belongs to.
    pub rule: RuleId,
    /// What to build.
    pub template: Template,
    /// For each slot, whether its value is sure to be normal already.
    pub normal: Vec<bool>,
    /// Where its code begins, for when the host has done the matching.
    pub(super) entry: Cell<Option<u32>>,
}

impl Body {
    /// A right side of `rule`.
    pub fn new(rule: RuleId, template: Template, normal: Vec<bool>) -> Rc<Body> {
        Rc::new(Body { rule, template, normal, entry: Cell::new(None) })
    }
}

/// A guard's logic. The operands are parts of the guard's template, and each operator is a step.
pub enum Condition {
    /// The normal form itself.
    Value(PartId),
    /// The same, for a list whose function is not known yet. If it gives a list as long, the host sees both.
    Call(PartId),
    /// Whether two normal forms are equal.
    Equal(PartId, PartId),
    /// Whether the operand is false.
    Not(Box<Condition>),
    /// False if the first operand is; otherwise the second.
    And(Box<Condition>, Box<Condition>),
    /// The first operand, unless it is false; then the second.
    Or(Box<Condition>, Box<Condition>),
    /// The normal form, which no one takes for true or false.
    Data(PartId),
}

/// How a guard binds a variable to a value. For plain data that is one step, and always holds.
pub enum Binder {
    /// By an equation, with this variable on its left.
    Equation(Term),
    /// By a list of the first of these, the value, and the second.
    Call([Term; 2]),
    /// By an equation with this pattern on its left, which may fail. No rule rewrites any part of the pattern.
    Pattern(Rc<Pattern>),
    /// In the rule of a relation: by each match against the value, or against each answer of a call.
    EachMatch(Premise),
}

/// The pattern of a guard in the rule of a relation.
pub struct Premise {
    /// The parts of it that have to be worked out first. Each gets the next slot.
    pub calls: Vec<PartId>,
    /// It has all slots so far, and tests those that are filled.
    pub pattern: Rc<Pattern>,
    /// The same as a term, for the host.
    pub written: PartId,
    /// Whether the host may take a value that the pattern turns down. It then has no bag.
    pub is_up_to_names: bool,
}

/// One of the guards of a rule, which are evaluated in turn.
pub struct Stage {
    /// The operands. Its slots are the pattern's, then those that earlier stages bind.
    pub template: Rc<Template>,
    /// What must not be false, or else the value to bind.
    pub condition: Condition,
    /// How it binds, if it does.
    pub binder: Option<Binder>,
    /// Which part of it asks a relation, if that turns out to be the call of one.
    pub question: Question,
}

/// Whether a guard may ask a relation.
#[derive(Clone, Copy)]
pub enum Question {
    /// It does not.
    None,
    /// It does if this part is the call of one.
    Part(PartId),
    /// The host goes through this guard and the later ones. The template holds them all.
    Host,
}

/// What must hold for a rule to apply once its pattern matches.
pub enum Guard {
    /// Nothing.
    None,
    /// Each of these holds. The right side is given again, with slots for what they bind.
    Compiled(Vec<Stage>, Rc<Body>),
    /// Only the host can tell.
    Host,
}

/// A rule, as the machine takes it.
pub struct Rule {
    /// The left side, with each bag in it as its word and a sequence.
    pub pattern: Pattern,
    /// How to take those bags apart.
    pub bags: Vec<BagPattern>,
    /// The word of the relation that it belongs to.
    pub relation: Option<Key>,
    /// Whether the pattern only says which terms the host is to see.
    pub is_outline: bool,
    /// The guard.
    pub guard: Guard,
    /// The right side, with the pattern's slots.
    pub body: Rc<Body>,
    /// The elements of the term in which anything [pending](crate::Marks::PENDING) leaves the rule to the host.
    /// `usize::MAX` stands for all of them.
    pub watched: Vec<usize>,
}

impl Rule {
    /// A rule without bags, of no relation.
    pub fn new(pattern: Pattern, guard: Guard, body: Rc<Body>) -> Rule {
        Rule { pattern, bags: Vec::new(), relation: None, is_outline: false, guard, body, watched: Vec::new() }
    }

    /// Its compiled guards, and the right side that comes after them.
    pub(super) fn stages(&self) -> (&[Stage], &Rc<Body>) {
        match &self.guard {
            Guard::Compiled(stages, body) => (stages, body),
            Guard::None | Guard::Host => (&[], &self.body),
        }
    }
}

/// A part of a left side that matches a bag.
///
/// In a pattern for the machine, each [split](crate::matching::Test::Split) is one for a bag with at least one piece.
pub struct BagPattern {
    /// The slot of the sequence that stands for it.
    pub slot: usize,
    /// The whole left side.
    pub pattern: Rc<Pattern>,
    /// Its item in that.
    pub item: usize,
}

/// Takes the one step of a call at a live position, or gives nothing if the host has to.
///
/// It gets up to four normal arguments with nothing [pending](crate::Marks::PENDING), and then the first again.
pub type Operation = Box<dyn Fn(&mut Store, &[Term; 4]) -> Option<Term>>;

/// What is known of the result of a [`Function`], which saves a walk over it.
#[derive(Clone, Copy, PartialEq)]
pub enum Gives {
    /// Nothing.
    Anything,
    /// It is true or false.
    Truth,
    /// It is false, or a part of an argument.
    Part,
    /// It is a list of parts of the arguments.
    ListOfParts,
    /// It is an atom, or a list of atoms.
    Flat,
    /// It is an opaque node that keeps the third argument, for a later call to find.
    Container,
}

/// A call that needs only the store.
pub struct Function {
    /// That of its calls, which start with a [`SPECIAL`](crate::Marks::SPECIAL) symbol.
    pub key: Key,
    /// What it does.
    pub operation: Operation,
    /// What comes of that.
    pub gives: Gives,
}

/// What a language builds in beside its rules.
#[derive(Default)]
pub struct Primitives {
    /// False, then true.
    pub truth: [Term; 2],
    /// The symbols that do arithmetic on two integers. Each is [`SPECIAL`](crate::Marks::SPECIAL).
    pub arithmetic: Vec<(Term, Arithmetic)>,
    /// The other calls that the machine makes itself.
    pub functions: Vec<Function>,
    /// The [pending](crate::Marks::PENDING) node that becomes its first operand or, if that is false, its second.
    pub fallback: Option<Form>,
    /// Whether the host's `reduce_list` ever does anything.
    pub reduces_lists: bool,
    /// The keys of nodes that are atoms to the rules: nothing in them is rewritten.
    pub opaque: Vec<Key>,
}
