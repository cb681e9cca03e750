//! The left side of a rule or of a match, as the kernel's pattern. Regexps, sorts, contexts and bags are its hooks.

use crate::declarations::forms::SortId;
use crate::declarations::{BagSplit, ContextSplit, Declarations, rename_apart, two_rests};
use crate::values::form::{self, CONTEXT, FUNCTION, MAP, REGEXP, TABLE};
use crate::values::map;
use crate::values::names::is_variable;
use crate::values::regexp::{Regexp, Regexps};
use rewrite_core::matching::{Bindings, Hooks, Item, Pattern, Split, Test};
use rewrite_core::{Marks, Result, Runtime, Store, Term, Terms};
use std::ops::Range;
use std::rc::Rc;

pub struct LeftSide {
    pub pattern: Pattern,
    pub regexps: Vec<RegexpHook>,
    splits: Vec<Splitting>,
    pub declarations: Rc<Declarations>,
}

pub struct RegexpHook {
    pub term: Term,
    pub regexp: Rc<Regexp>,
    /// Each group with a slot that it fills.
    pub slots: Vec<(usize, usize)>,
    /// Those of them that the rule goes on to use.
    pub used: Vec<(usize, usize)>,
}

#[derive(Clone, Copy)]
enum Splitting {
    Context(Option<SortId>),
    Bag { word: Term, pieces: usize, sequences: usize },
}

/// Decides the hooks of a left side.
pub struct SideHooks<'a> {
    left: &'a LeftSide,
    /// Whether a regexp fills only the slots that its rule uses.
    skips_unused_groups: bool,
    /// For the left side of a relation's rule: the call, whose free names no binder may keep.
    call: Option<Term>,
}

struct Builder<'a> {
    store: &'a Store,
    declarations: &'a Declarations,
    regexps: Vec<Term>,
    splits: Vec<Splitting>,
}

impl LeftSide {
    /// The pattern that `term` is.
    pub fn new(store: &mut Store, cache: &mut Regexps, declarations: &Rc<Declarations>, term: Term) -> LeftSide {
        let mut builder = Builder { store, declarations, regexps: Vec::new(), splits: Vec::new() };
        let mut pattern = Pattern::default();
        builder.add(&mut pattern, term);
        let Builder { regexps, splits, .. } = builder;
        let hook = |term: Term| {
            let regexp = cache.get(store.text(store.field(term, 0)));
            let names = regexp.names.iter();
            let slots: Vec<_> = names.map(|(group, name)| (*group, pattern.slot(store.symbol(name)))).collect();
            RegexpHook { term, regexp, used: slots.clone(), slots }
        };
        let regexps = regexps.into_iter().map(hook).collect();
        LeftSide { pattern, regexps, splits, declarations: declarations.clone() }
    }

