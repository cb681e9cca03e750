//! First-order terms in no language's syntax, and the ways in and out of a store.

use rewrite_core::plain::{PlainRules, Relation};
use rewrite_core::{Feature, Path, Result, RuleId, Store, Term, Terms};
use rewrite_session::Session;
use rustc_hash::{FxHashMap, FxHashSet};

/// The index of a [`Symbol`].
pub type SymbolId = u32;
/// A term as its symbols in pre-order. Their arities give it its shape.
pub type Flat = Vec<SymbolId>;

/// How a function is written with its arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fixity {
    /// `(f a b)`, and an atom alone.
    Prefix,
    /// `(a f b)`.
    Infix,
    /// `((f a) b)`.
    Curried,
    /// `(a b)`: the function is the list itself.
    Bare,
}

pub struct Symbol {
    pub name: String,
    pub arity: usize,
    pub is_variable: bool,
}

pub struct Rule {
    pub id: RuleId,
    /// Whether it was written to take its outermost redex.
    pub is_outermost: bool,
    pub left: Flat,
    pub right: Flat,
    pub conditions: Vec<(Flat, Relation, Flat)>,
}

/// How each symbol is written in one store.
#[derive(Default)]
pub struct Spelling(pub Vec<(Term, Fixity, usize)>);

#[derive(Default)]
pub struct System {
    pub symbols: Vec<Symbol>,
    pub rules: Vec<Rule>,
    pub subjects: Vec<Flat>,
    /// How the user wrote the symbols.
    pub spelling: Spelling,
    /// Whether the program's language could join two strings of these terms.
    pub may_join_strings: bool,
}

/// Which lists of a program are taken for which applications.
pub struct Reading {
    pub is_curried: bool,
    pub is_bare: bool,
    pub operators: FxHashSet<Term>,
}

impl Reading {
    /// The function of a term, and its arguments.
    pub fn split(&self, store: &Store, term: Term) -> (Term, Fixity, Terms) {
        let mut parts = if term.flat_len() > Some(0) {
            Terms::from_slice(store.cell(term))
        } else {
            store.children(term).collect()
        };
        match parts[..] {
            [] => (term, Fixity::Prefix, parts),
            _ if self.is_bare => (Term::EMPTY, Fixity::Bare, parts),
            [left, operator, right] if self.operators.contains(&operator) => {
                (operator, Fixity::Infix, Terms::from_slice(&[left, right]))
            }
            _ if !self.is_curried => (parts.remove(0), Fixity::Prefix, parts),
            _ => {
                let mut function = term;
                let mut arguments = Terms::new();
                while function.is_list() {
                    arguments.push(store.field(function, 1));
                    function = store.field(function, 0);
                }
                arguments.reverse();
                (function, Fixity::Curried, arguments)
            }
        }
    }

    /// Shows each function of a term to `symbol`, in pre-order, as far as that gives symbols.
    pub fn flatten(
        &self,
        store: &Store,
        term: Term,
        mut symbol: impl FnMut(Term, Fixity, usize) -> Option<SymbolId>,
    ) -> Option<Flat> {
        let mut todo = vec![term];
        let mut flat = Flat::new();
        while let Some(term) = todo.pop() {
            let (function, fixity, arguments) = self.split(store, term);
            flat.push(symbol(function, fixity, arguments.len())?);
            todo.extend(arguments.into_iter().rev());
        }
        Some(flat)
    }
}

impl System {
    /// The program of a session as a first-order system.
    pub fn of(session: &mut Session) -> Result<System> {
        let plain = session.plain_rules()?;
        if let Some(step) = &plain.built_in.on_own_terms {
            session.runtime.warn(step.clone().note("a translation leaves them apart"));
        }
        let store = &session.runtime.store;
        let mut operators = FxHashSet::default();
        for rule in plain.rules.iter().filter(|_| session.language.has(Feature::InfixOperators)) {
            for part in [rule.left, rule.right].into_iter().flat_map(|side| store.subterms(side)) {
                if let Some(&[left, operator, _]) = part.flat_len().map(|_| store.cell(part))
                    && operator.is_symbol()
                    && !rule.variables.contains(&operator)
                    && (!left.is_symbol() || rule.variables.contains(&left))
                {
                    operators.insert(operator);
                }
            }
        }
        let named = Reading { is_curried: plain.is_curried, is_bare: false, operators };
        // Where the head of a list is itself rewritten or matched, the lists are the only functions.
        let system = System::read(session, &plain, &named);
        Ok(system.or_else(|| System::read(session, &plain, &Reading { is_bare: true, ..named })).unwrap_or_default())
    }

