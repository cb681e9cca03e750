//! Each argument of a proof of termination, by the conditions of its theorem.

use super::orders::Decrease;
use super::refinements::Refined;
use super::steps::{Checked, cap, first_steps, is_normal, require, symbols};
use super::uncurrying::uncurries;
use crate::proof::{Argument, Descent, Interpretation, Order, Refinement};
use crate::tree::{MARK, Rule, Substitution, Symbol, Tree, overlap};
use petgraph::graphmap::DiGraphMap;
use std::collections::BTreeMap;

/// Whether an argument of a symbol matters to an order.
type Regards<'a> = &'a dyn Fn(Symbol, usize) -> bool;

/// What is still to be shown.
struct Claim {
    rules: Vec<Rule>,
    is_innermost: bool,
    pairs: Option<Vec<Rule>>,
}

/// Confirms that no term can be rewritten for ever, or no term innermost.
pub fn terminating(rules: &[Rule], is_innermost: bool, arguments: &[Argument]) -> Checked {
    require(rules.iter().all(Rule::is_proper), "every variable is bound")?;
    let mut claim = Claim { rules: rules.to_vec(), is_innermost, pairs: None };
    for argument in arguments {
        let is_cycle = matches!(argument, Argument::Cycle { .. } | Argument::Refine(..));
        require(is_cycle == claim.pairs.is_some(), "cycles come after the pairs, and nothing else does")?;
        match argument {
            Argument::Remove(order, removed) => claim.remove(order, removed)?,
            Argument::Interpret(interpretation, removed) => claim.interpret(interpretation, removed)?,
            Argument::Refine(pair, refinement, new) => claim.refine(pair, *refinement, new)?,
            Argument::Preempted(rules) => claim.remove_preempted(rules)?,
            Argument::Uncurry(symbols, rules) => {
                uncurries(&claim.rules, symbols, rules, claim.is_innermost)?;
                claim.rules.clone_from(rules);
            }
            Argument::Innermost => claim.switch_to_innermost()?,
            Argument::Pairs(pairs) => claim.take_pairs(pairs)?,
            Argument::Cycle { pairs, descent, removed } => claim.break_cycle(pairs, descent, removed)?,
        }
    }
    require(claim.rules.is_empty() || claim.pairs.is_some() && claim.cycles().is_empty(), "nothing remains")
}

/// Confirms that `rules` end even with any number of `free` steps between theirs.
pub fn terminating_between(rules: &[Rule], free: &[Rule], arguments: &[Argument]) -> Checked {
    require(rules.iter().all(Rule::is_proper), "every variable is bound")?;
    let mut claim = Claim { rules: [rules, free].concat(), is_innermost: false, pairs: None };
    for argument in arguments {
        let Argument::Interpret(interpretation, removed) = argument else {
            return Err("each argument is by polynomials");
        };
        claim.interpret(interpretation, removed)?;
    }
    require(rules.iter().all(|rule| !claim.rules.contains(rule)), "nothing remains")
}

fn is_pair(pair: &Rule) -> bool {
    let is_marked = |side: &Tree| side.root().is_some_and(|symbol| symbol & MARK != 0);
    pair.is_proper() && is_marked(&pair.left) && is_marked(&pair.right)
}

fn decrease(compare: impl Fn(&Rule) -> Decrease, all: &[Rule], removed: &[Rule]) -> Checked {
    require(all.iter().all(|rule| compare(rule) >= Decrease::Weak), "nothing gets larger")?;
    let gets_smaller = |rule: &Rule| all.contains(rule) && compare(rule) == Decrease::Strict;
    require(removed.iter().all(gets_smaller), "what is removed gets smaller")
}

/// Compares the arguments that `projection` picks from the two sides of a pair.
fn compare_subterms(projection: &BTreeMap<Symbol, usize>, pair: &Rule) -> Decrease {
    let [left, right] = [&pair.left, &pair.right].map(|side| side.arguments().get(*projection.get(&side.root()?)?));
    match (left, right) {
        (Some(left), Some(right)) if left == right => Decrease::Weak,
        (Some(left), Some(right)) if left.subterms().any(|part| part == right) => Decrease::Strict,
        _ => Decrease::None,
    }
}

