//! The product of the terms and the tableau, in which a counterexample is a cycle that is accepted and fair.
//!
//! It is made breadth first, and searched for such a cycle each time that it has grown fourfold. So an endless space
//! of terms can still give a counterexample, and the path to that is short.

use super::fairness::Fairness;
use super::tableau::Tableau;
use crate::space::Space;
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use rewrite_core::{Limit, Result, Stop, Term};
use rewrite_session::{PatternId, Session};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::ops::Range;

/// No state, no actor, or no node.
const NONE: u32 = u32::MAX;
const FIRST_LOOK: usize = 256;

/// A step between two terms. One beyond the limit of depth leads nowhere.
#[derive(Clone, Copy)]
struct Step {
    to: u32,
    actor: u32,
}

/// What is known of a term.
struct State {
    valuation: u64,
    depth: usize,
    /// Its steps, once they have been looked for. A term without any has one that leads back to it.
    steps: Range<u32>,
}

struct Node {
    state: u32,
    obligations: u32,
    /// The last edge of a shortest path to it.
    parent: EdgeIndex,
}

#[derive(Clone, Copy)]
struct Edge {
    step: u32,
    postponed: u64,
}

/// A state, and which of its steps is taken.
pub type Visit = (usize, usize);

/// An endless path: it goes round a cycle for ever.
pub struct Lasso<T> {
    pub path: Vec<T>,
    pub cycle: Vec<T>,
}

/// What a cycle has yet to do, to be accepted and fair.
#[derive(PartialEq, Clone)]
struct Debts {
    postponed: u64,
    /// The actors that could have taken each step so far, and have taken none.
    actors: Vec<u32>,
}

impl Debts {
    fn are_paid(&self) -> bool {
        self.postponed == 0 && self.actors.is_empty()
    }
}

pub struct Product<'a> {
    space: &'a mut Space,
    patterns: &'a [PatternId],
    fairness: Fairness<'a>,
    max_depth: Option<usize>,
    is_cut: bool,
    states: Vec<State>,
    steps: Vec<Step>,
    graph: DiGraph<Node, Edge>,
    /// For each state of the tableau: the node that it makes with each term.
    nodes: Vec<Vec<u32>>,
}

/// The patterns that match a term, as bits.
pub fn valuation(session: &mut Session, patterns: &[PatternId], term: Term) -> Result<u64> {
    let mut bits = 0;
    for (number, &pattern) in patterns.iter().enumerate() {
        bits |= u64::from(session.bindings(pattern, term)?.is_some()) << number;
    }
    Ok(bits)
}

impl<'a> Product<'a> {
    pub fn new(
        space: &'a mut Space,
        patterns: &'a [PatternId],
        fairness: Fairness<'a>,
        max_depth: Option<usize>,
    ) -> Self {
        let (states, steps, graph, nodes) = Default::default();
        Product { space, patterns, fairness, max_depth, is_cut: false, states, steps, graph, nodes }
    }

    /// A fair path that the tableau accepts, if there is one.
    pub fn counterexample(&mut self, session: &mut Session, tableau: &mut Tableau<'_>) -> Result<Option<Lasso<Visit>>> {
        self.add_state(session, 0)?;
        self.node(0, 0);
        let mut next_look = FIRST_LOOK;
        let mut done = 0;
        while done < self.graph.node_count() {
            self.add_edges(session, tableau, NodeIndex::new(done))?;
            done += 1;
            if done == next_look || done == self.graph.node_count() {
                next_look *= 4;
                if let Some(lasso) = self.find_lasso() {
                    return Ok(Some(lasso));
                }
            }
        }
        match self.max_depth {
            Some(depth) if self.is_cut => Err(Stop::Limit(Limit::Depth(depth))),
            _ => Ok(None),
        }
    }

    /// Takes in the newest term of the space.
    fn add_state(&mut self, session: &mut Session, depth: usize) -> Result<()> {
        let valuation = valuation(session, self.patterns, self.space.term(self.states.len()))?;
        self.states.push(State { valuation, depth, steps: 0..0 });
        Ok(())
    }

