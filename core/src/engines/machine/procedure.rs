//! Compiles the rules for one shape of term: the automaton's states become instructions.

use super::body::{Emitter, Sharing};
use super::code::{Address, Code, NAMED, NO_RULE, Op, Reg, Slot, Slots, Source, Task, UNMARKED, named};
use super::guard::Exits;
use super::rule::{Guard, Rule};
use super::shape::Shape;
use super::table::Table;
use crate::matching::{Automaton, Case, Check, Part, PartId, Pattern, Probe, State, StateId, Template, Test};
use crate::terms::{Marks, deep};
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

/// A state in which a rule's pattern, or its outline, has matched.
struct Candidate<'a> {
    rule: usize,
    slots: &'a [Option<usize>],
    opened: &'a [(usize, usize)],
    used: usize,
    otherwise: StateId,
}

impl Candidate<'_> {
    fn at(automaton: &Automaton, id: StateId) -> Option<Candidate<'_>> {
        let State::Match { used, rule, ref slots, ref opened, otherwise } = automaton.states[id] else { return None };
        Some(Candidate { rule, slots, opened, used, otherwise })
    }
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
        let is_bound = |pattern: &Pattern| {
            let is_tested = pattern.children(0).nth(position).is_some_and(|at| pattern.symbol(at).is_none());
            is_tested || pattern.margins(0).is_some_and(|margins| usize::from(margins.before) <= position)
        };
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
            State::Match { .. } => {
                let first = Candidate::at(automaton, id);
                let next = |last: &Candidate<'_>| {
                    Candidate::at(automaton, last.otherwise)
                        .filter(|candidate| sources[last.otherwise] == 1 && self.begin_alike(last, candidate))
                };
                let candidates: Vec<Candidate<'_>> = std::iter::successors(first, next).collect();
                let rejections = self.candidates(&candidates);
                self.jumps[candidates[candidates.len() - 1].otherwise].extend(rejections);
            }
            State::Check { used, register, check, next, otherwise } => {
                let reg = *register as Reg;
                match *check {
                    Check::Same(other) => self.jump(Op::IfSame { reg, other: other as Reg, otherwise: 0 }, *otherwise),
                    Check::Equal(term) => self.jump(Op::IfEqual { reg, term, otherwise: 0 }, *otherwise),
                    Check::Spread(margins) => {
                        self.jump(Op::Spread { reg, into: *used as Reg, margins, otherwise: 0 }, *otherwise)
                    }
                    Check::Hook { hook, arity } => {
                        self.code.slow(Task::Hook { hook, reg, into: *used as Reg, count: arity as u8 }, *used as Reg);
                        self.jump(Op::Jump { to: 0 }, *otherwise);
                    }
                }
                follow(self, *next);
            }
            State::Switch { used, register, cases, otherwise } => {
                let reg = *register as Reg;
                let into = *used as Reg;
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

    /// Whether the guards of two rules begin with the same call, as `f x = true` and `f x = false` do.
    fn begin_alike(&self, first: &Candidate<'_>, second: &Candidate<'_>) -> bool {
        let [Some((left, a)), Some((right, b))] = [first, second].map(|candidate| self.first_compared(candidate.rule))
        else {
            return false;
        };
        let same_slot = |a: usize, b: usize| first.slots[a].is_some() && first.slots[a] == second.slots[b];
        first.used == second.used && matches!(left.part(a), Part::List(_)) && left.is_like(a, right, b, &same_slot)
    }

    fn first_compared(&self, rule: usize) -> Option<(&Template, PartId)> {
        let rule = Some(&self.table.rules[rule]).filter(|rule| is_compiled(rule, self.shape))?;
        let Guard::Compiled(stages, _) = &rule.guard else { return None };
        Some((&stages[0].template, stages[0].condition.first_compared().filter(|_| stages[0].binder.is_none())?))
    }

    /// Emits rules whose patterns, or outlines, have matched, and which [begin alike](Self::begin_alike).
    ///
    /// Returns the jumps that turn the last one down.
    fn candidates(&mut self, candidates: &[Candidate<'_>]) -> Vec<Address> {
        let start = self.code.here();
        let used = candidates[0].used;
        let mut to_host = Vec::new();
        let handle = (candidates.len() > 1).then_some(used as Reg);
        let reserved = if handle.is_some() { 3 } else { 0 };
        self.code.ops.extend((used..used + reserved).map(|reg| Op::Constant { into: reg as Reg, term: UNMARKED }));
        let mut rejections = Vec::new();
        for (index, candidate) in candidates.iter().enumerate() {
            self.code.land_all(std::mem::take(&mut rejections));
            let sharing = handle.map(|handle| Sharing { handle, is_kept: index > 0, uses_left: None });
            let Some(exits) = self.compiled(candidate, used + reserved, sharing) else {
                self.code.truncate(start);
                to_host.clear();
                break;
            };
            rejections = exits.rejections;
            to_host.push(exits.to_host);
        }
        if !to_host.is_empty() && to_host.iter().all(Vec::is_empty) {
            return rejections;
        }
        let mut to_host = to_host.into_iter();
        for candidate in candidates {
            self.code.land_all(to_host.next().unwrap_or_default());
            let absent = self.require_sought(candidate.rule);
            let reg = self.subject(used);
            self.code.slow(Task::TryRule { rule: candidate.rule, reg }, (reg + 1).max(used as Reg));
            self.code.land_all(Vec::from_iter(absent));
        }
        rejections.push(self.code.emit(Op::Jump { to: 0 }));
        rejections
    }

    /// For a rule that seeks an element between sequences: emits the jump that is taken if no argument could be it.
    fn require_sought(&mut self, rule: usize) -> Option<Address> {
        if let Shape::Whole(_) = self.shape {
            return None;
        }
        let key = self.table.rules[rule].pattern.sought_key()?;
        let arguments = self.shape.elements().into_iter().flatten();
        let found = arguments.map(|reg| self.code.jump_if_key(reg as Reg, key)).collect();
        let absent = self.code.emit(Op::Jump { to: 0 });
        self.code.land_all(found);
        Some(absent)
    }

    /// Emits a rule's guard and right side, unless only the host can decide it.
    fn compiled(&mut self, candidate: &Candidate<'_>, used: usize, sharing: Option<Sharing>) -> Option<Exits> {
        let rule = Some(&self.table.rules[candidate.rule]).filter(|rule| is_compiled(rule, self.shape))?;
        let (stages, body) = match &rule.guard {
            Guard::Compiled(stages, body) => (&stages[..], body),
            _ => (&[][..], &rule.body),
        };
        let (slots, used) = self.slots(candidate, used);
        let watches = self.watch(rule);
        let mut emitter = Emitter::new(self.table, self.code, Source { body: body.clone(), guard: None }, slots, used);
        let mut exits = emitter.guard(candidate.rule, stages, sharing)?;
        exits.to_host.extend(watches);
        let matched = |&(item, reg)| Some((body.template.rebuilding(&rule.pattern, item)?, reg as Reg));
        emitter.matched = candidate.opened.iter().filter_map(matched).collect();
        emitter.body();
        Some(exits)
    }

    /// Where the slots of a match are, and how many registers are then filled.
    fn slots(&mut self, candidate: &Candidate<'_>, mut used: usize) -> (Slots, usize) {
        let pattern = &self.table.rules[candidate.rule].pattern;
        let mut slots = Vec::new();
        for (slot, register) in candidate.slots.iter().enumerate() {
            let margins = pattern.list_around(slot).and_then(|list| pattern.margins(list));
            let mut reg = register.map(|register| register as Reg);
            // A sequence among the arguments needs the list that they stand for.
            if reg.is_none() && margins.is_some() {
                reg = Some(self.subject(used));
                used += 1;
            }
            slots.push(reg.map(|reg| Slot { reg, margins: margins.unwrap_or_default() }));
        }
        (slots.into(), used)
    }

    /// Emits the jumps that are taken if something is pending in an element that a rule watches.
    fn watch(&mut self, rule: &Rule) -> Vec<Address> {
        let elements = self.shape.elements();
        let is_whole = matches!(self.shape, Shape::Whole(_));
        let is_watched =
            |index: usize| rule.watched.iter().any(|&element| is_whole || element == index || element == usize::MAX);
        let watched = (0..elements.len()).filter(|&index| is_watched(index));
        let regs: Vec<Reg> = watched.filter_map(|index| Some(elements[index]? as Reg)).collect();
        let test = |regs: &[Reg]| Op::IfUnmarked { args: named(regs), marks: Marks::PENDING, otherwise: 0 };
        regs.chunks(NAMED).map(|regs| self.code.emit(test(regs))).collect()
    }

    /// Builds the term that the arguments stand for, in the first free register.
    fn subject(&mut self, used: usize) -> Reg {
        if let Shape::Whole(_) = self.shape {
            return 0;
        }
        let elements = self.shape.elements();
        let into = used as Reg;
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

/// Whether the machine matches a rule itself. A bare variable would need the list that is not built.
fn is_compiled(rule: &Rule, shape: Shape) -> bool {
    let has_root = matches!(shape, Shape::Whole(_)) || matches!(rule.pattern.items()[0].test, Test::List | Test::Any);
    has_root && rule.pattern.is_compilable() && !matches!(rule.guard, Guard::Host)
}
