//! Critical pairs: terms that two rules can both rewrite, with results that never meet again.

use crate::graph::Graph;
use crate::rewrites::{MAX_SIZE, Rules};
use rewrite_core::plain::{PlainRule, PlainRules};
use rewrite_core::{Diagnostic, Result, Term};
use rewrite_prove::{CriticalPair, Overlaps};
use rewrite_session::Session;
use rustc_hash::FxHashSet;

/// How far the search for a common term goes from each result.
const MAX_TERMS: usize = 200;
const MAX_WARNINGS: usize = 20;
/// How many parts of terms are looked at or made: from one result of an overlap, and in all.
const WORK_FOR_A_RESULT: usize = 100_000;
const WORK_IN_ALL: usize = 8_000_000;

/// Warns of the overlaps between rules without conditions, and says whether it looked at all of them.
pub fn warn_of_overlaps(session: &mut Session, plain: &PlainRules) -> Result<bool> {
    let store = &session.runtime.store;
    let rules: Vec<PlainRule> = plain.rules.iter().filter(|rule| Overlaps::accepts(store, rule)).cloned().collect();
    let is_whole = rules.len() == plain.rules.len();
    let compiled = Rules::new(&session.runtime, &rules);
    let overlaps = Overlaps::new(session, &rules)?;
    let mut warnings = 0;
    let mut work = 0;
    let mut scope = session.runtime.store.scope();
    for outer in 0..overlaps.rule_count() {
        let Some(pairs) = overlaps.of_rule(&mut session.runtime.store, outer) else { return Ok(false) };
        for CriticalPair { mut rules, source, mut results } in pairs {
            if work > WORK_IN_ALL {
                return Ok(false);
            }
            if rules[1] < rules[0] {
                rules.reverse();
                results.reverse();
            }
            let [first, second] = rules.map(|rule| session.runtime.rules.span(rule));
            let terms = [source, results[0], results[1]];
            let Some(warning) = judge(session, &compiled, is_whole, terms, &mut work)? else { continue };
            if warnings == MAX_WARNINGS {
                let more = format!("there are more such overlaps; only the first {MAX_WARNINGS} are shown");
                let next = second.map(|span| span.before());
                session.runtime.warn(Diagnostic::warning(more).label(next, "the next is with this rule"));
                return Ok(true);
            }
            session.runtime.warn(if rules[0] == rules[1] {
                warning.label(first, "it overlaps itself")
            } else {
                warning.label(first, "the first rule").label(second, "the second rule")
            });
            warnings += 1;
        }
        session.runtime.safe_point(&mut scope, &mut [])?;
    }
    Ok(true)
}

/// A warning, unless the two results of an overlap reach a common term.
fn judge(
    session: &mut Session,
    rules: &Rules,
    is_whole: bool,
    [witness, first, second]: [Term; 3],
    work: &mut usize,
) -> Result<Option<Diagnostic>> {
    // One path from each result is followed to its end first, since a wide search may never get that far.
    let mut within_budget = |search: &mut dyn FnMut() -> Result<()>| {
        rules.budget.set(WORK_FOR_A_RESULT);
        search().map(|()| *work += WORK_FOR_A_RESULT - rules.budget.get())
    };
    let mut seen = [FxHashSet::default(), FxHashSet::default()];
    let mut graphs = Vec::new();
    for (along, result) in seen.iter_mut().zip([first, second]) {
        within_budget(&mut || {
            let mut next = Some(result);
            while let Some((term, fingerprint)) =
                next.and_then(|term| Some((term, session.runtime.store.fingerprint(term, MAX_SIZE)?)))
            {
                let is_new = along.len() < MAX_TERMS && along.insert(fingerprint);
                next = if is_new {
                    rules.rewrites(session, term, false)?.0.first().map(|rewrite| rewrite.result)
                } else {
                    None
                };
            }
            Ok(())
        })?;
    }
    for (side, result) in [first, second].into_iter().enumerate() {
        if seen[0].is_disjoint(&seen[1]) {
            within_budget(&mut || {
                Graph::explore(session, rules, result, MAX_TERMS, &FxHashSet::default()).map(|graph| graphs.push(graph))
            })?;
            seen[side].extend(graphs[side].nodes.iter().filter_map(|node| node.fingerprint));
        }
    }
    if !seen[0].is_disjoint(&seen[1]) {
        return Ok(None);
    }
    let is_sure = is_whole && graphs.iter().all(|graph| graph.nodes.iter().all(|node| !node.is_cut));
    let verdict = if is_sure { "do not join" } else { "were not seen to join" };
    let mut warning = Diagnostic::warning(format!(
        "two rules overlap on `{}`, and their results {verdict}",
        session.brief(witness, 80)
    ));
    for (graph, which) in graphs.iter().zip(["first", "second"]) {
        let end = graph
            .nodes
            .iter()
            .skip(1)
            .find(|node| node.is_normal)
            .map(|node| format!(", and then `{}`", session.brief(node.term, 80)));
        warning = warning.note(format!(
            "the {which} gives `{}`{}",
            session.brief(graph.nodes[0].term, 80),
            end.unwrap_or_default()
        ));
    }
    Ok(Some(match is_sure {
        true => warning.help("the strategy decides the result; if that is not meant, make one pattern more specific"),
        false => warning.note(format!(
            "the search stops at {MAX_TERMS} terms, or sooner if they are large, and uses no rule with conditions"
        )),
    }))
}
