//! From texts to a module: parsing, then declarations, then names.

use crate::ast::Declaration;
use crate::files;
use crate::module::Module;
use crate::parser::{self, Parsed};
use crate::resolve::{Resolver, Scope};
use rewrite_core::{Diagnostic, Result, Role, Runtime, SourceId, Span, Term};
use rustc_hash::FxHashMap;

/// Reads `texts` after the prelude. A later text's definitions replace those of an earlier one.
pub fn load(runtime: &mut Runtime, prelude: SourceId, texts: &[(SourceId, Role)]) -> Result<Module> {
    let mut module = Module::empty(&mut runtime.store, prelude);
    let mut groups = [Vec::new(), Vec::<Declaration>::new()];
    let mut expression = None;
    for &(source, role) in [(prelude, Role::File)].iter().chain(texts) {
        let is_called_import = |declaration: &Declaration| matches!(*declaration, Declaration::Definition { name, .. } if runtime.store.name(name) == "import");
        let may_import = !groups[1].iter().any(is_called_import);
        match parser::parse(runtime, &mut module.ast, source, role, may_import)? {
            Parsed::Expression(expr) => expression = Some((expr, role)),
            Parsed::Declarations(later) => {
                let group = &mut groups[usize::from(source != prelude)];
                group.retain(|earlier| !later.iter().any(|later| replaces(later, earlier)));
                group.extend(later);
            }
        }
    }
    let [mut library, own] = groups;
    let mut files = files::read(runtime, &mut module.ast, own)?;
    let mut declared = FxHashMap::default();
    declare_types(&mut module, runtime, &mut library, &mut FxHashMap::default())?;
    for file in &mut files {
        declare_types(&mut module, runtime, &mut file.declarations, &mut declared)?;
    }

    let mut resolver = Resolver::new(runtime, &mut module);
    let mut scopes = vec![resolver.declare(&library, &Scope::new())?];
    let mut exports = Vec::new();
    for file in &files {
        let imported = resolver
            .import(&scopes[0].1, file.imports.iter().map(|&(import_index, span)| (&exports[import_index], span)));
        let (own, scope) = resolver.declare(&file.declarations, &imported)?;
        exports.push(resolver.exports(&file.declarations, &own, &scope)?);
        scopes.push((own, scope));
    }
    resolver.module.globals = resolver.module.variables.len();
    scopes.iter().try_for_each(|(variables, scope)| resolver.definitions(variables, scope))?;
    let (own, scope) = scopes.pop().unwrap_or_default();
    let expression = expression.map(|(expr, role)| match role {
        Role::Pattern => resolver.unifier(expr, &scope),
        _ => resolver.expression(expr, &scope).map(|()| expr),
    });
    let expression = expression.transpose()?;
    let main = scope.get(&runtime.store.symbol("main")).and_then(|&main| module.variables.get(main)?.value);
    module.main = expression.or(main);
    module.has_expression = expression.is_some();
    module.own = own;
    Ok(module)
}

/// Takes the declarations of types and constructors out of `group`. `seen` has those of the files before it.
fn declare_types(
    module: &mut Module,
    Runtime { store, sources, .. }: &Runtime,
    group: &mut Vec<Declaration>,
    seen: &mut FxHashMap<(Term, bool), (Span, String)>,
) -> Result<()> {
    let is_capital = |name: Term| store.name(name).starts_with(char::is_uppercase);
    for declaration in std::mem::take(group) {
        let (key, span, meaning) = match declaration {
            Declaration::Data { name, span, .. } if !is_capital(name) => {
                return Err(Diagnostic::error("a type's name starts with a capital").at(span).into());
            }
            Declaration::Data { name, span, arity } => {
                module.types.insert(name, (arity, Some(span)));
                ((name, true), span, arity.to_string())
            }
            Declaration::Signature { name, span, ty } if is_capital(name) => {
                module.constructors.insert(name, ty);
                ((name, false), span, sources.slice(module.ast[ty].span).split_whitespace().collect())
            }
            other => {
                group.push(other);
                continue;
            }
        };
        // Two files may say the same thing.
        let clashes = |(first, known): &(Span, String)| first.source == span.source || *known != meaning;
        if let Some((first, _)) = seen.insert(key, (span, meaning.clone())).filter(clashes) {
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
