//! Each argument of a proof of termination, by the conditions of its theorem; and loops.

use super::orders::Decrease;
use super::steps::{cap, is_normal, require, step_positions};
use crate::proof::{Argument, Descent, Loop, Order, Uncurried};
use crate::tree::{FROZEN, MARK, Rule, Substitution, Symbol, Tree, overlap};
use petgraph::graphmap::DiGraphMap;

type Checked = Result<(), &'static str>;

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
        require(
            claim.pairs.is_some() == matches!(argument, Argument::Cycle { .. }),
            "cycles come after the pairs, and nothing else does",
        )?;
        match argument {
            Argument::Remove(order, removed) => claim.remove(order, removed)?,
            Argument::Preempted(rules) => claim.remove_preempted(rules)?,
            Argument::Uncurry(symbols, rules) => claim.uncurry(symbols, rules)?,
            Argument::Innermost => claim.switch_to_innermost()?,
            Argument::Pairs(pairs) => claim.take_pairs(pairs)?,
            Argument::Cycle { pairs, descent, removed } => claim.break_cycle(pairs, descent, removed)?,
        }
    }
    require(claim.rules.is_empty() || claim.pairs.is_some() && claim.cycles().is_empty(), "nothing remains")
}

fn symbols<'a>(rules: impl IntoIterator<Item = &'a Rule>) -> Vec<(Symbol, usize)> {
    let parts = rules.into_iter().flat_map(|rule| rule.left.subterms().chain(rule.right.subterms()));
    parts
        .filter_map(|part| Some((part.root()?, part.arguments().len())))
        .collect::<std::collections::BTreeSet<_>>()
        .into_iter()
        .collect()
}

fn decrease(compare: impl Fn(&Rule) -> Decrease, all: &[Rule], removed: &[Rule]) -> Checked {
    require(all.iter().all(|it| compare(it) >= Decrease::Weak), "nothing gets larger")?;
    require(
        removed.iter().all(|it| all.contains(it) && compare(it) == Decrease::Strict),
        "what is removed gets smaller",
    )
}

impl Claim {
    fn remove(&mut self, order: &Order, removed: &[Rule]) -> Checked {
        let symbols = symbols(&self.rules);
        require(order.is_sound(&symbols) && order.is_strictly_monotone(&symbols), "the order is monotone")?;
        decrease(|rule| order.compare(&rule.left, &rule.right), &self.rules, removed)?;
        self.rules.retain(|rule| !removed.contains(rule));
        Ok(())
    }

    /// The arguments of an innermost redex are normal.
    fn remove_preempted(&mut self, removed: &[Rule]) -> Checked {
        let has_redex = |rule: &Rule| !rule.left.arguments().iter().all(|it| is_normal(&self.rules, it));
        require(self.is_innermost && removed.iter().all(has_redex), "an argument is rewritten first")?;
        self.rules.retain(|rule| !removed.contains(rule));
        Ok(())
    }

    /// Hirokawa, Middeldorp and Zankl (2008).
    fn uncurry(&mut self, table: &[Uncurried], rules: &[Rule]) -> Checked {
        fn uncurried(table: &[Uncurried], tree: &Tree) -> Tree {
            let tree = tree.map(|it| uncurried(table, it));
            let Some((head, rest)) = tree.arguments().split_first() else { return tree };
            let entry = table.iter().find(|it| Some(it.application) == tree.root() && Some(it.head) == head.root());
            entry.map_or(tree.clone(), |it| Tree::node(it.whole, [head.arguments(), rest].concat()))
        }
        let (old, is_application) =
            (symbols(&self.rules), |symbol| table.iter().any(|it| Some(it.application) == symbol));
        let variables = |from: u32, count: usize| (from..).take(count).map(Tree::Variable);
        for (at, it) in table.iter().enumerate() {
            let is_new =
                old.iter().all(|old| old.0 != it.whole) && table[..at].iter().all(|other| other.whole != it.whole);
            let earlier = table[..at].iter().map(|it| (it.whole, it.arities[0] + it.arities[1]));
            let is_known = old.iter().copied().chain(earlier).any(|known| known == (it.head, it.arities[0]));
            require(
                is_new
                    && is_known
                    && old.contains(&(it.application, it.arities[1] + 1))
                    && !is_application(Some(it.head)),
                "each symbol is a new one",
            )?;
            let head = Tree::node(it.head, variables(0, it.arities[0]));
            let left =
                Tree::node(it.application, [head].into_iter().chain(variables(it.arities[0] as u32, it.arities[1])));
            require(rules.contains(&Rule::new(&left, &uncurried(table, &left))), "there is a rule that uncurries it")?;
        }
        let applies_variable = |part: &Tree| is_application(part.root()) && part.arguments()[0].is_variable();
        require(
            !self.rules.iter().any(|rule| rule.left.subterms().any(applies_variable)),
            "no left side applies a variable",
        )?;
        let (mut todo, mut needed) = (self.rules.clone(), 0);
        while let Some(rule) = todo.pop() {
            let own = Rule::new(&uncurried(table, &rule.left), &uncurried(table, &rule.right));
            require(rules.contains(&own), "each rule is there, also with more arguments")?;
            needed += 1;
            for it in table.iter().filter(|it| Some(it.head) == own.left.root()) {
                let applied = |side: &Tree| {
                    Tree::node(it.application, [side.clone()].into_iter().chain(variables(rule.fresh(), it.arities[1])))
                };
                todo.push(Rule { left: applied(&rule.left), right: applied(&rule.right) });
            }
        }
        require(rules.len() == needed + table.len(), "there are no other rules")?;
        self.rules = rules.to_vec();
        Ok(())
    }

