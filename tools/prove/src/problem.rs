//! A program's rules as first-order ones, and the way back to its own terms.

use crate::check::Sorts;
use crate::termination::Question;
use crate::tree::{FROZEN, MARK, Rule, Symbol, Tree};
use rewrite_core::matching::index_or_push;
use rewrite_core::plain::{Declaration, PlainRule, Relation};
use rewrite_core::{Diagnostic, Feature, Key, Language, Result, RuleId, Runtime, Store, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// The searches recurse on terms.
pub const MAX_PARTS: usize = 1000;

/// How the lists of a language are taken.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    /// The first element names a function.
    Functions,
    /// `((f a) b)` is `f` with two arguments.
    Curried,
    /// A list of each length is one symbol, which is exact for any rules.
    Lists,
}

/// An atom, a function with its arity, or without a name the lists of one length.
pub type Meaning = (Option<Term>, usize);

/// A rule as its author knows it.
pub struct Origin {
    pub id: RuleId,
    pub variables: Vec<Term>,
}

pub struct Problem {
    pub reading: Reading,
    pub symbols: Vec<Meaning>,
    lists: Vec<Symbol>,
    /// What can happen. A condition is a step into it, or a rule that waits for its value.
    pub rules: Vec<Rule>,
    /// Those that are a rule without conditions, and all as if they had none.
    pub certain: Vec<Rule>,
    pub possible: Vec<Rule>,
    pub origins: FxHashMap<Rule, Origin>,
    pub sorts: Sorts,
    numbers: FxHashMap<Meaning, Symbol>,
    /// The atoms that are no symbols, by their hashes.
    literals: FxHashMap<u64, Vec<Term>>,
}

/// The rules of a first-order format are read as they are. Any other list may have anything at its head.
pub fn exact_reading(language: &Language) -> Reading {
    if language.has(Feature::FirstOrder) { Reading::Functions } else { Reading::Lists }
}

/// The simplest reading in which each list of the rules has a function that no rule changes.
pub fn simplest_reading(store: &Store, rules: &[PlainRule], is_curried: bool) -> Reading {
    let lefts: FxHashSet<Key> = rules.iter().map(|rule| rule.left.key()).collect();
    let has_function = |rule: &PlainRule, mut list: Term| {
        while is_curried && store.len(list) == 2 && store.child(list, 0).is_list() {
            list = store.child(list, 0);
        }
        list.head().is_some_and(|head| {
            rule.variables.iter().all(|variable| variable.key() != head.key()) && !lefts.contains(&head.key())
        })
    };
    let is_first_order = |rule: &PlainRule| {
        let sides = rule
            .conditions
            .iter()
            .flat_map(|condition| [condition.left, condition.right])
            .chain([rule.left, rule.right]);
        sides.flat_map(|side| store.subterms(side)).all(|part| store.len(part) == 0 || has_function(rule, part))
    };
    match rules.iter().all(is_first_order) && !has_two_arities(store, rules, is_curried) {
        true if is_curried => Reading::Curried,
        true => Reading::Functions,
        false => Reading::Lists,
    }
}

/// Whether the term of one function is a part of that of another with the same name, as `f` is of `f a`.
fn has_two_arities(store: &Store, rules: &[PlainRule], is_curried: bool) -> bool {
    let mut arities: FxHashMap<Key, usize> = FxHashMap::default();
    let mut todo: Vec<Term> = rules.iter().flat_map(|rule| [rule.left, rule.right]).collect();
    while let Some(term) = todo.pop() {
        let (name, arguments) = split(store, term, is_curried);
        let arity = if is_curried { arguments.len() } else { arguments.len().min(1) };
        if name.is_symbol() && *arities.entry(name.key()).or_insert(arity) != arity {
            return true;
        }
        todo.extend(arguments);
    }
    false
}

/// The first element of a list, or an atom, and the arguments that it is given.
fn split(store: &Store, term: Term, is_curried: bool) -> (Term, Vec<Term>) {
    let mut parts: Vec<Term> = store.children(term).collect();
    while is_curried && parts.first().is_some_and(|&part| part.is_list() && part != Term::EMPTY) {
        parts.splice(..1, store.children(parts[0]));
    }
    if parts.is_empty() { (term, parts) } else { (parts.remove(0), parts) }
}

impl Problem {
    pub fn new(runtime: &mut Runtime, rules: &[PlainRule], reading: Reading) -> Result<Problem> {
        let mut problem = Problem {
            reading,
            symbols: Vec::new(),
            lists: Vec::new(),
            rules: Vec::new(),
            certain: Vec::new(),
            possible: Vec::new(),
            origins: FxHashMap::default(),
            sorts: Sorts::default(),
            numbers: FxHashMap::default(),
            literals: FxHashMap::default(),
        };
        for rule in rules {
            problem.add(runtime, rule)?;
        }
        let mut seen = FxHashSet::default();
        problem.certain.retain(|rule| seen.insert(rule.clone()));
        Ok(problem)
    }

    /// Takes in the sorts of its functions.
    pub fn declare(&mut self, signature: &[Declaration]) {
        for Declaration { name, arguments, result } in signature {
            if let Some(&symbol) = self.numbers.get(&(Some(*name), arguments.len())) {
                self.sorts.declare(symbol, arguments.clone(), *result);
            }
        }
    }

