//! The alternatives of a strategy, as steps that a term can take, and as plain rules where they are such.

use crate::ast::{Expr, ExprId};
use crate::machine::Engine;
use crate::module::Module;
use crate::value::{self, FAIL};
use rewrite_core::capability::Rewrite;
use rewrite_core::plain::{PlainRule, not_plain};
use rewrite_core::{Diagnostic, Path, Result, RuleId, Runtime, Store, Term, Zipper, deep};
use rustc_hash::FxHashSet;

/// The strategy that is meant where `--by` names none.
pub const USUAL_NAME: &str = "rules";

pub struct Alternative {
    pub id: RuleId,
    strategy: ExprId,
    /// If it is a rule: the constructor that its pattern asks for, and the rule that gives what that binds.
    constructor: Option<Term>,
    pub unifier: Option<ExprId>,
}

/// The parts of the `<+` that a name stands for, through any definitions.
pub fn of(runtime: &mut Runtime, module: &mut Module, name: &str) -> Result<Vec<Alternative>> {
    let store = &runtime.store;
    let globals = &module.variables[..module.globals];
    let Some(definition) = globals.iter().rfind(|global| store.name(global.name) == name).and_then(|it| it.value)
    else {
        let own = module.own.iter().map(|&variable| store.name(module.variables[variable].name));
        let error = Diagnostic::error(format!("the program has no strategy `{name}`")).suggest(name, own);
        return Err(error.help("name the choice of its rules with --by, or call that `rules`").into());
    };
    let mut alternatives = Vec::new();
    let mut seen = FxHashSet::default();
    let mut todo = vec![definition];
    while let Some(expr) = todo.pop() {
        match module.ast[expr].expr {
            _ if !seen.insert(expr) => {}
            Expr::Fail => {}
            Expr::Choice(left, right) => todo.extend([right, left]),
            Expr::Variable(variable) => todo.extend(module.variables[variable].value),
            Expr::Rule(rule) if matches!(module.ast[rule.body].expr, Expr::Fail) => {}
            _ => alternatives.push(Alternative::new(runtime, module, expr)),
        }
    }
    Ok(alternatives)
}

impl Alternative {
    fn new(runtime: &mut Runtime, module: &mut Module, strategy: ExprId) -> Alternative {
        let Some(rule) = module.ast.rule(strategy) else {
            let id = runtime.add_rule(module.ast[strategy].span);
            return Alternative { id, strategy, constructor: None, unifier: None };
        };
        let constructor = match module.ast[module.ast.spine(rule.pattern).0].expr {
            Expr::Constructor(name) => Some(name),
            _ => None,
        };
        let id = runtime.add_named_rule(None, None);
        let unifier = module.unifier(&mut runtime.store, rule.pattern, id, rule.first);
        Alternative { id: rule.id, strategy, constructor, unifier: Some(unifier) }
    }

    /// The same as a plain rule: one of constructors, literals and variables alone.
    pub fn plain(&self, store: &mut Store, module: &Module) -> Result<PlainRule> {
        let Some(rule) = module.ast.rule(self.strategy) else {
            return Err(not_plain("an alternative that is no rule", Some(module.ast[self.strategy].span)));
        };
        let mut variables = Vec::new();
        let left = plain_term(store, module, rule.pattern, &mut variables)?;
        let right = plain_term(store, module, rule.body, &mut variables)?;
        Ok(PlainRule { id: self.id, left, right, conditions: Vec::new(), variables })
    }
}

fn plain_term(store: &mut Store, module: &Module, expr: ExprId, variables: &mut Vec<Term>) -> Result<Term> {
    let (head, arguments) = module.ast.spine(expr);
    let refuse = |construct: &str| Err(not_plain(construct, Some(module.ast[expr].span)));
    let mut term = match module.ast[head].expr {
        Expr::Constructor(atom) => atom,
        _ if !arguments.is_empty() => return refuse("a list that begins with no constructor"),
        Expr::Literal(atom) => atom,
        Expr::Variable(variable) if variable < module.globals => return refuse("a rule that uses a definition"),
        Expr::Variable(variable) | Expr::Again(variable) => module.variables[variable].name,
        Expr::Bind(variable) => *variables.push_mut(module.variables[variable].name),
        Expr::Wildcard => *variables.push_mut(store.symbol(&format!("_ {}", variables.len()))),
        _ => return refuse("a rule with more than constructors, literals and variables"),
    };
    for argument in arguments {
        let argument = deep(|| plain_term(store, module, argument, variables))?;
        term = value::extend(store, term, argument);
    }
    Ok(term)
}

/// What takes the steps of `search` and `graph`.
pub struct Steps {
    pub alternatives: Vec<Alternative>,
    /// Whether only the whole term is tried.
    pub is_top: bool,
}

impl Steps {
    /// Each alternative on each part of `term` where it does not fail, outer parts first.
    pub fn of(
        &self,
        runtime: &mut Runtime,
        (module, engine): (&Module, &mut Engine),
        term: Term,
        with_bindings: bool,
    ) -> Result<Vec<Rewrite>> {
        let mut found = Vec::new();
        let mut zipper = Zipper::new(term);
        loop {
            runtime.tick()?;
            let part = zipper.focus();
            let may_apply = |it: &&Alternative| it.constructor.is_none() || it.constructor == value::constructor(part);
            for alternative in self.alternatives.iter().filter(may_apply) {
                let replacement = engine.run(runtime, module, alternative.strategy, Some(part))?;
                if replacement == FAIL {
                    continue;
                }
                zipper.set(replacement);
                let mut rewrite =
                    Rewrite::new(alternative.id, Path::from(zipper.path()), zipper.root(&mut runtime.store));
                zipper.set(part);
                if with_bindings && let Some(unifier) = alternative.unifier {
                    rewrite.bindings = engine.bindings(runtime, module, unifier, part)?.unwrap_or_default();
                }
                found.push(rewrite);
            }
            if self.is_top || !next_part(&mut runtime.store, &mut zipper) {
                return Ok(found);
            }
        }
    }
}

/// Moves to the next argument of a constructor, in pre-order, and says whether there is one.
fn next_part(store: &mut Store, zipper: &mut Zipper) -> bool {
    let mut next = 1;
    while next >= store.len(zipper.focus()) {
        let Some(index) = zipper.up(store) else { return false };
        next = index + 1;
    }
    zipper.down(store, next);
    true
}
