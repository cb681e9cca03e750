//! A picture of the graph as a term, which the views can print as source text.

use super::graph::{Cell, Environment, Graph, Node, NodeId, Progress};
use crate::ast::{self, Expr, ExprId};
use crate::ast::{OnText, Operator, Primitive};
use crate::value::{self, CUT, FAIL, INFIX, LET, VIEW};
use rewrite_core::{Path, Store, Term, deep};
use rustc_hash::{FxHashMap, FxHashSet};

/// The prelude's functions that only carry a strategy to the parts of a term, which is their last argument.
const TRAVERSALS: [&str; 14] = [
    "id",
    "st",
    "|",
    "try",
    "repeat",
    "all",
    "one",
    "force",
    "topdown",
    "bottomup",
    "alltd",
    "oncetd",
    "oncebu",
    "innermost",
];

pub struct Picture<'a, 'm> {
    store: &'a mut Store,
    graph: &'a Graph<'m>,
    /// The term of each node so far. A node has none while it is being drawn.
    drawn: FxHashMap<NodeId, Option<Term>>,
    /// Whether a traversal under way is drawn as the term that it is working on, and whether one has been.
    hides_traversals: bool,
    pub has_left_out: bool,
}

impl<'a, 'm> Picture<'a, 'm> {
    pub fn new(store: &'a mut Store, graph: &'a Graph<'m>) -> Picture<'a, 'm> {
        Picture { store, graph, drawn: FxHashMap::default(), hides_traversals: false, has_left_out: false }
    }

    pub fn without_traversals(self) -> Picture<'a, 'm> {
        Picture { hides_traversals: true, ..self }
    }

    /// The term that a node of the prelude's making is working on, if it is a part of a traversal.
    fn traversed(&mut self, node: NodeId) -> Option<Term> {
        let Graph { cells, module } = self.graph;
        let (function, argument) = match (&cells[node].node, self.waiting_call(node)) {
            (_, Some(call)) => call,
            (&Node::Apply(function, argument, site), _) if !module.is_own(site) => (function, argument),
            (&Node::Choice(left, right, site), _) if !module.is_own(site) => {
                let has_failed = matches!(cells[left].node, Node::Atom(FAIL));
                return Some(self.node(if has_failed { right } else { left }));
            }
            _ => return None,
        };
        let earlier = |&index: &NodeId| match cells[index] {
            Cell { origin: Some((function, _)), name: None, .. }
            | Cell { node: Node::Link(function), name: None, .. } => Some(function),
            _ => None,
        };
        let head = &cells[std::iter::successors(Some(function), earlier).take(cells.len()).last()?];
        let name = match (head.name.map(|variable| &module.variables[variable]), &head.node) {
            (Some(variable), _) if variable.value.is_some_and(|value| !module.is_own(value)) => {
                self.store.name(variable.name)
            }
            (None, &Node::Closed(expr, _)) if !module.is_own(expr) => "id",
            _ => return None,
        };
        let is_strict_call = name == "st";
        if !TRAVERSALS.contains(&name) {
            return None;
        }
        let term = self.node(argument);
        // `all` puts a term together again by applying its front to its last part, by way of `st`.
        let front = cells[function].origin.filter(|_| is_strict_call).map_or(function, |(_, front)| front);
        let front = self.node(front);
        let is_data =
            value::constructor(front).is_some_and(|name| self.store.name(name).starts_with(char::is_uppercase));
        Some(if is_data { self.application(front, term) } else { term })
    }

    /// A node's term, even where a name would do.
    pub fn root(&mut self, node: NodeId) -> Term {
        self.drawn.insert(node, None);
        let term = deep(|| self.content(node));
        self.drawn.insert(node, Some(term));
        term
    }

    /// A node's term. A definition keeps its name until it is needed, and a function for good.
    pub fn node(&mut self, node: NodeId) -> Term {
        let cell = &self.graph.cells[node];
        let is_function = matches!(cell.progress, Progress::Done(value) if self.graph.is_function(value));
        let name = cell.name.map(|variable| self.graph.module.variables[variable].name);
        match (self.drawn.get(&node), name, cell.origin) {
            (Some(&Some(term)), ..) => term,
            (Some(None), ..) => name.unwrap_or_else(|| self.store.symbol("…")),
            (None, Some(name), _) if is_function || cell.progress == Progress::Fresh => name,
            (None, _, Some(call)) if is_function => {
                self.drawn.insert(node, None);
                let term = self.call(call);
                self.drawn.insert(node, Some(term));
                term
            }
            _ => self.root(node),
        }
    }

    /// The call that a node was at first, if a choice of the prelude is only waiting for its argument.
    fn waiting_call(&self, node: NodeId) -> Option<(NodeId, NodeId)> {
        let cells = &self.graph.cells;
        let Node::Choice(left, ..) = cells[node].node else { return None };
        let Node::Apply(rule, argument, _) = cells[left].node else { return None };
        let is_prelude = matches!(cells[rule].node, Node::Closed(expr, _) if !self.graph.module.is_own(expr));
        cells[node].origin.filter(|&(_, original)| is_prelude && original == argument)
    }

