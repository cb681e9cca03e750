//! How a paper writes what has no `##notation` of its own: `[a, b]`, `e₁ ≠ e₂`, `E[e]`, `e[x := v]`.

use crate::syntax::printer::{ATOM, LIST, Printer};
use crate::values::form::{MATCH, NOT};
use crate::values::pragma::HOLE_FORM;
use rewrite_core::{Layout, Notation, Store, Term};

pub const HOLE_SIGN: &str = "□";

const INFIX: [(&str, &str); 11] = [
    ("##+", " + "),
    ("##-", " - "),
    ("##*", " × "),
    ("##div", " div "),
    ("##mod", " mod "),
    ("##<", " < "),
    ("##>", " > "),
    ("##<=", " ≤ "),
    ("##>=", " ≥ "),
    ("##same", " = "),
    ("##alike", " ≡ "),
];

/// Lays out the top of a term. Variables and pragmas are only written in this way if it `is_in_rule`.
///
/// The sign of a pragma `is_taken` if the language has it too.
pub fn lay_out(
    store: &Store,
    term: Term,
    context: u8,
    is_in_rule: bool,
    is_taken: &dyn Fn(&str) -> bool,
    layout: &mut Layout,
) {
    if term.is_list()
        && store.len(term) > 1
        && store.name(store.first(term)) == "["
        && store.name(store.last(term)) == "]"
    {
        return bracketed(store, term, layout);
    }
    if is_in_rule && term.is_symbol() {
        return layout.atom(&word(store.name(term)));
    }
    if is_in_rule && let Some([left, right]) = inequality(store, term) {
        return infix(layout, context, left, " ≠ ", right);
    }
    let elements = if is_in_rule && term.flat_len().is_some() { store.branches(term) } else { &[] };
    let sign = elements.first().and_then(|&head| INFIX.iter().find(|(pragma, _)| *pragma == store.name(head)));
    match (elements, sign) {
        (&[_, left, right], Some((_, sign))) if is_taken(sign) => {
            layout.text("⟦");
            infix(layout, LIST, left, sign, right);
            layout.text("⟧");
        }
        (&[_, left, right], Some((_, sign))) => infix(layout, context, left, sign, right),
        (&[pragma, around, inside], _) if store.name(pragma) == "##in" => indexed(layout, around, &[inside]),
        (&[pragma, name, value, body], _) if store.name(pragma) == "##subst" => indexed(layout, body, &[name, value]),
        _ => Printer.lay_out(store, term, context, layout),
    }
}

/// A variable without its `_`, and a pragma without its `##`.
fn word(name: &str) -> String {
    match name {
        HOLE_FORM => HOLE_SIGN.into(),
        "##symbol" => "name".into(),
        "_" => name.into(),
        _ => name.trim_start_matches('_').trim_start_matches("##").replace("...", "…"),
    }
}

fn inequality(store: &Store, term: Term) -> Option<[Term; 2]> {
    let test = term.is(NOT).then(|| store.field(term, 0))?;
    if test.is(MATCH) {
        return Some(store.fields(test));
    }
    let [pragma, left, right] = (test.flat_len() == Some(3)).then(|| store.fields(test))?;
    matches!(store.name(pragma), "##same" | "##alike").then_some([left, right])
}

fn bracketed(store: &Store, list: Term, layout: &mut Layout) {
    layout.text("[");
    for (index, element) in store.children(list).enumerate().take(store.len(list) - 1).skip(1) {
        layout.text(if index == 1 { "" } else { ", " });
        layout.child(index, element, LIST);
    }
    layout.text("]");
}

fn infix(layout: &mut Layout, context: u8, left: Term, sign: &'static str, right: Term) {
    layout.parenthesized(context > LIST, |layout| {
        layout.child(1, left, ATOM);
        layout.text(sign);
        layout.child(2, right, ATOM);
    });
}

fn indexed(layout: &mut Layout, base: Term, indices: &[Term]) {
    layout.child(0, base, ATOM);
    for (count, &index) in indices.iter().enumerate() {
        layout.text(if count == 0 { "[" } else { " := " });
        layout.child(count + 1, index, LIST);
    }
    layout.text("]");
}
