//! The search: backtracking, in the order that gives a regexp PCRE's meaning.
//!
//! A search that has backtracked a lot starts to remember where it has failed. Unless the regexp
//! refers to its own groups, it then tries each choice at each position at most once.

use crate::class::Class;
use crate::finder::Finder;
use crate::program::{Address, Op, Program, Run, Slot, Tail};
use crate::shortcut::{EITHER, Shortcut, Span};
use crate::subject::{Halt, Subject};
use crate::tree::{Anchor, Greed, MANY};
use rustc_hash::FxHashMap;

/// A slot that nothing has filled.
pub const UNSET: usize = usize::MAX - 1;
/// The end of a text that has not all been read.
pub const OPEN: usize = usize::MAX;

/// How much work makes a search remember its failures, and how much is done between two polls.
const EFFORT: usize = 1 << 14;
/// About a second of backtracking that remembering cannot save.
const MAX_BACKTRACKS: usize = 100_000_000;

/// Where to go on after a failure.
#[derive(Clone, Copy)]
struct Choice {
    kind: Kind,
    pc: u32,
    at: usize,
    /// What [`Kind`] says.
    bound: usize,
    trail: usize,
}

#[derive(Clone, Copy)]
enum Kind {
    Resume,
    /// The split at `pc` has failed both ways.
    Exhausted,
    /// The run at `pc` gives a character back, but not those before `bound`.
    GiveBack,
    /// The run at `pc`, which has taken the characters since `bound`, takes one more.
    TakeMore,
    /// The look behind at `pc` starts one character later, but not after `bound`.
    LookLess,
}

struct Call {
    group: usize,
    at: usize,
    back: Address,
    /// The slots of the caller.
    slots: Box<[usize]>,
}

/// The memory of a search, which the next one uses again.
#[derive(Default)]
pub struct Scratch {
    /// The program's slots, and then the innermost call.
    pub slots: Vec<usize>,
    choices: Vec<Choice>,
    /// Each slot that has changed since a choice, with what it held.
    trail: Vec<(Slot, usize)>,
    calls: Vec<Call>,
    /// For an instruction and a stretch of 64 positions: where it is known to fail.
    failures: FxHashMap<(u32, usize), u64>,
}

struct Search<'a, S> {
    program: &'a Program,
    shortcuts: &'a [Shortcut],
    subject: &'a S,
    text: &'a str,
    origin: usize,
    /// Where `^` matches: an anchored search starts a text of its own.
    start: usize,
    memory: &'a mut Scratch,
    work: usize,
    next_poll: usize,
    backtracks: usize,
}

/// Looks for the first match from `origin` on, or only at it. The slots of `memory` then hold its groups.
pub fn search(
    program: &Program,
    shortcuts: &[Shortcut],
    finder: Option<&Finder>,
    subject: &impl Subject,
    origin: usize,
    is_anchored: bool,
    memory: &mut Scratch,
) -> Result<bool, Halt> {
    memory.slots.clear();
    memory.slots.resize(program.slots + 1, UNSET);
    let text = subject.text();
    let start = if is_anchored { origin } else { 0 };
    let mut search =
        Search { program, shortcuts, subject, text, origin, start, memory, work: 0, next_poll: EFFORT, backtracks: 0 };
    let found = if is_anchored || program.is_anchored { search.attempt(origin) } else { search.scan(finder) };
    if search.work > EFFORT {
        *memory = Scratch { slots: std::mem::take(&mut memory.slots), ..Scratch::default() };
    }
    found
}

