//! Which sorts a term has. They are worked out from those of its parts, once, and kept with it in the store.

use super::forms::{Element, Form, Frame, SortId, SortSet, set_of};
use super::sorts::Sorts;
use crate::values::context;
use crate::values::form::CONTEXT;
use rewrite_core::{Key, Store, Term, deep};
use smallvec::SmallVec;
use std::ops::Range;

/// The fact that holds three numbers, each 0 until it is known. Their places follow.
const SORTS: usize = 0;
/// That of the set of the term's own sorts, and that of the set of those common to its elements.
const OWN: u32 = 0;
const COMMON: u32 = 28;
const NUMBER_BITS: u64 = (1 << COMMON) - 1;
/// One more than a sort that it has been seen to have.
const SEEN: u32 = 56;
/// Along a chain of last elements, one in so many is told its sort.
const SPACING: usize = 32;

impl Sorts {
    pub fn has(&self, store: &mut Store, sort: SortId, term: Term) -> bool {
        term.is_list() && self.has_by_first_forms(store, sort, term) || self.of(store, term) & set_of(sort) != 0
    }

    /// A quick way to say yes, for a term of the sort that is wanted: it tries only the first form of each length.
    ///
    /// It is a loop along the last elements, where lists and numerals are long.
    fn has_by_first_forms(&self, store: &mut Store, mut sort: SortId, mut term: Term) -> bool {
        let mut passed = SmallVec::<[(Term, SortId); 4]>::new();
        let mut known_form: Option<(Key, SortId, &[Element], SortId)> = None;
        for count in 0.. {
            let fact = store.fact(term, SORTS);
            if fact >> SEEN == sort as u64 + 1 {
                break;
            }
            if known_form.is_none_or(|(key, own, ..)| key != term.key() || own != sort) {
                known_form = self.chain_form(sort, term).map(|(middle, last)| (term.key(), sort, middle, last));
            }
            let (Some((_, _, middle, last)), 0) = (known_form, fact & NUMBER_BITS) else {
                if self.of(store, term) & set_of(sort) == 0 {
                    return false;
                }
                break;
            };
            if !middle.is_empty() && !deep(|| self.fit_in_order(store, middle, term, 1..middle.len() + 1)) {
                return false;
            }
            if count % SPACING == 0 {
                passed.push((term, sort));
            }
            term = store.field(term, middle.len() + 1);
            sort = last;
        }
        for (term, sort) in passed {
            store.set_fact(term, SORTS, store.fact(term, SORTS) & !(u64::MAX << SEEN) | (sort as u64 + 1) << SEEN);
        }
        true
    }

    /// The first form of a sort for a short list that ends in a sort: its elements after the word, and that last sort.
    fn chain_form(&self, sort: SortId, list: Term) -> Option<(&[Element], SortId)> {
        let len = list.flat_len()?;
        let mut own = self.beginning_with(list.head()?).filter(|production| production.sorts & set_of(sort) != 0);
        own.find_map(|production| match &production.form {
            Form::List(elements) if elements.len() == len => match &elements[1..] {
                [middle @ .., Element::One(Form::Sort(last))] => Some((middle, *last)),
                _ => None,
            },
            _ => None,
        })
    }

    /// Whether each of some elements of a list has a sort.
    pub fn all_have(&self, store: &mut Store, sort: SortId, list: Term, elements: Range<usize>) -> bool {
        self.common(store, list, elements) & set_of(sort) != 0
    }

    /// All the sorts of a term.
    pub fn of(&self, store: &mut Store, term: Term) -> SortSet {
        if term.is_symbol() {
            return self.of_symbol(store, term);
        }
        self.remembered(store, term, OWN, |store| deep(|| self.work_out(store, term)))
    }

    fn of_symbol(&self, store: &mut Store, symbol: Term) -> SortSet {
        if let Some(&sorts) = self.known.borrow().symbols.get(&symbol.key()) {
            return sorts;
        }
        let sorts = self.work_out(store, symbol);
        self.known.borrow_mut().symbols.insert(symbol.key(), sorts);
        sorts
    }

    #[inline]
    fn remembered(
        &self,
        store: &mut Store,
        term: Term,
        shift: u32,
        work: impl FnOnce(&mut Store) -> SortSet,
    ) -> SortSet {
        if let Some(index) = (store.fact(term, SORTS) >> shift & NUMBER_BITS).checked_sub(1) {
            return self.known.borrow().sets[index as usize];
        }
        let sorts = work(store);
        if store.len(term) > 1 {
            let known = &mut *self.known.borrow_mut();
            let number = *known.numbers.entry(sorts).or_insert_with(|| {
                known.sets.push(sorts);
                known.sets.len() as u32
            });
            store.set_fact(term, SORTS, store.fact(term, SORTS) | u64::from(number) << shift);
        }
        sorts
    }

    fn work_out(&self, store: &mut Store, term: Term) -> SortSet {
        let own = self.by_head.get(&term.head().unwrap_or(term).key());
        let mut sorts = if term.is(CONTEXT) { self.of_context(store, term) } else { 0 };
        for &index in own.into_iter().flatten().chain(&self.headless) {
            let production = &self.productions[index];
            if production.sorts & !sorts != 0 && self.fits(store, &production.form, term) {
                sorts |= production.sorts;
            }
        }
        sorts
    }

