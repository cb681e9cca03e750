//! The quick way through a text on which the next token always decides what to do. It keeps no chart.
//!
//! If there is only one move at each point, there is only one derivation. Wherever there are two moves or none, this
//! parser gives up. Earley's then starts again, and finds the derivation, the ambiguity or the error.

use super::automaton::{Automaton, Followers, Reduction};
use super::dots::Next;
use super::lookahead::Lookahead;
use super::productions::Grammar;
use super::scanner::Scanner;
use super::targets::{Targets, fill};
use rewrite_core::{Result, Runtime, Stop, Term, Terms};

/// A grammar can have far more states than productions.
const MAX_STATES: usize = 4096;

/// The one derivation of a text.
pub struct Derived {
    pub value: Term,
    /// How often it uses each production.
    pub uses: Vec<u64>,
}

enum Action {
    Shift { token: u32, end: usize },
    Reduce { dot: u32 },
}

/// An item that has been recognized.
#[derive(Clone, Copy)]
struct Entry {
    /// The state after it.
    state: usize,
    /// Where a token starts.
    start: usize,
    /// What a name gives.
    value: Term,
}

struct Parser<'a> {
    grammar: &'a Grammar,
    automaton: &'a mut Automaton,
    lookahead: Lookahead<'a>,
    targets: Targets<'a>,
    stack: Vec<Entry>,
    uses: Vec<u64>,
}

/// Parses the whole text, unless it gives up.
pub fn parse(
    runtime: &mut Runtime,
    grammar: &Grammar,
    scanner: &Scanner<'_>,
    automaton: &mut Automaton,
) -> Result<Option<Derived>> {
    let parser = Parser {
        grammar,
        automaton,
        lookahead: Lookahead::new(runtime, grammar, scanner)?,
        targets: Targets { grammar, scanner },
        stack: vec![Entry { state: 0, start: 0, value: Term::EMPTY }],
        uses: vec![0; grammar.productions.len()],
    };
    match parser.run(runtime) {
        // The regexp that went wrong may be one that Earley's parser would not try there.
        Err(Stop::Failed(_)) => Ok(None),
        outcome => outcome,
    }
}

impl Parser<'_> {
    fn run(mut self, runtime: &mut Runtime) -> Result<Option<Derived>> {
        // The moves since one took some text or left the stack lower than before. Empty items could go on for ever.
        let mut idle = 0;
        let mut lowest = usize::MAX;
        while idle <= self.grammar.dots.len() && self.automaton.states.len() <= MAX_STATES {
            runtime.tick()?;
            let end_before = self.lookahead.end;
            match self.only_action(runtime)? {
                None => return Ok(None),
                Some(Action::Shift { token, end }) => self.shift(runtime, token, end)?,
                Some(Action::Reduce { dot }) if self.automaton.accepts(dot) => return Ok(self.accept()),
                Some(Action::Reduce { dot }) => self.reduce(runtime, dot)?,
            }
            idle += 1;
            if self.lookahead.end > end_before || self.stack.len() < lowest {
                idle = 0;
                lowest = self.stack.len();
            }
        }
        Ok(None)
    }

    fn top(&self) -> Entry {
        self.stack[self.stack.len() - 1]
    }

    /// Nothing, if there are two moves or none.
    fn only_action(&mut self, runtime: &mut Runtime) -> Result<Option<Action>> {
        let state = &self.automaton.states[self.top().state];
        if let ([only], true) = (&state.reductions[..], state.tokens.is_empty()) {
            return Ok(Some(Action::Reduce { dot: only.dot }));
        }
        let mut found = None;
        for &token in state.tokens.tried.iter().chain(&self.lookahead.keywords(&runtime.store, &state.tokens)) {
            if let Some(end) = self.lookahead.scan(runtime, token)?
                && found.replace(Action::Shift { token, end }).is_some()
            {
                return Ok(None);
            }
        }
        for reduction in &state.reductions {
            if is_followed(runtime, &mut self.lookahead, reduction)?
                && found.replace(Action::Reduce { dot: reduction.dot }).is_some()
            {
                return Ok(None);
            }
        }
        Ok(found)
    }

    fn push(&mut self, item: Next, value: Term) {
        let state = self.automaton.successor(self.grammar, self.top().state, item);
        self.stack.push(Entry { state, start: self.lookahead.frontier, value });
    }

    fn shift(&mut self, runtime: &mut Runtime, token: u32, end: usize) -> Result<()> {
        self.push(Next::Token(token), Term::EMPTY);
        if end > self.lookahead.end {
            self.lookahead.move_to(runtime, end)?;
        }
        runtime.require_memory(size_of_val(&self.stack[..]))
    }

    /// Replaces the items before the dot `last` by the name of their production.
    fn reduce(&mut self, runtime: &mut Runtime, last: u32) -> Result<()> {
        let production = self.grammar.production(last);
        let dots = &self.grammar.dots[production.start as usize..last as usize];
        let first = self.stack.len() - dots.len();
        let mut values = Terms::from_elem(Term::EMPTY, production.slots);
        for (dot, entry) in dots.iter().zip(&self.stack[first..]) {
            match dot.next {
                Next::Name(_) => fill(&mut values, dot, entry.value),
                _ => self.targets.bind_token(runtime, dot, entry.start, &mut values)?,
            }
        }
        let value = production.build(&mut runtime.store, &values);
        self.uses[self.grammar.dots[last as usize].production as usize] += 1;
        self.stack.truncate(first);
        self.push(Next::Name(production.name), value);
        Ok(())
    }

    fn accept(self) -> Option<Derived> {
        self.lookahead.is_at_end().then_some(Derived { value: self.top().value, uses: self.uses })
    }
}

fn is_followed(runtime: &mut Runtime, lookahead: &mut Lookahead<'_>, reduction: &Reduction) -> Result<bool> {
    let Followers { tokens, may_end_text } = &*reduction.followers;
    if *may_end_text && lookahead.is_at_end() {
        return Ok(true);
    }
    for &token in tokens.tried.iter().chain(&lookahead.keywords(&runtime.store, tokens)) {
        if lookahead.scan(runtime, token)?.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}
