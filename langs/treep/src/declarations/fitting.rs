//! Whether a term that is only partly known can fit a form. It looks at one list, and at the tops of its parts.

use super::forms::{Element, Form, SortId, set_of};
use super::sorts::Sorts;
use crate::values::form::CONTEXT;
use rewrite_core::{Store, Term, deep};

/// What is known of a part before a run.
#[derive(Clone, Copy)]
pub enum Known {
    Nothing,
    /// It is a variable of this sort, or the value of one.
    Sort(SortId),
    /// Its top stays as it is written.
    Top,
}

pub struct Fitting<'a> {
    pub store: &'a Store,
    pub sorts: &'a Sorts,
    pub known: &'a dyn Fn(Term) -> Known,
}

impl Fitting<'_> {
    /// Whether a list begins with the word of some form, and can fit no form with that word.
    pub fn is_ill_formed(&self, list: Term) -> bool {
        let Some(head) = list.head().filter(|&head| self.store.name(head).starts_with(char::is_alphabetic)) else {
            return false;
        };
        let mut forms = self.sorts.beginning_with(head).map(|production| &production.form).peekable();
        forms.peek().is_some() && !forms.any(|form| self.may_fit(form, list))
    }

    /// The first element of a list that keeps it from the one form with its word and its length.
    pub fn culprit(&self, list: Term) -> Option<(Term, SortId)> {
        let mut forms = self.sorts.beginning_with(list.head()?).filter_map(|production| match &production.form {
            Form::List(forms) if forms.len() == self.store.len(list) => Some(forms),
            _ => None,
        });
        let only = forms.next().filter(|_| forms.next().is_none())?;
        only.iter().zip(self.store.children(list)).find_map(|(form, element)| match *form {
            Element::One(Form::Sort(sort)) if !self.may_have(sort, element) => Some((element, sort)),
            _ => None,
        })
    }

    /// Whether the top of a term allows it to have a sort.
    pub fn may_have(&self, sort: SortId, term: Term) -> bool {
        match (self.known)(term) {
            Known::Nothing => true,
            Known::Sort(own) => self.overlap(sort, own),
            Known::Top => term.is(CONTEXT) || self.forms_of(sort).any(|form| self.may_begin(form, term)),
        }
    }

    fn forms_of(&self, sort: SortId) -> impl Iterator<Item = &Form> {
        self.sorts
            .productions
            .iter()
            .filter(move |production| production.sorts & set_of(sort) != 0)
            .map(|production| &production.form)
    }

    fn overlap(&self, sort: SortId, other: SortId) -> bool {
        let is_context =
            |sort: SortId| self.sorts.all.iter().any(|own| own.is_context && own.supersorts & set_of(sort) != 0);
        let are_akin = |own: &Form, other: &Form| match (own, other) {
            (Form::Any, _) | (_, Form::Any) | (Form::Name(_), Form::Name(_)) => true,
            (Form::Literal(literal), form) | (form, Form::Literal(literal)) => self.may_begin(form, *literal),
            (Form::List(_) | Form::Bag(..), Form::List(_) | Form::Bag(..)) => {
                own.head().zip(other.head()).is_none_or(|(own, other)| own == other)
            }
            _ => own == other,
        };
        is_context(sort) && is_context(other)
            || self.forms_of(sort).any(|own| self.forms_of(other).any(|other| are_akin(own, other)))
    }

    /// Whether a form that is no sort agrees with the top of a term that stays as it is.
    fn may_begin(&self, form: &Form, term: Term) -> bool {
        match form {
            Form::Any | Form::Sort(_) => true,
            Form::Literal(literal) => self.store.equal(*literal, term),
            Form::Number => term.is_integer(),
            Form::String => term.is_text(),
            Form::Name(sort) => self.sorts.is_name_of(self.store, *sort, term),
            Form::Bag(word, _) => self.sorts.words.bag_of(term) == Some(*word),
            Form::List(_) => term.is_list() && form.head().is_none_or(|head| term.head() == Some(head)),
        }
    }

    fn may_fit(&self, form: &Form, term: Term) -> bool {
        if let Form::Sort(sort) = form {
            return self.may_have(*sort, term);
        }
        if !matches!((self.known)(term), Known::Top) {
            return true;
        }
        let elements: Vec<Term> = self.store.children(term).collect();
        self.may_begin(form, term)
            && match form {
                Form::List(forms) => deep(|| self.may_fit_in_order(forms, &elements)),
                Form::Bag(word, forms) => {
                    elements.iter().skip(1).all(|&element| self.may_be_in_bag(*word, forms, element))
                }
                _ => true,
            }
    }

    fn may_fit_in_order(&self, forms: &[Element], elements: &[Term]) -> bool {
        // A sequence may stand for any number of them.
        if elements.iter().any(|&element| self.store.is_sequence_name(element)) {
            return true;
        }
        match forms.split_first() {
            None => elements.is_empty(),
            Some((Element::One(form), later)) => elements
                .split_first()
                .is_some_and(|(&first, rest)| self.may_fit(form, first) && self.may_fit_in_order(later, rest)),
            Some((Element::Run(sort), later)) => {
                let longest = elements
                    .iter()
                    .take_while(|&&element| sort.is_none_or(|sort| self.may_have(sort, element)))
                    .count();
                (0..=longest).rev().any(|len| self.may_fit_in_order(later, &elements[len..]))
            }
        }
    }

    fn may_be_in_bag(&self, word: Term, forms: &[Element], element: Term) -> bool {
        let may_take = |form: &Element| match form {
            Element::One(form) => self.may_fit(form, element),
            Element::Run(sort) => sort.is_none_or(|sort| self.may_have(sort, element)),
        };
        // A variable may stand for an inner bag, which is spliced in.
        !matches!((self.known)(element), Known::Top)
            || self.sorts.words.bag_of(element) == Some(word)
            || forms.iter().any(may_take)
    }
}
