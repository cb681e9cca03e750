//! Completion under one order (Knuth and Bendix, 1970; Huet, 1981).
//!
//! The smallest equation is taken first. One that cannot be oriented waits, and is overlapped in both directions, as
//! in unfailing completion (Bachmair, Dershowitz and Plaisted, 1989).

use super::rules::Rules;
use crate::clock::Clock;
use crate::proof::{Conversion, Peak};
use crate::reduction::Reduction;
use crate::rewriting::{peaks, step};
use crate::tree::{Rule, Substitution, Tree};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// An attempt is given up when it needs a side with so many parts, or has so many equations to look at.
const MAX_SIZE: usize = 400;
const MAX_QUEUED: usize = 300_000;
const MAX_WAITING: usize = 60;
/// What an overlap costs, in terms that could have been tried in that time.
const OVERLAP_WORK: u64 = 25;

/// What happened on the way.
#[derive(Clone)]
pub enum Event {
    /// An equation became a rule. With a source, it was the critical pair of that term.
    Added { source: Option<Tree>, equation: Rule, rule: Rule },
    /// A later rule rewrites this one's left side.
    Dropped(Rule),
    /// The order gives this equation no direction.
    Waits(Rule),
}

#[derive(Clone, Copy, PartialEq)]
pub enum State {
    Going,
    Complete,
    /// Only equations that wait are left.
    Stuck,
    OutOfSteps,
    TooLarge,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Queued {
    size: usize,
    /// Of two equally small ones, the older goes first.
    age: usize,
    equation: Rule,
    source: Option<Tree>,
    /// The rules that overlap. If one is dropped, so is the pair.
    parents: [Option<usize>; 2],
}

pub struct Attempt {
    pub order: Reduction,
    pub state: State,
    pub rules: Rules,
    pub waiting: Vec<Rule>,
    pub events: Vec<Event>,
    /// Why each rule and each equation on the way is true.
    pub lemmas: Vec<Conversion>,
    queue: BinaryHeap<Reverse<Queued>>,
    age: usize,
    max_rules: usize,
}

fn size(equation: &Rule) -> usize {
    equation.left.size(MAX_SIZE) + equation.right.size(MAX_SIZE)
}

impl Attempt {
    pub fn new(equations: &[Rule], order: Reduction, max_rules: usize) -> Attempt {
        let mut attempt = Attempt {
            order,
            state: State::Going,
            rules: Rules::new(),
            waiting: Vec::new(),
            events: Vec::new(),
            lemmas: Vec::new(),
            queue: BinaryHeap::new(),
            age: 0,
            max_rules,
        };
        equations.iter().for_each(|equation| attempt.enqueue(0, equation.clone(), None, [None; 2]));
        attempt
    }

    /// The smaller this is, the likelier the attempt is to end well.
    pub fn burden(&self) -> usize {
        let rules: usize = self.rules.numbered().map(|(_, rule)| size(rule)).sum();
        rules + 4 * self.waiting.iter().map(size).sum::<usize>()
    }

    /// Goes on until it ends, or has done so much `work` in all.
    pub fn advance(&mut self, work: u64, clock: &Clock) {
        while self.state == State::Going && self.rules.work.get() < work && !clock.is_out() {
            match self.queue.pop() {
                None if self.waiting.is_empty() => self.state = State::Complete,
                None => self.state = State::Stuck,
                Some(Reverse(next)) if next.parents.iter().flatten().any(|&rule| self.rules.get(rule).is_none()) => {}
                Some(Reverse(next)) => {
                    let is_handled = self.handle(next.equation, next.source).is_some();
                    if !is_handled || self.queue.len() > MAX_QUEUED || self.waiting.len() > MAX_WAITING {
                        self.state = State::TooLarge;
                    }
                }
            }
        }
    }

    fn normal(&self, equation: &Rule) -> Option<Rule> {
        let left = self.rules.normal_form(&equation.left, MAX_SIZE)?;
        Some(Rule { left, right: self.rules.normal_form(&equation.right, MAX_SIZE)? })
    }

    /// Whether an equation is trivial, or is an instance of one that waits, in some context.
    fn is_known(&self, left: &Tree, right: &Tree) -> bool {
        let is_instance = |one: &Tree, other: &Tree| {
            Substitution::matching(one, left).is_some_and(|mut values| values.extend(other, right))
        };
        if left == right
            || self.waiting.iter().any(|own| is_instance(&own.left, &own.right) || is_instance(&own.right, &own.left))
        {
            return true;
        }
        let mut arguments = left.arguments().iter().zip(right.arguments());
        let have_one_root = !self.waiting.is_empty() && !left.is_variable() && left.root() == right.root();
        have_one_root && arguments.all(|(left, right)| self.is_known(left, right))
    }

