//! Equality saturation (Tate, Stepp, Tatlock and Lerner, 2009), on the e-graphs of `egg` (Willsey and others, 2021).

use crate::clock::Clock;
use crate::tree::{Rule, Symbol, Tree};
use egg::{
    CostFunction, EGraph, ENodeOrVar, Extractor, FlatTerm, Id, Language, Pattern, PatternAst, RecExpr, Searcher,
    TreeTerm, Var,
};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The most parts that the terms of an explanation may have in all.
const MAX_CHAIN_PARTS: u64 = 2_000_000;
/// How many matches of a rule are taken in the first round. It doubles whenever a rule has more.
const FIRST_MATCHES: usize = 1_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Node {
    symbol: Symbol,
    children: Vec<Id>,
}

impl Language for Node {
    type Discriminant = Symbol;

    fn discriminant(&self) -> Symbol {
        self.symbol
    }

    fn matches(&self, other: &Node) -> bool {
        self.symbol == other.symbol
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

pub struct Bounds<'a> {
    pub nodes: usize,
    /// How often a rule may make two terms equal.
    pub steps: u64,
    pub clock: &'a Clock,
}

/// Why a saturation ended.
pub enum Halt {
    Saturated,
    Nodes,
    Steps,
    Time,
}

/// A term of a chain, with the index of the rule that leads to it, and whether that is used from right to left.
pub struct Link {
    pub term: Tree,
    pub by: Option<(usize, bool)>,
}

pub struct Graph {
    graph: EGraph<Node, ()>,
    rules: Vec<[Pattern<Node>; 2]>,
    start: Id,
}

impl Graph {
    pub fn new(rules: &[Rule], start: &Tree, explains: bool) -> Graph {
        let mut graph = if explains { EGraph::default().with_explanations_enabled() } else { EGraph::default() };
        let start = graph.add_expr(&expression(start));
        graph.rebuild();
        let rules = rules.iter().map(|rule| [&rule.left, &rule.right].map(pattern)).collect();
        Graph { graph, rules, start }
    }

    pub fn nodes(&self) -> usize {
        self.graph.total_size()
    }

    pub fn classes(&self) -> usize {
        self.graph.number_of_classes()
    }

    /// Applies every rule everywhere, round after round.
    pub fn saturate(&mut self, mut bounds: Bounds<'_>) -> Halt {
        let mut most = FIRST_MATCHES;
        loop {
            let outcome = self.round(most, &mut bounds);
            self.graph.rebuild();
            match outcome {
                Err(halt) => return halt,
                Ok((false, false)) => return Halt::Saturated,
                Ok((false, true)) if most > 20 * bounds.nodes.max(FIRST_MATCHES) => return Halt::Nodes,
                Ok((_, is_cut)) => most *= 1 + usize::from(is_cut && most <= 20 * bounds.nodes.max(FIRST_MATCHES)),
            }
        }
    }

    /// Takes at `most` so many matches of each rule. It says whether anything is new, and whether there were more.
    fn round(&mut self, most: usize, bounds: &mut Bounds<'_>) -> Result<(bool, bool), Halt> {
        let mut matches = Vec::new();
        let mut is_cut = false;
        for (number, [left, _]) in self.rules.iter().enumerate() {
            let mut room = most;
            for class in self.graph.classes() {
                bounds.clock.go_on().ok_or(Halt::Time)?;
                let Some(found) = left.search_eclass_with_limit(&self.graph, class.id, room) else { continue };
                room = room.saturating_sub(found.substs.len());
                matches.push((number, found.substs));
                if room == 0 {
                    is_cut = true;
                    break;
                }
            }
        }
        let mut is_new = false;
        for (number, values) in matches.iter().flat_map(|(number, all)| all.iter().map(move |values| (*number, values)))
        {
            bounds.clock.go_on().ok_or(Halt::Time)?;
            if self.graph.total_size() >= bounds.nodes {
                return Err(Halt::Nodes);
            }
            if bounds.steps == 0 {
                return Err(Halt::Steps);
            }
            let [left, right] = &self.rules[number];
            let (_, has_joined) = self.graph.union_instantiations(&left.ast, &right.ast, values, number.to_string());
            bounds.steps -= u64::from(has_joined);
            is_new |= has_joined;
        }
        Ok((is_new, is_cut))
    }

