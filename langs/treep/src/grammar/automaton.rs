//! The states of a shift-reduce parser (Knuth, 1965), each made when a text first leads to it.
//!
//! A state is the set of dots at which the parser may be. A production is reduced only before a token that can
//! follow its name somewhere in the grammar, which is DeRemer's *simple* LR (1971).

use super::dots::Next;
use super::productions::{Grammar, ROOT};
use super::token_set::TokenSet;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::rc::Rc;

/// Those of one grammar, by the root that each begins at.
pub type Automata = RefCell<FxHashMap<u32, Automaton>>;

pub struct Automaton {
    /// The first is where a parse begins.
    pub states: Vec<State>,
    root: u32,
    /// The number of each state, by the dots that it is entered at.
    numbers: FxHashMap<Vec<u32>, usize>,
    /// For each name, the dots just after it.
    uses: Vec<Vec<u32>>,
    /// What can come after each name, once a production of it has been complete.
    followers: FxHashMap<u32, Rc<Followers>>,
}

#[derive(Default)]
pub struct State {
    dots: Vec<u32>,
    /// The tokens that can be shifted.
    pub tokens: TokenSet,
    pub reductions: Vec<Reduction>,
    /// Where the tokens and names lead that have come so far.
    successors: Vec<(Next, usize)>,
}

/// A production that is complete, and what can come after it.
pub struct Reduction {
    /// Its last dot.
    pub dot: u32,
    pub followers: Rc<Followers>,
}

pub struct Followers {
    pub tokens: TokenSet,
    pub may_end_text: bool,
}

impl Automaton {
    /// For the parses that begin at the dot `root`.
    pub fn new(grammar: &Grammar, root: u32) -> Automaton {
        let mut uses = vec![Vec::new(); grammar.names.len()];
        for dot in reachable(grammar, root) {
            if let Next::Name(name) = grammar.dots[dot as usize].next {
                uses[name as usize].push(dot + 1);
            }
        }
        let mut automaton = Automaton {
            states: Vec::new(),
            root,
            numbers: FxHashMap::default(),
            uses,
            followers: FxHashMap::default(),
        };
        automaton.enter(grammar, vec![root]);
        automaton
    }

    /// The state after a token or a name.
    #[inline]
    pub fn successor(&mut self, grammar: &Grammar, state: usize, item: Next) -> usize {
        let known = self.states[state].successors.iter().find(|(own, _)| *own == item);
        match known {
            Some(&(_, successor)) => successor,
            None => self.add_successor(grammar, state, item),
        }
    }

    fn add_successor(&mut self, grammar: &Grammar, state: usize, item: Next) -> usize {
        let before = self.states[state].dots.iter().filter(|&&dot| grammar.dots[dot as usize].next == item);
        let mut after: Vec<u32> = before.map(|dot| dot + 1).collect();
        after.sort_unstable();
        let successor = self.enter(grammar, after);
        self.states[state].successors.push((item, successor));
        successor
    }

    /// The state with these dots, and those that they predict.
    fn enter(&mut self, grammar: &Grammar, kernel: Vec<u32>) -> usize {
        if let Some(&known) = self.numbers.get(&kernel) {
            return known;
        }
        let mut state = State::default();
        let mut predicted = FxHashSet::default();
        let mut tokens = Vec::new();
        let mut todo = kernel.clone();
        while let Some(dot) = todo.pop() {
            state.dots.push(dot);
            match grammar.dots[dot as usize].next {
                Next::Token(token) => tokens.push(token),
                Next::Name(name) if predicted.insert(name) => todo.extend(&grammar.names[name as usize].starts),
                Next::Name(_) => {}
                Next::End => state.reductions.push(self.reduction(grammar, dot)),
            }
        }
        state.tokens = TokenSet::new(grammar, tokens);
        self.numbers.insert(kernel, self.states.len());
        self.states.push(state);
        self.states.len() - 1
    }

    fn reduction(&mut self, grammar: &Grammar, last: u32) -> Reduction {
        let name = grammar.production(last).name;
        if !self.followers.contains_key(&name) {
            self.followers.insert(name, Rc::new(self.find_followers(grammar, last)));
        }
        Reduction { dot: last, followers: self.followers[&name].clone() }
    }

    /// Goes on from the end of a production in every way, as far as the first token.
    fn find_followers(&self, grammar: &Grammar, last: u32) -> Followers {
        let mut tokens = Vec::new();
        let mut may_end_text = false;
        let mut seen = FxHashSet::default();
        let mut todo = vec![last];
        while let Some(dot) = todo.pop() {
            if !seen.insert(dot) {
                continue;
            }
            match grammar.dots[dot as usize].next {
                Next::Token(token) => tokens.push(token),
                Next::Name(name) => todo.extend(&grammar.names[name as usize].starts),
                Next::End if grammar.production(dot).name == ROOT => may_end_text = true,
                Next::End => todo.extend(&self.uses[grammar.production(dot).name as usize]),
            }
        }
        Followers { tokens: TokenSet::new(grammar, tokens), may_end_text }
    }

    /// Whether this is the last dot of the whole parse.
    pub fn accepts(&self, dot: u32) -> bool {
        dot == self.root + 1
    }
}

/// The dots of every production that a parse from `root` can use.
fn reachable(grammar: &Grammar, root: u32) -> Vec<u32> {
    let mut dots = Vec::new();
    let mut predicted = FxHashSet::default();
    let mut todo = vec![root];
    while let Some(dot) = todo.pop() {
        dots.push(dot);
        match grammar.dots[dot as usize].next {
            Next::End => continue,
            Next::Name(name) if predicted.insert(name) => todo.extend(&grammar.names[name as usize].starts),
            Next::Name(_) | Next::Token(_) => {}
        }
        todo.push(dot + 1);
    }
    dots
}
