//! The cells and symbols of the store, and how a term reaches its children.

use super::blob::Blob;
use super::generations::Collector;
use super::notes::Notes;
use crate::terms::word::{Form, Key, MAX_FLAT, MAX_SYMBOLS, Marks, Term};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;

/// A short run of terms, usually kept off the heap.
pub type Terms = SmallVec<[Term; 10]>;

/// Owns the cells, symbols, strings and big integers that [`Term`]s refer to.
pub struct Store {
    pub(super) cells: Vec<Term>,
    pub(super) notes: Notes,
    pub(super) blobs: Vec<Blob>,
    pub(super) blob_bytes: usize,
    /// The text that open strings have read, and can still reach.
    pub(crate) chunk_bytes: Rc<Cell<usize>>,
    pub(super) has_streams: bool,
    pub(super) has_overlong_list: bool,
    /// Saves an allocation for each string that is added to another.
    pub(super) scratch: String,
    names: Vec<Rc<str>>,
    symbols: FxHashMap<Rc<str>, Term>,
    name_bytes: usize,
    pub(super) collector: Collector,
    /// The symbol that makes a number of two integers, in a language that has one and orders such numbers by value.
    pub ratio: Option<Term>,
}

impl Default for Store {
    fn default() -> Store {
        Store {
            cells: Vec::new(),
            notes: Notes::default(),
            blobs: Vec::new(),
            blob_bytes: 0,
            ratio: None,
            chunk_bytes: Rc::default(),
            has_streams: false,
            has_overlong_list: false,
            scratch: String::new(),
            // Name 0 stands for "this list does not start with a symbol".
            names: vec!["".into()],
            symbols: FxHashMap::default(),
            name_bytes: 0,
            collector: Collector::default(),
        }
    }
}

impl Store {
    /// The symbol called `name`. The same name always gives the same term.
    pub fn symbol(&mut self, name: &str) -> Term {
        if let Some(&symbol) = self.symbols.get(name) {
            return symbol;
        }
        if self.names.len() == MAX_SYMBOLS {
            // `is_exhausted` now holds, which ends the run before this stand-in can be seen.
            return Term::symbol(MAX_SYMBOLS - 1);
        }
        let symbol = Term::symbol(self.names.len());
        let name = Rc::<str>::from(name);
        self.name_bytes += name.len() + 80;
        self.names.push(name.clone());
        self.symbols.insert(name, symbol);
        symbol
    }

    /// The symbol called `name`, if any term so far has used it.
    pub fn find_symbol(&self, name: &str) -> Option<Term> {
        self.symbols.get(name).copied()
    }

    /// The name of a symbol, and the empty string for any other term.
    pub fn name(&self, symbol: Term) -> &str {
        if symbol.is_symbol() { &self.names[symbol.name()] } else { "" }
    }

    /// A node with at most [`MAX_FLAT`] children.
    #[inline]
    pub fn node(&mut self, form: Form, children: &[Term]) -> Term {
        debug_assert!(children.len() <= MAX_FLAT);
        if children.is_empty() {
            return form.constant();
        }
        let (address, marks) = self.allocate(children);
        Term::node(form, children.len(), address, marks)
    }

    /// A copy of a node or a flat list, with one child replaced.
    #[inline]
    pub(super) fn with_field(&mut self, term: Term, index: usize, child: Term) -> Term {
        let address = self.cells.len();
        let arity = term.arity();
        match self.cells[term.address()..][..arity].try_into() {
            // The width of a table's branches, which are copied most often, and faster by a known length.
            Ok::<[Term; 8], _>(words) => self.cells.extend_from_slice(&words),
            Err(_) => self.cells.extend_from_within(term.address()..term.address() + arity),
        }
        let children = &mut self.cells[address..];
        children[index] = child;
        let marks = if term.marks() == Marks::NONE { child.marks() } else { marks_of(children) };
        match term.form() {
            Some(form) => Term::node(form, arity, address, marks),
            None => Term::list(children[0], arity, address, marks),
        }
    }

    /// The list of `elements`, whose key the caller knows already.
    #[inline]
    pub fn list_with_key<const N: usize>(&mut self, key: Key, elements: [Term; N]) -> Term {
        let (address, marks) = self.allocate(&elements);
        Term::keyed(key, address, marks)
    }

    /// The flat list of the words that have been added since `address`.
    #[inline]
    pub(super) fn list_at(&self, address: usize) -> Term {
        let elements = &self.cells[address..];
        elements.first().map_or(Term::EMPTY, |&first| Term::list(first, elements.len(), address, marks_of(elements)))
    }