    /// A term with the fewest symbols that `is_named`, and then with the fewest others.
    pub fn smallest(&self, is_named: &dyn Fn(Symbol) -> bool) -> Tree {
        let (_, best) = Extractor::new(&self.graph, Size(is_named)).find_best(self.start);
        tree(&best, best.root())
    }

    /// Terms from one to an equal other, of which each comes from the last by one rule. Nothing, if they are too many.
    pub fn chain(&mut self, from: &Tree, to: &Tree) -> Option<Vec<Link>> {
        let mut explanation = self.graph.explain_equivalence(&expression(from), &expression(to));
        let [terms, size] = extent(&explanation.explanation_trees, &mut FxHashMap::default());
        if terms.saturating_mul(size) > MAX_CHAIN_PARTS {
            return None;
        }
        Some(explanation.make_flat_explanation().iter().map(link).collect())
    }
}

/// How many terms a proof has once its shared parts are written out, and the most parts that one of them can have.
fn extent(proof: &[Rc<TreeTerm<Node>>], known: &mut FxHashMap<*const TreeTerm<Node>, [u64; 2]>) -> [u64; 2] {
    let mut terms = 0u64;
    let mut largest = 0;
    for step in proof {
        let [own_terms, size] = known.get(&Rc::as_ptr(step)).copied().unwrap_or_else(|| {
            let parts = step.child_proofs.iter().map(|part| rewrite_core::deep(|| extent(part, known)));
            parts.fold([1, 1], |[terms, size]: [u64; 2], [own_terms, own_size]| {
                [terms.saturating_add(own_terms - 1), size.saturating_add(own_size)]
            })
        });
        known.insert(Rc::as_ptr(step), [own_terms, size]);
        terms = terms.saturating_add(own_terms);
        largest = largest.max(size);
    }
    [terms.max(1), largest]
}

struct Size<'a>(&'a dyn Fn(Symbol) -> bool);

impl CostFunction<Node> for Size<'_> {
    type Cost = [u64; 2];

    fn cost<C: FnMut(Id) -> [u64; 2]>(&mut self, node: &Node, mut cost: C) -> [u64; 2] {
        let own = [u64::from(self.0(node.symbol)), 1];
        node.children
            .iter()
            .map(|&child| cost(child))
            .fold(own, |sum, part| [0, 1].map(|at| sum[at].saturating_add(part[at])))
    }
}

fn pattern(tree: &Tree) -> Pattern<Node> {
    fn add(ast: &mut PatternAst<Node>, tree: &Tree) -> Id {
        let node = match tree {
            Tree::Variable(number) => ENodeOrVar::Var(Var::from_u32(*number)),
            Tree::Node(symbol, arguments) => ENodeOrVar::ENode(Node {
                symbol: *symbol,
                children: arguments.iter().map(|argument| add(ast, argument)).collect(),
            }),
        };
        ast.add(node)
    }
    let mut ast = PatternAst::default();
    add(&mut ast, tree);
    Pattern::new(ast)
}

/// For a term without variables.
fn expression(tree: &Tree) -> RecExpr<Node> {
    fn add(expression: &mut RecExpr<Node>, tree: &Tree) -> Id {
        let children = tree.arguments().iter().map(|argument| add(expression, argument)).collect();
        expression.add(Node { symbol: tree.root().unwrap_or_default(), children })
    }
    let mut expression = RecExpr::default();
    add(&mut expression, tree);
    expression
}

fn tree(expression: &RecExpr<Node>, id: Id) -> Tree {
    let Node { symbol, children } = &expression[id];
    Tree::node(*symbol, children.iter().map(|&child| tree(expression, child)))
}

fn link(term: &FlatTerm<Node>) -> Link {
    let parts: Vec<Link> = term.children.iter().map(link).collect();
    let own = term.forward_rule.map(|rule| (rule, false)).or(term.backward_rule.map(|rule| (rule, true)));
    let own = own.and_then(|(rule, is_backward)| Some((rule.as_str().parse().ok()?, is_backward)));
    let by = own.or_else(|| parts.iter().find_map(|part| part.by));
    Link { term: Tree::node(term.node.symbol, parts.into_iter().map(|part| part.term)), by }
}
