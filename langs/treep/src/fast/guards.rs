//! Lowers the guards of a rule to the stages that the kernel's machine evaluates.

use crate::eval::left::LeftSide;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::values::form::{self, AND, MATCH, NOT, OR};
use crate::values::names::{is_variable, parts, patterns_in};
use crate::values::regexp::Regexps;
use crate::values::substitute::add_to_template;
use rewrite_core::machine::{Binder, Condition, Premise, Question, Stage};
use rewrite_core::matching::{Pattern, Template, Test};
use rewrite_core::{Marks, Store, Term, deep};
use std::rc::Rc;

/// Operators nested deeper than this in a guard are left to the host.
const MAX_GUARD_DEPTH: usize = 32;

/// The guards of one rule, as far as they have been lowered.
pub struct Lowering<'a> {
    pub store: &'a mut Store,
    pub set: &'a RuleSet,
    pub rule: &'a Rule,
    /// The symbol that each slot binds, and whether its value is sure to be normal.
    pub names: Vec<Term>,
    pub normal: Vec<bool>,
    /// Whether some rule rewrites a variable. A binding may then be none by the time that it is reduced.
    pub rewrites_variables: bool,
    /// Whether some rule may match an operator of these guards, or a truth value.
    pub rewrites_logic: bool,
}