    #[inline]
    pub(super) fn allocate(&mut self, words: &[Term]) -> (usize, Marks) {
        let address = self.cells.len();
        // Most cells are too short to be worth a call of `memcpy`.
        match *words {
            [a, b] => self.cells.extend_from_slice(&[a, b]),
            [a, b, c] => self.cells.extend_from_slice(&[a, b, c]),
            [a, b, c, d] => self.cells.extend_from_slice(&[a, b, c, d]),
            [a, b, c, d, e] => self.cells.extend_from_slice(&[a, b, c, d, e]),
            _ => self.cells.extend_from_slice(words),
        }
        (address, marks_of(words))
    }

    /// The children of a node, or the elements of a list of at most [`MAX_FLAT`].
    #[inline]
    pub fn cell(&self, term: Term) -> &[Term] {
        &self.cells[term.address()..][..term.cell_size()]
    }

    /// `cell(term)[index]`, for a caller that knows the term's key.
    #[inline]
    pub fn field(&self, term: Term, index: usize) -> Term {
        self.cells[term.address() + index]
    }

    /// The first `N` words of a cell, for a caller that knows the term's key.
    #[inline]
    pub fn fields<const N: usize>(&self, term: Term) -> [Term; N] {
        let words = &self.cells[term.address()..term.address() + N];
        std::array::from_fn(|index| words[index])
    }

    /// For native code, which reads cells and adds to them.
    #[inline(always)]
    pub fn cells_mut(&mut self) -> &mut Vec<Term> {
        &mut self.cells
    }

    /// What [`Store::set_note`] recorded for this list or node, or 0.
    #[inline]
    pub fn note(&self, term: Term) -> u64 {
        if term.has_cell() { self.notes.get(term.address()) } else { 0 }
    }

    /// Records a fact about a list or node. It follows the term through collections.
    #[inline]
    pub fn set_note(&mut self, term: Term, note: u64) {
        if term.has_cell() {
            self.notes.set(term.address(), note);
        }
    }

    /// What [`Store::set_fact`] recorded under this number, or 0.
    #[inline]
    pub fn fact(&self, term: Term, number: usize) -> u64 {
        if has_room_for_fact(term, number) { self.notes.get(term.address() + 1 + number) } else { 0 }
    }

    /// Records one of [`MAX_FACTS`] further notes. It is kept at a later word of the term's cell, if there is one.
    #[inline]
    pub fn set_fact(&mut self, term: Term, number: usize, fact: u64) {
        if has_room_for_fact(term, number) {
            self.notes.set(term.address() + 1 + number, fact);
        }
    }

    /// Drops all notes and facts, for a strategy whose rules have changed.
    pub fn forget_notes(&mut self) {
        self.notes.truncate(0);
    }

    /// The memory in use, garbage included.
    pub fn bytes(&self) -> usize {
        self.cells.len() * size_of::<Term>()
            + self.notes.bytes()
            + self.blob_bytes
            + self.chunk_bytes.get()
            + self.name_bytes
    }

    /// The part of that which symbols take. No collection frees it.
    pub fn symbol_bytes(&self) -> usize {
        self.name_bytes
    }

    /// Whether the store is about to run out of symbols or addresses.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.names.len() == MAX_SYMBOLS || self.cells.len() > 3 << 30 || self.has_overlong_list
    }

    /// An atom that equals only itself. The collector drops `object` once no term holds it.
    pub fn wrap(&mut self, object: Rc<dyn Any>) -> Term {
        self.blob(Form::OBJECT, Blob::Object(object))
    }

    /// What [`Store::wrap`] was given, if that is a `T`.
    pub fn object<T: 'static>(&self, term: Term) -> Option<Rc<T>> {
        let Blob::Object(object) = term.is(Form::OBJECT).then(|| &self.blobs[term.address()])? else { return None };
        object.clone().downcast().ok()
    }

    pub(super) fn blob(&mut self, form: Form, blob: Blob) -> Term {
        self.blob_bytes += blob.bytes();
        self.blobs.push(blob);
        form.constant().at(self.blobs.len() - 1)
    }
}

/// How many facts a term can have.
pub const MAX_FACTS: usize = 2;

#[inline]
fn has_room_for_fact(term: Term, number: usize) -> bool {
    debug_assert!(number < MAX_FACTS);
    term.has_cell() && number + 1 < term.cell_size()
}

#[inline]
fn marks_of(words: &[Term]) -> Marks {
    words.iter().fold(Marks::NONE, |marks, word| marks | word.marks())
}