    /// Gramlich (1995): for a locally confluent overlay system, innermost termination is termination.
    fn switch_to_innermost(&mut self) -> Checked {
        for (outer, inner) in self
            .rules
            .iter()
            .flat_map(|outer| self.rules.iter().map(move |inner| (outer, inner.shifted(outer.fresh()))))
        {
            let mut below = outer.left.subterms().skip(1).filter(|part| !part.is_variable());
            require(below.all(|part| !overlap(part, &inner.left)), "rules overlap only at the root")?;
            let unifier = Substitution::unifying(&outer.left, &inner.left);
            require(
                unifier.is_none_or(|it| it.apply(&outer.right) == it.apply(&inner.right)),
                "rules that overlap agree",
            )?;
        }
        self.is_innermost = true;
        Ok(())
    }

    /// Arts and Giesl (2000), with Dershowitz's refinement (2003).
    fn take_pairs(&mut self, pairs: &[Rule]) -> Checked {
        for rule in &self.rules {
            let is_call = |part: &&Tree| self.rules.iter().any(|it| it.left.root() == part.root());
            let mut calls = rule
                .right
                .subterms()
                .filter(is_call)
                .filter(|&part| rule.left.subterms().skip(1).all(|own| own != part));
            require(
                calls.all(|call| pairs.contains(&Rule::new(&rule.left.marked(), &call.marked()))),
                "every call is a pair",
            )?;
        }
        let is_marked = |side: &Tree| side.root().is_some_and(|it| it & MARK != 0);
        require(
            pairs.iter().all(|it| it.is_proper() && is_marked(&it.left) && is_marked(&it.right)),
            "each pair is one",
        )?;
        self.pairs = Some(pairs.to_vec());
        Ok(())
    }

    /// Whether one pair may come straight after another (Giesl, Thiemann and Schneider-Kamp, 2005).
    fn may_follow(&self, first: &Rule, second: &Rule) -> bool {
        let (lefts, rights): (Vec<&Tree>, Vec<&Tree>) = self.rules.iter().map(|it| (&it.left, &it.right)).unzip();
        let mut fresh = first.fresh();
        let ahead = cap(&lefts, &first.right, self.is_innermost, &mut fresh);
        let next = second.left.shifted(fresh);
        let Some(unifier) = Substitution::unifying(&ahead, &next) else { return false };
        let are_normal = [&first.left, &next].iter().all(|left| is_normal(&self.rules, &unifier.apply(left)));
        (are_normal || !self.is_innermost)
            && overlap(&first.right, &second.left.map(|it| cap(&rights, it, false, &mut fresh)))
    }

    fn cycles(&self) -> Vec<Vec<&Rule>> {
        let pairs = self.pairs.as_deref().unwrap_or_default();
        let all = (0..pairs.len()).flat_map(|from| (0..pairs.len()).map(move |to| (from, to)));
        let follows = |&(from, to): &(usize, usize)| {
            pairs[from].right.root() == pairs[to].left.root() && self.may_follow(&pairs[from], &pairs[to])
        };
        let graph: DiGraphMap<usize, ()> = all.filter(follows).collect();
        let parts = petgraph::algo::kosaraju_scc(&graph)
            .into_iter()
            .filter(|part| part.len() > 1 || graph.contains_edge(part[0], part[0]));
        parts.map(|part| part.into_iter().map(|it| &pairs[it]).collect()).collect()
    }

