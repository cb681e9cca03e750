//! A result in which a phase never began.

use super::text;
use crate::analysis::dry_run::{Stage, stages};
use crate::eval::context::Context;
use crate::eval::origins::Origins;
use crate::syntax::printer::show;
use crate::values::form::{self, PHASE};
use rewrite_core::{Diagnostic, Term};

pub fn review_result(context: &mut Context<'_>, subject: Term, result: Term) {
    // Any earlier warning is likely the cause.
    if context.runtime.warnings.count() == 0 && result.is(PHASE) {
        unbegun_phase(context, subject, result).into_iter().for_each(|warning| context.runtime.warn(warning));
    }
}

/// A stage that could not be worked out before the run, and gave no rules.
fn unbegun_phase(context: &Context<'_>, subject: Term, result: Term) -> Vec<Diagnostic> {
    let origins = Origins::new(context);
    let runtime = &*context.runtime;
    let places = origins.places;
    let store = &runtime.store;
    let stray = runtime.store.field(result, 0);
    let [all, left] = [subject, result].map(|term| form::chain(store, PHASE, term).len());
    // The last stage may have brought phases of its own.
    let passed = all.saturating_sub(left).max(context.shared.phases.len().saturating_sub(1));
    let mut written = origins.texts.iter().flat_map(|text| stages(store, places, text.term, text.span));
    if let Some(stage) = written.nth(passed).filter(|_| passed + 1 < all) {
        return text::strays(runtime, places, &Stage { term: stray, is_last: false, ..stage });
    }
    let warning = Diagnostic::warning(format!("a phase never began, since `{}` is not a rule set", show(store, stray)))
        .help("all that stands before a `|-` must be rules, each in parentheses");
    vec![origins.of_phase(stray, warning)]
}
