//! `--why` and `--why-not`: the rules that came closest to applying, and what stopped each.

use crate::inquiry::{Finding, Inquiry};
use crate::screen::{Screen, Tone};
use rewrite_core::{Diagnostic, Feature, Limits, Result, RuleId, Term, counted};
use rewrite_session::Session;
use std::time::Duration;

const MAX_RULES: usize = 5;
/// How much of a run is done again, to see behind its catch-alls.
const REPLAY: Limits = Limits { steps: Some(100_000), memory: 1 << 30, time: Some(Duration::from_secs(3)) };

/// The report on the last run, which made `result` of `subject`.
pub fn why(session: &mut Session, screen: Screen, subject: Term, result: Term) -> Result<String> {
    let origin =
        session.program.failures().map_or(Ok(None), |failures| failures.origin_of_failure(&mut session.runtime))?;
    let misses = session.program.near_misses(&mut session.runtime, result)?;
    let describe = |miss| Finding::new(&session.runtime, session.program.notation(), miss, None);
    let mut found: Vec<Finding> = misses.into_iter().map(describe).collect();

    let mut inquiry = Inquiry::new(session, Vec::new())?;
    let Session { runtime, program, .. } = session;
    let is_whole = runtime.aside(REPLAY, |runtime| program.run(runtime, subject, Some(&mut inquiry)))?.is_some();
    inquiry.closest.retain(|rule, _| found.iter().all(|known| known.rule != *rule));
    found.extend(inquiry.closest.into_values());
    // A rule of the library that another one got ahead of is at work inside it.
    let is_library = |finding: &Finding| session.program.is_library(finding.rule);
    found.retain(|finding| !is_library(finding) || finding.winner.is_none());
    found.sort_by_key(|finding| {
        (is_library(finding), finding.hints.is_empty(), finding.winner.is_some(), std::cmp::Reverse(finding.closeness))
    });

    let mut lines = Vec::from_iter(origin.map(|call| format!("The failure began in {call}.\n")));
    lines.push(match found.len() {
        0 => "No rule comes close: none has anything in common with a part of the result.".to_owned(),
        _ => "These rules came closest:".to_owned(),
    });
    for finding in found.iter().take(MAX_RULES) {
        lines.push(format!("\n{}", heading(session, screen, finding.rule)));
        lines.extend(details(session, finding));
    }
    let more = found.len().checked_sub(MAX_RULES).filter(|&more| more > 0);
    lines.extend(more.map(|more| format!("\n… and {}", counted(more as u64, "more rule"))));
    lines.extend((!is_whole).then(|| {
        "\nCatch-alls were looked behind only in the first part of the run; --why-not follows all of it.".into()
    }));
    Ok(lines.join("\n"))
}

/// The rules that start at `LINE` or `FILE:LINE`, or else those that reach over it.
pub fn rules_at(session: &Session, place: &str) -> Result<Vec<RuleId>, Diagnostic> {
    let (file, line) = place.rsplit_once(':').unwrap_or((session.name(), place));
    let line: usize = line.parse().map_err(|_| Diagnostic::error("--why-not takes a rule's LINE or FILE:LINE"))?;
    let book = &session.runtime.rules;
    let sources = &session.runtime.sources;
    let placed = (0..book.count() as u32).map(RuleId).filter_map(|rule| Some((rule, book.span(rule)?)));
    let in_file = placed.filter(|(_, span)| std::path::Path::new(&sources.get(span.source).name).ends_with(file));
    let over: Vec<_> =
        in_file.filter(|&(_, span)| (sources.line(span)..=sources.line(span.after())).contains(&line)).collect();
    let start = over.iter().map(|&(_, span)| sources.line(span)).max();
    let start =
        start.ok_or_else(|| Diagnostic::error(format!("there is no rule at {file}:{line} for --why-not to follow")))?;
    Ok(over.into_iter().filter(|&(_, span)| sources.line(span) == start).map(|(rule, _)| rule).collect())
}

/// The report on the rules that `inquiry` has followed. `result` is that of the run, if it had one.
pub fn why_not(session: &mut Session, screen: Screen, mut inquiry: Inquiry, result: Option<Term>) -> Result<String> {
    let uses = session.runtime.meter.uses();
    if let Some(result) = result.filter(|_| !session.language.has(Feature::ReportedMisses)) {
        for miss in session.program.near_misses(&mut session.runtime, result)? {
            inquiry.keep(Finding::new(&session.runtime, session.program.notation(), miss, None));
        }
    }
    let report = |&rule: &RuleId| {
        let uses = uses.iter().find(|(used, _)| *used == rule);
        let finding = inquiry.closest.get(&rule);
        let summary = match (uses, finding) {
            (Some(&(_, uses)), None) => format!("  It fired {}.", counted(uses, "time")),
            (Some(&(_, uses)), _) => format!("  It fired {}. Where it did not, it came closest", counted(uses, "time")),
            (None, None) => "  It never fired, and met no term that has anything in common with its pattern.".into(),
            (None, _) => "  It never fired. It came closest".into(),
        };
        let details = finding.into_iter().flat_map(|finding| details(session, finding));
        [heading(session, screen, rule), summary].into_iter().chain(details).collect::<Vec<_>>().join("\n")
    };
    Ok(inquiry.rules.iter().map(report).collect::<Vec<_>>().join("\n\n"))
}

fn heading(session: &Session, screen: Screen, rule: RuleId) -> String {
    let rules = &session.runtime.rules;
    let sources = &session.runtime.sources;
    format!(
        "{}  {}",
        screen.paint(Tone::Faint, &rules.place(rule, sources)),
        screen.paint(Tone::Strong, &rules.describe(rule, sources))
    )
}

fn details(session: &Session, Finding { term, reason, hints, winner, .. }: &Finding) -> Vec<String> {
    let rules = &session.runtime.rules;
    let sources = &session.runtime.sources;
    let reason = if reason.is_empty() { "it matches" } else { reason };
    let winner = winner
        .map(|rule| format!("  instead, {} took it: {}", rules.place(rule, sources), rules.describe(rule, sources)));
    [format!("  on `{term}`: {reason}")]
        .into_iter()
        .chain(winner)
        .chain(hints.iter().map(|hint| format!("  hint: {hint}")))
        .collect()
}
