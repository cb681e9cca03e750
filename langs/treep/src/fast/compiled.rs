//! Classifies a rule set when it becomes active, and hands it to the kernel's machine.

use crate::eval::rule_set::RuleSet;
use crate::eval::rules::{MachineHook, Rule};
use crate::fast::guards;
use crate::values::form::{self, Position};
use crate::values::map::Bindings;
use crate::values::substitute::add_to_template;
use rewrite_core::machine::{self, Body, Guard, Machine, Primitives};
use rewrite_core::matching::{Pattern, Template, Test};
use rewrite_core::{Key, Marks, RuleId, Runtime, Store, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::rc::Rc;

pub struct Compiled {
    pub machine: Machine,
    /// Each rule's first guard, for when the machine does not evaluate it.
    pub guards: Vec<Option<Template>>,
    /// For each rule whose guards the machine evaluates, the names that it binds itself.
    pub bound: FxHashMap<usize, Vec<Term>>,
    /// The regexps of the machine's patterns.
    pub hooks: Vec<MachineHook>,
    pub rewrites_strings: bool,
    /// Only for `--stats`: why the machine leaves each rule to the host, if it does.
    pub slow_reasons: Vec<&'static str>,
    extended: RefCell<FxHashMap<usize, Extended>>,
}

/// A rule's target, compiled for each set of further symbols that its guard has bound.
struct Extended {
    symbols: FxHashSet<Term>,
    bodies: FxHashMap<Terms, Rc<Body>>,
}

impl Compiled {
    pub fn new(
        runtime: &mut Runtime,
        set: &RuleSet,
        primitives: &Rc<Primitives>,
        suspects: Vec<Key>,
        library: &FxHashSet<RuleId>,
        position: Position,
    ) -> Compiled {
        let store = &runtime.store;
        let rules = &set.rules[..];
        let watched = set.watched(store);
        let falsehood = primitives.truth[0];
        let root = |rule: &Rule| match (rule.left.pattern.items()[0].test, rule.left.bag()) {
            (_, Some(_)) => Test::List,
            (Test::All | Test::Split(_), _) => Test::Any,
            (test, _) => test,
        };
        let roots = || rules.iter().map(root);
        let rewrites_anything = roots().any(|root| matches!(root, Test::Any | Test::Bind(_)));
        let rewrites_strings = rewrites_anything
            || roots().any(|root| matches!(root, Test::Hook(_)) || matches!(root, Test::Equal(it) if it.is_text()));
        let matches_logic = |root: Test| match root {
            Test::Equal(atom) => atom == falsehood || form::is_map(atom),
            root => matches!(root, Test::Any | Test::Bind(_) | Test::Node(_)),
        };
        let rewrites_logic = roots().any(matches_logic);
        if let Some(timing) = &mut runtime.meter.timing {
            for rule in rules {
                if matches_logic(root(rule)) {
                    timing.note_burden(rule.id, "it may match a part of any guard");
                } else if matches!(root(rule), Test::Equal(atom) if atom.is_integer()) {
                    timing.note_burden(rule.id, "it is tried on every number");
                }
            }
        }
        let rewrites_bindings = roots().any(|root| matches!(root, Test::Equal(atom) if atom.has(Marks::SPECIAL)));

        let mut bound = FxHashMap::default();
        let mut hooks = Vec::new();
        let lower = |(index, rule): (usize, &Rule)| {
            let yielding = rule.yielding(&mut hooks);
            let names = &rule.left.pattern.names;
            let is_for_host = yielding.is_none();
            let mut pattern = yielding.unwrap_or_else(|| rule.left.pattern.clone());
            let mut normal = vec![false; names.len()];
            mark_elements(&pattern, root(rule) == Test::List, &mut normal);
            for slot in rule.left.group_slots() {
                normal[slot] = !rewrites_strings && roots().all(|root| root != Test::Equal(names[slot]));
            }
            let body = Body::new(rule.id, template(store, rule.target, names), normal);
            let guard = match rule.guards[..] {
                // No test may turn a term away before the regexp can be found to be bad.
                _ if rule.left.has_bad_regexp() => {
                    pattern = Pattern::from_term(store, Term::EMPTY, &mut |_, _| Some(Test::Any));
                    Guard::Host
                }
                _ if is_for_host => {
                    pattern = if rule.left.declared_item().is_some() { outline(rule) } else { pattern };
                    Guard::Host
                }
                [] => Guard::None,
                _ if rewrites_logic || position == Position::Dormant || guards::need_host(store, set, rule) => {
                    Guard::Host
                }
                _ => {
                    let (stages, all) = guards::stages(store, set, rule, rewrites_bindings);
                    let normal =
                        (0..all.len()).map(|slot| body.normal.get(slot).is_none_or(|&is_normal| is_normal)).collect();
                    bound.insert(index, all[names.len()..].to_vec());
                    Guard::Compiled(stages, Body::new(rule.id, template(store, rule.target, &all), normal))
                }
            };
            machine::Rule { pattern, guard, body, watched: watched[index].clone() }
        };
        let reason = |rule: &Rule| slow_reason(store, set, rule, rewrites_logic);
        let mut lowered: Vec<machine::Rule> = rules.iter().enumerate().map(lower).collect();
        lowered.extend(last_resorts(store, set, falsehood));
        let guard = |rule: &Rule| Some(template(store, *rule.guards.first()?, &rule.left.pattern.names));
        let guard_calls = set.guard_calls(store).values().flatten().map(|&(call, name)| store.child(call, name));
        let library_calls = set.library.calls.keys().map(|call| call.head());
        let undecided: Vec<Key> =
            guard_calls.chain(library_calls).chain(set.library.operators.iter().copied()).map(Term::key).collect();
        Compiled {
            guards: rules.iter().map(guard).collect(),
            bound,
            hooks,
            rewrites_strings,
            slow_reasons: rules.iter().filter(|_| runtime.meter.timing.is_some()).map(reason).collect(),
            extended: RefCell::default(),
            machine: Machine::new(runtime, lowered, primitives.clone())
                .hosting(set.live_words())
                .reporting(suspects.into_iter().chain(undecided))
                .with_library(library.iter().copied()),
        }
    }

    /// The right side of a rule whose guard bound `more`. Those that it uses go after `values`.
    pub fn body(&self, store: &Store, index: usize, rule: &Rule, mut more: Bindings, values: &mut Terms) -> Rc<Body> {
        let plain = self.machine.body(index);
        if more.is_empty() {
            return plain.clone();
        }
        let mut extended = self.extended.borrow_mut();
        let Extended { symbols, bodies } = extended.entry(index).or_insert_with(|| Extended {
            symbols: form::subterms(store, rule.target, |_| true).filter(|term| term.is_symbol()).collect(),
            bodies: FxHashMap::default(),
        });
        more.retain(|(name, _)| symbols.contains(name));
        values.extend(more.iter().map(|&(_, value)| value));
        let body = bodies.entry(more.iter().map(|&(name, _)| name).collect()).or_insert_with_key(|more| {
            let names = [&rule.left.pattern.names, &more[..]].concat();
            let normal = plain.normal.iter().copied().chain(more.iter().map(|_| false)).collect();
            Body::new(rule.id, template(store, rule.target, &names), normal)
        });
        body.clone()
    }
}

/// Patterns after all rules, which give the host each call of the library that no rule has taken.
fn last_resorts(store: &Store, set: &RuleSet, falsehood: Term) -> Vec<machine::Rule> {
    let call = |(call, kinds): (&Key, &&str)| [vec![Some(call.head())], vec![None; kinds.len()]].concat();
    let mut lists: Vec<Vec<Option<Term>>> = set.library.calls.iter().map(call).collect();
    for &operator in &set.library.operators {
        lists.push(vec![Some(falsehood), Some(operator), None]);
        lists.push(vec![None, Some(operator), Some(falsehood)]);
    }
    let resort = |elements: Vec<Option<Term>>| {
        let mut pattern = Pattern::default();
        pattern.branch(Test::List, Term::EMPTY, |pattern| {
            for element in elements {
                pattern.leaf(element.map_or(Test::Any, Test::Equal), element.unwrap_or_default());
            }
        });
        let body = Body::new(set.rules[0].id, template(store, Term::EMPTY, &[]), Vec::new());
        machine::Rule { pattern, guard: Guard::Host, body, watched: Vec::new() }
    };
    lists.into_iter().map(resort).collect()
}

fn slow_reason(store: &Store, set: &RuleSet, rule: &Rule, rewrites_logic: bool) -> &'static str {
    if rule.left.declared_item().is_some() {
        return "its left side rests on a declaration";
    }
    if !rule.left.pattern.is_compilable() {
        return "its left side can match in several ways, or is very large";
    }
    if rewrites_logic {
        return "some rule may match a part of any guard";
    }
    if guards::need_host(store, set, rule) {
        return "its guard may ask a relation or match a bag";
    }
    "its arguments held more than plain data"
}

