//! The engine of a watched run, which is the definition. `rules.rs` is the strategy.

mod graph;
mod rules;
mod show;
mod state;

use crate::ast::ExprId;
use crate::module::Module;
use crate::printer::Printer;
use crate::value::FAIL;
use rewrite_core::matching::NearMiss;
use rewrite_core::{Cause, Event, Excerpt, Limits, Observer, Result, Runtime, Step, Stop, Term};
use state::{MAX_COMPARED, Reporter, Stepper};

/// The most steps that `--why` runs again to see where a rule failed.
const MAX_REPLAYED: u64 = 300_000;

/// Evaluates `main`, step by step.
pub fn trace(
    runtime: &mut Runtime,
    module: &Module,
    main: ExprId,
    input: Option<Term>,
    observer: &mut dyn Observer,
) -> Result<Term> {
    let mut stepper =
        Stepper::new(runtime, module, main, input, Reporter { observer: Some(observer), ..Reporter::default() });
    let root = stepper.root;
    let start = stepper.picture().root(root);
    stepper.tell(Event::Start(start))?;
    let result = stepper.result()?;
    let before = stepper.picture().root(root);
    let is_shown = stepper
        .runtime
        .store
        .fingerprint(result, MAX_COMPARED)
        .is_some_and(|number| stepper.reporter.shown == Some(number));
    if stepper.reporter.is_behind || !is_shown {
        let cause = Cause::BuiltIn("the result");
        let folded = stepper.reporter.folded;
        stepper.tell(Event::Step(&Step { folded, ..Step::new(cause, before, result) }))?;
    }
    Ok(result)
}

/// Evaluates `main` again, aside, and then looks at what the stepper noted, however far it got.
fn replay<T>(
    runtime: &mut Runtime,
    (module, main, input): (&Module, ExprId, Option<Term>),
    look: impl FnOnce(&mut Stepper<'_, '_>, bool) -> T,
) -> Result<Option<T>> {
    runtime.aside(Limits { steps: Some(MAX_REPLAYED), ..Limits::default() }, |runtime| {
        let mut stepper = Stepper::new(runtime, module, main, input, Reporter::default());
        match stepper.result() {
            Err(Stop::Interrupted) => Err(Stop::Interrupted),
            outcome => Ok(look(&mut stepper, outcome == Ok(FAIL))),
        }
    })
}

/// How close each of the user's rules came where it failed.
pub fn near_misses(runtime: &mut Runtime, module: &Module, main: ExprId, input: Option<Term>) -> Result<Vec<NearMiss>> {
    let misses = replay(runtime, (module, main, input), |stepper, _| {
        let mismatches = std::mem::take(&mut stepper.reporter.mismatches);
        mismatches.into_iter().map(|(rule, mismatch)| stepper.explain(rule, mismatch)).collect()
    });
    misses.map(Option::unwrap_or_default)
}

/// The innermost call of one of the user's functions whose failure became the result.
pub fn origin_of_failure(
    runtime: &mut Runtime,
    module: &Module,
    main: ExprId,
    input: Option<Term>,
) -> Result<Option<String>> {
    let origin = replay(runtime, (module, main, input), |stepper, has_failed| {
        let (call, site) = stepper.reporter.failure.filter(|_| has_failed)?;
        let call = stepper.picture().call(call);
        let store = &stepper.runtime.store;
        let sources = &stepper.runtime.sources;
        Some(format!(
            "`{}`, called at {}",
            Excerpt::brief(store, &Printer, call, 80),
            sources.place(module.ast[site].span)
        ))
    });
    origin.map(Option::flatten)
}
