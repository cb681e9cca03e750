//! Redundant rules. A rule that only abbreviates steps can be added, and one whose sides the others join can be
//! dropped: if the new rules are confluent, so are the old (Nagele, Felgenhauer and Middeldorp, 2015).

use super::valleys::Way::Steps;
use super::valleys::join;
use crate::clock::Clock;
use crate::rewriting::{peaks, reducts};
use crate::tree::{Rule, Tree};

const MAX_ADDED: usize = 30;

#[derive(Clone)]
pub struct Variant {
    pub rules: Vec<Rule>,
    pub added: Vec<Vec<Tree>>,
    pub dropped: Vec<[Vec<Tree>; 2]>,
}

impl Variant {
    pub fn of(rules: &[Rule]) -> Variant {
        Variant { rules: rules.to_vec(), added: Vec::new(), dropped: Vec::new() }
    }

    fn adding(mut self, sequences: impl Iterator<Item = Vec<Tree>>) -> Variant {
        for steps in sequences {
            let rule = Rule::new(&steps[0], &steps[steps.len() - 1]);
            if self.added.len() < MAX_ADDED
                && rule.left != rule.right
                && rule.left.is_linear()
                && !self.rules.iter().any(|other| other.apply(&rule.left).as_ref() == Some(&rule.right))
            {
                self.rules.push(rule);
                self.added.push(steps);
            }
        }
        self
    }

    /// With each rule followed by one more step.
    pub fn extended(&self) -> Variant {
        let longer = |rule: &Rule| {
            reducts(&self.rules, &rule.right)
                .into_iter()
                .map(|reduct| vec![rule.left.clone(), rule.right.clone(), reduct.result])
                .collect::<Vec<_>>()
        };
        self.clone().adding(self.rules.iter().flat_map(longer))
    }

    /// With a rule for each side of each critical pair's valley.
    pub fn with_valleys(&self, clock: &Clock) -> Variant {
        let peaks = peaks(&self.rules, &self.rules, false).unwrap_or_default();
        let ways = [Steps(&self.rules)];
        let valleys = peaks
            .iter()
            .take_while(|_| !clock.is_out())
            .filter_map(|peak| join([&peak.by_inner, &peak.by_outer], [&ways; 2]));
        self.clone().adding(valleys.flatten())
    }

    /// Without as many rules as can be. Those that repeat a variable go first, and then the largest or the first.
    pub fn reduced(&self, prefers_large: bool, clock: &Clock) -> Variant {
        let mut next = self.clone();
        let mut candidates = self.rules.clone();
        let mut gone = Vec::<Rule>::new();
        candidates.sort_by_key(|rule| {
            (rule.left.is_linear(), std::cmp::Reverse(if prefers_large { rule.left.size(usize::MAX) } else { 0 }))
        });
        for rule in candidates.into_iter().take_while(|_| !clock.is_out()) {
            let rest: Vec<Rule> = next.rules.iter().filter(|&other| *other != rule).cloned().collect();
            let joined = [&rule]
                .into_iter()
                .chain(&gone)
                .map(|other| join([&other.left, &other.right], [&[Steps(&rest)]; 2]))
                .collect();
            if let Some(dropped) = joined {
                next.rules = rest;
                next.dropped = dropped;
                gone.push(rule);
            }
        }
        next
    }
}
