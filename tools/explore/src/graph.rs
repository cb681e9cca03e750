//! The terms that a term can reach, with the steps between them.

use crate::rewrites::{MAX_SIZE, Rules};
use crate::states::States;
use petgraph::graph::DiGraph;
use petgraph::visit::{DfsPostOrder, Walker};
use rewrite_core::capability::{Rewrite, StepRelation};
use rewrite_core::{Cause, Event, Limit, Notation, Path, Result, RuleId, Runtime, Step, Stop, Term, counted};
use rewrite_session::Session;
use rewrite_views::lane::Lane;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;

/// The strategy is followed no further once its conditions have taken this many steps.
const MAX_IN_CONDITIONS: usize = 20_000;

pub struct Node {
    pub term: Term,
    pub fingerprint: Option<u64>,
    /// Whether some of its rewrites are not in the graph.
    pub is_cut: bool,
    pub is_normal: bool,
    pub is_on_cycle: bool,
}

pub struct Edge {
    pub from: usize,
    pub to: usize,
    /// Each rule that makes this step, with a position where it does.
    pub rules: Vec<(RuleId, Path)>,
    pub is_on_cycle: bool,
    /// Whether the language's strategy takes it.
    pub is_taken: bool,
}

/// Node 0 is the start.
#[derive(Default)]
pub struct Graph {
    pub(crate) nodes: Vec<Node>,
    pub(crate) edges: Vec<Edge>,
    /// The edges that the strategy takes, in order, each with its rule and position.
    taken: Vec<(usize, RuleId, Path)>,
}

impl Graph {
    /// The graph of a program's term, with the path of its strategy.
    pub fn of(session: &mut Session, max_nodes: usize, relation: StepRelation<'_>) -> Result<Graph> {
        let (rules, subject, start) = Rules::of(session, relation)?;
        let steps = match rules.know_the_usual() {
            true => usual_steps(session, &rules, start, max_nodes)?,
            false => strategy(session, subject, max_nodes)?,
        };
        let first: FxHashSet<u64> = steps.iter().take(max_nodes.div_ceil(2)).map(|step| step.0).collect();
        let mut graph = Graph::explore(session, &rules, start, max_nodes, &first)?;

        let mut at = 0;
        for (fingerprint, rule, path) in steps {
            let leads_there = |edge: &Edge| edge.from == at && graph.nodes[edge.to].fingerprint == Some(fingerprint);
            let Some(edge) = graph.edges.iter().position(leads_there).filter(|&edge| !graph.edges[edge].is_taken)
            else {
                break;
            };
            at = graph.edges[edge].to;
            graph.edges[edge].is_taken = true;
            graph.taken.push((edge, rule, path));
        }
        graph.mark_cycles();
        Ok(graph)
    }

    /// Searches breadth first, but goes straight on to the terms whose fingerprints are in `first`.
    pub(crate) fn explore(
        session: &mut Session,
        rules: &Rules,
        start: Term,
        max_nodes: usize,
        first: &FxHashSet<u64>,
    ) -> Result<Graph> {
        let node = |term, fingerprint| Node { term, fingerprint, is_cut: true, is_normal: false, is_on_cycle: false };
        let mut graph = Graph { nodes: vec![node(start, fingerprint(session, start))], ..Graph::default() };
        let mut states = States::new(session.program.equivalence());
        states.add(&session.runtime.store, start, 0);
        let mut todo = VecDeque::from_iter(graph.nodes[0].fingerprint.map(|_| 0));
        while let Some(from) = todo.pop_front() {
            let (rewrites, is_whole) = rules.rewrites(session, graph.nodes[from].term, false)?;
            let own_edges = graph.edges.len();
            graph.nodes[from].is_normal = rewrites.is_empty() && is_whole;
            graph.nodes[from].is_cut = !is_whole;
            for Rewrite { rule, path, result, .. } in rewrites {
                session.runtime.poll()?;
                let store = &session.runtime.store;
                let is_full = graph.nodes.len() == max_nodes;
                let to = if is_full { states.find(store, result) } else { Some(states.add(store, result, from)) };
                let Some(to) = to else {
                    graph.nodes[from].is_cut = true;
                    continue;
                };
                if to == graph.nodes.len() {
                    let fingerprint = fingerprint(session, result);
                    graph.nodes.push(node(result, fingerprint));
                    match fingerprint {
                        Some(number) if first.contains(&number) => todo.push_front(to),
                        Some(_) => todo.push_back(to),
                        None => {}
                    }
                }
                match graph.edges[own_edges..].iter_mut().find(|edge| edge.to == to) {
                    Some(edge) if edge.rules.iter().any(|(known, _)| *known == rule) => {}
                    Some(edge) => edge.rules.push((rule, path)),
                    None => graph.edges.push(Edge {
                        from,
                        to,
                        rules: vec![(rule, path)],
                        is_on_cycle: false,
                        is_taken: false,
                    }),
                }
            }
        }
        Ok(graph)
    }

    fn links(&self) -> DiGraph<(), (), usize> {
        DiGraph::from_edges(self.edges.iter().map(|edge| (edge.from, edge.to)))
    }

    /// A number for each node, which grows along every edge but some that close a cycle.
    pub(crate) fn ranks(&self) -> Vec<usize> {
        let links = self.links();
        let mut ranks = vec![0; self.nodes.len()];
        let finished = links.node_indices().take(1).flat_map(|start| DfsPostOrder::new(&links, start).iter(&links));
        finished.enumerate().for_each(|(order, node)| ranks[node.index()] = self.nodes.len() - order);
        ranks
    }