/// What the machine tests of a pattern that rests on a declaration, before the host has its turn.
fn outline(rule: &Rule) -> Pattern {
    let mut outline = Pattern::default();
    match rule.left.bag() {
        Some((word, 1..)) => outline.branch(Test::List, rule.pattern, |outline| {
            outline.leaf(Test::Equal(word), word);
            outline.leaf(Test::Sequence(None), word);
        }),
        _ if rule.left.pattern.items()[0].test == Test::List => return rule.left.pattern.clone(),
        _ => return rule.left.pattern.outline(),
    }
    outline
}

fn template(store: &Store, term: Term, names: &[Term]) -> Template {
    let mut template = Template::default();
    add_to_template(&mut template, store, term, names);
    template
}

/// Marks the slots that only lists enclose. Other forms change how their parts are expanded.
fn mark_elements(pattern: &Pattern, is_list: bool, normal: &mut [bool]) {
    let mut index = if is_list { 1 } else { pattern.after(0) };
    while let Some(item) = pattern.items().get(index) {
        if let Test::Bind(slot) | Test::Sequence(Some(slot)) = item.test {
            normal[slot] = true;
        }
        index =
            if matches!(item.test, Test::List | Test::All | Test::Split(_)) { index + 1 } else { pattern.after(index) };
    }
}