impl Lowering<'_> {
    /// A stage for each guard, up to the first that only the host can try.
    pub fn stages(&mut self) -> Vec<Stage> {
        let is_relation = self.set.relation_of(self.rule.pattern).is_some();
        let may_ask = is_relation || self.set.may_ask_relation(self.store, self.rule);
        let mut stages = Vec::new();
        for (number, &guard) in self.rule.guards.iter().enumerate() {
            let mut template = Template::default();
            let asked = if guard.is(MATCH) { self.store.field(guard, 1) } else { guard };
            let mut question = Question::None;
            if may_ask && asked.form().is_none() {
                question = Question::Part(self.add(&mut template, asked));
            }
            let lowered = match is_relation && guard.is(MATCH) {
                true => self.premise(&mut template, guard),
                false => self.test(&mut template, guard),
            };
            let Some((condition, binder)) = lowered else {
                stages.push(self.for_host(number));
                break;
            };
            stages.push(Stage { template: Rc::new(template), condition, binder, question });
        }
        stages
    }

    fn for_host(&self, first: usize) -> Stage {
        let mut template = Template::default();
        // The host substitutes into each side of a match on its own.
        let sides = |guard: Term| if guard.is(MATCH) { self.store.fields::<2>(guard).to_vec() } else { vec![guard] };
        for side in self.rule.guards[first..].iter().flat_map(|&guard| sides(guard)) {
            self.add(&mut template, side);
        }
        let condition = Condition::Data(template.root());
        Stage { template: Rc::new(template), condition, binder: None, question: Question::Host }
    }

    fn add(&self, template: &mut Template, term: Term) -> usize {
        add_to_template(template, self.store, term, &self.names)
    }

    fn bind(&mut self, names: &[Term], is_normal: bool) {
        self.names.extend(names);
        self.normal.resize(self.names.len(), is_normal);
    }

    fn slot_of(&self, symbol: Term) -> Option<usize> {
        self.names.iter().rposition(|&name| name == symbol)
    }

    /// A guard that holds in one way at most.
    fn test(&mut self, template: &mut Template, guard: Term) -> Option<(Condition, Option<Binder>)> {
        if self.rewrites_logic {
            return None;
        }
        let sorts = &self.set.declarations.sorts;
        let unsorted = binding(self.store, guard).filter(|(name, ..)| sorts.of_variable(self.store, *name).is_none());
        if !self.rewrites_variables {
            if let Some((name, binder, operand)) = unsorted {
                if self.has_live_word_in_pattern(operand) {
                    return None;
                }
                let condition = value(template, self.store, operand, &self.names, &binder);
                self.bind(&[name], true);
                return Some((condition, Some(binder)));
            }
            if let Some(pattern) = self.fixed_pattern(guard) {
                let operand = self.store.field(guard, 1);
                if self.has_live_word_in_pattern(operand) {
                    return None;
                }
                let operand = self.add(template, operand);
                self.bind(&pattern.names, true);
                return Some((Condition::Data(operand), Some(Binder::Pattern(Rc::new(pattern)))));
            }
        }
        if self.has_live_word_in_pattern(guard) {
            return None;
        }
        if self.rule.must_call(self.store, guard) {
            return Some((Condition::Call(self.add(template, guard)), None));
        }
        Some((condition(template, self.store, guard, &self.names, 0), None))
    }

    /// Whether a pattern in a guard may hold a bag or a call. Those mean something else there than where they are live.
    fn has_live_word_in_pattern(&self, guard: Term) -> bool {
        let has_bags = !self.set.declarations.words.bags.is_empty();
        let is_value = |pattern: Term| match self.slot_of(pattern) {
            Some(slot) => self.normal[slot] && !pattern.has(Marks::SPECIAL),
            None => !pattern.is_list() && self.is_inert(pattern),
        };
        let may_hold_one = |pattern: Term| {
            has_bags && !is_value(pattern)
                || parts(self.store, pattern).any(|part| self.set.relation_of(part).is_some())
        };
        self.set.live_words().next().is_some() && patterns_in(self.store, guard).any(may_hold_one)
    }

    /// The left side of a match, if it binds something, leaves no choice, and is the same for all values of the slots.
    fn fixed_pattern(&mut self, guard: Term) -> Option<Pattern> {
        let written = guard.is(MATCH).then(|| self.store.field(guard, 0))?;
        let is_fixed =
            |part: Term| self.slot_of(part).is_none() && self.is_inert(part) && self.set.relation_of(part).is_none();
        if !written.has(Marks::SPECIAL) || !form::subterms(self.store, written, |_| true).all(is_fixed) {
            return None;
        }
        let pattern = self.left_side(written).pattern;
        let binds = !pattern.names.is_empty() || written.is_list();
        (binds && pattern.is_compilable() && pattern.is_linear()).then_some(pattern)
    }

    fn left_side(&mut self, written: Term) -> LeftSide {
        LeftSide::new(self.store, &mut Regexps::default(), &self.set.declarations, written)
    }

    /// A match in the rule of a relation.
    fn premise(&mut self, template: &mut Template, guard: Term) -> Option<(Condition, Option<Binder>)> {
        let [written, value] = self.store.fields(guard);
        let earlier = self.names.len();
        let value = self.add(template, value);
        let mut calls = Vec::new();
        let written = self.without_calls(written, &mut calls);
        let left = written.map(|written| self.left_side(written));
        let is_up_to_names = written.is_some_and(|written| self.may_compare_binders(written));
        let is_simple = |left: &LeftSide| match is_up_to_names {
            true => left.pattern.is_compilable() && left.has_only_simple_bags(),
            false => left.has_only_simple_bags(),
        };
        let (Some(written), Some(left)) = (written, left.filter(is_simple)) else {
            self.names.truncate(earlier);
            self.normal.truncate(earlier);
            return None;
        };
        let calls = calls.into_iter().map(|call| self.add(template, call)).collect();
        let written = self.add(template, written);
        let mut pattern = self.among_slots(&left.pattern);
        self.bind(&left.pattern.names, true);
        pattern.names.clone_from(&self.names);
        let premise = Premise { calls, pattern: Rc::new(pattern), written, is_up_to_names };
        Some((Condition::Data(value), Some(Binder::EachMatch(premise))))
    }

    /// Whether bound names may decide the match of a pattern, whatever values its symbols stand for.
    fn may_compare_binders(&mut self, written: Term) -> bool {
        let declarations = &self.set.declarations;
        let may_hold_one = |part: Term| self.slot_of(part).is_some() && !declarations.sorts.is_atomic(self.store, part);
        if !declarations.binders.all.is_empty() && parts(self.store, written).any(may_hold_one) {
            return true;
        }
        self.left_side(written).up_to_names(self.store).pattern.is_up_to_names
    }

    /// A pattern in which each symbol with a value compares with its slot, and each variable fills a new one.
    fn among_slots(&self, pattern: &Pattern) -> Pattern {
        pattern.replacing(&mut |copy, index| {
            let item = pattern.items()[index];
            let test = match item.test {
                Test::Equal(symbol) if let Some(slot) = self.slot_of(symbol) => Test::Bind(slot),
                Test::Bind(slot) => Test::Bind(self.names.len() + slot),
                Test::Sequence(Some(slot)) => Test::Sequence(Some(self.names.len() + slot)),
                _ => return false,
            };
            copy.leaf(test, item.source);
            true
        })
    }

    /// A part of a pattern, with a new slot in place of each part that has to be worked out. Those go to `calls`.
    ///
    /// Nothing, if such a part holds a variable.
    fn without_calls(&mut self, part: Term, calls: &mut Vec<Term>) -> Option<Term> {
        if let Some(slot) = self.slot_of(part) {
            return (self.normal[slot] && !part.has(Marks::SPECIAL)).then_some(part);
        }
        let [names_before, calls_before] = [self.names.len(), calls.len()];
        let mut inert = Some(part);
        if part.is_list() {
            let elements: Vec<Term> = self.store.children(part).collect();
            let new: Option<Vec<Term>> =
                elements.iter().map(|&element| deep(|| self.without_calls(element, calls))).collect();
            // A list without a slot becomes a constant of the code, so it must be the rule's own, which never moves.
            inert = new.map(|new| if new == elements { part } else { self.store.list(&new) });
        }
        if let Some(inert) = inert.filter(|&inert| self.is_inert(inert)) {
            return Some(inert);
        }
        if parts(self.store, part).any(|inner| is_variable(self.store, inner)) {
            return None;
        }
        self.names.truncate(names_before);
        self.normal.truncate(names_before);
        calls.truncate(calls_before);
        calls.push(part);
        // No program can spell this name.
        let name = self.store.symbol(&format!("call {names_before}"));
        self.bind(&[name], false);
        Some(name)
    }

    /// Whether no step applies at the top of a part of a pattern, whatever values its symbols stand for.
    fn is_inert(&self, part: Term) -> bool {
        let is_word = |term: Term| term.is_symbol() && !term.has(Marks::SPECIAL) && self.slot_of(term).is_none();
        // A list that begins with anything else could be joined, or be the call of a pragma.
        let first = if part.is_list() && part != Term::EMPTY { self.store.first(part) } else { part };
        let is_atom = !part.is_list() && part.marks() == Marks::NONE;
        let is_data = is_word(first) || is_variable(self.store, first) || first.as_small().is_some() || is_atom;
        is_data && !self.set.rules.iter().any(|rule| self.may_match(&rule.left.pattern, 0, part))
    }

    /// Whether an item of a rule's pattern could match a term, whatever values its symbols stand for.
    fn may_match(&self, pattern: &Pattern, index: usize, term: Term) -> bool {
        let item = pattern.items()[index];
        match item.test {
            _ if self.slot_of(term).is_some() => true,
            Test::Equal(atom) => self.store.equal(atom, term),
            Test::Hook(_) => term.is_text(),
            Test::Node(_) => false,
            Test::List => {
                let fits = term.is_list() && (item.sequences > 0 || item.arity == self.store.len(term));
                let is_single = |&child: &usize| !matches!(pattern.items()[child].test, Test::Sequence(_));
                let mut pairs = pattern.children(index).take_while(is_single).zip(self.store.children(term));
                fits && pairs.all(|(child, part)| deep(|| self.may_match(pattern, child, part)))
            }
            Test::Split(_) if let Some(word) = self.set.declarations.words.bag_of(item.source) => {
                term.head().unwrap_or(term) == word
            }
            _ => true,
        }
    }
}

