//! Each word of a source, with what it means there.

use crate::declarations::Sorts;
use crate::syntax::declaring::Declaration;
use crate::syntax::parser::Written;
use crate::syntax::places::Places;
use crate::values::form::{self, RULE};
use crate::values::names::{is_variable, name_of};
use rewrite_core::{Meaning, Mention, Span, Store, Term};
use rustc_hash::FxHashMap;

/// Tells the meaning of a sort from that of the word which names it.
const SORT: u64 = 1 << 32;

pub fn within(store: &Store, places: &Places, sorts: &Sorts, whole: Span) -> Vec<Mention> {
    let sorted = |is_wanted: &dyn Fn(&Written) -> bool| {
        let mut found: Vec<Written> = places.within(whole).filter(|written| is_wanted(written)).copied().collect();
        found.sort_by_key(|written| (written.span.range().start, written.span.range().end));
        found
    };
    let rules = sorted(&|written| written.term.is(RULE) && written.operator.is_some());
    let mut words = sorted(&|written| written.term.is_symbol());
    // A word in parentheses comes again, with them.
    words.dedup_by(|word, outer| {
        let is_same = outer.span.contains(word.span);
        if is_same {
            *outer = *word;
        }
        is_same
    });
    let global =
        |word: &Written| Mention { span: word.span, meaning: Meaning::Global(word.term.key().bits()), defines: None };
    let mut mentions: Vec<Mention> = words.iter().map(global).collect();
    let mut outermost: Option<Span> = None;
    for rule in rules {
        let [start, end] = [rule.span.range().start, rule.span.range().end]
            .map(|at| words.partition_point(|word| word.span.range().start < at));
        let words = &words[start..end];
        let own = &mut mentions[start..end];
        if outermost.is_none_or(|span| !span.contains(rule.span)) {
            outermost = Some(rule.span);
            bind_variables(store, words, own);
        }
        let name = name_of(store, form::rule_parts(store, rule.term).0, |term| is_variable(store, term));
        let is_name =
            |mention: &&mut Mention| Some(mention.meaning) == name.map(|term| Meaning::Global(term.key().bits()));
        own.iter_mut().filter(is_name).take(1).for_each(|mention| mention.defines = Some(rule.span));
    }
    for declaration in places.declarations(whole.source) {
        define_sort(store, *declaration, &words, &mut mentions);
    }
    mentions.extend(words.iter().filter_map(|word| sort_in_variable(store, places, sorts, word)));
    mentions
}

/// A declaration of a sort defines its name, and the word of each of its forms.
fn define_sort(store: &Store, Declaration { term, span }: Declaration, words: &[Written], mentions: &mut [Mention]) {
    let keyword = store.name(store.child(term, 0));
    if !matches!(keyword, "##syntax" | "##context") {
        return;
    }
    let forms = store.children(term).skip(2).filter(|_| keyword == "##syntax");
    let constructors: Vec<Term> = forms.map(|form| form.head().unwrap_or(form)).collect();
    let inside = words.iter().zip(mentions).filter(|(word, _)| span.contains(word.span));
    for (index, (word, mention)) in inside.enumerate() {
        if index == 1 {
            mention.meaning = Meaning::Global(SORT | word.term.key().bits());
        }
        let is_constructor =
            constructors.contains(&word.term) && store.name(word.term).starts_with(char::is_alphabetic);
        if index == 1 || is_constructor {
            mention.defines = Some(span);
        }
    }
}

/// The `e` of `_e1`.
fn sort_in_variable(store: &Store, places: &Places, sorts: &Sorts, word: &Written) -> Option<Mention> {
    let is_unsorted = |declaration: &Declaration| {
        declaration.span.contains(word.span)
            && matches!(store.name(store.child(declaration.term, 0)), "##binds" | "##notation")
    };
    let sort = sorts.of_variable(store, word.term).filter(|_| is_variable(store, word.term))?;
    let name = sorts.all[sort].name.filter(|_| !places.declarations(word.span.source).iter().any(is_unsorted))?;
    let start = word.span.range().start + 1;
    let end = start + store.name(name).rsplit('.').next()?.len();
    Some(Mention {
        span: Span::new(word.span.source, start..end),
        meaning: Meaning::Global(SORT | name.key().bits()),
        defines: None,
    })
}

/// Within one rule, `x` means what `_x` binds.
fn bind_variables(store: &Store, words: &[Written], mentions: &mut [Mention]) {
    let mut binders: FxHashMap<Term, Span> = FxHashMap::default();
    for (word, mention) in words.iter().zip(mentions) {
        let bound = form::bound_by(store, word.term).map(|name| *binders.entry(name).or_insert(word.span));
        let binder = bound.or(binders.get(&word.term).copied()).or(is_variable(store, word.term).then_some(word.span));
        mention.meaning = binder.map_or(mention.meaning, Meaning::Local);
    }
}
