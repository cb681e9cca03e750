//! The plain matcher: one pattern against one term, from left to right. It defines what a match is.

use super::bindings::{Bindings, Slot};
use super::choices::Choices;
use super::hooks::{Hooks, NoHooks, Piece, Split};
use super::pattern::{Item, Pattern, Test};
use crate::runtime::{Result, Runtime};
use crate::terms::{Store, Term, Terms};
use smallvec::SmallVec;
use std::ops::Range;

/// The children of a pattern item that have yet to be matched against a list or node.
#[derive(Clone, Copy)]
struct Rest {
    item: usize,
    /// How many of the children are left, and how many of those are sequences.
    items: usize,
    sequences: usize,
    parent: Term,
    from: usize,
    /// If the next child is a sequence: the fewest elements that it has not been tried with.
    shortest: usize,
}

#[derive(Clone, Copy)]
enum Task {
    One(usize, Term),
    Rest(Rest),
    /// The child `item` of the split `parent` needs its term.
    Piece {
        parent: u32,
        item: u32,
        number: u32,
        is_retry: bool,
    },
}

/// A search for the matches of one pattern. Sequences and splits give more than one.
pub struct Matcher<'a> {
    pattern: &'a Pattern,
    /// After a match: what it bound.
    pub bindings: Bindings,
    tasks: SmallVec<[Task; 4]>,
    choices: Choices<Task>,
    /// Each split that is under way, with its item.
    splits: SmallVec<[(u32, Box<dyn Split>); 1]>,
}

/// A matcher apart from its pattern, for a caller that has to keep the two together.
pub struct Paused {
    bindings: Bindings,
    choices: Choices<Task>,
    splits: SmallVec<[(u32, Box<dyn Split>); 1]>,
}