/// The name, the way and the value of `_x = VALUE` or `##result VALUE _x`.
fn binding(store: &Store, guard: Term) -> Option<(Term, Binder, Term)> {
    let (variable, binder, operand) = if guard.is(MATCH) {
        let [variable, operand] = store.fields(guard);
        (variable, Binder::Equation(variable), operand)
    } else {
        let [name, operand, variable] = (guard.flat_len() == Some(3)).then(|| store.fields(guard))?;
        // A sequence may make the list longer.
        let is_call = store.name(name) == "##result" && !store.is_sequence_name(operand);
        is_call.then_some((variable, Binder::Call([name, variable]), operand))?
    };
    Some((form::bound_by(store, variable).filter(|name| !name.has(Marks::SPECIAL))?, binder, operand))
}

/// A value to bind. An equation waits for a default, as in `_n = (get t k || 0)`.
fn value(template: &mut Template, store: &Store, operand: Term, names: &[Term], binder: &Binder) -> Condition {
    if operand.is(OR) && matches!(binder, Binder::Equation(_)) {
        let [first, second] = store.fields(operand);
        let first = condition(template, store, first, names, 1);
        return Condition::Or(
            Box::new(first),
            Box::new(Condition::Data(add_to_template(template, store, second, names))),
        );
    }
    Condition::Data(add_to_template(template, store, operand, names))
}

fn condition(template: &mut Template, store: &Store, guard: Term, names: &[Term], depth: usize) -> Condition {
    let mut operand = |index: usize| Box::new(condition(template, store, store.field(guard, index), names, depth + 1));
    match guard.form().filter(|_| depth < MAX_GUARD_DEPTH) {
        Some(NOT) => Condition::Not(operand(0)),
        Some(AND) => Condition::And(operand(0), operand(1)),
        Some(OR) => Condition::Or(operand(0), operand(1)),
        Some(MATCH) => {
            let [left, right] = store.fields(guard).map(|side| add_to_template(template, store, side, names));
            Condition::Equal(left, right)
        }
        _ => Condition::Value(add_to_template(template, store, guard, names)),
    }
}
