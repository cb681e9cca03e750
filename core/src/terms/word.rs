//! A term is one copyable machine word.
//!
//! ```text
//!  63            32 31       9 8     4 3   2 1     0
//! |    address     |   name   | arity | tag | marks |   symbols, lists and nodes
//! |            a signed integer       | tag |   0   |   small integers
//! ```
//!
//! The word says what a term *is*, so matching tests its [`Key`] without touching memory, and a
//! cell in the store is just its children, with no header.

use std::ops::BitOr;

use bits::{
    ADDRESS_SHIFT, ARITY_SHIFT, INT, INT_SHIFT, LIST, MARK_BITS, NAME_BITS, NAME_SHIFT, NODE, SYMBOL, TAG_BITS,
};

/// The fields of the word, which native code must know too.
#[expect(missing_docs, reason = "the picture above says it all")]
pub mod bits {
    pub const MARK_BITS: u64 = 0b11;
    pub const PENDING: u64 = 0b10;
    pub const TAG_BITS: u64 = 0b11 << 2;
    pub const INT: u64 = 0 << 2;
    pub const SYMBOL: u64 = 1 << 2;
    pub const LIST: u64 = 2 << 2;
    pub const NODE: u64 = 3 << 2;
    pub const INT_SHIFT: u32 = 4;
    pub const ARITY_SHIFT: u32 = 4;
    pub const ARITY_BITS: u64 = 31 << ARITY_SHIFT;
    pub const NAME_SHIFT: u32 = 9;
    pub const NAME_BITS: u64 = 0xffff_fe00;
    pub const ADDRESS_SHIFT: u32 = 32;
}

/// The most elements that a list keeps in one cell. Longer lists are balanced trees of cells.
pub const MAX_FLAT: usize = 30;
pub(crate) const LONG: usize = MAX_FLAT + 1;
pub(crate) const MAX_SYMBOLS: usize = 1 << (32 - NAME_SHIFT);

/// A small integer, a symbol, or a reference to a list or node in a [`Store`](crate::Store).
///
/// `==` is identity. [`Store::equal`](crate::Store::equal) compares structure.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
#[repr(transparent)]
pub struct Term(u64);

/// The top of a term: a symbol, a list's length and first symbol, or a node's form and arity.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Key(u32);

/// Two bits that a term inherits from its parts, so that a search can skip what lacks them.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Marks(u8);

/// What kind of node a term is. Each language numbers its own forms from 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Form(u32);

impl Marks {
    /// Plain data.
    pub const NONE: Marks = Marks(0);
    /// Holds something that the language itself interprets.
    pub const SPECIAL: Marks = Marks(1);
    /// Holds something that the language has yet to reduce.
    pub const PENDING: Marks = Marks(bits::PENDING as u8);
    /// Both marks.
    pub const BOTH: Marks = Marks(3);

    /// As they stand in a term's word.
    #[inline]
    pub fn bits(self) -> u64 {
        self.0.into()
    }
}

impl BitOr for Marks {
    type Output = Marks;

    #[inline]
    fn bitor(self, other: Marks) -> Marks {
        Marks(self.0 | other.0)
    }
}

impl Form {
    const SEALED: u32 = 0b100;

    /// A lazily computed value. Its first child is a [`Term::label`] until the value replaces it;
    /// from then on the collector replaces references to the thunk by the value.
    pub const THUNK: Form = Form::built_in(0);
    pub(crate) const TEXT: Form = Form::built_in(1);
    pub(crate) const LABEL: Form = Form::built_in(2);
    pub(crate) const BUFFER: Form = Form::built_in(4);
    pub(crate) const BIG: Form = Form::built_in(5);
    pub(crate) const STREAM: Form = Form::built_in(6);
    pub(crate) const OBJECT: Form = Form::built_in(7);

    const fn built_in(number: u32) -> Form {
        Form(number << 3)
    }

    /// The language's form with this number.
    pub const fn new(number: u32) -> Form {
        Form::built_in(number + 8)
    }

    /// This form, giving its nodes `marks` beside those that they inherit.
    pub const fn marked(self, marks: Marks) -> Form {
        Form(self.0 | marks.0 as u32)
    }

    /// This form, keeping [`Marks::PENDING`] of its children from showing outside.
    pub const fn sealed(self) -> Form {
        Form(self.0 | Form::SEALED)
    }

