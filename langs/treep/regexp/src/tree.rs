//! A regexp as a tree.

use crate::class::Set;

/// Stands for "no upper bound".
pub const MANY: usize = usize::MAX;

#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    Start,
    LineStart,
    /// Where the search began: `\G`.
    Origin,
    End,
    /// The end, or just before a final line feed.
    LastLineEnd,
    LineEnd,
    WordEdge,
    NoWordEdge,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Greed {
    Greedy,
    Lazy,
    Possessive,
}

/// A group, as something refers to it. It may come later in the regexp.
pub enum Reference {
    Number(usize),
    Name(String),
}

pub struct Look {
    pub is_behind: bool,
    pub is_negated: bool,
    /// Whether a later failure may not try its other ways to match.
    pub is_atomic: bool,
    pub inside: Box<Node>,
}

pub enum Condition {
    IsSet(Reference),
    /// The innermost call is one of this group, or of any.
    IsCalled(Option<Reference>),
    Holds(Look),
    Never,
}

pub enum Node {
    Character(char),
    Set(Set),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    Group(usize, Box<Node>),
    Repeat {
        inside: Box<Node>,
        least: usize,
        most: usize,
        greed: Greed,
    },
    Atomic(Box<Node>),
    Look(Look),
    Anchor(Anchor),
    /// The text that a group took, perhaps in another case.
    Again {
        group: Reference,
        is_caseless: bool,
    },
    Call(Reference),
    If(Condition, Box<[Node; 2]>),
    /// The match is said to start here: `\K`.
    Keep,
}

pub struct Tree {
    pub root: Node,
    /// How many groups there are, beside the whole match.
    pub groups: usize,
    pub names: Vec<(usize, String)>,
}

impl Node {
    pub fn children(&self) -> Vec<&Node> {
        match self {
            Node::Sequence(parts) | Node::Choice(parts) => parts.iter().collect(),
            Node::Group(_, inside)
            | Node::Repeat { inside, .. }
            | Node::Atomic(inside)
            | Node::Look(Look { inside, .. }) => vec![inside],
            Node::If(Condition::Holds(look), branches) => vec![&look.inside, &branches[0], &branches[1]],
            Node::If(_, branches) => branches.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// The first group with this number.
    pub fn group(&self, number: usize) -> Option<&Node> {
        match self {
            Node::Group(own, inside) if *own == number => Some(inside),
            _ => self.children().into_iter().find_map(|child| child.group(number)),
        }
    }

    /// No more than the fewest characters that it takes, and no fewer than the most.
    pub fn width(&self) -> (usize, usize) {
        let widths = || self.children().into_iter().map(Node::width);
        match self {
            Node::Character(_) | Node::Set(_) => (1, 1),
            Node::Sequence(_) | Node::Group(..) | Node::Atomic(_) => {
                widths().fold((0, 0), |sum, part| (part.0.saturating_add(sum.0), part.1.saturating_add(sum.1)))
            }
            Node::Choice(_) => widths().fold((MANY, 0), |all, part| (part.0.min(all.0), part.1.max(all.1))),
            Node::If(_, branches) => (0, branches[0].width().1.max(branches[1].width().1)),
            Node::Repeat { inside, least, most, .. } => {
                let width = inside.width();
                (width.0.saturating_mul(*least), width.1.saturating_mul(*most))
            }
            Node::Again { .. } | Node::Call(_) => (0, MANY),
            Node::Look(_) | Node::Anchor(_) | Node::Keep => (0, 0),
        }
    }
}

/// Runs `work`, on a new piece of stack if this one is nearly full. Groups may nest to any depth.
pub fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, work)
}
