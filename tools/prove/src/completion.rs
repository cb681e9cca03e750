//! Completion: orienting equations and their critical pairs until all join (Knuth and Bendix, 1970; Huet, 1981).
//!
//! No one order suits all equations. So many are tried side by side, each for ever more steps.

use crate::clock::Clock;
use crate::proof::Conversion;
use crate::rewriting::{normalizing, peaks, signature, step};
use crate::tree::{Rule, Symbol, Tree};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const MAX_PRECEDENCES: usize = 120;
const MAX_RULES: usize = 2000;

/// What happened on the way.
#[derive(Clone)]
pub enum Event {
    /// An equation became a rule. With a source, it was the critical pair of that term.
    Added { source: Option<Tree>, equation: Rule, rule: Rule },
    /// A later rule rewrites this one's left side.
    Dropped(Rule),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Weights,
    FromTheLeft,
    FromTheRight,
}

/// The completion under one order.
pub struct Attempt {
    /// The greatest first.
    pub precedence: Vec<(Symbol, usize)>,
    pub style: Style,
    pub rules: Vec<Rule>,
    pub events: Vec<Event>,
    /// Why each rule and each equation on the way is true.
    pub lemmas: Vec<Conversion>,
    queue: BinaryHeap<Reverse<(usize, Rule, Option<Tree>)>>,
    /// The equations that this order orients neither way. A later rule may yet join them.
    stuck: Vec<Rule>,
}

pub enum Ending {
    Complete(Attempt),
    /// Every order came to an equation that it could not orient. This is the first such.
    Stuck(Rule),
    OutOfTime,
}

pub fn complete(equations: &[Rule], clock: &Clock) -> Ending {
    let mut attempts: Vec<Attempt> = precedences(equations)
        .into_iter()
        .flat_map(|precedence| {
            [Style::FromTheLeft, Style::Weights, Style::FromTheRight]
                .map(|style| Attempt::new(equations, precedence.clone(), style))
        })
        .collect();
    // The user's own directions are the likeliest to be wanted.
    attempts.sort_by_cached_key(|attempt| {
        (
            equations.iter().filter(|rule| !attempt.exceeds(&rule.left, &rule.right)).count(),
            attempt.style == Style::FromTheRight,
        )
    });
    let mut first_stuck = None;
    let mut most = 2 * equations.len() + 24;
    while !attempts.is_empty() {
        for mut attempt in std::mem::take(&mut attempts) {
            match attempt.advance(most, clock) {
                _ if clock.is_out() => return Ending::OutOfTime,
                None => attempts.extend((attempt.rules.len() < MAX_RULES).then_some(attempt)),
                Some(()) if attempt.stuck.is_empty() => return Ending::Complete(attempt),
                Some(()) => _ = first_stuck.get_or_insert(attempt.stuck.swap_remove(0)),
            }
        }
        // An equation that is its own mirror image has no direction in any order.
        if let Some(mirrored) = attempts
            .iter()
            .flat_map(|attempt| &attempt.stuck)
            .find(|rule| **rule == rule.reversed() && equations.contains(rule) && most > 200)
        {
            return Ending::Stuck(mirrored.clone());
        }
        most *= 2;
    }
    first_stuck.map_or(Ending::OutOfTime, Ending::Stuck)
}

/// Unary symbols above the others and constants last, and then other arrangements: all of them, if there are few.
fn precedences(equations: &[Rule]) -> Vec<Vec<(Symbol, usize)>> {
    let mut first: Vec<(Symbol, usize)> = signature(equations).into_iter().collect();
    let is_defined = |symbol: Symbol| equations.iter().any(|equation| equation.left.root() == Some(symbol));
    first.sort_by_key(|&(symbol, arity)| (arity == 0, arity != 1, Reverse(symbol)));
    let mut by_role = first.clone();
    by_role.sort_by_key(|&(symbol, _)| (!is_defined(symbol), Reverse(symbol)));
    let mut all = vec![first.clone(), by_role];
    for number in (1..4 * MAX_PRECEDENCES as u128)
        .map(|seed| if first.len() > 5 { seed.wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835) } else { seed })
    {
        let mut rest = first.clone();
        let mut digits = number;
        let pick = |len: usize| {
            let digit = digits % len as u128;
            digits /= len as u128;
            rest.remove(digit as usize)
        };
        rewrite_core::matching::index_or_push(&mut all, (1..=first.len()).rev().map(pick).collect());
    }
    all.truncate(MAX_PRECEDENCES);
    all
}

impl Attempt {
    fn new(equations: &[Rule], precedence: Vec<(Symbol, usize)>, style: Style) -> Attempt {
        let queue = equations.iter().map(|equation| Reverse((0, equation.clone(), None))).collect();
        Attempt {
            precedence,
            style,
            rules: Vec::new(),
            events: Vec::new(),
            lemmas: Vec::new(),
            queue,
            stuck: Vec::new(),
        }
    }

