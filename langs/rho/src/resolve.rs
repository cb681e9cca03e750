//! Resolves names, in place, and tells patterns from expressions.

use crate::ast::{self, Declaration, Expr, ExprId, OnText, Operator, Primitive, Rule, VarId};
use crate::module::{Module, Variable};
use crate::value;
use rewrite_core::{Diagnostic, Result, RuleId, Runtime, Span, Term, deep};
use rustc_hash::FxHashMap;

pub type Scope = im::HashMap<Term, VarId>;

pub struct Resolver<'a> {
    runtime: &'a mut Runtime,
    pub module: &'a mut Module,
    /// The definition being resolved, after which its rules are named.
    definition: Option<(Term, Span)>,
    /// The imports that offer one name. In a scope, the first such pair stands as `VarId::MAX`, and so on down.
    clashes: Vec<[Span; 2]>,
}

impl<'a> Resolver<'a> {
    pub fn new(runtime: &'a mut Runtime, module: &'a mut Module) -> Resolver<'a> {
        Resolver { runtime, module, definition: None, clashes: Vec::new() }
    }

    fn bind(&mut self, name: Term, span: Span, value: Option<ExprId>) -> VarId {
        self.module.variables.push(Variable { name, span, value, signature: None });
        self.module.variables.len() - 1
    }

    /// `outer`, with what each import offers.
    pub fn import<'s>(&mut self, outer: &Scope, imports: impl Iterator<Item = (&'s Scope, Span)>) -> Scope {
        let mut scope = outer.clone();
        let mut offered = FxHashMap::default();
        for (exports, span) in imports {
            for (&name, &variable) in exports {
                let &mut (first, first_span) = offered.entry(name).or_insert((variable, span));
                if first != variable {
                    scope.insert(name, VarId::MAX - self.clashes.len());
                    self.clashes.push([first_span, span]);
                } else if first_span == span {
                    scope.insert(name, variable);
                }
            }
        }
        scope
    }

    /// The variable that a name stands for, where it is used at `span`.
    pub fn look_up(&self, scope: &Scope, name: Term, span: Span) -> Result<Option<VarId>> {
        let Some(&variable) = scope.get(&name) else { return Ok(None) };
        let Some(imports) = self.clashes.get(VarId::MAX - variable) else { return Ok(Some(variable)) };
        let error = Diagnostic::error(format!("two imports offer `{}`", self.runtime.store.name(name))).at(span);
        let error = imports.iter().fold(error, |error, &import| error.label(import, "one comes from here"));
        Err(error.help("rename one, or leave it out of its file's `export`").into())
    }

    /// What a file with this scope gives to those that import it.
    pub fn exports(&self, declarations: &[Declaration], own: &[VarId], scope: &Scope) -> Result<Scope> {
        let mut listed = None;
        let store = &self.runtime.store;
        for &declaration in declarations {
            let Declaration::Export { name, span } = declaration else { continue };
            let listed: &mut Scope = listed.get_or_insert_default();
            let text = store.name(name);
            match self.look_up(scope, name, span)? {
                Some(variable) => _ = listed.insert(name, variable),
                // Types and constructors are always public.
                None if text.starts_with(char::is_uppercase) => {}
                None => {
                    let error = Diagnostic::error(format!("`{text}` is exported, but not defined")).at(span);
                    return Err(error.suggest(text, scope.keys().map(|&known| store.name(known))).into());
                }
            }
        }
        Ok(listed.unwrap_or_else(|| own.iter().map(|&index| (self.module.variables[index].name, index)).collect()))
    }

    /// Binds what `declarations` define, in a scope within `outer`.
    pub fn declare(&mut self, declarations: &[Declaration], outer: &Scope) -> Result<(Vec<VarId>, Scope)> {
        let first = self.module.variables.len();
        let mut scope = outer.clone();
        for &declaration in declarations {
            let Declaration::Definition { name, span, value } = declaration else { continue };
            let variable = self.bind(name, span, Some(value));
            let text = self.runtime.store.name(name);
            if text.starts_with(char::is_uppercase) {
                let error = Diagnostic::error(format!("`{text}` is a constructor, so it cannot be defined")).at(span);
                return Err(error.help("start the name with a small letter").into());
            }
            if let Some(earlier) = scope.insert(name, variable).filter(|earlier| (first..variable).contains(earlier)) {
                let error = Diagnostic::error(format!("`{text}` is defined twice")).at(span);
                let error = error.label(self.module.variables[earlier].span, "first here");
                return Err(error.help("join the cases in one definition: `f = A -> 1 <+ B -> 2`").into());
            }
        }
        for &declaration in declarations {
            match declaration {
                Declaration::Signature { name, ty, .. }
                    if let Some(&own) =
                        scope.get(&name).filter(|index| (first..self.module.variables.len()).contains(index)) =>
                {
                    self.module.variables[own].signature = Some(ty);
                }
                Declaration::Signature { name, span, .. } => {
                    let message =
                        format!("`{}` has a signature, but no definition beside it", self.runtime.store.name(name));
                    return Err(Diagnostic::error(message).at(span).incomplete().into());
                }
                Declaration::Data { span, .. } => {
                    return Err(Diagnostic::error("a type cannot be declared inside a `let`").at(span).into());
                }
                _ => {}
            }
        }
        Ok(((first..self.module.variables.len()).collect(), scope))
    }

    pub fn definitions(&mut self, variables: &[VarId], scope: &Scope) -> Result<()> {
        let outer = self.definition;
        for &variable in variables {
            let Variable { name, span, value, .. } = self.module.variables[variable];
            self.definition = Some((name, span));
            if let Some(value) = value {
                self.expression(value, scope)?;
            }
        }
        self.definition = outer;
        Ok(())
    }

    pub fn expression(&mut self, expr: ExprId, scope: &Scope) -> Result<()> {
        self.runtime.tick()?;
        let span = self.module.ast[expr].span;
        let parsed = self.module.ast[expr].expr.clone();
        let handler = self.handler(expr, scope);
        let mut resolve = |parts: &[ExprId]| parts.iter().try_for_each(|&part| deep(|| self.expression(part, scope)));
        let resolved = match parsed {
            Expr::Constructor(term) | Expr::Literal(term) => {
                self.module.ast[expr].ground = Some(term);
                return Ok(());
            }
            Expr::Fail => return Ok(()),
            Expr::Cut(inner) => return resolve(&[inner]),
            Expr::Apply(_, body) if let Some(handler) = handler => {
                resolve(&[handler, body])?;
                Expr::Primitive(ast::CATCH, handler, body)
            }
            Expr::Apply(function, argument) => {
                resolve(&[function, argument])?;
                let ast = &mut self.module.ast;
                let parts =
                    ast[function].ground.filter(|&term| value::constructor(term).is_some()).zip(ast[argument].ground);
                ast[expr].ground =
                    parts.map(|(prefix, argument)| value::extend(&mut self.runtime.store, prefix, argument));
                return Ok(());
            }
            Expr::Name(name) => match self.look_up(scope, name, span)? {
                Some(variable) => Expr::Variable(variable),
                None => return self.unbound(expr, name, scope),
            },
            Expr::Binary(Operator { text: "->", .. }, ..) => {
                let name = self.definition.filter(|(_, at)| at.range().start != span.range().start);
                let name = name.map(|(name, _)| self.runtime.store.name(name).to_owned());
                let id = self.runtime.add_named_rule(Some(span), name.as_deref());
                return self.rule(expr, scope.clone(), id);
            }
            Expr::Binary(Operator { text: "?", .. }, ..) | Expr::Wildcard | Expr::View(..) | Expr::Equals(_) => {
                let error = Diagnostic::error("this belongs in a pattern").at(span);
                return Err(error.help("a pattern stands to the left of `->`").into());
            }
            Expr::Binary(operator, left, right) => {
                resolve(&[left, right])?;
                let name = self.runtime.store.symbol(operator.text);
                match self.look_up(scope, name, span)? {
                    Some(variable) => {
                        let function = self.module.ast.add(Expr::Variable(variable), span);
                        Expr::Apply(self.module.ast.add(Expr::Apply(function, left), span), right)
                    }
                    None if operator.primitive.is_some() => Expr::Primitive(operator, left, right),
                    None => Expr::Choice(left, right),
                }
            }
            Expr::Declare(declarations, body) => {
                if let Some(Declaration::Import { span, .. } | Declaration::Export { span, .. }) = declarations
                    .iter()
                    .find(|declaration| matches!(declaration, Declaration::Import { .. } | Declaration::Export { .. }))
                {
                    return Err(Diagnostic::error("an import or an export cannot stand inside a `let`")
                        .at(*span)
                        .into());
                }
                let (bound, scope) = self.declare(&declarations, scope)?;
                deep(|| self.definitions(&bound, &scope).and_then(|()| self.expression(body, &scope)))?;
                Expr::Let(bound.into(), body)
            }
            _ => return Err(Diagnostic::error("this belongs in a type").at(span).into()),
        };
        self.module.ast[expr].expr = resolved;
        Ok(())
    }

    /// The `h` of `catch h t`, unless the program has a `catch` of its own.
    fn handler(&self, expr: ExprId, scope: &Scope) -> Option<ExprId> {
        let ast = &self.module.ast;
        let Expr::Apply(front, _) = ast[expr].expr else { return None };
        let Expr::Apply(function, handler) = ast[front].expr else { return None };
        let Expr::Name(name) = ast[function].expr else { return None };
        (self.runtime.store.name(name) == ast::CATCH.text && !scope.contains_key(&name)).then_some(handler)
    }

    /// `(+)` stands for `a -> b -> a + b`, and `error` for a rule too. Any other name that nothing binds is an error.
    fn unbound(&mut self, expr: ExprId, name: Term, scope: &Scope) -> Result<()> {
        let store = &mut self.runtime.store;
        let ast = &mut self.module.ast;
        let text = store.name(name);
        let span = ast[expr].span;
        let private =
            ast::TEXT_OPERATORS.iter().find(|operator| operator.text == text && span.source == self.module.prelude);
        let private = private.or(ast::CONTROLS.iter().find(|operator| operator.text == text));
        let Some(operator) =
            private.or(ast::operator(text).filter(|operator| operator.primitive.is_some() || operator.text == "<+"))
        else {
            let error = Diagnostic::error(format!("`{text}` is not defined")).at(span);
            return Err(error.suggest(text, scope.keys().map(|&known| store.name(known))).into());
        };
        let [a, b, left, right] = ["a", "b", "a", "b"].map(|name| ast.add(Expr::Name(store.symbol(name)), span));
        let mut body = ast.add(Expr::Binary(operator, left, right), span);
        if private.is_some_and(|operator| {
            !matches!(operator.primitive, Some(Primitive::Text(OnText::Join) | Primitive::Catch))
        }) {
            ast[right].expr = Expr::Literal(store.string(""));
        } else {
            body = ast.add(Expr::Binary(ast::ARROW, b, body), span);
        }
        ast[expr].expr = Expr::Binary(ast::ARROW, a, body);
        self.expression(expr, scope)
    }

    /// The rule that matches `pattern`, and gives the tuple of its variables.
    pub fn unifier(&mut self, pattern: ExprId, scope: &Scope) -> Result<ExprId> {
        let first = self.module.variables.len();
        let span = self.module.ast[pattern].span;
        self.pattern(pattern, scope, &mut Scope::new())?;
        let id = self.runtime.add_rule(span);
        Ok(self.module.unifier(&mut self.runtime.store, pattern, id, first))
    }

    /// Resolves a chain of arrows.
    fn rule(&mut self, mut expr: ExprId, mut scope: Scope, id: RuleId) -> Result<()> {
        let first_of_rule = self.module.variables.len();
        while let Expr::Binary(Operator { text: "->", .. }, pattern, body) = self.module.ast[expr].expr {
            let first = self.module.variables.len();
            let mut bound = Scope::new();
            self.pattern(pattern, &scope, &mut bound)?;
            scope.extend(bound);
            self.module.ast[expr].expr = Expr::Rule(Rule { pattern, body, id, first_of_rule, first });
            expr = body;
        }
        deep(|| self.expression(expr, &scope))
    }

    fn pattern(&mut self, pattern: ExprId, scope: &Scope, bound: &mut Scope) -> Result<()> {
        let span = self.module.ast[pattern].span;
        let resolved = match self.module.ast[pattern].expr {
            Expr::Constructor(_) | Expr::Literal(_) | Expr::Fail | Expr::Wildcard => return Ok(()),
            Expr::Equals(value) => return deep(|| self.expression(value, scope)),
            Expr::Name(name) if let Some(&variable) = bound.get(&name) => Expr::Again(variable),
            Expr::Name(name) => Expr::Bind(*bound.entry(name).or_insert(self.bind(name, span, None))),
            Expr::Apply(..) | Expr::View(..) => {
                let (head, parts) = self.module.ast.spine(pattern);
                if let Expr::View(function, _) = self.module.ast[head].expr {
                    self.module.ast[head].expr =
                        Expr::View(function, value::tuple(&mut self.runtime.store, parts.len()));
                    deep(|| self.expression(function, scope))?;
                } else {
                    deep(|| self.pattern(head, scope, bound))?;
                }
                return parts.into_iter().try_for_each(|part| deep(|| self.pattern(part, scope, bound)));
            }
            Expr::Binary(Operator { text: "?", .. }, ty, inner) => {
                deep(|| self.pattern(inner, scope, bound))?;
                Expr::Typed(self.tested_type(ty)?, inner)
            }
            _ => {
                let error = Diagnostic::error("this is not a pattern").at(span);
                return Err(error
                    .help("all that stands left of `->` is read as a pattern; put the rule in parentheses")
                    .into());
            }
        };
        self.module.ast[pattern].expr = resolved;
        Ok(())
    }

    /// The name of the type in `Exp?`, `List a?` or `[a]?`.
    fn tested_type(&mut self, ty: ExprId) -> Result<Term> {
        let store = &mut self.runtime.store;
        let ast = &self.module.ast;
        let Expr::Constructor(name) = ast[ast.spine(ty).0].expr else {
            return Err(Diagnostic::error("expected a type's name before the `?`").at(ast[ty].span).into());
        };
        let name = if store.name(name) == "Cons" { store.symbol("List") } else { name };
        if self.module.types.contains_key(&name) {
            self.module.tests.push((ty, name));
            Ok(name)
        } else {
            Err(self.module.unknown_type(store, name, ast[ty].span))
        }
    }
}
