//! A run as a tree of the uses of rules: each with the term that it matched, and the normal form that came of it.
//!
//! A use stays open for as long as its position does. Every step at or below that position is within its target.

use rewrite_core::{
    Cause, Event, Excerpt, Nested, Notation, Path, RuleId, Runtime, Step, Store, Term, UNKNOWN_ANSWER, Zipper, visible,
};
use std::borrow::Cow;
use unicode_width::UnicodeWidthStr;

/// Trees are drawn by recursion.
const MAX_DEPTH: usize = 400;

/// One use of a rule.
#[derive(Clone)]
pub struct Use {
    /// Which. A premise that fails without any rule has none.
    pub rule: Option<RuleId>,
    /// The rule's name, or else its line.
    pub name: String,
    /// What it matched.
    pub term: String,
    /// What came of that, or `?` if the run ended first.
    pub result: String,
    /// The two together as people write them, if the program says how.
    pub judgment: Option<String>,
    /// The uses within its guards, then those within its target.
    pub premises: Vec<Use>,
    /// Whether there were more than are kept.
    pub is_cut: bool,
}

/// One evaluation: the run itself, a guard or a force.
#[derive(Default)]
struct Level {
    reason: Option<Nested>,
    /// In the order in which they began. Each names its parent, which comes before it.
    uses: Vec<(Use, Option<usize>)>,
    /// Those whose position still exists, with it and their depth.
    open: Vec<(usize, Path, usize)>,
    /// What the guards that have held since the last step used, and whose they are.
    held: Vec<(Option<RuleId>, Vec<Use>)>,
}

/// Gathers uses from events.
pub struct Deriver {
    width: usize,
    /// How many more uses may be kept.
    room: usize,
    /// Whether the inner steps of folded rules are told in full. If not, they would mislead.
    is_unfolded: bool,
    levels: Vec<Level>,
    /// How many evaluations are open that are not followed.
    skipped: usize,
    /// Whether any use was left out for lack of room.
    pub is_cut: bool,
}

fn size(uses: &[Use]) -> usize {
    uses.iter().map(|used| 1 + size(&used.premises)).sum()
}

/// What stands beside a use: the name or the line of its rule, and a sign if it failed.
fn name(runtime: &Runtime, rule: Option<RuleId>, is_failure: bool) -> String {
    let line = |rule: RuleId| runtime.rules.span(rule).map(|span| format!("line {}", runtime.sources.line(span)));
    let name = rule.and_then(|rule| runtime.rules.name(rule).map(visible).or_else(|| line(rule)));
    name.into_iter().chain(is_failure.then(|| "✗".into())).collect::<Vec<String>>().join(" ")
}

/// A call as people write it, with a place for its answer. What it has become `so_far` serves a notation that looks into that.
fn judgment(store: &Store, notation: &dyn Notation, call: Term, so_far: Option<Term>, width: usize) -> String {
    let with_answer = || notation.judgment(store, call, Some(so_far?), width);
    let plain = || format!("{} ⇓ {UNKNOWN_ANSWER}", Excerpt::brief(store, notation, call, width * 3 / 5));
    notation.judgment(store, call, None, width).or_else(with_answer).unwrap_or_else(plain)
}

impl Deriver {
    /// It keeps `most` uses, each in about `width` characters.
    pub fn new(width: usize, most: usize, is_unfolded: bool) -> Deriver {
        Deriver { width, room: most, is_unfolded, levels: vec![Level::default()], skipped: 0, is_cut: false }
    }

    /// Takes in an event.
    pub fn record(&mut self, runtime: &Runtime, notation: &dyn Notation, event: Event<'_>) {
        match event {
            Event::Start(_) => {}
            Event::Enter(reason, _) => {
                let is_hidden =
                    matches!(reason, Nested::Guard(rule) if runtime.rules.is_folded(rule) && !self.is_unfolded);
                self.is_cut |= self.depth() >= MAX_DEPTH;
                if self.skipped > 0 || is_hidden || self.depth() >= MAX_DEPTH {
                    self.skipped += 1;
                } else {
                    self.levels.push(Level { reason: Some(reason), ..Level::default() });
                }
            }
            Event::Leave { .. } if self.skipped > 0 => self.skipped -= 1,
            Event::Leave { accepted, result } => self.leave(runtime, notation, accepted, result),
            Event::Step(step) if step.cause == Cause::NEXT_TERM => {
                self.finish(runtime, notation, None);
                self.is_cut = false;
            }
            Event::Step(step) if self.skipped == 0 => self.step(runtime, notation, step),
            Event::Step(_) => {}
        }
    }

    /// The uses of the run so far, given its last term. It then starts afresh.
    pub fn finish(&mut self, runtime: &Runtime, notation: &dyn Notation, last: Option<Term>) -> Vec<Use> {
        self.levels.truncate(1);
        let uses = self.close_level(runtime, notation, last);
        self.levels = vec![Level::default()];
        self.skipped = 0;
        self.room += size(&uses);
        uses
    }

    fn depth(&self) -> usize {
        self.levels.iter().map(|level| level.open.last().map_or(0, |open| open.2) + 1).sum()
    }