    fn of_context(&self, store: &mut Store, context: Term) -> SortSet {
        let mut sorts = self.hole;
        for (list, index) in context::steps(store, context).into_iter().rev() {
            let frames = self.frames.iter().filter(|frame| sorts & set_of(frame.inner) != 0);
            sorts = frames
                .filter(|frame| self.surrounds(store, frame, list, index))
                .fold(0, |all, frame| all | frame.sorts);
        }
        sorts
    }

    /// The sorts that all of some elements have. The halves of a long list remember theirs.
    fn common(&self, store: &mut Store, list: Term, elements: Range<usize>) -> SortSet {
        let is_whole = elements.len() == store.len(list);
        let work = |store: &mut Store| {
            let Some([left, right]) = store.halves(list).filter(|_| !elements.is_empty()) else {
                return elements
                    .clone()
                    .fold(SortSet::MAX, |all, index| all & self.of(store, store.field(list, index)));
            };
            let middle = store.len(left);
            let in_left = elements.start.min(middle)..elements.end.min(middle);
            let in_right = elements.start.saturating_sub(middle)..elements.end.saturating_sub(middle);
            self.common(store, left, in_left) & self.common(store, right, in_right)
        };
        if is_whole { self.remembered(store, list, COMMON, work) } else { work(store) }
    }

    /// For a list that is not of a sort: the innermost part that keeps it from the form with its word, and the sort that this lacks.
    pub fn misfit(&self, store: &mut Store, sort: SortId, term: Term) -> Option<(Term, SortId)> {
        let own = self.beginning_with(term.head()?).filter(|production| production.sorts & set_of(sort) != 0);
        let forms =
            own.filter_map(|production| if let Form::List(forms) = &production.form { Some(forms) } else { None });
        let len = store.len(term);
        let forms = forms.into_iter().find(|forms| forms.len() == len)?;
        let (part, inner) = forms.iter().enumerate().find_map(|(index, form)| {
            let (Element::One(Form::Sort(inner)) | Element::Run(Some(inner))) = *form else { return None };
            let part = store.child(term, index);
            (!self.has(store, inner, part)).then_some((part, inner))
        })?;
        deep(|| self.misfit(store, inner, part)).or(Some((part, inner)))
    }

    pub fn fits(&self, store: &mut Store, form: &Form, term: Term) -> bool {
        match form {
            Form::Literal(literal) => store.equal(*literal, term),
            Form::Sort(sort) => self.has(store, *sort, term),
            Form::Any => true,
            Form::Number => term.is_integer(),
            Form::String => term.is_text(),
            Form::Name(sort) => self.is_name_of(store, *sort, term),
            Form::List(elements) => term.is_list() && self.fit_in_order(store, elements, term, 0..store.len(term)),
            Form::Bag(word, elements) => {
                self.words.bag_of(term) == Some(*word) && self.fit_in_any_order(store, elements, term, &mut Vec::new())
            }
        }
    }

    /// Whether the elements of a list, but for the one at `index`, are as a frame has them.
    pub fn surrounds(&self, store: &mut Store, frame: &Frame, list: Term, index: usize) -> bool {
        if frame.bag.is_some() {
            return index > 0
                && list.head() == frame.bag
                && self.fit_in_any_order(store, &frame.after, list, &mut vec![index]);
        }
        self.fit_in_order(store, &frame.before, list, 0..index)
            && self.fit_in_order(store, &frame.after, list, index + 1..store.len(list))
    }

    fn fit_in_order(&self, store: &mut Store, forms: &[Element], list: Term, elements: Range<usize>) -> bool {
        let singles = forms.iter().filter(|form| matches!(form, Element::One(_))).count();
        if elements.len() < singles || elements.len() > singles && singles == forms.len() {
            return false;
        }
        for (done, form) in forms.iter().enumerate() {
            let index = elements.start + done;
            let sort = match form {
                Element::One(form) if self.fits(store, form, store.child(list, index)) => continue,
                Element::One(_) => return false,
                Element::Run(sort) => *sort,
            };
            let longest = elements.len() - singles;
            let is_last_run = singles + 1 == forms.len();
            let shortest = if is_last_run { longest } else { 0 };
            return (shortest..=longest).any(|len| {
                self.fit_run(store, sort, list, index..index + len)
                    && self.fit_in_order(store, &forms[done + 1..], list, index + len..elements.end)
            });
        }
        true
    }

    fn fit_run(&self, store: &mut Store, sort: Option<SortId>, list: Term, elements: Range<usize>) -> bool {
        sort.is_none_or(|sort| self.all_have(store, sort, list, elements))
    }

    /// The same for the elements of a bag that are not `taken`. A run comes last among the forms.
    fn fit_in_any_order(&self, store: &mut Store, forms: &[Element], bag: Term, taken: &mut Vec<usize>) -> bool {
        let len = store.len(bag).max(1);
        match forms.split_first() {
            None => taken.len() + 1 == len,
            Some((Element::Run(sort), _)) => {
                let mut cuts = [&[0, len], &taken[..]].concat();
                cuts.sort_unstable();
                len == 1 || cuts.array_windows().all(|&[from, to]| self.fit_run(store, *sort, bag, from + 1..to))
            }
            Some((Element::One(form), later)) => (1..len).any(|index| {
                if taken.contains(&index) || !self.fits(store, form, store.child(bag, index)) {
                    return false;
                }
                taken.push(index);
                let fits = self.fit_in_any_order(store, later, bag, taken);
                taken.pop();
                fits
            }),
        }
    }
}
