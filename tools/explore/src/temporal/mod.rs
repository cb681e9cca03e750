//! Checks a formula of linear temporal logic on every endless path from the start, after Vardi and Wolper (1986).

mod fairness;
mod formula;
mod product;
mod tableau;

pub use fairness::Fairness;

use crate::query;
use crate::space::Space;
use fairness::bare;
use formula::Formula;
use product::{Lasso, Product, Visit, valuation};
use rewrite_core::capability::{Rewrite, StepRelation};
use rewrite_core::{Cause, Diagnostic, Result, RuleId, Step, Stop, Term};
use rewrite_session::{PatternId, Session};
use tableau::Tableau;

/// A check, as it is asked for.
#[derive(Clone, Copy)]
pub struct Claim<'a> {
    /// The text of the formula.
    pub formula: &'a str,
    /// Which paths count.
    pub fairness: Fairness<'a>,
    /// What leads from a term to the next ones.
    pub relation: StepRelation<'a>,
    /// How many steps from the start it may go.
    pub depth: Option<usize>,
}

/// How a check ended that reached no limit.
pub struct Verdict {
    /// How many terms were met.
    pub terms: usize,
    /// An endless path of which the formula is false, if there is one.
    pub counterexample: Option<Counterexample>,
}

/// A path from the start, and then a cycle, whose last term leads back to its first.
pub struct Counterexample {
    /// The terms of the path, and those of the cycle.
    pub terms: [Vec<Term>; 2],
    /// Their steps. The cycle may have more, where two rules make the same step.
    pub steps: [Vec<Step<'static>>; 2],
    /// If no fairness was asked for: to whom the cycle is unfair, and the option that would rule it out.
    pub unfairness: Option<String>,
}

/// All steps of a term, and which of them is taken. A term without any repeats for ever.
type Offer = (Vec<Rewrite>, Option<usize>);

/// Looks for an endless path of which the formula is false.
pub fn check(session: &mut Session, claim: Claim<'_>) -> Result<Verdict> {
    let formula = Formula::parse(&mut session.runtime, claim.formula)?;
    let patterns = formula.patterns.iter().map(|text| session.read_pattern(text)).collect::<Result<Vec<_>>>()?;
    let mut space = Space::new(session, claim.relation)?;
    if let Fairness::Processes(name) = claim.fairness {
        require_variable(session, &space, name)?;
    }
    let mut product = Product::new(&mut space, &patterns, claim.fairness, claim.depth);
    let found = product.counterexample(session, &mut Tableau::new(&formula));
    for &pattern in &patterns {
        query::review(session, pattern, &space.states.terms);
    }
    let confirm =
        |lasso: Lasso<Visit>| confirm(session, &space, claim.fairness, (&formula, &patterns), lasso.shortened());
    Ok(Verdict { terms: space.len(), counterexample: found?.map(confirm).transpose()? })
}

fn require_variable(session: &mut Session, space: &Space, name: &str) -> Result<()> {
    let variables = space.rules.variables(session);
    let names = variables.iter().map(|&variable| bare(session.runtime.store.name(variable)));
    if names.clone().any(|known| known == bare(name)) {
        return Ok(());
    }
    let error = Diagnostic::error(format!("--fair={name} needs a variable `{name}`, and no rule binds one"));
    Err(error.suggest(name, names).note("a step belongs to the value that its rule binds to that variable").into())
}

/// Checks the steps, the fairness and the formula on a path directly, with no help from the tableau.
fn confirm(
    session: &mut Session,
    space: &Space,
    fairness: Fairness<'_>,
    (formula, patterns): (&Formula, &[PatternId]),
    Lasso { path, cycle }: Lasso<Visit>,
) -> Result<Counterexample> {
    let visits = [&path[..], &cycle].concat();
    let mut offers: Vec<Offer> = Vec::new();
    let mut valuations = Vec::new();
    let mut steps = Vec::new();
    for (at, &(state, taken)) in visits.iter().enumerate() {
        let term = space.term(state);
        let next = space.term(visits.get(at + 1).unwrap_or(&cycle[0]).0);
        let rewrites = space.rules.rewrites(session, term, true)?.0;
        let step = match rewrites.get(taken) {
            Some(rewrite) => with_process(session, fairness, rewrite).step(term),
            None if rewrites.is_empty() => Step::new(Cause::BuiltIn("no step applies, so the term stays"), term, term),
            None => return Err(unconfirmed()),
        };
        if !session.are_alike(step.after, next) {
            return Err(unconfirmed());
        }
        steps.push(step);
        valuations.push(valuation(session, patterns, term)?);
        let taken = (!rewrites.is_empty()).then_some(taken);
        offers.push((rewrites, taken));
    }
    let offers = &offers[path.len()..];
    if formula.holds_of(&valuations, path.len()) || fairness.starved(&session.runtime.store, offers).is_some() {
        return Err(unconfirmed());
    }
    let steps_of_cycle = steps.split_off(path.len());
    let terms = |visits: Vec<Visit>| visits.into_iter().map(|(state, _)| space.term(state)).collect();
    let Lasso { path, cycle } = Lasso { path: terms(path), cycle: terms(cycle) }.shortened();
    let unfairness = if fairness == Fairness::None { unfairness(session, offers) } else { None };
    Ok(Counterexample { terms: [path, cycle], steps: [steps, steps_of_cycle], unfairness })
}

fn unconfirmed() -> Stop {
    let error = Diagnostic::error("a counterexample was found, but it could not be confirmed");
    Stop::failed(error.note("the steps of a term must be the same each time, so its rules cannot read from outside"))
}

/// A step whose first binding says which process took it.
fn with_process(session: &mut Session, fairness: Fairness<'_>, rewrite: &Rewrite) -> Rewrite {
    let mut rewrite = rewrite.clone();
    let store = &mut session.runtime.store;
    if let Fairness::Processes(_) = fairness
        && let Some(process) = fairness.actor(store, &rewrite)
    {
        rewrite.bindings.insert(0, (store.symbol("the process"), process));
    }
    rewrite
}

/// A rule, or else a likely process, that a cycle starves.
fn unfairness(session: &Session, cycle: &[Offer]) -> Option<String> {
    let runtime = &session.runtime;
    if let Some(rule) = Fairness::Rules.starved(&runtime.store, cycle) {
        let place = runtime.rules.place(RuleId(rule.as_index() as u32), &runtime.sources);
        return Some(format!(
            "the rule at {place} could fire all the time, and never does; --fair leaves such paths out"
        ));
    }
    let mut variables = cycle[0].0.iter().flat_map(|step| &step.bindings).filter(|(_, value)| !value.is_list());
    variables.find_map(|&(variable, _)| {
        let name = bare(runtime.store.name(variable));
        let fairness = Fairness::Processes(name);
        // A variable that names the processes is bound in each step.
        cycle.iter().flat_map(|(steps, _)| steps).try_for_each(|step| fairness.actor(&runtime.store, step).map(drop))?;
        let process = session.brief(fairness.starved(&runtime.store, cycle)?, 40);
        Some(format!("a step with {name} = {process} could be taken all the time, and never is; --fair={name} leaves such paths out"))
    })
}