    pub fn hooks(&self) -> SideHooks<'_> {
        SideHooks { left: self, skips_unused_groups: false, call: None }
    }

    pub fn hooks_for_used_groups(&self) -> SideHooks<'_> {
        SideHooks { left: self, skips_unused_groups: true, call: None }
    }

    pub fn hooks_for_call(&self, call: Term) -> SideHooks<'_> {
        SideHooks { call: Some(call), ..self.hooks() }
    }

    /// The same pattern as a relation has it: up to bound names, if those can make a difference.
    pub fn up_to_names(mut self, store: &Store) -> LeftSide {
        let Declarations { binders, sorts, .. } = &*self.declarations;
        let mut is_filled = vec![false; self.pattern.names.len()];
        let mut may_meet_binder = |item: &Item| match item.test {
            Test::List => binders.may_bind(item.source),
            Test::Equal(literal) => literal.is(CONTEXT),
            Test::Bind(slot) | Test::Sequence(Some(slot)) => {
                std::mem::replace(&mut is_filled[slot], true) && !sorts.is_atomic(store, item.source)
            }
            _ => false,
        };
        self.pattern.is_up_to_names = !binders.all.is_empty() && self.pattern.items().iter().any(&mut may_meet_binder);
        self
    }

    /// The first item that a declaration gives its meaning. With one, a change at any depth can make a term match.
    pub fn declared_item(&self) -> Option<usize> {
        self.pattern.items().iter().position(|item| matches!(item.test, Test::Sort(_) | Test::Split(_)))
    }

    /// If the whole pattern is one for a bag: its word, and how many elements it needs.
    pub fn bag(&self) -> Option<(Term, usize)> {
        let Test::Split(number) = self.pattern.items()[0].test else { return None };
        let Splitting::Bag { word, pieces, .. } = self.splits[number] else { return None };
        Some((word, pieces))
    }

    /// The symbols that a match bound. A regexp that matched an equal regexp binds none.
    pub fn bound(&self, store: &mut Store, bindings: &Bindings) -> map::Bindings {
        let all = self.pattern.names.iter().copied().zip(bindings.values(store)).enumerate();
        let filled = all.filter(|(slot, (name, _))| name.has(Marks::SPECIAL) || bindings.get(*slot).is_some());
        filled.map(|(_, binding)| binding).collect()
    }

    /// The value of each slot. One that a regexp left empty stands for its own name, and so does a sequence that is not wanted.
    pub fn values(&self, store: &mut Store, bindings: &Bindings, with_sequences: bool) -> Terms {
        let names = &self.pattern.names;
        let mut values: Terms =
            names.iter().enumerate().map(|(slot, &name)| bindings.get(slot).unwrap_or(name)).collect();
        if with_sequences && names.iter().any(|name| name.has(Marks::SPECIAL)) {
            let all = bindings.values(store).into_iter().enumerate();
            all.filter(|(slot, _)| names[*slot].has(Marks::SPECIAL)).for_each(|(slot, list)| values[slot] = list);
        }
        values
    }

    /// Whether the machine can take its bags apart, and match all else with no choice.
    pub fn has_only_simple_bags(&self) -> bool {
        let is_simple = |split: &Splitting| matches!(split, Splitting::Bag { pieces: 1.., sequences: ..=1, .. });
        // In a node, a bag need not be in order.
        let has_node = self.pattern.items().iter().any(|item| matches!(item.test, Test::Node(_) | Test::Hook(_)));
        self.splits.iter().all(is_simple) && !has_node && self.pattern.is_compilable_but_for_splits()
    }

    /// The slots that regexps fill.
    pub fn group_slots(&self) -> impl Iterator<Item = usize> {
        self.regexps.iter().flat_map(|hook| &hook.slots).map(|&(_, slot)| slot)
    }

    /// Each symbol that two of its regexps bind, with those two.
    pub fn shared_groups(&self) -> impl Iterator<Item = (Term, [Term; 2])> {
        let mut shared = Vec::new();
        for (index, later) in self.regexps.iter().enumerate() {
            for &(_, slot) in &later.slots {
                let fills_slot = |hook: &&RegexpHook| hook.slots.iter().any(|&(_, other)| other == slot);
                let earlier = self.regexps[..index].iter().find(fills_slot);
                shared.extend(earlier.map(|earlier| (self.pattern.names[slot], [earlier.term, later.term])));
            }
        }
        shared.into_iter()
    }

    pub fn has_bad_regexp(&self) -> bool {
        self.regexps.iter().any(|hook| hook.regexp.is_bad())
    }
}

/// The variable and the inner pattern of `##in _E p`.
pub fn context_pattern(store: &Store, pattern: Term) -> Option<[Term; 2]> {
    let [pragma, variable, inner] =
        (pattern.flat_len() == Some(3) && pattern.has(Marks::SPECIAL)).then(|| store.fields(pattern))?;
    let are_single = !store.is_sequence_name(variable) && !store.is_sequence_name(inner);
    (store.name(pragma) == "##in" && is_variable(store, variable) && are_single).then_some([variable, inner])
}

