//! A relation as the steps of `search --by` and `graph --by`: the successors of a term are the answers of its call.

use super::engine::{Unwatched, evaluate, evaluate_until};
use crate::eval::context::Context;
use crate::eval::rule_set::RuleSet;
use crate::values::form::{PHASE, THEN};
use rewrite_core::capability::Rewrite;
use rewrite_core::{Diagnostic, Output, Path, Result, Store, Term};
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

    pub fn of(&mut self, context: &mut Context<'_>, term: Term) -> Result<Vec<Rewrite>> {
        let call = context.runtime.store.list(&[self.relation, term]);
        std::mem::swap(&mut context.runtime.output, &mut self.sink);
        let answers = context.all_answers(&self.active, &mut Unwatched, call);
        std::mem::swap(&mut context.runtime.output, &mut self.sink);
        let rewrite = |(index, (rule, result))| Rewrite { rule, path: Path::new(), result, is_usual: index == 0 };
        Ok(answers?.into_iter().enumerate().map(rewrite).collect())
    }
}

fn relation_named(store: &Store, active: &RuleSet, name: &str) -> Result<Term, Diagnostic> {
    let declared = &active.declarations.words.relations;
    let Some(&word) = declared.iter().find(|&&word| store.name(word) == name) else {
        let error = Diagnostic::error(format!("--by needs a relation, and `{name}` is none"));
        let error = error.suggest(name, declared.iter().map(|&word| store.name(word)));
        return Err(error.note(format!("`##relation {name}` would declare it")));
    };
    let rules = active.relations.get(&word.key()).map_or(&[][..], |relation| &relation.rules);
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
