//! Dependency pairs and their graph.
//!
//! Rules end if and only if there is no infinite chain of calls (Arts and Giesl, 2000). Such a chain stays in one
//! cycle of the graph of the calls that may follow each other (estimated after Giesl, Thiemann and Schneider-Kamp, 2005).

use crate::rewriting::{MAX_SIZE, cap, is_normal, step};
use crate::tree::{Rule, Substitution, Symbol, Tree, clash, overlap};
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

pub struct System {
    pub rules: Vec<Rule>,
    pub is_innermost: bool,
    callees: RefCell<FxHashMap<Tree, Rc<[usize]>>>,
}

impl System {
    pub fn new(rules: Vec<Rule>, is_innermost: bool) -> System {
        System { rules, is_innermost, callees: RefCell::default() }
    }

    /// Each left side with each call that its right side makes.
    pub fn pairs(&self) -> Vec<Rule> {
        let defined: BTreeSet<Symbol> = self.rules.iter().filter_map(|rule| rule.left.root()).collect();
        let mut pairs = Vec::new();
        for Rule { left, right } in &self.rules {
            let is_call = |part: &&Tree| {
                part.root().is_some_and(|symbol| defined.contains(&symbol))
                    && left.subterms().skip(1).all(|tree| tree != *part)
            };
            for call in right.subterms().filter(is_call) {
                rewrite_core::matching::index_or_push(&mut pairs, Rule::new(&left.marked(), &call.marked()));
            }
        }
        pairs
    }

    /// What is sure to stay of the arguments of a call.
    pub fn ahead(&self, call: &Tree) -> Tree {
        let lefts = self.rules.iter().map(|rule| &rule.left);
        let mut fresh = call.fresh().max(1 << 10);
        call.map(|argument| cap(&lefts, argument, self.is_innermost, &mut fresh))
    }

    /// The rules that may come to rewrite the top of a term.
    pub fn rules_for(&self, tree: &Tree) -> Rc<[usize]> {
        let find = |tree: &Tree| {
            let call = self.ahead(tree);
            (0..self.rules.len()).filter(|&rule| overlap(&call, &self.rules[rule].left)).collect()
        };
        self.callees.borrow_mut().entry(tree.clone()).or_insert_with_key(find).clone()
    }

    /// The rules that the right sides of `pairs` may lead to, in the arguments that an order `regards`.
    pub fn usable(&self, pairs: &[Rule], regards: impl Fn(Symbol, usize) -> bool) -> Vec<usize> {
        let mut usable = BTreeSet::new();
        let mut todo = pairs.iter().map(|pair| &pair.right).collect::<Vec<_>>();
        while let Some(tree) = todo.pop() {
            let Some(symbol) = tree.root() else { continue };
            todo.extend(
                self.rules_for(tree).iter().filter(|&&rule| usable.insert(rule)).map(|&rule| &self.rules[rule].right),
            );
            todo.extend(
                tree.arguments().iter().enumerate().filter(|&(index, _)| regards(symbol, index)).map(|(_, tree)| tree),
            );
        }
        usable.into_iter().collect()
    }

    /// The largest sets of pairs that may each lead to all others.
    pub fn cycles(&self, pairs: &[Rule]) -> Vec<Vec<Rule>> {
        let rights = self.rules.iter().map(|rule| &rule.right);
        let behind: Vec<Tree> = pairs
            .iter()
            .map(|pair| {
                let mut fresh = 0;
                pair.left.map(|tree| cap(&rights, tree, false, &mut fresh))
            })
            .collect();
        let mut graph = DiGraphMap::<usize, ()>::new();
        for (from, pair) in pairs.iter().enumerate() {
            let ahead = self.ahead(&pair.right);
            let follows = |&to: &usize| {
                if clash(&ahead, &pairs[to].left) || !overlap(&pair.right, &behind[to]) {
                    return false;
                }
                let next = pairs[to].left.shifted(ahead.fresh().max(pair.fresh()));
                let are_normal = |substitution: Substitution| {
                    [&pair.left, &next].iter().all(|left| is_normal(&self.rules, &substitution.apply(left)))
                };
                Substitution::unifying(&ahead, &next).is_some_and(|unifier| !self.is_innermost || are_normal(unifier))
            };
            graph.extend((0..pairs.len()).filter(follows).map(|to| (from, to)));
        }
        let mut parts = petgraph::algo::kosaraju_scc(&graph);
        parts.retain(|part| part.len() > 1 || graph.contains_edge(part[0], part[0]));
        parts.iter_mut().for_each(|part| part.sort_unstable());
        parts.sort();
        parts.into_iter().map(|part| part.into_iter().map(|index| pairs[index].clone()).collect()).collect()
    }
}

/// Whether rules overlap only at the root, and then soon agree. They end if they do so innermost (Gramlich, 1995).
pub fn may_be_innermost(rules: &[Rule]) -> bool {
    rules.iter().all(|outer| {
        rules.iter().all(|inner| {
            let is_below = outer.left.subterms().skip(1).any(|part| !part.is_variable() && overlap(part, &inner.left));
            let agree = |inner: Rule| {
                Substitution::unifying(&outer.left, &inner.left).is_none_or(|substitution| {
                    meet_soon(rules, [&outer.right, &inner.right].map(|side| substitution.apply(side)))
                })
            };
            !is_below && (clash(&outer.left, &inner.left) || agree(inner.shifted(outer.fresh())))
        })
    })
}

fn meet_soon(rules: &[Rule], results: [Tree; 2]) -> bool {
    const MOST_STEPS: usize = 8;
    let next = |tree: &Tree| step(rules, tree).filter(|next| next.size(MAX_SIZE) < MAX_SIZE);
    let [one, other] =
        results.map(|start| std::iter::successors(Some(start), next).take(MOST_STEPS).collect::<Vec<Tree>>());
    one.iter().any(|tree| other.contains(tree))
}
