//! How Treacle writes its terms.

use rewrite_core::{Layout, Notation, SExpressions, Store, Term};

/// S-expressions. A newref is an integer until it is printed, so making one takes no memory.
pub struct Printer;

impl Notation for Printer {
    fn lay_out(&self, store: &Store, term: Term, context: u8, layout: &mut Layout) {
        let Some(number) = term.as_small() else { return SExpressions.lay_out(store, term, context, layout) };
        let mut name = format!("unique-ref-{number}");
        while store.find_symbol(&name).is_some() {
            name.push('\'');
        }
        layout.atom(&name);
    }
}
