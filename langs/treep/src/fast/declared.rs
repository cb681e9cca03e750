//! Tells the kernel's machine about a program's sorts and bags.

use crate::declarations::bags::Bags;
use crate::declarations::forms::{Element, Form, SortId, set_of};
use crate::declarations::{BagSplit, Declarations};
use rewrite_core::machine::Declared;
use rewrite_core::matching::{Piece, Probe};
use rewrite_core::{Key, Result, Runtime, Store, Term};

impl Declarations {
    fn forms_of(&self, sort: SortId) -> impl Iterator<Item = &Form> {
        let own = self.sorts.productions.iter().filter(move |production| production.sorts & set_of(sort) != 0);
        own.map(|production| &production.form)
    }
}

impl Declared for Declarations {
    fn has_sort(&self, store: &mut Store, sort: usize, term: Term) -> bool {
        self.sorts.has(store, sort, term)
    }

    fn has_all_integers(&self, sort: usize) -> bool {
        self.forms_of(sort).any(|form| matches!(form, Form::Number | Form::Any))
    }

    fn may_have_sort(&self, sort: usize, probe: Probe) -> bool {
        let mut forms = self.forms_of(sort);
        match probe {
            Probe::Key(key) if key.flat_len().is_some() => forms.any(|form| may_fit(form, key)),
            Probe::Integer(_) => forms.any(|form| matches!(form, Form::Number | Form::Any | Form::Literal(_))),
            Probe::Key(_) | Probe::Length(_) => true,
        }
    }

    fn implies(&self, known: usize, path: &[(Key, usize)], wanted: usize) -> bool {
        let Some((&(key, index), rest)) = path.split_first() else {
            return self.sorts.all[known].supersorts & set_of(wanted) != 0;
        };
        self.forms_of(known).filter(|form| may_fit(form, key)).all(|form| match form {
            Form::List(elements) if !has_run(elements) => {
                matches!(elements[index], Element::One(Form::Sort(inner)) if self.implies(inner, rest, wanted))
            }
            _ => false,
        })
    }

    fn arrange(&self, store: &mut Store, bag: Term) -> Option<Term> {
        Bags { word: bag.head()? }.order_short(store, bag)
    }

    fn look_up(
        &self,
        runtime: &mut Runtime,
        bag: Term,
        piece: Piece<'_>,
        taken: &[usize],
        tried: Option<usize>,
    ) -> Result<Option<usize>> {
        BagSplit::after(bag.head().unwrap_or(bag), bag, taken).next(runtime, piece, tried)
    }
}

/// Whether a short list with this key may be of a form.
fn may_fit(form: &Form, key: Key) -> bool {
    let has_head = form.head().is_none_or(|head| head.key() == key.head().key());
    match form {
        Form::Number | Form::String | Form::Name(_) => false,
        Form::Literal(literal) => literal.is_list(),
        Form::List(elements) => has_head && (has_run(elements) || key.flat_len() == Some(elements.len())),
        Form::Bag(..) | Form::Sort(_) | Form::Any => has_head,
    }
}

fn has_run(elements: &[Element]) -> bool {
    elements.iter().any(|element| matches!(element, Element::Run(_)))
}
