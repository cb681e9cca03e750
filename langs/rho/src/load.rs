//! From texts to a module: parsing, then declarations, then names.

use crate::ast::Declaration;
use crate::module::Module;
use crate::parser::{self, Parsed};
use crate::resolve::Resolver;
use rewrite_core::{Diagnostic, Result, Role, Runtime, SourceId, Store, Term};
use rustc_hash::FxHashMap;

/// Reads `texts` after the prelude. A later text's definitions replace those of an earlier one.
pub fn load(runtime: &mut Runtime, prelude: SourceId, texts: &[(SourceId, Role)]) -> Result<Module> {
    let mut module = Module::empty(&mut runtime.store, prelude);
    let (mut groups, mut expression) = ([Vec::new(), Vec::<Declaration>::new()], None);
    for &(source, role) in [(prelude, Role::File)].iter().chain(texts) {
        match parser::parse(runtime, &mut module.ast, source, role)? {
            Parsed::Expression(expr) => expression = Some((expr, role)),
            Parsed::Declarations(later) => {
                let group = &mut groups[usize::from(source != prelude)];
                group.retain(|earlier| !later.iter().any(|later| replaces(later, earlier)));
                group.extend(later);
            }
        }
    }
    for group in &mut groups {
        declare_types(&mut module, &runtime.store, group)?;
    }

    let mut resolver = Resolver::new(runtime, &mut module);
    let (library, library_scope) = resolver.declare(&groups[0], &im::HashMap::new())?;
    let (own, scope) = resolver.declare(&groups[1], &library_scope)?;
    resolver.module.globals = resolver.module.variables.len();
    resolver.definitions(&library, &library_scope)?;
    resolver.definitions(&own, &scope)?;
    let expression = expression.map(|(expr, role)| match role {
        Role::Pattern => resolver.unifier(expr, &scope),
        _ => resolver.expression(expr, &scope).map(|()| expr),
    });
    let expression = expression.transpose()?;
    let main = scope.get(&runtime.store.symbol("main")).and_then(|&main| module.variables[main].value);
    (module.main, module.has_expression, module.own) = (expression.or(main), expression.is_some(), own);
    Ok(module)
}

/// Takes the declarations of types and constructors out of `group`.
fn declare_types(module: &mut Module, store: &Store, group: &mut Vec<Declaration>) -> Result<()> {
    let is_capital = |name: Term| store.name(name).starts_with(char::is_uppercase);
    let mut seen = FxHashMap::default();
    for declaration in std::mem::take(group) {
        let (key, span) = match declaration {
            Declaration::Data { name, span, .. } if !is_capital(name) => {
                return Err(Diagnostic::error("a type's name starts with a capital").at(span).into());
            }
            Declaration::Data { name, span, arity } => {
                module.types.insert(name, (arity, Some(span)));
                ((name, true), span)
            }
            Declaration::Signature { name, span, ty } if is_capital(name) => {
                module.constructors.insert(name, ty);
                ((name, false), span)
            }
            other => {
                group.push(other);
                continue;
            }
        };
        if let Some(first) = seen.insert(key, span) {
            let error = Diagnostic::error(format!("`{}` is declared twice", store.name(key.0)));
            return Err(error.at(span).label(first, "first here").into());
        }
    }
    Ok(())
}

fn replaces(later: &Declaration, earlier: &Declaration) -> bool {
    use Declaration::{Data, Definition, Signature};
    matches!(
        (later, earlier),
        (Definition { name: a, .. }, Definition { name: b, .. })
        | (Signature { name: a, .. }, Signature { name: b, .. })
        | (Data { name: a, .. }, Data { name: b, .. }) if a == b
    )
}