impl Claim {
    fn remove(&mut self, order: &Order, removed: &[Rule]) -> Checked {
        let symbols = symbols(&self.rules);
        require(order.is_sound(&symbols) && order.is_strictly_monotone(&symbols), "the order is monotone")?;
        decrease(|rule| order.compare(&rule.left, &rule.right), &self.rules, removed)?;
        self.rules.retain(|rule| !removed.contains(rule));
        Ok(())
    }

    fn interpret(&mut self, interpretation: &Interpretation, removed: &[Rule]) -> Checked {
        require(interpretation.is_sound(&symbols(&self.rules)), "the order is monotone")?;
        decrease(|rule| interpretation.compare(rule), &self.rules, removed)?;
        self.rules.retain(|rule| !removed.contains(rule));
        Ok(())
    }

    fn refine(&mut self, pair: &Rule, refinement: Refinement, new: &[Rule]) -> Checked {
        let cycles = self.cycles();
        if let Some(cycle) = cycles.iter().find(|cycle| cycle.contains(&pair)) {
            Refined { rules: &self.rules, is_innermost: self.is_innermost, cycle, pair }.gives_way(refinement, new)?;
        }
        require(new.iter().all(is_pair), "each pair is one")?;
        let others = cycles.concat().into_iter().filter(|other| *other != pair && !new.contains(other));
        self.pairs = Some(others.chain(new).cloned().collect());
        Ok(())
    }

    /// The arguments of an innermost redex are normal.
    fn remove_preempted(&mut self, removed: &[Rule]) -> Checked {
        let has_redex = |rule: &Rule| !rule.left.arguments().iter().all(|argument| is_normal(&self.rules, argument));
        require(self.is_innermost && removed.iter().all(has_redex), "an argument is rewritten first")?;
        self.rules.retain(|rule| !removed.contains(rule));
        Ok(())
    }

    /// Gramlich (1995): for a locally confluent overlay system, innermost termination is termination.
    fn switch_to_innermost(&mut self) -> Checked {
        for outer in &self.rules {
            for inner in &self.rules {
                let inner = inner.shifted(outer.fresh());
                let mut below = outer.left.subterms().skip(1).filter(|part| !part.is_variable());
                require(below.all(|part| !overlap(part, &inner.left)), "rules overlap only at the root")?;
                if let Some(unifier) = Substitution::unifying(&outer.left, &inner.left) {
                    let [one, other] =
                        [&outer.right, &inner.right].map(|side| first_steps(&self.rules, unifier.apply(side)));
                    require(one.iter().any(|term| other.contains(term)), "rules that overlap agree")?;
                }
            }
        }
        self.is_innermost = true;
        Ok(())
    }

    /// Arts and Giesl (2000), with Dershowitz's refinement (2003).
    fn take_pairs(&mut self, pairs: &[Rule]) -> Checked {
        for rule in &self.rules {
            for call in rule.right.subterms() {
                let is_defined = self.rules.iter().any(|other| other.left.root() == call.root());
                let is_in_left_side = rule.left.subterms().skip(1).any(|part| part == call);
                if is_defined && !is_in_left_side {
                    require(pairs.contains(&Rule::new(&rule.left.marked(), &call.marked())), "every call is a pair")?;
                }
            }
        }

        require(pairs.iter().all(is_pair), "each pair is one")?;
        self.pairs = Some(pairs.to_vec());
        Ok(())
    }

    /// Whether one pair may come straight after another (Giesl, Thiemann and Schneider-Kamp, 2005).
    fn may_follow(&self, first: &Rule, second: &Rule) -> bool {
        let (lefts, rights): (Vec<&Tree>, Vec<&Tree>) = self.rules.iter().map(|rule| (&rule.left, &rule.right)).unzip();
        let mut fresh = first.fresh();
        let ahead = cap(&lefts, &first.right, self.is_innermost, &mut fresh);
        let next = second.left.shifted(fresh);
        let Some(unifier) = Substitution::unifying(&ahead, &next) else { return false };
        let are_normal = [&first.left, &next].iter().all(|left| is_normal(&self.rules, &unifier.apply(left)));
        if self.is_innermost && !are_normal {
            return false;
        }
        let behind = second.left.map(|argument| cap(&rights, argument, false, &mut fresh));
        overlap(&first.right, &behind)
    }

