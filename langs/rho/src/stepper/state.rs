//! The state of a run, and what a learner is told of it. What the prelude does on the way is left out.

use super::graph::{Environment, Exception, Graph, Node, NodeId};
use super::show::Picture;
use crate::ast::{Expr, ExprId, Rule, VarId};
use crate::module::Module;
use crate::printer::Printer;
use rewrite_core::matching::{NearMiss, index_or_push};
use rewrite_core::{Cause, Event, Excerpt, Miss, Observer, Result, RuleId, Runtime, Step, Term, replace_at};
use std::collections::BTreeMap;

/// A trace with a larger result always ends in a step that shows it.
pub const MAX_COMPARED: usize = 100_000;

/// The part of a pattern that did not match, and the node that it met.
pub type Mismatch = (ExprId, NodeId);

/// How close a rule came, to which argument, and what stopped it.
pub type Approach = (i64, NodeId, Mismatch);

/// What a node becomes.
pub struct Change {
    pub node: Node,
    /// Why, and the place in the source that is responsible.
    pub reason: Option<(Cause, ExprId)>,
    pub bindings: Vec<(VarId, NodeId)>,
    pub laws: Laws,
}

/// The rules of the paper's Figure 4 that make up a change, by their names there.
pub type Laws = Vec<&'static str>;

impl Change {
    pub fn quiet(node: Node) -> Change {
        Change { node, reason: None, bindings: Vec::new(), laws: Laws::new() }
    }

    pub fn under(self, law: &'static str) -> Change {
        Change { laws: vec![law], ..self }
    }

    pub fn by(cause: Cause, site: ExprId, node: Node) -> Change {
        Change { reason: Some((cause, site)), ..Change::quiet(node) }
    }
}

#[derive(Default)]
pub struct Reporter<'a> {
    pub observer: Option<&'a mut dyn Observer>,
    /// Whether anything has changed since the observer last saw the term.
    pub is_behind: bool,
    /// The laws of the quiet changes to the user's own code since then.
    pub laws: Laws,
    /// How many of the prelude's rules have applied since then.
    pub folded: u64,
    /// A hash of the term that it saw.
    pub shown: Option<u64>,
    /// The closest mismatch of each of the user's rules.
    pub mismatches: BTreeMap<RuleId, Approach>,
    /// The function, argument and place of the call whose failure is being passed on.
    pub failure: Option<((NodeId, NodeId), ExprId)>,
}

pub struct Stepper<'a, 'r> {
    pub runtime: &'a mut Runtime,
    pub graph: Graph<'a>,
    pub root: NodeId,
    /// The exception that is on its way out.
    pub exception: Option<Exception>,
    pub reporter: Reporter<'r>,
}

impl<'a, 'r> Stepper<'a, 'r> {
    pub fn new(
        runtime: &'a mut Runtime,
        module: &'a Module,
        main: ExprId,
        input: Option<Term>,
        reporter: Reporter<'r>,
    ) -> Stepper<'a, 'r> {
        let mut graph = Graph::new(module);
        let named = module.variables[..module.globals].iter().position(|variable| variable.value == Some(main));
        let mut root = named.unwrap_or_else(|| graph.instantiate(main, &Environment::new()));
        if let Some(input) = input {
            let argument = graph.import(&runtime.store, input, main);
            root = graph.add(Node::Apply(root, argument, main));
        }
        Stepper { runtime, graph, root, exception: None, reporter }
    }

    pub fn picture(&mut self) -> Picture<'_, 'a> {
        Picture::new(&mut self.runtime.store, &self.graph)
    }

    pub fn tell(&mut self, event: Event<'_>) -> Result<()> {
        let shown = match event {
            Event::Step(step) => step.after,
            Event::Start(term) => term,
            _ => Term::EMPTY,
        };
        self.reporter.shown = self.runtime.store.fingerprint(shown, MAX_COMPARED);
        self.reporter.is_behind = false;
        self.reporter.observer.as_mut().map_or(Ok(()), |observer| observer.observe(self.runtime, &Printer, event))
    }

