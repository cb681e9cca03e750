//! What a limit has kept the checks from looking at.

use crate::analysis::dry_run::DryRun;
use crate::eval::context::Context;
use crate::eval::rule_set::RuleSet;
use crate::syntax::places::MAX_BYTES;
use rewrite_core::{Diagnostic, SourceId, Store};

/// More than this would bury the first, which is likely the cause of the others.
pub const MAX_WARNINGS: usize = 50;
/// Each rule is compared with the others of its function. One with more pairs was generated, and repeats itself.
const MAX_PAIRS: usize = 1000 * 1000;

/// Whether a rule is among the first of its function, as far as there is time to compare those with the rest.
pub fn is_checked(store: &Store, set: &RuleSet, rule: usize) -> bool {
    let Some(name) = set.rules[rule].name(store) else { return true };
    let cases = set.vocabulary(store).rules_of(name);
    cases.get(MAX_PAIRS.div_ceil(cases.len().max(1))).is_none_or(|&first_beyond| rule < first_beyond)
}

pub fn review(context: &mut Context<'_>, dry_run: &DryRun, sources: &[SourceId]) {
    let runtime = &mut *context.runtime;
    if let Some((stage, cause)) = &dry_run.obstacle {
        let note = Diagnostic::warning("the checks could not work this out, and so skipped what depends on it");
        runtime.warn(note.at(*stage).note(cause));
    }
    for set in &dry_run.phases {
        let Some(rule) = (0..set.rules.len()).find(|&rule| !is_checked(&runtime.store, set, rule)) else {
            continue;
        };
        let note = Diagnostic::warning("the checks skipped the rules of this function from here on");
        runtime.warn(note.at(runtime.rules.span(set.rules[rule].id)).note("it has over 1,000 rules"));
    }
    for &source in sources {
        let file = runtime.sources.get(source);
        if file.text.len() > MAX_BYTES {
            let message = format!("the checks skipped the punctuation of `{}`, since it has over 1 MiB", file.name);
            runtime.warn(Diagnostic::warning(message));
        }
    }
}
