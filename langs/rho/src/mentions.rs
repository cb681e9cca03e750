//! Each name of a program, with what it means there.

use crate::ast::{Expr, VarId};
use crate::module::Module;
use rewrite_core::{Meaning, Mention, Runtime, Span, Term};

pub fn all(runtime: &Runtime, module: &Module) -> Vec<Mention> {
    let variable = |index: VarId| {
        if index < module.globals {
            Meaning::Global(2 * index as u64)
        } else {
            Meaning::Local(module.variables[index].span)
        }
    };
    let constructor = |name: Term| Meaning::Global(2 * name.key().bits() + 1);
    let mut found = Vec::new();
    // Sugar makes names that nobody wrote, and a node's span may take in its parentheses.
    let mut add = |name: Term, span: Span, meaning: Meaning, defines: Option<Span>| {
        let text = runtime.sources.slice(span);
        let name = runtime.store.name(name);
        if let Some(at) = text.find(name).filter(|_| text.trim_matches(['(', ')', ' ']) == name) {
            let start = span.range().start + at;
            found.push(Mention { span: Span::new(span.source, start..start + name.len()), meaning, defines });
        }
    };
    for (index, it) in module.variables.iter().enumerate() {
        add(it.name, it.span, variable(index), it.value.map(|value| it.span.to(module.ast[value].span)));
    }
    for (&name, &ty) in &module.constructors {
        let ty = module.ast[ty].span;
        let spelling = runtime.store.name(name);
        let before = runtime.sources.get(ty.source).text[..ty.range().start].trim_end_matches(['(', ' ', '\n']);
        let start = before.strip_suffix("::").and_then(|word| word.trim_end().strip_suffix(spelling)).map(str::len);
        if let Some(span) = start.map(|start| Span::new(ty.source, start..start + spelling.len())) {
            add(name, span, constructor(name), Some(span.to(ty)));
        }
    }
    let values = module.variables[..module.globals].iter().filter_map(|variable| variable.value);
    for node in values.flat_map(|value| module.descendants(value)).map(|index| &module.ast[index]) {
        match node.expr {
            Expr::Variable(it) | Expr::Again(it) => add(module.variables[it].name, node.span, variable(it), None),
            Expr::Constructor(name) => add(name, node.span, constructor(name), None),
            _ => {}
        }
    }
    found
}
