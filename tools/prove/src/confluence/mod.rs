//! The search for a proof of confluence, or of its failure: which technique is tried when.

mod automata;
mod closed;
mod forks;
mod knuth_bendix;
mod labelling;
pub mod modulo;
mod redundant;
mod reordering;
mod valleys;

pub use forks::Forks;
pub use knuth_bendix::valleys;
pub use valleys::{Way, join};

use crate::clock::Clock;
use crate::proof::{Confluence, Fork};
use crate::termination::Question;
use crate::tree::Rule;
use redundant::Variant;
use std::time::Duration;

/// The time of one attempt in the first round. It grows in each.
const FIRST_SLICE: Duration = Duration::from_millis(80);
const MAX_STATES: usize = 8;

pub enum Finding {
    Confluent(Confluence),
    Forks(Fork),
    Open,
}

/// Knuth and Bendix's test alone.
pub fn convergent(question: Question<'_>, clock: &Clock) -> Option<Confluence> {
    let (criterion, valleys) = knuth_bendix::test(question, clock)?;
    Some(Confluence { added: Vec::new(), dropped: Vec::new(), rules: question.rules.to_vec(), criterion, valleys })
}

/// Only a fork that `is_real` counts.
pub fn search(question: Question<'_>, clock: &Clock, is_real: impl Fn(&Fork) -> bool) -> Finding {
    let given = Variant::of(question.rules);
    let mut forks = Forks::new(question.rules);
    let is_proper = question.rules.iter().all(Rule::is_proper);
    for slice in [1, 4, 16, 64, 256, 1024].map(|times| FIRST_SLICE * times) {
        let short = || clock.for_at_most(slice);
        if let Some(proof) = is_proper.then(|| close(question, &given, slice, clock)).flatten() {
            return Finding::Confluent(proof);
        }
        if let Some(fork) = forks.next(&clock.for_at_most(2 * slice), &is_real) {
            return Finding::Forks(fork);
        }
        if !is_proper || clock.is_out() {
            continue;
        }
        if let Some(proof) = (slice <= 4 * FIRST_SLICE).then(|| reordering::find(question.rules, &short())).flatten() {
            return Finding::Confluent(proof);
        }
        if let Some(fork) = by_automaton(question.rules, &clock.for_at_most(3 * slice)).filter(&is_real) {
            return Finding::Forks(fork);
        }
        let mut tried = vec![given.rules.clone()];
        let variants: [&dyn Fn() -> Variant; 6] = [
            &|| given.reduced(true, &short()),
            &|| given.reduced(false, &short()),
            &|| given.extended(),
            &|| given.with_valleys(&short()),
            &|| given.extended().extended(),
            &|| given.extended().reduced(false, &short()),
        ];
        let mut variants = variants.into_iter().map(|make| make()).filter(|variant| {
            let is_new = !tried.contains(&variant.rules);
            if is_new {
                tried.push(variant.rules.clone());
            }
            is_new
        });
        let by_modulo =
            is_left_linear(question.rules).then(|| modulo::find(question, &clock.for_at_most(4 * slice))).flatten();
        if let Some(proof) = by_modulo.or_else(|| variants.find_map(|variant| close(question, &variant, slice, clock)))
        {
            return Finding::Confluent(proof);
        }
    }
    Finding::Open
}

fn by_automaton(rules: &[Rule], clock: &Clock) -> Option<Fork> {
    let forks = Forks::unjoined(rules, &clock.for_at_most(clock.left() / 4));
    if forks.is_empty() {
        return None;
    }
    (2..=MAX_STATES).find_map(|count| automata::separate(rules, &forks, count, &clock.for_at_most(clock.left() / 2)))
}

fn is_left_linear(rules: &[Rule]) -> bool {
    rules.iter().all(|rule| rule.left.is_linear())
}

fn close(question: Question<'_>, variant: &Variant, slice: Duration, clock: &Clock) -> Option<Confluence> {
    clock.go_on()?;
    let rules = &variant.rules[..];
    let short = || clock.for_at_most(slice);
    let closed = |criteria: &[fn(&[Rule], &Clock) -> Option<_>]| {
        criteria.iter().filter(|_| is_left_linear(rules)).find_map(|criterion| criterion(rules, &short()))
    };
    // Orthogonality is the simplest argument of all, and next comes the classic test.
    let orthogonal = closed(&[closed::by_developments]);
    let (criterion, valleys) = (orthogonal.clone().filter(|(_, valleys)| valleys.is_empty()))
        .or_else(|| knuth_bendix::test(Question { rules, ..question }, &clock.for_at_most(2 * slice)))
        .or(orthogonal)
        .or_else(|| closed(&[closed::strongly, closed::in_parallel, labelling::find]))?;
    Some(Confluence {
        added: variant.added.clone(),
        dropped: variant.dropped.clone(),
        rules: rules.to_vec(),
        criterion,
        valleys,
    })
}
