//! Rules that end, beside rules that can be undone, such as commutativity.
//!
//! Left-linear rules of those two kinds are confluent if their critical pairs close with one parallel step of the
//! second kind. Where one does not, a rule that only abbreviates steps may mend it (Aoto and Toyama, 2012).

use super::closed::is_at_root;
use super::valleys::Way::{Normalizing, Parallel, Steps};
use super::valleys::{Reached, close};
use crate::clock::Clock;
use crate::proof::{Confluence, Criterion, Peak, Valley};
use crate::rewriting::{normalizing, peaks};
use crate::termination::{self, Finding, Question};
use crate::tree::{Rule, Tree};

const MAX_ROUNDS: usize = 6;
const MAX_ADDED: usize = 40;

fn path(rules: &[Rule], from: &Tree, to: &Tree) -> Option<Vec<Tree>> {
    Reached::new(from, &[Steps(rules)]).path_to(to)
}

pub fn find(question: Question<'_>, clock: &Clock) -> Option<Confluence> {
    let mut cyclic: Vec<Rule> =
        question.rules.iter().filter(|rule| rule.right.is_linear() && rule.reversed().is_proper()).cloned().collect();
    while let Some(stuck) =
        cyclic.iter().position(|rule| clock.is_out() || path(&cyclic, &rule.right, &rule.left).is_none())
    {
        cyclic.remove(stuck);
    }
    let mut ending: Vec<Rule> = question.rules.iter().filter(|rule| !cyclic.contains(rule)).cloned().collect();
    let mut added = Vec::new();
    for _ in 0..if cyclic.is_empty() { 0 } else { MAX_ROUNDS } {
        let both: Vec<Rule> = cyclic.iter().flat_map(|rule| [rule.clone(), rule.reversed()]).collect();
        let mut valleys = Vec::new();
        let mut mends = Vec::new();
        let single = peaks(&ending, &[&ending[..], &both].concat(), false)?.into_iter().map(|peak| (peak, false));
        for (peak, is_parallel) in single
            .chain(peaks(&both, &ending, true)?.into_iter().filter(|peak| !is_at_root(peak)).map(|peak| (peak, true)))
        {
            let across = Parallel(&both, is_parallel.then_some(&peak));
            let valley = [Normalizing(&ending), Steps(&ending)]
                .into_iter()
                .find_map(|down| close(&peak, &[down, across], &[down], clock));
            clock.go_on()?;
            match valley {
                Some(valley) => valleys.push(valley),
                None => mends.push(mend(&ending, &cyclic, &peak, is_parallel)),
            }
        }
        if mends.is_empty() {
            let Finding::Ends(arguments) =
                termination::search(Question { rules: &ending, ..question }, clock, Some(&mut |_| true))
            else {
                return None;
            };
            for rule in &cyclic {
                valleys.push(Valley {
                    source: rule.left.clone(),
                    sides: [path(&cyclic, &rule.right, &rule.left)?, vec![rule.left.clone()]],
                });
            }
            let is_reversible = ending.iter().map(|_| false).chain(cyclic.iter().map(|_| true)).collect();
            let rules = [ending, cyclic].concat();
            let criterion = Criterion::Modulo(is_reversible, arguments);
            return Some(Confluence { added, dropped: Vec::new(), rules, criterion, valleys });
        }
        let mut mends: Vec<(Vec<Tree>, bool)> = mends.into_iter().flatten().collect();
        // The smallest rules may well mend the other peaks too.
        mends.sort_by_key(|(steps, is_cyclic)| (*is_cyclic, steps[0].size(usize::MAX)));
        let first = mends.first().map(|(steps, is_cyclic)| (*is_cyclic, steps[0].size(usize::MAX)))?;
        for (steps, is_cyclic) in mends
            .into_iter()
            .filter(|(steps, is_cyclic)| *is_cyclic == first.0 && steps[0].size(usize::MAX) <= first.1 + 1)
        {
            let rule = Rule::new(&steps[0], steps.last()?);
            let kind = if is_cyclic { &mut cyclic } else { &mut ending };
            if !kind.contains(&rule) {
                kind.push(rule);
                added.push(steps);
            }
        }
        (added.len() <= MAX_ADDED).then_some(())?;
    }
    None
}

/// The steps that a new rule abbreviates, and whether it can be undone.
fn mend(ending: &[Rule], cyclic: &[Rule], peak: &Peak, is_inner_cyclic: bool) -> Option<(Vec<Tree>, bool)> {
    let (turned, reduced) =
        if is_inner_cyclic { (&peak.by_inner, &peak.by_outer) } else { (&peak.by_outer, &peak.by_inner) };
    let down = normalizing(ending, reduced)?;
    let other = normalizing(ending, turned)?.pop()?;
    let (steps, is_cyclic) = match path(cyclic, &other, down.last()?).filter(|_| other != *turned) {
        Some(steps) => (steps, true),
        None => ([path(cyclic, turned, &peak.source)?, down].concat(), false),
    };
    (steps[0].is_linear() && !steps[0].is_variable()).then_some((steps, is_cyclic))
}