    /// The node of this form that has no children. It takes no memory.
    pub const fn constant(self) -> Term {
        Term::node(self, 0, 0, Marks::NONE)
    }

    /// The key of this form's nodes with `arity` children.
    #[inline]
    pub const fn key(self, arity: usize) -> Key {
        Term::node(self, arity, 0, Marks::NONE).key()
    }
}

impl Key {
    /// The key of lists of `len` elements that start with the symbol `head`.
    pub fn list(head: Term, len: usize) -> Key {
        Term::list(head, len.min(LONG), 0, Marks::NONE).key()
    }

    /// The first symbol of lists with this key, without its marks.
    #[inline]
    pub fn head(self) -> Term {
        Term(u64::from(self.0) & NAME_BITS | SYMBOL)
    }

    /// The length of lists with this key, if they are flat.
    pub fn flat_len(self) -> Option<usize> {
        self.term().flat_len()
    }

    /// Its part of the word.
    pub fn bits(self) -> u64 {
        self.0.into()
    }

    /// A stand-in that answers questions about the top as any term with this key would.
    pub(crate) fn term(self) -> Term {
        Term(u64::from(self.0))
    }
}

impl Term {
    /// The list of no elements.
    pub const EMPTY: Term = Term(LIST);
    const INT_RANGE: std::ops::Range<i64> = -(1 << 59)..1 << 59;

    /// The integer `value`, if it fits a word. [`Store::integer`](crate::Store::integer) takes any.
    #[inline]
    pub fn small(value: i64) -> Option<Term> {
        Term::INT_RANGE.contains(&value).then_some(Term((value << INT_SHIFT) as u64))
    }

    /// A count or an index as a term.
    #[inline]
    pub const fn index(value: usize) -> Term {
        Term::count(value as u64)
    }

    /// The same for a number that may not fit the platform's indices.
    #[inline]
    pub(crate) const fn count(value: u64) -> Term {
        Term(value << INT_SHIFT)
    }

    #[inline]
    pub(crate) fn as_count(self) -> u64 {
        self.0 >> INT_SHIFT
    }

    /// A number that rides along in a node. All labels are equal, so it never affects a match.
    #[inline]
    pub const fn label(number: u32) -> Term {
        Term::node(Form::LABEL, 0, number as usize, Marks::NONE)
    }

    pub(crate) fn symbol(number: usize) -> Term {
        Term((number as u64) << NAME_SHIFT | SYMBOL)
    }

    #[inline]
    pub(crate) fn list(first: Term, arity: usize, address: usize, marks: Marks) -> Term {
        let name = if first.is_symbol() { first.0 & NAME_BITS } else { 0 };
        Term(name | (arity as u64) << ARITY_SHIFT | LIST).at(address).marked(marks)
    }

    #[inline]
    pub(crate) fn keyed(key: Key, address: usize, marks: Marks) -> Term {
        Term(u64::from(key.0)).at(address).marked(marks)
    }

    #[inline]
    pub(crate) const fn node(form: Form, arity: usize, address: usize, inherited: Marks) -> Term {
        let visible = if form.0 & Form::SEALED == 0 { inherited.0 } else { inherited.0 & Marks::SPECIAL.0 };
        let marks = (form.0 as u64 | visible as u64) & MARK_BITS;
        Term(
            (address as u64) << ADDRESS_SHIFT
                | (form.0 as u64) << NAME_SHIFT
                | (arity as u64) << ARITY_SHIFT
                | NODE
                | marks,
        )
    }

    /// The word.
    pub fn bits(self) -> u64 {
        self.0
    }

    /// The value of a small integer.
    #[inline]
    pub fn as_small(self) -> Option<i64> {
        (self.0 & TAG_BITS == INT).then_some(self.0 as i64 >> INT_SHIFT)
    }

    /// The inverse of [`Term::index`].
    #[inline]
    pub fn as_index(self) -> usize {
        self.as_count() as usize
    }

    /// The number of a label.
    #[inline]
    pub fn as_label(self) -> Option<u32> {
        (self.key() == Form::LABEL.key(0)).then_some(self.address() as u32)
    }

    /// Whether this is a symbol.
    #[inline]
    pub fn is_symbol(self) -> bool {
        self.0 & TAG_BITS == SYMBOL
    }

    /// Whether this is a list.
    #[inline]
    pub fn is_list(self) -> bool {
        self.0 & TAG_BITS == LIST
    }

