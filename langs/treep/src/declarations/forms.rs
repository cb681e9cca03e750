//! The forms of a sort.

use rewrite_core::Term;

/// The number of a sort.
pub type SortId = usize;
/// Some sorts, with a bit for each.
pub type SortSet = u128;

pub const MAX_SORTS: usize = SortSet::BITS as usize;

pub fn set_of(sort: SortId) -> SortSet {
    1 << sort
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Form {
    Literal(Term),
    Sort(SortId),
    Any,
    Number,
    String,
    /// Any name, or one of the sort of names with this number.
    Name(Option<usize>),
    List(Vec<Element>),
    /// Its word, and then elements in any order.
    Bag(Term, Vec<Element>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Element {
    One(Form),
    /// Any number of terms, of a sort or of any.
    Run(Option<SortId>),
}

impl Form {
    /// The symbol that every list of this form begins with.
    pub fn head(&self) -> Option<Term> {
        match self {
            Form::Bag(word, _) => Some(*word),
            Form::List(elements) => match elements.first() {
                Some(Element::One(Form::Literal(head))) if head.is_symbol() => Some(*head),
                _ => None,
            },
            _ => None,
        }
    }
}

/// A form that is not just another sort, with all the sorts that it belongs to.
pub struct Production {
    pub form: Form,
    pub sorts: SortSet,
}

/// A list with the hole of a context somewhere inside one of its elements.
#[derive(Clone)]
pub struct Frame {
    pub sorts: SortSet,
    /// If it is a bag, its word. All its other elements are then `after` the hole.
    pub bag: Option<Term>,
    pub before: Vec<Element>,
    pub inner: SortId,
    pub after: Vec<Element>,
}

pub struct Sort {
    /// A part of a context's form that holds the hole is a sort without a name.
    pub name: Option<Term>,
    pub is_context: bool,
    /// Its forms as they were written.
    pub written: Vec<Term>,
    /// Itself, and each sort that has it as a form, at any remove.
    pub supersorts: SortSet,
}
