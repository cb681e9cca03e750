//! Runs a program, and shows what the options ask for.

use crate::front::{Front, say};
use crate::statistics::statistics;
use crate::watcher::Watcher;
use rewrite_core::{Diagnostic, Observer, Outcome, Result, Stop, Term, Timing};
use rewrite_session::Session;
use rewrite_views::lane::Lane;
use rewrite_views::page::Page;
use rewrite_views::{Deriver, Inquiry, Use, derivation, rules_at, why, why_not};
use serde::Deserialize;

/// What a run shows, under the names of the command's options.
#[derive(Clone, Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
#[expect(missing_docs, reason = "the command's help describes them")]
pub struct Shown {
    pub trace: bool,
    pub explain: bool,
    pub unfold: bool,
    pub why: bool,
    pub why_not: Option<String>,
    #[serde(rename = "match")]
    pub pattern: Option<String>,
    pub quiet: bool,
    pub raw: bool,
    pub stats: bool,
    /// The format, unless the language draws its own derivations.
    pub derivation: Option<String>,
}

/// Runs each of the program's terms.
pub fn run(session: &mut Session, shown: &Shown, front: &dyn Front) -> Result<()> {
    let format = shown.derivation.as_deref();
    let subjects = session.subjects()?;
    session.review()?;
    front.expect_page(session)?;
    let followed = shown.why_not.as_deref().map(|place| rules_at(session, place)).transpose()?;
    let mut inquiry = followed.map(|rules| Inquiry::new(session, rules)).transpose()?;
    session.runtime.meter.timing = shown.stats.then(Timing::default);
    let mut lanes = Vec::new();
    let mut last = None;
    let mut ending = subjects.iter().zip(1..).try_for_each(|(&subject, number)| {
        let name = if subjects.len() > 1 { format!("term {number}") } else { String::new() };
        let mut watcher = Watcher::new(front, shown.trace, shown.explain);
        watcher.lane = front.wants_page().then(|| Lane::new(&name));
        watcher.inquiry = inquiry.take();
        if shown.unfold {
            watcher.unfold();
        }
        watcher.deriver = format.map(|format| Deriver::new(width_of(format, front) - 20, derivation::MAX_USES, true));
        if format == Some("latex") {
            session.runtime.divert_output()?;
        }
        let outcome = watch(session, subject, &mut watcher);
        inquiry = watcher.inquiry;
        let uses = watcher.deriver.map(|deriver| derive(session, deriver, &outcome)).unwrap_or_default();
        lanes.extend(watcher.lane.map(|lane| lane.finish(&summary(session, &outcome)).with_derivation(&uses)));
        let outcome = outcome?;
        match format {
            Some("latex") => {
                session.runtime.output.finish_line()?;
                session.runtime.restore_output();
                session.runtime.output.line(derivation::latex(&uses).trim_end())?;
                session.runtime.divert_output()?;
            }
            Some(format) => {
                session.runtime.output.line(derivation::text(&uses, width_of(format, front)).trim_end_matches('\n'))?
            }
            None => {}
        }
        let printed = print_result(session, shown, outcome.term);
        last = Some((subject, outcome.term));
        match (outcome.failure, printed) {
            (Some(failure), Ok(()) | Err(Stop::Abandoned)) => Err(Stop::failed(failure)),
            (_, printed) => printed,
        }
    });
    session.runtime.restore_output();
    ending = ending.and(session.runtime.output.flush());
    if shown.stats {
        let figures = statistics(session, front);
        say(session, &figures);
    }
    if let Some(inquiry) = inquiry {
        let answer = why_not(session, front.messages(), inquiry, last.map(|(_, result)| result))?;
        say(session, &answer);
    }
    if let Some((subject, result)) = last.filter(|_| shown.why) {
        let answer = why(session, front.messages(), subject, result)?;
        say(session, &answer);
        if let Err(Stop::Failed(failure)) = &mut ending {
            failure.help.retain(|help| !help.starts_with("--why"));
        }
    }
    let page = front
        .wants_page()
        .then(|| front.keep_page(&Page { kind: "run", lanes, ..Page::default() }.html(session), session));
    page.unwrap_or(Ok(())).and(ending)
}

/// How many characters a derivation may take across. Outside a terminal no line wraps.
fn width_of(format: &str, front: &dyn Front) -> usize {
    if format == "text" && front.is_terminal() { front.output().width } else { derivation::LATEX_WIDTH }
}

fn derive(session: &Session, mut deriver: Deriver, outcome: &Result<Outcome>) -> Vec<Use> {
    if deriver.is_cut {
        say(session, "The derivation is too large, so its later or deeper uses are left out. Try a smaller --term.");
    }
    deriver.finish(&session.runtime, session.program.notation(), outcome.as_ref().ok().map(|outcome| outcome.term))
}

/// Runs one term: through the watcher if that has anything to show, else by the fastest way.
pub fn watch(session: &mut Session, subject: Term, watcher: &mut Watcher) -> Result<Outcome> {
    let outcome = session.run(subject, watcher.is_needed().then_some(watcher as &mut dyn Observer));
    let finished = watcher.finish(&mut session.runtime);
    outcome.and_then(|outcome| finished.map(|()| outcome))
}

/// Prints what `pattern` binds in `term`, and fails if it does not match.
pub fn print_match(session: &mut Session, pattern: &str, term: Term) -> Result<()> {
    match session.match_pattern(pattern, term)? {
        Some(lines) if lines.is_empty() => session.runtime.output.line("it matches, and binds nothing"),
        Some(lines) => session.runtime.output.line(&lines.join("\n")),
        None => {
            Err(Stop::failed(Diagnostic::error(format!("the pattern does not match `{}`", session.brief(term, 100)))))
        }
    }
}

/// A trace has ended in the result already.
pub fn print_result(session: &mut Session, shown: &Shown, term: Term) -> Result<()> {
    if let Some(pattern) = &shown.pattern {
        return print_match(session, pattern, term);
    }
    if shown.quiet || shown.trace {
        return Ok(());
    }
    let text = if shown.raw && term.is_text() {
        session.runtime.store.known_text(term).text.into_owned()
    } else {
        session.print(term)?
    };
    let output = &mut session.runtime.output;
    output.finish_line()?;
    output.write(&text)?;
    output.write("\n")
}

fn summary(session: &Session, outcome: &Result<Outcome>) -> String {
    match outcome {
        Ok(outcome) => format!("The result: {}", session.brief(outcome.term, 200)),
        Err(stop) => format!("The run ended without a result: {}", session.explain(stop.clone()).message),
    }
}
