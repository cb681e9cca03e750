//! Every reduction path of a term, whatever the strategy: for `search` and `graph`, and for overlaps in `check`.
//!
//! This crate is internal to `rewrite`.

mod dot;
mod graph;
mod labels;
mod overlaps;
mod query;
mod rewrites;
mod search;
mod space;
mod states;
mod svg;
pub mod temporal;

pub use dot::dot;
pub use graph::Graph;
pub use search::{Found, Goal, Question, search};
pub use svg::svg;

use rewrite_core::capability::no_constructors;
use rewrite_core::{Diagnostic, Feature, Result, Stop};
use rewrite_session::Session;

/// Looks for mistakes without running. Warnings go to the runtime; the lines are for the user.
pub fn check(session: &mut Session, finds_missing_cases: bool) -> Result<Vec<String>> {
    session.program.review(&mut session.runtime)?;
    session.program.warn_of_hidden(&mut session.runtime)?;
    let lines = session.program.check(&mut session.runtime)?;
    if finds_missing_cases {
        session.program.coverage().ok_or_else(no_constructors)?.warn_of_missing(&mut session.runtime)?;
    }
    // What its rules would do under any strategy is no slip in a program that chooses its own.
    if session.language.has(Feature::OwnStrategies) {
        return Ok(session.runtime.check_warnings().map(|()| lines)?);
    }
    rewrite_prove::warn_of_loop(session)?;
    match session.plain_rules() {
        // The results of an overlap might meet by a step that is no rule's.
        Ok(plain) if plain.built_in.on_own_terms.is_some() => {}
        Ok(plain) if overlaps::warn_of_overlaps(session, &plain)? => {}
        Ok(_) => session
            .runtime
            .warn(Diagnostic::warning("the search for overlaps was cut short, since there are very many")),
        // Only plain rules can be searched for overlaps.
        Err(Stop::Rejected(_)) => {}
        Err(stop) => return Err(stop),
    }
    session.runtime.check_warnings()?;
    Ok(lines)
}
