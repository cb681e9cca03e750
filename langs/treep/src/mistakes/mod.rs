//! The slips that give a plausible wrong answer, found without running.
//!
//! Treep takes almost any text as a program, so each check needs evidence that a correct program
//! would not give. Where a doubt remains, it says nothing.

mod arity;
mod calls;
mod census;
mod files;
mod guards;
mod library;
mod likeness;
mod result;
mod site;
mod spelling;
mod stages;
mod text;
mod timing;
mod underscores;
mod variables;

pub use result::review_result;
pub use stages::{Program, Rehearsal, Stage, Text, stages};

use crate::context::{Context, Shared};
use crate::dialect::Dialects;
use crate::places::Places;
use crate::rule_set::RuleSet;
use census::Census;
use rewrite_core::matching::warn_of_hidden;
use rewrite_core::{Diagnostic, Result, Runtime, SourceId};
use site::{Phase, Site};
use std::rc::Rc;
use text::MAX_WARNINGS;

/// Each rule is compared with the others of its function. One with more pairs was generated, and repeats itself.
const MAX_PAIRS: usize = 300 * 300;

/// One slip often fails several checks, and the first says it best.
const CHECKS: [fn(&Site<'_>) -> Vec<Diagnostic>; 10] = [
    arity::review_groups,
    guards::review,
    underscores::review,
    variables::review,
    spelling::review_variables,
    calls::review,
    library::review,
    spelling::review,
    arity::review,
    timing::review,
];

pub enum Search {
    Slips,
    HiddenRules,
}

/// Whether the last stage of a file gives rules, as far as that can be worked out without effects.
pub fn ends_in_rules(runtime: &mut Runtime, shared: &mut Shared, file: Text) -> Result<bool> {
    let it = rehearse(runtime, shared, Some(file))?;
    Ok(it.subjects.is_empty() && it.strays.is_empty() && it.unreached.is_empty())
}

/// The last phase of a file, if the earlier ones can be worked out without effects.
pub fn last_phase(runtime: &mut Runtime, shared: &mut Shared, file: Option<Text>) -> Result<Option<Rc<RuleSet>>> {
    let mut it = rehearse(runtime, shared, file)?;
    Ok(it.phases.pop().filter(|_| it.strays.is_empty() && it.unreached.is_empty()))
}

/// A file with its modules, and the files that it loads.
pub fn sources_of(runtime: &mut Runtime, shared: &mut Shared, file: Text) -> Result<Vec<SourceId>> {
    let mut sources: Vec<_> = [file.source].into_iter().chain(shared.modules.all.iter().map(|it| it.source)).collect();
    files::review(&mut Context::new(runtime, shared), &[file.term], &mut sources).map(|_| sources)
}

fn rehearse(runtime: &mut Runtime, shared: &mut Shared, file: Option<Text>) -> Result<Rehearsal> {
    shared.module_rules.clear();
    Rehearsal::new(
        &mut Context::new(runtime, shared),
        &Program { kept: None, file, term: None },
        &mut Places::default(),
        true,
    )
}

/// Works the earlier phases out, and warns of what it finds in the rules that result.
pub fn look(runtime: &mut Runtime, shared: &mut Shared, program: &Program, search: Search) -> Result<()> {
    let (mut scope, mut places, mut found) = (runtime.store.scope(), Places::default(), Vec::new());
    let (mut context, texts) = (Context::new(runtime, shared), || program.file.into_iter().chain(program.term));
    let mut sources: Vec<_> = texts().map(|text| text.source).collect();
    context.shared.module_rules.clear();
    sources.extend(
        context
            .shared
            .modules
            .all
            .iter()
            .map(|it| it.source)
            .filter(|&it| !context.shared.modules.dialects.is_library(it)),
    );
    let troubles = files::review(&mut context, &texts().map(|text| text.term).collect::<Vec<_>>(), &mut sources)?;
    let rehearsal = Rehearsal::new(&mut context, program, &mut places, troubles.is_empty())?;
    match search {
        Search::HiddenRules => {
            for set in &rehearsal.phases {
                let rules: Vec<_> =
                    set.rules.iter().map(|it| (it.id, &it.left.pattern, it.guards.is_empty())).collect();
                warn_of_hidden(runtime, &rules)?;
            }
        }
        Search::Slips if let Some(warning) = program.file.and_then(|file| text::other_format(runtime, file)) => {
            found.push(warning)
        }
        Search::Slips => {
            found.extend(troubles);
            for source in sources {
                places.read(runtime, &shared.modules.dialects, source)?;
                found.extend(text::review(runtime, &places, source));
            }
            found.extend(rehearsal.strays.iter().flat_map(|stage| text::strays(runtime, &places, stage)));
            review_rules(runtime, &shared.modules.dialects, &places, &rehearsal, &mut found)?;
        }
    }
    shared.module_rules.clear();
    runtime.store.collect_all(&mut scope, &mut []);
    found.sort_by_key(|warning| warning.labels.first().map(|(span, _)| (span.source, span.range().start)));
    found.into_iter().take(MAX_WARNINGS).for_each(|warning| runtime.warn(warning));
    Ok(())
}

fn review_rules(
    runtime: &Runtime,
    dialects: &Dialects,
    places: &Places,
    rehearsal: &Rehearsal,
    found: &mut Vec<Diagnostic>,
) -> Result<()> {
    let census = Census::new(&runtime.store, rehearsal);
    for (index, set) in rehearsal.phases.iter().enumerate() {
        let phase = Phase::new(runtime, dialects, places, rehearsal, &census, index);
        let subjects = rehearsal.subjects.iter().filter(|_| phase.is_last).map(|stage| Site::of_term(&phase, stage));
        let is_typed = |&rule: &usize| {
            let cases = phase.siblings(&set.rules[rule]);
            cases.get(MAX_PAIRS.div_ceil(cases.len().max(1))).is_none_or(|&first_beyond| rule < first_beyond)
        };
        for site in (0..set.rules.len()).filter(is_typed).filter_map(|rule| Site::of_rule(&phase, rule)).chain(subjects)
        {
            runtime.meter.poll()?;
            let words = dialects.modules.get(&site.span.source);
            if words.is_some_and(|words| words.is_library) {
                continue;
            }
            for warning in CHECKS.into_iter().flat_map(|check| check(&site)) {
                let overlaps = |known: &Diagnostic| {
                    known
                        .labels
                        .first()
                        .zip(warning.labels.first())
                        .is_some_and(|(a, b)| a.0.contains(b.0) || b.0.contains(a.0))
                };
                if !found.iter().any(overlaps) {
                    found.push(words.map_or(warning.clone(), |words| as_spelt(warning, &words.prefix)));
                }
            }
            if found.len() >= MAX_WARNINGS {
                return Ok(());
            }
        }
    }
    Ok(())
}

/// A warning about a module, with its words as they are spelt there.
fn as_spelt(mut warning: Diagnostic, prefix: &str) -> Diagnostic {
    let edits = warning.edits.iter_mut().map(|edit| &mut edit.text);
    for text in [&mut warning.message].into_iter().chain(&mut warning.notes).chain(&mut warning.help).chain(edits) {
        *text = text.replace(prefix, "");
    }
    warning
}
