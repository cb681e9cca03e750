//! What is known of a term before any rule is tried on it.

use crate::matching::{Pattern, Test};
use crate::terms::{Key, MAX_FLAT, Term};

/// What a caller knows of the term that it wants rewritten, and so need not pass.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Shape {
    /// A term with this key that is no flat list. It is the one argument.
    Whole(Key),
    /// A list of this length that starts with this symbol.
    Prefix(usize, Term),
    /// A list of this length with this symbol second.
    Infix(usize, Term),
    /// A list of this length that starts with no symbol that a pattern starts with.
    Other(usize),
    /// A bag of this word, which is in order. It is the one argument.
    Bag(Term),
}

/// What a procedure does with its term.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Job {
    /// It gives the normal form.
    Rewrite,
    /// The term is the call of a relation. Each answer goes to a continuation, which is one more argument.
    Solve,
    /// The same, but each answer goes to the host, with the rule that gave it.
    Search,
    /// It goes on with this rule of a relation, for which the host has filled so many slots.
    Matched { rule: usize, slots: usize },
}

/// The sorts that the first arguments are known to have.
pub type KnownSorts = [Option<u8>; 4];

/// What tells one procedure from another.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Signature {
    pub shape: Shape,
    pub job: Job,
    pub sorts: KnownSorts,
}

impl Signature {
    pub fn new(job: Job, shape: Shape) -> Signature {
        Signature { shape, job, sorts: KnownSorts::default() }
    }
}

impl Shape {
    /// Whether `pattern` could match a term of this shape.
    pub fn admits(self, pattern: &Pattern) -> bool {
        let root = pattern.items()[0];
        let allows = |position: usize, symbol: Term| match pattern
            .children(0)
            .nth(position)
            .map(|at| pattern.items()[at].test)
        {
            Some(Test::Equal(literal)) => literal.key() == symbol.key(),
            test => !matches!(test, Some(Test::List | Test::Node(_))),
        };
        let fits =
            |len: usize| if root.sequences == 0 { root.arity == len } else { root.arity - root.sequences <= len };
        match (root.test, self) {
            (Test::Any | Test::Bind(_) | Test::All, _) => true,
            (Test::List, Shape::Whole(key)) => key.term().is_long() && (root.sequences > 0 || root.arity > MAX_FLAT),
            (Test::List, Shape::Prefix(len, head)) => fits(len) && allows(0, head),
            (Test::List, Shape::Infix(len, second)) => fits(len) && (root.sequences > 0 || allows(1, second)),
            (Test::List, Shape::Other(len)) => fits(len),
            (Test::List, Shape::Bag(word)) => root.arity > 0 && allows(0, word),
            (Test::Equal(literal), Shape::Whole(key)) => {
                literal.key() == key || literal.as_small().is_some() && key.term().as_small().is_some()
            }
            (Test::Node(form), Shape::Whole(key)) => key.term().is(form),
            (Test::Hook(_), Shape::Whole(key)) => key.term().is_node(),
            _ => false,
        }
    }

    /// Where each element is on entry; `None` for the known symbol.
    pub fn elements(self) -> Vec<Option<usize>> {
        let (len, known) = match self {
            Shape::Whole(_) | Shape::Bag(_) => return vec![Some(0)],
            Shape::Prefix(len, _) => (len, 0),
            Shape::Infix(len, _) => (len, 1),
            Shape::Other(len) => (len, len),
        };
        (0..len).map(|index| (index != known).then(|| index - usize::from(index > known))).collect()
    }

    /// Whether the term itself is passed, and not its elements.
    pub fn is_whole(self) -> bool {
        matches!(self, Shape::Whole(_) | Shape::Bag(_))
    }

    pub fn symbol(self) -> Option<Term> {
        if let Shape::Prefix(_, symbol) | Shape::Infix(_, symbol) = self { Some(symbol) } else { None }
    }
}