impl Builder<'_> {
    fn add(&mut self, pattern: &mut Pattern, term: Term) {
        let store = self.store;
        if term.has(Marks::SPECIAL) && is_variable(store, term) {
            return self.add_variable(pattern, term);
        }
        if let Some([variable, inner]) = context_pattern(store, term) {
            return self.add_context(pattern, term, variable, inner);
        }
        if let Some(word) = self.declarations.words.bag_of(term).filter(|_| term.is_list()) {
            return self.add_bag(pattern, term, word);
        }
        match term.form() {
            Some(MAP | TABLE | CONTEXT | FUNCTION) => pattern.leaf(Test::Equal(term), term),
            Some(REGEXP) => {
                pattern.leaf(Test::Hook(self.regexps.len()), term);
                self.regexps.push(term);
            }
            None if term.as_label().is_some() => pattern.leaf(Test::Any, term),
            None if !term.is_list() => pattern.leaf(Test::Equal(term), term),
            form => pattern.branch(form.map_or(Test::List, Test::Node), term, |pattern| {
                store.children(term).for_each(|child| self.add(pattern, child));
            }),
        }
    }

    fn add_variable(&self, pattern: &mut Pattern, variable: Term) {
        let slot = form::bound_by(self.store, variable).map(|name| pattern.slot(name));
        let sort = slot.and_then(|_| self.declarations.sorts.of_variable(self.store, variable)).map(Test::Sort);
        if self.store.is_sequence_name(variable) {
            return pattern.branch(Test::Sequence(slot), variable, |pattern| {
                sort.into_iter().for_each(|sort| pattern.leaf(sort, variable))
            });
        }
        let bind = slot.map_or(Test::Any, Test::Bind);
        let Some(sort) = sort else { return pattern.leaf(bind, variable) };
        pattern.branch(Test::All, variable, |pattern| {
            pattern.leaf(sort, variable);
            pattern.leaf(bind, variable);
        });
    }

    fn add_context(&mut self, pattern: &mut Pattern, term: Term, variable: Term, inner: Term) {
        let sorts = &self.declarations.sorts;
        let sort = sorts.of_variable(self.store, variable).filter(|&sort| sorts.all[sort].is_context);
        let slot = form::bound_by(self.store, variable).map(|name| pattern.slot(name));
        self.splits.push(Splitting::Context(sort));
        pattern.branch(Test::Split(self.splits.len() - 1), term, |pattern| {
            self.add(pattern, inner);
            pattern.leaf(slot.map_or(Test::Any, Test::Bind), variable);
        });
    }

    fn add_bag(&mut self, pattern: &mut Pattern, term: Term, word: Term) {
        let store = self.store;
        let is_rest = |element: &Term| store.is_sequence_name(*element) && is_variable(store, *element);
        let (rests, pieces): (Vec<Term>, Vec<Term>) = store.children(term).skip(1).partition(is_rest);
        self.splits.push(Splitting::Bag { word, pieces: pieces.len(), sequences: rests.len() });
        pattern.branch(Test::Split(self.splits.len() - 1), term, |pattern| {
            pieces.into_iter().for_each(|piece| self.add(pattern, piece));
            match rests.first() {
                Some(&rest) => self.add_variable(pattern, rest),
                None => pattern.leaf(Test::Any, term),
            }
        });
    }
}

impl Hooks for SideHooks<'_> {
    fn test(&mut self, runtime: &mut Runtime, hook: usize, term: Term, bindings: &mut Bindings) -> Result<bool> {
        let RegexpHook { term: own, regexp, slots, used } = &self.left.regexps[hook];
        let slots = if self.skips_unused_groups { used } else { slots };
        regexp.test(runtime, [*own, term], slots, |slot, string| bindings.set(slot, string))
    }

    fn has_sort(&mut self, store: &mut Store, sort: usize, term: Term) -> bool {
        self.left.declarations.sorts.has(store, sort, term)
    }

    fn all_have_sort(&mut self, store: &mut Store, sort: usize, list: Term, elements: Range<usize>) -> bool {
        self.left.declarations.sorts.all_have(store, sort, list, elements)
    }

    fn are_alike(&self, store: &Store, left: Term, right: Term) -> bool {
        self.left.declarations.binders.are_alike(store, left, right).unwrap_or(false)
    }

    fn rename(&mut self, runtime: &mut Runtime, item: usize, list: Term) -> Result<Option<Term>> {
        let binders = &self.left.declarations.binders;
        let written = self.left.pattern.items()[item].source;
        if written.head() != list.head() || !binders.may_bind(written) {
            return Ok(Some(list));
        }
        let is_known = written.marks() == Marks::NONE;
        if is_known {
            let are_alike = binders.are_alike(&runtime.store, written, list);
            return Ok(are_alike.map_err(|error| error.error(&runtime.store))?.then_some(written));
        }
        self.call.map_or(Ok(list), |call| rename_apart(runtime, binders, list, call)).map(Some)
    }

    fn split(&mut self, runtime: &mut Runtime, number: usize, term: Term) -> Result<Option<Box<dyn Split>>> {
        match self.left.splits[number] {
            Splitting::Context(sort) => {
                Ok(Some(Box::new(ContextSplit::new(self.left.declarations.sorts.clone(), sort, term))))
            }
            Splitting::Bag { word, .. } if term.head().unwrap_or(term) != word => Ok(None),
            Splitting::Bag { sequences: 2.., .. } => Err(runtime.failure(two_rests())),
            Splitting::Bag { word, pieces, sequences } => {
                let count = runtime.store.len(term).saturating_sub(1);
                let has_room = count == pieces || count > pieces && sequences == 1;
                Ok(has_room.then(|| Box::new(BagSplit::new(word, term)) as Box<dyn Split>))
            }
        }
    }
}
