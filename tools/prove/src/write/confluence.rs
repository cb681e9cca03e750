//! Proofs of confluence, and forks, in words.

use super::writer::Writer;
use crate::proof::{Automaton, Confluence, Criterion, Fork, Peak, Valley};
use crate::rewriting::{is_normal, normalizing, peaks, signature};
use crate::tree::{FROZEN, Rule, Tree};
use std::collections::BTreeSet;

/// More critical pairs than this are only counted.
const MAX_SHOWN: usize = 60;

impl Writer<'_> {
    pub fn confluence(&mut self, Confluence { added, dropped, rules, criterion, valleys }: &Confluence) {
        if !added.is_empty() {
            self.out.say("First add a rule for each of these sequences, from its start to its end. That changes nothing that a term can reach:");
            let lines = added.iter().map(|steps| self.chain(steps)).collect();
            self.out.show(lines);
        }
        if !dropped.is_empty() {
            self.out.say("These rules can be left out, since the others join their two sides:");
            self.rules(&dropped.iter().map(|[left, right]| Rule::new(&left[0], &right[0])).collect::<Vec<_>>());
        }
        let of_kind = |kinds: &[bool], kind: bool| {
            rules.iter().zip(kinds).filter(|(_, own)| **own == kind).map(|(rule, _)| rule.clone()).collect::<Vec<_>>()
        };
        self.out.say(match criterion {
            Criterion::KnuthBendix(_) => "The rules end, and wherever two overlap, their results meet again. By Knuth and Bendix's test, they are confluent.",
            Criterion::DevelopmentClosed if valleys.is_empty() => "No left side repeats a variable, and no two rules overlap with different results. Such rules are called orthogonal, or weakly so, and are confluent whether or not they end.",
            Criterion::DevelopmentClosed => "No left side repeats a variable. Wherever two rules overlap, one step of any number of redexes leads from the inner result to the outer one, or for an overlap at the root to a result of that. By van Oostrom's theorem on developments, the rules are confluent.",
            Criterion::StronglyClosed => "No side of a rule repeats a variable. Wherever two rules overlap, the results meet with at most one step on either side that one may choose. By Huet's theorem on strong closure, the rules are confluent.",
            Criterion::ParallelClosed => "No left side repeats a variable. Wherever rules overlap, the results meet with one step of disjoint redexes on either side that one may choose. By Toyama's theorem on parallel critical pairs, the rules are confluent.",
            Criterion::Labelled(_) => "No left side repeats a variable. Give each rule the number below. Wherever rules overlap, the results meet by rules with smaller numbers, but for one step on each side that is no larger than the opposite one. By van Oostrom's decreasing diagrams, the rules are confluent.",
            Criterion::Modulo(..) => "No left side repeats a variable. The rules below can be undone, and the others end. Wherever one of the others overlaps any rule, the results meet by them and one step of disjoint redexes that can be undone. By Aoto and Toyama's theorem, the rules are confluent.",
        Criterion::Reordering(..) => "The rules below only reorder or regroup arguments, and that can be undone. The others end, however often that is done between their steps. Wherever two of them overlap, in any order and grouping of those arguments, their results meet again. By Peterson and Stickel's test, the rules are confluent.",
        });
        match criterion {
            Criterion::Reordering(theory, _) => {
                let others = theory.others(rules);
                self.rules(&rules.iter().filter(|rule| !others.contains(rule)).cloned().collect::<Vec<Rule>>());
            }
            Criterion::Labelled(labels) => {
                let ranks: BTreeSet<u64> = labels.iter().copied().collect();
                let lines = rules
                    .iter()
                    .zip(labels)
                    .map(|(rule, label)| format!("{}  {}", ranks.range(..label).count(), self.rule(rule)))
                    .collect();
                self.out.show(lines);
            }
            Criterion::Modulo(kinds, _) => self.rules(&of_kind(kinds, true)),
            _ => {}
        }
        self.valleys(valleys);
        match criterion {
            Criterion::KnuthBendix(arguments) => self.arguments(rules, arguments, true),
            Criterion::Reordering(theory, arguments) => self.arguments(&theory.others(rules), arguments, true),
            Criterion::Modulo(kinds, arguments) => self.arguments(&of_kind(kinds, false), arguments, true),
            _ => {}
        }
    }

    fn valleys(&mut self, valleys: &[Valley]) {
        if valleys.is_empty() {
            return;
        }
        let mut seen = BTreeSet::new();
        let distinct: Vec<&Valley> =
            valleys.iter().filter(|valley| seen.insert(BTreeSet::from_iter(&valley.sides))).collect();
        self.out.heading("The critical pairs");
        for Valley { source, sides: [left, right] } in distinct.iter().take(MAX_SHOWN) {
            let lines =
                vec![self.text(source), format!("  →  {}", self.chain(left)), format!("  →  {}", self.chain(right))];
            self.out.show(lines);
        }
        if distinct.len() > MAX_SHOWN {
            self.out.say(format!("{} more were checked, and are not shown.", distinct.len() - MAX_SHOWN));
        }
    }

    /// The critical pairs whose normal forms are not known to be one.
    pub fn undecided(&mut self, rules: &[Rule]) {
        self.out.say("Neither a proof nor two results that cannot meet were found.");
        let normal = |end: &Tree| normalizing(rules, end).and_then(|mut steps| steps.pop());
        let peaks = peaks(rules, rules, false).unwrap_or_default();
        let open: Vec<&Peak> = peaks
            .iter()
            .take(MAX_SHOWN)
            .filter(|peak| normal(&peak.by_inner).is_none_or(|own| Some(own) != normal(&peak.by_outer)))
            .collect();
        self.out.say(match open.is_empty() {
            true => "The critical pairs that were looked at meet again, but the rules were not shown to end, and no other theorem applies.",
            false => "These critical pairs remain:",
        });
        for peak in open {
            let lines = vec![
                self.text(&peak.source),
                format!("  →  {}", self.text(&peak.by_inner)),
                format!("  →  {}", self.text(&peak.by_outer)),
            ];
            self.out.show(lines);
        }
    }

    /// One critical pair of `rules`, with the steps from its two results.
    pub fn critical_pair(&mut self, number: usize, rules: &[Rule], peak: &Peak, sides: Option<&[Vec<Tree>; 2]>) {
        let source = self.text(&peak.source);
        self.out.heading(format!("{number}. {source}"));
        let (position, inner) = &peak.inner[0];
        let redex = peak.source.at(position).filter(|_| !position.is_empty()).map(|redex| self.text(redex));
        let mut lines = Vec::new();
        for (rule, result, redex) in [(peak.outer, &peak.by_outer, None), (*inner, &peak.by_inner, redex)] {
            lines.push(format!("→  {}", self.text(result)));
            lines.push(format!("   by {}", self.rule(&rules[rule])));
            lines.extend(redex.map(|redex| format!("   in its part {redex}")));
        }
        self.out.show(lines);
        let Some([left, right]) = sides else { return self.out.say("The two results were not seen to join.") };
        self.out.say(match left.last() == right.last() {
            true if peak.by_inner == peak.by_outer => "The two results are equal.",
            true => "The two results join:",
            false => "The two results were not seen to join. They have these different normal forms:",
        });
        if peak.by_inner != peak.by_outer {
            let lines = vec![self.chain(left), self.chain(right)];
            self.out.show(lines);
        }
    }

    fn automaton(&mut self, automaton: &Automaton, sides: &[Vec<Tree>; 2]) {
        let count = automaton.below.len();
        self.out.say(format!(
            "Give each term one of {count} states by this table, in which a variable counts as a constant:"
        ));
        let ends = sides.each_ref().map(|steps| steps[steps.len() - 1].frozen());
        let both = Rule { left: ends[0].clone(), right: ends[1].clone() };
        let mut lines = Vec::new();
        for (symbol, arity) in signature(self.problem.possible.iter().chain([&both])) {
            for (row, state) in automaton.transitions[&symbol].iter().enumerate() {
                let digit = |index: u32| format!("q{}", row / count.pow(arity as u32 - 1 - index) % count);
                let call = match symbol & FROZEN {
                    0 => self.text_with(&Tree::node(symbol, (0..arity as u32).map(Tree::Variable)), &digit),
                    _ => self.letter(symbol & !FROZEN),
                };
                lines.push(format!("{call}: q{state}"));
            }
        }
        self.out.show(lines);
        self.out.say("However many steps a term takes, its state can only become one of those beside it here:");
        let states =
            |below: &BTreeSet<usize>| below.iter().map(|state| format!("q{state}")).collect::<Vec<String>>().join(", ");
        self.out
            .show((0..).zip(&automaton.below).map(|(state, below)| format!("q{state}: {}", states(below))).collect());
        self.out.say("The states of the two results have no such state in common.");
    }

    pub fn fork(&mut self, Fork { sides, automaton }: &Fork) {
        self.out.say("This term has two results that can never meet. One way:");
        self.steps(&sides[0]);
        self.out.say("And the other:");
        self.steps(&sides[1]);
        if let Some(automaton) = automaton {
            return self.automaton(automaton, sides);
        }
        let are_normal =
            sides.iter().filter_map(|side| side.last()).all(|tree| is_normal(&self.problem.possible, tree));
        self.out.say(match are_normal {
            true => "No rule applies to either, and they differ.",
            false => "They differ in a part that no rule can ever change, or one has few results, and the other can reach none of them.",
        });
    }
}