    fn leave(&mut self, runtime: &Runtime, notation: &dyn Notation, accepted: bool, result: Option<Term>) {
        let reason = self.levels.last().and_then(|level| level.reason);
        let uses = self.close_level(runtime, notation, result);
        let Some(outer) = self.levels.last_mut() else { return };
        outer.held.push((reason.and_then(Nested::rule), uses));
        // Without its result, an evaluation has no derivation.
        // A premise that failed is told only for an attempt that is to be shown.
        if !accepted && !matches!(reason, Some(Nested::Premise(_))) || result.is_none() {
            self.room += outer.held.drain(..).map(|(_, uses)| size(&uses)).sum::<usize>();
        }
    }

    fn step(&mut self, runtime: &Runtime, notation: &dyn Notation, step: &Step<'_>) {
        let above = step.around.path();
        let within = step.redexes.first().map_or(&[][..], Vec::as_slice);
        let path = if within.is_empty() { Cow::Borrowed(above) } else { Cow::Owned([above, within].concat()) };
        let depth = self.depth();
        let at =
            |position: &[usize]| Some(Zipper::at(&runtime.store, step.before, position.get(above.len()..)?)?.focus());
        self.close(runtime, notation, at, |open| {
            step.cause == Cause::Phase || open.len() > path.len() && open.starts_with(&path)
        });
        let Some(level) = self.levels.last_mut() else { return };
        let is_failure = matches!(step.cause, Cause::Failure(_));
        let own = if let Cause::Rule(rule) | Cause::Failure(Some(rule)) = step.cause { Some(rule) } else { None };
        let (held, others): (Vec<_>, Vec<_>) = level.held.drain(..).partition(|(rule, _)| *rule == own);
        self.room += others.iter().map(|(_, uses)| size(uses)).sum::<usize>();
        let premises: Vec<Use> = held.into_iter().flat_map(|(_, uses)| uses).collect();
        let (parent, own_depth) = level
            .open
            .iter()
            .rfind(|(_, open, _)| path.starts_with(open))
            .map_or((None, 1), |&(own, _, depth)| (Some(own), depth + 1));
        // What a force or the library used belongs to the use around it.
        if !is_failure && own.is_none_or(|rule| runtime.rules.is_folded(rule)) {
            return level.uses.extend(premises.into_iter().map(|premise| (premise, parent)));
        }
        if self.room == 0 || depth >= MAX_DEPTH {
            self.is_cut = true;
            return parent.into_iter().for_each(|parent| level.uses[parent].0.is_cut = true);
        }
        let [redex, replacement] = [step.before, step.after]
            .map(|term| Zipper::at(&runtime.store, term, within).map_or(term, |zipper| zipper.focus()));
        let term = Excerpt::brief(&runtime.store, notation, redex, self.width * 3 / 5);
        let result = "?".into();
        let answer = (!is_failure).then_some(replacement);
        let judgment =
            notation.for_people().map(|notation| judgment(&runtime.store, notation, redex, answer, self.width));
        let name = name(runtime, own, is_failure);
        level.open.push((level.uses.len(), path.into_owned(), own_depth));
        level.uses.push((Use { rule: own, name, term, result, judgment, premises, is_cut: false }, parent));
        self.room -= 1;
    }

    /// Gives each open use whose position `is_gone` what stands `at` that.
    fn close(
        &mut self,
        runtime: &Runtime,
        notation: &dyn Notation,
        at: impl Fn(&[usize]) -> Option<Term>,
        is_gone: impl Fn(&Path) -> bool,
    ) {
        let Some(Level { uses, open, .. }) = self.levels.last_mut() else { return };
        for (index, path, _) in open.extract_if(.., |(_, path, _)| is_gone(path)) {
            let own = &mut uses[index].0;
            let there = at(&path);
            if let Some(there) = there {
                let room = self.width.saturating_sub(own.term.width());
                own.result = Excerpt::brief(&runtime.store, notation, there, room);
            }
            if let Some((judgment, notation)) = own.judgment.as_mut().zip(notation.for_people()) {
                let room = self.width.saturating_sub(judgment.width()).max(self.width / 3);
                let answer = there.map_or("?".into(), |there| Excerpt::brief(&runtime.store, notation, there, room));
                *judgment = judgment.replace(UNKNOWN_ANSWER, &answer);
            }
        }
    }

    fn close_level(&mut self, runtime: &Runtime, notation: &dyn Notation, last: Option<Term>) -> Vec<Use> {
        let at = |position: &[usize]| Some(Zipper::at(&runtime.store, last?, position)?.focus());
        self.close(runtime, notation, at, |_| true);
        let Level { mut uses, held, .. } = self.levels.pop().unwrap_or_default();
        self.room += held.iter().map(|(_, uses)| size(uses)).sum::<usize>();
        let mut roots = Vec::new();
        let mut later = vec![Vec::new(); uses.len()];
        while let Some((mut own, parent)) = uses.pop() {
            own.premises.extend(std::mem::take(&mut later[uses.len()]).into_iter().rev());
            parent.map_or(&mut roots, |parent| &mut later[parent]).push(own);
        }
        roots.reverse();
        roots
    }
}
