//! The one pattern type that every language lowers to.

use crate::terms::{Form, Key, MAX_FLAT, Margins, Path, Store, Term, deep};

/// Beyond this many items a pattern is left to the plain matcher, which needs no registers.
const MAX_COMPILED_ITEMS: usize = 64;

/// What one item of a pattern asks of a term.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Test {
    /// Nothing.
    Any,
    /// Fills a slot with the term; if the slot is full already, the two must be equal.
    Bind(usize),
    /// It is equal to this one.
    Equal(Term),
    /// It is a list whose elements match the children.
    List,
    /// It is a node of this form whose children match the children.
    Node(Form),
    /// In a list: any number of elements, bound as a list to the slot, if there is one.
    Sequence(Option<usize>),
    /// It matches every child, in order.
    All,
    /// The language decides: a regexp, a hole, a view. The children match what the hook yields.
    Hook(usize),
    /// It is of the language's sort with this number. As the child of a sequence: each element is.
    Sort(usize),
    /// The language [takes it apart](super::Split) in some way: a piece for each child, and what remains for the last.
    Split(usize),
}

/// One node of a pattern.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    /// What it asks.
    pub test: Test,
    /// How the user wrote it, for messages.
    pub source: Term,
    /// How many children it has.
    pub arity: usize,
    /// How many of those are sequences.
    pub sequences: usize,
    /// The index after its last descendant.
    end: usize,
}

/// A pattern, as its items in pre-order. Item 0 is the root.
#[derive(Clone, Debug, Default)]
pub struct Pattern {
    items: Vec<Item>,
    /// The symbol that each slot binds.
    pub names: Vec<Term>,
    /// Whether it matches up to the names of bound variables, which only the language knows.
    pub is_up_to_names: bool,
}

impl Pattern {
    /// The pattern that looks like `term`, except where `special` gives a test of its own.
    pub fn from_term(
        store: &Store,
        term: Term,
        special: &mut impl FnMut(&mut Pattern, Term) -> Option<Test>,
    ) -> Pattern {
        let mut pattern = Pattern::default();
        pattern.push_term(store, term, special);
        pattern
    }

    fn push_term(&mut self, store: &Store, term: Term, special: &mut impl FnMut(&mut Pattern, Term) -> Option<Test>) {
        match special(self, term) {
            Some(test) => self.leaf(test, term),
            None if term.as_label().is_some() => self.leaf(Test::Any, term),
            None if term.is_list() || term.form().is_some() => {
                self.branch(term.form().map_or(Test::List, Test::Node), term, |pattern| {
                    store.children(term).for_each(|child| pattern.push_term(store, child, special));
                });
            }
            None => self.leaf(Test::Equal(term), term),
        }
    }

    /// Appends an item without children.
    pub fn leaf(&mut self, test: Test, source: Term) {
        self.items.push(Item { test, source, arity: 0, sequences: 0, end: self.items.len() + 1 });
    }

    /// Appends an item, whose children are those that `children` appends.
    pub fn branch<T>(&mut self, test: Test, source: Term, children: impl FnOnce(&mut Pattern) -> T) -> T {
        let index = self.items.len();
        self.leaf(test, source);
        let result = deep(|| children(self));
        self.items[index].end = self.items.len();
        self.items[index].arity = self.children(index).count();
        self.items[index].sequences =
            self.children(index).filter(|&child| matches!(self.items[child].test, Test::Sequence(_))).count();
        result
    }

    /// The slot for the symbol `name`, which is added if it is new.
    pub fn slot(&mut self, name: Term) -> usize {
        index_or_push(&mut self.names, name)
    }

    /// All items, in pre-order.
    pub fn items(&self) -> &[Item] {
        &self.items
    }

    /// The indices of an item's children.
    pub fn children(&self, index: usize) -> impl Iterator<Item = usize> {
        let end = self.items[index].end;
        let within = move |child: usize| (child < end).then_some(child);
        std::iter::successors(within(index + 1), move |&child| within(self.after(child)))
    }

    /// The index of the item that follows this one and its descendants.
    pub fn after(&self, index: usize) -> usize {
        self.items[index].end
    }

    /// The symbol that a list item asks for first, if it asks for one.
    pub fn head(&self, index: usize) -> Option<Term> {
        (self.items[index].test == Test::List).then(|| self.symbol(self.children(index).next()?)).flatten()
    }

    /// The symbol that an item asks for, if it asks for one.
    pub fn symbol(&self, index: usize) -> Option<Term> {
        match self.items[index].test {
            Test::Equal(term) if term.is_symbol() => Some(term),
            _ => None,
        }
    }

    /// Whether no slot is bound twice.
    pub fn is_linear(&self) -> bool {
        let mut bound = vec![false; self.names.len()];
        self.items.iter().all(|item| match item.test {
            Test::Bind(slot) | Test::Sequence(Some(slot)) => !std::mem::replace(&mut bound[slot], true),
            _ => true,
        })
    }

