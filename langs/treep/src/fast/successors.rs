//! A relation as the steps of `search --by` and `graph --by`: the successors of a term are the answers of its call.

use super::engine::{Fast, evaluate, evaluate_until};
use super::general::{Evaluator, Guards, Owner};
use crate::eval::context::Context;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::values::form::{PHASE, Position, THEN};
use crate::values::map::Bindings;
use crate::values::substitute::substitute;
use rewrite_core::capability::Rewrite;
use rewrite_core::machine::Progress;
use rewrite_core::matching::Matcher;
use rewrite_core::{Diagnostic, Output, Path, Result, RuleId, Store, Term};
use smallvec::SmallVec;
use std::ops::ControlFlow::Continue;
use std::rc::Rc;

/// Runs a program up to its last phase, and gives the rules of that with the term that they are for.
pub fn last_phase(context: &mut Context<'_>, active: Rc<RuleSet>, program: Term) -> Result<(Rc<RuleSet>, Term)> {
    let is_last = |active: &RuleSet, term: Term| !active.rules.is_empty() && !term.is(PHASE) && !term.is(THEN);
    evaluate_until(context, active, program, is_last)
}

pub struct Successors {
    active: Rc<RuleSet>,
    relation: Term,
    /// Stands in for the output, since what a path prints belongs to no run.
    sink: Output,
}

impl Successors {
    /// Runs a program, and gives its result as the first term.
    pub fn new(
        context: &mut Context<'_>,
        active: Rc<RuleSet>,
        program: Term,
        name: &str,
    ) -> Result<(Successors, Term)> {
        let (active, term) = last_phase(context, active, program)?;
        let relation = relation_named(&context.runtime.store, &active, name)?;
        let start = evaluate(context, active.clone(), term)?;
        Ok((Successors { active, relation, sink: Output::new(std::io::sink()) }, start))
    }

    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        let own = self.active.relations.get(&self.relation.key()).into_iter().flatten();
        own.map(|&index| &self.active.rules[index])
    }

    pub fn of(&mut self, context: &mut Context<'_>, term: Term, with_bindings: bool) -> Result<Vec<Rewrite>> {
        let call = context.runtime.store.list(&[self.relation, term]);
        std::mem::swap(&mut context.runtime.output, &mut self.sink);
        let found = if with_bindings { self.with_bindings(context, call) } else { self.answers(context, call) };
        std::mem::swap(&mut context.runtime.output, &mut self.sink);
        let mut found = found?;
        if let Some(first) = found.first_mut() {
            first.is_usual = true;
        }
        Ok(found)
    }

    fn answers(&self, context: &mut Context<'_>, call: Term) -> Result<Vec<Rewrite>> {
        let mut rules = SmallVec::<[RuleId; 16]>::new();
        let answers = Fast(&self.active).all_answers(context, call, |rule| rules.push(rule))?;
        Ok(rules.into_iter().zip(answers).map(|(rule, answer)| Rewrite::new(rule, Path::new(), answer)).collect())
    }

    /// The machine keeps no names, so here the first rule of each answer takes the general way.
    fn with_bindings(&self, context: &mut Context<'_>, call: Term) -> Result<Vec<Rewrite>> {
        let earlier = context.runtime.answers().len();
        let mut found = Vec::new();
        let ending =
            context.nested(|context| self.rules().try_for_each(|rule| self.gather(context, rule, call, &mut found)));
        // The collector may have moved the terms.
        let mut kept = context.runtime.answers().split_off(earlier).into_iter();
        for Rewrite { result, bindings, .. } in &mut found {
            let terms = bindings.iter_mut().map(|(_, value)| value).chain([result]);
            terms.zip(&mut kept).for_each(|(term, moved)| *term = moved);
        }
        ending.map(|()| found)
    }

    /// Adds the answers of one rule, and keeps their terms from the collector.
    fn gather(&self, context: &mut Context<'_>, rule: &Rule, call: Term, found: &mut Vec<Rewrite>) -> Result<()> {
        let fast = Fast(&self.active);
        let mut apply = |context: &mut Context<'_>, bindings: &Bindings, _| {
            context.runtime.meter.step(Some(rule.id))?;
            let target = substitute(context.runtime, rule.target, bindings)?;
            let answers = if self.active.relation_of(target).is_some() {
                let call = fast.with_values(context, target)?;
                fast.all_answers(context, call, |_| ())?
            } else {
                vec![fast.evaluate(context, target, Position::Live)?]
            };
            let falsehood = context.truth(false);
            for answer in answers.into_iter().filter(|&answer| answer != falsehood) {
                context.runtime.answers().extend(bindings.iter().map(|&(_, value)| value).chain([answer]));
                found.push(Rewrite { bindings: bindings.clone(), ..Rewrite::new(rule.id, Path::new(), answer) });
            }
            Ok(Continue(()))
        };
        context.blame(rule.id);
        let mut matcher = Matcher::new(&rule.left.pattern, call);
        while matcher.next(context.runtime, &mut rule.left.hooks())? {
            let bound = rule.left.bound(&mut context.runtime.store, &matcher.bindings);
            let _ = Guards::new(fast, rule, Owner::Relation, bound).each(context, Progress::Guard(0), &mut apply)?;
        }
        Ok(())
    }
}

fn relation_named(store: &Store, active: &RuleSet, name: &str) -> Result<Term, Diagnostic> {
    let declared = &active.declarations.words.relations;
    let Some(&word) = declared.iter().find(|&&word| store.name(word) == name) else {
        let error = Diagnostic::error(format!("--by needs a relation, and `{name}` is none"));
        let error = error.suggest(name, declared.iter().map(|&word| store.name(word)));
        return Err(error.note(format!("`##relation {name}` would declare it")));
    };
    let rules = active.relations.get(&word.key()).map_or(&[][..], |rules| rules);
    let takes_one = |&rule: &usize| {
        let root = active.rules[rule].left.pattern.items()[0];
        root.arity == 2 || root.sequences > 0
    };
    if !rules.iter().any(takes_one) {
        return Err(Diagnostic::error(format!(
            "--by needs `{name}` to have a rule with one argument, in the last phase"
        )));
    }
    Ok(word)
}