    fn break_cycle(&mut self, pairs: &[Rule], descent: &Descent, removed: &[Rule]) -> Checked {
        let cycles = self.cycles();
        let mut touched = cycles.iter().filter(|cycle| cycle.iter().any(|it| removed.contains(it)));
        require(touched.all(|cycle| cycle.iter().all(|it| pairs.contains(it))), "the whole cycle is considered")?;
        match descent {
            // Hirokawa and Middeldorp (2004).
            Descent::Subterm(projection) => {
                let compare = |pair: &Rule| match [&pair.left, &pair.right]
                    .map(|side| side.arguments().get(*projection.get(&side.root()?)?))
                {
                    [Some(left), Some(right)] if left == right => Decrease::Weak,
                    [Some(left), Some(right)] if left.subterms().any(|it| it == right) => Decrease::Strict,
                    _ => Decrease::None,
                };
                decrease(compare, pairs, removed)?;
            }
            // Giesl, Thiemann, Schneider-Kamp and Falke (2006).
            Descent::Order(order, usable) => {
                require(order.is_sound(&symbols(pairs.iter().chain(usable))), "the order is a reduction pair")?;
                let is_closed = |it: &Rule| self.calls_only(order, usable, &it.right, it.fresh());
                require(pairs.iter().chain(usable).all(is_closed), "every usable rule is considered")?;
                decrease(|it| order.compare(&it.left, &it.right), usable, &[])?;
                decrease(|it| order.compare(&it.left, &it.right), pairs, removed)?;
            }
        }
        self.pairs = Some(cycles.concat().into_iter().filter(|it| !removed.contains(it)).cloned().collect());
        Ok(())
    }

    /// Whether each rule is `usable` that could rewrite a part of `tree` which the order regards.
    fn calls_only(&self, order: &Order, usable: &[Rule], tree: &Tree, mut fresh: u32) -> bool {
        let (Some(symbol), lefts) = (tree.root(), self.rules.iter().map(|it| &it.left).collect::<Vec<_>>()) else {
            return true;
        };
        let call = tree.map(|it| cap(&lefts, it, self.is_innermost, &mut fresh));
        let mut regarded = tree.arguments().iter().enumerate().filter(|&(index, _)| order.regards(symbol, index));
        self.rules.iter().all(|rule| usable.contains(rule) || !overlap(&call, &rule.left))
            && regarded.all(|(_, it)| self.calls_only(order, usable, it, fresh))
    }
}

/// Confirms that some steps can be repeated for ever. If they must be `innermost`, those are all the rules.
///
/// Of rules that `are_ordered`, one applies only where no earlier one ever can.
pub fn loops(
    rules: &[Rule],
    innermost: Option<&[Rule]>,
    are_ordered: bool,
    Loop { terms, position }: &Loop,
) -> Checked {
    let [first, .., last] = &terms[..] else { return Err("there is a step") };
    let again =
        last.at(position).and_then(|part| Substitution::matching(first, part)).ok_or("the first term comes back")?;
    // What a variable stands for in later rounds is unknown, unless it is that variable itself.
    let loosened = |tree: &Tree| {
        tree.instance(&mut |it| {
            if again.get(it).is_none_or(|value| *value == Tree::Variable(it)) {
                Tree::node(FROZEN | it, [])
            } else {
                Tree::Variable(it)
            }
        })
    };
    let stays_normal = |tree: &Tree| {
        let (tree, lefts) = (loosened(tree), innermost.unwrap_or_default());
        tree.subterms().all(|part| part.is_variable() || lefts.iter().all(|rule| !overlap(part, &rule.left)))
    };
    require(first.variables().filter_map(|it| again.get(it)).all(stays_normal), "its variables stay normal")?;
    for pair in terms.windows(2) {
        let is_first = |redex: &Tree, result: Option<&Tree>| {
            rules
                .iter()
                .find(|rule| overlap(&loosened(redex), &rule.left))
                .is_some_and(|rule| rule.apply(redex).as_ref() == result)
        };
        let is_allowed = |position: &Vec<usize>| {
            pair[0].at(position).is_some_and(|redex| {
                redex.arguments().iter().all(stays_normal) && (!are_ordered || is_first(redex, pair[1].at(position)))
            })
        };
        require(step_positions(rules, &pair[0], &pair[1]).iter().any(is_allowed), "each step is one")?;
    }
    Ok(())
}
