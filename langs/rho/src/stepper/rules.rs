//! RhoStratego's strategy: the rewrite rules of the paper's Figure 4, applied lazily to a graph.

use super::graph::{Environment, Exception, Node, NodeId, Progress};
use super::state::{Change, Laws, Mismatch, Stepper};
use crate::ast::{Expr, ExprId, OnText, Operator, Primitive, Rule};
use crate::module::Strategy;
use crate::printer;
use crate::value::{self, FAIL, FUNCTION};
use rewrite_core::{Cause, Result, Stop, Term, deep};

impl Stepper<'_, '_> {
    /// Rewrites a node to normal form, once however often it is needed, and returns its value.
    fn evaluate(&mut self, node: NodeId) -> Result<NodeId> {
        match self.graph.cells[node].progress {
            Progress::Done(value) => return Ok(value),
            Progress::Threw(exception) => return Err(self.throw(exception)),
            Progress::Busy => return Err(value::depends_on_itself(self.span(node))),
            Progress::Fresh => self.graph.cells[node].progress = Progress::Busy,
        }
        let value = self.normalize(node);
        if let Some(exception) = self.exception {
            self.graph.cells[node].progress = Progress::Threw(exception);
        }
        value
    }

    fn normalize(&mut self, node: NodeId) -> Result<NodeId> {
        let call = self.own_call(node);
        let earlier_failure = self.reporter.failure;
        let value = loop {
            self.runtime.tick()?;
            self.runtime.require_memory(4 * size_of_val(&self.graph.cells[..]))?;
            if let Node::Link(other) = self.graph.cells[node].node {
                break deep(|| self.evaluate(other))?;
            }
            match deep(|| self.next(node))? {
                Some(change) => self.rewrite(node, change)?,
                None => break node,
            }
        };
        self.reporter.failure =
            if self.graph.atom(value) == Some(FAIL) { self.reporter.failure.or(call) } else { earlier_failure };
        self.graph.cells[node].progress = Progress::Done(value);
        Ok(value)
    }

    /// What a node becomes, unless it is a normal form.
    fn next(&mut self, node: NodeId) -> Result<Option<Change>> {
        match self.graph.cells[node].node.clone() {
            Node::Apply(function, argument, site) => self.apply(node, function, argument, site),
            Node::Choice(left, right, site) => self.choose(left, right, site),
            Node::Primitive(Operator { primitive: Some(Primitive::Throw), .. }, value, _, site) => {
                Err(self.throw(Exception { value, site }))
            }
            Node::Primitive(Operator { primitive: Some(Primitive::Catch), .. }, handler, body, site) => {
                self.catch(handler, body, site).map(Some)
            }
            Node::Primitive(operator, left, right, site) => {
                let result = self.calculate(operator, left, right, site)?.unwrap_or(FAIL);
                Ok(Some(Change::by(Cause::BuiltIn("calculate"), site, Node::Atom(result))))
            }
            Node::Closed(expr, environment) if let Expr::Let(bound, body) = &self.graph.module.ast[expr].expr => {
                let environment = self.graph.define(bound, environment);
                for variable in bound.iter() {
                    if self.graph.module.strategy == Strategy::Strict && self.fails(environment[variable])? {
                        return Ok(Some(Change::quiet(Node::Atom(FAIL))));
                    }
                }
                Ok(Some(Change::quiet(Node::Link(self.graph.instantiate(*body, &environment)))))
            }
            _ => Ok(None),
        }
    }

    /// Abandons the evaluation. The error only carries it outwards, to a `catch` or to the end of the run.
    fn throw(&mut self, exception: Exception) -> Stop {
        self.exception = Some(exception);
        Stop::Abandoned
    }

    fn catch(&mut self, handler: NodeId, body: NodeId, site: ExprId) -> Result<Change> {
        let outcome = self.evaluate(body);
        let Some(exception) = self.exception.take() else {
            return outcome.map(|_| Change::by(Cause::Choice("nothing is thrown"), site, Node::Link(body)));
        };
        let handled = self.graph.add(Node::Apply(handler, exception.value, exception.site));
        if self.fails(handled)? {
            return Err(self.throw(exception));
        }
        Ok(Change::by(Cause::Choice("the exception is caught"), site, Node::Link(handled)))
    }

    /// The value of the whole program. An exception that nothing has caught is an error.
    pub fn result(&mut self) -> Result<Term> {
        let mut outcome = self.force(self.root);
        while let Some(Exception { value, site }) = self.exception.take() {
            self.runtime.spin()?;
            let span = self.graph.module.ast[site].span;
            outcome = self.force(value).and_then(|value| Err(printer::uncaught(self.runtime, value, span)));
        }
        outcome
    }

