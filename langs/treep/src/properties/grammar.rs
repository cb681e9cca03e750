//! The sorts as a plain grammar, in which inner lists, sequences and contexts are nonterminals like any other.

use super::atoms::Atoms;
use crate::declarations::Declarations;
use crate::declarations::forms::{Element, Form, Frame, SortId, set_of};
use crate::values::form::HOLE;
use rewrite_core::matching::index_or_push;
use rewrite_core::{Store, Term, deep};
use rustc_hash::FxHashMap;

/// The number of a nonterminal, and that of an alternative.
pub type Kind = usize;
pub type AlternativeId = usize;

/// The size of what has no finite term.
pub const ENDLESS: u32 = u32::MAX / 64;

/// What a value is made up for.
#[derive(Clone, Copy)]
pub enum Slot {
    One(SortId),
    Run(SortId),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Literal(Term),
    /// Any name, or one of a sort of names.
    Name(Option<usize>),
    Number,
    String,
    List,
    /// Elements for the list around it.
    Run,
    /// The context that its one child is the tree of.
    Context,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Piece {
    Literal(Term),
    /// The next child: one element, or those of a run.
    Child,
}

#[derive(PartialEq)]
pub struct Alternative {
    pub shape: Shape,
    pub pieces: Vec<Piece>,
    pub children: Vec<Kind>,
    /// For each child, the children that hold the names which are bound in it.
    pub binders: Vec<Vec<usize>>,
}

impl Alternative {
    fn new(shape: Shape, children: Vec<Kind>) -> Alternative {
        Alternative {
            shape,
            pieces: vec![Piece::Child; children.len()],
            binders: vec![Vec::new(); children.len()],
            children,
        }
    }

    /// What it adds to the size of a sample.
    pub fn cost(&self) -> u32 {
        u32::from(!matches!(self.shape, Shape::Run | Shape::Context))
    }

    pub fn binds_at(&self, child: usize) -> bool {
        self.binders.iter().any(|binders| binders.contains(&child))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Source {
    Form(Form),
    Run(Option<SortId>),
    /// The terms with a hole that the contexts of a sort are made of.
    Tree(SortId),
}

#[derive(Default)]
pub struct Grammar {
    pub alternatives: Vec<Alternative>,
    /// For each kind: its alternatives that have a finite term, and the size of its smallest.
    pub kinds: Vec<Vec<AlternativeId>>,
    pub least: Vec<u32>,
    /// The kind whose one alternative has a child for each slot.
    pub root: Kind,
    pub atoms: Atoms,
}

struct Builder<'a> {
    store: &'a Store,
    declarations: &'a Declarations,
    grammar: Grammar,
    known: FxHashMap<Source, Kind>,
}

impl Grammar {
    /// The grammar for some slots. The names are none that the rules of `program` have.
    pub fn new(store: &mut Store, declarations: &Declarations, slots: &[Slot], program: &[Term]) -> Grammar {
        let grammar = Grammar { atoms: Atoms::new(store, declarations, program), ..Grammar::default() };
        let mut builder = Builder { store, declarations, grammar, known: FxHashMap::default() };
        let source = |slot: &Slot| match *slot {
            Slot::One(sort) => Source::Form(Form::Sort(sort)),
            Slot::Run(sort) => Source::Run(Some(sort)),
        };
        let children = slots.iter().map(|slot| builder.kind(source(slot))).collect();
        let mut grammar = builder.grammar;
        grammar.root = grammar.kinds.len();
        grammar.kinds.push(vec![grammar.alternatives.len()]);
        grammar.alternatives.push(Alternative::new(Shape::Run, children));
        grammar.find_least();
        grammar
    }

    /// The size of the smallest sample that begins with an alternative.
    pub fn least_of(&self, alternative: AlternativeId) -> u32 {
        let alternative = &self.alternatives[alternative];
        alternative.children.iter().fold(alternative.cost(), |sum, &kind| (sum + self.least[kind]).min(ENDLESS))
    }

    /// The kinds of the slots.
    pub fn slots(&self) -> &[Kind] {
        self.alternatives.last().map_or(&[], |whole| &whole.children)
    }

    fn find_least(&mut self) {
        self.least = vec![ENDLESS; self.kinds.len()];
        loop {
            let least_in = |kind: &Vec<AlternativeId>| {
                kind.iter().map(|&alternative| self.least_of(alternative)).fold(ENDLESS, u32::min)
            };
            let least: Vec<u32> = self.kinds.iter().map(least_in).collect();
            if least == std::mem::replace(&mut self.least, least.clone()) {
                break;
            }
        }
        let finite = |kind: &Vec<AlternativeId>| {
            kind.iter().copied().filter(|&alternative| self.least_of(alternative) < ENDLESS).collect()
        };
        self.kinds = self.kinds.iter().map(finite).collect();
    }

    /// How many samples a kind has, unless they have no end or are more than `most`.
    pub fn count(&self, kind: Kind, most: u64) -> Option<u64> {
        self.count_within(kind, most, &mut vec![false; self.kinds.len()])
    }

