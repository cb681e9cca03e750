//! Compiles the rules for one shape of term: the automaton's states become instructions.

use super::body::Emitter;
use super::code::{Address, Code, NO_RULE, Op, Reg, Slots, Source, Task};
use super::rule::{Guard, Rule};
use super::shape::Shape;
use super::table::Table;
use crate::matching::{Automaton, Case, Check, Pattern, Probe, State, StateId, Test};
use crate::terms::deep;
use std::borrow::Cow;

/// Leaves half of a window to the right side.
const MATCH_REGISTERS: usize = 128;
/// With more cases than this, a table beats testing each in turn.
const MAX_CHAIN: usize = 4;

struct Compiler<'a> {
    table: &'a Table,
    code: &'a mut Code,
    shape: Shape,
    /// The jumps to each state that has no code yet.
    jumps: Vec<Vec<Address>>,
}

/// Appends the procedure for `shape` to `code`.
pub fn compile(table: &Table, code: &mut Code, shape: Shape) {
    let pattern = |rule: usize| match &table.rules[rule] {
        Rule { pattern, .. } if is_compiled(&table.rules[rule], shape) => (rule, Cow::Borrowed(pattern)),
        Rule { pattern, .. } => (rule, Cow::Owned(pattern.outline())),
    };
    let patterns: Vec<(usize, Cow<'_, Pattern>)> = table.rules_for(shape).into_iter().map(pattern).collect();
    let rules = patterns.iter().map(|(rule, pattern)| (*rule, pattern.as_ref()));

    let mut elements = shape.elements();
    let mut used = elements.iter().flatten().count();
    if let Some((symbol, position)) = shape.symbol().zip(elements.iter().position(Option::is_none)) {
        let is_bound =
            |pattern: &Pattern| pattern.children(0).nth(position).is_some_and(|at| pattern.symbol(at).is_none());
        if rules.clone().any(|(_, pattern)| is_bound(pattern)) {
            code.emit(Op::Constant { into: used as Reg, term: symbol });
            elements[position] = Some(used);
            used += 1;
        }
    }
    let automaton = match shape {
        Shape::Whole(_) => Automaton::for_term(rules, MATCH_REGISTERS),
        _ => Automaton::for_elements(rules, &elements, used, MATCH_REGISTERS),
    };
    let mut compiler = Compiler { table, code, shape, jumps: vec![Vec::new(); automaton.states.len()] };
    compiler.states(&automaton, used);
}

impl Compiler<'_> {
    /// Emits each state after all that lead to it, and where it can, straight after a test it follows.
    fn states(&mut self, automaton: &Automaton, arguments: usize) {
        let sources = automaton.sources();
        self.state(automaton, automaton.start, &sources, arguments);
        for id in (0..automaton.start).rev() {
            if !self.jumps[id].is_empty() {
                self.code.land_all(std::mem::take(&mut self.jumps[id]));
                self.state(automaton, id, &sources, arguments);
            }
        }
    }

    fn state(&mut self, automaton: &Automaton, id: StateId, sources: &[usize], arguments: usize) {
        let follow = |this: &mut Self, next: StateId| match sources[next] {
            1 if next != 0 => deep(|| this.state(automaton, next, sources, arguments)),
            _ => this.jump(Op::Jump { to: 0 }, next),
        };
        match &automaton.states[id] {
            State::Fail if !self.table.is_innermost => {
                self.code.emit(Op::Constant { into: 0, term: NO_RULE });
                self.code.emit(Op::Return { reg: 0 });
            }
            State::Fail => {
                let reg = self.subject(arguments);
                self.code.emit(Op::Return { reg });
            }
            State::Match { used, rule, slots, opened, otherwise } => {
                let slots = slots.iter().map(|slot| slot.map(|register| register as Reg)).collect();
                let rejections = self.candidate(*rule, slots, opened, *used);
                self.jumps[*otherwise].extend(rejections);
            }
            State::Check { register, check, next, otherwise, .. } => {
                let reg = *register as Reg;
                match *check {
                    Check::Same(other) => self.jump(Op::IfSame { reg, other: other as Reg, otherwise: 0 }, *otherwise),
                    Check::Equal(term) => self.jump(Op::IfEqual { reg, term, otherwise: 0 }, *otherwise),
                    Check::Hook { .. } => {}
                }
                follow(self, *next);
            }
            State::Switch { used, register, cases, otherwise } => {
                let (reg, into) = (*register as Reg, *used as Reg);
                let key = |case: &Case| match case.probe {
                    Probe::Key(key) => Some(key.term().case()),
                    Probe::Integer(integer) => Some(integer.case()),
                    Probe::Length(_) => None,
                };
                if (MAX_CHAIN + 1..1 << 16).contains(&cases.len()) && cases.iter().all(|case| key(case).is_some()) {
                    let mut cases: Vec<&Case> = cases.iter().collect();
                    cases.sort_by_key(|case| key(case));
                    let first = self.code.table.len();
                    self.code.table.extend(cases.iter().filter_map(|case| Some((key(case)?, 0))));
                    self.jump(
                        Op::Switch { reg, count: cases.len() as u16, first: first as u32, otherwise: 0 },
                        *otherwise,
                    );
                    for (entry, case) in (first..).zip(cases) {
                        self.code.table[entry].1 = self.code.here();
                        self.load(reg, into, case);
                        follow(self, case.next);
                    }
                    return;
                }
                let mut previous = None;
                for case in Case::likeliest_first(cases) {
                    if let Some(test) = previous {
                        self.code.land(test);
                    }
                    previous = Some(self.test(reg, into, case));
                    follow(self, case.next);
                }
                self.jumps[*otherwise].extend(previous);
            }
        }
    }

    fn jump(&mut self, op: Op, state: StateId) {
        self.jumps[state].push(self.code.emit(op));
    }

    fn test(&mut self, reg: Reg, into: Reg, case: &Case) -> Address {
        let test = match (case.probe, case.load.start, case.load.end) {
            (Probe::Key(key), 1, 2) => return self.code.emit(Op::Unpack1 { reg, into, key, otherwise: 0 }),
            (Probe::Key(key), 1, 3) => return self.code.emit(Op::Unpack2 { reg, into, key, otherwise: 0 }),
            (Probe::Key(key), ..) => Op::IfKey { reg, key, otherwise: 0 },
            (Probe::Integer(term), ..) => Op::IfEqual { reg, term, otherwise: 0 },
            (Probe::Length(len), ..) => Op::IfLength { reg, len: len as u8, otherwise: 0 },
        };
        let test = self.code.emit(test);
        self.load(reg, into, case);
        test
    }

    fn load(&mut self, reg: Reg, into: Reg, case: &Case) {
        let from = case.load.start as u8;
        self.code.emit(match case.load.len() {
            0 => return,
            1 => Op::Load1 { reg, into, from },
            2 => Op::Load2 { reg, into, from },
            count => Op::Load { reg, into, from, count: count as u8 },
        });
    }

    /// Emits a rule whose pattern, or outline, has matched. Returns the jumps that turn it down.
    fn candidate(&mut self, index: usize, slots: Slots, opened: &[(usize, usize)], used: usize) -> Vec<Address> {
        let rule = &self.table.rules[index];
        let mut rejections = Vec::new();
        if is_compiled(rule, self.shape) {
            let source = Source { body: rule.body.clone(), guard: None };
            let start = self.code.here();
            let guarded = match &rule.guard {
                Guard::Compiled(template, condition) => {
                    let source = Source { guard: Some(template.clone()), ..source.clone() };
                    Emitter::new(self.table, self.code, source, slots.clone(), used).guard(index, condition)
                }
                _ => Some(Default::default()),
            };
            match guarded {
                Some((turned_down, to_host)) => {
                    let matched =
                        |&(item, reg)| Some((rule.body.template.rebuilding(&rule.pattern, item)?, reg as Reg));
                    let mut emitter = Emitter::new(self.table, self.code, source, slots, used);
                    emitter.matched = opened.iter().filter_map(matched).collect();
                    emitter.body();
                    if to_host.is_empty() {
                        return turned_down;
                    }
                    self.code.land_all(to_host);
                    rejections = turned_down;
                }
                None => self.code.truncate(start),
            }
        }
        let reg = self.subject(used);
        self.code.slow(Task::TryRule { rule: index, reg }, (reg + 1).max(used as Reg));
        rejections.push(self.code.emit(Op::Jump { to: 0 }));
        rejections
    }

    /// Builds the term that the arguments stand for, in the first free register.
    fn subject(&mut self, used: usize) -> Reg {
        if let Shape::Whole(_) = self.shape {
            return 0;
        }
        let (elements, into) = (self.shape.elements(), used as Reg);
        for (offset, element) in (0..).zip(&elements) {
            self.code.emit(match (element, self.shape.symbol()) {
                (Some(reg), _) => Op::Move { into: into + offset, reg: *reg as Reg },
                (None, symbol) => Op::Constant { into: into + offset, term: symbol.unwrap_or_default() },
            });
        }
        self.code.emit(Op::List { into, count: elements.len() as u8 });
        into
    }
}

/// Whether the machine can match a rule alone. A bare variable would need the list that is not built.
fn is_compiled(rule: &Rule, shape: Shape) -> bool {
    let has_root = matches!(shape, Shape::Whole(_)) || matches!(rule.pattern.items()[0].test, Test::List | Test::Any);
    has_root && rule.pattern.is_compilable() && !matches!(rule.guard, Guard::Host)
}