impl<'a> Matcher<'a> {
    /// Prepares to match `pattern` against `term`.
    pub fn new(pattern: &'a Pattern, term: Term) -> Matcher<'a> {
        Matcher::resume(pattern, 0, term, Bindings::new(pattern.names.len()))
    }

    /// Prepares to match one item of `pattern`, with some slots filled already.
    pub fn resume(pattern: &'a Pattern, item: usize, term: Term, bindings: Bindings) -> Matcher<'a> {
        let tasks = smallvec::smallvec![Task::One(item, term)];
        Matcher { pattern, bindings, tasks, choices: Choices::new(), splits: SmallVec::new() }
    }

    /// After a match: what it takes to find the next, if there may be one.
    pub fn pause(self) -> Option<Box<Paused>> {
        let Matcher { bindings, choices, splits, .. } = self;
        (!choices.is_empty()).then(|| Box::new(Paused { bindings, choices, splits }))
    }

    /// Goes on after a pause, with the same pattern.
    pub fn unpause(pattern: &'a Pattern, Paused { bindings, choices, splits }: Paused) -> Matcher<'a> {
        Matcher { pattern, bindings, tasks: SmallVec::new(), choices, splits }
    }

    /// The slots' values, if a pattern without hooks matches `term`.
    pub fn first(runtime: &mut Runtime, pattern: &Pattern, term: Term) -> Result<Option<Terms>> {
        let mut matcher = Matcher::new(pattern, term);
        Ok(matcher.next(runtime, &mut NoHooks)?.then(|| matcher.bindings.values(&mut runtime.store)))
    }

    /// Whether a further match is possible.
    pub fn has_alternatives(&self) -> bool {
        !self.choices.is_empty()
    }

    /// Finds the next match: from the left, the shortest sequences first.
    pub fn next(&mut self, runtime: &mut Runtime, hooks: &mut dyn Hooks) -> Result<bool> {
        // Nothing is left to do after a match, so the next one starts from the last choice.
        if self.tasks.is_empty() && !self.backtrack(runtime)? {
            return Ok(false);
        }
        while let Some(task) = self.tasks.pop() {
            let holds = match task {
                Task::One(item, term) => self.match_one(runtime, hooks, item, term)?,
                Task::Rest(rest) => self.match_rest(runtime, hooks, rest)?,
                Task::Piece { parent, item, number, is_retry } => {
                    self.match_piece(runtime, hooks, [parent, item, number], is_retry)?
                }
            };
            if !holds && !self.backtrack(runtime)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Goes back to the newest choice, if there is one.
    #[inline]
    fn backtrack(&mut self, runtime: &mut Runtime) -> Result<bool> {
        if !self.choices.pop(&mut self.tasks, &mut self.bindings) {
            return Ok(false);
        }
        runtime.tick()?;
        Ok(true)
    }

    fn match_one(&mut self, runtime: &mut Runtime, hooks: &mut dyn Hooks, index: usize, term: Term) -> Result<bool> {
        let item = &self.pattern.items()[index];
        let store = &runtime.store;
        Ok(match item.test {
            Test::Any => true,
            Test::Bind(slot) => self.bindings.bind(store, slot, Slot::One(term), sameness(self.pattern, store, hooks)),
            Test::Equal(literal) => sameness(self.pattern, store, hooks)(literal, term),
            Test::Hook(hook) => hooks.test(runtime, hook, term, &mut self.bindings)?,
            Test::Sort(sort) => hooks.has_sort(&mut runtime.store, sort, term),
            Test::Split(number) => self.begin_split(runtime, hooks, index as u32, number, term)?,
            Test::Sequence(_) => false,
            // A variable of a sort.
            Test::All if item.arity == 2 && matches!(self.pattern.items()[index + 1].test, Test::Sort(_)) => {
                self.match_one(runtime, hooks, index + 1, term)? && self.match_one(runtime, hooks, index + 2, term)?
            }
            Test::All => {
                let children: SmallVec<[usize; 2]> = self.pattern.children(index).collect();
                self.tasks.extend(children.into_iter().rev().map(|child| Task::One(child, term)));
                true
            }
            Test::List if self.pattern.is_up_to_names && term.is_list() => {
                hooks.rename(runtime, index, term)?.is_some_and(|renamed| self.open(&runtime.store, index, renamed))
            }
            Test::List => term.is_list() && self.open(store, index, term),
            Test::Node(form) => term.is(form) && self.open(store, index, term),
        })
    }

    /// Makes a task of matching the children of `parent`, unless they are too few or too many.
    fn open(&mut self, store: &Store, index: usize, parent: Term) -> bool {
        let Item { arity: items, sequences, .. } = self.pattern.items()[index];
        let len = store.len(parent);
        let fits = if sequences == 0 { len == items } else { len >= items - sequences };
        if fits && items > 0 {
            self.tasks.push(Task::Rest(Rest { item: index + 1, items, sequences, parent, from: 0, shortest: 0 }));
        }
        fits
    }

    fn match_rest(&mut self, runtime: &mut Runtime, hooks: &mut dyn Hooks, mut rest: Rest) -> Result<bool> {
        // A leaf adds no task, so the rest need not wait as one.
        while rest.items > 1 && self.pattern.items()[rest.item].is_leaf() {
            let child = runtime.store.child(rest.parent, rest.from);
            if !self.match_one(runtime, hooks, rest.item, child)? {
                return Ok(false);
            }
            rest.item = self.pattern.after(rest.item);
            rest.items -= 1;
            rest.from += 1;
        }
        let Rest { item, items, sequences, parent, from, shortest } = rest;
        let later = Rest { item: self.pattern.after(item), items: items - 1, from: from + 1, shortest: 0, ..rest };
        let Test::Sequence(_) = self.pattern.items()[item].test else {
            if later.items > 0 {
                self.tasks.push(Task::Rest(later));
            }
            return self.match_one(runtime, hooks, item, runtime.store.child(parent, from));
        };
        // The last sequence of a list takes whatever the other items leave, without a search.
        let spare = runtime.store.len(parent) - from - (items - sequences);
        let len = if sequences == 1 { spare } else { shortest };
        if len < spare {
            self.choices.push(&self.tasks, Task::Rest(Rest { shortest: len + 1, ..rest }), &self.bindings);
        }
        if later.items > 0 {
            self.tasks.push(Task::Rest(Rest { sequences: sequences - 1, from: from + len, ..later }));
        }
        Ok(self.match_run(&mut runtime.store, hooks, item, parent, from..from + len))
    }

    /// Matches a sequence against some elements of a list.
    #[inline]
    fn match_run(
        &mut self,
        store: &mut Store,
        hooks: &mut dyn Hooks,
        index: usize,
        list: Term,
        run: Range<usize>,
    ) -> bool {
        let items = self.pattern.items();
        if items[index].arity == 1
            && let Test::Sort(sort) = items[index + 1].test
            && !hooks.all_have_sort(store, sort, list, run.clone())
        {
            return false;
        }
        let Test::Sequence(Some(slot)) = items[index].test else { return true };
        let run = Slot::Run { list, from: run.start, len: run.len() };
        self.bindings.bind(store, slot, run, sameness(self.pattern, store, hooks))
    }

    fn begin_split(
        &mut self,
        runtime: &mut Runtime,
        hooks: &mut dyn Hooks,
        parent: u32,
        number: usize,
        term: Term,
    ) -> Result<bool> {
        let Some(split) = hooks.split(runtime, number, term)? else { return Ok(false) };
        // To come to an item again, the search has given up all that it chose there before.
        self.splits.retain(|(item, _)| *item != parent);
        self.splits.push((parent, split));
        self.tasks.push(Task::Piece { parent, item: parent + 1, number: 0, is_retry: false });
        Ok(true)
    }

    fn match_piece(
        &mut self,
        runtime: &mut Runtime,
        hooks: &mut dyn Hooks,
        [parent, item, number]: [u32; 3],
        is_retry: bool,
    ) -> Result<bool> {
        let pattern = self.pattern;
        let index = item as usize;
        let Some((_, split)) = self.splits.iter_mut().find(|(own, _)| *own == parent) else { return Ok(false) };
        if pattern.after(index) == pattern.after(parent as usize) {
            let Item { test, arity, .. } = pattern.items()[index];
            if matches!(test, Test::Any | Test::Sequence(None)) && arity == 0 {
                return Ok(true);
            }
            let remainder = split.remainder(&mut runtime.store);
            if let Test::Sequence(_) = test {
                let all = 0..runtime.store.len(remainder);
                return Ok(self.match_run(&mut runtime.store, hooks, index, remainder, all));
            }
            return self.match_one(runtime, hooks, index, remainder);
        }
        let piece = Piece {
            number: number as usize,
            is_retry,
            pattern,
            parent: parent as usize,
            item: index,
            bindings: &self.bindings,
        };
        let Some(term) = split.choose(runtime, piece)? else { return Ok(false) };
        self.choices.push(&self.tasks, Task::Piece { parent, item, number, is_retry: true }, &self.bindings);
        self.tasks.push(Task::Piece { parent, item: pattern.after(index) as u32, number: number + 1, is_retry: false });
        self.match_one(runtime, hooks, index, term)
    }
}

/// What it means for a pattern that two terms are the same.
#[inline]
fn sameness(pattern: &Pattern, store: &Store, hooks: &dyn Hooks) -> impl Fn(Term, Term) -> bool {
    move |left, right| store.equal(left, right) || pattern.is_up_to_names && hooks.are_alike(store, left, right)
}
