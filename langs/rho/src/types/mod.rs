//! Type inference: Hindley–Milner, with the ranks that signatures give, and the paper's rules for
//! generic traversal. The expected type is passed inwards, so that an error is found where it is.

mod signature;
mod unify;

use crate::ast::{Expr, ExprId, OnText, Primitive, Rule, VarId};
use crate::aterm::Input;
use crate::module::{Module, Variable};
use crate::value;
use petgraph::graph::DiGraph;
use rewrite_core::{Arithmetic, Diagnostic, Result, Runtime, Span, Term, deep, shorten};
use rustc_hash::FxHashMap;
use unify::{Clash, Type, TypeId, Types};

pub struct Checker<'a> {
    module: &'a Module,
    types: Types<'a>,
    /// The type of each variable that has been reached.
    environment: Vec<TypeId>,
    /// Each use of `++` whose operands may yet turn out to be strings, with their type.
    joins: Vec<(ExprId, TypeId)>,
}

impl<'a> Checker<'a> {
    /// Checks the signature of every constructor, and every top-level definition.
    pub fn new(runtime: &'a mut Runtime, module: &'a Module) -> Result<Checker<'a>> {
        Checker::of(runtime, module, &(0..module.globals).collect::<Vec<_>>())
    }

    /// Checks only the definitions that `expr` needs, so that an untyped one elsewhere does no harm.
    pub fn for_expression(runtime: &'a mut Runtime, module: &'a Module, expr: ExprId) -> Result<Checker<'a>> {
        let mut needed = std::collections::BTreeSet::new();
        let mut todo = vec![expr];
        while let Some(expr) = todo.pop() {
            for part in module.descendants(expr) {
                if let Expr::Variable(used) = module.ast[part].expr
                    && used < module.globals
                    && needed.insert(used)
                {
                    todo.extend(module.variables[used].value);
                }
            }
        }
        Checker::of(runtime, module, &Vec::from_iter(needed))
    }

    fn of(runtime: &'a mut Runtime, module: &'a Module, definitions: &[VarId]) -> Result<Checker<'a>> {
        let types = Types { runtime, table: Vec::new(), level: 0 };
        let mut checker = Checker { module, types, environment: vec![0; module.variables.len()], joins: Vec::new() };
        let mut signatures: Vec<ExprId> = module.constructors.values().copied().collect();
        signatures.sort_unstable();
        signatures.into_iter().try_for_each(|signature| checker.types.signature(module, signature).map(drop))?;
        checker.definitions(definitions)?;
        checker.settle_joins(0, None)?;
        Ok(checker)
    }

    pub fn show_variable(&mut self, variable: VarId) -> Result<String> {
        self.types.show([self.environment[variable]]).map(|[text]| text)
    }

    pub fn show_expression(&mut self, expr: ExprId) -> Result<String> {
        if let Expr::Variable(variable) = self.module.ast[expr].expr {
            return self.show_variable(variable);
        }
        let ty = self.types.unknown();
        let ty = self.check_definition(expr, ty)?;
        self.settle_joins(0, None)?;
        self.types.show([ty]).map(|[text]| text)
    }

    /// Checks that `main` can be applied to `input`.
    pub fn check_input(&mut self, main: ExprId, input: &Input) -> Result<()> {
        let parameter = self.types.unknown();
        let result = self.types.unknown();
        let shape = self.types.function(&[parameter], result);
        self.check(main, shape)?;
        self.settle_joins(0, None)?;
        let mut todo = vec![(input.term, input.span, parameter)];
        while let Some((value, span, expected)) = todo.pop() {
            let store = &self.types.runtime.store;
            let arguments: Vec<Term> = store.children(value).skip(1).collect();
            let name = value::constructor(value);
            let is_declared = name.is_none_or(|name| {
                self.module.constructors.contains_key(&name) || value::tuple_len(store, name).is_some()
            });
            let parts: Vec<TypeId> = arguments.iter().map(|_| self.types.unknown()).collect();
            // Where any type will do, so will a constructor that the program knows nothing of.
            if is_declared || !matches!(self.types.get(expected), Type::Unknown { .. }) {
                let mut found = match name {
                    Some(name) => self
                        .types
                        .constructor(self.module, name, span)
                        .and_then(|ty| self.types.open(ty, Types::unknown))?,
                    None => self.types.named(if value.is_text() { "String" } else { "Int" }, &[]),
                };
                for &part in &parts {
                    let rest = self.types.unknown();
                    let shape = self.types.function(&[part], rest);
                    self.require_at(span, found, shape)?;
                    found = rest;
                }
                self.require_at(span, found, expected)?;
            }
            // JSON keeps no places.
            let places = input.places.get(&value).into_iter().flatten().chain(std::iter::repeat(&span));
            todo.extend(
                arguments
                    .into_iter()
                    .zip(places)
                    .zip(parts)
                    .map(|((argument, &span), ty)| (argument, span, ty))
                    .collect::<Vec<_>>()
                    .into_iter()
                    .rev(),
            );
        }
        Ok(())
    }

    /// Infers definitions in the order of their dependencies. A signature ends a dependency.
    fn definitions(&mut self, variables: &[VarId]) -> Result<()> {
        let module = self.module;
        let mut graph = DiGraph::<(VarId, ExprId), ()>::new();
        let values = variables.iter().filter_map(|&variable| Some((variable, module.variables[variable].value?)));
        let nodes: FxHashMap<VarId, _> =
            values.clone().map(|definition| (definition.0, graph.add_node(definition))).collect();
        for (variable, value) in values {
            if let Some(signature) = module.variables[variable].signature {
                self.environment[variable] = self.types.signature(module, signature)?;
            }
            for part in module.descendants(value) {
                self.types.runtime.tick()?;
                if let Expr::Variable(used) = module.ast[part].expr
                    && let Some(&node) = nodes.get(&used).filter(|_| module.variables[used].signature.is_none())
                {
                    graph.add_edge(nodes[&variable], node, ());
                }
            }
        }
        for mut group in petgraph::algo::kosaraju_scc(&graph) {
            group.sort_unstable();
            let is_recursive = group.len() > 1 || graph.contains_edge(group[0], group[0]);
            self.group(&group.into_iter().map(|node| graph[node]).collect::<Vec<_>>(), is_recursive)?;
        }
        Ok(())
    }

    fn group(&mut self, group: &[(VarId, ExprId)], is_recursive: bool) -> Result<()> {
        let first_join = self.joins.len();
        if let [(variable, value)] = *group
            && self.module.variables[variable].signature.is_some()
        {
            if !self.is_join(variable) {
                self.check(value, self.environment[variable])?;
            }
            return self.settle_joins(first_join, Some(self.types.level));
        }
        self.types.level += 1;
        for &(variable, _) in group {
            self.environment[variable] = self.types.unknown();
        }
        for &(variable, value) in group {
            if is_recursive {
                self.check(value, self.environment[variable])?;
            } else {
                self.environment[variable] = self.check_definition(value, self.environment[variable])?;
            }
        }
        self.settle_joins(first_join, Some(self.types.level - 1))?;
        self.types.level -= 1;
        for &(variable, _) in group {
            self.environment[variable] = self.types.generalize(self.environment[variable])?;
        }
        Ok(())
    }

    /// Whether this is the prelude's `++`, which no one type describes.
    fn is_join(&self, variable: VarId) -> bool {
        let Variable { name, span, .. } = self.module.variables[variable];
        span.source == self.module.prelude && self.types.runtime.store.name(name) == "++"
    }

    /// Takes each `++` from the `first` on to be on lists, unless it is known to be on strings.
    ///
    /// One whose type is unknown and belongs to the level `outer` or beyond can wait.
    fn settle_joins(&mut self, first: usize, outer: Option<usize>) -> Result<()> {
        for (expr, ty) in self.joins.split_off(first) {
            match self.types.get(ty) {
                Type::Unknown { level } if Some(level) <= outer => self.joins.push((expr, ty)),
                Type::Named(name, _) if self.types.runtime.store.name(name) == "String" => {}
                _ => {
                    let element = self.types.unknown();
                    let list = self.types.named("List", &[element]);
                    let Err(_) = self.types.unify(ty, list)? else { continue };
                    let [found] = self.types.show([ty])?;
                    let error = Diagnostic::error(format!(
                        "`++` joins lists or strings, but has `{}` here",
                        shorten(&found, 300)
                    ));
                    return Err(error.at(self.module.ast[expr].span).into());
                }
            }
        }
        Ok(())
    }

    /// A named rule keeps its guarded type, so that each use can widen it in its own way.
    fn check_definition(&mut self, value: ExprId, ty: TypeId) -> Result<TypeId> {
        match self.module.ast.rule(value).map(|rule| self.guarded(rule)).transpose()?.flatten() {
            Some(guarded) => Ok(guarded),
            None => self.check(value, ty).map(|()| ty),
        }
    }

    fn check(&mut self, expr: ExprId, expected: TypeId) -> Result<()> {
        self.types.level += 1;
        let expected = self.types.open(expected, Types::rigid)?;
        deep(|| self.check_instance(expr, expected))?;
        self.types.level -= 1;
        Ok(())
    }

    fn check_instance(&mut self, expr: ExprId, expected: TypeId) -> Result<()> {
        match self.module.ast[expr].expr {
            Expr::Fail => Ok(()),
            Expr::Cut(inner) => self.check(inner, expected),
            Expr::Choice(left, right) => self.check(left, expected).and_then(|()| self.check(right, expected)),
            Expr::Let(ref bound, body) => self.definitions(bound).and_then(|()| self.check(body, expected)),
            Expr::Rule(rule) => self.rule(expr, rule, expected),
            Expr::Primitive(operator, left, right) => {
                use Arithmetic::{Add, Divide, Modulo, Multiply, Subtract};
                let [integer, boolean, string, exception] =
                    ["Int", "Bool", "String", "Exception"].map(|name| self.types.named(name, &[]));
                let any = self.types.unknown();
                let [first, second, result] = match operator.primitive {
                    Some(Primitive::Arithmetic(Add | Subtract | Multiply | Divide | Modulo)) => [integer; 3],
                    Some(Primitive::Arithmetic(_)) => [integer, integer, boolean],
                    Some(Primitive::Text(OnText::Error)) => [string, string, any],
                    Some(Primitive::Text(OnText::Show)) => [any, string, string],
                    Some(Primitive::Text(OnText::Hash)) => [any, string, integer],
                    Some(Primitive::Text(_)) => [string; 3],
                    Some(Primitive::Throw) => [exception, string, any],
                    Some(Primitive::Catch) => [self.types.function(&[exception], any), any, any],
                    _ => [any, any, boolean],
                };
                self.check(left, first)?;
                self.check(right, second)?;
                self.require(expr, result, expected)
            }
            _ => self.application(expr, expected, &mut Checker::check),
        }
    }

    /// A head with its arguments, each of which `part` checks. The head alone will do.
    fn application(
        &mut self,
        expr: ExprId,
        expected: TypeId,
        part: &mut dyn FnMut(&mut Self, ExprId, TypeId) -> Result<()>,
    ) -> Result<()> {
        let (head, arguments) = self.module.ast.spine(expr);
        let first_join = self.joins.len();
        let ty = match self.module.ast[head].expr {
            Expr::Variable(variable) if self.is_join(variable) => {
                let operand = self.types.unknown();
                self.joins.push((head, operand));
                self.types.function(&[operand; 2], operand)
            }
            Expr::Variable(variable) => self.environment[variable],
            Expr::Constructor(name) => self.types.constructor(self.module, name, self.module.ast[head].span)?,
            Expr::Literal(literal) => self.types.named(if literal.is_text() { "String" } else { "Int" }, &[]),
            _ => {
                let parameters: Vec<TypeId> = arguments.iter().map(|_| self.types.unknown()).collect();
                arguments.iter().zip(&parameters).try_for_each(|(&argument, &ty)| part(self, argument, ty))?;
                let shape = self.types.function(&parameters, expected);
                return self.check(head, shape);
            }
        };
        let mut result = self.types.open(ty, Types::unknown)?;
        let mut parameters = Vec::new();
        for count in 0..arguments.len() {
            let (parameter, rest) = match self.types.get(result) {
                Type::Function(parameter, rest) => (parameter, rest),
                Type::Guarded(..) if count + 1 == arguments.len() => {
                    // What a guarded rule gives depends on what it is given.
                    let parameter = self.types.unknown();
                    part(self, arguments[count], parameter)?;
                    let shape = self.types.function(&[parameter], expected);
                    return self.require(head, result, shape);
                }
                _ => self.split(head, result)?,
            };
            parameters.push(parameter);
            result = self.types.open(rest, Types::unknown)?;
        }
        self.require(expr, result, expected)?;
        let is_join = self.joins.len() > first_join;
        arguments.into_iter().zip(parameters).try_for_each(|(argument, ty)| part(self, argument, ty))?;
        // A rigid type must be refused now, while it still is one.
        let is_known = is_join && !matches!(self.types.get(self.joins[first_join].1), Type::Unknown { .. });
        if is_known { self.settle_joins(first_join, Some(usize::MAX)) } else { Ok(()) }
    }

    /// The parameter and result of a type that must be a function's.
    fn split(&mut self, expr: ExprId, ty: TypeId) -> Result<(TypeId, TypeId)> {
        let parameter = self.types.unknown();
        let result = self.types.unknown();
        let shape = self.types.function(&[parameter], result);
        self.require(expr, ty, shape).map(|()| (parameter, result))
    }

    fn rule(&mut self, expr: ExprId, rule: Rule, expected: TypeId) -> Result<()> {
        if let Some(guarded) = self.guarded(rule)? {
            return self.require(expr, guarded, expected);
        }
        let parameter = self.types.unknown();
        let result = self.types.unknown();
        let (head, parts) = self.module.ast.spine(rule.pattern);
        if parts.is_empty() || !matches!(self.module.ast[head].expr, Expr::Bind(_) | Expr::Wildcard) {
            let shape = self.types.function(&[parameter], result);
            self.require(expr, shape, expected)?;
            self.types.level += 1;
            self.pattern(rule.pattern, parameter)?;
            self.check(rule.body, result)?;
            self.types.level -= 1;
            return Ok(());
        }
        // CONTRACT: the whole value may show in the result, but nothing may be assumed of its type.
        self.types.level += 1;
        let whole = self.types.rigid();
        let result = self.types.unknown();
        self.types.level += 1;
        self.pattern(rule.pattern, whole)?;
        self.check(rule.body, result)?;
        self.types.level -= 2;
        self.types.table[whole] = Type::Same(parameter);
        let found = self.types.function(&[parameter], result);
        self.require(expr, found, expected)
    }

    /// RTTC: the type of a rule whose pattern is `T?p`.
    fn guarded(&mut self, rule: Rule) -> Result<Option<TypeId>> {
        let Expr::Typed(name, inner) = self.module.ast[rule.pattern].expr else { return Ok(None) };
        let arguments: Vec<TypeId> = (0..self.module.types[&name].0).map(|_| self.types.rigid()).collect();
        let tested = self.types.add(Type::Named(name, arguments[..].into()));
        let result = self.types.unknown();
        self.types.level += 1;
        self.pattern(inner, tested)?;
        self.check(rule.body, result)?;
        self.types.level -= 1;
        arguments
            .into_iter()
            .for_each(|argument| self.types.table[argument] = Type::Unknown { level: self.types.level });
        Ok(Some(self.types.add(Type::Guarded(tested, result))))
    }

    fn pattern(&mut self, pattern: ExprId, ty: TypeId) -> Result<()> {
        let (head, parts) = self.module.ast.spine(pattern);
        let make = match self.module.ast[head].expr {
            Expr::Constructor(_) | Expr::Literal(_) => {
                let ty = self.types.open(ty, Types::unknown)?;
                return deep(|| self.application(pattern, ty, &mut Checker::pattern));
            }
            Expr::View(..) => Types::unknown,
            // GENERIC: the parts of an unknown constructor have types about which nothing is known.
            _ => Types::rigid,
        };
        let types: Vec<TypeId> = parts.iter().map(|_| make(&mut self.types)).collect();
        let prefix = self.types.function(&types, ty);
        match self.module.ast[head].expr {
            Expr::Bind(variable) => self.environment[variable] = prefix,
            Expr::Again(variable) => self.require(head, self.environment[variable], prefix)?,
            Expr::Equals(value) => self.check(value, prefix)?,
            Expr::View(function, tuple) => {
                let tuple = self.types.add(Type::Named(tuple, types[..].into()));
                let shape = self.types.function(&[ty], tuple);
                self.check(function, shape)?;
            }
            Expr::Typed(name, inner) => {
                let arguments = (0..self.module.types[&name].0).map(|_| self.types.rigid()).collect();
                let tested = self.types.add(Type::Named(name, arguments));
                deep(|| self.pattern(inner, tested))?;
            }
            _ => {}
        }
        parts.into_iter().zip(types).try_for_each(|(part, ty)| deep(|| self.pattern(part, ty)))
    }

    fn require(&mut self, expr: ExprId, found: TypeId, expected: TypeId) -> Result<()> {
        self.require_at(self.module.ast[expr].span, found, expected)
    }

    fn require_at(&mut self, span: Span, found: TypeId, expected: TypeId) -> Result<()> {
        let Err(clash) = self.types.unify(found, expected)? else { return Ok(()) };
        let [found, expected] = self.types.show([found, expected])?.map(|text| shorten(&text, 300));
        let error = Diagnostic::error(format!("this has the type `{found}`, but `{expected}` is expected")).at(span);
        Err(match clash {
            Clash::Different => error,
            Clash::Infinite => error.note("a type cannot contain itself"),
            Clash::Rigid => error
                .note("a type variable here stands for any type, since it comes from a signature or a generic pattern")
                .help("make a rule generic by testing its type, as in `Exp?Var x -> …`; give a generic recursion a signature"),
        }
        .into())
    }
}