    /// Goes on until no equation is left, or else gives nothing after `most` events.
    fn advance(&mut self, most: usize, clock: &Clock) -> Option<()> {
        while !self.queue.is_empty() {
            if self.events.len() + self.stuck.len() >= most || clock.is_out() {
                return None;
            }
            let Reverse((_, equation, source)) = self.queue.pop()?;
            self.orient(equation, source);
        }
        Some(())
    }

    /// Makes a rule of an equation, unless its sides have one normal form. A critical pair comes with its `source`.
    fn orient(&mut self, equation: Rule, source: Option<Tree>) {
        let mut terms = self.steps_from(&equation.left);
        terms.reverse();
        terms.extend(source.clone());
        terms.extend(self.steps_from(&equation.right));
        let normal = Rule::new(&terms[0], &terms[terms.len() - 1]);
        if normal.left == normal.right || self.stuck.contains(&normal) {
            return;
        }
        self.lemmas.push(Conversion(terms));
        let directions = [normal.clone(), normal.reversed()];
        match directions.into_iter().find(|rule| self.exceeds(&rule.left, &rule.right)) {
            Some(rule) => {
                self.events.push(Event::Added { source, equation, rule: rule.clone() });
                self.add(rule);
            }
            None => self.stuck.push(normal),
        }
    }

    /// A term, and the steps to its normal form if that is near.
    fn steps_from(&self, tree: &Tree) -> Vec<Tree> {
        normalizing(&self.rules, tree).unwrap_or_else(|| vec![tree.clone()])
    }

    fn add(&mut self, rule: Rule) {
        let new = std::slice::from_ref(&rule);
        let dropped: Vec<Rule> = self.rules.extract_if(.., |old| step(new, &old.left).is_some()).collect();
        self.events.extend(dropped.iter().cloned().map(Event::Dropped));
        self.rules.push(rule.clone());
        self.normalize_right_sides();
        let peaks = [peaks(new, &self.rules, false), peaks(&self.rules, new, false)];
        for peak in peaks.into_iter().flatten().flatten() {
            self.enqueue(Rule { left: peak.by_inner, right: peak.by_outer }, Some(peak.source));
        }
        let is_changed = |other: &mut Rule| step(new, &other.left).is_some() || step(new, &other.right).is_some();
        let changed: Vec<Rule> = self.stuck.extract_if(.., is_changed).collect();
        for equation in dropped.into_iter().chain(changed) {
            self.enqueue(equation, None);
        }
    }

    fn normalize_right_sides(&mut self) {
        for index in 0..self.rules.len() {
            let mut terms = self.steps_from(&self.rules[index].right);
            if let [_, .., normal] = &terms[..] {
                self.rules[index].right = normal.clone();
                terms.insert(0, self.rules[index].left.clone());
                self.lemmas.push(Conversion(terms));
            }
        }
    }

    /// Small equations are taken first.
    fn enqueue(&mut self, equation: Rule, source: Option<Tree>) {
        let size = equation.left.size(usize::MAX) + equation.right.size(usize::MAX);
        self.queue.push(Reverse((size, equation, source)));
    }

    /// In the lexicographic path order, or in Knuth and Bendix's with each symbol's weight 1, but 0 for a greatest unary one.
    fn exceeds(&self, left: &Tree, right: &Tree) -> bool {
        let Some(own) = left.root() else {
            return left != right && left.subterms().any(|part| part == right);
        };
        let Some(other) = right.root() else {
            return left != right && left.subterms().any(|part| part == right);
        };
        let rank = |symbol: Symbol| self.precedence.iter().position(|(own, _)| *own == symbol);
        let mut different = left.arguments().iter().zip(right.arguments()).filter(|(a, b)| a != b);
        let first = if self.style == Style::FromTheRight { different.next_back() } else { different.next() };
        let by_root = || rank(own) < rank(other) || own == other && first.is_some_and(|(a, b)| self.exceeds(a, b));
        if self.style != Style::Weights {
            return by_root() && right.arguments().iter().all(|argument| self.exceeds(left, argument))
                || left.arguments().iter().any(|argument| argument == right || self.exceeds(argument, right));
        }
        let weight = |tree: &Tree| {
            tree.subterms()
                .filter(|part| part.root().map(|symbol| (symbol, 1)).as_ref() != self.precedence.first())
                .count()
        };
        let count = |tree: &Tree, variable: u32| tree.variables().filter(|&number| number == variable).count();
        right.variables().all(|number| count(left, number) >= count(right, number))
            && (weight(left) > weight(right) || weight(left) == weight(right) && by_root())
    }
}
