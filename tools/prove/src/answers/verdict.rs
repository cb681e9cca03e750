//! What all questions share: their time, their rules, and the ways in which they end.

use crate::clock::Clock;
use crate::write::{Document, Writer};
use rewrite_core::plain::PlainRules;
use rewrite_core::{Diagnostic, Result, Term};
use rewrite_session::Session;
use std::time::Duration;

/// As the competitions have it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Verdict {
    Yes,
    No,
    Maybe,
}

/// A verdict with its reasons.
#[expect(missing_docs, reason = "the names say it all")]
pub struct Answer {
    pub verdict: Verdict,
    pub proof: Document,
}

/// A clock that leaves some of `time` for confirming and writing. The run's own no longer applies.
pub fn start(session: &mut Session, time: Duration) -> Clock {
    session.runtime.meter.limits.time = None;
    Clock::new(&session.runtime, time.saturating_sub(session.runtime.meter.elapsed()).mul_f32(0.94))
}

pub fn answer(writer: Writer<'_>, verdict: Verdict) -> Result<Answer> {
    writer.session.runtime.meter.poll().map(|()| Answer { verdict, proof: writer.out })
}

pub fn unconfirmed(mut writer: Writer<'_>, condition: &str) -> Result<Answer> {
    writer.out.say(format!(
        "A proof was found, but the checker could not confirm that {condition}. That is a fault of `rewrite`."
    ));
    answer(writer, Verdict::Maybe)
}

pub fn obstructed(session: &Session, obstacle: &Diagnostic) -> Result<Answer> {
    let mut proof = Document::default();
    let place = obstacle.labels.first().map(|&(span, _)| format!(" ({})", session.runtime.sources.place(span)));
    proof.say(format!("Nothing was settled: {}{}.", obstacle.message, place.unwrap_or_default()));
    session.runtime.meter.poll().map(|()| Answer { verdict: Verdict::Maybe, proof })
}

/// The plain rules of a program. A text that was taken for another language has none, and is refused.
pub fn plain_rules(session: &mut Session) -> Result<PlainRules> {
    let plain = session.plain_rules();
    if !plain.as_ref().is_ok_and(|plain| !plain.rules.is_empty()) {
        session.approximation()?;
    }
    plain
}

/// A term that is given beside the program, and whose meaning no declaration changes.
pub fn read_plain(session: &mut Session, name: &str, text: &str) -> Result<Term> {
    let term = session.read_result(name, text)?;
    if let Some(program) = session.program.approximable() {
        program.require_plain(&session.runtime, term)?;
    }
    Ok(term)
}