    /// The strongly connected components of the dependency graph that hold a cycle.
    fn cycles(&self) -> Vec<Vec<&Rule>> {
        let pairs = self.pairs.as_deref().unwrap_or_default();
        let mut graph: DiGraphMap<usize, ()> = DiGraphMap::new();
        for (from, first) in pairs.iter().enumerate() {
            for (to, second) in pairs.iter().enumerate() {
                if first.right.root() == second.left.root() && self.may_follow(first, second) {
                    graph.add_edge(from, to, ());
                }
            }
        }
        let mut components = petgraph::algo::kosaraju_scc(&graph);
        components.retain(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]));
        components.into_iter().map(|nodes| nodes.into_iter().map(|node| &pairs[node]).collect()).collect()
    }

    fn break_cycle(&mut self, pairs: &[Rule], descent: &Descent, removed: &[Rule]) -> Checked {
        let cycles = self.cycles();
        let mut touched = cycles.iter().filter(|cycle| cycle.iter().any(|rule| removed.contains(rule)));
        require(touched.all(|cycle| cycle.iter().all(|rule| pairs.contains(rule))), "the whole cycle is considered")?;
        match descent {
            // Hirokawa and Middeldorp (2004).
            Descent::Subterm(projection) => decrease(|pair| compare_subterms(projection, pair), pairs, removed)?,
            // Giesl, Thiemann, Schneider-Kamp and Falke (2006).
            Descent::Order(order, usable) => {
                require(order.is_sound(&symbols(pairs.iter().chain(usable))), "the order is a reduction pair")?;
                self.require_usable(pairs, usable, &|symbol, index| order.regards(symbol, index))?;
                let compare = |rule: &Rule| order.compare(&rule.left, &rule.right);
                decrease(compare, usable, &[])?;
                decrease(compare, pairs, removed)?;
            }
            Descent::Arctic(matrices, usable) => {
                let is_sound = |&(symbol, arity): &(Symbol, usize)| matrices.is_sound(symbol, arity);
                require(symbols(pairs.iter().chain(usable)).iter().all(is_sound), "the order is a reduction pair")?;
                self.require_usable(pairs, usable, &|symbol, index| matrices.regards(symbol, index))?;
                let compare = |rule: &Rule| matrices.compare(&rule.left, &rule.right);
                decrease(compare, usable, &[])?;
                decrease(compare, pairs, removed)?;
            }
        }
        self.pairs = Some(cycles.concat().into_iter().filter(|rule| !removed.contains(rule)).cloned().collect());
        Ok(())
    }

    fn require_usable(&self, pairs: &[Rule], usable: &[Rule], regards: Regards<'_>) -> Checked {
        let is_closed = |rule: &Rule| self.calls_only(regards, usable, &rule.right, rule.fresh());
        require(pairs.iter().chain(usable).all(is_closed), "every usable rule is considered")
    }

    /// Whether each rule is `usable` that could rewrite a part of `tree` which the order regards.
    fn calls_only(&self, regards: Regards<'_>, usable: &[Rule], tree: &Tree, mut fresh: u32) -> bool {
        let Some(symbol) = tree.root() else { return true };
        let lefts: Vec<&Tree> = self.rules.iter().map(|rule| &rule.left).collect();
        let call = tree.map(|part| cap(&lefts, part, self.is_innermost, &mut fresh));
        let mut regarded = tree.arguments().iter().enumerate().filter(|&(index, _)| regards(symbol, index));
        self.rules.iter().all(|rule| usable.contains(rule) || !overlap(&call, &rule.left))
            && regarded.all(|(_, part)| self.calls_only(regards, usable, part, fresh))
    }
}
