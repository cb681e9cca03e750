//! A program's rules as first-order ones, and the way back to its own terms.

use crate::termination::Question;
use crate::tree::{FROZEN, MARK, Rule, Symbol, Tree};
use rewrite_core::matching::index_or_push;
use rewrite_core::plain::{PlainRule, Relation};
use rewrite_core::{Diagnostic, Feature, Language, Result, RuleId, Runtime, Store, Term};
use rustc_hash::FxHashMap;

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
    numbers: FxHashMap<Meaning, Symbol>,
}

/// The rules of a first-order format are read as they are. Any other list may have anything at its head.
pub fn exact_reading(language: &Language) -> Reading {
    if language.has(Feature::FirstOrder) { Reading::Functions } else { Reading::Lists }
}

/// The simplest reading in which each list of the rules has a function that no rule changes.
pub fn simplest_reading(store: &Store, rules: &[PlainRule], is_curried: bool) -> Reading {
    let has_function = |rule: &PlainRule, mut list: Term| {
        while is_curried && store.len(list) == 2 && store.child(list, 0).is_list() {
            list = store.child(list, 0);
        }
        list.head().is_some_and(|head| {
            rule.variables.iter().all(|variable| variable.key() != head.key())
                && rules.iter().all(|rule| rule.left.key() != head.key())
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
    match rules.iter().all(is_first_order) {
        true if is_curried => Reading::Curried,
        true => Reading::Functions,
        false => Reading::Lists,
    }
}

impl Problem {
    pub fn new(runtime: &mut Runtime, rules: &[PlainRule], reading: Reading) -> Result<Problem> {
        let (symbols, lists, certain, possible, origins, numbers) = Default::default();
        let mut problem = Problem { reading, symbols, lists, rules: Vec::new(), certain, possible, origins, numbers };
        for rule in rules {
            let too_large = || {
                Diagnostic::error(format!("this rule has a side of over {MAX_PARTS} parts"))
                    .at(runtime.rules.span(rule.id))
            };
            let mut names = Vec::new();
            let mut tree =
                |term| problem.tree_naming(&runtime.store, term, &rule.variables, &mut names).ok_or_else(too_large);
            let left = tree(rule.left)?;
            let right = tree(rule.right)?;
            let conditions: Vec<_> = rule
                .conditions
                .iter()
                .map(|condition| Ok((tree(condition.left)?, condition.relation, tree(condition.right)?)))
                .collect::<Result<_>>()?;
            let whole = Rule::new(&left, &right);
            let mut waiting = left.clone();
            let add = |problem: &mut Problem, left: &Tree, right: &Tree| {
                let mut order = Vec::new();
                left.variables()
                    .chain(right.variables())
                    .for_each(|variable| _ = index_or_push(&mut order, names[variable as usize]));
                problem.origins.entry(Rule::new(left, right)).or_insert(Origin { id: rule.id, variables: order });
                index_or_push(&mut problem.rules, Rule::new(left, right));
            };
            for (value, relation, other) in conditions {
                if relation != Relation::Matches {
                    let symbol = problem.symbol((Some(runtime.store.symbol("if")), 2), true);
                    add(&mut problem, &waiting, &Tree::node(symbol, [value, other]));
                    continue;
                }
                let mut known = Vec::new();
                waiting.variables().for_each(|variable| _ = index_or_push(&mut known, Tree::Variable(variable)));
                let name = runtime.store.symbol(&format!("where{}", problem.rules.len() + 1));
                let symbol = problem.symbol((Some(name), known.len() + 1), true);
                let [asks, answered] =
                    [value, other].map(|first| Tree::node(symbol, [first].into_iter().chain(known.iter().cloned())));
                add(&mut problem, &std::mem::replace(&mut waiting, answered), &asks);
            }
            add(&mut problem, &waiting, &right);
            if rule.conditions.is_empty() {
                index_or_push(&mut problem.certain, whole.clone());
            }
            problem.possible.push(whole);
        }
        Ok(problem)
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
        // Equal strings and large numbers are different words.
        let same = |name: Term| {
            if name.is_symbol() {
                name.placed(0)
            } else {
                self.symbols.iter().filter_map(|&(name, _)| name).find(|&part| store.equal(part, name)).unwrap_or(name)
            }
        };
        let symbol = self.symbol((name.map(same), parts.len()), false);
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