    pub fn rewrite(&mut self, node: NodeId, change: Change) -> Result<()> {
        let is_shown =
            |&(_, site): &(Cause, ExprId)| self.reporter.observer.is_some() && self.graph.module.is_own(site);
        let Some((cause, _)) = change.reason.filter(is_shown) else {
            let is_own = matches!(change.node, Node::Choice(.., site) if self.graph.module.is_own(site));
            let quiet = change.laws.into_iter().filter(|_| change.reason.is_none() && is_own);
            quiet.for_each(|law| _ = index_or_push(&mut self.reporter.laws, law));
            self.graph.cells[node].node = change.node;
            self.reporter.is_behind = true;
            self.reporter.folded += u64::from(matches!(change.reason, Some((Cause::Rule(_), _))));
            return Ok(());
        };
        let mut scope = self.runtime.store.scope();
        let root = self.root;
        let module = self.graph.module;
        let mut picture = self.picture();
        let before = picture.root(root);
        let redexes = picture.path(before, node).into_iter().collect();
        let bindings = change
            .bindings
            .into_iter()
            .map(|(variable, value)| (module.variables[variable].name, picture.node(value)))
            .collect();
        let mut own = self.picture().without_traversals();
        let own_before = own.root(root);
        let own_redex = own.path(own_before, node).filter(|_| own.has_left_out);
        self.graph.cells[node].node = change.node;
        self.graph.cells[node].origin = None;
        let in_own_term = own_redex.map(|redex| {
            let replacement = self.picture().without_traversals().root(node);
            let after = replace_at(&mut self.runtime.store, own_before, &redex, replacement).unwrap_or(replacement);
            Box::new(Step { redexes: vec![redex], ..Step::new(cause, own_before, after) })
        });
        let folded = std::mem::take(&mut self.reporter.folded);
        let after = self.picture().root(root);
        let mut laws = std::mem::take(&mut self.reporter.laws);
        change.laws.into_iter().for_each(|law| _ = index_or_push(&mut laws, law));
        self.tell(Event::Step(&Step {
            redexes,
            bindings,
            laws,
            folded,
            in_own_term,
            ..Step::new(cause, before, after)
        }))?;
        self.runtime.store.collect_all(&mut scope, &mut []);
        Ok(())
    }

    pub fn note_mismatch(&mut self, rule: Rule, argument: NodeId, mismatch: Mismatch) {
        let ast = &self.graph.module.ast;
        if self.graph.module.is_own(rule.pattern) {
            // The further into the rule's text a match gets, the closer it has come.
            let start = self.runtime.rules.span(rule.id).map_or(0, |span| span.range().start);
            let closeness = ast[mismatch.0].span.range().start.saturating_sub(start) as i64;
            if self.reporter.mismatches.get(&rule.id).is_none_or(|(known, ..)| closeness >= *known) {
                self.reporter.mismatches.insert(rule.id, (closeness, argument, mismatch));
                if self.reporter.observer.as_ref().is_some_and(|observer| observer.follows(rule.id)) {
                    let miss = Miss {
                        near: self.explain(rule.id, (closeness, argument, mismatch)),
                        winner: None,
                        is_caught: false,
                    };
                    if let Some(observer) = &mut self.reporter.observer {
                        observer.miss(self.runtime, &Printer, miss);
                    }
                }
            }
        }
    }

    pub fn explain(&mut self, rule: RuleId, (closeness, argument, (part, found)): Approach) -> NearMiss {
        let mut picture = self.picture();
        let term = picture.root(argument);
        let wanted = picture.expr(part, &Default::default());
        let found = picture.root(found);
        let [wanted, found] = [wanted, found].map(|part| Excerpt::brief(&self.runtime.store, &Printer, part, 60));
        let reason = match self.graph.module.ast[part].expr {
            Expr::Again(_) => format!("`{wanted}` is bound already, to a value other than `{found}`"),
            _ => format!("`{wanted}` does not match `{found}`"),
        };
        NearMiss { rule, term, reason, hints: Vec::new(), closeness }
    }

    /// The parts and the place of `node`, if it applies a function that the user has named.
    pub fn own_call(&self, node: NodeId) -> Option<((NodeId, NodeId), ExprId)> {
        let cells = &self.graph.cells;
        let Node::Apply(function, argument, site) = cells[node].node else { return None };
        let head = std::iter::successors(Some(function), |&index| Some(cells[index].origin?.0)).last()?;
        let definition = self.graph.module.variables[cells[head].name?].value?;
        self.graph.module.is_own(definition).then_some(((function, argument), site))
    }
}
