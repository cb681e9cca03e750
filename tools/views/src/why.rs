//! `--why`: the rules that came closest to applying to a result.

use crate::screen::{Screen, Tone};
use rewrite_core::{Result, Term, counted};
use rewrite_session::Session;

const MAX_RULES: usize = 5;

/// The report on the result of the last run.
pub fn why(session: &mut Session, screen: Screen, result: Term) -> Result<String> {
    let mut misses = session.program.near_misses(&mut session.runtime, result)?;
    misses.sort_by_key(|miss| (miss.hints.is_empty(), std::cmp::Reverse(miss.closeness)));
    let (rules, sources) = (&session.runtime.rules, &session.runtime.sources);
    let mut lines = vec![match misses.len() {
        0 => "No rule comes close: none has anything in common with a part of the result.".to_owned(),
        _ => "These rules came closest:".to_owned(),
    }];
    for miss in misses.iter().take(MAX_RULES) {
        let (place, text) = (rules.place(miss.rule, sources), rules.describe(miss.rule, sources));
        lines.push(format!("\n{}  {}", screen.paint(Tone::Faint, &place), screen.paint(Tone::Strong, &text)));
        lines.push(format!("  on `{}`: {}", session.brief(miss.term, 60), miss.reason));
        lines.extend(miss.hints.iter().map(|hint| format!("  hint: {hint}")));
    }
    lines.extend(
        (misses.len() > MAX_RULES)
            .then(|| format!("\n… and {}", counted((misses.len() - MAX_RULES) as u64, "more rule"))),
    );
    Ok(lines.join("\n"))
}
