//! The names in a term: of its function, and those that its patterns bind.

use crate::values::form::{self, AND, MATCH, NOT, OR, REGEXP, RULE};
use crate::values::pragma::{OnTerm, Pragma};
use crate::values::regexp::GROUP_ALIAS;
use rewrite_core::{Store, Term};
use rustc_hash::FxHashSet;
use std::cell::RefCell;

/// Earlier phases can make a shared term of any size. So after this many parts, a walk opens each only once.
const PARTS_BEFORE_SHARING: usize = 20_000;

/// The position of the symbol that names the function or constructor of a list: first, or second for an operator.
pub fn name_position(store: &Store, list: Term, is_variable: impl Fn(Term) -> bool) -> Option<usize> {
    let symbol = |index: usize| {
        let element = (list.is_list() && index < store.len(list)).then(|| store.child(list, index));
        element.filter(|&term| term.is_symbol() && !is_variable(term)).map(|term| store.name(term))
    };
    let is_operator =
        |name: &str| !name.contains(char::is_alphanumeric) && !name.contains(['[', ']', '{', '}', '#', '_']);
    match (symbol(0), symbol(1)) {
        (first, Some(second))
            if is_operator(second)
                && store.len(list) == 3
                && first.is_none_or(|text| text.starts_with(char::is_alphabetic)) =>
        {
            Some(1)
        }
        (Some(_), _) => Some(0),
        (None, second) => second.map(|_| 1),
    }
}

pub fn is_variable(store: &Store, term: Term) -> bool {
    store.name(term).starts_with('_')
}

/// The symbol that a term is, or that names its function.
pub fn name_of(store: &Store, term: Term, is_variable: impl Fn(Term) -> bool) -> Option<Term> {
    let own = Some(term).filter(|&part| part.is_symbol() && !is_variable(part));
    own.or_else(|| Some(store.child(term, name_position(store, term, is_variable)?)))
}

/// The parts of a term, in pre-order.
pub fn parts(store: &Store, term: Term) -> impl Iterator<Item = Term> {
    parts_where(store, term, |_| true)
}

/// The same, going only into those that `opens` picks.
pub fn parts_where(store: &Store, term: Term, opens: impl Fn(Term) -> bool) -> impl Iterator<Item = Term> {
    let sharing = RefCell::new(Sharing::default());
    form::subterms(store, term, move |part| opens(part) && sharing.borrow_mut().may_open(part))
}

/// Keeps a walk linear in the cells of a term.
#[derive(Default)]
pub struct Sharing {
    count: usize,
    opened: FxHashSet<Term>,
}

impl Sharing {
    pub fn may_open(&mut self, part: Term) -> bool {
        self.count += 1;
        self.count < PARTS_BEFORE_SHARING || !part.has_cell() || self.opened.insert(part)
    }
}

/// The left side of a term that is a match.
pub fn pattern_of(store: &Store, term: Term) -> Option<Term> {
    term.is(MATCH).then(|| store.field(term, 0))
}

/// The patterns inside a guard or target: the left sides of its matches and rules.
pub fn patterns_in(store: &Store, term: Term) -> impl Iterator<Item = Term> {
    let holders = parts(store, term).filter(|part| part.is(MATCH) || part.is(RULE));
    holders.map(|holder| if holder.is(RULE) { form::rule_parts(store, holder).0 } else { store.field(holder, 0) })
}

/// The operands of the `&&`, `||` and `!` at the top of a guard.
pub fn operands(store: &Store, guard: Term) -> impl Iterator<Item = Term> {
    let is_logic = |term: Term| term.is(AND) || term.is(OR) || term.is(NOT);
    parts_where(store, guard, is_logic).filter(move |&part| !is_logic(part))
}

/// The symbols that the matches inside a term bind.
pub fn bound_in(store: &Store, term: Term) -> impl Iterator<Item = Term> {
    let pattern = |part: Term| match part.head().and_then(|head| Pragma::named(store, head)) {
        Some(Pragma::Term(OnTerm::Result)) => store.children(part).last(),
        _ => pattern_of(store, part),
    };
    parts(store, term).filter_map(pattern).flat_map(|pattern| bound_by(store, pattern))
}

/// The symbols that a pattern binds. For a regexp, those are the words and backreferences that could be its groups.
pub fn bound_by(store: &Store, pattern: Term) -> Vec<Term> {
    let mut bound = Vec::new();
    for part in parts(store, pattern) {
        bound.extend(form::bound_by(store, part));
        if part.is(REGEXP) {
            let text = store.text(store.field(part, 0));
            let named = text.split(['<', '\'']).skip(1).filter_map(|word| word.split('>').next()).map(str::to_owned);
            let aliases = text.split(GROUP_ALIAS).skip(1).filter_map(|word| word.split(')').next()).map(str::to_owned);
            let numbered = (0..=text.matches('(').count()).map(|group| format!("\\{group}"));
            bound.extend(named.chain(aliases).chain(numbered).filter_map(|name| store.find_symbol(&name)));
        }
    }
    bound
}
