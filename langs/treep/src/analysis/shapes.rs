//! The shape that several rules share: the most specific term of which each is an instance (Plotkin, 1970).

use crate::syntax::parser::Written;
use crate::values::form::{self, RULE};
use crate::values::names::parts;
use rewrite_core::{Store, Term};

const MIN_RULES: usize = 3;
const MAX_RULES: usize = 200;
const MAX_HOLES: usize = 4;
const MAX_PARTS: usize = 500;

pub struct Shape {
    /// A rule with a name in each hole.
    pub rule: Term,
    pub names: Vec<Term>,
    /// For each hole, what each rule has there.
    pub fillings: Vec<Vec<Term>>,
}

impl Shape {
    /// Nothing if less than half of some rule would be left, or no left side.
    fn of(store: &mut Store, rules: &[Written], names: &[Term]) -> Option<Shape> {
        let terms: Vec<Term> = rules.iter().map(|rule| rule.term).collect();
        let mut shape = Shape { rule: Term::EMPTY, names: names.into(), fillings: Vec::new() };
        shape.rule = shape.common(store, &terms)?;
        shape.names.truncate(shape.fillings.len());
        let is_left = |part: &Term| !shape.names.contains(part);
        let kept = parts(store, shape.rule).filter(is_left).count();
        let is_telling = terms.iter().all(|&term| parts(store, term).nth(2 * kept).is_none());
        (is_telling && !shape.names.is_empty() && is_left(&store.field(shape.rule, 0))).then_some(shape)
    }

    fn common(&mut self, store: &mut Store, terms: &[Term]) -> Option<Term> {
        let first = terms[0];
        let count = form::part_count(store, terms[0]);
        if terms.iter().all(|&term| store.equal(term, first)) {
            return Some(first);
        }
        if count > 0 && terms.iter().all(|&term| term.form() == first.form() && form::part_count(store, term) == count)
        {
            let mut children: Vec<Term> = store.children(first).collect();
            for (index, child) in children.iter_mut().enumerate().take(count) {
                let column: Vec<Term> = terms.iter().map(|&term| store.child(term, index)).collect();
                *child = self.common(store, &column)?;
            }
            return Some(store.rebuild(first, &children));
        }
        let known =
            self.fillings.iter().position(|filling| filling.iter().zip(terms).all(|(&a, &b)| store.equal(a, b)));
        self.fillings.extend(known.is_none().then(|| terms.to_vec()));
        self.names.get(known.unwrap_or(self.fillings.len() - 1)).copied()
    }

    /// The shape that `rule` shares with as many `others` as can be, and those rules, `rule` first.
    pub fn shared(store: &mut Store, rule: Written, others: &[Written]) -> Option<(Shape, Vec<Written>)> {
        let is_small = |store: &Store, written: &Written| {
            written.term.is(RULE) && parts(store, written.term).nth(MAX_PARTS).is_none()
        };
        is_small(store, &rule).then_some(())?;
        let taken: Vec<Term> =
            parts(store, rule.term).map(|part| form::bound_by(store, part).unwrap_or(part)).collect();
        let letters = ('a'..='z').map(|letter| form::symbol(store, &letter.to_string()));
        let names: Vec<Term> = letters.filter(|letter| !taken.contains(letter)).take(MAX_HOLES).collect();
        // The most alike come first, so that one rule which is barely alike cannot spoil the shape.
        let mut alike: Vec<(usize, Written)> = Vec::new();
        for other in others.iter().filter(|written| written.span != rule.span) {
            let shape = is_small(store, other).then(|| Shape::of(store, &[rule, *other], &names)).flatten();
            alike.extend(shape.map(|shape| (shape.names.len(), *other)));
        }
        alike.sort_by_key(|&(holes, _)| holes);
        let mut group = vec![rule];
        let mut best = None::<Shape>;
        for (_, other) in alike.into_iter().take(MAX_RULES) {
            group.push(other);
            let is_settled = group.len() > MIN_RULES;
            let keeps =
                |new: &Shape| !is_settled || best.as_ref().is_some_and(|shape| shape.names.len() == new.names.len());
            match Shape::of(store, &group, &names).filter(keeps) {
                Some(shape) => best = Some(shape),
                None => _ = group.pop(),
            }
        }
        best.filter(|_| group.len() >= MIN_RULES).map(|shape| (shape, group))
    }
}