    /// The result of a built-in operator, unless an operand fails.
    fn calculate(
        &mut self,
        operator: &'static Operator,
        left: NodeId,
        right: NodeId,
        site: ExprId,
    ) -> Result<Option<Term>> {
        match operator.primitive {
            Some(Primitive::Equal) => Ok(self.equal(left, right, site)?.map(|is_equal| self.truth(is_equal))),
            Some(Primitive::Unequal) => Ok(self.equal(left, right, site)?.map(|is_equal| self.truth(!is_equal))),
            Some(Primitive::Text(OnText::Show)) => {
                let value = self.force(left)?;
                printer::show(self.runtime, value).map(Some)
            }
            Some(Primitive::Text(OnText::Hash)) => {
                let value = self.force(left)?;
                Ok(Some(value::hash(&self.runtime.store, value)))
            }
            _ => {
                let Some(operands) = self.operands(left, right)? else { return Ok(None) };
                let heads = operands.map(|operand| self.graph.atom(self.graph.spine(operand).0).unwrap_or(FUNCTION));
                value::calculate(self.runtime, operator, heads, self.graph.module.ast[site].span).map(Some)
            }
        }
    }

    fn apply(&mut self, node: NodeId, function: NodeId, argument: NodeId, site: ExprId) -> Result<Option<Change>> {
        let function = self.uncut(function)?;
        let is_needed = match (self.graph.module.strategy, &self.graph.cells[function].node) {
            (Strategy::Strict, _) | (Strategy::StrictData, Node::Apply(..)) => true,
            (Strategy::StrictData, Node::Atom(atom)) => atom.is_symbol(),
            _ => false,
        };
        let argument_fails = is_needed && self.fails(argument)?;
        Ok(Some(match self.graph.cells[function].node.clone() {
            Node::Atom(FAIL) => Change::quiet(Node::Atom(FAIL)),
            Node::Closed(expr, environment) if let Some(rule) = self.graph.module.ast.rule(expr) => {
                self.apply_rule(rule, environment, argument, argument_fails)?
            }
            Node::Choice(left, right, choice) => {
                self.runtime.spin()?;
                let [left, right] = [left, right].map(|side| self.graph.add(Node::Apply(side, argument, site)));
                Change::quiet(Node::Choice(left, right, choice)).under("DISTRIB")
            }
            Node::Atom(literal) if !literal.is_symbol() => {
                return Err(value::not_a_function(&self.runtime.store, literal, self.graph.module.ast[site].span));
            }
            _ if argument_fails => Change::quiet(Node::Atom(FAIL)),
            _ => {
                self.graph.cells[node].node = Node::Apply(function, argument, site);
                return Ok(None);
            }
        }))
    }

    fn apply_rule(
        &mut self,
        rule: Rule,
        mut environment: Environment,
        argument: NodeId,
        argument_fails: bool,
    ) -> Result<Change> {
        let ast = &self.graph.module.ast;
        let refuses_fail = argument_fails && matches!(ast[rule.pattern].expr, Expr::Bind(_) | Expr::Wildcard);
        let mut laws = Laws::new();
        let outcome = if refuses_fail {
            Err((rule.pattern, argument))
        } else {
            self.matches(rule.pattern, argument, &mut environment, &mut laws)?
        };
        if let Err(mismatch) = outcome {
            self.note_mismatch(rule, argument, mismatch);
            return Ok(Change { laws, ..Change::by(Cause::Mismatch(rule.id), rule.pattern, Node::Atom(FAIL)) });
        }
        let body = Node::Link(self.graph.instantiate(rule.body, &environment));
        if ast.rule(rule.body).is_some() {
            return Ok(Change::quiet(body));
        }
        self.runtime.meter.step(Some(rule.id))?;
        let bindings = environment.range(rule.first_of_rule..).map(|(&variable, &node)| (variable, node)).collect();
        Ok(Change { bindings, laws, ..Change::by(Cause::Rule(rule.id), rule.pattern, body) })
    }

    fn choose(&mut self, left: NodeId, right: NodeId, site: ExprId) -> Result<Option<Change>> {
        let value = self.evaluate(left)?;
        Ok(Some(match self.graph.cells[value].node {
            Node::Atom(FAIL) => {
                Change::by(Cause::Choice("the choice falls through"), site, Node::Link(right)).under("RCHOICE")
            }
            Node::Cut(inner) => {
                Change::by(Cause::Choice("the cut commits the choice"), site, Node::Link(inner)).under("LCHOICECUT")
            }
            _ if self.graph.is_function(value) => return Ok(None),
            _ => Change::by(Cause::Choice("the choice takes its left side"), site, Node::Link(left)).under("LCHOICE"),
        }))
    }

    /// The value of a node, with all its cuts taken off.
    fn uncut(&mut self, node: NodeId) -> Result<NodeId> {
        let mut value = self.evaluate(node)?;
        while let Node::Cut(inner) = self.graph.cells[value].node {
            self.runtime.spin()?;
            value = self.evaluate(inner)?;
        }
        Ok(value)
    }

    fn fails(&mut self, node: NodeId) -> Result<bool> {
        self.evaluate(node).map(|value| self.graph.atom(value) == Some(FAIL))
    }

    /// The values of two operands, unless one fails.
    fn operands(&mut self, left: NodeId, right: NodeId) -> Result<Option<[NodeId; 2]>> {
        let left = self.uncut(left)?;
        if self.fails(left)? {
            return Ok(None);
        }
        let right = self.uncut(right)?;
        if self.fails(right)? {
            return Ok(None);
        }
        Ok(Some([left, right]))
    }