    fn mark_cycles(&mut self) {
        let graph = self.links();
        let mut component = vec![0; self.nodes.len()];
        for (number, nodes) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
            for node in nodes {
                component[node.index()] = number;
            }
        }
        for edge in self.edges.iter_mut().filter(|edge| component[edge.from] == component[edge.to]) {
            edge.is_on_cycle = true;
            self.nodes[edge.from].is_on_cycle = true;
        }
    }

    /// One sentence on what the graph holds.
    pub fn summary(&self) -> String {
        let count = |test: fn(&Node) -> bool| self.nodes.iter().filter(|node| test(node)).count() as u64;
        let cycles = if count(|node| node.is_on_cycle) > 0 { ", with cycles" } else { "" };
        let cut = if count(|node| node.is_cut) > 0 {
            " The graph is cut at each dashed term: by --max-nodes, by its size, or by a guard or condition that did not end well."
        } else {
            ""
        };
        format!(
            "{} and {}{cycles}.{cut}",
            counted(count(|_| true), "term"),
            counted(count(|node| node.is_normal), "normal form")
        )
    }

    /// The strategy's path, for a page to step along.
    pub fn lane(&self, session: &mut Session) -> Lane {
        self.lane_along(session, self.taken.iter().map(|(edge, rule, path)| (*edge, *rule, path)))
    }

    /// The last step of a shortest path to each term, of which a page can make any such path.
    pub fn tree(&self, session: &mut Session) -> Lane {
        let edges = self.last_edges().into_iter().flatten();
        self.lane_along(session, edges.map(|edge| (edge, self.edges[edge].rules[0].0, &self.edges[edge].rules[0].1)))
    }

    /// For each node but the start, the last edge of a shortest path to it.
    pub(crate) fn last_edges(&self) -> Vec<Option<usize>> {
        let mut leaving = vec![Vec::new(); self.nodes.len()];
        self.edges.iter().enumerate().for_each(|(number, edge)| leaving[edge.from].push(number));
        let mut last = vec![None; self.nodes.len()];
        let mut todo = VecDeque::from([0]);
        while let Some(node) = todo.pop_front() {
            for &number in &leaving[node] {
                let to = self.edges[number].to;
                if to != 0 && last[to].is_none() {
                    last[to] = Some(number);
                    todo.push_back(to);
                }
            }
        }
        last
    }

    fn lane_along<'a>(&self, session: &mut Session, steps: impl Iterator<Item = (usize, RuleId, &'a Path)>) -> Lane {
        let Session { runtime, program, .. } = session;
        let mut lane = Lane::new("");
        lane.record(runtime, program.notation(), Event::Start(self.nodes[0].term));
        for (edge, rule, path) in steps {
            let before = self.nodes[self.edges[edge].from].term;
            let after = self.nodes[self.edges[edge].to].term;
            let step = Step { redexes: vec![path.clone()], ..Step::new(Cause::Rule(rule), before, after) };
            lane.follow_edge(runtime, program.notation(), &step, edge);
        }
        lane
    }
}

/// A hash that alike terms share, unless the term is too large.
fn fingerprint(session: &Session, term: Term) -> Option<u64> {
    let store = &session.runtime.store;
    let plain = store.fingerprint(term, MAX_SIZE)?;
    Some(session.program.equivalence().map_or(plain, |equivalence| equivalence.hash(store, term)))
}

/// The first steps that the rewrites call usual, as [`strategy`] gives them.
fn usual_steps(session: &mut Session, rules: &Rules, mut term: Term, most: usize) -> Result<Vec<(u64, RuleId, Path)>> {
    let mut steps = Vec::new();
    while steps.len() <= most
        && let Some(usual) = rules.rewrites(session, term, false)?.0.into_iter().find(|rewrite| rewrite.is_usual)
        && let Some(fingerprint) = fingerprint(session, usual.result)
    {
        steps.push((fingerprint, usual.rule, usual.path));
        term = usual.result;
    }
    Ok(steps)
}

/// The first steps of the strategy: each term's fingerprint, and the rule and position that made it.
fn strategy(session: &mut Session, subject: Term, most: usize) -> Result<Vec<(u64, RuleId, Path)>> {
    let mut steps = Vec::new();
    let mut depth = 0;
    let mut events = 0;
    let mut observer = |runtime: &mut Runtime, _: &dyn Notation, event: Event<'_>| {
        events += usize::from(depth > 0);
        match event {
            _ if events > MAX_IN_CONDITIONS => return Err(Stop::Abandoned),
            Event::Enter(..) => depth += 1,
            Event::Leave { .. } => depth -= 1,
            Event::Step(step @ &Step { cause: Cause::Rule(rule), .. }) if depth == 0 => {
                let Step { after, redexes, .. } = step.whole(&mut runtime.store);
                let fingerprint = runtime.store.fingerprint(after, MAX_SIZE).filter(|_| steps.len() <= most);
                steps.push((fingerprint.ok_or(Stop::Abandoned)?, rule, redexes.first().cloned().unwrap_or_default()));
            }
            _ => {}
        }
        Ok(())
    };
    let ending = session.run(subject, Some(&mut observer));
    session.runtime.meter.guard = None;
    match ending {
        Ok(_) | Err(Stop::Abandoned | Stop::Limit(Limit::Steps(_))) => Ok(steps),
        Err(stop) => Err(stop),
    }
}
