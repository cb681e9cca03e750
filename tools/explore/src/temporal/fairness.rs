//! Weak fairness: each *actor* takes a step again and again, or again and again it cannot.

use rewrite_core::capability::Rewrite;
use rewrite_core::{Store, Term};

/// Who takes a step.
#[derive(Clone, Copy, PartialEq)]
pub enum Fairness<'a> {
    /// Nobody, so every path counts.
    None,
    /// Its rule.
    Rules,
    /// The value that its rule bound to the variable of this name.
    Processes(&'a str),
}

impl Fairness<'_> {
    /// The actor of a step. A rule is given as its number.
    pub fn actor(self, store: &Store, step: &Rewrite) -> Option<Term> {
        match self {
            Fairness::None => None,
            Fairness::Rules => Some(Term::index(step.rule.0 as usize)),
            Fairness::Processes(name) => {
                step.bindings.iter().rfind(|&&(variable, _)| bare(store.name(variable)) == bare(name)).map(|it| it.1)
            }
        }
    }

    /// An actor that could take a step all round a cycle, and takes none. Each term comes with its steps, and the one taken.
    pub fn starved(self, store: &Store, cycle: &[(Vec<Rewrite>, Option<usize>)]) -> Option<Term> {
        let is_by = |step: &Rewrite, actor: Term| self.actor(store, step).is_some_and(|own| store.equal(own, actor));
        let waits = |actor: Term, (steps, taken): &(Vec<Rewrite>, Option<usize>)| {
            steps.iter().any(|step| is_by(step, actor)) && !taken.is_some_and(|taken| is_by(&steps[taken], actor))
        };
        let mut actors = cycle.first()?.0.iter().filter_map(|step| self.actor(store, step));
        actors.find(|&actor| cycle.iter().all(|term| waits(actor, term)))
    }
}

/// The name of a variable, without the sign that its language gives it.
pub fn bare(name: &str) -> &str {
    name.trim_start_matches("(? ").trim_end_matches(')').trim_start_matches(['_', '$'])
}
