//! Reads `##syntax` and `##context`.

use super::forms::{Element, Form, Frame, MAX_SORTS, Production, Sort, SortId, SortSet, set_of};
use super::name_sorts::NameSort;
use super::reader::{Read, Reader};
use super::sorts::{Sorts, Spellings};
use super::words::{Words, is_word};
use crate::values::form::REGEXP;
use crate::values::names::is_variable;
use crate::values::pragma::HOLE_FORM;
use rewrite_core::{Diagnostic, Marks, Store, Term, deep};
use std::rc::Rc;

/// A form `(##in _F _E)` of a sort, which is settled once all other forms are known.
struct Nesting<'a> {
    reader: Reader<'a>,
    written: Term,
    sort: SortId,
    outer: SortId,
    inner: SortId,
}

/// The operands of a list of some pragma.
fn operands_of<const N: usize>(store: &Store, pragma: &str, list: Term) -> Option<[Term; N]> {
    let is_call = list.flat_len() == Some(N + 1) && store.name(store.first(list)) == pragma;
    is_call.then(|| std::array::from_fn(|index| store.field(list, index + 1)))
}

pub fn read(readers: &[Reader<'_>], words: Rc<Words>, spellings: Spellings) -> Read<Sorts> {
    let mut sorts = Sorts { words, spellings, ..Sorts::default() };
    // Sorts may refer to each other in a circle, so all have their numbers before any form is read.
    let mut declared = Vec::new();
    for &reader in readers.iter().filter(|reader| matches!(reader.keyword(), "##syntax" | "##context")) {
        declared.push((reader, sorts.declare(reader)?));
    }
    let mut nestings = Vec::new();
    for (reader, sort) in declared {
        for &form in &reader.operands()[1..] {
            sorts.all[sort].written.push(form);
            if sorts.all[sort].is_context {
                sorts.add_context_form(reader, sort, form, &mut nestings)?;
            } else {
                sorts.add_form(reader, sort, form)?;
            }
        }
    }
    sorts.nest(nestings)?;
    sorts.close();
    Ok(sorts)
}

impl Sorts {
    fn declare(&mut self, reader: Reader<'_>) -> Read<SortId> {
        let [name, _, ..] = reader.operands()[..] else {
            return Err(reader.malformed("the name of a sort, and then its forms", "##syntax t leaf (node _t _t)"));
        };
        let text = reader.store.name(name);
        let spelling = text.rsplit('.').next().unwrap_or_default();
        if !is_word(reader.store, name) || !spelling.chars().all(char::is_alphabetic) {
            let error = reader.error(name, "cannot name a sort, since it is not a word of letters alone");
            return Err(error.note("a digit, `_` or `'` tells the variables of one sort apart, as in `_e1`"));
        }
        let is_context = reader.keyword() == "##context";
        let sort = match self.by_name.get(text) {
            Some(&known) => known,
            None => self.add_sort(reader, Some(name), is_context)?,
        };
        if self.all[sort].is_context != is_context {
            return Err(reader.error(name, "cannot be a sort both of terms and of contexts"));
        }
        self.by_name.insert(text.to_owned(), sort);
        Ok(sort)
    }

    fn add_sort(&mut self, reader: Reader<'_>, name: Option<Term>, is_context: bool) -> Read<SortId> {
        let sort = self.all.len();
        if sort == MAX_SORTS {
            let error =
                Diagnostic::error(format!("a program can have only {MAX_SORTS} sorts")).at(reader.declaration.span);
            return Err(error.note("each inner list of a context's form that holds the hole counts as one"));
        }
        self.all.push(Sort { name, is_context, written: Vec::new(), supersorts: set_of(sort) });
        Ok(sort)
    }

    fn add_form(&mut self, reader: Reader<'_>, sort: SortId, written: Term) -> Read<()> {
        match self.form(reader, written)? {
            Form::Sort(inner) => self.all[inner].supersorts |= set_of(sort),
            form => match self.productions.iter_mut().find(|known| known.form == form) {
                Some(known) => known.sorts |= set_of(sort),
                None => self.productions.push(Production { form, sorts: set_of(sort) }),
            },
        }
        Ok(())
    }

    fn form(&mut self, reader: Reader<'_>, written: Term) -> Read<Form> {
        let store = reader.store;
        if let Some([regexp]) = operands_of(store, "##symbol", written) {
            return self.name_sort(reader, regexp);
        }
        if let Some(word) = self.words.bag_of(written).filter(|_| written.is_list()) {
            return Ok(Form::Bag(word, self.bag_elements(reader, written, None)?));
        }
        if written.is_list() && written != Term::EMPTY {
            return Ok(Form::List(self.elements(reader, store.children(written))?));
        }
        Ok(match store.name(written) {
            "_" => Form::Any,
            "##number" => Form::Number,
            "##string" => Form::String,
            "##symbol" => Form::Name(None),
            _ if is_variable(store, written) && !store.is_sequence_name(written) => {
                Form::Sort(self.sort_for(reader, written)?)
            }
            _ if written.marks() == Marks::NONE => Form::Literal(written),
            _ => {
                let help = "a form is an atom, a variable of a sort, `_`, `##number`, `##string`, `##symbol`, or a list of forms";
                return Err(reader.error(written, "is no form").help(help));
            }
        })
    }

    fn name_sort(&mut self, reader: Reader<'_>, regexp: Term) -> Read<Form> {
        if !regexp.is(REGEXP) {
            return Err(reader
                .error(regexp, "is no regexp")
                .help("write a sort of names like `(##symbol #{^[a-z]}#)`"));
        }
        let sort = NameSort::new(reader.store.text(reader.store.field(regexp, 0)));
        self.name_sorts.push(sort.map_err(|cause| reader.error(regexp, &format!("is a bad regexp: {cause}")))?);
        Ok(Form::Name(Some(self.name_sorts.len() - 1)))
    }

    fn elements(&mut self, reader: Reader<'_>, written: impl Iterator<Item = Term>) -> Read<Vec<Element>> {
        let store = reader.store;
        let element = |element: Term| match store.name(element) {
            "_..." => Ok(Element::Run(None)),
            _ if is_variable(store, element) && store.is_sequence_name(element) => {
                Ok(Element::Run(Some(self.sort_for(reader, element)?)))
            }
            _ => deep(|| self.form(reader, element)).map(Element::One),
        };
        written.map(element).collect()
    }

    /// The elements of a bag's form but for one that is left out, with any run last.
    fn bag_elements(&mut self, reader: Reader<'_>, written: Term, left_out: Option<usize>) -> Read<Vec<Element>> {
        let all = reader.store.children(written).enumerate().skip(1);
        let mut elements =
            self.elements(reader, all.filter(|&(index, _)| Some(index) != left_out).map(|(_, element)| element))?;
        elements.sort_by_key(|element| matches!(element, Element::Run(_)));
        if let [.., Element::Run(_), _] = elements[..] {
            return Err(reader.error(written, "is a bag, and so can have only one sequence"));
        }
        Ok(elements)
    }

    fn sort_for(&self, reader: Reader<'_>, variable: Term) -> Read<SortId> {
        let store = reader.store;
        self.of_variable(store, variable).ok_or_else(|| {
            let names: Vec<&str> = self.all.iter().filter_map(|sort| Some(store.name(sort.name?))).collect();
            let error = reader.error(variable, "is a variable of no sort");
            error.note(format!("the sorts are {}", names.join(" "))).help("declare its sort, or write `_` for any term")
        })
    }

    fn is_hole(&self, reader: Reader<'_>, part: Term) -> bool {
        let store = reader.store;
        let sort = self.of_variable(store, part).filter(|_| is_variable(store, part));
        store.name(part) == HOLE_FORM || sort.is_some_and(|sort| self.all[sort].is_context)
    }

    /// The holes of a form. A context inside another fills the hole of that.
    fn holes(&self, reader: Reader<'_>, written: Term) -> Vec<Term> {
        match operands_of(reader.store, "##in", written) {
            Some([_, inner]) => deep(|| self.holes(reader, inner)),
            None if self.is_hole(reader, written) => vec![written],
            None => reader.store.children(written).flat_map(|part| deep(|| self.holes(reader, part))).collect(),
        }
    }

    fn add_context_form<'a>(
        &mut self,
        reader: Reader<'a>,
        sort: SortId,
        written: Term,
        nestings: &mut Vec<Nesting<'a>>,
    ) -> Read<()> {
        let store = reader.store;
        let holes = self.holes(reader, written);
        if !matches!(holes[..], [only] if !store.is_sequence_name(only)) {
            let error =
                reader.error(written, if holes.is_empty() { "has no hole" } else { "can have more than one hole" });
            return Err(error.help("each form of a context holds one `##hole`, or one variable of a context sort"));
        }
        if let Some([outer, inner]) = operands_of(store, "##in", written) {
            if !is_variable(store, outer) || !self.is_hole(reader, outer) {
                return Err(reader.error(outer, "is no variable of a context sort"));
            }
            let outer = self.sort_for(reader, outer)?;
            let inner = self.sort_around_hole(reader, inner, nestings)?;
            nestings.push(Nesting { reader, written, sort, outer, inner });
            return Ok(());
        }
        if store.name(written) == HOLE_FORM {
            self.hole |= set_of(sort);
        } else if written.is_symbol() {
            let inner = self.sort_for(reader, written)?;
            self.all[inner].supersorts |= set_of(sort);
        } else {
            let frame = self.frame(reader, sort, written, nestings)?;
            self.frames.push(frame);
        }
        Ok(())
    }

    /// The sort of the part of a form that holds the hole.
    fn sort_around_hole<'a>(
        &mut self,
        reader: Reader<'a>,
        part: Term,
        nestings: &mut Vec<Nesting<'a>>,
    ) -> Read<SortId> {
        if is_variable(reader.store, part) {
            return self.sort_for(reader, part);
        }
        let sort = self.add_sort(reader, None, true)?;
        self.add_context_form(reader, sort, part, nestings)?;
        Ok(sort)
    }

    fn frame<'a>(
        &mut self,
        reader: Reader<'a>,
        sort: SortId,
        written: Term,
        nestings: &mut Vec<Nesting<'a>>,
    ) -> Read<Frame> {
        let store = reader.store;
        let holds_hole = |element: Term| store.subterms(element).any(|part| self.is_hole(reader, part));
        let index = store.children(written).position(holds_hole).filter(|_| written.is_list());
        let index = index.ok_or_else(|| reader.error(written, "is no form"))?;
        let inner = self.sort_around_hole(reader, store.child(written, index), nestings)?;
        let sorts = set_of(sort);
        if let Some(word) = self.words.bag_of(written) {
            let after = self.bag_elements(reader, written, Some(index))?;
            return Ok(Frame { sorts, bag: Some(word), before: Vec::new(), inner, after });
        }
        let before = self.elements(reader, store.children(written).take(index))?;
        let after = self.elements(reader, store.children(written).skip(index + 1))?;
        Ok(Frame { sorts, bag: None, before, inner, after })
    }

    /// Gives each nesting a copy of its outer context, with the inner one in place of the hole.
    fn nest(&mut self, mut nestings: Vec<Nesting<'_>>) -> Read<()> {
        while let Some(first) = nestings.first() {
            let unsettled = nestings.iter().fold(0, |all, nesting| all | set_of(nesting.sort));
            let is_ready = |nesting: &Nesting<'_>| self.within(nesting.outer) & unsettled == 0;
            let Some(ready) = nestings.iter().position(is_ready) else {
                let error = first.reader.error(first.written, "has an outer context that is made of this very form");
                return Err(error.help("only the inner one may be, as in `##context E ##hole (##in _F _E)`"));
            };
            self.copy_around(&nestings.swap_remove(ready))?;
        }
        Ok(())
    }

    /// A context sort, and all those that its forms lead to.
    fn within(&self, sort: SortId) -> SortSet {
        let mut reached = set_of(sort);
        loop {
            let frames = self.frames.iter().filter(|frame| frame.sorts & reached != 0).map(|frame| frame.inner);
            let subsorts = (0..self.all.len()).filter(|&inner| self.all[inner].supersorts & reached != 0);
            let more = frames.chain(subsorts).fold(reached, |all, inner| all | set_of(inner));
            if more == reached {
                return reached;
            }
            reached = more;
        }
    }

    fn copy_around(&mut self, &Nesting { reader, sort, outer, inner, .. }: &Nesting<'_>) -> Read<()> {
        let within = self.within(outer);
        let originals: Vec<SortId> = (0..self.all.len()).filter(|&own| within & set_of(own) != 0).collect();
        let first_copy = self.all.len();
        let copy = |original: SortId| first_copy + originals.partition_point(|&own| own < original);
        let copies = |sorts: SortSet| {
            originals.iter().filter(|&&own| sorts & set_of(own) != 0).fold(0, |all, &own| all | set_of(copy(own)))
        };
        originals.iter().try_for_each(|_| self.add_sort(reader, None, true).map(drop))?;
        for &original in &originals {
            self.all[copy(original)].supersorts = copies(self.all[original].supersorts);
        }
        let frames = self.frames.iter().filter(|frame| frame.sorts & within != 0);
        let frames =
            frames.map(|frame| Frame { sorts: copies(frame.sorts), inner: copy(frame.inner), ..frame.clone() });
        self.frames.extend(frames.collect::<Vec<Frame>>());
        self.all[inner].supersorts |= copies(self.hole);
        self.all[copy(outer)].supersorts |= set_of(sort);
        Ok(())
    }

    /// Gives each form to all the sorts that have its sort as a form, at any remove (Warshall, 1962).
    fn close(&mut self) {
        for middle in 0..self.all.len() {
            let above = self.all[middle].supersorts;
            self.all
                .iter_mut()
                .filter(|sort| sort.supersorts & set_of(middle) != 0)
                .for_each(|sort| sort.supersorts |= above);
        }
        let closed = |own: SortSet| {
            let members = self.all.iter().enumerate().filter(|&(sort, _)| own & set_of(sort) != 0);
            members.fold(0, |all, (_, sort)| all | sort.supersorts)
        };
        self.hole = closed(self.hole);
        self.frames.iter_mut().for_each(|frame| frame.sorts = closed(frame.sorts));
        for (index, production) in self.productions.iter_mut().enumerate() {
            production.sorts = closed(production.sorts);
            match production.form.head() {
                Some(head) => self.by_head.entry(head.key()).or_default().push(index),
                None => self.headless.push(index),
            }
        }
    }
}
