//! One declaration that is being read, and the errors in it.

use crate::syntax::declaring::Declaration;
use crate::syntax::places::Places;
use crate::syntax::printer::show;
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
