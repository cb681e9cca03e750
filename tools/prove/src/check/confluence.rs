//! The theorems on confluence: each says which peaks there are, and how they must close.

use super::peaks::Way::{Multistep, Parallel, Step, Steps};
use super::peaks::{closes, is_at_root, peaks};
use super::reordering;
use super::steps::{Checked, is_sequence, require};
use super::termination::terminating;
use crate::proof::{Argument, Confluence, Criterion, Valley};
use crate::tree::{Rule, Tree};

/// Confirms that all results of a term can meet again.
pub fn confluent(given: &[Rule], proof: &Confluence) -> Checked {
    equivalent(given, proof)?;
    let Confluence { rules, criterion, valleys, .. } = proof;
    let is_left_linear = rules.iter().all(|rule| rule.left.is_linear());
    let allows_repeats = matches!(criterion, Criterion::KnuthBendix(_) | Criterion::Reordering(..));
    require(is_left_linear || allows_repeats, "no left side repeats a variable")?;
    match criterion {
        Criterion::KnuthBendix(arguments) => knuth_bendix(rules, arguments, valleys),
        Criterion::DevelopmentClosed => development_closed(rules, valleys),
        Criterion::Reordering(theory, arguments) => reordering::confluent(rules, theory, arguments),
        Criterion::StronglyClosed => strongly_closed(rules, valleys),
        Criterion::ParallelClosed => parallel_closed(rules, valleys),
        Criterion::Labelled(labels) => decreasing(rules, labels, valleys),
        Criterion::Modulo(is_reversible, arguments) => modulo(rules, is_reversible, arguments, valleys),
    }
}

/// Nagele, Felgenhauer and Middeldorp (2015): redundant rules may be added and dropped.
fn equivalent(given: &[Rule], Confluence { added, dropped, rules, .. }: &Confluence) -> Checked {
    let mut all = given.to_vec();
    for steps in added {
        require(is_sequence(&all, steps), "an added rule only abbreviates steps")?;
        all.push(Rule::new(&steps[0], &steps[steps.len() - 1]));
    }
    require(all.iter().all(Rule::is_proper) && rules.iter().all(|rule| all.contains(rule)), "there is no other rule")?;
    let joins = |rule: &Rule, [left, right]: &[Vec<Tree>; 2]| {
        let is_valley = is_sequence(rules, left) && is_sequence(rules, right) && left.last() == right.last();
        is_valley && Rule::new(&left[0], &right[0]) == *rule
    };
    let is_covered = |rule: &Rule| rules.contains(rule) || dropped.iter().any(|sides| joins(rule, sides));
    require(all.iter().all(is_covered), "a dropped rule is redundant")
}

fn is_right_linear(rules: &[Rule]) -> bool {
    rules.iter().all(|rule| rule.right.is_linear())
}

/// Knuth and Bendix (1970).
fn knuth_bendix(rules: &[Rule], arguments: &[Argument], valleys: &[Valley]) -> Checked {
    terminating(rules, false, arguments)?;
    for peak in peaks(rules, rules, false) {
        closes(valleys, &peak, &[Steps(rules)], &[Steps(rules)])?;
    }
    Ok(())
}

/// Van Oostrom (1997).
fn development_closed(rules: &[Rule], valleys: &[Valley]) -> Checked {
    for peak in peaks(rules, rules, false) {
        let from_outer = if is_at_root(&peak) { rules } else { &[] };
        closes(valleys, &peak, &[Multistep(rules)], &[Steps(from_outer)])?;
    }
    Ok(())
}

/// Huet (1980).
fn strongly_closed(rules: &[Rule], valleys: &[Valley]) -> Checked {
    require(is_right_linear(rules), "no side repeats a variable")?;
    for peak in peaks(rules, rules, false) {
        closes(valleys, &peak, &[Steps(rules)], &[Step(rules)])?;
        closes(valleys, &peak, &[Step(rules)], &[Steps(rules)])?;
    }
    Ok(())
}

/// Toyama (1981).
fn parallel_closed(rules: &[Rule], valleys: &[Valley]) -> Checked {
    for peak in peaks(rules, rules, false) {
        closes(valleys, &peak, &[Parallel(rules, None)], &[Steps(rules)])?;
    }
    for peak in peaks(rules, rules, true).iter().filter(|peak| !is_at_root(peak)) {
        closes(valleys, peak, &[Steps(rules)], &[Parallel(rules, Some(peak))])?;
    }
    Ok(())
}

/// Decreasing diagrams: van Oostrom (2008) for linear rules, and else Zankl, Felgenhauer and Middeldorp (2015).
fn decreasing(rules: &[Rule], labels: &[u64], valleys: &[Valley]) -> Checked {
    require(labels.len() == rules.len(), "each rule has a label")?;
    let is_linear = is_right_linear(rules);
    let below = |bound: u64| rules_where(rules, |rule| labels[rule] < bound);
    for peak in peaks(rules, rules, !is_linear) {
        let inner = peak.inner.iter().map(|&(_, rule)| labels[rule]).max().unwrap_or(0);
        let outer = labels[peak.outer];
        let below_inner = below(inner);
        let below_outer = below(outer);
        let below_either = below(inner.max(outer));
        let up_to_inner = below(inner + 1);
        let up_to_outer = below(outer + 1);
        let like_outer = if is_linear { Step(&up_to_outer) } else { Parallel(&up_to_outer, None) };
        let like_inner = if is_linear { Step(&up_to_inner) } else { Parallel(&up_to_inner, Some(&peak)) };
        let from_inner = [Steps(&below_inner), like_outer, Steps(&below_either)];
        let from_outer = [Steps(&below_outer), like_inner, Steps(&below_either)];
        closes(valleys, &peak, &from_inner, &from_outer)?;
    }
    Ok(())
}

/// Aoto and Toyama (2012): some rules can be undone, and the others end.
fn modulo(rules: &[Rule], is_reversible: &[bool], arguments: &[Argument], valleys: &[Valley]) -> Checked {
    require(is_reversible.len() == rules.len(), "each rule is of one kind")?;
    let ending = rules_where(rules, |rule| !is_reversible[rule]);
    let reversible = rules_where(rules, |rule| is_reversible[rule]);
    terminating(&ending, false, arguments)?;
    for rule in &reversible {
        let undoes = |Valley { sides: [back, _], .. }: &Valley| {
            is_sequence(&reversible, back) && Rule::new(&back[0], &back[back.len() - 1]) == rule.reversed()
        };
        let can_be_turned = rule.right.is_linear() && rule.reversed().is_proper();
        require(can_be_turned && valleys.iter().any(undoes), "each can be undone")?;
    }
    let both_ways: Vec<Rule> = reversible.iter().flat_map(|rule| [rule.clone(), rule.reversed()]).collect();
    for peak in peaks(&ending, &[&ending[..], &both_ways].concat(), false) {
        closes(valleys, &peak, &[Steps(&ending), Parallel(&both_ways, None)], &[Steps(&ending)])?;
    }
    for peak in peaks(&both_ways, &ending, true).iter().filter(|peak| !is_at_root(peak)) {
        closes(valleys, peak, &[Steps(&ending), Parallel(&both_ways, Some(peak))], &[Steps(&ending)])?;
    }
    Ok(())
}

fn rules_where(rules: &[Rule], is_wanted: impl Fn(usize) -> bool) -> Vec<Rule> {
    (0..rules.len()).filter(|&rule| is_wanted(rule)).map(|rule| rules[rule].clone()).collect()
}
