//! Proofs as data: what the search finds, the checker confirms, and the writer puts into words.

use crate::family::{Count, Family};
use crate::polynomial::Polynomial;
use crate::tree::{Position, Rule, Symbol, Tree};
use std::collections::{BTreeMap, BTreeSet};

/// `constant + factors[0]·x₀ + …` over vectors. A factor is a square matrix, row by row.
#[derive(Clone, Debug)]
pub struct Affine {
    pub constant: Vec<i64>,
    pub factors: Vec<Vec<i64>>,
}

/// A meaning over vectors of natural numbers. Each symbol is the greatest of 0 and some affine functions.
#[derive(Clone, Debug)]
pub struct Algebra {
    pub dimension: usize,
    pub functions: BTreeMap<Symbol, Vec<Affine>>,
}

/// The greatest of `constant`, `factors[0]·x₀` and so on, where a sum of products is a maximum of sums.
///
/// `None` is minus infinity.
#[derive(Clone, Debug)]
pub struct ArcticFunction {
    pub constant: Vec<Option<u32>>,
    pub factors: Vec<Vec<Option<u32>>>,
}

/// A meaning over vectors whose first entry is a natural number, and whose others may be minus infinity too.
#[derive(Clone, Debug)]
pub struct Arctic {
    pub dimension: usize,
    pub functions: BTreeMap<Symbol, ArcticFunction>,
}

/// How a path order sees one symbol.
#[derive(Clone, Debug)]
pub enum Status {
    /// As just this argument.
    Collapsed(usize),
    /// With this precedence, and these arguments in this order.
    Ranked(u64, Vec<usize>),
}

/// An algebra, a path order, or the first and then the second.
#[derive(Clone, Debug, Default)]
pub struct Order {
    pub algebra: Option<Algebra>,
    pub paths: Option<BTreeMap<Symbol, Status>>,
    /// For a partial precedence: the pairs of symbols whose ranks may be compared, the greater first.
    pub precedence: Option<BTreeSet<[Symbol; 2]>>,
}

/// A polynomial for each symbol, over the integers from `least` on.
#[derive(Clone, Debug)]
pub struct Interpretation {
    pub least: i128,
    pub functions: BTreeMap<Symbol, Polynomial>,
}

/// How a dependency pair gives way to more particular ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refinement {
    /// By the first step in this argument of its call.
    Narrowing(usize),
    /// By the pairs that can come before it.
    Backward,
    /// By those that can come after it.
    Forward,
}

/// Why some pairs of a cycle cannot recur for ever.
#[derive(Clone, Debug)]
pub enum Descent {
    /// The argument of each symbol that gets smaller.
    Subterm(BTreeMap<Symbol, usize>),
    /// The order, and the rules that it has to allow.
    Order(Order, Vec<Rule>),
    /// The same for arctic matrices.
    Arctic(Arctic, Vec<Rule>),
}

/// An application of `head` that becomes one symbol.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Uncurried {
    pub application: Symbol,
    pub head: Symbol,
    pub whole: Symbol,
    /// How many arguments the head has, and how many the application adds.
    pub arities: [usize; 2],
}

/// One argument of a proof of termination. Each works on what those before it leave.
#[derive(Clone, Debug)]
pub enum Argument {
    /// These rules get smaller in a monotone order, and none gets larger.
    Remove(Order, Vec<Rule>),
    /// The same by polynomials.
    Interpret(Interpretation, Vec<Rule>),
    /// Innermost, these rules never fire: an argument of their left side is rewritten first.
    Preempted(Vec<Rule>),
    /// These rules can do all that the old ones can.
    Uncurry(Vec<Uncurried>, Vec<Rule>),
    /// It is enough to rewrite innermost.
    Innermost,
    /// From here on it is about these dependency pairs.
    Pairs(Vec<Rule>),
    Cycle {
        pairs: Vec<Rule>,
        descent: Descent,
        removed: Vec<Rule>,
    },
    /// A pair of a cycle is replaced by others.
    Refine(Rule, Refinement, Vec<Rule>),
}

/// Each term is one step from the last, and the last holds an instance of the first at `position`.
#[derive(Clone, Debug)]
pub struct Loop {
    pub terms: Vec<Tree>,
    pub position: Position,
}

/// One step by a rule, or so many `times` that.
#[derive(Clone, Debug)]
pub struct Stride {
    pub rule: Rule,
    pub position: Position,
    pub times: Option<Count>,
}

/// For all `n` and `m`, the strides lead from `start` to a term that holds it at `position`, with `next` for the two.
#[derive(Clone, Debug)]
pub struct Runaway {
    pub start: Family,
    pub strides: Vec<Stride>,
    pub position: Position,
    pub next: [Count; 2],
}

/// Why some run never ends.
#[derive(Clone, Copy)]
pub enum Witness<'a> {
    Loop(&'a Loop),
    Runaway(&'a Runaway),
}

/// Two ways to rewrite `source`: by the rule `outer` at the root, and by other rules at some positions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Peak {
    pub source: Tree,
    pub by_inner: Tree,
    pub by_outer: Tree,
    pub outer: usize,
    pub inner: Vec<(Position, usize)>,
}

/// Two sequences of terms that start at the two ends of a peak, and end in one term.
#[derive(Clone, Debug)]
pub struct Valley {
    pub source: Tree,
    pub sides: [Vec<Tree>; 2],
}

/// The theorem by which peaks that close show confluence.
#[derive(Clone, Debug)]
pub enum Criterion {
    KnuthBendix(Vec<Argument>),
    DevelopmentClosed,
    StronglyClosed,
    ParallelClosed,
    /// A number for each rule.
    Labelled(Vec<u64>),
    /// Which rules are reversible, and why the others end.
    Modulo(Vec<bool>, Vec<Argument>),
    /// The rules that only reorder arguments, and why the others end even with those in between.
    Reordering(Theory, Vec<Argument>),
}

/// The symbols that commute, and those of them that are associative too.
#[derive(Clone, Debug, Default)]
pub struct Theory {
    pub commutative: BTreeSet<Symbol>,
    pub associative: BTreeSet<Symbol>,
}

/// A tree automaton in which each term has one state. A step keeps that state, or moves to one `below` it.
#[derive(Clone, Debug)]
pub struct Automaton {
    /// For each symbol, its state on each tuple of states, counted with the last argument fastest.
    pub transitions: BTreeMap<Symbol, Vec<usize>>,
    /// For each state, a set that holds itself.
    pub below: Vec<BTreeSet<usize>>,
}

/// A proof of confluence, for rules that are equivalent to the given ones.
#[derive(Clone, Debug)]
pub struct Confluence {
    /// The rules that are added in turn, each as the steps from its left side to its right.
    pub added: Vec<Vec<Tree>>,
    /// The rules that are then left out, each as the steps by which the rest join its sides.
    pub dropped: Vec<[Vec<Tree>; 2]>,
    pub rules: Vec<Rule>,
    pub criterion: Criterion,
    pub valleys: Vec<Valley>,
}

/// Two sequences of steps from one term, whose ends can never meet.
#[derive(Clone, Debug)]
pub struct Fork {
    pub sides: [Vec<Tree>; 2],
    /// What keeps them apart, unless that is plain to see.
    pub automaton: Option<Automaton>,
}

/// Terms of which each is one step from the next, in either direction. So the first and the last are equal.
#[derive(Clone, Debug)]
pub struct Conversion(pub Vec<Tree>);
