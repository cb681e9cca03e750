//! What the prover's commands print, and the pages that they write.

use crate::front::{Front, say};
use rewrite_core::{Diagnostic, Feature, Result, counted};
use rewrite_prove::{Completed, Completion, Document, Unified, Verdict};
use rewrite_session::Session;
use serde::Deserialize;
use std::time::Duration;

/// Paragraphs are no wider than this.
const MAX_WIDTH: usize = 100;

/// What `prove` can be asked.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Property {
    Termination,
    Confluence,
}

fn time(session: &Session) -> Duration {
    session.runtime.meter.limits.time.unwrap_or(Duration::MAX)
}

fn word(verdict: Verdict) -> String {
    format!("{verdict:?}").to_uppercase()
}

fn text(document: &Document, front: &dyn Front) -> String {
    document.text(front.output().width.min(MAX_WIDTH))
}

fn keep_page(session: &mut Session, front: &dyn Front, title: &str, document: &Document) -> Result<()> {
    if front.wants_page() { front.keep_page(&document.html(title), session) } else { Ok(()) }
}

fn lines(text: &str) -> Vec<String> {
    text.lines().map(str::to_owned).collect()
}

pub fn prove(session: &mut Session, property: Property, order: Option<&str>, front: &dyn Front) -> Result<String> {
    let time = time(session);
    let (question, answer) = match (property, order) {
        (Property::Termination, Some(order)) => ("Termination", rewrite_prove::termination_by(session, order)?),
        (Property::Termination, None) => ("Termination", rewrite_prove::termination(session, time)?),
        (Property::Confluence, None) => ("Confluence", rewrite_prove::confluence(session, time)?),
        (Property::Confluence, Some(_)) => {
            return Err(Diagnostic::error("--order is for termination, and for `complete`").into());
        }
    };
    let verdict = word(answer.verdict);
    keep_page(session, front, &format!("{question} of {}: {verdict}", session.name()), &answer.proof)?;
    Ok(format!("{verdict}\n\n{}", text(&answer.proof, front)))
}

/// The way to the rules goes to standard error, so that what is printed is always a file.
pub fn complete(
    session: &mut Session,
    explains: bool,
    order: Option<&str>,
    terms: Option<&[String; 2]>,
    front: &dyn Front,
) -> Result<String> {
    let mut log = Document::default();
    let mut listener = |session: &Session, part: Document| {
        if explains && !part.is_empty() {
            say(session, &(part.text(front.messages().width.min(MAX_WIDTH)) + "\n"));
        }
        if front.wants_page() {
            log.append(part);
        }
    };
    let listener = (explains || front.wants_page()).then_some(&mut listener as &mut dyn FnMut(&Session, Document));
    let asked = Completion { order, terms: terms.map(|terms| terms.each_ref().map(String::as_str)), listener };
    let Completed { file, decision, failure } = rewrite_prove::complete(session, time(session), asked)?;
    let (heading, text) = match decision {
        Some((verdict, [left, right])) => {
            ("Whether the terms are equal, and their normal forms", format!("{}\n{left}\n{right}", word(verdict)))
        }
        None if failure.is_some() => ("The rules so far, which are not complete", file),
        None => ("The complete rules", file),
    };
    let mut page = Document::default();
    page.heading(heading);
    page.show(lines(&text));
    page.append(log);
    keep_page(session, front, &format!("Completion of {}", session.name()), &page)?;
    let Some(failure) = failure else { return Ok(text.trim_end().into()) };
    if explains {
        say(session, &format!("{heading}:"));
        session.runtime.output.verdict(text.trim_end())?;
    }
    Err(failure)
}

pub fn pairs(session: &mut Session, front: &dyn Front) -> Result<String> {
    let (count, pairs) = rewrite_prove::critical_pairs(session, time(session))?;
    let title = format!("{count} critical pair{}", if count == 1 { "" } else { "s" });
    keep_page(session, front, &format!("{} of {}", counted(count as u64, "critical pair"), session.name()), &pairs)?;
    Ok(format!("{title}\n\n{}", text(&pairs, front)).trim_end().into())
}

pub fn unify(session: &mut Session, terms: &[String; 2], explains: bool, front: &dyn Front) -> Result<String> {
    if session.language.names[0] != "treep" && !session.language.has(Feature::FirstOrder) {
        return Err(Diagnostic::error("the terms to unify are written in Treep, or in a first-order format").into());
    }
    let Unified { mut steps, unifier } = rewrite_prove::unify(session, terms.each_ref().map(String::as_str))?;
    if explains {
        session.runtime.output.verdict(&format!("{}\n\n", text(&steps, front)))?;
    }
    match &unifier {
        Ok(map) => steps.say(format!("The most general unifier is `{map}`.")),
        Err(_) => steps.say("There is no unifier."),
    }
    keep_page(session, front, "Unification", &steps)?;
    unifier
}

pub fn saturate(session: &mut Session, max_nodes: usize, explains: bool, front: &dyn Front) -> Result<String> {
    let mut page = Document::default();
    for saturated in rewrite_prove::saturate(session, time(session), max_nodes, explains || front.wants_page())? {
        say(session, &saturated.ending);
        if explains {
            session.runtime.output.write(&format!("{}\n\n", text(&saturated.chain, front)))?;
        }
        session.runtime.output.line(&saturated.smallest)?;
        page.heading(format!("The smallest term is {}", rewrite_core::shorten(&saturated.smallest, 200)));
        page.say(saturated.ending);
        page.append(saturated.chain);
    }
    keep_page(session, front, &format!("Saturation of {}", session.name()), &page)?;
    Ok(String::new())
}
