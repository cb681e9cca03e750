//! The forms of Treep's terms, and the facts about them that both engines need.
//!
//! Plain data carries no marks. `SPECIAL` is on whatever means more than itself in a pattern or at
//! the head of a list, and `PENDING` on whatever may have to be reduced.

use rewrite_core::{Form, Marks, Store, Term};

pub const PHASE: Form = Form::new(0).marked(Marks::BOTH);
pub const FORCE: Form = Form::new(1).marked(Marks::SPECIAL).sealed();
/// The left side, the target, and a label that says where the rule was written.
pub const RULE: Form = Form::new(2).marked(Marks::SPECIAL).sealed();
pub const GUARD: Form = Form::new(3).marked(Marks::SPECIAL);
pub const OR: Form = Form::new(4).marked(Marks::BOTH);
pub const AND: Form = Form::new(5).marked(Marks::BOTH);
pub const MATCH: Form = Form::new(6).marked(Marks::BOTH);
pub const NOT: Form = Form::new(7).marked(Marks::BOTH);
pub const PARSE: Form = Form::new(8).marked(Marks::SPECIAL);
pub const PRINT: Form = Form::new(9).marked(Marks::BOTH);
/// An atom, whose one child is its text.
pub const REGEXP: Form = Form::new(10).marked(Marks::SPECIAL);
/// An atom, whose one child lists each key and then its value.
pub const MAP: Form = Form::new(11).marked(Marks::SPECIAL).sealed();
/// The empty map.
pub const TRUE: Term = Form::new(12).constant();
/// A last stage and the term of `--term`. It prints as a phase, but the term waits for the stage's value.
pub const THEN: Form = Form::new(13).marked(Marks::BOTH);
/// An atom: a node of a [table](crate::values::table), or the empty one.
pub const TABLE: Form = Form::new(14).sealed();

/// An atom: a term with a [`HOLE`] in it, and the list of the indices that lead there.
pub const CONTEXT: Form = Form::new(15).sealed();
pub const HOLE: Term = Form::new(16).constant();

/// A [function without a name](crate::values::function): its rule, or else a function, a name and the value of that.
pub const FUNCTION: Form = Form::new(17).sealed();
/// `##try` with its term.
pub const TRY: Form = Form::new(18).marked(Marks::SPECIAL).sealed();

/// The binary forms with their operators, from the loosest to the tightest.
pub const BINARY: [(Form, &str); 7] =
    [(PHASE, "|-"), (FORCE, "||-"), (RULE, "-->"), (GUARD, "|"), (OR, "||"), (AND, "&&"), (MATCH, "=")];

/// The symbol called `name`, marked if it is a variable, a pragma or a sequence's name.
pub fn symbol(store: &mut Store, name: &str) -> Term {
    if let Some(bound) = name.strip_prefix('_') {
        store.symbol(bound);
    }
    let is_sequence = name.ends_with("...") && name.starts_with(char::is_alphabetic);
    let is_special = name.starts_with('_') || name.starts_with("##") || is_sequence;
    store.symbol(name).marked(if is_special { Marks::SPECIAL } else { Marks::NONE })
}

/// What a variable binds: `x` for `_x`, and `xs...` for `_xs...`. A wildcard binds nothing.
pub fn bound_by(store: &Store, term: Term) -> Option<Term> {
    let name = store.name(term).strip_prefix('_').filter(|name| name.starts_with(char::is_alphabetic))?;
    let symbol = store.find_symbol(name)?;
    Some(if name.ends_with("...") { symbol.marked(Marks::SPECIAL) } else { symbol })
}

/// How many parts evaluation sees in a term. Maps, regexps, tables and contexts are atoms.
pub fn part_count(store: &Store, term: Term) -> usize {
    match term.form() {
        Some(MAP | REGEXP | TABLE | CONTEXT) => 0,
        Some(FUNCTION) => 1,
        Some(RULE) => 2,
        _ => store.len(term),
    }
}

/// The parts that evaluation sees in a term.
pub fn parts(store: &Store, term: Term) -> impl Iterator<Item = Term> {
    store.children(term).take(part_count(store, term))
}

/// How evaluation treats a position.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    /// It is expanded and reduced, and `##print` works there.
    Live,
    /// It is only expanded.
    Dormant,
    /// Nothing touches it.
    Waiting,
}

impl Position {
    /// The position of a part of `term`, which is itself at this position.
    pub fn of_part(self, store: &Store, term: Term, index: usize) -> Position {
        match (self, term.form(), index) {
            (Position::Live, Some(FUNCTION | TRY), _) => Position::Waiting,
            (Position::Live, Some(RULE | FORCE), _) => Position::Dormant,
            (Position::Live, Some(MATCH), 0) | (Position::Live, Some(PHASE), 1) => Position::Dormant,
            (Position::Live, Some(OR | THEN), 1) => Position::Waiting,
            (Position::Live, Some(AND), 1) if !is_map(store.field(term, 0)) => Position::Waiting,
            _ => self,
        }
    }
}