    fn add(&mut self, runtime: &mut Runtime, rule: &PlainRule) -> Result<()> {
        let mut names = Vec::new();
        let mut tree = |term: Term| {
            self.tree_naming(&runtime.store, term, &rule.variables, &mut names).ok_or_else(|| {
                let error = Diagnostic::error(format!("this rule has a side of over {MAX_PARTS} parts"));
                error.at(runtime.rules.span(rule.id))
            })
        };
        let left = tree(rule.left)?;
        let right = tree(rule.right)?;
        let mut conditions = Vec::new();
        for condition in &rule.conditions {
            conditions.push((tree(condition.left)?, condition.relation, tree(condition.right)?));
        }
        let mut waiting = left.clone();
        for (value, relation, other) in conditions {
            if relation != Relation::Matches {
                let symbol = self.symbol((Some(runtime.store.symbol("if")), 2), true);
                self.add_step(rule.id, &names, &waiting, &Tree::node(symbol, [value, other]));
                continue;
            }
            let mut known = Vec::new();
            for variable in waiting.variables() {
                index_or_push(&mut known, Tree::Variable(variable));
            }
            let name = runtime.store.symbol(&format!("where{}", self.rules.len() + 1));
            let symbol = self.symbol((Some(name), known.len() + 1), true);
            let with_known = |first: Tree| Tree::node(symbol, [first].into_iter().chain(known.iter().cloned()));
            self.add_step(rule.id, &names, &waiting, &with_known(value));
            waiting = with_known(other);
        }
        self.add_step(rule.id, &names, &waiting, &right);
        let whole = Rule::new(&left, &right);
        if rule.conditions.is_empty() {
            self.certain.push(whole.clone());
        }
        self.possible.push(whole);
        Ok(())
    }

    /// Adds to what can happen, unless it is there. The variables have these `names`.
    fn add_step(&mut self, id: RuleId, names: &[Term], left: &Tree, right: &Tree) {
        let rule = Rule::new(left, right);
        if self.origins.contains_key(&rule) {
            return;
        }
        let mut variables = Vec::new();
        for variable in left.variables().chain(right.variables()) {
            index_or_push(&mut variables, names[variable as usize]);
        }
        self.origins.insert(rule.clone(), Origin { id, variables });
        self.rules.push(rule);
    }

    /// One word for all equal atoms, since equal strings and large numbers are different words.
    fn representative(&mut self, store: &Store, atom: Term) -> Term {
        if atom.is_symbol() {
            return atom.placed(0);
        }
        let alike = self.literals.entry(store.hash(atom, MAX_PARTS)).or_default();
        if let Some(&known) = alike.iter().find(|&&known| store.equal(known, atom)) {
            return known;
        }
        alike.push(atom);
        atom
    }

    /// The question of all its rules. There is room for a search's own symbols above those of the problem.
    pub fn question(&self, is_innermost: bool) -> Question<'_> {
        Question { rules: &self.rules, is_innermost, lists: &self.lists, fresh: FROZEN / 2 }
    }

    pub fn has_conditions(&self) -> bool {
        self.rules != self.certain
    }

    fn symbol(&mut self, meaning: Meaning, is_new: bool) -> Symbol {
        let next = self.symbols.len() as Symbol;
        let symbol = if is_new { next } else { *self.numbers.entry(meaning).or_insert(next) };
        if symbol == next {
            self.symbols.push(meaning);
            self.lists.extend(meaning.0.is_none().then_some(symbol));
        }
        symbol
    }

    /// A term without variables, unless it is too large.
    pub fn tree(&mut self, store: &Store, term: Term) -> Option<Tree> {
        self.tree_naming(store, term, &[], &mut Vec::new())
    }

    fn tree_naming(&mut self, store: &Store, term: Term, variables: &[Term], names: &mut Vec<Term>) -> Option<Tree> {
        (store.size(term, MAX_PARTS) < MAX_PARTS && store.subterms(term).all(|part| store.len(part) < MAX_PARTS))
            .then(|| self.convert(store, term, variables, names))
    }

    fn convert(&mut self, store: &Store, term: Term, variables: &[Term], names: &mut Vec<Term>) -> Tree {
        if variables.contains(&term) {
            return Tree::Variable(index_or_push(names, term) as u32);
        }
        let mut parts: Vec<Term> = store.children(term).collect();
        while self.reading == Reading::Curried && parts.first().is_some_and(|part| part.is_list()) {
            parts.splice(..1, store.children(parts[0]));
        }
        let name = match parts.first() {
            None => Some(term),
            Some(first) if first.is_symbol() && self.reading != Reading::Lists => Some(parts.remove(0)),
            Some(_) => None,
        };
        let name = name.map(|name| self.representative(store, name));
        let symbol = self.symbol((name, parts.len()), false);
        Tree::node(
            symbol,
            parts.into_iter().map(|part| self.convert(store, part, variables, names)).collect::<Vec<_>>(),
        )
    }

    /// The term for a tree. `name` gives the name of a symbol that is not the problem's, and `variable` that of a variable.
    pub fn term(
        &self,
        store: &mut Store,
        tree: &Tree,
        name: &dyn Fn(Symbol) -> Option<Term>,
        variable: &dyn Fn(&mut Store, u32) -> Term,
    ) -> Term {
        let (symbol, arguments) = match *tree {
            Tree::Node(symbol, ref arguments) if symbol & FROZEN == 0 => (symbol, arguments),
            Tree::Variable(number) | Tree::Node(number, _) => return variable(store, number & !FROZEN),
        };
        let mut head = name(symbol & !MARK).or_else(|| self.symbols.get((symbol & !MARK) as usize)?.0);
        if symbol & MARK != 0 {
            head = Some(store.symbol(&format!("{}#", head.map_or("", |term| store.name(term)))));
        }
        let parts: Vec<Term> = head
            .into_iter()
            .chain(arguments.iter().map(|argument| self.term(store, argument, name, variable)))
            .collect();
        match parts[..] {
            [atom] if arguments.is_empty() => atom,
            [first, ref rest @ ..] if self.reading == Reading::Curried => {
                rest.iter().fold(first, |function, &term| store.list(&[function, term]))
            }
            _ => store.list(&parts),
        }
    }
}
