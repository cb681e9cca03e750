//! How a call came by its answer, or how far it got without one. It is kept only for a run that is watched.

use crate::syntax::printer::show;
use crate::values::form::MATCH;
use crate::values::map::Bindings;
use rewrite_core::{Cause, Event, Nested, Result, RuleId, Step, Store, Term, deep};
use std::rc::Rc;

#[derive(Clone)]
pub struct Derivation {
    /// The rule that gave the answer, or that got furthest. A call that matches no rule has none.
    pub rule: Option<RuleId>,
    pub call: Term,
    pub answer: Option<Term>,
    pub bindings: Bindings,
    pub premises: Vec<Premise>,
}

#[derive(Clone)]
pub enum Premise {
    /// A call in a guard, or as the target.
    Call(Rc<Derivation>),
    /// Any other guard, with what it gave.
    Holds { guard: Term, value: Term },
    /// A guard or a target that gave `#f`, or the match that an answer failed.
    Fails(Term),
}

impl Drop for Derivation {
    fn drop(&mut self) {
        let premises = std::mem::take(&mut self.premises);
        deep(|| drop(premises));
    }
}

impl Derivation {
    pub fn cause(&self) -> Cause {
        match (self.rule, self.answer) {
            (Some(rule), Some(_)) => Cause::Rule(rule),
            (rule, _) => Cause::Failure(rule),
        }
    }

    /// How far an attempt got: by its premises, and then by those of its last one.
    pub fn progress(premises: &[Premise]) -> [usize; 2] {
        match premises.last() {
            Some(Premise::Call(last)) => [premises.len(), last.premises.len()],
            _ => [premises.len(), 0],
        }
    }

    /// For one without an answer: each call on the way down to the premise that failed, and then that.
    pub fn reasons(&self, store: &Store) -> Vec<String> {
        let mut reasons = Vec::new();
        let mut premises = &self.premises;
        loop {
            match &premises[..] {
                [.., Premise::Call(inner)] => {
                    let reason = if inner.rule.is_some() { "has no answer" } else { "matches no rule" };
                    reasons.push(format!("`{}` {reason}", show(store, inner.call)));
                    premises = &inner.premises;
                    continue;
                }
                [.., Premise::Call(inner), Premise::Fails(test)]
                    if test.is(MATCH) && inner.answer == Some(store.field(*test, 1)) =>
                {
                    let [pattern, answer] = store.fields(*test).map(|side| show(store, side));
                    reasons.push(format!(
                        "`{}` gives `{answer}`, which does not match `{pattern}`",
                        show(store, inner.call)
                    ));
                }
                [.., Premise::Fails(guard)] => reasons.push(format!("`{}` gives `#f`", show(store, *guard))),
                _ => {}
            }
            return reasons;
        }
    }
}

/// Tells of the premises of a rule, as if each had been worked out just now, and in the one way that was used.
pub fn tell(
    rule: RuleId,
    premises: &[Premise],
    falsehood: Term,
    observe: &mut dyn FnMut(Event<'_>) -> Result<()>,
) -> Result<()> {
    for premise in premises {
        let (term, result) = match *premise {
            Premise::Call(ref inner) => (inner.call, inner.answer.unwrap_or(falsehood)),
            Premise::Holds { guard, value } => (guard, value),
            Premise::Fails(guard) => (guard, falsehood),
        };
        let step = |cause: Cause, bindings: Bindings| Step { bindings, ..Step::new(cause, term, result) };
        observe(Event::Enter(Nested::Premise(rule), term))?;
        match premise {
            Premise::Call(inner) => {
                if let Some(rule) = inner.rule {
                    deep(|| tell(rule, &inner.premises, falsehood, observe))?;
                }
                observe(Event::Step(&step(inner.cause(), inner.bindings.clone())))?;
            }
            Premise::Fails(_) => observe(Event::Step(&step(Cause::Failure(None), Vec::new())))?,
            Premise::Holds { .. } => {}
        }
        observe(Event::Leave { accepted: result != falsehood, result: Some(result) })?;
    }
    Ok(())
}