    /// Whether this is a list of more than [`MAX_FLAT`] elements.
    #[inline]
    pub fn is_long(self) -> bool {
        self.is_list() && self.arity() == LONG
    }

    /// Whether this is an integer of any size.
    #[inline]
    pub fn is_integer(self) -> bool {
        self.as_small().is_some() || self.is(Form::BIG)
    }

    /// Whether this is a string.
    #[inline]
    pub fn is_text(self) -> bool {
        self.is(Form::TEXT)
    }

    /// Whether this is a node of `form`.
    #[inline]
    pub fn is(self, form: Form) -> bool {
        self.0 & (NAME_BITS | TAG_BITS) == u64::from(form.0) << NAME_SHIFT | NODE
    }

    /// The form of a node that a language made; strings, labels and big integers have none.
    #[inline]
    pub fn form(self) -> Option<Form> {
        let form = Form(self.name() as u32);
        (self.is_node() && (form.0 >= Form::new(0).0 || form == Form::THUNK)).then_some(form)
    }

    /// The symbol that a list starts with, without its marks.
    #[inline]
    pub fn head(self) -> Option<Term> {
        (self.is_list() && self.name() != 0).then(|| self.key().head())
    }

    /// The length of a list of at most [`MAX_FLAT`] elements.
    #[inline]
    pub fn flat_len(self) -> Option<usize> {
        (self.is_list() && self.arity() != LONG).then(|| self.arity())
    }

    /// What matching tests first. Equal terms have equal keys.
    #[inline]
    pub const fn key(self) -> Key {
        Key((self.0 & !MARK_BITS) as u32)
    }

    /// Like [`Term::key`], but the same for all small integers.
    #[inline]
    pub fn sort_key(self) -> Key {
        if self.as_small().is_some() { Key(0) } else { self.key() }
    }

    /// Like [`Term::key`], but different for all small integers.
    #[inline]
    pub(crate) fn case(self) -> u64 {
        if self.as_small().is_some() { self.0 } else { self.key().0.into() }
    }

    /// This symbol, remembering a number for the place where it was written.
    ///
    /// It is [equal](crate::Store::equal) to the bare symbol and has its key, but is not identical to it.
    pub fn placed(self, place: u32) -> Term {
        self.at(place as usize)
    }

    /// The number that [`Term::placed`] gave a symbol, or 0.
    pub fn place(self) -> u32 {
        if self.is_symbol() { self.address() as u32 } else { 0 }
    }

    /// The marks of this term and its parts.
    #[inline]
    pub fn marks(self) -> Marks {
        Marks((self.0 & MARK_BITS) as u8)
    }

    /// Whether this term has any of `marks`.
    #[inline]
    pub fn has(self, marks: Marks) -> bool {
        self.0 & u64::from(marks.0) != 0
    }

    /// This term with `marks` added.
    #[inline]
    pub fn marked(self, marks: Marks) -> Term {
        Term(self.0 | u64::from(marks.0))
    }

    #[inline]
    pub(crate) fn is_node(self) -> bool {
        self.0 & TAG_BITS == NODE
    }

    #[inline]
    pub(crate) fn is_blob(self) -> bool {
        // The four forms from `BUFFER` to `OBJECT` differ in two bits.
        Term(self.0 & !(0b11 << (NAME_SHIFT + 3))).is(Form::BUFFER)
    }

    /// Whether the address is that of a cell.
    #[inline]
    pub fn has_cell(self) -> bool {
        self.0 & LIST != 0 && self.arity() != 0
    }

    #[inline]
    pub(crate) fn cell_size(self) -> usize {
        if self.arity() == LONG { 3 } else { self.arity() }
    }

    #[inline]
    pub(crate) fn arity(self) -> usize {
        (self.0 >> ARITY_SHIFT) as usize & 31
    }

    #[inline]
    pub(crate) fn name(self) -> usize {
        ((self.0 & NAME_BITS) >> NAME_SHIFT) as usize
    }

    #[inline]
    pub(crate) fn address(self) -> usize {
        (self.0 >> ADDRESS_SHIFT) as usize
    }

    #[inline]
    pub(crate) fn at(self, address: usize) -> Term {
        Term(self.0 & 0xffff_ffff | (address as u64) << ADDRESS_SHIFT)
    }
}
