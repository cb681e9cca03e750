//! Right sides: terms with slots, in which equal parts are one part.

use super::pattern::{Pattern, Test};
use crate::terms::{Form, Marks, Store, Term, Terms, deep};
use rustc_hash::FxHashMap;

/// The index of a [`Part`]. A part comes after its own parts.
pub type PartId = usize;

/// One level of a template.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Part {
    /// An atom.
    Constant(Term),
    /// The term in a slot.
    Slot(usize),
    /// In a list: the elements of the list in a slot.
    Splice(usize),
    /// A list. If splicing leaves it one element, it becomes that element.
    List(Box<[PartId]>),
    /// A node.
    Node(Form, Box<[PartId]>),
}

/// Some terms with slots. The part that was added last is the root.
#[derive(Default, Debug)]
pub struct Template {
    /// Each part, with the term that it always builds if it has no slots.
    parts: Vec<(Part, Option<Term>)>,
    ids: FxHashMap<Part, PartId>,
    root: PartId,
}

impl Template {
    /// The template that looks like `term`, with a slot for each occurrence of one of `names`.
    pub fn from_term(store: &Store, term: Term, names: &[Term]) -> Template {
        let mut template = Template::default();
        template.add_term(store, term, names);
        template
    }

    /// Adds the parts of `term`, with a slot for each occurrence of one of `names`.
    pub fn add_term(&mut self, store: &Store, term: Term, names: &[Term]) -> PartId {
        if let Some(slot) = names.iter().position(|&name| name == term) {
            return self.add(Part::Slot(slot));
        }
        let children = store.children(term).map(|child| deep(|| self.add_term(store, child, names))).collect();
        self.add_like(term, children)
    }

    /// Adds a slot, a splice, or a part that stands for no term in the store.
    pub fn add(&mut self, part: Part) -> PartId {
        let ground = if let Part::Constant(term) = part { Some(term) } else { None };
        self.insert(part, ground)
    }

    /// Adds the part with the top of `model`, given the parts for its children.
    pub fn add_like(&mut self, model: Term, children: Vec<PartId>) -> PartId {
        let ground = children.iter().all(|&child| self.ground(child).is_some()).then_some(model);
        let part = match model.form() {
            _ if children.is_empty() => Part::Constant(model),
            Some(form) => Part::Node(form, children.into()),
            None => Part::List(children.into()),
        };
        self.insert(part, ground)
    }

    fn insert(&mut self, part: Part, ground: Option<Term>) -> PartId {
        let next = self.parts.len();
        self.root = *self.ids.entry(part.clone()).or_insert(next);
        if self.root == next {
            self.parts.push((part, ground));
        }
        self.root
    }

    /// The part that would build again just what an item of `pattern` matched, if there is one.
    pub fn rebuilding(&self, pattern: &Pattern, item: usize) -> Option<PartId> {
        let part = match pattern.items()[item].test {
            Test::Bind(slot) => Part::Slot(slot),
            // A marked symbol may carry another place than the one that it matched.
            Test::Equal(atom) if atom.marks() == Marks::NONE => Part::Constant(atom),
            Test::List => {
                Part::List(pattern.children(item).map(|child| self.rebuilding(pattern, child)).collect::<Option<_>>()?)
            }
            _ => return None,
        };
        self.ids.get(&part).copied()
    }

    /// Whether a part builds what a part of `other` does, given which slots hold the same.
    pub fn is_like(
        &self,
        id: PartId,
        other: &Template,
        other_id: PartId,
        same: &impl Fn(usize, usize) -> bool,
    ) -> bool {
        match (self.part(id), other.part(other_id)) {
            (Part::Constant(left), Part::Constant(right)) => {
                left == right || left.is_symbol() && left.placed(0) == right.placed(0)
            }
            (Part::Slot(left), Part::Slot(right)) => same(*left, *right),
            (Part::List(left), Part::List(right)) => {
                let is_like = |(&left, &right)| deep(|| self.is_like(left, other, right, same));
                left.len() == right.len() && left.iter().zip(right).all(is_like)
            }
            _ => false,
        }
    }

    /// The part that was added last.
    pub fn root(&self) -> PartId {
        self.root
    }

    /// All parts, each after its own.
    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().map(|(part, _)| part)
    }

    /// One part.
    pub fn part(&self, id: PartId) -> &Part {
        &self.parts[id].0
    }

    /// The term that a part without slots stands for.
    pub fn ground(&self, id: PartId) -> Option<Term> {
        self.parts[id].1
    }

    /// The root, with `values` in the slots.
    pub fn build(&self, store: &mut Store, values: &[Term]) -> Term {
        self.build_part(store, self.root, values)
    }

    /// One part, with `values` in the slots.
    pub fn build_part(&self, store: &mut Store, id: PartId, values: &[Term]) -> Term {
        let (form, children) = match &self.parts[id] {
            (_, Some(term)) | (Part::Constant(term), _) => return *term,
            (Part::Slot(slot) | Part::Splice(slot), _) => return values[*slot],
            (Part::List(children), _) => (None, children),
            (Part::Node(form, children), _) => (Some(*form), children),
        };
        let mut build = |child: PartId| match self.parts[child] {
            (_, Some(term)) => term,
            (Part::Slot(slot), _) => values[slot],
            _ => deep(|| self.build_part(store, child, values)),
        };
        if let (None, &[first, second]) = (form, &children[..])
            && !self.is_splice(first)
            && !self.is_splice(second)
        {
            let pair = [build(first), build(second)];
            return store.list(&pair);
        }
        let mut terms = Terms::new();
        children.iter().for_each(|&child| terms.push(build(child)));
        match form {
            Some(form) => store.node(form, &terms),
            None if children.iter().any(|&child| self.is_splice(child)) => {
                store.splice(&terms, |index| self.is_splice(children[index]))
            }
            None => store.list(&terms),
        }
    }

    /// Whether any part is a [`Part::Splice`].
    pub fn has_splices(&self) -> bool {
        self.parts().any(|part| matches!(part, Part::Splice(_)))
    }

    /// Whether a part is a [`Part::Splice`].
    pub fn is_splice(&self, id: PartId) -> bool {
        matches!(self.part(id), Part::Splice(_))
    }
}
