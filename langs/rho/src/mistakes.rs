//! The slips that would give a wrong answer in silence.

use crate::ast::{Expr, ExprId};
use crate::module::Module;
use rewrite_core::{Diagnostic, Runtime, Term};

pub fn find(runtime: &Runtime, module: &Module) -> Vec<Diagnostic> {
    let values = module.written().chain(module.main);
    let decimals = values.flat_map(|value| module.descendants(value)).filter_map(|expr| decimal(runtime, module, expr));
    decimals.chain(module.tests.iter().filter_map(|&(ty, name)| type_test(runtime, module, ty, name))).collect()
}

/// `1.5` has become `(.) 1 5`.
fn decimal(runtime: &Runtime, module: &Module, expr: ExprId) -> Option<Diagnostic> {
    let ast = &module.ast;
    let Expr::Apply(call, right) = ast[expr].expr else { return None };
    let Expr::Apply(_, left) = ast[call].expr else { return None };
    let text = &runtime.sources.get(ast[expr].span.source).text;
    let dot = ast[left].span.range().end;
    let is_digit = |character: char| character.is_ascii_digit();
    let before = text.get(..dot)?;
    let after = text.get(dot..)?.strip_prefix('.')?;
    let whole = before.trim_end_matches(is_digit);
    let is_number = whole.len() < before.len()
        && !whole.ends_with(|character: char| character.is_alphabetic() || "_'".contains(character));
    (is_number && after.starts_with(is_digit) && ast[right].span.range().start == dot + 1).then(|| {
        let span = rewrite_core::Span::new(
            ast[expr].span.source,
            whole.len()..text.len() - after.trim_start_matches(is_digit).len(),
        );
        let written = runtime.sources.slice(span);
        Diagnostic::warning(format!("`{written}` is no number: the dot composes two functions"))
            .at(span)
            .help("there are only integers; count in a smaller unit, or keep it as a string")
            .edit(span, format!("\"{written}\""))
    })
}

fn type_test(runtime: &Runtime, module: &Module, ty: ExprId, name: Term) -> Option<Diagnostic> {
    let ast = &module.ast;
    let store = &runtime.store;
    let text = runtime.store.name(name);
    let (head, mut arguments) = ast.spine(ty);
    // `[a]` has been read as `Cons a Nil`.
    let is_bracketed = matches!(ast[head].expr, Expr::Constructor(written) if written != name);
    arguments.truncate(if is_bracketed { 1 } else { usize::MAX });
    if let Some(&argument) =
        arguments.iter().find(|&&argument| !matches!(ast[argument].expr, Expr::Name(_) | Expr::Wildcard))
    {
        let warning = Diagnostic::warning(format!("this test passes for every `{text}`, whatever it holds"));
        let warning = warning.at(ast[ty].span).note("a type test looks at the outermost constructor alone");
        return Some(
            warning.help("write a type variable, and test the parts in the pattern").edit(ast[argument].span, "a"),
        );
    }
    let can_pass =
        ["Int", "String"].contains(&text) || module.constructors.keys().any(|&key| module.has_type(store, key, name));
    (!can_pass).then(|| {
        Diagnostic::warning(format!("nothing passes this test, since no constructor is declared to give `{text}`"))
            .at(ast[ty].span)
            .help(format!("declare each of its constructors, as in `Name :: String -> {text};`"))
    })
}