    fn steps_of(&mut self, session: &mut Session, state: usize) -> Result<Range<u32>> {
        let State { depth, ref steps, .. } = self.states[state];
        if !steps.is_empty() {
            return Ok(steps.clone());
        }
        let first = self.steps.len() as u32;
        let rewrites = self.space.steps(session, state, matches!(self.fairness, Fairness::Processes(_)))?;
        if rewrites.is_empty() {
            self.steps.push(Step { to: state as u32, actor: NONE });
        }
        for rewrite in rewrites {
            let to = self.space.follow(session, state, &rewrite, Some(depth) == self.max_depth)?;
            if to == Some(self.states.len()) {
                self.add_state(session, depth + 1)?;
            }
            let store = &session.runtime.store;
            let actor = self.fairness.actor(store, &rewrite).map(|actor| self.space.others.add(store, actor, 0));
            let [to, actor] = [to, actor].map(|number| number.map_or(NONE, |number| number as u32));
            self.is_cut |= to == NONE;
            self.steps.push(Step { to, actor });
        }
        self.states[state].steps = first..self.steps.len() as u32;
        Ok(self.states[state].steps.clone())
    }

    /// The node of a term with some obligations, which is added if it is new.
    fn node(&mut self, state: u32, obligations: usize) -> NodeIndex {
        self.nodes.resize(self.nodes.len().max(obligations + 1), Vec::new());
        let nodes = &mut self.nodes[obligations];
        nodes.resize(nodes.len().max(state as usize + 1), NONE);
        if nodes[state as usize] == NONE {
            let node = Node { state, obligations: obligations as u32, parent: EdgeIndex::new(self.graph.edge_count()) };
            nodes[state as usize] = self.graph.add_node(node).index() as u32;
        }
        NodeIndex::new(nodes[state as usize] as usize)
    }

    fn add_edges(&mut self, session: &mut Session, tableau: &mut Tableau<'_>, from: NodeIndex) -> Result<()> {
        let Node { state, obligations, .. } = self.graph[from];
        let valuation = self.states[state as usize].valuation;
        for transition in tableau.transitions(&mut session.runtime, obligations as usize, valuation)?.iter() {
            for step in self.steps_of(session, state as usize)? {
                let to = self.steps[step as usize].to;
                if to != NONE {
                    let to = self.node(to, transition.next);
                    self.graph.add_edge(from, to, Edge { step, postponed: transition.postponed });
                }
            }
        }
        if self.graph.edge_count() > NONE as usize / 2 {
            return Err(Stop::Limit(Limit::Capacity));
        }
        let runtime = &mut session.runtime;
        runtime.tick()?;
        runtime
            .require_memory(runtime.store.bytes() + self.space.states.bytes() + 2 * size_of_val(self.graph.raw_edges()))
    }

    /// The actors that can take a step at a node.
    fn enabled(&self, node: NodeIndex) -> impl Iterator<Item = u32> {
        let steps = self.states[self.graph[node].state as usize].steps.clone();
        steps.map(|step| self.steps[step as usize].actor).filter(|&actor| actor != NONE)
    }

    fn debts_at(&self, node: NodeIndex) -> Debts {
        Debts { postponed: u64::MAX, actors: self.enabled(node).collect() }
    }

    fn ends(&self, edge: EdgeIndex) -> [NodeIndex; 2] {
        let edge = &self.graph.raw_edges()[edge.index()];
        [edge.source(), edge.target()]
    }

    fn pay(&self, debts: &mut Debts, edge: EdgeIndex) {
        let Edge { step, postponed } = self.graph[edge];
        let [_, target] = self.ends(edge);
        debts.postponed &= postponed;
        debts
            .actors
            .retain(|&actor| actor != self.steps[step as usize].actor && self.enabled(target).any(|it| it == actor));
    }