    fn read(session: &Session, plain: &PlainRules, reading: &Reading) -> Option<System> {
        let store = &session.runtime.store;
        let mut system = System { may_join_strings: plain.built_in.on_own_terms.is_some(), ..System::default() };
        let mut ids: FxHashMap<(String, Fixity, usize, bool), SymbolId> = FxHashMap::default();
        let mut flatten = |term: Term, variables: &[Term]| {
            reading.flatten(store, term, |function, fixity, arity| {
                let is_variable = variables.contains(&function);
                if fixity != Fixity::Bare && arity > 0 && (is_variable || !function.is_symbol()) {
                    return None;
                }
                let name = match fixity {
                    Fixity::Bare => if reading.is_curried { "ap" } else { "list" }.to_owned(),
                    _ if function.is_symbol() => store.name(function).to_owned(),
                    _ => session.brief(function, usize::MAX / 2),
                };
                Some(*ids.entry((name.clone(), fixity, arity, is_variable)).or_insert_with(|| {
                    system.symbols.push(Symbol { name, arity, is_variable });
                    system.spelling.0.push((function, fixity, arity));
                    system.symbols.len() as SymbolId - 1
                }))
            })
        };
        for rule in &plain.rules {
            let mut side = |term| flatten(term, &rule.variables);
            let left = side(rule.left)?;
            let right = side(rule.right)?;
            let conditions = rule
                .conditions
                .iter()
                .map(|condition| Some((side(condition.left)?, condition.relation, side(condition.right)?)));
            let is_outermost = plain.outermost.contains(&rule.id);
            system.rules.push(Rule {
                id: rule.id,
                is_outermost,
                left,
                right,
                conditions: conditions.collect::<Option<_>>()?,
            });
        }
        system.subjects = plain.subjects.iter().map(|&subject| flatten(subject, &[])).collect::<Option<_>>()?;

        // A rule for `f` or `(f a)` would rewrite a part of `((f a) b)` that is no argument of it.
        let functions = || system.spelling.0.iter().filter(|(_, fixity, _)| *fixity != Fixity::Bare);
        let is_prefix = |rule: &Rule| {
            let (name, _, arity) = system.spelling.0[rule.left[0] as usize];
            (reading.is_curried || arity == 0) && functions().any(|other| other.0 == name && other.2 > arity)
                || !reading.is_bare && system.symbols[rule.left[0] as usize].is_variable
        };
        // Nor would a variable in it match the `(f a)`.
        let is_overloaded = reading.is_curried && functions().any(|a| functions().any(|b| a.0 == b.0 && a.2 != b.2));
        (reading.is_bare || !is_overloaded && !system.rules.iter().any(is_prefix)).then_some(system)
    }

    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id as usize]
    }

    /// Whether the program's language would join two strings of a term.
    pub fn would_join(&self, flat: &[SymbolId]) -> bool {
        let spelt = |id: SymbolId| self.spelling.0.get(id as usize);
        let is_string = |id: SymbolId| spelt(id).is_some_and(|(atom, ..)| atom.is_text());
        let is_long_list = |id: SymbolId| matches!(spelt(id), Some((_, Fixity::Bare, 2..)));
        let is_join =
            |&[list, first, second]: &[SymbolId; 3]| is_long_list(list) && is_string(first) && is_string(second);
        self.may_join_strings && flat.array_windows().any(is_join)
    }

    /// The offset after the subterm that starts at `start`.
    pub fn end(&self, flat: &[SymbolId], start: usize) -> usize {
        let mut end = start;
        let mut missing = 1;
        while missing > 0 {
            missing = missing + self.symbol(flat[end]).arity - 1;
            end += 1;
        }
        end
    }
}

impl Spelling {
    pub fn build(&self, store: &mut Store, flat: &[SymbolId]) -> Term {
        let mut built: Vec<Term> = Vec::new();
        for &(function, fixity, arity) in flat.iter().rev().map(|&id| &self.0[id as usize]) {
            let arguments: Vec<Term> = built.drain(built.len() - arity..).rev().collect();
            built.push(match fixity {
                _ if arity == 0 => function,
                Fixity::Prefix => store.list(&[&[function], &arguments[..]].concat()),
                Fixity::Infix => store.list(&[arguments[0], function, arguments[1]]),
                Fixity::Curried => {
                    arguments.into_iter().fold(function, |function, argument| store.list(&[function, argument]))
                }
                Fixity::Bare => store.list(&arguments),
            });
        }
        built[0]
    }

    /// The position, in what [`Spelling::build`] makes, of the subterm at `offset`.
    pub fn path(&self, flat: &[SymbolId], offset: usize) -> Path {
        // Each function that is still open, with how many of its arguments are complete.
        let mut open: Vec<(Fixity, usize, usize)> = Vec::new();
        for &(_, fixity, arity) in flat[..offset].iter().map(|&id| &self.0[id as usize]) {
            open.push((fixity, arity, 0));
            while open.pop_if(|(_, arity, done)| done == arity).is_some() {
                if let Some(parent) = open.last_mut() {
                    parent.2 += 1;
                }
            }
        }
        let within = |(fixity, arity, index): (Fixity, usize, usize)| match fixity {
            Fixity::Prefix => vec![index + 1],
            Fixity::Infix => vec![2 * index],
            Fixity::Curried => [vec![0; arity - 1 - index], vec![1]].concat(),
            Fixity::Bare => vec![index],
        };
        open.into_iter().flat_map(within).collect()
    }
}
