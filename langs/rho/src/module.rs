//! A whole program with its prelude: parsed, and with every name resolved.

use crate::ast::{Ast, Expr, ExprId, Rule, VarId};
use crate::value;
use rewrite_core::{Diagnostic, RuleId, SourceId, Span, Stop, Store, Term, deep};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

pub struct Variable {
    pub name: Term,
    pub span: Span,
    /// Its definition, unless a pattern binds it.
    pub value: Option<ExprId>,
    pub signature: Option<ExprId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strategy {
    Lazy,
    /// Lazy, but for the arguments of constructors.
    StrictData,
    Strict,
}

pub struct Module {
    pub strategy: Strategy,
    pub ast: Ast,
    pub prelude: SourceId,
    pub variables: Vec<Variable>,
    /// The variables below this one are the top-level definitions.
    pub globals: VarId,
    /// The arity of each type, and where it was declared.
    pub types: FxHashMap<Term, (usize, Option<Span>)>,
    /// The signature of each declared constructor.
    pub constructors: FxHashMap<Term, ExprId>,
    /// The expression to evaluate: `main`, or the one that took its place.
    pub main: Option<ExprId>,
    pub has_expression: bool,
    /// The top-level definitions of the main file.
    pub own: Vec<VarId>,
    /// Each type before a `?`, as it was written, with its name.
    pub tests: Vec<(ExprId, Term)>,
    free: RefCell<FxHashMap<ExprId, Rc<[VarId]>>>,
}

impl Module {
    /// A module with nothing in it but the built-in types.
    pub fn empty(store: &mut Store, prelude: SourceId) -> Module {
        Module {
            strategy: Strategy::Lazy,
            ast: Ast::default(),
            prelude,
            variables: Vec::new(),
            globals: 0,
            types: ["Int", "String"].into_iter().map(|name| (store.symbol(name), (0, None))).collect(),
            constructors: FxHashMap::default(),
            main: None,
            has_expression: false,
            own: Vec::new(),
            tests: Vec::new(),
            free: RefCell::default(),
        }
    }

    /// Whether the user wrote this, rather than the prelude.
    pub fn is_own(&self, expr: ExprId) -> bool {
        self.ast[expr].span.source != self.prelude
    }

    /// The value of each top-level definition that the user wrote, in any file.
    pub fn written(&self) -> impl Iterator<Item = ExprId> {
        self.variables[..self.globals].iter().filter_map(|variable| variable.value).filter(|&value| self.is_own(value))
    }

    /// Whether a value passes the test `name?`.
    pub fn has_type(&self, store: &Store, value: Term, name: Term) -> bool {
        let Some(constructor) = value::constructor(value) else {
            return store.name(name)
                == if value.is_text() {
                    "String"
                } else if value.is_integer() {
                    "Int"
                } else {
                    ""
                };
        };
        let Some(mut ty) = self.constructors.get(&constructor).copied() else { return false };
        while let Expr::Binary(_, _, result) | Expr::Forall(_, result) | Expr::Apply(result, _) = self.ast[ty].expr {
            ty = result;
        }
        matches!(self.ast[ty].expr, Expr::Constructor(head) if head == name || store.name(head) == "Cons" && store.name(name) == "List")
    }

    pub fn unknown_type(&self, store: &Store, name: Term, span: Span) -> Stop {
        let name = store.name(name);
        let known = self.types.keys().map(|&known| store.name(known));
        let error = Diagnostic::error(format!("there is no type `{name}`")).at(span).suggest(name, known);
        error.help(format!("declare it with `data {name};`")).into()
    }

    /// The expressions and patterns directly inside a resolved one.
    pub fn parts(&self, expr: ExprId) -> Vec<ExprId> {
        match self.ast[expr].expr {
            Expr::Apply(left, right) | Expr::Primitive(_, left, right) | Expr::Choice(left, right) => vec![left, right],
            Expr::Cut(inner) | Expr::Typed(_, inner) | Expr::View(inner, _) | Expr::Equals(inner) => vec![inner],
            Expr::Rule(rule) => vec![rule.pattern, rule.body],
            Expr::Let(ref bound, body) => {
                bound.iter().filter_map(|&index| self.variables[index].value).chain([body]).collect()
            }
            _ => Vec::new(),
        }
    }

    /// `expr` and everything inside it.
    pub fn descendants(&self, expr: ExprId) -> impl Iterator<Item = ExprId> {
        let mut todo = vec![expr];
        std::iter::from_fn(move || todo.pop().inspect(|&next| todo.extend(self.parts(next).into_iter().rev())))
    }

    /// The variables that a resolved pattern binds.
    pub fn bound_by(&self, pattern: ExprId) -> impl Iterator<Item = VarId> {
        let variable =
            |part: ExprId| if let Expr::Bind(variable) = self.ast[part].expr { Some(variable) } else { None };
        self.descendants(pattern).filter_map(variable)
    }

    /// Adds the rule that matches a resolved pattern, and gives the tuple of its variables, from the `first` on.
    pub fn unifier(&mut self, store: &mut Store, pattern: ExprId, id: RuleId, first: VarId) -> ExprId {
        let span = self.ast[pattern].span;
        let bound: Vec<VarId> = self.bound_by(pattern).collect();
        let tuple = value::tuple(store, bound.len());
        let mut body = self.ast.add(Expr::Constructor(tuple), span);
        self.ast[body].ground = Some(tuple);
        for variable in bound {
            let variable = self.ast.add(Expr::Variable(variable), span);
            body = self.ast.add(Expr::Apply(body, variable), span);
        }
        self.ast.add(Expr::Rule(Rule { pattern, body, id, first_of_rule: first, first }), span)
    }

    /// The local variables that `expr` uses but does not bind, in order.
    pub fn free_variables(&self, expr: ExprId) -> Rc<[VarId]> {
        let first_bound = match &self.ast[expr].expr {
            _ if self.ast[expr].ground.is_some() => return Rc::default(),
            Expr::Variable(variable) => return (*variable >= self.globals).then_some(*variable).into_iter().collect(),
            Expr::Rule(rule) => rule.first,
            Expr::Let(bound, _) => bound.first().copied().unwrap_or(VarId::MAX),
            _ => VarId::MAX,
        };
        if let Some(known) = self.free.borrow().get(&expr) {
            return known.clone();
        }
        let mut free: Vec<VarId> =
            self.parts(expr).into_iter().flat_map(|part| deep(|| self.free_variables(part).to_vec())).collect();
        free.retain(|&variable| variable < first_bound);
        free.sort_unstable();
        free.dedup();
        self.free.borrow_mut().entry(expr).or_insert(free.into()).clone()
    }
}