    /// A cycle can use every edge of a strongly connected component. So one pays all debts if those edges together do.
    fn find_lasso(&self) -> Option<Lasso<Visit>> {
        let components = petgraph::algo::kosaraju_scc(&self.graph);
        let mut component_of = vec![0; self.graph.node_count()];
        for (number, nodes) in components.iter().enumerate() {
            nodes.iter().for_each(|node| component_of[node.index()] = number as u32);
        }
        let inner_edges = |node: NodeIndex| {
            let component_of = &component_of;
            let is_inner = move |to: NodeIndex| component_of[to.index()] == component_of[node.index()];
            self.graph.edges(node).filter(move |edge| is_inner(edge.target())).map(|edge| edge.id())
        };
        let is_good = |nodes: &&Vec<NodeIndex>| {
            let mut debts = self.debts_at(nodes[0]);
            nodes.iter().flat_map(|&node| inner_edges(node)).any(|edge| {
                self.pay(&mut debts, edge);
                debts.are_paid()
            })
        };
        let entry = *components.iter().filter(is_good).flatten().min()?;
        let parent = |node: NodeIndex| (node.index() > 0).then(|| self.graph[node].parent);
        let mut path: Vec<EdgeIndex> =
            std::iter::successors(parent(entry), |&edge| parent(self.ends(edge)[0])).collect();
        path.reverse();
        let cycle = self.cycle(entry, inner_edges)?;
        let visit = |edge: EdgeIndex| {
            let state = self.graph[self.ends(edge)[0]].state as usize;
            (state, (self.graph[edge].step - self.states[state].steps.start) as usize)
        };
        Some(Lasso { path: path.into_iter().map(visit).collect(), cycle: cycle.into_iter().map(visit).collect() })
    }

    /// A short cycle that pays all debts: it goes to the nearest edge that pays one, and at last back.
    fn cycle<I>(&self, entry: NodeIndex, edges: impl Fn(NodeIndex) -> I) -> Option<Vec<EdgeIndex>>
    where
        I: Iterator<Item = EdgeIndex>,
    {
        let mut debts = self.debts_at(entry);
        let mut cycle = Vec::new();
        let mut at = entry;
        while !debts.are_paid() || at != entry {
            let is_wanted = |edge: EdgeIndex| {
                let mut after = debts.clone();
                self.pay(&mut after, edge);
                if debts.are_paid() { self.ends(edge)[1] == entry } else { after != debts }
            };
            for edge in self.shortest_way(at, &edges, is_wanted)? {
                self.pay(&mut debts, edge);
                cycle.push(edge);
                at = self.ends(edge)[1];
            }
        }
        Some(cycle)
    }

    /// A shortest path that ends in a wanted edge.
    fn shortest_way<I: Iterator<Item = EdgeIndex>>(
        &self,
        start: NodeIndex,
        edges: impl Fn(NodeIndex) -> I,
        is_wanted: impl Fn(EdgeIndex) -> bool,
    ) -> Option<Vec<EdgeIndex>> {
        let mut parents = FxHashMap::from_iter([(start, None)]);
        let mut todo = VecDeque::from([start]);
        while let Some(node) = todo.pop_front() {
            for edge in edges(node) {
                if is_wanted(edge) {
                    let mut way: Vec<EdgeIndex> =
                        std::iter::successors(Some(edge), |&edge| parents[&self.ends(edge)[0]]).collect();
                    way.reverse();
                    return Some(way);
                }
                parents.entry(self.ends(edge)[1]).or_insert_with_key(|&target| {
                    todo.push_back(target);
                    Some(edge)
                });
            }
        }
        None
    }
}

impl<T: PartialEq> Lasso<T> {
    /// The shortest way to write the same endless path.
    pub fn shortened(mut self) -> Lasso<T> {
        let cycle = &mut self.cycle;
        let repeats =
            |&period: &usize| cycle.len().is_multiple_of(period) && cycle[period..] == cycle[..cycle.len() - period];
        cycle.truncate((1..cycle.len()).find(repeats).unwrap_or(cycle.len()));
        let shared =
            self.path.iter().rev().zip(cycle.iter().rev().cycle()).take_while(|(own, other)| own == other).count();
        self.path.truncate(self.path.len() - shared);
        let turn = shared % cycle.len();
        cycle.rotate_right(turn);
        self
    }
}