/// Whether the part of a live term at `path` is live, and no text that is yet to be parsed.
pub fn is_live(store: &Store, mut term: Term, path: &[usize]) -> bool {
    for &index in path {
        if term.is(PARSE) || Position::Live.of_part(store, term, index) != Position::Live {
            return false;
        }
        term = store.child(term, index);
    }
    true
}

/// Whether a live term has a reduction left in it.
pub fn can_reduce(store: &Store, term: Term) -> bool {
    let pending = |from: usize| store.find_marked(term, from, Marks::PENDING);
    let is_live = |&index: &usize| Position::Live.of_part(store, term, index) == Position::Live;
    match term.form() {
        _ if !term.has(Marks::PENDING) => false,
        Some(MATCH | NOT | AND | OR | PRINT) => true,
        Some(PHASE) if is_map(store.field(term, 0)) => true,
        _ => std::iter::successors(pending(0), |index| pending(index + 1))
            .filter(is_live)
            .any(|index| rewrite_core::deep(|| can_reduce(store, store.child(term, index)))),
    }
}

/// Whether a pattern is that of a production, `name ::= …`.
pub fn is_production(store: &Store, pattern: Term) -> bool {
    let name = |index: usize| store.name(store.child(pattern, index));
    pattern.is_list() && store.len(pattern) > 1 && name(1) == "::=" && name(0).starts_with(char::is_alphabetic)
}

pub fn is_map(term: Term) -> bool {
    term == TRUE || term.is(MAP)
}

/// Whether `term` is a rule, or a list of rule sets.
pub fn is_rule_set(store: &Store, term: Term) -> bool {
    let could_be = |term: Term| term.is(RULE) || term.is_list() && term.head().is_none();
    if !term.is_list() || !could_be(term) || !store.children(term).all(could_be) {
        return term.is(RULE);
    }
    store.children(term).all(|child| rewrite_core::deep(|| is_rule_set(store, child)))
}

/// The rules of a rule set, in order.
pub fn rules_of(store: &Store, set: Term) -> Vec<Term> {
    subterms(store, set, Term::is_list).filter(|term| term.is(RULE)).collect()
}

/// `term` and its parts in pre-order, going only into those that `opens` picks.
pub fn subterms(store: &Store, term: Term, opens: impl Fn(Term) -> bool) -> impl Iterator<Item = Term> {
    store.subterms_where(term, move |part| !matches!(part.form(), Some(MAP | REGEXP | TABLE | CONTEXT)) && opens(part))
}

/// The two operands of `term`, if it is this form and the first is a rule set.
pub fn with_rule_set(store: &Store, form: Form, term: Term) -> Option<[Term; 2]> {
    term.is(form).then(|| store.fields(term)).filter(|[rules, _]| is_rule_set(store, *rules))
}

/// A rule's pattern, its guards in order, and its target.
pub fn rule_parts(store: &Store, rule: Term) -> (Term, Vec<Term>, Term) {
    let [left, target] = store.fields(rule);
    let mut guards = chain(store, GUARD, left);
    (guards.remove(0), guards, target)
}

/// What comes of a whole term that has no step left.
pub enum Turn {
    /// These rules become active, for this term.
    Phase([Term; 2]),
    /// A last stage has its value, and the term of `--term` follows it. It is a step if it shows.
    Then { term: Term, is_step: bool },
}

pub fn next_turn(store: &mut Store, term: Term) -> Option<Turn> {
    if !term.is(THEN) {
        return with_rule_set(store, PHASE, term).map(Turn::Phase);
    }
    let [value, next] = store.fields(term);
    Some(match with_rule_set(store, PHASE, value) {
        Some([rules, rest]) => {
            let rest = store.node(THEN, &[rest, next]);
            Turn::Then { term: store.node(PHASE, &[rules, rest]), is_step: true }
        }
        None if value.is(MAP) || is_rule_set(store, value) => {
            Turn::Then { term: store.node(PHASE, &[value, next]), is_step: false }
        }
        None => Turn::Then { term: next, is_step: true },
    })
}

/// The operands of `a • b • c`, where `•` is a binary form.
pub fn chain(store: &Store, form: Form, mut term: Term) -> Vec<Term> {
    let mut operands = Vec::new();
    while term.is(form) {
        operands.push(store.field(term, 0));
        term = store.field(term, 1);
    }
    operands.push(term);
    operands
}
