//! One declaration that is being read, and the errors in it.

use super::outline::Outline;
use crate::syntax::declaring::Declaration;
use crate::syntax::places::Places;
use crate::syntax::printer::show;
use crate::values::form;
use rewrite_core::{Diagnostic, Store, Term};

pub type Read<T> = Result<T, Diagnostic>;

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub store: &'a Store,
    pub places: &'a Places,
    pub declaration: Declaration,
}

impl Reader<'_> {
    pub fn keyword(&self) -> &str {
        self.store.name(self.store.child(self.declaration.term, 0))
    }

    /// What follows the pragma.
    pub fn operands(&self) -> Vec<Term> {
        self.store.children(self.declaration.term).skip(1).collect()
    }

    /// An error whose message goes on from the text of a part.
    pub fn error(&self, part: Term, complaint: &str) -> Diagnostic {
        let place = self.places.near(self.store, part, self.declaration.span);
        Diagnostic::error(format!("`{}` {complaint}", show(self.store, part))).at(place)
    }

    /// An error in the whole, with an example of what is right.
    pub fn malformed(&self, needs: &str, example: &str) -> Diagnostic {
        let error = Diagnostic::error(format!("`{}` needs {needs}", self.keyword())).at(self.declaration.span);
        error.help(format!("write it like `{example}`"))
    }
}

pub fn outline(reader: Reader<'_>, pattern: Term, variables: &mut Vec<Term>) -> Read<Outline> {
    Outline::new(reader.store, pattern, variables).map_err(|part| match part.is_list() {
        true => reader.error(part, "has two sequences, so it could match in more than one way"),
        false => reader.error(part, "stands twice in this pattern"),
    })
}

/// The number of the variable that binds `symbol`.
pub fn variable_for(reader: Reader<'_>, variables: &[Term], symbol: Term) -> Read<usize> {
    let store = reader.store;
    let found = variables.iter().position(|&variable| form::bound_by(store, variable) == Some(symbol));
    found.ok_or_else(|| {
        let error = reader.error(symbol, "is not bound by the pattern");
        let bound = variables.iter().filter_map(|&variable| form::bound_by(store, variable));
        match store.name(symbol).strip_prefix('_') {
            Some(bare) => error.help(format!("after the pattern, write `{bare}`")),
            None => error.suggest(store.name(symbol), bound.map(|name| store.name(name))),
        }
    })
}
