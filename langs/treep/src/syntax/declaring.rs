//! Takes the declarations out of a text as it is parsed. Each leaves `()`.

use crate::values::pragma::{DECLARATIONS, HOLE_FORM};
use rewrite_core::{Diagnostic, Marks, Span, Store, Term};

/// A list that begins with one of the [`DECLARATIONS`].
#[derive(Clone, Copy)]
pub struct Declaration {
    pub term: Term,
    pub span: Span,
}

#[derive(Default)]
pub struct Declaring {
    pub found: Vec<Declaration>,
    /// Where each declaring pragma and each `##hole` stands.
    keywords: Vec<Span>,
    holes: Vec<Span>,
}

impl Declaring {
    pub fn see_pragma(&mut self, spelling: &str, span: Span) {
        if spelling == HOLE_FORM {
            self.holes.push(span);
        } else if DECLARATIONS.contains(&spelling) {
            self.keywords.push(span);
        }
    }

    /// What stands in the program for a list that has just been read.
    pub fn take(&mut self, store: &Store, list: Term, span: Span) -> Term {
        let is_declaration =
            list.has(Marks::SPECIAL) && list.head().is_some_and(|head| DECLARATIONS.contains(&store.name(head)));
        if !is_declaration {
            return list;
        }
        self.found.push(Declaration { term: list, span });
        Term::EMPTY
    }

    /// Refuses a declaration inside the rule at `rule`, which has just been read.
    pub fn refuse_within(&self, rule: Span) -> Result<(), Diagnostic> {
        let Some(inside) = self
            .found
            .iter()
            .rev()
            .take_while(|found| found.span.range().end > rule.range().start)
            .find(|found| rule.contains(found.span))
        else {
            return Ok(());
        };
        let error = Diagnostic::error("a declaration cannot be a part of a rule").at(inside.span);
        Err(error.help("it stands where a rule may: in parentheses of its own, or in layout at the start of a line"))
    }

    /// The declarations in order, unless one of their words stands elsewhere.
    pub fn finish(mut self, store: &Store) -> Result<Vec<Declaration>, Diagnostic> {
        self.found.sort_by_key(|found| found.span.range().start);
        let around = |span: Span| {
            let before = self.found.partition_point(|found| found.span.range().start <= span.range().start);
            self.found[..before].last().filter(|found| found.span.contains(span))
        };
        if let Some(&stray) =
            self.keywords.iter().find(|&&span| around(span).is_none_or(|found| found.span.before() != span.before()))
        {
            let error =
                Diagnostic::error("this must begin a declaration, and be followed by what it declares").at(stray);
            return Err(
                error.help("put each declaration in parentheses of its own, or in layout at the start of a line")
            );
        }
        let is_context = |found: &Declaration| store.name(store.child(found.term, 0)) == "##context";
        if let Some(&stray) = self.holes.iter().find(|&&span| !around(span).is_some_and(is_context)) {
            let error = Diagnostic::error("`##hole` can stand only in a form of `##context`").at(stray);
            return Err(error.help("a context comes of matching the pattern `##in _E p`"));
        }
        Ok(self.found)
    }
}
