//! Rules as they are while active: lowered to the kernel's patterns, with regexps as hooks.

use crate::values::form::{self, MAP, MATCH, REGEXP, TABLE};
use crate::values::map;
use crate::values::names::{bound_in, is_variable, name_of};
use crate::values::regexp::{Regexp, Regexps};
use rewrite_core::matching::{Bindings, Hooks, Pattern, Test, index_or_push};
use rewrite_core::{Marks, Result, RuleId, Runtime, Store, Term, Terms};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// A rule with more parts than this is taken to use every group.
const MAX_SEARCHED: usize = 1000;

pub struct Rule {
    pub id: RuleId,
    pub left: Left,
    /// The pattern as it stands in the rule.
    pub pattern: Term,
    pub guards: Vec<Term>,
    pub target: Term,
}

/// A pattern with its regexps.
pub struct Left {
    pub pattern: Pattern,
    regexps: Vec<RegexpHook>,
}

struct RegexpHook {
    term: Term,
    regexp: Rc<Regexp>,
    /// Each group with a slot that it fills.
    slots: Vec<(usize, usize)>,
    /// Those of them that the rule goes on to use.
    used: Vec<(usize, usize)>,
}

/// A regexp as the machine tests it.
pub struct MachineHook {
    pub rule: RuleId,
    term: Term,
    regexp: Rc<Regexp>,
    /// The symbols that it binds for its rule, and each group with its place among those.
    names: Vec<Term>,
    places: Vec<(usize, usize)>,
}

/// The hooks of a pattern that fill only the slots which its rule uses.
pub struct UsedGroups<'a>(pub &'a Left);

pub fn id(store: &Store, rule: Term) -> RuleId {
    RuleId(store.field(rule, 2).as_label().unwrap_or_default())
}

impl Rule {
    /// The guards, and then the target.
    pub fn uses(&self) -> impl Iterator<Item = Term> {
        self.guards.iter().copied().chain([self.target])
    }

    /// The same, but of a guard that is a match only the right side.
    pub fn values(&self, store: &Store) -> impl Iterator<Item = Term> {
        self.guards
            .iter()
            .map(|&guard| if guard.is(MATCH) { store.field(guard, 1) } else { guard })
            .chain([self.target])
    }

    /// The symbols that stand for values in the guards or the target.
    pub fn scope(&self, store: &Store) -> FxHashSet<Term> {
        let in_guards = self.guards.iter().flat_map(|&guard| bound_in(store, guard));
        self.left.pattern.names.iter().copied().chain(in_guards).collect()
    }

    /// The function that this rule belongs to.
    pub fn name(&self, store: &Store) -> Option<Term> {
        name_of(store, self.pattern, |term| is_variable(store, term))
    }

    pub fn new(store: &mut Store, cache: &mut Regexps, rule: Term) -> Rule {
        let (pattern, guards, target) = form::rule_parts(store, rule);
        let mut left = Left::new(store, cache, pattern);
        for hook in &mut left.regexps {
            let is_bound = |slot: usize| left.pattern.items().iter().any(|item| item.test == Test::Bind(slot));
            let parts = || {
                guards
                    .iter()
                    .chain([&target])
                    .flat_map(|&term| form::subterms(store, term, |_| true))
                    .take(MAX_SEARCHED)
            };
            let is_used =
                |slot: usize| parts().count() == MAX_SEARCHED || parts().any(|part| part == left.pattern.names[slot]);
            hook.used.retain(|&(_, slot)| is_bound(slot) || is_used(slot));
        }
        Rule { id: id(store, rule), left, pattern, guards, target }
    }

    /// The pattern for the machine, in which a regexp is one of `hooks` and has a child for each slot that it fills.
    ///
    /// Nothing, if it matters in which order the parts are matched.
    pub fn yielding(&self, hooks: &mut Vec<MachineHook>) -> Option<Pattern> {
        let Left { pattern, regexps } = &self.left;
        let yielding = pattern.with_hooks(&mut |copy, hook, term| {
            let RegexpHook { regexp, used, .. } = &regexps[hook];
            let mut slots = Vec::new();
            let places = used.iter().map(|&(group, slot)| (group, index_or_push(&mut slots, slot))).collect();
            let names: Vec<Term> = slots.iter().map(|&slot| pattern.names[slot]).collect();
            copy.branch(Test::Hook(hooks.len()), term, |copy| {
                slots.iter().zip(&names).for_each(|(&slot, &name)| copy.leaf(Test::Bind(slot), name));
            });
            hooks.push(MachineHook { rule: self.id, term, regexp: regexp.clone(), names, places });
        });
        (regexps.is_empty() || yielding.is_linear()).then_some(yielding)
    }
}

impl MachineHook {
    /// Where it meets an equal regexp, each symbol stands for itself.
    pub fn test(&self, runtime: &mut Runtime, term: Term, yielded: &mut Terms) -> Result<bool> {
        self.names.iter().for_each(|&name| yielded.push(name));
        self.regexp.test(runtime, [self.term, term], &self.places, |place, string| yielded[place] = string)
    }
}

impl Left {
    /// The pattern that `term` is.
    pub fn new(store: &mut Store, cache: &mut Regexps, term: Term) -> Left {
        let mut regexps = Vec::new();
        let mut pattern = Pattern::from_term(store, term, &mut |pattern, part| match part.form() {
            Some(MAP | TABLE) => Some(Test::Equal(part)),
            Some(REGEXP) => {
                regexps.push(part);
                Some(Test::Hook(regexps.len() - 1))
            }
            _ if part.has(Marks::SPECIAL) && store.name(part).starts_with('_') => {
                let slot = form::bound_by(store, part).map(|name| pattern.slot(name));
                Some(if store.is_sequence_name(part) {
                    Test::Sequence(slot)
                } else {
                    slot.map_or(Test::Any, Test::Bind)
                })
            }
            _ => None,
        });
        let hook = |term: Term| {
            let regexp = cache.get(store.text(store.field(term, 0)));
            let names = regexp.names.iter();
            let slots: Vec<_> = names.map(|(group, name)| (*group, pattern.slot(store.symbol(name)))).collect();
            RegexpHook { term, regexp, used: slots.clone(), slots }
        };
        let regexps = regexps.into_iter().map(hook).collect();
        Left { pattern, regexps }
    }

    /// The symbols that a match bound. A regexp that matched an equal regexp binds none.
    pub fn bound(&self, store: &mut Store, bindings: &Bindings) -> map::Bindings {
        let all = self.pattern.names.iter().copied().zip(bindings.values(store)).enumerate();
        all.filter(|(slot, (name, _))| name.has(Marks::SPECIAL) || bindings.get(*slot).is_some())
            .map(|(_, binding)| binding)
            .collect()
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

impl RegexpHook {
    fn test(
        &self,
        runtime: &mut Runtime,
        term: Term,
        slots: &[(usize, usize)],
        bindings: &mut Bindings,
    ) -> Result<bool> {
        self.regexp.test(runtime, [self.term, term], slots, |slot, string| bindings.set(slot, string))
    }
}

impl Hooks for &Left {
    fn test(&mut self, runtime: &mut Runtime, hook: usize, term: Term, bindings: &mut Bindings) -> Result<bool> {
        self.regexps[hook].test(runtime, term, &self.regexps[hook].slots, bindings)
    }
}

impl Hooks for UsedGroups<'_> {
    fn test(&mut self, runtime: &mut Runtime, hook: usize, term: Term, bindings: &mut Bindings) -> Result<bool> {
        self.0.regexps[hook].test(runtime, term, &self.0.regexps[hook].used, bindings)
    }
}
