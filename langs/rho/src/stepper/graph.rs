//! The stepper's state: a graph, in which whatever is shared is one node.

use crate::ast::{Expr, ExprId, Operator, VarId};
use crate::module::Module;
use rewrite_core::{Store, Term, deep};

pub type NodeId = usize;
pub type Environment = im::OrdMap<VarId, NodeId>;

/// An `ExprId` says where a node was written.
#[derive(Clone)]
pub enum Node {
    /// A constructor, a literal or `fail`.
    Atom(Term),
    Apply(NodeId, NodeId, ExprId),
    Choice(NodeId, NodeId, ExprId),
    Cut(NodeId),
    Primitive(&'static Operator, NodeId, NodeId, ExprId),
    /// A rule or a `let`, with the values of its free variables.
    Closed(ExprId, Environment),
    /// It has been rewritten to another node, or is a name for one.
    Link(NodeId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Fresh,
    Busy,
    /// Its value is this node.
    Done(NodeId),
    Threw(Exception),
}

/// What was thrown, and where.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Exception {
    pub value: NodeId,
    pub site: ExprId,
}

pub struct Cell {
    pub node: Node,
    pub progress: Progress,
    /// The variable that it is the definition of.
    pub name: Option<VarId>,
    /// The function and argument that it was at first. If its value is a function, they read better.
    pub origin: Option<(NodeId, NodeId)>,
}

pub struct Graph<'a> {
    pub module: &'a Module,
    /// The top-level definitions come first, under the numbers of their variables.
    pub cells: Vec<Cell>,
}

impl<'a> Graph<'a> {
    pub fn new(module: &'a Module) -> Graph<'a> {
        let mut graph = Graph { module, cells: Vec::new() };
        graph.define(&(0..module.globals).collect::<Vec<_>>(), Environment::new());
        graph
    }

    pub fn add(&mut self, node: Node) -> NodeId {
        let origin = if let Node::Apply(function, argument, _) = node { Some((function, argument)) } else { None };
        self.cells.push(Cell { node, progress: Progress::Fresh, name: None, origin });
        self.cells.len() - 1
    }

    /// Adds a node for each of some definitions, which may refer to each other.
    pub fn define(&mut self, variables: &[VarId], mut environment: Environment) -> Environment {
        let nodes: Vec<NodeId> = variables.iter().map(|_| self.add(Node::Link(0))).collect();
        environment.extend(variables.iter().copied().zip(nodes.iter().copied()));
        for (&variable, node) in variables.iter().zip(nodes) {
            let value =
                self.module.variables[variable].value.map_or(node, |value| self.instantiate(value, &environment));
            self.cells[node].node = Node::Link(value);
            self.cells[node].name = Some(variable);
        }
        environment
    }

    /// The graph of an expression, whose variables point into `environment`.
    pub fn instantiate(&mut self, expr: ExprId, environment: &Environment) -> NodeId {
        let module = self.module;
        let mut part = |part: ExprId| deep(|| self.instantiate(part, environment));
        let node = match module.ast[expr].expr {
            Expr::Variable(variable) => return environment.get(&variable).copied().unwrap_or(variable),
            Expr::Constructor(atom) | Expr::Literal(atom) => Node::Atom(atom),
            Expr::Fail => Node::Atom(crate::value::FAIL),
            Expr::Apply(function, argument) => Node::Apply(part(function), part(argument), expr),
            Expr::Choice(left, right) => Node::Choice(part(left), part(right), expr),
            Expr::Cut(inner) => Node::Cut(part(inner)),
            Expr::Primitive(operator, left, right) => Node::Primitive(operator, part(left), part(right), expr),
            _ => Node::Closed(expr, environment.clone()),
        };
        self.add(node)
    }

    /// The graph of a value.
    pub fn import(&mut self, store: &Store, value: Term, site: ExprId) -> NodeId {
        let head = self.add(Node::Atom(store.children(value).next().unwrap_or(value)));
        store.children(value).skip(1).fold(head, |function, argument| {
            let argument = deep(|| self.import(store, argument, site));
            self.add(Node::Apply(function, argument, site))
        })
    }

    pub fn atom(&self, node: NodeId) -> Option<Term> {
        if let Node::Atom(atom) = self.cells[node].node { Some(atom) } else { None }
    }

    /// Whether an evaluated node is a rule, or a choice that is waiting for an argument.
    pub fn is_function(&self, value: NodeId) -> bool {
        matches!(self.cells[value].node, Node::Closed(..) | Node::Choice(..))
    }

    /// The head and the arguments of an evaluated node.
    pub fn spine(&self, mut value: NodeId) -> (NodeId, Vec<NodeId>) {
        let mut arguments = Vec::new();
        while let Node::Apply(function, argument, _) = self.cells[value].node {
            arguments.push(argument);
            value = function;
        }
        arguments.reverse();
        (value, arguments)
    }
}
