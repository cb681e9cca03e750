//! Runs a system on the kernel's machine.

use rewrite_core::machine::{Body, Condition, Guard, Host, Machine, Next, Primitives, Question, Rule, Stage};
use rewrite_core::matching::Template;
use rewrite_core::plain::{CompiledRule, PlainRule, Relation, Trial};
use rewrite_core::{Form, Order, Result, Runtime, Store, Term};
use std::rc::Rc;

/// A rule with more conditions than this is left to the host.
const MAX_CONDITIONS: usize = 32;

pub fn normalize(
    runtime: &mut Runtime,
    rules: &[PlainRule],
    compiled: &[CompiledRule],
    order: Order,
    term: Term,
) -> Result<Term> {
    let lower = |rule: &PlainRule| {
        let CompiledRule { pattern, right, .. } = rule.compile(&runtime.store);
        let body = Body::new(rule.id, right, vec![order == Order::Innermost; rule.variables.len()]);
        Rule::new(pattern, guard(&runtime.store, rule, &body), body)
    };
    let rules = rules.iter().map(lower).collect();
    let primitives = Primitives { truth: [Form::new(0).constant(), Form::new(1).constant()], ..Primitives::default() };
    let machine = match order {
        Order::Innermost => Machine::new(runtime, rules, Rc::new(primitives)),
        Order::Outermost => Machine::outermost(runtime, rules),
    };
    machine.normalize(&mut Conditions { runtime, machine: &machine, rules: compiled }, term)
}

fn guard(store: &Store, rule: &PlainRule, body: &Rc<Body>) -> Guard {
    if rule.conditions.len() > MAX_CONDITIONS
        || rule.conditions.iter().any(|condition| condition.relation == Relation::Matches)
    {
        return Guard::Host;
    }
    let mut template = Template::default();
    let tests = rule.conditions.iter().rev().map(|condition| {
        let [left, right] =
            [condition.left, condition.right].map(|side| template.add_term(store, side, &rule.variables));
        let equal = Condition::Equal(left, right);
        if condition.relation == Relation::Equal { equal } else { Condition::Not(Box::new(equal)) }
    });
    let all = tests.reduce(|later, earlier| Condition::And(Box::new(earlier), Box::new(later)));
    let stage =
        all.map(|condition| Stage { template: Rc::new(template), condition, binder: None, question: Question::None });
    stage.map_or(Guard::None, |stage| Guard::Compiled(vec![stage], body.clone()))
}

/// The host, which decides the rules that the machine has no code for.
struct Conditions<'a> {
    runtime: &'a mut Runtime,
    machine: &'a Machine,
    rules: &'a [CompiledRule],
}

impl Host for Conditions<'_> {
    fn runtime(&mut self) -> &mut Runtime {
        self.runtime
    }

    fn try_rule(&mut self, rule: usize, term: Term) -> Result<Option<Next>> {
        let Conditions { machine, rules, .. } = *self;
        if machine.is_innermost() {
            // Noting that the arguments are normal keeps each side from walking through them again.
            for at in 1..self.runtime.store.len(term) {
                machine.note_normal(self.runtime, self.runtime.store.child(term, at));
            }
        }
        let mut normalize =
            |runtime: &mut Runtime, side| machine.normalize(&mut Conditions { runtime, machine, rules }, side);
        Ok(match rules[rule].try_on(self.runtime, term, &mut normalize)? {
            Trial::Applies(values) => Some(Next::Apply(machine.body(rule).clone(), values)),
            _ => None,
        })
    }
}