    fn content(&mut self, node: NodeId) -> Term {
        if let Some(term) = self.hides_traversals.then(|| self.traversed(node)).flatten() {
            self.has_left_out = true;
            return term;
        }
        if let Some(call) = self.waiting_call(node) {
            return self.call(call);
        }
        match self.graph.cells[node].node {
            Node::Atom(atom) => atom,
            Node::Link(other) => self.node(other),
            Node::Closed(expr, ref environment) => self.expr(expr, environment),
            Node::Cut(inner) => {
                let inner = self.node(inner);
                self.store.node(CUT, &[inner])
            }
            Node::Apply(left, right, _) | Node::Choice(left, right, _) | Node::Primitive(_, left, right, _) => {
                let [left, right] = [left, right].map(|part| self.node(part));
                match self.graph.cells[node].node {
                    Node::Apply(..) => self.application(left, right),
                    Node::Primitive(operator, ..) => self.operation(operator, left, right),
                    _ => self.infix("<+", left, right),
                }
            }
        }
    }

    /// An expression or pattern, with the values of its free variables written in.
    pub fn expr(&mut self, expr: ExprId, environment: &Environment) -> Term {
        let module = self.graph.module;
        let parts: Vec<Term> =
            module.parts(expr).into_iter().map(|part| deep(|| self.expr(part, environment))).collect();
        match module.ast[expr].expr {
            Expr::Variable(variable) if let Some(&node) = environment.get(&variable) => self.node(node),
            Expr::Variable(variable) | Expr::Bind(variable) | Expr::Again(variable) => module.variables[variable].name,
            Expr::Constructor(atom) | Expr::Literal(atom) => atom,
            Expr::Fail => FAIL,
            Expr::Apply(..) => self.application(parts[0], parts[1]),
            Expr::Cut(_) => self.store.node(CUT, &parts),
            Expr::Equals(_) => self.store.node(value::EQUALS, &parts),
            Expr::View(..) => self.store.node(VIEW, &parts),
            Expr::Primitive(operator, ..) => self.operation(operator, parts[0], parts[1]),
            Expr::Choice(..) => self.infix("<+", parts[0], parts[1]),
            Expr::Rule(_) => self.infix("->", parts[0], parts[1]),
            Expr::Typed(name, _) => self.infix("?", name, parts[0]),
            Expr::Let(ref bound, _) => {
                let named = bound
                    .iter()
                    .zip(&parts)
                    .map(|(&variable, &value)| self.infix("=", module.variables[variable].name, value));
                let definitions: Vec<Term> = named.collect();
                let definitions = self.store.list(&definitions);
                self.store.node(LET, &[definitions, parts[bound.len()]])
            }
            _ => self.store.symbol("_"),
        }
    }

    pub fn call(&mut self, (function, argument): (NodeId, NodeId)) -> Term {
        let [function, argument] = [function, argument].map(|part| deep(|| self.node(part)));
        self.application(function, argument)
    }

    fn application(&mut self, function: Term, argument: Term) -> Term {
        let name = value::constructor(function).map_or("", |head| self.store.name(head));
        match ast::operator(name) {
            Some(operator) if self.store.len(function) == 2 => {
                self.infix(operator.text, self.store.field(function, 1), argument)
            }
            None if !name.is_empty()
                && !name.starts_with(|character: char| character.is_lowercase() || character == '_') =>
            {
                value::extend(self.store, function, argument)
            }
            // A call stays nested, so that its first part can be pointed at.
            _ => self.store.list(&[function, argument]),
        }
    }

    /// An operator of the prelude's own is shown as the call that it serves.
    fn operation(&mut self, operator: &Operator, left: Term, right: Term) -> Term {
        match operator.primitive {
            Some(Primitive::Text(OnText::Join)) => self.infix("++", left, right),
            Some(primitive @ (Primitive::Text(_) | Primitive::Throw | Primitive::Catch)) => {
                let is_show = primitive == Primitive::Text(OnText::Show);
                let name = self.store.symbol(if is_show { "show" } else { operator.text });
                let call = self.store.list(&[name, left]);
                if primitive == Primitive::Catch { self.store.list(&[call, right]) } else { call }
            }
            _ => self.infix(operator.text, left, right),
        }
    }

    fn infix(&mut self, operator: &str, left: Term, right: Term) -> Term {
        let operator = self.store.symbol(operator);
        self.store.node(INFIX, &[operator, left, right])
    }

    /// The leftmost position of a node in a term of this picture.
    pub fn path(&self, term: Term, node: NodeId) -> Option<Path> {
        let target = (*self.drawn.get(&node)?)?;
        let mut seen = FxHashSet::default();
        let mut ancestors = vec![term];
        let mut path = vec![0];
        while let Some((&parent, index)) = ancestors.last().zip(path.last_mut()) {
            if parent == target {
                path.pop();
                return Some(path);
            }
            if *index == self.store.len(parent) {
                ancestors.pop();
                path.pop();
            } else if seen.insert(self.store.child(parent, *index)) {
                ancestors.push(self.store.child(parent, *index));
                path.push(0);
            } else {
                *index += 1;
            }
        }
        None
    }
}
