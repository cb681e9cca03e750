//! The engine of a watched run, which is the definition. `rules.rs` is the strategy.

mod graph;
mod rules;
mod show;
mod state;

use crate::ast::{Expr, ExprId};
use crate::module::Module;
use crate::printer::Printer;
use graph::NodeId;
use rewrite_core::matching::NearMiss;
use rewrite_core::{Cause, Event, Excerpt, Limits, Observer, Path, Result, Runtime, Step, Stop, Term};
use state::{Mismatch, Reporter, Stepper};

/// The most steps that `--why` runs again to see where a rule failed.
const MAX_REPLAYED: u64 = 300_000;

/// Evaluates `main`, step by step.
pub fn trace(
    runtime: &mut Runtime,
    module: &Module,
    is_strict: bool,
    main: ExprId,
    input: Option<Term>,
    observer: &mut dyn Observer,
) -> Result<Term> {
    let mut stepper = Stepper::new(
        runtime,
        module,
        is_strict,
        main,
        input,
        Reporter { observer: Some(observer), ..Reporter::default() },
    );
    let root = stepper.root;
    let start = stepper.picture().root(root);
    stepper.tell(Event::Start(start))?;
    let result = stepper.force(stepper.root)?;
    let before = stepper.picture().root(root);
    if stepper.reporter.is_behind || !stepper.runtime.store.equal(before, result) {
        let cause = Cause::BuiltIn("the result");
        stepper.tell(Event::Step(&Step {
            cause,
            before,
            after: result,
            redexes: vec![Path::new()],
            bindings: Vec::new(),
        }))?;
    }
    Ok(result)
}

/// Evaluates `main` again, to see how close each of the user's rules came where it failed.
pub fn near_misses(
    runtime: &mut Runtime,
    module: &Module,
    is_strict: bool,
    main: ExprId,
    input: Option<Term>,
) -> Result<Vec<NearMiss>> {
    let limits = runtime.meter.limits;
    runtime.meter.limits = Limits { steps: Some(runtime.meter.total_steps() + MAX_REPLAYED), ..limits };
    let mut stepper = Stepper::new(runtime, module, is_strict, main, input, Reporter::default());
    let outcome = stepper.force(stepper.root);
    stepper.runtime.meter.limits = limits;
    if let Err(Stop::Interrupted) = outcome {
        return Err(Stop::Interrupted);
    }
    let mismatches = std::mem::take(&mut stepper.reporter.mismatches);
    let explain = |(rule, (closeness, argument, (part, found))): (_, (i64, NodeId, Mismatch))| {
        let mut picture = stepper.picture();
        let (term, wanted, found) =
            (picture.root(argument), picture.expr(part, &Default::default()), picture.root(found));
        let [wanted, found] = [wanted, found].map(|it| Excerpt::brief(&stepper.runtime.store, &Printer, it, 60));
        let reason = match module.ast[part].expr {
            Expr::Again(_) => format!("`{wanted}` is bound already, to a value other than `{found}`"),
            _ => format!("`{wanted}` does not match `{found}`"),
        };
        NearMiss { rule, term, reason, hints: Vec::new(), closeness }
    };
    Ok(mismatches.into_iter().map(explain).collect())
}
