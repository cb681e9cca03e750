//! The plain matcher: one pattern against one term, from left to right. It defines what a match is.

use super::pattern::{Item, Pattern, Test};
use crate::runtime::{Result, Runtime};
use crate::terms::{Store, Term, Terms};
use smallvec::SmallVec;

/// Decides the [`Test::Hook`] items of a pattern.
pub trait Hooks {
    /// Whether `term` passes the hook with this number. It may fill slots.
    fn test(&mut self, runtime: &mut Runtime, hook: usize, term: Term, bindings: &mut Bindings) -> Result<bool>;
}

/// For patterns without hooks.
pub struct NoHooks;

impl Hooks for NoHooks {
    fn test(&mut self, _: &mut Runtime, _: usize, _: Term, _: &mut Bindings) -> Result<bool> {
        Ok(false)
    }
}

#[derive(Clone, Copy)]
enum Slot {
    Empty,
    One(Term),
    /// Some elements of a list. They become a list of their own only if the match is used.
    Run {
        list: Term,
        from: usize,
        len: usize,
    },
}

/// What the slots of a pattern hold.
#[derive(Clone)]
pub struct Bindings(SmallVec<[Slot; 8]>);

impl Bindings {
    /// `count` empty slots.
    pub fn new(count: usize) -> Bindings {
        Bindings(smallvec::smallvec![Slot::Empty; count])
    }

    /// Slots that hold one term each.
    pub fn of(values: &[Term]) -> Bindings {
        let mut bindings = Bindings::new(values.len());
        bindings.0.iter_mut().zip(values).for_each(|(slot, &value)| *slot = Slot::One(value));
        bindings
    }

    /// Fills a slot, whatever it held.
    pub fn set(&mut self, slot: usize, term: Term) {
        self.0[slot] = Slot::One(term);
    }

    /// The single term in a slot.
    pub fn get(&self, slot: usize) -> Option<Term> {
        if let Slot::One(term) = self.0[slot] { Some(term) } else { None }
    }

    /// The term in each slot. A sequence is a list, and so is an empty slot.
    pub fn values(&self, store: &mut Store) -> Terms {
        let value = |slot: &Slot| match *slot {
            Slot::Empty => Term::EMPTY,
            Slot::One(term) => term,
            Slot::Run { list, from, len } => store.slice(list, from..from + len),
        };
        self.0.iter().map(value).collect()
    }

    fn bind(&mut self, store: &Store, slot: usize, new: Slot) -> bool {
        match (self.0[slot], new) {
            (Slot::One(old), Slot::One(new)) => store.equal(old, new),
            (Slot::Run { list: old, from: a, len }, Slot::Run { list: new, from: b, len: other }) => {
                len == other && (0..len).all(|at| store.equal(store.child(old, a + at), store.child(new, b + at)))
            }
            (_, new) => {
                self.0[slot] = new;
                true
            }
        }
    }
}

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
}

/// A search for the matches of one pattern. Only sequences give more than one.
pub struct Matcher<'a> {
    pattern: &'a Pattern,
    /// After a match: what it bound.
    pub bindings: Bindings,
    tasks: SmallVec<[Task; 4]>,
    alternatives: Alternatives,
}

/// States to go back to, in which a sequence takes one element more. They lie end to end, the newest last.
#[derive(Default)]
struct Alternatives {
    /// Where the tasks of each begin.
    starts: SmallVec<[usize; 4]>,
    tasks: Vec<Task>,
    slots: Vec<Slot>,
}

impl Alternatives {
    fn push(&mut self, tasks: &[Task], next: Task, bindings: &Bindings) {
        self.starts.push(self.tasks.len());
        self.tasks.extend(tasks.iter().copied().chain([next]));
        self.slots.extend_from_slice(&bindings.0);
    }

    /// Goes back to the newest, if there is one.
    fn pop(&mut self, tasks: &mut SmallVec<[Task; 4]>, bindings: &mut Bindings) -> bool {
        tasks.clear();
        let Some(start) = self.starts.pop() else { return false };
        self.tasks.drain(start..).for_each(|task| tasks.push(task));
        let first = self.slots.len() - bindings.0.len();
        bindings.0.copy_from_slice(&self.slots[first..]);
        self.slots.truncate(first);
        true
    }
}

impl<'a> Matcher<'a> {
    /// Prepares to match `pattern` against `term`.
    pub fn new(pattern: &'a Pattern, term: Term) -> Matcher<'a> {
        Matcher::resume(pattern, 0, term, Bindings::new(pattern.names.len()))
    }

    /// Prepares to match one item of `pattern`, with some slots filled already.
    pub fn resume(pattern: &'a Pattern, item: usize, term: Term, bindings: Bindings) -> Matcher<'a> {
        Matcher {
            pattern,
            bindings,
            tasks: smallvec::smallvec![Task::One(item, term)],
            alternatives: Alternatives::default(),
        }
    }

    /// The slots' values, if a pattern without hooks matches `term`.
    pub fn first(runtime: &mut Runtime, pattern: &Pattern, term: Term) -> Result<Option<Terms>> {
        let mut matcher = Matcher::new(pattern, term);
        Ok(matcher.next(runtime, &mut NoHooks)?.then(|| matcher.bindings.values(&mut runtime.store)))
    }

    /// Whether a further match is possible.
    pub fn has_alternatives(&self) -> bool {
        !self.alternatives.starts.is_empty()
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
        if !self.alternatives.pop(&mut self.tasks, &mut self.bindings) {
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
            Test::Bind(slot) => self.bindings.bind(store, slot, Slot::One(term)),
            Test::Equal(literal) => store.equal(literal, term),
            Test::Hook(hook) => hooks.test(runtime, hook, term, &mut self.bindings)?,
            Test::Sequence(_) => false,
            Test::All => {
                let children: SmallVec<[usize; 2]> = self.pattern.children(index).collect();
                self.tasks.extend(children.into_iter().rev().map(|child| Task::One(child, term)));
                true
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
        let Test::Sequence(slot) = self.pattern.items()[item].test else {
            if later.items > 0 {
                self.tasks.push(Task::Rest(later));
            }
            return self.match_one(runtime, hooks, item, runtime.store.child(parent, from));
        };
        // The last sequence of a list takes whatever the other items leave, without a search.
        let spare = runtime.store.len(parent) - from - (items - sequences);
        let len = if sequences == 1 { spare } else { shortest };
        if len < spare {
            self.alternatives.push(&self.tasks, Task::Rest(Rest { shortest: len + 1, ..rest }), &self.bindings);
        }
        if later.items > 0 {
            self.tasks.push(Task::Rest(Rest { sequences: sequences - 1, from: from + len, ..later }));
        }
        Ok(slot.is_none_or(|slot| self.bindings.bind(&runtime.store, slot, Slot::Run { list: parent, from, len })))
    }
}
