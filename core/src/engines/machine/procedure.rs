//! Compiles the rules for one shape of term: the automaton's states become instructions.

use super::body::{Emitter, Sharing};
use super::code::{Address, Code, NO_RULE, Op, Reg, Slot, Slots, Source, Task, UNMARKED};
use super::host::Progress;
use super::implied::without_implied_sorts;
use super::relation::Yielding;
use super::rule::{Guard, Question, Rule};
use super::shape::{Job, Shape, Signature};
use super::table::Table;
use crate::matching::{Automaton, Case, Check, Indexing, Part, PartId, Pattern, Probe, State, StateId, Template, Test};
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
    job: Job,
    /// The jumps to each state that has no code yet.
    jumps: Vec<Vec<Address>>,
}

/// The jumps out of the code for a rule.
struct Exits {
    /// Those taken if it does not apply.
    rejections: Vec<Address>,
    /// Those taken, before any of its work, if only the host can tell.
    to_host: Vec<Address>,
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

/// Appends a procedure to `code`.
pub fn compile(table: &Table, code: &mut Code, Signature { shape, job, sorts }: Signature) {
    let rules = match (job, shape) {
        (Job::Matched { rule, slots }, _) => return compile_matched(table, code, rule, slots),
        (Job::Rewrite, _) => table.rules_for(shape),
        (_, Shape::Whole(call)) => table.rules_of(Some(call.head().key()), shape),
        _ => table.rules_of(shape.symbol().map(|word| word.key()), shape),
    };
    let pattern = |rule: usize| match &table.rules[rule] {
        Rule { pattern, .. } if is_compiled(&table.rules[rule], shape) => {
            (rule, without_implied_sorts(table, pattern, sorts))
        }
        Rule { pattern, .. } => (rule, Cow::Owned(pattern.outline())),
    };
    let patterns: Vec<(usize, Cow<'_, Pattern>)> = rules.into_iter().map(pattern).collect();
    let rules = patterns.iter().map(|(rule, pattern)| (*rule, pattern.as_ref()));

    let mut elements = shape.elements();
    let mut used = elements.iter().flatten().count() + usize::from(job == Job::Solve);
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
    let may_have_sort =
        |sort, probe| table.declared.as_ref().is_none_or(|declared| declared.may_have_sort(sort, probe));
    let indexing = (job != Job::Rewrite).then_some::<Indexing<'_>>(&may_have_sort);
    let automaton = match shape.is_whole() {
        true => Automaton::for_first_of(rules, used, MATCH_REGISTERS),
        false => Automaton::for_elements(rules, &elements, used, MATCH_REGISTERS, indexing),
    };
    let mut compiler = Compiler { table, code, shape, job, jumps: vec![Vec::new(); automaton.states.len()] };
    compiler.states(&automaton, used);
}

/// Appends what comes after the left side of a relation's rule. Its slots are the first registers.
fn compile_matched(table: &Table, code: &mut Code, index: usize, count: usize) {
    let rule = &table.rules[index];
    let (stages, body) = rule.stages();
    let filled = (0..count).map(|slot| Some(Slot::whole(slot as Reg)));
    let slots: Slots = filled.chain(rule.bags.iter().map(|_| None)).collect();
    let source = Source { body: body.clone(), guard: None };
    let yielding = Yielding { rule: index, continuation: count as Reg, has_alternative: false };
    let start = code.here();
    if let Some(rejections) =
        Emitter::new(table, code, source.clone(), slots.clone(), count + 1).solve(yielding, stages)
    {
        code.land_all(rejections);
        return code.give(table.primitives.truth[0]);
    }
    code.truncate(start);
    Emitter::new(table, code, source, slots, count + 1).leave_to_solve(yielding, Progress::Guard(0));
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
            State::Fail if !self.table.is_innermost => self.code.give(NO_RULE),
            State::Fail if self.job != Job::Rewrite => self.code.give(self.table.primitives.truth[0]),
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
                    Check::Sort(sort) => self.jump(self.table.sort_test(reg, sort), *otherwise),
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
                        self.code.load(reg, into, case.load.clone());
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
        self.code.load(reg, into, case.load.clone());
        test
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
        let first = rule.stages().0.first()?;
        let is_plain_test = first.binder.is_none() && matches!(first.question, Question::None);
        if !is_plain_test || !rule.bags.is_empty() || rule.relation.is_some() {
            return None;
        }
        Some((&first.template, first.condition.first_compared()?))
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
                rejections.clear();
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
            rejections.extend(self.leave_to_host(candidate));
            self.code.land_all(Vec::from_iter(absent));
        }
        rejections.push(self.code.emit(Op::Jump { to: 0 }));
        rejections
    }