    fn truth(&mut self, value: bool) -> Term {
        value::truth(&mut self.runtime.store)[usize::from(value)]
    }

    /// The value of a node with every part evaluated, or `fail` if any part is.
    fn force(&mut self, node: NodeId) -> Result<Term> {
        let value = self.uncut(node)?;
        let (head, arguments) = self.graph.spine(value);
        let mut parts = vec![self.graph.atom(head).unwrap_or(FUNCTION)];
        for argument in arguments {
            self.runtime.spin()?;
            match deep(|| self.force(argument))? {
                FAIL => return Ok(FAIL),
                part => parts.push(part),
            }
        }
        Ok(self.runtime.store.splice(&parts, |_| false))
    }

    fn span(&self, node: NodeId) -> rewrite_core::Span {
        let module = self.graph.module;
        let cell = &self.graph.cells[node];
        match (cell.name, &cell.node) {
            (Some(variable), _) => module.variables[variable].span,
            (_, Node::Apply(.., site) | Node::Choice(.., site) | Node::Primitive(.., site) | Node::Closed(site, _)) => {
                module.ast[*site].span
            }
            _ => module.ast[module.main.unwrap_or_default()].span,
        }
    }
}

/// Matching as the paper has it: a pattern evaluates just as much of a value as it looks at.
impl Stepper<'_, '_> {
    fn matches(
        &mut self,
        pattern: ExprId,
        node: NodeId,
        environment: &mut Environment,
        laws: &mut Laws,
    ) -> Result<Result<(), Mismatch>> {
        let ast = &self.graph.module.ast;
        let (head, parts) = ast.spine(pattern);
        let subject = match ast[head].expr {
            Expr::View(function, _) => {
                self.runtime.spin()?;
                let function = self.graph.instantiate(function, environment);
                self.graph.add(Node::Apply(function, node, head))
            }
            _ => node,
        };
        let mut prefix = subject;
        let mut pairs = Vec::new();
        for &part in parts.iter().rev() {
            let value = self.uncut(prefix)?;
            let Node::Apply(function, argument, _) = self.graph.cells[value].node else {
                laws.push("APPMATCH-");
                return Ok(Err((pattern, subject)));
            };
            laws.push("APPMATCH+");
            pairs.push((part, argument));
            prefix = function;
        }
        let is_match = match ast[head].expr {
            Expr::Bind(variable) => {
                environment.insert(variable, prefix);
                true
            }
            Expr::Again(variable) => self.equal(environment[&variable], prefix, pattern)? == Some(true),
            Expr::Constructor(atom) | Expr::Literal(atom) | Expr::View(_, atom) => self.is_atom(prefix, atom)?,
            Expr::Equals(value) => {
                let wanted = self.graph.instantiate(value, environment);
                self.equal(prefix, wanted, pattern)? == Some(true)
            }
            Expr::Fail => self.is_atom(prefix, FAIL)?,
            Expr::Typed(name, inner) => {
                pairs.push((inner, prefix));
                let value = self.uncut(prefix)?;
                let head = self.graph.atom(self.graph.spine(value).0);
                head.is_some_and(|head| self.graph.module.has_type(&self.runtime.store, head, name))
            }
            _ => true,
        };
        laws.extend(match ast[head].expr {
            Expr::Bind(_) | Expr::Wildcard => Some("BETA"),
            Expr::Constructor(_) | Expr::Literal(_) => Some(if is_match { "CONMATCH+" } else { "CONMATCH-" }),
            Expr::Fail => Some(if is_match { "FAILMATCH+" } else { "FAILMATCH-" }),
            _ => None,
        });
        if !is_match {
            return Ok(Err((pattern, subject)));
        }
        for (part, argument) in pairs.into_iter().rev() {
            let outcome = deep(|| self.matches(part, argument, environment, laws))?;
            if outcome.is_err() {
                return Ok(outcome);
            }
        }
        Ok(Ok(()))
    }

    fn is_atom(&mut self, node: NodeId, atom: Term) -> Result<bool> {
        let value = self.uncut(node)?;
        Ok(self.graph.atom(value).is_some_and(|found| self.runtime.store.equal(found, atom)))
    }

    /// Compares two values from the left, as far as their first difference. `None` is failure.
    fn equal(&mut self, left: NodeId, right: NodeId, site: ExprId) -> Result<Option<bool>> {
        let mut todo = vec![(left, right)];
        while let Some((left, right)) = todo.pop() {
            self.runtime.spin()?;
            let Some(values) = self.operands(left, right)? else { return Ok(None) };
            let [(left, left_parts), (right, right_parts)] = values.map(|value| self.graph.spine(value));
            let Some((left, right)) = self.graph.atom(left).zip(self.graph.atom(right)) else {
                return Err(value::functions_compared(self.graph.module.ast[site].span));
            };
            if !self.runtime.store.equal(left, right) || left_parts.len() != right_parts.len() {
                return Ok(Some(false));
            }
            todo.extend(left_parts.into_iter().zip(right_parts).rev());
        }
        Ok(Some(true))
    }
}
