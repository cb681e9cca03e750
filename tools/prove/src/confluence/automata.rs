//! A tree automaton that keeps two results apart, found by a SAT solver.
//!
//! If no step takes a term to a higher state, two terms with no state below both cannot meet (Aoto, 2013).

use crate::circuit::{Bit, Circuit};
use crate::clock::Clock;
use crate::proof::{Automaton, Fork};
use crate::rewriting::signature;
use crate::tree::{Rule, Symbol, Tree};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// No symbol or rule may have more tuples of states than this.
const MAX_TUPLES: usize = 220;

/// For each state, whether it is the one.
type State = Vec<Bit>;

struct Unknown {
    circuit: Circuit,
    count: usize,
    transitions: BTreeMap<Symbol, Vec<State>>,
    /// `below[high][low]`.
    below: Vec<Vec<Bit>>,
    /// The state of each term in which a variable stands for the state of its number.
    known: FxHashMap<Tree, State>,
}

/// One of the `forks`, with an automaton of `count` states.
pub fn separate(rules: &[Rule], forks: &[Fork], count: usize, clock: &Clock) -> Option<Fork> {
    let end = |steps: &Vec<Tree>| steps[steps.len() - 1].frozen();
    let ends: Vec<Rule> =
        forks.iter().map(|fork| Rule { left: end(&fork.sides[0]), right: end(&fork.sides[1]) }).collect();
    let symbols = signature(rules.iter().chain(&ends));
    let widest = symbols.values().map(|&arity| arity as u32).chain(rules.iter().map(Rule::fresh)).max()?;
    count.checked_pow(widest).filter(|&tuples| tuples <= MAX_TUPLES)?;
    let mut unknown = Unknown::new(count, &symbols);
    for rule in rules {
        for number in 0..count.pow(rule.fresh()) {
            clock.go_on().filter(|()| !unknown.circuit.is_too_large())?;
            let mut state = |variable: u32| Tree::Variable((number / count.pow(variable) % count) as u32);
            let [high, low] = [&rule.left, &rule.right].map(|side| unknown.state(&side.instance(&mut state)));
            unknown.require_below(&low, &high, unknown.circuit.yes);
        }
    }
    let are_apart: Vec<Bit> = ends.iter().map(|ends| unknown.are_apart(ends)).collect();
    unknown.circuit.require(&are_apart);
    unknown.circuit.solve(clock)?.then_some(())?;
    let (fork, _) = forks.iter().zip(are_apart).find(|&(_, bit)| unknown.circuit.is_set(bit))?;
    Some(Fork { sides: fork.sides.clone(), automaton: Some(unknown.read()) })
}

impl Unknown {
    fn new(count: usize, symbols: &BTreeMap<Symbol, usize>) -> Unknown {
        let mut circuit = Circuit::new(0);
        // Equivalent states could be merged, so only an earlier state need lie below a later one.
        let mut is_below =
            |high: usize, low: usize| if low < high { circuit.bit() } else { circuit.known(low == high) };
        let below: Vec<Vec<Bit>> = (0..count).map(|high| (0..count).map(|low| is_below(high, low)).collect()).collect();
        for high in 0..count {
            for (middle, low) in (0..high).flat_map(|middle| (0..middle).map(move |low| (middle, low))) {
                circuit.require(&[!below[high][middle], !below[middle][low], below[high][low]]);
            }
        }
        let mut unknown = Unknown { circuit, count, transitions: BTreeMap::new(), below, known: FxHashMap::default() };
        for (&symbol, &arity) in symbols {
            unknown.add_symbol(symbol, arity as u32);
        }
        unknown
    }

    fn add_symbol(&mut self, symbol: Symbol, arity: u32) {
        let table: Vec<State> = (0..self.count.pow(arity)).map(|_| self.one_state()).collect();
        for (index, result) in table.iter().enumerate() {
            for unit in (0..arity).map(|place| self.count.pow(place)).collect::<Vec<usize>>() {
                let high = index / unit % self.count;
                for low in 0..high {
                    self.require_below(&table[index - (high - low) * unit], result, self.below[high][low]);
                }
            }
        }
        self.transitions.insert(symbol, table);
    }

    fn one_state(&mut self) -> State {
        let state = self.circuit.number(self.count);
        self.circuit.require(&state);
        for (index, &own) in state.iter().enumerate() {
            state[..index].iter().for_each(|&other| self.circuit.require(&[!own, !other]));
        }
        state
    }

    fn require_below(&mut self, low: &State, high: &State, condition: Bit) {
        for (&is_high, below) in high.iter().zip(&self.below) {
            for (&is_low, &is_below) in low.iter().zip(below) {
                self.circuit.require(&[!condition, !is_high, !is_low, is_below]);
            }
        }
    }

    fn state(&mut self, tree: &Tree) -> State {
        let (symbol, arguments) = match tree {
            Tree::Variable(own) => {
                return (0..self.count).map(|state| self.circuit.known(state == *own as usize)).collect();
            }
            _ if let Some(known) = self.known.get(tree) => return known.clone(),
            Tree::Node(symbol, arguments) => (symbol, arguments),
        };
        // Each row of the table that the arguments may pick, with the conditions under which they do not.
        let mut rows: Vec<(usize, Vec<Bit>)> = vec![(0, Vec::new())];
        for argument in arguments.iter() {
            let possible: Vec<(usize, Bit)> =
                self.state(argument).into_iter().enumerate().filter(|&(_, bit)| bit != self.circuit.no).collect();
            let longer = |(row, unless): &(usize, Vec<Bit>)| {
                possible
                    .iter()
                    .map(|&(state, bit)| (row * self.count + state, [unless, &[!bit][..]].concat()))
                    .collect::<Vec<_>>()
            };
            rows = rows.iter().flat_map(longer).collect();
        }
        if let [(row, _)] = rows[..] {
            return self.transitions[symbol][row].clone();
        }
        let state = self.one_state();
        for (row, unless) in rows {
            for (&given, &own) in self.transitions[symbol][row].iter().zip(&state) {
                self.circuit.require(&[&unless[..], &[!given, own]].concat());
            }
        }
        self.known.insert(tree.clone(), state.clone());
        state
    }

    /// A bit that is set only if no state lies below both sides.
    fn are_apart(&mut self, ends: &Rule) -> Bit {
        let are_apart = self.circuit.bit();
        let [left, right] = [&ends.left, &ends.right].map(|end| self.state(end));
        for low in 0..self.count {
            let [by_left, by_right] = [&left, &right].map(|state| {
                let ways: Vec<Bit> =
                    (0..self.count).map(|high| self.circuit.and(state[high], self.below[high][low])).collect();
                self.circuit.any(ways)
            });
            self.circuit.require(&[!are_apart, !by_left, !by_right]);
        }
        are_apart
    }

    fn read(&self) -> Automaton {
        let set =
            |bits: &Vec<Bit>| (0..self.count).filter(|&state| self.circuit.is_set(bits[state])).collect::<Vec<usize>>();
        let transitions =
            self.transitions.iter().map(|(&symbol, table)| (symbol, table.iter().flat_map(set).collect()));
        Automaton {
            transitions: transitions.collect(),
            below: self.below.iter().map(|bits| set(bits).into_iter().collect()).collect(),
        }
    }
}