    /// Makes a rule of an equation, unless its sides have one normal form. Nothing, if they are too large.
    fn handle(&mut self, equation: Rule, source: Option<Tree>) -> Option<()> {
        let normal = self.normal(&equation)?;
        if self.is_known(&normal.left, &normal.right) {
            return Some(());
        }
        let mut terms = self.rules.steps(&equation.left, 4 * MAX_SIZE)?;
        terms.reverse();
        terms.extend(source.clone());
        terms.extend(self.rules.steps(&equation.right, 4 * MAX_SIZE)?);
        let normal = Rule::new(terms.first()?, terms.last()?);
        self.lemmas.push(Conversion(terms));
        self.spend(10 * size(&normal) as u64);
        let Some(rule) = [normal.clone(), normal.reversed()].into_iter().find(|rule| self.order.orients(rule)) else {
            self.events.push(Event::Waits(normal.clone()));
            self.waiting.push(normal.clone());
            for direction in [normal.reversed(), normal] {
                self.overlap(&direction, None);
            }
            return Some(());
        };
        if self.rules.count() == self.max_rules {
            self.state = State::OutOfSteps;
            return Some(());
        }
        self.events.push(Event::Added { source, equation, rule: rule.clone() });
        let number = self.rules.add(rule.clone());
        self.simplify_by(&rule, number)?;
        let rule = self.rules.get(number)?.clone();
        self.overlap(&rule, Some(number));
        Some(())
    }

    /// Keeps the other rules and the waiting equations normal under a new rule.
    fn simplify_by(&mut self, new: &Rule, number: usize) -> Option<()> {
        let rewrites = |tree: &Tree| step(std::slice::from_ref(new), tree).is_some();
        let others: Vec<(usize, Rule)> = self.rules.numbered().map(|(own, rule)| (own, rule.clone())).collect();
        self.spend(4 * others.len() as u64);
        let (dropped, kept): (Vec<_>, Vec<_>) =
            others.into_iter().partition(|(own, rule)| *own != number && rewrites(&rule.left));
        for (own, rule) in dropped {
            self.rules.set_right(own, None);
            self.events.push(Event::Dropped(rule.clone()));
            self.enqueue(0, rule, None, [None; 2]);
        }
        for (own, rule) in kept.into_iter().filter(|(_, rule)| rewrites(&rule.right)) {
            let steps = self.rules.steps(&rule.right, MAX_SIZE)?;
            self.rules.set_right(own, steps.last().cloned());
            self.lemmas.push(Conversion([vec![rule.left], steps].concat()));
        }
        let changed: Vec<Rule> =
            self.waiting.extract_if(.., |own| rewrites(&own.left) || rewrites(&own.right)).collect();
        changed.into_iter().for_each(|equation| self.enqueue(0, equation, None, [None; 2]));
        Some(())
    }

    /// Queues the critical pairs of a new rule, or of one direction of a waiting equation, with all others.
    fn overlap(&mut self, new: &Rule, number: Option<usize>) {
        if new.left.is_variable() {
            return;
        }
        let directions =
            self.waiting.iter().flat_map(|own| [own.clone(), own.reversed()]).filter(|own| !own.left.is_variable());
        let rules = self.rules.numbered().map(|(own, rule)| (Some(own), rule.clone()));
        let (numbers, others): (Vec<Option<usize>>, Vec<Rule>) = rules.chain(directions.map(|own| (None, own))).unzip();
        let new = std::slice::from_ref(new);
        self.spend(4 * others.len() as u64);
        for (other, own) in others.chunks(1).zip(numbers) {
            let inside = peaks(new, other, false).unwrap_or_default();
            let around = if other == new { Vec::new() } else { peaks(other, new, false).unwrap_or_default() };
            inside.into_iter().chain(around).for_each(|peak| self.consider(peak, [number, own]));
        }
    }

    fn consider(&mut self, Peak { source, by_inner, by_outer, inner, .. }: Peak, parents: [Option<usize>; 2]) {
        self.spend(OVERLAP_WORK);
        // With a redex inside the inner one, the pair follows from others (Kapur, Musser and Narendran, 1988).
        let redex = source.at(&inner[0].0).unwrap_or(&source);
        if !redex.arguments().iter().all(|argument| self.rules.is_normal(argument)) {
            return;
        }
        let equation = Rule { left: by_inner, right: by_outer };
        match self.normal(&equation) {
            Some(normal) if self.is_known(&normal.left, &normal.right) => {}
            normal => {
                self.enqueue(normal.map_or(2 * MAX_SIZE, |normal| size(&normal)), equation, Some(source), parents)
            }
        }
    }

    fn enqueue(&mut self, size: usize, equation: Rule, source: Option<Tree>, parents: [Option<usize>; 2]) {
        self.age += 1;
        self.queue.push(Reverse(Queued { size, age: self.age, equation, source, parents }));
    }

    fn spend(&self, work: u64) {
        self.rules.work.set(self.rules.work.get() + work);
    }
}
