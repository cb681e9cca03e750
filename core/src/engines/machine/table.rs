//! A machine's rules, sorted by the shapes of term that they could match.

use super::code::{Op, Reg};
use super::declared::Declared;
use super::rule::{Primitives, Rule};
use super::shape::Shape;
use crate::matching::{Pattern, Test};
use crate::runtime::RuleId;
use crate::terms::{Form, Key, Marks, Store, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::rc::Rc;

/// In a note: not only the list's elements are normal, but the list too.
pub const WHOLE: u64 = 1;

pub struct Table {
    /// Tells this rule set's notes on terms from those of others.
    pub stamp: u64,
    pub rules: Vec<Rule>,
    pub primitives: Rc<Primitives>,
    /// Whether a term's parts are normalized before the term.
    pub is_innermost: bool,
    /// The symbols that make the host want to see a verdict that is one, or has one first or second.
    pub suspects: FxHashSet<Key>,
    /// The symbols whose lists are the host's before they are any rule's.
    pub hosted: Vec<Key>,
    /// Those of them that are relations, and those that are bags which the machine puts in order itself.
    pub relations: Vec<Key>,
    pub bags: Vec<Key>,
    pub declared: Option<Rc<dyn Declared>>,
    /// The form of the nodes that rules take at the head of a list, and the lengths of those lists.
    pub applied: Option<(Form, Vec<usize>)>,
    /// The rules whose errors are laid at the door of the rule that called them.
    pub blameless: FxHashSet<RuleId>,
    /// The sorts of atom and of opaque node that no rule matches. They need no notes, which would double their memory.
    inert: Vec<Key>,
    /// If rules match only some small integers: those.
    pub numbers: Option<Vec<Term>>,
    /// Whether true and false are among the inert sorts.
    pub is_truth_inert: bool,
    /// The rules whose pattern is or starts with each symbol.
    by_symbol: FxHashMap<Key, Vec<usize>>,
    others: Vec<usize>,
    /// The symbols that some pattern has second.
    operators: FxHashSet<Key>,
    /// Whether any rule could match, for each shape that has been asked about.
    rewritten: RefCell<FxHashMap<Shape, bool>>,
}

impl Table {
    pub fn new(rules: Vec<Rule>, primitives: Rc<Primitives>, is_innermost: bool) -> Table {
        let mut by_symbol = FxHashMap::<Key, Vec<usize>>::default();
        let mut others = Vec::new();
        for (index, Rule { pattern, .. }) in rules.iter().enumerate().filter(|(_, rule)| rule.relation.is_none()) {
            match pattern.head(0).or(pattern.symbol(0)) {
                Some(symbol) => by_symbol.entry(symbol.key()).or_default().push(index),
                None => others.push(index),
            }
        }
        let operators = rules.iter().filter_map(|rule| operator(&rule.pattern)).collect();
        let mut table = Table {
            operators,
            stamp: 0,
            rules,
            primitives,
            is_innermost,
            suspects: FxHashSet::default(),
            hosted: Vec::new(),
            relations: Vec::new(),
            bags: Vec::new(),
            declared: None,
            applied: None,
            numbers: None,
            blameless: FxHashSet::default(),
            inert: Vec::new(),
            is_truth_inert: false,
            by_symbol,
            others,
            rewritten: RefCell::default(),
        };
        let [falsehood, truth] = table.primitives.truth.map(Term::sort_key);
        let sorts = [Form::TEXT.key(3), falsehood, truth];
        let sorts = sorts.iter().chain(&table.primitives.opaque).copied();
        table.inert = sorts.filter(|&sort| !table.rewrites(Shape::Whole(sort))).collect();
        table.is_truth_inert = table.inert.contains(&falsehood) && table.inert.contains(&truth);
        let literal = |rule: usize| match table.rules[rule].pattern.items()[0].test {
            Test::Equal(number) => Some(number),
            _ => None,
        };
        table.numbers = table.rules_for(Shape::Whole(Term::index(0).sort_key())).into_iter().map(literal).collect();
        table
    }

    /// Whether a term is an atom that no rule matches.
    #[inline]
    pub fn is_inert(&self, term: Term) -> bool {
        if term.as_small().is_some() {
            return self.numbers.as_ref().is_some_and(|numbers| !numbers.contains(&term));
        }
        !term.is_list() && self.inert.iter().any(|&sort| sort == term.sort_key())
    }

    /// The note that says: the parts of this term are normal here.
    #[inline]
    pub fn stamp_for(&self, term: Term, is_live: bool) -> u64 {
        let context = if term.marks() == Marks::NONE { 0 } else { 1 + u64::from(is_live) };
        self.stamp | context << 1
    }

    #[inline]
    pub fn note_normal(&self, store: &mut Store, term: Term) {
        if term.is_list() && term.marks() == Marks::NONE {
            store.set_note(term, self.stamp | WHOLE);
        }
    }

    /// Whether the host has to see a term before any rule does.
    #[inline]
    pub fn may_be_reduced(&self, store: &Store, term: Term) -> bool {
        self.primitives.reduces_lists
            && term.is_list()
            && term.flat_len().is_none_or(|len| len > 1)
            && (term.head().is_none() || term.marks() != Marks::NONE)
            && may_be_primitive(store.first(term))
            && !self.is_application(store, term)
            && !self.is_waiting(store, term)
    }

    #[inline]
    fn is_application(&self, store: &Store, list: Term) -> bool {
        self.applied
            .as_ref()
            .is_some_and(|(form, lengths)| store.first(list).is(*form) && lengths.contains(&store.len(list)))
    }

    /// Whether a list is arithmetic on a fallback, or starts with one. Neither has a built-in step yet.
    #[inline]
    fn is_waiting(&self, store: &Store, list: Term) -> bool {
        if !list.has(Marks::PENDING) {
            return false;
        }
        let is_fallback = |part: Term| part.form().is_some() && part.form() == self.primitives.fallback;
        let is_called = |name: Term| list.key() == Key::list(name, 3);
        let is_arithmetic = self.primitives.arithmetic.iter().any(|&(name, _)| is_called(name));
        is_fallback(store.first(list)) || is_arithmetic && store.children(list).any(is_fallback)
    }

    /// Whether each rule for this shape has an operator second.
    pub fn has_only_operators(&self, shape: Shape) -> bool {
        !shape.is_whole() && self.rules_for(shape).iter().all(|&rule| operator(&self.rules[rule].pattern).is_some())
    }

    #[inline]
    pub fn is_operator(&self, term: Term) -> bool {
        term.is_symbol() && self.operators.contains(&term.key())
    }

    /// Whether the host wants to see this value of a guard's operand.
    #[inline]
    pub fn is_suspect(&self, store: &Store, verdict: Term) -> bool {
        let is_suspect = |part: Term| part.is_symbol() && self.suspects.contains(&part.key());
        if verdict.is_list() { store.children(verdict).take(2).any(is_suspect) } else { is_suspect(verdict) }
    }

    pub fn shape_of(&self, store: &Store, term: Term) -> Shape {
        match (term.flat_len(), term.head()) {
            (_, Some(head)) if self.bags.contains(&head.key()) => Shape::Bag(head),
            (Some(len), Some(head)) if self.by_symbol.contains_key(&head.key()) => {
                Shape::Prefix(len, store.field(term, 0))
            }
            (Some(len), _) => Shape::Other(len),
            (None, _) => Shape::Whole(term.sort_key()),
        }
    }

    /// In order, the rules that could match a term of this shape.
    pub fn rules_for(&self, shape: Shape) -> Vec<usize> {
        let head = match shape {
            Shape::Infix(..) => {
                return self.rules_of(None, shape);
            }
            Shape::Prefix(_, head) | Shape::Bag(head) => Some(head.key()),
            Shape::Whole(key) => Some(key.term().head().unwrap_or(key.term()).key()),
            Shape::Other(_) => None,
        };
        let own = head.and_then(|head| self.by_symbol.get(&head)).into_iter().flatten();
        let mut rules: Vec<usize> = own.chain(&self.others).copied().collect();
        rules.retain(|&rule| shape.admits(&self.rules[rule].pattern));
        rules.sort_unstable();
        rules
    }

    /// In order, the rules of a relation, or else of none, that could match a term of this shape.
    pub fn rules_of(&self, relation: Option<Key>, shape: Shape) -> Vec<usize> {
        let fits = |rule: &Rule| rule.relation == relation && shape.admits(&rule.pattern);
        (0..self.rules.len()).filter(|&rule| fits(&self.rules[rule])).collect()
    }

    /// The instruction that tests for a sort.
    pub fn sort_test(&self, reg: Reg, sort: usize) -> Op {
        let takes_integers = self.declared.as_ref().is_some_and(|declared| declared.has_all_integers(sort));
        Op::IfSort { reg, sort: sort as u8, takes_integers, otherwise: 0 }
    }

    /// Whether a list begins with one of the host's words.
    #[inline]
    pub fn is_hosted(&self, term: Term) -> bool {
        !self.hosted.is_empty() && term.head().is_some_and(|head| self.hosted.contains(&head.key()))
    }

    /// Whether some rule could match a term of this shape.
    pub fn rewrites(&self, shape: Shape) -> bool {
        *self.rewritten.borrow_mut().entry(shape).or_insert_with(|| !self.rules_for(shape).is_empty())
    }

    /// Whether some rule could match a list of this length, whatever it holds.
    pub fn rewrites_lists_of(&self, len: usize) -> bool {
        !self.hosted.is_empty() || self.rules.iter().any(|rule| Shape::Other(len).admits(&rule.pattern))
    }
}

/// The symbol that a pattern for lists of one length has second.
fn operator(pattern: &Pattern) -> Option<Key> {
    let root = pattern.items()[0];
    if root.test != Test::List || root.sequences > 0 {
        return None;
    }
    Some(pattern.symbol(pattern.children(0).nth(1)?)?.key())
}

/// Whether a list that starts with `first` might mean something to the host.
#[inline]
pub fn may_be_primitive(first: Term) -> bool {
    if first.is_symbol() { first.marks() != Marks::NONE } else { first.as_small().is_none() && first.head().is_none() }
}