    /// Has the host match a rule. It returns the jumps, if any, that then turn the rule down.
    fn leave_to_host(&mut self, candidate: &Candidate<'_>) -> Vec<Address> {
        let mut used = candidate.used;
        let yielding = self.yielding(candidate, &mut used);
        let reg = self.subject(used);
        let used = used.max(usize::from(reg) + 1);
        let Some(yielding) = yielding else {
            self.code.slow(Task::TryRule { rule: candidate.rule, reg }, used as Reg);
            return Vec::new();
        };
        let source = Source { body: self.table.rules[candidate.rule].body.clone(), guard: None };
        let mut emitter = Emitter::new(self.table, self.code, source, Slots::default(), used);
        emitter.leave_to_solve(yielding, Progress::Unmatched(reg));
        emitter.failures
    }

    /// Where the answers of a rule go, if it is one of a relation. That may take one more register.
    fn yielding(&mut self, candidate: &Candidate<'_>, used: &mut usize) -> Option<Yielding> {
        let continuation = match self.job {
            Job::Rewrite | Job::Matched { .. } => return None,
            Job::Solve => self.shape.elements().iter().flatten().count() as Reg,
            Job::Search => {
                let into = *used as Reg;
                self.code.continuation_for_host(into, self.table.rules[candidate.rule].body.rule);
                *used += 1;
                into
            }
        };
        Some(Yielding { rule: candidate.rule, continuation, has_alternative: candidate.otherwise != 0 })
    }

    /// For a rule that seeks an element between sequences: emits the jump that is taken if no argument could be it.
    fn require_sought(&mut self, rule: usize) -> Option<Address> {
        if self.shape.is_whole() {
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
        let (stages, body) = rule.stages();
        let (slots, mut used) = self.slots(candidate, used);
        let mut to_host = self.watch(rule);
        let yielding = self.yielding(candidate, &mut used);
        let mut emitter = Emitter::new(self.table, self.code, Source { body: body.clone(), guard: None }, slots, used);
        to_host.extend(emitter.require_plain_bags(&rule.bags));
        if let Some(yielding) = yielding {
            emitter.take_bags_apart(&rule.bags)?;
            return Some(Exits { rejections: emitter.solve(yielding, stages)?, to_host });
        }
        to_host.extend(emitter.require_same_meaning(stages));
        emitter.take_bags_apart(&rule.bags)?;
        if emitter.guards(candidate.rule, stages, sharing)? {
            let matched = |&(item, reg)| Some((body.template.rebuilding(&rule.pattern, item)?, reg as Reg));
            emitter.matched = candidate.opened.iter().filter_map(matched).collect();
            emitter.body();
        }
        Some(Exits { rejections: emitter.close_loops(), to_host })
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
            let sort = pattern.sort_of_slot(slot).map(|sort| sort as u8);
            slots.push(reg.map(|reg| Slot { reg, margins: margins.unwrap_or_default(), sort }));
        }
        (slots.into(), used)
    }

    /// Emits the jumps that are taken if something is pending in an element that a rule watches.
    fn watch(&mut self, rule: &Rule) -> Vec<Address> {
        let elements = self.shape.elements();
        let is_whole = self.shape.is_whole();
        let is_watched =
            |index: usize| rule.watched.iter().any(|&element| is_whole || element == index || element == usize::MAX);
        let watched = (0..elements.len()).filter(|&index| is_watched(index));
        let regs: Vec<Reg> = watched.filter_map(|index| Some(elements[index]? as Reg)).collect();
        self.code.jump_if_marked(&regs, Marks::PENDING)
    }

    /// Builds the term that the arguments stand for, in the first free register.
    fn subject(&mut self, used: usize) -> Reg {
        if self.shape.is_whole() {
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
    let has_root = shape.is_whole() || matches!(rule.pattern.items()[0].test, Test::List | Test::Any);
    has_root && !rule.is_outline && rule.pattern.is_compilable() && !matches!(rule.guard, Guard::Host)
}
