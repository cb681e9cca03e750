//! `check --coverage`: the functions whose rules leave out some value of their type.

use crate::ast::{Expr, ExprId};
use crate::module::Module;
use crate::printer::Printer;
use crate::value;
use rewrite_core::matching::{Cover, uncovered};
use rewrite_core::{Diagnostic, Excerpt, Result, Runtime, Store, Term, deep};

pub fn review(runtime: &mut Runtime, module: &Module) -> Result<()> {
    for variable in module.own.iter().map(|&index| &module.variables[index]) {
        let Some(rows) = variable.value.and_then(|value| rows(module, value)) else { continue };
        let width = rows.iter().map(Vec::len).max().unwrap_or(0);
        let rows: Vec<Vec<Cover>> = rows
            .into_iter()
            .map(|row| row.into_iter().chain(std::iter::repeat(Cover::Any)).take(width).collect())
            .collect();
        let Some(missing) = uncovered(runtime, &rows, width, &|runtime, name| siblings(&runtime.store, module, name))?
        else {
            continue;
        };
        let call = term(&mut runtime.store, &Cover::Made(variable.name, missing));
        let text = Excerpt::brief(&runtime.store, &Printer, call, 200);
        let name = runtime.store.name(variable.name);
        let warning = Diagnostic::warning(format!("`{name}` is not defined for `{text}`")).at(variable.span);
        runtime.warn(warning.help("add a rule for this case, unless it is meant to fail there"));
    }
    Ok(())
}

/// The patterns of each alternative, if a definition is a choice of rules and nothing else.
fn rows(module: &Module, mut choice: ExprId) -> Option<Vec<Vec<Cover>>> {
    let ast = &module.ast;
    let mut rows = Vec::new();
    loop {
        let (first, rest) =
            if let Expr::Choice(left, right) = ast[choice].expr { (left, Some(right)) } else { (choice, None) };
        if !matches!(ast[first].expr, Expr::Fail) {
            let arrows = std::iter::successors(Some(ast.rule(first)?), |arrow| ast.rule(arrow.body));
            rows.push(arrows.map(|arrow| cover(module, arrow.pattern)).collect());
        }
        let Some(rest) = rest else { return Some(rows).filter(|rows| !rows.is_empty()) };
        choice = rest;
    }
}

/// A view, a type test or a repeated variable is taken to match.
fn cover(module: &Module, pattern: ExprId) -> Cover {
    let (head, arguments) = module.ast.spine(pattern);
    match module.ast[head].expr {
        Expr::Constructor(name) | Expr::Literal(name) => {
            Cover::Made(name, arguments.into_iter().map(|argument| deep(|| cover(module, argument))).collect())
        }
        Expr::Typed(_, inner) => cover(module, inner),
        _ => Cover::Any,
    }
}

/// The name of the type that a constructor's signature ends in, and its number of arguments.
fn result_of(module: &Module, mut ty: ExprId) -> (Option<Term>, usize) {
    let mut arity = 0;
    while let Expr::Binary(_, _, rest) | Expr::Forall(_, rest) | Expr::Apply(rest, _) = module.ast[ty].expr {
        arity += usize::from(matches!(module.ast[ty].expr, Expr::Binary(..)));
        ty = rest;
    }
    (if let Expr::Constructor(name) = module.ast[ty].expr { Some(name) } else { None }, arity)
}

fn siblings(store: &Store, module: &Module, name: Term) -> Vec<(Term, usize)> {
    let Some(&own) = module.constructors.get(&name) else {
        return Vec::from_iter(value::tuple_len(store, name).map(|len| (name, len)));
    };
    let mut all: Vec<(ExprId, Term)> = module.constructors.iter().map(|(&name, &ty)| (ty, name)).collect();
    all.retain(|&(ty, _)| result_of(module, ty).0 == result_of(module, own).0);
    all.sort_by_key(|&(ty, name)| (ty, store.name(name)));
    all.into_iter().map(|(ty, name)| (name, result_of(module, ty).1)).collect()
}

fn term(store: &mut Store, cover: &Cover) -> Term {
    let Cover::Made(name, parts) = cover else { return store.symbol("_") };
    let parts: Vec<Term> = parts.iter().map(|part| deep(|| term(store, part))).collect();
    if parts.is_empty() { *name } else { store.list(&[&[*name], &parts[..]].concat()) }
}
