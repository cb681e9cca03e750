//! What a limit has kept the checks from looking at.

use crate::analysis::dry_run::DryRun;
use crate::eval::context::Context;
use crate::syntax::places::MAX_BYTES;
use rewrite_core::{Diagnostic, SourceId};

pub fn review(context: &mut Context<'_>, dry_run: &DryRun, sources: &[SourceId]) {
    let runtime = &mut *context.runtime;
    if let Some((stage, cause)) = &dry_run.obstacle {
        let note = Diagnostic::warning("the checks could not work this out, and so skipped what depends on it");
        runtime.warn(note.at(*stage).note(cause));
    }
    for set in &dry_run.phases {
        let Some(rule) = (0..set.rules.len()).find(|&rule| !super::is_checked(&runtime.store, set, rule)) else {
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