    /// How many levels below its root the pattern looks, unless it compares whole subterms.
    pub fn depth(&self) -> usize {
        self.depths().max().unwrap_or(0)
    }

    /// For each item, how many levels below the root it is.
    pub fn depths(&self) -> impl Iterator<Item = usize> {
        let mut open = Vec::new();
        self.items.iter().enumerate().map(move |(index, item)| {
            while open.last().is_some_and(|&end| end <= index) {
                open.pop();
            }
            open.push(item.end);
            open.len() - 1
        })
    }

    /// Whether an automaton can decide this pattern, with help for its hooks and sorts alone.
    pub fn is_compilable(&self) -> bool {
        self.splits().next().is_none() && self.is_compilable_but_for_splits()
    }

    /// The items that are [splits](Test::Split).
    pub fn splits(&self) -> impl Iterator<Item = usize> {
        (0..self.items.len()).filter(|&index| matches!(self.items[index].test, Test::Split(_)))
    }

    /// Whether only its splits can match in several ways.
    pub fn is_compilable_but_for_splits(&self) -> bool {
        let uses = |slot: usize| {
            let is_use = |item: &&Item| item.test == Test::Bind(slot) || item.test == Test::Sequence(Some(slot));
            self.items.iter().filter(is_use).count()
        };
        let is_decided = |item: &Item| match item.test {
            Test::Hook(_) | Test::Sort(_) => true,
            // One sequence in a list can have only one length, so it leaves no choice.
            Test::List | Test::Split(_) => item.sequences <= 1 && item.arity <= MAX_FLAT,
            Test::Sequence(slot) => item.arity == 0 && slot.is_none_or(|slot| uses(slot) == 1),
            _ => item.is_compilable(),
        };
        self.items.len() <= MAX_COMPILED_ITEMS && self.items.iter().all(is_decided)
    }

    /// For a list with several sequences: the key that one of its elements must have, if that is a list too.
    pub fn sought_key(&self) -> Option<Key> {
        let root = self.items[0];
        if root.test != Test::List || root.sequences < 2 {
            return None;
        }
        let is_fixed = |&child: &usize| self.items[child].test == Test::List && self.items[child].sequences == 0;
        self.children(0).filter(is_fixed).find_map(|child| Some(Key::list(self.head(child)?, self.items[child].arity)))
    }

    /// How many children of an item stand before its first sequence, and how many after that.
    pub fn margins(&self, index: usize) -> Option<Margins> {
        let before = self.children(index).position(|child| matches!(self.items[child].test, Test::Sequence(_)))?;
        let after = self.items[index].arity - before - 1;
        Some(Margins { before: before as u8, after: after as u8 })
    }

    /// The item whose sequence fills a slot, if one does.
    pub fn list_around(&self, slot: usize) -> Option<usize> {
        let fills_slot = |child: usize| self.items[child].test == Test::Sequence(Some(slot));
        (0..self.items.len()).find(|&index| self.items[index].sequences > 0 && self.children(index).any(fills_slot))
    }

    /// A copy, in which `replace` may append something else for an item and its descendants. It says whether it has.
    pub fn replacing(&self, replace: &mut impl FnMut(&mut Pattern, usize) -> bool) -> Pattern {
        let mut copy = Pattern { items: Vec::new(), names: self.names.clone(), ..*self };
        self.push_replacing(0, &mut copy, replace);
        copy
    }

    fn push_replacing(&self, index: usize, copy: &mut Pattern, replace: &mut impl FnMut(&mut Pattern, usize) -> bool) {
        if replace(copy, index) {
            return;
        }
        let Item { test, source, .. } = self.items[index];
        copy.branch(test, source, |copy| {
            self.children(index).for_each(|child| self.push_replacing(child, copy, replace));
        });
    }

    /// The sort that an item asks for, if it is a variable of one or the test of that.
    pub fn sort(&self, index: usize) -> Option<usize> {
        let first = index + usize::from(self.items[index].test == Test::All);
        if let Test::Sort(sort) = self.items.get(first)?.test { Some(sort) } else { None }
    }

    /// The slot of an item that is a variable, of a sort or of none.
    pub fn variable(&self, index: usize) -> Option<usize> {
        let last = if self.items[index].test == Test::All { self.after(index) - 1 } else { index };
        if let Test::Bind(slot) = self.items[last].test { Some(slot) } else { None }
    }

    /// The sort of the variable that fills a slot.
    pub fn sort_of_slot(&self, slot: usize) -> Option<usize> {
        (0..self.items.len()).filter(|&index| self.variable(index) == Some(slot)).find_map(|index| self.sort(index))
    }