impl<S: Subject> Search<'_, S> {
    /// Tries each place in turn, but for those that the `finder` rules out.
    fn scan(&mut self, finder: Option<&Finder>) -> Result<bool, Halt> {
        let mut start = self.origin;
        let mut attempts: usize = 0;
        let mut next_skip = finder.map_or(usize::MAX, |finder| start + finder.near);
        loop {
            if let Some(finder) = finder.filter(|_| start >= next_skip) {
                start = finder.skip(self.subject, start)?;
                next_skip = start + finder.near + 1;
            }
            if let Some(starts) = &self.program.starts {
                let stretch = &self.text.as_bytes()[start..self.text.len().min(next_skip)];
                let skipped = stretch.iter().position(|&byte| starts[usize::from(byte)]).unwrap_or(stretch.len());
                start = self.text.ceil_char_boundary(start + skipped);
            }
            if self.attempt(start)? {
                return Ok(true);
            }
            if self.is_end(start)? {
                return Ok(false);
            }
            attempts += 1;
            if attempts.is_multiple_of(EFFORT) {
                self.poll()?;
            }
            start = self.text.ceil_char_boundary(start + 1);
        }
    }

    /// Whether the text ends at `at`.
    #[inline]
    fn is_end(&self, at: usize) -> Result<bool, Halt> {
        match at {
            _ if at < self.text.len() => Ok(false),
            _ if at == OPEN || self.subject.is_whole() => Ok(true),
            _ => Err(Halt::NeedsMore),
        }
    }

    #[inline]
    fn set(&mut self, slot: Slot, value: usize) {
        let old = std::mem::replace(&mut self.memory.slots[slot], value);
        if !self.memory.choices.is_empty() {
            self.memory.trail.push((slot, old));
        }
    }

    #[inline]
    fn choose(&mut self, kind: Kind, pc: Address, at: usize, bound: usize) {
        self.memory.choices.push(Choice { kind, pc: pc as u32, at, bound, trail: self.memory.trail.len() });
    }

    #[inline]
    fn remembers(&self, pc: Address) -> bool {
        self.work > EFFORT && self.program.is_memoizable[pc]
    }

    fn has_failed(&self, pc: Address, at: usize) -> bool {
        self.memory.failures.get(&(pc as u32, at / 64)).is_some_and(|bits| bits >> (at % 64) & 1 == 1)
    }

    fn note_failure(&mut self, pc: Address, at: usize) {
        *self.memory.failures.entry((pc as u32, at / 64)).or_default() |= 1 << (at % 64);
    }

    /// Tries to match at `start`.
    fn attempt(&mut self, start: usize) -> Result<bool, Halt> {
        let Scratch { choices, trail, calls, .. } = &mut *self.memory;
        choices.clear();
        trail.clear();
        calls.clear();
        self.set(0, start);
        let mut pc = 0;
        let mut at = start;
        loop {
            let next = match (self.shortcuts.get(pc).filter(|_| self.work <= EFFORT), &self.program.ops[pc]) {
                (Some(Shortcut::Span(span)), _) => self.span(span, at)?.map(|at| (span.next, at)),
                (Some(Shortcut::Fork(ways)), _)
                    if let Some(&byte) = self.text.as_bytes().get(at)
                        && ways[usize::from(byte)] != EITHER =>
                {
                    self.work += 1;
                    Some((ways[usize::from(byte)].into(), at))
                }
                (_, Op::Match) => {
                    self.memory.slots[1] = at;
                    return Ok(true);
                }
                (_, op) => self.perform(op, pc, at)?,
            };
            match next.map_or_else(|| self.backtrack(), |next| Ok(Some(next)))? {
                Some(next) => (pc, at) = next,
                None => return Ok(false),
            }
        }
    }

    /// Where a [`Shortcut::Span`] ends.
    #[inline(always)]
    fn span(&mut self, &Span { class, least, group, byte, .. }: &Span, at: usize) -> Result<Option<usize>, Halt> {
        let end = self.program.classes[class].span(self.text, at);
        self.is_end(end)?;
        self.spend((end - at) / 8)?;
        if end - at < least || byte.is_some_and(|byte| self.text.as_bytes().get(end) != Some(&byte)) {
            return Ok(None);
        }
        if let Some(group) = group {
            self.set(3 * group, at);
            self.set(3 * group + 1, end);
        }
        Ok(Some(end + usize::from(byte.is_some())))
    }

    /// The next instruction and position, unless this one fails.
    #[inline(always)]
    fn perform(&mut self, op: &Op, pc: Address, at: usize) -> Result<Option<(Address, usize)>, Halt> {
        let text = self.text;
        let call_slot = self.program.slots;
        let go_on_if = |holds: bool| holds.then_some((pc + 1, at));
        Ok(match *op {
            Op::Text(ref wanted) => self.take(wanted.as_bytes(), at)?.map(|at| (pc + 1, at)),
            Op::One(class) => self.step(&self.program.classes[class], at)?.map(|at| (pc + 1, at)),
            Op::Run(run) => self.run(run, pc, at)?.map(|at| (pc + 1, at)),
            Op::Split { first, second } => {
                self.spend(1)?;
                if self.remembers(pc) {
                    if self.has_failed(pc, at) {
                        return Ok(None);
                    }
                    self.choose(Kind::Exhausted, pc, at, 0);
                }
                self.choose(Kind::Resume, second, at, 0);
                Some((first, at))
            }
            Op::Jump(to) => Some((to, at)),
            Op::Anchor(anchor) => go_on_if(self.is_at(anchor, at)?),
            Op::SavePosition(slot) | Op::SaveChoices(slot) => {
                self.set(slot, if let Op::SavePosition(_) = op { at } else { self.memory.choices.len() });
                Some((pc + 1, at))
            }
            Op::RestorePosition(slot) => Some((pc + 1, self.memory.slots[slot])),
            Op::IfAt(slot) => go_on_if(self.memory.slots[slot] == at),
            Op::LeaveIfAt { slot, to } => Some((if self.memory.slots[slot] == at { to } else { pc + 1 }, at)),
            Op::Close(group) => {
                self.set(3 * group, self.memory.slots[3 * group + 2]);
                self.set(3 * group + 1, at);
                Some((pc + 1, at))
            }
            Op::Cut(slot) => {
                self.memory.choices.truncate(self.memory.slots[slot]);
                Some((pc + 1, at))
            }
            Op::Back { least, most } => {
                let starts = || text[..at].char_indices().rev().map(|(start, _)| start);
                let Some(nearest) = least.checked_sub(1).map_or(Some(at), |skipped| starts().nth(skipped)) else {
                    return Ok(None);
                };
                let furthest = if most == MANY { 0 } else { starts().take(most).last().unwrap_or(at) };
                if furthest < nearest {
                    self.choose(Kind::LookLess, pc, furthest, nearest);
                }
                Some((pc + 1, furthest))
            }
            Op::Again { ref groups, is_caseless } => {
                let Some(group) = self.first_set(groups) else { return Ok(None) };
                let taken =
                    text.get(self.memory.slots[3 * group]..self.memory.slots[3 * group + 1]).unwrap_or_default();
                self.spend(taken.len() / 16)?;
                if is_caseless { self.take_in_any_case(taken, at)? } else { self.take(taken.as_bytes(), at)? }
                    .map(|at| (pc + 1, at))
            }
            Op::IfSet { ref groups, otherwise } => Some((self.first_set(groups).map_or(otherwise, |_| pc + 1), at)),
            Op::IfCalled { ref groups, otherwise } => {
                let innermost = self.memory.calls.get(self.memory.slots[call_slot]);
                Some((
                    if innermost.is_some_and(|call| groups.is_empty() || groups.contains(&call.group)) {
                        pc + 1
                    } else {
                        otherwise
                    },
                    at,
                ))
            }
            Op::Call { group, to } => {
                let Scratch { calls, slots, .. } = &mut *self.memory;
                let callers =
                    std::iter::successors(calls.get(slots[call_slot]), |call| calls.get(call.slots[call_slot]));
                if callers.take_while(|call| call.at == at).any(|call| call.group == group) {
                    return Err(Halt::LeftRecursion);
                }
                calls.push(Call { group, at, back: pc + 1, slots: slots[..].into() });
                self.set(call_slot, self.memory.calls.len() - 1);
                self.spend(call_slot)?;
                Some((to, at))
            }
            // A call leaves every group as it was.
            Op::Return => {
                let call = self.memory.slots[call_slot];
                for slot in 1..=call_slot {
                    let saved = self.memory.calls[call].slots[slot];
                    if saved != self.memory.slots[slot] {
                        self.set(slot, saved);
                    }
                }
                Some((self.memory.calls[call].back, at))
            }
            Op::Match => None,
        })
    }

    fn first_set(&self, groups: &[usize]) -> Option<usize> {
        groups.iter().copied().find(|group| self.memory.slots[3 * group + 1] != UNSET)
    }

    #[inline]
    fn take(&self, wanted: &[u8], at: usize) -> Result<Option<usize>, Halt> {
        let rest = &self.text.as_bytes()[at..];
        let agreed = rest.iter().zip(wanted).take_while(|(a, b)| a == b).count();
        if agreed == wanted.len() { Ok(Some(at + agreed)) } else { self.is_end(at + agreed).map(|_| None) }
    }

    fn take_in_any_case(&self, wanted: &str, mut at: usize) -> Result<Option<usize>, Halt> {
        for wanted in wanted.chars() {
            match self.text[at..].chars().next().filter(|found| found.to_lowercase().eq(wanted.to_lowercase())) {
                Some(found) => at += found.len_utf8(),
                None => return self.is_end(at).map(|_| None),
            }
        }
        Ok(Some(at))
    }

    #[inline]
    fn step(&self, class: &Class, at: usize) -> Result<Option<usize>, Halt> {
        class.step(self.text, at).map_or_else(|| self.is_end(at).map(|_| None), |next| Ok(Some(next)))
    }

    fn is_at(&self, anchor: Anchor, at: usize) -> Result<bool, Halt> {
        let byte = |at: usize| self.text.as_bytes().get(at).copied();
        let is_word = |at: usize| byte(at).is_some_and(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        Ok(match anchor {
            Anchor::Start => at == self.start,
            Anchor::Origin => at == self.origin,
            Anchor::LineStart => at == 0 || byte(at - 1) == Some(b'\n') && !self.is_end(at)?,
            Anchor::End => self.is_end(at)?,
            Anchor::LastLineEnd => self.is_end(at)? || byte(at) == Some(b'\n') && self.is_end(at + 1)?,
            Anchor::LineEnd => self.is_end(at)? || byte(at) == Some(b'\n'),
            Anchor::WordEdge | Anchor::NoWordEdge => {
                ((!self.is_end(at)? && is_word(at)) != is_word(at.wrapping_sub(1))) == (anchor == Anchor::WordEdge)
            }
        })
    }

    /// Where a run ends at its first try.
    #[inline]
    fn run(&mut self, run: Run, pc: Address, mut at: usize) -> Result<Option<usize>, Halt> {
        let class = &self.program.classes[run.class];
        let text = self.text;
        for _ in 0..run.least {
            let Some(next) = self.step(class, at)? else { return Ok(None) };
            at = next;
        }
        // A tokenizer's last group takes the rest, which must cost nothing however long that is.
        if self.program.takes_rest(run) {
            return Ok(Some(if self.subject.is_whole() { text.len() } else { OPEN }));
        }
        let remembers = run.most == MANY && run.greed != Greed::Possessive && self.remembers(pc);
        if remembers && self.has_failed(pc, at) {
            return Ok(None);
        }
        let mut end = at;
        if run.greed == Greed::Lazy {
            if run.most == MANY && matches!(run.tail, Tail::Anchor(Anchor::End | Anchor::LastLineEnd)) {
                end = self
                    .subject
                    .span_to_end(class, at)
                    .min(text.floor_char_boundary(text.len().saturating_sub(1)))
                    .max(at);
            }
            self.choose(Kind::TakeMore, pc, end, at);
            return Ok(Some(end));
        }
        if run.most == MANY && run.tail != Tail::More {
            end = self.subject.span_to_end(class, at);
        } else if run.most == MANY && !remembers {
            end = class.span(text, at);
        } else {
            for _ in run.least..run.most {
                let Some(next) = self.step(class, end)?.filter(|&next| !remembers || !self.has_failed(pc, next)) else {
                    break;
                };
                end = next;
            }
        }
        if run.most == MANY {
            self.is_end(end)?;
        }
        if run.tail == Tail::More {
            self.spend((end - at) / 8)?;
        }
        // Only the last character or two can give way to the end of the text.
        let is_before_end = matches!(run.tail, Tail::Anchor(Anchor::End | Anchor::LastLineEnd)) && end + 1 < text.len();
        let may_help = !run.is_followed_apart && !is_before_end && run.tail != Tail::Nothing;
        if remembers || end > at && run.greed == Greed::Greedy && may_help {
            self.choose(Kind::GiveBack, pc, end, at);
        }
        Ok(Some(end))
    }

    /// Goes back to the newest choice that has another way.
    fn backtrack(&mut self) -> Result<Option<(Address, usize)>, Halt> {
        loop {
            let Scratch { slots, trail, choices, .. } = &mut *self.memory;
            let Some(Choice { kind, pc, at, bound, trail: kept }) = choices.pop() else {
                slots.fill(UNSET);
                return Ok(None);
            };
            trail.drain(kept..).rev().for_each(|(slot, old)| slots[slot] = old);
            let pc = pc as usize;
            let text = self.text;
            self.spend(1)?;
            self.backtracks += usize::from(!self.program.is_memoizable[pc]);
            let next = match (kind, &self.program.ops[pc]) {
                (Kind::Resume, _) => return Ok(Some((pc, at))),
                (Kind::LookLess, _) => (at < bound).then(|| text.ceil_char_boundary(at + 1)),
                (Kind::GiveBack, &Op::Run(run)) => {
                    if run.most == MANY && self.remembers(pc) {
                        self.note_failure(pc, at);
                    }
                    (at > bound).then(|| text.floor_char_boundary(at - 1))
                }
                (Kind::TakeMore, &Op::Run(run)) => self.take_more(run, pc, bound..at)?,
                _ => {
                    self.note_failure(pc, at);
                    None
                }
            };
            if let Some(at) = next {
                self.choose(kind, pc, at, bound);
                return Ok(Some((pc + 1, at)));
            }
        }
    }

    fn take_more(&mut self, run: Run, pc: Address, taken: std::ops::Range<usize>) -> Result<Option<usize>, Halt> {
        if run.most != MANY && run.least + self.text[taken.clone()].chars().count() == run.most {
            return Ok(None);
        }
        let remembers = run.most == MANY && self.remembers(pc);
        let next = self
            .step(&self.program.classes[run.class], taken.end)?
            .filter(|&next| !remembers || !self.has_failed(pc, next));
        if remembers && next.is_none() {
            (taken.start..=taken.end).for_each(|at| self.note_failure(pc, at));
        }
        Ok(next)
    }

    #[inline]
    fn spend(&mut self, work: usize) -> Result<(), Halt> {
        self.work += work;
        if self.work < self.next_poll { Ok(()) } else { self.poll() }
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Halt> {
        let Scratch { choices, trail, calls, failures, slots } = &*self.memory;
        let calls = calls.len() * (size_of::<Call>() + size_of_val(&slots[..]));
        let bytes = size_of_val(&choices[..]) + size_of_val(&trail[..]) + calls + 32 * failures.len();
        self.next_poll = self.work + EFFORT;
        if self.backtracks > MAX_BACKTRACKS + 100 * self.text.len() {
            return Err(Halt::Backtracks);
        }
        if self.subject.allows(bytes) { Ok(()) } else { Err(Halt::Refused(bytes)) }
    }
}