    fn count_within(&self, kind: Kind, most: u64, is_open: &mut [bool]) -> Option<u64> {
        if std::mem::replace(&mut is_open[kind], true) {
            return None;
        }
        let mut total: u64 = 0;
        for alternative in self.kinds[kind].iter().map(|&id| &self.alternatives[id]) {
            if matches!(alternative.shape, Shape::Name(_) | Shape::Number | Shape::String) {
                return None;
            }
            let mut product: u64 = 1;
            for &child in &alternative.children {
                product = product.checked_mul(self.count_within(child, most, is_open)?)?;
            }
            total = total.checked_add(product).filter(|&total| total <= most)?;
        }
        is_open[kind] = false;
        Some(total)
    }
}

impl Builder<'_> {
    fn kind(&mut self, source: Source) -> Kind {
        if let Some(&kind) = self.known.get(&source) {
            return kind;
        }
        let kind = self.grammar.kinds.len();
        self.grammar.kinds.push(Vec::new());
        self.known.insert(source.clone(), kind);
        let alternatives = deep(|| match source {
            Source::Form(form) => self.of_form(&form),
            Source::Tree(sort) => self.of_tree(sort),
            Source::Run(sort) => {
                let element = self.kind(Source::Form(sort.map_or(Form::Any, Form::Sort)));
                vec![Alternative::new(Shape::Run, Vec::new()), Alternative::new(Shape::Run, vec![element, kind])]
            }
        });
        for alternative in alternatives {
            // Equal alternatives are one, so that a sample of one sort is seen to be of another too.
            let alternative = index_or_push(&mut self.grammar.alternatives, alternative);
            index_or_push(&mut self.grammar.kinds[kind], alternative);
        }
        kind
    }

    fn of_form(&mut self, form: &Form) -> Vec<Alternative> {
        let atom = |shape: Shape| Alternative::new(shape, Vec::new());
        match form {
            Form::Literal(literal) => vec![atom(Shape::Literal(*literal))],
            Form::Name(sort) if self.grammar.atoms.pool(*sort).is_empty() => Vec::new(),
            Form::Name(sort) => vec![atom(Shape::Name(*sort))],
            Form::Number => vec![atom(Shape::Number)],
            Form::String => vec![atom(Shape::String)],
            Form::Any => {
                let any = self.kind(Source::Form(Form::Any));
                vec![
                    atom(Shape::Name(None)),
                    atom(Shape::Number),
                    atom(Shape::String),
                    Alternative::new(Shape::List, vec![any, any]),
                ]
            }
            Form::List(elements) => vec![self.list(None, elements, None, &[])],
            Form::Bag(word, elements) => vec![self.list(Some(*word), elements, None, &[])],
            Form::Sort(sort) => self.of_sort(*sort),
        }
    }

    fn of_sort(&mut self, sort: SortId) -> Vec<Alternative> {
        let sorts = &self.declarations.sorts;
        let own = sorts.productions.iter().filter(|production| production.sorts & set_of(sort) != 0);
        let mut alternatives: Vec<Alternative> = own.flat_map(|production| self.of_form(&production.form)).collect();
        for (inner, _) in
            sorts.all.iter().enumerate().filter(|(_, inner)| inner.is_context && inner.supersorts & set_of(sort) != 0)
        {
            alternatives.push(Alternative::new(Shape::Context, vec![self.kind(Source::Tree(inner))]));
        }
        alternatives
    }

    fn of_tree(&mut self, sort: SortId) -> Vec<Alternative> {
        let sorts = &self.declarations.sorts;
        let hole = (sorts.hole & set_of(sort) != 0).then(|| Alternative::new(Shape::Literal(HOLE), Vec::new()));
        let frames = sorts.frames.iter().filter(|frame| frame.sorts & set_of(sort) != 0);
        let of_frame = |Frame { bag, before, inner, after, .. }: &Frame| self.list(*bag, before, Some(*inner), after);
        hole.into_iter().chain(frames.map(of_frame)).collect()
    }

    /// A list of a bag's word, some elements, a context's tree, and more elements.
    fn list(&mut self, word: Option<Term>, before: &[Element], tree: Option<SortId>, after: &[Element]) -> Alternative {
        let source = |element: &Element| match element {
            Element::One(form) => Source::Form(form.clone()),
            Element::Run(sort) => Source::Run(*sort),
        };
        let sources = before.iter().map(source).chain(tree.map(Source::Tree)).chain(after.iter().map(source));
        let mut pieces = Vec::from_iter(word.map(Piece::Literal));
        let mut children = Vec::new();
        for source in sources {
            if let Source::Form(Form::Literal(literal)) = source {
                pieces.push(Piece::Literal(literal));
                continue;
            }
            pieces.push(Piece::Child);
            children.push(self.kind(source));
        }
        Alternative { shape: Shape::List, binders: self.binders(&pieces), pieces, children }
    }

    /// For each child of a list, those that bind in it. A binder's pattern is laid beside the list, element by element.
    fn binders(&self, pieces: &[Piece]) -> Vec<Vec<usize>> {
        let store = self.store;
        let places: Vec<usize> = (0..pieces.len()).filter(|&place| pieces[place] == Piece::Child).collect();
        let is_beside = |pattern: Term| {
            store.len(pattern) == pieces.len() && pattern.head().map(Piece::Literal).as_ref() == pieces.first()
        };
        let Some(binder) = self.declarations.binders.all.iter().find(|binder| is_beside(binder.pattern)) else {
            return vec![Vec::new(); places.len()];
        };
        let holds = |place: usize, variable: usize| {
            store.subterms(store.child(binder.pattern, place)).any(|part| part == binder.variables[variable])
        };
        let binds_in = |name_place: usize, body_place: usize| {
            let mut bodies = (0..binder.variables.len()).filter(|&body| holds(body_place, body));
            name_place != body_place
                && bodies.any(|body| binder.bound_in[body].iter().any(|&name| holds(name_place, name)))
        };
        places.iter().map(|&body| (0..places.len()).filter(|&child| binds_in(places[child], body)).collect()).collect()
    }
}
