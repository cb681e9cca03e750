//! Runs a program, and shows what the options ask for.

use super::args::{Options, Shown};
use super::save;
use super::terminal::{self, say};
use super::watchdog::{self, Watchdog};
use super::watcher::Watcher;
use indicatif::HumanBytes;
use rewrite_core::{Diagnostic, Observer, Outcome, Result, Stop, Term, counted, thousands};
use rewrite_session::Session;
use rewrite_views::lane::Lane;
use rewrite_views::page::Page;
use rewrite_views::{Deriver, Inquiry, Use, derivation, rules_at, why, why_not};

/// Runs each of the program's terms.
pub fn run(session: &mut Session, shown: &Shown, options: &Options, watchdog: &Watchdog) -> Result<()> {
    let html = options.html.as_deref();
    let format =
        options.derivation.as_deref().filter(|_| options.settings(session.language).get("derivation").is_empty());
    let subjects = session.subjects()?;
    session.review()?;
    html.map(|path| save::require_writable(path, &session.runtime.files_read)).transpose()?;
    let followed = shown.why_not.as_deref().map(|place| rules_at(session, place)).transpose()?;
    let mut inquiry = followed.map(|rules| Inquiry::new(session, rules)).transpose()?;
    session.runtime.meter.counts_shared_uses = shown.stats;
    let (mut lanes, mut last) = (Vec::new(), None);
    let mut ending = subjects.iter().zip(1..).try_for_each(|(&subject, number)| {
        let name = if subjects.len() > 1 { format!("term {number}") } else { String::new() };
        let mut watcher = Watcher::new(shown.trace, shown.explain, html.map(|_| Lane::new(&name)));
        (watcher.inquiry, watcher.unfolds) = (inquiry.take(), shown.unfold);
        watcher.deriver = format.map(|format| Deriver::new(width_of(format) - 20, derivation::MAX_USES, true));
        let outcome = watch(session, subject, &mut watcher);
        inquiry = watcher.inquiry;
        let uses = watcher.deriver.map(|deriver| derive(session, deriver, &outcome)).unwrap_or_default();
        lanes.extend(watcher.lane.map(|lane| {
            let mut data = lane.finish(&summary(session, &outcome));
            data["derivation"] = derivation::json(&uses);
            data
        }));
        let outcome = outcome?;
        match format {
            Some("latex") => session.runtime.output.line(derivation::latex(&uses).trim_end())?,
            Some(format) => {
                session.runtime.output.line(derivation::text(&uses, width_of(format)).trim_end_matches('\n'))?
            }
            None => {}
        }
        print_result(session, shown, outcome.term)?;
        last = Some((subject, outcome.term));
        outcome.failure.map_or(Ok(()), |failure| Err(Stop::failed(failure)))
    });
    ending = ending.and(session.runtime.output.flush());
    watchdog.hide_progress();
    if shown.stats {
        say(&statistics(session));
    }
    if let Some(inquiry) = inquiry {
        say(&why_not(session, terminal::stderr(), inquiry, last.map(|(_, result)| result))?);
    }
    if let Some((subject, result)) = last.filter(|_| shown.why) {
        say(&why(session, terminal::stderr(), subject, result)?);
        if let Err(Stop::Failed(failure)) = &mut ending {
            failure.help.retain(|help| !help.starts_with("--why"));
        }
    }
    let page =
        html.map(|path| save::page(&Page { kind: "run", lanes, ..Page::default() }.html(session), session, path));
    page.unwrap_or(Ok(())).and(ending)
}

/// How many characters a derivation may take across. Outside a terminal no line wraps.
fn width_of(format: &str) -> usize {
    let is_terminal = std::io::IsTerminal::is_terminal(&std::io::stdout());
    if format == "text" && is_terminal { terminal::stdout().width } else { derivation::LATEX_WIDTH }
}

fn derive(session: &Session, mut deriver: Deriver, outcome: &Result<Outcome>) -> Vec<Use> {
    if deriver.is_cut {
        say("The derivation is too large, so its later or deeper uses are left out. Try a smaller --term.");
    }
    deriver.finish(&session.runtime, session.program.notation(), outcome.as_ref().ok().map(|it| it.term))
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

fn statistics(session: &Session) -> String {
    let (meter, rules, sources) = (&session.runtime.meter, &session.runtime.rules, &session.runtime.sources);
    let nested = meter.total_steps() - meter.steps();
    let nested = if nested > 0 {
        format!(" (the step limit counted {} more, within them)", thousands(nested))
    } else if meter.steps() == u64::MAX {
        " or more".into()
    } else {
        String::new()
    };
    let mut lines = vec![
        format!("steps:       {}{nested}", thousands(meter.steps())),
        format!("time:        {:.3} s", meter.elapsed().as_secs_f64()),
        format!("peak memory: {}", HumanBytes(watchdog::peak_memory() as u64)),
    ];
    let uses: Vec<_> = meter.uses().into_iter().map(|(rule, uses)| (rule, counted(uses, "use"))).collect();
    let width = uses.iter().map(|(_, uses)| uses.len()).max().unwrap_or(0);
    lines.extend(uses.into_iter().map(|(rule, uses)| {
        format!("  {uses:>width$}  {}  {}", rules.place(rule, sources), rules.describe(rule, sources))
    }));
    lines.extend(session.unused_rules().into_iter().map(|rule| {
        format!("  {:>width$}  {}  {}", "never", rules.place(rule, sources), rules.describe(rule, sources))
    }));
    lines.join("\n")
}
