//! Rules as they are while active.

use crate::declarations::Declarations;
use crate::eval::left::{LeftSide, RegexpHook, context_pattern};
use crate::values::form::{self, AND, MATCH, NOT, OR};
use crate::values::names::{bound_in, is_variable, name_of, name_position, operands};
use crate::values::regexp::{Regexp, Regexps};
use rewrite_core::matching::{Item, Pattern, Test, index_or_push};
use rewrite_core::{Key, Marks, Result, RuleId, Runtime, Store, Term, Terms, deep};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// A rule with more parts than this is taken to use every group.
const MAX_SEARCHED: usize = 1000;

pub struct Rule {
    pub id: RuleId,
    pub left: LeftSide,
    /// The pattern as it stands in the rule.
    pub pattern: Term,
    pub guards: Vec<Term>,
    pub target: Term,
    /// Whether it was written in layout, where a slip in it is an error and not a warning.
    pub is_strict: bool,
    /// The symbol that a list must begin with to match.
    head: Option<Key>,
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
            .filter(|_| context_pattern(store, self.pattern).is_none())
    }

    pub fn new(store: &mut Store, cache: &mut Regexps, declarations: &Rc<Declarations>, rule: Term) -> Rule {
        let (pattern, guards, target) = form::rule_parts(store, rule);
        let mut left = LeftSide::new(store, cache, declarations, pattern);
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
        let head = left.pattern.head(0).map(Term::key);
        let rule = Rule { id: id(store, rule), left, pattern, guards, target, is_strict: false, head };
        let is_relation = pattern.head().is_some_and(|word| declarations.words.relations.contains(&word));
        if is_relation { rule.up_to_names(store) } else { rule }
    }

    /// The same as the rule of a relation or a property, which works up to bound names.
    pub fn up_to_names(mut self, store: &mut Store) -> Rule {
        if self.left.declarations.binders.all.is_empty() {
            return self;
        }
        let scope = self.scope(store);
        let sorts = &self.left.declarations.sorts;
        let may_bind =
            |store: &Store, side: Term| side.is_list() || scope.contains(&side) && !sorts.is_atomic(store, side);
        for guard in self.guards.iter_mut().filter(|guard| !guard.is(MATCH)) {
            *guard = with_alike(store, *guard, &may_bind);
        }
        Rule { left: self.left.up_to_names(store), ..self }
    }

    /// Whether this guard of it is a list whose function a variable gives, and which must be worked out.
    pub fn must_call(&self, store: &Store, guard: Term) -> bool {
        self.is_strict && guard.is_list() && guard != Term::EMPTY && self.function_position(store, guard).is_none()
    }

    /// The lists that stand at the top of its guards, or are operands of their `!`, `&&` and `||`.
    pub fn named_calls(&self, store: &Store) -> Vec<(Term, usize)> {
        let lists = self.guards.iter().flat_map(|&guard| operands(store, guard));
        lists.filter_map(|list| Some((list, self.function_position(store, list)?))).collect()
    }

    /// Where a list in it has the name of its function, unless a variable gives that.
    fn function_position(&self, store: &Store, list: Term) -> Option<usize> {
        let scope = self.scope(store);
        let position = name_position(store, list, |symbol| scope.contains(&symbol))?;
        (position == 0 || store.len(list) > 2).then_some(position)
    }

    /// A quick test that turns most terms away.
    #[inline]
    pub fn may_match(&self, term: Term) -> bool {
        self.head.is_none() || self.head == term.head().map(Term::key) || self.left.has_bad_regexp()
    }

    /// The pattern for the machine, in which a regexp is one of `hooks` and has a child for each slot that it fills.
    ///
    /// Nothing, if it matters in which order the parts are matched.
    pub fn yielding(&self, hooks: &mut Vec<MachineHook>) -> Option<Pattern> {
        let LeftSide { pattern, regexps, .. } = &self.left;
        let yielding = pattern.replacing(&mut |copy, index| {
            let Item { test: Test::Hook(hook), source: term, .. } = pattern.items()[index] else { return false };
            let RegexpHook { regexp, used, .. } = &regexps[hook];
            let mut slots = Vec::new();
            let places = used.iter().map(|&(group, slot)| (group, index_or_push(&mut slots, slot))).collect();
            let names: Vec<Term> = slots.iter().map(|&slot| pattern.names[slot]).collect();
            copy.branch(Test::Hook(hooks.len()), term, |copy| {
                slots.iter().zip(&names).for_each(|(&slot, &name)| copy.leaf(Test::Bind(slot), name));
            });
            hooks.push(MachineHook { rule: self.id, term, regexp: regexp.clone(), names, places });
            true
        });
        (regexps.is_empty() || yielding.is_linear()).then_some(yielding)
    }
}

/// A guard with `##alike` for each match under its `!`, `&&` and `||` that only compares terms which `may_bind`.
fn with_alike(store: &mut Store, guard: Term, may_bind: &impl Fn(&Store, Term) -> bool) -> Term {
    if guard.is(MATCH) {
        let [left, right] = store.fields(guard);
        if left.has(Marks::SPECIAL) || !may_bind(store, left) {
            return guard;
        }
        let alike = form::symbol(store, "##alike");
        return store.list(&[alike, left, right]);
    }
    if !matches!(guard.form(), Some(NOT | AND | OR)) {
        return guard;
    }
    let old: Terms = store.children(guard).collect();
    let new: Terms = old.iter().map(|&operand| deep(|| with_alike(store, operand, may_bind))).collect();
    if new == old { guard } else { store.rebuild(guard, &new) }
}

impl MachineHook {
    pub fn may_begin_with(&self, byte: u8) -> bool {
        self.regexp.may_begin_with(byte)
    }

    /// Where it meets an equal regexp, each symbol stands for itself.
    pub fn test(&self, runtime: &mut Runtime, term: Term, yielded: &mut Terms) -> Result<bool> {
        self.names.iter().for_each(|&name| yielded.push(name));
        self.regexp.test(runtime, [self.term, term], &self.places, |place, string| yielded[place] = string)
    }
}
