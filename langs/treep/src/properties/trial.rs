//! One try of a property: for every way through its guards, its target must hold as a claim does.

use super::mix::mix;
use crate::eval::context::{Context, Shared};
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::fast::{Evaluator, Fast, Guards, Owner};
use crate::values::form;
use crate::values::map::Bindings;
use crate::values::substitute::substitute;
use rewrite_core::machine::Progress;
use rewrite_core::{Diagnostic, Limit, Limits, Result, RuleId, Runtime, Stop, Term};
use std::ops::ControlFlow::{Break, Continue};
use std::rc::Rc;

const MAX_STEPS: u64 = 100_000;
const MAX_BYTES: usize = 256 << 20;
/// How much of what a guard binds tells one behaviour from another.
const HASHED_PARTS: usize = 8;

pub enum Ending {
    /// It holds, or no way leads through the guards.
    Holds,
    /// It took too long.
    Unfinished,
    /// What the guards bound, and what the target gave or the error.
    Fails(Bindings, Result<Term, Diagnostic>),
}

pub struct Trial {
    pub ending: Ending,
    pub is_accepted: bool,
    /// Whether any guard held, if there is one.
    pub is_promising: bool,
    /// A hash of how far it got, of what the guards bound, and of how often it used each rule.
    pub behaviour: u64,
    /// How many times it used a rule.
    pub cost: u64,
    pub rules: Vec<RuleId>,
}

pub struct Property<'a> {
    pub active: &'a Rc<RuleSet>,
    pub rule: &'a Rule,
}

impl Property<'_> {
    /// Tries it with these values for the variables of its pattern, without effects.
    pub fn try_on(&self, runtime: &mut Runtime, shared: &mut Shared, values: Bindings) -> Result<Trial> {
        let steps = runtime.meter.limits.steps.map_or(MAX_STEPS, |limit| limit.min(MAX_STEPS));
        let mut uses: Vec<(RuleId, u64)> = Vec::new();
        let mut trial = Trial {
            ending: Ending::Holds,
            is_accepted: false,
            is_promising: false,
            behaviour: 0,
            cost: 0,
            rules: Vec::new(),
        };
        let own = values.len();
        let mut guards = Guards::new(Fast(self.active), self.rule, Owner::Relation, values);
        let ending = runtime.aside(Limits { steps: Some(steps), memory: MAX_BYTES, time: None }, |runtime| {
            let ending = self.follow(&mut Context::new(runtime, shared), &mut guards, own, &mut trial);
            uses = runtime.meter.uses();
            Ok(ending)
        })?;
        let error = match ending.unwrap_or(Ok(())) {
            Ok(()) => None,
            Err(stop @ (Stop::Interrupted | Stop::Limit(Limit::Time(_)))) => {
                return runtime.meter.poll().and(Err(stop));
            }
            Err(Stop::Limit(_)) => return Ok(Trial { ending: Ending::Unfinished, ..trial }),
            Err(Stop::Failed(error) | Stop::Rejected(error)) => Some(*error),
            Err(Stop::Exit(_) | Stop::Abandoned) => {
                Some(Diagnostic::error("a property cannot act on the outside, or exit"))
            }
        };
        if let Some(error) = error {
            trial.ending = Ending::Fails(guards.bindings.split_off(own), Err(error));
        }
        trial.is_promising = guards.most_held > 0 || self.rule.guards.is_empty();
        trial.behaviour = mix(trial.behaviour, guards.most_held as u64);
        for (rule, count) in uses {
            trial.behaviour = trial.behaviour.wrapping_add(mix(rule.0.into(), count.min(3 + u64::from(count.ilog2()))));
            trial.cost += count;
            trial.rules.push(rule);
            runtime.meter.count_use(rule);
        }
        Ok(trial)
    }

    /// Goes through each solution of the guards. The first `own` bindings are those of the pattern.
    fn follow(
        &self,
        context: &mut Context<'_>,
        guards: &mut Guards<'_, Fast<'_>>,
        own: usize,
        trial: &mut Trial,
    ) -> Result<()> {
        let mut judge = |context: &mut Context<'_>, bindings: &Bindings, _| {
            if !trial.is_accepted {
                let hashes = bindings[own..].iter().map(|&(_, value)| context.runtime.store.hash(value, HASHED_PARTS));
                trial.behaviour = hashes.fold(0, mix);
            }
            trial.is_accepted = true;
            let target = substitute(context.runtime, self.rule.target, bindings)?;
            let verdict = Fast(self.active).evaluate(context, target, form::Position::Live)?;
            let is_answer = self.active.relation_of(target).is_some() && verdict != context.truth(false);
            if form::is_map(verdict) || is_answer {
                return Ok(Continue(()));
            }
            trial.ending = Ending::Fails(bindings[own..].to_vec(), Ok(verdict));
            Ok(Break(()))
        };
        context.nested(|context| guards.each(context, Progress::Guard(0), &mut judge).map(drop))
    }
}
