//! The types that signatures declare.

use super::unify::{Type, TypeId, Types};
use crate::ast::{Expr, ExprId, Operator};
use crate::module::Module;
use crate::value;
use rewrite_core::{Diagnostic, Result, Span, Term, deep};

type Names = im::HashMap<Term, TypeId>;

impl Types<'_> {
    /// The type of a signature, in which every variable that no `forall` binds is bound at the top.
    pub fn signature(&mut self, module: &Module, ty: ExprId) -> Result<TypeId> {
        let mut free = Vec::new();
        let body = self.written_type(module, ty, &Names::new(), &mut free)?;
        Ok(self.add(Type::Forall(free.into_iter().map(|(_, variable)| variable).collect(), body)))
    }

    pub fn constructor(&mut self, module: &Module, name: Term, site: Span) -> Result<TypeId> {
        let store = &self.runtime.store;
        if let Some(len) = value::tuple_len(store, name) {
            let parts: Vec<TypeId> = (0..len).map(|_| self.unknown()).collect();
            let tuple = self.add(Type::Named(name, parts[..].into()));
            return Ok(self.function(&parts, tuple));
        }
        let Some(&signature) = module.constructors.get(&name) else {
            let name = store.name(name);
            let known = module.constructors.keys().map(|&known| store.name(known));
            let error = Diagnostic::error(format!("the constructor `{name}` has no type")).at(site);
            return Err(error
                .suggest(name, known)
                .help(format!("declare it, as in `data T; {name} :: Int -> T;`"))
                .into());
        };
        self.signature(module, signature)
    }

    fn written_type(
        &mut self,
        module: &Module,
        ty: ExprId,
        bound: &Names,
        free: &mut Vec<(Term, TypeId)>,
    ) -> Result<TypeId> {
        let ast = &module.ast;
        let (head, mut arguments) = ast.spine(ty);
        let mut name = match ast[head].expr {
            Expr::Constructor(name) => name,
            Expr::Name(name) if arguments.is_empty() => {
                let known =
                    bound.get(&name).copied().or(free.iter().find(|(term, _)| *term == name).map(|&(_, it)| it));
                let variable = known.unwrap_or_else(|| self.unknown());
                if known.is_none() {
                    free.push((name, variable));
                }
                return Ok(variable);
            }
            Expr::Binary(Operator { text: "->", .. }, parameter, result) if arguments.is_empty() => {
                let tested = if let Expr::Tested(tested) = ast[parameter].expr { Some(tested) } else { None };
                let parameter = deep(|| self.written_type(module, tested.unwrap_or(parameter), bound, free))?;
                let result = deep(|| self.written_type(module, result, bound, free))?;
                return Ok(self.add(if tested.is_some() {
                    Type::Guarded(parameter, result)
                } else {
                    Type::Function(parameter, result)
                }));
            }
            Expr::Forall(ref names, body) if arguments.is_empty() => {
                let variables: Vec<TypeId> = names.iter().map(|_| self.unknown()).collect();
                let mut bound = bound.clone();
                bound.extend(names.iter().copied().zip(variables.iter().copied()));
                let body = deep(|| self.written_type(module, body, &bound, free))?;
                return Ok(self.add(Type::Forall(variables.into(), body)));
            }
            _ => return Err(Diagnostic::error("this is not a type").at(ast[ty].span).into()),
        };
        let store = &mut self.runtime.store;
        // `[a]` has been read as the list `Cons a Nil`.
        if store.name(name) == "Cons"
            && arguments.pop_if(|&mut end| matches!(ast[end].expr, Expr::Constructor(_))).is_some()
        {
            name = store.symbol("List");
        }
        let arity = value::tuple_len(store, name).or(module.types.get(&name).map(|&(arity, _)| arity));
        let arity = arity.ok_or_else(|| module.unknown_type(store, name, ast[head].span))?;
        if arity != arguments.len() {
            let message = format!("`{}` takes {arity} type arguments, but has {}", store.name(name), arguments.len());
            return Err(Diagnostic::error(message).at(ast[ty].span).into());
        }
        let arguments = arguments
            .into_iter()
            .map(|argument| deep(|| self.written_type(module, argument, bound, free)))
            .collect::<Result<_>>()?;
        Ok(self.add(Type::Named(name, arguments)))
    }
}