    /// The position of each slot, if the [outline](Pattern::outline) matches just what the pattern does.
    pub fn places(&self) -> Option<Vec<Path>> {
        let mut places = vec![None; self.names.len()];
        let mut todo = vec![(0, Path::new())];
        (self.items.len() < MAX_COMPILED_ITEMS).then_some(())?;
        while let Some((index, path)) = todo.pop() {
            match self.items[index].test {
                Test::Bind(slot) => places[slot].replace(path).is_none().then_some(())?,
                // The outline keeps only the first of these.
                Test::All
                    if self
                        .children(index)
                        .skip(1)
                        .all(|child| matches!(self.items[child].test, Test::Bind(_) | Test::Any)) =>
                {
                    todo.extend(self.children(index).map(|child| (child, path.clone())))
                }
                _ if !self.items[index].is_compilable() => return None,
                _ => todo
                    .extend(self.children(index).enumerate().map(|(at, child)| (child, [&path[..], &[at]].concat()))),
            }
        }
        places.into_iter().collect()
    }

    /// A compilable pattern without slots that matches all that this one does, and maybe more.
    pub fn outline(&self) -> Pattern {
        let mut outline = Pattern::default();
        self.push_outline(0, &mut outline);
        outline
    }

    fn push_outline(&self, index: usize, outline: &mut Pattern) {
        let item = self.items[index];
        let has_room = outline.items.len() + item.arity < MAX_COMPILED_ITEMS;
        match item.test {
            Test::All if has_room => self.push_outline(index + 1, outline),
            Test::Equal(_) | Test::List | Test::Node(_) if item.is_compilable() && (has_room || item.arity == 0) => {
                outline.branch(item.test, item.source, |outline| {
                    self.children(index).for_each(|child| self.push_outline(child, outline));
                });
            }
            _ => outline.leaf(Test::Any, item.source),
        }
    }

    /// Whether this pattern is sure to match every term that `other` matches.
    pub fn covers(&self, store: &Store, other: &Pattern) -> bool {
        self.covers_at(store, 0, other, 0, &mut vec![None; self.names.len()])
    }

    fn covers_at(&self, store: &Store, index: usize, other: &Pattern, at: usize, slots: &mut [Option<usize>]) -> bool {
        let item = self.items[index];
        let theirs = other.items[at];
        match (item.test, theirs.test) {
            (Test::Sequence(_), Test::Sequence(_)) => {
                let has_same_sort = theirs.arity == 1
                    && self.items.get(index + 1).map(|sort| sort.test) == Some(other.items[at + 1].test);
                self.is_linear() && (item.arity == 0 || has_same_sort)
            }
            (_, Test::Sequence(_)) => false,
            (Test::Any, _) => true,
            (Test::Bind(slot), _) => *slots[slot].get_or_insert(at) == at || other.forces_equal(store, slots[slot], at),
            (Test::All, _) => self.children(index).all(|child| deep(|| self.covers_at(store, child, other, at, slots))),
            (_, Test::All) => deep(|| self.covers_at(store, index, other, at + 1, slots)),
            (Test::Equal(a), Test::Equal(b)) => store.equal(a, b),
            (Test::Sort(own), Test::Sort(other)) => own == other,
            (Test::Hook(_), Test::Hook(_)) => store.equal(item.source, theirs.source),
            (Test::List | Test::Node(_), _) if item.test == theirs.test && item.arity == theirs.arity => {
                let mut pairs = self.children(index).zip(other.children(at));
                pairs.all(|(mine, theirs)| deep(|| self.covers_at(store, mine, other, theirs, slots)))
            }
            _ => false,
        }
    }

    /// Whether two items can only match equal terms.
    fn forces_equal(&self, store: &Store, first: Option<usize>, second: usize) -> bool {
        let Some(first) = first else { return false };
        let is_exact =
            |item: &Item| !matches!(item.test, Test::Any | Test::Hook(_) | Test::Sequence(_) | Test::Split(_));
        self.items[first..self.after(first)].iter().all(is_exact)
            && store.equal(self.items[first].source, self.items[second].source)
    }
}

impl Item {
    /// Whether it takes one term, and is decided at once.
    pub(crate) fn is_leaf(&self) -> bool {
        matches!(self.test, Test::Any | Test::Bind(_) | Test::Equal(_) | Test::Hook(_) | Test::Sort(_))
    }

    fn is_compilable(&self) -> bool {
        let is_for_matcher = matches!(self.test, Test::Hook(_) | Test::Sequence(_) | Test::Sort(_) | Test::Split(_));
        self.sequences == 0 && self.arity <= MAX_FLAT && !is_for_matcher
    }
}

/// Numbers things in the order in which they turn up, as a pattern does its slots.
pub fn index_or_push<T: PartialEq>(known: &mut Vec<T>, item: T) -> usize {
    known.iter().position(|other| *other == item).unwrap_or_else(|| {
        known.push(item);
        known.len() - 1
    })
}
