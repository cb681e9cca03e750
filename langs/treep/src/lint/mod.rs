//! Every warning: the slips that give a plausible wrong answer, found before a run, during it, or in its result.
//!
//! Treep takes almost any text as a program, so each check needs evidence that a correct program
//! would not give. Where a doubt remains, it says nothing.

mod arity;
mod calls;
mod cases;
pub mod coverage;
mod failures;
mod files;
mod forms;
mod guards;
mod library;
mod likeness;
mod pending;
mod productions;
mod punctuation;
mod result;
mod site;
mod skipped;
mod spelling;
mod text;
mod timing;
mod underscores;
mod usage;
mod variables;
mod verdicts;

pub use forms::review_query;
pub use result::review_result;

use crate::analysis::dry_run::{DryRun, Program, Text};
use crate::eval::context::{Checks, Context, Shared};
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::syntax::dialect::Dialects;
use crate::syntax::places::Places;
use rewrite_core::matching::warn_of_hidden;
use rewrite_core::{Diagnostic, Edit, Key, Result, Runtime, SourceId, Store, Term};
use site::{Phase, Site};
use skipped::{MAX_WARNINGS, is_checked};
use usage::Usage;

/// One slip often fails several checks, and the first says it best.
const CHECKS: [fn(&Site<'_>) -> Vec<Diagnostic>; 15] = [
    punctuation::review,
    forms::review,
    productions::review,
    arity::review_groups,
    guards::review,
    underscores::review,
    variables::review,
    variables::review_hiding,
    spelling::review_variables,
    calls::review,
    library::review,
    spelling::review,
    arity::review,
    timing::review,
    failures::review,
];

pub enum Search {
    Slips,
    HiddenRules,
}

/// The checks that the engines call.
pub struct WhileRunning;

impl Checks for WhileRunning {
    fn suspects(&self, store: &mut Store, set: &RuleSet) -> Vec<Key> {
        verdicts::suspects(store, set)
    }

    fn verdict(&self, context: &mut Context<'_>, active: &RuleSet, verdict: Term) -> Result<()> {
        context.review_verdict(active, verdict)
    }

    fn catch_all(&self, context: &mut Context<'_>, active: &RuleSet, rule: usize, term: Term) -> Result<()> {
        pending::review(context, active, rule, term)
    }

    fn choices(&self, context: &mut Context<'_>, active: &RuleSet, rules: &[usize], term: Term) -> Result<()> {
        cases::review(context, active, rules, term)
    }
}

/// A file with its modules, and the files that it loads.
pub fn sources_of(runtime: &mut Runtime, shared: &mut Shared, file: Text) -> Result<Vec<SourceId>> {
    let mut sources: Vec<_> =
        [file.source].into_iter().chain(shared.modules.all.iter().map(|module| module.source)).collect();
    files::review(&mut Context::new(runtime, shared), &[file.term], &mut sources).map(|_| sources)
}

/// Works the earlier phases out, and warns of what it finds in the rules that result.
pub fn look(runtime: &mut Runtime, shared: &mut Shared, program: &Program, search: Search) -> Result<()> {
    let texts: Vec<Text> = program.file.into_iter().chain(program.term).collect();
    let mut sources: Vec<SourceId> = texts.iter().map(|text| text.source).collect();
    let modules = shared.modules.all.iter().map(|module| module.source);
    sources.extend(modules.filter(|&source| !shared.modules.dialects.is_library(source)));
    shared.module_rules.clear();
    let mut context = Context::new(runtime, shared);
    let terms: Vec<Term> = texts.iter().map(|text| text.term).collect();
    let bad_files = files::review(&mut context, &terms, &mut sources)?;

    // The files that were parsed just now are kept for the run. What follows is not.
    let mut scope = context.runtime.store.scope();
    let dry_run = DryRun::new(&mut context, program, bad_files.is_empty())?;
    let mut found = Vec::new();
    // A plain run of a correct program stays silent.
    if matches!(search, Search::HiddenRules) || context.runtime.warnings.is_strict {
        skipped::review(&mut context, &dry_run, &sources);
    }
    match search {
        Search::HiddenRules => {
            for set in &dry_run.phases {
                let is_sure = |rule: &Rule| rule.guards.is_empty() && set.relation_of(rule.pattern).is_none();
                let rules: Vec<_> = set.rules.iter().map(|rule| (rule.id, &rule.left.pattern, is_sure(rule))).collect();
                warn_of_hidden(runtime, &rules)?;
            }
        }
        Search::Slips if let Some(warning) = program.file.and_then(|file| text::other_format(runtime, file)) => {
            found.push(warning)
        }
        Search::Slips => {
            let places = &shared.modules.places;
            found.extend(bad_files);
            found.extend(forms::review_contexts(&runtime.store, &shared.modules.declarations));
            found.extend(sources.into_iter().flat_map(|source| text::review(runtime, places, source)));
            found.extend(dry_run.strays.iter().flat_map(|stage| text::strays(runtime, places, stage)));
            review_rules(runtime, &shared.modules.dialects, places, &dry_run, &mut found)?;
        }
    }
    shared.module_rules.clear();
    runtime.store.collect_all(&mut scope, &mut []);
    found.sort_by_key(|warning| warning.labels.first().map(|(span, _)| (span.source, span.range().start)));
    let more = found.get(MAX_WARNINGS).map(|next| next.labels.first().map(|(span, _)| span.before()));
    found.into_iter().take(MAX_WARNINGS).for_each(|warning| runtime.warn(warning));
    if let Some(next) = more {
        let note = Diagnostic::warning(format!("there are more warnings; only the first {MAX_WARNINGS} are shown"));
        runtime.warn(note.label(next, "the next is here"));
    }
    Ok(())
}

fn review_rules(
    runtime: &Runtime,
    dialects: &Dialects,
    places: &Places,
    dry_run: &DryRun,
    found: &mut Vec<Diagnostic>,
) -> Result<()> {
    let usage = Usage::new(&runtime.store, dry_run);
    for (index, set) in dry_run.phases.iter().enumerate() {
        let phase = Phase::new(runtime, dialects, places, dry_run, &usage, index);
        let subjects = dry_run.subjects.iter().filter(|_| phase.is_last).map(|stage| Site::of_term(&phase, stage));
        let rules = (0..set.rules.len()).filter(|&rule| is_checked(&runtime.store, set, rule));
        for site in rules.filter_map(|rule| Site::of_rule(&phase, rule)).chain(subjects) {
            runtime.meter.poll()?;
            let words = dialects.modules.get(&site.span.source);
            if words.is_some_and(|words| words.is_library) {
                continue;
            }
            for warning in CHECKS.into_iter().flat_map(|check| check(&site)) {
                if !found.iter().any(|known| overlap(known, &warning) || contradict(runtime, known, &warning)) {
                    found.push(words.map_or(warning.clone(), |words| as_spelt(warning, &words.prefix)));
                }
            }
            if found.len() > MAX_WARNINGS {
                return Ok(());
            }
        }
    }
    Ok(())
}

fn overlap(one: &Diagnostic, other: &Diagnostic) -> bool {
    let places = one.labels.first().zip(other.labels.first());
    places.is_some_and(|((one, _), (other, _))| one.contains(*other) || other.contains(*one))
}

/// Whether each would have the other's spelling changed to its own.
fn contradict(runtime: &Runtime, one: &Diagnostic, other: &Diagnostic) -> bool {
    let undoes = |edit: &Edit, other: &Edit| !edit.text.is_empty() && edit.text == runtime.sources.slice(other.span);
    one.edits.iter().any(|one| other.edits.iter().any(|other| undoes(one, other) && undoes(other, one)))
}

/// A warning about a module, with its words as they are spelt there.
fn as_spelt(mut warning: Diagnostic, prefix: &str) -> Diagnostic {
    let edits = warning.edits.iter_mut().map(|edit| &mut edit.text);
    for text in [&mut warning.message].into_iter().chain(&mut warning.notes).chain(&mut warning.help).chain(edits) {
        *text = text.replace(prefix, "");
    }
    warning
}
