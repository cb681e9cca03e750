//! Classifies a rule set when it becomes active, and hands it to the kernel's machine.

use crate::eval::context::Shared;
use crate::eval::left::LeftSide;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::{MachineHook, Rule};
use crate::fast::guards::Lowering;
use crate::fast::lifting::{self, Lifted};
use crate::values::form::{self, Position};
use crate::values::map::Bindings;
use crate::values::names::parts;
use crate::values::substitute::add_to_template;
use rewrite_core::machine::{self, BagPattern, Body, Guard, Machine};
use rewrite_core::matching::{Item, Pattern, Template, Test};
use rewrite_core::{Key, Marks, Runtime, Store, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::rc::Rc;

/// The name of a slot that no variable of the program stands for.
const NAMELESS: Term = Term::label(u32::MAX);

pub struct Compiled {
    pub machine: Machine,
    /// Each rule's first guard, for when the machine does not evaluate it.
    pub guards: Vec<Option<Template>>,
    /// For each rule: the symbol that each of the machine's slots binds.
    names: Vec<Vec<Term>>,
    /// For each rule: whether its guards may ask a relation.
    pub may_ask: Vec<bool>,
    /// The regexps of the machine's patterns.
    pub hooks: Vec<MachineHook>,
    pub rewrites_strings: bool,
    /// For `--stats`: why the machine leaves each rule to the host, if it does.
    pub slow_reasons: Vec<&'static str>,
    extended: RefCell<FxHashMap<usize, Extended>>,
}

/// A rule's target, compiled for each set of further symbols that its guard has bound.
struct Extended {
    symbols: FxHashSet<Term>,
    bodies: FxHashMap<Terms, Rc<Body>>,
}

impl Compiled {
    pub fn new(runtime: &mut Runtime, shared: &Shared, set: &RuleSet, position: Position) -> Compiled {
        let Shared { checks, primitives, library, modules, .. } = shared;
        let suspects = checks.suspects(&mut runtime.store, set);
        let rules = &set.rules[..];
        let roots = Roots { tests: rules.iter().map(root).collect(), falsehood: primitives.truth[0] };
        if let Some(timing) = &mut runtime.meter.timing {
            for (rule, _) in rules.iter().zip(&roots.tests).filter(|&(_, &root)| roots.may_match_truth(root)) {
                timing.note_burden(rule.id, "it may match a part of any guard");
            }
        }
        let store = &mut runtime.store;
        let mut hooks = Vec::new();
        let mut lowered = Vec::new();
        let mut names = Vec::new();
        for (index, rule) in rules.iter().enumerate() {
            let (mut own, own_names) = lower(store, set, rule, &roots, position, &mut hooks);
            own.watched.clone_from(&set.watched(store)[index]);
            lowered.push(own);
            names.push(own_names);
        }
        let slow_reasons = lowered.iter().map(slow_reason).collect();
        let mut lifted = Vec::new();
        if position == Position::Live {
            lifted = lifting::lift_all(store, &modules.places, &set.declarations);
        }
        let mut lengths: Vec<usize> = lifted.iter().map(|function| function.pattern.items()[0].arity).collect();
        lengths.sort_unstable();
        lengths.dedup();
        lowered.extend(functions(store, lifted, &lengths));
        let store = &*store;
        lowered.extend(last_resorts(store, set, roots.falsehood));
        let mut bags = Vec::new();
        if position == Position::Live {
            bags.extend(set.declarations.words.bags.iter().map(|word| word.key()));
        }
        let guard = |rule: &Rule| Some(template(store, *rule.guards.first()?, &rule.left.pattern.names));
        let guard_calls = set.guard_calls(store).values().flatten().map(|&(call, name)| store.child(call, name));
        let library_calls = set.library.calls.keys().map(|call| call.head());
        let undecided: Vec<Key> =
            guard_calls.chain(library_calls).chain(set.library.operators.iter().copied()).map(Term::key).collect();
        Compiled {
            guards: rules.iter().map(guard).collect(),
            names,
            may_ask: rules.iter().map(|rule| set.may_ask_relation(store, rule)).collect(),
            hooks,
            rewrites_strings: roots.may_match_string(),
            slow_reasons,
            extended: RefCell::default(),
            machine: Machine::new(runtime, lowered, primitives.clone())
                .hosting(set.live_words())
                .declaring(set.declarations.clone(), set.relations.keys().copied().collect(), bags)
                .reporting(suspects.into_iter().chain(undecided))
                .applying(form::FUNCTION, lengths)
                .with_library(library.iter().copied()),
        }
    }

    /// The symbols that the machine has bound for a rule, from the values of its slots.
    pub fn bindings(&self, rule: usize, values: &[Term]) -> Bindings {
        self.names[rule].iter().copied().zip(values.iter().copied()).filter(|&(name, _)| name != NAMELESS).collect()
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

/// What the rules of a set ask of the top of a term.
struct Roots {
    tests: Vec<Test>,
    falsehood: Term,
}

fn root(rule: &Rule) -> Test {
    match rule.left.pattern.items()[0].test {
        _ if rule.left.bag().is_some() => Test::List,
        Test::All | Test::Split(_) | Test::Bind(_) => Test::Any,
        test => test,
    }
}

impl Roots {
    fn may_match_string(&self) -> bool {
        self.tests.iter().any(|&root| match root {
            Test::Equal(atom) => atom.is_text(),
            root => matches!(root, Test::Any | Test::Hook(_)),
        })
    }

    fn may_match_variable(&self) -> bool {
        self.tests.iter().any(|root| matches!(root, Test::Equal(atom) if atom.has(Marks::SPECIAL)))
    }

    fn may_match_truth(&self, root: Test) -> bool {
        match root {
            Test::Equal(atom) => atom == self.falsehood || form::is_map(atom),
            root => root == Test::Any,
        }
    }

    /// Whether some rule may match a truth value, or an operator in the guards of `rule`.
    fn may_match_logic(&self, store: &Store, rule: &Rule) -> bool {
        let has_form = |form| rule.guards.iter().any(|&guard| parts(store, guard).any(|part| part.is(form)));
        self.tests.iter().any(|&root| self.may_match_truth(root) || matches!(root, Test::Node(form) if has_form(form)))
    }
}

/// A rule for the machine, with the symbol that each of its slots binds.
fn lower(
    store: &mut Store,
    set: &RuleSet,
    rule: &Rule,
    roots: &Roots,
    position: Position,
    hooks: &mut Vec<MachineHook>,
) -> (machine::Rule, Vec<Term>) {
    let mut names = rule.left.pattern.names.clone();
    let mut normal = vec![false; names.len()];
    mark_elements(&rule.left.pattern, root(rule) == Test::List, &mut normal);
    for slot in rule.left.group_slots() {
        normal[slot] = !roots.may_match_string() && !roots.tests.contains(&Test::Equal(names[slot]));
    }
    let body = Body::new(rule.id, template(store, rule.target, &names), normal.clone());
    let mut lowered = machine::Rule::new(Pattern::default(), Guard::Host, body);
    lowered.relation = set.relation_of(rule.pattern).and(rule.pattern.head()).map(Term::key);
    let is_relation = lowered.relation.is_some();
    match left_side(rule, position, hooks) {
        Some((pattern, bags)) => {
            names.resize(pattern.names.len(), NAMELESS);
            normal.resize(names.len(), false);
            lowered.pattern = pattern;
            lowered.bags = bags;
        }
        None => {
            lowered.pattern = outline(rule, is_relation);
            lowered.is_outline = true;
        }
    }
    let rewrites_logic = roots.may_match_logic(store, rule);
    if !is_relation && rule.guards.is_empty() {
        lowered.guard = Guard::None;
    } else if position == Position::Live && (is_relation || !rewrites_logic) {
        let rewrites_variables = roots.may_match_variable();
        let mut lowering = Lowering { store, set, rule, names, normal, rewrites_variables, rewrites_logic };
        let stages = lowering.stages();
        Lowering { names, normal, .. } = lowering;
        lowered.guard = Guard::Compiled(stages, Body::new(rule.id, template(store, rule.target, &names), normal));
    }
    (lowered, names)
}

/// The pattern of a rule with its bags set apart, unless only the host can match it.
fn left_side(rule: &Rule, position: Position, hooks: &mut Vec<MachineHook>) -> Option<(Pattern, Vec<BagPattern>)> {
    let left = &rule.left;
    if left.has_bad_regexp() || left.pattern.is_up_to_names {
        return None;
    }
    if left.pattern.splits().next().is_none() {
        return Some((rule.yielding(hooks)?, Vec::new()));
    }
    // Where it is not live, a bag need not be in order.
    if position != Position::Live || !left.has_only_simple_bags() {
        return None;
    }
    let whole = Rc::new(left.pattern.clone());
    let mut bags = Vec::new();
    let pattern = whole.replacing(&mut |copy, item| {
        let Item { test: Test::Split(_), source, .. } = whole.items()[item] else { return false };
        let slot = copy.names.len();
        copy.names.push(NAMELESS);
        push_bag(copy, source, Some(slot));
        bags.push(BagPattern { slot, pattern: whole.clone(), item });
        true
    });
    pattern.is_compilable().then_some((pattern, bags))
}

/// Appends the pattern for any list that begins as a bag does.
fn push_bag(pattern: &mut Pattern, bag: Term, slot: Option<usize>) {
    let word = bag.head().unwrap_or(bag);
    pattern.branch(Test::List, bag, |pattern| {
        pattern.leaf(Test::Equal(word), word);
        pattern.leaf(Test::Sequence(slot), word);
    });
}

/// A rule for each lifted function, and then rules that give the host any other call of the same `lengths`.
fn functions(store: &Store, lifted: Vec<Lifted>, lengths: &[usize]) -> Vec<machine::Rule> {
    let Some(id) = lifted.first().map(|function| function.rule.id) else { return Vec::new() };
    let mut rules = Vec::new();
    for Lifted { rule, pattern } in lifted {
        // A captured value stands in a node, where no rule has looked.
        let mut normal = vec![false; pattern.names.len()];
        mark_elements(&pattern, true, &mut normal);
        let body = Body::new(rule.id, template(store, rule.target, &pattern.names), normal);
        rules.push(machine::Rule::new(pattern, Guard::None, body));
    }
    for pattern in lengths.iter().copied().flat_map(lifting::any_application) {
        rules.push(machine::Rule::new(
            pattern,
            Guard::Host,
            Body::new(id, template(store, Term::EMPTY, &[]), Vec::new()),
        ));
    }
    rules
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
        machine::Rule::new(pattern, Guard::Host, body)
    };
    lists.into_iter().map(resort).collect()
}

fn slow_reason(rule: &machine::Rule) -> &'static str {
    if rule.is_outline || !rule.pattern.is_compilable() {
        return "its left side can match in several ways, or is very large";
    }
    if let Guard::Host = rule.guard {
        return "some rule may match a part of its guard";
    }
    "its arguments held more than plain data"
}

/// What the machine tests of a pattern before the host has its turn.
fn outline(rule: &Rule, is_relation: bool) -> Pattern {
    let mut outline = Pattern::default();
    let pattern = &rule.left.pattern;
    match rule.left.bag() {
        // No test may turn a term away before the regexp can be found to be bad.
        _ if rule.left.has_bad_regexp() && !is_relation => outline.leaf(Test::Any, rule.pattern),
        _ if pattern.is_up_to_names => return without_binders(&rule.left).outline(),
        Some((_, 1..)) => push_bag(&mut outline, rule.pattern, None),
        _ if matches!(pattern.items()[0].test, Test::All | Test::Split(_)) => return pattern.outline(),
        _ => return pattern.clone(),
    }
    outline
}

/// A pattern that asks only for the word and the length of each binder.
fn without_binders(LeftSide { pattern, declarations, .. }: &LeftSide) -> Pattern {
    pattern.replacing(&mut |copy, index| {
        let Item { test, source, sequences, .. } = pattern.items()[index];
        if test == Test::List && sequences == 0 && declarations.binders.may_bind(source) {
            copy.branch(test, source, |copy| {
                let mut tests = pattern.children(index).map(|child| pattern.items()[child].test);
                copy.leaf(tests.next().unwrap_or(Test::Any), source);
                tests.for_each(|_| copy.leaf(Test::Any, source));
            });
            return true;
        }
        let is_context = source.is(form::CONTEXT);
        if is_context {
            copy.leaf(Test::Any, source);
        }
        is_context
    })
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
