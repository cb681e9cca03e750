//! Finds the alternatives of a choice that can never be reached.

use crate::ast::{Expr, ExprId};
use crate::module::{Module, Strategy};
use crate::value::FAIL;
use rewrite_core::matching::{Pattern, Test, warn_of_hidden};
use rewrite_core::{Result, Runtime, Term};
use rustc_hash::FxHashSet;

pub fn warn_of_hidden_rules(runtime: &mut Runtime, module: &Module) -> Result<()> {
    let ast = &module.ast;
    let mut seen = FxHashSet::default();
    let values = module.written();
    for choice in values.flat_map(|value| module.descendants(value)) {
        let mut rules = Vec::new();
        let mut rest = Some(choice);
        while let Some(expr) = rest.take().filter(|&expr| seen.insert(expr)) {
            let mut alternative = expr;
            if let Expr::Choice(left, right) = ast[expr].expr {
                alternative = left;
                rest = Some(right);
            }
            let arrows: Vec<_> = std::iter::successors(ast.rule(alternative), |arrow| ast.rule(arrow.body)).collect();
            let Some(last) = arrows.last() else { continue };
            let mut pattern = Pattern::default();
            let is_exact = pattern.branch(Test::List, Term::EMPTY, |out| {
                arrows.iter().fold(true, |all, arrow| lower(module, out, arrow.pattern) & all)
            });
            // A rule whose body may fail gives way to the next even where it matches.
            let commits = match ast[ast.spine(last.body).0].expr {
                Expr::Constructor(_) => module.strategy == Strategy::Lazy || ast[last.body].ground.is_some(),
                Expr::Literal(_) | Expr::Cut(_) => true,
                _ => false,
            };
            rules.push((last.id, pattern, is_exact && commits));
        }
        if rules.len() > 1 {
            warn_of_hidden(
                runtime,
                &rules.iter().map(|(id, pattern, is_sure)| (*id, pattern, *is_sure)).collect::<Vec<_>>(),
            )?;
        }
    }
    Ok(())
}

/// Appends a pattern that matches all that this one does, and says whether it matches no more.
fn lower(module: &Module, out: &mut Pattern, pattern: ExprId) -> bool {
    let test = match module.ast[pattern].expr {
        Expr::Constructor(atom) | Expr::Literal(atom) => Some(Test::Equal(atom)),
        Expr::Fail => Some(Test::Equal(FAIL)),
        Expr::Bind(_) | Expr::Wildcard => Some(Test::Any),
        Expr::Apply(prefix, suffix) if !matches!(module.ast[module.ast.spine(prefix).0].expr, Expr::View(..)) => {
            return out.branch(Test::List, Term::EMPTY, |out| lower(module, out, prefix) & lower(module, out, suffix));
        }
        _ => None,
    };
    out.leaf(test.unwrap_or(Test::Any), Term::EMPTY);
    test.is_some()
}
